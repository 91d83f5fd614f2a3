//! States up to renaming: one for each orbit of a group of permutations of places and transitions.
//!
//! The [`Finder`] proposes the automorphisms of the first state. Before the steps from a net are
//! counted, [`Symmetry::prove`] shows that the group maps them onto the steps from that net's
//! images. If it cannot, it raises an *objection*: a graph that the next group must keep too. The
//! run then starts again, with a group that is smaller, or that extends to nodes that rules create.
//!
//! The [`Reducer`] turns a net's moves into moves that lead to *representatives*: the states that
//! stand for their orbits. Nothing here knows how states are stored. See
//! `docs/internals/symmetry.md`.
//!
//! This crate is internal to rewnet: only the `rewnet` crate has a stable interface.

mod behaviour;
mod classes;
mod comparison;
mod finder;
mod ground;
mod group;
mod mentions;
mod numbering;
mod objection;
mod orbits;
pub mod permutations;
mod proof;
mod reals;
mod reduce;
mod redundancy;
mod runs;
mod stored;
mod subject;
mod term_graph;

pub use finder::{Finder, Restriction};
pub use ground::{TextProof, prove_by_instances, proves_predicate};
pub use group::Group;
pub use numbering::rules_that_pick_by_number;
pub use orbits::{LeastNet, NetSymmetries, Orbits};
pub use proof::{Proofs, Symmetry};
pub use reduce::{Reduced, Reducer};
pub use subject::Subject;
