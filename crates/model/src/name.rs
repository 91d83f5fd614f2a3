//! Names of places and transitions.

use serde::{Deserialize, Serialize};

/// The most indices that a name can carry.
pub const MAX_INDICES: usize = 12;
/// The words that a name has for them.
const WORDS: usize = 3;
const COUNT_BITS: u32 = 4;

/// The text of a name without its indices: `worker` in `worker[3]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Stem(u32);

impl Stem {
    pub(crate) fn new(number: usize) -> Self {
        assert!(number >> (u32::BITS - COUNT_BITS) == 0, "no text has so many names");
        Self(number as u32)
    }

    /// Its place in [`Symbols::texts`](crate::Symbols::texts).
    pub fn number(self) -> u32 {
        self.0
    }
}

/// A stem and its indices.
///
/// Rules compute names while threads race, so a name is plain data and is not interned: its order
/// is then the same in every run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Name {
    /// The stem, above four bits that hold the number of indices if those are packed.
    head: u32,
    /// Up to three indices, each plus one, and zero where there is none. More are packed into equal
    /// shares of these bits, the first highest. Bags are full of names, so those must stay small.
    words: [u32; WORDS],
}

impl Name {
    /// A name with no index.
    pub fn plain(stem: Stem) -> Self {
        Self { head: stem.0 << COUNT_BITS, words: [0; WORDS] }
    }

    /// The greatest index in a name that has so many.
    pub fn greatest_index(indices: usize) -> u32 {
        if indices <= WORDS { u32::MAX - 1 } else { (1 << share(indices)) - 1 }
    }

    /// `None` if there are too many indices, or one is negative or [too great](Self::greatest_index).
    pub fn indexed(stem: Stem, indices: &[i64]) -> Option<Self> {
        let allowed = 0..=Self::greatest_index(indices.len()).into();
        if indices.len() > MAX_INDICES || !indices.iter().all(|index| allowed.contains(index)) {
            return None;
        }
        let mut name = Self::plain(stem);
        if indices.len() <= WORDS {
            name.words.iter_mut().zip(indices).for_each(|(word, &index)| *word = index as u32 + 1);
            return Some(name);
        }
        let bits = share(indices.len());
        let packed = indices.iter().fold(0, |packed, &index| packed << bits | index as u128);
        name.head |= indices.len() as u32;
        name.words = [64, 32, 0].map(|shift| (packed >> shift) as u32);
        Some(name)
    }

    /// The name without its indices.
    pub fn stem(self) -> Stem {
        Stem(self.head >> COUNT_BITS)
    }

    /// The indices, left to right.
    pub fn indices(self) -> impl Iterator<Item = u32> {
        let packed_count = (self.head % (1 << COUNT_BITS)) as usize;
        let index = move |at: usize| {
            if packed_count == 0 {
                return self.words.get(at)?.checked_sub(1);
            }
            let packed = self.words.iter().fold(0, |packed, &word| packed << 32 | u128::from(word));
            let later = packed_count.checked_sub(at + 1)?;
            Some(
                (packed >> (later * share(packed_count))) as u32
                    & Self::greatest_index(packed_count),
            )
        };
        (0..).map_while(index)
    }
}

/// The bits for each of so many packed indices.
fn share(indices: usize) -> usize {
    32 * WORDS / indices
}

/// The name of a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Place(pub Name);

/// The name of a transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Tran(pub Name);

/// A place or a transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub enum Node {
    Place(Place),
    Tran(Tran),
}

impl Node {
    /// The place, or else the transition, with this name.
    pub fn new(is_place: bool, name: Name) -> Self {
        if is_place { Self::Place(Place(name)) } else { Self::Tran(Tran(name)) }
    }

    /// Whether it is a place.
    pub fn is_place(self) -> bool {
        matches!(self, Self::Place(_))
    }

    /// Its name.
    pub fn name(self) -> Name {
        match self {
            Self::Place(Place(name)) | Self::Tran(Tran(name)) => name,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_keep_their_indices_and_sort_by_them() {
        for count in 0..=MAX_INDICES {
            let greatest = i64::from(Name::greatest_index(count));
            // Each list counts in base three, over these digits.
            let list = |number: usize| -> Vec<i64> {
                let digit = |at| [0, 1, greatest][number / 3usize.pow(at as u32) % 3];
                (0..count).rev().map(digit).collect()
            };
            let name = |indices: &[i64]| Name::indexed(Stem::new(5), indices);
            let lists: Vec<_> =
                (0..3usize.pow(count as u32)).step_by(1 + count * count).map(list).collect();
            for indices in &lists {
                let name = name(indices).unwrap();
                assert_eq!(&Vec::from_iter(name.indices().map(i64::from)), indices);
                assert!(name.stem() == Stem::new(5) && name < Name::plain(Stem::new(6)));
            }
            assert!(lists.iter().map(|indices| name(indices)).is_sorted_by(|a, b| a < b));
            assert!(count == 0 || name(&vec![greatest + 1; count]).is_none());
        }
        assert!(Name::indexed(Stem::new(0), &[0; MAX_INDICES + 1]).is_none());
    }
}
