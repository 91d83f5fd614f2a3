//! Tree compression: a key of many words, folded without loss into one.
//!
//! Each word is interned, then each pair of numbers, up to a last pair: the root. States share most
//! of their parts, so a new state usually costs only its root. See Laarman, van de Pol and Weber,
//! "Parallel Recursive State Compression for Free" (SPIN 2011).

use super::Full;
use super::slots::Interner;
use crate::memory::Exhausted;

/// Two numbers must fit one key.
const NUMBER_BITS: u32 = crate::KEY_BITS / 2;
/// The number that no part has.
const ABSENT: u64 = (1 << NUMBER_BITS) - 1;

/// The parts of all keys of a region. Nodes are numbered as in a heap: node 1 is the root, the
/// children of `n` are `2n` and `2n + 1`, and the words are the nodes from `words` on.
pub struct Tree {
    words: usize,
    pub parts: Interner,
}

impl Tree {
    pub fn new(words: usize) -> Result<Self, Exhausted> {
        Ok(Self { words, parts: Interner::new()? })
    }

    pub fn is_exhausted(&self) -> bool {
        self.parts.issued() as u64 >= ABSENT
    }

    /// The number of a part, which is added if it is new.
    #[inline(always)]
    pub fn intern(&self, part: u64) -> Result<u64, Full> {
        let view = self.parts.slots.view();
        let number = self.parts.intern(view, part, view.home(part))? as u64;
        if number < ABSENT { Ok(number) } else { Err(Full) }
    }

    /// The number of a part. An unknown one gives a root that no key has.
    #[inline(always)]
    pub fn find(&self, part: u64) -> u64 {
        self.parts.find(part).map_or(ABSENT, |number| number as u64)
    }

    /// Appends the root of each key, with its first word passed through `first`.
    #[inline(always)]
    pub fn fold<E>(
        &self,
        keys: &[u64],
        first: impl Fn(u64) -> u64,
        number: impl Fn(u64) -> Result<u64, E>,
        nodes: &mut Vec<[u64; 2]>,
        roots: &mut Vec<u64>,
    ) -> Result<(), E> {
        // Each node's last part and number: neighbours in a batch are much alike.
        nodes.clear();
        nodes.resize(2 * self.words, [u64::MAX, 0]);
        let pair = |nodes: &[[u64; 2]], node: usize| {
            nodes[2 * node][1] << NUMBER_BITS | nodes[2 * node + 1][1]
        };
        for key in keys.chunks_exact(self.words) {
            for node in (2..2 * self.words).rev() {
                let part = match node.checked_sub(self.words) {
                    Some(0) => first(key[0]),
                    Some(word) => key[word],
                    None => pair(nodes, node),
                };
                if nodes[node][0] != part {
                    nodes[node] = [part, number(part)?];
                }
            }
            roots.push(pair(nodes, 1));
        }
        Ok(())
    }

    /// What turns roots back into keys. The search itself never needs it.
    pub fn unfolder(&self) -> Unfolder {
        let mut parts = vec![0; self.parts.issued()];
        for (part, number) in self.parts.entries(0..self.parts.slots.capacity()) {
            parts[number] = part;
        }
        Unfolder { words: self.words, parts }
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
