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
    pub twin: Option<Twin>,
}

/// A second process, started side by side with that of a job.
pub struct Twin {
    pub command: Command,
    /// The pair runs only once this earlier job of the case has taken over `seconds`.
    pub if_slow: String,
    pub seconds: f64,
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

    /// How many times faster `tool` is than `other`.
    pub fn speedup(&self, tool: &str, other: &str) -> Option<f64> {
        Some(self.median(other)?.seconds / self.median(tool)?.seconds)
    }

    /// The known number of states.
    pub fn states(&self) -> f64 {
        self.expected["states"] as f64
    }
}

/// Runs each job `repeats` times, or until it has failed or another run would exceed `budget` seconds.
pub fn case(mut case: Case, repeats: u32, budget: u32) -> Measured {
    let mut rows: Vec<_> = case.jobs.iter().map(Row::new).collect();
    for _ in 0..repeats {
        for (i, job) in case.jobs.iter_mut().enumerate() {
            let due = job.twin.as_ref().is_none_or(|twin| twin.is_due(&rows));
            let row = &mut rows[i];
            if due && row.wants_run(budget) {
                row.failure = row.run(job, &case.expected).err().map(|error| format!("{error:#}"));
            }
        }
    }
    rows.retain(|row| !row.runs.is_empty() || row.failure.is_some());
    for row in rows.iter_mut().filter(|row| row.failure.is_none()) {
        row.median = Some(Sample {
            seconds: median(row.runs.iter().map(|run| run.seconds)),
            bytes: median(row.runs.iter().map(|run| run.bytes as f64)) as u64,
        });
    }
    Measured { name: case.name, expected: case.expected, published: case.published, rows }
}

impl Twin {
    fn is_due(&self, rows: &[Row]) -> bool {
        let watched = rows.iter().filter(|row| row.tool == self.if_slow);
        watched.flat_map(|row| &row.runs).any(|run| run.seconds > self.seconds)
    }
}

impl Row {
    fn new(job: &Job) -> Self {
        let words = [job.command.get_program()].into_iter().chain(job.command.get_args());
        let command = words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
        Self { tool: job.tool.clone(), command, ..Self::default() }
    }

    fn wants_run(&self, budget: u32) -> bool {
        let spent: f64 = self.runs.iter().map(|run| run.seconds).sum();
        let fits = |last: &Sample| spent + last.seconds <= f64::from(budget);
        self.failure.is_none() && self.runs.last().is_none_or(fits)
    }

    fn run(&mut self, job: &mut Job, expected: &Counts) -> Result<()> {
        let (sample, outputs) = match &mut job.twin {
            Some(twin) => process::run_pair(&mut job.command, &mut twin.command)?,
            None => {
                process::run(&mut job.command).map(|(sample, output)| (sample, vec![output]))?
            }
        };
        self.runs.push(sample);
        for output in outputs {
            self.counts = (job.parse)(&output)?;
            counts::check(&self.counts, expected)?;
        }
        Ok(())
    }
}

/// `values` must not be empty.
fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

#[cfg(test)]
impl Measured {
    /// A case with the median seconds and bytes of each tool.
    pub fn made_up(name: &str, states: u64, medians: &[(&str, f64, u64)]) -> Self {
        let row = |&(tool, seconds, bytes): &(&str, f64, u64)| Row {
            tool: tool.into(),
            median: Some(Sample { seconds, bytes }),
            ..Row::default()
        };
        let (expected, rows) =
            (Counts::from([("states", states)]), medians.iter().map(row).collect());
        Self { name: name.into(), expected, published: None, rows }
    }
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
            Job { tool: answer.to_string(), command, parse, twin: None }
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
    fn a_pair_runs_only_after_a_slow_job_and_both_answers_are_checked() {
        let rows = |seconds| {
            let mut pair = echoes(&["350", "350", "349"]);
            let command = pair.jobs.pop().unwrap().command;
            pair.jobs[1].twin = Some(Twin { command, if_slow: "350".into(), seconds });
            case(pair, 1, 0).rows
        };
        assert_eq!(rows(f64::INFINITY).len(), 1);
        assert_eq!(rows(0.0)[1].failure.as_deref(), Some("states is 349, not 350"));
    }

    #[test]
    fn a_tool_over_its_budget_still_runs_once() {
        assert_eq!(case(echoes(&["350"]), 3, 0).rows[0].runs.len(), 1);
    }
}
