//! The command line: a thin layer over the library.

mod args;
mod check;
mod explore;
mod export;
mod json;
mod mcc;
mod output;
mod progress;
mod run;
mod search;
mod simulate;
mod structure;
mod symmetry;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use output::{Exit, Failure};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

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
    Mcc(mcc::Mcc),
}

fn main() -> ExitCode {
    let outcome: Result<Exit, Failure> = match Cli::parse().command {
        Command::Explore(command) => command.run(),
        Command::Search(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Run(command) => command.run(),
        Command::Structure(command) => command.run(),
        Command::Export(command) => command.run(),
        Command::Simulate(command) => command.run(),

        Command::Mcc(command) => command.run(),
    };
    ExitCode::from(outcome.unwrap_or_else(Failure::report) as u8)
}
