//! Finds the group: the permutations that keep the first state, and every objection so far.

use std::collections::BTreeSet;

use rewnet_model::{Formula, Model, Node, State, Value};

use crate::behaviour::Describer;
use crate::classes::{self, NodeClass};
use crate::comparison::COUNT_BITS;
use crate::group::Group;
use crate::permutations::{
    Automorphisms, LOG_ORDER_MARGIN, Perm, Point, automorphisms, orbit_lists,
};
use crate::proof::Symmetry;
use crate::subject::Subject;
use crate::term_graph::{Colour, TermGraph, Vertex};

/// How often a run starts again, beyond once for each subject, before it does without symmetry.
const MAX_RESTARTS: usize = 32;

/// Why the group has fewer permutations than the first state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restriction {
    /// The subject acts differently on some nodes.
    Differs(Subject),
    /// The subject could not be shown to act alike on nodes that it names.
    Unproved(Subject),
    /// The whole group is too large to hold, or to find.
    TooLarge,
    /// Proofs failed so often that the run does without symmetry.
    Unsettled,
}

/// Proposes groups, each smaller than the last or on more nodes.
pub struct Finder<'a> {
    model: &'a Model,
    predicates: &'a [Formula],
    /// What the group must keep: the first state, then the graphs that were added to it.
    graphs: Vec<Vec<Vertex>>,
    /// The nodes that must stay in place.
    pinned: BTreeSet<Node>,
    restarts: usize,
    /// Why the group is smaller than it might be.
    pub restrictions: Vec<Restriction>,
}

/// The colour of a vertex, for nauty. Only vertices of one colour are exchanged.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum NautyColour {
    /// A place or a transition. One that is `fixed` has a colour to itself.
    Leaf { class: NodeClass, fixed: Option<Node> },
    /// Any other vertex. nauty's edges have no direction, so the height above the leaves gives it.
    Inner { graph: usize, height: usize, colour: Colour },
}

/// A vertex of a term graph, within the graph that nauty gets.
#[derive(Clone, Copy)]
struct NautyVertex {
    point: Point,
    height: usize,
}

/// The nodes that a graph names.
fn leaves(graph: &[Vertex]) -> impl Iterator<Item = Node> {
    graph.iter().filter_map(|vertex| match vertex.colour {
        Colour::Leaf(node) => Some(node),
        _ => None,
    })
}

impl<'a> Finder<'a> {
    /// A finder for runs from this state that ask for these predicates.
    pub fn new(model: &'a Model, first: &State, predicates: &'a [Formula]) -> Self {
        let places =
            BTreeSet::from_iter(first.net.places().into_iter().chain(first.marking.places()));
        let mut graph = TermGraph::default();
        let root = graph.value(&Value::State(first.clone()));
        let mut finder = Self {
            model,
            predicates,
            graphs: vec![graph.subgraph(root)],
            pinned: BTreeSet::new(),
            restarts: 0,
            restrictions: Vec::new(),
        };
        // Nodes that rules create may be interchangeable although those of the first state are not.
        let mut describer =
            Describer::new(model, predicates, Vec::from_iter(places), COUNT_BITS[0]);
        let known = BTreeSet::from_iter(leaves(&finder.graphs[0]));
        let rules = (0..model.rules.len()).map(Subject::Rule);
        let effects: Vec<_> =
            rules.filter_map(|rule| describer.describe(rule, &first.net)).flatten().collect();
        let root = describer.graph.add(Colour::Set, effects);
        let graph = describer.graph.subgraph(root);
        // If this graph also breaks a symmetry, leave it out: the proof will then name the rule.
        if leaves(&graph).any(|node| !known.contains(&node)) && finder.add(graph) {
            finder.graphs.pop();
        }
        finder
    }

    /// The nodes of all graphs, ascending.
    fn nodes(&self) -> Vec<Node> {
        Vec::from_iter(BTreeSet::from_iter(self.graphs.iter().flat_map(|graph| leaves(graph))))
    }

