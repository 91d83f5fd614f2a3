//! The one visited set of all small regions.
//!
//! A model may have a million regions of a hundred states each, and a batch then sends a few keys
//! to each of many. In one table their cache misses overlap. Regions also tend to hold the same
//! keys, so each key is interned once, and a region has just a bit for its number.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::cells::Cells;
use super::tree::{NUMBER_BITS, Tree};
use super::{Buffers, Full};
use crate::memory::Exhausted;

/// What sets one list's states apart from all others. A recoded list gets a new one.
#[derive(Clone, Copy)]
pub struct Tag(u64);

pub struct Pool {
    tree: Tree,
    /// A bit for each pair of a tag and a number.
    cells: Cells,
    tags: AtomicU64,
}

impl Pool {
    pub fn new() -> Result<Self, Exhausted> {
        Ok(Self { tree: Tree::new()?, cells: Cells::with_room(0)?, tags: 0.into() })
    }

    pub fn new_tag(&self) -> Tag {
        Tag(self.tags.fetch_add(1, Relaxed) << (NUMBER_BITS - 6))
    }

    /// Inserts keys of so many words, each with the tag that `tag` gives for its index. It tells
    /// `fresh` the index of each new one.
    #[inline]
    pub fn insert(
        &self,
        keys: &[u64],
        words: usize,
        tag: impl Fn(usize) -> Tag,
        buffers: &mut Buffers,
        fresh: impl FnMut(usize),
    ) -> Result<(), Full> {
        let Buffers { folding, numbers, cells } = buffers;
        let roots =
            if words == 1 { keys } else { self.tree.fold(keys, words, |word| word, folding)? };
        numbers.clear();
        self.tree.push_numbers(roots, numbers)?;
        cells.clear();
        cells.extend(numbers.iter().enumerate().map(|(at, number)| tag(at).0 | number >> 6));
        self.cells.insert(cells, |at| numbers[at], fresh)
    }

    /// Inserts all keys of one list, growing as it must.
    pub fn insert_alone(&mut self, keys: &[u64], words: usize, tag: Tag) -> Result<(), Exhausted> {
        while self.insert(keys, words, |_| tag, &mut Buffers::default(), |_| {}).is_err() {
            self.make_room()?;
        }
        self.make_room()
    }

    /// Grows each part that is crowded or has refused a key.
    pub fn make_room(&mut self) -> Result<(), Exhausted> {
        self.cells.make_room()?;
        self.tree.make_room()
    }
}
