//! Each firing that is skipped could have come first, as the interpreter sees it.

use rewnet_lang::{LoadOptions, Loaded};
use rewnet_model::{Bag, Interpreter, Label, State, Tran};
use rewnet_moves::{Nets, Skips};

fn load(text: &str) -> Loaded {
    let loaded = rewnet_lang::load_text("test.rwn", text, &LoadOptions::default());
    loaded.unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The pairs `(later, first)` where `later` is skipped after `first`.
fn skipped_pairs(loaded: &Loaded) -> Vec<(Tran, Tran)> {
    let nets = Nets::default();
    let net = nets.id(&loaded.first.net);
    let Some(skips) = Skips::of(&nets, net) else { return Vec::new() };
    let names: Vec<_> = nets.key(net).entries.iter().map(|&entry| nets.entry(entry).0).collect();
    let mut pairs = Vec::new();
    for (row, &later) in names.iter().enumerate() {
        assert_eq!(skips.row(row)[0] & 1, 0, "an unknown arrival skips nothing");
        let is_skipped = |&(bit, _): &(usize, _)| skips.row(row)[bit / 64] >> (bit % 64) & 1 == 1;
        pairs.extend((1..).zip(&names).filter(is_skipped).map(|(_, &first)| (later, first)));
    }
    pairs
}

/// Four transitions on three places, with every kind of arc, priorities and a capacity.
fn random_net(rng: &mut fastrand::Rng) -> String {
    let mut text = String::from("start {\n drain: p + q + r -> 0\n");
    for name in ["t", "u", "v"] {
        let mut arc = || format!("{} {}", rng.u8(1..=2), ["p", "q", "r"][rng.usize(..3)]);
        text += &format!(" {name}: {} -> {}", arc(), arc());
        let extras = [format!(" unless {}", arc()), format!(" reads {}", arc())];
        for extra in extras.iter().map(String::as_str).chain([" resets r", " priority 1"]) {
            text += if rng.u8(..5) == 0 { extra } else { "" };
        }
        text += "\n";
    }
    text + if rng.bool() { " capacity q = 3\n} with p" } else { "} with p" }
}

#[test]
fn a_skipped_firing_and_the_one_before_it_can_change_places() {
    let mut rng = fastrand::Rng::with_seed(15);
    let mut swaps = 0;
    for _ in 0..1500 {
        let text = random_net(&mut rng);
        let loaded = load(&text);
        let fire = |state: &State, transition: Tran| {
            let steps = Interpreter::new(&loaded.model).steps(state).unwrap();
            let step = steps.into_iter().find(|step| step.label == Label::Fire(transition))?;
            step.result.ok()
        };
        let (pairs, places) = (skipped_pairs(&loaded), loaded.first.net.places());
        for digits in 0..125 {
            let counts = [digits % 5, digits / 5 % 5, digits / 25];
            let marking = Bag::from_sorted(places.iter().copied().zip(counts));
            let state = State { net: loaded.first.net.clone(), marking };
            for &(later, first) in &pairs {
                let Some(end) = fire(&state, first).and_then(|next| fire(&next, later)) else {
                    continue;
                };
                let swapped = fire(&state, later).and_then(|next| fire(&next, first));
                assert!(later < first && swapped == Some(end), "{text}\nat {counts:?}");
                swaps += 1;
            }
        }
    }
    assert!(swaps > 10_000, "only {swaps} swaps were tried");
}

#[test]
fn of_two_transitions_that_only_compete_for_tokens_one_is_skipped() {
    let rivals = load("start { for i in 1..100 { t[i]: stock -> p[i] } } with stock");
    assert_eq!(skipped_pairs(&rivals).len(), 100 * 99 / 2);
    let cycle = load("start { there: a -> b; back: b -> a } with a");
    assert_eq!(skipped_pairs(&cycle), []);
}
