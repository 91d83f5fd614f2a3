//! The flexible manufacturing system of Capra's paper, whose counts have closed forms.

use std::path::Path;

use anyhow::Result;

use super::Suite;
use crate::counts::Counts;
use crate::measure::{Case, Job, Measured};
use crate::options::Options;
use crate::report::MB;
use crate::target::Bound::{AtLeast, AtMost};
use crate::target::Target;
use crate::tools::{Peer, Toolbox, fms_c, maude, rewnet, root, spin};

/// The FMS at each of `--sizes`.
pub const SUITE: Suite = Suite { title: "The manufacturing system", plan, targets };

fn plan(options: &Options, tools: &Toolbox) -> Result<Vec<Case>> {
    let fms_c = tools.has(Peer::FmsC).then(|| fms_c::compile(tools)).transpose()?;
    let promela = root().join("benches/peers/fms.pml");
    let mut cases = Vec::new();
    for &m in &options.sizes {
        let expected = closed_forms(m);
        let parameters = [format!("M={m}")];
        let mut jobs = Vec::new();
        for &threads in &options.threads {
            jobs.push(rewnet::job(tools, Path::new("models/fms.rwn"), &parameters, threads));
        }
        if let Some(model) = &tools.paper_model {
            let job = rewnet::job(tools, model, &parameters, options.threads[0]);
            jobs.push(Job { tool: rewnet::ON_MAUDE_FILE.into(), ..job });
            if tools.has(Peer::Maude) && m <= options.maude_up_to {
                jobs.push(maude::job(tools, model, m)?);
            }
        }
        jobs.extend(fms_c.as_ref().map(|program| fms_c::job(program, m)));
        if tools.has(Peer::Spin) {
            jobs.push(spin::job(tools, &promela, &parameters, expected["states"])?);
        }
        cases.push(Case { name: name(m), expected, published: published_seconds(m), jobs });
    }
    Ok(cases)
}

fn targets(cases: &[Measured]) -> Vec<Target> {
    let case = |m| cases.iter().find(|case| case.name == name(m));
    let median = |m, tool: &str| case(m)?.median(tool);
    let (one, two) = (rewnet::label(1), rewnet::label(2));
    let speedup = |m, tool: &str| Some(median(m, tool)?.seconds / median(m, &two)?.seconds);
    let memory = median(50, &two).map(|sample| sample.bytes as f64 / MB);
    let spin = Peer::Spin.name();
    let on_file = |m| Some(median(m, rewnet::ON_MAUDE_FILE)?.seconds);
    let over_maude = || Some(median(20, Peer::Maude.name())?.seconds / on_file(20)?);
    // The first row has as many threads as the run on the paper's file.
    let over_native = || Some(on_file(100)? / case(100)?.rows.first()?.median?.seconds);
    vec![
        Target::new("M = 50, 2 threads: speed over Spin", AtLeast(10.0), "×", speedup(50, spin)),
        Target::new("M = 50, 2 threads: memory", AtMost(64.0), " MB", memory),
        Target::new("M = 50, 2 threads: speed over 1", AtLeast(1.0), "×", speedup(50, &one)),
        Target::new("M = 100, 2 threads: speed over 1", AtLeast(1.4), "×", speedup(100, &one)),
        Target::new("M = 20, fms.maude: speed over Maude", AtLeast(1000.0), "×", over_maude()),
        Target::new("M = 100, fms.maude: time over fms.rwn", AtMost(1.5), "×", over_native()),
    ]
}

fn name(m: u64) -> String {
    format!("FMS, M = {m}")
}

fn published_seconds(m: u64) -> Option<f64> {
    match m {
        3 => Some(0.044),
        5 => Some(0.153),
        10 => Some(1.192),
        20 => Some(36.090),
        50 => Some(862.536),
        _ => None,
    }
}

fn closed_forms(m: u64) -> Counts {
    Counts::from([
        ("states", (m + 1) * (m + 2) * (3 * m * m + 47 * m + 42) / 12),
        ("edges", (15 * m.pow(4) + 208 * m.pow(3) + 375 * m * m + 254 * m + 120) / 12),
        ("depth", 4 * m + 3),
        ("nets", 3),
        ("final", 0),
        ("dead", 6),
    ])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::Row;
    use crate::process::Sample;

    #[test]
    fn the_closed_forms_give_the_known_counts() {
        for (m, states, edges, depth) in [
            (3, 350, 924, 15),
            (5, 1_232, 3_845, 23),
            (10, 8_932, 33_180, 43),
            (20, 84_007, 351_600, 83),
            (50, 2_186_132, 10_058_360, 203),
            (100, 29_826_007, 142_647_960, 403),
            (500, 16_212_280_007, 80_299_489_760, 2003),
        ] {
            let counts = closed_forms(m);
            assert_eq!(
                [counts["states"], counts["edges"], counts["depth"]],
                [states, edges, depth]
            );
        }
    }

    #[test]
    fn targets_are_met_missed_or_not_measured() {
        let row = |tool: &str, seconds, bytes| Row {
            tool: tool.into(),
            median: Some(Sample { seconds, bytes }),
            ..Row::default()
        };
        let rows = vec![
            row(&rewnet::label(2), 0.25, 65_000_000),
            row(&rewnet::label(1), 0.125, 1),
            row(Peer::Spin.name(), 2.5, 1),
        ];
        let case =
            |m, rows| Measured { name: name(m), expected: closed_forms(m), published: None, rows };
        let on_file = |seconds| row(rewnet::ON_MAUDE_FILE, seconds, 1);
        let targets = targets(&[
            case(20, vec![on_file(0.0625), row(Peer::Maude.name(), 125.0, 1)]),
            case(50, rows),
            case(100, vec![row(&rewnet::label(2), 1.0, 1), on_file(2.0)]),
        ]);
        let verdicts: Vec<_> =
            targets.iter().map(|target| target.measured.zip(target.met)).collect();
        assert_eq!(
            verdicts[..4],
            [Some((10.0, true)), Some((65.0, false)), Some((0.5, false)), None]
        );
        assert_eq!(verdicts[4..], [Some((2000.0, true)), Some((2.0, false))]);
    }
}
