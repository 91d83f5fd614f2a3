//! What a group must be proved to respect.

use rewnet_model::{Formula, Label, Model, Priority};

/// A rule or a predicate, by its index. A permutation is sound if it respects every one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    /// A rule of the model.
    Rule(usize),
    /// A predicate of the question.
    Predicate(usize),
}

/// Subjects of one role are proved together, since one may be the mirror image of another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    /// A rule of this priority that no strategy names.
    Free(Option<Priority>),
    /// A predicate, or a rule that has its own turns: no other can stand for it.
    Alone(Subject),
}

impl Subject {
    /// A [`Formula::Fired`] among the predicates asks that its rules be told from all others.
    pub(crate) fn role(self, model: &Model, predicates: &[Formula]) -> Role {
        let is_asked_for = |rule| {
            let has_it = |own: &Formula| matches!(own, Formula::Fired(steps) if steps.contains(Label::Rule(rule)));
            predicates.iter().any(has_it)
        };
        match self {
            Self::Rule(rule) if !model.control.names(rule) && !is_asked_for(rule) => {
                Role::Free(model.rules[rule].priority)
            }
            _ => Role::Alone(self),
        }
    }
}
