//! The whole state space, counted.

use rewnet_encode::Packing;
use rewnet_engine::{Cause, StoreKind, Times};
use rewnet_model::{Interpreter, State};

use crate::growth::{Growth, growth};
use crate::settings::{guarded, with_last_effort};
use crate::symmetry::reduced;
use crate::walk::{End, Walk};
use crate::{Job, Limit, Natural, Reduction, Totals, Trace};

/// About what a step of a trace takes, once its names are spelt out.
const SPELT_STEP_BYTES: u64 = 512;

/// The nets whose states are kept in one way.
#[derive(Clone, Copy, Debug)]
pub struct Storage {
    /// The kind of visited set.
    pub store: StoreKind,
    /// How many nets have one.
    pub nets: u64,
    /// The states in those sets.
    pub states: u64,
    /// The memory that those sets take.
    pub bytes: u64,
    /// The packing of the net with the most states.
    pub packing: Packing,
}

/// What an exploration found.
#[derive(Clone, Debug, Default)]
pub struct Exploration {
    /// The counts.
    pub totals: Totals,
    /// The distinct nets among the states.
    pub nets: u64,
    /// How the states were kept.
    pub storage: Vec<Storage>,
    /// Where the time went.
    pub times: Times,
    /// The bytes that processes sent each other.
    pub sent: u64,
    /// What cut the run short.
    pub ending: Ending,
    /// If a limit did: the places that are unbounded, or may be.
    pub growth: Growth,
    /// Present if symmetry was asked for.
    pub reduction: Option<Reduction>,
}

/// What cut a run short, if anything did.
#[derive(Clone, Debug, Default)]
pub struct Ending {
    /// A limit.
    pub limit: Option<Limit>,
    /// A shortest run that ends in an ill-defined step; with a limit too, just that step.
    pub ill_defined: Option<Trace>,
}

impl From<Limit> for Ending {
    fn from(limit: Limit) -> Self {
        Self { limit: Some(limit), ill_defined: None }
    }
}

impl Ending {
    pub(crate) fn of(walk: Walk, end: End) -> Self {
        let (job, depth) = (walk.job, walk.totals.depth);
        walk.close();
        match end {
            End::Complete => Self::default(),
            End::Limit(limit) => limit.into(),
            End::IllDefined(state) => {
                with_last_effort(|| Self::ill_defined(job, state, depth)).unwrap_or_else(Self::from)
            }
        }
    }

    /// The end at the first ill-defined step of a state at this distance. If a limit leaves no room
    /// for the way there, the trace is that step alone.
    fn ill_defined(job: Job, state: State, depth: u64) -> Result<Self, Limit> {
        let steps = Interpreter::new(job.model).steps(&state).map_err(Limit::Fault)?;
        let last_step = (steps.into_iter().find(|step| step.result.is_err()))
            .expect("the interpreter agrees that a step is ill-defined");
        let way_there = guarded(|| {
            let trace = Walk::again(job, depth)?.trace_to(state.clone(), depth)?;
            let has_room = depth.saturating_mul(SPELT_STEP_BYTES) <= rewnet_limits::room().resident;
            if has_room || depth < 1024 { Ok(trace) } else { Err(Cause::Memory.into()) }
        });
        let limit = way_there.as_ref().err().cloned();
        let mut trace = way_there.unwrap_or(Trace { first: state, steps: Vec::new(), cycle: None });
        trace.steps.push(last_step);
        Ok(Self { limit, ill_defined: Some(trace) })
    }
}

/// Visits every reachable state, within the job's limits.
pub fn explore(job: Job) -> Exploration {
    reduced(job, &[], count)
        .map_or_else(Exploration::from, |(found, reduction)| Exploration { reduction, ..found })
}

impl From<Limit> for Exploration {
    fn from(limit: Limit) -> Self {
        Self { ending: limit.into(), ..Self::default() }
    }
}

fn count(job: Job) -> (Exploration, Natural) {
    let mut walk = match Walk::journalled(job, &[], false) {
        Ok((walk, _)) => walk,
        Err(limit) => return (limit.into(), Natural::ZERO),
    };
    let end = walk.finish();
    let (totals, storage, times) = (walk.totals, storage(&walk), walk.search.times());
    let (represented, regions) = (walk.represented(), walk.search.regions());
    let (nets, sent) = match &walk.peers {
        None => (regions.count() as u64, 0),
        Some(peers) => {
            let (own, ranks) = peers.place();
            let at_home = regions.filter(|region| walk.search.space().home(region.0, ranks) == own);
            (peers.sum(at_home.count() as u64), peers.sum(peers.sent))
        }
    };
    let (ending, growth) = match end {
        End::Limit(Limit::Objection | Limit::Stopped(Cause::Interrupt)) => {
            (Ending::of(walk, end), Growth::default())
        }
        End::Limit(limit) if walk.peers.is_none() => {
            let growth = growth(walk, &limit);
            (limit.into(), growth)
        }
        _ => (Ending::of(walk, end), Growth::default()),
    };
    (
        Exploration { totals, nets, storage, times, sent, ending, growth, reduction: None },
        represented,
    )
}

fn storage(walk: &Walk) -> Vec<Storage> {
    let mut kinds: Vec<(Storage, u64)> = Vec::new();
    for (region, _) in walk.search.regions() {
        let (census, packing) =
            (walk.search.region_states(region), walk.search.space().packing(region));
        let (store, states) = (census.form().store, census.states());
        let at = kinds.iter().position(|kind| kind.0.store == store).unwrap_or_else(|| {
            kinds.push((Storage { store, nets: 0, states: 0, bytes: 0, packing }, 0));
            kinds.len() - 1
        });
        let (kind, largest) = &mut kinds[at];
        (kind.nets, kind.states, kind.bytes) =
            (kind.nets + 1, kind.states + states, kind.bytes + census.bytes() as u64);
        if states > *largest {
            (kind.packing, *largest) = (packing, states);
        }
    }
    kinds.sort_by_key(|kind| std::cmp::Reverse(kind.0.states));
    kinds.into_iter().map(|kind| kind.0).collect()
}
