//! `rewnet example`

use clap::Args;
use clap::builder::PossibleValuesParser;

use crate::output::{Exit, Failure};
use crate::stdout::print;

struct Entry {
    name: &'static str,
    about: &'static str,
    text: &'static str,
}

/// The rows of `models/README.md`, from `build.rs`.
const GALLERY: &[Entry] = include!(concat!(env!("OUT_DIR"), "/gallery.rs"));

/// List the example models, or print one to start from
#[derive(Args)]
pub struct Example {
    /// The model to print
    #[arg(value_parser = PossibleValuesParser::new(GALLERY.iter().map(|entry| entry.name)))]
    name: Option<String>,
}

impl Example {
    pub fn run(self) -> Result<Exit, Failure> {
        let width = GALLERY.iter().map(|entry| entry.name.len()).max().unwrap_or(0);
        let line = |entry: &Entry| format!("{:width$}  {}\n", entry.name, entry.about);
        match GALLERY.iter().find(|entry| Some(entry.name) == self.name.as_deref()) {
            Some(entry) => print(entry.text.trim_end())?,
            None => {
                let list: String = GALLERY.iter().map(line).collect();
                print(list + "\nTo start from one: rewnet example fms > fms.rwn")?;
            }
        }
        Ok(Exit::Finished)
    }
}
