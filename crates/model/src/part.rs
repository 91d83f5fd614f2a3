//! The parts of a model that its runs may use, or never use.

use serde::{Deserialize, Serialize};

use crate::{Entry, Label, Model, Node, Place};

/// A place, which is used if it is ever marked; or a step, which is used if it is ever taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Part {
    Place(Place),
    Step(Label),
}

impl Part {
    /// A transition, and the places of its arcs.
    pub fn of_entry((tran, arcs): &Entry) -> impl Iterator<Item = Self> {
        arcs.places().map(Self::Place).chain([Self::Step(Label::Fire(*tran))])
    }

    /// The place or transition; `None` for a rule.
    pub fn node(self) -> Option<Node> {
        match self {
            Self::Place(place) => Some(Node::Place(place)),
            Self::Step(Label::Fire(tran)) => Some(Node::Tran(tran)),
            Self::Step(Label::Rule(_)) => None,
        }
    }

    /// For a rule, its own part.
    pub fn rule(rule: usize) -> Self {
        Self::Step(Label::Rule(rule))
    }
}

impl From<Node> for Part {
    fn from(node: Node) -> Self {
        match node {
            Node::Place(place) => Self::Place(place),
            Node::Tran(tran) => Self::Step(Label::Fire(tran)),
        }
    }
}

impl Model {
    /// The atomic block that a label stands for, if it has a rule that `is_sought`.
    pub fn block_with(&self, label: Label, is_sought: impl Fn(Part) -> bool) -> Option<usize> {
        let Label::Rule(label) = label else { return None };
        let block = self.block_of_label(label)?;
        self.control.blocks()[block].rules().map(Part::rule).any(is_sought).then_some(block)
    }
}
