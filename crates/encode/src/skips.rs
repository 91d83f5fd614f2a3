//! Which of a region's actions a state skips, given the firing that first reached it.
//!
//! See `docs/internals/skipping.md`.

use std::collections::hash_map::Entry;

use bumpalo::Bump;
use rewnet_engine::{Arrival, Edge, RegionId, UNKNOWN_ARRIVAL};
use rewnet_moves::{Moves, Overtaking, Terms};
use rustc_hash::FxHashMap;

use crate::code::Vectors;
use crate::layout::Layout;

/// A net with more pairs of a transition and an action skips nothing: the table has a bit for each.
const MOST_PAIRS: usize = 1 << 24;

/// The table of one program. The arrival of a transition is its number in [`Overtaking`], plus one.
pub struct Skips {
    /// For each 64 actions, and in that for each arrival: a bit for each action that is skipped.
    words: Box<[u64]>,
    /// The number of arrivals, with the unknown one.
    arrivals: usize,
    /// For each 64 actions, a bit for each that some arrival skips.
    ever_skipped: Box<[u64]>,
    /// By action.
    arrival_after: Box<[Arrival]>,
}

/// One thread's buffers.
#[derive(Default)]
pub struct SkipScratch {
    /// The 64 actions that `column` is about, if it is about this batch.
    block: Option<usize>,
    /// By position, a bit for each of those actions that the state skips.
    column: Vec<u64>,
    taken: Vec<u64>,
}

impl SkipScratch {
    pub fn begin_batch(&mut self) {
        self.block = None;
    }
}

impl Skips {
    /// The table for actions with these edges, of which the first are `firings`. `None` if nothing
    /// is skipped.
    pub fn new(
        moves: &Moves,
        layout: &Layout,
        region: RegionId,
        edges: &[Edge],
        firings: usize,
    ) -> Option<Self> {
        let arrivals = 1 + moves.nets.key(region).entries.len();
        let is_too_large = arrivals * edges.len() > MOST_PAIRS || arrivals > Arrival::MAX.into();
        // A rule that holds firings back could stand in the way of the other order.
        if is_too_large || moves.model.ranks_rules() {
            return None;
        }
        let overtaking = Overtaking::new(&moves.nets, region);
        let numbers: FxHashMap<_, _> = overtaking.entries().zip(0..).collect();
        // An action is known by its rule and its target. Where moves share those, it is skipped
        // only if all of them are.
        let mut of_rules = FxHashMap::<_, Vec<bool>>::default();
        if firings < edges.len() {
            let arena = Bump::new();
            let terms = Terms::new(&arena, layout.markings());
            for step in moves.of(region, &terms).rewrites {
                rewnet_limits::poll();
                let of_move = overtaking.skips_of_rewrite(&step, &terms);
                match of_rules.entry((step.label, step.target)) {
                    Entry::Vacant(entry) => _ = entry.insert(of_move),
                    Entry::Occupied(of_all) => {
                        of_all
                            .into_mut()
                            .iter_mut()
                            .zip(of_move)
                            .for_each(|(all, one)| *all &= one);
                    }
                }
            }
        }
        let blocks = edges.len().div_ceil(64);
        let mut words = vec![0; blocks * arrivals];
        let mut arrival_after = vec![UNKNOWN_ARRIVAL; edges.len()];
        for (index, edge) in edges.iter().enumerate() {
            let of_firing;
            let is_skipped = if index < firings {
                let number: usize = numbers[&edge.label];
                arrival_after[index] = 1 + number as Arrival;
                of_firing = overtaking.skips_of_firing(number);
                &of_firing[..]
            } else {
                of_rules.get(&(edge.label, edge.target)).map_or(&[][..], Vec::as_slice)
            };
            let after_firings = &mut words[index / 64 * arrivals + 1..];
            for (word, &is_skipped) in after_firings.iter_mut().zip(is_skipped) {
                *word |= u64::from(is_skipped) << (index % 64);
            }
        }
        let union = |block: &[u64]| block.iter().fold(0, |union, word| union | word);
        let ever_skipped: Box<[u64]> = words.chunks(arrivals).map(union).collect();
        (union(&ever_skipped) != 0).then(|| Self {
            words: words.into(),
            arrivals,
            ever_skipped,
            arrival_after: arrival_after.into(),
        })
    }

    /// The arrival of the states that an action finds.
    #[inline]
    pub fn arrival_after(&self, action: usize) -> Arrival {
        self.arrival_after[action]
    }

    /// Those of the selected states that must take an action; `None` if there are none.
    #[inline]
    pub fn taking<'s>(
        &self,
        action: usize,
        selected: &'s [u64],
        arrivals: &[Arrival],
        vectors: Vectors,
        scratch: &'s mut SkipScratch,
    ) -> Option<&'s [u64]> {
        let (block, bit) = (action / 64, 1 << (action % 64));
        if self.ever_skipped[block] & bit == 0 || arrivals.is_empty() {
            return Some(selected);
        }
        let SkipScratch { column, taken, .. } = scratch;
        if scratch.block.replace(block) != Some(block) {
            let by_arrival = &self.words[block * self.arrivals..][..self.arrivals];
            column.clear();
            column.extend(arrivals.iter().map(|&arrival| by_arrival[usize::from(arrival)]));
        }
        taken.resize(selected.len(), 0);
        vectors.pack_within(taken, column, bit, 0, 0);
        let mut union = 0;
        for (taken, selected) in taken.iter_mut().zip(selected) {
            *taken &= selected;
            union |= *taken;
        }
        (union != 0).then_some(taken)
    }
}
