//! The runs that show a violation. Neither depends on how states or components are numbered.

use rewnet_model::State;
use rustc_hash::FxHashSet;

use super::components::Components;
use super::product::{Edge, Pair, Product};
use crate::Trace;
use crate::limit::Abort;

/// The shortest run that violates the formula however it goes on.
pub fn bad_prefix(product: &mut Product) -> Result<Trace, Abort> {
    let mut run = Run::new(product);
    if !run.product.is_doomed(run.last) {
        run.approach(&|_| true, &|product, edge| product.is_doomed(edge.target))?;
    }
    Ok(Trace::replay(&run.product.graph.job, &run.states)?)
}

/// The shortest way into an accepting component, and a cycle there that meets every obligation.
pub fn lasso(product: &mut Product, components: &Components) -> Result<Trace, Abort> {
    let mut run = Run::new(product);
    if !components.is_in_accepting(run.last) {
        run.approach(&|_| true, &|_, edge| components.is_in_accepting(edge.target))?;
    }
    let start = run.last;
    let cycle = run.states.len() - 1;
    let is_in_component = |pair| components.of(pair) == components.of(start);
    let mut put_off = u64::MAX;
    while put_off != 0 {
        put_off &= run.approach(&is_in_component, &|_, edge| put_off & !edge.put_off != 0)?;
    }
    if run.last != start {
        run.approach(&is_in_component, &|_, edge| edge.target == start)?;
    }
    Ok(Trace::lasso(&run.product.graph.job, run.states, cycle)?)
}

/// A trace in the making.
struct Run<'p, 'a> {
    product: &'p mut Product<'a>,
    states: Vec<State>,
    last: Pair,
}

impl<'p, 'a> Run<'p, 'a> {
    fn new(product: &'p mut Product<'a>) -> Self {
        Self { states: vec![product.graph.job.first.clone()], last: product.first(), product }
    }

    /// The edges from a pair to those that are allowed.
    fn edges(&mut self, pair: Pair, is_allowed: &dyn Fn(Pair) -> bool) -> Vec<Edge> {
        let mut outgoing = self.product.outgoing(pair);
        let edges = std::iter::from_fn(|| self.product.next_edge(&mut outgoing));
        edges.filter(|edge| is_allowed(edge.target)).collect()
    }

    /// Goes on by a shortest way through allowed pairs that ends in a goal edge. Of several, it
    /// takes the interpreter's first step each time. Returns what all edges of the way put off.
    fn approach(
        &mut self,
        is_allowed: &dyn Fn(Pair) -> bool,
        is_goal: &dyn Fn(&Product, &Edge) -> bool,
    ) -> Result<u64, Abort> {
        let mut levels = Vec::new();
        let mut level = vec![self.last];
        let mut seen = FxHashSet::from_iter([self.last]);
        loop {
            let edges: Vec<_> =
                level.iter().flat_map(|&pair| self.edges(pair, is_allowed)).collect();
            assert!(!edges.is_empty(), "the goal can be reached");
            levels.push(level);
            if edges.iter().any(|edge| is_goal(self.product, edge)) {
                break;
            }
            let targets = edges.into_iter().map(|edge| edge.target);
            level = targets.filter(|&pair| seen.insert(pair)).collect();
        }
        // Backwards, each level keeps the pairs from which the goal is just that far.
        let mut useful: Vec<FxHashSet<Pair>> = Vec::new();
        let is_useful = |product: &Product, edge: &Edge, next: Option<&FxHashSet<Pair>>| {
            next.map_or_else(|| is_goal(product, edge), |next| next.contains(&edge.target))
        };
        for level in levels.into_iter().rev() {
            let leads_on = |&pair: &Pair| {
                let edges = self.edges(pair, is_allowed);
                edges.iter().any(|edge| is_useful(self.product, edge, useful.last()))
            };
            useful.push(level.into_iter().filter(leads_on).collect());
        }
        let mut put_off = u64::MAX;
        while useful.pop().is_some() {
            let edges = self.edges(self.last, is_allowed);
            let product = &*self.product;
            let edge_to = |number| {
                let mut there = edges.iter().filter(|edge| edge.target.state == number);
                there.find(|edge| is_useful(product, edge, useful.last()))
            };
            let successors = product.graph.successors(&self.states[self.states.len() - 1])?;
            let step =
                successors.into_iter().find_map(|(state, number)| Some((state, edge_to(number)?)));
            let edge = match step {
                Some((state, edge)) => {
                    self.states.push(state);
                    edge
                }
                None => edge_to(self.last.state)
                    .filter(|_| product.finals.has(self.last.state))
                    .expect("only a final state repeats without a step"),
            };
            self.last = edge.target;
            put_off &= edge.put_off;
        }
        Ok(put_off)
    }
}
