//! Runs up to symmetry, and the real runs that their traces stand for.

use rewnet_encode::{Finder, Group, Natural, Reader, Restriction, Symmetry, Writer};
use rewnet_model::{Formula, Interpreter, State};

use crate::settings::guarded;
use crate::{Job, Journal, Limit, Settings};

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
) -> Result<(T, Option<Reduction>), Limit> {
    let Job { model, first, settings, .. } = job;
    if settings.cluster.is_some() {
        if settings.symmetry {
            return Err(Limit::Refused("symmetry does not work on several processes".into()));
        }
        // Processes stop together, at an exchange.
        return Ok((rewnet_limits::with_polls(false, || run(job).0), None));
    }
    if !settings.symmetry {
        return Ok((run(job).0, None));
    }
    let mut attempt = |symmetry: Option<&Symmetry>, restrictions: &[Restriction], resume| {
        let mut group = Writer::default();
        group.list(restrictions, Restriction::write);
        group.list(symmetry, Symmetry::write);
        let journal = settings.journal.map(|journal| Journal {
            symmetry: &group.0,
            resume: journal.resume.filter(|_| resume),
            ..journal
        });
        let (found, represented) =
            run(Job { symmetry, settings: Settings { journal, ..settings }, ..job });
        let order = symmetry.map_or(Natural::ONE, |symmetry| symmetry.group.order());
        let reduction = Reduction { order, represented, restrictions: restrictions.into() };
        (!symmetry.is_some_and(Symmetry::has_objection)).then_some((found, Some(reduction)))
    };
    guarded(|| {
        let read = |input: &mut Reader| {
            let restrictions = input.list(|own| Restriction::read(own, model, predicates))?;
            Some((
                restrictions,
                input.optional(|own| Symmetry::read(own, model, first, predicates))?,
            ))
        };
        let stored = settings
            .journal
            .map(|journal| journal.stored_symmetry(model, read))
            .transpose()?
            .flatten();
        if let Some(done) = stored
            .and_then(|(restrictions, symmetry)| attempt(symmetry.as_ref(), &restrictions, true))
        {
            return Ok(done);
        }
        let mut finder = Finder::new(model, first, predicates);
        loop {
            let symmetry = finder.propose();
            if let Some(done) = attempt(symmetry.as_ref(), &finder.restrictions, false) {
                return Ok(done);
            }
            symmetry.into_iter().for_each(|symmetry| finder.heed(symmetry));
        }
    })
}

/// A run through the orbits of these states, from the first of them to the last.
pub(crate) fn lift(job: &Job, group: &Group, states: &[State]) -> Result<Vec<State>, Limit> {
    let (interpreter, mut run) = (Interpreter::new(job.model), vec![states[0].clone()]);
    for next in &states[1..] {
        rewnet_limits::poll();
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
        rewnet_limits::poll();
        let next: Vec<_> = states[states.len() - steps..].iter().map(&rename).collect();
        states.extend(next);
    }
}
