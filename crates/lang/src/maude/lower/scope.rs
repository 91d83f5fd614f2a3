//! The variables of a rule or an equation.

use rewnet_model::{Expr, Slot};
use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::maude::term::Head;
use crate::source::Span;

/// The variables of one rule or equation that are bound so far.
#[derive(Default)]
pub struct Scope {
    pub names: Vec<String>,
    pub slots: FxHashMap<Head, Slot>,
    /// A variable of a kind can take an ill-formed term, which no slot can: it stands for the term.
    pub aliases: FxHashMap<Head, Expr>,
    /// The variables that stand for any priority in a pattern. They take no value.
    pub priorities: Vec<Head>,
    /// Whether the pattern at hand is matched only with terms that have a sort.
    pub is_well_formed: bool,
    /// In the pattern of a `search`, the operators that were evaluated, which Maude would not do.
    pub evaluated: Option<Vec<String>>,
}

impl Scope {
    /// For a left side, which meets only terms that have a sort.
    pub fn of_left_side() -> Self {
        Self { is_well_formed: true, ..Self::default() }
    }
}

pub fn matched_priority(span: Span) -> Error {
    Error::at(span, "a pattern cannot match or bind a priority").help(
        "give `ranked` a variable of sort `Nat` that has no other use, and read `priority(N, T)`",
    )
}
