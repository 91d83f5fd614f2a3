//! The rates that belong to names.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::{Expr, Node, NodeSet, Stem, Tran, Value};

/// The rate of some transitions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TransitionRate {
    /// Which they are.
    pub transitions: NodeSet,
    /// A real term over [`NET`](crate::NET), [`MARKING`](crate::MARKING),
    /// [`TRANSITION`](crate::TRANSITION) and its indices.
    pub term: Expr,
}

/// The rates that belong to names. A rule that states its own has it in
/// [`Rule::rate`](crate::Rule::rate). No step has two.
#[derive(Clone, Debug, Default)]
pub struct Rates {
    of_transitions: Vec<TransitionRate>,
    /// The index of each rate that is for one transition. A net may have such a rate for each.
    by_name: FxHashMap<Tran, usize>,
    /// By stem, the indices of the rates that are for a family.
    of_families: FxHashMap<Stem, Vec<usize>>,
    /// By the number in a [`Label::Rule`](crate::Label::Rule), a real term over [`NET`](crate::NET)
    /// and [`MARKING`](crate::MARKING).
    pub of_labels: BTreeMap<usize, Expr>,
}

impl Rates {
    /// The rates of transitions, in the order in which they were added.
    pub fn of_transitions(&self) -> &[TransitionRate] {
        &self.of_transitions
    }

    /// Adds a rate. If one of its transitions has a rate already, this gives the index of that.
    pub fn add(&mut self, rate: TransitionRate) -> Result<(), usize> {
        let (set, new) = (&rate.transitions, self.of_transitions.len());
        if let Some(Node::Tran(tran)) = set.only_member() {
            self.index_of(tran).map_or(Ok(()), Err)?;
            self.by_name.insert(tran, new);
        } else {
            let overlaps = |earlier: &TransitionRate| earlier.transitions.overlaps(set);
            self.of_transitions.iter().position(overlaps).map_or(Ok(()), Err)?;
            self.of_families.entry(set.stem).or_default().push(new);
        }
        self.of_transitions.push(rate);
        Ok(())
    }

    /// The index of the rate that a transition has.
    pub fn index_of(&self, tran: Tran) -> Option<usize> {
        let node = Node::Tran(tran);
        let has_it = |&&index: &&usize| self.of_transitions[index].transitions.contains(node);
        let in_family = || self.of_families.get(&tran.0.stem())?.iter().find(has_it);
        self.by_name.get(&tran).or_else(in_family).copied()
    }

    /// The term for the rate of a transition, and the values of its variables from
    /// [`TRANSITION`](crate::TRANSITION) on.
    pub fn of_transition(&self, tran: Tran) -> Option<(&Expr, impl Iterator<Item = Value>)> {
        let indices = tran.0.indices().map(|index| Value::Int(index.into()));
        let term = &self.of_transitions[self.index_of(tran)?].term;
        Some((term, [Value::Tran(tran)].into_iter().chain(indices)))
    }
}
