//! Finds the group: the permutations that keep the first state, and every objection so far.

use std::collections::BTreeSet;

use crate::permutations::{Automorphisms, Perm, Point};
use rewnet_model::{Formula, Model, Node, State, Value};

use crate::behaviour::Describer;
use crate::proof::COUNT_BITS;
use crate::term_graph::{Colour, TermGraph, Vertex};
use crate::{Group, Subject, Symmetry};

/// How often a run starts again, beyond once for each subject, before it does without symmetry.
const MOST_RESTARTS: usize = 32;
/// Dropping any permutation at least halves the order.
const SHRINKAGE: f64 = 0.5;

/// Why the group has fewer permutations than the first state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restriction {
    /// The subject acts differently on some nodes.
    Differs(Subject),
    /// The subject could not be shown to act alike on nodes that it names.
    Unproved(Subject),
    /// The whole group is too large to hold, or to find.
    TooLarge,
    /// Objections kept coming.
    Unsettled,
}

/// Proposes groups, each smaller than the last or on more nodes.
pub struct Finder<'a> {
    model: &'a Model,
    predicates: &'a [Formula],
    /// The first is that of the first state.
    graphs: Vec<Vec<Vertex>>,
    /// The nodes that must stay in place.
    pinned: BTreeSet<Node>,
    restarts: usize,
    /// Why the group is smaller than it might be.
    pub restrictions: Vec<Restriction>,
}

fn leaves(graph: &[Vertex]) -> impl Iterator<Item = Node> {
    graph
        .iter()
        .filter_map(|vertex| if let Colour::Leaf(node) = vertex.0 { Some(node) } else { None })
}

impl<'a> Finder<'a> {
    /// A finder for runs from this state that ask for these predicates.
    pub fn new(model: &'a Model, first: &State, predicates: &'a [Formula]) -> Self {
        let places =
            BTreeSet::from_iter(first.net.places().into_iter().chain(first.marking.places()));
        let mut graph = TermGraph::default();
        let root = graph.value(&Value::State(first.clone()));
        let (graphs, (pinned, restarts, restrictions)) =
            (vec![graph.part(root)], Default::default());
        let mut finder = Self { model, predicates, graphs, pinned, restarts, restrictions };
        // Nodes that rules create may be interchangeable although those of the first state are not.
        let mut describer =
            Describer::new(model, predicates, Vec::from_iter(places), COUNT_BITS[0]);
        let known = BTreeSet::from_iter(leaves(&finder.graphs[0]));
        let rules = (0..model.rules.len()).map(Subject::Rule);
        let effects: Vec<_> =
            rules.filter_map(|rule| describer.describe(rule, &first.net)).flatten().collect();
        let root = describer.graph.add(Colour::Set, effects);
        let graph = describer.graph.part(root);
        // If the rules also break a symmetry, the proof finds that again, and names the rule.
        if leaves(&graph).any(|node| !known.contains(&node)) && finder.add(graph) {
            finder.graphs.pop();
        }
        finder
    }

    fn nodes(&self) -> Vec<Node> {
        Vec::from_iter(BTreeSet::from_iter(self.graphs.iter().flat_map(|graph| leaves(graph))))
    }

    /// The automorphisms of all graphs that also fix `held`, as permutations of [`Self::nodes`].
    /// Each other vertex is known by its parts, so no two of them act alike on the nodes.
    fn automorphisms(&self, held: &[Node]) -> Option<Automorphisms> {
        rewnet_limits::poll();
        let nodes = self.nodes();
        let leaf = |&node: &Node| {
            let labels: Vec<_> =
                self.model.labels.iter().map(|label| label.contains(node)).collect();
            let is_fixed = self.pinned.contains(&node) || held.binary_search(&node).is_ok();
            Ok((matches!(node, Node::Place(_)), labels, is_fixed.then_some(node)))
        };
        let (mut colours, mut edges) = (Vec::from_iter(nodes.iter().map(leaf)), Vec::new());
        for (number, graph) in self.graphs.iter().enumerate() {
            // Each vertex's number in the graph, and its height, which gives edges their direction.
            let mut placed: Vec<(Point, usize)> = Vec::new();
            for (colour, parts) in graph {
                if let Colour::Leaf(node) = colour {
                    placed.push((nodes.partition_point(|own| own < node) as Point, 0));
                    continue;
                }
                let (own, parts) =
                    (colours.len() as Point, parts.iter().map(|&part| placed[part as usize]));
                let height = 1 + parts.clone().map(|part| part.1).max().unwrap_or(0);
                edges.extend(parts.map(|part| (own, part.0)));
                colours.push(Err((number, height, *colour)));
                placed.push((own, height));
            }
        }
        let mut found = crate::permutations::automorphisms(&colours, &edges)?;
        let on_nodes = |perm: &Perm| {
            rewnet_limits::poll();
            (0..nodes.len() as Point).map(|at| perm.of(at)).collect()
        };
        found.generators = found.generators.iter().map(on_nodes).collect();
        Some(found)
    }

    fn restrict(&mut self, restriction: Restriction) {
        if !self.restrictions.contains(&restriction) {
            self.restrictions.push(restriction);
        }
    }

    /// Adds a graph, and tells whether that costs the known nodes a permutation.
    fn add(&mut self, graph: Vec<Vertex>) -> bool {
        let log_order =
            |finder: &Self, held| finder.automorphisms(held).map_or(0.0, |own| own.log_order);
        let (known, before) = (self.nodes(), log_order(self, &[]));
        self.graphs.push(graph);
        log_order(self, &[]) - log_order(self, &known) < before - SHRINKAGE
    }

    /// The group to try next; `None` if it moves nothing.
    pub fn propose(&mut self) -> Option<Symmetry<'a>> {
        while !self.restrictions.contains(&Restriction::Unsettled) {
            let (nodes, found) = (self.nodes(), self.automorphisms(&[]));
            if let Some(group) =
                found.as_ref().and_then(|own| Group::new(&nodes, &own.generators, own.log_order))
            {
                return (!group.is_trivial())
                    .then(|| Symmetry::new(group, self.model, self.predicates));
            }
            self.restrict(Restriction::TooLarge);
            let orbits = crate::permutations::orbits(nodes.len(), &found?.generators);
            let mut by_orbit: Vec<_> = orbits.into_iter().zip(nodes).collect();
            by_orbit.sort_unstable();
            let largest = by_orbit.chunk_by(|a, b| a.0 == b.0).max_by_key(|orbit| orbit.len())?;
            self.pinned.extend(largest[largest.len() / 2..].iter().map(|member| member.1));
        }
        None
    }

    /// Takes in the objection that a run met.
    pub fn learn_from(&mut self, symmetry: Symmetry) {
        let Some(objection) = symmetry.objection.into_inner() else { return };
        let restriction =
            if objection.is_seen { Restriction::Differs } else { Restriction::Unproved };
        if self.add(objection.graph) {
            self.restrict(restriction(objection.subject));
        }
        self.restarts += 1;
        if self.restarts > MOST_RESTARTS + self.model.rules.len() + self.predicates.len() {
            self.restrict(Restriction::Unsettled);
        }
    }
}
