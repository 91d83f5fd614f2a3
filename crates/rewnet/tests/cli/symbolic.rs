//! `--engine symbolic`, with each command and each other feature.

use serde_json::{Value, json};

use crate::closed_forms::{fms_edges, fms_states};
use crate::{folder, rewnet, rewnet_at, rewnet_on, rewnet_with};

/// Each of N switches flips once, in any order: 2^N states and N 2^(N-1) edges.
const SWITCHES: &str = "param N = 80
start { for i in 1..N { flip[i]: off[i] -> on[i] } } with sum(i in 1..N: off[i])";

/// Too deep for a search by distance, and its only final state is the farthest.
const HEAPS: &str =
    "start { for i in 1..5 { shift[i]: full[i] -> empty[i] } } with sum(i in 1..5: 400 full[i])";

#[test]
fn the_manufacturing_system_has_its_closed_forms() {
    let found = rewnet("explore models/fms.rwn -p M=120 --engine symbolic --json").json();
    let keys = ["states", "edges", "depth", "nets", "final", "dead", "complete", "engine"];
    assert_eq!(
        Value::from_iter(keys.map(|key| found[key].clone())),
        json!([fms_states(120), fms_edges(120), null, 3, 0, 6, true, "symbolic"])
    );
    let small = rewnet("explore models/fms.rwn -p M=3 --engine symbolic --json").json();
    assert_eq!(small["depth"], 15);
    assert_eq!(rewnet("explore models/fms.rwn -p M=3 --json").json()["engine"], "explicit");
}

