//! A search from level to level, within a run's limits. Every analysis is built on it.

use std::collections::BTreeMap;

use rewnet_encode::{Hits, Natural, NetSpace, Scratch};
use rewnet_engine::Search;
use rewnet_model::{Formula, State};

use crate::{Job, Limit, Progress};

/// The counts of a run. If a limit ended it, `edges`, `finals` and `dead` cover its whole levels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    /// The states.
    pub states: u64,
    /// The well-defined steps.
    pub edges: u64,
    /// The edges that the interpreter found, not compiled code.
    pub interpreted: u64,
    /// The greatest distance of a state.
    pub depth: u64,
    /// The states with no successor.
    pub finals: u64,
    /// The states where no transition is enabled.
    pub dead: u64,
    /// The pairs of a state and a rule that gives an ill-defined result there.
    pub skipped: u64,
}

/// Why a walk cannot go on.
#[derive(Clone, Debug)]
pub enum End {
    Complete,
    Limit(Limit),
    /// The least state of the last level that has an ill-defined step.
    IllDefined(State),
}

pub struct Walk<'a> {
    pub job: Job<'a>,
    pub search: Search<NetSpace<'a>>,
    pub totals: Totals,
    /// What was watched for in the level that was last expanded, and that level's distance.
    pub hits: (BTreeMap<usize, Hits>, u64),
    /// Under a symmetry: the states that have been expanded, and those that they stand for.
    represented: (u64, Natural),
}

impl<'a> Walk<'a> {
    /// With `keep_levels`, the walk can give traces.
    pub fn new(job: Job<'a>, keep_levels: bool) -> Result<Self, Limit> {
        Self::probing(job, &[], keep_levels)
    }

    /// A walk whose space can tell which states satisfy these predicates.
    pub fn probing(
        job: Job<'a>,
        predicates: &'a [Formula],
        keep_levels: bool,
    ) -> Result<Self, Limit> {
        let Job { model, first, settings, symmetry } = job;
        let (space, region, key) = NetSpace::new(
            model,
            first,
            predicates,
            settings.skip_ill_defined,
            settings.tuning,
            symmetry,
        );
        let search = Search::new(space, region, &key, keep_levels).map_err(|_| Limit::Memory)?;
        Ok(Self {
            job,
            search,
            totals: Totals { states: 1, ..Totals::default() },
            hits: Default::default(),
            represented: Default::default(),
        })
    }

    /// Expands the newest level.
    pub fn advance(&mut self) -> Result<(), End> {
        let (settings, totals) = (&self.job.settings, &mut self.totals);
        let is_last = settings.max_depth == Some(totals.depth);
        let room = if is_last {
            Some(0)
        } else {
            settings.max_states.map(|most| most.saturating_sub(totals.states))
        };
        self.hits.0.clear();
        let level = self.search.step(room).map_err(|_| End::Limit(Limit::Memory))?;
        if !self.search.space_mut().prove() {
            return Err(End::Limit(Limit::Objection));
        }
        let counts = level.tally;
        self.represented.0 = totals.states;
        self.represented.1 += counts.represented;
        self.hits = (counts.hits, totals.depth);
        if let Some(fault) = counts.fault {
            return Err(End::Limit(Limit::Fault(fault)));
        }
        totals.edges += counts.edges;
        totals.interpreted += counts.interpreted;
        totals.finals += counts.finals;
        totals.dead += counts.dead;
        totals.skipped += counts.skipped;
        match (counts.ill_defined, level.found) {
            // An ill-defined result is one step further on, and so outside the bound.
            (Some(_), _) | (_, None) if is_last => Err(End::Limit(Limit::Depth)),
            (Some(state), _) => Err(End::IllDefined(state)),
            (_, None) => {
                totals.states += room.unwrap_or(0);
                totals.depth += u64::from(room != Some(0));
                Err(End::Limit(Limit::States))
            }
            (_, Some(0)) => Err(End::Complete),
            (_, Some(found)) => {
                totals.states += found;
                totals.depth += 1;
                if let Some(report) = settings.progress {
                    report(Progress { states: totals.states, depth: totals.depth });
                }
                Ok(())
            }
        }
    }

    /// The states that the visited ones stand for. Those of a level that had no room count once.
    pub fn represented(&self) -> Natural {
        let (expanded, represented) = &self.represented;
        if self.job.symmetry.is_none() {
            return self.totals.states.into();
        }
        let newest = self.search.fold_newest(|(scratch, sum): &mut (Scratch, Natural), batch| {
            *sum += self.search.space().represented(batch, scratch).unwrap_or_default();
        });
        let newest: Natural = newest.into_iter().map(|own| own.1).sum();
        represented + newest.max((self.totals.states - expanded).into())
    }

    /// Expands level after level.
    pub fn finish(&mut self) -> End {
        loop {
            if let Err(end) = self.advance() {
                return end;
            }
        }
    }
}
