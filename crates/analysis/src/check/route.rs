//! Traces along edges with labels. None depends on how states or nodes are numbered.

use rewnet_model::Interpreter;
use rustc_hash::FxHashSet;

use super::digraph::{Digraph, NO_STEP};
use super::graph::Graph;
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
        mut is_goal: impl FnMut(G::Edge) -> bool,
    ) -> Result<Vec<G::Edge>, Abort> {
        let digraph = self.digraph;
        let edges = |node| {
            rewnet_limits::poll();
            digraph.edges(node).iter().copied().filter(|&edge| is_allowed(edge))
        };
        let mut levels = Vec::new();
        let mut level = vec![self.last];
        let mut seen = FxHashSet::from_iter([self.last]);
        while !level.iter().flat_map(|&node| edges(node)).any(&mut is_goal) {
            let targets =
                level.iter().flat_map(|&node| edges(node)).map(|edge| G::step(edge).target);
            let next: Vec<_> = targets.filter(|&node| seen.insert(node)).collect();
            assert!(!next.is_empty(), "the goal can be reached");
            levels.push(std::mem::replace(&mut level, next));
        }
        levels.push(level);
        // Backwards, each level keeps the nodes from which the goal is just that far.
        let mut useful: Vec<FxHashSet<u32>> = Vec::new();
        let mut is_useful = |edge: G::Edge, next: Option<&FxHashSet<u32>>| {
            next.map_or_else(|| is_goal(edge), |next| next.contains(&G::step(edge).target))
        };
        for level in levels.into_iter().rev() {
            let leads_on = |&node: &u32| edges(node).any(|edge| is_useful(edge, useful.last()));
            useful.push(level.into_iter().filter(leads_on).collect());
        }
        let mut way = Vec::new();
        while useful.pop().is_some() {
            let choices = edges(self.last).filter(|&edge| is_useful(edge, useful.last()));
            way.push(self.take_one_of(&Vec::from_iter(choices))?);
        }
        Ok(way)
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
        for step in Interpreter::new(graph.job.model)
            .steps(self.trace.state_after(self.trace.steps.len()))?
        {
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
