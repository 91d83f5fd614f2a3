//! The values that an integer term takes in some states.

use serde::{Deserialize, Serialize};

use crate::{Expr, Fault, Interpreter, State, Value};

/// The extremes of an integer term over some states.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ValueRange {
    /// `None` until it has had a value.
    pub least: Option<i64>,
    /// `None` until it has had a value.
    pub greatest: Option<i64>,
    /// Whether some state gives it no value.
    pub has_undefined: bool,
}

impl ValueRange {
    /// Adds what the term is in one state; `None` is undefined.
    pub fn add(&mut self, value: Option<i64>) {
        self.merge(Self { least: value, greatest: value, has_undefined: value.is_none() });
    }

    /// Adds the values in other states.
    pub fn merge(&mut self, other: Self) {
        self.least = self.least.into_iter().chain(other.least).min();
        self.greatest = self.greatest.max(other.greatest);
        self.has_undefined |= other.has_undefined;
    }
}

impl Interpreter<'_> {
    /// The value of an integer term over [`NET`](crate::NET) and [`MARKING`](crate::MARKING);
    /// `None` if it is undefined. A real term gives its [rank](crate::Real::rank), if it is finite.
    pub fn number(&self, state: &State, term: &Expr) -> Result<Option<i64>, Fault> {
        Ok(match self.eval_in(state, term, [])? {
            Value::Int(number) => Some(number),
            Value::Real(number) if number.get().is_finite() => Some(number.rank()),
            _ => None,
        })
    }
}
