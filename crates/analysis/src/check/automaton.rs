//! The Büchi automaton of an LTL formula, built as far as a model needs it.
//!
//! A state is a set of obligations. Its moves are worked out for one valuation of the predicates at
//! a time, so the alphabet is never enumerated. Acceptance is on moves: each `U` must infinitely often
//! not be put off. See Couvreur, "On-the-Fly Verification of Linear Temporal Logic" (FM 1999).

use indexmap::IndexSet;
use rewnet_model::Formula;
use rustc_hash::FxBuildHasher;

use super::Predicates;

/// A formula with negation only on predicates. Operands are indices of earlier nodes.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    Atom(usize, bool),
    All(Vec<usize>),
    Any(Vec<usize>),
    Next(usize),
    Until(usize, usize),
    Release(usize, usize),
}

/// One way to meet some obligations now: what is then left for the next state, ascending, and a
/// bit for each `U` that is put off.
type Way = (Vec<usize>, u64);

/// A move: the next state, and a bit for each `U` that it puts off.
pub type Move = (u32, u64);

pub struct Automaton {
    nodes: IndexSet<Node, FxBuildHasher>,
    /// The index of the predicate for a final state.
    pub is_final: usize,
    /// The obligations of each state. State 0 is the first.
    states: IndexSet<Vec<usize>, FxBuildHasher>,
}

/// The ways that no other is at least as easy as, in a fixed order.
fn easiest(mut ways: Vec<Way>) -> Vec<Way> {
    ways.sort_unstable();
    ways.dedup();
    let beats =
        |a: &Way, b: &Way| a != b && a.1 & !b.1 == 0 && a.0.iter().all(|node| b.0.contains(node));
    let is_easiest = |way: &&Way| {
        rewnet_limits::poll();
        !ways.iter().any(|other| beats(other, way))
    };
    ways.iter().filter(is_easiest).cloned().collect()
}

fn both(first: Vec<Way>, second: Vec<Way>) -> Vec<Way> {
    let join = |a: &Way, b: &Way| {
        let mut left = [&a.0[..], &b.0[..]].concat();
        left.sort_unstable();
        left.dedup();
        (left, a.1 | b.1)
    };
    easiest(first.iter().flat_map(|a| second.iter().map(move |b| join(a, b))).collect())
}

impl Automaton {
    /// The automaton of the paths that violate a formula, which has at most
    /// [`MAX_LTL_OPERATORS`](rewnet_model::MAX_LTL_OPERATORS).
    pub(super) fn of_violations(formula: &Formula, predicates: &mut Predicates) -> Self {
        let (nodes, states) = Default::default();
        let mut automaton = Self { nodes, is_final: predicates.index(&Formula::Final), states };
        let whole = automaton.lower(formula, false, predicates);
        automaton.state(vec![whole]);
        automaton
    }

    fn add(&mut self, node: Node) -> usize {
        self.nodes.insert_full(node).0
    }

    /// The node that says that the formula has this truth value.
    fn lower(&mut self, formula: &Formula, truth: bool, predicates: &mut Predicates) -> usize {
        match formula {
            Formula::Not(inner) => return self.lower(inner, !truth, predicates),
            _ if formula.is_predicate() => {
                return self.add(Node::Atom(predicates.index(formula), truth));
            }
            _ => {}
        }
        let parts: Vec<_> =
            formula.parts().iter().map(|part| self.lower(part, truth, predicates)).collect();
        let node = match (formula, truth) {
            (Formula::And(_), true) | (Formula::Or(_), false) => Node::All(parts),
            (Formula::And(_) | Formula::Or(_), _) => Node::Any(parts),
            (Formula::Next(_), _) => Node::Next(parts[0]),
            (Formula::Finally(_), true) | (Formula::Globally(_), false) => {
                Node::Until(self.add(Node::All(Vec::new())), parts[0])
            }
            (Formula::Finally(_) | Formula::Globally(_), _) => {
                Node::Release(self.add(Node::Any(Vec::new())), parts[0])
            }
            (Formula::Until(_), true) | (Formula::Release(_), false) => {
                Node::Until(parts[0], parts[1])
            }
            (Formula::Until(_) | Formula::Release(_), _) => Node::Release(parts[0], parts[1]),
            _ => panic!("{formula:?} was given for a formula of LTL"),
        };
        self.add(node)
    }

    /// The indices of the predicates that it needs.
    pub fn atoms(&self) -> Vec<usize> {
        let atom = |node: &Node| if let Node::Atom(index, _) = *node { Some(index) } else { None };
        self.nodes.iter().filter_map(atom).chain([self.is_final]).collect()
    }

    /// Whether a state has no obligations left, so that every path from it is accepted.
    pub fn is_discharged(&self, state: u32) -> bool {
        self.states[state as usize].is_empty()
    }

    fn state(&mut self, obligations: Vec<usize>) -> u32 {
        self.states.insert_full(obligations).0 as u32
    }

    fn all(&self, nodes: &[usize], holds: &dyn Fn(usize) -> bool) -> Vec<Way> {
        nodes.iter().fold(vec![Way::default()], |ways, &node| both(ways, self.ways(node, holds)))
    }

    fn ways(&self, node: usize, holds: &dyn Fn(usize) -> bool) -> Vec<Way> {
        match self.nodes[node] {
            Node::Atom(index, truth) => Vec::from_iter((holds(index) == truth).then(Way::default)),
            Node::All(ref parts) => self.all(parts, holds),
            Node::Any(ref parts) => {
                easiest(parts.iter().flat_map(|&part| self.ways(part, holds)).collect())
            }
            Node::Next(inner) => vec![(vec![inner], 0)],
            Node::Until(a, b) => {
                let earlier = self.nodes[..node]
                    .iter()
                    .filter(|node| matches!(node, Node::Until(..)))
                    .count();
                easiest(
                    [
                        self.ways(b, holds),
                        both(self.ways(a, holds), vec![(vec![node], 1 << earlier)]),
                    ]
                    .concat(),
                )
            }
            Node::Release(a, b) => {
                both(self.ways(b, holds), [self.ways(a, holds), vec![(vec![node], 0)]].concat())
            }
        }
    }

    /// The moves of a state, given which predicates hold. Their order is the same in every run.
    pub fn moves(&mut self, state: u32, holds: &dyn Fn(usize) -> bool) -> Vec<Move> {
        let ways = self.all(&self.states[state as usize], holds);
        ways.into_iter().map(|(left, put_off)| (self.state(left), put_off)).collect()
    }
}
