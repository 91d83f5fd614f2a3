//! Models and formulas have one term language, so each takes the notation of the other.

use rewnet_lang::{LoadOptions, export, load_text, state};
use rewnet_model::Interpreter;

use crate::load;
use crate::predicates::holds_at_first;

const PLANT: &str = "param N = 3
    def twice(?n as int): int = 2 * ?n
    net plant { go: 2 a -> b unless c; step[1]: p[1] -> p[2] priority 2; capacity b = 5 }
    net spare { go: a -> b }
    start plant with 4 a + 3 p[1]\n";

/// Each holds in the first state of `PLANT`.
const CONDITIONS: [&str; 18] = [
    "a ^ 2 == 16 and gcd(a, 6) == 2 and divides(2, a) and xor(true, dead)",
    "(if a > b then a else b) == 4",
    "a is a and a is not b and a is positive and (a + b) as int == 4",
    "weight(go, a, input) == 2 and capacity(b) == 5 and index(p[2]) == 2",
    "inputs(go) == 2 a and inhibitors(spare, go) == nilP",
    "arcs(go) == (2 a -> b unless c) and spare == { go: a -> b }",
    "marking - 4 a == N p[1] and within(2 a, marking) and count(2 a + b, a) == 2",
    "has(spare, go) and enabled(state(spare, a), go) and valid and not dead()",
    "a = 4 && b =/= 1 & !(c > 0) /\\ ~dead",
    "false || false | false \\/ true",
    "a ≥ 4 ∧ b ≤ 0 ∧ ¬(a ≠ 4) ∧ (false → false) ∧ (false ∨ true ↔ true)",
    "(a > 9 => false) and (a > 9 <-> b > 9) and not (a > 0 <=> b > 0)",
    "p(1) == 3 and p1 == 3 and p(1) != p(2) and twice[N] == 6",
    "plant and not spare",
    "marking == 4 . a + 3 . p(1) and marking == a * a + N * p[1]",
    "all (i in 1..2: p[i] <= N)",
    "not a<-1",
    "{ for i in 1..1 { go: i a -> b } } == spare",
];

#[test]
fn a_condition_means_the_same_in_a_formula_and_in_a_rule() {
    let plant = load("m.rwn", PLANT);
    for condition in CONDITIONS {
        for (text, expected) in
            [(condition.to_owned(), true), (format!("not ({condition})"), false)]
        {
            assert_eq!(holds_at_first(&plant, &text), expected, "{text}");
            let loaded = load("m.rwn", &format!("{PLANT}rule test {{ when {text}; put c }}"));
            let steps = Interpreter::new(&loaded.model).rule_steps(0, &loaded.first).unwrap();
            assert_eq!(!steps.is_empty(), expected, "{text}");
        }
    }
}

#[test]
fn a_state_takes_the_terms_of_a_model() {
    let plant = load("m.rwn", PLANT);
    for text in [
        "6 a - 2 a + 3 p[1]",
        "2 ^ 2 a + max(N, 1) p[1]",
        "(if N > 2 then 4 a else b) + 3 p[1]",
        "{ ...plant } with 4 a + 3 p[1]",
    ] {
        let read = state(&plant, "text", text).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(read, plant.first, "{text}");
    }
}

#[test]
fn equals_and_double_arrow_stay_punctuation_where_a_line_needs_them() {
    let written = |lines: &str| export::rwn(&load("m.rwn", &format!("{PLANT}{lines}")));
    let model = |equals: &str, implies: &str| {
        written(&format!(
            "def f(int): bool {{ case ?n when ?n {equals} 1 let ?m = ?n => ?m > 0 {implies} false }}
            rule r {{ let ?same = a {equals} b; when (?same {implies} f(a)); set count(a) = 1 }}"
        ))
    };
    assert_eq!(model("=", "=>"), model("==", "->"));
}

#[test]
fn a_pattern_takes_indices_in_parentheses() {
    let written = |rule: &str| export::rwn(&load("m.rwn", &format!("{PLANT}{rule}")));
    assert_eq!(
        written("rule r { match step(?i): p(?i) -> _; put p(?i + 1) }"),
        written("rule r { match step[?i]: p[?i] -> _; put p[?i + 1] }")
    );
}

#[test]
fn a_label_takes_each_spelling_of_an_index() {
    for member in ["p[1]", "p(1)", "p1", "p(_)"] {
        let loaded = load("m.rwn", &format!("{PLANT}label first: {member}"));
        assert!(holds_at_first(&loaded, "@first == 3"), "{member}");
    }
}

#[test]
fn a_formula_still_takes_the_keywords_of_models_as_names() {
    let text = r#"net valid { t: "to" + "is" -> "if" + input + "as" }
        net other { t: input -> "then" }
        start other with 2 "to" + "is" + 3 "as""#;
    let loaded = load("m.rwn", text);
    let predicate = "to == 2 and is == 1 and if == input and all(else in 1..2: else < as)";
    assert!(holds_at_first(&loaded, predicate) && !holds_at_first(&loaded, "valid"));
    assert_eq!(state(&loaded, "text", "2 to + 1 is + 3 as").unwrap(), loaded.first);
}

#[test]
fn a_rule_has_no_temporal_operator() {
    for condition in ["[] a > 0", "F a > 0", "dead U dead", "final"] {
        let text = format!("{PLANT}rule test {{ when {condition}; put c }}");
        assert!(load_text("m.rwn", &text, &LoadOptions::default()).is_err(), "{condition}");
    }
}
