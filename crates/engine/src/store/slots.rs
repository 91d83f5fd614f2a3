//! A lock-free open-addressing table of one-word keys, and the interner built on it.
//!
//! A slot is written once, from empty to its key, and all that a thread learns from a slot is in
//! the word that it read. So relaxed atomics suffice.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crossbeam_utils::CachePadded;
use rayon::prelude::*;

use super::Full;
use crate::memory::{Exhausted, HUGE_PAGE_WORDS, Words, prefetch};

/// Set in every stored key, so that zero means empty.
const OCCUPIED: u64 = 1 << crate::KEY_BITS;
/// A key is not put further than this from its home. Probes get that long at a load of about 0.9,
/// so a table notices that it is full without a shared counter.
const LONGEST_PROBE: usize = 512;

/// Scatters keys, whose bits are far from random.
#[inline(always)]
pub fn mix(key: u64) -> u64 {
    let product = u128::from(key ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    ((product >> 64) as u64 ^ product as u64).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

/// A table whose slots have `WIDTH` words: the key, then the caller's own.
pub struct Slots<const WIDTH: usize>(Words);

/// The slots of a table, borrowed for a run of operations.
#[derive(Clone, Copy)]
pub struct View<'a, const WIDTH: usize>(&'a [[AtomicU64; WIDTH]]);

impl<'a, const WIDTH: usize> View<'a, WIDTH> {
    /// Homes ascend with the hash, so a table moves into a larger one from front to back.
    #[inline(always)]
    pub fn home(self, key: u64) -> usize {
        ((u128::from(mix(key)) * self.0.len() as u128) >> 64) as usize
    }

    #[inline(always)]
    pub fn prefetch(self, home: usize) {
        prefetch(&self.0[home]);
    }

    /// The key's slot, and whether this call put the key there.
    #[inline(always)]
    pub fn claim(self, key: u64, home: usize) -> Result<(&'a [AtomicU64; WIDTH], bool), Full> {
        self.claim_within(key, home, LONGEST_PROBE)
    }

    #[inline(always)]
    fn claim_within(
        self,
        key: u64,
        mut at: usize,
        reach: usize,
    ) -> Result<(&'a [AtomicU64; WIDTH], bool), Full> {
        let stored = key | OCCUPIED;
        for distance in 0..self.0.len() {
            let slot = &self.0[at];
            let mut seen = slot[0].load(Relaxed);
            if seen == 0 {
                if distance > reach {
                    break;
                }
                match slot[0].compare_exchange(0, stored, Relaxed, Relaxed) {
                    Ok(_) => return Ok((slot, true)),
                    Err(winner) => seen = winner,
                }
            }
            if seen == stored {
                return Ok((slot, false));
            }
            at = if at + 1 == self.0.len() { 0 } else { at + 1 };
        }
        Err(Full)
    }

    /// The index of the key's slot, if it has one.
    #[inline(always)]
    pub fn find(self, key: u64) -> Option<usize> {
        let home = self.home(key);
        let seen = |at: usize| (at, self.0[at][0].load(Relaxed));
        let probes = (home..self.0.len()).chain(0..home).map(seen);
        probes
            .take_while(|slot| slot.1 != 0)
            .find(|slot| slot.1 == key | OCCUPIED)
            .map(|slot| slot.0)
    }

    /// For each 64 slots, a bit for each that is occupied.
    pub fn occupancy(self) -> Vec<u64> {
        let bit =
            |(at, slot): (usize, &[AtomicU64; WIDTH])| u64::from(slot[0].load(Relaxed) != 0) << at;
        self.0.par_chunks(64).map(|slots| slots.iter().enumerate().map(bit).sum()).collect()
    }

    /// The occupied slots in a range, with their keys.
    pub fn occupied(
        self,
        range: Range<usize>,
    ) -> impl Iterator<Item = (u64, &'a [AtomicU64; WIDTH])> {
        let keyed = self.0[range].iter().map(|slot| (slot[0].load(Relaxed), slot));
        keyed.filter(|entry| entry.0 != 0).map(|(stored, slot)| (stored & !OCCUPIED, slot))
    }
}

impl<const WIDTH: usize> Slots<WIDTH> {
    /// A table that `keys` keys leave a little under half full.
    pub fn with_room(keys: usize) -> Result<Self, Exhausted> {
        Words::zeroed(WIDTH * (keys * 9 / 4).max(64)).map(Self)
    }

    #[inline(always)]
    pub fn view(&self) -> View<'_, WIDTH> {
        View(self.0.as_chunks().0)
    }

    pub fn capacity(&self) -> usize {
        self.0.len() / WIDTH
    }

    pub fn bytes(&self) -> usize {
        8 * self.0.len()
    }

    /// Whether probes would be slow with so many keys.
    pub fn is_crowded(&self, keys: usize) -> bool {
        keys > self.capacity() / 5 * 4
    }

    /// Moves into a larger table, with all threads. The old table is given back as it is read and
    /// the new one is touched as it is written, so both are never in memory at once.
    pub fn grow(&mut self, keys: usize) -> Result<(), Exhausted> {
        let larger = Self::with_room(keys.max(self.capacity() / 5 * 4))?;
        let (old, new) = (self.view(), larger.view());
        let piece = HUGE_PAGE_WORDS / WIDTH;
        (0..self.capacity()).into_par_iter().step_by(piece).for_each(|start| {
            let end = self.capacity().min(start + piece);
            for (key, slot) in old.occupied(start..end) {
                let moved = new.claim_within(key, new.home(key), usize::MAX);
                let (moved, _) = moved.expect("the larger table has an empty slot");
                (1..WIDTH).for_each(|word| moved[word].store(slot[word].load(Relaxed), Relaxed));
            }
            self.0.discard(WIDTH * start..WIDTH * end);
        });
        *self = larger;
        Ok(())
    }
}

