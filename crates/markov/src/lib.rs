//! Markov chains in continuous time: long-run values, mean times, probabilities of reaching, and
//! values at and up to a time. Nothing here knows of nets.
//!
//! Each result is an [`Estimate`] with its error, or else [`Unsolved`]. No solver is trusted: what
//! it gives is put into the chain's equations again, and the error follows from what is left over.
//! Sums are taken in a fixed order, so a chain gives the same digits on any number of threads.
//!
//! [`ComponentFinder`] works on any graph, so the checks of LTL and of liveness use it too.
//!
//! This crate is internal to rewnet: only the `rewnet` crate has a stable interface.

mod absorption;
mod accumulation;
mod chain;
mod components;
mod corrections;
mod dense;
mod estimate;
mod implicit;
mod krylov;
mod linear;
mod long_run;
mod poisson;
mod reachable;
mod reduced;
mod residual;
mod resolvent;
mod strong_components;
mod transient;
mod uniformisation;
mod vanishing;
mod vectors;

pub use absorption::{probability_of_reaching, time_to_reach};
pub use chain::{Chain, Distribution, Rows, StateId};
pub use estimate::{Estimate, Horizon, Unsolved};
pub use long_run::long_run_means;
pub use strong_components::{ComponentFinder, StrongComponents};
pub use transient::{probabilities_of_reaching_by, transient_means};
pub use vanishing::{Endless, Tangible, eliminate_vanishing};
