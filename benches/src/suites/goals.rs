//! Single goals for speed: the FMS, questions about it, and production lines under symmetry.

use std::path::Path;

use anyhow::Result;

use super::check::{CTL, HOME, LTL};
use super::{Suite, fms};
use crate::comparison;
use crate::counts::Counts;
use crate::measure::{Case, Job, Measured};
use crate::options::Options;
use crate::target::Bound::{AtLeast, AtMost};
use crate::target::Target;
use crate::tools::{Peer, Toolbox, absolute, maude, rewnet};

pub const SUITE: Suite = Suite { title: "Single goals", plan, targets };

const LONG_FMS: &str = "Long FMS, M = 200";
const QUESTIONS: &str = "Temporal logic, M = 100";
const MAUDE_FILE: &str = "fms.maude, M = 20";

/// A model in the folder of `--speed-models` that has far too many states to count without symmetry.
struct Lines {
    file: &'static str,
    lines: u32,
}

const LINES: [Lines; 2] =
    [Lines { file: "lines-any.rwn", lines: 12 }, Lines { file: "lines.rwn", lines: 20 }];

impl Lines {
    fn name(&self) -> String {
        format!("{} -p N={} --symmetry", self.file, self.lines)
    }

    /// No count is known, and the peer is not run: it might take days.
    fn case(&self, options: &Options, tools: &Toolbox) -> Result<Case> {
        let path = absolute(&options.speed_models().join(self.file))?;
        let size = format!("N={}", self.lines);
        let timeout = options.give_up.to_string();
        let job =
            rewnet::with_flags(tools, &path, &["-p", &size, "--symmetry", "--timeout", &timeout]);
        Ok(Case::new(self.name(), Counts::new(), vec![Job { may_time_out: true, ..job }]))
    }
}

fn plan(options: &Options, tools: &Toolbox) -> Result<Vec<Case>> {
    let model = Path::new("models/fms.rwn");
    let long_run = rewnet::job(tools, model, &["M=200".into()], 2);
    let mut cases = vec![Case::new(LONG_FMS, fms::closed_forms(200), vec![long_run])];
    for lines in LINES.iter().filter(|lines| options.wants(&lines.name())) {
        cases.push(lines.case(options, tools)?);
    }

    let mut expected = fms::closed_forms(100);
    expected.insert("holds", 1);
    let ask = |words| rewnet::question(tools, words, model, &["M=100".into()], 2);
    cases.push(Case::new(QUESTIONS, expected, [HOME, CTL, LTL].map(ask).into()));

    if let Some(model) = &tools.paper_model {
        let parameters = ["M=20".to_owned()];
        let mut jobs = vec![rewnet::job(tools, model, &parameters, 2)];
        if tools.has(Peer::Maude) {
            jobs.push(maude::job(tools, model, &parameters)?);
        }
        cases.push(Case::new(MAUDE_FILE, fms::closed_forms(20), jobs));
    }
    Ok(cases)
}

fn targets(cases: &[Measured]) -> Vec<Target> {
    let case = |name: &str| cases.iter().find(|case| case.name == name);
    let two_threads = rewnet::label(2);
    let long_run = case(LONG_FMS).and_then(|case| case.median(&two_threads));
    let mut targets = Vec::new();
    for name in LINES.iter().map(Lines::name) {
        let row = case(&name).and_then(|case| case.rows.first());
        // A run that gave up would have taken longer still, so it can miss the target but not meet it.
        let run = row.and_then(|row| row.median.or(row.timed_out));
        let ratio = run.zip(long_run).map(|(run, long_run)| run.seconds / long_run.seconds);
        let gave_up = row.is_some_and(|row| row.timed_out.is_some());
        let name = format!(
            "{name}: time over the long FMS{}",
            if gave_up { ", until it gave up" } else { "" }
        );
        let ratio = ratio.filter(|&ratio| !gave_up || ratio > 10.0);
        targets.push(Target::new(name, AtMost(10.0), "×", ratio));
    }
    for question in [HOME, CTL, LTL] {
        let speedup =
            case(QUESTIONS).and_then(|case| comparison::speedup(case, &question.join(" ")));
        let name = format!("{QUESTIONS}: {}, speed over the peer", question[..2].join(" "));
        targets.push(Target::new(name, AtLeast(2.0), "×", speedup));
    }
    let over_maude =
        case(MAUDE_FILE).and_then(|case| case.speedup(&two_threads, Peer::Maude.name()));
    let over_peer = case(LONG_FMS).and_then(|case| comparison::speedup(case, &two_threads));
    targets.extend([
        Target::new(format!("{MAUDE_FILE}: speed over Maude"), AtLeast(1000.0), "×", over_maude),
        Target::new(format!("{LONG_FMS}: speed over the peer"), AtLeast(1.0), "×", over_peer),
        comparison::no_more_memory(SUITE.title, cases),
    ]);
    targets
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_that_gave_up_never_meets_its_target() {
        let verdict = |seconds, gives_up| {
            let tool = rewnet::label(2);
            let mut lines = Measured::made_up(&LINES[0].name(), 1, &[(&tool, seconds, 1)]);
            if gives_up {
                lines.rows[0].timed_out = lines.rows[0].median.take();
            }
            targets(&[Measured::made_up(LONG_FMS, 1, &[(&tool, 2.0, 1)]), lines])[0].met
        };
        assert_eq!([verdict(5.0, false), verdict(60.0, false)], [Some(true), Some(false)]);
        assert_eq!([verdict(5.0, true), verdict(60.0, true)], [None, Some(false)]);
    }
}
