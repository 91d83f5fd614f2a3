//! Questions about a model's states, answered by the engine.
//!
//! Every answer is the same for any number of threads. One that a limit cut short says so.
//!
//! This crate is internal to rewnet: only the `rewnet` crate has a stable interface.

mod explore;
mod search;
mod settings;
mod trace;
mod walk;

pub use explore::{Ending, Exploration, Storage, explore};
pub use search::{Solutions, search};
pub use settings::{Job, Limit, Progress, Settings};
pub use trace::Trace;
pub use walk::Totals;
