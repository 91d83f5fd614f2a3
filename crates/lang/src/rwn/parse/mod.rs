//! The grammar of a file, on top of that of terms.

mod advice;
mod item;
mod rule;

use super::ast::Module;
use crate::error::Result;
use crate::source::{FileId, Sources};
use crate::syntax::dialect::Dialect;
use crate::syntax::lex::Kind;
use crate::syntax::parse::Parser;
use crate::syntax::parse::lines::Within;

pub fn module(sources: &Sources, file: FileId) -> Result<Module> {
    let mut parser = Parser::new(sources, sources.whole(file), Dialect::Model)?;
    let has_priorities = parser.has_ahead("priority") || parser.has_ahead("set_priority");
    let mut items = Vec::new();
    parser.skip_breaks();
    while parser.peek().kind != Kind::End {
        items.push(parser.line(Within::File, Parser::item)?);
        parser.skip_breaks();
    }
    Ok(Module { items, end: parser.peek().span, has_priorities, sightings: parser.sightings })
}
