//! Maude's tokens: whatever stands between blanks and the characters `( ) [ ] { } ,`.

use std::rc::Rc;

use super::MAX_NESTING;
use crate::error::{Error, Result};
use crate::source::{FileId, Span};

#[derive(Clone, Debug)]
pub struct Token {
    pub text: Rc<str>,
    pub span: Span,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }

    /// What is left of a token that holds a final dot.
    pub fn without_dot(&self) -> Option<Self> {
        let text = self.text.strip_suffix('.').filter(|text| !text.is_empty())?;
        Some(Self { text: text.into(), span: self.span })
    }

    /// One for an opening bracket, minus one for a closing one.
    pub fn nesting(&self) -> isize {
        match &*self.text {
            "(" | "[" | "{" => 1,
            ")" | "]" | "}" => -1,
            _ => 0,
        }
    }
}

/// The span of some tokens, of which there is at least one.
pub fn span_of(tokens: &[Token]) -> Span {
    let (first, last) = (tokens[0].span, tokens[tokens.len() - 1].span);
    if first.file == last.file && first.start <= last.start { first.to(last) } else { first }
}

/// The tokens' texts, with nothing between them.
pub fn joined(tokens: &[Token]) -> String {
    tokens.iter().map(|token| &*token.text).collect()
}

/// The tokens as they were typed, on one line and without comments.
pub fn spelt(tokens: &[Token]) -> String {
    let mut text = String::new();
    for (at, token) in tokens.iter().enumerate() {
        if at > 0 && tokens[at - 1].span.end != token.span.start {
            text.push(' ');
        }
        text.push_str(&token.text);
    }
    text
}

/// The positions of the tokens that no bracket encloses.
pub fn outermost(tokens: &[Token]) -> impl Iterator<Item = usize> + '_ {
    let mut depth = 0;
    (0..tokens.len()).filter(move |&at| {
        let before = depth;
        depth += tokens[at].nesting();
        before.min(depth) <= 0
    })
}

/// The position of the first `text` that no bracket encloses.
pub fn find(tokens: &[Token], text: &str) -> Option<usize> {
    outermost(tokens).find(|&at| tokens[at].is(text))
}

/// The parts between each `separator` that no bracket encloses.
pub fn split<'a>(tokens: &'a [Token], separator: &str) -> Vec<&'a [Token]> {
    let (mut parts, mut from) = (Vec::new(), 0);
    for at in outermost(tokens).filter(|&at| tokens[at].is(separator)) {
        parts.push(&tokens[from..at]);
        from = at + 1;
    }
    parts.push(&tokens[from..]);
    parts
}

/// The position of the bracket that closes the one at `open`.
pub fn closing(tokens: &[Token], open: usize) -> Option<usize> {
    let mut depth = 0;
    // Giving up keeps a run of brackets that never close from taking quadratic time.
    let end = tokens[open..].iter().position(|token| {
        depth += token.nesting();
        depth <= 0 || depth > MAX_NESTING as isize
    })?;
    (end > 0 && depth == 0).then_some(open + end)
}

/// The tokens of a text of our own, all blamed on `span`.
pub fn quoted(text: &str, span: Span) -> Vec<Token> {
    let mut lexer = Lexer::new(span.file, text);
    std::iter::from_fn(|| lexer.token().ok()?).map(|token| Token { span, ..token }).collect()
}

pub fn is_special(c: char) -> bool {
    matches!(c, '(' | ')' | '[' | ']' | '{' | '}' | ',')
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || c.is_control()
}

#[derive(Clone)]
pub struct Lexer<'a> {
    file: FileId,
    text: &'a str,
    at: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(file: FileId, text: &'a str) -> Self {
        Self { file, text, at: 0 }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn span(&self, length: usize) -> Span {
        Span { file: self.file, start: self.at, end: self.at + length }
    }

    /// Takes what is left of the line.
    pub fn line(&mut self) -> &'a str {
        let line = self.rest().split('\n').next().unwrap_or_default();
        self.at += line.len();
        line
    }

    /// Whether nothing but a comment is left on the line.
    pub fn ends_line(&self) -> bool {
        let rest = self.rest().trim_start_matches(|c| c != '\n' && is_blank(c));
        rest.is_empty() || ["\n", "***", "---"].iter().any(|end| rest.starts_with(end))
    }

    pub fn peek(&self) -> Result<Option<Token>> {
        self.clone().token()
    }

    pub fn token(&mut self) -> Result<Option<Token>> {
        self.skip_blanks()?;
        let rest = self.rest();
        let Some(first) = rest.chars().next() else { return Ok(None) };
        let length = if is_special(first) { 1 } else { self.word()? };
        let token = Token { text: rest[..length].into(), span: self.span(length) };
        if token.text.contains(char::REPLACEMENT_CHARACTER) && first != '"' {
            return Err(
                Error::at(token.span, "this word is not UTF-8").help("save the file as UTF-8")
            );
        }
        self.at += length;
        Ok(Some(token))
    }

    fn word(&self) -> Result<usize> {
        let mut chars = self.rest().char_indices().peekable();
        while let Some((at, c)) = chars.next() {
            match c {
                '`' => drop(chars.next_if(|&(_, next)| is_special(next))),
                '"' => loop {
                    match chars.next() {
                        Some((_, '"')) => break,
                        Some((_, '\\')) => drop(chars.next()),
                        Some((_, '\n')) | None => {
                            return Err(Error::at(self.span(at + 1), "this string never ends")
                                .help("close it with `\"` on its line"));
                        }
                        Some(_) => {}
                    }
                },
                _ if is_blank(c) || is_special(c) => return Ok(at),
                _ => {}
            }
        }
        Ok(self.rest().len())
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            self.at = self.text.len() - self.rest().trim_start_matches(is_blank).len();
            let rest = self.rest();
            let Some(comment) = rest.strip_prefix("***").or(rest.strip_prefix("---")) else {
                return Ok(());
            };
            if !comment.trim_start_matches([' ', '\t']).starts_with('(') {
                self.line();
                continue;
            }
            let (mut depth, mut escaped) = (0, false);
            let end = comment.find(|c| {
                if !std::mem::replace(&mut escaped, c == '`') {
                    depth += i32::from(c == '(') - i32::from(c == ')');
                }
                c == ')' && depth == 0
            });
            let unclosed = || {
                Error::at(self.span(3), "this comment never ends")
                    .help("a comment that starts with `(` runs to the matching `)`")
            };
            self.at += 3 + end.ok_or_else(unclosed)? + 1;
        }
    }
}
