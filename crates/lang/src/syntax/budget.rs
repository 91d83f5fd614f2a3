//! How much work the reading of one model or formula may take. A few lines can ask for any amount.

use std::cell::Cell;

use rewnet_model::{Expr, Fault, Interpreter, Model, Value};

use crate::error::{Error, Result};
use crate::source::Span;

/// The most values that the variables of all loops take together.
const MAX_VALUES: usize = 250_000;

/// The most terms that all loops unroll to.
const MAX_TERMS: usize = 10_000_000;

/// What has been spent so far.
#[derive(Default)]
pub struct Budget {
    values: Cell<usize>,
    terms: Cell<usize>,
    steps: Cell<u64>,
}

impl Budget {
    /// What `work` gives, at twice its cost in values and terms.
    pub fn twice<T>(&self, span: Span, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let (values, terms) = (self.values.get(), self.terms.get());
        let result = work()?;
        self.spend_values(self.values.get() - values, span)?;
        self.spend_terms(self.terms.get() - terms, span).map(|()| result)
    }

    pub fn spend_values(&self, values: usize, span: Span) -> Result<()> {
        self.values.set(self.values.get().saturating_add(values));
        if self.values.get() <= MAX_VALUES {
            return Ok(());
        }
        Err(Error::at(span, format!("the loops run through more than {MAX_VALUES} values in all"))
            .help("narrow the ranges: a value counts even if a filter leaves it out"))
    }

    pub fn spend_terms(&self, terms: usize, span: Span) -> Result<()> {
        self.terms.set(self.terms.get() + terms);
        if self.terms.get() <= MAX_TERMS {
            return Ok(());
        }
        Err(Error::at(span, format!("the loops unroll to more than {MAX_TERMS} terms in all"))
            .help("name what is the same in each round with `def`"))
    }

    /// The value of a term without variables.
    pub fn eval(&self, model: &Model, term: &Expr) -> Result<Value, Fault> {
        let interpreter = Interpreter::reading(model, self.steps.get());
        let value = interpreter.eval(term, &[]);
        self.steps.set(interpreter.steps_of_reading());
        value
    }
}
