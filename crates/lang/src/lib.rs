//! Text to model and back.
//!
//! A reader checks names and kinds, so that the [`Model`] that it gives is safe to evaluate.
//! Whatever it refuses comes back as an [`Error`] that quotes the line.
//!
//! This crate is internal to rewnet: only the `rewnet` crate has a stable interface.

mod error;
pub mod export;
mod maude;
mod native;
mod options;
pub mod show;
mod source;

use std::path::Path;

use rewnet_model::{Model, State};

pub use error::Error;
pub use options::LoadOptions;
use source::{FileId, Sources};

/// A model that is ready to explore.
#[derive(Clone, Debug)]
pub struct Loaded {
    /// The model.
    pub model: Model,
    /// Its first state, which is well defined.
    pub first: State,
    /// What is allowed but may surprise the model's author, one sentence each.
    pub notes: Vec<String>,
}

/// Reads the model in a file.
pub fn load(path: &Path, options: &LoadOptions) -> Result<Loaded, Error> {
    let mut sources = Sources::default();
    let file = sources.read(path)?;
    read(&mut sources, file, options)
}

/// Reads the model in `text`. Messages call it `name`.
pub fn load_text(name: &str, text: &str, options: &LoadOptions) -> Result<Loaded, Error> {
    let mut sources = Sources::default();
    let file = sources.add(name, text);
    read(&mut sources, file, options)
}

fn read(sources: &mut Sources, file: FileId, options: &LoadOptions) -> Result<Loaded, Error> {
    let name = sources.name(file);
    let is_maude = match Path::new(name).extension().map(|end| end.to_ascii_lowercase()) {
        Some(end) if end == "maude" => true,
        Some(end) if end == "rwn" => false,
        _ => maude::is_maude(file, sources.text(file)),
    };
    let loaded = match (is_maude, &options.module) {
        (true, _) => maude::read(sources, file, options),
        (false, None) => native::read(sources, file, options),
        (false, Some(_)) => Err(Error::new(format!("`--module` is for Maude files, not {name}"))),
    };
    loaded.map_err(|error| error.quote(sources))
}
