//! Runs the jobs of a case in turns, and takes the medians.

use std::process::Command;

use anyhow::Result;
use serde::Serialize;

use crate::counts::{self, Counts};
use crate::process::{self, Sample};

/// One state space, and the ways to search it.
pub struct Case {
    pub name: String,
    pub expected: Counts,
    /// The time in seconds that the paper gives for Maude, on its author's computer.
    pub published: Option<f64>,
    /// Ratios are taken to the first.
    pub jobs: Vec<Job>,
}

/// One tool, ready to run on one case.
pub struct Job {
    pub tool: String,
    pub command: Command,
    /// Reads the counts from standard output, and fails unless the search was complete.
    pub parse: fn(&str) -> Result<Counts>,
}

/// A case that has been run.
#[derive(Serialize)]
pub struct Measured {
    pub name: String,
    pub expected: Counts,
    pub published: Option<f64>,
    pub rows: Vec<Row>,
}

/// All runs of one job.
#[derive(Default, Serialize)]
pub struct Row {
    pub tool: String,
    pub command: String,
    pub counts: Counts,
    pub runs: Vec<Sample>,
    /// Absent after a failure: the time of a wrong answer means nothing.
    pub median: Option<Sample>,
    pub failure: Option<String>,
}

impl Measured {
    /// The medians of `tool`, if it ran and was right.
    pub fn median(&self, tool: &str) -> Option<Sample> {
        self.rows.iter().find(|row| row.tool == tool)?.median
    }
}

/// Runs each job `repeats` times, or until it has failed or has spent `budget` seconds.
pub fn case(mut case: Case, repeats: u32, budget: u32) -> Measured {
    let mut rows: Vec<_> = case.jobs.iter().map(Row::new).collect();
    for _ in 0..repeats {
        for (job, row) in case.jobs.iter_mut().zip(&mut rows) {
            if row.wants_run(budget) {
                row.failure = row.run(job, &case.expected).err().map(|error| format!("{error:#}"));
            }
        }
    }
    for row in rows.iter_mut().filter(|row| row.failure.is_none()) {
        row.median = Some(Sample {
            seconds: median(row.runs.iter().map(|run| run.seconds)),
            bytes: median(row.runs.iter().map(|run| run.bytes as f64)) as u64,
        });
    }
    Measured { name: case.name, expected: case.expected, published: case.published, rows }
}

impl Row {
    fn new(job: &Job) -> Self {
        let words = [job.command.get_program()].into_iter().chain(job.command.get_args());
        let command = words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
        Self { tool: job.tool.clone(), command, ..Self::default() }
    }

    fn wants_run(&self, budget: u32) -> bool {
        let spent: f64 = self.runs.iter().map(|run| run.seconds).sum();
        self.failure.is_none() && (self.runs.is_empty() || spent < f64::from(budget))
    }

    fn run(&mut self, job: &mut Job, expected: &Counts) -> Result<()> {
        let (sample, output) = process::run(&mut job.command)?;
        self.runs.push(sample);
        self.counts = (job.parse)(&output)?;
        counts::check(&self.counts, expected)
    }
}

/// `values` must not be empty.
fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A case of 350 states, with a job for each answer that just prints it.
    fn echoes(answers: &[&str]) -> Case {
        let job = |answer: &&str| {
            let mut command = Command::new("echo");
            command.arg(answer);
            let parse = |output: &str| Ok(Counts::from([("states", output.trim().parse()?)]));
            Job { tool: answer.to_string(), command, parse }
        };
        let jobs = answers.iter().map(job).collect();
        Case {
            name: "echo".into(),
            expected: Counts::from([("states", 350)]),
            published: None,
            jobs,
        }
    }

    #[test]
    fn the_median_is_the_middle_or_the_mean_of_the_middle_two() {
        assert_eq!(median([4.0]), 4.0);
        assert_eq!(median([90.0, 1.0, 2.0]), 2.0);
        assert_eq!(median([90.0, 3.0, 1.0, 2.0]), 2.5);
    }

    #[test]
    fn a_wrong_tool_gets_no_median_and_does_not_stop_the_others() {
        let measured = case(echoes(&["349", "350"]), 3, u32::MAX);
        assert_eq!(measured.rows[0].failure.as_deref(), Some("states is 349, not 350"));
        assert!(measured.median("349").is_none());
        assert!(measured.median("350").is_some());
        assert_eq!([measured.rows[0].runs.len(), measured.rows[1].runs.len()], [1, 3]);
    }

    #[test]
    fn a_tool_over_its_budget_still_runs_once() {
        assert_eq!(case(echoes(&["350"]), 3, 0).rows[0].runs.len(), 1);
    }
}
