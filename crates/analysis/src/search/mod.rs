//! The reachable states that satisfy a predicate, nearest first.

mod delivery;
mod found;

use std::ops::ControlFlow;

use rewnet_model::{Arrow, Formula, Interpreter, State};

use crate::backtrack::least_predecessors;
use crate::limit::{Abort, stoppable};
use crate::observers::{self, Observers, Start};
use crate::symmetry::{Attempt, up_to_symmetry};
use crate::walk::{End, Walk};
use crate::{Ending, InputError, Job, Limit, Natural, Reduction, Settings, Trace};
use delivery::Delivery;
use found::{Found, Return};

/// A search for solutions with traces keeps its levels up to so many states, and so gives each
/// trace at once. A larger one frees its memory first, and searches again for the traces.
const MOST_TRACED_STATES: u64 = 1 << 20;

/// What to search for.
#[derive(Clone, Debug)]
pub struct Query {
    /// What a solution satisfies.
    pub predicate: Formula,
    /// How many steps lead to it.
    pub arrow: Arrow,
    /// How many solutions are enough.
    pub max_solutions: Option<usize>,
    /// Whether each gets a trace.
    pub traces: bool,
}

impl Query {
    /// What a solution satisfies, with what the arrow asks of it.
    pub(crate) fn full_predicate(&self) -> Formula {
        let is_final = (self.arrow == Arrow::Final).then_some(Formula::Final);
        Formula::And(is_final.into_iter().chain([self.predicate.clone()]).collect())
    }

    /// Whether the first state is a solution only if it is reached again.
    pub(crate) fn needs_step(&self) -> bool {
        matches!(self.arrow, Arrow::One | Arrow::Plus)
    }

    /// The greatest distance that is searched, given the user's limit.
    pub(crate) fn max_depth(&self, limit: Option<u64>) -> Option<u64> {
        limit.into_iter().chain((self.arrow == Arrow::One).then_some(1)).min()
    }
}

/// A state that a search found.
#[derive(Clone, Debug)]
pub struct Solution<Depth = u64> {
    /// The state.
    pub state: State,
    /// The fewest steps that lead to it, of those that the arrow allows.
    pub depth: Depth,
    /// A run of so many steps, if one was asked for and the limits allowed it.
    pub trace: Option<Trace>,
}

/// Takes the solutions, the nearest first as far as the engine knows. It breaks once it has enough.
pub type Receiver<'a, Depth = u64> = dyn FnMut(Solution<Depth>) -> ControlFlow<()> + Send + 'a;

/// How a search went.
#[derive(Clone, Debug, Default)]
pub struct Searched<Count = u64> {
    /// The states that it visited.
    pub states: Count,
    /// What cut the search short before it had all solutions, or enough.
    pub ending: Ending,
    /// Present if symmetry was asked for.
    pub reduction: Option<Reduction>,
}

impl From<Limit> for Searched {
    fn from(limit: Limit) -> Self {
        Self { ending: limit.into(), ..Self::default() }
    }
}

pub fn search(job: Job, query: &Query, receiver: &mut Receiver) -> Result<Searched, InputError> {
    let predicates = [query.full_predicate()];
    let (searched, reduction) = up_to_symmetry(job, &predicates, |job| {
        let mut search = Search {
            job,
            query,
            found: Found::default(),
            delivery: Delivery::new(&job, query.traces, receiver),
            states: 0,
            represented: Natural::ZERO,
        };
        let outcome = stoppable(|| search.run(&predicates)).or_else(Ending::after);
        if !matches!(outcome, Err(Abort::Restart | Abort::Input(InputError::Refused(_)))) {
            search.delivery.finish(job, &search.found);
        }
        let mut ending = outcome?;
        if ending.limit.is_none() {
            ending.limit = search.delivery.loss.map(Abort::into_limit).transpose()?;
        }
        let found = Searched { states: search.states, ending, reduction: None };
        Ok(Attempt { found, represented: search.represented })
    })?;
    Ok(Searched { reduction, ..searched })
}