/// Gives each key a small number, which it keeps when the table grows.
pub struct Interner {
    pub slots: Slots<2>,
    issued: CachePadded<AtomicU64>,
}

impl Interner {
    pub fn new() -> Result<Self, Exhausted> {
        Ok(Self { slots: Slots::with_room(0)?, issued: CachePadded::default() })
    }

    /// All numbers are below this. A lost race leaves one unused.
    pub fn issued(&self) -> usize {
        self.issued.load(Relaxed) as usize
    }

    /// The key's number. `view` is that of `self.slots`.
    #[inline(always)]
    pub fn intern(&self, view: View<2>, key: u64, home: usize) -> Result<usize, Full> {
        let ([_, number], _) = view.claim(key, home)?;
        let mut stored = number.load(Relaxed);
        if stored == 0 {
            // Whoever finds the number missing supplies it, so nobody waits for another thread.
            let own = self.issued.fetch_add(1, Relaxed) + 1;
            stored = number.compare_exchange(0, own, Relaxed, Relaxed).err().unwrap_or(own);
        }
        Ok(stored as usize - 1)
    }

    /// The key's number, if it has one. No thread may be interning.
    #[inline(always)]
    pub fn find(&self, key: u64) -> Option<usize> {
        let view = self.slots.view();
        view.find(key).map(|at| view.0[at][1].load(Relaxed) as usize - 1)
    }

    /// The keys in a range of slots, with their numbers.
    pub fn entries(&self, range: Range<usize>) -> impl Iterator<Item = (u64, usize)> {
        self.slots
            .view()
            .occupied(range)
            .map(|(key, slot)| (key, slot[1].load(Relaxed) as usize - 1))
    }

    /// Look-ups far outnumber insertions here, so an interner is kept emptier than a set.
    pub fn is_crowded(&self) -> bool {
        self.issued() > self.slots.capacity() / self.sparseness()
    }

    /// The least slots for each key. While it costs little memory, nearly every key is at its home.
    fn sparseness(&self) -> usize {
        if self.issued() < 1 << 13 { 6 } else { 2 }
    }

    pub fn grow(&mut self) -> Result<(), Exhausted> {
        self.slots.grow(self.sparseness() * self.issued())
    }
}
