//! The Maude reader, tested through its public interface and the reference interpreter.

mod models;

use std::path::{Path, PathBuf};

use rewnet_lang::{LoadOptions, Loaded};
use rewnet_model::reference::Reference;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/maude").join(name)
}

#[track_caller]
fn load_file(name: &str, options: &LoadOptions) -> Loaded {
    rewnet_lang::load(&fixture(name), options).unwrap_or_else(|error| panic!("{error}"))
}

fn explore(loaded: &Loaded) -> Reference {
    Reference::explore(&loaded.model, loaded.first.clone(), u64::MAX, 100_000).unwrap()
}

fn params(params: &[(&str, i64)]) -> LoadOptions {
    let params = params.iter().map(|&(name, value)| (name.to_owned(), value)).collect();
    LoadOptions { params, ..LoadOptions::default() }
}
