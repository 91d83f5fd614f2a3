//! The owners of each region's states, among the processes of a cluster.

use std::hash::BuildHasher;

use rewnet_engine::{Owners, Rank, RegionId};
use rewnet_model::Place;
use rustc_hash::FxBuildHasher;

use crate::ownership::{Ownership, key_hash, scrambled, weights_for};
use crate::space::NetSpace;

impl NetSpace<'_> {
    /// The home of a region, among so many processes.
    pub fn home(&self, region: RegionId, ranks: usize) -> Rank {
        let key = self.nets().key(region);
        let entries = key
            .entries
            .iter()
            .map(|&entry| scrambled(FxBuildHasher.hash_one(self.nets().entry(entry))));
        (entries.fold(scrambled(FxBuildHasher.hash_one(&key.capacities)), u64::wrapping_add)
            % ranks as u64) as Rank
    }

    pub(crate) fn owners_of(&self, region: RegionId, ranks: usize) -> Owners<'_> {
        match &**self
            .regions
            .get(region)
            .ownership
            .get_or_init(|| Box::new(Ownership::Home(self.home(region, ranks))))
        {
            &Ownership::Home(rank) => Owners::Home(rank),
            Ownership::Spread(_, hash) => Owners::Hashed(hash),
        }
    }

    /// Spreads a region of which this process is the home.
    pub fn spread(&mut self, region: RegionId) {
        self.share_out(region, weights_for(self.layout(region), self.form_of(region).store));
    }

    pub(super) fn share_out(&mut self, region: RegionId, weights: Vec<(Place, u64)>) {
        let hash = key_hash(self.layout(region), &weights);
        self.regions.get_mut(region).ownership = Box::new(Ownership::Spread(weights, hash)).into();
    }

    pub(super) fn weights(&self, region: RegionId) -> &[(Place, u64)] {
        match self.regions.get(region).ownership.get().map(|own| &**own) {
            Some(Ownership::Spread(weights, _)) => weights,
            _ => &[],
        }
    }
}
