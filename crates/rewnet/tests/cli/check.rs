//! `rewnet check`

use serde_json::{Value, json};

use crate::{Run, folder, rewnet_at, rewnet_in, rewnet_on, rewnet_with};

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
    let lab = folder(&[("m.rwn", ENDLESS)]);
    let check = |options| {
        verdict_of(&rewnet_at(&lab, &format!("check m.rwn --json --ltl <>(c>0) {options}")))
    };
    assert_eq!(check("--max-depth 0 --checkpoint run"), json!([3, null, null, null]));
    assert_eq!(check("--max-depth 5 --resume run"), json!([1, false, 2, 0]));
}

const WORKER: &str =
    "start { work: idle -> busy; rest: busy -> idle; quit: idle -> gone } with idle\n";
const MUTEX: &str = "param N = 50
start { for i in 1..N { take[i]: idle[i] + lock -> busy[i]; give[i]: busy[i] -> idle[i] + lock } }
  with lock + sum(i in 1..N: idle[i])\n";
const SERVED: &str = "all(i in 1..N: []<> busy[i] > 0)";

/// Checks a model in a file of its own.
pub fn check(model: &str, options: &[&str]) -> Run {
    rewnet_in(folder(&[("m.rwn", model)]).path(), &[&["check", "m.rwn"], options].concat())
}

