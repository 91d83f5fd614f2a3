//! The reachable states that satisfy a predicate, nearest first.

use rewnet_model::{Arrow, Formula, Interpreter, State};

use crate::settings::guarded;
use crate::symmetry::reduced;
use crate::walk::{End, Walk};
use crate::{Ending, Job, Limit, Natural, Reduction, Settings, Trace};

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

/// A state that a search found.
#[derive(Clone, Debug)]
pub struct Solution {
    /// The state.
    pub state: State,
    /// The fewest steps that lead to it, of those that the arrow allows.
    pub depth: u64,
    /// A run of so many steps, if one was asked for.
    pub trace: Option<Trace>,
}

/// What a search found.
#[derive(Clone, Debug, Default)]
pub struct Solutions {
    /// The nearest first, and then the least.
    pub solutions: Vec<Solution>,
    /// The states that it visited.
    pub states: u64,
    /// What cut the search short before it had all solutions, or enough.
    pub ending: Ending,
    /// Present if symmetry was asked for.
    pub reduction: Option<Reduction>,
}

/// Searches level by level, until it has enough.
pub fn search(job: Job, query: &Query) -> Solutions {
    let is_final = (query.arrow == Arrow::Final).then_some(Formula::Final);
    let predicates =
        [Formula::And(is_final.into_iter().chain([query.predicate.clone()]).collect())];
    let outcome = reduced(job, &predicates, |job| {
        let (mut found, mut represented) = <(Solutions, _)>::default();
        let outcome = guarded(|| {
            find(job, query, &predicates, &mut found, &mut represented)?;
            add_traces(job, query, &mut found.solutions)
        });
        found.ending.limit = outcome.err().or(found.ending.limit);
        (found, represented)
    });
    match outcome {
        Ok((found, reduction)) => Solutions { reduction, ..found },
        Err(limit) => Solutions { ending: limit.into(), ..Solutions::default() },
    }
}

fn find(
    job: Job,
    query: &Query,
    predicates: &[Formula],
    found: &mut Solutions,
    represented: &mut Natural,
) -> Result<(), Limit> {
    let is_one_step = query.arrow == Arrow::One && job.settings.max_depth != Some(0);
    let max_depth = if is_one_step { Some(1) } else { job.settings.max_depth };
    let (mut walk, stored) = Walk::journalled(
        Job { settings: Settings { max_depth, ..job.settings }, ..job },
        predicates,
        false,
    )?;
    let needs_step = matches!(query.arrow, Arrow::One | Arrow::Plus);
    let satisfies = || {
        Interpreter::new(job.model).satisfies(
            job.first,
            &predicates[0],
            job.settings.skip_ill_defined,
        )
    };
    let mut awaits_return = needs_step && satisfies().map_err(Limit::Fault)?;
    let (enough, mut returned) = (query.max_solutions.unwrap_or(usize::MAX), None);
    if let Some(stored) = stored {
        (found.solutions, awaits_return, returned) = stored.answers(|input| {
            let solutions = input.list(|own| {
                Some(Solution { state: own.state()?, depth: own.number()?, trace: None })
            })?;
            (solutions.len() < enough).then_some((
                solutions,
                input.flag()?,
                input.flag()?.then(|| job.first.clone()),
            ))
        })?;
    }
    loop {
        let (depth, wanted) = (walk.totals.depth, enough - found.solutions.len());
        walk.search.space_mut().watch(if needs_step && depth == 0 {
            Vec::new()
        } else {
            vec![(0, wanted)]
        });
        let outcome = walk.advance_with(&|out| {
            out.list(&found.solutions, |out, solution| {
                out.state(&solution.state);
                out.number(solution.depth);
            });
            out.number(awaits_return);
            out.number(returned.is_some());
        });
        found.states = walk.totals.states;
        let mut level = walk.hits.0.remove(&0).unwrap_or_default().least();
        level.extend(returned.take());
        level.sort_unstable();
        let solution = |state, depth| Solution { state, depth, trace: None };
        found.solutions.extend(level.into_iter().take(wanted).map(|state| solution(state, depth)));
        let is_whole = outcome.as_ref().err().is_none_or(End::has_seen_level);
        if found.solutions.len() == enough && is_whole {
            *represented = walk.represented();
            walk.survey();
            return Ok(());
        }
        walk.search.space_mut().watch(Vec::new());
        if awaits_return && is_whole && walk.least_predecessor(job.first, 0)?.is_some() {
            (awaits_return, returned) = (false, Some(job.first.clone()));
        }
        let end = match outcome {
            Ok(()) => continue,
            Err(End::Limit(Limit::Depth) | End::Complete) if is_one_step && depth == 1 => {
                End::Complete
            }
            // The way back to the first state is one step past the bound.
            Err(End::Complete) if returned.is_some() && max_depth == Some(depth) => {
                End::Limit(Limit::Depth)
            }
            Err(End::Complete) => {
                found.solutions.extend(returned.map(|state| solution(state, depth + 1)));
                End::Complete
            }
            Err(end) => end,
        };
        *represented = walk.represented();
        found.ending = Ending::of(walk, end);
        return Ok(());
    }
}

fn add_traces(job: Job, query: &Query, solutions: &mut [Solution]) -> Result<(), Limit> {
    let Some(farthest) = solutions.last().filter(|_| query.traces) else { return Ok(()) };
    let walk = Walk::again(job, farthest.depth)?;
    for solution in solutions {
        solution.trace = Some(walk.trace_to(solution.state.clone(), solution.depth)?);
    }
    Ok(())
}
