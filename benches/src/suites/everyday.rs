//! Models such as users write, and awkward ones, each with how much faster it should become.

use anyhow::Result;
use serde::Deserialize;

use super::Suite;
use crate::counts::Counts;
use crate::measure::{Case, Measured};
use crate::options::Options;
use crate::target::Bound::AtLeast;
use crate::target::Target;
use crate::tools::{Toolbox, absolute, rewnet, root};
use crate::{comparison, tsv};

/// The rows of `suite.tsv` in the folder of `--speed-models`.
pub const SUITE: Suite = Suite { title: "Everyday models", plan, targets };

#[derive(Deserialize)]
struct Workload {
    group: String,
    /// In the table's folder, or in the checkout if it starts with `models/`.
    model: String,
    /// For `explore`.
    options: String,
    states: u64,
    edges: u64,
    nets: u64,
    /// How many times faster than the peer it should be.
    times: f64,
}

fn plan(options: &Options, tools: &Toolbox) -> Result<Vec<Case>> {
    let folder = options.speed_models();
    let mut cases = Vec::new();
    for workload in tsv::read(&folder.join("suite.tsv"))? {
        let Workload { group, model, options: flags, states, edges, nets, times } = workload;
        let name = format!("{group}: {model} {flags}");
        if !options.wants(&name) {
            continue;
        }
        let home = if model.starts_with("models/") { root() } else { &folder };
        let path = absolute(&home.join(&model))?;
        let job =
            rewnet::with_serial_share(tools, &path, &Vec::from_iter(flags.split_whitespace()));
        let expected = Counts::from([("states", states), ("edges", edges), ("nets", nets)]);
        cases.push(Case { wanted_speedup: Some(times), ..Case::new(name, expected, vec![job]) });
    }
    Ok(cases)
}

fn targets(cases: &[Measured]) -> Vec<Target> {
    let speed = |case: &Measured| {
        let name = format!("{}: speed over the peer", case.name);
        let speedup = comparison::speedup(case, &rewnet::label(2));
        Some(Target::new(name, AtLeast(case.wanted_speedup?), "×", speedup))
    };
    let memory = comparison::no_more_memory(SUITE.title, cases);
    cases.iter().filter_map(speed).chain([memory]).collect()
}
