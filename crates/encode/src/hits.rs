//! The states of a level that satisfy a watched predicate.

use std::cmp::Ordering;
use std::sync::Arc;

use rayon::prelude::*;
use rewnet_engine::{Batch, RegionId, positions};
use rewnet_model::{Count, Net, Place, State};
use rustc_hash::FxHashMap;

use crate::layout::Layout;
use crate::portable::StateList;
use crate::space::NetSpace;

/// States that satisfy one predicate. They stay packed, since a level may have millions.
#[derive(Clone, Debug, Default)]
pub struct Hits {
    /// How many of the least are wanted.
    wanted: usize,
    count: usize,
    /// By region and the address of its layout, which may change within a level.
    groups: FxHashMap<(RegionId, usize), Group>,
}

/// Some states of one net, in one layout.
#[derive(Clone, Debug)]
struct Group {
    net: Net,
    layout: Arc<Layout>,
    keys: Vec<u64>,
}

impl Group {
    fn rows(&self) -> usize {
        self.keys.len() / self.layout.words
    }

    fn key(&self, row: u32) -> &[u64] {
        &self.keys[row as usize * self.layout.words..][..self.layout.words]
    }

    fn marking(&self, row: u32) -> impl Iterator<Item = (Place, Count)> {
        let places = self.layout.plan.places.iter().copied();
        places.zip(self.layout.counts(self.key(row))).filter(|&(_, count)| count > 0)
    }
}

/// One state among the groups of a net.
#[derive(Clone, Copy)]
struct Hit {
    group: u32,
    row: u32,
}

/// Calls `visit` with the `wanted` least states, ascending, each as its group and its row there.
fn for_each_least(
    mut groups: Vec<&Group>,
    mut wanted: usize,
    sort: impl Fn(&mut [Hit], &(dyn Fn(&Hit, &Hit) -> Ordering + Sync)),
    mut visit: impl FnMut(&Group, u32),
) {
    groups.sort_unstable_by(|a, b| a.net.cmp(&b.net));
    for groups in groups.chunk_by(|a, b| a.net == b.net) {
        if wanted == 0 {
            return;
        }
        let marking = |hit: &Hit| groups[hit.group as usize].marking(hit.row);
        let by_marking = |a: &Hit, b: &Hit| {
            rewnet_limits::poll();
            marking(a).cmp(marking(b))
        };
        let mut hits = Vec::new();
        for (group, members) in (0..).zip(groups) {
            hits.extend((0..members.rows() as u32).map(|row| Hit { group, row }));
        }
        if hits.len() > wanted {
            hits.select_nth_unstable_by(wanted, by_marking);
            hits.truncate(wanted);
        }
        sort(&mut hits, &by_marking);
        wanted -= hits.len();
        hits.into_iter().for_each(|hit| visit(groups[hit.group as usize], hit.row));
    }
}

impl Hits {
    /// Adds the selected states of a batch.
    pub(crate) fn add(&mut self, space: &NetSpace, batch: &Batch, selected: &[u64], wanted: usize) {
        self.wanted = wanted;
        if wanted == 0 {
            return;
        }
        let layout = space.layout(batch.region);
        let new_group =
            || Group { net: space.net(batch.region), layout: layout.clone(), keys: Vec::new() };
        let id = (batch.region, Arc::as_ptr(layout).addr());
        let group = self.groups.entry(id).or_insert_with(new_group);
        for position in positions(selected) {
            batch.push_key(position, &mut group.keys);
            self.count += 1;
        }
        if self.count / 2 > wanted {
            self.drop_unwanted();
        }
    }

    /// Adds the hits of other states. It never polls: a worker merges where it cannot be stopped.
    pub(crate) fn merge(&mut self, other: Self) {
        self.wanted = self.wanted.max(other.wanted);
        self.count += other.count;
        for (id, mut group) in other.groups {
            match self.groups.get_mut(&id) {
                Some(known) => known.keys.append(&mut group.keys),
                None => _ = self.groups.insert(id, group),
            }
        }
    }

    fn drop_unwanted(&mut self) {
        let mut least = FxHashMap::default();
        let regions: FxHashMap<_, _> =
            self.groups.iter().map(|(&id, group)| (std::ptr::from_ref(group), id)).collect();
        let keep = |group: &Group, row| {
            let Group { net, layout, .. } = group;
            let empty = || Group { net: net.clone(), layout: layout.clone(), keys: Vec::new() };
            let kept = least.entry(regions[&std::ptr::from_ref(group)]).or_insert_with(empty);
            kept.keys.extend_from_slice(group.key(row));
        };
        for_each_least(self.groups.values().collect(), self.wanted, |_, _| {}, keep);
        self.groups = least;
        self.count = self.wanted;
    }

    /// The least of them, as many as were wanted, ascending.
    pub fn least(&self) -> StateList {
        let mut list = StateList::default();
        let sort = |hits: &mut [Hit], order: &(dyn Fn(&Hit, &Hit) -> Ordering + Sync)| {
            hits.par_sort_unstable_by(order);
        };
        for_each_least(self.groups.values().collect(), self.wanted, sort, |group, row| {
            rewnet_limits::poll();
            let marking = group.layout.decode(group.key(row));
            list.push(State { net: group.net.clone(), marking });
        });
        list
    }
}
