//! Runs the jobs of a case in turns, and takes the medians.

use std::collections::BTreeSet;
use std::process::Command;

use anyhow::{Context, Result};
use serde::Serialize;

use crate::counts::{self, Counts};
use crate::json;
use crate::process::{self, Sample, Unsuccessful};

/// One state space, and the ways to search it.
pub struct Case {
    pub name: String,
    /// The counts that are known beforehand.
    pub expected: Counts,
    /// How many times faster than the baseline rewnet should be.
    pub wanted_speedup: Option<f64>,
    /// The time in seconds that the paper gives for Maude, on its author's computer.
    pub published: Option<f64>,
    /// Ratios are taken to the first.
    pub jobs: Vec<Job>,
}

impl Case {
    pub fn new(name: impl Into<String>, expected: Counts, jobs: Vec<Job>) -> Self {
        Self { name: name.into(), expected, wanted_speedup: None, published: None, jobs }
    }
}

/// One tool, ready to run on one case.
pub struct Job {
    pub tool: String,
    pub command: Command,
    /// Reads the counts from standard output, and fails unless the search was complete.
    pub parse: fn(&str) -> Result<Counts>,
    pub twin: Option<Twin>,
    /// For a run of the baseline: the job whose command it repeats, and whose counts it must match.
    pub baseline_for: Option<String>,
    /// How often it runs, if the usual repeats and budget do not apply.
    pub exact_runs: Option<u32>,
    /// Whether it is a rewnet with `--timeout`, for which running out of time is no failure.
    pub may_time_out: bool,
    /// The same for `rewnet mcc`, whose answers up to then are still checked.
    pub may_answer_part: bool,
    /// Whether it is a `rewnet check`, for which a violation is an answer like any other.
    pub may_find_violation: bool,
    /// Whether the baseline runs it too, if there is one and the job is a plain run of rewnet.
    pub suits_baseline: bool,
}

impl Job {
    pub fn new(
        tool: impl Into<String>,
        command: Command,
        parse: fn(&str) -> Result<Counts>,
    ) -> Self {
        Self {
            tool: tool.into(),
            command,
            parse,
            twin: None,
            baseline_for: None,
            exact_runs: None,
            may_time_out: false,
            may_answer_part: false,
            may_find_violation: false,
            suits_baseline: true,
        }
    }

    pub fn without_baseline(self) -> Self {
        Self { suits_baseline: false, ..self }
    }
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
    pub wanted_speedup: Option<f64>,
    pub published: Option<f64>,
    pub rows: Vec<Row>,
}

/// All runs of one job.
#[derive(Default, Serialize)]
pub struct Row {
    pub tool: String,
    pub command: String,
    /// See [`Job::baseline_for`].
    pub baseline_for: Option<String>,
    /// Those of the last run.
    pub counts: Counts,
    /// Those of all runs, each once.
    #[serde(skip)]
    pub distinct_counts: BTreeSet<Counts>,
    pub runs: Vec<Sample>,
    /// Absent after a failure: the time of a wrong answer means nothing.
    pub median: Option<Sample>,
    pub failure: Option<String>,
    /// The run that gave up, if one did. Then there is no median.
    pub timed_out: Option<Sample>,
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

    /// The number of states, in a suite that knows it beforehand.
    pub fn states(&self) -> f64 {
        self.expected["states"] as f64
    }
}

/// Runs each job `repeats` times, or until it has failed or another run would exceed `budget` seconds.
pub fn case(mut case: Case, repeats: u32, budget: u32) -> Measured {
    let mut rows: Vec<_> = case.jobs.iter().map(Row::new).collect();
    let rounds = case.jobs.iter().filter_map(|job| job.exact_runs).fold(repeats, u32::max);
    for round in 0..rounds {
        for (index, job) in case.jobs.iter_mut().enumerate() {
            let row = &rows[index];
            let is_due = match job.exact_runs {
                Some(runs) => round < runs,
                None => round < repeats && row.has_time_for_run(budget),
            };
            if is_due && row.is_sound() && job.twin.as_ref().is_none_or(|twin| twin.is_due(&rows)) {
                let outcome = rows[index]
                    .run(job, &case.expected)
                    .and_then(|()| compare_with_current(&rows[index], &rows));
                rows[index].failure = outcome.err().map(|error| format!("{error:#}"));
            }
        }
    }
    rows.retain(|row| !row.runs.is_empty() || !row.is_sound());
    for row in rows.iter_mut().filter(|row| row.is_sound()) {
        row.median = Some(Sample {
            seconds: median(row.runs.iter().map(|run| run.seconds)),
            bytes: median(row.runs.iter().map(|run| run.bytes as f64)) as u64,
        });
    }
    let Case { name, expected, wanted_speedup, published, .. } = case;
    Measured { name, expected, wanted_speedup, published, rows }
}

