//! The reachable nets, and the rules that lead from one to another.

use std::collections::BTreeMap;

use rewnet_encode::{NetSpace, RankedFault, Scratch, keep_least};
use rewnet_engine::{Batch, RegionId};
use rewnet_limits::caught;
use rewnet_model::{Label, Net, State};
use rewnet_moves::NetId;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::walk::Walk;
use crate::{Ending, InputError, Job};

/// The configuration graph, over the whole levels of a run.
#[derive(Clone, Debug)]
pub struct Configurations {
    /// Each net with the count of its states: the nearest first, and then the least.
    pub nets: Vec<(Net, u64)>,
    /// The count of steps, by the net that they leave, the net that they enter, and their rule.
    pub rules: BTreeMap<(usize, usize, usize), u64>,
    /// What cut the run short. The graph holds even if that was an error.
    pub ending: Result<Ending, InputError>,
}

impl Configurations {
    fn empty(ending: Result<Ending, InputError>) -> Self {
        Self { nets: Vec::new(), rules: BTreeMap::new(), ending }
    }
}

/// A net that has been reached.
pub(crate) struct ReachedNet {
    /// The net, with no positions.
    pub net: Net,
    /// Its regions: one for each way in which the strategies stand there.
    pub regions: Vec<RegionId>,
    /// The distance of its nearest state.
    pub depth: u64,
}

/// A region that has been reached.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ReachedRegion {
    /// Its net with no positions, which is not spelt out.
    net: NetId,
    /// The distance of its nearest state.
    pub depth: u64,
    region: RegionId,
}

/// The regions so far, grouped by net.
pub(crate) struct RegionsByNet(Vec<ReachedRegion>);

impl RegionsByNet {
    pub fn new(walk: &Walk) -> Self {
        let space = walk.search.space();
        let reached =
            |(region, depth)| ReachedRegion { net: space.bare_net(region), depth, region };
        let mut regions: Vec<_> = walk.search.regions().map(reached).collect();
        regions.sort_unstable();
        Self(regions)
    }

    /// The regions of each net, the nearest first.
    pub fn iter(&self) -> impl Iterator<Item = &[ReachedRegion]> {
        self.0.chunk_by(|a, b| a.net == b.net)
    }
}

impl ReachedNet {
    /// Spells out one net of [`RegionsByNet`].
    pub fn new(walk: &Walk, regions: &[ReachedRegion]) -> Self {
        let ReachedRegion { net, depth, .. } = regions[0];
        let regions = regions.iter().map(|reached| reached.region).collect();
        Self { net: walk.search.space().net(net), regions, depth }
    }
}

/// The nets so far, in the order of [`Configurations::nets`].
pub(crate) fn ordered_nets(walk: &Walk) -> Vec<ReachedNet> {
    let mut nets: Vec<_> =
        RegionsByNet::new(walk).iter().map(|regions| ReachedNet::new(walk, regions)).collect();
    nets.sort_unstable_by(|a, b| (a.depth, &a.net).cmp(&(b.depth, &b.net)));
    nets
}

/// By region, the index of its net.
pub(crate) fn net_numbers(nets: &[ReachedNet]) -> FxHashMap<RegionId, usize> {
    let mut numbers = FxHashMap::default();
    for (number, reached) in nets.iter().enumerate() {
        numbers.extend(reached.regions.iter().map(|&region| (region, number)));
    }
    numbers
}

/// The steps that one rule takes from one region into another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct RuleEdge {
    pub source: RegionId,
    pub target: RegionId,
    pub rule: usize,
}

/// One thread's count of states, and of the steps that rules take from them.
#[derive(Default)]
pub(crate) struct RuleCounter {
    scratch: Scratch,
    states: FxHashMap<RegionId, u64>,
    pub steps: FxHashMap<RuleEdge, u64>,
    /// The least fault of a step. Such a step has no successor, and is not counted.
    pub fault: Option<RankedFault>,
}

