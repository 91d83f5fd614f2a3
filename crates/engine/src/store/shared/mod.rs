//! The visited set of a large region, which all threads fill at once without a lock.

mod ranks;
mod reader;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub use ranks::Ranks;
pub use reader::SharedReader;

use super::cells::Cells;
use super::pages::PagedBitmap;
use super::slots::{Slots, WAVE};
use super::tree::Tree;
use super::{Buffers, Full};
use crate::form::{Form, StoreKind};
use crate::memory::Exhausted;
use crate::rows::LaneRow;
use crate::stencil::{SplitKeys, Stencil};

/// The set proper. It holds one word for each key or cell: that itself, or the root of its tree.
enum Roots {
    Table {
        table: Slots<1>,
        /// Whether it has refused a key, and so must grow whatever its load.
        has_refused: AtomicBool,
    },
    Cells(Box<Cells>, Arc<Stencil>),
    Pages(Box<PagedBitmap>),
}

pub struct Shared {
    words: usize,
    /// Present if keys have several words.
    tree: Option<Tree>,
    roots: Roots,
    /// The states in the set, as of the last round.
    pub states: u64,
    /// The states that it started with, if it was made by a recoding.
    pub recoded_states: Option<u64>,
    /// The keys that it has refused since it last grew, with repeats.
    pub refused: usize,
    /// With lanes, the keys that divide the next level into buckets, ascending.
    pub bucket_bounds: Vec<u64>,
}

impl Shared {
    /// An empty set that expects so many states. A bitmap with no stencil takes the lowest bits.
    pub fn new(form: Form, stencil: Option<Arc<Stencil>>, states: u64) -> Result<Self, Exhausted> {
        let tree = (form.words > 1).then(Tree::new).transpose()?;
        let roots = match form.store {
            StoreKind::Lanes => Roots::Pages(Box::new(PagedBitmap::new(form)?)),
            StoreKind::Bitmap => Roots::Cells(
                Box::new(Cells::with_room(states as usize / 32)?),
                stencil.unwrap_or_else(|| Arc::new(Stencil::lowest_bits(form.words))),
            ),
            _ => Roots::Table {
                table: Slots::with_room(states as usize)?,
                has_refused: false.into(),
            },
        };
        Ok(Self {
            words: form.words,
            tree,
            roots,
            states: 0,
            recoded_states: None,
            refused: 0,
            bucket_bounds: Vec::new(),
        })
    }

    pub fn bytes(&self) -> usize {
        self.tree.as_ref().map_or(0, Tree::bytes)
            + match &self.roots {
                Roots::Table { table, .. } => table.bytes(),
                Roots::Cells(cells, _) => cells.bytes(),
                Roots::Pages(bitmap) => bitmap.bytes(),
            }
    }

    /// The first half of an insertion. A bitmap appends the cell and the bit of each key, and the
    /// lines that keys of one word will need start to load.
    #[inline]
    pub fn prepare(&self, keys: &[u64], split: &mut SplitKeys) {
        match &self.roots {
            Roots::Table { table, .. } if self.words == 1 => table.view().prefetch(keys),
            Roots::Cells(cells, stencil) => {
                let start = split.cells.len();
                stencil.split(keys, split);
                if self.words == 1 {
                    cells.view().prefetch(&split.cells[start..]);
                }
            }
            Roots::Table { .. } | Roots::Pages(_) => {}
        }
    }

