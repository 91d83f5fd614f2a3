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

fn plan(_: &Options, tools: &Toolbox) -> Result<Vec<Case>> {
    let with_mpi = tools.rewnet_with_mpi()?;
    let case = |name, expected, model: &Path, parameters: &[String]| {
        let alone = rewnet::job(tools, model, parameters, 1);
        let shared = rewnet::on_two_ranks(&with_mpi, &alone);
        Case { name, expected, published: None, jobs: vec![alone, shared] }
    };
    let lines = |m| {
        let (name, model) = (format!("Shared FMS, M = {m}"), Path::new("models/fms.rwn"));
        case(name, fms::closed_forms(m), model, &[format!("M={m}")])
    };
    let (net, counts) = contest::net(tools, WIDE_NET)?;
    Ok(SIZES.map(lines).into_iter().chain([case(WIDE_NET.into(), counts, &net, &[])]).collect())
}

fn targets(cases: &[Measured]) -> Vec<Target> {
    let (one, mut targets) = (rewnet::label(1), Vec::new());
    for (at, case) in cases.iter().enumerate() {
        let name = |what| format!("{}: {what}", case.name);
        let row =
            case.rows.iter().find(|row| row.tool == rewnet::TWO_RANKS && row.median.is_some());
        let sent = row.map(|row| row.counts["sent_bytes"] as f64 / case.states());
        targets.push(Target::new(name("sent for each state"), AtMost(16.0), " B", sent));
        if at < SIZES.len() {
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
