//! Text to model and back.
//!
//! A reader checks names and kinds, so that the model that it gives is safe to evaluate.
//! Whatever it refuses comes back as an [`Error`] that quotes the line.
//!
//! This crate is internal to rewnet: only the `rewnet` crate has a stable interface.

mod clause;
mod coloured;
mod drawing;
mod drawn_model;
mod drawn_net;
mod drawn_order;
mod drawn_parameters;
mod drawn_rates;
mod error;
pub mod export;
mod formats;
mod formula;
mod greatspn;
mod ignored;
mod listed_net;
mod loaded;
mod lola;
mod maude;
mod net_list;
mod options;
mod overfull;
mod pnml;
mod questions;
mod rule_match;
mod rwn;
pub mod show;
mod sketch;
mod source;
mod syntax;
mod tina;
mod unread_formats;
mod words;
mod writing;
mod xml;

use std::path::Path;

pub use error::Error;
use formats::Format;
pub use formula::{Logic, contest, formula, measure, state, steps};
pub use loaded::{ColouredNode, Declared, Loaded, Source};
pub use maude::script;
pub use options::{LoadOptions, ParamValue};
use source::{FileId, Sources};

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

fn is_maude(sources: &Sources, file: FileId) -> bool {
    matches!(formats::tell(sources, file), Ok(Format::Maude))
}

fn read(sources: &mut Sources, file: FileId, options: &LoadOptions) -> Result<Loaded, Error> {
    let format = formats::tell(sources, file).map_err(|error| error.quote(sources))?;
    let name = sources.name(file);
    if options.module.is_some() && !matches!(format, Format::Maude) {
        return Err(Error::new(format!("`--module` is for Maude files, not {name}")));
    }
    if options.net.is_some() && !matches!(format, Format::Drawn(_)) {
        return Err(Error::new(format!("`--net` is for the files of net editors, not {name}")));
    }
    let embedded = rwn::Embedded { reader_of: formats::of_import, questions: formula::questions };
    let loaded = match format {
        Format::Rwn => rwn::read(sources, file, options, embedded)
            .map(|mut loaded| {
                loaded.notes.extend(formula::idle_rates(&loaded));
                loaded
            })
            .map_err(|error| pnml::or_not_xml(error, sources, file)),
        Format::Maude => maude::read(sources, file, options).map(|mut loaded| {
            rule_match::add_functions(&mut loaded.model);
            loaded
        }),
        Format::Drawn(reader) => drawn_model::read(sources, file, options, reader),
    };
    let source = Source { digest: sources.digest(), options: options.clone() };
    let mut loaded = loaded.map_err(|error| error.quote(sources))?;
    loaded.of_chain = loaded.of_chain.take().map(|timed| match timed {
        Ok(timed) => Ok(Box::new(Loaded { source: source.clone(), ..*timed })),
        Err(error) => Err(error.quote(sources)),
    });
    Ok(Loaded { source, ..loaded })
}
