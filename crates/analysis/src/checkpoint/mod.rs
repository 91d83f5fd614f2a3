//! Checkpoints: all that a walk needs to go on. See `docs/checkpoints.md`.
//!
//! One file serves any number of processes. The first of them writes and reads it.

mod file;
mod header;
mod restore;
mod save;

use std::io;
use std::path::Path;
use std::time::Duration;

use file::{FileReader, FileWriter};
use header::Header;
pub use header::Standing;
pub use restore::Stored;
use rewnet_encode::Writer;
use rewnet_model::Model;

use crate::Limit;

/// Where a run keeps its checkpoints, and which one it starts from.
#[derive(Clone, Copy)]
pub struct Journal<'a> {
    /// What makes this the same run: names, each with a value, as a message would give them.
    pub identity: &'a [(String, String)],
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

/// What a question has found before the level that a checkpoint starts from.
pub trait Answers {
    fn write(&self, out: &mut Writer);

    /// The bulk of long answers, which is written as it is, in frames of its own.
    fn blocks(&self) -> &[Vec<u8>] {
        &[]
    }
}

impl Answers for () {
    fn write(&self, _: &mut Writer) {}
}

pub fn refusal(path: &Path, cause: impl std::fmt::Display) -> Limit {
    Limit::Refused(format!(
        "cannot resume from {}: {cause}; to start afresh, leave out `--resume`",
        path.display()
    ))
}

pub const NONSENSE: &str = "it is damaged: what it holds makes no sense";

impl Journal<'_> {
    /// Refuses at once a target that cannot be written, rather than when work is at stake.
    fn try_target(&self) -> Result<(), Limit> {
        let refused = |path: &Path, cause| {
            Limit::Refused(format!(
                "cannot write the checkpoint {}: {cause}; name another file",
                path.display()
            ))
        };
        self.target.iter().try_for_each(|path| {
            FileWriter::create(path).map(drop).map_err(|cause| refused(path, cause))
        })
    }

    /// The file to start from, and its header as [`Header::read`] takes it. That is of this run.
    fn open(&self, path: &Path, model: &Model) -> Result<(FileReader, Vec<u8>), Limit> {
        let open = || {
            let mut file = FileReader::open(path)?;
            let frame = [vec![file.version], file.frame()?.ok_or(NONSENSE)?].concat();
            let mismatch = Header::read(&frame, model).ok_or(NONSENSE)?.mismatch(self.identity);
            mismatch.map_or(Ok((file, frame)), Err)
        };
        open().map_err(|cause: String| refusal(path, cause))
    }

    /// Reads the symmetry of the checkpoint to start from, if there is one.
    pub(crate) fn stored_symmetry<T>(
        &self,
        model: &Model,
        read: impl FnOnce(&mut rewnet_encode::Reader) -> Option<T>,
    ) -> Result<Option<T>, Limit> {
        let Some(path) = self.resume else { return Ok(None) };
        let header = Header::read(&self.open(path, model)?.1, model);
        let found = header.and_then(|header| {
            read(&mut rewnet_encode::Reader { bytes: &header.symmetry, stems: &header.stems })
        });
        found.map(Some).ok_or_else(|| refusal(path, NONSENSE))
    }
}
