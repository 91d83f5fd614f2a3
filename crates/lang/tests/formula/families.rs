//! Loops, priorities and labels in formulas and states.

use rewnet_lang::{Loaded, Logic, formula, state};
use rewnet_model::Interpreter;

use crate::load;

fn ring() -> Loaded {
    let text = "param N = 3
        label forks: fork[_]
        start { for i in 0..N - 1 { eat[i]: fork[i] + fork[(i + 1) % N] -> 0 priority i } }
        with sum(i in 0..N - 1: i fork[i])";
    load("ring.rwn", text)
}

#[test]
fn predicates() {
    let ring = ring();
    for text in [
        "sum(i in 0..N-1: i * fork[(i + 1) % N]) == 2",
        "marking == sum(i in 1..2: i * fork[i])",
        "all(i in 0..N - 1: priority(eat[i]) == i and count(fork[i]) == i)",
        "all(i in 0..2, j in 0..2 if i != j: fork[i] != fork[j])",
        "all(i in 0..2 if fork[i] > 0: i > 0) and not any(i in 0..2 if enabled(eat[i]): i != 1)",
        "sum(i in 0..2 if i <= fork[1]: 1) == 2",
        "all(i in 1..0: false) and not any(i in 1..0: true) and sum(i in 1..0: 1) == 0",
        "sum(N in 1..N: N) == 6 and all(F in 1..2: F - 1 < 2)",
        "any(i in 0..2: fork[i] == 2) == true",
    ] {
        let predicate = formula(&ring, "text", text, Logic::Predicate).unwrap();
        let holds = Interpreter::new(&ring.model).satisfies(&ring.first, &predicate, false);
        assert_eq!(holds, Ok(true), "{text}");
    }
    assert_eq!(state(&ring, "text", "sum(i in 1..2: i fork[i])").unwrap(), ring.first);
}

#[test]
fn temporal_formulas_unroll() {
    let ring = ring();
    for (logic, looped, written_out) in [
        (Logic::Ctl, "AG all(i in 0..1: EF fork[i] > 0)", "AG (EF fork[0] > 0 and EF fork[1] > 0)"),
        (Logic::Ctl, "E[any(i in 0..1: has(eat[i])) U final]", "E[has(eat0) or has(eat1) U final]"),
        (Logic::Ltl, "any(i in 1..2: dead U fork[i] > i)", "dead U fork1 > 1 or dead U fork2 > 2"),
        (Logic::Ltl, "F @forks == 0", "<> count(@forks) == 0"),
    ] {
        let read = |text| formula(&ring, "text", text, logic).unwrap();
        assert_eq!(read(looped), read(written_out), "{looped}");
    }
}

#[test]
fn refusals() {
    let ring = ring();
    let texts = [
        "all(i in 0..N: fork[i] > 0)",
        "all(i in 0 to 2: fork[i] > 0)",
        "all(i in 0..2 fork[i] > 0)",
        "all(i in 0..fork[1]: true)",
        "all(i in 0..1 / 0: true)",
        "all(i in 0..1_000_000_000: true)",
        "sum(i in 0..2: F dead) > 0",
        "@fork > 0",
        "enabled(@forks)",
    ];
    let refusal = |text| formula(&ring, "the formula", text, Logic::Ltl).unwrap_err().to_string();
    let messages = texts.map(refusal).join("\n\n");
    insta::assert_snapshot!(messages);
}
