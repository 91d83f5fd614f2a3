//! The course of a run, which is the same for every question.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rewnet_model::Natural;
use rewnet_symbolic::{
    Halt, MOST_INTERPRETED_STATES, Problem, Reached, Route, Solver, Space, States, Stop,
    Supervisor, Uncompiled,
};

use super::levels::{LastLevel, Levels};
use crate::limit::{Abort, stoppable};
use crate::{Ending, InputError, Job, Limit, Phase, Trace};

/// The work that a search for shortest runs gets, unless saturation has taken more.
const LEAST_ROUTE_WORK: u64 = 10_000_000;

/// What is asked of the states. A run may start again, and then shows the same levels again.
pub trait Question: Send {
    /// Whether the first state counts only once a step has led back to it.
    fn needs_step(&self) -> bool {
        false
    }

    /// Whether it needs fixed points of predecessors.
    fn goes_backwards(&self) -> bool {
        false
    }

    /// Is shown each level of the search by distance, and breaks once it has its answer.
    fn see_level(&mut self, _: &mut Space, _: &Levels) -> Result<ControlFlow<()>, Stop> {
        Ok(Continue(()))
    }

    /// Is shown the levels so far, if a limit on depth or states allows no more.
    fn see_part(&mut self, _: &mut Space, _: &Levels) -> Result<(), Stop> {
        Ok(())
    }

    /// Is shown all reachable states.
    fn see_all(&mut self, space: &mut Space, states: &States) -> Result<(), Stop>;
}

/// How a run went.
pub struct Outcome {
    /// The states that were found; a lower bound, if the run was cut short.
    pub states: Natural,
    /// The greatest distance of those, if it is known.
    pub depth: Option<u64>,
    pub ending: Ending,
}

/// The work that a search for shortest runs gets in a space that holds all states.
pub fn route_budget(job: &Job, space: &Space) -> u64 {
    if job.settings.symbolic.is_by_saturation { 0 } else { space.work().max(LEAST_ROUTE_WORK) }
}

/// The run through some states, as the interpreter takes it.
pub fn replay(job: &Job, route: &Route) -> Result<Trace, Stop> {
    let trace = Trace::replay(job, &route.states)?;
    Ok(Trace { may_not_be_shortest: !route.is_shortest, ..trace })
}

/// Passes on what the engine learns of the number of states, and holds it to the limit.
struct Tally<'a> {
    job: Job<'a>,
    at_least: AtomicU64,
}

impl Supervisor for Tally<'_> {
    fn on_states(&self, at_least: u64) -> Result<(), Halt> {
        if self.job.settings.max_states.is_some_and(|most| at_least > most.max(1)) {
            return Err(Halt::TooManyStates);
        }
        let at_least = self.at_least.fetch_max(at_least, Relaxed).max(at_least);
        self.job.report(Phase::Search, at_least, 0);
        Ok(())
    }
}

/// A count for a report of progress, which has only 64 bits.
pub fn clamped(count: &Natural) -> u64 {
    count.try_into().unwrap_or(u64::MAX)
}

struct Run<'a, Q> {
    job: Job<'a>,
    question: &'a mut Q,
    outcome: Outcome,
}

pub fn run(job: Job, question: &mut impl Question) -> Result<Outcome, InputError> {
    refuse_what_it_lacks(&job)?;
    let outcome = Outcome { states: Natural::ONE, depth: Some(0), ending: Ending::default() };
    let mut run = Run { job, question, outcome };
    let tally = Tally { job, at_least: AtomicU64::new(0) };
    let result = stoppable(|| run.go(&tally).map_err(|stop| abort_of(&job, stop)));
    let mut outcome = run.outcome;
    if let Err(abort) = result {
        outcome.ending.limit = Some(abort.settle()?);
        outcome.states = outcome.states.max(tally.at_least.into_inner().into());
    }
    if let (Some(Limit::States), Some(most)) = (&outcome.ending.limit, job.settings.max_states) {
        outcome.states = most.max(1).into();
    }
    Ok(outcome)
}

fn refuse_what_it_lacks(job: &Job) -> Result<(), InputError> {
    let lacks = match job.settings {
        settings if settings.symmetry => "does not use symmetry",
        settings if settings.cluster.is_some() => "does not run on several processes",
        settings if settings.checkpoints.is_some() => "has no checkpoints",
        _ => return Ok(()),
    };
    Err(InputError::Refused(format!("the symbolic engine {lacks}; only the explicit engine does")))
}

