//! The observer that writes checkpoints.

use std::path::Path;
use std::time::Instant;

use rewnet_model::Writer;

use super::Answers;
use super::file::{FileWriter, VERSION};
use super::frames::Frames;
use super::header::Header;
use crate::totals::Snapshot;
use crate::walk::{End, Observer, Walk};
use crate::{Checkpoints, InputError, Phase};

/// Writes a checkpoint whenever one is due, and when the walk ends.
pub struct Checkpointer<'a> {
    settings: Checkpoints<'a>,
    path: &'a Path,
    saved_at: Instant,
    /// Whether one is written before the next level. All processes agree on it.
    is_due: bool,
    before_last_level: Snapshot,
}

impl<'a> Checkpointer<'a> {
    /// `None` if the walk's job names no file. A file that cannot be written is refused at once,
    /// rather than when work is at stake.
    pub fn new(walk: &Walk<'a>) -> Result<Option<Self>, InputError> {
        let Some(settings) = walk.job.settings.checkpoints else { return Ok(None) };
        let Some(path) = settings.target else { return Ok(None) };
        let try_to_create = || {
            FileWriter::create(path).map(drop).map_err(|cause| {
                format!(
                    "cannot write the checkpoint {}: {cause}; name another file",
                    path.display()
                )
            })
        };
        walk.peers.broadcast(try_to_create).map_err(InputError::Refused)?;
        Ok(Some(Self {
            settings,
            path,
            saved_at: Instant::now(),
            is_due: false,
            before_last_level: Snapshot::default(),
        }))
    }

    /// The observer of one level, before which the question has found `answers`.
    pub fn with<'s>(&'s mut self, answers: &'s dyn Answers) -> LevelSaver<'s, 'a> {
        LevelSaver { checkpointer: self, answers }
    }

    /// Writes a checkpoint of a walk that could go on.
    pub fn save_between_levels(&mut self, walk: &Walk, answers: &dyn Answers) {
        self.save(walk, walk.snapshot(), false, answers);
    }

    /// Writes a checkpoint from which the level that was last expanded is expanded again.
    pub fn save_before_last_level(&mut self, walk: &Walk, answers: &dyn Answers) {
        self.save(walk, self.before_last_level.clone(), true, answers);
    }

    fn save(
        &mut self,
        walk: &Walk,
        snapshot: Snapshot,
        undo_last_level: bool,
        answers: &dyn Answers,
    ) {
        walk.report(Phase::Checkpoint);
        let mut found = Writer::default();
        answers.write(&mut found);
        let header = Header {
            version: VERSION,
            identity: self.settings.identity.into(),
            stems: Vec::new(),
            snapshot,
            symmetry: self.settings.symmetry.into(),
            answers: found.0,
            blocks: answers.blocks().len(),
        };
        let file = walk.peers.is_first().then(|| FileWriter::create(self.path));
        let mut frames = Frames { peers: &walk.peers, file };
        frames.write(&header.write(walk.job.model));
        for block in answers.blocks() {
            frames.write(block);
        }
        frames.write_states(&walk.search, undo_last_level);
        if let Some(file) = frames.file {
            (self.settings.report)(file.and_then(FileWriter::finish));
        }
        self.saved_at = Instant::now();
        walk.report(walk.phase);
    }
}

/// See [`Checkpointer::with`].
pub struct LevelSaver<'s, 'a> {
    checkpointer: &'s mut Checkpointer<'a>,
    answers: &'s dyn Answers,
}

impl Observer for LevelSaver<'_, '_> {
    fn before_level(&mut self, walk: &Walk) {
        self.checkpointer.before_last_level = walk.snapshot();
        if self.checkpointer.is_due {
            self.checkpointer.save_between_levels(walk, self.answers);
        }
    }

    fn after_level(&mut self, walk: &Walk, end: Option<&End>) {
        let checkpointer = &mut *self.checkpointer;
        match end {
            None => {
                let age = checkpointer.saved_at.elapsed();
                let is_old = checkpointer.settings.every.is_some_and(|every| age >= every);
                checkpointer.is_due = walk.peers.any(is_old);
            }
            Some(End::Restart) => {}
            // A stop that came during a checkpoint needs no second one.
            Some(_)
                if checkpointer.is_due && walk.totals == checkpointer.before_last_level.totals => {}
            Some(_) => checkpointer.save_before_last_level(walk, self.answers),
        }
    }
}
