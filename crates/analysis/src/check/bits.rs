//! Sets of numbered states.

use rewnet_engine::positions;

/// A bit for each state. Those past the last are zero.
#[derive(Clone)]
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

    #[inline]
    pub fn remove(&mut self, state: u32) {
        self.words[state as usize / 64] &= !(1 << (state % 64));
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> {
        positions(&self.words).map(|state| state as u32)
    }

    pub fn complement(&self) -> Self {
        let mut words: Vec<_> = self.words.iter().map(|word| !word).collect();
        if let Some(last) = words.last_mut() {
            *last &= u64::MAX >> (self.words.len() * 64 - self.len);
        }
        Self { words, len: self.len }
    }

    pub fn intersect(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(own, other)| *own &= other);
    }
}
