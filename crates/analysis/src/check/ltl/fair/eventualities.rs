//! Whether one path through a product can meet each of some marks, and then come to an end node.
//!
//! Within a component a path can meet all that is there. So only the way from component to component
//! is searched for, and no sets of marks are formed unless those ways differ in what they offer.

use rewnet_markov::StrongComponents;

use super::product::{Edge, Product};
use crate::check::bits::Bits;
use crate::check::digraph::Digraph;

/// A component from which an end can be reached.
struct Stage {
    /// The marks of its own edges.
    inside: Bits,
    /// The marks on any way from it to an end.
    ahead: Bits,
    /// The component and the colour of each edge that leads to another stage.
    exits: Vec<(u32, u32)>,
    /// The sets of marks that have turned out to be too many from here.
    failures: Vec<Bits>,
}

pub struct Itinerary<'a> {
    product: &'a Product<'a>,
    component_of: Vec<u32>,
    /// By component.
    stages: Vec<Option<Box<Stage>>>,
}

/// A component on the path of the search.
struct Visit {
    component: u32,
    /// What is still to be met after it.
    pending: Bits,
    next_exit: usize,
}

impl<'a> Itinerary<'a> {
    pub fn new(
        product: &'a Product,
        components: &StrongComponents,
        is_end: &dyn Fn(u32) -> bool,
    ) -> Self {
        let component_of = components.by_node(product.nodes());
        let mut stages: Vec<Option<Box<Stage>>> = Vec::new();
        for (component, nodes) in (0..).zip(components.iter()) {
            let (mut inside, mut ahead) = (product.goal.marks.none(), product.goal.marks.none());
            let mut exits = Vec::new();
            for &node in nodes {
                rewnet_limits::poll();
                for &edge in product.edges(node) {
                    let target = component_of[edge.step.target as usize];
                    if target == component {
                        inside.unite(&product.colour(edge).marks);
                    } else if let Some(next) = &stages[target as usize] {
                        ahead.unite(&product.colour(edge).marks);
                        ahead.unite(&next.ahead);
                        exits.push((target, edge.colour));
                    }
                }
            }
            exits.sort_unstable();
            exits.dedup();
            ahead.unite(&inside);
            let leads_to_end = !exits.is_empty() || nodes.iter().any(|&node| is_end(node));
            let stage = Stage { inside, ahead, exits, failures: Vec::new() };
            stages.push(leads_to_end.then(|| Box::new(stage)));
        }
        Self { product, component_of, stages }
    }

    /// Whether a path that starts with an edge can meet the pending marks, and one of them on it.
    pub fn gains_by(&mut self, edge: Edge, pending: &Bits) -> bool {
        let marks = &self.product.colour(edge).marks;
        marks.meets(pending) && {
            let mut rest = pending.clone();
            rest.subtract(marks);
            self.can_meet(edge.step.target, rest)
        }
    }

    /// Whether a path from a node can meet these marks, and then come to an end.
    pub fn can_meet(&mut self, node: u32, marks: Bits) -> bool {
        let mut path: Vec<Visit> = Vec::new();
        let mut entered = Some((self.component_of[node as usize], marks));
        loop {
            rewnet_limits::poll();
            if let Some((component, mut pending)) = entered.take()
                && let Some(stage) = &self.stages[component as usize]
            {
                pending.subtract(&stage.inside);
                if pending.count() == 0 {
                    return true;
                }
                let has_failed = || stage.failures.iter().any(|failed| failed.is_within(&pending));
                if pending.is_within(&stage.ahead) && !has_failed() {
                    path.push(Visit { component, pending, next_exit: 0 });
                }
            }
            let Some(mut visit) = path.pop() else { return false };
            let stage = self.stages[visit.component as usize].as_mut().expect("it was entered");
            if let Some(&(next, colour)) = stage.exits.get(visit.next_exit) {
                let mut pending = visit.pending.clone();
                pending.subtract(&self.product.colours[colour as usize].marks);
                entered = Some((next, pending));
                visit.next_exit += 1;
                path.push(visit);
            } else {
                stage.failures.retain(|failed| !visit.pending.is_within(failed));
                stage.failures.push(visit.pending);
            }
        }
    }
}
