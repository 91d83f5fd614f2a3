//! The visited set of a large region, which all threads fill at once without a lock.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::cells::Cells;
use super::pages::PagedBitmap;
use super::slots::{Slots, WAVE};
use super::tree::{Tree, Unfolder};
use super::{Buffers, Full};
use crate::form::{Form, StoreKind};
use crate::memory::Exhausted;
use crate::rows::{LaneRow, RowBuffer, positions};

/// Roughly, the keys of one word that make one piece of a set, for reading it in parallel.
const PIECE: usize = 1 << 13;

/// The set proper. It holds one word for each key: the key itself, or the root of its tree.
enum Roots {
    Table {
        table: Slots<1>,
        /// Whether it has refused a key, and so must grow whatever its load.
        has_refused: AtomicBool,
    },
    Cells(Box<Cells>),
    Pages(Box<PagedBitmap>),
}

/// What gives each key of a set its rank, when the set is seen as words of bits.
pub struct Ranks {
    /// How many keys come before each word.
    before: Vec<u32>,
    /// For a table, those words: a bit for each slot. A bitmap is such words already.
    occupancy: Vec<u64>,
}

/// The rank of a bit, if it is set, in a word that so many keys come before.
#[inline(always)]
fn rank(before: u32, bits: u64, bit: u64) -> Option<u32> {
    (bits >> bit & 1 == 1).then(|| before + (bits & ((1 << bit) - 1)).count_ones())
}

pub struct Shared {
    words: usize,
    /// Present if keys have several words.
    tree: Option<Tree>,
    roots: Roots,
    /// The states in the set, as of the last round.
    pub states: u64,
    /// With lanes, the keys that divide the next level into buckets, ascending.
    pub bucket_bounds: Vec<u64>,
}

impl Shared {
    /// An empty set that expects so many states.
    pub fn new(form: Form, states: u64) -> Result<Self, Exhausted> {
        let tree = (form.words > 1).then(Tree::new).transpose()?;
        let roots = match form.store {
            StoreKind::Lanes => Roots::Pages(Box::new(PagedBitmap::new(form)?)),
            StoreKind::Bitmap => Roots::Cells(Box::new(Cells::with_room(states as usize / 16)?)),
            _ => Roots::Table {
                table: Slots::with_room(states as usize)?,
                has_refused: false.into(),
            },
        };
        Ok(Self { words: form.words, tree, roots, states: 0, bucket_bounds: Vec::new() })
    }

    pub fn bytes(&self) -> usize {
        self.tree.as_ref().map_or(0, Tree::bytes)
            + match &self.roots {
                Roots::Table { table, .. } => table.bytes(),
                Roots::Cells(cells) => cells.bytes(),
                Roots::Pages(bitmap) => bitmap.bytes(),
            }
    }

    /// The low bits of a key that pick a bit of a cell, and so are no part of its root.
    fn low_bits(&self) -> u32 {
        if matches!(self.roots, Roots::Cells(_)) { 6 } else { 0 }
    }

    /// Inserts keys, and tells `on_new` the index of each that is new. If the set turns out to be
    /// full, it has still been told of those that the set did take.
    #[inline]
    pub fn insert(
        &self,
        keys: &[u64],
        buffers: &mut Buffers,
        mut on_new: impl FnMut(usize),
    ) -> Result<(), Full> {
        let words = self.words;
        let low_bits = self.low_bits();
        let roots = match (&self.tree, low_bits) {
            (Some(tree), _) => {
                tree.fold(keys, words, |first| first >> low_bits, &mut buffers.folding)?
            }
            (None, 0) => keys,
            (None, _) => {
                buffers.lookups.clear();
                buffers.lookups.extend(keys.iter().map(|key| key >> low_bits));
                &buffers.lookups
            }
        };
        match &self.roots {
            Roots::Table { table, has_refused } => {
                let view = table.view();
                let mut slots = [0; WAVE];
                let wave =
                    |start| view.insert_wave(roots, start, &mut slots, |at| on_new(start + at));
                (0..roots.len())
                    .step_by(WAVE)
                    .try_for_each(wave)
                    .inspect_err(|_| has_refused.store(true, Relaxed))
            }
            Roots::Cells(cells) => {
                cells.insert(roots, |at| 1 << (keys[at * words] % 64), |at, _| on_new(at))
            }
            Roots::Pages(_) => unreachable!("pages take rows of lanes"),
        }
    }

    /// Inserts keys into a set of any kind.
    pub fn fill(&self, keys: &[u64], buffers: &mut Buffers) -> Result<(), Full> {
        if matches!(self.roots, Roots::Pages(_)) {
            let rows: Vec<_> = keys.iter().map(|&key| LaneRow::of_key(key)).collect();
            return self.insert_lanes(&rows, buffers, |_| {});
        }
        self.insert(keys, buffers, |_| {})
    }

    /// Inserts rows of lanes, and tells `on_new` of the lanes that are new.
    #[inline]
    pub fn insert_lanes(
        &self,
        rows: &[LaneRow],
        buffers: &mut Buffers,
        on_new: impl FnMut(LaneRow),
    ) -> Result<(), Full> {
        let (Roots::Pages(bitmap), None) = (&self.roots, &self.tree) else {
            panic!("lanes need pages, and keys of one word");
        };
        bitmap.insert(rows, &mut buffers.lookups, on_new)
    }

    /// Whether the set should grow.
    pub fn is_crowded(&self) -> bool {
        self.tree.as_ref().is_some_and(Tree::is_crowded)
            || match &self.roots {
                Roots::Table { table, has_refused } => {
                    has_refused.load(Relaxed) || table.is_crowded(self.states as usize)
                }
                Roots::Cells(cells) => cells.is_crowded(),
                Roots::Pages(bitmap) => bitmap.is_crowded(),
            }
    }

