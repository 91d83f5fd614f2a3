//! The options that commands share.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use clap::Args;
use rewnet::{Limit, LoadOptions, Model, Needs, Options};

use crate::output::{Failure, note, to_stderr};
use crate::progress::{Reporter, Style};
use crate::ranks::Ranks;
use crate::stdout::{self, LastWords};
use crate::units::{parse_count, parse_duration, parse_positive, parse_size, parse_threads};
use crate::watch;

const MODEL: &str = "The model";
pub const RUN: &str = "The run";
const CHECKPOINTS: &str = "Checkpoints";

#[derive(Args)]
pub struct ModelArgs {
    /// The model's file: .rwn, .maude, or a net in PNML or from GreatSPN, Tina or LoLA
    pub model: PathBuf,
    /// Set a parameter of the model
    #[arg(short = 'p', long = "param", value_name = "NAME=VALUE", value_parser = parse_param, help_heading = MODEL)]
    params: Vec<Param>,
    /// In a Maude file, the module that is the model [default: the last with `net` and `m0`]
    #[arg(long, value_name = "NAME", help_heading = MODEL)]
    module: Option<String>,
    /// In a file with several nets, the one to read: its id, name or number [default: the first]
    #[arg(long, value_name = "NET", help_heading = MODEL)]
    net: Option<String>,
    /// Take priorities from a drawn net, with immediate transitions above timed ones
    #[arg(long, help_heading = MODEL)]
    priorities: bool,
}

/// One `-p NAME=VALUE`.
#[derive(Clone)]
pub enum Param {
    Integer(String, i64),
    Decimal(String, f64),
}

/// The options for reading a file that `-p` and `--module` give.
pub fn load_options(params: &[Param], module: Option<&str>) -> LoadOptions {
    let mut options = LoadOptions::new();
    for param in params {
        options = match param {
            Param::Integer(name, value) => options.param(name, *value),
            Param::Decimal(name, value) => options.decimal_param(name, *value),
        };
    }
    if let Some(module) = module {
        options = options.module(module);
    }
    options
}

pub fn parse_param(text: &str) -> Result<Param, String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE, such as M=50")?;
    let advice = match value {
        _ if value.contains('=') => "give each parameter a `-p` of its own",
        _ if value.contains("..") || value.contains(',') => "`rewnet sweep` takes several values",
        _ => "write one such as 50, or a decimal such as 0.25",
    };
    let (name, digits) = (name.trim().to_owned(), value.trim());
    match (digits.parse(), digits.parse::<f64>()) {
        (Ok(number), _) => Ok(Param::Integer(name, number)),
        (_, Ok(number)) if number.is_finite() && digits.contains(['.', 'e', 'E']) => {
            Ok(Param::Decimal(name, number))
        }
        _ => Err(format!("`{value}` is not a whole number of at most 64 bits; {advice}")),
    }
}

impl ModelArgs {
    pub fn load(&self) -> Result<Model, Failure> {
        self.load_for(&Needs::default())
    }

    /// Prints the notes that hold for a run with these needs.
    pub fn load_for(&self, needs: &Needs) -> Result<Model, Failure> {
        let model = self.load_quietly()?;
        model.notes_for(needs).iter().for_each(note);
        Ok(model)
    }

    fn load_quietly(&self) -> Result<Model, Failure> {
        let mut options =
            load_options(&self.params, self.module.as_deref()).priorities(self.priorities);
        if let Some(net) = &self.net {
            options = options.net(net);
        }
        Ok(Model::load(&self.model, &options)?)
    }
}

#[derive(Args)]
pub struct RunArgs {
    /// The number of threads [default: the cores that the process may use]
    #[arg(long, value_name = "N", value_parser = parse_threads, help_heading = RUN)]
    threads: Option<u16>,
    /// Visit at most N states, such as 5000 or 2e9
    #[arg(long, value_name = "N", value_parser = parse_positive, help_heading = RUN)]
    max_states: Option<u64>,
    /// Visit only the states within N steps of the first
    #[arg(long, value_name = "N", value_parser = parse_count, help_heading = RUN)]
    max_depth: Option<u64>,
    /// Use at most this much memory, such as 8G [default: what is available]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = RUN)]
    max_memory: Option<u64>,
    /// Stop after this long, such as 90s or 2h
    #[arg(long, value_name = "TIME", value_parser = parse_duration, help_heading = RUN)]
    pub timeout: Option<Duration>,
    /// Drop and count the steps of rules that give no valid net, rather than stop at the first
    #[arg(long, help_heading = RUN)]
    pub skip_ill_defined: bool,
    /// How to show progress, on standard error
    #[arg(long, value_name = "STYLE", default_value = "auto", help_heading = RUN)]
    progress: Style,
    /// The time between two lines of progress [default: from 4s up to 60s]
    #[arg(long, value_name = "TIME", value_parser = parse_duration, help_heading = RUN)]
    progress_every: Option<Duration>,
}

