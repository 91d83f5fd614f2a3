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
        "check m.rwn --deadlock-free --home --ltl <>a>0 --max-states 100 --json",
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
