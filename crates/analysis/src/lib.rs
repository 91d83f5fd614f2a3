//! Questions about a model's states. [`Engine`] has those that any engine answers; the functions
//! beside it always visit each state.
//!
//! Every answer is the same for any number of threads. One that a limit cut short says so.
//!
//! This crate is internal to rewnet: only the `rewnet` crate has a stable interface.

mod backtrack;
mod chain;
mod check;
mod checkpoint;
mod cluster;
mod configurations;
mod coverage;
mod ctl;
mod ending;
mod engine;
mod explore;
mod growth;
mod limit;
mod measure;
mod numbered;
mod observers;
mod order;
mod progress;
mod reachability;
mod search;
mod settings;
mod simulate;
mod structure;
mod survey;
mod survey_log;
mod symbolic;
mod symmetry;
mod tokens;
mod totals;
mod trace;
mod verdicts;
mod walk;

pub use chain::{
    BuiltChain, ChainFault, ChainFaultCause, ChainValue, RewardedChain, SolvedChain, build_chain,
    reward_of_subject, solve_chain,
};
pub use check::Checked;
pub use cluster::Cluster;
pub use configurations::{Configurations, ReachableNet, configurations, reachable_net};
pub use ending::Ending;
pub use engine::{Engine, Explicit};
pub use explore::{Exploration, Storage};
pub use growth::{Growth, Pump};
pub use limit::{InputError, Limit, limit_of_fault, with_last_effort};
pub use measure::{Amount, MeasureQuery, MeasureRequest, Measured, Measurement};
pub use progress::{Decision, Phase, Progress};
pub use reachability::{Detail, GraphEdge, GraphSize, GraphState, Listed, Listener, reachability};
pub use rewnet_markov::Estimate;
pub use rewnet_model::Natural;
pub use rewnet_symmetry::{Restriction, Subject};
pub use search::{Query, Receiver, Searched, Solution};
pub use settings::{Checkpoints, Job, Setting, Settings};
pub use simulate::{
    Estimated, EstimatedPoint, Estimates, Estimation, Following, Simulated, Simulation, estimate,
    simulate, simulate_with_rates,
};
pub use structure::{NetStructure, Structure, first_structure, structure};
pub use survey::{Levels, NearestNets, Survey};
pub use symbolic::Symbolic;
pub use symmetry::Reduction;
pub use tokens::Tokens;
pub use totals::Totals;
pub use trace::{StateLabel, Trace};
pub use verdicts::Verdict;
