//! How to run an analysis.

use std::sync::Arc;

use rewnet_analysis::{Job, Settings};

use crate::{Error, ErrorKind, Model};

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The states so far.
    pub states: u64,
    /// The distance of the newest ones from the first state.
    pub depth: u64,
}

/// The threads and the limits of a run.
#[derive(Clone, Default)]
pub struct Options {
    threads: usize,
    max_states: Option<u64>,
    max_depth: Option<u64>,
    skip_ill_defined: bool,
    symmetry: bool,
    progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Options {
    /// No limit, on all the cores that the process may use.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of threads; zero for all cores. No answer depends on it.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Stops rather than visit more states. The first state is always visited.
    #[must_use]
    pub fn max_states(self, states: u64) -> Self {
        Self { max_states: Some(states), ..self }
    }

    /// Visits only the states within so many steps of the first.
    #[must_use]
    pub fn max_depth(self, depth: u64) -> Self {
        Self { max_depth: Some(depth), ..self }
    }

    /// Drops and counts steps with an ill-defined result, rather than stop at the first.
    #[must_use]
    pub fn skip_ill_defined(self, skip: bool) -> Self {
        Self { skip_ill_defined: skip, ..self }
    }

    /// Has [`Model::explore`], [`Model::search`] and [`Model::check`] keep one state for each *orbit*:
    /// a set of states that differ only by a renaming which the rules and the question respect.
    /// Counts and solutions are then of orbits. Verdicts stay the same, and traces are real runs.
    #[must_use]
    pub fn symmetry(self, symmetry: bool) -> Self {
        Self { symmetry, ..self }
    }

    /// Has `report` called now and then, perhaps very often.
    #[must_use]
    pub fn on_progress(self, report: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(report)), ..self }
    }

    /// Runs an analysis of the model in a pool of its own.
    pub(crate) fn run<T: Send>(
        &self,
        model: &Model,
        analysis: impl FnOnce(Job) -> T + Send,
    ) -> Result<T, Error> {
        let report = |rewnet_analysis::Progress { states, depth }| {
            self.progress.iter().for_each(|report| report(Progress { states, depth }));
        };
        let settings = Settings {
            max_states: self.max_states,
            max_depth: self.max_depth,
            skip_ill_defined: self.skip_ill_defined,
            symmetry: self.symmetry,
            progress: Some(&report),
            ..Settings::default()
        };
        let job = Job::new(&model.0.model, &model.0.first, settings);
        let threads =
            if self.threads == 0 { rewnet_engine::available_threads() } else { self.threads };
        rewnet_engine::with_threads(threads, || analysis(job)).map_err(|cause| {
            Error::new(ErrorKind::System, format!("cannot start {threads} threads: {cause}"))
        })
    }
}
