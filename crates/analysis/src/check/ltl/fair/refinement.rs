//! Finds the parts of a product's components on which a cycle can be fair, and meet the goal.
//!
//! A component that fails loses the nodes and edges that no good cycle can have, and what is left is
//! split into components again. See Baier et al., "Generic Emptiness Check for Fun and Profit"
//! (ATVA 2019). Only a disjunction of things to avoid makes it try several ways.

use rewnet_markov::{ComponentFinder, StrongComponents};
use rewnet_model::with_stack;

use super::product::{Edge, Product};
use super::tally::{Strength, Tally};
use crate::check::bits::Bits;
use crate::check::digraph::{Digraph, components};
use crate::check::ltl::condition::Condition;

/// Strongly connected nodes. A cycle through all the edges between them that have no banned mark
/// is fair, and meets the goal.
pub struct Part {
    pub banned: Bits,
    /// The marks of those edges.
    pub marks: Bits,
}

/// The accepting parts of a product. No two share a node.
pub struct Accepting {
    parts: Vec<Part>,
    /// By node, the index of its part if it has one.
    indices: Vec<u32>,
}

impl Accepting {
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    pub fn part_of(&self, node: u32) -> Option<&Part> {
        self.parts.get(self.indices[node as usize] as usize)
    }

    pub fn are_in_one_part(&self, first: u32, second: u32) -> bool {
        self.indices[first as usize] == self.indices[second as usize]
    }
}

pub struct Refiner<'a> {
    product: &'a Product<'a>,
    finder: ComponentFinder,
    tally: Tally<'a>,
    /// The nodes of the component that is being tallied.
    members: Vec<bool>,
    /// Whether the states that have steps beyond the graph are left out. Fairness may owe one.
    avoids_open_states: bool,
    accepting: Accepting,
}

impl<'a> Refiner<'a> {
    pub fn new(
        product: &'a Product<'a>,
        strengths: &'a [Option<Strength>],
        avoids_open_states: bool,
    ) -> Self {
        Self {
            product,
            finder: ComponentFinder::new(product.nodes()),
            tally: Tally::new(product, strengths),
            members: vec![false; product.nodes()],
            avoids_open_states,
            accepting: Accepting { parts: Vec::new(), indices: vec![u32::MAX; product.nodes()] },
        }
    }

    /// The components of the whole product, and the accepting parts within them.
    pub fn run(mut self) -> (StrongComponents, Accepting) {
        let product = self.product;
        let mut nodes = Vec::from_iter(0..product.nodes() as u32);
        let components = components(&mut self.finder, product, &nodes, |_| true);
        let (condition, banned) = (&product.goal.condition, &product.goal.marks.none());
        if self.avoids_open_states {
            nodes.retain(|&node| !product.graph.is_open(product.state(node)));
            self.split(&nodes, condition, banned);
        } else {
            components.iter().for_each(|nodes| self.refine(nodes, condition, banned));
        }
        (components, self.accepting)
    }

    /// Refines each component of some nodes.
    fn split(&mut self, nodes: &[u32], condition: &Condition, banned: &Bits) {
        let product = self.product;
        let is_allowed = |edge| !product.colour(edge).marks.meets(banned);
        for nodes in components(&mut self.finder, product, nodes, is_allowed).iter() {
            with_stack(|| self.refine(nodes, condition, banned));
        }
    }

    fn count(&mut self, nodes: &[u32], banned: &Bits) {
        let Self { product, tally, members, .. } = self;
        tally.clear();
        nodes.iter().for_each(|&node| members[node as usize] = true);
        for &node in nodes {
            rewnet_limits::poll();
            tally.add_node(node);
            let is_inside = |&&edge: &&Edge| {
                members[edge.step.target as usize] && !product.colour(edge).marks.meets(banned)
            };
            product.edges(node).iter().filter(is_inside).for_each(|&edge| tally.add_edge(edge));
        }
        nodes.iter().for_each(|&node| members[node as usize] = false);
    }

    /// Adds the accepting parts of one component.
    fn refine(&mut self, nodes: &[u32], condition: &Condition, banned: &Bits) {
        let product = self.product;
        if let [node] = *nodes
            && product.edges(node).iter().all(|edge| edge.step.target != node)
        {
            return;
        }
        self.count(nodes, banned);
        let tally = &self.tally;
        // A smaller cycle would put off no less, and owe weak fairness no less.
        if tally.put_off.as_ref().is_none_or(|put_off| !put_off.is_empty())
            || tally.starved().any(|(_, strength)| strength == Strength::Weak)
        {
            return;
        }
        let condition = condition.within(&tally.marks);
        if condition == Condition::FALSE {
            return;
        }
        let mut more_banned = banned.clone();
        for conjunct in condition.conjuncts() {
            if let Condition::Avoids(mark) = *conjunct {
                more_banned.insert(mark);
            }
        }
        if more_banned != *banned || tally.starved().next().is_some() {
            let is_fair = |&node: &u32| {
                let steps = product.graph.steps().edges(product.state(node));
                steps.iter().all(|step| tally.broken(step.label).is_none())
            };
            let kept: Vec<_> = nodes.iter().copied().filter(is_fair).collect();
            return self.split(&kept, &condition, &more_banned);
        }
        let conjuncts = condition.conjuncts();
        let Some(unmet) = conjuncts.iter().position(|part| !part.holds(&tally.marks)) else {
            let Accepting { parts, indices } = &mut self.accepting;
            nodes.iter().for_each(|&node| indices[node as usize] = parts.len() as u32);
            parts.push(Part { banned: more_banned, marks: tally.marks.clone() });
            return;
        };
        let Condition::Any(choices) = &conjuncts[unmet] else {
            unreachable!("what is left to meet is met, and nothing is left to avoid")
        };
        let parts_before = self.accepting.parts.len();
        for choice in choices {
            let mut chosen = conjuncts.to_vec();
            chosen[unmet] = choice.clone();
            with_stack(|| self.refine(nodes, &Condition::all(chosen), banned));
            if self.accepting.parts.len() > parts_before {
                return;
            }
        }
    }
}
