//! A search from level to level, within a run's limits. Every analysis is built on it.

use std::collections::BTreeMap;
use std::time::Instant;

use rewnet_encode::{Counts, Hits, Natural, NetSpace, Parcel, Scratch, StateList, Writer};
use rewnet_engine::{Batch, Cause, Expansion, Role, Search, Tally, Transport};
use rewnet_model::{Formula, State};

use crate::checkpoint::{Answers, Standing, Stored};
use crate::cluster::Peers;
use crate::settings::guarded;
use crate::survey::Log;
use crate::{Job, Journal, Limit, Phase, Progress};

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

impl End {
    /// Whether every state of the last level has been seen.
    pub fn has_seen_level(&self) -> bool {
        matches!(
            self,
            Self::Complete | Self::IllDefined(_) | Self::Limit(Limit::States | Limit::Depth)
        )
    }
}

pub struct Walk<'a> {
    pub job: Job<'a>,
    pub search: Search<NetSpace<'a>>,
    pub peers: Option<Peers<'a>>,
    pub phase: Phase,
    pub totals: Totals,
    /// By watched predicate, the least states of the level that was last expanded which satisfy it.
    pub hits: BTreeMap<usize, StateList>,
    /// Whether each step from that level is known, and well defined.
    pub is_last_level_whole: bool,
    /// Whether it has visited every state.
    pub is_complete: bool,
    /// Where the walk stood before that level.
    before_last_level: Standing,
    /// Under a symmetry: the states that have been expanded, and those that they stand for.
    pub represented: (u64, Natural),
    /// Present if this is the walk that checkpoints are of.
    pub journal: Option<Journal<'a>>,
    pub saved_at: Instant,
    /// Present if this is the walk that a survey is of.
    pub(crate) log: Option<Log>,
    /// Whether a checkpoint is to be written before the next level. All processes agree on it.
    is_due: bool,
}

impl<'a> Walk<'a> {
    fn empty(job: Job<'a>, predicates: &'a [Formula], keep_levels: bool) -> Result<Self, Limit> {
        let Job { model, settings, symmetry, .. } = job;
        let space =
            NetSpace::new(model, predicates, settings.skip_ill_defined, settings.tuning, symmetry);
        let (totals, hits, represented, journal, is_due) = Default::default();
        Ok(Self {
            search: Search::new(space, keep_levels)?,
            peers: settings.cluster.map(|cluster| Peers::new(cluster, model)),
            phase: Phase::Search,
            saved_at: Instant::now(),
            log: None,
            is_last_level_whole: false,
            is_complete: false,
            before_last_level: Standing::default(),
            job,
            totals,
            hits,
            represented,
            journal,
            is_due,
        })
    }

    fn seed(&mut self) -> Result<(), Limit> {
        let first = self.search.space().first_parcel(self.job.first);
        // Every process offers it, and its owner takes it once.
        self.totals.states = self.import(vec![first], Role::Frontier)?;
        self.report(self.phase);
        Ok(())
    }

    /// With `keep_levels`, the walk can give traces.
    pub fn new(job: Job<'a>, keep_levels: bool) -> Result<Self, Limit> {
        Self::in_phase(job, keep_levels, Phase::Search)
    }

    pub fn in_phase(job: Job<'a>, keep_levels: bool, phase: Phase) -> Result<Self, Limit> {
        let mut walk = Self { phase, ..Self::empty(job, &[], keep_levels)? };
        walk.seed().map(|()| walk)
    }

    /// The walk of a question, whose space can tell which states satisfy these predicates. It keeps
    /// the job's checkpoints, and may start from one.
    pub fn journalled(
        job: Job<'a>,
        predicates: &'a [Formula],
        keep_levels: bool,
    ) -> Result<(Self, Option<Stored<'a>>), Limit> {
        let mut walk =
            Self { journal: job.settings.journal, ..Self::empty(job, predicates, keep_levels)? };
        let stored = walk.journal.map(|journal| walk.restore(journal)).transpose()?.flatten();
        if stored.is_none() {
            walk.seed()?;
        }
        walk.log = job.settings.survey.map(|_| Log::new(&walk, stored.is_some()));
        Ok((walk, stored))
    }

    /// See [`Search::import`].
    pub fn import(&mut self, parcels: Vec<Parcel>, role: Role) -> Result<u64, Cause> {
        let found = self.search.import(
            parcels,
            role,
            self.peers.as_mut().map(|peers| peers as &mut dyn Transport<_>),
        )?;
        self.spread().map(|()| found)
    }

    fn spread(&mut self) -> Result<(), Cause> {
        let least = self.job.settings.tuning.shared_region;
        self.peers.iter_mut().try_for_each(|peers| peers.spread(&mut self.search, least))
    }

    pub fn report(&self, phase: Phase) {
        let Totals { states, depth, .. } = self.totals;
        self.job
            .settings
            .progress
            .iter()
            .for_each(|report| report(Progress { phase, states, depth }));
    }

    /// Expands the newest level, and adds up what all processes have seen of it.
    fn expand(&mut self, room: Option<u64>) -> Expansion<Counts> {
        let mut level = match &mut self.peers {
            Some(peers) => self.search.step_in_cluster(room, peers),
            None => self.search.step(room),
        };
        self.is_due = self.is_checkpoint_due();
        if let (Some(peers), Ok(counts)) = (&self.peers, &mut level.tally) {
            // Hits are gathered once they are sorted.
            let hits = std::mem::take(&mut counts.hits);
            let write = |out: &mut Writer| {
                out.number(self.is_due);
                std::mem::take(counts).write(out);
            };
            for (is_due, own) in
                peers.gather(write, |input| Some((input.flag()?, Counts::read(input)?)))
            {
                self.is_due |= is_due;
                counts.merge(own);
            }
            counts.hits = hits;
        }
        level
    }

