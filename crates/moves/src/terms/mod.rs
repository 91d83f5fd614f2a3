//! Integers and conditions that depend on the marking.
//!
//! Terms are shared and kept in a normal form. They speak of the markings within some [`Bounds`],
//! and whatever those decide is folded away.

mod conditions;
mod forms;
mod places;
mod ray;
mod real;

use std::cell::{Cell, RefCell};

use bumpalo::Bump;
use indexmap::IndexSet;
use rewnet_model::{Count, Op, Place};
use rustc_hash::FxBuildHasher;

pub use forms::{Cond, Interval, MAX_MAGNITUDE, Nonlinear, Num, Parts, Test, Var, apply_binary};
pub(crate) use ray::{RayCounts, slope};
pub use real::{RealItem, RealTerm};

/// A set of markings.
#[derive(Clone, Copy, Debug)]
pub struct Bounds<'b> {
    /// Some places, ascending.
    pub places: &'b [Place],
    /// The most tokens in each of them.
    pub most: &'b [Count],
    /// The most tokens in any other place.
    pub most_elsewhere: Count,
}

impl<'b> Bounds<'b> {
    /// The markings of just these places, which ascend.
    pub fn new(places: &'b [Place], most: &'b [Count]) -> Self {
        Self { places, most, most_elsewhere: 0 }
    }
}

/// The intervals to which a condition confines single variables, ascending by variable.
pub struct Facts(Vec<(Var, Interval)>);

const NO_FACTS: &Facts = &Facts(Vec::new());

/// Numbers things in the order of their first mention.
type Table<T> = RefCell<IndexSet<T, FxBuildHasher>>;

/// The maker and owner of terms.
pub struct Terms<'b> {
    /// Where their parts live.
    pub arena: &'b Bump,
    /// The markings that they speak of.
    pub bounds: Bounds<'b>,
    /// If present, they speak of the markings of a ray, and the bounds only name the places.
    pub(crate) ray: Option<&'b RayCounts<'b>>,
    /// The places that the bounds do not list. Their variables follow those of the others.
    unlisted: Table<Place>,
    has_listed_places: Cell<bool>,
    nonlinear: Table<(Nonlinear<'b>, Interval)>,
    tests: Table<Test<'b>>,
}

impl<'b> Terms<'b> {
    /// No terms yet.
    pub fn new(arena: &'b Bump, bounds: Bounds<'b>) -> Self {
        Self {
            arena,
            bounds,
            ray: None,
            unlisted: Table::default(),
            has_listed_places: Cell::new(false),
            nonlinear: Table::default(),
            tests: RefCell::new(IndexSet::from_iter([Test::All(&[])])),
        }
    }

    /// The place of a [`Var::Count`]. The places that the bounds list have their index there.
    pub fn place(&self, index: u32) -> Place {
        let listed = self.bounds.places;
        match listed.get(index as usize) {
            Some(&place) => place,
            None => self.unlisted.borrow()[index as usize - listed.len()],
        }
    }

