//! A breadth-first search as a loop over levels, within a run's limits.
//!
//! Checkpoints and the report's log are not here: they watch a walk as its [`Observer`]s.

use std::collections::BTreeMap;

use rewnet_encode::{Counts, NetSpace, PackedStates, Reading, Scratch, StateList};
use rewnet_engine::{Batch, Cause, Expansion, Role, Search};
use rewnet_limits::caught;
use rewnet_model::{Fault, Formula, Natural, State};

use crate::cluster::peers::Peers;
use crate::limit::Abort;
use crate::totals::Snapshot;
use crate::{InputError, Job, Limit, Phase, Settings, Totals};

/// Why a walk cannot go on.
#[derive(Clone, Debug)]
pub enum End {
    /// No state is left, or the question needs no more.
    Complete,
    Limit(Limit),
    /// The least state of the last level that has an ill-defined step.
    IllDefined(State),
    Input(InputError),
    /// See [`Abort::Restart`].
    Restart,
}

impl End {
    /// Whether every state of the last level has been seen.
    pub fn has_seen_level(&self) -> bool {
        matches!(
            self,
            Self::Complete | Self::IllDefined(_) | Self::Limit(Limit::States | Limit::Depth)
        )
    }

    /// Fails if the walk was cut short. An ill-defined step does not count as that.
    pub fn fail_if_aborted(self) -> Result<(), Abort> {
        match self {
            Self::Complete | Self::IllDefined(_) => Ok(()),
            Self::Limit(limit) => Err(Abort::Limit(limit)),
            Self::Input(error) => Err(Abort::Input(error)),
            Self::Restart => Err(Abort::Restart),
        }
    }

    /// Whether a step could not be evaluated. Trying it again would take as long again.
    pub fn is_fault(&self) -> bool {
        matches!(self, Self::Limit(Limit::Evaluation(_)) | Self::Input(InputError::Endless(_)))
    }
}

impl From<Abort> for End {
    fn from(abort: Abort) -> Self {
        match abort {
            Abort::Limit(limit) => Self::Limit(limit),
            Abort::Input(error) => Self::Input(error),
            Abort::Restart => Self::Restart,
        }
    }
}

impl From<Cause> for End {
    fn from(cause: Cause) -> Self {
        Self::Limit(cause.into())
    }
}

/// Watches a walk, and cannot change it.
pub trait Observer {
    /// Comes before the newest level is expanded.
    fn before_level(&mut self, _walk: &Walk) {}

    /// Comes after it, with the end of the walk if it cannot go on.
    fn after_level(&mut self, walk: &Walk, end: Option<&End>);
}

/// The states that a search has visited, and its counts.
pub struct Walk<'a> {
    pub job: Job<'a>,
    pub search: Search<NetSpace<'a>>,
    pub peers: Peers<'a>,
    /// What it calls itself when it reports progress.
    pub phase: Phase,
    pub totals: Totals,
    /// By watched predicate, the least states of the level that was last expanded which satisfy it.
    pub hits: BTreeMap<usize, StateList>,
    /// By meter, what that level showed. Empty if it was cut short.
    pub readings: Vec<Reading>,
    /// Whether each step from that level is known, and well defined.
    pub is_last_level_whole: bool,
    /// Whether it has visited every state.
    pub is_complete: bool,
    /// The states that have been expanded.
    expanded: u64,
    /// Under a symmetry, the states that the expanded ones stand for.
    represented_by_expanded: Natural,
}

impl<'a> Walk<'a> {
    /// A walk with no state yet, which can tell the states that satisfy these predicates. With
    /// `keep_levels`, it can give traces.
    pub fn empty(
        job: Job<'a>,
        predicates: &'a [Formula],
        keep_levels: bool,
    ) -> Result<Self, Limit> {
        let Job { model, settings, symmetry, .. } = job;
        let space =
            NetSpace::new(model, predicates, settings.skip_ill_defined, settings.tuning, symmetry);
        Ok(Self {
            job,
            search: Search::new(space, keep_levels)?,
            peers: Peers::new(settings.cluster, model),
            phase: Phase::Search,
            totals: Totals::default(),
            hits: BTreeMap::new(),
            readings: Vec::new(),
            is_last_level_whole: false,
            is_complete: false,
            expanded: 0,
            represented_by_expanded: Natural::ZERO,
        })
    }

    /// A walk that has the job's first state.
    pub fn new(job: Job<'a>, keep_levels: bool) -> Result<Self, Limit> {
        let mut walk = Self::empty(job, &[], keep_levels)?;
        walk.add_first_state()?;
        Ok(walk)
    }

    /// A walk that keeps its levels, up to states at this distance. A run is made again for its
    /// traces, so that one which needs none pays nothing for them.
    pub fn for_traces(job: Job<'a>, predicates: &'a [Formula], depth: u64) -> Result<Self, Abort> {
        let settings = Settings { max_states: None, max_depth: None, ..job.settings };
        let mut walk = Self::empty(Job { settings, ..job }, predicates, true)?;
        walk.phase = Phase::Trace;
        walk.add_first_state()?;
        walk.extend_to(depth)?;
        Ok(walk)
    }

    pub fn add_first_state(&mut self) -> Result<(), Limit> {
        let first = self.search.space().pack_first_state(self.job.first);
        // Every process offers it, and its owner takes it once.
        self.totals.states = self.import(vec![first], Role::Frontier)?;
        self.report(self.phase);
        Ok(())
    }