/// The names of the steps in the cycle of the first property's trace.
fn cycle(run: &Run) -> Vec<String> {
    let property = &run.json()["properties"][0];
    let steps = property["trace"].as_array().unwrap().iter();
    let repeated = steps.skip(property["cycle"].as_u64().unwrap() as usize);
    repeated.map(|step| step["name"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn fairness_comes_from_flags_and_from_the_model() {
    let leaves = ["--ltl", "<> gone > 0", "--json"];
    let weak = check(WORKER, &[&leaves[..], &["--weak-fair", "quit"]].concat());
    assert_eq!((weak.code, cycle(&weak)), (1, vec!["work".into(), "rest".into()]));
    assert_eq!(check(WORKER, &[&leaves[..], &["--strong-fair", "quit"]].concat()).code, 0);
    assert_eq!(check(&format!("{WORKER}fair strong quit"), &leaves).code, 0);
    let stated = format!("{WORKER}property leaves: ltl <> gone > 0");
    assert_eq!([check(&stated, &[]).code, check(&stated, &["--strong-fair", "quit"]).code], [1, 0]);

    let unknown = check(WORKER, &["--home", "--weak-fair", "quiet"]);
    assert!(unknown.code == 2 && unknown.err.contains("quiet"), "{}", unknown.err);
}

#[test]
fn each_member_of_a_family_is_fair_on_its_own_also_under_symmetry() {
    assert_eq!(check(MUTEX, &["--ltl", SERVED, "--weak-fair", "take[_]"]).code, 1);
    let run = check(MUTEX, &["--ltl", SERVED, "--strong-fair", "take[_]", "--symmetry"]);
    assert!(run.code == 0 && run.err.contains("less symmetry"), "{}{}", run.out, run.err);
    let run = check(
        MUTEX,
        &["--ltl", "<>[] lock > 0", "--strong-fair", "take[_]", "--symmetry", "--json"],
    );
    assert!((1..=50).all(|client| cycle(&run).contains(&format!("take[{client}]"))));
    let run = check(MUTEX, &["--ltl", "any(i in 1..N: [] busy[i] == 0)", "--json"]);
    assert!(run.code == 1 && (1..=50).all(|client| run.out.contains(&format!("take[{client}]"))));
}

#[test]
fn a_formula_may_have_hundreds_of_operators() {
    let premises = "all(i in 1..N: []<> enabled(take[i]) -> []<> fired(take[i]))";
    let responses = "any(i in 2..N: [](busy[i] > 0 -> <> busy[1] > 0))";
    let formulas = [&format!("{premises} -> {SERVED}"), SERVED, responses];
    let options = formulas.map(|formula| ["--ltl", formula]).concat();
    let run = check(MUTEX, &[&options[..], &["-p", "N=70", "--json"]].concat());
    assert_eq!(holds(&run), json!([true, false, false]));
}

#[test]
fn a_lasso_tells_apart_two_steps_with_one_successor() {
    let model = "start { left: a -> b; right: a -> b; back: b -> a } with a";
    let run = check(model, &["--ltl", "[]<> fired(left)", "--json"]);
    assert_eq!(cycle(&run), ["right", "back"]);
    assert_eq!(check(model, &["--ltl", "[]<> fired(left)", "--strong-fair", "left"]).code, 0);
    // Nothing fires in a final state, and a run that ends there is fair.
    let busy = "[](fired(work) or fired(rest) or fired(quit))";
    let run = check(WORKER, &["--ltl", busy, "--strong-fair", "work", "--json"]);
    assert_eq!((run.code, cycle(&run).len()), (1, 0));
}

#[test]
fn notes_say_where_fairness_does_not_apply_or_leaves_no_run() {
    let run = check(WORKER, &["--ctl", "AF gone > 0", "--strong-fair", "quit"]);
    assert!(run.code == 1 && run.err.contains("fairness does not apply"), "{}", run.err);
    let premised = ["--ltl", "[]<> busy > 0 -> [] gone > 0"];
    let run = check(WORKER, &[&premised[..], &["--strong-fair", "quit"]].concat());
    assert!(run.code == 0 && run.err.contains("no fair run exists"), "{}", run.err);
    let run = check(WORKER, &["--ltl", "[]<> busy > 0 -> [] gone == 0"]);
    assert!(run.code == 0 && !run.err.contains("fair"), "{}", run.err);

    // The only cycles starve `drip`, whose last step leaves the visited states.
    let tap = "start { drip: 0 -> drop; on: a -> b; off: b -> a } with a";
    let never = ["--ltl", "<> drop > 100", "--max-depth", "5"];
    assert_eq!(check(tap, &never).code, 1);
    let run = check(tap, &[&never[..], &["--weak-fair", "drip"]].concat());
    assert!(run.code == 3 && run.err.contains("no fair run lies within"), "{}", run.err);
}

#[test]
fn a_checkpoint_is_resumed_only_under_the_same_fairness() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run.bin");
    let run = |fairness, more: &[&str]| {
        let question = ["--ltl", SERVED, fairness, "take[_]", "--symmetry"];
        check(MUTEX, &[&question[..], more, &[file.to_str().unwrap()]].concat()).code
    };
    assert_eq!(run("--strong-fair", &["--max-states", "9", "--checkpoint"]), 3);
    assert_eq!([run("--strong-fair", &["--resume"]), run("--weak-fair", &["--resume"])], [0, 2]);
}

#[test]
fn both_engines_name_a_transition_that_can_die() {
    let starved = "start { go: a -> b priority 1; back: b -> a; other: a -> b } with a";
    for engine in ["explicit", "symbolic"] {
        let live = |model| check(model, &["--live", "--engine", engine, "--json"]);
        assert_eq!(live(MUTEX).code, 0);
        for (model, victims, steps) in
            [(WORKER, &["work", "rest", "quit"][..], 1), (starved, &["other"], 0)]
        {
            let run = live(model);
            let property = &run.json()["properties"][0];
            assert!(victims.contains(&property["dead_transition"].as_str().unwrap()));
            assert_eq!((run.code, property["trace"].as_array().unwrap().len()), (1, steps));
        }
    }
    assert_eq!(check(MUTEX, &["--live", "--symmetry"]).code, 0);
    assert_eq!(check(MUTEX, &["--live", "--max-states", "9"]).code, 3);
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("live.html");
    let run = check(starved, &["--live", "--report", page.to_str().unwrap()]);
    assert!(std::fs::read_to_string(page).unwrap().contains("other never fires after this run"));
    assert!(run.out.starts_with("VIOLATED live\n     other never fires"), "{}", run.out);
}

#[test]
fn the_symbolic_engine_is_not_advised_for_a_models_own_ltl() {
    let tap = "start { drip: 0 -> drop }\nproperty full: ltl []<> drop > 0";
    let run = check(tap, &["--max-states", "9"]);
    assert!(run.code == 3 && !run.err.contains("symbolic"), "{}", run.err);
}
