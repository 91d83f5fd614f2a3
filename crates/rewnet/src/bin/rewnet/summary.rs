//! What every question tells besides its answer: what the run took, and how it ended.

use std::io::{self, Write};
use std::time::Duration;

use rewnet::{IllDefined, Limit, Natural, Symmetry};

use crate::figures::grouped;
use crate::symmetry;

/// What a run took.
#[derive(Clone, Copy)]
pub struct Cost {
    pub time: Duration,
    /// The peak of the largest process.
    pub memory: Option<u64>,
    pub ranks: Option<usize>,
}

/// The most memory that the process has had, where the system tells.
pub fn peak_memory() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(1024 * kilobytes.trim_end_matches("kB").trim().parse::<u64>().ok()?)
}

/// How a run ended.
pub struct Ending<'a> {
    pub limit: &'a Option<Limit>,
    pub ill_defined: &'a Option<IllDefined>,
    pub symmetry: &'a Option<Symmetry>,
}

impl Ending<'_> {
    /// Writes the last lines of a summary, with a `tally` of what the visited states gave.
    pub fn write(&self, out: &mut dyn Write, tally: &str, states: &Natural) -> io::Result<()> {
        if let Some(ill_defined) = self.ill_defined {
            writeln!(out, "{ill_defined}")?;
        }
        write!(out, "{tally}{} states visited", grouped(states))?;
        if let Some(limit) = self.limit {
            write!(out, "; INCOMPLETE: {limit}")?;
        }
        if let Some(found) = self.symmetry {
            write!(out, "\n{}", symmetry::line(found))?;
        }
        Ok(())
    }
}