    /// Adds states, and tells how many were new. See [`Search::import`].
    pub fn import(&mut self, packets: Vec<PackedStates>, role: Role) -> Result<u64, Cause> {
        let found = self.peers.import(&mut self.search, packets, role)?;
        self.spread_large_nets()?;
        Ok(found)
    }

    fn spread_large_nets(&mut self) -> Result<(), Cause> {
        self.peers.spread(&mut self.search, self.job.settings.tuning.shared_region)
    }

    /// The counts from which it could go on.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot { totals: self.totals, represented: self.represented_by_expanded.clone() }
    }

    /// Takes the counts of an earlier walk, whose states it has imported.
    pub fn restore(&mut self, snapshot: Snapshot, expanded: u64) {
        self.totals = snapshot.totals;
        self.represented_by_expanded = snapshot.represented;
        self.expanded = expanded;
    }

    /// Tells whoever follows the job's progress how far the walk has come.
    pub fn report(&self, phase: Phase) {
        self.job.report(phase, self.totals.states, self.totals.depth);
    }

    /// Expands level after level.
    pub fn finish(&mut self) -> End {
        loop {
            if let Err(end) = self.advance(&mut []) {
                return end;
            }
        }
    }

    /// Takes a walk from [`Self::for_traces`] further, past any ill-defined step.
    pub fn extend_to(&mut self, depth: u64) -> Result<(), Abort> {
        while self.search.kept_levels() < depth as usize {
            match self.advance(&mut []) {
                Ok(()) => {}
                Err(End::Complete) => break,
                Err(end) => end.fail_if_aborted()?,
            }
        }
        Ok(())
    }

    /// Expands the newest level, whose new successors become the next.
    pub fn advance(&mut self, observers: &mut [&mut dyn Observer]) -> Result<(), End> {
        for observer in observers.iter_mut() {
            observer.before_level(self);
        }
        let outcome = self.expand_level();
        self.is_complete = matches!(outcome, Err(End::Complete));
        for observer in observers {
            observer.after_level(self, outcome.as_ref().err());
        }
        outcome
    }

    fn expand_level(&mut self) -> Result<(), End> {
        let Settings { max_states, max_depth, .. } = self.job.settings;
        let is_at_max_depth = max_depth == Some(self.totals.depth);
        let room = if is_at_max_depth {
            Some(0)
        } else {
            max_states.map(|most| most.saturating_sub(self.totals.states))
        };
        self.hits.clear();
        self.readings.clear();
        self.is_last_level_whole = false;
        let Expansion { tally, found } = self.peers.expand(&mut self.search, room);
        let stored = room.map_or(found, |room| room.min(found));
        let counts = match tally.map_err(End::from).and_then(|counts| self.accept(counts)) {
            Ok(counts) => counts,
            Err(end) => {
                // Under a symmetry that is not yet proved, the successors may not be reachable.
                if self.job.symmetry.is_none() {
                    self.count_new_level(stored);
                }
                return Err(end);
            }
        };
        self.expanded = self.totals.states;
        self.represented_by_expanded += counts.represented;
        if let Some(fault) = counts.fault {
            return Err(Abort::from(Fault::from(fault)).into());
        }
        self.readings = counts.readings;
        self.is_last_level_whole = counts.ill_defined.is_none();
        self.totals.edges += counts.edges;
        self.totals.interpreted += counts.interpreted;
        self.totals.finals += counts.finals;
        self.totals.dead += counts.dead;
        self.totals.skipped += counts.skipped;
        // An ill-defined result is one step further on, and so outside the bound.
        if is_at_max_depth && (found > 0 || counts.ill_defined.is_some()) {
            return Err(End::Limit(Limit::Depth));
        }
        if let Some(state) = counts.ill_defined {
            return Err(End::IllDefined(state));
        }
        self.count_new_level(stored);
        if found == 0 {
            return Err(End::Complete);
        }
        if found > stored {
            return Err(End::Limit(Limit::States));
        }
        self.report(self.phase);
        Ok(self.spread_large_nets()?)
    }

    /// Proves any symmetry in the nets that the level has met, and then takes the level's hits.
    fn accept(&mut self, counts: Counts) -> Result<Counts, End> {
        if !caught(|| self.search.space_mut().prove())? {
            return Err(End::Restart);
        }
        self.hits = caught(|| {
            let sorted = counts.hits.iter().map(|(&predicate, hits)| (predicate, hits.least()));
            self.peers.merge_hits(self.search.space(), sorted.collect())
        })?;
        Ok(counts)
    }

    fn count_new_level(&mut self, states: u64) {
        self.totals.states += states;
        self.totals.depth += u64::from(states > 0);
    }

    /// The states that the visited ones stand for. Those of a level that is not whole count once.
    pub fn represented(&self) -> Natural {
        if self.job.symmetry.is_none() {
            return self.totals.states.into();
        }
        let weigh = |(scratch, sum): &mut (Scratch, Natural), batch: &Batch| {
            *sum += self.search.space().represented(batch, scratch).unwrap_or_default();
        };
        let sums = caught(|| self.search.fold_newest(weigh)).unwrap_or_default();
        let newest: Natural = sums.into_iter().map(|(_, sum)| sum).sum();
        &self.represented_by_expanded + newest.max((self.totals.states - self.expanded).into())
    }

    /// Frees its memory. That can take seconds, so it is not done if the process is about to end
    /// for a deadline or an interruption.
    pub fn close(self) {
        if self.job.settings.exits_after_stop && rewnet_limits::cause() > Some(Cause::Memory) {
            return std::mem::forget(self);
        }
        self.search.close();
    }
}
