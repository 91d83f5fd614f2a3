//! The progress of a long run: one line on a terminal, and a line at intervals in a log.

use std::io::IsTerminal;
use std::time::{Duration, SystemTime};

use clap::ValueEnum;
use rewnet::{Phase, Progress};
use serde_json::json;

use crate::figures::{grouped, megabytes, per_second, speed};
use crate::stderr;

/// On a terminal, a run that is shorter than this shows no progress.
const LINE_DELAY: Duration = Duration::from_secs(1);
const LINE_INTERVAL: Duration = Duration::from_millis(100);
/// Unless an interval is given, a log's lines come ever less often.
const FIRST_LOG_INTERVAL: Duration = Duration::from_secs(4);
const LONGEST_LOG_INTERVAL: Duration = Duration::from_secs(60);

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
    /// The time between two reports, if the user chose one.
    interval: Option<Duration>,
    /// How far into the run the next report is due.
    due: Duration,
    /// The latest report that saw new states.
    baseline: Tally,
    /// What that report added to the one before. It gives the speed.
    growth: Tally,
}

/// So many states in so much time.
#[derive(Clone, Copy, Default)]
struct Tally {
    states: u64,
    time: Duration,
}

fn phase_name(phase: Option<Phase>) -> &'static str {
    match phase {
        None => "load",
        Some(Phase::Resume) => "resume",
        Some(Phase::Checkpoint) => "checkpoint",
        Some(Phase::Graph) => "graph",
        Some(Phase::Trace) => "trace",
        Some(Phase::Solve) => "solve",
        Some(_) => "search",
    }
}

impl Reporter {
    pub fn new(style: Style, interval: Option<Duration>) -> Option<Self> {
        let (style, delay) = match style {
            Style::None => return None,
            Style::Auto if std::io::stderr().is_terminal() => (style, LINE_DELAY),
            Style::Auto => (Style::Text, FIRST_LOG_INTERVAL),
            _ => (style, FIRST_LOG_INTERVAL),
        };
        let due = interval.unwrap_or(delay);
        Some(Self { style, interval, due, baseline: Tally::default(), growth: Tally::default() })
    }

    /// Reports if that is due, `now` into the run.
    pub fn update(&mut self, now: Duration, progress: Option<Progress>, memory: u64) {
        let states = progress.map_or(0, |progress| progress.states);
        // States that a checkpoint brought, or an earlier search found, are not this one's work.
        if states < self.baseline.states || self.baseline.states == 0 {
            self.baseline = Tally { states, time: now };
        }
        if now < self.due {
            return;
        }
        if states > self.baseline.states {
            self.growth =
                Tally { states: states - self.baseline.states, time: now - self.baseline.time };
            self.baseline = Tally { states, time: now };
        }
        let usual_interval = match self.style {
            Style::Auto => LINE_INTERVAL,
            _ => now.clamp(FIRST_LOG_INTERVAL, LONGEST_LOG_INTERVAL),
        };
        self.due = now.saturating_add(self.interval.unwrap_or(usual_interval));

        let level = progress.map_or(0, |progress| progress.depth);
        let phase = phase_name(progress.map(|progress| progress.phase));
        let time = humantime::format_rfc3339_seconds(SystemTime::now());
        let states_per_second = per_second(self.growth.states as f64, self.growth.time);
        // The symbolic engine finds states without going through levels.
        let at_level =
            if level == 0 && states > 1 { String::new() } else { format!("level {level}, ") };
        let text = format!(
            "{} s, {phase}: {at_level}{} states, {}, {}",
            now.as_secs(),
            grouped(states),
            speed(states_per_second),
            megabytes(memory)
        );
        match self.style {
            Style::Auto => stderr::show_progress(text),
            Style::Json => {
                stderr::write_line(json!({
                    "time": time.to_string(), "seconds": now.as_secs_f64(), "phase": phase,
                    "level": level, "states": states,
                    "states_per_second": states_per_second.round(), "memory_bytes": memory,
                }));
            }
            _ => stderr::write_line(format_args!("{time} {text}")),
        }
    }
}
