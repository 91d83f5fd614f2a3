//! The tokens of an expression or of a class's definition.

use crate::error::{Error, Result};
use crate::xml::excerpt;

/// The signs of more than one character. Each comes before its own beginnings.
const SIGNS: [&str; 11] = ["<->", "->", "<=", ">=", "==", "!=", "&&", "||", "++", "--", ".."];

pub struct Tokens<'a> {
    next: &'a str,
    /// From the next token on.
    rest: &'a str,
}

pub fn is_name(token: &str) -> bool {
    token.starts_with(|first: char| first.is_alphabetic() || first == '_')
}

pub fn is_number(token: &str) -> bool {
    token.strip_prefix('.').unwrap_or(token).starts_with(|first: char| first.is_ascii_digit())
}

/// Where the digits from `start` end.
fn after_digits(text: &str, start: usize) -> usize {
    start + text[start..].bytes().take_while(u8::is_ascii_digit).count()
}

fn number_length(text: &str) -> usize {
    let extend = |end: usize, marks: &[&str]| {
        let mark = marks.iter().find(|mark| text[end..].starts_with(**mark));
        let digits = mark.map(|mark| end + mark.len()..after_digits(text, end + mark.len()));
        digits.filter(|digits| !digits.is_empty()).map_or(end, |digits| digits.end)
    };
    extend(extend(after_digits(text, 0), &["."]), &["e+", "e-", "e", "E+", "E-", "E"])
}

fn token_length(text: &str) -> usize {
    if is_name(text) {
        text.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(text.len())
    } else if is_number(text) {
        number_length(text)
    } else {
        let sign = SIGNS.iter().find(|sign| text.starts_with(**sign));
        sign.map_or_else(|| text.chars().next().map_or(0, char::len_utf8), |sign| sign.len())
    }
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        let rest = text.trim_start();
        Self { next: &rest[..token_length(rest)], rest }
    }

    /// Empty at the end.
    pub fn peek(&self) -> &'a str {
        self.next
    }

    pub fn take(&mut self) -> &'a str {
        std::mem::replace(self, Self::new(&self.rest[self.next.len()..])).next
    }

    pub fn eat(&mut self, token: &str) -> bool {
        self.next == token && self.take() == token
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected()) }
    }

    pub fn name(&mut self) -> Result<&'a str> {
        if is_name(self.next) { Ok(self.take()) } else { Err(self.unexpected()) }
    }

    pub fn end(&mut self) -> Result<()> {
        self.expect("")
    }

    pub fn unexpected(&self) -> Error {
        Error::new(match self.rest {
            "" => "it ends too early".to_owned(),
            rest => format!("`{}` is not expected", excerpt(rest)),
        })
    }
}
