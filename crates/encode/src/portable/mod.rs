//! States as bytes that mean the same in every process and every version. See `docs/checkpoints.md`.
//!
//! Keys travel as they are, after a description of how to read counts from them. Where the reader
//! packs in the same way it just inserts them; otherwise it compiles a translation.

mod list;
mod owners;
mod packing;
mod parcel;
mod stream;
mod wire;

pub use list::StateList;
pub(crate) use owners::Ownership;
pub use parcel::Parcel;
pub(crate) use parcel::Translations;
pub use stream::{Decoder, Encoder};
pub use wire::{Reader, Writer};
