//! Terms, patterns and conditions mean what they do in Maude.

use rewnet_lang::show;
use rewnet_model::reference::Reference;

use crate::{load, ring};

/// Each row adds statements to the ring, and has the states that Maude 3.2 finds within six steps.
#[test]
fn statements_reach_the_states_that_maude_finds() {
    for row in include_str!("statements.tsv").lines().skip(1) {
        let (states, body) = row.split_once('\t').unwrap();
        let loaded = load(&ring(body));
        let found = Reference::explore(&loaded.model, loaded.first, 6, usize::MAX).unwrap();
        assert_eq!((found.states.len().to_string(), found.skipped), (states.into(), 0), "{body}");
    }
}

#[track_caller]
fn marking(declarations: &str, term: &str) -> String {
    let loaded = load(&ring(declarations).replace("m0 = 3 . p(0)", &format!("m0 = {term}")));
    show::bag(&loaded.model, &loaded.first.marking)
}

#[test]
fn precedences_are_those_of_maude() {
    for (term, value) in [
        ("2 * 3 . p(1) + 1 . p(0)", "1 . p(0) + 6 . p(1)"),
        ("3 . p(1) - 1 . p(1) + 1 . p(1)", "1 . p(1)"),
        ("5 . p(1) - 1 . p(1) - 1 . p(1)", "3 . p(1)"),
        ("1 + 9 - 2 - 3 . p(1)", "5 . p(1)"),
        ("- 2 ^ 2 . p(1)", "4 . p(1)"),
        ("2 ^ 3 ^ 2 . p(1)", "64 . p(1)"),
        ("s 2 * 2 . p(s(0))", "6 . p(1)"),
        ("100 quo 7 rem 4 . p(1)", "2 . p(1)"),
        ("(4 . p(2))[p(2)] + 1 . p(1)", "5 . p(1)"),
        ("if not 1 == 2 and 1 < 2 or false then 1 . p(1) else nilP fi", "1 . p(1)"),
    ] {
        assert_eq!(marking("", term), marking("", value), "{term}");
    }
}

#[test]
fn gathering_decides_how_an_operator_groups() {
    let minus = |gather| {
        format!(
            "op _~_ : Nat Nat -> Nat [prec 33 gather ({gather})] . eq J ~ L:Nat = sd(J, L:Nat) ."
        )
    };
    assert_eq!(marking(&minus("E e"), "9 ~ 4 ~ 2 . p(0)"), marking("", "3 . p(0)"));
    assert_eq!(marking(&minus("e E"), "9 ~ 4 ~ 2 . p(0)"), marking("", "7 . p(0)"));
}

#[test]
fn otherwise_comes_last_wherever_it_stands() {
    let body = "op f : Nat -> Nat . eq f(J) = 1 [owise] . eq f(0) = 2 .";
    assert_eq!(marking(body, "f(0) . p(f(5))"), marking("", "2 . p(1)"));
}

#[test]
fn constructors_are_names() {
    let shown = marking(
        "op store : -> Place . op busy : Nat Nat -> Place [ctor] .",
        "1 . store + 1 . busy(2, 3)",
    );
    assert!(shown.contains("store") && shown.contains("busy(2, 3)"), "{shown}");
}

#[test]
fn a_stuck_net_has_its_sort_as_in_maude_and_so_reaches_the_result() {
    let stuck = "insert(t(1), N[t(7)], N)";
    for rule in [
        format!("crl N S => X:Net S if X:Net := {stuck} ."),
        format!("crl N S => {stuck} S if {stuck} :: Net ."),
        format!("crl N S => {stuck} S if {stuck} S :: System ."),
    ] {
        let loaded = load(&ring(&rule));
        let exported = rewnet_lang::export::rwn(&loaded);
        let again = rewnet_lang::load_text("again.rwn", &exported, &Default::default()).unwrap();
        for loaded in [loaded, again] {
            let found = Reference::explore(&loaded.model, loaded.first, 0, usize::MAX).unwrap();
            assert_eq!(found.skipped, 1, "{rule}");
        }
    }
}
