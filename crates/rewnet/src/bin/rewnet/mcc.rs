//! `rewnet mcc`

use std::path::PathBuf;

use clap::Args;
use clap::builder::PossibleValuesParser;
use rewnet::contest::{EXAMINATIONS, examine};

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
        let found =
            examine(&self.dir, &self.examination, &self.run.options().symmetry(self.symmetry))?;
        found.notes.iter().for_each(note);
        found.limit.iter().for_each(note);
        print(&found)?;
        Ok(Exit::after(&found.limit, &None))
    }
}
