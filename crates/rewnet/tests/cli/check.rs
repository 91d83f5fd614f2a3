//! `rewnet check`

use serde_json::{Value, json};

use crate::{Run, rewnet_on, rewnet_with};

fn fms(options: &[&str]) -> Run {
    rewnet_with(&[&["check", "models/fms.rwn", "-p", "M=3"], options].concat())
}

fn holds(run: &Run) -> Value {
    run.json()["properties"]
        .as_array()
        .unwrap()
        .iter()
        .map(|property| property["holds"].clone())
        .collect()
}

#[test]
fn the_fms_has_its_own_properties() {
    let run = fms(&[]);
    assert!(run.code == 0 && run.out.matches("holds ").count() >= 5, "{}{}", run.out, run.err);
    let run = fms(&[
        "--deadlock-free",
        "--home",
        "--ctl",
        "AG EF initial",
        "--invariant",
        "ok + broken1 + broken2 == 1",
        "--json",
    ]);
    assert_eq!((run.code, holds(&run)), (0, json!([true, true, true, true])));
}

#[test]
fn the_fms_has_its_five_ltl_verdicts() {
    let formulas = [
        "[]<> ok > 0",
        "[](not net == nominal and ok == 0 -> <> net == nominal)",
        "[]<> net == nominal",
        "[]<> product > 0",
        "[]<> initial",
    ];
    let run =
        fms(&[&formulas.map(|formula| ["--ltl", formula]).concat()[..], &["--json"]].concat());
    assert_eq!((run.code, holds(&run)), (1, json!([true, true, false, false, false])));
    let lasso = &run.json()["properties"][2];
    assert!(lasso["cycle"].as_u64().unwrap() < lasso["trace"].as_array().unwrap().len() as u64);
}

#[test]
fn a_violation_comes_with_a_shortest_trace() {
    let run = fms(&["--invariant", "product == 0", "--json"]);
    let trace = &run.json()["properties"][0]["trace"];
    assert_eq!(
        (run.code, trace.as_array().unwrap().len(), &trace[3]["name"]),
        (1, 4, &json!("assemble"))
    );
    let run = rewnet_on(
        "start { s: a -> b; t: b -> a; u: b -> c } with a",
        "check m.rwn --deadlock-free --home",
    );
    assert_eq!(
        (run.code, run.out.matches("VIOLATED").count(), run.out.matches("   2 fire u").count()),
        (1, 2, 2)
    );
}

#[test]
fn a_limit_leaves_violations_and_nothing_that_holds() {
    let endless = "start { s: 0 -> a; t: a -> 0 }";
    let run = rewnet_on(
        endless,
        "check m.rwn --deadlock-free --home --ltl []<>a>0 --max-states 100 --json",
    );
    assert_eq!((run.code, holds(&run)), (3, json!([null, null, null])));
    let run = rewnet_on(
        endless,
        "check m.rwn --deadlock-free --invariant a<50 --ltl <>a>1 --max-states 100 --json",
    );
    assert_eq!((run.code, holds(&run)), (1, json!([null, false, false])));
    assert!(!rewnet_on(endless, "check m.rwn --deadlock-free --max-depth 9").out.contains("holds"));
}

#[test]
fn a_state_whose_only_step_is_ill_defined_is_no_deadlock() {
    let run = rewnet_on(
        "start { t: a -> b } with a\nrule r { when b > 0; remove t }",
        "check m.rwn --deadlock-free --json",
    );
    assert_eq!(
        (run.code, holds(&run), &run.json()["ill_defined"]["rule"]),
        (1, json!([null]), &json!("r"))
    );
}

#[test]
fn with_nothing_to_check_it_says_what_to_give() {
    let run = rewnet_on("start { t: a -> b }", "check m.rwn");
    assert!(run.code == 2 && run.err.contains("--invariant"));
}

/// The cycle of `go` and `back` never marks `c`, and `grow` marks it for good.
const ENDLESS: &str = "start { go: a -> b; back: b -> a; grow: a -> a + c } with a";

/// The exit code, the verdict, the length of its trace, and where that starts to repeat.
fn verdict_of(run: &Run) -> Value {
    let verdict = &run.json()["properties"][0];
    json!([run.code, verdict["holds"], verdict["trace"].as_array().map(Vec::len), verdict["cycle"]])
}

#[test]
fn what_some_states_prove_ends_a_search_that_has_no_end() {
    for limit in ["", "--max-states 1000", "--max-depth 3", "--timeout 1m", "--symmetry"] {
        let verdict = |property| {
            verdict_of(&rewnet_on(ENDLESS, &format!("check m.rwn --json {property} {limit}")))
        };
        assert_eq!(verdict("--ltl <>(c>0)"), json!([1, false, 2, 0]));
        assert_eq!(verdict("--ltl X(b+c>0)"), json!([0, true, null, null]));
        assert_eq!(verdict("--ctl EX(c>0)"), json!([0, true, 1, null]));
        assert_eq!(verdict("--ctl AX(c>0)"), json!([1, false, 1, null]));
        assert_eq!(verdict("--ctl AF(c>0)"), json!([1, false, 2, 0]));
        assert_eq!(verdict("--ctl AX(b+c>0)"), json!([0, true, null, null]));
    }
}

#[test]
fn what_depends_on_further_states_is_unknown() {
    for property in ["--home", "--ctl AG(EF(a>0))", "--ltl []<>(a>0)", "--ltl [](c>0->X(c>0))"] {
        let line = format!("check m.rwn --json {property} --max-states 3000");
        assert_eq!(verdict_of(&rewnet_on(ENDLESS, &line)), json!([3, null, null, null]));
    }
}

#[test]
fn a_bad_prefix_is_a_violation_where_no_lasso_is_in_reach() {
    let line = "check m.rwn --json --ltl [](c==1->X(c==1)) --max-states 50";
    let run = rewnet_on("start { t: 0 -> c }", line);
    assert_eq!(verdict_of(&run), json!([1, false, 2, null]));
}

#[test]
fn a_resumed_run_finds_a_lasso_within_its_limit() {
    let lab = crate::folder(&[("m.rwn", ENDLESS)]);
    let check = |options| {
        verdict_of(&crate::rewnet_at(&lab, &format!("check m.rwn --json --ltl <>(c>0) {options}")))
    };
    assert_eq!(check("--max-depth 0 --checkpoint run"), json!([3, null, null, null]));
    assert_eq!(check("--max-depth 5 --resume run"), json!([1, false, 2, 0]));
}
