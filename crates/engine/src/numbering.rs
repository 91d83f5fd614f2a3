//! A number for each visited state, by its rank in its set. It takes a few bits for each state.

use rayon::prelude::*;

use crate::form::RegionId;
use crate::store::{Buffers, Ranks, Set, Store, lock};

/// What a key that was never visited gets.
pub const UNNUMBERED: u32 = u32::MAX;

/// What gives the rank of a key within its region.
enum Index {
    /// The rows of a list, by ascending key.
    Order(Vec<u32>),
    Ranks(Ranks),
}

struct NumberedRegion<'a> {
    store: &'a Store,
    /// The number of the state with rank zero.
    first: u32,
    index: Index,
}

/// The numbers `0..len`, one for each visited state. They may differ from run to run.
pub struct Numbering<'a> {
    regions: Vec<Option<NumberedRegion<'a>>>,
    len: usize,
}

/// One thread's buffers for [`Numbering::push_numbers`].
#[derive(Default)]
pub struct NumberingScratch(Buffers);

impl<'a> Numbering<'a> {
    /// `None` if there are too many states.
    pub(crate) fn new(stores: Vec<Option<&'a Store>>) -> Option<Self> {
        let mut firsts = Vec::new();
        let mut len = 0;
        for store in &stores {
            firsts.push(len as u32);
            len += store.map_or(0, Store::states);
        }
        let ranked = |(store, first): (Option<&'a Store>, u32)| {
            let store = store?;
            let index = match &store.set {
                Set::List(list, _) => Index::Order(lock(list).order()),
                Set::Shared(shared) => Index::Ranks(shared.ranks()),
            };
            Some(NumberedRegion { store, first, index })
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
        let Some(Some(NumberedRegion { store, first, index })) = self.regions.get(region as usize)
        else {
            return numbers.resize(numbers.len() + keys.len() / words, UNNUMBERED);
        };
        let mut push =
            |rank: Option<u32>| numbers.push(rank.map_or(UNNUMBERED, |rank| first + rank));
        match (&store.set, index) {
            (Set::Shared(shared), Index::Ranks(ranks)) => {
                shared.rank_each(ranks, keys, &mut scratch.0, push)
            }
            (Set::List(list, _), Index::Order(order)) => {
                let list = lock(list);
                let rank = |key| order.binary_search_by_key(&key, |&row| list.key(row)).ok();
                keys.chunks_exact(words).for_each(|key| push(rank(key).map(|rank| rank as u32)));
            }
            _ => unreachable!("each index was made for its set"),
        }
    }
}
