//! A number or a condition whose names are resolved, and whose constant parts are worked out.

use std::ops::Range;

use rewnet_model::{NormalForm, Op, RealOp, Value};

use crate::coloured::Scalar;
use crate::drawn_rates::RateTerm;
use crate::error::{Error, Result};
use crate::syntax::build::balanced_by;

#[derive(Clone)]
pub enum Lowered {
    Value(Value),
    /// All the tokens of the page's place with this index.
    Tokens(usize),
    /// An integer or a truth that a binding decides.
    Bound(Scalar),
    Op(Op, Vec<Lowered>),
}

pub fn undefined() -> Error {
    Error::new("it is undefined or too large").help("look for a division by zero")
}

impl Lowered {
    /// An operator, applied at once if its arguments allow.
    pub fn apply(op: Op, mut args: Vec<Self>) -> Self {
        let truth = |at: usize| match args.get(at) {
            Some(&Self::Value(Value::Bool(truth))) => Some(truth),
            _ => None,
        };
        // The truth that decides a conjunction or a disjunction by itself.
        let decisive = op == Op::OrElse;
        let kept = match (op, truth(0), truth(1)) {
            (Op::If, Some(truth), _) => Some(if truth { 1 } else { 2 }),
            (Op::AndThen | Op::OrElse, Some(left), _) => Some(if left == decisive { 0 } else { 1 }),
            (Op::AndThen | Op::OrElse, _, Some(right)) => {
                Some(if right == decisive { 1 } else { 0 })
            }
            _ => None,
        };
        if let Some(at) = kept {
            return args.swap_remove(at);
        }
        let value = |arg: &Self| match arg {
            Self::Value(value) => Some(value.clone()),
            _ => None,
        };
        let values: Option<Vec<_>> = args.iter().map(value).collect();
        match values.map(|values| op.apply(&values, NormalForm::NONE)) {
            Some(Ok(value @ (Value::Int(_) | Value::Real(_) | Value::Bool(_)))) => {
                Self::Value(value)
            }
            _ => Self::Op(op, args),
        }
    }

    pub fn join(op: Op, terms: Vec<Self>) -> Self {
        balanced_by(terms, &|a, b| Self::apply(op, vec![a, b]))
    }

    pub fn into_real(self) -> Self {
        Self::apply(Op::Real(RealOp::OfInteger), vec![self])
    }

    fn has(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || matches!(self, Self::Op(_, args) if args.iter().any(|arg| arg.has(test)))
    }

    pub fn reads_marking(&self) -> bool {
        self.has(&|part| matches!(part, Self::Tokens(_)))
    }

    fn reads_binding(&self) -> bool {
        self.has(&|part| matches!(part, Self::Bound(_)))
    }

    /// Why it is no constant, or none that can be used.
    pub fn obstacle(&self) -> Error {
        if self.reads_marking() {
            Error::new("it depends on the marking")
        } else if self.reads_binding() {
            Error::new("it depends on colours")
        } else {
            undefined()
        }
    }

    pub fn into_value(self) -> Result<Value> {
        match self {
            Self::Value(Value::Real(number)) if number.get().is_infinite() => Err(undefined()),
            Self::Value(value) => Ok(value),
            other => Err(other.obstacle()),
        }
    }

    /// An integer or a truth as the unfolding takes it.
    pub fn into_scalar(self) -> Result<Scalar> {
        let (op, args) = match self {
            Self::Value(Value::Int(value)) => return Ok(Scalar::Known(value)),
            Self::Value(Value::Bool(truth)) => return Ok(Scalar::Known(truth.into())),
            Self::Bound(scalar) => return Ok(scalar),
            _ if !self.reads_binding() => return Err(self.obstacle()),
            Self::Op(op, args) if !matches!(op, Op::Real(_)) => (op, args),
            _ if !self.reads_marking() => {
                return Err(Error::new("it computes with both colours and real numbers"));
            }
            _ => return Err(self.obstacle()),
        };
        let mut args: Vec<_> = args.into_iter().map(Self::into_scalar).collect::<Result<_>>()?;
        Ok(match op {
            Op::AndThen => Scalar::All(args),
            Op::OrElse => Scalar::Any(args),
            Op::Not => Scalar::Not(Box::new(args.remove(0))),
            Op::Less | Op::LessEq | Op::Equal => Scalar::binary(op, args.remove(0), args.remove(0)),
            _ => Scalar::Builtin(op, args),
        })
    }

    /// `places` has the unfolded places of each of the page's. Each node adds one to `size`.
    pub fn into_rate(self, places: &[Range<usize>], size: &mut Size) -> Result<RateTerm> {
        size.add(1)?;
        match self {
            Self::Value(value) => Ok(RateTerm::Value(value)),
            Self::Tokens(place) => {
                size.add(places[place].len())?;
                Ok(total(places[place].clone().collect()))
            }
            Self::Bound(_) => Err(self.obstacle()),
            Self::Op(op, args) => {
                let args = args.into_iter().map(|arg| arg.into_rate(places, size));
                Ok(RateTerm::Op(op, args.collect::<Result<_>>()?))
            }
        }
    }
}

/// The tokens in one or more places.
pub fn total(places: Vec<usize>) -> RateTerm {
    let terms = places.into_iter().map(RateTerm::Tokens).collect();
    balanced_by(terms, &|a, b| RateTerm::Op(Op::Add, vec![a, b]))
}

/// The most operators and operands in the rates of all unfolded transitions.
const MAX_SIZE: usize = 10_000_000;

/// The size of all rates so far.
#[derive(Default)]
pub struct Size {
    total: usize,
    /// How many transitions get the present rate.
    pub copies: usize,
}

impl Size {
    fn add(&mut self, nodes: usize) -> Result<()> {
        self.total = self.total.saturating_add(nodes.saturating_mul(self.copies));
        match self.total > MAX_SIZE {
            true => Err(Error::new(format!("all rates have more than {MAX_SIZE} terms together"))),
            false => Ok(()),
        }
    }
}
