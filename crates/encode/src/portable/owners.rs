//! The owners of each region's states, among the processes of a cluster.

use std::hash::BuildHasher;

use rewnet_engine::{Owners, Rank, RegionId};
use rewnet_model::Place;
use rustc_hash::FxBuildHasher;

use crate::ownership::{Ownership, key_hash, scrambled, weights_for};
use crate::space::NetSpace;

impl NetSpace<'_> {
    /// The *home* of a region: the process that owns all its states until it is spread. Regions
    /// that differ only in the positions of strategies have one home, which counts their net once.
    pub fn home(&self, region: RegionId, ranks: usize) -> Rank {
        let key = self.nets().key(region);
        let entries = key
            .entries
            .iter()
            .map(|&entry| scrambled(FxBuildHasher.hash_one(self.nets().entry(entry))));
        let hash =
            entries.fold(scrambled(FxBuildHasher.hash_one(&key.capacities)), u64::wrapping_add);
        (hash % ranks as u64) as Rank
    }

    pub(crate) fn owners_of(&self, region: RegionId, ranks: usize) -> Owners<'_> {
        let at_home = || Box::new(Ownership::Home(self.home(region, ranks)));
        match &**self.regions.get(region).ownership.get_or_init(at_home) {
            &Ownership::Home(rank) => Owners::Home(rank),
            Ownership::Spread(_, hash) => Owners::Hashed(hash),
        }
    }

    /// Divides a region's states among all processes, by a hash. Only its home may call this.
    pub fn spread(&mut self, region: RegionId) {
        let stencil = self.regions.get(region).stencil.as_deref();
        self.spread_with(
            region,
            weights_for(self.layout(region), self.form_of(region).store, stencil),
        );
    }

    pub(super) fn spread_with(&mut self, region: RegionId, weights: Vec<(Place, u64)>) {
        let hash = key_hash(self.layout(region), &weights);
        self.regions.get_mut(region).ownership = Box::new(Ownership::Spread(weights, hash)).into();
    }

    /// The weights of the hash of a spread region. Any other has none.
    pub(crate) fn weights(&self, region: RegionId) -> &[(Place, u64)] {
        match self.regions.get(region).ownership.get().map(Box::as_ref) {
            Some(Ownership::Spread(weights, _)) => weights,
            _ => &[],
        }
    }
}
