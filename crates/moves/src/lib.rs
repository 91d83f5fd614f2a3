//! What transitions and rules do in a net, for every marking at once.
//!
//! Nets change rarely, and markings all the time. So each rule is matched against a net once, with
//! the marking left *open*. What remains of a match or a firing is a [`Move`]: a guard on counts, a
//! change of counts and a target net. [`Moves`] keeps them for each net, and states them anew in the
//! [`Terms`] of whoever asks. Nothing here knows how states are stored.
//!
//! This crate is internal to rewnet: only the `rewnet` crate has a stable interface.

mod atomic;
mod cache;
mod commuting;
mod control;
mod effects;
mod findings;
mod firings;
mod interning;
mod matcher;
mod memo;
mod moves;
mod net_moves;
mod nets;
mod once_map;
mod open;
mod partial;
mod predicate;
mod quantity;
mod rated;
mod ray;
mod rule_moves;
mod scope;
mod source;
mod stages;
mod stored;
pub mod terms;

pub use cache::Moves;
pub use commuting::Overtaking;
pub use effects::{EffectId, MoveRestater, Restated, StoredMove};
pub use firings::firing;
pub use interning::IdTable;
pub use matcher::Matcher;
pub use moves::{
    Amounts, Footprint, InnerNet, LabelId, Move, NetMoves, amount_at, rule_label, zip_amounts,
};
pub use nets::{EntryId, NetId, NetKey, Nets};
pub use predicate::{Probe, Prober};
pub use quantity::Piecewise;
pub use rated::{RatedMove, RatedMoves};
pub use ray::Ray;
pub use rule_moves::RuleMoves;
pub use terms::{Bounds, Cond, Num, RealItem, RealTerm, Terms};