#[test]
fn counts_are_exact_past_64_bits() {
    let (states, edges) = (1_u128 << 80, 80_u128 << 79);
    let json = rewnet_on(SWITCHES, "explore m.rwn --engine symbolic --json").out;
    assert!(json.starts_with(&format!(r#"{{"states":{states},"edges":{edges},"#)), "{json}");
    let text = rewnet_on(SWITCHES, "explore m.rwn --engine symbolic").out;
    assert!(text.contains(" 1,208,925,819,614,629,174,706,176\n"), "{text}");
    let checked = rewnet_on(SWITCHES, "check m.rwn --engine symbolic --invariant on[1]<2 --json");
    assert!(checked.out.contains(&format!(r#""states":{states},"#)), "{}", checked.out);
}

#[test]
fn the_properties_of_the_manufacturing_system_hold() {
    let named = "--property no_deadlock --property can_restart --property pieces --property line1";
    let run = rewnet(&format!("check models/fms.rwn -p M=60 --engine symbolic {named} --json"));
    assert_eq!((run.code, &run.json()["states"]), (0, &json!(fms_states(60))), "{}", run.err);
}

#[test]
fn a_far_state_gets_a_real_run_that_says_it_may_be_longer() {
    let verdict = |threads: u32| {
        let line =
            format!("check m.rwn --engine symbolic --deadlock-free --json --threads {threads}");
        let run = rewnet_on(HEAPS, &line);
        assert_eq!(run.code, 1);
        run.json()["properties"][0].clone()
    };
    let found = verdict(1);
    assert_eq!(
        (found["trace"].as_array().unwrap().len(), &found["shortest"]),
        (2000, &json!(false))
    );
    assert_eq!(found["state"]["marking"]["empty[5]"], 400);
    assert_eq!(verdict(3), found);

    let text = rewnet_on(HEAPS, "search m.rwn --engine symbolic --arrow ! --trace").out;
    assert!(
        text.starts_with("solution 1, depth unknown") && text.contains("may not be the shortest")
    );
}

#[test]
fn a_search_lists_only_what_is_asked_for() {
    let run = rewnet_on(SWITCHES, "search m.rwn --engine symbolic --max-solutions 82 --json");
    let found = run.json();
    let depths = Vec::from_iter(found["solutions"].as_array().unwrap().iter().map(|s| &s["depth"]));
    assert_eq!(json!([depths.len(), depths[0], depths[80], depths[81]]), json!([82, 0, 1, 2]));
    assert_eq!((run.code, &found["complete"]), (0, &json!(true)));
}

#[test]
fn a_far_ill_defined_step_is_found() {
    let model = format!("{HEAPS}\nrule clash {{ when dead; add shift[1]: empty[1] -> full[1] }}");
    let run = rewnet_on(&model, "explore m.rwn --engine symbolic --json");
    let found = &run.json()["ill_defined"];
    assert_eq!((run.code, &found["rule"]), (1, &json!("clash")));
    assert_eq!(found["trace"].as_array().unwrap().len(), 2001);
    let skipping =
        rewnet_on(&model, "explore m.rwn --engine symbolic --skip-ill-defined --json").json();
    assert_eq!(json!([skipping["states"], skipping["skipped"]]), json!([401_u64.pow(5), 1]));
}

#[test]
fn what_it_cannot_do_is_refused_in_one_line() {
    let lab = folder(&[("m.rwn", SWITCHES)]);
    for (line, cause) in [
        ("explore m.rwn --symmetry", "symmetry"),
        ("explore m.rwn --checkpoint run", "checkpoints"),
        ("search m.rwn --resume run", "checkpoints"),
        ("check m.rwn --ltl <>(on[1]>0)", "LTL, such as `<>(on[1]>0)`"),
        ("sweep m.rwn --symmetry", "symmetry"),
    ] {
        let run = rewnet_at(&lab, &format!("{line} --engine symbolic"));
        assert_eq!(
            (run.code, run.err.lines().count(), &*run.out),
            (2, 1, ""),
            "{line}: {}",
            run.err
        );
        assert!(run.err.contains("symbolic engine") && run.err.contains(cause), "{}", run.err);
    }
    assert!(!lab.path().join("run").exists());
}

const ENDLESS: &str = "start { for i in 1..3 { t[i]: a -> a + c[i] + d } } with a";

#[test]
fn a_cut_run_keeps_a_near_violation_and_never_says_holds() {
    for (limit, kind) in [
        ("--timeout 0.5s", "time"),
        // With twice as much, collecting garbage may keep this run under the limit for minutes.
        ("--max-memory 32M", "memory"),
        ("--max-states 1e6", "states"),
        ("--max-depth 5", "depth"),
    ] {
        let line = format!(
            "check m.rwn --engine symbolic --invariant d<2 --invariant a==1 --json {limit}"
        );
        let run = rewnet_on(ENDLESS, &line);
        let found = run.json();
        let verdicts = &found["properties"];
        assert_eq!(
            json!([run.code, verdicts[0]["holds"], verdicts[1]["holds"], found["limit"]["kind"]]),
            json!([1, false, null, kind]),
            "{line}"
        );
        assert!(!run.err.contains("no time or room"), "{line} did not stop by itself");
    }
}

#[cfg(unix)]
#[test]
fn a_signal_ends_a_run_with_a_lower_bound() {
    let lab = folder(&[("m.rwn", ENDLESS)]);
    let mut running =
        crate::process::Running::start(lab.path(), "explore m.rwn --engine symbolic --json");
    running.progress(|line| line["states"].as_u64() > Some(200_000)).unwrap();
    let run = running.signal("USR1");
    assert_eq!((run.code, &run.json()["limit"]["kind"]), (130, &json!("interrupt")));
    assert!(run.json()["states"].as_u64() > Some(200_000));
}

#[test]
fn a_limit_in_the_explicit_engine_suggests_it() {
    let suggests = |model, line| rewnet_on(model, line).err.contains("--engine symbolic");
    assert!(suggests(SWITCHES, "explore m.rwn --max-states 100"));
    assert!(suggests(SWITCHES, "check m.rwn --home --max-states 100"));
    assert!(!suggests(SWITCHES, "explore m.rwn --max-states 100 --engine symbolic"));
    assert!(!suggests(ENDLESS, "explore m.rwn --max-states 1000"), "it is proved unbounded");
}

#[test]
fn a_sweep_keeps_large_counts_and_resumes() {
    let model = "param N = 1
        start { for i in 1..N { shift[i]: full[i] -> empty[i] } } with sum(i in 1..N: 99 full[i])";
    let lab = folder(&[("m.rwn", model)]);
    let sweep =
        |sizes| rewnet_at(&lab, &format!("sweep m.rwn -p N={sizes} --engine symbolic -o t.csv"));
    assert_eq!([sweep("12").code, sweep("1,12").code], [0, 0]);
    let table = std::fs::read_to_string(lab.path().join("t.csv")).unwrap();
    let rows = Vec::from_iter(table.lines().skip(1));
    let (states, edges) = (100_u128.pow(12), 12 * 99 * 100_u128.pow(11));
    assert_eq!(rows.len(), 2, "{table}");
    assert!(rows[0].starts_with(&format!("m.rwn,12,{states},{edges},,1,")), "{table}");
    assert!(
        rows[1].starts_with("m.rwn,1,100,99,99,1,") && rows[1].contains(",symbolic,"),
        "{table}"
    );
}

#[test]
fn mcc_takes_the_answers_of_whichever_engine_has_them() {
    let lab = folder(&[("model.pnml", &rewnet_on(SWITCHES, "export m.rwn --to pnml").out)]);
    let path = lab.path().to_str().unwrap();
    let run = rewnet_with(&["mcc", path, "--examination", "StateSpace"]);
    let first = format!("STATE_SPACE STATES {} TECHNIQUES DECISION_DIAGRAMS", 1_u128 << 80);
    assert!(
        run.code == 0 && run.out.starts_with(&first) && run.out.lines().count() == 4,
        "{}",
        run.out
    );
    let line = "mcc --examination StateSpace --engine explicit --max-states 1000";
    assert_eq!(rewnet_at(&lab, line).out, "CANNOT_COMPUTE\n");
}
