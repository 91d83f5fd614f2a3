//! Traces along edges with labels. None depends on how states or nodes are numbered.

use rewnet_model::Interpreter;

use super::digraph::{Digraph, NO_STEP};
use super::graph::Graph;
use super::shortest::shortest_way;
use crate::Trace;
use crate::limit::Abort;

/// A trace in the making, along the edges of a graph's steps or of a product with them.
pub struct Route<'a, G> {
    graph: &'a Graph<'a>,
    digraph: &'a G,
    pub trace: Trace,
    /// The node where it ends.
    pub last: u32,
}

impl<'a, G: Digraph> Route<'a, G> {
    /// The route that is at the node of the first state.
    pub fn new(graph: &'a Graph<'a>, digraph: &'a G, first: u32) -> Self {
        Self { graph, digraph, trace: Trace::at(graph.job.first.clone()), last: first }
    }

    /// Goes on by a shortest way of allowed edges whose last is a goal. Of several, it takes the
    /// interpreter's first step each time. Returns the edges of that way.
    pub fn approach(
        &mut self,
        is_allowed: impl Fn(G::Edge) -> bool,
        is_goal: impl FnMut(G::Edge) -> bool,
    ) -> Result<Vec<G::Edge>, Abort> {
        let digraph = self.digraph;
        let edges = |node| {
            rewnet_limits::poll();
            digraph.edges(node).iter().copied().filter(|&edge| is_allowed(edge))
        };
        let target = |edge| G::step(edge).target;
        shortest_way(self.last, edges, target, is_goal, |choices| self.take_one_of(choices))
    }

    /// Takes the interpreter's first step that one of these edges stands for.
    fn take_one_of(&mut self, edges: &[G::Edge]) -> Result<G::Edge, Abort> {
        let Self { graph, digraph, .. } = *self;
        if G::step(edges[0]).label == NO_STEP {
            self.last = G::step(edges[0]).target;
            return Ok(edges[0]);
        }
        // Under a symmetry, a label names the step of another state of the orbit.
        let ignores_labels = graph.job.symmetry.is_some();
        for step in Interpreter::new(graph.job.model).steps(self.trace.last_state())? {
            let label = graph.steps().number_of(step.label);
            let is_named = |&&edge: &&G::Edge| ignores_labels || Some(G::step(edge).label) == label;
            let mut named = edges.iter().filter(is_named).peekable();
            let next = named.peek().and(step.result.as_ref().ok());
            let Some(number) = next.and_then(|next| graph.number(next)) else { continue };
            if let Some(&edge) = named.find(|&&edge| digraph.state(G::step(edge).target) == number)
            {
                self.trace.steps.push(step);
                self.last = G::step(edge).target;
                return Ok(edge);
            }
        }
        unreachable!("the interpreter has each edge of the graph")
    }
}
