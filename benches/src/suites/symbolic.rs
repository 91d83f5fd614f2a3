//! The symbolic engine on models with rules, beside the explicit engine on a smaller one.

use std::path::Path;

use anyhow::Result;

use super::{Suite, fms, plant_states};
use crate::counts::Counts;
use crate::measure::{Case, Job, Measured};
use crate::options::Options;
use crate::report::MB;
use crate::target::Bound::AtMost;
use crate::target::Target;
use crate::tools::{Toolbox, absolute, rewnet};

pub const SUITE: Suite = Suite { title: "The symbolic engine", plan, targets };

const YARDSTICK: &str = "Explicit FMS, M = 300";
const FMS: &str = "Symbolic fms.rwn, M = 1,000";
const MAUDE_FILE: &str = "Symbolic fms.maude, M = 1,000";
const HUGE_FMS: &str = "Symbolic fms.rwn, M = 3,000";
const CHECK: &str = "Symbolic check, M = 500";
const PLANT: &str = "Symbolic plant, N = 10, M = 6";
const LINES: &str = "Symbolic lines.rwn, N = 8";

/// The properties of `models/fms.rwn` that are not of LTL.
const PROPERTIES: [&str; 6] =
    ["no_deadlock", "can_restart", "pieces", "one_fault", "line1", "line2"];

fn plan(options: &Options, tools: &Toolbox) -> Result<Vec<Case>> {
    let model = Path::new("models/fms.rwn");
    let size = |m: u64| [format!("M={m}")];
    let fms = |name, model, m| {
        Case::new(name, fms::closed_forms(m), vec![rewnet::symbolic(tools, model, &size(m))])
    };
    let explicit = rewnet::job(tools, model, &size(300), 2).without_baseline();
    let mut cases =
        vec![Case::new(YARDSTICK, fms::closed_forms(300), vec![explicit]), fms(FMS, model, 1000)];
    cases.extend(tools.paper_model.as_ref().map(|model| fms(MAUDE_FILE, model, 1000)));
    let mut huge = fms(HUGE_FMS, model, 3000);
    huge.jobs[0].exact_runs = Some(1);
    cases.push(huge);

    let mut words = vec!["check", "--engine", "symbolic"];
    words.extend(PROPERTIES.iter().flat_map(|name| ["--property", name]));
    let check = rewnet::question(tools, &words, model, &size(500), 2).without_baseline();
    let mut expected = fms::closed_forms(500);
    expected.insert("holds", PROPERTIES.len() as u64);
    cases.push(Case::new(
        CHECK,
        expected,
        vec![Job { tool: "check --engine symbolic".into(), ..check }],
    ));

    let plant =
        rewnet::symbolic(tools, Path::new("models/plant.rwn"), &["N=10".into(), "M=6".into()]);
    let expected = Counts::from([("states", plant_states(10, 6)), ("nets", 1023)]);
    cases.push(Case::new(PLANT, expected, vec![plant]));

    if options.wants(LINES) {
        let path = absolute(&options.speed_models().join("lines.rwn"))?;
        let size = ["N=8".to_owned()];
        let jobs = vec![
            rewnet::symbolic(tools, &path, &size),
            rewnet::reduced(tools, &path, &size).without_baseline(),
        ];
        cases.push(Case::new(LINES, Counts::new(), jobs));
    }
    Ok(cases)
}

fn targets(cases: &[Measured]) -> Vec<Target> {
    let case = |name: &str| cases.iter().find(|case| case.name == name);
    let run = |name: &str| case(name)?.rows[0].median;
    let mut targets = Vec::new();
    for (name, most) in [(FMS, 1.0), (MAUDE_FILE, 1.0), (CHECK, 1.0), (PLANT, 2.0)] {
        let ratio =
            run(name).zip(run(YARDSTICK)).map(|(run, explicit)| run.seconds / explicit.seconds);
        targets.push(Target::new(
            format!("{name}: time over the explicit M = 300"),
            AtMost(most),
            "×",
            ratio,
        ));
    }
    for name in [FMS, MAUDE_FILE] {
        let megabytes = run(name).map(|run| run.bytes as f64 / MB);
        targets.push(Target::new(format!("{name}: memory"), AtMost(1000.0), " MB", megabytes));
    }
    let difference = case(LINES).and_then(|case| {
        let states = |row: usize| case.rows[row].median.and(case.rows[row].counts.get("states"));
        Some(states(0)?.abs_diff(*states(1)?) as f64)
    });
    targets.push(Target::new(
        format!("{LINES}: difference to `represented`"),
        AtMost(0.0),
        "",
        difference,
    ));
    targets
}
