//! `rewnet mcc`

use std::path::PathBuf;

use clap::Args;
use clap::builder::PossibleValuesParser;
use rewnet::contest::{EXAMINATIONS, examine_readable};

use crate::args::RunArgs;
use crate::output::{Exit, Failure, note, print};
use crate::watch::Blank;

/// Answer an examination of the Model Checking Contest
#[derive(Args)]
pub struct Mcc {
    /// The folder with model.pnml and the formula files
    #[arg(default_value = ".")]
    dir: PathBuf,
    /// The examination
    #[arg(long, value_name = "NAME", env = "BK_EXAMINATION", value_parser = PossibleValuesParser::new(EXAMINATIONS))]
    examination: String,
    #[command(flatten)]
    run: RunArgs,
    /// Decide formulas on one state for each orbit
    #[arg(long)]
    symmetry: bool,
}

impl Mcc {
    pub fn run(&self) -> Result<Exit, Failure> {
        self.run.start(Blank::Text("CANNOT_COMPUTE"))?;
        let options = self.run.options().symmetry(self.symmetry);
        let mut bad_input = None;
        let found = examine_readable(&self.dir, &self.examination, &options, |error| {
            bad_input = Some(Failure::from(error).report());
        })?;
        found.notes.iter().for_each(note);
        found.limit.iter().for_each(note);
        print(&found)?;
        Ok(bad_input.unwrap_or(Exit::after(&found.limit, &None)))
    }
}
