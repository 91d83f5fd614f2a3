//! Names that are only declared, and the names of rules.

use rewnet_lang::{LoadOptions, Loaded, Logic, formula, load_text};

use crate::load;
use crate::predicates::holds_at_first;

const HEALING: &str = "start { crash: up -> down } with up\nrule heal { move down to up }\n";

fn maude(statements: &str) -> Loaded {
    let text = format!(
        "mod M is pr PT-RWLIB . op net : -> Net . op m0 : -> BagP . {statements}
        eq net = t(0) |-> [1 . p(0), 1 . p(1), nilP] . eq m0 = 1 . p(0) . endm"
    );
    load("m.maude", &text)
}

#[track_caller]
fn refusal(loaded: &Loaded, text: &str) -> String {
    formula(loaded, "the formula", text, Logic::Ctl).expect_err(text).to_string()
}

#[test]
fn what_is_only_declared_is_known() {
    let native = load("m.rwn", &format!("{HEALING}place spare, bin[_]\ntransition later"));
    let maude = maude("op spare : -> Place . op bin : Nat -> Place . op later : -> Tran .");
    for loaded in [native, maude] {
        assert!(holds_at_first(&loaded, "spare + bin[7] == 0"));
        assert!(!holds_at_first(&loaded, "has(later)"));
        assert!(refusal(&loaded, "spar > 0").contains("did you mean `spare`?"));
    }
}

#[test]
fn a_declared_family_with_members_keeps_its_indices() {
    let loaded = load("m.rwn", "place bin[_]\nstart { t: bin[1] -> bin[2] } with bin[1]");
    assert!(refusal(&loaded, "bin[7] > 0").contains("unknown place `bin[7]`"));
}

#[test]
fn a_model_is_told_that_the_name_is_a_rule() {
    for line in [
        "rule rest { when not enabled(heal); clear up }",
        "rule rest { when has(heal[1]); clear up }",
        "rule rest { when heal; clear up }",
        "rule rest { when count(heal) > 0; clear up }",
        "label repairs: heal",
        "property never: invariant not has(heal)",
        "transition heal\nproperty never: invariant not has(heal)",
    ] {
        let loaded = load_text("m.rwn", &format!("{HEALING}{line}"), &LoadOptions::default());
        let message = loaded.expect_err(line).to_string();
        assert!(message.contains("`heal` is a rule") && !message.contains("declare"), "{message}");
    }
}

#[test]
fn a_formula_is_told_that_the_name_is_a_rule() {
    let native = load("m.rwn", HEALING);
    let maude = maude("rl [heal] : p(1) => p(0) . rl [heal-all] : p(2) => p(0) .");
    for text in ["EF has(heal)", "priority(heal) > 0", "heal", "heal > 0"] {
        for loaded in [&native, &maude] {
            assert!(refusal(loaded, text).contains("`heal` is a rule"), "{text}");
        }
    }
    assert!(refusal(&maude, "has(heal-all)").contains("`heal-all` is a rule, not a transition"));
}

#[test]
fn a_name_that_is_both_gets_one_note() {
    let notes = |loaded: Loaded| {
        loaded.notes.iter().filter(|note| note.contains("is both a rule and a transition")).count()
    };
    assert_eq!(notes(load("m.rwn", HEALING)), 0);
    assert_eq!(notes(load("m.rwn", &format!("{HEALING}transition heal"))), 1);
    assert_eq!(
        notes(load(
            "m.rwn",
            &format!("{HEALING}rule crash {{ clear up }}\nrule crash {{ clear down }}")
        )),
        1
    );
    assert_eq!(notes(maude("op heal : -> Tran . rl [heal] : p(1) => p(0) .")), 1);
}
