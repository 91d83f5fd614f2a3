//! Measures: numbers that are asked of a model.

use crate::{Expr, Formula};

/// A number that each state has.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Quantity {
    /// An integer term over [`NET`](crate::NET) and [`MARKING`](crate::MARKING).
    Number(Expr),
    /// A predicate, which counts as 0 or 1.
    Truth(Formula),
}

/// A number that is asked of the reachable states.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Measure {
    /// The greatest value.
    Maximum(Quantity),
    /// The least value.
    Minimum(Quantity),
    /// How many satisfy the predicate.
    States(Formula),
}

/// A measure with a name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NamedMeasure {
    /// The name.
    pub name: String,
    /// The measure.
    pub measure: Measure,
}
