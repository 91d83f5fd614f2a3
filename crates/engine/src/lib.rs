//! Exact, parallel, level-by-level search of a [`Space`] of packed states.
//!
//! The engine knows nothing of nets. A state is a region and a key of some words, and each region
//! has a visited set to itself.
//!
//! A level is expanded in *rounds*. During a round the visited sets keep their size and the regions
//! their encoding, so workers share them without locks. A task that meets a full set or a successor
//! that does not fit is set aside. Between rounds sets grow and regions are re-encoded, and the
//! task then runs again. Inserting a state twice changes nothing, and only a finished task's tally
//! counts, so no answer depends on timing.
//!
//! Checkpoints and clusters need more of a space: see [`PortableSpace`].
//!
//! `docs/internals/visited-sets.md` and `docs/internals/lanes.md` explain the mechanisms.
//!
//! This crate is internal to rewnet: only the `rewnet` crate has a stable interface.

mod batch;
mod form;
mod frontier;
mod inserter;
mod memory;
mod numbering;
mod owners;
mod portable;
mod recode;
mod region_states;
mod round;
mod router;
mod rows;
mod scheduler;
mod search;
mod sink;
mod space;
mod stencil;
mod store;
mod worker;

pub use batch::{Arrival, Batch, BatchRows, UNKNOWN_ARRIVAL, batches, lane_batches};
pub use form::{Form, KEY_BITS, RegionId, StoreKind};
pub use memory::prefetch;
pub use numbering::{NumberedRow, Numbering, NumberingScratch, RowNumbering, UNNUMBERED};
pub use owners::{BitField, KeyHash, Owners, Rank};
pub use portable::{PortableSpace, Status, Transport};
pub use region_states::RegionStates;
pub use rewnet_limits::Cause;
pub use rows::{Keys, LaneRow, RowBuffer, Rows, positions};
pub use scheduler::{available_threads, with_threads};
pub use search::{Expansion, Piece, Role, Search, Times};
pub use sink::{Edge, Sink};
pub use space::{Space, Tally};
pub use stencil::{AXES, Axis, Stencil};
pub use store::{CELL_BYTES, PAGE_ROWS};