    /// Inserts the keys of a table, or the cells and bits of a bitmap, and appends the index of
    /// each that is new. If the set turns out to be full, those that it did take are still listed.
    #[inline]
    pub fn insert(
        &self,
        keys: &[u64],
        bits: &[u8],
        buffers: &mut Buffers,
        new_keys: &mut Vec<u32>,
    ) -> Result<(), Full> {
        // Probes of a full table are long.
        let has_refused = match &self.roots {
            Roots::Table { has_refused, .. } => has_refused.load(Relaxed),
            Roots::Cells(cells, _) => cells.has_refused(),
            Roots::Pages(_) => false,
        };
        if has_refused {
            return Err(Full);
        }
        let mut on_new = |index: usize| new_keys.push(index as u32);
        let roots = match &self.tree {
            Some(tree) => tree.fold(keys, self.words, &mut buffers.folding)?,
            None => keys,
        };
        match &self.roots {
            Roots::Table { table, has_refused } => {
                let view = table.view();
                let mut slots = [0; WAVE];
                for start in (0..roots.len()).step_by(WAVE) {
                    view.insert_wave(roots, start, &mut slots, |at| on_new(start + at))
                        .inspect_err(|_| has_refused.store(true, Relaxed))?;
                }
                Ok(())
            }
            Roots::Cells(cells, _) => {
                cells.insert(roots, |at| 1 << (bits[at] % 64), |at, _| on_new(at))
            }
            Roots::Pages(_) => unreachable!("pages take rows of lanes"),
        }
    }

    /// What a table or a bitmap holds for each key, and for a bitmap the key's bit. It adds no
    /// part.
    fn find_roots<'b>(&self, keys: &'b [u64], buffers: &'b mut Buffers) -> (&'b [u64], &'b [u8]) {
        let Buffers { folding, split, .. } = buffers;
        split.clear();
        let keys = match &self.roots {
            Roots::Cells(_, stencil) => {
                stencil.split(keys, split);
                &split.cells
            }
            _ => keys,
        };
        (self.tree.as_ref().map_or(keys, |tree| tree.find(keys, self.words, folding)), &split.bits)
    }

    /// For each key, whether the set has it. No thread may be inserting.
    pub fn contains_each(&self, keys: &[u64]) -> Vec<bool> {
        let mut buffers = Buffers::default();
        let (roots, bits) = self.find_roots(keys, &mut buffers);
        let mut found = Vec::with_capacity(roots.len());
        match &self.roots {
            Roots::Table { table, .. } => {
                table.view().find_all(roots, |slot| found.push(slot.is_some()))
            }
            Roots::Cells(cells, _) => cells.view().find_all(roots, |slot| {
                let word = slot.map_or(0, |slot| cells.view().slot(slot)[1].load(Relaxed));
                found.push(word >> bits[found.len()] & 1 == 1);
            }),
            Roots::Pages(bitmap) => {
                let has = |&key: &u64| {
                    bitmap.find(key).is_some_and(|(_, word)| word >> (key % 64) & 1 == 1)
                };
                found.extend(roots.iter().map(has));
            }
        }
        found
    }

    /// The cells of a bitmap.
    pub fn cells(&self) -> Option<usize> {
        match &self.roots {
            Roots::Cells(cells, _) => Some(cells.used()),
            _ => None,
        }
    }

    /// Inserts keys into a set of any kind.
    pub fn fill(&self, keys: &[u64], buffers: &mut Buffers) -> Result<(), Full> {
        if matches!(self.roots, Roots::Pages(_)) {
            let rows: Vec<_> = keys.iter().map(|&key| LaneRow::of_key(key)).collect();
            return self.insert_lanes(&rows, buffers, |_| {});
        }
        let mut split = SplitKeys::default();
        self.prepare(keys, &mut split);
        let keys = if split.bits.is_empty() { keys } else { &split.cells };
        self.insert(keys, &split.bits, buffers, &mut Vec::new())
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
                Roots::Cells(cells, _) => cells.is_crowded(),
                Roots::Pages(bitmap) => bitmap.is_crowded(),
            }
    }

    /// Grows each part that is crowded or has refused a key.
    pub fn make_room(&mut self) -> Result<(), Exhausted> {
        if let Some(tree) = &mut self.tree {
            tree.make_room()?;
        }
        let keys = self.states as usize;
        // A guess at how many of the refused keys are new.
        let further = std::mem::take(&mut self.refused) / 4;
        match &mut self.roots {
            Roots::Table { table, has_refused } => {
                if has_refused.swap(false, Relaxed) || table.is_crowded(keys) {
                    table.grow(keys + further)
                } else {
                    Ok(())
                }
            }
            Roots::Cells(cells, _) => cells.make_room(further / 4),
            Roots::Pages(bitmap) => bitmap.make_room(),
        }
    }
}
