//! `rewnet explore`

use serde_json::{Value, json};

use crate::{rewnet, rewnet_on};

fn counts(object: &Value) -> Value {
    ["states", "edges", "depth", "nets", "final", "dead", "complete"]
        .map(|key| object[key].clone())
        .into_iter()
        .collect()
}

#[test]
fn the_main_job() {
    let run = rewnet("explore models/fms.rwn -p M=50 --json --progress none");
    assert_eq!((run.code, run.err.as_str()), (0, ""));
    assert_eq!(counts(&run.json()), json!([2_186_132, 10_058_360, 203, 3, 0, 6, true]));
}

#[test]
fn the_summary_is_for_people() {
    let run = rewnet("explore models/fms.rwn -p M=5 --stats");
    assert!(run.out.starts_with("states  1,232\nedges   3,845\ndepth      23\n"), "{}", run.out);
    assert!(run.out.contains("\ncomplete in ") && run.out.contains("interpreted: 0 steps (0.00%)"));
}

#[test]
fn a_limit_gives_exit_3_and_says_so() {
    let unbounded = "start { t: 0 -> a; u: 0 -> b }";
    let run = rewnet_on(unbounded, "explore m.rwn --max-depth 3 --json");
    assert_eq!((run.code, counts(&run.json())), (3, json!([10, 20, 3, 1, 0, 0, false])));
    let run = rewnet_on(unbounded, "explore m.rwn --max-states 1000 --json");
    assert_eq!(
        (run.code, &run.json()["states"], &run.json()["complete"]),
        (3, &json!(1000), &json!(false))
    );
    assert!(rewnet_on(unbounded, "explore m.rwn --max-states 5").out.contains("INCOMPLETE"));
    let run = rewnet_on("start { t: 0 -> 3000000000 a }", "explore m.rwn");
    assert!(run.code == 3 && run.out.contains("a count exceeds the limit of 4294967295"));
}

#[test]
fn a_limit_that_is_just_enough_is_complete() {
    let run = rewnet("explore models/fms.rwn -p M=3 --max-depth 15 --max-states 350 --json");
    assert_eq!((run.code, counts(&run.json())), (0, json!([350, 924, 15, 3, 0, 6, true])));
}

const CLASH: &str =
    "start { s: a -> b; t: b -> c } with a\nrule clash { when c == 1; add s: c -> a }";

#[test]
fn an_ill_defined_step_gives_exit_1_with_rule_cause_and_trace() {
    let run = rewnet_on(CLASH, "explore m.rwn");
    assert_eq!(run.code, 1);
    assert!(
        run.out.starts_with("ill-defined: after rule clash, the net names s twice\n"),
        "{}",
        run.out
    );
    let object = rewnet_on(CLASH, "explore m.rwn --json").json();
    let steps = object["ill_defined"]["trace"].as_array().unwrap();
    assert_eq!(steps.iter().map(|step| &step["name"]).collect::<Vec<_>>(), ["s", "t", "clash"]);
    assert_eq!(object["complete"], false);
}

#[test]
fn ill_defined_steps_can_be_skipped() {
    let run = rewnet_on(CLASH, "explore m.rwn --skip-ill-defined --json");
    assert_eq!((run.code, counts(&run.json())), (0, json!([3, 2, 2, 1, 1, 1, true])));
    assert_eq!(run.json()["skipped"], 1);
}

#[test]
fn bad_input_gives_exit_2_and_the_cause() {
    let endless = "start { t: a -> b } with a\ndef f(?n as int): int = f(?n + 1)\nrule r { when f(count(b)) > 0; put a }";
    for (run, cause) in [
        (rewnet("explore nowhere.rwn"), "nowhere.rwn"),
        (rewnet("explore models/fms.rwn -p m=3"), "`M`"),
        (rewnet("explore models/fms.rwn -p M"), "NAME=VALUE"),
        (rewnet("explore models/fms.rwn -p M=-1"), "2*M store"),
        (rewnet("explore models/fms.rwn -p M=3000000000"), "2*M store"),
        (rewnet("explore models/fms.rwn --threads 0"), "--threads"),
        (rewnet_on("start { t: store -> raw }\n  with stor", "explore m.rwn --json"), "m.rwn:2:8"),
        (rewnet_on(endless, "explore m.rwn"), "m.rwn:2: the definition of `f` does not end"),
    ] {
        assert_eq!((run.code, run.out.as_str()), (2, ""), "{}", run.err);
        assert!(run.err.contains(cause), "{}", run.err);
    }
}

#[test]
fn a_limit_names_the_places_that_were_growing() {
    let model =
        "start { go: left -> right + laps; back: right -> left } with left + 9 spare\nplace spare";
    assert_eq!(
        rewnet_on(model, "explore m.rwn --max-depth 40 --json").json()["growing"],
        json!({ "laps": 20 })
    );
    let proof = &rewnet_on(model, "explore m.rwn --max-states 100 --json").json()["unbounded"][0];
    assert_eq!((&proof["places"], &proof["repeats_from"]), (&json!({ "laps": 1 }), &json!(0)));
    assert_eq!([&proof["trace"][0]["name"], &proof["trace"][1]["name"]], ["go", "back"]);
    let out = rewnet_on(model, "explore m.rwn --max-states 100").out;
    assert!(out.contains("unbounded: laps. Steps 1 to 2 of this run") && !out.contains("guess"));
    let out =
        rewnet_on("start { t: 0 -> p unless 900 p } with p", "explore m.rwn --max-depth 9").out;
    assert!(
        out.contains("a guess") && out.contains("p (10)") && !out.contains("unbounded"),
        "{out}"
    );
}
