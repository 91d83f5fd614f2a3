//! Where rows go: standard output, or a file that only grows.

use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::earlier::{self, Refusal};
use super::format::Format;
use super::layout::Layout;
use super::row::Row;
use crate::output::{Failure, note};

enum Sink {
    Stdout,
    /// A pipe or a device, which cannot be read back.
    Stream(File),
    File(File),
}

pub struct Table {
    sink: Sink,
    path: PathBuf,
    format: Format,
    layout: Layout,
    line_end: &'static str,
    is_closed: bool,
}

fn cannot(verb: &str, path: &Path, error: &io::Error) -> Failure {
    Failure::Usage(format!("cannot {verb} {}: {error}", path.display()))
}

fn lock(file: &File, path: &Path) -> Result<(), Failure> {
    let path = path.display();
    match file.try_lock() {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => {
            return Err(Failure::Usage(format!("another sweep is writing to {path}")));
        }
        // Some cluster file systems have no locks.
        Err(TryLockError::Error(error)) => {
            note(format_args!("cannot lock {path} ({error}), so run only one sweep on it"));
        }
    }
    Ok(())
}

/// If the disk is full, this takes back the part that was written, which could pass for a row.
fn append_whole(file: &mut File, line: &[u8]) -> io::Result<()> {
    let length = file.metadata()?.len();
    file.write_all(line).inspect_err(|_| _ = file.set_len(length))?;
    file.sync_data()
}

impl Table {
    /// The table, with its header, and the rows that it has already.
    pub fn open(
        path: Option<&Path>,
        format: Format,
        layout: Layout,
        models: &[String],
    ) -> Result<(Self, Vec<Row>), Failure> {
        let sink = match path {
            None => Sink::Stdout,
            Some(path) => {
                let is_plain = path.metadata().map_or(true, |found| found.is_file());
                let file = File::options().read(is_plain).append(true).create(true).open(path);
                let file = file.map_err(|error| cannot("open", path, &error))?;
                if is_plain { Sink::File(file) } else { Sink::Stream(file) }
            }
        };
        let path = path.unwrap_or(Path::new("standard output")).to_owned();
        let mut table = Self { sink, path, format, layout, line_end: "\n", is_closed: false };
        let rows = table.resume(models)?;
        if let (None, Some(header)) = (&rows, format.header(&table.layout)) {
            table.write_line(&header)?;
        }
        Ok((table, rows.unwrap_or_default()))
    }

    /// The rows of a file that is not blank. Nothing is changed until all of it is understood.
    fn resume(&mut self, models: &[String]) -> Result<Option<Vec<Row>>, Failure> {
        let Sink::File(file) = &mut self.sink else { return Ok(None) };
        let path = &self.path;
        let mut bytes = Vec::new();
        lock(file, path)?;
        file.read_to_end(&mut bytes).map_err(|error| cannot("read", path, &error))?;
        let found = earlier::read(&bytes, self.format, &mut self.layout, models);
        let found = found.map_err(|Refusal { line, cause }| {
            let help = "the file is unchanged; mend it, or give another `--output`";
            Failure::Usage(format!("{}:{line}: {cause}\n  = help: {help}", path.display()))
        })?;
        self.line_end = found.line_end;
        let (kept, torn) = bytes.split_at(found.length);
        if !torn.is_empty() {
            file.set_len(kept.len() as u64).map_err(|error| cannot("mend", path, &error))?;
            let torn = String::from_utf8_lossy(torn).replace('\0', "");
            note(format_args!("dropped the unfinished last line of {}: {torn}", path.display()));
        }
        if found.is_blank {
            return Ok(None);
        }
        if !matches!(kept.last(), Some(b'\n' | b'\r')) {
            self.write_line("")?;
        }
        Ok(Some(found.rows))
    }

    pub fn append(&mut self, row: &Row) -> Result<(), Failure> {
        self.write_line(&self.format.line(&self.layout, row))
    }

    fn write_line(&mut self, line: &str) -> Result<(), Failure> {
        let line = [line, self.line_end].concat().into_bytes();
        let written = match &mut self.sink {
            Sink::Stdout => io::stdout().write_all(&line).and_then(|()| io::stdout().flush()),
            Sink::Stream(file) => file.write_all(&line),
            Sink::File(file) => append_whole(file, &line),
        };
        match written {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.is_closed = true,
            written => written.map_err(|error| cannot("write to", &self.path, &error))?,
        }
        Ok(())
    }

    /// Whether the reader has gone. The next row may be hours away, so this does not wait for it.
    pub fn is_closed(&self) -> bool {
        self.is_closed || matches!(self.sink, Sink::Stdout) && has_stdout_hung_up()
    }
}

#[cfg(unix)]
fn has_stdout_hung_up() -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let stdout = io::stdout();
    let mut watched = [PollFd::new(&stdout, PollFlags::empty())];
    poll(&mut watched, Some(&Timespec::default())).is_ok()
        && watched[0].revents().intersects(PollFlags::ERR | PollFlags::HUP)
}

#[cfg(not(unix))]
fn has_stdout_hung_up() -> bool {
    false
}
