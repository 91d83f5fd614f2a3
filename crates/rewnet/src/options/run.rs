//! Running an analysis as the options say.

use std::time::Instant;

use rewnet_analysis::{Checkpoints, InputError, Job, Setting, Settings};
use rewnet_limits::Limits;

use super::Options;
use crate::identity::{Question, identity};
use crate::{Error, ErrorKind, Model};

impl Options {
    pub(crate) fn thread_count(&self) -> usize {
        if self.threads == 0 { rewnet_engine::available_threads() } else { self.threads }
    }

    pub(crate) fn checked_tolerance(&self) -> Result<f64, Error> {
        match self.tolerance.unwrap_or(1e-6) {
            tolerance @ 1e-12..=0.1 => Ok(tolerance),
            other => {
                let cause = format!("the tolerance must be from 1e-12 to 0.1, not {other:e}");
                Err(Error::new(ErrorKind::Input, cause))
            }
        }
    }

    fn has_checkpoints(&self) -> bool {
        self.checkpoint.is_some() || self.resume.is_some()
    }

    /// What shares the run with other processes or with later ones, for a message.
    pub(crate) fn sharing(&self) -> Option<&'static str> {
        if self.cluster.is_some() {
            return Some("several processes");
        }
        self.has_checkpoints().then_some("checkpoints")
    }

    /// Runs an analysis of the model that has no checkpoints, in one process.
    pub(crate) fn run<T: Send>(
        &self,
        model: &Model,
        analysis: impl FnOnce(Job) -> Result<T, InputError> + Send,
    ) -> Result<T, Error> {
        let refused = if self.cluster.is_some() {
            "run on several processes"
        } else if self.has_checkpoints() {
            "have checkpoints"
        } else {
            return self.run_job(model, None, analysis);
        };
        Err(Error::new(
            ErrorKind::Input,
            format!("only explore, search, check and measure {refused}"),
        ))
    }

    /// Runs an analysis that may have checkpoints, and be shared with other processes.
    pub(crate) fn ask<T: Send>(
        &self,
        model: &Model,
        mut question: Question,
        analysis: impl FnOnce(Job) -> Result<T, InputError> + Send,
    ) -> Result<T, Error> {
        if self.sharing().is_none() {
            return self.run_job(model, None, analysis);
        }
        question
            .switch("--skip-ill-defined", self.skip_ill_defined)
            .switch("--symmetry", self.symmetry);
        let shared = std::mem::take(&mut question.shared);
        let identity = identity(model, question);
        self.agree_with_cluster(&identity, &shared)?;
        let report = |outcome| {
            if let Some(report) = &self.on_checkpoint {
                report(outcome);
            }
        };

        let checkpoints = Checkpoints {
            identity: &identity,
            resume: self.resume.as_deref(),
            target: self.checkpoint.as_deref(),
            every: self.checkpoint_every,
            symmetry: &[],
            report: &report,
        };
        self.run_job(model, self.has_checkpoints().then_some(checkpoints), analysis)
    }

    /// Fails in every process of a cluster, unless all are about to make the same run.
    fn agree_with_cluster(&self, identity: &[Setting], choices: &str) -> Result<(), Error> {
        let Some(cluster) = &self.cluster else { return Ok(()) };
        let files = (self.checkpoint.is_some(), self.resume.is_some());
        let limits = (self.max_states, self.max_depth);
        let own = format!("{identity:?} {limits:?} {files:?} {choices} {}", self.skips_traces)
            .into_bytes();
        let all = cluster.exchange(vec![own.clone(); cluster.rank_count()]);
        if all.iter().any(|other| *other != own) {
            let cause = "the processes do not all have the same model and options";
            return Err(Error::new(ErrorKind::Input, cause));
        }
        Ok(())
    }

    /// Runs an analysis in a pool of its own.
    fn run_job<T: Send>(
        &self,
        model: &Model,
        checkpoints: Option<Checkpoints>,
        analysis: impl FnOnce(Job) -> Result<T, InputError> + Send,
    ) -> Result<T, Error> {
        let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let settings = Settings {
            max_states: self.max_states,
            max_depth: self.max_depth,
            skip_ill_defined: self.skip_ill_defined,
            symmetry: self.symmetry,
            checkpoints,
            cluster: self.cluster.as_deref().map(|cluster| cluster as _),
            exits_after_stop: self.exits_after_stop,
            survey: self.recording.as_ref().map(|recording| recording.begin(deadline)),
            progress: self.on_progress.as_deref().map(|report| report as _),
            ..Settings::default()
        };
        let job = Job::new(&model.0.model, &model.0.first, settings);
        let threads = self.thread_count();
        let limits = Limits {
            deadline,
            memory: self.max_memory,
            interrupt: self.interrupt.clone(),
            cancel: self.cancel.clone(),
        };
        let answer =
            rewnet_engine::with_threads(threads, limits, || analysis(job)).map_err(|cause| {
                Error::new(ErrorKind::System, format!("cannot start {threads} threads: {cause}"))
            })?;
        answer.map_err(|error| Error::in_run(&model.0.model, &error))
    }
}
