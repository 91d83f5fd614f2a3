//! A bit for each key of one word, in pages that exist only once they hold a state.
//!
//! Some low bits of a key pick the bit in a page, and the rest is interned to the page's number. So
//! pages lie close together in memory however scattered the keys are.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Full;
use super::interner::Interner;
use super::slots::{WAVE, set_bits};
use crate::form::Form;
use crate::memory::{Exhausted, HUGE_PAGE_WORDS, Words, prefetch};
use crate::rows::LaneRow;

/// How many bits of a key pick its bit within a page.
const PAGE_BITS: u32 = 11;
const PAGE_WORDS: usize = 1 << (PAGE_BITS - 6);
/// The rows of lanes in a page.
pub const PAGE_ROWS: u64 = PAGE_WORDS as u64;
/// What a page costs, with its share of the directory.
pub const PAGE_BYTES: usize = 8 * PAGE_WORDS + 48;
const SEGMENT_PAGES: usize = HUGE_PAGE_WORDS / PAGE_WORDS;

/// Splits a key into a page and a bit.
///
/// A page takes six bits of the lowest field and five bits above that field. States lie in patches,
/// and such a tile is covered far better than a strip along a wide field would be.
#[derive(Clone, Copy)]
pub struct Tiling {
    /// The bits of the lowest field past its sixth.
    skipped: u32,
}

impl Tiling {
    pub fn new(form: Form) -> Self {
        Self { skipped: form.low_bits.clamp(6, 48) - 6 }
    }

    #[inline(always)]
    pub fn page(self, key: u64) -> u64 {
        let middle = (1 << self.skipped) - 1;
        key >> PAGE_BITS & !middle | key >> 6 & middle
    }

    /// The key's word within its page.
    #[inline(always)]
    fn word(self, key: u64) -> usize {
        (key >> (6 + self.skipped)) as usize % PAGE_WORDS
    }

    /// The key with this bit of this page.
    fn key(self, page: u64, bit: usize) -> u64 {
        let middle = (1 << self.skipped) - 1;
        let bit = bit as u64;
        (page & !middle) << PAGE_BITS
            | (bit / 64) << (6 + self.skipped)
            | (page & middle) << 6
            | (bit % 64)
    }
}

pub struct PagedBitmap {
    tiling: Tiling,
    /// Gives each page a number.
    directory: Interner,
    /// The first grows to `SEGMENT_PAGES` pages, and then more of that size are added. So growing
    /// copies next to nothing.
    segments: Vec<Words>,
    /// How many pages the segments have room for.
    pages: usize,
}

impl PagedBitmap {
    pub fn new(form: Form) -> Result<Self, Exhausted> {
        Ok(Self {
            tiling: Tiling::new(form),
            directory: Interner::new()?,
            segments: vec![Words::zeroed(0)?],
            pages: 0,
        })
    }

    pub fn bytes(&self) -> usize {
        8 * PAGE_WORDS * self.directory.issued() + self.directory.bytes()
    }

    /// Sets the bits of some rows, and tells `on_new` of the lanes that were clear.
    #[inline(always)]
    pub fn insert(
        &self,
        rows: &[LaneRow],
        pages: &mut Vec<u64>,
        mut on_new: impl FnMut(LaneRow),
    ) -> Result<(), Full> {
        let tiling = self.tiling;
        let unset = AtomicU64::new(0);
        pages.clear();
        pages.extend(rows.iter().map(|row| tiling.page(row.base)));
        let mut numbers = [0; WAVE];
        let mut words = [&unset; WAVE];
        for (start, rows) in (0..).step_by(WAVE).zip(rows.chunks(WAVE)) {
            self.directory.intern_wave(pages, start, &mut numbers)?;
            for ((row, &number), word) in rows.iter().zip(&numbers).zip(&mut words) {
                *word = &self.page(number).ok_or(Full)?[tiling.word(row.base)];
                prefetch(*word);
            }
            set_bits(
                &words[..rows.len()],
                |at| rows[at].lanes,
                |at, new| on_new(LaneRow { base: rows[at].base, lanes: new }),
            );
        }
        Ok(())
    }

    #[inline(always)]
    fn page(&self, number: usize) -> Option<&[AtomicU64; PAGE_WORDS]> {
        self.segments.get(number / SEGMENT_PAGES)?.as_chunks().0.get(number % SEGMENT_PAGES)
    }

    /// The slots of its directory.
    pub fn slots(&self) -> usize {
        self.directory.capacity()
    }

    /// Calls `visit` with each row that has a state, in the pages of a range of slots.
    pub fn for_each_row(&self, slots: Range<usize>, mut visit: impl FnMut(LaneRow)) {
        for (page_key, number) in self.directory.entries(slots) {
            let words = self.page(number).into_iter().flatten().map(|word| word.load(Relaxed));
            for (at, bits) in words.enumerate().filter(|&(_, bits)| bits != 0) {
                visit(LaneRow { base: self.tiling.key(page_key, 64 * at), lanes: bits });
            }
        }
    }

    /// If the key has a page: the index of its word in [`Self::map_words_by_key`], and that word.
    #[inline]
    pub fn find(&self, key: u64) -> Option<(usize, u64)> {
        let number = self.directory.find(self.tiling.page(key))?;
        let word = self.tiling.word(key);
        Some((number * PAGE_WORDS + word, self.page(number)?[word].load(Relaxed)))
    }

    /// What `map` gives for each word. It sees pages in the order of their keys.
    pub fn map_words_by_key<T: Clone + Default>(&self, mut map: impl FnMut(u64) -> T) -> Vec<T> {
        let mut pages: Vec<_> = self.directory.entries(0..self.directory.capacity()).collect();
        pages.sort_unstable();
        let mut mapped = vec![T::default(); self.directory.issued() * PAGE_WORDS];
        for (_, number) in pages {
            for (out, word) in mapped[number * PAGE_WORDS..]
                .iter_mut()
                .zip(self.page(number).into_iter().flatten())
            {
                *out = map(word.load(Relaxed));
            }
        }
        mapped
    }

    pub fn is_crowded(&self) -> bool {
        self.directory.is_crowded() || self.is_short_of_pages()
    }

    fn is_short_of_pages(&self) -> bool {
        self.directory.issued() >= self.pages - self.pages / 16
    }

    /// Grows the directory, and makes room for a quarter more pages than are in use, as need be.
    pub fn make_room(&mut self) -> Result<(), Exhausted> {
        self.directory.make_room()?;
        if !self.is_short_of_pages() {
            return Ok(());
        }
        let wanted = self.directory.issued() * 5 / 4 + 16;
        if self.pages < SEGMENT_PAGES {
            let pages = (2 * wanted).min(SEGMENT_PAGES).max(self.pages);
            let first = Words::zeroed(pages * PAGE_WORDS)?;
            for (new, old) in first.iter().zip(self.segments[0].iter()) {
                new.store(old.load(Relaxed), Relaxed);
            }
            self.segments[0] = first;
            self.pages = pages;
        }
        while self.pages < wanted {
            // Pages take memory only once they are used, so fewer will do if address space is
            // short.
            match Words::zeroed(HUGE_PAGE_WORDS) {
                Err(_) if !self.is_short_of_pages() => break,
                segment => self.segments.push(segment?),
            }
            self.pages += SEGMENT_PAGES;
        }
        Ok(())
    }
}
