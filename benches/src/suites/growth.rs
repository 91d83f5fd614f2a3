//! Each everyday model at two sizes: ten times the size should cost about ten times the work.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use super::Suite;
use crate::counts::Counts;
use crate::measure::{Case, Job, Measured, Row};
use crate::options::Options;
use crate::target::Bound::AtMost;
use crate::target::Target;
use crate::tools::{Toolbox, absolute, rewnet};

/// The models in the folder of `--speed-models`.
pub const SUITE: Suite = Suite { title: "Growth", plan, targets };

/// "About ten": a larger run also misses its caches more often.
const MOST_TENFOLD_COST: f64 = 15.0;

/// A command, and two values of a parameter for which its sizes are about tenfold apart.
struct Growth {
    /// The size is in states plus edges for `explore`, and in the net's transitions for `structure`.
    command: &'static str,
    model: &'static str,
    flags: &'static str,
    parameter: &'static str,
    values: [u32; 2],
}

const fn explore(
    model: &'static str,
    flags: &'static str,
    parameter: &'static str,
    values: [u32; 2],
) -> Growth {
    Growth { command: "explore", model, flags, parameter, values }
}

const fn structure(model: &'static str, values: [u32; 2]) -> Growth {
    Growth { command: "structure", model, flags: "", parameter: "N", values }
}

const GROWTHS: &[Growth] = &[
    explore("autoscaler.rwn", "-p M=30", "W", [6, 8]),
    explore("autoscaler.rwn", "-p W=14 --symmetry", "M", [40, 100]),
    explore("chain-places.rwn", "", "N", [10_000, 100_000]),
    explore("fms-idle40.rwn", "", "M", [70, 125]),
    explore("fms-reset.rwn", "", "M", [70, 125]),
    explore("lines.rwn", "", "N", [5, 6]),
    explore("lines.rwn", "--symmetry", "N", [7, 12]),
    explore("lines-any.rwn", "", "N", [4, 5]),
    explore("lines-any.rwn", "--symmetry", "N", [6, 10]),
    explore("lines-lowest.rwn", "", "N", [5, 6]),
    explore("many-matches.rwn", "", "N", [100, 316]),
    explore("many-trans.rwn", "", "N", [70, 150]),
    explore("marking-match.rwn", "", "N", [100, 215]),
    explore("mutex.rwn", "", "N", [1000, 10_000]),
    explore("ring-places.rwn", "", "N", [10_000, 100_000]),
    explore("rule-per-place.rwn", "", "N", [900, 9000]),
    explore("target-by-marking.rwn", "", "N", [1000, 3162]),
    explore("toggles.rwn", "--symmetry", "N", [200, 632]),
    structure("chain-places.rwn", [10_000, 100_000]),
    structure("mutex.rwn", [1000, 10_000]),
    structure("ring-places.rwn", [10_000, 100_000]),
];

impl Growth {
    fn name(&self) -> String {
        format!("growth: {} {} {}", self.command, self.model, self.flags).trim_end().into()
    }

    /// No count is known, and the peer is not run: it might take days.
    fn case(&self, folder: &Path, options: &Options, tools: &Toolbox) -> Result<Case> {
        let path = absolute(&folder.join(self.model))?;
        let job = |value| {
            let size = format!("{}={value}", self.parameter);
            let mut job = rewnet::sized(tools, self.command, &path, &size);
            job.command.args(self.flags.split_whitespace());
            job.command.args(["--timeout", &options.give_up.to_string()]);
            Job { may_time_out: true, ..job }
        };
        Ok(Case::new(self.name(), Counts::new(), self.values.map(job).into()))
    }
}

fn plan(options: &Options, tools: &Toolbox) -> Result<Vec<Case>> {
    let folder = options.speed_models();
    let files =
        fs::read_dir(&folder).with_context(|| format!("cannot read {}", folder.display()))?;
    for file in files {
        let name = file?.file_name().to_string_lossy().into_owned();
        if name.ends_with(".rwn") && GROWTHS.iter().all(|growth| growth.model != name) {
            eprintln!("Leaving out {name} from the suite `growth`: it has no sizes there");
        }
    }
    let wanted = GROWTHS.iter().filter(|growth| options.wants(&growth.name()));
    wanted.map(|growth| growth.case(&folder, options, tools)).collect()
}

/// What ten times the size costs, if time grows as a power of the size through both runs.
fn tenfold_cost(small: &Row, large: &Row) -> Option<f64> {
    let size = |row: &Row| row.counts.get(rewnet::SIZE).map(|&size| size as f64);
    let time = large.median?.seconds / small.median?.seconds;
    Some(time.powf(1.0 / (size(large)? / size(small)?).log10()))
}

fn targets(cases: &[Measured]) -> Vec<Target> {
    let target = |case: &Measured| {
        let name = format!("{}: time at ten times the size", case.name);
        let cost = match &case.rows[..] {
            [small, large] => tenfold_cost(small, large),
            _ => None,
        };
        let mut target = Target::new(name, AtMost(MOST_TENFOLD_COST), "×", cost);
        if case.rows.iter().any(|row| row.timed_out.is_some()) {
            target.name += ", until it gave up";
            target.met = Some(false);
        }
        target
    };
    cases.iter().map(target).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn runs(larger_size: u64, larger_seconds: f64) -> Measured {
        let mut case = Measured::made_up("case", 1, &[("N=1", 1.0, 1), ("N=2", larger_seconds, 1)]);
        case.rows[0].counts.insert(rewnet::SIZE, 1);
        case.rows[1].counts.insert(rewnet::SIZE, larger_size);
        case
    }

    #[test]
    fn the_cost_is_scaled_to_a_tenfold_size() {
        let found = targets(&[runs(100, 100.0), runs(100, 10_000.0), runs(10, 20.0)]);
        let verdicts: Vec<_> =
            found.iter().map(|target| target.measured.map(f64::round).zip(target.met)).collect();
        assert_eq!(verdicts, [(10.0, true), (100.0, false), (20.0, false)].map(Some));
    }

    #[test]
    fn a_run_that_gave_up_misses_the_target() {
        let mut case = runs(10, 2.0);
        case.rows[1].timed_out = case.rows[1].median.take();
        assert_eq!(targets(&[case])[0].met, Some(false));
    }
}
