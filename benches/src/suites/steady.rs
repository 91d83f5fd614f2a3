//! Whether one model takes the same time, and gets the same layouts, from run to run.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;

use super::{Suite, plant_states};
use crate::comparison;
use crate::counts::{Counts, LAYOUTS};
use crate::measure::{Case, Job, Measured, Row};
use crate::options::Options;
use crate::target::Bound::AtMost;
use crate::target::Target;
use crate::tools::{Toolbox, rewnet};

/// A plant with one large net, whose speed depends much on the layout that the net gets.
pub const SUITE: Suite = Suite { title: "From run to run", plan, targets };

const LINES: u32 = 3;
const PALLETS: u64 = 110;
const THREADS: [u32; 4] = [1, 2, 3, 7];
/// Unless `--repeats` is given.
const RUNS: u32 = 20;

fn plan(options: &Options, tools: &Toolbox) -> Result<Vec<Case>> {
    let parameters = [format!("N={LINES}"), format!("M={PALLETS}")];
    let job = |threads| Job {
        exact_runs: Some(options.repeats.unwrap_or(RUNS)),
        ..rewnet::with_layouts(tools, Path::new("models/plant.rwn"), &parameters, threads)
    };
    let name = format!("Steady plant, N = {LINES}, M = {PALLETS}");
    let expected =
        Counts::from([("states", plant_states(LINES, PALLETS)), ("nets", (1 << LINES) - 1)]);
    Ok(vec![Case::new(name, expected, THREADS.map(job).into())])
}

fn targets(cases: &[Measured]) -> Vec<Target> {
    let mut targets = Vec::new();
    for case in cases {
        let rows: Vec<_> = case.rows.iter().filter(|row| row.baseline_for.is_none()).collect();
        let answers = rows.iter().flat_map(|row| &row.distinct_counts);
        let layouts: BTreeSet<_> = answers.map(|counts| counts[LAYOUTS]).collect();
        let layouts = rows.iter().all(|row| row.median.is_some()).then_some(layouts.len() as f64);
        let name = format!("{}: different choices of layouts", case.name);
        targets.push(Target::new(name, AtMost(1.0), "", layouts));
        for row in rows {
            let name = format!("{}: {}, slowest over fastest", case.name, row.tool);
            targets.push(Target::new(name, AtMost(1.5), "×", spread(row)));
        }
    }
    targets.push(comparison::no_more_memory("Steady plant", cases));
    targets
}

/// The slowest run over the fastest. One run alone has no spread.
fn spread(row: &Row) -> Option<f64> {
    if row.median.is_none() || row.runs.len() < 2 {
        return None;
    }
    let seconds = || row.runs.iter().map(|run| run.seconds);
    Some(seconds().reduce(f64::max)? / seconds().reduce(f64::min)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::process::Sample;

    #[test]
    fn layouts_are_compared_across_thread_counts_and_times_within_one() {
        let mut case = Measured::made_up("plant", 1, &[("one", 1.0, 1), ("two", 1.0, 1)]);
        for (row, (layout, slowest)) in case.rows.iter_mut().zip([(7, 2.5), (8, 14.0)]) {
            row.distinct_counts.insert(Counts::from([(LAYOUTS, layout)]));
            row.runs = [slowest, 2.0].map(|seconds| Sample { seconds, bytes: 1 }).into();
        }
        let targets = targets(&[case]);
        let verdicts: Vec<_> =
            targets.iter().map(|target| target.measured.zip(target.met)).collect();
        assert_eq!(verdicts[..3], [(2.0, false), (1.25, true), (7.0, false)].map(Some));
    }
}
