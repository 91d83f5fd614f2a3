//! The result of a benchmark: JSON through `Serialize`, and Markdown through `Display`.

use std::fmt;

use serde::Serialize;

use crate::machine::Machine;
use crate::measure::{Measured, Row};
use crate::table::{self, Column::Left, Column::Right};
use crate::target::{Bound, Target};
use crate::tools::PeerStatus;

/// Bytes in a megabyte.
pub const MB: f64 = 1e6;

/// Everything that one run of the harness found.
#[derive(Serialize)]
pub struct Report {
    pub arguments: Vec<String>,
    pub machine: Machine,
    /// In bytes; see [`crate::process::memory_floor`].
    pub memory_floor: u64,
    pub peers: Vec<PeerStatus>,
    pub suites: Vec<Section>,
}

/// The results of one suite.
#[derive(Serialize)]
pub struct Section {
    pub title: &'static str,
    pub cases: Vec<Measured>,
    pub targets: Vec<Target>,
}

impl Report {
    /// A message for each job that failed or miscounted.
    pub fn failures(&self) -> Vec<String> {
        let mut failures = Vec::new();
        for case in self.suites.iter().flat_map(|suite| &suite.cases) {
            for row in &case.rows {
                if let Some(failure) = &row.failure {
                    failures.push(format!("{} on {}: {failure}", row.tool, case.name));
                }
            }
        }
        failures
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for suite in &self.suites {
            writeln!(f, "## {}\n", suite.title)?;
            writeln!(f, "{}", results(&suite.cases))?;
        }
        writeln!(f, "## Targets\n\n{}", targets(&self.suites))?;
        writeln!(f, "- Machine: {}.", self.machine)?;
        for PeerStatus { name, version, missing } in &self.peers {
            if let Some(version) = version {
                writeln!(f, "- {name}: {version}.")?;
            }
            if let Some(missing) = missing {
                writeln!(f, "- {name} was left out: {missing}.")?;
            }
        }
        writeln!(f, "- Figures are medians over whole processes, without a peer's compile time.")?;
        writeln!(f, "- The paper's times are Maude's, as published, on another computer.")?;
        writeln!(f, "- Ratios are to the first row of each case. A MB is a million bytes.")?;
        writeln!(f, "- Targets are for two threads, unless they say otherwise.")?;
        writeln!(f, "- Runs side by side show their harmonic mean time and their joint memory.")?;
        let floor = digits(self.memory_floor as f64 / MB);
        writeln!(
            f,
            "- A process inherits the harness's peak, so none shows much under {floor} MB."
        )?;

        let failures = self.failures();
        if failures.is_empty() {
            writeln!(f, "- Every count of every run agrees with the known answer.")?;
        }
        for failure in failures {
            writeln!(f, "- **Failed:** {}", failure.replace('\n', "\n  "))?;
        }
        Ok(())
    }
}

fn results(cases: &[Measured]) -> String {
    let columns = [
        Left("Case"),
        Right("States"),
        Right("Paper's time"),
        Left("Tool"),
        Right("Runs"),
        Right("Time"),
        Right("Memory"),
        Right("Time ratio"),
        Right("Memory ratio"),
    ];
    let mut lines = Vec::new();
    for case in cases {
        // Only the first row of a case names it.
        let published = case.published.map(duration).unwrap_or_default();
        let mut heading = (case.name.clone(), grouped(case.expected["states"]), published);
        for row in &case.rows {
            let (name, states, paper) = std::mem::take(&mut heading);
            let (tool, runs) = (row.tool.clone(), row.runs.len().to_string());
            let [time, memory, time_ratio, memory_ratio] = figures(row, &case.rows[0]);
            lines.push([name, states, paper, tool, runs, time, memory, time_ratio, memory_ratio]);
        }
    }
    table::render(columns, &lines)
}

fn figures(row: &Row, reference: &Row) -> [String; 4] {
    let Some(own) = row.median else {
        return ["failed", "", "", ""].map(String::from);
    };
    let ratio = |ratio: Option<f64>| ratio.map(|ratio| digits(ratio) + "×").unwrap_or_default();
    [
        duration(own.seconds),
        digits(own.bytes as f64 / MB) + " MB",
        ratio(reference.median.map(|base| own.seconds / base.seconds)),
        ratio(reference.median.map(|base| own.bytes as f64 / base.bytes as f64)),
    ]
}

fn targets(suites: &[Section]) -> String {
    let line = |&Target { ref name, bound, unit, measured, met }: &Target| {
        let wanted = match bound {
            Bound::AtLeast(limit) => format!("at least {}{unit}", goal(limit)),
            Bound::AtMost(limit) => format!("at most {}{unit}", goal(limit)),
        };
        let figure = measured.map(|figure| digits(figure) + unit).unwrap_or_default();
        let verdict = met.map_or("not measured", |met| if met { "met" } else { "missed" });
        [name.clone(), wanted, figure, verdict.to_owned()]
    };
    let lines: Vec<_> = suites.iter().flat_map(|suite| &suite.targets).map(line).collect();
    table::render([Left("Target"), Left("Goal"), Right("Measured"), Left("Verdict")], &lines)
}

fn goal(limit: f64) -> String {
    if limit.fract() == 0.0 { grouped(limit as u64) } else { format!("{limit:.1}") }
}

fn duration(seconds: f64) -> String {
    if seconds < 1.0 { digits(seconds * 1e3) + " ms" } else { digits(seconds) + " s" }
}

/// About three significant digits, which is all that a timing is good for.
fn digits(value: f64) -> String {
    match value {
        ..9.995 => format!("{value:.2}"),
        9.995..99.95 => format!("{value:.1}"),
        _ => grouped(value.round() as u64),
    }
}

/// With commas between the thousands.
pub fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_are_rounded_for_reading() {
        assert_eq!([0.256, 9.999, 31.44, 8004.6].map(digits), ["0.26", "10.0", "31.4", "8,005"]);
        assert_eq!([0.0012, 0.16, 3.2].map(duration), ["1.20 ms", "160 ms", "3.20 s"]);
        assert_eq!(grouped(29_826_007), "29,826,007");
    }
}
