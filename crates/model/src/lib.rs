//! What a rewritable Petri net is, and what it means.
//!
//! Every input language becomes a [`Model`]. The [`Interpreter`] gives it its meaning in the
//! plainest way, and every fast path is tested against it. Nothing here does I/O.
//!
//! This crate is internal to rewnet: only the `rewnet` crate has a stable interface.

mod bag;
mod builtin;
mod count;
mod eval;
mod fault;
mod formula;
mod interpreter;
mod label;
mod matching;
mod model;
mod name;
mod net;
mod operator;
pub mod reference;
pub mod semiflow;
mod sort;
mod step;
mod term;
mod value;
mod wire;

pub use bag::Bag;
pub use builtin::gcd;
pub use count::Count;
pub use dashu_int::UBig as Natural;
pub use fault::{Fault, MAX_CALL_DEPTH, MAX_SPLIT_ENTRIES, MAX_STEPS};
pub use formula::{Arrow, Claim, Formula, MARKING, MAX_LTL_OPERATORS, NET, Property};
pub use interpreter::{Env, Interpreter, with_stack};
pub use label::{NodeLabel, NodeSet};
pub use matching::{Flow, Next};
pub use model::{Equation, Function, Model, Rule, RuleSort};
pub use name::{MAX_INDICES, Name, Node, Notation, Place, Stem, Symbols, Tran};
pub use net::{ArcKind, Arcs, Entry, Net, NormalForm, Priority, State};
pub use operator::{FunctionId, Op};
pub use sort::Sort;
pub use step::{Label, Step};
pub use term::{Condition, Expr, Pattern, Slot};
pub use value::{Head, IllDefined, Undefined, Value};
pub use wire::{Reader, Writer};
