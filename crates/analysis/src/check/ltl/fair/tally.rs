//! What some nodes and edges of a product have between them, and what a fair cycle on them lacks.

use rewnet_model::{Fairness, Label};

use super::product::{Edge, Product};
use crate::check::bits::Bits;
use crate::check::digraph::Digraph;
use crate::check::ltl::formulas::Id;

/// What fairness asks for a step. The later asks for more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strength {
    Weak,
    Strong,
}

impl Strength {
    pub fn of(fairness: &[Fairness], label: Label) -> Option<Self> {
        let naming = fairness.iter().filter(|fairness| fairness.steps.contains(label));
        naming.map(|fairness| if fairness.is_strong { Self::Strong } else { Self::Weak }).max()
    }
}

#[derive(Clone, Copy, Default)]
struct LabelTally {
    /// The nodes at which it is possible.
    possible_at: u64,
    /// The last of those, counted from one. A rule may have several steps at one node.
    last_node: u64,
    is_taken: bool,
}

/// Clearing it takes time only for what was added, so one tally serves many small components.
pub struct Tally<'a> {
    product: &'a Product<'a>,
    /// By the number of a label.
    strengths: &'a [Option<Strength>],
    labels: Vec<LabelTally>,
    /// The fair labels that are possible at some node.
    possible: Vec<u32>,
    nodes: u64,
    /// The colours of the edges, as a list and as a set.
    colours: Vec<u32>,
    has_colour: Vec<bool>,
    /// The marks of any edge.
    pub marks: Bits,
    /// What every edge puts off; `None` if there is no edge.
    pub put_off: Option<Vec<Id>>,
}

impl<'a> Tally<'a> {
    /// `strengths` is empty if no step is fair.
    pub fn new(product: &'a Product<'a>, strengths: &'a [Option<Strength>]) -> Self {
        Self {
            product,
            strengths,
            labels: vec![LabelTally::default(); strengths.len()],
            possible: Vec::new(),
            nodes: 0,
            colours: Vec::new(),
            has_colour: vec![false; product.colours.len()],
            marks: product.goal.marks.none(),
            put_off: None,
        }
    }

    pub fn clear(&mut self) {
        for label in self.possible.drain(..) {
            self.labels[label as usize] = LabelTally::default();
        }
        for colour in self.colours.drain(..) {
            self.has_colour[colour as usize] = false;
        }
        self.marks.words_mut().fill(0);
        (self.nodes, self.put_off) = (0, None);
    }

    fn strength(&self, label: u32) -> Option<Strength> {
        self.strengths.get(label as usize).copied().flatten()
    }

    /// What is possible at a node is what its state can do, whatever the automaton allows.
    pub fn add_node(&mut self, node: u32) {
        self.nodes += 1;
        if self.strengths.is_empty() {
            return;
        }
        for step in self.product.graph.steps().edges(self.product.state(node)) {
            if self.strength(step.label).is_none() {
                continue;
            }
            let tally = &mut self.labels[step.label as usize];
            if tally.possible_at == 0 {
                self.possible.push(step.label);
            }
            if std::mem::replace(&mut tally.last_node, self.nodes) != self.nodes {
                tally.possible_at += 1;
            }
        }
    }

    /// Adds an edge from a node that it has.
    #[inline]
    pub fn add_edge(&mut self, edge: Edge) {
        if self.strength(edge.step.label).is_some() {
            self.labels[edge.step.label as usize].is_taken = true;
        }
        if std::mem::replace(&mut self.has_colour[edge.colour as usize], true) {
            return;
        }
        self.colours.push(edge.colour);
        let colour = self.product.colour(edge);
        self.marks.unite(&colour.marks);
        match &mut self.put_off {
            Some(put_off) => put_off.retain(|until| colour.put_off.binary_search(until).is_ok()),
            None => self.put_off = Some(colour.put_off.clone()),
        }
    }

    /// The fairness to a label that a cycle through all these nodes and edges would break.
    #[inline]
    pub fn broken(&self, label: u32) -> Option<Strength> {
        self.strength(label).filter(|&strength| {
            let LabelTally { possible_at, is_taken, .. } = self.labels[label as usize];
            let is_owed = match strength {
                Strength::Weak => possible_at == self.nodes,
                Strength::Strong => possible_at > 0,
            };
            is_owed && !is_taken
        })
    }

    /// Each label to which such a cycle would be unfair.
    pub fn starved(&self) -> impl Iterator<Item = (u32, Strength)> {
        self.possible.iter().filter_map(|&label| Some((label, self.broken(label)?)))
    }
}
