//! The parts of a model that no run uses, and the questions that name them.

use std::collections::BTreeSet;

use rewnet_model::{Captions, Label, Part};
use serde::Serialize;

use crate::Model;

/// The most names of one kind in a note.
const MOST_NAMED: usize = 6;

/// The result of [`Options::coverage`](crate::Options::coverage).
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Coverage {
    /// The places of reachable nets that no reachable state marks.
    pub never_marked: Vec<String>,
    /// The transitions of reachable nets that never fire.
    pub never_fired: Vec<String>,
    /// The rules that never apply. A name that several rules share is listed if none of them does.
    pub never_applied: Vec<String>,
    #[serde(skip)]
    place_captions: Captions,
    #[serde(skip)]
    transition_captions: Captions,
}

impl Coverage {
    /// The same for people. A node that shares its name in an editor, and so goes by its id, has
    /// both: `decide (t12)`.
    #[must_use]
    pub fn captioned(&self) -> Self {
        Self {
            never_marked: self.place_captions.of_each(&self.never_marked),
            never_fired: self.transition_captions.of_each(&self.never_fired),
            never_applied: self.never_applied.clone(),
            ..Self::default()
        }
    }
}

/// Such as "the places `a` and `b`, which are never marked".
fn clause(noun: &str, names: &[String], [for_one, for_several]: [&str; 2]) -> Option<String> {
    let mut listed: Vec<_> =
        names.iter().take(MOST_NAMED).map(|name| format!("`{name}`")).collect();
    if names.len() > MOST_NAMED {
        listed.push(format!("{} more", names.len() - MOST_NAMED));
    }
    Some(match listed.split_last()? {
        (only, []) => format!("the {noun} {only}, which {for_one}"),
        (last, others) => {
            format!("the {noun}s {} and {last}, which {for_several}", others.join(", "))
        }
    })
}

impl Model {
    pub(crate) fn coverage(&self, mut unused: BTreeSet<Part>) -> Coverage {
        unused.extend(self.0.idle_places.iter().copied().map(Part::Place));
        self.spell_parts(&unused)
    }

    fn spell_parts(&self, unused: &BTreeSet<Part>) -> Coverage {
        let model = &self.0.model;
        let applied = (0..model.rules.len()).filter(|&rule| !unused.contains(&Part::rule(rule)));
        let mut hidden: BTreeSet<_> = applied.map(|rule| model.name_of_label(rule)).collect();
        let mut coverage = Coverage {
            place_captions: model.symbols.place_captions.clone(),
            transition_captions: model.symbols.transition_captions.clone(),
            ..Coverage::default()
        };
        for &part in unused {
            match part {
                Part::Place(place) => coverage.never_marked.push(model.symbols.show(place.0)),
                Part::Step(Label::Fire(tran)) => {
                    coverage.never_fired.push(model.symbols.show(tran.0))
                }
                Part::Step(Label::Rule(rule)) => {
                    let name = model.name_of_label(rule);
                    coverage.never_applied.extend(hidden.insert(name).then(|| name.to_owned()));
                }
            }
        }
        coverage
    }

    /// A sentence for each question that names something unused. `subject` names a question.
    pub(crate) fn vacuity_notes(
        &self,
        unused_by_question: &[Vec<Part>],
        subject: impl Fn(usize) -> String,
    ) -> Vec<String> {
        let note = |(index, unused): (usize, &Vec<Part>)| {
            let named = self.spell_parts(&unused.iter().copied().collect());
            let clauses = [
                clause("place", &named.never_marked, ["is never marked", "are never marked"]),
                clause("transition", &named.never_fired, ["never fires", "never fire"]),
                clause("rule", &named.never_applied, ["is never applied", "are never applied"]),
            ];
            let clauses =
                clauses.into_iter().flatten().reduce(|all, next| all + ", and " + &next)?;
            Some(format!("{} names {clauses}", subject(index)))
        };
        unused_by_question.iter().enumerate().filter_map(note).collect()
    }
}
