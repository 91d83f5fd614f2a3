//! Mixfix terms, read by the grammar of one module.

mod advice;
mod foreign;
mod forest;
mod parser;

use super::declare::Variables;
use super::lex::Token;
use super::signature::{ANY, Kind, Signature};
use super::term::Term;
use crate::error::{Error, Result};
use crate::source::Span;
use forest::{Found, Item};
use parser::Parser;

/// One way to read some tokens.
pub struct Reading {
    pub kind: Kind,
    /// An error if the tokens have several readings of this kind.
    pub term: Result<Term>,
}

/// The terms of one module.
#[derive(Clone, Copy)]
pub struct Grammar<'a> {
    pub signature: &'a Signature,
    pub variables: &'a Variables,
    /// How many modules it can see. A variable hides a constant of any later one.
    pub horizon: usize,
}

impl Grammar<'_> {
    /// The readings of the tokens, at most one of each kind and never none. A reading is an error
    /// if it is ambiguous. `before` is blamed if there are no tokens.
    pub fn readings(self, tokens: &[Token], before: Span) -> Result<Vec<Reading>> {
        if tokens.is_empty() {
            return Err(Error::at(before, "a term is missing here")
                .help("write one on each side of an arrow or `=`, and after `if` or `red`"));
        }
        let mut parser = Parser::new(self, tokens);
        let items = parser.terms(0, ANY)?;
        let Parser { mut forest, furthest, .. } = parser;
        let mut whole = Found::new();
        for &item in items.iter().filter(|item| item.end == tokens.len()) {
            forest.record(&mut whole, Item { precedence: 0, ..item });
        }
        if whole.is_empty() {
            return Err(self.no_parse(tokens, furthest, &forest.ending_at(furthest)));
        }
        let reading = |item: &Item| Reading { kind: item.kind, term: forest.tree(item.subterm, 0) };
        Ok(whole.values().map(reading).collect())
    }

    /// The term of this kind.
    pub fn term(self, tokens: &[Token], kind: Kind, before: Span) -> Result<Term> {
        let readings = self.readings(tokens, before)?;
        let other = readings[0].kind;
        let found = readings.into_iter().find(|reading| reading.kind == kind);
        found.ok_or_else(|| self.wrong_kind(tokens, kind, other))?.term
    }

    /// Two terms of one kind.
    pub fn pair(self, left: &[Token], sign: &Token, right: &[Token]) -> Result<(Term, Term)> {
        let mut lefts = self.readings(left, sign.span)?;
        if lefts.len() > 1 {
            let rights = self.readings(right, sign.span)?;
            lefts.retain(|left| rights.iter().any(|right| right.kind == left.kind));
        }
        let Ok([Reading { kind, term: left }]) = <[_; 1]>::try_from(lefts) else {
            let message = format!("the two sides of `{}` have no one sort in common", sign.text);
            return Err(
                Error::at(sign.span, message).help("say which sort is meant, as in `(TERM).Sort`")
            );
        };
        Ok((left?, self.term(right, kind, sign.span)?))
    }
}

pub fn is_number(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}
