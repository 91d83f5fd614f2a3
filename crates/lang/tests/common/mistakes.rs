//! Plants mistakes in a sound model, and gathers what the reader says.

use rewnet_lang::{Error, LoadOptions, load_text};

/// The message, which must say where and what to do.
#[track_caller]
pub fn advice(error: &Error) -> String {
    let message = error.to_string();
    for part in ["--> ", "^", "= help: "] {
        assert!(message.contains(part), "no `{part}` in\n{message}");
    }
    message
}

/// Each row of `mistakes` has a title, a part of the model (none for all of it) and what replaces
/// that part. Each must draw an error or a note.
pub fn outcomes(file: &str, model: &str, mistakes: &str) -> String {
    let load = |text: &str| load_text(file, text, &LoadOptions::default());
    let usual_notes = load(model).unwrap().notes;
    let outcome = |row: &str| {
        let row = row.replace("\\n", "\n");
        let [title, right, wrong] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        assert!(model.contains(right), "{title}");
        let text = if right.is_empty() { wrong.into() } else { model.replacen(right, wrong, 1) };
        let said = load(&text).map_or_else(
            |error| advice(&error),
            |loaded| {
                let notes = loaded.notes.iter().filter(|note| !usual_notes.contains(note));
                notes.map(|note| format!("note: {note}")).collect::<Vec<_>>().join("\n")
            },
        );
        assert!(!said.is_empty(), "{title} passes in silence");
        format!("# {title}\n{said}\n\n")
    };
    mistakes.lines().map(outcome).collect()
}
