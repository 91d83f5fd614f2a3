//! The reachable nets, and the rules that lead from one to another.

use std::collections::BTreeMap;

use rewnet_encode::{NetSpace, RankedFault, Scratch};
use rewnet_engine::{Batch, RegionId};
use rewnet_limits::caught;
use rewnet_model::{Label, Net, State};
use rustc_hash::FxHashMap;

use crate::walk::Walk;
use crate::{Ending, InputError, Job, Limit};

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

/// The regions so far, with their nets, in the order of [`Configurations::nets`].
pub(crate) fn ordered_regions(walk: &Walk) -> Vec<(RegionId, Net)> {
    let net = |(region, depth)| (depth, walk.search.space().net(region), region);
    let mut regions: Vec<_> = walk.search.regions().map(net).collect();
    regions.sort_unstable();
    regions.into_iter().map(|(_, net, region)| (region, net)).collect()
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
        self.fault = self.fault.take().into_iter().chain(listed.err()).min();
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
    let regions = ordered_regions(&walk);
    let numbers: FxHashMap<_, _> = regions.iter().map(|&(region, _)| region).zip(0..).collect();
    let mut nets: Vec<_> = regions.into_iter().map(|(_, net)| (net, 0)).collect();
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
    while walk.search.regions().nth(number).is_none() {
        if let Err(end) = walk.advance(&mut []) {
            let nets = walk.search.regions().count();
            let ending = Ending::of_plain(walk, end)?;
            return Ok(if ending.is_complete() {
                ReachableNet::OnlyNets(nets)
            } else {
                ReachableNet::CutShort(ending)
            });
        }
    }
    let (region, _) = ordered_regions(&walk)[number];
    let add_least = |least: &mut Vec<State>, batch: &Batch| {
        if batch.region == region {
            let state_at = |position| walk.search.space().state_at(batch, position);
            least.extend(batch.positions().map(state_at).min());
        }
    };
    Ok(match caught(|| walk.search.fold_newest(add_least)) {
        Ok(by_thread) => {
            let least = by_thread.into_iter().flatten().min();
            ReachableNet::Found(least.expect("the net is new in this level"))
        }
        Err(cause) => ReachableNet::CutShort(Limit::from(cause).into()),
    })
}
