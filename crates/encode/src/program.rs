//! A region's moves, as code.

use std::sync::OnceLock;

use rewnet_engine::Edge;
use rewnet_moves::Probe;

use crate::code::{Code, Literal, Transfer};
use crate::skips::Skips;
use crate::sorting::Sorting;
use crate::triggers::Triggers;

/// A move, compiled.
#[derive(Clone)]
pub struct Action {
    pub edge: Edge,
    pub guard: Literal,
    pub way: Way,
}

/// How an action makes the keys of its successors.
#[derive(Clone)]
pub enum Way {
    /// By arithmetic on keys.
    Packed(Transfer),
    /// One by one, as the move with this index in [`Program::sorting`] says.
    Sorted(u32),
}

/// It holds for the region's present layout, and those of its targets.
pub struct Program {
    pub code: Code,
    /// The firings, then the rules' moves.
    pub actions: Box<[Action]>,
    pub firings: usize,
    /// Where no transition is enabled, if that may not be just where no firing applies.
    pub dead: Option<Literal>,
    /// What each action needs of a key.
    pub triggers: Triggers,
    /// For each rule that may give an ill-defined result, where it does.
    pub ill_defined: Box<[Literal]>,
    /// The rules that are left to the interpreter somewhere, and where.
    pub interpreted: Box<[(usize, Literal)]>,
    /// For each of the space's predicates.
    pub probes: Box<[Probe<Literal>]>,
    /// Worked out once the region keeps arrivals. `None` if it skips nothing.
    pub skips: OnceLock<Option<Box<Skips>>>,
    /// Present under a symmetry.
    pub sorting: Option<Box<Sorting>>,
}
