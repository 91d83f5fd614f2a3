//! The workloads. A suite is a module here with a [`Suite`], and a variant of [`SuiteName`].

mod archives;
mod check;
mod cluster;
mod contest;
mod everyday;
mod fairness;
pub mod fms;
mod goals;
mod growth;
mod large;
mod markov;
mod medium;
mod ring;
pub mod scaling;
mod steady;
mod symbolic;
mod symmetry;

use anyhow::Result;

use crate::measure::{Case, Measured};
use crate::options::{Options, SuiteName};
use crate::process::Sample;
use crate::report::MB;
use crate::target::Target;
use crate::tools::{Toolbox, rewnet};

/// Related cases, and the targets that are read off them.
pub struct Suite {
    pub title: &'static str,
    /// Lists the cases and compiles what they need. It need not leave out those that `--only` does.
    pub plan: fn(&Options, &Toolbox) -> Result<Vec<Case>>,
    pub targets: fn(&[Measured]) -> Vec<Target>,
}

/// The medians of rewnet's two-thread run, which most targets are about.
fn two_threads(case: &Measured) -> Option<Sample> {
    case.median(&rewnet::label(2))
}

fn bytes_per_state(case: &Measured) -> Option<f64> {
    Some(two_threads(case)?.bytes as f64 / case.states())
}

fn megabytes(case: &Measured) -> Option<f64> {
    Some(two_threads(case)?.bytes as f64 / MB)
}

/// The geometric mean of some ratios, and the least. One that is unknown leaves both unknown, since
/// it might be the worst.
fn mean_and_least(ratios: impl Iterator<Item = Option<f64>>) -> (Option<f64>, Option<f64>) {
    let Some(ratios) = ratios.collect::<Option<Vec<_>>>() else { return (None, None) };
    let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
    (Some(mean), ratios.into_iter().reduce(f64::min))
}

/// The closed form for the states of `models/plant.rwn`.
fn plant_states(lines: u32, pallets: u64) -> u64 {
    (0..=pallets).map(|under_way| (2 * under_way + 4).pow(lines) - (1 << lines)).sum()
}

/// The suite of this name.
pub fn named(name: SuiteName) -> Suite {
    match name {
        SuiteName::Fms => fms::SUITE,
        SuiteName::Long => fms::LONG,
        SuiteName::Contest => contest::SUITE,
        SuiteName::Pool => contest::POOL,
        SuiteName::Ring => ring::SUITE,
        SuiteName::Check => check::SUITE,
        SuiteName::Fairness => fairness::SUITE,
        SuiteName::Markov => markov::SUITE,
        SuiteName::Symmetry => symmetry::SUITE,
        SuiteName::Cluster => cluster::SUITE,
        SuiteName::Everyday => everyday::SUITE,
        SuiteName::Medium => medium::SUITE,
        SuiteName::Steady => steady::SUITE,
        SuiteName::Goals => goals::SUITE,
        SuiteName::Growth => growth::SUITE,
        SuiteName::Symbolic => symbolic::SUITE,
        SuiteName::Large => large::SUITE,
        SuiteName::Examinations => large::EXAMINATIONS,
    }
}
