//! Runs up to symmetry, and the real runs that their traces stand for.

use rewnet_encode::{Finder, Group, Natural, Restriction};
use rewnet_model::{Formula, Interpreter, State};

use crate::{Job, Limit};

/// What a run made of symmetry.
#[derive(Clone, Debug)]
pub struct Reduction {
    /// The permutations that it used.
    pub order: Natural,
    /// The states that the visited ones stand for.
    pub represented: Natural,
    /// Why it used no more.
    pub restrictions: Vec<Restriction>,
}

/// Makes a run that asks for these predicates, and that also returns the states it stands for. If
/// the job asks for symmetry, it is made until its group has met no objection.
pub(crate) fn reduced<T>(
    job: Job,
    predicates: &[Formula],
    mut run: impl FnMut(Job) -> (T, Natural),
) -> (T, Option<Reduction>) {
    if !job.settings.symmetry {
        return (run(job).0, None);
    }
    let mut finder = Finder::new(job.model, job.first, predicates);
    loop {
        let symmetry = finder.propose();
        let (found, represented) = run(Job { symmetry: symmetry.as_ref(), ..job });
        let order = symmetry.as_ref().map_or(Natural::ONE, |symmetry| symmetry.group.order());
        if !symmetry.is_some_and(|symmetry| finder.heed(symmetry)) {
            return (
                found,
                Some(Reduction { order, represented, restrictions: finder.restrictions }),
            );
        }
    }
}

/// A run through the orbits of these states, from the first of them to the last.
pub(crate) fn lift(job: &Job, group: &Group, states: &[State]) -> Result<Vec<State>, Limit> {
    let (interpreter, mut run) = (Interpreter::new(job.model), vec![states[0].clone()]);
    for next in &states[1..] {
        let steps = interpreter.steps(&run[run.len() - 1]).map_err(Limit::Fault)?;
        let mut successors = steps.into_iter().flat_map(|step| step.result);
        let alike = successors.find(|own| group.renaming(own, next).is_some());
        run.push(alike.expect("the states of an orbit have their steps in common"));
    }
    let rename = group.renaming(&run[run.len() - 1], &states[states.len() - 1]);
    Ok(run.iter().map(rename.expect("the run ends in that orbit")).collect())
}

/// Repeats a run from one state to another of its orbit, renamed, until it is back at the very same.
pub(crate) fn close_cycle(group: &Group, states: &mut Vec<State>, cycle: usize) {
    let rename = group
        .renaming(&states[cycle], &states[states.len() - 1])
        .expect("the cycle closes up to symmetry");
    let steps = states.len() - 1 - cycle;
    while states[states.len() - 1] != states[cycle] {
        let next: Vec<_> = states[states.len() - steps..].iter().map(&rename).collect();
        states.extend(next);
    }
}
