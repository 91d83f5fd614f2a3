//! Two processes of one thread each, beside one such process.

use std::path::Path;

use anyhow::Result;

use super::{Suite, contest, fms};
use crate::measure::{Case, Measured};
use crate::options::Options;
use crate::target::Bound::{AtLeast, AtMost};
use crate::target::Target;
use crate::tools::{Toolbox, rewnet};

pub const SUITE: Suite = Suite { title: "Clusters", plan, targets };

/// The MPI library takes some memory in each process, so a run must be large to show the sharing.
const SIZES: [u64; 2] = [200, 300];
const WIDE_NET: &str = "Peterson-PT-3";

fn plan(options: &Options, tools: &Toolbox) -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    let mut add = |name: &str, expected, model: &Path, parameters: &[String]| -> Result<()> {
        if options.wants(name) {
            let alone = rewnet::job(tools, model, parameters, 1);
            let shared = tools.on_two_ranks(&alone)?;
            cases.push(Case::new(name, expected, [alone].into_iter().chain(shared).collect()));
        }
        Ok(())
    };
    for m in SIZES {
        let name = format!("Shared FMS, M = {m}");
        add(&name, fms::closed_forms(m), Path::new("models/fms.rwn"), &[format!("M={m}")])?;
    }
    let (net, counts) = contest::net(tools, WIDE_NET)?;
    add(WIDE_NET, counts, &net, &[])?;
    Ok(cases)
}

fn targets(cases: &[Measured]) -> Vec<Target> {
    let one = rewnet::label(1);
    let mut targets = Vec::new();
    for case in cases {
        let name = |what| format!("{}: {what}", case.name);
        let row =
            case.rows.iter().find(|row| row.tool == rewnet::TWO_RANKS && row.median.is_some());
        let sent = row.map(|row| row.counts["sent_bytes"] as f64 / case.states());
        targets.push(Target::new(name("sent for each state"), AtMost(16.0), " B", sent));
        if case.name != WIDE_NET {
            // The peak of a launcher is that of its largest process.
            let pair = case.median(rewnet::TWO_RANKS).zip(case.median(&one));
            let memory = pair.map(|(each, alone)| 100.0 * each.bytes as f64 / alone.bytes as f64);
            let speed = case.speedup(rewnet::TWO_RANKS, &one);
            targets.push(Target::new(name("memory of each process"), AtMost(60.0), "%", memory));
            targets.push(Target::new(name("speed over one thread"), AtLeast(1.0), "×", speed));
        }
    }
    targets
}