impl RunArgs {
    /// Starts the clock of a command that has no checkpoints and runs in one process.
    pub fn start(&self, last_words: LastWords) -> Result<(), Failure> {
        stdout::prepare(last_words);
        watch::start(self.watch_settings())
    }

    fn watch_settings(&self) -> watch::Settings {
        watch::Settings {
            timeout: self.timeout,
            max_memory: self.max_memory,
            has_checkpoint: false,
            is_shared: false,
            reporter: Reporter::new(self.progress, self.progress_every),
        }
    }

    /// The options of a run that starts now.
    pub fn options(&self) -> Options {
        let mut options = watch::options()
            .threads(self.threads.unwrap_or(0).into())
            .skip_ill_defined(self.skip_ill_defined);
        if let Some(states) = self.max_states {
            options = options.max_states(states);
        }
        if let Some(depth) = self.max_depth {
            options = options.max_depth(depth);
        }
        if let Some(bytes) = self.max_memory {
            options = options.max_memory(bytes);
        }
        options
    }
}

/// The options of the commands that have symmetry and checkpoints, and run on several processes.
#[derive(Args)]
pub struct SpaceArgs {
    #[command(flatten)]
    pub run: RunArgs,
    /// Count states as one if they differ only by a swap of interchangeable places and transitions
    #[arg(long, help_heading = RUN)]
    symmetry: bool,
    /// Save the search in this file when it stops, for --resume
    #[arg(long, value_name = "FILE", help_heading = CHECKPOINTS)]
    pub checkpoint: Option<PathBuf>,
    /// Also save it this often, such as 10m
    #[arg(long, value_name = "TIME", value_parser = parse_duration, requires = "checkpoint", help_heading = CHECKPOINTS)]
    checkpoint_every: Option<Duration>,
    /// Go on from a checkpoint of the same model and question
    #[arg(long, value_name = "FILE", help_heading = CHECKPOINTS)]
    pub resume: Option<PathBuf>,
}

impl SpaceArgs {
    /// Starts the clock, reads the model, and gives the options of its run.
    pub fn start(
        &self,
        model: &ModelArgs,
        ranks: &Ranks,
        last_words: LastWords,
    ) -> Result<(Model, Options), Failure> {
        let max_memory = self.run.max_memory.or_else(|| ranks.memory());
        stdout::prepare(last_words);
        let started = watch::start(watch::Settings {
            max_memory,
            has_checkpoint: self.checkpoint.is_some(),
            is_shared: ranks.count().is_some(),
            ..self.run.watch_settings()
        });
        let model = ranks.agree(started.and_then(|()| model.load_quietly()))?;
        let mut options = ranks.share(self.run.options().symmetry(self.symmetry));
        if let Some(bytes) = max_memory {
            options = options.max_memory(bytes);
        }
        if self.run.threads.is_none()
            && let Some(threads) = ranks.threads()
        {
            options = options.threads(threads);
        }
        Ok((model, self.with_checkpoints(options)))
    }

    fn with_checkpoints(&self, mut options: Options) -> Options {
        if let Some(file) = &self.resume {
            options = options.resume(file);
        }
        if let Some(interval) = self.checkpoint_every {
            options = options.checkpoint_every(interval);
        }
        let Some(file) = self.checkpoint.clone() else { return options };
        options.checkpoint(&file).on_checkpoint(move |outcome| {
            IS_CHECKPOINT_SAVED.store(outcome.is_ok(), Relaxed);
            if let Err(cause) = outcome {
                to_stderr(format_args!(
                    "warning: cannot write the checkpoint {}: {cause}; \
                     the last good one, if any, is kept",
                    file.display()
                ));
            }
        })
    }

    /// Tells how to go on after a limit.
    pub fn note_checkpoint(&self, limit: &Option<Limit>) {
        if let Some(file) = &self.checkpoint
            && limit.is_some()
            && IS_CHECKPOINT_SAVED.load(Relaxed)
        {
            note(format_args!("to go on from the checkpoint, add `--resume {}`", file.display()));
        }
    }
}

/// Whether the last attempt to write a checkpoint went well.
static IS_CHECKPOINT_SAVED: AtomicBool = AtomicBool::new(false);