impl RuleCounter {
    pub fn add(&mut self, space: &NetSpace, batch: &Batch) {
        *self.states.entry(batch.region).or_default() += batch.states();
        let listed = space.steps(batch, &mut self.scratch, |steps| {
            if let Label::Rule(rule) = space.label(steps.edge.label) {
                let edge = RuleEdge { source: batch.region, target: steps.edge.target, rule };
                *self.steps.entry(edge).or_default() += steps.count();
            }
        });
        keep_least(&mut self.fault, listed.err());
    }
}

/// Explores, and gathers the states by net.
pub fn configurations(job: Job) -> Configurations {
    let mut walk = match Walk::new(job, true) {
        Ok(walk) => walk,
        Err(limit) => return Configurations::empty(Ok(limit.into())),
    };
    let end = walk.finish();
    let search = &walk.search;
    let count = |counter: &mut RuleCounter, batch: &Batch| counter.add(search.space(), batch);
    let counters = match caught(|| search.fold_levels(0..search.kept_levels(), count)) {
        Ok(counters) => counters,
        Err(cause) => return Configurations::empty(Ending::of_plain(walk, cause.into())),
    };
    let reached = ordered_nets(&walk);
    let numbers = net_numbers(&reached);
    let mut nets: Vec<_> = reached.into_iter().map(|reached| (reached.net, 0)).collect();
    let mut rules = BTreeMap::new();
    for counter in counters {
        for (region, states) in counter.states {
            let (_, total) = &mut nets[numbers[&region]];
            *total += states;
        }
        for (RuleEdge { source, target, rule }, steps) in counter.steps {
            // A net that lies past the limit is no part of the graph.
            if let Some(&target) = numbers.get(&target) {
                *rules.entry((numbers[&source], target, rule)).or_default() += steps;
            }
        }
    }
    Configurations { nets, rules, ending: Ending::of_plain(walk, end) }
}

/// What the search for a net with some number found.
pub enum ReachableNet {
    /// The least of the net's nearest states.
    Found(State),
    /// Every state was visited, and there are only so many nets.
    OnlyNets(usize),
    /// The run was cut short before it came to that net.
    CutShort(Ending),
}

/// Searches for the net with this number in [`Configurations::nets`].
pub fn reachable_net(job: Job, number: usize) -> Result<ReachableNet, InputError> {
    let mut walk = match Walk::new(job, false) {
        Ok(walk) => walk,
        Err(limit) => return Ok(ReachableNet::CutShort(limit.into())),
    };
    let mut known = FxHashSet::default();
    let end = loop {
        match caught(|| look_for_net(&walk, &mut known, number)) {
            Ok(Some(state)) => return Ok(ReachableNet::Found(state)),
            Ok(None) => {}
            Err(cause) => break cause.into(),
        }
        if let Err(end) = walk.advance(&mut []) {
            break end;
        }
    };
    let ending = Ending::of_plain(walk, end)?;
    Ok(match ending.is_complete() {
        true => ReachableNet::OnlyNets(known.len()),
        false => ReachableNet::CutShort(ending),
    })
}

/// Adds the nets of the newest level to those that are `known`. If one of them gets this number, it
/// gives the least state of that net.
fn look_for_net(walk: &Walk, known: &mut FxHashSet<NetId>, number: usize) -> Option<State> {
    let space = walk.search.space();
    let nets_before = known.len();
    let add_net = |nets: &mut Vec<NetId>, batch: &Batch| nets.push(space.bare_net(batch.region));
    let mut new_nets = walk.search.fold_newest(add_net).concat();
    new_nets.retain(|&net| known.insert(net));
    if known.len() <= number {
        return None;
    }
    new_nets.sort_by_cached_key(|&net| space.net(net));
    let wanted = new_nets[number - nets_before];
    let add_least = |least: &mut Option<State>, batch: &Batch| {
        if space.bare_net(batch.region) == wanted {
            let marking = batch.positions().map(|position| space.marking_at(batch, position)).min();
            let state = marking.map(|marking| State { net: space.net(batch.region), marking });
            keep_least(least, state);
        }
    };
    let least = walk.search.fold_newest(add_least).into_iter().flatten().min();
    Some(least.expect("the net is new in this level").without_positions())
}
