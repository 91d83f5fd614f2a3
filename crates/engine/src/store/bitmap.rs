//! A bit for each key, in pages that exist only once they hold a state.
//!
//! Some low bits of a key pick the bit in a page, and the rest is interned to the page's number. So
//! keys may have any width, and pages lie close together in memory however scattered the keys are.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Full;
use super::slots::Interner;
use crate::memory::{Exhausted, HUGE_PAGE_WORDS, Words, prefetch};
use crate::{Form, positions};

/// How many bits of a key pick its bit within a page.
const PAGE_BITS: u32 = 11;
const PAGE_WORDS: usize = 1 << (PAGE_BITS - 6);
/// What a page costs, with its share of the directory.
pub const PAGE_BYTES: usize = 8 * PAGE_WORDS + 48;
const SEGMENT_PAGES: usize = HUGE_PAGE_WORDS / PAGE_WORDS;
/// How many cache misses are started before the first is waited for.
const WAVE: usize = 64;

/// Splits the first word of a key into a page and a bit.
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
    pub fn word(self, key: u64) -> usize {
        (key >> (6 + self.skipped)) as usize % PAGE_WORDS
    }

    /// The key with this bit of this page.
    pub fn key(self, page: u64, bit: usize) -> u64 {
        let (middle, bit) = ((1 << self.skipped) - 1, bit as u64);
        (page & !middle) << PAGE_BITS
            | (bit / 64) << (6 + self.skipped)
            | (page & middle) << 6
            | (bit % 64)
    }
}

pub struct Bitmap {
    pub directory: Interner,
    /// All but a lone first one hold `SEGMENT_PAGES` pages, so growing copies next to nothing.
    segments: Vec<Words>,
    pages: usize,
}

impl Bitmap {
    pub fn new() -> Result<Self, Exhausted> {
        Ok(Self { directory: Interner::new()?, segments: vec![Words::zeroed(0)?], pages: 0 })
    }

    pub fn bytes(&self) -> usize {
        8 * PAGE_WORDS * self.directory.issued() + self.directory.slots.bytes()
    }

    /// Sets `count` groups of bits. `group(i)` gives the page's key, the word within it, and the
    /// bits; `fresh(i, bits)` is told of those that were clear.
    #[inline(always)]
    pub fn insert(
        &self,
        count: usize,
        group: impl Fn(usize) -> (u64, usize, u64),
        mut fresh: impl FnMut(usize, u64),
    ) -> Result<(), Full> {
        let view = self.directory.slots.view();
        let unset = AtomicU64::new(0);
        let (mut homes, mut words) = ([0; WAVE], [&unset; WAVE]);
        for start in (0..count).step_by(WAVE) {
            let wave = start..count.min(start + WAVE);
            for (at, home) in wave.clone().zip(&mut homes) {
                *home = view.home(group(at).0);
                view.prefetch(*home);
            }
            for ((at, &home), word) in wave.clone().zip(&homes).zip(&mut words) {
                let (page_key, index, _) = group(at);
                let page = self.page(self.directory.intern(view, page_key, home)?).ok_or(Full)?;
                *word = &page[index % PAGE_WORDS];
                prefetch(*word);
            }
            // Most successors are known, and a load leaves their line shared between cores. The
            // others are listed without a branch, which would be mispredicted half of the time.
            let mut unknown = 0;
            for (index, (at, word)) in wave.zip(&words).enumerate() {
                homes[unknown % WAVE] = index;
                unknown += usize::from(group(at).2 & !word.load(Relaxed) != 0);
            }
            for &index in &homes[..unknown] {
                let bits = group(start + index).2;
                let new = bits & !words[index % WAVE].fetch_or(bits, Relaxed);
                if new != 0 {
                    fresh(start + index, new);
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn page(&self, number: usize) -> Option<&[AtomicU64; PAGE_WORDS]> {
        self.segments.get(number / SEGMENT_PAGES)?.as_chunks().0.get(number % SEGMENT_PAGES)
    }

    /// Calls `visit` with the key of each page in a range of the directory, and its set bits.
    pub fn for_each_page(
        &self,
        slots: Range<usize>,
        mut visit: impl FnMut(u64, &mut dyn Iterator<Item = usize>),
    ) {
        for (page_key, number) in self.directory.entries(slots) {
            if let Some(page) = self.page(number) {
                visit(page_key, &mut positions(&page.each_ref().map(|word| word.load(Relaxed))));
            }
        }
    }

    /// Where a page starts among the words of [`Bitmap::map_words_by_key`].
    #[inline(always)]
    pub fn first_word(&self, page_key: u64) -> Option<usize> {
        self.directory.find(page_key).map(|number| number * PAGE_WORDS)
    }

    /// What `map` gives for each word. It sees pages in the order of their keys.
    pub fn map_words_by_key<T: Clone + Default>(&self, mut map: impl FnMut(u64) -> T) -> Vec<T> {
        let mut pages: Vec<_> =
            self.directory.entries(0..self.directory.slots.capacity()).collect();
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

    pub fn is_short_of_pages(&self) -> bool {
        self.directory.issued() >= self.pages - self.pages / 16
    }

    /// Makes room for a quarter more pages than are in use.
    pub fn add_pages(&mut self) -> Result<(), Exhausted> {
        let wanted = self.directory.issued() * 5 / 4 + 16;
        if self.pages < SEGMENT_PAGES {
            let pages = (2 * wanted).min(SEGMENT_PAGES).max(self.pages);
            let first = Words::zeroed(pages * PAGE_WORDS)?;
            for (new, old) in first.iter().zip(self.segments[0].iter()) {
                new.store(old.load(Relaxed), Relaxed);
            }
            (self.segments[0], self.pages) = (first, pages);
        }
        while self.pages < wanted {
            self.segments.push(Words::zeroed(HUGE_PAGE_WORDS)?);
            self.pages += SEGMENT_PAGES;
        }
        Ok(())
    }
}
