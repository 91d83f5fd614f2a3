//! Steps whose successors need not be looked up, because another order of steps reaches them.
//!
//! A step *overtakes* a transition if, wherever the transition and then the step can be taken, so
//! can the step and then the transition, with the same result. `docs/internals/skipping.md` has the
//! proof that such a step can be skipped after that transition.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use rewnet_model::{ArcKind, Arcs, Bag, Place, Priority, with_stack};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_64;

use crate::moves::Move;
use crate::nets::{EntryId, NetId, Nets};
use crate::terms::{Cond, Num, Parts, Terms, Test, Var};

/// What one step asks of one place, and does to it.
#[derive(Clone, Copy, Default)]
struct Use {
    /// The tokens that it needs there.
    needs: i64,
    /// Whether too many tokens there disable it: by an inhibitor arc, or by a capacity.
    has_ceiling: bool,
    effect: i64,
}

impl Use {
    fn is_test(self) -> bool {
        self.needs > 0 || self.has_ceiling
    }

    /// As far as this place goes: if `self` can be taken after `first`, it could before.
    fn was_enabled_before(self, first: Self) -> bool {
        (self.needs == 0 || first.effect <= 0) && (!self.has_ceiling || first.effect >= 0)
    }

    /// As far as this place goes: if `first` and then `self` can be taken, `first` can after `self`.
    fn leaves_enabled(self, first: Self) -> bool {
        // There were at least `self.needs - first.effect` tokens before either was taken.
        let leaves_enough = first.needs == 0
            || self.effect >= 0
            || self.needs - first.effect + self.effect >= first.needs;
        leaves_enough && (!first.has_ceiling || self.effect <= 0)
    }
}

/// What a transition does in each place that it has an arc to.
fn uses(arcs: &Arcs, capacities: &Bag) -> Vec<(Place, Use)> {
    let mut places: Vec<_> = arcs.places().collect();
    places.sort_unstable();
    places.dedup();
    let use_of = |place| {
        let [input, output, inhibitor, read, _] =
            arcs.bags().each_ref().map(|bag| i64::from(bag.get(place)));
        let has_ceiling = inhibitor > 0 || output > 0 && capacities.get(place) > 0;
        (place, Use { needs: input.max(read), has_ceiling, effect: output - input })
    };
    places.into_iter().map(use_of).collect()
}

/// A transition that has an arc to some place.
#[derive(Clone, Copy)]
struct User {
    transition: usize,
    used: Use,
}

struct Transition {
    entry: EntryId,
    priority: Priority,
    has_reset: bool,
    uses: Vec<(Place, Use)>,
}

impl Transition {
    fn use_of(&self, place: Place) -> Use {
        let Ok(index) = self.uses.binary_search_by_key(&place, |&(place, _)| place) else {
            return Use::default();
        };
        let (_, used) = self.uses[index];
        used
    }

    /// A hash of its effect, such that those of two firings add up.
    fn effect_hash(&self) -> u64 {
        let part = |(place, used): &(Place, Use)| {
            xxh3_64(&FxBuildHasher.hash_one(place).to_le_bytes()).wrapping_mul(used.effect as u64)
        };
        self.uses.iter().map(part).fold(0, u64::wrapping_add)
    }
}

fn users_by_place(transitions: &[Transition]) -> FxHashMap<Place, Vec<User>> {
    let mut users = FxHashMap::<Place, Vec<User>>::default();
    for (transition, Transition { uses, .. }) in transitions.iter().enumerate() {
        for &(place, used) in uses {
            users.entry(place).or_default().push(User { transition, used });
        }
    }
    users
}

/// Puts the transitions of one sequential part of a net side by side: from those so far, it goes on
/// through the place that the fewest share. Interleaved parts would leave more orders to try.
fn in_order_of_parts(by_name: Vec<Transition>) -> Vec<Transition> {
    let mut users = users_by_place(&by_name);
    let mut left: Vec<_> = by_name.into_iter().map(Some).collect();
    let mut ordered = Vec::with_capacity(left.len());
    let mut waiting = BinaryHeap::new();
    for start in 0..left.len() {
        waiting.push((Reverse(0), 0, Reverse(start)));
        while let Some((.., Reverse(next))) = waiting.pop() {
            let Some(transition) = left[next].take() else { continue };
            for neighbours in transition.uses.iter().filter_map(|(place, _)| users.remove(place)) {
                let rank = |user: &User| {
                    (Reverse(neighbours.len()), ordered.len(), Reverse(user.transition))
                };
                waiting.extend(neighbours.iter().map(rank));
            }
            ordered.push(transition);
        }
    }
    ordered
}

