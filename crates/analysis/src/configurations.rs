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

/// A net that has been reached.
pub(crate) struct ReachedNet {
    /// The net, with no positions.
    pub net: Net,
    /// Its regions: one for each way in which the strategies stand there.
    pub regions: Vec<RegionId>,
    /// The distance of its nearest state.
    pub depth: u64,
}

/// The regions so far by their net, which is not spelt out, and the distance of each net.
pub(crate) fn regions_by_net(walk: &Walk) -> Vec<(u64, Vec<RegionId>)> {
    let mut nets = FxHashMap::<_, (u64, Vec<_>)>::default();
    for (region, depth) in walk.search.regions() {
        let net = walk.search.space().bare_net(region);
        let (least, regions) = nets.entry(net).or_insert((depth, Vec::new()));
        *least = depth.min(*least);
        regions.push(region);
    }
    nets.into_values().collect()
}

impl ReachedNet {
    pub fn new(walk: &Walk, depth: u64, regions: Vec<RegionId>) -> Self {
        Self { net: walk.search.space().net(regions[0]).without_positions(), regions, depth }
    }
}

/// The nets so far, in the order of [`Configurations::nets`].
pub(crate) fn ordered_nets(walk: &Walk) -> Vec<ReachedNet> {
    let spell = |(depth, regions)| ReachedNet::new(walk, depth, regions);
    let mut nets: Vec<_> = regions_by_net(walk).into_iter().map(spell).collect();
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
    let nets_of = |walk: &Walk| {
        walk.search.space().count_nets(walk.search.regions().map(|(region, _)| region)) as usize
    };
    while nets_of(&walk) <= number {
        if let Err(end) = walk.advance(&mut []) {
            let nets = nets_of(&walk);
            let ending = Ending::of_plain(walk, end)?;
            return Ok(if ending.is_complete() {
                ReachableNet::OnlyNets(nets)
            } else {
                ReachableNet::CutShort(ending)
            });
        }
    }
    let regions = ordered_nets(&walk).swap_remove(number).regions;
    let add_least = |least: &mut Vec<State>, batch: &Batch| {
        if regions.contains(&batch.region) {
            let state_at = |position| walk.search.space().state_at(batch, position);
            least.extend(batch.positions().map(state_at).min());
        }
    };
    Ok(match caught(|| walk.search.fold_newest(add_least)) {
        Ok(by_thread) => {
            let least = by_thread.into_iter().flatten().min();
            ReachableNet::Found(least.expect("the net is new in this level").without_positions())
        }
        Err(cause) => ReachableNet::CutShort(Limit::from(cause).into()),
    })
}
