//! An exported model, read back, has the same state space.

use rewnet_lang::{LoadOptions, Loaded, export, load_text};
use rewnet_model::reference::Reference;

use crate::compare::agrees_with_interpreter;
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
    round_trip("export.rwn", |loaded| Some(export::rwn(loaded)));
}

/// Each kind of rule, on a net in which it matters whether priorities are kept.
const RANKED_RULES: [&str; 9] = [
    "",
    "rule r { match ?t: _; when priority(?t) < 2; set priority(?t) = priority(?t) + 1 }",
    "rule r { match u: a -> c; set u: a -> 2 c unless c }",
    "rule r { match ?t: _; when labelled(?t, urgent); remove ?t; ensure valid }",
    "rule r { when has(u) and in(c); remove c }",
    "rule r on arcs { match a -> c; become b -> c }",
    "rule r on net { match u: ?arcs; become { x: ?arcs } }",
    "rule r on transition { match u; become x }",
    "rule r on place { match c; become b }",
];

#[test]
fn priorities_and_labels_survive_both_exports() {
    for rule in RANKED_RULES {
        let original = load(&format!(
            "transition x, b\nplace spare[_]\nlabel urgent: u, transition b, spare[_], spare[2]
             start {{ t: a -> b; u: a -> c priority 2; v: c -> a priority 1; w: b -> a }} with 2 a
             {rule}"
        ));
        let maude = export::maude(&original).unwrap().text;
        for (name, text) in [("export.rwn", export::rwn(&original)), ("export.maude", maude)] {
            let read = load_text(name, &text, &LoadOptions::default());
            let read = read.unwrap_or_else(|error| panic!("{error}\n{text}"));
            assert_eq!(counts(&read), counts(&original), "{rule}\n{text}");
            if name == "export.rwn" {
                assert_eq!(
                    read.model.labels[0].members.len(),
                    original.model.labels[0].members.len()
                );
            }
        }
    }
}

#[test]
fn a_maude_pattern_cannot_tell_priorities_apart() {
    for (rule, cause) in [
        ("ranked(T:Tran, Q:Imatrix, 1) => emptyN", "cannot match or bind a priority"),
        ("ranked(T:Tran, Q:Imatrix, K:Nat) => t(K:Nat) |-> Q:Imatrix", "cannot match or bind"),
        ("T:Tran |-> Q:Imatrix => emptyN", "never matches"),
    ] {
        let text = format!(
            "mod M is pr PT-PRIORITIES . op net : -> Net . op m0 : -> BagP . eq m0 = nilP .
             eq net = ranked(t(0), [1 . p(0), nilP, nilP], 1) . rl {rule} . endm"
        );
        let message = load_text("m.maude", &text, &LoadOptions::default()).unwrap_err().to_string();
        assert!(message.contains(cause) && message.contains("m.maude:2:"), "{message}");
    }
}

#[test]
fn random_models_through_maude() {
    round_trip("export.maude", |loaded| export::maude(loaded).ok().map(|file| file.text));
}

#[test]
fn the_removal_of_a_net_is_the_same_everywhere() {
    let text =
        "def worker(?i as nat): net = { w[?i]: a -> busy[?i]; d[?i]: busy[?i] -> a priority 1
          capacity busy[?i] = ?i }
        net spare { s: a -> b }
        start { t: b -> a; capacity b = 1 } with 2 a
        rule hire { for ?i in 1..2 if not has(w[?i]); add worker(?i) }
        rule fire { match w[?i]: _; when a > 0; remove worker(?i) }
        rule lend { when not has(s); add spare; remove worker(a % 3) }
        rule keep { when b > 0; remove t; become remove_net({ ...spare; t: b -> a }, net) }";
    agrees_with_interpreter(text, 200).unwrap();
    let original = load(text);
    let maude = export::maude(&original).unwrap().text;
    for (name, text) in [("export.rwn", export::rwn(&original)), ("export.maude", maude)] {
        let read = load_text(name, &text, &LoadOptions::default());
        let read = read.unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(counts(&read), counts(&original), "{text}");
    }
}