/// Tells which steps are skipped after each of a net's transitions. Transitions are numbered in an
/// order that depends on the net alone, and so is the same in every process.
pub struct Overtaking<'a> {
    nets: &'a Nets,
    net: NetId,
    transitions: Vec<Transition>,
    users: FxHashMap<Place, Vec<User>>,
    /// By transition, whether it resets nothing, and changes no place that a higher priority tests.
    can_swap: Vec<bool>,
    effect_hashes: Vec<u64>,
    /// By the hash of its effect, a transition that fires wherever it has the tokens that it needs.
    shortcuts: FxHashMap<u64, usize>,
}

impl<'a> Overtaking<'a> {
    /// Looks at the arcs of a net.
    pub fn new(nets: &'a Nets, net: NetId) -> Self {
        let key = nets.key(net);
        let transition = |&entry: &EntryId| {
            let arcs = nets.arcs(entry);
            let has_reset = !arcs[ArcKind::Reset].is_empty();
            Transition {
                entry,
                priority: arcs.priority(),
                has_reset,
                uses: uses(arcs, &key.capacities),
            }
        };
        let mut transitions: Vec<_> = key.entries.iter().map(transition).collect();
        transitions.sort_by_cached_key(|transition| nets.name(transition.entry));
        let transitions = in_order_of_parts(transitions);
        let users = users_by_place(&transitions);
        let mut can_swap: Vec<_> = transitions.iter().map(|each| !each.has_reset).collect();
        for users in users.values() {
            let testers = users.iter().filter(|user| user.used.is_test());
            let highest = testers.map(|user| transitions[user.transition].priority).max();
            for &User { transition, used } in users {
                can_swap[transition] &=
                    used.effect == 0 || highest <= Some(transitions[transition].priority);
            }
        }
        let effect_hashes: Vec<_> = transitions.iter().map(Transition::effect_hash).collect();
        let highest = transitions.iter().map(|transition| transition.priority).max();
        let is_plain = |transition: &Transition| {
            !transition.has_reset
                && Some(transition.priority) == highest
                && transition.uses.iter().all(|(_, used)| !used.has_ceiling)
        };
        let numbered = effect_hashes.iter().copied().zip(0..);
        let shortcuts = numbered.filter(|&(_, number)| is_plain(&transitions[number])).collect();
        Self { nets, net, transitions, users, can_swap, effect_hashes, shortcuts }
    }

    /// The entry of each transition.
    pub fn entries(&self) -> impl Iterator<Item = EntryId> {
        self.transitions.iter().map(|transition| transition.entry)
    }

    fn users(&self, place: Place) -> &[User] {
        self.users.get(&place).map_or(&[], Vec::as_slice)
    }

    /// By transition, whether a firing of `later` is skipped after it. Of two that overtake each
    /// other, only the earlier one is.
    pub fn skips_of_firing(&self, later: usize) -> Vec<bool> {
        let Transition { priority, uses, .. } = &self.transitions[later];
        let may_swap = |(first, transition): (usize, &Transition)| {
            later < first
                && self.can_swap[later]
                && self.can_swap[first]
                && transition.priority == *priority
        };
        let mut is_skipped: Vec<_> = self.transitions.iter().enumerate().map(may_swap).collect();
        for &(place, used) in uses {
            for first in self.users(place) {
                is_skipped[first.transition] &=
                    used.was_enabled_before(first.used) && used.leaves_enabled(first.used);
            }
        }
        for first in uses.iter().flat_map(|&(place, _)| self.users(place)) {
            // In an unfolded net, two transitions often share many places.
            if !is_skipped[first.transition] {
                is_skipped[first.transition] = self.has_shortcut(first.transition, later);
            }
        }
        is_skipped
    }

    /// Whether two firings in a row lead back, or to where one firing leads.
    fn has_shortcut(&self, first: usize, later: usize) -> bool {
        let hash = self.effect_hashes[first].wrapping_add(self.effect_hashes[later]);
        let shortcut = match self.shortcuts.get(&hash) {
            _ if hash == 0 => None,
            Some(&shortcut) => Some(&self.transitions[shortcut]),
            None => return false,
        };
        let [first, later] = [first, later].map(|number| &self.transitions[number]);
        let agrees = |&(place, _): &(Place, Use)| {
            let [first, later] = [first, later].map(|transition| transition.use_of(place));
            let direct = shortcut.map_or(Use::default(), |shortcut| shortcut.use_of(place));
            direct.effect == first.effect + later.effect
                && direct.needs <= first.needs.max(later.needs - first.effect)
        };
        let mut places = [first, later].into_iter().chain(shortcut).flat_map(|each| &each.uses);
        !first.has_reset && !later.has_reset && places.all(agrees)
    }

