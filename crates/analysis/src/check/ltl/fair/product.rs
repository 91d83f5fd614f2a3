//! The product of a graph's steps and an automaton, with each of its edges listed.

use std::ops::Range;

use indexmap::IndexSet;
use rewnet_model::Label;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Limit;
use crate::check::bits::Bits;
use crate::check::digraph::{Digraph, NO_STEP, Step};
use crate::check::graph::Graph;
use crate::check::ltl::automaton::{Automaton, Pair};
use crate::check::ltl::cases::Goal;
use crate::check::ltl::formulas::{Atom, Formulas, Id};
use crate::check::ltl::valuations::Valuations;

/// The node of the first state.
pub const FIRST: u32 = 0;
/// So many states of the automaton find their nodes in a list, and the others in a table.
const LISTED_STATES: usize = 8;
const NO_NODE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Edge {
    /// Its target is a node.
    pub step: Step,
    /// An index into [`Product::colours`].
    pub colour: u32,
}

/// All that an edge means to a goal.
#[derive(PartialEq, Eq, Hash)]
pub struct Colour {
    pub marks: Bits,
    /// Each `U` that it puts off, ascending.
    pub put_off: Vec<Id>,
}

/// The nodes that can be reached from the first, numbered as a breadth-first search finds them.
pub struct Product<'a> {
    pub graph: &'a Graph<'a>,
    pub goal: &'a Goal,
    pub automaton: Automaton<'a>,
    pub colours: IndexSet<Colour, FxBuildHasher>,
    pairs: Vec<Pair>,
    /// By node that has been expanded, where its edges end.
    ends: Vec<usize>,
    edges: Vec<Edge>,
    listed_nodes: [Vec<u32>; LISTED_STATES],
    other_nodes: FxHashMap<Pair, u32>,
    alphabet: Alphabet,
    /// By state of the automaton and letter, a range of `branches`.
    ranges: FxHashMap<(u32, Letter), Range<usize>>,
    branches: Vec<Branch>,
}

#[derive(Clone, Copy)]
struct Branch {
    target: u32,
    colour: u32,
}

/// The positions of runs at which the same atoms hold.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Letter {
    state_class: u32,
    step_class: u32,
}

struct Alphabet {
    valuations: Valuations,
    /// By the number of a label, the label and its class.
    labels: Vec<(Label, u32)>,
}

impl Alphabet {
    /// The class of the steps of which no `fired` holds.
    const UNNAMED: u32 = 0;

    fn new(graph: &Graph, formulas: &Formulas, goal: &Goal) -> Self {
        let contents = formulas.contents(&Vec::from_iter(goal.formulas()));
        let atoms: Vec<_> = contents.predicates.iter().map(|&index| graph.atom(index)).collect();
        let mut classes = IndexSet::<Vec<usize>, FxBuildHasher>::from_iter([Vec::new()]);
        let classify = |label| {
            let sets =
                contents.step_sets.iter().copied().filter(|&set| formulas.is_fired(set, label));
            (label, classes.insert_full(sets.collect()).0 as u32)
        };
        Self {
            valuations: Valuations::new(&atoms, graph.states().div_ceil(64)),
            labels: graph.steps().labels().map(classify).collect(),
        }
    }
}

impl<'a> Product<'a> {
    /// The product that has only its first node.
    pub fn new(graph: &'a Graph<'a>, formulas: &'a Formulas, goal: &'a Goal) -> Self {
        let mut product = Self {
            graph,
            goal,
            automaton: Automaton::new(formulas, goal.obligations.clone()),
            colours: IndexSet::default(),
            pairs: Vec::new(),
            ends: Vec::new(),
            edges: Vec::new(),
            listed_nodes: Default::default(),
            other_nodes: FxHashMap::default(),
            alphabet: Alphabet::new(graph, formulas, goal),
            ranges: FxHashMap::default(),
            branches: Vec::new(),
        };
        product.node(Pair { state: graph.first, obligations: 0 });
        product
    }

    pub fn nodes(&self) -> usize {
        self.pairs.len()
    }

    /// Whether every node has its edges.
    pub fn is_expanded(&self) -> bool {
        self.ends.len() == self.pairs.len()
    }

