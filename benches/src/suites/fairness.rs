//! What fairness and formulas over many indices cost, over counting the states.

use anyhow::Result;

use super::Suite;
use crate::counts::Counts;
use crate::measure::{Case, Job, Measured};
use crate::options::Options;
use crate::target::Bound::AtMost;
use crate::target::Target;
use crate::tools::{Toolbox, absolute, rewnet};

/// Models in the folder of `--speed-models`, on two threads. Each time includes start-up.
pub const SUITE: Suite = Suite { title: "Fairness and wide formulas", plan, targets };

const EXPLORE: &str = "explore";
const CHECK: &str = "check";
const MUTEX_STATES: u64 = 51;

struct Workload {
    name: &'static str,
    file: &'static str,
    parameters: &'static [&'static str],
    question: &'static [&'static str],
    states: u64,
    holds: bool,
    /// How many times as long as `explore` it may take.
    most: f64,
}

const WORKLOADS: [Workload; 3] = [
    Workload {
        name: "mutex.rwn, N = 50: each client is served, under strong fairness",
        file: "mutex.rwn",
        parameters: &["N=50"],
        question: &["--strong-fair", "take[_]", "--ltl", "all(i in 1..N: []<> busy[i] > 0)"],
        states: MUTEX_STATES,
        holds: true,
        most: 10.0,
    },
    Workload {
        name: "mutex.rwn, N = 50: some client is never served",
        file: "mutex.rwn",
        parameters: &["N=50"],
        question: &["--ltl", "any(i in 1..N: [] busy[i] == 0)"],
        states: MUTEX_STATES,
        holds: false,
        most: 10.0,
    },
    Workload {
        name: "autoscaler.rwn, M = 30, W = 6: a queued request is served, under fairness",
        file: "autoscaler.rwn",
        parameters: &["M=30", "W=6"],
        question: &[
            "--property",
            "served",
            "--strong-fair",
            "reply[_]",
            "--strong-fair",
            "take[_]",
            "--weak-fair",
            "boot[_]",
            "--weak-fair",
            "heal",
            "--weak-fair",
            "scale_up",
        ],
        states: 303_367,
        holds: true,
        most: 30.0,
    },
];

impl Workload {
    fn case(&self, options: &Options, tools: &Toolbox) -> Result<Case> {
        let path = absolute(&options.speed_models().join(self.file))?;
        let parameters = Vec::from_iter(self.parameters.iter().map(|&text| text.to_owned()));
        let explore = Job { tool: EXPLORE.into(), ..rewnet::job(tools, &path, &parameters, 2) };
        let words = [&["check"], self.question].concat();
        let check = rewnet::question(tools, &words, &path, &parameters, 2);
        let check = Job { tool: CHECK.into(), may_find_violation: !self.holds, ..check };
        let expected = Counts::from([("states", self.states), ("holds", self.holds.into())]);
        Ok(Case::new(self.name, expected, vec![explore, check.without_baseline()]))
    }
}

fn plan(options: &Options, tools: &Toolbox) -> Result<Vec<Case>> {
    let wanted = WORKLOADS.iter().filter(|workload| options.wants(workload.name));
    wanted.map(|workload| workload.case(options, tools)).collect()
}

fn targets(cases: &[Measured]) -> Vec<Target> {
    let target = |workload: &Workload| {
        let case = cases.iter().find(|case| case.name == workload.name);
        let ratio = case.and_then(|case| case.speedup(EXPLORE, CHECK));
        Target::new(
            format!("{}, time over explore", workload.name),
            AtMost(workload.most),
            "×",
            ratio,
        )
    };
    WORKLOADS.iter().map(target).collect()
}
