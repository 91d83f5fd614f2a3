//! Seeded random models, against the reference interpreter.

use crate::compare::agrees_with_interpreter;
use crate::generate::Generator;

fn check(models: u64, most_places: usize, most_tokens: u32, rules: usize) -> Vec<&'static str> {
    let rounds = crate::rounds();
    let (mut compared, mut stores) = (0, Vec::new());
    for seed in 0..models * rounds {
        let text = Generator::new(seed, most_places).model(most_tokens, rules);
        if let Ok(found) = agrees_with_interpreter(&text, 200) {
            compared += 1;
            stores.extend(found.iter().flat_map(|found| &found.storage).map(|storage| storage.set));
        }
    }
    assert!(compared * 10 >= models * rounds * 9, "the interpreter passed a limit in too many");
    stores
}

#[test]
fn nets_without_rules() {
    let stores = check(150, 6, 9, 0);
    assert!(["table", "bitmap", "lanes"].iter().all(|kind| stores.contains(kind)));
}

#[test]
fn nets_with_one_rule() {
    check(280, 5, 5, 1);
}

#[test]
fn nets_with_several_rules() {
    check(100, 4, 3, 3);
}

#[test]
fn nets_of_one_place() {
    check(60, 1, 300, 1);
}

#[test]
fn nets_with_large_counts() {
    check(60, 4, 70_000, 1);
}

#[test]
fn nets_whose_states_take_many_words() {
    check(8, 90, 2, 0);
    check(12, 24, 40_000, 1);
}

#[test]
fn nets_with_priorities() {
    let agrees = |&seed: &u64| {
        let text = Generator::new(seed, 6).with_priorities().model(6, seed as usize % 3);
        agrees_with_interpreter(&text, 200).is_ok()
    };
    let models = 200 * crate::rounds();
    assert!((0..models).filter(agrees).count() as u64 * 10 >= models * 9);
}
