//! Standard error, which messages share with the line of progress.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use indicatif::{ProgressBar, ProgressFinish};

static IS_SILENT: AtomicBool = AtomicBool::new(false);
/// The line of progress on a terminal, while it is shown.
static PROGRESS_LINE: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Makes this process print nothing. Of several processes, the first speaks for all.
#[cfg(feature = "mpi")]
pub fn silence() {
    IS_SILENT.store(true, Relaxed);
}

/// Whether this process leaves all output, files too, to another.
pub fn is_silent() -> bool {
    IS_SILENT.load(Relaxed)
}

/// Writes a line in one piece, so that those of two threads do not mix.
pub fn write_line(text: impl Display) {
    if !is_silent() {
        // If standard error is gone, there is nobody left to tell.
        let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
    }
}

/// Shows this text in place of the last line of progress.
pub fn show_progress(text: String) {
    if let Ok(mut line) = PROGRESS_LINE.lock() {
        let line = line.get_or_insert_with(|| {
            ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear)
        });
        line.set_message(text);
        line.tick();
    }
}

/// Clears the line of progress, for other text to be written.
pub fn clear_progress() {
    if let Ok(mut line) = PROGRESS_LINE.lock() {
        *line = None;
    }
}
