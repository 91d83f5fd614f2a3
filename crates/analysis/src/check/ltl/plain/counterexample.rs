//! The runs that show a violation. Neither depends on how states or components are numbered.

use rewnet_model::State;

use super::components::Components;
use super::product::{Edge, Product};
use crate::Trace;
use crate::check::ltl::automaton::Pair;
use crate::check::shortest::shortest_way;
use crate::limit::Abort;

/// The shortest run that violates the formula however it goes on.
pub fn bad_prefix(product: &Product) -> Result<Trace, Abort> {
    let mut run = Run::new(product);
    if !product.is_doomed(run.last) {
        run.approach(|_| true, |edge| product.is_doomed(edge.target))?;
    }
    Ok(Trace::replay(&product.graph.job, &run.states)?)
}

/// The shortest way into an accepting component, and a cycle there that meets every obligation.
pub fn lasso(product: &Product, components: &Components) -> Result<Trace, Abort> {
    let mut run = Run::new(product);
    if !components.is_in_accepting(run.last) {
        run.approach(|_| true, |edge| components.is_in_accepting(edge.target))?;
    }
    let start = run.last;
    let cycle = run.states.len() - 1;
    let is_in_component = |pair| components.of(pair) == components.of(start);
    let mut put_off = u64::MAX;
    while put_off != 0 {
        put_off &= run.approach(is_in_component, |edge| put_off & !edge.put_off != 0)?;
    }
    if run.last != start {
        run.approach(is_in_component, |edge| edge.target == start)?;
    }
    Ok(Trace::lasso(&product.graph.job, run.states, cycle)?)
}

/// A trace in the making.
struct Run<'a> {
    product: &'a Product<'a>,
    states: Vec<State>,
    last: Pair,
}

impl<'a> Run<'a> {
    fn new(product: &'a Product<'a>) -> Self {
        Self { states: vec![product.graph.job.first.clone()], last: product.first(), product }
    }

    /// Goes on by a shortest way through allowed pairs that ends in a goal edge. Returns what all
    /// edges of the way put off.
    fn approach(
        &mut self,
        is_allowed: impl Fn(Pair) -> bool,
        is_goal: impl Fn(Edge) -> bool,
    ) -> Result<u64, Abort> {
        let product = self.product;
        let edges = |pair| product.known_edges(pair).filter(|edge| is_allowed(edge.target));
        let target = |edge: Edge| edge.target;
        let way = shortest_way(self.last, edges, target, is_goal, |edges| self.take_one_of(edges))?;
        Ok(way.iter().fold(u64::MAX, |put_off, edge| put_off & edge.put_off))
    }

    /// Takes the interpreter's first step that one of these edges stands for.
    fn take_one_of(&mut self, edges: &[Edge]) -> Result<Edge, Abort> {
        let edge_to = |number| edges.iter().copied().find(|edge| edge.target.state == number);
        let successors = self.product.graph.successors(&self.states[self.states.len() - 1])?;
        let step =
            successors.into_iter().find_map(|(state, number)| Some((state, edge_to(number)?)));
        let edge = match step {
            Some((state, edge)) => {
                self.states.push(state);
                edge
            }
            None => edge_to(self.last.state)
                .filter(|_| self.product.finals.has(self.last.state))
                .expect("only a final state repeats without a step"),
        };
        self.last = edge.target;
        Ok(edge)
    }
}
