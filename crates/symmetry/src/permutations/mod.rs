//! Permutation groups: found from a graph, and used to pick one member of each orbit.
//!
//! What is picked depends on the group alone, not on its generators. Checkpoints hold those
//! members, so picking others would need a new version of their format. Nothing here knows of nets.

mod chain;
mod graph;
mod image;
mod nauty;
mod perm;
mod sorter;

pub use chain::{Chain, logarithm};
pub use graph::{Automorphisms, automorphisms};
pub use image::{Fact, Image};
pub use perm::{Perm, Point, orbits};
pub use rewnet_model::Natural;
pub use sorter::Sorter;
