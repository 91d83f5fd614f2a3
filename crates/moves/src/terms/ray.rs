//! Terms for the markings of a [ray](crate::Ray), where each count is `constant + slope * k`.

use std::cell::Cell;

use bumpalo::Bump;
use rewnet_model::{Bag, Op, Place};

use super::forms::{Cond, Num, Var, apply_binary};

/// The one variable, `k`.
const MULTIPLE: Var = Var::Count(0);

/// What a number gains when `k` grows by one.
pub fn slope(num: Num) -> i64 {
    num.parts.first().map_or(0, |&(_, weight)| weight)
}

fn line(arena: &Bump, constant: i64, slope: i64) -> Num<'_> {
    match slope {
        0 => Num::known(constant),
        _ => Num { constant, parts: arena.alloc([(MULTIPLE, slope)]) },
    }
}

/// Where an answer varies along the ray, this notes that, and goes on with the answer for the start.
pub struct RayCounts<'a> {
    pub start: &'a Bag,
    pub gain: &'a Bag,
    pub is_undecided: Cell<bool>,
}

impl RayCounts<'_> {
    pub fn count<'b>(&self, arena: &'b Bump, place: Place) -> Num<'b> {
        line(arena, self.start.get(place).into(), self.gain.get(place).into())
    }

    /// The least and the greatest `i64` stand for no bound.
    pub fn range(&self, num: Num, low: i64, high: i64) -> Cond {
        let holds = (low..=high).contains(&num.constant);
        let is_decided = match slope(num) {
            0 => true,
            1.. => num.constant > high || holds && high == i64::MAX,
            _ => num.constant < low || holds && low == i64::MIN,
        };
        if !is_decided {
            self.is_undecided.set(true);
        }
        Cond::known(holds)
    }

    pub fn binary<'b>(&self, arena: &'b Bump, op: Op, a: Num<'b>, b: Num<'b>) -> Num<'b> {
        let at_start = apply_binary(op, a.constant, b.constant);
        let is_above = |a: Num, b: Num| a.constant >= b.constant && slope(a) >= slope(b);
        match (op, slope(a), slope(b)) {
            (_, 0, 0) => Num::known(at_start),
            (Op::Mul, 0, rate) => line(arena, at_start, a.constant * rate),
            (Op::Mul, rate, 0) => line(arena, at_start, rate * b.constant),
            (Op::Max, ..) if is_above(a, b) => a,
            (Op::Max, ..) if is_above(b, a) => b,
            (Op::Min, ..) if is_above(a, b) => b,
            (Op::Min, ..) if is_above(b, a) => a,
            // Whole multiples of the divisor leave the remainder as it is.
            (Op::Quo | Op::Rem, rate @ 1.., 0)
                if a.constant >= 0 && b.constant > 0 && rate % b.constant == 0 =>
            {
                line(arena, at_start, apply_binary(op, rate, b.constant))
            }
            _ => {
                self.is_undecided.set(true);
                Num::known(at_start)
            }
        }
    }
}
