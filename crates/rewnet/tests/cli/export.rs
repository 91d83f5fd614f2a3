//! `rewnet export`

use serde_json::{Value, json};

use crate::{folder, rewnet, rewnet_in, rewnet_on};

/// The states of a model's text, in a file of this name.
fn states(name: &str, text: &str, options: &[&str]) -> u64 {
    let run = rewnet_in(
        folder(&[(name, text)]).path(),
        &[&["explore", name, "--json"], options].concat(),
    );
    run.json()["states"].as_u64().unwrap()
}

#[test]
fn an_exported_model_keeps_its_counts_and_its_parameters() {
    for format in ["rwn", "maude"] {
        let text = rewnet(&format!("export models/fms.rwn -p M=3 --to {format}")).out;
        assert_eq!(states(&format!("fms.{format}"), &text, &[]), 350);
        assert_eq!(states(&format!("fms.{format}"), &text, &["-p", "M=5"]), 1232);
    }
}

/// Three tokens in a row of six places: 56 markings.
const ODD_NAMES: &str = r#"start {
  "a . endm": "x\" \\ y" -> "*** (<b>&"; "eq": "*** (<b>&" -> net; "ünï": net -> "x y"
  "capacity": "x y" -> "x-y"; "1": "x-y" -> "line\nbreak"
} with 3 "x\" \\ y""#;

#[test]
fn names_stay_names() {
    for format in ["rwn", "maude"] {
        let run = rewnet_on(ODD_NAMES, &format!("export m.rwn --to {format}"));
        assert_eq!(states(&format!("odd.{format}"), &run.out, &[]), 56, "{}", run.err);
    }
}

#[test]
fn the_reachability_graph_is_whole_and_the_same_for_any_threads() {
    let graph = |threads| {
        rewnet(&format!("export models/fms.rwn -p M=12 --to aut --threads {threads}")).out
    };
    let text = graph(1);
    assert!(text == graph(3));
    assert!(text.starts_with("des (0, 60636, 15743)\n(0, \"load\", "), "{}", &text[..50]);
    let targets: std::collections::HashSet<_> =
        text.lines().skip(1).map(|line| line.rsplit(' ').next()).collect();
    assert_eq!((text.lines().count(), targets.len()), (1 + 60_636, 15_743));
}

