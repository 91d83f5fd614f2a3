//! States up to renaming: one for each orbit of a group of permutations of nodes.
//!
//! The [`Finder`] proposes the automorphisms of the first state. Before the steps from a net count,
//! `proof` shows that the group carries them onto the steps from that net's images. If it cannot,
//! what it saw becomes part of the graph whose automorphisms are taken, and the run starts again.
//! The group then shrinks, or extends to the nodes that rules create.

mod behaviour;
mod diagram;
mod finder;
mod group;
mod mentions;
mod proof;
mod reduce;
mod sorting;
mod stored;

pub use finder::{Finder, Restriction};
pub use group::Group;
pub use proof::{Proofs, Symmetry};
pub use reduce::{NetOrbit, Reducer};
pub use sorting::{Sorting, SortingScratch};

/// What a permutation must respect, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    /// A rule of the model.
    Rule(usize),
    /// A predicate of the question.
    Predicate(usize),
}