    /// The automorphisms of all graphs that also fix `also_fixed`, as permutations of [`Self::nodes`].
    /// An inner vertex is determined by its parts, so leaving those out does not change the order.
    fn automorphisms(&self, also_fixed: &[Node]) -> Option<Automorphisms> {
        rewnet_limits::poll();
        let nodes = self.nodes();
        let leaf = |&node: &Node| {
            let is_fixed = self.pinned.contains(&node) || also_fixed.binary_search(&node).is_ok();
            NautyColour::Leaf {
                class: NodeClass::of(self.model, node),
                fixed: is_fixed.then_some(node),
            }
        };
        let mut colours: Vec<_> = nodes.iter().map(leaf).collect();
        let mut edges = Vec::new();
        for (graph_index, graph) in self.graphs.iter().enumerate() {
            // By vertex of this graph. All graphs share their leaves.
            let mut added: Vec<NautyVertex> = Vec::new();
            for Vertex { colour, parts } in graph {
                if let Colour::Leaf(node) = colour {
                    let point = nodes.partition_point(|other| other < node) as Point;
                    added.push(NautyVertex { point, height: 0 });
                    continue;
                }
                let point = colours.len() as Point;
                let parts = parts.iter().map(|&part| added[part as usize]);
                let height = 1 + parts.clone().map(|part| part.height).max().unwrap_or(0);
                edges.extend(parts.map(|part| (point, part.point)));
                colours.push(NautyColour::Inner { graph: graph_index, height, colour: *colour });
                added.push(NautyVertex { point, height });
            }
        }
        let mut found = automorphisms(&colours, &edges)?;
        let on_nodes = |perm: &Perm| {
            rewnet_limits::poll();
            (0..nodes.len() as Point).map(|point| perm.of(point)).collect()
        };
        found.generators = found.generators.iter().map(on_nodes).collect();
        Some(found)
    }

    fn restrict(&mut self, restriction: Restriction) {
        if !self.restrictions.contains(&restriction) {
            self.restrictions.push(restriction);
        }
    }

    /// The logarithm of the order of [`Self::automorphisms`].
    fn log_order(&self, also_fixed: &[Node]) -> f64 {
        self.automorphisms(also_fixed).map_or(0.0, |found| found.log_order)
    }

    /// Adds a graph. Returns whether the nodes known so far now have fewer permutations.
    fn add(&mut self, graph: Vec<Vertex>) -> bool {
        let known = self.nodes();
        let before = self.log_order(&[]);
        self.graphs.push(graph);
        // Permutations that move only new nodes do not count.
        let after = self.log_order(&[]) - self.log_order(&known);
        after < before - LOG_ORDER_MARGIN
    }

    /// The group to try next; `None` if it moves nothing.
    pub fn propose(&mut self) -> Option<Symmetry<'a>> {
        while !self.restrictions.contains(&Restriction::Unsettled) {
            let nodes = self.nodes();
            let found = self.automorphisms(&[]);
            let mixes_classes = |found: &Automorphisms| {
                classes::objection(self.model, self.predicates, &nodes, &found.generators)
            };
            if let Some(objection) = found.as_ref().and_then(mixes_classes) {
                self.graphs.push(objection.graph);
                self.restrict(Restriction::Differs(objection.subject));
                continue;
            }
            let has_rules = !self.model.rules.is_empty();
            let as_group = |found| Group::of_automorphisms(&nodes, found, has_rules);
            if let Some(group) = found.as_ref().and_then(as_group) {
                return (!group.is_trivial())
                    .then(|| Symmetry::new(group, self.model, self.predicates));
            }
            self.restrict(Restriction::TooLarge);
            // Pin half of the largest orbit, and try again.
            let orbits = orbit_lists(nodes.len(), &found?.generators);
            let largest = orbits.into_iter().max_by_key(Vec::len)?;
            let half = &largest[largest.len() / 2..];
            self.pinned.extend(half.iter().map(|&point| nodes[point as usize]));
        }
        None
    }

    /// Makes later groups respect the objection that ended a run, if there was one.
    pub fn learn_from(&mut self, symmetry: Symmetry) {
        let Some(objection) = symmetry.objection.into_inner() else { return };
        let restriction =
            if objection.is_refuted { Restriction::Differs } else { Restriction::Unproved };
        if self.add(objection.graph) {
            self.restrict(restriction(objection.subject));
        }
        self.restarts += 1;
        if self.restarts > MAX_RESTARTS + self.model.rules.len() + self.predicates.len() {
            self.restrict(Restriction::Unsettled);
        }
    }
}
