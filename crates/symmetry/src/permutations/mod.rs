//! Permutation groups: found from a graph, and used to pick one member of each orbit.
//!
//! What a [`Chain`] picks depends on the group alone, and what a [`Nesting`] picks on its order of
//! points. Checkpoints hold those members, so picking others would need a new version of their
//! format. Nothing here knows of nets.

mod chain;
mod graph;
mod image;
mod listed;
mod nauty;
mod nesting;
mod perm;
mod recognise;
mod siblings;
mod sorter;

pub(crate) use chain::MAX_POINTS;
pub use chain::{Chain, logarithm};
pub use graph::{Automorphisms, automorphisms};
pub use image::{Fact, Image};
pub use nesting::{Nesting, Repeated, Shape, SortedImage, order_of};
pub use perm::{Perm, Point};
pub(crate) use perm::{orbit_lists, orbits};
pub(crate) use recognise::LOG_ORDER_MARGIN;
pub use recognise::recognise;
pub use rewnet_model::Natural;
pub use siblings::Siblings;
pub use sorter::{Disorder, Sorter};
