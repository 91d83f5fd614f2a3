//! Evaluation with the marking left open: the interpreter's work, done once for a whole net.
//!
//! A term gives *cases*: values under conditions that exclude each other and cover every marking.
//! Whatever does not depend on the marking goes to the reference interpreter. What cannot be kept
//! open, such as a weight with too many values, is [`Open::Unknown`], and the states that
//! meet its condition are left to the interpreter too.

mod bags;
mod comparing;
mod edits;
mod eval;
mod evaluator;
mod matching;
mod net_ops;
mod ops;
mod reals;
mod splitting;
mod value;

pub use evaluator::Evaluator;
pub use matching::{Matching, only_value};
pub use value::{Case, Cases, Edits, Env, Open, OpenBag, always};
