//! A model as text, in either syntax.

mod maude;
mod names;
mod pnml;
mod prelude;
mod rwn;
pub(crate) mod usage;

pub use maude::maude;
pub use pnml::{pnml, pnml_notes};
pub use rwn::rwn;

/// A feature of the model that a format cannot hold, as a sentence.
pub type Unsupported = String;