/// Fails if this is a row of the baseline, and the version under test counted otherwise.
fn compare_with_current(row: &Row, rows: &[Row]) -> Result<()> {
    let is_counterpart = |other: &&Row| row.baseline_for.as_ref() == Some(&other.tool);
    match rows.iter().find(is_counterpart) {
        Some(current) if current.is_sound() => counts::check(&row.counts, &current.counts)
            .with_context(|| format!("it differs from `{}`", current.tool)),
        _ => Ok(()),
    }
}

/// What a rewnet cost that its `--timeout` stopped, if that is the error.
fn cost_until_timeout(error: &anyhow::Error) -> Option<Sample> {
    let finished = &error.downcast_ref::<Unsuccessful>()?.finished;
    let json = json::parse(&finished.stdout).ok()?;
    (json["limit"]["kind"] == "time").then_some(finished.sample)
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
        Self {
            tool: job.tool.clone(),
            command,
            baseline_for: job.baseline_for.clone(),
            ..Self::default()
        }
    }

    /// Whether every run so far has finished with the right counts.
    fn is_sound(&self) -> bool {
        self.failure.is_none() && self.timed_out.is_none()
    }

    fn has_time_for_run(&self, budget: u32) -> bool {
        let spent: f64 = self.runs.iter().map(|run| run.seconds).sum();
        self.runs.last().is_none_or(|last| spent + last.seconds <= f64::from(budget))
    }

    fn run(&mut self, job: &mut Job, expected: &Counts) -> Result<()> {
        let outcome = match &mut job.twin {
            Some(twin) => process::run_pair(&mut job.command, &mut twin.command),
            None => process::run(&mut job.command).map(|run| (run.sample, vec![run.stdout])),
        };
        if job.may_time_out
            && let Some(sample) = outcome.as_ref().err().and_then(cost_until_timeout)
        {
            self.timed_out = Some(sample);
            return Ok(());
        }
        let limited = outcome.as_ref().err().and_then(|error| error.downcast_ref::<Unsuccessful>());
        if let Some(run) = limited.filter(|run| job.may_answer_part && run.met_limit()) {
            self.timed_out = Some(run.finished.sample);
            self.counts = (job.parse)(&run.finished.stdout)?;
            return counts::check(&self.counts, expected);
        }
        let (sample, outputs) =
            match limited.filter(|run| job.may_find_violation && run.found_violation()) {
                Some(run) => (run.finished.sample, vec![run.finished.stdout.clone()]),
                None => outcome?,
            };
        self.runs.push(sample);
        for output in outputs {
            self.counts = (job.parse)(&output)?;
            counts::check(&self.counts, expected)?;
            self.distinct_counts.insert(self.counts.clone());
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
        let expected = Counts::from([("states", states)]);
        let rows = medians.iter().map(row).collect();
        Self { name: name.into(), expected, wanted_speedup: None, published: None, rows }
    }

    /// The case, with the baseline's medians for one of its tools.
    pub fn with_baseline(mut self, tool: &str, seconds: f64, bytes: u64) -> Self {
        let median = Some(Sample { seconds, bytes });
        self.rows.push(Row { baseline_for: Some(tool.into()), median, ..Row::default() });
        self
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
            Job::new(*answer, command, parse)
        };
        Case::new("echo", Counts::from([("states", 350)]), answers.iter().map(job).collect())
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
    fn the_baseline_must_count_alike_where_no_answer_is_known() {
        let failure = |answer| {
            let mut pair = Case { expected: Counts::new(), ..echoes(&["350", answer]) };
            pair.jobs[1].tool = "baseline".into();
            pair.jobs[1].baseline_for = Some("350".into());
            case(pair, 1, 0).rows.remove(1).failure
        };
        assert_eq!(failure("350"), None);
        assert_eq!(
            failure("349").as_deref(),
            Some("it differs from `350`: states is 349, not 350")
        );
    }

    #[test]
    fn an_exact_number_of_runs_overrides_the_repeats_and_the_budget() {
        let mut pair = echoes(&["350", "350"]);
        pair.jobs[0].exact_runs = Some(3);
        let rows = case(pair, 2, 0).rows;
        assert_eq!([rows[0].runs.len(), rows[1].runs.len()], [3, 1]);
    }

    #[test]
    fn a_tool_over_its_budget_still_runs_once() {
        assert_eq!(case(echoes(&["350"]), 3, 0).rows[0].runs.len(), 1);
    }
}
