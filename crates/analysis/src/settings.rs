//! What a run is given, and what may end it early.

use std::time::Duration;

use rewnet_encode::{Symmetry, Tuning};
use rewnet_limits::Cause;
use rewnet_model::{Fault, Model, State};

use crate::{Cluster, Decision, Journal};

/// See [`with_last_effort`].
const LAST_EFFORT: Duration = Duration::from_millis(400);

/// What a run is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Reading a checkpoint.
    Resume,
    /// Visiting states.
    Search,
    /// Writing a checkpoint.
    Checkpoint,
    /// Working on the graph of the states.
    Graph,
    /// Searching again, for a trace.
    Trace,
}

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// What it is doing.
    pub phase: Phase,
    /// The states so far.
    pub states: u64,
    /// The distance of the newest ones.
    pub depth: u64,
}

/// How to run.
#[derive(Clone, Copy, Default)]
pub struct Settings<'a> {
    /// The most states to visit.
    pub max_states: Option<u64>,
    /// The greatest distance of a state to visit.
    pub max_depth: Option<u64>,
    /// Whether an ill-defined step is dropped and counted, rather than the end of the run.
    pub skip_ill_defined: bool,
    /// Whether `explore`, `search` and `check` keep one state for each orbit.
    pub symmetry: bool,
    /// Choices of speed.
    pub tuning: Tuning,
    /// The checkpoints of `explore`, `search` and `check`.
    pub journal: Option<Journal<'a>>,
    /// The processes that share `explore`, `search` or `check`.
    pub cluster: Option<&'a dyn Cluster>,
    /// Whether the process ends once it has reported a deadline or an interruption.
    pub exits_after_stop: bool,
    /// Where `explore`, `search` and `check` leave what they saw on the side.
    pub survey: Option<&'a std::sync::Mutex<crate::Survey>>,
    /// Called after each level, and when the phase changes.
    pub progress: Option<&'a (dyn Fn(Progress) + Sync)>,
    /// Called by `check` once for each claim, as soon as it is decided.
    pub on_decision: Option<&'a (dyn Fn(Decision) + Sync)>,
}

/// A model to run from some state, on the threads of the pool that it is used in.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    /// The model.
    pub model: &'a Model,
    /// The state at distance zero.
    pub first: &'a State,
    /// How to run.
    pub settings: Settings<'a>,
    /// The group that is being tried. An analysis that was asked for symmetry sets it.
    pub symmetry: Option<&'a Symmetry<'a>>,
}

impl<'a> Job<'a> {
    /// A job to run a model from a state.
    pub fn new(model: &'a Model, first: &'a State, settings: Settings<'a>) -> Self {
        Self { model, first, settings, symmetry: None }
    }

    /// The same job, with [`Settings::on_decision`].
    pub fn with_listener(mut self, on_decision: &'a (dyn Fn(Decision) + Sync)) -> Self {
        self.settings.on_decision = Some(on_decision);
        self
    }

    /// Whether it starts from a checkpoint.
    pub(crate) fn is_resumed(&self) -> bool {
        self.settings.journal.is_some_and(|journal| journal.resume.is_some())
    }
}

/// Why a run ended before it had seen every state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Limit {
    /// See [`Settings::max_states`].
    States,
    /// See [`Settings::max_depth`].
    Depth,
    /// The guard of the run's threads stopped it, or a visited set could not grow.
    Stopped(Cause),
    /// The run cannot be made as it was asked for. The text says why.
    Refused(String),
    /// The states are too many to number with 32 bits, as a graph needs.
    Numbers,
    /// The symmetry met an objection. The analysis starts again, so no result has this.
    Objection,
    /// A step passed one of the limits of evaluation.
    Fault(Fault),
}

impl From<Cause> for Limit {
    fn from(cause: Cause) -> Self {
        Self::Stopped(cause)
    }
}

/// Does some work that the run's guard may stop.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T, Limit>) -> Result<T, Limit> {
    rewnet_limits::caught(work)?
}

/// Does work that turns what a run has found into an answer. It gets a moment even if the run has
/// met its deadline or its limit on memory.
pub fn with_last_effort<T>(work: impl FnOnce() -> Result<T, Limit>) -> Result<T, Limit> {
    rewnet_limits::last_effort(LAST_EFFORT, work)?
}
