//! Integer terms over the state, as numbers over the markings of one net.

use rewnet_model::{Expr, Interpreter, Model, Net, Value};

use crate::open::{Case, Evaluator, Open};
use crate::terms::{Cond, Num, Terms};

/// The value of an integer term. Its conditions exclude each other, and cover every marking.
#[derive(Clone, Debug)]
pub struct Piecewise<Condition, Number> {
    /// Some markings, each time with the value that it has there.
    pub pieces: Vec<(Condition, Number)>,
    /// The markings where it has none.
    pub undefined: Condition,
    /// The markings for which only the interpreter can tell.
    pub unknown: Condition,
}

impl<'b> Piecewise<Cond, Num<'b>> {
    /// The value of a term over [`NET`](rewnet_model::NET) and [`MARKING`](rewnet_model::MARKING),
    /// for the markings that the terms speak of.
    pub fn of(model: &'b Model, terms: &'b Terms<'b>, net: &Net, term: &Expr) -> Self {
        let evaluator = Evaluator::new(terms, Interpreter::new(model));
        let net = Open::Known(Value::Net(net.without_positions()));
        let cases = evaluator.eval(term, &[Some(net), Some(evaluator.marking())]);
        if evaluator.is_spent() {
            return Self { pieces: Vec::new(), undefined: Cond::FALSE, unknown: Cond::TRUE };
        }
        let (mut pieces, mut undefined, mut unknown) = (Vec::new(), Vec::new(), Vec::new());
        for Case { guard, value } in cases {
            match value.as_num() {
                Some(number) => pieces.push((guard, number)),
                None if value.as_undefined().is_some() => undefined.push(guard),
                None => unknown.push(guard),
            }
        }
        Self { pieces, undefined: terms.any(undefined), unknown: terms.any(unknown) }
    }
}
