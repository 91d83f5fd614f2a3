//! Firings whose successors need not be looked up, because another order of firings reaches them.
//!
//! `docs/internals/skipping.md` has the proof.

use rewnet_model::{ArcKind, Arcs, Bag, Place};
use rustc_hash::FxHashMap;

use crate::nets::{NetId, Nets};

/// A larger net skips nothing: the table has a bit for each pair of transitions.
const MOST_TRANSITIONS: usize = 1024;

/// What one transition asks of one place, and does to it.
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

    /// As far as this place goes: if `first` and then `self` can fire, so can `self` and then `first`.
    fn can_overtake(self, first: Self) -> bool {
        let was_enabled =
            (self.needs == 0 || first.effect <= 0) && (!self.has_ceiling || first.effect >= 0);
        // There were at least `self.needs - first.effect` tokens before either fired.
        let leaves_enough = first.needs == 0
            || self.effect >= 0
            || self.needs - first.effect + self.effect >= first.needs;
        was_enabled && leaves_enough && (!first.has_ceiling || self.effect <= 0)
    }
}

fn uses(arcs: &Arcs, capacities: &Bag) -> FxHashMap<Place, Use> {
    let mut uses = FxHashMap::<Place, Use>::default();
    for (place, weight) in arcs[ArcKind::Input].iter().chain(arcs[ArcKind::Read].iter()) {
        let needs = &mut uses.entry(place).or_default().needs;
        *needs = i64::from(weight).max(*needs);
    }
    let limited = arcs[ArcKind::Output].places().filter(|&place| capacities.get(place) > 0);
    for place in arcs[ArcKind::Inhibitor].places().chain(limited) {
        uses.entry(place).or_default().has_ceiling = true;
    }
    for (place, effect) in arcs.effect() {
        uses.entry(place).or_default().effect = effect;
    }
    uses
}

/// Which firings a state can skip, given the one that first reached it. A transition is named by
/// its position in [`NetKey::entries`](crate::NetKey::entries).
#[derive(Default)]
pub struct Skips {
    /// A row for each transition, with bit `1 + first` set if it is skipped after `first`. Bit zero
    /// stands for an unknown arrival, and is clear.
    bits: Box<[u64]>,
    row_words: usize,
}

impl Skips {
    /// The table of a net; `None` if it skips nothing.
    pub fn of(nets: &Nets, net: NetId) -> Option<Self> {
        let key = nets.key(net);
        let count = key.entries.len();
        if count > MOST_TRANSITIONS {
            return None;
        }
        let entries: Vec<_> = key.entries.iter().map(|&entry| nets.entry(entry)).collect();
        let priorities: Vec<_> = entries.iter().map(|(_, arcs)| arcs.priority()).collect();
        let mut users = FxHashMap::<Place, Vec<(usize, Use)>>::default();
        for (transition, (_, arcs)) in entries.iter().enumerate() {
            for (place, used) in uses(arcs, &key.capacities) {
                users.entry(place).or_default().push((transition, used));
            }
        }
        // A transition keeps its turn if it resets a place, or changes one that a transition of a
        // higher priority tests.
        let mut can_swap: Vec<_> =
            entries.iter().map(|(_, arcs)| arcs[ArcKind::Reset].is_empty()).collect();
        for users in users.values() {
            let testers = users.iter().filter(|(_, used)| used.is_test());
            let highest = testers.map(|&(transition, _)| priorities[transition]).max();
            for &(transition, used) in users {
                can_swap[transition] &= used.effect == 0 || highest <= Some(priorities[transition]);
            }
        }

        let row_words = (count + 1).div_ceil(64);
        let mut skips = Self { bits: vec![0; count * row_words].into(), row_words };
        let swappable = || (0..count).filter(|&transition| can_swap[transition]);
        for (later, first) in swappable().flat_map(|a| swappable().map(move |b| (a, b))) {
            // Names, unlike numbers, are in the same order in every process.
            let [(later_name, _), (first_name, _)] = [entries[later], entries[first]];
            skips.set(
                later,
                first,
                later_name < first_name && priorities[later] == priorities[first],
            );
        }
        for users in users.values() {
            rewnet_limits::poll();
            for &(later, later_use) in users {
                for &(first, _) in users.iter().filter(|&&(_, used)| !later_use.can_overtake(used))
                {
                    skips.set(later, first, false);
                }
            }
        }
        skips.bits.iter().any(|&word| word != 0).then_some(skips)
    }

    fn set(&mut self, later: usize, first: usize, is_skipped: bool) {
        let (word, bit) =
            (&mut self.bits[later * self.row_words + (first + 1) / 64], (first + 1) % 64);
        *word = *word & !(1 << bit) | u64::from(is_skipped) << bit;
    }

    /// The arrivals after which a transition is skipped: bit `1 + first` for each such transition.
    pub fn row(&self, transition: usize) -> &[u64] {
        &self.bits[transition * self.row_words..][..self.row_words]
    }
}
