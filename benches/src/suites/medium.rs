//! Nets of the Model Checking Contest with millions of states, as the contest's archives.

use anyhow::{Context, Result};

use super::archives::Archives;
use super::{Suite, mean_and_least};
use crate::comparison;
use crate::counts::Counts;
use crate::measure::{Case, Measured};
use crate::options::Options;
use crate::target::Bound::AtLeast;
use crate::target::Target;
use crate::tools::{Toolbox, rewnet};

/// Each archive in the folder of `--medium-nets`.
pub const SUITE: Suite = Suite { title: "Medium contest nets", plan, targets };

fn plan(options: &Options, tools: &Toolbox) -> Result<Vec<Case>> {
    let folder = options.medium_nets();
    let archives = Archives::open(&folder)?;
    let mut cases = Vec::new();
    for net in archives.nets.iter().filter(|net| options.wants(net)) {
        let known = |key: &str| {
            let verdict = archives.verdicts(net, "StateSpace").find(|verdict| verdict.key == key);
            let count = verdict.and_then(|verdict| verdict.value.parse().ok());
            count.with_context(|| format!("{} has no count of {key} for {net}", folder.display()))
        };
        let expected =
            Counts::from([("states", known("STATES")?), ("edges", known("TRANSITIONS")?)]);
        let job = rewnet::job(tools, &archives.unpack(tools, net)?.join("model.pnml"), &[], 2);
        cases.push(Case::new(net, expected, vec![job]));
    }
    Ok(cases)
}

fn targets(cases: &[Measured]) -> Vec<Target> {
    let (mean, least) =
        mean_and_least(cases.iter().map(|case| comparison::speedup(case, &rewnet::label(2))));
    let name = format!("{} ({})", SUITE.title, cases.len());
    vec![
        Target::new(
            format!("{name}: speed over the peer, geometric mean"),
            AtLeast(2.5),
            "×",
            mean,
        ),
        Target::new(format!("{name}: speed over the peer, least"), AtLeast(1.0), "×", least),
        comparison::no_more_memory(&name, cases),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_good_mean_does_not_excuse_a_slower_net() {
        let tool = rewnet::label(2);
        let net = |peer_seconds| {
            Measured::made_up("net", 1, &[(&tool, 2.0, 1)]).with_baseline(&tool, peer_seconds, 1)
        };
        let targets = targets(&[net(64.0), net(1.0)]);
        let verdicts: Vec<_> =
            targets.iter().map(|target| target.measured.zip(target.met)).collect();
        assert_eq!(verdicts, [(4.0, true), (0.5, false), (1.0, true)].map(Some));
    }
}
