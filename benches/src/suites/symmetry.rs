//! What symmetry saves, and what it costs.

use std::path::Path;

use anyhow::Result;

use super::{Suite, fms, plant_states, two_threads};
use crate::counts::Counts;
use crate::measure::{Case, Measured};
use crate::options::Options;
use crate::target::Bound::{AtLeast, AtMost};
use crate::target::Target;
use crate::tools::{Toolbox, rewnet};

pub const SUITE: Suite = Suite { title: "Symmetry", plan, targets };

const FMS: &str = "Mirrored lines, M = 200";
const PLANT: &str = "Plant, 10 lines";
const SHARED_MEMORY: &str = "SharedMemory-PT-000010";

fn plan(_: &Options, tools: &Toolbox) -> Result<Vec<Case>> {
    let case = |name: &str, expected, model: &Path, parameters: &[String], is_small: bool| {
        let plain = is_small.then(|| rewnet::job(tools, model, parameters, 2));
        let jobs = plain.into_iter().chain([rewnet::reduced(tools, model, parameters)]).collect();
        Case::new(name, expected, jobs)
    };
    let m = 200;
    let mut known = fms::closed_forms(m);
    known.insert("orbits", (m + 1) * (m + 2) * (3 * m * m + 49 * m + 48) / 24);
    let states = |states| Counts::from([("states", states)]);
    let net = tools.shared(&format!("mcc/{SHARED_MEMORY}/model.pnml"))?;
    let plant_size = ["N=10", "M=6"].map(String::from);
    Ok(vec![
        case(FMS, known, Path::new("models/fms.rwn"), &[format!("M={m}")], true),
        case(SHARED_MEMORY, states(1_830_519), &net, &[], true),
        case(PLANT, states(plant_states(10, 6)), Path::new("models/plant.rwn"), &plant_size, false),
    ])
}

fn targets(cases: &[Measured]) -> Vec<Target> {
    let case = |name: &str| cases.iter().find(|case| case.name == name);
    let count = |name, key| {
        let rows = &case(name)?.rows;
        let row = rows.iter().find(|row| row.tool == rewnet::REDUCED && row.median.is_some())?;
        Some(row.counts[key] as f64)
    };
    let pair = case(FMS).and_then(|fms| fms.median(rewnet::REDUCED).zip(two_threads(fms)));
    let memory = pair.map(|(reduced, plain)| reduced.bytes as f64 / plain.bytes as f64);
    let time = pair.map(|(reduced, plain)| reduced.seconds / plain.seconds);
    let orbits = count(SHARED_MEMORY, "orbits");
    let trillions = count(PLANT, "states").map(|states| states / 1e12);
    vec![
        Target::new(format!("{FMS}: memory over the plain run"), AtMost(0.6), "×", memory),
        Target::new(format!("{FMS}: time over the plain run"), AtMost(1.5), "×", time),
        Target::new(format!("{SHARED_MEMORY}: orbits"), AtMost(999.0), "", orbits),
        Target::new(format!("{PLANT}: states"), AtLeast(1.0), " × 10^12", trillions),
    ]
}
