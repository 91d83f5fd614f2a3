//! The edges of a search in one direction, and the states where predicates hold.
//!
//! `docs/internals/graphs.md` explains how they are built and used.

mod edges;
mod horizon;
mod nearest;
mod spool;
mod steps;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use rayon::prelude::*;
use rewnet_encode::{RankedFault, keep_least};
use rewnet_engine::{Batch, positions};
use rewnet_model::{Fault, Interpreter, State, Tran};
use rustc_hash::FxHashMap;

use super::bits::{Bits, SharedBits};
use super::looks::Look;
use crate::Job;
use crate::limit::Abort;
use crate::numbered::{Buffers, Link, Numbered};
use crate::walk::Walk;
pub use edges::{Edges, Neighbours};
use horizon::Horizon;
use nearest::Nearest;
use spool::{Spool, Stage};
use steps::FoundSteps;
pub use steps::Steps;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub const ALL: [Self; 2] = [Self::Backward, Self::Forward];
}

/// What some claims need of a graph.
#[derive(Default)]
pub struct Needs {
    /// The indices of some of the walk's predicates.
    pub atoms: BTreeSet<usize>,
    /// See [`Graph::edges`].
    pub edges: bool,
    /// See [`Graph::steps`].
    pub steps: bool,
}

pub struct Graph<'a> {
    pub job: Job<'a>,
    numbered: Numbered<'a>,
    /// The number of the first state.
    pub first: u32,
    atoms: FxHashMap<usize, Bits>,
    /// See [`Graph::open`].
    open: Option<Bits>,
    /// Whether the search has ended, so that no larger graph will follow.
    pub is_last: bool,
    edges: Option<Edges>,
    steps: Option<Steps>,
}

/// What one thread has while a graph is built.
#[derive(Default)]
struct Builder {
    buffers: Buffers,
    /// Room for [`Horizon::within`].
    within: Vec<u64>,
    stage: Stage,
    steps: FoundSteps,
    /// The least fault in a predicate.
    fault: Option<RankedFault>,
}

impl<'a> Graph<'a> {
    /// The graph of the levels of a walk that a look takes, if there are any.
    pub fn build(
        walk: &'a Walk,
        look: Look,
        direction: Direction,
        needs: &Needs,
    ) -> Result<Option<Self>, Abort> {
        let numbered = Numbered::new(walk)?;
        let states = numbered.states();
        let atoms = &Vec::from_iter(needs.atoms.iter().copied());
        let first = numbered.number(walk.job.first).expect("the first state was visited");
        let (nearest, horizon) = match look {
            Look::AtAll | Look::Last => {
                (None, (!walk.is_complete).then(|| Horizon::of_walk(walk, &numbered)))
            }
            Look::AtNearest(most) => {
                let (nearest, beyond) = Nearest::find(walk, &numbered, most);
                (Some(nearest), Some(Horizon::new(beyond)))
            }
        };
        if horizon.as_ref().is_some_and(|horizon| horizon.is_beyond(first)) {
            return Ok(None);
        }
        let empty_set = |&atom| {
            rewnet_limits::poll();
            (atom, SharedBits::none(states))
        };
        let sets: FxHashMap<_, _> = atoms.iter().map(empty_set).collect();
        let spool = needs.edges.then(|| Spool::new(states, walk.totals.edges));

        let add_batch = |builder: &mut Builder, batch: &Batch| {
            let Builder { buffers, within, stage, steps, fault } = builder;
            let batch = &match (&horizon, look) {
                (Some(horizon), Look::AtAll | Look::Last) => {
                    horizon.within(&numbered, batch, buffers, within)
                }
                _ => *batch,
            };
            if batch.position_limit() == 0 {
                return;
            }
            numbered.links(batch, buffers);
            if let Some(horizon) = &horizon {
                horizon.cut(buffers);
            }
            if let Some(spool) = &spool {
                for &Link { source, target, len, .. } in &buffers.links {
                    match direction {
                        Direction::Forward => spool.add(stage, source, target, len),
                        Direction::Backward => spool.add(stage, target, source, len),
                    }
                }
            }
            if needs.steps {
                steps.add(batch.region, &buffers.links);
            }
            let probed =
                numbered.space.probe(batch, atoms, &mut buffers.scratch, |atom, selected| {
                    sets[&atom]
                        .extend(positions(selected).map(|position| buffers.numbers[position]));
                });
            keep_least(fault, probed.err());
        };
        let finish = |Builder { stage, steps, fault, .. }| {
            if let Some(spool) = &spool {
                spool.flush(stage);
            }
            (steps, fault)
        };
        let builders = match nearest {
            Some(nearest) => nearest.fold(add_batch),
            None => walk.search.fold_visited_rows(add_batch),
        };
        let (steps, faults): (Vec<_>, Vec<_>) = builders.into_par_iter().map(finish).unzip();
        if let Some(fault) = faults.into_iter().flatten().min() {
            return Err(Fault::from(fault).into());
        }
        Ok(Some(Self {
            job: walk.job,
            first,
            open: horizon.map(Horizon::into_open),
            is_last: matches!(look, Look::Last),
            atoms: sets.into_iter().map(|(atom, set)| (atom, set.into_bits())).collect(),
            edges: spool.map(Edges::new).transpose()?,
            steps: needs.steps.then(|| Steps::new(numbered.space, states, steps)),
            numbered,
        }))
    }

    /// If the graph is only part of the state space: its states that have a successor outside it.
    pub fn open(&self) -> Option<&Bits> {
        self.open.as_ref()
    }

    #[inline]
    pub fn is_open(&self, state: u32) -> bool {
        self.open.as_ref().is_some_and(|open| open.has(state))
    }

    pub fn states(&self) -> usize {
        self.numbered.states()
    }

    /// The states that satisfy one of the predicates that it was built with.
    pub fn atom(&self, index: usize) -> &Bits {
        &self.atoms[&index]
    }

    /// What leads from a state to its successors or, in a backward graph, to its predecessors.
    #[inline]
    pub fn edges(&self) -> &Edges {
        self.edges.as_ref().expect("the claim asked for edges")
    }

    /// The edges to successors, with their labels.
    #[inline]
    pub fn steps(&self) -> &Steps {
        self.steps.as_ref().expect("the claim asked for steps")
    }

    /// The transitions of the nets of its states. It must have [`Self::steps`].
    pub fn transitions(&self) -> BTreeSet<Tran> {
        self.steps().transitions(self.numbered.space)
    }

    /// The number of a state, if it was visited.
    pub fn number(&self, state: &State) -> Option<u32> {
        self.numbered.number(state)
    }

    /// The visited successors of a state, with their numbers, in the interpreter's order.
    pub fn successors(&self, state: &State) -> Result<Vec<(State, u32)>, Fault> {
        let steps = Interpreter::new(self.job.model).steps(state)?;
        let numbered = |next: State| self.numbered.number(&next).map(|number| (next, number));
        Ok(steps.into_iter().flat_map(|step| step.result).filter_map(numbered).collect())
    }
}
