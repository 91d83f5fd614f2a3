//! Nets of the Model Checking Contest, whose counts are the consensus of its tools.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::{Suite, bytes_per_state, mean_and_least, megabytes};
use crate::counts::{Counts, number_after};
use crate::measure::{Case, Measured};
use crate::options::Options;
use crate::report::MB;
use crate::target::Bound::{AtLeast, AtMost};
use crate::target::Target;
use crate::tools::{Peer, Toolbox, rewnet, spin};

/// Each of `--nets`, beside Spin.
pub const SUITE: Suite = Suite {
    title: "The contest's nets",
    plan: |options, tools| {
        let nets = options.nets.iter().filter(|net| options.wants(net));
        nets.map(|net| case(net, tools.has(Peer::Spin), options, tools)).collect()
    },
    targets,
};

/// A net with many states and few places, on rewnet alone.
pub const POOL: Suite = Suite {
    title: "The swimming pool",
    plan: |options, tools| Ok(vec![case("SwimmingPool-PT-03", false, options, tools)?]),
    targets: pool_targets,
};

/// A net's file, and the contest's verdicts on it. `tokens` is the most in one place.
pub fn net(tools: &Toolbox, net: &str) -> Result<(PathBuf, Counts)> {
    let model = tools.shared(&format!("mcc/{net}/model.pnml"))?;
    let answers = tools.shared(&format!("mcc/{net}/expected/StateSpace.txt"))?;
    let context = || format!("cannot read {}", answers.display());
    let text = fs::read_to_string(&answers).with_context(context)?;
    let known = |label| number_after(&text, label).with_context(context);
    let counts = [
        ("states", known(" STATES")?),
        ("edges", known(" TRANSITIONS")?),
        ("tokens", known("MAX_TOKEN_IN_PLACE")?),
    ];
    Ok((model, counts.into()))
}

fn case(net: &str, with_spin: bool, options: &Options, tools: &Toolbox) -> Result<Case> {
    let (model, expected) = self::net(tools, net)?;
    let mut jobs = rewnet::jobs(tools, &model, &[], &options.threads);
    if with_spin {
        let promela = spin::translate(tools, net, &model, expected["tokens"])?;
        jobs.push(spin::job(tools, &promela, &[], expected["states"])?);
    }
    Ok(Case::new(net, expected, jobs))
}

fn targets(cases: &[Measured]) -> Vec<Target> {
    let (mean, least) =
        mean_and_least(cases.iter().map(|case| case.speedup(&rewnet::label(2), Peer::Spin.name())));
    let name = |what| format!("{} contest nets: speed over Spin, {what}", cases.len());
    let mut targets = vec![
        Target::new(name("geometric mean"), AtLeast(15.0), "×", mean),
        Target::new(name("least"), AtLeast(8.0), "×", least),
    ];
    targets.extend(cases.iter().map(|case| {
        let name = format!("{}: memory, 16 B a state + 32 MB", case.name);
        Target::new(name, AtMost(16.0 * case.states() / MB + 32.0), " MB", megabytes(case))
    }));
    targets
}

fn pool_targets(cases: &[Measured]) -> Vec<Target> {
    let target_of = |case: &Measured| {
        Target::new(
            format!("{}: memory a state", case.name),
            AtMost(8.0),
            " B",
            bytes_per_state(case),
        )
    };
    cases.iter().map(target_of).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn net(spin: f64, bytes: u64) -> Measured {
        Measured::made_up("net", 1_000_000, &[(&rewnet::label(2), 1.0, bytes), ("Spin", spin, 1)])
    }

    #[test]
    fn the_mean_is_geometric_and_each_net_has_its_own_memory_bound() {
        let targets = targets(&[net(4.0, 48_000_000), net(64.0, 49_000_000)]);
        let verdicts: Vec<_> =
            targets.iter().map(|target| target.measured.map(f64::round).zip(target.met)).collect();
        assert_eq!(verdicts, [(16.0, true), (4.0, false), (48.0, true), (49.0, false)].map(Some));
    }

    #[test]
    fn a_net_without_a_ratio_leaves_the_summaries_unmeasured() {
        let targets = targets(&[net(64.0, 1), Measured::made_up("failed", 1, &[])]);
        assert_eq!([targets[0].met, targets[1].met], [None, None]);
    }
}
