//! Which process of a cluster owns a state.

use crate::store::mix;

/// The number of a process, from zero.
pub type Rank = usize;

/// Some adjacent bits of a key.
#[derive(Clone, Copy, Debug)]
pub struct BitField {
    /// The word that they are in.
    pub word: usize,
    /// The index of the lowest of them.
    pub shift: u32,
    /// Their mask, once they are shifted down.
    pub mask: u64,
}

impl BitField {
    #[inline(always)]
    fn read(&self, key: &[u64]) -> u64 {
        key[self.word] >> self.shift & self.mask
    }
}

/// A number for each key, as a wrapping sum.
#[derive(Clone, Debug, Default)]
pub struct KeyHash {
    /// The first addend.
    pub constant: u64,
    /// Fields of the key, each with a factor.
    pub products: Vec<(BitField, u64)>,
    /// Fields of the key, each with an addend for each of its values.
    pub tables: Vec<(BitField, Vec<u64>)>,
}

impl KeyHash {
    /// The owner of a key, among so many processes.
    #[inline(always)]
    pub(crate) fn rank(&self, key: &[u64], ranks: usize) -> Rank {
        let products =
            self.products.iter().map(|(field, factor)| field.read(key).wrapping_mul(*factor));
        let looked_up = self.tables.iter().map(|(field, table)| table[field.read(key) as usize]);
        let sum = products.chain(looked_up).fold(self.constant, u64::wrapping_add);
        ((u128::from(mix(sum)) * ranks as u128) >> 64) as Rank
    }

    /// Whether the lanes of one row may have different owners.
    pub(crate) fn splits_rows(&self) -> bool {
        let multiplied = self.products.iter().map(|(field, _)| field);
        let looked_up = self.tables.iter().map(|(field, _)| field);
        multiplied.chain(looked_up).any(|field| field.word == 0 && field.shift < 6)
    }
}

/// Who has a region's states.
#[derive(Clone, Copy)]
pub enum Owners<'a> {
    /// One process has them all.
    Home(Rank),
    /// The hash of each state's key picks its owner.
    Hashed(&'a KeyHash),
}
