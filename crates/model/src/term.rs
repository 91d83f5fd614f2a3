//! The terms that rules and equations are made of. Both syntaxes are lowered to these.
//!
//! Readers guarantee that terms are well-kinded, and that a variable is bound before it is read.

use crate::{FunctionId, Op, Real, RealOp, Sort, Stem, Value, with_stack};

/// The number of a variable within its rule or equation.
pub type Slot = usize;

/// A term that gives a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// A constant.
    Value(Value),
    /// A bound variable.
    Var(Slot),
    /// A built-in operator.
    Op(Op, Vec<Expr>),
    /// A function of the model.
    Call(FunctionId, Vec<Expr>),
}

impl Expr {
    /// An integer constant.
    pub fn int(value: i64) -> Self {
        Self::Value(Value::Int(value))
    }

    /// An integer term as a real one.
    pub fn into_real(self) -> Self {
        match self {
            Self::Value(Value::Int(value)) => Self::Value(Value::Real(Real::of_integer(value))),
            term => Self::Op(Op::Real(RealOp::OfInteger), vec![term]),
        }
    }

    /// Whether it, or a term inside it, passes a test. The bodies of functions are not looked at.
    pub fn has_part(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        test(self)
            || matches!(self, Self::Op(_, args) | Self::Call(_, args)
                if with_stack(|| args.iter().any(|arg| arg.has_part(test))))
    }
}

/// A term that takes a value apart.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    /// Binds a value of the sort or, if already bound, matches only an equal one.
    Var(Slot, Sort),
    /// Matches only this value.
    Value(Value),
    /// Matches a positive integer; the inner pattern gets one less.
    Succ(Box<Pattern>),
    /// Matches a place by stem and indices.
    Place(Stem, Vec<Pattern>),
    /// Matches a transition by stem and indices.
    Tran(Stem, Vec<Pattern>),
    /// Matches a whole bag.
    Bag {
        /// `(place, count)`: each takes a different place, with its whole count.
        entries: Vec<(Pattern, Pattern)>,
        /// Variables that divide the other entries among them, in every way. With no such variable,
        /// there may be no other entry.
        rests: Vec<Pattern>,
    },
    /// Matches five bags, in the order of [`ArcKind::ALL`](crate::ArcKind::ALL).
    Arcs(Box<[Pattern; 5]>),
    /// Matches a whole net. Priorities and capacities are not matched. A rest keeps the priorities
    /// of its transitions, and the last one takes the capacities.
    Net {
        /// `(tran, arcs)`: each takes a different transition.
        entries: Vec<(Pattern, Pattern)>,
        /// Variables that divide the other entries among them, in every way. With no such variable,
        /// there may be no other entry.
        rests: Vec<Pattern>,
    },
    /// Matches a net, then a marking.
    State(Box<[Pattern; 2]>),
}

impl Pattern {
    /// The patterns right inside it, in the order in which they are matched.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let (entries, others): (&[(Self, Self)], &[Self]) = match self {
            Self::Var(..) | Self::Value(_) => (&[], &[]),
            Self::Succ(inner) => (&[], std::slice::from_ref(inner)),
            Self::Place(_, indices) | Self::Tran(_, indices) => (&[], indices),
            Self::Arcs(bags) => (&[], &bags[..]),
            Self::State(parts) => (&[], &parts[..]),
            Self::Bag { entries, rests } | Self::Net { entries, rests } => (entries, rests),
        };
        entries.iter().flat_map(|(key, value)| [key, value]).chain(others)
    }

    /// Calls `visit` with each occurrence of a variable.
    pub fn for_each_var(&self, visit: &mut impl FnMut(Slot, Sort)) {
        match *self {
            Self::Var(slot, sort) => visit(slot, sort),
            _ => self.parts().for_each(|part| part.for_each_var(visit)),
        }
    }
}

/// One part of a condition. Parts run left to right.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    /// Holds if the term is true; an undefined term is not.
    Test(Expr),
    /// Holds once for each way in which the pattern matches the term's value.
    Match(Pattern, Expr),
}

impl Condition {
    /// The term that is tested or matched.
    pub fn term(&self) -> &Expr {
        let (Self::Test(term) | Self::Match(_, term)) = self;
        term
    }
}
