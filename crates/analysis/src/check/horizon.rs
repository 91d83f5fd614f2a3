//! Where the graph of a search that is not complete ends.
//!
//! Only the levels that were expanded whole are in it, since what else the visited sets hold
//! depends on timing, and under a symmetry is not proved.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rewnet_engine::Batch;

use super::bits::Bits;
use crate::numbered::{Buffers, Link, Numbered};
use crate::walk::Walk;

pub struct Horizon {
    /// The numbered states that are not in the graph.
    beyond: Bits,
    /// A bit for each state of the graph that has a successor outside it.
    open: Vec<AtomicU64>,
}

impl Horizon {
    pub fn new(walk: &Walk, numbered: &Numbered) -> Self {
        let list = |(buffers, states): &mut (Buffers, Vec<u32>), batch: &Batch| {
            numbered.number_batch(batch, buffers);
            states.extend(batch.positions().map(|position| buffers.numbers[position]));
        };
        let mut beyond = Bits::none(numbered.states());
        for (_, states) in walk.search.fold_unexpanded(!walk.is_last_level_whole, list) {
            for state in states {
                beyond.insert(state);
            }
        }
        let open = (0..numbered.states().div_ceil(64)).map(|_| AtomicU64::new(0)).collect();
        Self { beyond, open }
    }

    pub fn is_beyond(&self, state: u32) -> bool {
        self.beyond.has(state)
    }

    /// The keys of those states of a batch that are in the graph.
    pub fn keys_within(
        &self,
        numbered: &Numbered,
        batch: &Batch,
        buffers: &mut Buffers,
    ) -> Vec<u64> {
        numbered.number_batch(batch, buffers);
        let mut keys = Vec::new();
        for position in
            batch.positions().filter(|&position| !self.is_beyond(buffers.numbers[position]))
        {
            batch.push_key(position, &mut keys);
        }
        keys
    }

    /// Drops the links that leave the graph, and notes their sources as open.
    pub fn cut(&self, buffers: &mut Buffers) {
        let open = |state: u32| self.open[state as usize / 64].fetch_or(1 << (state % 64), Relaxed);
        for &source in &buffers.leaving {
            open(source);
        }
        buffers.links.retain(|&Link { source, target, .. }| {
            if self.is_beyond(target) {
                open(source);
            }
            !self.is_beyond(target)
        });
    }

    pub fn into_open(self, states: usize) -> Bits {
        Bits::from_words(self.open.into_iter().map(AtomicU64::into_inner).collect(), states)
    }
}
