use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::{rewnet, rewnet_on};

const TAP: &str = "start { drip: 0 -> drop }";
const BREAKS: &str = "start { step: a -> b } with a
    rule wipe { when b == 1; remove step }";

fn names(run: &Value) -> Vec<&str> {
    run["trace"].as_array().unwrap().iter().map(|step| step["name"].as_str().unwrap()).collect()
}

#[test]
fn a_seed_decides_the_run() {
    let run =
        |more| rewnet(&format!("simulate models/fms.rwn -p M=3 --steps 8 --json {more}")).json();
    assert_eq!(
        names(&run("--seed 1")),
        ["fail1", "degrade", "load", "fail2", "load", "load", "load", "load"]
    );
    assert_eq!(run("--seed 1 --threads 1"), run("--seed 1 --threads 2"));
    assert_ne!(names(&run("--seed 1")), names(&run("--seed 2")));
}

#[test]
fn a_long_trace_adds_up_to_the_last_state_which_quiet_reaches_too() {
    let line = "simulate models/fms.rwn -p M=2 --steps 2500 --json";
    let run = rewnet(line).json();
    let mut marking = BTreeMap::from([("store", json!(4)), ("ok", json!(1))]);
    for step in run["trace"].as_array().unwrap() {
        let counts = step["counts"].as_object().unwrap();
        marking.extend(counts.iter().map(|(place, count)| (place.as_str(), count.clone())));
    }
    marking.retain(|_, count| count != 0);
    assert_eq!(json!(marking), run["state"]["marking"]);
    assert_eq!(names(&run).len(), 2500);
    assert!(names(&run).contains(&"repair"));
    let quiet = rewnet(&format!("{line} --quiet")).json();
    assert_eq!((&quiet["state"], quiet.get("trace")), (&run["state"], None));
}

#[test]
fn steps_are_chosen_evenly() {
    let die = "start { one: 0 -> a; two: 0 -> b; three: 0 -> c }";
    let run = rewnet_on(die, "simulate m.rwn --steps 9000 --quiet --json").json();
    for place in ["a", "b", "c"] {
        assert!(run["state"]["marking"][place].as_u64().unwrap().abs_diff(3000) < 200, "{run}");
    }
}

#[test]
fn a_final_state_ends_the_run() {
    let run = rewnet_on("start { eat: cake -> 0 } with cake", "simulate m.rwn");
    assert_eq!(run.code, 0);
    assert!(run.out.ends_with("1 step with seed 0, to a state with no successor\n"), "{}", run.out);
}

#[test]
fn an_invariant_is_watched_from_the_first_state_to_the_last_and_never_proved() {
    for (invariant, steps) in [("drop>0", 0), ("drop<3", 3), ("drop<5", 5)] {
        let run =
            rewnet_on(TAP, &format!("simulate m.rwn --steps 5 --invariant {invariant} --json"));
        assert_eq!((run.code, &run.json()["violated"]), (1, &json!(true)));
        assert_eq!(run.json()["steps"], steps);
    }
    let run = rewnet_on(TAP, "simulate m.rwn --steps 5 --invariant drop<6");
    assert_eq!(run.code, 0);
    assert!(run.out.contains("this run did not violate drop<6") && !run.out.contains("holds"));
    assert_eq!(rewnet_on(TAP, "simulate m.rwn --invariant drops<6").code, 2);
}

#[test]
fn an_ill_defined_step_ends_the_run_unless_it_is_skipped() {
    let run = rewnet_on(BREAKS, "simulate m.rwn --json");
    assert_eq!((run.code, &run.json()["ill_defined"]["rule"]), (1, &json!("wipe")));
    let run = rewnet_on(BREAKS, "simulate m.rwn --json --skip-ill-defined");
    assert_eq!((run.code, &run.json()["final"]), (0, &json!(true)));
}

#[test]
fn an_overflow_or_a_limit_leaves_the_run_incomplete() {
    let flood = "start { pour: 0 -> 2000000000 drop }";
    for (model, limit, kind) in [
        (flood, "", "evaluation"),
        (TAP, "--max-depth 2", "depth"),
        (TAP, "--max-states 3", "states"),
    ] {
        let run = rewnet_on(model, &format!("simulate m.rwn --json {limit}"));
        assert_eq!((run.code, &run.json()["limit"]["kind"]), (3, &json!(kind)));
        assert_eq!(run.json()["steps"], 2);
    }
}
