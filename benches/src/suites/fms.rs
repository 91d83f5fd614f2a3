//! The flexible manufacturing system of Capra's paper, whose counts have closed forms.

use std::path::Path;

use anyhow::Result;

use super::{Suite, bytes_per_state, megabytes};
use crate::counts::Counts;
use crate::measure::{Case, Job, Measured};
use crate::options::Options;
use crate::target::Bound::{AtLeast, AtMost};
use crate::target::Target;
use crate::tools::{Peer, Toolbox, fms_c, maude, rewnet, root, spin};

/// The FMS at each of `--sizes`.
pub const SUITE: Suite = Suite {
    title: "The manufacturing system",
    plan: |options, tools| plan(&options.sizes, options, tools),
    targets,
};

/// The FMS at a size where the search waits for memory.
pub const LONG: Suite = Suite {
    title: "A long run",
    plan: |options, tools| plan(&[200], options, tools),
    targets: long_targets,
};

/// Beyond this size Spin needs tens of gigabytes, and the run on the paper's file tells nothing new.
const COMPARE_UP_TO: u64 = 100;

/// Far more threads than the targets' two cores.
const MANY_THREADS: u32 = 16;

const NAME_PREFIX: &str = "FMS, M = ";

fn plan(sizes: &[u64], options: &Options, tools: &Toolbox) -> Result<Vec<Case>> {
    let fms_c = tools.has(Peer::FmsC).then(|| fms_c::compile(tools)).transpose()?;
    let promela = root().join("benches/peers/fms.pml");
    let mut cases = Vec::new();
    for &m in sizes.iter().filter(|&&m| options.wants(&name(m))) {
        let expected = closed_forms(m);
        let parameters = [format!("M={m}")];
        let native = Path::new("models/fms.rwn");
        let mut jobs = rewnet::jobs(tools, native, &parameters, &options.threads);
        if m == 100 && options.threads.contains(&2) && !options.threads.contains(&MANY_THREADS) {
            jobs.push(rewnet::job(tools, native, &parameters, MANY_THREADS));
        }
        if let Some(model) = &tools.paper_model {
            if m <= COMPARE_UP_TO {
                let job = rewnet::job(tools, model, &parameters, options.threads[0]);
                jobs.push(Job { tool: rewnet::ON_MAUDE_FILE.into(), ..job });
            }
            if tools.has(Peer::Maude) && m <= options.maude_up_to {
                jobs.push(maude::job(tools, model, &parameters)?);
            }
        }
        jobs.extend(fms_c.as_ref().map(|program| fms_c::job(program, m)));
        if tools.has(Peer::Spin) && m <= COMPARE_UP_TO {
            jobs.push(spin::job(tools, &promela, &parameters, expected["states"])?);
        }
        cases.push(Case { published: published_seconds(m), ..Case::new(name(m), expected, jobs) });
    }
    Ok(cases)
}

fn targets(cases: &[Measured]) -> Vec<Target> {
    let case = |m| cases.iter().find(|case| case.name == name(m));
    let ratio = |m, what: &str, bound, tool: &str, other: &str| {
        let measured = case(m).and_then(|case| case.speedup(tool, other));
        Target::new(format!("{}: {what}", name(m)), bound, "×", measured)
    };
    let memory = |m, limit| {
        let measured = case(m).and_then(megabytes);
        Target::new(format!("{}: memory", name(m)), AtMost(limit), " MB", measured)
    };
    let [one, two, many] = [1, 2, MANY_THREADS].map(rewnet::label);
    let [fms_c, spin, maude] = [Peer::FmsC, Peer::Spin, Peer::Maude].map(Peer::name);
    let on_file = rewnet::ON_MAUDE_FILE;
    // The first row has as many threads as the run on the paper's file.
    let native = case(100).and_then(|case| case.rows.first()).map_or(&two, |row| &row.tool);
    let mut targets = vec![
        ratio(20, "fms.maude, speed over Maude", AtLeast(1000.0), on_file, maude),
        ratio(50, "speed over Spin", AtLeast(30.0), &two, spin),
        memory(50, 24.0),
        ratio(50, "speed over 1 thread", AtLeast(1.0), &two, &one),
        ratio(100, "speed over fms.c", AtLeast(1.0), &two, fms_c),
        ratio(100, "1 thread, time over fms.c", AtMost(1.5), fms_c, &one),
        ratio(100, "speed over 1 thread", AtLeast(1.4), &two, &one),
        ratio(100, "16 threads, time over 2", AtMost(1.5), &two, &many),
        ratio(100, "fms.maude, time over fms.rwn", AtMost(1.5), native, on_file),
    ];
    // These runs are made once, so their absence is not worth a line.
    if case(50).is_some_and(|case| case.rows.iter().any(|row| row.tool == maude)) {
        targets.push(ratio(50, "fms.maude, speed over Maude", AtLeast(8000.0), on_file, maude));
    }
    targets.extend(case(500).map(|_| memory(500, 16_000.0)));
    targets
}

fn long_targets(cases: &[Measured]) -> Vec<Target> {
    let targets_of = |case: &Measured| {
        let speedup = case.speedup(&rewnet::label(2), Peer::FmsC.name());
        let name = |what| format!("{}: {what}", case.name);
        [
            Target::new(name("speed over fms.c"), AtLeast(2.0), "×", speedup),
            Target::new(name("memory a state"), AtMost(1.0), " B", bytes_per_state(case)),
        ]
    };
    cases.iter().flat_map(targets_of).collect()
}

fn name(m: u64) -> String {
    format!("{NAME_PREFIX}{m}")
}

/// The M of the case with this name, if it is an FMS.
pub fn size(name: &str) -> Option<u64> {
    name.strip_prefix(NAME_PREFIX)?.parse().ok()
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

/// The counts at this size.
pub fn closed_forms(m: u64) -> Counts {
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
        let [one, two, many] = [1, 2, MANY_THREADS].map(rewnet::label);
        let on_file = rewnet::ON_MAUDE_FILE;
        let at_50 =
            [(&*two, 0.25, 25_000_000), ("Spin", 7.5, 1), (on_file, 0.125, 1), ("Maude", 875.0, 1)];
        let at_100 = [
            (&*two, 1.0, 1),
            (&one, 2.5, 1),
            (&many, 1.25, 1),
            (on_file, 2.0, 1),
            ("fms.c", 1.25, 1),
        ];
        let cases =
            [Measured::made_up(&name(50), 1, &at_50), Measured::made_up(&name(100), 1, &at_100)];
        let verdicts: Vec<_> =
            targets(&cases).iter().map(|target| target.measured.zip(target.met)).collect();
        assert_eq!(verdicts[..4], [None, Some((30.0, true)), Some((25.0, false)), None]);
        let rest =
            [(1.25, true), (2.0, false), (2.5, true), (1.25, true), (2.0, false), (7000.0, false)];
        assert_eq!(verdicts[4..], rest.map(Some));
    }
}
