//! Integers and conditions that depend on the marking, for the markings of one layout.
//!
//! Terms are shared and kept in a normal form, and the layout's bounds decide what they can.

use std::cell::RefCell;
use std::hash::Hash;
use std::ops::Not;

use bumpalo::Bump;
use rewnet_model::{ArcKind, Arcs, Bag, Op, Place, gcd};
use rustc_hash::FxHashMap;

use crate::layout::Layout;
use crate::ray::RayTerms;

/// The greatest [`Terms::magnitude`] that a rule's terms may have. It leaves a factor of 2^18 for
/// sums over laws, so nothing here overflows.
pub const MAX_MAGNITUDE: i64 = 1 << 44;

/// What a [`Num`] is a sum of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Var {
    /// The count of the layout's place with this index.
    Count(u32),
    /// See [`Terms::node`].
    Node(u32),
}

/// Weighted variables, ascending, with no zero weight.
pub type Parts<'b> = &'b [(Var, i64)];

/// An integer: a constant plus a weighted sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Num<'b> {
    pub constant: i64,
    pub parts: Parts<'b>,
}

impl Num<'_> {
    pub const ZERO: Self = Self::known(0);

    pub const fn known(constant: i64) -> Self {
        Self { constant, parts: &[] }
    }

    pub fn value(self) -> Option<i64> {
        self.parts.is_empty().then_some(self.constant)
    }

    pub fn offset(self, by: i64) -> Self {
        Self { constant: self.constant + by, ..self }
    }
}

/// An integer that is not linear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node<'b> {
    /// `Mul`, `Quo`, `Rem`, `Min`, `Max` or `Gcd`. Division by zero gives zero.
    Binary(Op, Num<'b>, Num<'b>),
    /// One if the condition holds, and otherwise zero.
    Truth(Cond),
}

/// A condition: the number of a [`Test`], doubled, plus one if it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cond(u32);

impl Cond {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn known(holds: bool) -> Self {
        if holds { Self::TRUE } else { Self::FALSE }
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test<'b> {
    /// The sum lies in this inclusive range, which starts above the least that it can be.
    Range(Parts<'b>, i64, i64),
    All(&'b [Cond]),
}

/// Numbers things in the order of their first mention.
struct Table<T> {
    items: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T: Copy + Eq + Hash> Table<T> {
    fn new() -> RefCell<Self> {
        RefCell::new(Self { items: Vec::new(), numbers: FxHashMap::default() })
    }

    fn number(&mut self, item: T) -> u32 {
        *self.numbers.entry(item).or_insert_with(|| {
            self.items.push(item);
            self.items.len() as u32 - 1
        })
    }
}

/// An inclusive range.
pub type Interval = (i64, i64);

/// Ranges that a condition gives to single variables, ascending.
pub struct Facts(Vec<(Var, Interval)>);

const NO_FACTS: &Facts = &Facts(Vec::new());

/// The maker and owner of terms.
pub struct Terms<'b> {
    pub arena: &'b Bump,
    pub layout: &'b Layout,
    /// If present, the terms are for the markings of a ray, and the layout only names the places.
    pub ray: Option<&'b RayTerms<'b>>,
    nodes: RefCell<Table<(Node<'b>, Interval)>>,
    tests: RefCell<Table<Test<'b>>>,
}

impl<'b> Terms<'b> {
    pub fn new(arena: &'b Bump, layout: &'b Layout) -> Self {
        let terms = Self { arena, layout, ray: None, nodes: Table::new(), tests: Table::new() };
        terms.tests.borrow_mut().number(Test::All(&[]));
        terms
    }

    pub fn node(&self, number: u32) -> Node<'b> {
        self.nodes.borrow().items[number as usize].0
    }

    /// The test of a condition, whether or not it is negated.
    pub fn test(&self, cond: Cond) -> Test<'b> {
        self.tests.borrow().items[cond.test_number()]
    }

    fn variable(&self, var: Var) -> Num<'b> {
        match self.interval_of(var, NO_FACTS) {
            (least, most) if least == most => Num::known(least),
            _ => Num { constant: 0, parts: self.arena.alloc([(var, 1)]) },
        }
    }