#[test]
fn a_graph_that_a_limit_cut_short_says_so() {
    let run =
        rewnet_on(r#"start { i: 0 -> a; "u\"": a -> 0 }"#, "export m.rwn --to aut --max-depth 1");
    assert_eq!(
        (run.code, run.out.as_str()),
        (3, "des (0, 2, 2)\n(0, \"%69\", 1)\n(1, \"u%22\", 0)\n")
    );
    assert!(run.err.contains("INCOMPLETE"));
}

#[test]
fn the_configuration_graph_counts_the_states_of_each_net() {
    let model =
        "start { s: a -> b; t: b -> a } with 4 a\nrule cut { when b > 2 and has(t); remove t }";
    let dot = rewnet_on(model, "export m.rwn --to dot --graph configurations").out;
    assert!(["5 states", "2 states", "- t", "cut"].iter().all(|part| dot.contains(part)), "{dot}");
    let second = rewnet_on(model, "export m.rwn --to pnml --reachable 1").out;
    assert_eq!(states("second.pnml", &second, &[]), 2);
    let run = rewnet_on(model, "export m.rwn --to svg --reachable 2");
    assert!(run.code == 2 && run.err.contains("the reachable nets are 0 to 1"));
}

#[test]
fn a_format_that_cannot_hold_the_subject_says_so() {
    let run = rewnet("export models/fms.rwn -p M=1 --to svg --graph reachability");
    assert!(run.code == 2 && run.out.is_empty() && run.err.contains("dot, aut or jsonl"));
    assert!(rewnet("export models/fms.rwn --to pnml").err.contains("rules"));
}

/// The records of one type in JSON Lines.
fn records(text: &str, kind: &str) -> Vec<Value> {
    let all = text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    all.filter(|record| record["type"] == kind).collect()
}

#[test]
fn the_graph_as_data_has_nets_markings_and_bindings() {
    let model = r#"
        net first { "w\"1": raw -> done }
        start first with raw
        rule turn { match "w\"1": raw -> ?to; when raw == 0; set "w\"1": ?to -> raw }"#;
    let text = rewnet_on(model, "export m.rwn --to jsonl").out;
    let work =
        |from: &str, to: &str| json!([{"name": "w\"1", "input": {from: 1}, "output": {to: 1}}]);
    let state = |id, net, place: &str| json!({"type": "state", "id": id, "net": net, "depth": id, "marking": {place: 1}});
    let edge = |from: u32, kind, name, bindings| json!({"type": "edge", "from": from, "to": from + 1, "kind": kind, "name": name, "bindings": bindings});
    let expected = [
        json!({"type": "graph", "states": 4, "edges": 3, "nets": 2, "complete": true}),
        json!({"type": "net", "id": 0, "name": "first", "transitions": work("raw", "done")}),
        json!({"type": "net", "id": 1, "name": null, "transitions": work("done", "raw")}),
        state(0, 0, "raw"),
        edge(0, "transition", "w\"1", json!({})),
        state(1, 0, "done"),
        edge(1, "rule", "turn", json!({"to": "done"})),
        state(2, 1, "done"),
        edge(2, "transition", "w\"1", json!({})),
        state(3, 1, "raw"),
    ];
    let lines = text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    assert_eq!(Vec::from_iter(lines), expected);

    let run = rewnet_on(model, "export m.rwn --to jsonl --max-depth 1");
    assert_eq!((run.code, &records(&run.out, "graph")[0]["complete"]), (3, &json!(false)));
}

#[test]
fn the_quotient_has_the_size_of_each_orbit_and_all_its_steps() {
    let switches = "start { for i in 1..5 { up[i]: off[i] -> on[i] } } with sum(i in 1..5: off[i])";
    let text = rewnet_on(switches, "export m.rwn --to jsonl --symmetry").out;
    let orbits = Vec::from_iter(records(&text, "state").iter().map(|state| state["orbit"].clone()));
    assert_eq!(orbits, [1, 5, 10, 10, 5, 1]);
    assert_eq!(records(&text, "edge").len(), 5 + 4 + 3 + 2 + 1);
    assert_eq!(records(&text, "graph")[0]["edges"], 15);

    let graph = |threads| {
        rewnet(&format!("export models/fms.rwn -p M=3 --to jsonl --symmetry --threads {threads}"))
            .out
    };
    let (text, other) = (graph(1), graph(3));
    let states = records(&text, "state");
    let represented: u64 = states.iter().map(|state| state["orbit"].as_u64().unwrap()).sum();
    assert_eq!((states.len(), represented, text == other), (185, 350, true));
    assert_eq!(rewnet("export models/fms.rwn -p M=3 --to aut --symmetry").code, 2);
}

#[test]
fn strategies_show_in_states_and_atomic_blocks_in_edges() {
    let model = "start { t: a -> b } with b
        rule back { move b to a }
        rule stay { put 0 a }
        strategy s { atomic { back; stay }; try stay }";
    let text = rewnet_on(model, "export m.rwn --to jsonl").out;
    let position = json!({"s": {"position": 1, "line": 4, "statement": "try stay"}});
    assert_eq!(records(&text, "state")[1]["strategies"], position);
    let (edge, rule) = (&records(&text, "edge")[0], |name| json!({"name": name, "bindings": {}}));
    assert_eq!((&edge["kind"], &edge["name"]), (&json!("atomic"), &json!("s")));
    assert_eq!(edge["inner"], json!([rule("back"), rule("stay")]));
    assert_eq!(records(&text, "net").len(), 1);
}
