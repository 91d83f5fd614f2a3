//! `rewnet search`

use serde_json::{Value, json};

use crate::{Run, rewnet_on, rewnet_with};

fn fms(m: u32, options: &[&str]) -> Run {
    rewnet_with(&[&["search", "models/fms.rwn", "-p", &format!("M={m}")], options].concat())
}

fn markings(run: &Run) -> Vec<Value> {
    run.json()["solutions"]
        .as_array()
        .unwrap()
        .iter()
        .map(|solution| solution["marking"].clone())
        .collect()
}

#[test]
fn the_fms_has_six_dead_states_and_no_final_one() {
    let found = markings(&fms(50, &["--where", "dead", "--json"]));
    let expected = [
        json!({ "broken2": 1, "raw2": 50, "done1": 50 }),
        json!({ "broken1": 1, "raw1": 50, "done2": 50 }),
        json!({ "broken1": 1, "raw1": 100 }),
        json!({ "broken1": 1, "done1": 1, "raw1": 99 }),
        json!({ "broken2": 1, "raw2": 100 }),
        json!({ "broken2": 1, "done2": 1, "raw2": 99 }),
    ];
    assert!(
        found.len() == 6 && expected.iter().all(|marking| found.contains(marking)),
        "{found:?}"
    );
    let run = fms(10, &["--arrow", "!", "--json"]);
    assert_eq!((run.code, markings(&run)), (0, vec![]));
}

#[test]
fn one_step_from_a_dead_state_degrades_the_net() {
    let run =
        fms(10, &["--arrow", "1", "--from", "nominal with broken2 + 10 raw2 + 10 done1", "--json"]);
    assert_eq!((run.code, markings(&run)), (0, vec![json!({ "ok": 1, "raw1": 10, "done1": 10 })]));
    assert!(!run.json()["solutions"][0]["net"].to_string().contains("work2"));
}

#[test]
fn a_trace_shows_bindings_and_changes_and_does_not_depend_on_the_threads() {
    let traces = |threads| fms(20, &["--where", "dead", "--trace", "--threads", threads]).out;
    assert!(traces("1") == traces("3"));
    let out = fms(3, &["--where", "net != nominal", "--max-solutions", "1", "--trace"]).out;
    for part in [
        "depth 2",
        "   1 fire fail",
        "   2 rule degrade with ",
        "ok 0 -> 1",
        "- work",
        "+ load: store -> raw",
    ] {
        assert!(out.contains(part), "{out}");
    }
}

#[test]
fn a_search_of_an_infinite_space_ends_with_enough_or_at_a_limit() {
    let endless = "start { s: 0 -> a; t: a -> b }";
    let run = rewnet_on(endless, "search m.rwn --where b>2 --max-solutions 2 --json");
    assert_eq!((run.code, markings(&run)), (0, vec![json!({ "b": 3 }), json!({ "a": 1, "b": 3 })]));
    let run = rewnet_on(endless, "search m.rwn --where b>2 --max-depth 6 --json");
    assert_eq!((run.code, markings(&run).len(), &run.json()["complete"]), (3, 1, &json!(false)));
}

#[test]
fn an_unknown_place_is_an_error_with_a_suggestion() {
    let run = fms(3, &["--where", "ok == 0 and stor > 0"]);
    assert!(
        run.code == 2 && run.err.contains(":1:13") && run.err.contains("`store`"),
        "{}",
        run.err
    );
}
