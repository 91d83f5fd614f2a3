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
