//! The whole state space, counted.

use std::collections::BTreeSet;

use rewnet_engine::{StoreKind, Times};
use rewnet_model::{Natural, Part};
use serde::Serialize;

use crate::coverage::{confirm_rules, unused_parts};
use crate::growth::{Growth, growth};
use crate::limit::Abort;
use crate::observers::{self, Start};
use crate::symmetry::{Attempt, up_to_symmetry};
use crate::walk::{End, Walk};
use crate::{Ending, InputError, Job, Limit, Reduction, Totals};

/// The nets whose states were kept in one way. This is for tuning: it may differ from run to run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Storage {
    /// The kind of visited set, such as `bitmap`.
    pub set: &'static str,
    /// How many nets had one.
    pub nets: u64,
    /// The states in those sets.
    pub states: u64,
    /// The memory that those sets took.
    pub bytes: u64,
    /// In the net with the most states, the places that could hold tokens.
    pub places: usize,
    /// How many of those places its invariants determine, so that they are not stored.
    pub determined: usize,
    /// The bits in one of its packed markings.
    pub bits: u32,
}

/// What an exploration found.
#[derive(Clone, Debug, Default)]
pub struct Exploration<Count = u64, Depth = u64> {
    /// The counts.
    pub totals: Totals<Count, Depth>,
    /// The distinct nets among the states.
    pub nets: u64,
    /// How the states were kept.
    pub storage: Vec<Storage>,
    /// Where the time went.
    pub times: Times,
    /// The bytes that processes sent each other.
    pub sent_bytes: u64,
    /// What cut the run short.
    pub ending: Ending,
    /// If a limit did: the places that are unbounded, or may be.
    pub growth: Growth,
    /// Present if symmetry was asked for.
    pub reduction: Option<Reduction>,
    /// If they were asked for and the run is complete: the rules, and the places and transitions
    /// of reachable nets, that no state uses.
    pub unused: Option<BTreeSet<Part>>,
}

impl From<Limit> for Exploration {
    fn from(limit: Limit) -> Self {
        Self { ending: limit.into(), ..Self::default() }
    }
}

impl Exploration {
    /// The counts of a walk.
    pub(crate) fn of(walk: &Walk) -> Self {
        Self {
            totals: walk.totals,
            nets: walk.peers.count_nets(&walk.search),
            storage: storage(walk),
            times: walk.search.times(),
            sent_bytes: walk.peers.sent_bytes(),
            ..Self::default()
        }
    }
}

pub fn explore(job: Job, wants_coverage: bool) -> Result<Exploration, InputError> {
    let (mut found, reduction) = up_to_symmetry(job, &[], |job| count(job, wants_coverage))?;
    if let Some(unused) = &mut found.unused
        && reduction.as_ref().is_some_and(|reduction| reduction.order > Natural::ONE)
        && let Some(limit) = confirm_rules(job, unused)?
    {
        found.unused = None;
        found.ending = limit.into();
    }
    Ok(Exploration { reduction, ..found })
}

fn count(job: Job, wants_coverage: bool) -> Result<Attempt<Exploration>, Abort> {
    let Start { mut walk, mut observers, .. } = observers::start(job, &[], false)?;
    let mut end = observers.advance_to_end(&mut walk);
    let mut found = Exploration::of(&walk);
    if wants_coverage && walk.is_complete {
        match unused_parts(&walk) {
            Ok(unused) => found.unused = Some(unused),
            Err(abort) => end = abort.into(),
        }
    }
    let may_grow = !walk.is_complete && job.settings.cluster.is_none();
    let represented = walk.represented();
    observers.finish(&walk);
    match end {
        End::Limit(limit) if limit != Limit::Interrupt && may_grow => {
            found.growth = growth(walk, &limit);
            found.ending = limit.into();
        }
        _ => found.ending = Ending::of(walk, end)?,
    }
    Ok(Attempt { found, represented })
}

/// The nets with one kind of visited set.
struct StorageGroup {
    store: StoreKind,
    storage: Storage,
    /// The states of the largest net.
    most_states: u64,
}

/// One entry for each kind of visited set, the fullest first.
fn storage(walk: &Walk) -> Vec<Storage> {
    let mut groups: Vec<StorageGroup> = Vec::new();
    for (region, _) in walk.search.regions() {
        let visited = walk.search.region_states(region);
        let packing = walk.search.space().packing(region);
        let store = visited.form().store;
        let net = Storage {
            set: match store {
                StoreKind::List { .. } => "list",
                StoreKind::Table => "table",
                StoreKind::Bitmap => "bitmap",
                StoreKind::Lanes => "lanes",
            },
            nets: 1,
            states: visited.states(),
            bytes: visited.bytes() as u64,
            places: packing.places,
            determined: packing.determined,
            bits: packing.bits,
        };
        let Some(group) = groups.iter_mut().find(|group| group.store == store) else {
            groups.push(StorageGroup { store, most_states: net.states, storage: net });
            continue;
        };
        let largest = if net.states > group.most_states { &net } else { &group.storage };
        group.most_states = group.most_states.max(net.states);
        group.storage = Storage {
            nets: group.storage.nets + 1,
            states: group.storage.states + net.states,
            bytes: group.storage.bytes + net.bytes,
            ..*largest
        };
    }
    groups.sort_by_key(|group| std::cmp::Reverse(group.storage.states));
    groups.into_iter().map(|group| group.storage).collect()
}
