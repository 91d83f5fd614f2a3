//! Predicates, temporal formulas and states, read against a model from any of the readers.

mod advice;
pub mod contest;
mod label;
mod lex;
mod logic;
mod names;
mod parse;
mod resolve;
mod salvage;
mod term;
mod unroll;

use std::cell::RefCell;

use rewnet_model::{Claim, Expr, Formula, Op, Sort, State, Value};

use crate::error::{Error, Result, nearest};
use crate::native::budget::Budget;
use crate::native::terms::{past_limit, remedy};
use crate::source::{Sources, Span};
use crate::{Loaded, show};
use names::Names;
use parse::Parser;

/// Which temporal operators a formula may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Logic {
    /// None.
    Predicate,
    /// Each stands right under `A` or `E`.
    Ctl,
    /// Any but `A` and `E`.
    Ltl,
}

/// Reads a formula on a model. Messages call the text `name`.
pub fn formula(loaded: &Loaded, name: &str, text: &str, logic: Logic) -> Result<Formula, Error> {
    read(loaded, name, text, Subject::Argument, |reader, parser| reader.whole(parser, logic))
}

/// Reads `MARKING`, which is in the first net, or `NET with MARKING`. Messages call the text `name`.
pub fn state(loaded: &Loaded, name: &str, text: &str) -> Result<State, Error> {
    read(loaded, name, text, Subject::State, |reader, parser| reader.state(parser))
}

fn read<T>(
    loaded: &Loaded,
    name: &str,
    text: &str,
    subject: Subject,
    work: impl FnOnce(&Reader, Parser) -> Result<T>,
) -> Result<T> {
    let mut sources = Sources::default();
    let file = sources.add(name, text);
    let span = Span { file, start: 0, end: sources.text(file).len() };
    let reader = Reader::new(loaded, subject);
    reader.read(&sources, span, work).map_err(|error| error.quote(&sources))
}

/// Reads what follows the `:` of each `property` in a file.
pub(crate) fn claims(loaded: &Loaded, sources: &Sources, spans: &[Span]) -> Result<Vec<Claim>> {
    if spans.is_empty() {
        return Ok(Vec::new());
    }
    let reader = Reader::new(loaded, Subject::Property);
    spans.iter().map(|&span| reader.read(sources, span, Reader::claim)).collect()
}

/// What a text is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Subject {
    /// A formula that is given by itself.
    Argument,
    /// A formula in a model's file.
    Property,
    /// A state, whose terms have no state to look at.
    State,
}

/// Turns trees into formulas and terms.
struct Reader<'a> {
    loaded: &'a Loaded,
    names: Names<'a>,
    subject: Subject,
    /// The values of the variables of the loops being unrolled, from the outermost.
    counters: RefCell<Vec<i64>>,
    budget: Budget,
}

impl<'a> Reader<'a> {
    fn new(loaded: &'a Loaded, subject: Subject) -> Self {
        let (counters, budget) = Default::default();
        Self { loaded, names: Names::of(loaded), subject, counters, budget }
    }

    /// What `work` makes of the text in a span.
    fn read<T>(
        &self,
        sources: &Sources,
        span: Span,
        work: impl FnOnce(&Self, Parser) -> Result<T>,
    ) -> Result<T> {
        let found = Parser::new(sources, span, &self.names).and_then(|parser| work(self, parser));
        found.map_err(|error| self.advise(error, sources.text(span.file), span))
    }

    fn claim(&self, mut parser: Parser) -> Result<Claim> {
        const KINDS: [&str; 5] = ["deadlock_free", "home", "invariant", "ctl", "ltl"];
        let alone = |error: Error| error.help("this kind of property takes no formula");
        Ok(match KINDS.into_iter().find(|kind| parser.eat(kind)) {
            Some("deadlock_free") => {
                parser.end().map_err(alone).map(|()| Claim::deadlock_free())?
            }
            Some("home") => {
                parser.end().map_err(alone).map(|()| Claim::home(&self.loaded.first))?
            }
            Some("invariant") => Claim::Ctl(self.whole(parser, Logic::Predicate)?.always()),
            Some("ctl") => Claim::Ctl(self.whole(parser, Logic::Ctl)?),
            Some(_) => Claim::Ltl(self.whole(parser, Logic::Ltl)?),
            None => {
                return Err((parser.expected("a kind of property"))
                    .suggest(nearest(parser.peek().text, KINDS))
                    .help(format!("write one of: {}", KINDS.join(", ")))
                    .help("the kind comes before a formula, as in `ctl AG a <= 1`"));
            }
        })
    }

    fn state(&self, parser: Parser) -> Result<State> {
        let (net, marking) = parser.state()?;
        let parts = [
            match &net {
                Some(net) => self.term(net, Sort::Net)?,
                None => Expr::Value(Value::Net(self.loaded.first.net.clone())),
            },
            self.term(&marking, Sort::Bag)?,
        ];
        let span = net.map_or(marking.span, |net| net.span.to(marking.span));
        self.eval(&Expr::Op(Op::State, parts.into()), span)?.into_state().map_err(|cause| {
            let why = show::ill_defined(&self.loaded.model, &cause);
            Error::at(span, format!("this is no state: {why}")).help(remedy(&cause))
        })
    }

    /// The value of a term without variables.
    fn eval(&self, term: &Expr, span: Span) -> Result<Value> {
        self.budget.eval(&self.loaded.model, term).map_err(|fault| past_limit(&fault, span))
    }
}