    /// Expands the newest level.
    pub fn advance(&mut self) -> Result<(), End> {
        self.advance_with(&())
    }

    /// As [`Self::advance`], for a question. `answers` are what that has found before this level.
    pub fn advance_with(&mut self, answers: &dyn Answers) -> Result<(), End> {
        let before = Standing { totals: self.totals, represented: self.represented.1.clone() };
        let is_saved = self.is_due;
        if is_saved {
            self.save(before.clone(), false, answers);
        }
        let outcome = self.count_level();
        self.is_complete = matches!(outcome, Err(End::Complete));
        self.log.iter_mut().for_each(|log| log.note(&outcome, self.totals.states));
        // A stop that came during a checkpoint needs no second one.
        let has_news = !is_saved || self.totals != before.totals;
        self.before_last_level = before;
        if has_news
            && outcome.as_ref().is_err_and(|end| !matches!(end, End::Limit(Limit::Objection)))
        {
            self.save_before_last_level(answers);
        }
        outcome
    }

    /// Writes a checkpoint of a walk that could go on.
    pub fn save_between_levels(&mut self, answers: &dyn Answers) {
        let standing = Standing { totals: self.totals, represented: self.represented.1.clone() };
        self.save(standing, false, answers);
    }

    /// Writes a checkpoint from which the level that was last expanded is expanded again.
    pub fn save_before_last_level(&mut self, answers: &dyn Answers) {
        self.save(self.before_last_level.clone(), true, answers);
    }

    /// The least states that all processes have seen of each watched predicate.
    fn sort_hits(&self, hits: &BTreeMap<usize, Hits>) -> BTreeMap<usize, StateList> {
        let least = hits.iter().map(|(&predicate, hits)| (predicate, hits.least())).collect();
        match &self.peers {
            Some(peers) => peers.merge_hits(least, self.search.space().watched()),
            None => least,
        }
    }

    fn count_level(&mut self) -> Result<(), End> {
        let (settings, depth) = (self.job.settings, self.totals.depth);
        let is_last = settings.max_depth == Some(depth);
        let room = if is_last {
            Some(0)
        } else {
            settings.max_states.map(|most| most.saturating_sub(self.totals.states))
        };
        self.hits.clear();
        self.is_last_level_whole = false;
        let Expansion { tally, found } = self.expand(room);
        let stored = room.map_or(found, |room| room.min(found));
        let proved = tally.and_then(|counts| {
            let is_proved = rewnet_limits::caught(|| self.search.space_mut().prove())?;
            if is_proved {
                self.hits = rewnet_limits::caught(|| self.sort_hits(&counts.hits))?;
            }
            Ok((counts, is_proved))
        });
        let totals = &mut self.totals;
        let counts = match proved {
            Ok((counts, true)) => counts,
            Ok(_) => return Err(End::Limit(Limit::Objection)),
            Err(cause) => {
                // The successors of nets where a symmetry is not proved may not be reachable.
                let stored = if self.job.symmetry.is_some() { 0 } else { stored };
                (totals.states, totals.depth) =
                    (totals.states + stored, depth + u64::from(stored > 0));
                return Err(End::Limit(cause.into()));
            }
        };
        self.represented = (totals.states, counts.represented + &self.represented.1);
        if let Some(fault) = counts.fault {
            return Err(End::Limit(Limit::Fault(fault.into())));
        }
        self.is_last_level_whole = counts.ill_defined.is_none();
        totals.edges += counts.edges;
        totals.interpreted += counts.interpreted;
        totals.finals += counts.finals;
        totals.dead += counts.dead;
        totals.skipped += counts.skipped;
        // An ill-defined result is one step further on, and so outside the bound.
        if is_last && (found > 0 || counts.ill_defined.is_some()) {
            return Err(End::Limit(Limit::Depth));
        }
        if let Some(state) = counts.ill_defined {
            return Err(End::IllDefined(state));
        }
        (totals.states, totals.depth) = (totals.states + stored, depth + u64::from(stored > 0));
        match found {
            0 => Err(End::Complete),
            _ if found > stored => Err(End::Limit(Limit::States)),
            _ => {
                self.report(self.phase);
                self.spread().map_err(|cause| End::Limit(cause.into()))
            }
        }
    }

    /// The states that the visited ones stand for. Those of a level that is not whole count once.
    pub fn represented(&self) -> Natural {
        let (expanded, represented) = &self.represented;
        if self.job.symmetry.is_none() {
            return self.totals.states.into();
        }
        let weigh = |(scratch, sum): &mut (Scratch, Natural), batch: &Batch| {
            *sum += self.search.space().represented(batch, scratch).unwrap_or_default();
        };
        let newest = guarded(|| Ok(self.search.fold_newest(weigh))).unwrap_or_default();
        represented
            + newest
                .into_iter()
                .map(|own| own.1)
                .sum::<Natural>()
                .max((self.totals.states - expanded).into())
    }

    /// Expands level after level.
    pub fn finish(&mut self) -> End {
        loop {
            if let Err(end) = self.advance() {
                return end;
            }
        }
    }

    /// Fills in its survey, and frees its memory. That can take seconds, so it is not done if the
    /// process is about to end for a stop.
    pub fn close(self) {
        self.survey();
        if self.job.settings.exits_after_stop && rewnet_limits::cause() > Some(Cause::Memory) {
            return std::mem::forget(self);
        }
        self.search.close();
    }
}
