//! Projects of several files, and the choice of a reader.

use rewnet_lang::{LoadOptions, load_text};

use crate::{explore, fixture, load_file, params, refusal, ring, states};

#[test]
fn a_project_has_one_module_in_each_file() {
    let states = |options| explore(&load_file("project/main.maude", &options)).states.len();
    assert_eq!(states(params(&[])), 6);
    assert_eq!(states(params(&[("JOBS", 7)])), 9);
    assert_eq!(states(LoadOptions { module: Some("LINE".to_owned()), ..params(&[]) }), 5);
}

#[test]
fn wrong_options_are_refused() {
    let error = |options| {
        rewnet_lang::load(&fixture("project/main.maude"), &options).unwrap_err().to_string()
    };
    assert!(error(params(&[("JOB", 1)])).contains("did you mean `JOBS`?"));
    assert!(error(params(&[("JOBS", 0)])).contains("`-p JOBS=0` is outside the sort of `JOBS`"));
    let module = |name: &str| LoadOptions { module: Some(name.to_owned()), ..params(&[]) };
    assert!(error(module("LINE-EMO")).contains("did you mean `LINE-EMU`?"));
    assert!(error(module("SIZE")).contains("`SIZE` does not define `net` and `m0`"));
    let native = load_text("model.rwn", "", &module("A")).unwrap_err().to_string();
    assert_eq!(native, "error: `--module` is for Maude files, not model.rwn");
}

#[test]
fn a_cycle_of_loads_is_refused() {
    let error =
        rewnet_lang::load(&fixture("cycle/first.maude"), &params(&[])).unwrap_err().to_string();
    assert!(error.contains("a cycle of loads") && error.contains("second.maude:1:1"), "{error}");
}

#[test]
fn a_missing_file_is_refused_if_it_may_matter() {
    assert_eq!(states(&format!("load base\n{}", ring(""))), 10);
    let later = refusal(&format!("{}load more-rules", ring("")));
    assert!(later.contains("cannot read more-rules: there is no such file"), "{later}");
    let needed = refusal(&format!("load base\n{}", ring("pr BASE .")));
    assert!(
        needed.contains("no module `BASE`") && needed.contains("`base` is not there"),
        "{needed}"
    );
}

#[test]
fn the_content_decides_if_the_extension_does_not() {
    let loaded =
        load_text("model.txt", &format!("*** a ring\r\n{}quit\r\n?", ring("")), &params(&[]));
    assert_eq!(explore(&loaded.unwrap()).states.len(), 10);
}

#[test]
fn only_comments_may_be_in_another_encoding() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("latin-1.maude");
    let load = |start: &[u8]| {
        std::fs::write(&path, [start, ring("").as_bytes()].concat()).unwrap();
        rewnet_lang::load(&path, &LoadOptions::default())
    };
    assert_eq!(explore(&load(b"*** attivit\xe0\n").unwrap()).states.len(), 10);
    let error = load(b"fmod CITT\xc0 is endfm\n").unwrap_err().to_string();
    assert!(error.starts_with("error: this word is not UTF-8"), "{error}");
}
