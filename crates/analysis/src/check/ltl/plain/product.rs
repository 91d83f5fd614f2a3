//! The product of a forward graph and an automaton. Its edges are worked out on demand.
//!
//! A set of pairs is one set of the graph's states after another, one for each state of the automaton.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::check::bits::{Bits, Word};
use crate::check::fixpoints::Sweep;
use crate::check::graph::{Graph, Neighbours};
use crate::check::ltl::automaton::{Automaton, Pair};
use crate::check::ltl::formulas::{Atom, Formulas, Id};
use crate::check::ltl::valuations::Valuations;
use crate::check::spread::Relation;

/// An edge of the product.
#[derive(Clone, Copy)]
pub struct Edge {
    pub target: Pair,
    /// A bit for each `U` that it puts off.
    pub put_off: u64,
}

/// A step of the automaton.
#[derive(Clone, Copy)]
struct Branch {
    target: u32,
    /// A bit for each `U` that it puts off.
    put_off: u64,
}

/// The edges of a pair that are still to be followed.
pub struct Outgoing<'a> {
    successors: Neighbours<'a>,
    /// The present successor, and its branches that are left of `branches`.
    successor: u32,
    next_branch: u32,
    branches: Range<u32>,
}

pub struct Product<'a> {
    pub graph: &'a Graph<'a>,
    pub automaton: Automaton<'a>,
    /// By bit, the `U` that it stands for.
    untils: Vec<Id>,
    /// The final states of the graph. Each is its own successor.
    pub finals: &'a Bits,
    /// The words in a set of the graph's states.
    words: usize,
    valuations: Valuations,
    /// By state of the automaton and class of the graph's states, a range of `branches`. It has
    /// only those of pairs that can be reached.
    ranges: FxHashMap<(u32, u32), Range<u32>>,
    branches: Vec<Branch>,
}

impl<'a> Product<'a> {
    pub fn new(graph: &'a Graph, formulas: &'a Formulas, formula: Id) -> Self {
        let contents = formulas.contents(&[formula]);
        let atoms = contents.predicates.into_iter().chain([formulas.is_final]);
        let atoms: Vec<_> = atoms.map(|atom| graph.atom(atom)).collect();
        let words = graph.states().div_ceil(64);
        Self {
            graph,
            finals: graph.atom(formulas.is_final),
            automaton: Automaton::new(formulas, vec![formula]),
            untils: contents.untils,
            words,
            valuations: Valuations::new(&atoms, words),
            ranges: FxHashMap::default(),
            branches: Vec::new(),
        }
    }

    pub fn first(&self) -> Pair {
        Pair { state: self.graph.first, obligations: 0 }
    }

    /// The pairs of some states with one state of the automaton.
    #[inline]
    fn join(&self, states: Word, obligations: u32) -> Word {
        Word { index: obligations as usize * self.words + states.index, ..states }
    }

    /// The reverse of [`Self::join`].
    #[inline]
    fn separate(&self, pairs: Word) -> (Word, u32) {
        (Word { index: pairs.index % self.words, ..pairs }, (pairs.index / self.words) as u32)
    }

    #[inline]
    pub fn contains(&self, set: &Bits, pair: Pair) -> bool {
        let Word { index, bits } = self.join(Word::of_state(pair.state), pair.obligations);
        set.words()[index] & bits != 0
    }

    /// The pairs that a word of a set has.
    pub fn pairs(&self, word: Word) -> impl Iterator<Item = Pair> + use<> {
        let (states, obligations) = self.separate(word);
        states.states().map(move |state| Pair { state, obligations })
    }

    /// Where the branches of a pair are. The automaton is asked once for each class.
    fn branch_range(&mut self, Pair { state, obligations }: Pair) -> Range<u32> {
        let range = self.ranges.entry((obligations, self.valuations.class(state)));
        let range = range.or_insert_with(|| {
            let start = self.branches.len() as u32;
            let holds = |atom| match atom {
                Atom::Predicate(index) => self.graph.atom(index).has(state),
                Atom::Fired(_) => unreachable!("these edges have no labels"),
            };
            for branch in self.automaton.branches(obligations, &holds) {
                let bit = |until| 1 << self.untils.partition_point(|earlier| earlier < until);
                let put_off = branch.put_off.iter().map(bit).sum();
                self.branches.push(Branch { target: branch.target, put_off });
            }
            start..self.branches.len() as u32
        });
        range.clone()
    }

    /// `None` if the automaton has not been asked yet.
    #[inline]
    fn known_branches(&self, obligations: u32, class: u32) -> Option<&[Branch]> {
        let range = self.ranges.get(&(obligations, class))?;
        Some(&self.branches[range.start as usize..range.end as usize])
    }

