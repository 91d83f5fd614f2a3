//! The workloads. A suite is a module here with a [`Suite`], and a variant of [`SuiteName`].

mod fms;

use anyhow::Result;
use clap::ValueEnum;

use crate::measure::{Case, Measured};
use crate::options::Options;
use crate::target::Target;
use crate::tools::Toolbox;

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
}

impl SuiteName {
    /// The suite of this name.
    pub fn suite(self) -> Suite {
        match self {
            Self::Fms => fms::SUITE,
        }
    }
}
