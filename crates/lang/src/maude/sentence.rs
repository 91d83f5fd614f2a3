//! The parts of an equation or a rule: label, sides, condition and attributes.

use rewnet_model::Sort;

use super::lex::{self, Token};
use super::parse::Grammar;
use super::term::{Fragment, Sentence};
use super::unit::Statement;
use crate::error::{Error, Result};
use crate::source::Span;
use crate::words::is_among;

const ATTRIBUTES: &str = "owise otherwise nonexec label metadata print variant narrowing";
/// The most parts that a condition may have.
const MAX_FRAGMENTS: usize = 1000;

/// An equation or a rule whose terms are still tokens.
#[derive(Clone, Debug)]
pub struct Outline {
    /// Its module, among those of the model.
    pub unit: usize,
    pub span: Span,
    pub label: Option<String>,
    pub metadata: Option<String>,
    pub is_otherwise: bool,
    pub is_executable: bool,
    pub left: Vec<Token>,
    pub sign: Token,
    pub right: Vec<Token>,
    pub condition: Option<Vec<Token>>,
}

impl Outline {
    pub fn new(unit: usize, statement: &Statement) -> Result<Self> {
        let (keyword, mut tokens) = (&statement.keyword, &statement.tokens[..]);
        let (mut label, mut attributes) = (None, &tokens[..0]);
        if let [open, name, close, colon, rest @ ..] = tokens
            && open.is("[")
            && close.is("]")
            && colon.is(":")
        {
            (label, tokens) = (Some(name.text.to_string()), rest);
        }
        if let [.., open, close] = lex::outermost(tokens).collect::<Vec<_>>()[..]
            && tokens[open].is("[")
            && tokens[close].is("]")
            && is_among(ATTRIBUTES, &tokens[open + 1].text)
        {
            (tokens, attributes) = (&tokens[..open], &tokens[open + 1..close]);
        }
        let has = |word| attributes.iter().any(|token| token.is(word));
        let value = |word| {
            let pair = attributes.windows(2).find(|pair| pair[0].is(word))?;
            Some(pair[1].text.trim_matches('"').to_owned())
        };
        let sign = if statement.is("rl crl") { "=>" } else { "=" };
        let sign = lex::find(tokens, sign).ok_or_else(|| no_sign(keyword, tokens, sign))?;
        let (mut right, mut condition) = (&tokens[sign + 1..], None);
        match (condition_start(right), statement.is("ceq cq crl")) {
            (Some(at), true) => (right, condition) = (&right[..at], Some(right[at + 1..].to_vec())),
            (None, true) => {
                let plain = if statement.is("crl") { "rl" } else { "eq" };
                let error =
                    Error::at(keyword.span, format!("expected `if` in this `{}`", keyword.text));
                return Err(error.help(format!("add a condition, or write `{plain}`")));
            }
            (Some(at), false) => {
                let message = format!("a condition needs `c{}`", keyword.text);
                return Err(Error::at(right[at].span, message).help(format!(
                    "write `c{0}` in place of `{0}`, or close this `if` with `fi`",
                    keyword.text
                )));
            }
            (None, false) => {}
        }
        Ok(Self {
            unit,
            span: keyword.span,
            label: label.or(value("label")),
            metadata: value("metadata"),
            is_otherwise: has("owise") || has("otherwise"),
            is_executable: !has("nonexec"),
            left: tokens[..sign].to_vec(),
            sign: tokens[sign].clone(),
            right: right.to_vec(),
            condition,
        })
    }

    pub fn parse(&self, grammar: Grammar) -> Result<Sentence> {
        let sides = grammar.pair(&self.left, &self.sign, &self.right);
        let (left, right) = sides.map_err(|error| self.or_bad_label(error))?;
        let conditions = self.condition.as_ref().map(|tokens| grammar.condition(tokens, self.span));
        Ok(Sentence { left, right, conditions: conditions.transpose()?.unwrap_or_default() })
    }

    fn or_bad_label(&self, error: Error) -> Error {
        let (name, written) = match &self.left[..] {
            [open, name, close, _, ..] if open.is("[") && close.is("]") => (name, &self.left[..3]),
            [name, colon, ..] if colon.is(":") => (name, &self.left[..2]),
            _ => return error,
        };
        Error::at(lex::span_of(written), "this label is incomplete")
            .help(format!("write `[{}] :`, with a blank after the colon", name.text))
    }
}

fn no_sign(keyword: &Token, tokens: &[Token], sign: &str) -> Error {
    let is_like =
        |token: &&Token| token.text.contains(sign) || is_among("= => -> --> ⇒ →", &token.text);
    let like = lex::outermost(tokens).map(|at| &tokens[at]).find(is_like);
    Error::at(like.unwrap_or(keyword).span, format!("expected `{sign}` in this `{}`", keyword.text))
        .help(format!("write `{sign}` between its two sides, with a blank before and after"))
}

/// The position of the `if` that no `fi` closes.
fn condition_start(tokens: &[Token]) -> Option<usize> {
    let mut open = Vec::new();
    for at in lex::outermost(tokens) {
        if tokens[at].is("if") {
            open.push(at);
        } else if tokens[at].is("fi") {
            open.pop();
        }
    }
    open.first().copied()
}

impl Grammar<'_> {
    /// The parts of what follows `if` or `such that`.
    pub fn condition(self, tokens: &[Token], before: Span) -> Result<Vec<Fragment>> {
        let parts = lex::split(tokens, "/\\");
        if parts.len() > MAX_FRAGMENTS {
            let message = format!("this condition has more than {MAX_FRAGMENTS} parts");
            return Err(Error::at(before, message).help("join tests with `and`"));
        }
        parts.into_iter().map(|part| self.fragment(part, before)).collect()
    }

    fn fragment(self, tokens: &[Token], before: Span) -> Result<Fragment> {
        let sign = lex::outermost(tokens).find(|&at| is_among("= := => :", &tokens[at].text));
        let Some(at) = sign else {
            return self.term(tokens, self.signature.kind(Sort::Bool), before).map(Fragment::True);
        };
        let (left, sign, right) = (&tokens[..at], &tokens[at], &tokens[at + 1..]);
        match &*sign.text {
            "=" => self.pair(left, sign, right).map(|(left, right)| Fragment::Equal(left, right)),
            ":=" => self.pair(left, sign, right).map(|(left, right)| Fragment::Match(left, right)),
            "=>" => Err(Error::at(sign.span, "a rewrite condition is not supported")
                .help("test the state with `enabled`, `dead` or `:=`; to compare, write `>=`")),
            _ => {
                let name = lex::joined(right);
                let unknown = || self.signature.no_sort(&name, sign.span);
                let sort = self.signature.type_named(&name).ok_or_else(unknown)?;
                Ok(Fragment::HasType(self.term(left, sort.kind, sign.span)?, sort))
            }
        }
    }
}
