//! The plainest breadth-first search: what the engine's answers are tested against.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Fault, Interpreter, Model, State};

/// The states within some distance of the first, and the counts over them.
#[derive(Debug, Default)]
pub struct Reference {
    /// Each state with its distance from the first.
    pub states: BTreeMap<State, u64>,
    /// The well-defined steps from those states.
    pub edges: u64,
    /// The states with no well-defined step.
    pub finals: u64,
    /// The states where no transition is enabled.
    pub dead: u64,
    /// The pairs of a state and a rule that gives an ill-defined result there.
    pub skipped: u64,
    /// The distance of the nearest state with an ill-defined step.
    pub first_ill_defined: Option<u64>,
    /// Whether every successor is among the states.
    pub complete: bool,
}

impl Reference {
    /// Explores from `first` up to `max_depth`, skipping ill-defined steps. It also stops after
    /// the first level that brings the states to `enough`.
    pub fn explore(
        model: &Model,
        first: State,
        max_depth: u64,
        enough: usize,
    ) -> Result<Self, Fault> {
        let interpreter = Interpreter::new(model);
        let mut found = Self::default();
        let mut level = BTreeSet::from([first]);
        for depth in 0..=max_depth {
            found.states.extend(level.iter().map(|state| (state.clone(), depth)));
            for state in std::mem::take(&mut level) {
                let edges_before = found.edges;
                for step in interpreter.steps(&state)? {
                    let Ok(next) = step.result else {
                        found.skipped += 1;
                        found.first_ill_defined.get_or_insert(depth);
                        continue;
                    };
                    found.edges += 1;
                    if !found.states.contains_key(&next) {
                        level.insert(next);
                    }
                }
                found.finals += u64::from(found.edges == edges_before);
                found.dead += u64::from(state.is_dead());
            }
            if level.is_empty() || found.states.len() >= enough {
                break;
            }
        }
        found.complete = level.is_empty();
        Ok(found)
    }

    /// The greatest distance of a state.
    pub fn depth(&self) -> u64 {
        self.states.values().copied().max().unwrap_or(0)
    }

    /// The number of distinct nets.
    pub fn nets(&self) -> u64 {
        BTreeSet::from_iter(self.states.keys().map(|state| state.net.without_positions())).len()
            as u64
    }
}
