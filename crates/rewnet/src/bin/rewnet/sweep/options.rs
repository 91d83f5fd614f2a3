//! The options that a sweep passes on to each run.

use std::time::Duration;

use clap::Args;

use crate::engine::EngineName;
use crate::units::{parse_count, parse_duration, parse_positive, parse_size};

/// Among the options of a row, that of the symbolic engine. The explicit one has none.
pub const SYMBOLIC: &str = "engine=symbolic";

#[derive(Args)]
#[command(next_help_heading = "Options of each run")]
pub struct EachRun {
    /// In a Maude file, the module that is the model [default: the last with `net` and `m0`]
    #[arg(long, value_name = "NAME")]
    module: Option<String>,
    /// In a file with several nets, the one to read: its id, name or number [default: the first]
    #[arg(long, value_name = "NET")]
    net: Option<String>,
    /// Take priorities from a drawn net, with immediate transitions above timed ones
    #[arg(long)]
    priorities: bool,
    /// How the states are found; the table then has a column for it [default: explicit]
    #[arg(long, value_name = "ENGINE")]
    pub engine: Option<EngineName>,
    /// Count states as one if they differ only by a swap of interchangeable places and transitions
    #[arg(long)]
    pub symmetry: bool,
    /// Drop and count the steps of rules that give no valid net, rather than stop at the first
    #[arg(long)]
    pub skip_ill_defined: bool,
    /// Visit only the states within N steps of the first
    #[arg(long, value_name = "N", value_parser = parse_count)]
    max_depth: Option<u64>,
    /// Visit at most N states, such as 5000 or 2e9
    #[arg(long, value_name = "N", value_parser = parse_positive)]
    max_states: Option<u64>,
    /// Use at most this much memory, such as 8G [default: what is available]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_memory: Option<u64>,
    /// Stop a run after this time, such as 90s or 10m
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    timeout: Option<Duration>,
}

/// `name=value`, if there is a value.
fn setting_with_value(name: &str, value: Option<impl ToString>) -> Option<String> {
    value.map(|value| format!("{name}={}", value.to_string()))
}

fn flags(settings: impl IntoIterator<Item = Option<String>>) -> Vec<String> {
    settings.into_iter().flatten().map(|setting| format!("--{setting}")).collect()
}

fn cell(settings: impl IntoIterator<Item = Option<String>>) -> String {
    let settings: Vec<_> = settings.into_iter().flatten().collect();
    settings.join(" ").replace(['\n', '\r'], " ").trim().to_owned()
}

impl EachRun {
    pub fn is_symbolic(&self) -> bool {
        self.engine == Some(EngineName::Symbolic)
    }

    fn loading_settings(&self) -> [Option<String>; 3] {
        let priorities = self.priorities.then(|| "priorities".to_owned());
        [
            setting_with_value("module", self.module.as_ref()),
            setting_with_value("net", self.net.as_ref()),
            priorities,
        ]
    }

    fn counting_settings(&self) -> impl Iterator<Item = Option<String>> {
        self.loading_settings().into_iter().chain([
            self.is_symbolic().then(|| SYMBOLIC.to_owned()),
            self.symmetry.then(|| "symmetry".to_owned()),
            self.skip_ill_defined.then(|| "skip-ill-defined".to_owned()),
            setting_with_value("max-depth", self.max_depth),
        ])
    }

    fn limit_settings(&self) -> [Option<String>; 3] {
        [
            setting_with_value("max-states", self.max_states),
            setting_with_value("timeout", self.timeout.map(|time| time.as_secs_f64())),
            setting_with_value("max-memory", self.max_memory),
        ]
    }

    /// The options that change the counts, and then those of the questions, as a row has them.
    pub fn options(&self, of_questions: Vec<String>) -> String {
        cell(self.counting_settings().chain(of_questions.into_iter().map(Some)))
    }

    /// The limits, as a row has them.
    pub fn limits(&self) -> String {
        cell(self.limit_settings())
    }

    /// For a run, without the threads and the memory, which depend on what else is running.
    pub fn flags(&self) -> Vec<String> {
        let [states, time, _] = self.limit_settings();
        flags(self.counting_settings().chain([states, time]))
    }

    /// For an `explore` that does little more than load the model.
    pub fn loading_flags(&self) -> Vec<String> {
        let [_, time, memory] = self.limit_settings();
        let least =
            [setting_with_value("max-states", Some(1)), setting_with_value("threads", Some(1))];
        flags(self.loading_settings().into_iter().chain(least).chain([time, memory]))
    }
}
