//! The observers of the walk that answers a question: its checkpoints, and the log for its report.

use rewnet_model::Formula;

use crate::Job;
use crate::checkpoint::{self, Answers, Checkpointer, Stored};
use crate::limit::Abort;
use crate::survey_log::SurveyLog;
use crate::walk::{End, Observer, Walk};

/// Each is present if the job asks for it. A walk that is made again, for a trace, has none.
pub struct Observers<'a> {
    pub checkpointer: Option<Checkpointer<'a>>,
    survey_log: Option<SurveyLog<'a>>,
}

/// A question's walk, before its first level.
pub struct Start<'a> {
    pub walk: Walk<'a>,
    pub observers: Observers<'a>,
    /// What the question had found, if the walk starts from a checkpoint.
    pub stored: Option<Stored<'a>>,
}

/// Starts from the job's checkpoint, or else from its first state. See [`Walk::empty`].
pub fn start<'a>(
    job: Job<'a>,
    predicates: &'a [Formula],
    keep_levels: bool,
) -> Result<Start<'a>, Abort> {
    let mut walk = Walk::empty(job, predicates, keep_levels)?;
    let checkpointer = Checkpointer::new(&walk)?;
    let stored = checkpoint::restore(&mut walk)?;
    if stored.is_none() {
        walk.add_first_state()?;
    }
    let survey_log = SurveyLog::new(&walk);
    Ok(Start { walk, observers: Observers { checkpointer, survey_log }, stored })
}

impl Observers<'_> {
    /// Expands the newest level. `answers` are what the question has found before that level.
    pub fn advance(&mut self, walk: &mut Walk, answers: &dyn Answers) -> Result<(), End> {
        let mut saver = self.checkpointer.as_mut().map(|checkpointer| checkpointer.with(answers));
        let mut observers: Vec<&mut dyn Observer> = Vec::new();
        if let Some(survey_log) = &mut self.survey_log {
            observers.push(survey_log);
        }
        if let Some(saver) = &mut saver {
            observers.push(saver);
        }
        walk.advance(&mut observers)
    }

    /// Expands level after level, for a question that finds nothing on the way.
    pub fn advance_to_end(&mut self, walk: &mut Walk) -> End {
        loop {
            if let Err(end) = self.advance(walk, &()) {
                return end;
            }
        }
    }

    /// Fills in the survey, once the question has no more use for the walk.
    pub fn finish(self, walk: &Walk) {
        if let Some(survey_log) = self.survey_log {
            survey_log.finish(walk);
        }
    }
}
