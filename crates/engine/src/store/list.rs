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

    /// The row of a key.
    pub fn row(&self, key: &[u64]) -> Option<u32> {
        let is_key = |&at: &u32| self.keys[at as usize * key.len()..][..key.len()] == *key;
        self.index.find(hash(key), is_key).copied()
    }

    pub fn insert(&mut self, keys: &[u64], words: usize) {
        // A copy of the loop for one word compares and copies with no call.
        match words {
            1 => self.insert_each(keys, 1),
            _ => self.insert_each(keys, words),
        }
    }

    #[inline(always)]
    fn insert_each(&mut self, keys: &[u64], words: usize) {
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

#[inline(always)]
fn hash(key: &[u64]) -> u64 {
    match *key {
        [word] => mix(word).rotate_left(26),
        _ => xxh3_64(bytemuck::cast_slice(key)),
    }
}
