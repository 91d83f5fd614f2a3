//! Steps that are taken alike from endlessly many states: a marking plus any multiple of a gain.
//!
//! A rule is evaluated as for a whole net, but each count is `constant + slope * k`. A test must have
//! one answer for every natural number `k`, however large. Otherwise nothing is proved.

use std::cell::Cell;
use std::collections::BTreeSet;

use bumpalo::Bump;
use rewnet_model::{ArcKind, Arcs, Bag, Count, Label, Model, State};

use crate::matcher::Matcher;
use crate::moves::{Move, zip_amounts};
use crate::nets::Nets;
use crate::terms::{Bounds, Cond, Num, RayCounts, Terms, slope};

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
        let places = Vec::from_iter(places);
        let (arena, nets, most) = (Bump::new(), Nets::default(), vec![1; places.len()]);
        let (start, gain) = (&self.start.marking, self.gain);
        let counts = RayCounts { start, gain, is_undecided: Cell::new(false) };
        let mut terms = Terms::new(&arena, Bounds::new(&places, &most));
        terms.ray = Some(&counts);
        let matcher = Matcher::new(model, &nets, &terms, nets.id(&self.start.net));
        let (moves, target) = (matcher.every_match(rule).moves, nets.id(&next.net));
        let before = &*arena.alloc_slice_fill_iter(terms.listed_counts());
        let gain_after = |step: &Move| {
            let (mut marking, mut gain) = (Vec::new(), Vec::new());
            for (place, count, change) in zip_amounts(before, step.change) {
                let [count, change] = [count, change].map(|num| num.unwrap_or(Num::ZERO));
                marking.push((place, Count::try_from(count.constant + change.constant).ok()?));
                gain.push((place, Count::try_from(slope(count) + slope(change)).ok()?));
            }
            (Bag::from_sorted(marking) == next.marking).then(|| Bag::from_sorted(gain))
        };
        (moves.iter())
            .filter(|step| step.guard == Cond::TRUE && step.target == target)
            .find_map(gain_after)
            .filter(|_| !counts.is_undecided.get())
    }
}
