//! Notes on places that start above their capacity, for every format.

use rewnet_model::{State, Symbols};

/// The most places that get a note.
const MAX_NOTES: usize = 5;

pub fn notes(symbols: &Symbols, first: &State) -> Vec<String> {
    let note = |(place, capacity)| {
        let tokens = first.marking.get(place);
        (tokens > capacity).then(|| {
            let name = symbols.show(place.0);
            format!("{name} starts with {tokens} tokens, above its capacity of {capacity}")
        })
    };
    first.net.capacities().iter().filter_map(note).take(MAX_NOTES).collect()
}
