//! Tells temporal operators from names. They are no keywords, as a place may be called `F`.

use super::{Mode, Parser};
use crate::syntax::dialect::Dialect;
use crate::syntax::lex::{Kind, Token};
use crate::syntax::tree::Form;

const OPERATORS_ON_NUMBERS: [&str; 12] =
    ["==", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/", "%", "^"];

impl<'s> Parser<'s> {
    /// Reads `U` or `R`.
    pub(super) fn temporal_infix(&mut self) -> Option<Form> {
        let (_, letter) = [("U", 'U'), ("R", 'R')].into_iter().find(|(word, _)| self.eat(word))?;
        Some(Form::Temporal(letter, self.previous().span))
    }

    /// The letters of the next token, if it is an operator such as `F`, `AG` or `[]`.
    pub(super) fn temporal_prefix(&self) -> Option<&'s str> {
        let Dialect::Formula(names) = self.dialect else { return None };
        let (token, next) = (self.peek(), self.ahead(1));
        let letters = match token.operator() {
            "[]" => return Some("G"),
            "<>" => return Some("F"),
            letters => letters,
        };
        let is_temporal = token.kind == Kind::Word && letters.chars().all(|c| "AEXFG".contains(c));
        if !is_temporal || !matches!(self.mode, Mode::Temporal | Mode::Path) {
            return None;
        }
        let is_operator = match next.text {
            "(" | "[" if token.span.end == next.span.start && names.takes_arguments(letters) => {
                !names.is_function(letters) && !self.is_number_after_brackets()
            }
            "[" => letters.ends_with(['A', 'E']),
            "-" | "" => !self.is_known(letters),
            "U" | "R" => !self.is_known(letters) || names.knows(next.text),
            _ => self.starts_term(1),
        };
        is_operator.then_some(letters)
    }

    /// Whether the brackets after the next token are followed by an operator on numbers.
    fn is_number_after_brackets(&self) -> bool {
        let mut open = 0;
        let mut from_closing = self.tokens[self.at + 1..].iter().skip_while(|token| {
            open += i64::from(["(", "["].contains(&token.text));
            open -= i64::from([")", "]"].contains(&token.text));
            open > 0
        });
        OPERATORS_ON_NUMBERS.contains(&from_closing.nth(1).map_or("", Token::operator))
    }
}
