//! Steps that are taken alike from endlessly many states: a marking plus any multiple of a gain.
//!
//! A rule is evaluated as for a region, but each count is `constant + slope * k`. A test must have
//! one answer for every natural number `k`, however large. Otherwise nothing is proved.

use std::cell::Cell;
use std::collections::BTreeSet;

use bumpalo::Bump;
use rewnet_model::{ArcKind, Arcs, Bag, Count, Interpreter, Label, Model, Op, Place, State};

use crate::layout::{Content, Layout, Plan};
use crate::moves::{Matcher, Move};
use crate::nets::Nets;
use crate::open::{Opener, zip};
use crate::terms::{Cond, Num, Terms, Var, total};

/// The one variable of a ray's terms.
const MULTIPLE: Var = Var::Count(0);

/// The states that are `start` with any multiple of `gain` added to its marking.
#[derive(Clone, Copy, Debug)]
pub struct Ray<'a> {
    /// The least of the states.
    pub start: &'a State,
    /// The difference between one and the next.
    pub gain: &'a Bag,
}

impl Ray<'_> {
    /// Given a step from `start` to `next`, proves that each state of the ray has such a step, into
    /// a ray that starts at `next`. Returns that ray's gain, or `None` if there is no proof.
    pub fn follow(&self, model: &Model, label: Label, next: &State) -> Option<Bag> {
        match label {
            Label::Fire(tran) => self.fire(self.start.net.get(tran)?),
            Label::Rule(_) if self.gain.is_empty() => Some(Bag::default()),
            Label::Rule(rule) => self.rewrite(model, rule, next),
        }
    }

    fn fire(&self, arcs: &Arcs) -> Option<Bag> {
        let net = &self.start.net;
        let gain = self.gain.retain(|place| arcs[ArcKind::Reset].get(place) == 0);
        let is_inhibited = arcs[ArcKind::Inhibitor].places().any(|place| self.gain.get(place) > 0);
        let fills_up = (arcs[ArcKind::Output].places())
            .any(|place| gain.get(place) > 0 && net.capacities().get(place) > 0);
        let is_outranked = (net.entries().iter())
            .any(|(_, rival)| rival.priority() > arcs.priority() && self.may_enable(rival));
        (!is_inhibited && !fills_up && !is_outranked).then_some(gain)
    }

    /// False only if no state of the ray enables the transition. It is tried with the fewest tokens
    /// that meet its needs, since more can only inhibit it, or leave it no room.
    fn may_enable(&self, arcs: &Arcs) -> bool {
        let mut marking = self.start.marking.clone();
        for (place, needed) in arcs[ArcKind::Input].iter().chain(arcs[ArcKind::Read].iter()) {
            if self.gain.get(place) > 0 && marking.get(place) < needed {
                marking = marking.with(place, needed);
            }
        }
        arcs.is_enabled(&marking, self.start.net.capacities())
    }

    fn rewrite(&self, model: &Model, rule: usize, next: &State) -> Option<Bag> {
        let places = BTreeSet::from_iter(self.start.marking.places().chain(self.gain.places()));
        let fields = (0..places.len()).map(|place| Content::Count { place, bits: 1 }).collect();
        let layout =
            Layout::new(Plan { places: Vec::from_iter(places), fields, ..Plan::default() });
        let (arena, nets) = (Bump::new(), Nets::<()>::default());
        let ray = RayTerms { ray: *self, is_undecided: Cell::new(false) };
        let mut terms = Terms::new(&arena, &layout);
        terms.ray = Some(&ray);
        let opener = Opener::new(&terms, Interpreter::new(model));
        let matcher = Matcher { opener: &opener, nets: &nets, region: nets.id(&self.start.net) };
        let (moves, target) = (matcher.every_match(rule).moves, nets.id(&next.net));
        let before = opener.as_bag(&matcher.marking())?;
        let gain_after = |step: &Move| {
            let (mut marking, mut gain) = (Vec::new(), Vec::new());
            for (place, count, change) in zip(before, step.change) {
                marking.push((place, Count::try_from(count.constant + change.constant).ok()?));
                gain.push((place, Count::try_from(slope(count) + slope(change)).ok()?));
            }
            (Bag::from_sorted(marking) == next.marking).then(|| Bag::from_sorted(gain))
        };
        (moves.iter())
            .filter(|step| step.guard == Cond::TRUE && step.edge.target == target)
            .find_map(gain_after)
            .filter(|_| !ray.is_undecided.get())
    }
}

fn slope(num: Num) -> i64 {
    num.parts.first().map_or(0, |&(_, weight)| weight)
}

/// What [`Terms`] does differently for a ray. Where the answer varies along the ray, it notes that,
/// and goes on with the answer for the start.
pub struct RayTerms<'a> {
    ray: Ray<'a>,
    is_undecided: Cell<bool>,
}

impl RayTerms<'_> {
    pub fn count<'b>(&self, terms: &Terms<'b>, place: Place) -> Num<'b> {
        let (start, gain) = (self.ray.start.marking.get(place), self.ray.gain.get(place));
        line(terms, start.into(), gain.into())
    }

    /// See [`Terms::range`]. The least and the greatest `i64` stand for no bound.
    pub fn range(&self, num: Num, low: i64, high: i64) -> Cond {
        let holds = (low..=high).contains(&num.constant);
        let is_decided = match slope(num) {
            0 => true,
            1.. => num.constant > high || holds && high == i64::MAX,
            _ => num.constant < low || holds && low == i64::MIN,
        };
        self.is_undecided.set(self.is_undecided.get() || !is_decided);
        Cond::known(holds)
    }

    /// See [`Terms::binary`].
    pub fn binary<'b>(&self, terms: &Terms<'b>, op: Op, a: Num<'b>, b: Num<'b>) -> Num<'b> {
        let at_start = total(op, a.constant, b.constant);
        let is_above = |a: Num, b: Num| a.constant >= b.constant && slope(a) >= slope(b);
        match (op, slope(a), slope(b)) {
            (_, 0, 0) => Num::known(at_start),
            (Op::Mul, 0, rate) => line(terms, at_start, a.constant * rate),
            (Op::Mul, rate, 0) => line(terms, at_start, rate * b.constant),
            (Op::Max, ..) if is_above(a, b) => a,
            (Op::Max, ..) if is_above(b, a) => b,
            (Op::Min, ..) if is_above(a, b) => b,
            (Op::Min, ..) if is_above(b, a) => a,
            // Whole multiples of the divisor leave the remainder as it is.
            (Op::Quo | Op::Rem, rate @ 1.., 0)
                if a.constant >= 0 && b.constant > 0 && rate % b.constant == 0 =>
            {
                line(terms, at_start, total(op, rate, b.constant))
            }
            _ => {
                self.is_undecided.set(true);
                Num::known(at_start)
            }
        }
    }
}

fn line<'b>(terms: &Terms<'b>, constant: i64, slope: i64) -> Num<'b> {
    match slope {
        0 => Num::known(constant),
        _ => Num { constant, parts: terms.arena.alloc([(MULTIPLE, slope)]) },
    }
}
