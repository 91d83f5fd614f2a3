//! The terms that rules and equations are made of. Both syntaxes are lowered to these.
//!
//! Readers guarantee that terms are well-kinded, and that a variable is bound before it is read.

use crate::{FunctionId, Sort, Stem, Value};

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
}

/// A built-in operator. Outside its domain, or on an undefined argument, its result is undefined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// `(int, int)`
    Add,
    /// `(int, int)`
    Sub,
    /// `(int, int)`
    Mul,
    /// `(int, non-zero)`: rounds towards zero.
    Quo,
    /// `(int, non-zero)`: has the sign of the dividend.
    Rem,
    /// `(int, nat)`
    Pow,
    /// `(int)`
    Neg,
    /// `(int)`
    Abs,
    /// `(nat)`: one more.
    Succ,
    /// `(int, int)`
    Min,
    /// `(int, int)`
    Max,
    /// `(nat, nat)`: the symmetric difference.
    Distance,
    /// `(int, int)`
    Gcd,
    /// `(int, int)`
    Lcm,
    /// `(non-zero, int)`: whether the first divides the second.
    Divides,
    /// `(int, int)`
    Less,
    /// `(int, int)`
    LessEq,
    /// `(int, int)`
    Greater,
    /// `(int, int)`
    GreaterEq,
    /// Two terms of one kind. Never undefined.
    Equal,
    /// Two terms of one kind. Never undefined.
    NotEqual,
    /// Whether a term has the sort. Never undefined.
    HasSort(Sort),
    /// `(bool)`
    Not,
    /// `(bool, bool)`: evaluates both.
    And,
    /// `(bool, bool)`: evaluates both.
    Or,
    /// `(bool, bool)`
    Xor,
    /// `(bool, bool)`: evaluates both.
    Implies,
    /// `(bool, bool)`: evaluates the second only if the first is true.
    AndThen,
    /// `(bool, bool)`: evaluates the second only if the first is false.
    OrElse,
    /// `(bool, x, x)`: evaluates one branch.
    If,
    /// `(nat, ..)`: the place with this stem and these indices.
    Place(Stem),
    /// `(nat, ..)`: the transition with this stem and these indices.
    Tran(Stem),
    /// `(place)` or `(tran)`: the index of a name that has exactly one.
    Subscript,
    /// `(nat, place)`: the bag of so many tokens in one place.
    Tokens,
    /// `(bag, ..)`
    BagSum,
    /// `(bag, bag)`: truncated at zero.
    BagDiff,
    /// `(bag, place)`
    Count,
    /// `(bag, place, nat)`
    SetCount,
    /// `(bag, bag)`: see [`Bag::is_within`](crate::Bag::is_within).
    Within,
    /// `(bag, bag)`: see [`Bag::is_above`](crate::Bag::is_above).
    Above,
    /// Five bags, in the order of [`ArcKind::ALL`](crate::ArcKind::ALL).
    Arcs,
    /// `(tran, arcs)`: the net of this transition, or the empty net if the normal form drops it.
    Entry,
    /// `(net, ..)`: all their entries. Where capacities differ, the smallest holds.
    Union,
    /// `(net, tran, arcs)`: adds a transition, or replaces its arcs and keeps its priority.
    Insert,
    /// `(net, tran)`
    RemoveTran,
    /// `(net, place)` or `(arcs, place)`: removes every arc of the place, and its capacity.
    RemovePlace,
    /// `(net, place)` or `(arcs, place)`: whether some arc joins the place.
    Touches,
    /// `(net, tran)`: its arcs, or [`Value::missing`].
    Lookup,
    /// `(net, tran, kind)`: one bag of its arcs.
    ArcBag,
    /// `(net, tran, place, kind)`
    Weight,
    /// `(net, tran, place, kind, nat)`: an input or output arc creates a missing transition.
    SetWeight,
    /// As `SetWeight`, but gives the net unchanged rather than empty.
    SetWeightSafe,
    /// `(net, place)`: zero if it has none.
    Capacity,
    /// `(net, place, nat)`: zero removes it.
    SetCapacity,
    /// `(net, tran)`
    Priority,
    /// `(net, tran, nat)`: does nothing to a missing transition.
    SetPriority,
    /// `(net, bag)`
    State,
    /// `(state, tran)`: whatever its priority.
    Enabled,
    /// `(state)`
    Dead,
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
        /// Variables that share out what is left, in every way. With none, nothing may be left.
        rests: Vec<Pattern>,
    },
    /// Matches five bags, in the order of [`ArcKind::ALL`](crate::ArcKind::ALL).
    Arcs(Box<[Pattern; 5]>),
    /// Matches a whole net. Priorities and capacities are not matched. A rest keeps the priorities
    /// of its transitions, and the last one takes the capacities.
    Net {
        /// `(tran, arcs)`: each takes a different transition.
        entries: Vec<(Pattern, Pattern)>,
        /// Variables that share out what is left, in every way. With none, nothing may be left.
        rests: Vec<Pattern>,
    },
    /// Matches a net, then a marking.
    State(Box<[Pattern; 2]>),
}

impl Pattern {
    /// Calls `visit` with each occurrence of a variable.
    pub fn for_each_var(&self, visit: &mut impl FnMut(Slot, Sort)) {
        match self {
            Self::Var(slot, sort) => visit(*slot, *sort),
            Self::Value(_) => {}
            Self::Succ(inner) => inner.for_each_var(visit),
            Self::Place(_, parts) | Self::Tran(_, parts) => {
                parts.iter().for_each(|part| part.for_each_var(visit));
            }
            Self::Arcs(parts) => parts.iter().for_each(|part| part.for_each_var(visit)),
            Self::State(parts) => parts.iter().for_each(|part| part.for_each_var(visit)),
            Self::Bag { entries, rests } | Self::Net { entries, rests } => {
                let parts = entries.iter().flat_map(|(key, value)| [key, value]).chain(rests);
                parts.for_each(|part| part.for_each_var(visit));
            }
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
