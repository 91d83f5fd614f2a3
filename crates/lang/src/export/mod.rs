//! A model as text, in either syntax.

mod maude;
mod names;
mod prelude;
mod rwn;
mod usage;

pub use maude::maude;
pub use rwn::rwn;

/// A feature of the model that a format cannot hold, as a sentence.
pub type Unsupported = String;
