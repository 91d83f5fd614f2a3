//! States as bytes that mean the same in every process and every version. See `docs/checkpoints.md`.
//!
//! Keys travel as they are, after a description of how to read counts from them. Where the reader
//! packs in the same way it just inserts them; otherwise it compiles a translation.

mod list;
mod owners;
mod packed_states;
mod packing;
mod stream;

pub use list::StateList;
pub use packed_states::PackedStates;
pub use stream::{Decoder, Encoder};