    /// The count of the layout's place with this index.
    pub fn count_at(&self, index: usize) -> Num<'b> {
        match self.ray {
            None => self.variable(Var::Count(index as u32)),
            Some(ray) => ray.count(self, self.layout.plan.places[index]),
        }
    }

    pub fn count(&self, place: Place) -> Num<'b> {
        self.layout.index(place).map_or(Num::ZERO, |index| self.count_at(index))
    }

    /// A weighted sum.
    pub fn sum(&self, terms: impl IntoIterator<Item = (Num<'b>, i64)>) -> Num<'b> {
        let (mut constant, mut parts) = (0, bumpalo::collections::Vec::new_in(self.arena));
        for (num, factor) in terms {
            constant += num.constant * factor;
            parts.extend(num.parts.iter().map(|&(var, weight)| (var, weight * factor)));
        }
        parts.sort_unstable_by_key(|part| part.0);
        parts.dedup_by(|later, first| {
            first.1 += if later.0 == first.0 { later.1 } else { 0 };
            later.0 == first.0
        });
        parts.retain(|part| part.1 != 0);
        Num { constant, parts: parts.into_bump_slice() }
    }

    pub fn plus(&self, a: Num<'b>, b: Num<'b>) -> Num<'b> {
        b.value().map_or_else(|| self.sum([(a, 1), (b, 1)]), |b| a.offset(b))
    }

    pub fn minus(&self, a: Num<'b>, b: Num<'b>) -> Num<'b> {
        b.value().map_or_else(|| self.sum([(a, 1), (b, -1)]), |b| a.offset(-b))
    }

    fn interval_of(&self, var: Var, facts: &Facts) -> Interval {
        match (facts.0.binary_search_by_key(&var, |fact| fact.0), var) {
            (Ok(at), _) => facts.0[at].1,
            (_, Var::Count(index)) => (0, self.layout.bounds[index as usize].into()),
            (_, Var::Node(number)) => self.nodes.borrow().items[number as usize].1,
        }
    }

    fn interval_given(&self, num: Num, facts: &Facts) -> Interval {
        num.parts.iter().fold((num.constant, num.constant), |(least, most), &(var, weight)| {
            let (low, high) = self.interval_of(var, facts);
            let (a, b) = (low * weight, high * weight);
            (least + a.min(b), most + a.max(b))
        })
    }

    pub fn interval(&self, num: Num) -> Interval {
        self.interval_given(num, NO_FACTS)
    }

    /// A bound on the size of the number, and of each partial sum in it.
    pub fn magnitude(&self, num: Num) -> i64 {
        num.parts.iter().fold(num.constant.saturating_abs(), |total, &(var, weight)| {
            let (least, most) = self.interval_of(var, NO_FACTS);
            total.saturating_add(weight.abs().saturating_mul(most.max(-least)))
        })
    }

    fn make_node(&self, node: Node<'b>, interval: Interval) -> Num<'b> {
        let number = self.nodes.borrow_mut().number((node, interval));
        self.variable(Var::Node(number))
    }

    /// See [`Node::Binary`]. The caller sees to it that a product is within [`MAX_MAGNITUDE`].
    pub fn binary(&self, op: Op, a: Num<'b>, b: Num<'b>) -> Num<'b> {
        if let Some(ray) = self.ray {
            return ray.binary(self, op, a, b);
        }
        let ((a_least, a_most), (b_least, b_most)) = (self.interval(a), self.interval(b));
        let (a_size, b_size) = (a_most.max(-a_least), b_most.max(-b_least));
        let signed = |size: i64, negative: bool| (if negative { -size } else { 0 }, size);
        let interval = match (op, a.value(), b.value()) {
            (_, Some(a), Some(b)) => return Num::known(total(op, a, b)),
            (Op::Mul, Some(factor), _) => return self.sum([(b, factor)]),
            (Op::Mul, _, Some(factor)) => return self.sum([(a, factor)]),
            (Op::Min | Op::Max, ..) => match self.extreme(op, a, b, NO_FACTS) {
                Some(decided) => return decided,
                None => (total(op, a_least, b_least), total(op, a_most, b_most)),
            },
            (Op::Mul, ..) => signed(a_size * b_size, a_least < 0 || b_least < 0),
            (Op::Quo, ..) => signed(a_size / b_least.max(1), a_least < 0 || b_least < 0),
            (Op::Rem, ..) => signed(a_size.min((b_size - 1).max(0)), a_least < 0),
            _ => (0, a_size.max(b_size)),
        };
        self.make_node(Node::Binary(op, a, b), interval)
    }

    /// The `Min` or `Max` of two numbers, if it is always the same one.
    fn extreme(&self, op: Op, a: Num<'b>, b: Num<'b>, facts: &Facts) -> Option<Num<'b>> {
        let (least, most) = self.interval_given(self.minus(a, b), facts);
        (least >= 0 || most <= 0).then_some(if (least >= 0) == (op == Op::Max) { a } else { b })
    }

    pub fn truth(&self, cond: Cond) -> Num<'b> {
        match cond {
            Cond::TRUE | Cond::FALSE => Num::known((cond == Cond::TRUE).into()),
            _ => self.make_node(Node::Truth(cond), (0, 1)),
        }
    }

    fn make_test(&self, test: Test<'b>) -> Cond {
        Cond(2 * self.tests.borrow_mut().number(test))
    }

    /// Whether the number lies in an inclusive range.
    pub fn range(&self, num: Num<'b>, low: i64, high: i64) -> Cond {
        if let Some(ray) = self.ray {
            return ray.range(num, low, high);
        }
        let (least, most) = self.interval(num);
        let (low, high) = (low.max(least), high.min(most));
        if low > high || (low, high) == (least, most) {
            return Cond::known(low <= high);
        }
        let (low, high) = (low - num.constant, high - num.constant);
        let divisor = num.parts.iter().fold(0, |d, part| gcd(d, part.1.unsigned_abs())) as i64;
        let sign = num.parts[0].1.signum();
        if divisor * sign != 1 {
            let (low, high) = if sign > 0 { (low, high) } else { (-high, -low) };
            let parts = num.parts.iter().map(|&(var, weight)| (var, weight / divisor * sign));
            let reduced = Num { constant: 0, parts: self.arena.alloc_slice_fill_iter(parts) };
            return self.range(reduced, -(-low).div_euclid(divisor), high.div_euclid(divisor));
        }
        if low == least - num.constant {
            return !self.make_test(Test::Range(num.parts, high + 1, most - num.constant));
        }
        self.make_test(Test::Range(num.parts, low, high))
    }

    pub fn at_least(&self, num: Num<'b>, low: i64) -> Cond {
        self.range(num, low, i64::MAX)
    }

    pub fn is_zero(&self, num: Num<'b>) -> Cond {
        self.range(num, 0, 0)
    }

    /// The sum that a condition confines to one range, if it does.
    fn confinement(&self, cond: Cond) -> Option<(Parts<'b>, Interval)> {
        let Test::Range(parts, low, high) = self.test(cond) else { return None };
        if !cond.is_negated() {
            return Some((parts, (low, high)));
        }
        let (least, most) = self.interval(Num { constant: 0, parts });
        (high == most).then_some((parts, (least, low - 1)))
    }

    /// The conditions whose conjunction this one is.
    pub fn conjuncts(&self, cond: Cond) -> impl Iterator<Item = Cond> + use<'b> {
        let (many, one) = match self.test(cond) {
            Test::All(parts) if !cond.is_negated() => (parts, None),
            _ => (&[][..], Some(cond)),
        };
        many.iter().copied().chain(one)
    }

    pub fn all(&self, conds: impl IntoIterator<Item = Cond>) -> Cond {
        let mut kept = bumpalo::collections::Vec::new_in(self.arena);
        let mut ranges = bumpalo::collections::Vec::new_in(self.arena);
        for cond in conds.into_iter().flat_map(|cond| self.conjuncts(cond)) {
            match self.confinement(cond) {
                _ if cond == Cond::FALSE => return cond,
                Some((parts, interval)) => ranges.push((parts, interval, cond)),
                None => kept.push(cond),
            }
        }
        ranges.sort_unstable();
        for same in ranges.chunk_by(|a, b| a.0 == b.0) {
            let high = same.iter().fold(i64::MAX, |high, range| high.min(range.1.1));
            kept.push(match same[same.len() - 1] {
                (_, (_, own), cond) if own == high => cond,
                (parts, (low, _), _) => self.range(Num { constant: 0, parts }, low, high),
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
            _ => self.make_test(Test::All(kept.into_bump_slice())),
        }
    }

    /// The same condition, whose negation no conjunction takes apart. Many guards can then share
    /// that as one test.
    pub fn sealed(&self, cond: Cond) -> Cond {
        match self.test(cond) {
            Test::All([_, _, ..]) if cond.is_negated() => {
                self.make_test(Test::All(self.arena.alloc([cond])))
            }
            _ => cond,
        }
    }

    pub fn any(&self, conds: impl IntoIterator<Item = Cond>) -> Cond {
        !self.all(conds.into_iter().map(Cond::not))
    }

    pub fn and(&self, a: Cond, b: Cond) -> Cond {
        match (a, b) {
            (Cond::TRUE, other) | (other, Cond::TRUE) => other,
            _ => self.all([a, b]),
        }
    }

    pub fn or(&self, a: Cond, b: Cond) -> Cond {
        !self.and(!a, !b)
    }

    /// Whether it is plain that `then` holds wherever `given` does.
    pub fn implies(&self, given: Cond, then: Cond) -> bool {
        let wanted = self.confinement(then);
        let suffices = |part: Cond| {
            let within = |(own, wanted): ((Parts, Interval), (Parts, Interval))| {
                own.0 == wanted.0 && own.1.0 >= wanted.1.0 && own.1.1 <= wanted.1.1
            };
            part == then || self.confinement(part).zip(wanted).is_some_and(within)
        };
        then == Cond::TRUE || self.conjuncts(given).any(suffices)
    }

    pub fn facts(&self, given: Cond) -> Facts {
        let fact = |cond| match self.confinement(cond)? {
            (&[(var, 1)], interval) => Some((var, interval)),
            _ => None,
        };
        let mut facts: Vec<_> = self.conjuncts(given).filter_map(fact).collect();
        facts.sort_unstable();
        Facts(facts)
    }

    /// A number that equals this one where the facts hold. It looks `depth` nodes deep.
    pub fn simplify(&self, num: Num<'b>, facts: &Facts, depth: u32) -> Num<'b> {
        if num.parts.is_empty() || facts.0.is_empty() {
            return num;
        }
        let simpler = |var, weight: i64| match (self.interval_of(var, facts), var) {
            ((least, most), _) if least == most => Some(Num::known(least)),
            (_, Var::Node(number)) if depth > 0 && weight.abs() == 1 => {
                let Node::Binary(op @ (Op::Min | Op::Max), a, b) = self.node(number) else {
                    return None;
                };
                let [a, b] = [a, b].map(|num| self.simplify(num, facts, depth - 1));
                self.extreme(op, a, b, facts)
            }
            _ => None,
        };
        let part = |&(var, weight): &(Var, i64)| {
            (simpler(var, weight).unwrap_or_else(|| self.variable(var)), weight)
        };
        let simple = self.sum(num.parts.iter().map(part)).offset(num.constant);
        if self.magnitude(simple) <= MAX_MAGNITUDE { simple } else { num }
    }

    /// Whether a transition can fire, given the count of each place. See [`Arcs::is_enabled`].
    pub fn enabled(&self, arcs: &Arcs, capacities: &Bag, count: impl Fn(Place) -> Num<'b>) -> Cond {
        let has = |(place, weight): (Place, u32)| self.at_least(count(place), weight.into());
        let has_room = |(place, given): (Place, u32)| {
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

/// The operator of a [`Node::Binary`], on any two integers.
#[inline(always)]
pub fn total(op: Op, a: i64, b: i64) -> i64 {
    match op {
        Op::Mul => a.wrapping_mul(b),
        Op::Quo => a.checked_div(b).unwrap_or(0),
        Op::Rem => a.checked_rem(b).unwrap_or(0),
        Op::Min => a.min(b),
        Op::Max => a.max(b),
        Op::Gcd => gcd(a.unsigned_abs(), b.unsigned_abs()) as i64,
        other => unreachable!("{other:?} is no binary node"),
    }
}
