//! Notes on a file that is read in full, but may not be the net that its author has in mind.

use rewnet_model::{State, Symbols};

use crate::source::{FileId, Sources, Span};

/// The most places that get a note for their capacity.
const MAX_OVERFULL: usize = 5;

/// GreatSPN's export loses part of the net, and only its signature tells of that.
pub fn lossy_export(sources: &Sources, file: FileId) -> Option<String> {
    let text = sources.text(file);
    let is_signature = |comment: &str| comment.trim_start().starts_with("Written by GreatSPN");
    let (start, _) =
        text.match_indices("<!--").find(|(at, opener)| is_signature(&text[at + opener.len()..]))?;
    Some(format!(
        "{}: GreatSPN's PNML export writes 1 for a marking or weight that is a parameter, and \
         drops priorities and rates; if the net had any, this file is another net",
        sources.position(Span { file, start, end: start })
    ))
}

/// What a `.rwn` file is told of its first state. `net` is the position of the `<net>`.
pub fn first_state(net: &str, symbols: &Symbols, first: &State) -> Vec<String> {
    let mut notes = Vec::new();
    for (place, capacity) in first.net.capacities().iter() {
        let tokens = first.marking.get(place);
        if tokens > capacity && notes.len() < MAX_OVERFULL {
            let name = symbols.show(place.0);
            notes.push(format!(
                "{name} starts with {tokens} tokens, above its capacity of {capacity}"
            ));
        }
    }
    if first.marking.is_empty() && first.is_dead() {
        notes.push(format!(
            "{net}: there are no tokens, so nothing fires; give a place \
             `<initialMarking><text>1</text></initialMarking>`"
        ));
    }
    notes
}
