//! Text to model and back.
//!
//! A reader checks names and kinds, so that the [`Model`] that it gives is safe to evaluate.
//! Whatever it refuses comes back as an [`Error`] that quotes the line.
//!
//! This crate is internal to rewnet: only the `rewnet` crate has a stable interface.

mod error;
pub mod export;
mod formula;
mod maude;
mod native;
mod options;
mod pnml;
pub mod show;
mod source;
mod words;

use std::path::Path;

use rewnet_model::{Model, Name, Place, Property, Sort, State, Stem};

pub use error::Error;
pub use formula::{Logic, contest, formula, state};
pub use maude::script;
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
    /// The id of each PNML node that is shown by its name.
    pub aliases: Vec<(String, Name)>,
    /// Places of a PNML net that have neither an arc nor a token.
    pub idle_places: Vec<Place>,
    /// Places and transitions that formulas may name, even if no net or rule has them.
    pub declared: Vec<Declared>,
    /// The properties that the file states.
    pub properties: Vec<Property>,
    /// What it was read from.
    pub source: Source,
}

/// A place or a transition that a file declares, or a family of them.
#[derive(Clone, Copy, Debug)]
pub struct Declared {
    /// Place or transition.
    pub sort: Sort,
    /// Its name, without indices.
    pub stem: Stem,
    /// How many indices it takes.
    pub indices: usize,
}

/// What a model was read from.
#[derive(Clone, Debug, Default)]
pub struct Source {
    /// A hash of the text of each of its files.
    pub digest: u128,
    /// How they were read.
    pub options: LoadOptions,
}

/// Reads the model in a file.
pub fn load(path: &Path, options: &LoadOptions) -> Result<Loaded, Error> {
    let mut sources = Sources::default();
    let file = sources.read_model(path)?;
    read(&mut sources, file, options)
}

/// Reads the model in `text`. Messages call it `name`.
pub fn load_text(name: &str, text: &str, options: &LoadOptions) -> Result<Loaded, Error> {
    let mut sources = Sources::default();
    let file = sources.add(name, text);
    read(&mut sources, file, options)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Native,
    Maude,
    Pnml,
}

fn format(sources: &Sources, file: FileId) -> Format {
    let text = sources.text(file);
    match Path::new(sources.name(file)).extension().map(|end| end.to_ascii_lowercase()) {
        _ if pnml::is_xml(text) => Format::Pnml,
        _ if pnml::is_named_as_xml(sources.name(file)) && text.trim().is_empty() => Format::Pnml,
        Some(end) if end == "maude" => Format::Maude,
        Some(end) if end == "rwn" => Format::Native,
        _ if maude::is_maude(file, text) => Format::Maude,
        _ => Format::Native,
    }
}

fn read(sources: &mut Sources, file: FileId, options: &LoadOptions) -> Result<Loaded, Error> {
    let (name, format) = (sources.name(file), format(sources, file));
    if options.module.is_some() && format != Format::Maude {
        return Err(Error::new(format!("`--module` is for Maude files, not {name}")));
    }
    if options.net.is_some() && format != Format::Pnml {
        return Err(Error::new(format!("`--net` is for PNML files, not {name}")));
    }
    let loaded = match format {
        Format::Native => native::read(sources, file, options)
            .map_err(|error| pnml::or_not_xml(error, sources, file)),
        Format::Maude => maude::read(sources, file, options),
        Format::Pnml => pnml::read(sources, file, options),
    };
    let source = Source { digest: sources.digest(), options: options.clone() };
    loaded.map(|loaded| Loaded { source, ..loaded }).map_err(|error| error.quote(sources))
}