    /// What a [`Var::Nonlinear`] stands for.
    pub fn nonlinear(&self, number: u32) -> Nonlinear<'b> {
        let (nonlinear, _) = self.nonlinear.borrow()[number as usize];
        nonlinear
    }

    fn variable(&self, var: Var) -> Num<'b> {
        match self.interval_of(var, NO_FACTS).value() {
            Some(only) => Num::known(only),
            None => Num::of(self.arena.alloc([(var, 1)])),
        }
    }

    /// The count of the place with this index in the bounds.
    pub fn count_at(&self, index: usize) -> Num<'b> {
        match self.ray {
            None => self.variable(Var::Count(index as u32)),
            Some(ray) => ray.count(self.arena, self.bounds.places[index]),
        }
    }

    /// The count of a place.
    pub fn count(&self, place: Place) -> Num<'b> {
        match self.bounds.places.binary_search(&place) {
            Ok(index) => self.count_at(index),
            Err(_) if self.bounds.most_elsewhere == 0 => Num::ZERO,
            Err(_) => {
                let (position, _) = self.unlisted.borrow_mut().insert_full(place);
                self.count_at(self.bounds.places.len() + position)
            }
        }
    }

    /// The places that the bounds list, with their counts. Whatever is worked out from this holds
    /// only where all other places are empty.
    pub fn listed_counts(&self) -> impl ExactSizeIterator<Item = (Place, Num<'b>)> {
        self.has_listed_places.set(true);
        self.bounds.places.iter().enumerate().map(|(index, &place)| (place, self.count_at(index)))
    }

    /// Whether [`Self::listed_counts`] has been asked for.
    pub(crate) fn has_listed_places(&self) -> bool {
        self.has_listed_places.get()
    }

    /// A weighted sum.
    pub fn sum(&self, addends: impl IntoIterator<Item = (Num<'b>, i64)>) -> Num<'b> {
        let mut constant = 0;
        let mut parts = bumpalo::collections::Vec::new_in(self.arena);
        for (num, factor) in addends {
            constant += num.constant * factor;
            parts.extend(num.parts.iter().map(|&(var, weight)| (var, weight * factor)));
        }
        parts.sort_unstable_by_key(|&(var, _)| var);
        parts.dedup_by(|(later, weight), (first, total)| {
            *total += if later == first { *weight } else { 0 };
            later == first
        });
        parts.retain(|&(_, weight)| weight != 0);
        Num { constant, parts: parts.into_bump_slice() }
    }

    /// `a + b`
    pub fn plus(&self, a: Num<'b>, b: Num<'b>) -> Num<'b> {
        b.value().map_or_else(|| self.sum([(a, 1), (b, 1)]), |b| a.offset(b))
    }

    /// `a - b`
    pub fn minus(&self, a: Num<'b>, b: Num<'b>) -> Num<'b> {
        b.value().map_or_else(|| self.sum([(a, 1), (b, -1)]), |b| a.offset(-b))
    }

    fn interval_of(&self, var: Var, facts: &Facts) -> Interval {
        if let Ok(position) = facts.0.binary_search_by_key(&var, |&(var, _)| var) {
            let (_, interval) = facts.0[position];
            return interval;
        }
        match var {
            Var::Count(index) => {
                let most = self.bounds.most.get(index as usize);
                Interval::new(0, most.copied().unwrap_or(self.bounds.most_elsewhere).into())
            }
            Var::Nonlinear(number) => {
                let (_, interval) = self.nonlinear.borrow()[number as usize];
                interval
            }
        }
    }

    pub(crate) fn interval_given(&self, num: Num, facts: &Facts) -> Interval {
        let mut sum = Interval::new(num.constant, num.constant);
        for &(var, weight) in num.parts {
            let Interval { least, most } = self.interval_of(var, facts);
            let (one_end, other_end) = (least * weight, most * weight);
            sum.least += one_end.min(other_end);
            sum.most += one_end.max(other_end);
        }
        sum
    }

    /// An interval that has every value of the number.
    pub fn interval(&self, num: Num) -> Interval {
        self.interval_given(num, NO_FACTS)
    }

    /// A bound on the size of the number, and of each partial sum in it.
    pub fn magnitude(&self, num: Num) -> i64 {
        num.parts.iter().fold(num.constant.saturating_abs(), |total, &(var, weight)| {
            let size = self.interval_of(var, NO_FACTS).size();
            total.saturating_add(weight.abs().saturating_mul(size))
        })
    }

    fn add_nonlinear(&self, nonlinear: Nonlinear<'b>, interval: Interval) -> Num<'b> {
        let (number, _) = self.nonlinear.borrow_mut().insert_full((nonlinear, interval));
        self.variable(Var::Nonlinear(number as u32))
    }

    /// See [`Nonlinear::Binary`]. The caller sees to it that a product is within [`MAX_MAGNITUDE`].
    pub fn binary(&self, op: Op, a: Num<'b>, b: Num<'b>) -> Num<'b> {
        if let Some(ray) = self.ray {
            return ray.binary(self.arena, op, a, b);
        }
        let (left, right) = (self.interval(a), self.interval(b));
        let up_to = |size: i64, is_signed| Interval::new(if is_signed { -size } else { 0 }, size);
        let has_sign = left.least < 0 || right.least < 0;
        let interval = match (op, a.value(), b.value()) {
            (_, Some(a), Some(b)) => return Num::known(apply_binary(op, a, b)),
            (Op::Mul, Some(factor), _) => return self.sum([(b, factor)]),
            (Op::Mul, _, Some(factor)) => return self.sum([(a, factor)]),
            (Op::Min | Op::Max, ..) => match self.extreme(op, a, b, NO_FACTS) {
                Some(decided) => return decided,
                None => Interval::new(
                    apply_binary(op, left.least, right.least),
                    apply_binary(op, left.most, right.most),
                ),
            },
            (Op::Mul, ..) => up_to(left.size() * right.size(), has_sign),
            (Op::Quo, ..) => up_to(left.size() / right.least.max(1), has_sign),
            (Op::Rem, ..) => up_to(left.size().min((right.size() - 1).max(0)), left.least < 0),
            _ => up_to(left.size().max(right.size()), false),
        };
        self.add_nonlinear(Nonlinear::Binary(op, a, b), interval)
    }

    /// The `Min` or `Max` of two numbers, if it is always the same one.
    fn extreme(&self, op: Op, a: Num<'b>, b: Num<'b>, facts: &Facts) -> Option<Num<'b>> {
        let lead = self.interval_given(self.minus(a, b), facts);
        let is_a_greater = lead.least >= 0;
        (is_a_greater || lead.most <= 0).then_some(if is_a_greater == (op == Op::Max) {
            a
        } else {
            b
        })
    }

    /// One where the condition holds, and otherwise zero.
    pub fn truth(&self, cond: Cond) -> Num<'b> {
        match cond {
            Cond::TRUE | Cond::FALSE => Num::known((cond == Cond::TRUE).into()),
            _ => self.add_nonlinear(Nonlinear::Truth(cond), Interval::new(0, 1)),
        }
    }

    /// A number that equals this one where the facts hold. It looks through so many levels of `Min`
    /// and `Max`.
    pub fn simplify(&self, num: Num<'b>, facts: &Facts, depth: u32) -> Num<'b> {
        if num.parts.is_empty() || facts.0.is_empty() {
            return num;
        }
        let simpler = |var, weight: i64| match (self.interval_of(var, facts).value(), var) {
            (Some(only), _) => Some(Num::known(only)),
            (_, Var::Nonlinear(number)) if depth > 0 && weight.abs() == 1 => {
                let Nonlinear::Binary(op @ (Op::Min | Op::Max), a, b) = self.nonlinear(number)
                else {
                    return None;
                };
                let [a, b] = [a, b].map(|operand| self.simplify(operand, facts, depth - 1));
                self.extreme(op, a, b, facts)
            }
            _ => None,
        };
        let addend = |&(var, weight): &(Var, i64)| {
            (simpler(var, weight).unwrap_or_else(|| self.variable(var)), weight)
        };
        let simple = self.sum(num.parts.iter().map(addend)).offset(num.constant);
        if self.magnitude(simple) <= MAX_MAGNITUDE { simple } else { num }
    }
}
