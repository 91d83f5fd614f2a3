//! What the workers of a round share, and what each has found at its end.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rustc_hash::FxHashMap;

use crate::batch::{Arrival, UNKNOWN_ARRIVAL};
use crate::form::RegionId;
use crate::frontier::Chunk;
use crate::rows::{LaneRow, RowBuffer, push_chosen};
use crate::store::Stores;

/// What all workers of a round share.
pub struct Round<'a, S> {
    pub space: &'a S,
    pub stores: &'a Stores,
    /// The most new states that the level may have, if there is a limit.
    pub room: Option<u64>,
    /// The new states so far; counted only under a limit.
    pub found: &'a AtomicU64,
}

impl<S> Round<'_, S> {
    /// Whether the level has more new states than it has room for.
    pub fn is_past_limit(&self) -> bool {
        self.room.is_some_and(|room| self.found.load(Relaxed) > room)
    }
}

/// What one worker has found in a round.
#[derive(Default)]
pub struct Findings {
    /// Closed blocks of the next level.
    pub chunks: Vec<Chunk>,
    /// By large region, the new states that are in no closed block yet.
    pub new_states: FxHashMap<RegionId, NewStates>,
    /// By region, the keys that its set had no room for; and their words, in all.
    pub refused: FxHashMap<RegionId, OpenBlock>,
    pub refused_words: usize,
    /// The lists whose first new state this worker found.
    pub grown_lists: Vec<RegionId>,
    /// The regions where it met a misfit.
    pub misfits: Vec<RegionId>,
    /// The regions whose lanes it found full.
    pub full_lanes: Vec<RegionId>,
    /// Whether there was no memory for a new set.
    pub is_out_of_memory: bool,
}

/// The states that one worker has added to the set of a large region: keys or lanes, as it has.
#[derive(Default)]
pub struct NewStates {
    /// How many, with those that are in closed blocks.
    pub count: u64,
    pub keys: OpenBlock,
    /// By bucket.
    pub lanes: Vec<Vec<LaneRow>>,
}

/// Keys with their arrivals, on their way to becoming a chunk.
#[derive(Default)]
pub struct OpenBlock {
    words: Vec<u64>,
    arrivals: Vec<Arrival>,
}

impl OpenBlock {
    pub fn words(&self) -> usize {
        self.words.len()
    }

    pub fn extend(&mut self, keys: &[u64], arrivals: &[Arrival]) {
        self.words.extend_from_slice(keys);
        self.arrivals.extend_from_slice(arrivals);
    }

    /// Adds the keys with these indices.
    #[inline]
    pub fn extend_with(
        &mut self,
        keys: &[u64],
        width: usize,
        arrivals: &[Arrival],
        indices: &[u32],
    ) {
        push_chosen(keys, width, indices, &mut self.words);
        self.arrivals.extend(indices.iter().map(|&index| arrivals[index as usize]));
    }

    /// Moves the keys, of `width` words each, into a chunk.
    pub fn close(&mut self, region: RegionId, width: usize) -> Chunk {
        // They are copied, since the allocator would not give back the spare room of a buffer.
        let words = self.words.clone();
        let is_any_known = self.arrivals.iter().any(|&arrival| arrival != UNKNOWN_ARRIVAL);
        let arrivals = is_any_known.then(|| Arc::new(self.arrivals.clone()));
        self.words.clear();
        self.arrivals.clear();
        Chunk { arrivals, ..Chunk::new(region, None, RowBuffer::Keys { width, words }) }
    }
}

impl NewStates {
    /// Moves all the states into blocks of the next level.
    pub fn close(mut self, region: RegionId, width: usize, chunks: &mut Vec<Chunk>) {
        if self.keys.words() > 0 {
            chunks.push(self.keys.close(region, width));
        }
        for (bucket, rows) in (0..).zip(self.lanes) {
            if !rows.is_empty() {
                chunks.push(Chunk::new(region, Some(bucket), RowBuffer::Lanes(rows)));
            }
        }
    }
}
