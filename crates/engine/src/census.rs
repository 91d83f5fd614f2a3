//! A look at one region's states, between rounds.

use std::sync::OnceLock;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::frontier::{Run, batches};
use crate::store::{CELL_BYTES, PAGE_BYTES, Set, SharedReader, Store, Tiling, lock, mix};
use crate::{Batch, Form, RegionId, StoreKind};

/// The states that a region holds so far.
pub struct Census<'a> {
    region: RegionId,
    store: &'a Store,
    /// The region's part of the newest level.
    newest: &'a [Run],
    reader: OnceLock<SharedReader<'a>>,
}

impl<'a> Census<'a> {
    pub(crate) fn new(region: RegionId, store: &'a Store, newest: &'a [Run]) -> Self {
        Self { region, store, newest, reader: OnceLock::new() }
    }

    /// The region.
    pub fn region(&self) -> RegionId {
        self.region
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

    /// The keys of its states in the newest level, unless they take more than `most` rows.
    pub fn newest_keys(&self, most: usize) -> Option<Vec<u64>> {
        let (rows, mut keys) =
            (self.newest.iter().map(|run| run.rows.len()).sum::<usize>(), Vec::new());
        (rows <= most).then(|| {
            self.newest.iter().for_each(|run| run.push_keys(self.store, &mut keys));
            keys
        })
    }

    /// The number of pieces that [`Census::read`] gives the keys in.
    pub(crate) fn pieces(&self) -> usize {
        match &self.store.set {
            Set::List(..) => 1,
            Set::Shared(shared) => self.reader.get_or_init(|| shared.reader()).pieces(),
        }
    }

    /// The keys of one piece.
    pub(crate) fn read(&self, piece: usize) -> Vec<u64> {
        let mut keys = Vec::new();
        match &self.store.set {
            Set::List(list, _) => keys.clone_from(&lock(list).keys),
            Set::Shared(shared) => {
                self.reader.get_or_init(|| shared.reader()).read(piece, &mut keys)
            }
        }
        keys
    }

    /// The rows of one piece, as a frontier has them.
    pub(crate) fn read_rows(&self, piece: usize) -> Vec<u64> {
        let Set::Shared(shared) = &self.store.set else { return self.read(piece) };
        let mut rows = Vec::new();
        self.reader.get_or_init(|| shared.reader()).read_rows(piece, &mut rows);
        rows
    }

    pub(crate) fn visit(&self, piece: usize, mut visit: impl FnMut(&Batch)) {
        rewnet_limits::poll();
        batches(self.region, self.store.form.words, &self.read(piece))
            .for_each(|batch| visit(&batch));
    }

    /// Passes all states to `visit`, in parallel and in batches without lanes. Each thread has an
    /// accumulator of its own, or several; all are returned.
    pub fn fold<T: Default + Send>(&self, visit: impl Fn(&mut T, &Batch) + Sync) -> Vec<T> {
        let add = |mut own: T, piece| {
            self.visit(piece, |batch| visit(&mut own, batch));
            own
        };
        (0..self.pieces()).into_par_iter().fold(T::default, add).collect()
    }

    /// About how much memory the states would take in a bitmap or in lanes, had they the keys of
    /// this form that `translate` appends.
    pub fn bitmap_bytes(
        &self,
        form: Form,
        translate: impl Fn(&[u64], &mut Vec<u64>) + Sync,
    ) -> u64 {
        let (tiling, has_pages) = (Tiling::new(form), form.store == StoreKind::Lanes);
        // Counting the pages or cells whose hash has so many zeros needs little memory.
        let rarity = (self.states() >> 14).next_power_of_two().min(256);
        let sampled = self.fold(|(units, keys): &mut (Vec<u64>, Vec<u64>), batch| {
            keys.clear();
            translate(batch.keys, keys);
            let first = |word| if has_pages { tiling.page(word) } else { word >> 6 };
            let unit = |key: &[u64]| {
                key[1..].iter().fold(mix(first(key[0])), |hash, word| mix(hash ^ word))
            };
            units.extend(
                keys.chunks_exact(form.words)
                    .map(unit)
                    .filter(|hash| (hash >> 32) & (rarity - 1) == 0),
            );
        });
        let units: FxHashSet<_> = sampled.into_iter().flat_map(|own| own.0).collect();
        units.len() as u64 * rarity * if has_pages { PAGE_BYTES } else { CELL_BYTES } as u64
    }
}
