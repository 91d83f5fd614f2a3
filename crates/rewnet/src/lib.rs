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
//!
//! These methods visit each state. [`Model::with_engine`] also offers an engine that works on sets
//! of states, and can count far more.
//!
//! Results implement [`serde::Serialize`], with the keys that the program prints under `--json`.

mod chain;
mod chain_fault;
mod check;
#[cfg(feature = "mpi")]
mod cluster;
pub mod contest;
mod coverage;
mod engine;
mod error;
mod estimate;
mod explanation;
mod explore;
mod export;
mod fairness;
mod identity;
mod ill_defined;
mod json;
mod measure;
mod measurement;
mod model;
mod natural;
#[cfg(feature = "cli")]
mod needs;
mod number;
mod options;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
mod recording;
mod rounding;
pub mod script;
mod search;
mod simulate;
mod strategy;
mod structure;
mod symmetry;
#[cfg(feature = "cli")]
mod table_row;
mod trace;

pub use chain_fault::ChainFault;
pub use check::{Property, Verdict, Verdicts};
#[cfg(feature = "mpi")]
pub use cluster::Cluster;
pub use coverage::Coverage;
pub use engine::{Engine, WithEngine};
pub use error::{Error, ErrorKind};
pub use estimate::{Estimate, Estimates, Estimation, Interval, TimedInterval};
pub use explanation::{CountRange, Explanation, Fact};
pub use explore::{Exploration, Unbounded};
pub use export::{Export, Format, Subject};
pub use ill_defined::IllDefined;
pub use measure::Measure;
pub use measurement::{CurvePoint, Measurement, Measurements};
pub use model::{LoadOptions, Model};
pub use natural::Natural;
pub use number::Number;
pub use options::{Options, available_memory};
pub use rewnet_analysis::{Limit, Phase, Progress, Storage};
pub use rewnet_model::Arrow;
pub use search::{Query, Solution, Solutions};
pub use simulate::{Simulated, Simulation};
pub use strategy::StrategyPosition;
pub use structure::{NetStructure, Semiflow, Semiflows, Structure};
pub use symmetry::Symmetry;
pub use trace::{State, Step, StepKind, Trace};

// For the program alone, and no part of the stable interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use {
    json::object as json_object, needs::Needs, recording::Recording, strategy::by_strategy,
    table_row::TableRow,
};
