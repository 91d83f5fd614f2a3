//! Making conditions, in a normal form in which many that are equal, or false, are seen to be.

use std::ops::Not;

use rewnet_model::{ArcKind, Arcs, Bag, Count, Place, gcd};

use super::forms::{Cond, Interval, Num, Parts, Test};
use super::{Facts, Terms};

/// A condition that confines one sum to one interval.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Confinement<'b> {
    parts: Parts<'b>,
    interval: Interval,
    cond: Cond,
}

impl<'b> Terms<'b> {
    /// The test of a condition, whether or not it is negated.
    pub fn test(&self, cond: Cond) -> Test<'b> {
        self.tests.borrow()[cond.test_number()]
    }

    fn add_test(&self, test: Test<'b>) -> Cond {
        let (number, _) = self.tests.borrow_mut().insert_full(test);
        Cond::of_test(number as u32)
    }

    /// Whether the number lies between two others, or is one of them.
    pub fn range(&self, num: Num<'b>, low: i64, high: i64) -> Cond {
        if let Some(ray) = self.ray {
            return ray.range(num, low, high);
        }
        let Interval { least, most } = self.interval(num);
        let (low, high) = (low.max(least), high.min(most));
        if low > high || (low, high) == (least, most) {
            return Cond::known(low <= high);
        }
        // In the normal form the weights have no common divisor, and the first is positive.
        let (low, high) = (low - num.constant, high - num.constant);
        let weights = num.parts.iter().map(|&(_, weight)| weight);
        let divisor = weights.clone().map(i64::unsigned_abs).fold(0, gcd) as i64;
        let sign = weights.take(1).sum::<i64>().signum();
        if divisor * sign != 1 {
            let (low, high) = if sign > 0 { (low, high) } else { (-high, -low) };
            let parts = num.parts.iter().map(|&(var, weight)| (var, weight / divisor * sign));
            let reduced = Num::of(self.arena.alloc_slice_fill_iter(parts));
            return self.range(reduced, -(-low).div_euclid(divisor), high.div_euclid(divisor));
        }
        if low == least - num.constant {
            let above = Interval::new(high + 1, most - num.constant);
            return !self.add_test(Test::Range(num.parts, above));
        }
        self.add_test(Test::Range(num.parts, Interval::new(low, high)))
    }

    /// `num >= low`
    pub fn at_least(&self, num: Num<'b>, low: i64) -> Cond {
        self.range(num, low, i64::MAX)
    }

    /// `num == 0`
    pub fn is_zero(&self, num: Num<'b>) -> Cond {
        self.range(num, 0, 0)
    }

    fn confinement(&self, cond: Cond) -> Option<Confinement<'b>> {
        let Test::Range(parts, interval) = self.test(cond) else { return None };
        if !cond.is_negated() {
            return Some(Confinement { parts, interval, cond });
        }
        let possible = self.interval(Num::of(parts));
        let below = Interval::new(possible.least, interval.least - 1);
        (interval.most == possible.most).then_some(Confinement { parts, interval: below, cond })
    }

    /// The conditions whose conjunction this one is.
    pub fn conjuncts(&self, cond: Cond) -> impl Iterator<Item = Cond> + use<'b> {
        let (many, one) = match self.test(cond) {
            Test::All(parts) if !cond.is_negated() => (parts, None),
            _ => (&[][..], Some(cond)),
        };
        many.iter().copied().chain(one)
    }

    /// Whether each of the conditions holds.
    pub fn all(&self, conds: impl IntoIterator<Item = Cond>) -> Cond {
        let mut kept = bumpalo::collections::Vec::new_in(self.arena);
        let mut confinements = bumpalo::collections::Vec::new_in(self.arena);
        for cond in conds.into_iter().flat_map(|cond| self.conjuncts(cond)) {
            match self.confinement(cond) {
                _ if cond == Cond::FALSE => return cond,
                Some(confinement) => confinements.push(confinement),
                None => kept.push(cond),
            }
        }
        confinements.sort_unstable();
        for of_one_sum in confinements.chunk_by(|a, b| a.parts == b.parts) {
            let most = of_one_sum.iter().fold(i64::MAX, |most, each| most.min(each.interval.most));
            let last = of_one_sum[of_one_sum.len() - 1];
            kept.push(match last.interval.most == most {
                true => last.cond,
                false => self.range(Num::of(last.parts), last.interval.least, most),
            });
        }
        kept.sort_unstable();
        kept.dedup();
        let is_refuted = |&cond: &Cond| {
            cond.is_negated() && self.conjuncts(!cond).all(|part| kept.binary_search(&part).is_ok())
        };
        match kept[..] {
            [only] => only,
            _ if kept.iter().any(is_refuted) => Cond::FALSE,
            _ => self.add_test(Test::All(kept.into_bump_slice())),
        }
    }

    /// The same condition, whose negation no conjunction takes apart. Many guards can then share
    /// that as one test.
    pub fn sealed(&self, cond: Cond) -> Cond {
        match self.test(cond) {
            Test::All([_, _, ..]) if cond.is_negated() => {
                self.add_test(Test::All(self.arena.alloc([cond])))
            }
            _ => cond,
        }
    }

    /// Whether some of the conditions holds.
    pub fn any(&self, conds: impl IntoIterator<Item = Cond>) -> Cond {
        !self.all(conds.into_iter().map(Cond::not))
    }

    /// Whether both hold.
    pub fn and(&self, a: Cond, b: Cond) -> Cond {
        match (a, b) {
            (Cond::TRUE, other) | (other, Cond::TRUE) => other,
            _ => self.all([a, b]),
        }
    }

    /// Whether either holds.
    pub fn or(&self, a: Cond, b: Cond) -> Cond {
        !self.and(!a, !b)
    }

    /// Whether it is plain that `then` holds wherever `given` does.
    pub fn implies(&self, given: Cond, then: Cond) -> bool {
        let wanted = self.confinement(then);
        let suffices = |part: Cond| match (self.confinement(part), wanted) {
            (Some(known), Some(wanted)) => {
                known.parts == wanted.parts && wanted.interval.includes(known.interval)
            }
            _ => part == then,
        };
        then == Cond::TRUE || self.conjuncts(given).any(suffices)
    }

    /// A value that a number plainly does not go below, where a condition holds.
    pub(crate) fn least_given(&self, given: Cond, num: Num<'b>) -> i64 {
        let floor = |cond: Cond| match self.test(cond) {
            Test::Range(parts, interval) if !cond.is_negated() && parts == num.parts => {
                Some(num.constant + interval.least)
            }
            _ => None,
        };
        self.conjuncts(given).find_map(floor).unwrap_or(self.interval(num).least)
    }

    /// What a condition says of single variables.
    pub fn facts(&self, given: Cond) -> Facts {
        let fact = |cond| match self.confinement(cond)? {
            Confinement { parts: &[(var, 1)], interval, .. } => Some((var, interval)),
            _ => None,
        };
        let mut facts: Vec<_> = self.conjuncts(given).filter_map(fact).collect();
        facts.sort_unstable();
        Facts(facts)
    }

    /// Whether a transition can fire, given the count of each place. See [`Arcs::is_enabled`].
    pub fn enabled(&self, arcs: &Arcs, capacities: &Bag, count: impl Fn(Place) -> Num<'b>) -> Cond {
        let has = |(place, weight): (Place, Count)| self.at_least(count(place), weight.into());
        let has_room = |(place, given): (Place, Count)| {
            let room = i64::from(capacities.get(place)) - i64::from(given);
            match (capacities.get(place), arcs[ArcKind::Reset].get(place)) {
                (0, _) => Cond::TRUE,
                (_, 0) => {
                    let taken = i64::from(arcs[ArcKind::Input].get(place));
                    !self.at_least(count(place), room + taken + 1)
                }
                _ => Cond::known(room >= 0),
            }
        };
        let needs = arcs[ArcKind::Input].iter().chain(arcs[ArcKind::Read].iter()).map(has);
        let inhibitors = arcs[ArcKind::Inhibitor].iter().map(|arc| !has(arc));
        self.all(needs.chain(inhibitors).chain(arcs[ArcKind::Output].iter().map(has_room)))
    }
}