    /// Adds whole levels, as long as it has at most so many nodes.
    pub fn expand(&mut self, most_nodes: usize) -> Result<(), Limit> {
        while !self.is_expanded() && self.nodes() <= most_nodes {
            for node in self.ends.len()..self.nodes() {
                rewnet_limits::poll();
                self.add_edges(self.pairs[node]);
                self.ends.push(self.edges.len());
                if self.nodes() >= NO_NODE as usize {
                    return Err(Limit::graph_too_large());
                }
            }
            self.automaton.check_is_whole()?;
        }
        Ok(())
    }

    fn add_edges(&mut self, pair: Pair) {
        let graph = self.graph;
        let repeat = [Step { target: pair.state, label: NO_STEP }];
        let steps = match graph.steps().edges(pair.state) {
            [] if !graph.is_open(pair.state) => &repeat,
            steps => steps,
        };
        let state_class = self.alphabet.valuations.class(pair.state);
        let (mut last_letter, mut branches) = (None, 0..0);
        for &Step { target: state, label } in steps {
            let known = self.alphabet.labels.get(label as usize).copied();
            let step_class = known.map_or(Alphabet::UNNAMED, |(_, class)| class);
            let letter = Letter { state_class, step_class };
            if last_letter.replace(letter) != Some(letter) {
                branches = self.branch_range(pair, letter, known.map(|(label, _)| label));
            }
            for branch in branches.clone() {
                let Branch { target: obligations, colour } = self.branches[branch];
                let target = self.node(Pair { state, obligations });
                self.edges.push(Edge { step: Step { target, label }, colour });
            }
        }
    }

    /// Where the branches of a pair are before a step. The automaton is asked once for each letter.
    fn branch_range(&mut self, pair: Pair, letter: Letter, label: Option<Label>) -> Range<usize> {
        let range = self.ranges.entry((pair.obligations, letter)).or_insert_with(|| {
            let formulas = self.automaton.formulas;
            let atoms = |atom| match atom {
                Atom::Predicate(index) => self.graph.atom(index).has(pair.state),
                Atom::Fired(set) => label.is_some_and(|label| formulas.is_fired(set, label)),
            };
            let (start, marks) = (self.branches.len(), self.goal.marks.at(formulas, &atoms));
            for branch in self.automaton.branches(pair.obligations, &atoms) {
                let colour = Colour { marks: marks.clone(), put_off: branch.put_off };
                let colour = self.colours.insert_full(colour).0 as u32;
                self.branches.push(Branch { target: branch.target, colour });
            }
            start..self.branches.len()
        });
        range.clone()
    }

    #[inline]
    fn node(&mut self, pair: Pair) -> u32 {
        let node = match self.listed_nodes.get_mut(pair.obligations as usize) {
            Some(nodes) => {
                nodes.resize(self.graph.states(), NO_NODE);
                &mut nodes[pair.state as usize]
            }
            None => self.other_nodes.entry(pair).or_insert(NO_NODE),
        };
        if *node == NO_NODE {
            *node = self.pairs.len() as u32;
            self.pairs.push(pair);
        }
        *node
    }

    #[inline]
    pub fn colour(&self, edge: Edge) -> &Colour {
        &self.colours[edge.colour as usize]
    }

    /// Whether the state of a node has a step with this label.
    pub fn is_possible(&self, node: u32, label: u32) -> bool {
        self.graph.steps().edges(self.state(node)).iter().any(|step| step.label == label)
    }

    /// Whether the automaton accepts every way on from a node.
    pub fn is_discharged(&self, node: u32) -> bool {
        self.automaton.is_discharged(self.pairs[node as usize].obligations)
    }

    /// Whether some path may go on beyond its nodes.
    pub fn is_open(&self) -> bool {
        !self.is_expanded() || self.pairs.iter().any(|pair| self.graph.is_open(pair.state))
    }
}

impl Digraph for Product<'_> {
    type Edge = Edge;

    #[inline]
    fn edges(&self, node: u32) -> &[Edge] {
        let Some(&end) = self.ends.get(node as usize) else { return &[] };
        let start = node.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.edges[start..end]
    }

    #[inline]
    fn step(edge: Edge) -> Step {
        edge.step
    }

    #[inline]
    fn state(&self, node: u32) -> u32 {
        self.pairs[node as usize].state
    }
}
