//! A model as a [`Space`](rewnet_engine::Space) of packed states.
//!
//! A region is a net, and a key is a marking in that region's *layout*. When a region is first
//! expanded, its rules are matched against its net with the marking left *open*. What remains of
//! each firing and match is a *move*: a guard on counts, a change of counts and a target net. Moves
//! are lowered to *code* that handles a whole batch of keys at a time.
//!
//! A layout is a guess, never an assumption. Each move checks that its successor fits, and one that
//! does not makes the region *fit* a new layout to its states.
//!
//! This crate is internal to rewnet: only the `rewnet` crate has a stable interface.

mod code;
mod counts;
mod expand;
mod faults;
mod fit;
mod gauge;
mod hits;
mod layout;
mod moves;
mod nets;
mod open;
mod portable;
mod probe;
mod program;
mod ray;
mod space;
mod steps;
mod symmetry;
mod terms;

pub use code::Vectors;
pub use counts::Counts;
pub use expand::Scratch;
pub use faults::RankedFault;
pub use gauge::{Extremes, Gauge};
pub use hits::Hits;
pub use layout::Packing;
pub use portable::{Decoder, Encoder, Parcel, Reader, StateList, Writer};
pub use ray::Ray;
pub use rewnet_group::Natural;
pub use space::{NetSpace, Tuning};
pub use steps::{Steps, Successors};
pub use symmetry::{Finder, Group, Restriction, Subject, Symmetry};
