//! The progress line of a long run.

use std::io::IsTerminal;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressFinish};
use rewnet::Progress;

use crate::output::{megabytes, peak_memory, rate};

/// A shorter run shows nothing.
const DELAY: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(100);

pub struct ProgressLine {
    start: Instant,
    /// When the line is next due, and the line once it is shown.
    shown: Mutex<(Duration, Option<ProgressBar>)>,
}

impl ProgressLine {
    pub fn on_terminal() -> Option<Self> {
        std::io::stderr()
            .is_terminal()
            .then(|| Self { start: Instant::now(), shown: Mutex::new((DELAY, None)) })
    }

    pub fn update(&self, progress: Progress) {
        let elapsed = self.start.elapsed();
        let Some(mut shown) = self.shown.lock().ok().filter(|shown| elapsed >= shown.0) else {
            return;
        };
        shown.0 = elapsed + INTERVAL;
        let line = shown.1.get_or_insert_with(|| {
            let line = ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear);
            line.enable_steady_tick(INTERVAL);
            line
        });
        let memory = peak_memory().map_or(String::new(), |bytes| format!(", {}", megabytes(bytes)));
        let (states, speed) = (HumanCount(progress.states), rate(progress.states, elapsed));
        line.set_message(format!(
            "{} s, depth {}: {states} states, {speed}{memory}",
            elapsed.as_secs(),
            progress.depth
        ));
    }
}
