//! The grammar of a file, on top of that of terms.

mod advice;
mod item;
mod rule;
mod strategy;

use super::ast::{Item, Module};
use crate::error::Result;
use crate::source::{FileId, Sources};
use crate::syntax::dialect::Dialect;
use crate::syntax::lex::Kind;
use crate::syntax::parse::Parser;
use crate::syntax::parse::lines::Within;

pub fn module(sources: &Sources, file: FileId) -> Result<Module> {
    let mut parser = Parser::new(sources, sources.whole(file), Dialect::Model)?;
    let priorities = parser.count_ahead("priority") + parser.count_ahead("set_priority");
    let mut items = Vec::new();
    parser.skip_breaks();
    while parser.peek().kind != Kind::End {
        items.push(parser.line(Within::File, Parser::item)?);
        parser.skip_breaks();
    }
    let is_ranked = |item: &&Item| matches!(item, Item::Rule(rule) if rule.priority.is_some());
    let has_priorities = priorities > items.iter().filter(is_ranked).count();
    Ok(Module { items, end: parser.peek().span, has_priorities, sightings: parser.sightings })
}
