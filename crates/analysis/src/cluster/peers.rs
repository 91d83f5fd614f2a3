//! What the processes of a run do together. A process that works alone does the same with no
//! messages, so that no caller has to tell the two cases apart.

use std::collections::BTreeMap;

use itertools::Itertools;
use rewnet_encode::{Counts, NetSpace, PackedStates, StateList};
use rewnet_engine::{Cause, Expansion, Role, Search, Tally, Transport};
use rewnet_model::Model;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Cluster;
use super::exchange::StateExchange;

/// The processes that share one search. All must make the same calls, in the same order.
pub struct Peers<'a> {
    /// Both are `None` for a process that works alone.
    cluster: Option<&'a dyn Cluster>,
    exchange: Option<StateExchange<'a>>,
}

impl<'a> Peers<'a> {
    pub fn new(cluster: Option<&'a dyn Cluster>, model: &Model) -> Self {
        Self { cluster, exchange: cluster.map(|cluster| StateExchange::new(cluster, model)) }
    }

    pub fn rank(&self) -> usize {
        self.cluster.map_or(0, |cluster| cluster.rank())
    }

    pub fn is_first(&self) -> bool {
        self.rank() == 0
    }

    /// The value of each process, by rank.
    pub fn gather<T: Serialize + DeserializeOwned>(&self, value: T) -> Vec<T> {
        match self.cluster {
            Some(cluster) => super::gather(cluster, &value),
            None => vec![value],
        }
    }

    /// Whether the flag is set in some process.
    pub fn any(&self, flag: bool) -> bool {
        self.gather(flag).contains(&true)
    }

    /// What `produce` gives in the first process, which alone calls it.
    pub fn broadcast<T: Serialize + DeserializeOwned>(&self, produce: impl FnOnce() -> T) -> T {
        let mut values = self.gather(self.is_first().then(produce));
        values.swap_remove(0).expect("the first process has a value")
    }

    /// Sends bytes to the first process, which gets everyone's, by rank. The others get none.
    pub fn send_to_first(&self, bytes: Vec<u8>) -> Vec<Vec<u8>> {
        let Some(cluster) = self.cluster else { return vec![bytes] };
        let mut messages = vec![Vec::new(); cluster.rank_count()];
        messages[0] = bytes;
        cluster.exchange(messages)
    }

    /// The bytes of states that the processes have sent each other.
    pub fn sent_bytes(&self) -> u64 {
        self.gather(self.exchange.as_ref().map_or(0, |exchange| exchange.sent_bytes)).iter().sum()
    }

    /// The nets that have been reached. Several processes may know one, but only its home counts it.
    pub fn count_nets(&self, search: &Search<NetSpace>) -> u64 {
        let is_at_home = |region| {
            self.cluster.is_none_or(|cluster| {
                search.space().home(region, cluster.rank_count()) == cluster.rank()
            })
        };
        let regions = search.regions().map(|(region, _)| region).filter(|&own| is_at_home(own));
        let nets = search.space().count_nets(regions);
        self.gather(nets).iter().sum()
    }

    /// Gives states to their owners, and tells how many were new. See [`Search::import`].
    pub fn import(
        &mut self,
        search: &mut Search<NetSpace>,
        packets: Vec<PackedStates>,
        role: Role,
    ) -> Result<u64, Cause> {
        let transport = self.exchange.as_mut().map(|exchange| exchange as &mut dyn Transport<_>);
        search.import(packets, role, transport)
    }

    /// Expands the newest level, and adds up the counts of all processes. The hits are still this
    /// process's alone: see [`Self::merge_hits`].
    pub fn expand(
        &mut self,
        search: &mut Search<NetSpace>,
        room: Option<u64>,
    ) -> Expansion<Counts> {
        let mut level = match &mut self.exchange {
            Some(exchange) => search.step_in_cluster(room, exchange),
            None => search.step(room),
        };
        if let (Some(cluster), Ok(counts)) = (self.cluster, &mut level.tally) {
            let shares = super::gather(cluster, counts);
            *counts = Counts { hits: std::mem::take(&mut counts.hits), ..Counts::default() };
            for share in shares {
                counts.merge(share);
            }
        }
        level
    }

    /// See [`StateExchange::spread`].
    pub fn spread(&mut self, search: &mut Search<NetSpace>, threshold: u64) -> Result<(), Cause> {
        self.exchange.as_mut().map_or(Ok(()), |exchange| exchange.spread(search, threshold))
    }

    /// For each watched predicate, the least states among the sorted `hits` of all processes, as
    /// many as are wanted.
    pub fn merge_hits(
        &self,
        space: &NetSpace,
        hits: BTreeMap<usize, StateList>,
    ) -> BTreeMap<usize, StateList> {
        if self.cluster.is_none() || space.watched().is_empty() {
            return hits;
        }
        let lists = self.gather(hits).into_iter().flatten().into_group_map();
        let merged = |&(predicate, wanted): &(usize, usize)| {
            let states = lists.get(&predicate)?.iter().map(StateList::iter).kmerge();
            Some((predicate, states.take(wanted).collect()))
        };
        space.watched().iter().filter_map(merged).collect()
    }
}
