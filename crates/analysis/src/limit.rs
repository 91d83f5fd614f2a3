//! The three things that end a run early: a limit, an error in the input, and a restart.

use std::fmt;
use std::time::Duration;

use rewnet_limits::Cause;
use rewnet_model::{Fault, Model};
use serde::{Serialize, Serializer};

/// See [`with_last_effort`].
const LAST_EFFORT: Duration = Duration::from_millis(400);

/// Why a run ended before it had seen every state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// See `Options::max_states`.
    States,
    /// See `Options::max_depth`.
    Depth,
    /// See `Options::max_memory`.
    Memory,
    /// A step needs a larger number, or more work, than rewnet allows. The text says which.
    Evaluation(String),
    /// See `Options::timeout`.
    Time,
    /// See `Options::interrupt_on`.
    Interrupt,
    /// A run was cut before it decided a measure. See `Estimation::steps`.
    Steps,
    /// The runs were too few for the precision. See `Estimation::runs`.
    Runs,
}

impl Limit {
    /// The limit's name in JSON, such as `states`.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::States => "states",
            Self::Depth => "depth",
            Self::Memory => "memory",
            Self::Evaluation(_) => "evaluation",
            Self::Time => "time",
            Self::Interrupt => "interrupt",
            Self::Steps => "steps",
            Self::Runs => "runs",
        }
    }

    /// The states of a graph are numbered with 32 bits.
    pub(crate) fn graph_too_large() -> Self {
        Self::Evaluation(format!("a graph has at most {} states", u32::MAX - 1))
    }

    /// Whether it comes from outside the search, and so may strike in the middle of a level.
    pub(crate) fn is_stop(&self) -> bool {
        matches!(self, Self::Memory | Self::Time | Self::Interrupt)
    }
}

#[doc(hidden)]
impl From<Cause> for Limit {
    fn from(cause: Cause) -> Self {
        match cause {
            Cause::Memory => Self::Memory,
            Cause::Time => Self::Time,
            Cause::Interrupt => Self::Interrupt,
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::States => "the limit on states was reached",
            Self::Depth => "the limit on depth was reached",
            Self::Memory => "the limit on memory was reached",
            Self::Time => "the limit on time was reached",
            Self::Interrupt => "the run was interrupted",
            Self::Steps => "a run reached the limit on steps",
            Self::Runs => "the limit on runs was reached before the precision",
            Self::Evaluation(cause) => cause,
        })
    }
}

impl Serialize for Limit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Described {
            kind: &'static str,
            cause: String,
        }
        Described { kind: self.kind(), cause: self.to_string() }.serialize(serializer)
    }
}

/// Something that the user must change before the question has an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum InputError {
    /// The run cannot be made as it was asked for. The text says why.
    Refused(String),
    /// A definition or an atomic block of the model does not end.
    Endless(Fault),
}

impl InputError {
    /// The message, which says where the model has something that does not end.
    pub fn message(&self, model: &Model) -> String {
        match self {
            Self::Refused(cause) => cause.clone(),
            Self::Endless(fault @ (Fault::TooDeep(name) | Fault::TooLong(name))) => {
                let function = model.functions.iter().find(|function| function.name == *name);
                format!("{}: {fault}", function.map_or("", |function| &function.origin))
            }
            Self::Endless(fault) => fault.to_string(),
        }
    }
}

/// The limit of evaluation that a fault stands for, unless the fault is an error in the model.
pub fn limit_of_fault(fault: Fault) -> Result<Limit, InputError> {
    match fault.is_endless() {
        true => Err(InputError::Endless(fault)),
        false => Ok(Limit::Evaluation(fault.to_string())),
    }
}

/// Any of the three, on its way up to the code that deals with it.
#[derive(Clone, Debug)]
pub enum Abort {
    Limit(Limit),
    Input(InputError),
    /// The symmetry that was being tried does not hold in some net. What the attempt has counted is
    /// dropped, and the question is asked again with a smaller group.
    Restart,
}

impl Abort {
    /// A limit leaves a partial answer. The other two leave none, and are passed on.
    pub fn into_limit(self) -> Result<Limit, Self> {
        match self {
            Self::Limit(limit) => Ok(limit),
            other => Err(other),
        }
    }

    /// As [`Self::into_limit`], where no symmetry is being tried.
    pub fn settle(self) -> Result<Limit, InputError> {
        match self {
            Self::Limit(limit) => Ok(limit),
            Self::Input(error) => Err(error),
            Self::Restart => unreachable!("only a run under a symmetry starts again"),
        }
    }
}

impl From<Limit> for Abort {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl From<InputError> for Abort {
    fn from(error: InputError) -> Self {
        Self::Input(error)
    }
}

impl From<Cause> for Abort {
    fn from(cause: Cause) -> Self {
        Self::Limit(cause.into())
    }
}

impl From<Fault> for Abort {
    fn from(fault: Fault) -> Self {
        limit_of_fault(fault).map_or_else(Self::Input, Self::Limit)
    }
}

/// Does work that a deadline, an interruption or the limit on memory may stop at any poll.
pub fn stoppable<T>(work: impl FnOnce() -> Result<T, Abort>) -> Result<T, Abort> {
    rewnet_limits::caught(work)?
}

/// Does work that turns what a run has found into an answer. It gets a moment even if the run has
/// met its deadline or its limit on memory.
pub fn with_last_effort<T>(work: impl FnOnce() -> T) -> Result<T, Limit> {
    Ok(rewnet_limits::last_effort(LAST_EFFORT, work)?)
}

/// As [`with_last_effort`], for work that may itself end early.
pub fn try_with_last_effort<T>(work: impl FnOnce() -> Result<T, Abort>) -> Result<T, Abort> {
    with_last_effort(work)?
}
