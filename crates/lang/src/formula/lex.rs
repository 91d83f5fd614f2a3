//! The text of a formula to tokens. The model's names decide where one such as `P-1.a` ends.

use logos::Logos;

use super::names::Names;
use crate::error::{Error, Result};
use crate::native::spelling::stray;
use crate::source::Span;

/// The most characters of a name that has punctuation and no quotes.
const MAX_BARE_NAME: usize = 200;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\p{White_Space}\u{feff}]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
pub enum Kind {
    #[regex(r"[\p{XID_Start}_][\p{XID_Continue}']*")]
    Word,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Quoted,
    #[regex(r"[0-9]+(_[0-9]+)*")]
    Number,
    #[regex(r"[-+*/%<>=!~&|.,:@()\[\]¬∧∨→↔≠≤≥□◇]")]
    Symbol,
    End,
}

/// Symbols of several characters, the longest first.
const LONG_SYMBOLS: [&str; 16] = [
    "<->", "<=>", "=/=", "->", "=>", "==", "!=", "<=", ">=", "&&", "||", "/\\", "\\/", "[]", "<>",
    "..",
];

#[derive(Clone, Copy, Debug)]
pub struct Token<'s> {
    pub kind: Kind,
    /// As written, so that a quoted name never equals a keyword.
    pub text: &'s str,
    pub span: Span,
}

impl<'s> Token<'s> {
    /// The text, with each operator in its one main spelling.
    pub fn plain(&self) -> &'s str {
        match self.text {
            "!" | "~" | "¬" => "not",
            "&" | "&&" | "/\\" | "∧" => "and",
            "|" | "||" | "\\/" | "∨" => "or",
            "=>" | "→" => "->",
            "<=>" | "↔" => "<->",
            "=" => "==",
            "=/=" | "≠" => "!=",
            "≤" => "<=",
            "≥" => ">=",
            "□" => "[]",
            "◇" => "<>",
            text => text,
        }
    }
}

/// The tokens in a span of a file's text; the last is [`Kind::End`].
pub fn tokens<'s>(text: &'s str, whole: Span, names: &Names) -> Result<Vec<Token<'s>>> {
    let (mut tokens, mut at) = (Vec::new(), whole.start);
    while let Some((kind, range)) = Kind::lexer(&text[at..whole.end]).spanned().next() {
        let start = at + range.start;
        let rest = &text[start..whole.end];
        let span = |length: usize| Span { start, end: start + length, ..whole };
        let symbol = LONG_SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol));
        let (kind, length) = match (symbol, kind) {
            (Some(symbol), _) => (Kind::Symbol, symbol.len()),
            (_, Ok(kind @ (Kind::Word | Kind::Number))) => {
                match longer_name(rest, range.len(), names) {
                    Some(name) if is_difference(name, names) => {
                        return Err(ambiguous(name, span(name.len())));
                    }
                    Some(name) => (Kind::Word, name.len()),
                    None => (kind, range.len()),
                }
            }
            (_, Ok(kind)) => (kind, range.len()),
            (_, Err(())) => return Err(stray(rest, span(0))),
        };
        tokens.push(Token { kind, text: &rest[..length], span: span(length) });
        at = start + length;
    }
    tokens.push(Token { kind: Kind::End, text: "", span: Span { start: at, end: at, ..whole } });
    Ok(tokens)
}

/// The longest name of the model that `rest` starts with, if it has more than `length` bytes.
fn longer_name<'s>(rest: &'s str, length: usize, names: &Names) -> Option<&'s str> {
    let is_letter = |c: char| c.is_alphanumeric() || "_'".contains(c);
    let run = rest.char_indices().take(MAX_BARE_NAME);
    let run = run.take_while(|&(_, c)| is_letter(c) || "-.:,()[]$@?".contains(c));
    let ends = run.map(|(at, c)| at + c.len_utf8());
    let ends = ends.filter(|&end| end > length && !rest[end..].starts_with(is_letter));
    // A rule's name is only ever refused, so it must not hide a term that starts like it.
    let first = &rest[..length];
    let starts_term = names.knows(first)
        || names.is_number(first)
        || first.starts_with(char::is_numeric)
        || rest[length..].starts_with(['(', '[']);
    let is_name = |name: &&str| names.knows(name) || !starts_term && names.is_rule(name);
    ends.map(|end| &rest[..end]).filter(is_name).last()
}

fn is_difference(name: &str, names: &Names) -> bool {
    name.contains('-')
        && names.is_number(name)
        && name.split('-').all(|part| part.parse::<u64>().is_ok() || names.is_number(part))
}

fn ambiguous(name: &str, span: Span) -> Error {
    Error::at(span, format!("`{name}` could be a name or a difference"))
        .help(format!("write `\"{name}\"` or `{}`", name.replace('-', " - ")))
}
