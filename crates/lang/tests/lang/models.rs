//! Each model gives the results that its own comments state.

use std::fs;
use std::path::{Path, PathBuf};

use rewnet_lang::{LoadOptions, Loaded, load, show};
use rewnet_model::Interpreter;
use rewnet_model::reference::Reference;

fn models(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "rwn")).collect()
}

fn explore(path: &Path, options: &LoadOptions) -> (Loaded, Reference) {
    let loaded = load(path, options).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(loaded.notes, [""; 0], "{}", path.display());
    let found = Reference::explore(&loaded.model, loaded.first.clone(), u64::MAX, usize::MAX);
    (loaded, found.unwrap())
}

/// `-p M=3: states=350 nets=3`
fn check_counts(path: &Path, line: &str) {
    let (flags, counts) = line.split_once(':').unwrap();
    let params = flags.split_whitespace().filter_map(|flag| flag.split_once('='));
    let params = params
        .map(|(name, value)| (name.to_owned(), value.parse::<i64>().unwrap().into()))
        .collect();
    let (_, found) = explore(path, &LoadOptions { params, ..LoadOptions::default() });
    assert_eq!(found.skipped, 0, "{} has an ill-defined step", path.display());
    for count in counts.split_whitespace() {
        let (key, expected) = count.split_once('=').unwrap();
        let actual = match key {
            "states" => found.states.len() as u64,
            "edges" => found.edges,
            "depth" => found.depth(),
            "nets" => found.nets(),
            "final" => found.finals,
            "dead" => found.dead,
            _ => panic!("{}: unknown key {key}", path.display()),
        };
        assert_eq!(actual.to_string(), expected, "{key} of {}{flags}", path.display());
    }
}

/// `2: the net is empty`
fn check_ill_defined(path: &Path, line: &str) {
    let (Loaded { model, .. }, found) = explore(path, &LoadOptions::default());
    let depth = found.first_ill_defined.expect("an ill-defined step");
    let nearest = found.states.iter().filter(|state| *state.1 == depth);
    let mut steps = nearest.flat_map(|state| Interpreter::new(&model).steps(state.0).unwrap());
    let cause = steps.find_map(|step| step.result.err()).unwrap();
    assert_eq!(format!("{depth}: {}", show::ill_defined(&model, &cause)), line);
}

fn check_all(folder: &str) {
    let paths = models(folder);
    assert!(!paths.is_empty());
    for path in paths {
        let mut checked = 0;
        for line in fs::read_to_string(&path).unwrap().lines() {
            if let Some(line) = line.strip_prefix("# expect") {
                check_counts(&path, line);
            } else if let Some(line) = line.strip_prefix("# ill-defined at depth ") {
                check_ill_defined(&path, line);
            } else {
                continue;
            }
            checked += 1;
        }
        assert!(checked > 0, "{} states no result", path.display());
    }
}

#[test]
fn examples_give_their_stated_results() {
    check_all("../../models");
}

#[test]
fn twins_of_maude_modules_give_maudes_results() {
    check_all("tests/cases");
}

#[test]
fn examples_in_the_language_reference_load() {
    // The examples of imports need each other's files, and the test of the manual runs them.
    for page in ["language", "semantics", "rules", "strategies", "terms", "families", "rates"] {
        let path = format!("{}/../../docs/{page}.md", env!("CARGO_MANIFEST_DIR"));
        let text = std::fs::read_to_string(path).unwrap();
        let blocks: Vec<_> = text.split("```rwn").skip(1).collect();
        assert!(!blocks.is_empty(), "{page}");
        for block in blocks {
            let (_, example) = block.split("```").next().unwrap().split_once('\n').unwrap();
            assert_eq!(crate::load(example).notes, [""; 0], "{example}");
        }
    }
}
