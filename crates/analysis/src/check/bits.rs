//! Sets of numbered states.

use std::collections::VecDeque;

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

    /// These states, and all that `neighbours` leads to from them through `within`. It takes the
    /// waiting states of a word together, as their lists lie side by side in memory.
    pub fn closure<I: Iterator<Item = u32>>(
        &self,
        within: &Self,
        neighbours: impl Fn(u32) -> I,
    ) -> Self {
        let mut unreached = self.complement();
        unreached.intersect(within);
        let (mut reached, mut waiting) = (self.clone(), self.words.clone());
        let mut queue: VecDeque<_> =
            (0..waiting.len()).filter(|&word| waiting[word] != 0).collect();
        while let Some(word) = queue.pop_front() {
            let states = std::mem::take(&mut waiting[word]);
            reached.words[word] |= states;
            for bit in positions(&[states]) {
                for next in neighbours((64 * word + bit) as u32) {
                    let (word, bit) = (next as usize / 64, 1 << (next % 64));
                    let new = unreached.words[word] & bit;
                    if (new != 0) & (waiting[word] == 0) {
                        queue.push_back(word);
                    }
                    (unreached.words[word], waiting[word]) =
                        (unreached.words[word] ^ new, waiting[word] | new);
                }
            }
        }
        reached
    }

    pub fn unite(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(word, other)| *word |= other);
    }

    pub fn intersect(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(word, other)| *word &= other);
    }
}
