//! Tree compression: a key of many words, folded without loss into one.
//!
//! Each word is interned, then each pair of numbers, up to a last pair: the root. States share most
//! of their parts, so a new state usually costs only its root. See Laarman, van de Pol and Weber,
//! "Parallel Recursive State Compression for Free" (SPIN 2011).
//!
//! Nodes are numbered as in a heap: node 1 is the root, the children of `n` are `2n` and `2n + 1`,
//! and the words are the nodes from `words` on.

use std::convert::Infallible;

use super::Full;
use super::interner::Interner;
use super::slots::WAVE;
use crate::form::KEY_BITS;
use crate::memory::Exhausted;

/// Two numbers must fit one key.
pub const NUMBER_BITS: u32 = KEY_BITS / 2;
/// The number that no part has.
const ABSENT: u64 = (1 << NUMBER_BITS) - 1;

/// A word or a pair of numbers, and its number.
#[derive(Clone, Copy)]
struct Interned {
    part: u64,
    number: u64,
}

/// A worker's buffers for folding.
#[derive(Default)]
pub struct Folding {
    /// Each node's last part and number. Neighbours in a batch are much alike, so only the nodes
    /// above a word that differs are looked up again.
    nodes: Vec<Interned>,
    roots: Vec<u64>,
}

impl Folding {
    #[inline(always)]
    fn fold<E>(
        &mut self,
        keys: &[u64],
        words: usize,
        first: impl Fn(u64) -> u64,
        number: impl Fn(u64) -> Result<u64, E>,
    ) -> Result<&[u64], E> {
        let Self { nodes, roots } = self;
        roots.clear();
        nodes.clear();
        nodes.resize(2 * words, Interned { part: u64::MAX, number: 0 });
        let pair = |nodes: &[Interned], node: usize| {
            nodes[2 * node].number << NUMBER_BITS | nodes[2 * node + 1].number
        };
        for key in keys.chunks_exact(words) {
            for node in (2..2 * words).rev() {
                let part = match node.checked_sub(words) {
                    Some(0) => first(key[0]),
                    Some(word) => key[word],
                    None => pair(nodes, node),
                };
                if nodes[node].part != part {
                    nodes[node] = Interned { part, number: number(part)? };
                }
            }
            roots.push(pair(nodes, 1));
        }
        Ok(roots)
    }
}

/// The parts of some keys.
pub struct Tree {
    parts: Interner,
}

impl Tree {
    pub fn new() -> Result<Self, Exhausted> {
        Ok(Self { parts: Interner::new()? })
    }

    pub fn bytes(&self) -> usize {
        self.parts.bytes()
    }

    fn is_exhausted(&self) -> bool {
        self.parts.issued() as u64 > ABSENT
    }

    pub fn is_crowded(&self) -> bool {
        self.parts.is_crowded() || self.is_exhausted()
    }

    pub fn make_room(&mut self) -> Result<(), Exhausted> {
        if self.is_exhausted() { Err(Exhausted) } else { self.parts.make_room() }
    }

    /// The root of each key of several words, with its first word passed through `first`.
    #[inline]
    pub fn fold<'b>(
        &self,
        keys: &[u64],
        words: usize,
        first: impl Fn(u64) -> u64,
        buffers: &'b mut Folding,
    ) -> Result<&'b [u64], Full> {
        buffers.fold(keys, words, first, |part| {
            Some(self.parts.intern(part)? as u64).filter(|&number| number < ABSENT).ok_or(Full)
        })
    }

    /// As [`Tree::fold`], but adds no part. A key with an unknown one gets a root that no key has.
    pub fn find<'b>(
        &self,
        keys: &[u64],
        words: usize,
        first: impl Fn(u64) -> u64,
        buffers: &'b mut Folding,
    ) -> &'b [u64] {
        let number = |part| {
            Ok::<_, Infallible>(self.parts.find(part).map_or(ABSENT, |number| number as u64))
        };
        let Ok(roots) = buffers.fold(keys, words, first, number);
        roots
    }

    /// Appends the number of each part.
    #[inline(always)]
    pub fn push_numbers(&self, parts: &[u64], numbers: &mut Vec<u64>) -> Result<(), Full> {
        let mut wave = [0; WAVE];
        for start in (0..parts.len()).step_by(WAVE) {
            self.parts.intern_wave(parts, start, &mut wave)?;
            numbers
                .extend(wave[..WAVE.min(parts.len() - start)].iter().map(|&number| number as u64));
        }
        if numbers.iter().fold(true, |fit, &number| fit & (number < ABSENT)) {
            Ok(())
        } else {
            Err(Full)
        }
    }

    /// What turns roots back into keys. The search itself never needs it.
    pub fn unfolder(&self, words: usize) -> Unfolder {
        let mut parts = vec![0; self.parts.issued()];
        for (part, number) in self.parts.entries(0..self.parts.capacity()) {
            parts[number] = part;
        }
        Unfolder { words, parts }
    }
}

/// The parts of a [`Tree`], by number.
pub struct Unfolder {
    words: usize,
    parts: Vec<u64>,
}

impl Unfolder {
    /// Appends the key with this root.
    pub fn unfold(&self, root: u64, keys: &mut Vec<u64>) {
        let start = keys.len();
        keys.resize(start + self.words, 0);
        self.fill(1, root, &mut keys[start..]);
    }

    fn fill(&self, node: usize, part: u64, key: &mut [u64]) {
        if node >= self.words {
            key[node - self.words] = part;
        } else {
            self.fill(2 * node, self.parts[(part >> NUMBER_BITS) as usize], key);
            self.fill(2 * node + 1, self.parts[(part & ((1 << NUMBER_BITS) - 1)) as usize], key);
        }
    }
}
