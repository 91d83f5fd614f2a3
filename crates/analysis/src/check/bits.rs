//! Sets of numbered states, or of marks.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Some of the 64 states whose numbers start at `64 * index`.
#[derive(Clone, Copy)]
pub struct Word {
    pub index: usize,
    pub bits: u64,
}

impl Word {
    #[inline]
    pub fn of_state(state: u32) -> Self {
        Self { index: state as usize / 64, bits: 1 << (state % 64) }
    }

    /// The positions of its states, from 0 to 63.
    #[inline]
    pub fn positions(self) -> impl Iterator<Item = u32> {
        let mut bits = self.bits;
        std::iter::from_fn(move || {
            let position = (bits != 0).then(|| bits.trailing_zeros())?;
            bits &= bits - 1;
            Some(position)
        })
    }

    pub fn states(self) -> impl Iterator<Item = u32> {
        self.positions().map(move |position| 64 * self.index as u32 + position)
    }
}

/// A bit for each state. Those past the last are zero.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Bits {
    words: Vec<u64>,
    len: usize,
}

impl Bits {
    pub fn none(len: usize) -> Self {
        Self { words: vec![0; len.div_ceil(64)], len }
    }

    pub fn from_words(words: Vec<u64>, len: usize) -> Self {
        Self { words, len }
    }

    #[inline]
    pub fn has(&self, state: u32) -> bool {
        self.words[state as usize / 64] >> (state % 64) & 1 == 1
    }

    /// Tells whether the state is new.
    #[inline]
    pub fn insert(&mut self, state: u32) -> bool {
        let is_new = !self.has(state);
        self.words[state as usize / 64] |= 1 << (state % 64);
        is_new
    }

    /// All numbers are below this.
    pub fn limit(&self) -> usize {
        self.len
    }

    pub fn words(&self) -> &[u64] {
        &self.words
    }

    pub fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    /// The words that have a state, ascending.
    pub fn occupied(&self) -> impl Iterator<Item = Word> {
        let words = self.words.iter().enumerate().map(|(index, &bits)| Word { index, bits });
        words.filter(|word| word.bits != 0)
    }

    pub fn count(&self) -> u64 {
        self.words.iter().map(|word| u64::from(word.count_ones())).sum()
    }

    pub fn complement(&self) -> Self {
        let mut words: Vec<_> = self.words.iter().map(|word| !word).collect();
        if let Some(last) = words.last_mut() {
            *last &= u64::MAX >> (self.words.len() * 64 - self.len);
        }
        Self { words, len: self.len }
    }

    /// Whether the sets have a member in common.
    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        self.words.iter().zip(&other.words).any(|(word, other)| word & other != 0)
    }

    pub fn is_within(&self, other: &Self) -> bool {
        self.words.iter().zip(&other.words).all(|(word, other)| word & !other == 0)
    }

    #[inline]
    pub fn unite(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(word, other)| *word |= other);
    }

    pub fn intersect(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(word, other)| *word &= other);
    }

    pub fn subtract(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(word, other)| *word &= !other);
    }
}

/// A set that all threads add to.
pub struct SharedBits {
    words: Vec<AtomicU64>,
    len: usize,
}

impl SharedBits {
    pub fn none(len: usize) -> Self {
        Self { words: (0..len.div_ceil(64)).map(|_| AtomicU64::new(0)).collect(), len }
    }

    /// Tells whether the state is new.
    #[inline]
    pub fn insert(&self, state: u32) -> bool {
        let Word { index, bits } = Word::of_state(state);
        let word = &self.words[index];
        word.load(Relaxed) & bits == 0 && word.fetch_or(bits, Relaxed) & bits == 0
    }

    /// Adds states. Those of one word that come in a row take one atomic operation.
    pub fn extend(&self, states: impl Iterator<Item = u32>) {
        let add = |word: Word| _ = self.words[word.index].fetch_or(word.bits, Relaxed);
        let join = |last: Word, next: Word| {
            if last.index == next.index {
                return Word { bits: last.bits | next.bits, ..last };
            }
            add(last);
            next
        };
        if let Some(last) = states.map(Word::of_state).reduce(join) {
            add(last);
        }
    }

    pub fn into_bits(self) -> Bits {
        Bits::from_words(self.words.into_iter().map(AtomicU64::into_inner).collect(), self.len)
    }
}
