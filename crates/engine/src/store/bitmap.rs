//! A bit for each key, in pages that exist only once they hold a state.
//!
//! The low bits of a key pick the bit in a page, and the rest is interned to the page's number. So
//! keys may have any width, and pages lie close together in memory however scattered the keys are.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Full;
use super::slots::Interner;
use crate::memory::{Exhausted, HUGE_PAGE_WORDS, Words, prefetch};
use crate::positions;

/// How many low bits of a key pick its bit within a page.
pub const PAGE_BITS: u32 = 11;
const PAGE_WORDS: usize = 1 << (PAGE_BITS - 6);
/// What a page costs, with its share of the directory.
pub const PAGE_BYTES: usize = 8 * PAGE_WORDS + 48;
const SEGMENT_PAGES: usize = HUGE_PAGE_WORDS / PAGE_WORDS;
/// How many cache misses are started before the first is waited for.
const WAVE: usize = 64;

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

    /// Sets `count` groups of bits. `group(i)` gives the page's key, a key in the word, and the
    /// bits; `fresh(i, bits)` is told of those that were clear.
    #[inline(always)]
    pub fn insert(
        &self,
        count: usize,
        group: impl Fn(usize) -> (u64, u64, u64),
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
                let (page_key, key, _) = group(at);
                let page = self.page(self.directory.intern(view, page_key, home)?).ok_or(Full)?;
                *word = &page[(key / 64) as usize % PAGE_WORDS];
                prefetch(*word);
            }
            for (at, word) in wave.zip(&words) {
                let bits = group(at).2;
                // Most successors are known, and a load leaves their line shared between cores.
                if bits & !word.load(Relaxed) != 0 {
                    let new = bits & !word.fetch_or(bits, Relaxed);
                    if new != 0 {
                        fresh(at, new);
                    }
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
