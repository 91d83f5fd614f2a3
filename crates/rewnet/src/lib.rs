//! Explores, exhaustively and in parallel, Petri nets that rewrite themselves.
//!
//! ```
//! use rewnet::{LoadOptions, Model, Options};
//!
//! let text = "
//!     param N = 2
//!     net shuttle {
//!       go:   left -> right
//!       back: right -> left
//!     }
//!     start shuttle with N left
//! ";
//! let model = Model::from_text("shuttle.rwn", text, &LoadOptions::new().param("N", 10))?;
//! let found = model.explore(&Options::new())?;
//! assert!(found.complete);
//! assert_eq!((found.states, found.edges, found.depth), (11, 20, 10));
//! # Ok::<(), rewnet::Error>(())
//! ```

mod check;
#[cfg(feature = "mpi")]
mod cluster;
pub mod contest;
mod ending;
mod error;
mod explore;
mod export;
mod graph;
mod identity;
mod model;
mod options;
mod progress;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
mod recording;
pub mod script;
mod search;
mod simulate;
mod structure;
mod symmetry;
mod trace;

pub use check::{Property, Verdict, Verdicts};
#[cfg(feature = "mpi")]
pub use cluster::Cluster;
pub use ending::{IllDefined, Limit};
pub use error::{Error, ErrorKind};
pub use explore::{Exploration, Storage, Unbounded};
pub use export::{Export, Format, Subject};
pub use model::{LoadOptions, Model};
pub use options::{Options, available_memory};
pub use progress::{Phase, Progress};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use recording::Recording;
pub use search::{Arrow, Query, Solution, Solutions};
pub use simulate::{Simulated, Simulation};
pub use structure::{NetStructure, Semiflow, Semiflows, Structure};
pub use symmetry::{Natural, Symmetry};
pub use trace::{State, Step, StepKind, Trace};
