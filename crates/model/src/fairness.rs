//! Sets of steps, and the assumption that they are treated fairly.

use crate::{Label, Node, NodeSet};

/// The steps that a name stands for: a transition, a family, a label, a rule or a strategy.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct StepSet {
    /// The transitions.
    pub transitions: Vec<NodeSet>,
    /// The rules and atomic blocks, by their number in a [`Label::Rule`].
    pub rules: Vec<usize>,
}

impl StepSet {
    /// Whether a step with this label is one of them.
    pub fn contains(&self, label: Label) -> bool {
        match label {
            Label::Fire(tran) => self.transitions.iter().any(|set| set.contains(Node::Tran(tran))),
            Label::Rule(rule) => self.rules.contains(&rule),
        }
    }
}

/// Each member of `steps` is fair on its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fairness {
    /// Strong: a step that is possible again and again is taken again and again. Weak: only one
    /// that is always possible from some point on.
    pub is_strong: bool,
    /// The steps.
    pub steps: StepSet,
    /// The name, as it was written.
    pub text: String,
}
