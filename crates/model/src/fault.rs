//! The two ways in which evaluation goes wrong.

use crate::eval::{MAX_READ_ENTRIES, MAX_READING_STEPS};
use crate::{Count, MAX_CALL_DEPTH, MAX_SPLIT_ENTRIES, MAX_STEPS, Tran, Undefined};

/// Evaluation passed one of rewnet's limits, so the result is unknown.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub enum Fault {
    /// A count does not fit a [`Count`].
    #[error("a count exceeds the limit of {}", Count::MAX)]
    CountOverflow,
    /// An integer does not fit 64 bits.
    #[error("an integer exceeds the limit of 64 bits")]
    IntegerOverflow,
    /// An index of a name is too large.
    #[error("the index of a name exceeds the limit of {}", u32::MAX - 1)]
    IndexOverflow,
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
}

/// Why a rule's result is no state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum IllDefined {
    /// The net has no transition.
    EmptyNet,
    /// The net names this transition twice.
    Duplicate(Tran),
    /// The result holds an undefined term.
    Undefined(Undefined),
}