    /// By transition, whether a move of a rule is skipped after it. This holds for the markings
    /// that the terms speak of.
    pub fn skips_of_rewrite<'b>(&self, step: &Move<'b>, terms: &Terms<'b>) -> Vec<bool> {
        let mut check = RewriteCheck {
            net: self,
            terms,
            is_skipped: self.kept_in(step.target),
            seen: FxHashSet::default(),
        };
        check.held_before(step.guard);
        for &(place, amount) in step.change {
            check.keep_sum(amount.parts, Keep::Value);
            check.leave_enabled(step.guard, place, amount);
        }
        check.is_skipped
    }

    /// By transition, whether another net has it too, with no new rival of a higher priority.
    fn kept_in(&self, target: NetId) -> Vec<bool> {
        let [old, new] = [self.net, target].map(|net| self.nets.key(net));
        let added = new.entries.iter().filter(|entry| old.entries.binary_search(entry).is_err());
        let highest_added = added.map(|&entry| self.nets.arcs(entry).priority()).max();
        let is_kept = |transition: &Transition| {
            !transition.has_reset
                && old.capacities == new.capacities
                && highest_added <= Some(transition.priority)
                && new.entries.binary_search(&transition.entry).is_ok()
        };
        self.transitions.iter().map(is_kept).collect()
    }
}

/// What a firing must not do to a sum of counts.
#[derive(Clone, Copy)]
enum Keep {
    /// It must not raise the sum.
    Low,
    /// It must not lower it.
    High,
    Value,
}

/// Rules out the transitions that one move of a rule does not overtake.
struct RewriteCheck<'a, 'b> {
    net: &'a Overtaking<'a>,
    terms: &'a Terms<'b>,
    is_skipped: Vec<bool>,
    seen: FxHashSet<Cond>,
}

impl<'b> RewriteCheck<'_, 'b> {
    /// Rules out the firings that could make a condition true.
    fn held_before(&mut self, cond: Cond) {
        if !self.seen.insert(cond) {
            return;
        }
        match self.terms.test(cond) {
            Test::All(parts) => with_stack(|| {
                for &part in parts {
                    self.held_before(if cond.is_negated() { !part } else { part });
                }
            }),
            Test::Range(parts, interval) => {
                let has_ceiling = interval.most < self.terms.interval(Num::of(parts)).most;
                let keep = match (has_ceiling, cond.is_negated()) {
                    (true, _) => Keep::Value,
                    (false, false) => Keep::Low,
                    (false, true) => Keep::High,
                };
                self.keep_sum(parts, keep);
            }
        }
    }

    fn keep_sum(&mut self, parts: Parts<'b>, keep: Keep) {
        let mut gains = Vec::new();
        for part @ &(var, weight) in parts {
            if let Var::Count(index) = var {
                let users = self.net.users(self.terms.place(index)).iter();
                gains.extend(users.map(|user| {
                    (user.transition, i128::from(weight) * i128::from(user.used.effect))
                }));
                continue;
            }
            for place in self.terms.places_in(Cond::TRUE, [Num::of(std::slice::from_ref(part))]) {
                for user in self.net.users(place) {
                    self.is_skipped[user.transition] &= user.used.effect == 0;
                }
            }
        }
        gains.sort_unstable();
        for of_one in gains.chunk_by(|(a, _), (b, _)| a == b) {
            let (transition, _) = of_one[0];
            let gain: i128 = of_one.iter().map(|&(_, gain)| gain).sum();
            self.is_skipped[transition] &= match keep {
                Keep::Low => gain <= 0,
                Keep::High => gain >= 0,
                Keep::Value => gain == 0,
            };
        }
    }

    /// Rules out the firings that could be disabled or outranked once `amount` is added to a place.
    fn leave_enabled(&mut self, guard: Cond, place: Place, amount: Num<'b>) {
        let Overtaking { transitions, .. } = self.net;
        let needs = self.terms.least_given(guard, self.terms.count(place));
        let used = amount.value().map(|effect| Use { needs, has_ceiling: false, effect });
        let mut highest_tester = 0;
        for first in self.net.users(place).iter().filter(|first| first.used.is_test()) {
            self.is_skipped[first.transition] &=
                used.is_some_and(|used| used.leaves_enabled(first.used));
            highest_tester = transitions[first.transition].priority.max(highest_tester);
        }
        for (is_skipped, transition) in self.is_skipped.iter_mut().zip(transitions) {
            *is_skipped &= transition.priority >= highest_tester;
        }
    }
}
