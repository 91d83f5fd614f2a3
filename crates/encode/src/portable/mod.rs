//! States as bytes that mean the same in every process and every version. See
//! `docs/checkpoints.md`.
//!
//! Keys are written as they are, after a description of how to read counts from them. A reader with
//! the same layout just inserts them. Any other compiles a translation.

mod list;
mod owners;
mod packed_states;
mod packing;
mod stream;

pub use list::StateList;
pub use packed_states::PackedStates;
pub use stream::{Decoder, Encoder, Heading};
