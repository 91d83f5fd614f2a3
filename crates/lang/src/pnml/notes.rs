//! Notes on a file that is read in full, but may not be the net that its author has in mind.

use crate::source::{FileId, Sources, Span};

/// The comment with which GreatSPN signs its exports.
pub fn greatspn_signature(sources: &Sources, file: FileId) -> Option<Span> {
    let text = sources.text(file);
    let is_signature = |comment: &str| comment.trim_start().starts_with("Written by GreatSPN");
    let (start, _) =
        text.match_indices("<!--").find(|(at, opener)| is_signature(&text[at + opener.len()..]))?;
    Some(Span { file, start, end: start })
}

/// GreatSPN's export loses part of the net, and only its signature tells of that.
pub fn lossy_export(sources: &Sources, file: FileId) -> Option<String> {
    Some(format!(
        "{}: GreatSPN's PNML export writes 1 for a marking or weight that is a parameter, and \
         drops priorities and rates; if the net had any, this file is another net",
        sources.position(greatspn_signature(sources, file)?)
    ))
}
