//! The Büchi automaton of an LTL formula, built as far as a model needs it.
//!
//! A state is a set of obligations. Its branches are worked out for one valuation of the atoms at a
//! time, so the alphabet is never enumerated. Acceptance is on branches: each `U` must infinitely often
//! not be put off. See Couvreur, "On-the-Fly Verification of Linear Temporal Logic" (FM 1999).

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::formulas::{Atom, Formulas, Id, Subformula};
use crate::Limit;

/// The most ways to meet a state's obligations that are compared with each other.
const MOST_WAYS: usize = 1 << 12;

/// One way to meet some obligations now.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Way {
    /// The obligations that are then left for the next state, ascending.
    left: Vec<Id>,
    /// Each `U` that is put off, ascending.
    put_off: Vec<Id>,
}

impl Way {
    fn leaving(obligation: Id) -> Self {
        Self { left: vec![obligation], put_off: Vec::new() }
    }

    /// The way that takes all of these.
    fn joining<'a>(ways: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut joined = Self::default();
        for way in ways {
            joined.left.extend(&way.left);
            joined.put_off.extend(&way.put_off);
        }
        for list in [&mut joined.left, &mut joined.put_off] {
            list.sort_unstable();
            list.dedup();
        }
        joined
    }

    /// Whether it asks for less than another way, and for nothing else.
    fn is_easier_than(&self, other: &Self) -> bool {
        let is_subset = |few: &[Id], many: &[Id]| {
            let mut many = many.iter();
            few.iter().all(|wanted| many.find(|&id| id >= wanted) == Some(wanted))
        };
        self.left.len() + self.put_off.len() < other.left.len() + other.put_off.len()
            && is_subset(&self.put_off, &other.put_off)
            && is_subset(&self.left, &other.left)
    }
}

/// The ways that no other is easier than, in a fixed order.
fn easiest(mut ways: Vec<Way>) -> Vec<Way> {
    if ways.len() <= 1 {
        return ways;
    }
    ways.sort_unstable();
    ways.dedup();
    let is_easiest = |way: &&Way| {
        rewnet_limits::poll();
        !ways.iter().any(|other| other.is_easier_than(way))
    };
    ways.iter().filter(is_easiest).cloned().collect()
}

/// `None` if there are too many.
fn both(first: &[Way], second: &[Way]) -> Option<Vec<Way>> {
    let joined = first.iter().flat_map(|a| second.iter().map(move |b| Way::joining([a, b])));
    (first.len() * second.len() <= MOST_WAYS).then(|| easiest(joined.collect()))
}

/// A position of a run, at which obligations are to be met.
struct Position<'a> {
    formulas: &'a Formulas,
    atoms: &'a dyn Fn(Atom) -> bool,
}

impl Position<'_> {
    /// The ways to meet several obligations; `None` if there are too many.
    fn all(&self, obligations: &[Id]) -> Option<Vec<Way>> {
        let (mut forced, mut choices) = (Vec::new(), Vec::new());
        for &obligation in obligations {
            match self.ways(obligation)? {
                ways if ways.is_empty() => return Some(ways),
                ways if ways.len() == 1 => forced.extend(ways),
                ways => choices.push(ways),
            }
        }
        choices.iter().try_fold(vec![Way::joining(&forced)], |ways, choice| both(&ways, choice))
    }

    fn ways(&self, obligation: Id) -> Option<Vec<Way>> {
        let Self { formulas, atoms } = *self;
        if formulas.is_proposition(obligation) {
            return Some(Vec::from_iter(formulas.holds(obligation, atoms).then(Way::default)));
        }
        match formulas[obligation] {
            Subformula::Literal(..) => unreachable!("a literal is a proposition"),
            Subformula::All(ref parts) => self.all(parts),
            Subformula::Any(ref parts) => {
                let ways: Option<Vec<_>> = parts.iter().map(|&part| self.ways(part)).collect();
                Some(easiest(ways?.concat()))
            }
            Subformula::Next(inner) => Some(vec![Way::leaving(inner)]),
            Subformula::Until(left, right) => {
                let later = Way { put_off: vec![obligation], ..Way::leaving(obligation) };
                Some(easiest([self.ways(right)?, both(&self.ways(left)?, &[later])?].concat()))
            }
            Subformula::Release(left, right) => {
                let mut released = self.ways(left)?;
                released.push(Way::leaving(obligation));
                both(&self.ways(right)?, &released)
            }
        }
    }
}

/// A node of the product of a graph and an automaton.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Pair {
    /// A state of the graph.
    pub state: u32,
    /// A state of the automaton.
    pub obligations: u32,
}

/// A step of the automaton.
pub struct Branch {
    pub target: u32,
    /// Each `U` that it puts off, ascending.
    pub put_off: Vec<Id>,
}

pub struct Automaton<'f> {
    pub formulas: &'f Formulas,
    /// The obligations of each state. State 0 is the first.
    states: IndexSet<Vec<Id>, FxBuildHasher>,
    /// Whether some state had too many branches. From then on no state gets any.
    has_given_up: bool,
}

impl<'f> Automaton<'f> {
    /// The automaton of the paths that satisfy all these formulas, which ascend.
    pub fn new(formulas: &'f Formulas, obligations: Vec<Id>) -> Self {
        Self { formulas, states: IndexSet::from_iter([obligations]), has_given_up: false }
    }

    /// How many states it has so far.
    pub fn states(&self) -> usize {
        self.states.len()
    }

    /// Whether a state has no obligations left, so that every path from it is accepted.
    pub fn is_discharged(&self, state: u32) -> bool {
        self.states[state as usize].is_empty()
    }

    /// Fails if it has left out branches. The paths that it accepts are still right.
    pub fn check_is_whole(&self) -> Result<(), Limit> {
        if !self.has_given_up {
            return Ok(());
        }
        Err(Limit::Evaluation(format!(
            "a formula of LTL can be violated in over {MOST_WAYS} ways at one state; check it for fewer indices, or in parts"
        )))
    }

    fn state(&mut self, mut obligations: Vec<Id>) -> u32 {
        // `a R b` asks for `b` anyway. So `G F a` needs one state, however many such there are.
        let asked_for = |&id: &Id| match self.formulas[id] {
            Subformula::Release(_, right) => Some(right),
            _ => None,
        };
        let mut implied: Vec<_> = obligations.iter().filter_map(asked_for).collect();
        implied.sort_unstable();
        obligations.retain(|id| implied.binary_search(id).is_err());
        self.states.insert_full(obligations).0 as u32
    }

    /// The branches of a state, given which atoms hold. Their order is the same in every run.
    pub fn branches(&mut self, state: u32, atoms: &dyn Fn(Atom) -> bool) -> Vec<Branch> {
        if self.has_given_up {
            return Vec::new();
        }
        let ways = Position { formulas: self.formulas, atoms }.all(&self.states[state as usize]);
        self.has_given_up = ways.is_none();
        let branch = |Way { left, put_off }| Branch { target: self.state(left), put_off };
        ways.into_iter().flatten().map(branch).collect()
    }
}
