//! Numbers the states of a walk's kept levels by distance, then by region, and then by marking.
//!
//! The numbers in the visited sets differ from run to run. With them would an exported graph, and
//! the last digits of each sum over a chain.

use rayon::prelude::*;
use rewnet_engine::{Batch, RegionId, UNNUMBERED};
use rewnet_model::{Bag, State};
use rustc_hash::FxHashMap;

use crate::backtrack::trace_to;
use crate::limit::Abort;
use crate::numbered::{Buffers, Numbered};
use crate::walk::Walk;
use crate::{Limit, Trace};

/// A state of a [`SortedLevel`].
pub struct SortedState {
    pub region: RegionId,
    pub marking: Bag,
    /// See [`Order::ranks`].
    rank: u32,
    /// Its number in the visited sets.
    stored: u32,
    /// Where its key is: an index into [`SortedLevel::keys`], and an offset there.
    list: u32,
    offset: usize,
}

/// The states of one level, in order.
pub struct SortedLevel {
    /// The number of the first.
    pub first: u32,
    pub states: Vec<SortedState>,
    /// As the threads have gathered them.
    keys: Vec<Vec<u64>>,
}

impl SortedLevel {
    /// The key of one of its states, whose region has so many words in a key.
    pub fn key(&self, state: &SortedState, words: usize) -> &[u64] {
        &self.keys[state.list as usize][state.offset..][..words]
    }
}

/// Some states of a level, in no order.
#[derive(Default)]
struct Gathered {
    buffers: Buffers,
    states: Vec<SortedState>,
    keys: Vec<u64>,
}

pub struct Order<'a, 'm> {
    pub walk: &'a Walk<'m>,
    pub stored: Numbered<'a>,
    /// By a state's number in the visited sets, its number here, once its level has been numbered.
    pub numbers: Vec<u32>,
    /// By region, its place in the order of the regions.
    ranks: FxHashMap<RegionId, u32>,
    /// By level, the number of its first state; and then how many have a number.
    starts: Vec<u32>,
}

impl<'a, 'm> Order<'a, 'm> {
    /// `regions` are all those of the walk, in an order that is the same in every run. No state has
    /// a number yet.
    pub fn new(walk: &'a Walk<'m>, regions: Vec<RegionId>) -> Result<Self, Limit> {
        let stored = Numbered::new(walk)?;
        let ranks = regions.into_iter().zip(0..).collect();
        rewnet_limits::need(size_of::<u32>() * stored.states());
        let numbers = vec![UNNUMBERED; stored.states()];
        Ok(Self { walk, stored, numbers, ranks, starts: vec![0] })
    }

    /// How many states have a number so far.
    pub fn states(&self) -> u32 {
        self.starts[self.starts.len() - 1]
    }

    /// A level that has been numbered, or is the next to be.
    pub fn sorted(&self, level: usize) -> SortedLevel {
        let gather = |Gathered { buffers, states, keys }: &mut Gathered, batch: &Batch| {
            self.stored.number_batch(batch, buffers);
            let (region, rank) = (batch.region, self.ranks[&batch.region]);
            for position in batch.positions() {
                let (stored, offset) = (buffers.numbers[position], keys.len());
                batch.push_key(position, keys);
                let marking = self.stored.space.marking(region, &keys[offset..]);
                states.push(SortedState { region, marking, rank, stored, list: 0, offset });
            }
        };
        let (mut states, mut keys) = (Vec::new(), Vec::new());
        for gathered in self.walk.search.fold_levels(level..level + 1, gather) {
            let list = keys.len() as u32;
            states.extend(gathered.states.into_iter().map(|state| SortedState { list, ..state }));
            keys.push(gathered.keys);
        }
        states.par_sort_unstable_by(|a, b| (a.rank, &a.marking).cmp(&(b.rank, &b.marking)));
        SortedLevel { first: self.starts[level], states, keys }
    }

    /// Numbers the states of the next level, and gives them; `None` after the last level.
    pub fn number_level(&mut self) -> Option<SortedLevel> {
        let depth = self.starts.len() - 1;
        if depth == self.walk.search.kept_levels() {
            return None;
        }
        let level = self.sorted(depth);
        for (state, number) in level.states.iter().zip(level.first..) {
            self.numbers[state.stored as usize] = number;
        }
        self.starts.push(level.first + level.states.len() as u32);
        Some(level)
    }

    /// A shortest run to the state with this number, or under a symmetry to one like it.
    pub fn trace_to(&self, number: u32) -> Result<Trace, Abort> {
        let depth = self.starts.partition_point(|&start| start <= number) - 1;
        let SortedLevel { first, mut states, .. } = self.sorted(depth);
        let SortedState { region, marking, .. } = states.swap_remove((number - first) as usize);
        trace_to(self.walk, State { net: self.stored.space.net(region), marking }, depth as u64)
    }
}
