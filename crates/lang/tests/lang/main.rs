//! The readers, tested through their public interface and the reference interpreter.

mod colours;
mod errors;
mod families;
mod files;
mod labels;
mod limits;
mod models;
mod newcomer;
mod parts;
#[path = "../common/predicates.rs"]
mod predicates;
mod priorities;
mod rates;
mod rules;
mod strategies;
mod terms;

use std::fs;
use std::path::PathBuf;

use rewnet_lang::{Error, LoadOptions, Loaded, load_text, show};
use rewnet_model::Value;

fn try_load(text: &str) -> Result<Loaded, Error> {
    load_text("model.rwn", text, &LoadOptions::default())
}

#[track_caller]
fn load(text: &str) -> Loaded {
    try_load(text).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn refusal(text: &str) -> String {
    try_load(text).map(drop).expect_err(text).to_string()
}

/// Writes the files to a folder of this name, and reads the first.
fn try_files(
    folder: &str,
    files: &[(&str, &str)],
    params: &[(&str, i64)],
) -> Result<Loaded, Error> {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("models").join(folder);
    for (name, text) in files {
        fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        fs::write(folder.join(name), text).unwrap();
    }
    let params = params.iter().map(|&(name, value)| (name.to_owned(), value.into())).collect();
    rewnet_lang::load(&folder.join(files[0].0), &LoadOptions { params, ..LoadOptions::default() })
}

fn first_state(loaded: &Loaded) -> String {
    show::value(&loaded.model, &Value::State(loaded.first.clone()))
}
