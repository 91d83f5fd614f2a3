//! Moves a region's states into a new encoding, or a new kind of visited set.

use std::sync::Arc;

use rayon::prelude::*;

use crate::frontier::Run;
use crate::lanes::spread_into_lanes;
use crate::memory::Exhausted;
use crate::store::{Buffers, Pool, Set, Store, lock};
use crate::{Census, Form, Space, StoreKind};

/// A region's new encoding, with its states in it. Those of a list have yet to enter the pool.
pub struct Recoded<S: Space> {
    pub recoding: S::Recoding,
    pub store: Store,
}

impl<S: Space> Recoded<S> {
    pub fn new(
        space: &S,
        census: &Census,
        form: Form,
        recoding: S::Recoding,
        pool: &Pool,
    ) -> Result<Self, Exhausted> {
        let mut store = Store::new(form, census.states(), pool)?;
        let translated = |piece| {
            rewnet_limits::poll();
            let mut keys = Vec::new();
            space.translate(&recoding, &census.read(piece), &mut keys);
            keys
        };
        match &mut store.set {
            Set::List(list, _) => {
                let mut list = lock(list);
                list.keys = (0..census.pieces()).flat_map(translated).collect();
                list.harvest();
            }
            Set::Shared(shared) => {
                shared.states = census.states();
                // A few pieces at a time are held in full, until the set has grown to take them.
                let pieces: Vec<_> = (0..census.pieces()).collect();
                for pieces in pieces.chunks(8 * rayon::current_num_threads()) {
                    let mut waiting: Vec<_> =
                        pieces.par_iter().map(|&piece| translated(piece)).collect();
                    while !waiting.is_empty() {
                        shared.make_room()?;
                        waiting.par_iter_mut().for_each(|keys| {
                            let (mut buffers, mut fresh) = (Buffers::default(), Vec::new());
                            while !keys.is_empty() {
                                let last = keys.len().saturating_sub(256 * form.words);
                                fresh.clear();
                                match shared.insert(&keys[last..], &mut buffers, &mut fresh) {
                                    Ok(()) => keys.truncate(last),
                                    Err(_) => break,
                                }
                            }
                        });
                        waiting.retain(|keys| !keys.is_empty());
                    }
                }
            }
        }
        Ok(Self { recoding, store })
    }

    /// Rewrites a run of the region, whose store is still `old`.
    pub fn translate_run(&self, space: &S, old: &Store, run: &mut Run) {
        let (mut keys, mut block) = (Vec::new(), Vec::new());
        run.push_keys(old, &mut keys);
        space.translate(&self.recoding, &keys, &mut block);
        let has_lanes = self.store.form.store == StoreKind::Lanes;
        if has_lanes {
            spread_into_lanes(&mut block, 0);
        }
        run.bucket = has_lanes.then_some(0);
        run.rows = 0..block.len() / self.store.row_words();
        run.block = Some(Arc::new(block));
    }
}
