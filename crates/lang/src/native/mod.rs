//! The native language, `.rwn`: text to tokens to a tree to a model.

mod ast;
pub(crate) mod budget;
mod comments;
pub(crate) mod labels;
mod lex;
pub(crate) mod loops;
mod lower;
mod parse;
pub(crate) mod rule_names;
pub(crate) mod spelling;
pub(crate) mod terms;
pub(crate) mod words;

pub use ast::Word;
pub use lower::rebuild;

use crate::error::Result;
use crate::source::{FileId, Sources};
use crate::{LoadOptions, Loaded};

/// How deeply a term may nest. It bounds every recursion over trees, terms and patterns.
pub const MAX_NESTING: usize = 200;

pub(crate) fn read(sources: &mut Sources, file: FileId, options: &LoadOptions) -> Result<Loaded> {
    model(sources, file, options).map_err(|error| comments::explain(error, sources, file))
}

fn model(sources: &mut Sources, file: FileId, options: &LoadOptions) -> Result<Loaded> {
    let tokens = lex::tokens(file, sources.text(file));
    let mut module = parse::module(sources, &tokens)?;
    lower::read_imports(sources, &mut module, options)?;
    if !module.items.iter().any(|item| matches!(item, ast::Item::Import(_))) {
        options.check_no_priorities(sources.name(file))?;
    }
    lower::module(sources, &module, options)
}
