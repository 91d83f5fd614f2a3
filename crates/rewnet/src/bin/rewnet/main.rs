//! The command line: a thin layer over the library.

mod allocator;
mod args;
mod check;
mod explore;
mod export;
mod json;
mod mcc;
mod output;
mod progress;
mod ranks;
mod run;
mod search;
mod simulate;
mod structure;
mod sweep;
mod symmetry;
mod units;
mod watch;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use output::{Exit, Failure};
use ranks::Ranks;

/// Explores Petri nets that rewrite themselves: exhaustively, exactly and in parallel.
#[derive(Parser)]
#[command(name = "rewnet", version, after_help = output::EXIT_CODES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Explore(explore::Explore),
    Search(search::Search),
    Check(check::Check),
    Run(run::Run),
    Structure(structure::Structure),
    Export(export::Export),
    Simulate(simulate::Simulate),
    Sweep(sweep::Sweep),
    Mcc(mcc::Mcc),
}

impl Command {
    fn run(self, ranks: &Ranks) -> Result<Exit, Failure> {
        match self {
            Self::Explore(command) => command.run(ranks),
            Self::Search(command) => command.run(ranks),
            Self::Check(command) => command.run(ranks),
            _ if ranks.count().is_some() => Err(Failure::Usage("only explore, search and check run on several processes; start this command without mpirun".into())),
            Self::Run(command) => command.run(),
            Self::Structure(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Simulate(command) => command.run(),
            Self::Sweep(command) => command.run(),
            Self::Mcc(command) => command.run(),
        }
    }
}

fn main() -> ExitCode {
    let command = Cli::parse().command;
    // The first process reports before any leaves, since a launcher ends all once one has failed.
    let exit = Ranks::join().map(|ranks| command.run(&ranks).unwrap_or_else(Failure::report));
    ExitCode::from(exit.unwrap_or_else(Failure::report) as u8)
}
