//! A model as text, in each format.

pub use crate::maude::write::{MaudeFile, maude};
pub use crate::pnml::write::{pnml, pnml_notes};
pub use crate::rwn::write::rwn;
pub use crate::writing::Unsupported;
