//! The parts of a model that no state of a set uses.

use std::collections::BTreeSet;

use rewnet_model::{Model, Natural, Part};
use rewnet_symbolic::{Space, States, Stop};

use super::counts::Size;
use super::levels::Levels;
use super::run::{Question, run};
use crate::coverage::{NamedParts, all_rules};
use crate::{Exploration, InputError, Job};

/// The work that a look for what questions name gets, unless they have taken more themselves.
const LEAST_WORK: u64 = 10_000_000;

struct Coverage<'a> {
    model: &'a Model,
    size: Size,
    unused: Option<BTreeSet<Part>>,
}

impl Question for Coverage<'_> {
    fn see_part(&mut self, space: &mut Space, levels: &Levels) -> Result<(), Stop> {
        self.size.see_part(space, levels)
    }

    fn see_all(&mut self, space: &mut Space, states: &States) -> Result<(), Stop> {
        self.size.see_all(space, states)?;
        let mut parts = space.parts_of(states);
        parts.extend(all_rules(self.model));
        space.remove_used(states, &mut parts)?;
        self.unused = Some(parts);
        Ok(())
    }
}

pub fn cover(job: Job) -> Result<Exploration<Natural, Option<u64>>, InputError> {
    let mut coverage = Coverage { model: job.model, size: Size::new(), unused: None };
    let outcome = run(job, &mut coverage)?;
    Ok(Exploration { unused: coverage.unused, ..coverage.size.into_exploration(outcome) })
}

/// For each of some questions, what it names that none of all the states uses. It finds nothing if
/// that would be costly, or a limit leaves no time.
pub fn named_but_unused(
    space: &mut Space,
    all: &States,
    questions: &[NamedParts],
) -> Vec<Vec<Part>> {
    let find = |space: &mut Space| {
        let in_nets = questions.iter().any(NamedParts::has_families).then(|| space.parts_of(all));
        NamedParts::unused(questions, &in_nets.unwrap_or_default(), |mut parts| {
            space.remove_used(all, &mut parts).map(|()| parts)
        })
    };
    let budget = (space.work() / 2).max(LEAST_WORK);
    match rewnet_limits::caught(|| space.within_budget(budget, find)) {
        Ok(Ok(Some(unused))) => unused,
        _ => Vec::new(),
    }
}
