//! The file of a report, which is replaced whole each time it is written.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use rewnet_limits::{Replacement, destination};
use rewnet_report::page;
use serde_json::Value;

use crate::output::{Failure, to_stderr};

pub struct ReportFile {
    /// With its links followed.
    path: PathBuf,
}

impl ReportFile {
    /// Writes a first page, so that a file that cannot be written is refused at once, and a run
    /// that is killed leaves no older report in its place.
    ///
    /// The file must be none of `others`, each of which is a description and a path.
    pub fn create(path: &Path, others: &[(&str, &Path)], summary: &Value) -> Result<Self, Failure> {
        let create = || {
            let file = Self { path: destination(path)? };
            let streams = [("standard output", "/dev/stdout"), ("standard error", "/dev/stderr")];
            let streams = streams.map(|(what, path)| (what, Path::new(path)));
            let is_same = |other: &Path| destination(other).is_ok_and(|other| other == file.path);
            if let Some((what, _)) = others.iter().chain(&streams).find(|(_, other)| is_same(other))
            {
                return Err(io::Error::other(format!("it is also {what}")));
            }
            // A rename would get past a page's protection from writing.
            if file.path.is_file() {
                File::options().write(true).open(&file.path)?;
            }
            file.write(summary, "null").map(|()| file)
        };
        create().map_err(|cause| {
            let path = path.display();
            Failure::Usage(format!("cannot write the report {path}: {cause}; name another file"))
        })
    }

    /// Replaces the page. The run has its result by now, so a failure is only a warning.
    pub fn update(&self, summary: &Value, pictures: &str) {
        if let Err(cause) = self.write(summary, pictures) {
            let path = self.path.display();
            to_stderr(format_args!("warning: cannot write the report {path}: {cause}"));
        }
    }

    /// A reader sees the old page or the new, never a part of one.
    fn write(&self, summary: &Value, pictures: &str) -> io::Result<()> {
        let mut out = Replacement::begin(&self.path, "HTML page", page::DOCTYPE.as_bytes())?;
        page::write(&mut out, &summary.to_string(), pictures)?;
        out.finish()
    }
}