    pub fn outgoing(&mut self, pair: Pair) -> Outgoing<'a> {
        let branches = self.branch_range(pair);
        self.outgoing_by(pair, branches)
    }

    /// The edges of a pair that [`Self::reachable`] has found.
    pub fn known_edges(&self, pair: Pair) -> impl Iterator<Item = Edge> {
        let branches = &self.ranges[&(pair.obligations, self.valuations.class(pair.state))];
        let mut outgoing = self.outgoing_by(pair, branches.clone());
        std::iter::from_fn(move || self.next_edge(&mut outgoing))
    }

    #[inline]
    fn outgoing_by(&self, pair: Pair, branches: Range<u32>) -> Outgoing<'a> {
        Outgoing {
            successors: self.graph.edges().neighbours(pair.state),
            successor: pair.state,
            next_branch: if self.finals.has(pair.state) { branches.start } else { branches.end },
            branches,
        }
    }

    #[inline]
    pub fn next_edge(&self, edges: &mut Outgoing) -> Option<Edge> {
        if edges.next_branch == edges.branches.end {
            edges.successor = edges.successors.next().filter(|_| !edges.branches.is_empty())?;
            edges.next_branch = edges.branches.start;
        }
        let Branch { target, put_off } = self.branches[edges.next_branch as usize];
        edges.next_branch += 1;
        Some(Edge { target: Pair { state: edges.successor, obligations: target }, put_off })
    }

    /// The edges that put off none of these `U`s. They may be followed from reachable pairs, once
    /// [`Self::reachable`] has found those.
    pub fn edges_meeting(&self, untils: u64) -> ProductEdges<'_, 'a> {
        ProductEdges { product: self, untils, unknown: Mutex::default() }
    }

    /// The pairs that can be reached from the first.
    pub fn reachable(&mut self) -> Bits {
        let first = Word::of_state(self.graph.first);
        let mut unreached = Bits::none(64 * self.words).complement();
        unreached.words_mut()[first.index] &= !first.bits;
        let mut sweep = Sweep::new(&unreached);
        let mut frontier = vec![first];
        while !frontier.is_empty() {
            sweep.grow(self.automaton.states() * self.words);
            let edges = self.edges_meeting(0);
            frontier = sweep.advance(&edges, &frontier);
            // The automaton grows on one thread. The pairs that had to wait for it are tried again.
            for waiting in edges.unknown.into_inner().unwrap_or_else(PoisonError::into_inner) {
                if let Some(pair) = self.pairs(waiting).next() {
                    self.branch_range(pair);
                }
                frontier.push(waiting);
            }
        }
        sweep.unreached(64 * self.automaton.states() * self.words).complement()
    }

    /// A bit for each `U` that some reachable pair can put off.
    pub fn untils_put_off(&self) -> u64 {
        self.branches.iter().fold(0, |untils, branch| untils | branch.put_off)
    }

    fn discharges(&self, branches: &[Branch]) -> bool {
        branches.iter().any(|branch| self.automaton.is_discharged(branch.target))
    }

    /// Whether every way on from a reachable pair violates the formula.
    pub fn is_doomed(&self, pair: Pair) -> bool {
        let branches = self.known_branches(pair.obligations, self.valuations.class(pair.state));
        branches.is_some_and(|branches| self.discharges(branches))
    }

    pub fn has_doomed_pair(&self) -> bool {
        self.discharges(&self.branches)
    }

    /// Whether the automaton can go on from one of the reachable pairs with one of these states.
    pub fn goes_on_from(&self, reachable: &Bits, states: &Bits) -> bool {
        reachable.occupied().any(|pairs| {
            let (word, obligations) = self.separate(pairs);
            let word = Word { bits: word.bits & states.words()[word.index], ..word };
            self.valuations.split(word).any(|(class, _)| {
                self.known_branches(obligations, class).is_some_and(|branches| !branches.is_empty())
            })
        })
    }
}

/// See [`Product::edges_meeting`].
pub struct ProductEdges<'p, 'a> {
    product: &'p Product<'a>,
    untils: u64,
    /// The pairs that were not followed, since their branches are not known. Each word is of one class.
    unknown: Mutex<Vec<Word>>,
}

impl Relation for ProductEdges<'_, '_> {
    #[inline]
    fn follow(&self, from: Word, mut visit: impl FnMut(Word)) {
        let product = self.product;
        let (states, obligations) = product.separate(from);
        for (class, states) in product.valuations.split(states) {
            let Some(branches) = product.known_branches(obligations, class) else {
                let mut unknown = self.unknown.lock().unwrap_or_else(PoisonError::into_inner);
                unknown.push(product.join(states, obligations));
                continue;
            };
            // Whether a state is final is one of the predicates, so all of a class agree.
            let are_final = states.bits & product.finals.words()[states.index] != 0;
            for branch in branches.iter().filter(|branch| branch.put_off & self.untils == 0) {
                let mut visit = |successors| visit(product.join(successors, branch.target));
                if are_final {
                    visit(states);
                } else {
                    product.graph.edges().follow(states, visit);
                }
            }
        }
    }
}
