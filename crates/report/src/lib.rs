//! Pictures of nets and of configuration graphs, and the HTML page of a report.
//!
//! It draws what it is given, and knows nothing of how a result was found.
//!
//! This crate is internal to rewnet: only the `rewnet` crate has a stable interface.

pub mod page;
mod picture;
pub mod run;

pub use picture::{NetCard, Picture, RuleArrow, completed_placement, dot_string};
