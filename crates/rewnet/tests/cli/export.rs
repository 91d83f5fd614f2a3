//! `rewnet export`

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
    assert!(run.code == 2 && run.out.is_empty() && run.err.contains("dot or aut"));
    assert!(rewnet("export models/fms.rwn --to pnml").err.contains("rules"));
}
