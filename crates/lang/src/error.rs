//! Why a model cannot be read, in a form that shows where.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::source::{Sources, Span};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// The most characters that a message underlines.
const MAX_UNDERLINE: usize = 80;

/// Why a model cannot be read.
#[derive(Clone, Debug)]
pub struct Error {
    /// Boxed, so that a `Result` stays small.
    details: Box<Details>,
}

#[derive(Clone, Debug, Default)]
struct Details {
    message: String,
    help: Vec<String>,
    span: Option<Span>,
    quote: Option<Quote>,
    ill_defined: bool,
    other_kind_of_net: bool,
}

/// A line of a file, with the range that is to blame.
#[derive(Clone, Debug)]
struct Quote {
    file: String,
    number: usize,
    line: String,
    range: Range<usize>,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { details: Box::new(Details { message: message.into(), ..Details::default() }) }
    }

    pub(crate) fn at(span: Span, message: impl Into<String>) -> Self {
        let mut error = Self::new(message);
        error.details.span = Some(span);
        error
    }

    /// Blames `span`, unless the error has a position already.
    pub(crate) fn or_at(mut self, span: Span) -> Self {
        if self.details.quote.is_none() {
            self.details.span.get_or_insert(span);
        }
        self
    }

    /// Puts what it is about before the message.
    pub(crate) fn within(mut self, subject: &str) -> Self {
        self.details.message = format!("{subject}: {}", self.details.message);
        self
    }

    /// Adds a line of advice, unless it has that line already.
    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        let help = help.into();
        if !self.details.help.contains(&help) {
            self.details.help.push(help);
        }
        self
    }

    /// Adds a line of advice, unless there is a more particular one already.
    pub(crate) fn or_help(self, help: impl Into<String>) -> Self {
        if self.details.help.is_empty() { self.help(help) } else { self }
    }

    /// Replaces all advice, now that the cause is known better.
    pub(crate) fn help_instead(mut self, help: impl Into<String>) -> Self {
        self.details.help = vec![help.into()];
        self
    }

    /// What is to blame, until the error is quoted.
    pub(crate) fn span(&self) -> Option<Span> {
        self.details.span
    }

    /// Offers a name, if there is one.
    pub(crate) fn suggest(self, near: Option<&str>) -> Self {
        match near {
            Some(near) => self.help(format!("did you mean `{near}`?")),
            None => self,
        }
    }

    /// Marks the cause as no fault of the file, but a kind of net that is not read.
    pub(crate) fn other_kind_of_net(mut self) -> Self {
        self.details.other_kind_of_net = true;
        self
    }

    /// Whether the file holds a kind of net that is not read, such as a coloured one.
    pub fn is_other_kind_of_net(&self) -> bool {
        self.details.other_kind_of_net
    }

    /// Marks the model's first state as the cause.
    pub(crate) fn ill_defined(mut self) -> Self {
        self.details.ill_defined = true;
        self
    }

    /// Copies in the line that is to blame, so that the error can outlive the sources.
    pub(crate) fn quote(mut self, sources: &Sources) -> Self {
        let Some(span) = self.details.span.take() else { return self };
        let text = sources.text(span.file);
        let (from, line) = sources.line_text(span);
        let blamed = &text[span.start..span.end.min(from + line.len())];
        let length: usize = blamed.chars().take(MAX_UNDERLINE).map(char::len_utf8).sum();
        self.details.quote = Some(Quote {
            file: sources.name(span.file).to_owned(),
            number: sources.line(span),
            line: line.to_owned(),
            range: span.start - from..span.start - from + length,
        });
        self
    }

    /// One line, for a fault that a model can be read in spite of.
    pub(crate) fn as_note(&self, sources: &Sources, effect: &str) -> String {
        let position =
            self.details.span.map(|span| sources.position(span) + ": ").unwrap_or_default();
        let help: String = self.details.help.iter().map(|help| format!("; {help}")).collect();
        format!("{position}{}, so {effect}{help}", self.details.message)
    }

    /// Whether the text is a model, but its first state is ill-defined.
    pub fn is_ill_defined(&self) -> bool {
        self.details.ill_defined
    }

    /// The whole message, which starts with `error: ` and has no final newline.
    pub fn render(&self, colour: bool) -> String {
        let mut group = Group::with_title(Level::ERROR.primary_title(&self.details.message));
        if let Some(quote) = &self.details.quote {
            let snippet = Snippet::source(&quote.line).path(&quote.file).line_start(quote.number);
            let blame = AnnotationKind::Primary.span(quote.range.clone());
            group = group.element(snippet.annotation(blame));
        }
        let group = group.elements(self.details.help.iter().map(|help| Level::HELP.message(help)));
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.render(false))
    }
}

impl std::error::Error for Error {}

/// The candidate that `name` is most likely a slip for.
pub(crate) fn nearest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let name = name.to_lowercase();
    let length = name.chars().count();
    // The distance takes quadratic time, and nobody types a name this long.
    if length > 200 {
        return None;
    }
    let slips = length.div_ceil(3).min(3);
    (candidates.into_iter())
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= slips)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= slips && distance < length)
        .min()
        .map(|(_, candidate)| candidate)
}
