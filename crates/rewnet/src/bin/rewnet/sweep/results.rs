//! The rows of this sweep's grid, the skipped ones too, and what is said of them.

use std::collections::{HashMap, HashSet};

use super::row::{Case, Row};
use super::schedule::Job;
use crate::figures::grouped;
use crate::output::{Exit, note};

pub struct Results {
    /// One for each run that is done: the skipped ones first.
    pub rows: Vec<Row>,
    /// The size of the grid.
    pub total: usize,
}

impl Results {
    /// Takes out the jobs that earlier rows settle.
    pub fn resume(jobs: &mut Vec<Job>, earlier: &[Row], limits: &str, retry: bool) -> Self {
        let mut settled: HashMap<&Case, &Row> = HashMap::new();
        for row in earlier.iter().filter(|row| row.settles(limits, retry)) {
            // An answer is worth more than a later run that a limit cut short.
            if settled.get(&row.case).is_none_or(|kept| kept.outcome.is_cut_short()) {
                settled.insert(&row.case, row);
            }
        }
        let rows = jobs.iter().filter_map(|job| settled.get(&job.case)).map(|&row| row.clone());
        let results = Self { rows: rows.collect(), total: jobs.len() };
        jobs.retain(|job| !settled.contains_key(&job.case));
        results.note_skipped();
        note_stale(jobs, earlier);
        results
    }

    fn note_skipped(&self) {
        let cut = match self.rows.iter().filter(|row| row.outcome.is_cut_short()).count() {
            0 => String::new(),
            cut => format!("; a limit ended {cut} of them, which `--retry` runs again"),
        };
        if !self.rows.is_empty() {
            note(format_args!("{} of {} runs are done already{cut}", self.rows.len(), self.total));
        }
    }

    /// A line for the row that is about to be added.
    pub fn progress(&self, Row { case, outcome, .. }: &Row) -> String {
        let params: String =
            case.params.iter().map(|(name, value)| format!(" {name}={value}")).collect();
        let mut summary = match (outcome.counts.get("states"), outcome.seconds) {
            (Some(states), Some(seconds)) if outcome.error.is_empty() => {
                format!("{} states in {seconds:.3} s", grouped(states))
            }
            _ => outcome.error.clone(),
        };
        if !outcome.limit.is_empty() {
            summary += &format!(", INCOMPLETE (limit: {})", outcome.limit);
        }
        let done = self.rows.len() + 1;
        format!("[{done}/{}] {}{params}: {summary}", self.total, case.model)
    }

    /// The worst of the runs' codes.
    pub fn exit(&self) -> Exit {
        Exit::gravest(&Vec::from_iter(self.rows.iter().map(|row| row.outcome.verdict())))
    }
}

/// Notes the runs whose model and parameters have a row, but from other options or another version.
fn note_stale(jobs: &[Job], earlier: &[Row]) {
    let cases: HashSet<_> = earlier.iter().map(|row| &row.case).collect();
    let points: HashSet<_> = cases.iter().map(|case| (&case.model, &case.params)).collect();
    let new = jobs.iter().map(|job| &job.case).filter(|case| !cases.contains(case));
    let stale = new.filter(|case| points.contains(&(&case.model, &case.params))).count();
    if stale > 0 {
        note(format_args!(
            "the rows for {stale} of the runs came from other options or another version of the \
             model; they stay, and new rows follow with their own `options` and `model_hash`"
        ));
    }
}