/// One attempt at a query.
struct Search<'a, 'r> {
    job: Job<'a>,
    query: &'a Query,
    found: Found,
    delivery: Delivery<'a, 'r>,
    states: u64,
    represented: Natural,
}

impl Search<'_, '_> {
    fn run(&mut self, predicates: &[Formula; 1]) -> Result<Ending, Abort> {
        let mut job = self.job;
        job.settings.max_depth = self.query.max_depth(job.settings.max_depth);
        let keeps_levels = self.query.traces && job.resumed_from().is_none();
        let Start { mut walk, mut observers, stored } =
            observers::start(job, predicates, keeps_levels)?;
        if let Some(stored) = stored {
            self.found = Found::read(stored, self.enough())?;
            self.delivery.resume(&walk, &self.found);
        } else if self.query.needs_step() {
            let Settings { skip_ill_defined, .. } = job.settings;
            let interpreter = Interpreter::new(job.model);
            if interpreter.satisfies(job.first, &predicates[0], skip_ill_defined)? {
                self.found.first_state = Return::Awaited;
            }
        }
        let end = loop {
            if let Err(end) = self.search_level(&mut walk, &mut observers) {
                break end;
            }
        };
        self.represented = walk.represented();
        observers.finish(&walk);
        Ending::of(walk, end)
    }

    fn enough(&self) -> usize {
        self.query.max_solutions.unwrap_or(usize::MAX)
    }

    /// Expands the newest level, and hands on the solutions in it.
    fn search_level(&mut self, walk: &mut Walk, observers: &mut Observers) -> Result<(), End> {
        let depth = walk.totals.depth;
        let first = self.job.first;
        let wanted = self.enough() - self.delivery.offered();
        if walk.totals.states > MOST_TRACED_STATES {
            walk.search.forget_levels();
        }
        let is_watched = depth > 0 || !self.query.needs_step();
        walk.search.space_mut().watch(Vec::from_iter(is_watched.then_some((0, wanted))));
        let mut outcome = observers.advance(walk, &self.found);
        walk.search.space_mut().watch(Vec::new());
        self.states = walk.totals.states;

        let is_whole = outcome.as_ref().err().is_none_or(End::has_seen_level);
        let mut level = walk.hits.remove(&0).unwrap_or_default();
        match self.found.first_state {
            Return::JustFound => {
                self.found.first_state = Return::NotAwaited;
                let lesser = level.iter().take_while(|state| state < first);
                let greater = level.iter().skip_while(|state| state < first);
                level = lesser.chain([first.clone()]).chain(greater).take(wanted).collect();
            }
            Return::Awaited if is_whole && level.len() < wanted => {
                match least_predecessors(walk, &[first], walk.search.kept_levels() - 1) {
                    Ok(found) if found.states == [None] => {}
                    Ok(_) => self.found.first_state = Return::JustFound,
                    Err(limit) => {
                        if let Some(checkpointer) = &mut observers.checkpointer {
                            checkpointer.save_before_last_level(walk, &self.found);
                        }
                        outcome = Err(End::Limit(limit));
                    }
                }
            }
            _ => {}
        }
        self.delivery.offer(walk, &level, depth, &mut self.found);
        if self.delivery.has_enough || is_whole && self.delivery.offered() == self.enough() {
            return Err(End::Complete);
        }

        let has_returned = self.found.first_state == Return::JustFound;
        match outcome {
            Err(End::Limit(Limit::Depth) | End::Complete)
                if self.query.arrow == Arrow::One && depth == 1 =>
            {
                Err(End::Complete)
            }
            // The way back to the first state is one step past the bound.
            Err(End::Complete) if has_returned && walk.job.settings.max_depth == Some(depth) => {
                Err(End::Limit(Limit::Depth))
            }
            Err(End::Complete) if has_returned => {
                let level = [first.clone()].into_iter().collect();
                self.delivery.offer(walk, &level, depth + 1, &mut self.found);
                Err(End::Complete)
            }
            outcome => outcome,
        }
    }
}
