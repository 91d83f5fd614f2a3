//! Graphs that list each edge with its label.

use rewnet_markov::{ComponentFinder, StrongComponents};

/// The label of the edge by which a final state repeats.
pub const NO_STEP: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Step {
    pub target: u32,
    /// The number that the graph gives to the transition or rule.
    pub label: u32,
}

pub trait Digraph {
    type Edge: Copy;

    /// The edges from a node. Those with the same [`Step`] have the same order in every run.
    fn edges(&self, node: u32) -> &[Self::Edge];

    /// The label of an edge, and the node that it leads to.
    fn step(edge: Self::Edge) -> Step;

    /// The number of the model's state at a node.
    fn state(&self, node: u32) -> u32;
}

/// The strongly connected components of some nodes, and of the allowed edges between them.
pub fn components<G: Digraph>(
    finder: &mut ComponentFinder,
    graph: &G,
    nodes: &[u32],
    is_allowed: impl Fn(G::Edge) -> bool,
) -> StrongComponents {
    let target = |edge| is_allowed(edge).then(|| G::step(edge).target);
    finder.among(nodes, |node| graph.edges(node), target)
}
