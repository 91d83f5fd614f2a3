//! `rewnet measure`, `explore --coverage`, and the notes on what a question names.

use serde_json::{Value, json};

use crate::{folder, rewnet, rewnet_at, rewnet_in, rewnet_on};

const ENGINES: [&str; 2] = ["--engine explicit", "--engine symbolic"];

/// Each of N servers is idle or busy, and there is no server 0.
const POOL: &str = "param N = 3
    start { for i in 1..N { take[i]: idle[i] -> busy[i]; rest[i]: busy[i] -> idle[i] }
            panic: 9 busy[1] + 9 busy[2] + 9 busy[3] -> alarm } with sum(i in 1..N: idle[i])
    rule grow { match take[?i]: _; when alarm > 0; put busy[?i + 1] }
    measure peak: maximum(sum(i in 1..N: busy[i]))
    measure pairs: states(sum(i in 1..N: busy[i]) == 2)";
const DRIP: &str = "start { drip: tap -> tap + drop } with tap";

fn values(found: &Value) -> Vec<String> {
    let measures = found["measures"].as_array().unwrap_or_else(|| panic!("{found}"));
    measures.iter().map(|measure| measure["value"].to_string()).collect()
}

#[test]
fn values_follow_closed_forms() {
    for options in ENGINES.into_iter().chain(["--symmetry"]) {
        let run = rewnet_on(POOL, &format!("measure m.rwn -p N=6 --json {options}"));
        assert_eq!(
            (run.code, values(&run.json())),
            (0, vec!["6".into(), "15".into()]),
            "{options}"
        );
        let line = "measure models/fms.rwn -p M=5 --measure states(dead) --measure minimum(0-store) --measure states(true)";
        assert_eq!(
            values(&rewnet(&format!("{line} --json {options}")).json()),
            ["6", "-10", "1232"]
        );
    }
    let run = rewnet_on(
        POOL,
        "measure m.rwn -p N=100 --engine symbolic --measure states(busy[1]>0) --json",
    );
    assert!(run.out.contains(&format!(r#""value":{}}}"#, 1_u128 << 99)), "{}", run.out);
    let run = rewnet_on(POOL, "measure m.rwn --measure peak --measure minimum(0-200*busy[1])");
    assert_eq!(run.out, "   3  peak\n-200  minimum(0-200*busy[1])\n8 states visited\n");
}

#[test]
fn an_extreme_has_a_trace_on_request() {
    for engine in ENGINES {
        let line =
            format!("measure models/fms.rwn -p M=2 --measure maximum(product) --json {engine}");
        assert_eq!(
            rewnet(&line).json()["measures"],
            json!([{ "name": "maximum(product)", "value": 2 }])
        );
        let traced = &rewnet(&format!("{line} --trace")).json()["measures"][0];
        assert_eq!(traced["trace"].as_array().unwrap().len(), 8);
        assert_eq!(traced["state"]["marking"]["product"], 2);
    }
}

#[test]
fn a_search_that_is_cut_short_gives_only_bounds() {
    for engine in ENGINES {
        let line = format!(
            "measure m.rwn --max-depth 4 --measure maximum(drop) --measure minimum(9-drop) {engine}"
        );
        let run = rewnet_on(DRIP, &format!("{line} --json"));
        let expected = json!([
            { "name": "maximum(drop)", "value": null, "at_least": 4 },
            { "name": "minimum(9-drop)", "value": null, "at_most": 5 },
        ]);
        assert_eq!((run.code, &run.json()["measures"]), (3, &expected));
        assert!(rewnet_on(DRIP, &line).out.starts_with("at least 4  maximum(drop)\n at most 5  "));
    }
}

#[test]
fn an_undefined_term_is_a_fault_with_a_trace() {
    let model = "start { t: a -> b } with 3 a";
    for engine in ENGINES {
        let run = rewnet_on(
            model,
            &format!("measure m.rwn --measure maximum(7%a) --measure maximum(b) --json {engine}"),
        );
        let found = run.json();
        assert_eq!((run.code, values(&found)), (1, vec!["null".into(), "3".into()]));
        assert_eq!(found["measures"][0]["undefined"], true);
        assert_eq!(found["measures"][0]["state"]["marking"], json!({ "b": 3 }));
        assert!(run.err.contains("`maximum(7%a)` has no value"), "{}", run.err);
    }
}

#[test]
fn a_checkpoint_is_for_one_list_of_measures() {
    let lab = folder(&[("m.rwn", DRIP)]);
    let measure = |rest: &str| rewnet_at(&lab, &format!("measure m.rwn --json --measure {rest}"));
    assert_eq!(measure("states(drop%2==0) --max-depth 4 --checkpoint run").code, 3);
    let resumed = measure("states(drop%2==0) --max-depth 10 --resume run --report r.html");
    assert_eq!(resumed.json()["measures"][0]["at_least"], 6);
    assert!(std::fs::read_to_string(lab.path().join("r.html")).unwrap().contains("at least 6"));
    let other = measure("states(drop%2==1) --resume run");
    assert!(other.code == 2 && other.err.contains("the list of measures"), "{}", other.err);
}

#[test]
fn mistakes_are_explained() {
    for (line, advice) in [
        ("measure m.rwn", "the model states no measure"),
        ("measure m.rwn --measure maximum(drip_)", "unknown"),
        (
            "measure m.rwn --measure maximum(drop) --engine symbolic --symmetry",
            "does not use symmetry",
        ),
    ] {
        let run = rewnet_on(DRIP, line);
        assert!(run.code == 2 && run.err.contains(advice), "{}", run.err);
    }
}

#[test]
fn coverage_lists_what_no_run_uses() {
    let expected =
        json!({ "never_marked": ["alarm"], "never_fired": ["panic"], "never_applied": ["grow"] });
    for options in ENGINES.into_iter().chain(["--symmetry"]) {
        let line = format!("explore m.rwn --coverage --json {options}");
        assert_eq!(rewnet_on(POOL, &line).json()["coverage"], expected, "{options}");
        let cut = rewnet_on(POOL, &format!("{line} --max-depth 1"));
        assert_eq!((cut.code, &cut.json()["coverage"]), (3, &Value::Null));
    }
    let text = rewnet_on(POOL, "explore m.rwn --coverage").out;
    assert!(text.ends_with("never fired: panic\nrules never applied: grow\n"), "{text}");
}

#[test]
fn coverage_heeds_priorities_atomic_blocks_and_mirrored_rules() {
    let unused = |model: &str, options: &str| {
        let found = rewnet_on(model, &format!("explore m.rwn --coverage --json {options}")).json();
        json!([found["coverage"]["never_fired"], found["coverage"]["never_applied"]])
    };
    let controlled = "place b, c
        start { slow: a -> z } with a
        rule first priority 1 { take a; put b }
        rule inner { take b; put c }
        rule stuck { take z }
        strategy mend { atomic { inner; try stuck } }";
    for engine in ENGINES {
        assert_eq!(unused(controlled, engine), json!([["slow"], ["stuck"]]));
    }
    let mirrored = "place done
        start { l: s -> left; r: s -> right } with s
        rule from_left { take left; put done }
        rule from_right { take right; put done }";
    assert_eq!(rewnet_on(mirrored, "explore m.rwn --symmetry --json").json()["states"], 3);
    assert_eq!(unused(mirrored, "--symmetry"), json!([[], []]));
}

#[test]
fn a_note_tells_of_a_property_that_names_something_unused() {
    let lab = folder(&[("m.rwn", POOL)]);
    let notes = |property: &str, options: &str| {
        let words = ["check", "m.rwn", "--json", "--invariant", property].into_iter();
        let run = rewnet_in(lab.path(), &Vec::from_iter(words.chain(options.split(' '))));
        assert_eq!(run.err.contains(" names the "), !run.json()["notes"].is_null(), "{}", run.err);
        run.json()["notes"][0].as_str().map(|note| note.split_once(" names ").unwrap().1.to_owned())
    };
    for options in ENGINES.into_iter().chain(["--symmetry"]) {
        assert_eq!(
            notes("busy[0] == 0", options).unwrap(),
            "the place `busy[0]`, which is never marked"
        );
        assert_eq!(
            notes("not enabled(panic) and not enabled(grow)", options).unwrap(),
            "the transition `panic`, which never fires, and the rule `grow`, which is never applied"
        );
        assert_eq!(notes("busy[1] + busy[2] + busy[3] <= 3", options), None);
    }
    // Neither of these searches sees every state.
    assert_eq!(notes("busy[0] == 0", "--max-depth 1"), None);
    assert_eq!(notes("busy[0] + busy[2] > 0", "--engine explicit"), None);
}
