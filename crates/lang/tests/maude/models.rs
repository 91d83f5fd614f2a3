//! Whole models, with the counts that Maude gives.

use rewnet_lang::LoadOptions;

use crate::{explore, fixture, load_file, params};

#[test]
fn each_case_has_the_counts_of_maude() {
    let table = std::fs::read_to_string(fixture("cases/expected.tsv")).unwrap();
    assert_eq!(table.lines().count(), 17);
    for row in table.lines().skip(1) {
        let name = row.split('\t').next().unwrap();
        let found = explore(&load_file(&format!("cases/{name}"), &LoadOptions::default()));
        let counts =
            [found.states.len() as u64, found.nets(), found.depth(), found.finals, found.dead];
        assert_eq!(format!("{name}\t{}", counts.map(|count| count.to_string()).join("\t")), row);
        assert_eq!(found.skipped, 0, "{name}");
    }
}

#[test]
fn ill_defined_results_are_found() {
    for name in ["duplicate-transition", "empty-net"] {
        let loaded = load_file(&format!("ill-defined/{name}.maude"), &LoadOptions::default());
        assert!(explore(&loaded).skipped > 0, "{name}");
    }
}

#[test]
fn parameters_replace_constants() {
    let loaded = load_file("reversible-ring.maude", &params(&[("L", 4), ("C", 2)]));
    assert_eq!(explore(&loaded).states.len(), 16 * 10);
    assert_eq!(loaded.notes.len(), 1);
    assert!(loaded.notes[0].ends_with("(not found, and not needed: lib.maude)"));
}