fn abort_of(job: &Job, stop: Stop) -> Abort {
    match stop {
        Stop::Halt(Halt::TooManyStates) => Limit::States.into(),
        Stop::Fault(fault) => fault.into(),
        Stop::Uncompiled(subject) => {
            let subject = match subject {
                Uncompiled::Rule(rule) => match job.model.block_of_label(rule) {
                    None => format!("rule `{}`", job.model.rules[rule].name),
                    Some(block) => {
                        format!("the atomic block at {}", job.model.control.blocks()[block].origin)
                    }
                },
                Uncompiled::Predicate => "a predicate of the question".into(),
            };
            let cause = format!(
                "{subject} can only be evaluated state by state, and the symbolic engine does that \
                 for at most {MOST_INTERPRETED_STATES} states; use the explicit engine"
            );
            InputError::Refused(cause).into()
        }
        Stop::Halt(_) | Stop::NewPlaces(..) => unreachable!("the solver deals with {stop:?}"),
    }
}

impl<Q: Question> Run<'_, Q> {
    fn go(&mut self, tally: &Tally) -> Result<(), Stop> {
        let Job { model, first, settings, .. } = self.job;
        self.job.report(Phase::Search, 1, 0);
        let mut solver = Solver::new(Problem {
            model,
            first,
            skips_ill_defined: settings.skip_ill_defined,
            goes_backwards: self.question.goes_backwards(),
            tuning: settings.symbolic,
        });
        if solver.attempt(|space| self.search_by_distance(space))?.is_break() {
            return Ok(());
        }
        tally.at_least.store(clamped(&self.outcome.states), Relaxed);
        self.outcome.depth = None;
        solver.race(tally, |space, reached| self.see_reached(space, reached, tally))
    }

    /// Breaks if that has ended the run.
    fn search_by_distance(&mut self, space: &mut Space) -> Result<ControlFlow<()>, Stop> {
        let job = self.job;
        let most_work = match job.settings.max_depth {
            Some(_) => u64::MAX,
            None => job.settings.symbolic.work_by_distance(),
        };
        let mut levels = Levels::new(space, &job, self.question.needs_step())?;
        let last_level = loop {
            self.outcome.states = levels.states.clone();
            self.outcome.depth = Some(levels.depth());
            job.report(Phase::Search, clamped(&levels.states), levels.depth());
            if self.question.see_level(space, &levels)?.is_break() {
                return Ok(Break(()));
            }
            let budget = most_work.saturating_sub(space.work());
            match space.within_budget(budget, |space| levels.advance(space, &job))? {
                None => return Ok(Continue(())),
                Some(None) => {}
                Some(Some(last_level)) => break last_level,
            }
        };
        match last_level {
            LastLevel::Complete if self.question.needs_step() => {}
            LastLevel::Complete => self.question.see_all(space, levels.visited())?,
            LastLevel::Limit(limit) => {
                self.outcome.ending.limit = Some(limit);
                self.question.see_part(space, &levels)?;
            }
            LastLevel::IllDefined(faulty) => {
                let states = levels.run_to(space, &faulty)?;
                self.end_ill_defined(&Route { states, is_shortest: true })?;
            }
        }
        Ok(Break(()))
    }

    fn see_reached(
        &mut self,
        space: &mut Space,
        reached: Reached,
        tally: &Tally,
    ) -> Result<(), Stop> {
        let Reached { states, ill_defined } = reached;
        let count = space.count(&states);
        tally.on_states(clamped(&count))?;
        self.outcome.states = count;
        let Some(faulty) = space.pick(&ill_defined) else {
            return self.question.see_all(space, &states);
        };
        // If a limit leaves no time for the way there, the step alone is told.
        self.end_ill_defined(&Route { states: vec![faulty], is_shortest: true })?;
        self.job.report(Phase::Trace, clamped(&self.outcome.states), 0);
        let budget = route_budget(&self.job, space);
        let route = space.route(self.job.first, &states, &ill_defined, budget)?;
        // A shorter run may pass through states that the search had not come to.
        self.end_ill_defined(&Route { is_shortest: false, ..route })
    }

    fn end_ill_defined(&mut self, route: &Route) -> Result<(), Stop> {
        let trace = replay(&self.job, route)?.with_ill_defined_step(&self.job)?;
        self.outcome.ending.ill_defined = Some(trace);
        Ok(())
    }
}
