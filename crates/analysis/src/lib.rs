//! Questions about a model's states, answered by the engine.
//!
//! Every answer is the same for any number of threads. One that a limit cut short says so.
//!
//! This crate is internal to rewnet: only the `rewnet` crate has a stable interface.

mod check;
mod checkpoint;
mod cluster;
mod configurations;
mod explore;
mod growth;
mod reachability;
mod search;
mod settings;
mod simulate;
mod steps;
mod structure;
mod survey;
mod symmetry;
mod tokens;
mod trace;
mod walk;

pub use check::{Checked, Decision, Verdict, check};
pub use checkpoint::Journal;
pub use cluster::Cluster;
pub use configurations::{Configurations, configurations, reachable_net};
pub use explore::{Ending, Exploration, Storage, explore};
pub use growth::{Growth, Pump};
pub use reachability::{Listener, reachability};
pub use rewnet_encode::{Natural, Restriction, Subject};
pub use search::{Query, Receiver, Searched, Solution, search};
pub use settings::{Job, Limit, Phase, Progress, Settings, with_last_effort};
pub use simulate::{Simulated, Simulation, simulate};
pub use structure::{NetStructure, Structure, first_structure, structure};
pub use survey::{Levels, NearestNets, Survey};
pub use symmetry::Reduction;
pub use tokens::{Tokens, tokens};
pub use trace::Trace;
pub use walk::Totals;
