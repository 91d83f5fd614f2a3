//! What a question about the manufacturing system costs, over counting its states.

use std::path::Path;

use anyhow::Result;

use super::{Suite, fms};
use crate::measure::{Case, Job, Measured};
use crate::options::Options;
use crate::target::Bound::{AtLeast, AtMost};
use crate::target::Target;
use crate::tools::{Peer, Toolbox, rewnet, root, spin};

/// The FMS at `--check-size`, on the first of `--threads`.
pub const SUITE: Suite = Suite { title: "Searches and properties", plan, targets };

const EXPLORE: &str = "explore";

type Question = &'static [&'static str];

const DEAD: Question = &["search", "--where", "dead"];
const INVARIANT: Question = &["check", "--invariant", "ok + broken1 + broken2 == 1"];
pub const HOME: Question = &["check", "--home"];
pub const CTL: Question = &["check", "--ctl", "AG EF initial"];
pub const LTL: Question = &["check", "--ltl", "[]<> ok > 0"];

fn plan(options: &Options, tools: &Toolbox) -> Result<Vec<Case>> {
    let m = options.check_size;
    let name = format!("Questions, M = {m}");
    if !options.wants(&name) {
        return Ok(Vec::new());
    }
    let threads = options.threads[0];
    let model = Path::new("models/fms.rwn");
    let parameters = [format!("M={m}")];
    let mut expected = fms::closed_forms(m);
    expected.extend([("solutions", expected["dead"]), ("holds", 1)]);
    let explore = rewnet::job(tools, model, &parameters, threads);
    let mut jobs = vec![Job { tool: EXPLORE.into(), ..explore }];
    let ask = |words| rewnet::question(tools, words, model, &parameters, threads);
    jobs.extend([DEAD, INVARIANT, HOME, CTL, LTL].map(ask));
    if tools.has(Peer::Spin) {
        let promela = root().join("benches/peers/fms.pml");
        let defines = [format!("M={m}"), "LTL".into()];
        jobs.push(spin::ltl_job(tools, &promela, &defines, expected["states"])?);
    }
    Ok(vec![Case::new(name, expected, jobs)])
}

fn targets(cases: &[Measured]) -> Vec<Target> {
    let targets_of = |case: &Measured| {
        let name = |question, what| format!("{}: {question}, {what}", case.name);
        let time = |question, words: Question, most| {
            let measured = case.speedup(EXPLORE, &words.join(" "));
            Target::new(name(question, "time over explore"), AtMost(most), "×", measured)
        };
        let memory = |question, words: Question| {
            let measured =
                case.median(&words.join(" ")).map(|run| run.bytes as f64 / case.states());
            Target::new(name(question, "memory a state"), AtMost(24.0), " B", measured)
        };
        let over_spin = case.speedup(&LTL.join(" "), Peer::Spin.name());
        [
            time("dead states", DEAD, 1.5),
            time("invariant", INVARIANT, 1.5),
            time("home", HOME, 20.0),
            memory("home", HOME),
            time("CTL", CTL, 20.0),
            memory("CTL", CTL),
            Target::new(name("LTL", "speed over Spin"), AtLeast(3.0), "×", over_spin),
        ]
    };
    cases.iter().flat_map(targets_of).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn questions_are_judged_against_explore_and_spin() {
        let [dead, home, ltl] = [DEAD, HOME, LTL].map(|words| words.join(" "));
        let rows = [
            (EXPLORE, 1.0, 1),
            (&dead, 2.0, 1),
            (&home, 8.0, 250),
            (&ltl, 2.0, 1),
            ("Spin", 8.0, 1),
        ];
        let targets = targets(&[Measured::made_up("case", 10, &rows)]);
        let verdicts: Vec<_> =
            targets.iter().map(|target| target.measured.zip(target.met)).collect();
        let [dead, home, memory, ltl] =
            [(2.0, false), (8.0, true), (25.0, false), (4.0, true)].map(Some);
        assert_eq!(verdicts, [dead, None, home, memory, None, None, ltl]);
    }
}
