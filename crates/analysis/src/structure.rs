//! The semiflows of each reachable net, and the bounds that follow from them.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;
use rewnet_encode::{Extremes, Gauge};
use rewnet_engine::{Batch, RegionId};
use rewnet_limits::caught;
use rewnet_model::semiflow::{Budget, Semiflows, p_semiflows, t_semiflows};
use rewnet_model::{Bag, Net, Place, Tran};

use crate::configurations::{ReachedNet, ordered_nets};
use crate::walk::{End, Walk};
use crate::{Ending, InputError, Job, Limit};

/// A few seconds, for one kind of semiflow of one net.
const BUDGET: Budget = Budget { candidates: 100_000, work: 1_000_000_000 };

/// Fewer states are decoded sooner than a gauge is compiled for them.
const FEWEST_GAUGED: u64 = 1024;
/// A gauge is given a place as often as its weight says.
const MOST_GAUGED_WEIGHT: i64 = 64;

type Flow = Vec<(Place, i64)>;

/// The semiflows of one net.
#[derive(Clone, Debug)]
pub struct NetStructure {
    /// The net.
    pub net: Net,
    /// Its P-semiflows.
    pub places: Semiflows<Place>,
    /// Its T-semiflows.
    pub transitions: Semiflows<Tran>,
    /// The greatest total of each P-semiflow; empty unless all of them, and all states, are known.
    pub totals: Vec<u128>,
}

impl NetStructure {
    /// `totals` is asked only about a complete list.
    fn new(net: &Net, totals: impl FnOnce(&[Flow]) -> Vec<u128>) -> Self {
        let (places, transitions) =
            rayon::join(|| p_semiflows(net, BUDGET), || t_semiflows(net, BUDGET));
        let totals = if places.complete { totals(&places.flows) } else { Vec::new() };
        Self { net: net.clone(), places, transitions, totals }
    }

    /// The least bound that the totals give to each place that they cover.
    pub fn bounds(&self) -> BTreeMap<Place, u128> {
        let mut bounds = BTreeMap::new();
        for (flow, total) in self.places.flows.iter().zip(&self.totals) {
            for &(place, weight) in flow {
                let bound = bounds.entry(place).or_insert(u128::MAX);
                *bound = (total / weight as u128).min(*bound);
            }
        }
        bounds
    }
}

/// The semiflows of a model's nets.
#[derive(Clone, Debug, Default)]
pub struct Structure {
    /// In the order of the configuration graph, up to the first whose semiflows are not complete.
    pub nets: Vec<NetStructure>,
    /// What cut the exploration short.
    pub ending: Ending,
}

fn total(flow: &Flow, marking: &Bag) -> u128 {
    flow.iter().map(|&(place, weight)| weight as u128 * u128::from(marking.get(place))).sum()
}

/// The first net alone, with the totals of the first marking.
pub fn first_structure(job: Job) -> Structure {
    let totals =
        |flows: &[Flow]| flows.iter().map(|flow| total(flow, &job.first.marking)).collect();
    match caught(|| NetStructure::new(&job.first.net, totals)) {
        Ok(net) => Structure { nets: vec![net], ending: Ending::default() },
        Err(cause) => Structure { nets: Vec::new(), ending: Limit::from(cause).into() },
    }
}

/// Each reachable net, with the greatest totals among its states.
pub fn structure(job: Job) -> Result<Structure, InputError> {
    // Only a rule can change the net, or a total.
    if job.model.rules.is_empty() {
        return Ok(first_structure(job));
    }
    let mut walk = match Walk::new(job, false) {
        Ok(walk) => walk,
        Err(limit) => return Ok(Structure { nets: Vec::new(), ending: limit.into() }),
    };
    let end = walk.finish();
    let first_failure = AtomicUsize::new(usize::MAX);
    let analyse = |(number, ReachedNet { net, regions, .. }): (usize, ReachedNet)| {
        if number > first_failure.load(Relaxed) {
            return None;
        }
        let totals = |flows: &[Flow]| match end {
            End::Complete => (regions.iter())
                .map(|&region| greatest_totals(&walk, region, flows))
                .reduce(|most, more| most.into_iter().zip(more).map(|(a, b)| a.max(b)).collect())
                .expect("a net has a region"),
            _ => Vec::new(),
        };
        let found = caught(|| {
            rewnet_limits::poll();
            NetStructure::new(&net, totals)
        });
        if !found.as_ref().is_ok_and(|found| found.places.complete && found.transitions.complete) {
            first_failure.fetch_min(number, Relaxed);
        }
        Some(found)
    };
    let mut nets: Vec<_> = ordered_nets(&walk).into_par_iter().enumerate().map(analyse).collect();
    // Which later nets were done in the meantime depends on the threads.
    nets.truncate(first_failure.into_inner().saturating_add(1));
    let stop = nets.iter().flatten().find_map(|net| net.as_ref().err());
    let end = stop.map_or(end, |&cause| cause.into());
    Ok(Structure {
        nets: nets.into_iter().flatten().flatten().collect(),
        ending: Ending::of_plain(walk, end)?,
    })
}

fn greatest_totals(walk: &Walk, region: RegionId, flows: &[Flow]) -> Vec<u128> {
    let space = walk.search.space();
    let visited = walk.search.region_states(region);
    let is_light = flows.iter().flatten().all(|&(_, weight)| weight <= MOST_GAUGED_WEIGHT);
    if is_light && visited.states() >= FEWEST_GAUGED {
        let repeat = |&(place, weight): &(Place, i64)| std::iter::repeat_n(place, weight as usize);
        let sums: Vec<Vec<_>> =
            flows.iter().map(|flow| flow.iter().flat_map(repeat).collect()).collect();
        let gauges = visited.fold(|gauge: &mut Gauge, batch| space.measure(gauge, &sums, batch));
        return Extremes::of(gauges).sums.into_iter().map(u128::from).collect();
    }
    let decode = |most: &mut Vec<u128>, batch: &Batch| {
        most.resize(flows.len(), 0);
        for marking in batch.positions().map(|position| space.marking_at(batch, position)) {
            for (most, flow) in most.iter_mut().zip(flows) {
                *most = total(flow, &marking).max(*most);
            }
        }
    };
    let parts = visited.fold(decode);
    let greatest = |at| parts.iter().filter_map(|part| part.get(at).copied()).max().unwrap_or(0);
    (0..flows.len()).map(greatest).collect()
}
