//! A model as text, in each format.

pub use crate::lola::write::lola;
pub use crate::maude::write::maude;
pub use crate::pnml::write::{pnml, pnml_notes};
pub use crate::rwn::write::rwn;
pub use crate::tina::write::tina;
pub use crate::writing::{Unsupported, Written};
