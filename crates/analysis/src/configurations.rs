//! The reachable nets, and the rules that lead from one to another.

use std::collections::BTreeMap;

use rewnet_encode::{NetSpace, RankedFault, Scratch};
use rewnet_engine::{Batch, RegionId};
use rewnet_model::{Label, Net, State};
use rustc_hash::FxHashMap;

use crate::settings::guarded;
use crate::walk::{End, Walk};
use crate::{Ending, Job};

/// The configuration graph, over the whole levels of a run.
#[derive(Clone, Debug, Default)]
pub struct Configurations {
    /// Each net with the count of its states: the nearest first, and then the least.
    pub nets: Vec<(Net, u64)>,
    /// The count of steps, by the net that they leave, the net that they enter, and their rule.
    pub rules: BTreeMap<(usize, usize, usize), u64>,
    /// What cut the run short.
    pub ending: Ending,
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
pub(crate) struct Counter {
    scratch: Scratch,
    states: FxHashMap<RegionId, u64>,
    pub steps: FxHashMap<RuleEdge, u64>,
    /// The least fault of a step. Such a step has no successor, and is not counted.
    pub fault: Option<RankedFault>,
}

impl Counter {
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
        Err(limit) => return Configurations { ending: limit.into(), ..Configurations::default() },
    };
    let (end, search) = (walk.finish(), &walk.search);
    let count = |counter: &mut Counter, batch: &Batch| counter.add(search.space(), batch);
    let counters = match guarded(|| Ok(search.fold_levels(0..search.kept_levels(), count))) {
        Ok(counters) => counters,
        Err(limit) => {
            return Configurations {
                ending: Ending::of(walk, End::Limit(limit)),
                ..Configurations::default()
            };
        }
    };
    let regions = ordered_regions(&walk);
    let numbers: FxHashMap<_, _> = regions.iter().map(|region| region.0).zip(0..).collect();
    let mut nets: Vec<_> = regions.into_iter().map(|(_, net)| (net, 0)).collect();
    let mut rules = BTreeMap::new();
    for counter in counters {
        counter.states.into_iter().for_each(|(region, states)| nets[numbers[&region]].1 += states);
        for (RuleEdge { source, target, rule }, steps) in counter.steps {
            // A net that lies past the limit is no part of the graph.
            if let Some(&target) = numbers.get(&target) {
                *rules.entry((numbers[&source], target, rule)).or_default() += steps;
            }
        }
    }
    Configurations { nets, rules, ending: Ending::of(walk, end) }
}

/// The least of the nearest states of the net with this number in [`Configurations::nets`].
/// If there is none, how many nets there are, and what ended the run.
pub fn reachable_net(job: Job, number: usize) -> Result<State, (usize, Box<Ending>)> {
    let mut walk = Walk::new(job, false).map_err(|limit| (0, Box::new(limit.into())))?;
    while walk.search.regions().nth(number).is_none() {
        if let Err(end) = walk.advance() {
            return Err((walk.search.regions().count(), Ending::of(walk, end).into()));
        }
    }
    let (region, space) = (ordered_regions(&walk)[number].0, walk.search.space());
    let least = |own: &mut Vec<State>, batch: &Batch| {
        let states = batch.positions().take_while(|_| batch.region == region);
        own.extend(states.map(|position| space.state_at(batch, position)).min());
    };
    let found = guarded(|| Ok(walk.search.fold_newest(least)))
        .map_err(|limit| (number, Box::new(limit.into())))?;
    Ok(found.into_iter().flatten().min().expect("the net is new in this level"))
}
