//! What a group must be proved to respect.

use rewnet_model::{Formula, Label, MARKING, Model, NET, Priority};

use crate::reals::has_variable;

/// A rule, a predicate or a rate, by its index. A permutation is sound if it respects every one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    /// A rule of the model.
    Rule(usize),
    /// A predicate of the question.
    Predicate(usize),
    /// The matches of a rule with their rates, or the rate of an atomic block. The index is that of
    /// a [`Label::Rule`].
    RuleRate(usize),
    /// One of [`Rates::of_transitions`](rewnet_model::Rates::of_transitions).
    TransitionRate(usize),
}

/// Subjects of one role are proved together, since one may be the mirror image of another.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    /// A rule that no strategy names, or its rate.
    Free {
        is_rate: bool,
        priority: Option<Priority>,
        /// The indices of the [`Formula::Fired`] that tell it from other rules.
        flows: Vec<usize>,
    },
    /// The rate of some transitions.
    TransitionRate,
    /// A predicate, or a rule that has its own turns: no other can stand for it.
    Alone(Subject),
}

impl Subject {
    /// All that needs a proof. Constant rates of transitions need none: see [`crate::classes`].
    pub(crate) fn all(model: &Model, predicates: &[Formula]) -> Vec<Self> {
        let mut subjects = Vec::from_iter((0..model.rules.len()).map(Self::Rule));
        subjects.extend((0..predicates.len()).map(Self::Predicate));
        if model.is_for_chain {
            let has_rate = |&label: &usize| match model.block_of_label(label) {
                None => model.control.is_a_step(label),
                Some(_) => model.rates.of_labels.contains_key(&label),
            };
            subjects.extend((0..model.rule_labels()).filter(has_rate).map(Self::RuleRate));
            let rates = model.rates.of_transitions().iter().enumerate();
            let varying = rates.filter(|(_, rate)| has_variable(&rate.term, NET..=MARKING));
            subjects.extend(varying.map(|(index, _)| Self::TransitionRate(index)));
        }
        subjects
    }

    /// Whether an effect that it has twice counts twice.
    pub(crate) fn counts_repeats(self) -> bool {
        matches!(self, Self::RuleRate(_))
    }

    pub(crate) fn role(self, model: &Model, predicates: &[Formula]) -> Role {
        match self {
            Self::Rule(rule) | Self::RuleRate(rule)
                if rule < model.rules.len() && !model.control.names(rule) =>
            {
                let has_it = |&index: &usize| match &predicates[index] {
                    Formula::Fired(steps) => steps.contains(Label::Rule(rule)),
                    _ => false,
                };
                Role::Free {
                    is_rate: self != Self::Rule(rule),
                    priority: model.rules[rule].priority,
                    flows: (0..predicates.len()).filter(has_it).collect(),
                }
            }
            Self::TransitionRate(_) => Role::TransitionRate,
            _ => Role::Alone(self),
        }
    }
}
