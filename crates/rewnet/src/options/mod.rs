//! How to run an analysis.

mod run;

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

#[cfg(doc)]
use crate::Model;
use crate::Progress;
use crate::recording::Recording;

type Callback<T> = Option<Arc<dyn Fn(T) + Send + Sync>>;

/// The threads, the limits and the checkpoints of a run.
#[derive(Clone, Default)]
pub struct Options {
    threads: usize,
    max_states: Option<u64>,
    max_depth: Option<u64>,
    max_memory: Option<u64>,
    timeout: Option<Duration>,
    interrupt: Option<Arc<AtomicBool>>,
    cancel: Option<Arc<AtomicBool>>,
    pub(crate) skip_ill_defined: bool,
    symmetry: bool,
    tolerance: Option<f64>,
    pub(crate) coverage: bool,
    pub(crate) skips_traces: bool,
    checkpoint: Option<PathBuf>,
    checkpoint_every: Option<Duration>,
    resume: Option<PathBuf>,
    exits_after_stop: bool,
    on_progress: Callback<Progress>,
    on_checkpoint: Callback<io::Result<()>>,
    cluster: Option<Arc<dyn rewnet_analysis::Cluster + Send>>,
    pub(crate) recording: Option<Recording>,
}

/// The memory that this process can have without the kernel ending it, given its control group, its
/// address space and what is free. Only Linux tells.
pub fn available_memory() -> Option<u64> {
    rewnet_limits::available_memory()
}

impl Options {
    /// No limit but the [`available_memory`], on all the cores that the process may use.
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

    /// Stops before the whole process has more resident bytes.
    #[must_use]
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { max_memory: Some(bytes), ..self }
    }

    /// Stops each run after this long. In a program built with `panic = "abort"`, only the search
    /// itself can be stopped, not the work on a graph or on semiflows.
    ///
    /// ```
    /// # use rewnet::{Limit, LoadOptions, Model, Options};
    /// let model = Model::from_text("tap.rwn", "start { drip: 0 -> drop }", &LoadOptions::new())?;
    /// let found = model.explore(&Options::new().timeout(std::time::Duration::from_millis(20)))?;
    /// assert_eq!((found.complete, found.limit), (false, Some(Limit::Time)));
    /// # Ok::<(), rewnet::Error>(())
    /// ```
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Stops once the flag is set, as by another thread or a signal handler.
    #[must_use]
    pub fn interrupt_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    /// Drops and counts steps with an ill-defined result, rather than stop at the first.
    #[must_use]
    pub fn skip_ill_defined(self, skip: bool) -> Self {
        Self { skip_ill_defined: skip, ..self }
    }

    /// Has [`Model::explore`], [`Model::search`], [`Model::check`] and [`Model::measure`] keep one
    /// state for each *orbit*: a set of states that differ only by a renaming which the rules and the
    /// question respect.
    /// Counts and solutions are then of orbits. Verdicts and values stay the same, and traces are
    /// real runs.
    #[must_use]
    pub fn symmetry(self, symmetry: bool) -> Self {
        Self { symmetry, ..self }
    }

    /// The relative error that a value of a Markov chain may have, from 1e-12 to 0.1. By default
    /// it is 1e-6.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Has [`Model::explore`] find the places that are never marked, and the transitions and rules
    /// that are never taken. See [`Coverage`](crate::Coverage).
    #[must_use]
    pub fn coverage(self, coverage: bool) -> Self {
        Self { coverage, ..self }
    }

    /// Whether [`Model::check`] looks for counterexamples and witnesses, as it does by default.
    #[cfg(feature = "cli")]
    #[must_use]
    pub(crate) fn traces(self, traces: bool) -> Self {
        Self { skips_traces: !traces, ..self }
    }

    /// Has [`Model::explore`], [`Model::search`], [`Model::check`] or [`Model::measure`] write a
    /// checkpoint when its search runs out of states or is stopped. Other analyses refuse it.
    #[must_use]
    pub fn checkpoint(self, file: impl Into<PathBuf>) -> Self {
        Self { checkpoint: Some(file.into()), ..self }
    }

    /// Also writes the checkpoint between two levels, once the last is this old.
    #[must_use]
    pub fn checkpoint_every(self, interval: Duration) -> Self {
        Self { checkpoint_every: Some(interval), ..self }
    }

    /// Goes on from a checkpoint. It is an error if that is damaged, or of another model or question.
    #[must_use]
    pub fn resume(self, file: impl Into<PathBuf>) -> Self {
        Self { resume: Some(file.into()), ..self }
    }

    /// Tells `report` how each attempt to write a checkpoint went. After a failure the run goes on,
    /// and the file is still the last good one.
    #[must_use]
    pub fn on_checkpoint(self, report: impl Fn(io::Result<()>) + Send + Sync + 'static) -> Self {
        Self { on_checkpoint: Some(Arc::new(report)), ..self }
    }

    /// Has `report` called now and then, perhaps very often.
    #[must_use]
    pub fn on_progress(self, report: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { on_progress: Some(Arc::new(report)), ..self }
    }

    /// Leaves the memory of a run that met its timeout or was interrupted unfreed, which can save
    /// seconds. This is for a process that ends after the run.
    #[must_use]
    pub fn leak_when_stopped(self, leak: bool) -> Self {
        Self { exits_after_stop: leak, ..self }
    }

    /// Shares [`Model::explore`], [`Model::search`], [`Model::check`] or [`Model::measure`] with the
    /// other processes of a cluster. Each must make the same call, and gets the same answer. Other
    /// analyses refuse it.
    #[cfg(feature = "mpi")]
    #[must_use]
    pub fn cluster(self, cluster: &crate::Cluster) -> Self {
        Self { cluster: Some(cluster.link()), ..self }
    }

    /// Has a question keep what a report draws. That changes no answer, and makes a long run at
    /// most half as long again.
    #[cfg(feature = "cli")]
    #[doc(hidden)]
    #[must_use]
    pub fn record(self, recording: &Recording) -> Self {
        Self { recording: Some(recording.clone()), ..self }
    }

    /// For one of two runs side by side, which the flag ends. It frees its memory for the other,
    /// and `on_progress` hears what it reports.
    pub(crate) fn beside_another(
        &self,
        cancel: Arc<AtomicBool>,
        on_progress: impl Fn(Progress) + Send + Sync + 'static,
    ) -> Self {
        let report = self.on_progress.clone();
        let both = move |progress| {
            on_progress(progress);
            if let Some(report) = &report {
                report(progress);
            }
        };
        Self { cancel: Some(cancel), exits_after_stop: false, ..self.clone() }.on_progress(both)
    }

    /// The most memory that a run may have.
    pub(crate) fn memory(&self) -> Option<u64> {
        self.max_memory.or_else(available_memory)
    }

    /// For a run that starts so much later, and must end at the same time.
    pub(crate) fn later_by(self, delay: Duration) -> Self {
        Self { timeout: self.timeout.map(|timeout| timeout.saturating_sub(delay)), ..self }
    }

    /// For asking again from the start, in silence. A run that several processes shared may not fit
    /// in one.
    pub(crate) fn for_second_run(&self) -> Option<Self> {
        let options = Self {
            checkpoint: None,
            resume: None,
            on_progress: None,
            recording: None,
            ..self.clone()
        };
        self.cluster.is_none().then_some(options)
    }
}
