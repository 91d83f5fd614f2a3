//! What a run is given.

use std::io;
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use rewnet_encode::Tuning;
use rewnet_model::{Model, State};
use rewnet_symmetry::Symmetry;

use crate::{Cluster, Decision, Phase, Progress, Survey};

/// Something that the answer of a run depends on, as a message would put it.
#[derive(Clone, Debug)]
pub struct Setting {
    /// Such as "the command".
    pub name: String,
    /// Such as "`explore`".
    pub value: String,
}

/// Where a run keeps its checkpoints, and which one it starts from.
#[derive(Clone, Copy)]
pub struct Checkpoints<'a> {
    /// What makes this the same run as the one that wrote a checkpoint.
    pub identity: &'a [Setting],
    /// The file to start from.
    pub resume: Option<&'a Path>,
    /// The file to write, when the search ends or stops.
    pub target: Option<&'a Path>,
    /// How long after one checkpoint the next is due.
    pub every: Option<Duration>,
    /// The group of the run, as bytes. An analysis that was asked for symmetry sets it.
    pub symmetry: &'a [u8],
    /// Is told how each attempt to write went. A failure does not end the run.
    pub report: &'a (dyn Fn(io::Result<()>) + Sync),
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
    /// Whether to keep one state for each orbit.
    pub symmetry: bool,
    /// Choices of speed.
    pub tuning: Tuning,
    /// The same for the symbolic engine.
    pub symbolic: rewnet_symbolic::Tuning,
    /// The checkpoints of `explore`, `search`, `check` and `measure`.
    pub checkpoints: Option<Checkpoints<'a>>,
    /// The processes that share one of those.
    pub cluster: Option<&'a dyn Cluster>,
    /// Whether the process ends once it has reported a deadline or an interruption.
    pub exits_after_stop: bool,
    /// Where a question leaves what it saw on the side, for a report.
    pub survey: Option<&'a Mutex<Survey>>,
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

    /// The checkpoint that it starts from.
    pub(crate) fn resumed_from(&self) -> Option<&'a Path> {
        self.settings.checkpoints?.resume
    }

    /// Calls [`Settings::progress`].
    pub(crate) fn report(&self, phase: Phase, states: u64, depth: u64) {
        if let Some(report) = self.settings.progress {
            report(Progress { phase, states, depth });
        }
    }
}
