//! Moves as code over packed keys: a model as a [`Space`](rewnet_engine::Space) for the engine.
//!
//! A region is a net, and a key is a marking in that region's *layout*. When a region is first
//! expanded, its moves are lowered to *code* that handles a whole batch of keys at a time.
//!
//! A layout is a guess, never an assumption. Each move checks that its successor fits, and one that
//! does not makes the region *fit* a new layout to its states.
//!
//! This crate is internal to rewnet: only the `rewnet` crate has a stable interface.

mod code;
mod compile;
mod counts;
mod expand;
mod family;
mod faults;
mod fit;
mod gauge;
mod hits;
mod layout;
mod library;
mod metering;
mod meters;
mod outlet;
mod ownership;
mod portable;
mod probe;
mod program;
mod rated;
mod real_meter;
mod review;
mod search;
mod skips;
mod sorting;
mod space;
mod triggers;
mod tuning;
mod usage;

pub use code::Vectors;
pub use counts::Counts;
pub use expand::Scratch;
pub use faults::{RankedFault, keep_least};
pub use gauge::{Extremes, Gauge};
pub use hits::Hits;
pub use layout::Packing;
pub use meters::{Meter, Reading};
pub use outlet::{Steps, Successors};
pub use portable::{Decoder, Encoder, Heading, PackedStates, StateList};
pub use rated::{RatedScratch, RatedSpace, RatedSteps};
pub use real_meter::{RealMeter, RealScratch};
pub use space::NetSpace;
pub use tuning::Tuning;
pub use usage::{Seeker, UsageScratch};
