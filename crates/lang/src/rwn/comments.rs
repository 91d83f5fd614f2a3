//! Comments in the style of other languages. Most are operators here, so the error that they cause
//! may be any, and come some words later.

use crate::error::Error;
use crate::source::{Sources, Span};
use crate::syntax::dialect::Dialect;
use crate::syntax::lex::{self, Kind};
use crate::xml::is_xml;

const MARKS: [&str; 5] = ["//", "/*", "---", "-- ", "***"];

/// Blames the start of such a comment instead, if the error is in one.
pub fn explain(error: Error, sources: &Sources) -> Error {
    let Some(blamed) = error.span() else { return error };
    let (file, text) = (blamed.file, sources.text(blamed.file));
    if is_xml(text) {
        return error;
    }
    let (from, line) = sources.line_text(blamed);
    let tokens = lex::tokens(line, Span { file, start: 0, end: line.len() }, Dialect::Model);
    let symbols = tokens.into_iter().flatten().filter(|token| token.kind == Kind::Symbol);
    let starts = symbols.map(|token| from + token.span.start);
    let mut marks = starts.take_while(|&start| start <= blamed.end).filter_map(|start| {
        let mark = MARKS.into_iter().find(|mark| text[start..].starts_with(mark))?.trim_end();
        Some((mark, Span { file, start, end: start + mark.len() }))
    });
    let Some((mark, span)) = marks.next() else { return error };
    let error = Error::at(span, format!("`{mark}` starts no comment"))
        .help("a comment starts with `#`, and runs to the end of its line");
    if mark == "//" && span.start > from { error.help("`/` divides whole numbers") } else { error }
}
