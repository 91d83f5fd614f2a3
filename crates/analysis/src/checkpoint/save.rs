//! Writing a checkpoint.

use std::io;
use std::time::Instant;

use rewnet_encode::{Encoder, Writer};
use rewnet_engine::Role;

use super::file::VERSION;
use super::{Answers, FileWriter, Header, Standing};
use crate::Phase;
use crate::cluster::Peers;
use crate::walk::Walk;

/// A frame is closed once it has so many bytes.
const FRAME_BYTES: usize = 1 << 20;

/// Takes the records of this process, and in the first process those of all.
struct Frames<'a> {
    peers: Option<&'a Peers<'a>>,
    /// `None` in the other processes. After an error the states still pass, so that all keep step.
    file: Option<io::Result<FileWriter>>,
}

impl Frames<'_> {
    fn write(&mut self, payload: &[u8]) {
        if let Some(Ok(file)) = &mut self.file
            && let Err(cause) = file.frame(payload)
        {
            self.file = Some(Err(cause));
        }
    }

    /// Writes the records so far, and tells whether any process has more.
    fn pass(&mut self, role: Role, encoder: &mut Encoder, has_more: bool) -> bool {
        let (records, peers) = (std::mem::take(&mut encoder.out.0), self.peers);
        let streams = match peers {
            Some(peers) => peers.collect(records),
            None => vec![records],
        };
        for (stream, records) in streams.iter().enumerate().filter(|stream| !stream.1.is_empty()) {
            let mut frame = Writer::default();
            frame.number(role as u8);
            frame.number(stream);
            frame.0.extend_from_slice(records);
            self.write(&frame.0);
        }
        peers.map_or(has_more, |peers| peers.sum(has_more.into()) > 0)
    }
}

impl Walk<'_> {
    /// Whether it is time for a checkpoint, by this process's clock.
    pub fn is_checkpoint_due(&self) -> bool {
        let every = self.journal.and_then(|journal| journal.target.and(journal.every));
        every.is_some_and(|every| self.saved_at.elapsed() >= every)
    }

    /// Writes a checkpoint, if the walk keeps them. With `is_undone`, it is from before the last step.
    pub fn save(&mut self, standing: Standing, is_undone: bool, answers: &dyn Answers) {
        let Some((journal, path)) =
            self.journal.and_then(|journal| Some((journal, journal.target?)))
        else {
            return;
        };
        self.report(Phase::Checkpoint);
        let mut found = Writer::default();
        answers.write(&mut found);
        let header = Header {
            version: VERSION,
            identity: journal.identity.into(),
            stems: Vec::new(),
            standing,
            symmetry: journal.symmetry.into(),
            answers: found.0,
            blocks: answers.blocks().len(),
        };
        let is_writer = self.peers.as_ref().is_none_or(|peers| peers.is_first());
        let mut frames = Frames {
            peers: self.peers.as_ref(),
            file: is_writer.then(|| FileWriter::create(path)),
        };
        frames.write(&header.write(self.job.model));
        answers.blocks().iter().for_each(|block| frames.write(block));
        let (search, mut encoder) = (&self.search, Encoder::default());
        for role in Role::ALL {
            search.export(role, is_undone, |region, rows| {
                // A run of lanes can be as long as a level.
                for piece in rows.chunks(1 << 15) {
                    encoder.rows(search.space(), region, piece, || {
                        search.region_states(region).states()
                    });
                    if encoder.out.0.len() >= FRAME_BYTES {
                        frames.pass(role, &mut encoder, true);
                    }
                }
            });
            while frames.pass(role, &mut encoder, false) {}
        }
        frames
            .file
            .into_iter()
            .for_each(|file| (journal.report)(file.and_then(FileWriter::finish)));
        self.saved_at = Instant::now();
        self.report(self.phase);
    }
}
