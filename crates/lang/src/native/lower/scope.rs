//! What is known while one rule, case or constant is lowered.

use rewnet_model::{Condition, Count, Expr, FunctionId, Op, Priority, Slot, Sort, Value};
use rustc_hash::FxHashMap;

use super::edit::Current;
use super::functions::Functions;
use super::names::Names;
use crate::error::{Error, Result, nearest};
use crate::native::terms;
use crate::source::Span;

#[derive(Clone, Copy)]
pub struct Variable {
    pub slot: Slot,
    pub sort: Sort,
    /// Whether the rule's own pattern binds it, ahead of every condition.
    pub in_head: bool,
}

/// What a number is for, which sets its range.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Count,
    Capacity,
    Index,
    Priority,
}

impl Role {
    pub fn check(self, number: i64, span: Span) -> Result<()> {
        let (what, least, most) = match self {
            Self::Count => ("a count", 0, Count::MAX),
            Self::Capacity => ("a capacity", 1, Count::MAX),
            Self::Priority => ("a priority", 0, Priority::MAX),
            Self::Index => ("an index", 0, u32::MAX - 1),
        };
        let problem = match number {
            ..0 => "cannot be negative".to_owned(),
            _ if number < least => format!("is at least {least}"),
            _ if number > most.into() => format!("is at most {most}"),
            _ => return Ok(()),
        };
        let error = Error::at(span, format!("{what} {problem}, but this is {number}"));
        Err(error.help(match self {
            Self::Capacity if number == 0 => "a place with no `capacity` has no bound".to_owned(),
            Self::Index if number < 0 => "step back round a ring with `(i + N - 1) % N`".to_owned(),
            _ => format!("keep it between {least} and {most}"),
        }))
    }
}

/// A term without variables, to be looked at once the whole model can be evaluated.
pub enum Check {
    Range(Role, Expr, Span),
    /// A transition and its arcs, which the normal form may drop.
    Kept(Expr, Expr, Span),
}

pub struct Scope<'a> {
    pub names: &'a Names<'a>,
    pub functions: &'a Functions<'a>,
    /// The variables of the loops being unrolled, from the outermost, with their values.
    pub counters: Vec<(String, i64)>,
    /// The name of each variable, by slot.
    pub slots: Vec<String>,
    pub bound: FxHashMap<String, Variable>,
    pub conditions: Vec<Condition>,
    /// The state that a rule is editing. Only a rule without `on` has one.
    pub current: Option<Current>,
    /// Whether the pattern being lowered is part of the rule's own.
    pub in_head: bool,
    /// Collected only where the term is sure to be evaluated.
    pub checks: Option<Vec<Check>>,
    /// The parameter being defined, which may read only earlier ones.
    pub param: Option<FunctionId>,
}

impl<'a> Scope<'a> {
    pub fn new(functions: &'a Functions<'a>) -> Self {
        Self {
            names: functions.names,
            functions,
            counters: Vec::new(),
            slots: Vec::new(),
            bound: FxHashMap::default(),
            conditions: Vec::new(),
            current: None,
            in_head: false,
            checks: None,
            param: None,
        }
    }

    /// A variable that the text does not name.
    pub fn fresh(&mut self) -> Slot {
        self.slots.push(String::new());
        self.slots.len() - 1
    }

    pub fn variable(&self, name: &str, span: Span) -> Result<Variable> {
        self.bound.get(name).copied().ok_or_else(|| {
            let error = Error::at(span, format!("the variable `?{name}` is not bound"));
            match nearest(name, self.bound.keys().map(String::as_str)) {
                Some(near) => error.suggest(Some(&format!("?{near}"))),
                None => error.help("a `match`, `let` or `case` must bind it first"),
            }
        })
    }

    /// Adds a condition; one for each part of a conjunction, so that they can be decided apart.
    pub fn require(&mut self, test: Expr) {
        match test {
            Expr::Op(Op::AndThen, parts) => parts.into_iter().for_each(|part| self.require(part)),
            test => self.conditions.push(Condition::Test(test)),
        }
    }
}

pub fn empty_bag() -> Expr {
    Expr::Value(Value::Bag(Default::default()))
}

pub fn empty_net() -> Expr {
    Expr::Value(Value::Net(rewnet_model::Net::empty()))
}

pub fn mismatch(span: Span, want: Sort, found: Sort) -> Error {
    let error = terms::mismatch(span, want, found);
    match (want.widest(), found.widest()) {
        (Sort::Int, Sort::Place) => {
            error.help_instead("a place stands for its count only in a rule without `on`")
        }
        (Sort::Int, Sort::Net) => error.help_instead("`with` comes between a net and its tokens"),
        (Sort::Net, Sort::Bag | Sort::Place) => {
            error.help("`add` takes transitions; to add tokens, write `put`")
        }
        _ => error,
    }
}
