//! The one visited set of all small regions.
//!
//! A model may have a million regions of a hundred states each, and a batch then sends a few keys
//! to each of many. In one table their cache misses overlap. Regions also tend to hold the same
//! keys, so each key is interned once, and a region has just a bit for its number.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::cells::Cells;
use super::tree::{NUMBER_BITS, Tree};
use super::{Buffers, Full};
use crate::memory::Exhausted;

/// What sets one list's states apart from all others. A recoded list gets a new one.
#[derive(Clone, Copy)]
pub struct Tag(u64);

/// Keys whose numbers fall into one cell.
struct Group {
    cell: u64,
    bits: u64,
    /// The index of its last key.
    last: usize,
}

/// One group of keys that goes to one list.
#[derive(Clone, Copy)]
struct Lookup {
    destination: usize,
    group: usize,
}

/// A worker's buffers. A rule that changes only the net sends the same keys to many regions, and
/// they are then numbered and grouped once.
#[derive(Default)]
pub struct Grouping {
    /// By key: its number.
    numbers: Vec<u64>,
    /// By key: the key before it in its group.
    earlier: Vec<usize>,
    groups: Vec<Group>,
    lookups: Vec<Lookup>,
}

impl Grouping {
    fn clear(&mut self) {
        self.numbers.clear();
        self.groups.clear();
        self.lookups.clear();
    }

    /// Adds groups for these keys, and returns which. A cell may get several.
    #[inline]
    fn group(&mut self, keys: Range<usize>) -> Range<usize> {
        let start = self.groups.len();
        // A small cache: by the low bits of a cell, the last group made for it.
        let mut recent = [usize::MAX; 8];
        self.earlier.resize(self.numbers.len(), 0);
        for key in keys {
            let cell = self.numbers[key] >> 6;
            let bits = 1 << (self.numbers[key] % 64);
            match self.groups.get_mut(recent[cell as usize % 8]).filter(|group| group.cell == cell)
            {
                Some(group) => {
                    self.earlier[key] = group.last;
                    group.last = key;
                    group.bits |= bits;
                }
                None => {
                    recent[cell as usize % 8] = self.groups.len();
                    self.groups.push(Group { cell, bits, last: key });
                }
            }
        }
        start..self.groups.len()
    }
}

pub struct Pool {
    /// Numbers the keys.
    tree: Tree,
    /// A bit for each pair of a tag and a number.
    cells: Cells,
    tags_issued: AtomicU64,
}

impl Pool {
    pub fn new() -> Result<Self, Exhausted> {
        Ok(Self { tree: Tree::new()?, cells: Cells::with_room(0)?, tags_issued: 0.into() })
    }

    pub fn new_tag(&self) -> Tag {
        Tag(self.tags_issued.fetch_add(1, Relaxed) << (NUMBER_BITS - 6))
    }

    /// Inserts keys of so many words. Each destination is the tag of a list, and the indices of the
    /// keys for it. For each new state, `on_new` gets the indices of the destination and the key.
    #[inline]
    pub fn insert(
        &self,
        keys: &[u64],
        words: usize,
        destinations: impl Iterator<Item = (Tag, Range<usize>)>,
        buffers: &mut Buffers,
        mut on_new: impl FnMut(usize, usize),
    ) -> Result<(), Full> {
        let Buffers { folding, grouping, lookups: cells } = buffers;
        let roots =
            if words == 1 { keys } else { self.tree.fold(keys, words, |word| word, folding)? };
        grouping.clear();
        self.tree.push_numbers(roots, &mut grouping.numbers)?;
        cells.clear();
        let mut grouped = 0..0;
        let mut groups = 0..0;
        for (destination, (Tag(tag), keys)) in destinations.enumerate() {
            if keys != grouped {
                groups = grouping.group(keys.clone());
                grouped = keys;
            }
            cells.extend(grouping.groups[groups.clone()].iter().map(|group| tag | group.cell));
            grouping.lookups.extend(groups.clone().map(|group| Lookup { destination, group }));
        }
        let Grouping { numbers, earlier, groups, lookups } = &*grouping;
        self.cells.insert(
            cells,
            |index| groups[lookups[index].group].bits,
            |index, mut new| {
                let Lookup { destination, group } = lookups[index];
                let mut key = groups[group].last;
                while new != 0 {
                    let bit = 1 << (numbers[key] % 64);
                    if new & bit != 0 {
                        on_new(destination, key);
                    }
                    new &= !bit;
                    key = earlier[key];
                }
            },
        )
    }

    /// Inserts all keys of one list, growing as it must.
    pub fn insert_whole_list(
        &mut self,
        keys: &[u64],
        words: usize,
        tag: Tag,
    ) -> Result<(), Exhausted> {
        let only_list = || std::iter::once((tag, 0..keys.len() / words));
        while self.insert(keys, words, only_list(), &mut Buffers::default(), |_, _| {}).is_err() {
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
