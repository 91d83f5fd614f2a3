//! A look at one region's states, between rounds.

use std::sync::OnceLock;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::batch::{Batch, batches};
use crate::form::{Form, RegionId, StoreKind};
use crate::frontier::Chunk;
use crate::rows::{RowBuffer, push_chosen};
use crate::store::{CELL_BYTES, PAGE_BYTES, Set, SharedReader, Store, Tiling, lock, mix};

/// The states that a region holds so far.
pub struct RegionStates<'a> {
    region: RegionId,
    store: &'a Store,
    /// The region's part of the newest level.
    newest: &'a [Chunk],
    /// Successors that its set has refused. They are recoded with its states, so they must fit too.
    refused: &'a [Chunk],
    reader: OnceLock<SharedReader<'a>>,
    /// For a list, its rows by ascending key.
    list_order: OnceLock<Vec<u32>>,
}

impl<'a> RegionStates<'a> {
    pub(crate) fn new(region: RegionId, store: &'a Store, newest: &'a [Chunk]) -> Self {
        Self {
            region,
            store,
            newest,
            refused: &[],
            reader: OnceLock::new(),
            list_order: OnceLock::new(),
        }
    }

    pub(crate) fn with_refused(self, refused: &'a [Chunk]) -> Self {
        Self { refused, ..self }
    }

    /// Its present form.
    pub fn form(&self) -> Form {
        self.store.form
    }

    /// How many states it holds.
    pub fn states(&self) -> u64 {
        self.store.states()
    }

    /// The memory that its visited set takes.
    pub fn bytes(&self) -> usize {
        self.store.bytes()
    }

    /// The keys of its states in the newest level, unless they take more than `most_rows`.
    pub fn newest_keys(&self, most_rows: usize) -> Option<Vec<u64>> {
        if self.newest.iter().map(|chunk| chunk.rows.len()).sum::<usize>() > most_rows {
            return None;
        }
        let mut keys = Vec::new();
        for chunk in self.newest {
            chunk.push_keys(self.store, &mut keys);
        }
        Some(keys)
    }

    /// The states are read in so many pieces, which threads can share.
    pub fn pieces(&self) -> usize {
        match &self.store.set {
            Set::List(..) => 1,
            Set::Shared(shared) => self.reader.get_or_init(|| shared.reader()).pieces(),
        }
    }

    /// The keys of one piece.
    pub(crate) fn read_keys(&self, piece: usize) -> Vec<u64> {
        match &self.store.set {
            Set::List(list, _) => lock(list).keys.clone(),
            Set::Shared(shared) => self.reader.get_or_init(|| shared.reader()).read_keys(piece),
        }
    }

    /// One piece, in the kind of rows that the region has.
    pub(crate) fn read_rows(&self, piece: usize) -> RowBuffer {
        match &self.store.set {
            Set::List(..) => RowBuffer::of_keys(self.store.form, self.read_keys(piece)),
            Set::Shared(shared) => self.reader.get_or_init(|| shared.reader()).read_rows(piece),
        }
    }

    /// Passes the states of one piece to `visit`, in batches of keys.
    pub fn for_each_batch(&self, piece: usize, mut visit: impl FnMut(&Batch)) {
        rewnet_limits::poll();
        // The refused successors follow the pieces of the set.
        let keys = match piece.checked_sub(self.pieces()) {
            None => self.read_keys(piece),
            Some(chunk) => {
                let mut keys = Vec::new();
                self.refused[chunk].push_keys(self.store, &mut keys);
                keys
            }
        };
        for batch in batches(self.region, self.store.form.words, &keys) {
            visit(&batch);
        }
    }

    /// The keys of up to so many states, from all over the region.
    pub fn sample(&self, most: usize) -> Vec<u64> {
        let width = self.store.form.words;
        // A large set is in the order of hashes, so its first pieces are as good as any.
        let mut keys = Vec::new();
        for piece in 0..self.pieces() {
            if keys.len() < 64 * most * width {
                keys.extend(self.read_keys(piece));
            }
        }
        let count = keys.len() / width;
        let indices: Vec<_> =
            (0..most.min(count)).map(|at| (at * count / most.min(count)) as u32).collect();
        let mut sample = Vec::new();
        push_chosen(&keys, width, &indices, &mut sample);
        sample
    }

    /// For each of some keys, whether the region has it.
    pub fn contains_each(&self, keys: &[u64]) -> Vec<bool> {
        let list = match &self.store.set {
            Set::Shared(shared) => return shared.contains_each(keys),
            Set::List(list, _) => lock(list),
        };
        let order = self.list_order.get_or_init(|| list.order());
        let has = |key| order.binary_search_by_key(&key, |&row| list.key(row)).is_ok();
        keys.chunks_exact(self.store.form.words).map(has).collect()
    }

    /// The cells of its bitmap, if it has one.
    pub fn cells(&self) -> Option<u64> {
        match &self.store.set {
            Set::Shared(shared) => shared.cells().map(|cells| cells as u64),
            Set::List(..) => None,
        }
    }

    /// Passes all states to `visit`, in batches of keys.
    pub fn for_each(&self, mut visit: impl FnMut(&Batch)) {
        (0..self.pieces() + self.refused.len())
            .for_each(|piece| self.for_each_batch(piece, &mut visit));
    }

    /// Passes all states to `visit`, in parallel and in batches of keys. Each thread has one
    /// accumulator or several; all are returned.
    pub fn fold<T: Default + Send>(&self, visit: impl Fn(&mut T, &Batch) + Sync) -> Vec<T> {
        let add = |mut accumulator: T, piece| {
            self.for_each_batch(piece, |batch| visit(&mut accumulator, batch));
            accumulator
        };
        (0..self.pieces() + self.refused.len()).into_par_iter().fold(T::default, add).collect()
    }

    /// About how much memory the states would take in lanes, or in a bitmap of the lowest bits,
    /// with the keys that `translate` appends.
    pub fn bitmap_bytes(
        &self,
        form: Form,
        translate: impl Fn(&[u64], &mut Vec<u64>) + Sync,
    ) -> u64 {
        // A bitmap takes memory in units: pages for lanes, and otherwise cells.
        let has_pages = form.store == StoreKind::Lanes;
        let unit_bytes = if has_pages { PAGE_BYTES } else { CELL_BYTES };
        let tiling = Tiling::new(form);
        let hash_of_unit = |key: &[u64]| {
            let first = if has_pages { tiling.page(key[0]) } else { key[0] >> 6 };
            key[1..].iter().fold(mix(first), |hash, word| mix(hash ^ word))
        };
        // Only one unit in so many is counted, picked by its hash, so counting needs little memory.
        let rarity = (self.states() >> 14).next_power_of_two().min(256);
        let sampled = self.fold(|(units, keys): &mut (Vec<u64>, Vec<u64>), batch| {
            keys.clear();
            translate(batch.row_keys().words, keys);
            let hashes = keys.chunks_exact(form.words).map(hash_of_unit);
            units.extend(hashes.filter(|hash| (hash >> 32) & (rarity - 1) == 0));
        });
        let units: FxHashSet<_> = sampled.into_iter().flat_map(|(units, _)| units).collect();
        units.len() as u64 * rarity * unit_bytes as u64
    }
}
