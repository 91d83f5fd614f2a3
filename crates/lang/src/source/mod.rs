//! The files of one load, decoded, and positions in them.

mod encoding;
mod read;

use std::cell::OnceCell;

use xxhash_rust::xxh3::xxh3_128_with_seed;

use crate::words::is_among;

/// A file among the [`Sources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FileId(usize);

/// A range of bytes in the decoded text of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub file: FileId,
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }
}

fn has_extension(name: &str, extensions: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let unpacked = name.strip_suffix(".gz").unwrap_or(&name);
    unpacked.rsplit_once('.').is_some_and(|(_, extension)| is_among(extensions, extension))
}

struct File {
    name: String,
    text: String,
    /// Where each line ends. A model asks for the line of each of its rules.
    line_ends: OnceCell<Vec<usize>>,
}

/// Texts with no byte-order mark, whose lines all end in `\n`.
#[derive(Default)]
pub(crate) struct Sources {
    files: Vec<File>,
}

impl Sources {
    /// Adds a text that is already decoded.
    pub fn add(&mut self, name: &str, text: &str) -> FileId {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        self.files.push(File { name: name.to_owned(), text, line_ends: OnceCell::new() });
        FileId(self.files.len() - 1)
    }

    /// Adds to the end of a file's text, as it is.
    fn append(&mut self, file: FileId, text: impl Iterator<Item = char>) {
        self.files[file.0].text.extend(text);
    }

    /// All of a file's text.
    pub fn whole(&self, file: FileId) -> Span {
        Span { file, start: 0, end: self.text(file).len() }
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.files[file.0].name
    }

    /// Whether a file's name ends in one of these words, in any case, gzipped or not.
    pub fn has_extension(&self, file: FileId, extensions: &str) -> bool {
        has_extension(self.name(file), extensions)
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.files[file.0].text
    }

    /// A hash of all texts, whatever their files are called. Checkpoints hold it, so it must not change.
    pub fn digest(&self) -> u128 {
        self.files
            .iter()
            .fold(0, |digest, file| xxh3_128_with_seed(file.text.as_bytes(), digest as u64))
    }

    /// `file:line`
    pub fn position(&self, span: Span) -> String {
        format!("{}:{}", self.name(span.file), self.line(span))
    }

    /// `on line 3`, for a message about `blamed`; with the file's name, if that is another.
    pub fn whereabouts(&self, span: Span, blamed: Span) -> String {
        match span.file == blamed.file {
            true => format!("on line {}", self.line(span)),
            false => format!("on line {} of {}", self.line(span), self.name(span.file)),
        }
    }

    /// The line where a span starts, without its end, and the offset of that line in the file.
    pub fn line_text(&self, span: Span) -> (usize, &str) {
        let text = self.text(span.file);
        let from = text[..span.start].rfind('\n').map_or(0, |at| at + 1);
        (from, text[from..].split('\n').next().unwrap_or_default())
    }

    /// The number of the line where a span starts, from one.
    pub fn line(&self, span: Span) -> usize {
        let File { text, line_ends, .. } = &self.files[span.file.0];
        let ends = line_ends.get_or_init(|| text.match_indices('\n').map(|(end, _)| end).collect());
        ends.partition_point(|&end| end < span.start) + 1
    }
}
