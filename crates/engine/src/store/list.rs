//! The visited set of a small region: its keys in order of arrival, and an index to them.
//!
//! A model may have a million regions of a hundred states each. Threads then seldom meet in one,
//! so a lock is cheap, and the newest keys are the region's frontier with no copy.

use std::ops::Range;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use xxhash_rust::xxh3::xxh3_64;

use super::slots::mix;

#[derive(Default)]
pub struct List {
    pub keys: Vec<u64>,
    index: HashTable<u32>,
    /// How many keys have been handed to a frontier.
    harvested: usize,
}

impl List {
    pub fn len(&self) -> usize {
        self.index.len()
    }

    pub fn bytes(&self) -> usize {
        8 * self.keys.capacity() + self.index.allocation_size()
    }

    pub fn has_news(&self) -> bool {
        self.harvested < self.len()
    }

    /// The rows that were added since the last call.
    pub fn harvest(&mut self) -> Range<usize> {
        let len = self.len();
        std::mem::replace(&mut self.harvested, len)..len
    }

    pub fn insert(&mut self, keys: &[u64], words: usize) {
        match words {
            1 => self.insert_with(keys, 1, |key| mix(key[0]).rotate_left(26)),
            _ => self.insert_with(keys, words, |key| xxh3_64(bytemuck::cast_slice(key))),
        }
    }

    #[inline(always)]
    fn insert_with(&mut self, keys: &[u64], words: usize, hash: impl Fn(&[u64]) -> u64) {
        for key in keys.chunks_exact(words) {
            let (known, len) = (&self.keys, self.index.len());
            let row = |&at: &u32| &known[at as usize * words..][..words];
            let entry = self.index.entry(hash(key), |at| row(at) == key, |at| hash(row(at)));
            if let Entry::Vacant(vacancy) = entry {
                vacancy.insert(len as u32);
                self.keys.extend_from_slice(key);
            }
        }
    }
}
