//! `rewnet export`

use clap::{Args, ValueEnum};

use crate::args::ModelArgs;
use crate::output::{Exit, Failure, print};

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// The model, in the native language
    Rwn,
    /// The model, as a Maude file that needs no other
    Maude,
}

/// Write a model for other tools
#[derive(Args)]
#[command(after_help = "Example:\n  rewnet export models/fms.rwn -p M=3 --to maude > fms.maude")]
pub struct Export {
    #[command(flatten)]
    model: ModelArgs,
    /// The format
    #[arg(long, value_name = "FORMAT")]
    to: Format,
}

impl Export {
    pub fn run(&self) -> Result<Exit, Failure> {
        let model = self.model.load()?;
        let text = match self.to {
            Format::Rwn => model.to_rwn(),
            Format::Maude => model.to_maude()?,
        };
        print(text.trim_end()).map(|()| Exit::Finished)
    }
}
