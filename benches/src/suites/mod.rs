//! The workloads. A suite is a module here with a [`Suite`], and a variant of [`SuiteName`].

mod check;
mod cluster;
mod contest;
pub mod fms;
mod ring;
pub mod scaling;
mod symmetry;

use anyhow::Result;
use clap::ValueEnum;

use crate::measure::{Case, Measured};
use crate::options::Options;
use crate::process::Sample;
use crate::report::MB;
use crate::target::Target;
use crate::tools::{Toolbox, rewnet};

/// Related cases, and the targets that are read off them.
pub struct Suite {
    pub title: &'static str,
    /// Lists the cases and compiles what they need. Each must know its number of `states`.
    pub plan: fn(&Options, &Toolbox) -> Result<Vec<Case>>,
    pub targets: fn(&[Measured]) -> Vec<Target>,
}

/// A suite, as the command line names it.
#[derive(Clone, Copy, ValueEnum)]
pub enum SuiteName {
    /// The paper's manufacturing system, at each of the sizes
    Fms,
    /// The manufacturing system at M = 200, beside fms.c
    Long,
    /// Nets of the Model Checking Contest, beside Spin
    Contest,
    /// SwimmingPool-PT-03, for its memory
    Pool,
    /// The reversible ring, which reaches very many nets
    Ring,
    /// A search and four properties of the manufacturing system, beside its exploration and Spin
    Check,
    /// Symmetry on the manufacturing system, a contest net and a plant of ten lines
    Symmetry,
    /// Two MPI processes beside one; it needs Open MPI and libclang
    Cluster,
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

impl SuiteName {
    /// The suite of this name.
    pub fn suite(self) -> Suite {
        match self {
            Self::Fms => fms::SUITE,
            Self::Long => fms::LONG,
            Self::Contest => contest::SUITE,
            Self::Pool => contest::POOL,
            Self::Ring => ring::SUITE,
            Self::Check => check::SUITE,
            Self::Symmetry => symmetry::SUITE,
            Self::Cluster => cluster::SUITE,
        }
    }
}
