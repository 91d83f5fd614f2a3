//! Exact, parallel, level-by-level search of a [`Space`] of packed states.
//!
//! The engine knows nothing of nets. A state is a region and a key of some words, and each region
//! has a visited set of its own.
//!
//! A level is expanded in *rounds*. During a round the visited sets keep their size and the regions
//! their encoding, so workers share them without locks. A task that meets a full set or a successor
//! that does not fit is set aside. Between rounds sets grow and regions are re-encoded, and the task
//! then runs again. Inserting is idempotent and only a finished task's tally counts, so no answer
//! depends on timing.
//!
//! This crate is internal to rewnet: only the `rewnet` crate has a stable interface.

mod census;
mod crew;
mod frontier;
mod inserter;
mod lanes;
mod mail;
mod memory;
mod numbering;
mod recode;
mod search;
mod space;
mod store;
mod worker;

pub use census::Census;
pub use crew::{available_threads, with_threads};
pub use frontier::batches;
pub use mail::{Bits, Courier, KeyHash, Owners, Rank, Rows, Status};
pub use numbering::{Numbering, NumberingScratch, UNNUMBERED};
pub use rewnet_limits::Cause;
pub use search::{Expansion, Post, Role, Search, Times};
pub use space::{Batch, Edge, Form, KEY_BITS, RegionId, Sink, Space, StoreKind, Tally, positions};
