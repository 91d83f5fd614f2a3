//! The forms that numbers and conditions have.

use std::ops::Not;

use rewnet_model::{Op, gcd};

/// The greatest [magnitude](super::Terms::magnitude) that a rule's terms may have. It leaves a
/// factor of 2^18 for weighted sums of them, so nothing here overflows.
pub const MAX_MAGNITUDE: i64 = 1 << 44;

/// What a [`Num`] is a sum of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Var {
    /// The count of a place: see [`Terms::place`](super::Terms::place).
    Count(u32),
    /// See [`Terms::nonlinear`](super::Terms::nonlinear).
    Nonlinear(u32),
}

/// Variables with their weights, ascending, with no zero weight.
pub type Parts<'b> = &'b [(Var, i64)];

/// An integer that may depend on the marking: a constant plus a weighted sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Num<'b> {
    /// The constant.
    pub constant: i64,
    /// The sum.
    pub parts: Parts<'b>,
}

impl<'b> Num<'b> {
    /// Zero, whatever the marking.
    pub const ZERO: Self = Self::known(0);

    /// A number that does not depend on the marking.
    pub const fn known(constant: i64) -> Self {
        Self { constant, parts: &[] }
    }

    /// A sum with no constant.
    pub const fn of(parts: Parts<'b>) -> Self {
        Self { constant: 0, parts }
    }

    /// Its value, if that does not depend on the marking.
    pub fn value(self) -> Option<i64> {
        self.parts.is_empty().then_some(self.constant)
    }

    /// Whether its sum has only counts.
    pub fn is_linear(self) -> bool {
        self.parts.iter().all(|(var, _)| matches!(var, Var::Count(_)))
    }

    /// This number plus a constant.
    #[must_use]
    pub fn offset(self, by: i64) -> Self {
        Self { constant: self.constant + by, ..self }
    }
}

/// An integer that is no weighted sum of counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Nonlinear<'b> {
    /// `Mul`, `Quo`, `Rem`, `Min`, `Max` or `Gcd`: see [`apply_binary`].
    Binary(Op, Num<'b>, Num<'b>),
    /// One if the condition holds, and otherwise zero.
    Truth(Cond),
}

/// A condition on the marking: the number of a [`Test`], doubled, plus one if it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cond(u32);

impl Cond {
    /// It holds for every marking.
    pub const TRUE: Self = Self(0);
    /// It holds for none.
    pub const FALSE: Self = Self(1);

    /// A condition that does not depend on the marking.
    pub fn known(holds: bool) -> Self {
        if holds { Self::TRUE } else { Self::FALSE }
    }

    pub(super) fn of_test(number: u32) -> Self {
        Self(2 * number)
    }

    /// Whether it holds where its test fails.
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// The number of its test.
    pub fn test_number(self) -> usize {
        self.0 as usize / 2
    }
}

impl Not for Cond {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// What a condition says, before any negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test<'b> {
    /// The sum lies in this interval, which starts above the least that the sum can be.
    Range(Parts<'b>, Interval),
    /// Each of these holds.
    All(&'b [Cond]),
}

/// The integers between two, with both ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub struct Interval {
    pub least: i64,
    pub most: i64,
}

impl Interval {
    /// From `least` up to `most`.
    pub fn new(least: i64, most: i64) -> Self {
        Self { least, most }
    }

    /// Its one value, if it has no other.
    pub fn value(self) -> Option<i64> {
        (self.least == self.most).then_some(self.least)
    }

    /// The greatest absolute value in it.
    pub(super) fn size(self) -> i64 {
        self.most.max(-self.least)
    }

    pub(super) fn includes(self, other: Self) -> bool {
        self.least <= other.least && other.most <= self.most
    }
}

/// The operator of a [`Nonlinear::Binary`], on any two integers. Division by zero gives zero.
#[inline(always)]
pub fn apply_binary(op: Op, a: i64, b: i64) -> i64 {
    match op {
        Op::Mul => a.wrapping_mul(b),
        Op::Quo => a.checked_div(b).unwrap_or(0),
        Op::Rem => a.checked_rem(b).unwrap_or(0),
        Op::Min => a.min(b),
        Op::Max => a.max(b),
        Op::Gcd => gcd(a.unsigned_abs(), b.unsigned_abs()) as i64,
        other => unreachable!("{other:?} is no operator of a nonlinear number"),
    }
}
