//! An exported model, read back, has the same state space.

use rewnet_lang::{LoadOptions, Loaded, export, load_text};
use rewnet_model::reference::Reference;

use crate::generate::Generator;
use crate::load;

fn counts(loaded: &Loaded) -> Option<[u64; 6]> {
    let found = Reference::explore(&loaded.model, loaded.first.clone(), 30, 60).ok()?;
    Some([
        found.states.len() as u64,
        found.edges,
        found.nets(),
        found.dead,
        found.finals,
        found.skipped,
    ])
}

fn round_trip(name: &str, write: impl Fn(&Loaded) -> Option<String>) {
    let mut written = 0;
    for seed in 0..600 {
        let text = Generator::new(seed, 4).model(4, 2);
        let original = load(&text);
        let Some(exported) = write(&original) else { continue };
        let read = load_text(name, &exported, &LoadOptions::default());
        let read = read.unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(counts(&read), counts(&original), "{text}\n{exported}");
        written += 1;
    }
    assert!(written > 500);
}

#[test]
fn random_models_through_the_native_language() {
    round_trip("export.rwn", |loaded| Some(export::rwn(&loaded.model)));
}

#[test]
fn random_models_through_maude() {
    round_trip("export.maude", |loaded| export::maude(&loaded.model).ok());
}
