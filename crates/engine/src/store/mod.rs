//! The visited sets: one for each region.

mod cells;
mod interner;
mod list;
mod pages;
mod pool;
mod shared;
mod slots;
mod tree;

use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

pub use cells::CELL_BYTES;
pub use list::List;
pub use pages::{PAGE_BYTES, PAGE_ROWS, Tiling};
pub use pool::{Pool, Tag};
pub use shared::{Ranks, Shared, SharedReader};
pub use slots::mix;

use crate::form::{Form, RegionId, StoreKind};
use crate::memory::Exhausted;
use crate::stencil::{SplitKeys, Stencil};

/// A set must grow before it can take the key.
#[derive(Debug)]
pub struct Full;

/// A worker's buffers for inserting.
#[derive(Default)]
pub struct Buffers {
    folding: tree::Folding,
    grouping: pool::Grouping,
    /// What is looked up for each key: its cell or its page.
    lookups: Vec<u64>,
    split: SplitKeys,
}

pub enum Set {
    /// A small region: its keys, and its tag in the pool.
    List(Mutex<List>, Tag),
    /// A large region.
    Shared(Box<Shared>),
}

/// A region's visited set.
pub struct Store {
    pub form: Form,
    pub set: Set,
}

/// A panic in one worker ends the search, so a poisoned lock needs no error of its own.
pub fn lock(list: &Mutex<List>) -> MutexGuard<'_, List> {
    list.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
}

impl Store {
    /// An empty set that expects so many states.
    pub fn new(
        form: Form,
        stencil: Option<Arc<Stencil>>,
        states: u64,
        pool: &Pool,
    ) -> Result<Self, Exhausted> {
        let set = match form.store {
            StoreKind::List { .. } => Set::List(List::new(form.words).into(), pool.new_tag()),
            _ => Set::Shared(Box::new(Shared::new(form, stencil, states)?)),
        };
        Ok(Self { form, set })
    }

    pub fn states(&self) -> u64 {
        match &self.set {
            Set::List(list, _) => lock(list).len() as u64,
            Set::Shared(shared) => shared.states,
        }
    }

    pub fn bytes(&self) -> usize {
        match &self.set {
            Set::List(list, _) => 8 * lock(list).keys.capacity(),
            Set::Shared(shared) => shared.bytes(),
        }
    }
}

/// The stores by region. Any thread may add one, and none ever moves: segment `n` holds `2^n`.
pub struct Stores {
    segments: [OnceLock<Box<[OnceLock<Store>]>>; 33],
    pub pool: Pool,
}

impl Stores {
    pub fn new() -> Result<Self, Exhausted> {
        Ok(Self { segments: std::array::from_fn(|_| OnceLock::new()), pool: Pool::new()? })
    }

    /// The segment of a region, and its index there.
    fn address(region: RegionId) -> (usize, usize) {
        let number = region as usize + 1;
        (number.ilog2() as usize, number - (1 << number.ilog2()))
    }

    /// The region's store, created in the given form and with the given stencil if it has none.
    #[inline]
    pub fn get_or_create(
        &self,
        region: RegionId,
        form: impl FnOnce() -> (Form, Option<Arc<Stencil>>),
    ) -> Result<&Store, Exhausted> {
        let (segment, at) = Self::address(region);
        let slots = self.segments[segment]
            .get_or_init(|| (0..1usize << segment).map(|_| OnceLock::new()).collect());
        if let Some(store) = slots[at].get() {
            return Ok(store);
        }
        let (form, stencil) = form();
        let store = Store::new(form, stencil, 0, &self.pool)?;
        Ok(slots[at].get_or_init(|| store))
    }

    /// The store of a region, if it has one.
    #[inline]
    pub fn find(&self, region: RegionId) -> Option<&Store> {
        let (segment, at) = Self::address(region);
        self.segments[segment].get()?[at].get()
    }

    /// The store of a region that has one.
    #[inline]
    pub fn get(&self, region: RegionId) -> &Store {
        self.find(region).expect("the region has a store")
    }

    /// The large sets among those of some regions, which ascend.
    pub fn shared_sets(&mut self, regions: &[RegionId]) -> Vec<&mut Shared> {
        let mut sets = Vec::new();
        let mut addresses = regions.iter().map(|&region| Self::address(region)).peekable();
        for (index, segment) in self.segments.iter_mut().enumerate() {
            let Some(slots) = segment.get_mut() else { continue };
            let (mut slots, mut passed) = (slots.iter_mut(), 0);
            while let Some((_, at)) = addresses.next_if(|&(segment, _)| segment == index) {
                let store = slots.nth(at - passed).and_then(OnceLock::get_mut);
                if let Set::Shared(shared) = &mut store.expect("the region has a store").set {
                    sets.push(&mut **shared);
                }
                passed = at + 1;
            }
        }
        sets
    }

    /// Drops a region's store, if it has one.
    pub fn remove(&mut self, region: RegionId) {
        let (segment, at) = Self::address(region);
        let store = self.segments[segment].get_mut().and_then(|slots| slots[at].take());
        assert!(store.is_none_or(|store| store.states() == 0), "no state is dropped");
    }

    pub fn get_mut(&mut self, region: RegionId) -> &mut Store {
        let (segment, at) = Self::address(region);
        self.segments[segment]
            .get_mut()
            .and_then(|slots| slots[at].get_mut())
            .expect("the region has a store")
    }
}
