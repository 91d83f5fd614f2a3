//! The options that commands share.

use std::path::PathBuf;

use clap::{Args, value_parser};
use rewnet::{LoadOptions, Model, Options};

use crate::output::{Failure, note};
use crate::progress::ProgressLine;

#[derive(Args)]
pub struct ModelArgs {
    /// The model's file
    model: PathBuf,
    /// Set a parameter of the model
    #[arg(short = 'p', long = "param", value_name = "NAME=VALUE", value_parser = parse_param)]
    params: Vec<(String, i64)>,
    /// In a Maude file, the module that is the model [default: the last with `net` and `m0`]
    #[arg(long, value_name = "NAME")]
    module: Option<String>,
    /// In a PNML file, the net to read: its id, name or number [default: the first]
    #[arg(long, value_name = "NET")]
    net: Option<String>,
    /// Take priorities from a PNML file, with immediate transitions above timed ones
    #[arg(long)]
    priorities: bool,
}

pub fn parse_param(text: &str) -> Result<(String, i64), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE, such as M=50")?;
    let number = value
        .trim()
        .parse()
        .map_err(|_| format!("`{value}` is not a whole number of at most 64 bits"))?;
    Ok((name.trim().to_owned(), number))
}

impl ModelArgs {
    pub fn load(&self) -> Result<Model, Failure> {
        let options = self
            .params
            .iter()
            .fold(LoadOptions::new(), |options, (name, value)| options.param(name, *value));
        let options = self.module.iter().fold(options, LoadOptions::module);
        let options = self.net.iter().fold(options, LoadOptions::net).priorities(self.priorities);
        let model = Model::load(&self.model, &options)?;
        model.notes().iter().for_each(note);
        Ok(model)
    }
}

#[derive(Args)]
pub struct RunArgs {
    /// The number of threads [default: the cores that the process may use]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Stop rather than visit more states
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    max_states: Option<u64>,
    /// Visit only the states within so many steps of the first
    #[arg(long, value_name = "N")]
    max_depth: Option<u64>,
    /// Drop and count steps with an ill-defined result, rather than stop at the first
    #[arg(long)]
    pub skip_ill_defined: bool,
}

impl RunArgs {
    /// The options of a run. Its progress line goes when they are dropped.
    pub fn options(&self) -> Options {
        let mut options = Options::new()
            .threads(self.threads.unwrap_or(0).into())
            .skip_ill_defined(self.skip_ill_defined);
        if let Some(states) = self.max_states {
            options = options.max_states(states);
        }
        if let Some(depth) = self.max_depth {
            options = options.max_depth(depth);
        }
        if let Some(line) = ProgressLine::on_terminal() {
            options = options.on_progress(move |progress| line.update(progress));
        }
        options
    }
}

/// The options of the commands that only need the states up to symmetry.
#[derive(Args)]
pub struct SpaceArgs {
    #[command(flatten)]
    pub run: RunArgs,
    /// Keep one state of each set that differ only by a renaming of interchangeable nodes
    #[arg(long)]
    symmetry: bool,
}

impl SpaceArgs {
    pub fn options(&self) -> Options {
        self.run.options().symmetry(self.symmetry)
    }
}
