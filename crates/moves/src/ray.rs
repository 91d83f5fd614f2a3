//! Steps that are taken alike from endlessly many states: a marking plus any multiple of a gain.
//!
//! A rule is evaluated as for a whole net, but each count is `constant + slope * k`. A test must have
//! one answer for every natural number `k`, however large. Otherwise nothing is proved.

use std::cell::Cell;
use std::collections::BTreeSet;

use bumpalo::Bump;
use rewnet_model::{ArcKind, Arcs, Bag, Count, Label, Model, Priority, State};

use crate::matcher::Matcher;
use crate::moves::{Move, zip_amounts};
use crate::nets::Nets;
use crate::rule_moves::RuleMoves;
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
        if self.gain.is_empty() {
            return Some(Bag::default());
        }
        if !self.keeps_control(model, label) {
            return None;
        }
        match label {
            Label::Fire(tran) => self.fire(self.start.net.get(tran)?),
            Label::Rule(rule) => self.rewrite(model, rule, next),
        }
    }

    /// True only if priorities and strategies allow a step in every state of the ray, given that they
    /// do in the first. That is so if each rule that has a say applies in all of them or in none.
    fn keeps_control(&self, model: &Model, label: Label) -> bool {
        let has_say = |&rule: &usize| {
            let holds_back = model.rules[rule].priority > Some(0);
            let is_in_strategy = matches!(label, Label::Rule(own) if model.control.names(own));
            holds_back || model.control.names(rule) && (is_in_strategy || model.ranks_rules())
        };
        let is_decided = |rule| {
            // Inside an atomic block, a rule sees other states than these.
            !model.control.blocks().iter().any(|block| block.rules().any(|inner| inner == rule))
                && self.with_moves(model, rule, |_, _, found| Some(found.unknown))
                    == Some(Cond::FALSE)
        };
        let is_outranked = match label {
            Label::Rule(own) if model.block_of_label(own).is_some() => return false,
            Label::Rule(own) => model.rules[own].priority.is_some_and(|own| self.may_outrank(own)),
            Label::Fire(_) => false,
        };
        !is_outranked && (0..model.rules.len()).filter(has_say).all(is_decided)
    }

    /// False only if no state of the ray enables a transition of a higher priority.
    fn may_outrank(&self, priority: Priority) -> bool {
        let mut rivals = self.start.net.entries().iter();
        rivals.any(|(_, rival)| rival.priority() > priority && self.may_enable(rival))
    }

    fn fire(&self, arcs: &Arcs) -> Option<Bag> {
        let net = &self.start.net;
        let gain = self.gain.retain(|place| arcs[ArcKind::Reset].get(place) == 0);
        let is_inhibited = arcs[ArcKind::Inhibitor].places().any(|place| self.gain.get(place) > 0);
        let fills_up = (arcs[ArcKind::Output].places())
            .any(|place| gain.get(place) > 0 && net.capacities().get(place) > 0);
        (!is_inhibited && !fills_up && !self.may_outrank(arcs.priority())).then_some(gain)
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

    /// Reads what a rule does all along the ray. `None` if that is not the same in all its states.
    fn with_moves<T>(
        &self,
        model: &Model,
        rule: usize,
        read: impl for<'b> FnOnce(&Nets, &Terms<'b>, RuleMoves<'b>) -> Option<T>,
    ) -> Option<T> {
        let places = BTreeSet::from_iter(self.start.marking.places().chain(self.gain.places()));
        let places = Vec::from_iter(places);
        let (arena, nets, most) = (Bump::new(), Nets::default(), vec![1; places.len()]);
        let (start, gain) = (&self.start.marking, self.gain);
        let counts = RayCounts { start, gain, is_undecided: Cell::new(false) };
        let mut terms = Terms::new(&arena, Bounds::new(&places, &most));
        terms.ray = Some(&counts);
        let net = nets.id(&self.start.net.without_positions());
        let found = Matcher::new(model, &nets, &terms, net).every_match(rule);
        read(&nets, &terms, found).filter(|_| !counts.is_undecided.get())
    }

    fn rewrite(&self, model: &Model, rule: usize, next: &State) -> Option<Bag> {
        self.with_moves(model, rule, |nets, terms, found| {
            let target = nets.id(&next.net.without_positions());
            let before = &*terms.arena.alloc_slice_fill_iter(terms.listed_counts());
            let gain_after = |step: &Move| {
                let (mut marking, mut gain) = (Vec::new(), Vec::new());
                for (place, count, change) in zip_amounts(before, step.change) {
                    let [count, change] = [count, change].map(|num| num.unwrap_or(Num::ZERO));
                    marking.push((place, Count::try_from(count.constant + change.constant).ok()?));
                    gain.push((place, Count::try_from(slope(count) + slope(change)).ok()?));
                }
                (Bag::from_sorted(marking) == next.marking).then(|| Bag::from_sorted(gain))
            };
            (found.moves.iter())
                .filter(|step| step.guard == Cond::TRUE && step.target == target)
                .find_map(gain_after)
        })
    }
}
