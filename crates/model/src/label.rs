//! Labels: named classes of places and transitions.

use crate::{Name, Node, Stem};

/// A label. It belongs to a name for the whole run, whether or not that is in the net.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NodeLabel {
    /// Its text.
    pub name: String,
    /// The nodes that have it.
    pub members: Vec<NodeSet>,
    /// Whether the reader made it up, for all of a family that has a colour.
    pub is_made_up: bool,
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
    /// The set of one node.
    pub fn of(node: Node) -> Self {
        let (is_place, name) = (node.is_place(), node.name());
        Self { is_place, stem: name.stem(), indices: name.indices().map(Some).collect() }
    }

    /// Its one node, if it leaves no index open.
    pub fn only_member(&self) -> Option<Node> {
        let indices: Option<Vec<_>> =
            self.indices.iter().map(|index| index.map(i64::from)).collect();
        Some(Node::new(self.is_place, Name::indexed(self.stem, &indices?)?))
    }

    /// Whether some node is in both sets.
    pub fn overlaps(&self, other: &Self) -> bool {
        let may_agree = |(a, b): (&Option<u32>, &Option<u32>)| a.is_none() || b.is_none() || a == b;
        (self.is_place, self.stem, self.indices.len())
            == (other.is_place, other.stem, other.indices.len())
            && self.indices.iter().zip(&other.indices).all(may_agree)
    }

    /// Whether the node is one of them.
    pub fn contains(&self, node: Node) -> bool {
        let name = node.name();
        let fits =
            |(wanted, index): (&Option<u32>, u32)| wanted.is_none_or(|wanted| wanted == index);
        self.is_place == node.is_place()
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
