//! The places and transitions that a group can exchange.

use rewnet_model::Node;

use crate::group::Group;
use crate::permutations::orbits;

impl Group {
    /// The nodes that it moves, by orbit.
    pub fn node_orbits(&self) -> Vec<Vec<Node>> {
        let mut by_least = vec![Vec::new(); self.nodes.len()];
        for (least, &node) in
            orbits(self.nodes.len(), &self.generators).into_iter().zip(&self.nodes)
        {
            by_least[least as usize].push(node);
        }
        by_least.retain(|orbit| !orbit.is_empty());
        by_least
    }
}
