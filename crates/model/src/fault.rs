//! The limits of evaluation, and the faults that passing them gives.

use serde::{Deserialize, Serialize};

use crate::Count;

/// How deeply calls of a model's functions may nest.
pub(crate) const MAX_CALL_DEPTH: u32 = 20_000;
/// How many steps one outermost call may take.
pub(crate) const MAX_STEPS: u64 = 20_000_000;
/// How many steps all the terms may take that are evaluated while one text is read.
pub(crate) const MAX_READING_STEPS: u64 = 100_000_000;
/// How many entries a sum of bags or a union of nets may join while a text is read.
pub(crate) const MAX_READ_ENTRIES: usize = 5_000_000;
/// How many states an atomic block may pass through, from one state.
pub(crate) const MAX_ATOMIC_STATES: usize = 100_000;
/// How many transitions and marked places those states may have in all.
pub(crate) const MAX_ATOMIC_ENTRIES: usize = 5_000_000;
/// The most entries whose subsets a pattern with several rests may range over.
pub(crate) const MAX_SPLIT_ENTRIES: usize = 20;

/// Evaluation passed one of rewnet's limits, so the result is unknown.
#[derive(
    Clone, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error, Serialize, Deserialize,
)]
pub enum Fault {
    /// A count does not fit a [`Count`].
    #[error("a count exceeds the limit of {}", Count::MAX)]
    CountOverflow,
    /// An integer does not fit 64 bits.
    #[error("an integer exceeds the limit of 64 bits")]
    IntegerOverflow,
    /// An index of a name is above this, which is the greatest for its number of indices.
    #[error("the index of a name exceeds the limit of {0}")]
    IndexOverflow(u32),
    /// Calls nest too deeply in this function.
    #[error("the definition of `{0}` does not end: calls nest more than {MAX_CALL_DEPTH} deep")]
    TooDeep(String),
    /// One call of this function does too much work.
    #[error("the definition of `{0}` does not end: one call takes more than {MAX_STEPS} steps")]
    TooLong(String),
    /// A pattern ranges over the subsets of too many entries.
    #[error("a pattern ranges over the subsets of more than {MAX_SPLIT_ENTRIES} entries")]
    TooManySubsets,
    /// The terms of a text take too much work together. Only a reader meets this.
    #[error("the terms of this text take more than {MAX_READING_STEPS} steps in all")]
    TooMuchToRead,
    /// A net or a bag is joined from too many parts. Only a reader meets this.
    #[error("a net or a bag is joined from more than {MAX_READ_ENTRIES} transitions or places")]
    TooLarge,
    /// The atomic block at this file and line has a `repeat` that goes round in a circle.
    #[error(
        "{0}: this `atomic` block never ends: a `repeat` in it comes back to an earlier state, and \
         its rule always applies again; give that rule a condition that its own edits make false"
    )]
    EndlessBlock(String),
    /// The atomic block at this file and line passes through too many states.
    #[error(
        "{0}: this `atomic` block does not end within {MAX_ATOMIC_STATES} states, or states of \
         {MAX_ATOMIC_ENTRIES} nodes in all; give the rule that it repeats a condition that its own \
         edits make false"
    )]
    LongBlock(String),
}

impl Fault {
    /// Whether something in the model does not end. That is an error in the model.
    pub fn is_endless(&self) -> bool {
        matches!(
            self,
            Self::TooDeep(_) | Self::TooLong(_) | Self::EndlessBlock(_) | Self::LongBlock(_)
        )
    }
}
