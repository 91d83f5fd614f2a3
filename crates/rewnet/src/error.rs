//! The library's one error type.

use std::fmt;

/// What went wrong, broadly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The model, or something asked of it, cannot be read or makes no sense.
    Input,
    /// The first state is ill-defined.
    IllDefined,
    /// The operating system refused something, such as a thread.
    System,
    /// A result could not be written.
    Output(std::io::ErrorKind),
}

#[derive(Debug)]
enum Cause {
    Text(rewnet_lang::Error),
    Plain(ErrorKind, String),
}

/// A failure, with its place and its cause.
#[derive(Debug)]
pub struct Error(Box<Cause>);

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self(Box::new(Cause::Plain(kind, message.to_string())))
    }

    pub(crate) fn in_run(model: &rewnet_model::Model, error: &rewnet_analysis::InputError) -> Self {
        Self::new(ErrorKind::Input, error.message(model))
    }

    pub(crate) fn in_text(error: rewnet_lang::Error) -> Self {
        Self(Box::new(Cause::Text(error)))
    }

    /// What went wrong, broadly.
    pub fn kind(&self) -> ErrorKind {
        match &*self.0 {
            Cause::Text(error) if error.is_ill_defined() => ErrorKind::IllDefined,
            Cause::Text(_) => ErrorKind::Input,
            Cause::Plain(kind, _) => *kind,
        }
    }

    /// The message, with a terminal's colours if asked. It may have several lines.
    pub fn render(&self, colour: bool) -> String {
        match &*self.0 {
            Cause::Text(error) => error.render(colour),
            Cause::Plain(_, message) => format!("error: {message}"),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.render(false))
    }
}

impl std::error::Error for Error {}
