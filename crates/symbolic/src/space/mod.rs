//! The states of one model, under one order of its places.

mod counts;
mod extremes;
mod firings;
mod interpreted;
mod nets;
mod predicates;
mod reach;
mod routes;
mod sets;
mod steps;
mod usage;

use std::rc::Rc;

use bumpalo::Bump;
use rewnet_model::Interpreter;
use rewnet_moves::{Bounds, Moves, NetId, Terms};
use rustc_hash::FxHashMap;

pub use counts::Counts;
pub use extremes::Extremes;
use nets::CompiledNet;
pub use reach::{Reached, Rings};
pub use routes::Route;
pub use sets::{StateListing, States};

use crate::diagrams::{Diagrams, Halt, Supervisor};
use crate::forest::Allowance;
use crate::levels::{Levels, Order};
use crate::problem::{Problem, Stop};
use crate::survey::Survey;

/// Operations recurse once for each level, through a few frames.
const STACK_FOR_A_LEVEL: usize = 4 << 10;
const LEAST_STACK: usize = 1 << 20;

/// What a forest takes before it economises, unless the user allows less.
const AMPLE: Allowance = Allowance { uncollected: 192 << 20, cache: 3 << 29 };
/// The part of a limit on memory that garbage, or one cache, may take.
const SHARE_OF_LIMIT: u64 = 12;

/// Holds [`States`], and works on them.
pub struct Space<'b> {
    problem: Problem<'b>,
    moves: &'b Moves<'b>,
    terms: &'b Terms<'b>,
    interpreter: Interpreter<'b>,
    diagrams: Diagrams<'b>,
    nets: FxHashMap<NetId, Rc<CompiledNet<'b>>>,
    interpreted_steps: interpreted::Memo,
}

fn allowance(problem: Problem) -> Allowance {
    let share = rewnet_limits::stated_memory().map_or(u64::MAX, |bytes| bytes / SHARE_OF_LIMIT);
    let share =
        if problem.tuning.is_frugal { 0 } else { usize::try_from(share).unwrap_or(usize::MAX) };
    Allowance { uncollected: AMPLE.uncollected.min(share), cache: AMPLE.cache.min(share) }
}

impl Space<'_> {
    /// Does some work in a new space. Nets are numbered anew, so that the work does not depend on
    /// what other threads do.
    pub(crate) fn with<T>(
        problem: Problem,
        survey: &Survey,
        order: &Order,
        supervisor: &dyn Supervisor,
        work: impl FnOnce(&mut Space) -> T,
    ) -> T {
        let stack = LEAST_STACK + STACK_FOR_A_LEVEL * order.0.len();
        stacker::maybe_grow(stack, stack, || {
            let moves = Moves::new(problem.model);
            let (arena, most) = (Bump::new(), vec![survey.most_tokens; survey.places.len()]);
            let terms = Terms::new(&arena, Bounds::new(&survey.places, &most));
            let levels = Levels::new(&survey.places, order);
            let allowance = allowance(problem);
            work(&mut Space {
                problem,
                moves: &moves,
                terms: &terms,
                interpreter: Interpreter::new(problem.model),
                diagrams: Diagrams::new(&terms, levels, survey.most_tokens, allowance, supervisor),
                nets: FxHashMap::default(),
                interpreted_steps: interpreted::Memo::default(),
            })
        })
    }

    /// A measure of the time so far that is the same in every run. A unit takes 5 to 20 ns.
    pub fn work(&self) -> u64 {
        self.diagrams.work()
    }

    /// The result of some work, or `None` if that needs more than `budget`.
    pub fn within_budget<T>(
        &mut self,
        budget: u64,
        work: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let outer_end = self.diagrams.set_budget_end(u64::MAX);
        let end = self.work().saturating_add(budget);
        self.diagrams.set_budget_end(end.min(outer_end));
        let result = work(self);
        self.diagrams.set_budget_end(outer_end);
        match result {
            Err(Stop::Halt(Halt::OutOfWork)) if end < outer_end && self.work() >= end => Ok(None),
            other => other.map(Some),
        }
    }
}
