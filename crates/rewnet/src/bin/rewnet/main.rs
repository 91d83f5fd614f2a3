//! The command line: a thin layer over the library.

mod args;
mod explore;
mod json;
mod output;
mod progress;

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
}

fn main() -> ExitCode {
    let outcome: Result<Exit, Failure> = match Cli::parse().command {
        Command::Explore(command) => command.run(),
    };
    ExitCode::from(outcome.unwrap_or_else(Failure::report) as u8)
}
