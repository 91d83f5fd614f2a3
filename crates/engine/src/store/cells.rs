//! A sparse bitmap: a table of those of its words that are not zero. A look-up reads one line.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

use crossbeam_utils::CachePadded;

use super::Full;
use super::slots::{Slots, View, WAVE, set_bits};
use crate::memory::Exhausted;

/// What a cell costs, with its share of the empty slots.
pub const CELL_BYTES: usize = 30;

pub struct Cells {
    slots: Slots<2>,
    /// The slots in use. It is added to once for hundreds of keys.
    used: CachePadded<AtomicUsize>,
    /// Whether it has refused a key, and so must grow whatever its load.
    refused: AtomicBool,
}

impl Cells {
    pub fn with_room(cells: usize) -> Result<Self, Exhausted> {
        Ok(Self {
            slots: Slots::with_room(cells)?,
            used: CachePadded::default(),
            refused: false.into(),
        })
    }

    pub fn bytes(&self) -> usize {
        self.slots.bytes()
    }

    pub fn view(&self) -> View<'_, 2> {
        self.slots.view()
    }

    pub fn slots(&self) -> usize {
        self.slots.capacity()
    }

    /// In each of the `cells`, sets the `bits` for its index. It tells `fresh` of those that were clear.
    #[inline(always)]
    pub fn insert(
        &self,
        cells: &[u64],
        bits: impl Fn(usize) -> u64,
        mut fresh: impl FnMut(usize, u64),
    ) -> Result<(), Full> {
        let (view, unset, mut used) = (self.view(), AtomicU64::new(0), 0);
        let (mut slots, mut words) = ([0; WAVE], [&unset; WAVE]);
        let outcome = (0..cells.len()).step_by(WAVE).try_for_each(|start| {
            view.claim_all(cells, start, &mut slots, |_| used += 1)?;
            let words = &mut words[..WAVE.min(cells.len() - start)];
            words.iter_mut().zip(&slots).for_each(|(word, &slot)| *word = &view.slot(slot)[1]);
            set_bits(words, |at| bits(start + at), |at, new| fresh(start + at, new));
            Ok(())
        });
        if used > 0 {
            self.used.fetch_add(used, Relaxed);
        }
        outcome.inspect_err(|_| self.refused.store(true, Relaxed))
    }

    /// The cells in a range of slots, with their bits.
    pub fn entries(&self, slots: Range<usize>) -> impl Iterator<Item = (u64, u64)> {
        self.view().occupied(slots).map(|(cell, slot)| (cell, slot[1].load(Relaxed)))
    }

    /// A line holds only four cells, so probes get long sooner than in a table of keys.
    pub fn is_crowded(&self) -> bool {
        self.refused.load(Relaxed) || self.used.load(Relaxed) > self.slots() / 8 * 5
    }

    /// Grows if it is crowded.
    pub fn make_room(&mut self) -> Result<(), Exhausted> {
        if self.is_crowded() {
            self.refused = false.into();
            self.slots.grow(self.used.load(Relaxed))?;
        }
        Ok(())
    }
}
