//! What a rewritable Petri net is, and what it means.
//!
//! Every input language becomes a [`Model`]. The [`Interpreter`] gives it its meaning in the
//! plainest way, and every fast path is tested against it. Nothing here does I/O.
//!
//! This crate is internal to rewnet: only the `rewnet` crate has a stable interface.

mod bag;
mod eval;
mod fault;
mod formula;
mod label;
mod matching;
mod model;
mod name;
mod net;
mod ops;
pub mod reference;
pub mod semiflow;
mod step;
mod term;
mod value;

pub use bag::{Bag, Count};
pub use eval::{Env, Interpreter, MAX_CALL_DEPTH, MAX_STEPS, with_stack};
pub use fault::{Fault, IllDefined};
pub use formula::{Arrow, Claim, Formula, MARKING, MAX_LTL_OPERATORS, NET, Property};
pub use label::{NodeLabel, NodeSet};
pub use matching::{Flow, MAX_SPLIT_ENTRIES, Next};
pub use model::{Equation, Function, FunctionId, Model, Rule, RuleSort};
pub use name::{MAX_INDICES, Name, Node, Notation, Place, Stem, Symbols, Tran};
pub use net::{ArcKind, Arcs, Entry, Net, NormalForm, Priority, State};
pub use ops::gcd;
pub use step::{Label, Step};
pub use term::{Condition, Expr, Op, Pattern, Slot};
pub use value::{Head, Sort, Undefined, Value};
