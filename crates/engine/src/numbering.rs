//! A number for each visited state, by its rank in its set. It takes a few bits for each state.

use rayon::prelude::*;

use crate::form::RegionId;
use crate::store::{Buffers, Ranks, Set, Store, lock};

/// What a key that was never visited gets.
pub const UNNUMBERED: u32 = u32::MAX;

enum Index {
    /// The rows of a list, by ascending key.
    Order(Vec<u32>),
    Ranks(Ranks),
}

/// The numbers `0..len`, one for each visited state. They may differ from run to run.
pub struct Numbering<'a> {
    /// By region: its store, its first number, and the ranks in it.
    regions: Vec<Option<(&'a Store, u32, Index)>>,
    len: usize,
}

/// One thread's buffers for [`Numbering::push_numbers`].
#[derive(Default)]
pub struct NumberingScratch(Buffers);

impl<'a> Numbering<'a> {
    /// `None` if there are too many states.
    pub(crate) fn new(stores: Vec<Option<&'a Store>>) -> Option<Self> {
        let (mut firsts, mut len) = (Vec::new(), 0);
        for store in &stores {
            firsts.push(len as u32);
            len += store.map_or(0, Store::states);
        }
        let ranked = |(store, first): (Option<&'a Store>, u32)| match &store?.set {
            Set::List(list, _) => Some((store?, first, Index::Order(lock(list).order()))),
            Set::Shared(shared) => Some((store?, first, Index::Ranks(shared.ranks()))),
        };
        let regions = stores.into_par_iter().zip(firsts).map(ranked);
        (len < UNNUMBERED.into()).then(|| Self { regions: regions.collect(), len: len as usize })
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.len
    }

    /// Appends the number of each key of a region.
    pub fn push_numbers(
        &self,
        region: RegionId,
        keys: &[u64],
        words: usize,
        scratch: &mut NumberingScratch,
        numbers: &mut Vec<u32>,
    ) {
        let Some(Some((store, first, ranks))) = self.regions.get(region as usize) else {
            return numbers.resize(numbers.len() + keys.len() / words, UNNUMBERED);
        };
        let mut push =
            |rank: Option<u32>| numbers.push(rank.map_or(UNNUMBERED, |rank| first + rank));
        match (&store.set, ranks) {
            (Set::Shared(shared), Index::Ranks(ranks)) => {
                shared.rank_each(ranks, keys, &mut scratch.0, push)
            }
            (Set::List(list, _), Index::Order(order)) => {
                let list = lock(list);
                let rank = |key| order.binary_search_by_key(&key, |&row| list.key(row)).ok();
                keys.chunks_exact(words).for_each(|key| push(rank(key).map(|rank| rank as u32)));
            }
            _ => unreachable!("each set has its own kind of index"),
        }
    }
}
