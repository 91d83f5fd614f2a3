//! What a rewritable Petri net is, and what it means.
//!
//! Every input language becomes a [`Model`]. The [`Interpreter`] gives it its meaning in the
//! plainest way, and every fast path is tested against it. Nothing here does I/O.
//!
//! This crate is internal to rewnet: only the `rewnet` crate has a stable interface.

mod area;
mod atomic;
mod bag;
mod builtin;
mod captions;
mod control;
mod count;
mod eval;
mod fairness;
mod fault;
mod formula;
mod interpreter;
mod label;
mod matching;
mod measure;
mod model;
mod name;
mod net;
mod operator;
mod part;
mod placement;
mod point;
mod positions;
mod range;
mod rate;
mod rated_steps;
mod real;
pub mod reference;
pub mod semiflow;
mod sort;
mod stack;
mod step;
mod strategy;
mod symbols;
mod term;
mod value;
mod wire;

pub use area::Area;
pub use bag::Bag;
pub use builtin::gcd;
pub use captions::Captions;
pub use count::Count;
pub use dashu_int::UBig as Natural;
pub use fairness::{Fairness, StepSet};
pub use fault::Fault;
pub use formula::{Arrow, Claim, Formula, MARKING, NET, Property};
pub use interpreter::{Env, Interpreter};
pub use label::{NodeLabel, NodeSet};
pub use matching::{Flow, Next};
pub use measure::{
    ChainMeasure, FIRST_FLOW, Measure, NamedMeasure, Quantity, Reward, StateMeasure, Times,
};
pub use model::{Equation, Function, Model, Rule, RuleSort};
pub use name::{MAX_INDICES, Name, Node, Place, Stem, Tran};
pub use net::{ArcKind, Arcs, Entry, Net, NormalForm, Obstacle, Priority, State};
pub use operator::{FunctionId, Op};
pub use part::Part;
pub use placement::Placement;
pub use point::Point;
pub use positions::{Position, Positions};
pub use range::ValueRange;
pub use rate::{Rates, TransitionRate};
pub use rated_steps::{BadRate, FIRST_INDEX, RatedStep, TRANSITION};
pub use real::{Real, RealOp};
pub use sort::Sort;
pub use stack::with_stack;
pub use step::{InnerStep, Label, Step};
pub use strategy::{Action, AtomicBlock, Chart, Control, Statement, StatementKind, Strategy, Turn};
pub use symbols::{Enumeration, Notation, Symbols};
pub use term::{Condition, Expr, Pattern, Slot};
pub use value::{Head, IllDefined, Undefined, Value};
pub use wire::{Reader, Writer};
