//! The command line: a thin layer over the library.

mod advice;
mod allocator;
mod args;
mod check;
mod engine;
mod estimate;
mod example;
mod explore;
mod export;
mod figures;
mod help;
mod json;
mod launch;
mod list;
mod manual;
mod mcc;
mod measure;
mod output;
mod progress;
mod properties;
mod question;
mod ranks;
mod report;
mod run;
mod search;
mod signals;
mod simulate;
mod stderr;
mod stdout;
mod structure;
mod summary;
mod sweep;
mod symmetry;
mod units;
mod watch;

use std::process::ExitCode;

use clap::builder::FalseyValueParser;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use output::{Exit, Failure};
use ranks::Ranks;

const VERSION: &str = if cfg!(feature = "mpi") {
    concat!(env!("CARGO_PKG_VERSION"), " (with MPI)")
} else {
    env!("CARGO_PKG_VERSION")
};

/// Explores Petri nets that rewrite themselves: exhaustively, exactly and in parallel.
#[derive(Parser)]
#[command(name = "rewnet", version = VERSION)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Work alone, even as one of several processes that mpirun or srun has started
    #[arg(long, global = true, env = "REWNET_INDEPENDENT", hide_env_values = true, value_parser = FalseyValueParser::new(), help_heading = "Clusters")]
    independent: bool,
}

#[derive(Subcommand)]
enum Command {
    Explore(explore::Explore),
    Search(search::Search),
    Check(check::Check),
    Measure(measure::MeasureCommand),
    Run(run::Run),
    Structure(structure::Structure),
    Export(export::Export),
    Simulate(simulate::Simulate),
    Sweep(sweep::Sweep),
    Mcc(mcc::Mcc),
    Example(example::Example),
    Completions(manual::Completions),
    Man(manual::ManPages),
}

fn program() -> clap::Command {
    help::with_examples(Cli::command())
}

impl Command {
    fn run(self, ranks: &Ranks) -> Result<Exit, Failure> {
        match self {
            Self::Explore(command) => question::run(&command, ranks),
            Self::Search(command) => question::run(&command, ranks),
            Self::Check(command) => question::run(&command, ranks),
            Self::Measure(command) => question::run(&command, ranks),
            _ if ranks.count().is_some() => Err(Failure::Usage(
                "only explore, search, check and measure run on several processes; \
                 start one process, or add `--independent` if separate runs are meant"
                    .into(),
            )),
            Self::Run(command) => command.run(),
            Self::Structure(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Simulate(command) => command.run(),
            Self::Sweep(command) => command.run(),
            Self::Mcc(command) => command.run(),
            Self::Example(command) => command.run(),
            Self::Completions(command) => command.run(program()),
            Self::Man(command) => command.run(program()),
        }
    }
}

fn main() -> ExitCode {
    signals::survive_file_size_limit();
    if std::env::args_os().nth(1).is_some_and(|word| word == sweep::point::COMMAND) {
        let point = sweep::point::PointRun::parse_from(std::env::args_os().skip(1));
        return ExitCode::from(point.run().unwrap_or_else(Failure::report) as u8);
    }
    let parsed = program().try_get_matches().and_then(|matches| Cli::from_arg_matches(&matches));
    let Cli { command, independent } = parsed.unwrap_or_else(|error| {
        let words = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
        advice::advised(error, &program(), &Vec::from_iter(words)).exit()
    });
    let only_prints_help =
        matches!(command, Command::Example(_) | Command::Completions(_) | Command::Man(_));
    let ranks = if independent || only_prints_help { Ok(Ranks::default()) } else { Ranks::join() };
    // The first process reports before any leaves, since a launcher ends all once one has failed.
    let exit = ranks.map(|ranks| {
        command.run(&ranks).inspect_err(stdout::end_after).unwrap_or_else(Failure::report)
    });
    ExitCode::from(exit.unwrap_or_else(Failure::report) as u8)
}
