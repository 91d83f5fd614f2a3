//! rewnet beside its baseline: the other version of rewnet that `--peer` names.

use crate::measure::Measured;
use crate::process::Sample;
use crate::target::Bound::AtMost;
use crate::target::Target;

/// Noise alone can give a ratio of this much.
const TOLERANCE: f64 = 1.1;

/// One command, run by both versions.
pub struct Comparison<'a> {
    pub case: &'a Measured,
    pub tool: &'a str,
    /// The medians of the version under test. Like the baseline's, they are absent after a failure.
    pub current: Option<Sample>,
    pub baseline: Option<Sample>,
}

impl Comparison<'_> {
    /// How many times faster than the baseline the version under test is.
    pub fn speedup(&self) -> Option<f64> {
        Some(self.baseline?.seconds / self.current?.seconds)
    }

    /// The peak memory of the version under test, over that of the baseline.
    pub fn memory_ratio(&self) -> Option<f64> {
        Some(self.current?.bytes as f64 / self.baseline?.bytes as f64)
    }
}

/// Every command of the case that the baseline ran too.
pub fn of_case(case: &Measured) -> impl Iterator<Item = Comparison<'_>> {
    case.rows.iter().filter_map(move |row| {
        let tool = row.baseline_for.as_deref()?;
        Some(Comparison { case, tool, current: case.median(tool), baseline: row.median })
    })
}

/// How many times faster than the baseline this tool's row is.
pub fn speedup(case: &Measured, tool: &str) -> Option<f64> {
    of_case(case).find(|comparison| comparison.tool == tool)?.speedup()
}

/// The greatest of some ratios. It is unknown if one of them is, since that might be the greatest.
fn greatest(ratios: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    ratios.collect::<Option<Vec<_>>>()?.into_iter().reduce(f64::max)
}

/// The target that none of these cases takes more memory than the baseline.
pub fn no_more_memory(name: &str, cases: &[Measured]) -> Target {
    let ratio = greatest(cases.iter().flat_map(of_case).map(|pair| pair.memory_ratio()));
    Target::new(format!("{name}: memory over the peer, greatest"), AtMost(1.0), "×", ratio)
}

/// The targets that no run at all has become much slower or larger.
pub fn no_regression<'a>(cases: impl Iterator<Item = &'a Measured>) -> Vec<Target> {
    let pairs: Vec<_> = cases.flat_map(of_case).collect();
    let time = greatest(pairs.iter().map(|pair| pair.speedup().map(f64::recip)));
    let memory = greatest(pairs.iter().map(Comparison::memory_ratio));
    vec![
        Target::new("All runs: time over the peer, greatest", AtMost(TOLERANCE), "×", time),
        Target::new("All runs: memory over the peer, greatest", AtMost(TOLERANCE), "×", memory),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdicts(cases: &[Measured]) -> Vec<Option<(f64, bool)>> {
        no_regression(cases.iter()).iter().map(|target| target.measured.zip(target.met)).collect()
    }

    #[test]
    fn the_worst_run_decides() {
        let case = |seconds, bytes| {
            Measured::made_up("case", 1, &[("new", seconds, bytes)]).with_baseline("new", 2.0, 100)
        };
        let cases = [case(1.0, 105), case(4.0, 50)];
        assert_eq!(speedup(&cases[0], "new"), Some(2.0));
        assert_eq!(verdicts(&cases), [Some((2.0, false)), Some((1.05, true))]);
        assert_eq!(no_more_memory("cases", &cases).met, Some(false));
    }

    #[test]
    fn a_run_that_failed_leaves_the_verdict_open() {
        let good = Measured::made_up("good", 1, &[("new", 1.0, 1)]).with_baseline("new", 1.0, 1);
        let failed = Measured::made_up("failed", 1, &[]).with_baseline("new", 1.0, 1);
        assert_eq!(verdicts(&[good, failed]), [None, None]);
    }
}
