//! The target that every long case has: two threads must get nearly all that two cores can give.

use super::two_threads;
use crate::measure::Measured;
use crate::target::Bound::AtLeast;
use crate::target::Target;
use crate::tools::rewnet;

/// The two-thread run's share of the joint throughput of two one-thread runs, if it is long.
pub fn target(case: &Measured) -> Option<Target> {
    two_threads(case).filter(|run| run.seconds > rewnet::LONG_SECONDS)?;
    case.median(&rewnet::label(1))?;
    // The pair does the work twice in its time.
    let share = case.speedup(&rewnet::label(2), rewnet::SIDE_BY_SIDE).map(|ratio| ratio / 2.0);
    let name = format!("{}: share of side-by-side throughput", case.name);
    Some(Target::new(name, AtLeast(90.0), "%", share.map(|share| share * 100.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_long_case_has_a_share() {
        let share = |seconds| {
            let [one, two] = [1, 2].map(rewnet::label);
            let rows = [(&*one, 3.0, 1), (&*two, seconds, 1), (rewnet::SIDE_BY_SIDE, 3.0, 1)];
            target(&Measured::made_up("case", 1, &rows)).map(|target| target.measured)
        };
        assert_eq!([0.5, 1.5, 2.0].map(share), [None, Some(Some(100.0)), Some(Some(75.0))]);
    }
}
