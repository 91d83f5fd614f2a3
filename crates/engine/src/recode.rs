//! Moves a region's states into a new encoding, or a new kind of visited set.

use std::sync::Arc;

use rayon::prelude::*;

use crate::form::Form;
use crate::frontier::Chunk;
use crate::memory::Exhausted;
use crate::region_states::RegionStates;
use crate::rows::RowBuffer;
use crate::space::Space;
use crate::store::{Buffers, Pool, Set, Shared, Store, lock};

/// The keys that are inserted in one call.
const KEYS_AT_ONCE: usize = 256;
/// The pieces that are held in memory at once, for each thread.
const PIECES_PER_THREAD: usize = 8;

/// A region's new encoding, with its states in it. Those of a list have yet to enter the pool.
pub struct Recoded<S: Space> {
    pub recoding: S::Recoding,
    pub store: Store,
}

impl<S: Space> Recoded<S> {
    pub fn new(
        space: &S,
        old: &RegionStates,
        form: Form,
        recoding: S::Recoding,
        pool: &Pool,
    ) -> Result<Self, Exhausted> {
        let mut store = Store::new(form, space.new_stencil(&recoding), old.states(), pool)?;
        let translated = |piece| {
            rewnet_limits::poll();
            let mut keys = Vec::new();
            space.translate(&recoding, &old.read_keys(piece), &mut keys);
            keys
        };
        match &mut store.set {
            Set::List(list, _) => {
                let mut list = lock(list);
                list.keys = (0..old.pieces()).flat_map(translated).collect();
                // They are in their levels already.
                list.take_new_rows();
            }
            Set::Shared(shared) => {
                shared.states = old.states();
                shared.recoded_states = Some(shared.states);
                let pieces: Vec<_> = (0..old.pieces()).collect();
                for pieces in pieces.chunks(PIECES_PER_THREAD * rayon::current_num_threads()) {
                    let keys = pieces.par_iter().map(|&piece| translated(piece)).collect();
                    insert_all(shared, form.words, keys)?;
                }
            }
        }
        Ok(Self { recoding, store })
    }

    /// Rewrites a chunk of the region, whose store is still `old`.
    pub fn translate_chunk(&self, space: &S, old: &Store, chunk: &mut Chunk) {
        let mut old_keys = Vec::new();
        chunk.push_keys(old, &mut old_keys);
        let mut new_keys = Vec::new();
        space.translate(&self.recoding, &old_keys, &mut new_keys);
        let block = RowBuffer::of_keys(self.store.form, new_keys);
        let bucket = matches!(block, RowBuffer::Lanes(_)).then_some(0);
        let arrivals = chunk.arrivals.as_ref().filter(|_| bucket.is_none());
        let arrivals = arrivals.map(|arrivals| Arc::new(arrivals[chunk.rows.clone()].to_vec()));
        *chunk = Chunk { arrivals, ..Chunk::new(chunk.region, bucket, block) };
    }
}

/// Inserts several lists of keys in parallel, and grows the set whenever it refuses one.
fn insert_all(set: &mut Shared, width: usize, mut waiting: Vec<Vec<u64>>) -> Result<(), Exhausted> {
    while !waiting.is_empty() {
        set.make_room()?;
        waiting.par_iter_mut().for_each(|keys| {
            let mut buffers = Buffers::default();
            while !keys.is_empty() {
                let start = keys.len().saturating_sub(KEYS_AT_ONCE * width);
                match set.fill(&keys[start..], &mut buffers) {
                    Ok(()) => keys.truncate(start),
                    Err(_) => break,
                }
            }
        });
        waiting.retain(|keys| !keys.is_empty());
    }
    Ok(())
}
