//! The progress of a long run: one line on a terminal, and a line at intervals in a log.

use std::io::IsTerminal;
use std::time::{Duration, SystemTime};

use clap::ValueEnum;
use indicatif::{HumanCount, ProgressBar, ProgressFinish};
use rewnet::{Phase, Progress};
use serde_json::json;

use crate::output::{megabytes, rate, write_stderr};

/// A shorter run shows nothing.
const LINE_DELAY: Duration = Duration::from_secs(1);
const LINE_INTERVAL: Duration = Duration::from_millis(100);
/// Unless an interval is given, a log's lines come ever less often, between these.
const LOG_INTERVALS: [Duration; 2] = [Duration::from_secs(4), Duration::from_secs(60)];

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Style {
    /// One line on a terminal, and otherwise as `text`
    Auto,
    /// A line at intervals, with the time
    Text,
    /// A JSON object at intervals
    Json,
    /// Nothing
    None,
}

pub struct Reporter {
    /// `Auto` is the line on a terminal.
    style: Style,
    every: Option<Duration>,
    due: Duration,
    line: Option<ProgressBar>,
    /// When the count of states was last seen to change between two reports, that count, and the
    /// states and time that it had grown by.
    last: (Duration, u64),
    growth: (u64, Duration),
}

fn phase_name(phase: Option<Phase>) -> &'static str {
    match phase {
        None => "load",
        Some(Phase::Resume) => "resume",
        Some(Phase::Checkpoint) => "checkpoint",
        Some(Phase::Graph) => "graph",
        Some(Phase::Trace) => "trace",
        Some(_) => "search",
    }
}

impl Reporter {
    pub fn new(style: Style, every: Option<Duration>) -> Option<Self> {
        let (style, first) = match style {
            Style::None => return None,
            Style::Auto if std::io::stderr().is_terminal() => (style, LINE_DELAY),
            Style::Auto => (Style::Text, LOG_INTERVALS[0]),
            _ => (style, LOG_INTERVALS[0]),
        };
        let (line, last, growth) = Default::default();
        Some(Self { style, every, due: every.unwrap_or(first), line, last, growth })
    }

    pub fn clear(&mut self) {
        self.line = None;
    }

    /// Reports if that is due, `now` into the run.
    pub fn update(&mut self, now: Duration, progress: Option<Progress>, memory: u64) {
        let (states, level) = progress.map_or((0, 0), |progress| (progress.states, progress.depth));
        let phase = progress.map(|progress| progress.phase);
        // States that a checkpoint brought, or an earlier search found, are not this one's work.
        if states < self.last.1 || self.last.1 == 0 {
            self.last = (now, states);
        }
        if now < self.due {
            return;
        }
        if states > self.last.1 {
            (self.growth, self.last) = ((states - self.last.1, now - self.last.0), (now, states));
        }
        let usual = if self.style == Style::Auto {
            LINE_INTERVAL
        } else {
            now.clamp(LOG_INTERVALS[0], LOG_INTERVALS[1])
        };
        self.due = now.saturating_add(self.every.unwrap_or(usual));
        let (phase, time) =
            (phase_name(phase), humantime::format_rfc3339_seconds(SystemTime::now()));
        let speed = rate(self.growth.0, self.growth.1);
        let text = format!(
            "{} s, {phase}: level {level}, {} states, {speed}, {}",
            now.as_secs(),
            HumanCount(states),
            megabytes(memory)
        );
        match self.style {
            Style::Auto => {
                let line = self.line.get_or_insert_with(|| {
                    ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear)
                });
                line.set_message(text);
                line.tick();
            }
            Style::Json => write_stderr(json!({
                "time": time.to_string(), "seconds": now.as_secs_f64(), "phase": phase, "level": level, "states": states,
                "states_per_second": (self.growth.0 as f64 / self.growth.1.as_secs_f64().max(1e-6)).round(), "memory_bytes": memory,
            })),
            _ => write_stderr(format_args!("{time} {text}")),
        }
    }
}