    /// Grows each part that is crowded or has refused a key.
    pub fn make_room(&mut self) -> Result<(), Exhausted> {
        if let Some(tree) = &mut self.tree {
            tree.make_room()?;
        }
        let keys = self.states as usize;
        match &mut self.roots {
            Roots::Table { table, has_refused } => {
                if has_refused.swap(false, Relaxed) || table.is_crowded(keys) {
                    table.grow(keys)
                } else {
                    Ok(())
                }
            }
            Roots::Cells(cells) => cells.make_room(),
            Roots::Pages(bitmap) => bitmap.make_room(),
        }
    }

    pub fn ranks(&self) -> Ranks {
        let mut seen = 0;
        let mut occupancy = Vec::new();
        let mut count = |bits: u64| {
            seen += bits.count_ones();
            seen - bits.count_ones()
        };
        let before = match &self.roots {
            Roots::Table { table, .. } => {
                occupancy = table.view().occupancy();
                occupancy.iter().copied().map(count).collect()
            }
            Roots::Cells(cells) => cells.view().map(|slot| count(slot[1].load(Relaxed))),
            Roots::Pages(bitmap) => bitmap.map_words_by_key(count),
        };
        Ranks { before, occupancy }
    }

    /// Calls `visit` with the rank of each key, if it is in the set. No thread may be inserting.
    pub fn rank_each(
        &self,
        ranks: &Ranks,
        keys: &[u64],
        buffers: &mut Buffers,
        mut visit: impl FnMut(Option<u32>),
    ) {
        let words = self.words;
        let low_bits = self.low_bits();
        let roots = match &self.tree {
            Some(tree) => tree.find(keys, words, |first| first >> low_bits, &mut buffers.folding),
            None => {
                buffers.lookups.clear();
                buffers.lookups.extend(keys.iter().map(|key| key >> low_bits));
                &buffers.lookups
            }
        };
        let Ranks { before, occupancy } = ranks;
        match &self.roots {
            Roots::Table { table, .. } => table.view().find_all(roots, |slot| {
                visit(slot.and_then(|slot| {
                    rank(before[slot / 64], occupancy[slot / 64], slot as u64 % 64)
                }))
            }),
            Roots::Cells(cells) => {
                let view = cells.view();
                let mut firsts = keys.iter().step_by(words);
                view.find_all(roots, |slot| {
                    let found = firsts.next().zip(slot);
                    visit(found.and_then(|(first, slot)| {
                        rank(before[slot], view.slot(slot)[1].load(Relaxed), first % 64)
                    }));
                });
            }
            Roots::Pages(bitmap) => {
                // Neighbours are often in one word.
                let mut last_word = u64::MAX;
                let mut keys_before = 0;
                let mut bits = 0;
                for &key in roots {
                    if last_word != key / 64 {
                        (keys_before, bits) =
                            bitmap.find(key).map_or((0, 0), |(word, bits)| (before[word], bits));
                        last_word = key / 64;
                    }
                    visit(rank(keys_before, bits, key % 64));
                }
            }
        }
    }

    /// A reader that lists the keys of the set.
    pub fn reader(&self) -> SharedReader<'_> {
        SharedReader {
            set: self,
            unfolder: self.tree.as_ref().map(|tree| tree.unfolder(self.words)),
        }
    }
}

/// Lists the keys of a [`Shared`] set, in pieces.
pub struct SharedReader<'a> {
    set: &'a Shared,
    unfolder: Option<Unfolder>,
}

impl SharedReader<'_> {
    /// The number of slots, and how many make a piece.
    fn extent(&self) -> (usize, usize) {
        let (slots, keys_in_slot) = match &self.set.roots {
            Roots::Table { table, .. } => (table.capacity(), 1),
            Roots::Cells(cells) => (cells.slots(), 4),
            Roots::Pages(bitmap) => (bitmap.slots(), 64),
        };
        (slots, PIECE.div_ceil(keys_in_slot * self.set.words))
    }

    pub fn pieces(&self) -> usize {
        let (slots, piece) = self.extent();
        slots.div_ceil(piece)
    }

    fn range(&self, piece: usize) -> std::ops::Range<usize> {
        let (slots, size) = self.extent();
        piece * size..slots.min((piece + 1) * size)
    }

    /// A piece, in the kind of rows that the set takes.
    pub fn read_rows(&self, piece: usize) -> RowBuffer {
        match &self.set.roots {
            Roots::Pages(bitmap) => {
                let mut rows = Vec::new();
                bitmap.for_each_row(self.range(piece), |row| rows.push(row));
                RowBuffer::Lanes(rows)
            }
            _ => RowBuffer::Keys { width: self.set.words, words: self.read_keys(piece) },
        }
    }

    /// The keys of a piece.
    pub fn read_keys(&self, piece: usize) -> Vec<u64> {
        let mut keys = Vec::new();
        let range = self.range(piece);
        let unfold = |root, keys: &mut Vec<u64>| match &self.unfolder {
            Some(unfolder) => unfolder.unfold(root, keys),
            None => keys.push(root),
        };
        match &self.set.roots {
            Roots::Table { table, .. } => {
                table.view().occupied(range).for_each(|(root, _)| unfold(root, &mut keys))
            }
            Roots::Cells(cells) => {
                for (root, bits) in cells.entries(range) {
                    for bit in positions(&[bits]) {
                        let first = keys.len();
                        unfold(root, &mut keys);
                        keys[first] = keys[first] << 6 | bit as u64;
                    }
                }
            }
            Roots::Pages(bitmap) => bitmap.for_each_row(range, |row| row.push_keys(&mut keys)),
        }
        keys
    }
}
