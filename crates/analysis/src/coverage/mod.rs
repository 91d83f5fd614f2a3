//! The places that are never marked, and the transitions and rules that are never taken.
//!
//! They are looked for once a search is complete, in the states that it holds. So the search itself
//! pays nothing, and a checkpoint needs to hold nothing more.

mod named;
mod scan;

use std::collections::BTreeSet;

use rewnet_model::{Formula, Label, Model, Natural, Part, StepSet};

use crate::limit::{Abort, stoppable};
use crate::symmetry::{Attempt, up_to_symmetry};
use crate::walk::{End, Walk};
use crate::{InputError, Job, Limit, Settings};
pub use named::NamedParts;
use scan::{parts_of_nets, unused_among};

/// A search for rules looks at its states each time that they have grown by this factor.
const GROWTH_BETWEEN_LOOKS: u64 = 4;

/// The rules of a model, as parts.
pub fn all_rules(model: &Model) -> impl Iterator<Item = Part> {
    (0..model.rules.len()).map(Part::rule)
}

/// The parts that no state of a complete walk uses, of the rules and the reachable nets. Under a
/// symmetry, its rules must still go through [`confirm_rules`].
pub fn unused_parts(walk: &Walk) -> Result<BTreeSet<Part>, Abort> {
    stoppable(|| {
        let mut parts = parts_of_nets(walk);
        parts.extend(all_rules(walk.job.model));
        unused_among(walk, parts)
    })
}

/// For each of some questions, what it names that no state of a walk uses. It finds nothing if the
/// walk is not complete, or a limit leaves no time.
pub fn named_but_unused(walk: &Walk, questions: &[NamedParts]) -> Vec<Vec<Part>> {
    let find = || {
        let in_nets = questions.iter().any(NamedParts::has_families).then(|| parts_of_nets(walk));
        NamedParts::unused(questions, &in_nets.unwrap_or_default(), |parts| {
            unused_among(walk, parts)
        })
    };
    if walk.is_complete { stoppable(find).unwrap_or_default() } else { Vec::new() }
}

/// What a second search has left of the rules that it looked for.
struct Confirmed(Result<BTreeSet<Part>, Limit>);

impl From<Limit> for Confirmed {
    fn from(limit: Limit) -> Self {
        Self(Err(limit))
    }
}

/// A rule that applies in no state that stands for an orbit may be the mirror image of one that
/// does. So those rules are looked for again, under a group that keeps each of them apart.
pub fn confirm_rules(job: Job, unused: &mut BTreeSet<Part>) -> Result<Option<Limit>, InputError> {
    let rules = unused.split_off(&Part::rule(0));
    let as_subject = |part: &Part| match *part {
        Part::Step(Label::Rule(rule)) => {
            Formula::Fired(StepSet { transitions: Vec::new(), rules: vec![rule] })
        }
        _ => unreachable!("rules are the last parts"),
    };
    let subjects: Vec<_> = rules.iter().map(as_subject).collect();
    if subjects.is_empty() {
        return Ok(None);
    }
    // A smaller group has more orbits, and the first search has shown that they are finite.
    let settings = Settings { max_states: None, checkpoints: None, survey: None, ..job.settings };
    let (Confirmed(left), _) = up_to_symmetry(Job { settings, ..job }, &subjects, |job| {
        let found = Confirmed(Ok(search_for(job, rules.clone())?));
        Ok(Attempt { found, represented: Natural::ZERO })
    })?;
    Ok(left.map(|left| unused.extend(left)).err())
}

/// Searches until each of some parts has been used, and gives those that never are.
fn search_for(job: Job, mut parts: BTreeSet<Part>) -> Result<BTreeSet<Part>, Abort> {
    let mut walk = Walk::new(job, false)?;
    let mut next_look = 1;
    while !parts.is_empty() && !walk.is_complete {
        match walk.advance(&mut []) {
            Ok(()) if walk.totals.states < next_look => continue,
            Ok(()) => {}
            Err(End::IllDefined(_)) => unreachable!("the first search met no such step"),
            Err(end) => end.fail_if_aborted()?,
        }
        next_look = GROWTH_BETWEEN_LOOKS * walk.totals.states;
        parts = stoppable(|| unused_among(&walk, parts))?;
    }
    walk.close();
    Ok(parts)
}
