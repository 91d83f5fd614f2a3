//! What a command tells besides its result: notes, a failure, and the exit code.

use std::fmt::Display;
use std::io::{self, IsTerminal};

use rewnet::{ErrorKind, IllDefined, Limit};

use crate::stderr;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Finished = 0,
    Violated = 1,
    BadInput = 2,
    Limited = 3,
    Interrupted = 130,
}

impl Exit {
    /// The code of a run that found no violation.
    pub fn after(limit: &Option<Limit>, ill_defined: &Option<IllDefined>) -> Self {
        match (ill_defined, limit) {
            (Some(_), _) => Self::Violated,
            (_, Some(limit)) => Self::of_limit(limit),
            _ => Self::Finished,
        }
    }

    /// The code of a command that made several runs.
    pub fn gravest(exits: &[Self]) -> Self {
        let by_gravity = [Self::Interrupted, Self::BadInput, Self::Violated, Self::Limited];
        by_gravity.into_iter().find(|exit| exits.contains(exit)).unwrap_or(Self::Finished)
    }

    pub fn of_limit(limit: &Limit) -> Self {
        if *limit == Limit::Interrupt { Self::Interrupted } else { Self::Limited }
    }
}

/// Why a command has no result.
pub enum Failure {
    Library(rewnet::Error),
    Output(io::Error),
    Usage(String),
    System(String),
}

impl From<rewnet::Error> for Failure {
    fn from(error: rewnet::Error) -> Self {
        Self::Library(error)
    }
}

impl Failure {
    pub fn message(&self, colour: bool) -> String {
        match self {
            Self::Library(error) => error.render(colour),
            Self::Usage(message) | Self::System(message) => format!("error: {message}"),
            Self::Output(error) => format!("error: cannot write the result: {error}"),
        }
    }

    pub fn report(self) -> Exit {
        let exit = match &self {
            Self::Library(error) => match error.kind() {
                ErrorKind::IllDefined => Exit::Violated,
                ErrorKind::Output(io::ErrorKind::BrokenPipe) => return Exit::Finished,
                ErrorKind::System => Exit::Limited,
                _ => Exit::BadInput,
            },
            Self::System(_) => Exit::Limited,
            Self::Usage(_) | Self::Output(_) => Exit::BadInput,
        };
        let colour = io::stderr().is_terminal()
            && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        to_stderr(self.message(colour).trim_end());
        exit
    }
}

pub fn to_stderr(text: impl Display) {
    stderr::clear_progress();
    stderr::write_line(text);
}

pub fn note(text: impl Display) {
    to_stderr(format_args!("note: {text}"));
}
