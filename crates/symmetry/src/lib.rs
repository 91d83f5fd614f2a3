//! States up to renaming: one for each orbit of a group of permutations of places and transitions.
//!
//! The [`Finder`] proposes the automorphisms of the first state. Before the steps from a net count,
//! [`Symmetry::prove`] shows that the group carries them onto the steps from that net's images. If it
//! cannot, what it saw becomes part of the graph whose automorphisms are taken, and the run starts
//! again. The group then shrinks, or extends to the nodes that rules create.
//!
//! The [`Reducer`] is a pass from moves to moves, which lead to the states that stand for their
//! orbits. Nothing here knows how states are stored.
//!
//! This crate is internal to rewnet: only the `rewnet` crate has a stable interface.

mod behaviour;
mod finder;
mod group;
mod mentions;
mod orbits;
pub mod permutations;
mod proof;
mod reduce;
mod runs;
mod stored;
mod subject;
mod term_graph;

pub use finder::{Finder, Restriction};
pub use group::Group;
pub use orbits::{LeastNet, NetSymmetries, Orbits};
pub use proof::{Proofs, Symmetry};
pub use reduce::{Reduced, Reducer};
pub use subject::Subject;
