//! Labels: named classes of places and transitions.

use crate::{Node, Stem};

/// A label. It belongs to a name for the whole run, whether or not that is in the net.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NodeLabel {
    /// Its text.
    pub name: String,
    /// The nodes that have it.
    pub members: Vec<NodeSet>,
}

/// The places, or the transitions, of one stem whose indices fit.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeSet {
    /// Whether they are places.
    pub is_place: bool,
    /// Their stem.
    pub stem: Stem,
    /// One for each index; `None` allows any value.
    pub indices: Vec<Option<u32>>,
}

impl NodeSet {
    /// Whether the node is one of them.
    pub fn contains(&self, node: Node) -> bool {
        let name = node.name();
        let fits =
            |(wanted, index): (&Option<u32>, u32)| wanted.is_none_or(|wanted| wanted == index);
        self.is_place == matches!(node, Node::Place(_))
            && self.stem == name.stem()
            && self.indices.len() == name.indices().count()
            && self.indices.iter().zip(name.indices()).all(fits)
    }
}

impl NodeLabel {
    /// Whether the node has the label.
    pub fn contains(&self, node: Node) -> bool {
        self.members.iter().any(|set| set.contains(node))
    }
}
