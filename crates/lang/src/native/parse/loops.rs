//! Loops. Their variables are told from other names here, where their reach is plain.

use super::Parser;
use crate::error::{Error, Result};
use crate::native::MAX_NESTING;
use crate::native::ast::{Form, Guard, Node, Word};
use crate::native::lex::Kind;
use crate::native::loops::{Binder, JOINS};
use crate::native::terms::too_deep;
use crate::native::words;

impl Parser<'_> {
    /// Reads `for`, if a loop follows; elsewhere it is a name.
    pub fn eat_for(&mut self) -> bool {
        (self.is_name(1) || self.ahead(1).kind == Kind::Variable) && self.eat("for")
    }

    /// A binder, and what `body` reads within the reach of its variables.
    pub fn looped<T>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(Box<Binder<Node>>, T)> {
        let outer = self.counters.len();
        let ranges = self.list(|parser| {
            if parser.peek().kind == Kind::Variable {
                let error = Error::at(parser.peek().span, "the variable of a loop has no `?`");
                return Err(error.help("only a condition of a rule is written `for ?i in 1..N`"));
            }
            let (name, bounds) = (parser.name()?, parser.range()?);
            if parser.counters.len() == MAX_NESTING {
                return Err(too_deep(name.span));
            }
            parser.counters.push(name.text.clone());
            Ok((name, bounds))
        })?;
        let filter = self.eat("if").then(|| self.term()).transpose()?;
        let body = rewnet_model::with_stack(|| body(self))?;
        self.counters.truncate(outer);
        Ok((Box::new(Binder { ranges, filter }), body))
    }

    /// `in FIRST..LAST`
    fn range(&mut self) -> Result<[Node; 2]> {
        let usage = |error: Error| {
            error.help("a range is written as in `i in 1..N`, and includes both ends")
        };
        self.expect("in").map_err(usage)?;
        let first = self.nested(Self::sum)?;
        self.expect("..").map_err(usage)?;
        Ok([first, self.nested(Self::sum)?])
    }

    /// What follows `for` in a condition: `?i in 1..N`, perhaps more of them, and a filter.
    pub fn choices(&mut self) -> Result<Guard> {
        let ranges = self.list(|parser| match parser.peek().kind {
            Kind::Variable => Ok((parser.primary()?, parser.range()?)),
            _ => Err(parser.expected("a variable, such as `?i`")),
        })?;
        let filter = self.eat("if").then(|| self.term()).transpose()?;
        if self.sees("{") {
            return Err(Error::at(self.peek().span, "the condition `for ?i` has no block")
                .help("it picks one value for the rest of the rule")
                .help("to repeat edits for all values, write `for i in 1..N { ... }`"));
        }
        self.has_choices = true;
        Ok(Guard::For(ranges, filter))
    }

    /// What follows the name of a call, if that is `sum(i in 1..N: TERM)` or its like.
    pub fn joined(&mut self, word: &Word) -> Result<Option<Node>> {
        let join = words::find(&JOINS, &word.text).filter(|_| !word.quoted && self.sees_binder());
        let Some(join) = join else { return Ok(None) };
        let open = self.next();
        let (binder, body) =
            self.looped(|parser| parser.expect(":").and_then(|()| parser.term()))?;
        self.close(open, ")")?;
        self.node(Form::Join(join, binder), word.span, vec![body]).map(Some)
    }

    /// Whether a binder follows the `(`. It may also be so many tokens in a place called `in`.
    fn sees_binder(&self) -> bool {
        if self.ahead(2).text != "in" || !self.is_name(1) && self.ahead(1).kind != Kind::Variable {
            return false;
        }
        let mut open = 0;
        let mut inside = self.tokens[self.at..].iter().map_while(|token| {
            open += i64::from(token.text == "(") - i64::from(token.text == ")");
            (open > 0).then_some((open, token.text))
        });
        inside.any(|(open, text)| open == 1 && ["..", "..."].contains(&text))
            || self.ahead(3).kind == Kind::Number
    }
}
