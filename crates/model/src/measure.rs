//! Measures: numbers that are asked of a model.

use crate::{Expr, Fault, Formula, Interpreter, MARKING, Real, Slot, State, StepSet, Value};

/// In a [`Reward`], the variable for its first flow. Those for the others follow.
pub const FIRST_FLOW: Slot = MARKING + 1;

/// A number that each state has.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Quantity {
    /// An integer term over [`NET`](crate::NET) and [`MARKING`].
    Number(Expr),
    /// A real term over the same.
    Real(Expr),
    /// A predicate, which counts as 0 or 1.
    Truth(Formula),
}

impl Quantity {
    /// A formula that names what it names, and that a symmetry keeps if it keeps the quantity. For a
    /// number it has no truth of its own.
    pub fn as_subject(&self) -> Formula {
        match self {
            Self::Number(term) | Self::Real(term) => Formula::Holds(term.clone()),
            Self::Truth(predicate) => predicate.clone(),
        }
    }
}

/// A number that is asked of the reachable states.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum StateMeasure {
    /// The greatest value.
    Maximum(Quantity),
    /// The least value.
    Minimum(Quantity),
    /// How many satisfy the predicate.
    States(Formula),
}

impl StateMeasure {
    /// What it reads off a state. See [`Quantity::as_subject`].
    pub fn as_subject(&self) -> Formula {
        match self {
            Self::Maximum(quantity) | Self::Minimum(quantity) => quantity.as_subject(),
            Self::States(predicate) => predicate.clone(),
        }
    }
}

/// A number that each tangible state of the Markov chain has.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Reward {
    /// If it is real, it may also use the variables from [`FIRST_FLOW`] on.
    pub quantity: Quantity,
    /// For each such variable, some steps. It is how often they are taken in a unit of time.
    pub flows: Vec<StepSet>,
}

/// The times that a measure speaks of. They are finite and not negative, and ascend.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Times {
    /// One time, for one value.
    One(Real),
    /// A range of times, for a curve.
    Curve(Vec<Real>),
}

impl Times {
    /// Each time.
    pub fn each(&self) -> &[Real] {
        match self {
            Self::One(time) => std::slice::from_ref(time),
            Self::Curve(times) => times,
        }
    }
}

/// A number that is asked of the Markov chain, from the first state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ChainMeasure {
    /// The long-run mean.
    Steady(Reward),
    /// The mean at a time.
    At(Times, Reward),
    /// The mean of the integral up to a time.
    Total(Times, Reward),
    /// The probability that a predicate ever holds.
    Reach(Formula),
    /// The probability that it has held by a time.
    ReachBy(Formula, Times),
    /// The mean time until it first holds.
    TimeTo(Formula),
}

impl ChainMeasure {
    /// What it reads off each tangible state. A goal counts as 0 or 1.
    pub fn reward(&self) -> Reward {
        match self {
            Self::Steady(reward) | Self::At(_, reward) | Self::Total(_, reward) => reward.clone(),
            Self::Reach(goal) | Self::ReachBy(goal, _) | Self::TimeTo(goal) => {
                Reward { quantity: Quantity::Truth(goal.clone()), flows: Vec::new() }
            }
        }
    }

    /// The times that it speaks of, if any.
    pub fn times(&self) -> Option<&Times> {
        match self {
            Self::At(times, _) | Self::Total(times, _) | Self::ReachBy(_, times) => Some(times),
            Self::Steady(_) | Self::Reach(_) | Self::TimeTo(_) => None,
        }
    }
}

/// A number that is asked of a model.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Measure {
    /// One that needs no rates.
    OfStates(StateMeasure),
    /// One that does.
    OfChain(ChainMeasure),
}

/// A measure with a name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NamedMeasure {
    /// The name.
    pub name: String,
    /// The measure.
    pub measure: Measure,
}

impl Interpreter<'_> {
    /// The value of a reward's quantity in a state that has these flows; NaN if it is undefined.
    /// See [`Self::satisfies`] for `skips_ill_defined`.
    pub fn reward(
        &self,
        state: &State,
        quantity: &Quantity,
        flows: impl IntoIterator<Item = f64>,
        skips_ill_defined: bool,
    ) -> Result<f64, Fault> {
        match quantity {
            Quantity::Number(term) | Quantity::Real(term) => self.real(state, term, flows),
            Quantity::Truth(predicate) => {
                Ok(u8::from(self.satisfies(state, predicate, skips_ill_defined)?).into())
            }
        }
    }

    /// As [`Self::reward`], for an integer or real term.
    pub fn real(
        &self,
        state: &State,
        term: &Expr,
        flows: impl IntoIterator<Item = f64>,
    ) -> Result<f64, Fault> {
        let flow = |flow| Real::new(flow).map_or_else(Value::missing, Value::Real);
        Ok(match self.eval_in(state, term, flows.into_iter().map(flow))? {
            Value::Int(number) => number as f64,
            Value::Real(number) => number.get(),
            _ => f64::NAN,
        })
    }
}
