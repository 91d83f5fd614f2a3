//! Text to tokens. A line break is a token only where it can end something.

use logos::Logos;

use crate::error::{Error, Result};
use crate::source::{FileId, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\p{White_Space}\u{feff}--\n]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
pub enum Kind {
    #[regex(r"[\p{XID_Start}_][\p{XID_Continue}']*")]
    Word,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Quoted,
    #[regex(r"\?[\p{XID_Start}_][\p{XID_Continue}']*")]
    #[regex(r#"\?"([^"\\\n]|\\[^\n])*""#)]
    Variable,
    #[regex(r"[0-9]+(_[0-9]+)*")]
    Number,
    #[regex(r"\.\.\.|->|=>|[=!<>]=|[-+*/%^<>=:,()\[\]{}]")]
    Symbol,
    #[regex(r"[\n;]")]
    Break,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'s> {
    pub kind: Kind,
    /// As written, so that a quoted name or a variable never equals a keyword.
    pub text: &'s str,
    pub span: Span,
}

/// The tokens of a file; the last is [`Kind::End`].
pub fn tokens(file: FileId, text: &str) -> Result<Vec<Token<'_>>> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut open = Vec::new();
    for (kind, range) in Kind::lexer(text).spanned() {
        let span = Span { file, start: range.start, end: range.end };
        let Ok(kind) = kind else { return Err(stray(text, span)) };
        let token = Token { kind, text: &text[range], span };
        let last = tokens.last();
        match token.text {
            "(" | "[" | "{" => open.push(token.text),
            ")" | "]" | "}" => drop(open.pop()),
            "\n" if matches!(open.last(), Some(&"(" | &"[")) => continue,
            "\n" if last.is_none_or(|last| last.kind == Kind::Break || goes_on(last)) => continue,
            _ if joins(&token) && last.is_some_and(|last| last.text == "\n") => drop(tokens.pop()),
            _ => {}
        }
        tokens.push(token);
    }
    let end = tokens.iter().rfind(|token| token.text != "\n").map_or(0, |token| token.span.end);
    tokens.push(Token { kind: Kind::End, text: "", span: Span { file, start: end, end } });
    Ok(tokens)
}

/// Whether a line that ends in this token goes on in the next.
fn goes_on(token: &Token) -> bool {
    let symbols = ["-", "*", "/", "%", "^", ",", "=", "==", "!=", "<", "<=", ">", ">="];
    // After `->` the author may have meant an empty side, and is better told so on that line.
    symbols.contains(&token.text) || joins(token) && token.text != "->"
}

/// Whether a line that starts with this token belongs to the one before.
fn joins(token: &Token) -> bool {
    ["+", "->", "=>", "and", "or", "then", "else", "with", "unless", "reads", "resets"]
        .contains(&token.text)
}

fn stray(text: &str, span: Span) -> Error {
    let rest = &text[span.start..];
    let character = rest.chars().next().unwrap_or_default();
    let span = Span { end: span.start + character.len_utf8(), ..span };
    let help = match character {
        '"' => return Error::at(span, "this quoted name does not end on its line"),
        '?' => "a variable is `?` and a name, with no space between",
        '&' => "write `and`",
        '|' => "write `or`",
        '!' | '~' | '¬' => "write `not`, or `!=`",
        '→' | '⟶' => "write `->`",
        '–' | '—' | '−' => "write `-`",
        '…' => "write `...`",
        '.' => "numbers are whole, and two tokens in `a` are written `2 a`",
        '\'' | '‘' | '’' | '“' | '”' => "names are quoted with `\"`",
        _ => "put a name with such characters in quotes: `\"like this\"`",
    };
    let shown = match character {
        '\'' | '\\' => character.to_string(),
        _ => character.escape_debug().to_string(),
    };
    Error::at(span, format!("unexpected character `{shown}`")).help(help)
}
