//! Standard output. A result is written in parts as they become known, and is ended properly even
//! if the process cannot go on.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rewnet::Limit;

use crate::output::Failure;
use crate::stderr;

/// Parts are gathered up to so many bytes, since each write is a call to the system.
const BUFFER_BYTES: usize = 64 << 10;
/// How many milliseconds the last words wait for a part that is being written.
const PATIENCE: usize = 250;

/// How the output ends if the command never gets its whole result.
pub enum LastWords {
    /// This text, which leaves a JSON object ready for a key, and then the keys of the ending.
    Json(Cow<'static, str>),
    /// These lines, and then the count of states.
    Text(Cow<'static, str>),
    /// Just this line.
    Line(&'static str),
    /// For a command whose output needs no end.
    Nothing,
}

impl LastWords {
    /// For a command with no output so far. `opening` is the start of its JSON object.
    pub fn blank(is_json: bool, opening: &'static str) -> Self {
        if is_json { Self::Json(opening.into()) } else { Self::Text("".into()) }
    }
}

/// Nothing allocates while it holds the lock, since the allocator may have to say the last words.
struct Output {
    buffer: Vec<u8>,
    last_words: LastWords,
    has_parts: bool,
    error: Option<io::Error>,
}

static OUTPUT: Mutex<Output> = Mutex::new(Output {
    buffer: Vec::new(),
    last_words: LastWords::Nothing,
    has_parts: false,
    error: None,
});
/// Set by whoever ends the output, so that it has only one end.
static HAS_END: AtomicBool = AtomicBool::new(false);
static IS_WRITING: AtomicBool = AtomicBool::new(false);
static HAS_WRITTEN: AtomicBool = AtomicBool::new(false);

fn output() -> MutexGuard<'static, Output> {
    OUTPUT.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Output {
    /// Writes the buffer, and then `more`.
    fn flush(&mut self, more: &[u8]) {
        if self.error.is_none() {
            IS_WRITING.store(true, Relaxed);
            let mut out = io::stdout().lock();
            let written = out.write_all(&self.buffer).and_then(|()| out.write_all(more));
            self.error = written.and_then(|()| out.flush()).err();
            HAS_WRITTEN.store(true, Relaxed);
            IS_WRITING.store(false, Relaxed);
        }
        self.buffer.clear();
    }
}

/// Allocates the buffers, while there is memory.
pub fn prepare(last_words: LastWords) {
    let _ = io::stdout().flush();
    let buffer = Vec::with_capacity(BUFFER_BYTES);
    let mut output = output();
    (output.buffer, output.last_words) = (buffer, last_words);
}

/// Replaces the last words, now that more is known.
pub fn set_last_words(last_words: LastWords) {
    output().last_words = last_words;
}

/// Adds a part of the result, after which the output must end with `last_words`. It breaks once
/// nothing more can be written.
pub fn write_part(part: &[u8], last_words: LastWords) -> ControlFlow<()> {
    if stderr::is_silent() {
        return ControlFlow::Continue(());
    }
    if output().buffer.is_empty() {
        stderr::clear_progress();
    }
    let mut output = output();
    (output.last_words, output.has_parts) = (last_words, true);
    if output.buffer.len() + part.len() > output.buffer.capacity() {
        output.flush(part);
    } else {
        output.buffer.extend_from_slice(part);
    }
    if output.error.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

/// Writes the parts that have been gathered.
pub fn flush() {
    let mut output = output();
    if !output.buffer.is_empty() {
        output.flush(&[]);
    }
}

/// Whether a part is being written, or one has been since the last call.
pub fn is_busy() -> bool {
    HAS_WRITTEN.swap(false, Relaxed) || IS_WRITING.load(Relaxed)
}

/// Whether the end of the result has been begun. From then on no limit cuts it short.
pub fn has_end() -> bool {
    HAS_END.load(Relaxed)
}

/// Writes the rest of the result, and a line break.
pub fn finish(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    write_end(|out| write(out).and_then(|()| writeln!(out)))
}

/// Ends a result that has been written in parts, with exactly this text.
pub fn close(end: &str) -> Result<(), Failure> {
    write_end(|out| out.write_all(end.as_bytes()))
}

/// A reader that has seen enough and closed the pipe is no failure.
fn write_end(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    if stderr::is_silent() {
        return Ok(());
    }
    let needs_end = !matches!(output().last_words, LastWords::Nothing);
    if needs_end && HAS_END.swap(true, Relaxed) {
        // The watch is ending the process.
        loop {
            std::thread::park();
        }
    }
    stderr::clear_progress();
    flush();
    let earlier_error = output().error.take();
    let written = earlier_error.map_or(Ok(()), Err).and_then(|()| {
        let mut out = io::BufWriter::new(io::stdout().lock());
        write(&mut out).and_then(|()| out.flush())
    });
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::Output(error)),
        _ => Ok(()),
    }
}

/// As [`finish`], for a text.
pub fn print(result: impl Display) -> Result<(), Failure> {
    finish(|out| write!(out, "{result}"))
}

/// Ends the parts that were written before a command failed, so that JSON is still one object.
pub fn end_after(failure: &Failure) {
    flush();
    let mut output = output();
    let last_words = std::mem::replace(&mut output.last_words, LastWords::Nothing);
    let has_parts = output.has_parts;
    drop(output);
    if let LastWords::Json(text) = last_words
        && has_parts
        && !HAS_END.swap(true, Relaxed)
    {
        let error = serde_json::Value::from(failure.message(false));
        let _ = writeln!(io::stdout(), r#"{text}"complete":false,"error":{error}}}"#);
    }
}

/// Ends the output of a process that a limit is about to end. It allocates nothing.
pub fn say_last_words(limit: &Limit, states: u64, depth: u64) {
    if HAS_END.swap(true, Relaxed) {
        return;
    }
    let try_lock = |_| {
        let output = OUTPUT.try_lock().ok();
        if output.is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
        output
    };
    let Some(mut output) = (0..PATIENCE).find_map(try_lock) else { return };
    output.flush(&[]);
    let mut out = io::stdout();
    let kind = limit.kind();
    let _ = match &output.last_words {
        LastWords::Json(text) => writeln!(
            out,
            r#"{text}"states":{states},"depth":{depth},"complete":false,"limit":{{"kind":"{kind}","cause":"{limit}"}}}}"#
        ),
        LastWords::Text(text) => {
            writeln!(out, "{text}{states} states visited; INCOMPLETE: {limit}")
        }
        LastWords::Line(line) => writeln!(out, "{line}"),
        LastWords::Nothing => Ok(()),
    };
    // No part may follow the end.
    std::mem::forget(output);
}
