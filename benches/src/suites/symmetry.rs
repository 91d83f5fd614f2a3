//! What symmetry saves, and what it costs.

use std::path::Path;

use anyhow::Result;

use super::{Suite, fms, two_threads};
use crate::counts::Counts;
use crate::measure::{Case, Measured};
use crate::options::Options;
use crate::target::Bound::{AtLeast, AtMost};
use crate::target::Target;
use crate::tools::{Toolbox, rewnet};

pub const SUITE: Suite = Suite { title: "Symmetry", plan, targets };

const SHARED_MEMORY: &str = "SharedMemory-PT-000010";

fn plan(_: &Options, tools: &Toolbox) -> Result<Vec<Case>> {
    let case = |name: &str, expected, model: &Path, parameters: &[String], is_small: bool| {
        let plain = is_small.then(|| rewnet::job(tools, model, parameters, 2));
        let jobs = plain.into_iter().chain([rewnet::reduced(tools, model, parameters)]).collect();
        Case { name: name.into(), expected, published: None, jobs }
    };
    let m = 200;
    let mut known = fms::closed_forms(m);
    known.insert("orbits", (m + 1) * (m + 2) * (3 * m * m + 49 * m + 48) / 24);
    let states = |states| Counts::from([("states", states)]);
    let net = tools.shared(&format!("mcc/{SHARED_MEMORY}/model.pnml"))?;
    let (lines, plant) =
        (["N=10", "M=6"].map(String::from), (0..=6u64).map(|k| (2 * k + 4).pow(10) - 1024).sum());
    Ok(vec![
        case(
            "Mirrored lines, M = 200",
            known,
            Path::new("models/fms.rwn"),
            &[format!("M={m}")],
            true,
        ),
        case(SHARED_MEMORY, states(1_830_519), &net, &[], true),
        case("Plant, 10 lines", states(plant), Path::new("models/plant.rwn"), &lines, false),
    ])
}

fn targets(cases: &[Measured]) -> Vec<Target> {
    let [fms, shared, plant] = cases else { return Vec::new() };
    let count = |case: &Measured, key| {
        let row =
            case.rows.iter().find(|row| row.tool == rewnet::REDUCED && row.median.is_some())?;
        Some(row.counts[key] as f64)
    };
    let pair = fms.median(rewnet::REDUCED).zip(two_threads(fms));
    let memory = pair.map(|(own, plain)| own.bytes as f64 / plain.bytes as f64);
    let time = pair.map(|(own, plain)| own.seconds / plain.seconds);
    vec![
        Target::new(format!("{}: memory over the plain run", fms.name), AtMost(0.6), "×", memory),
        Target::new(format!("{}: time over the plain run", fms.name), AtMost(1.5), "×", time),
        Target::new(format!("{}: orbits", shared.name), AtMost(999.0), "", count(shared, "orbits")),
        Target::new(
            format!("{}: states", plant.name),
            AtLeast(1.0),
            " × 10^12",
            count(plant, "states").map(|states| states / 1e12),
        ),
    ]
}
