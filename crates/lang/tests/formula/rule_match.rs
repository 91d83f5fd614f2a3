//! `enabled(RULE)`, against the steps that the interpreter finds for the rule.

use std::collections::{HashSet, VecDeque};

use rewnet_lang::{Loaded, Logic, formula};
use rewnet_model::{Interpreter, State};

use crate::load;
use crate::predicates::holds_at_first;

const PLANT: &str = "
    place d
    transition v
    start { t: a -> b reads c; u: 2 b -> a + e unless c; w: c -> 0 resets e; capacity e = 2 }
      with 2 a + c
    rule drop { remove t; ensure valid }
    rule shed { remove w; ensure valid }
    rule trim { remove u; ensure valid }
";

fn some_states(loaded: &Loaded) -> Vec<State> {
    let interpreter = Interpreter::new(&loaded.model);
    let (mut seen, mut states) = (HashSet::new(), Vec::new());
    let mut waiting = VecDeque::from([loaded.first.clone()]);
    while let Some(state) = waiting.pop_front().filter(|_| states.len() < 150) {
        let steps = interpreter.steps(&state).unwrap().into_iter();
        let successors = steps.filter_map(|step| step.result.ok());
        waiting.extend(successors.filter(|next| seen.insert(next.clone())));
        states.push(state);
    }
    states
}

/// Gives the answers that came up.
#[track_caller]
fn compare(loaded: &Loaded, name: &str) -> HashSet<bool> {
    let text = format!("enabled({name})");
    let predicate = formula(loaded, "it", &text, Logic::Predicate).unwrap();
    let (model, interpreter) = (&loaded.model, Interpreter::new(&loaded.model));
    let answer = |state: &State| {
        let mut rules = (0..model.rules.len()).filter(|&rule| model.rules[rule].name == name);
        let bare = state.without_positions();
        let expected = rules.any(|rule| !interpreter.rule_steps(rule, &bare).unwrap().is_empty());
        assert_eq!(interpreter.satisfies(state, &predicate, false).unwrap(), expected, "{state:?}");
        expected
    };
    some_states(loaded).iter().map(answer).collect()
}

#[test]
fn each_sort_of_rule() {
    for rule in [
        "{ match ?t: ?p -> ?q reads ...; when ?q > 0; remove ?t }",
        "{ take 2 b; put a }",
        "{ for ?i in 1..b; when ?i == 2; clear b }",
        "{ when b > 0; become {} }",
        "on state { match state(?n, 2 b + ...?m); become state(?n, ?m) }",
        "on net { match t: ?x; match w: ?y; become { t: ?y; w: ?x } }",
        "on net { match ...?some; when not has(?some, u) and not has(?some, w); become ?some }",
        "on arcs { match 2 ?p -> ...?out unless ...; become ?p -> ?out }",
        "on transition { match w; become v }",
        "on place { match ?p; when ?p is e; become d }",
        "on bag { match 2 b; become d }",
        "on bag { match 0; become d }",
        "on bag { match ...?some; when count(?some, a) + count(?some, b) + count(?some, c) + count(?some, e) + count(?some, d) == 0; become d }",
        "on bag { match ?k e + ...?more; when count(?more, a) > 0; become ?more }",
        "{ take 2 b }\nrule r on transition { match t; become v }",
    ] {
        let loaded = load("m.rwn", &format!("{PLANT}rule r {rule}"));
        println!("{rule}");
        let answers = compare(&loaded, "r");
        let is_constant = rule.contains("match 0") || rule.contains("count(?some, d)");
        assert!(answers.contains(&true) && (is_constant || answers.contains(&false)), "{rule}");
    }
}

#[test]
fn an_empty_bag_of_read_arcs_is_no_match() {
    let text = "start { t: a -> b unless c } with a\nrule r on bag { match 0; become a }";
    assert_eq!(compare(&load("m.rwn", text), "r"), HashSet::from([false]));
}

#[test]
fn priorities_and_strategies_have_no_say() {
    let rules = "rule r { take 2 b }\nrule first priority 3 { take a }\nstrategy s { shed; r }";
    assert_eq!(compare(&load("m.rwn", &format!("{PLANT}{rules}")), "r").len(), 1);
    let rules = "rule r { take a }\nrule first priority 3 { take a }\nstrategy s { shed; r }";
    assert_eq!(compare(&load("m.rwn", &format!("{PLANT}{rules}")), "r").len(), 2);
}

#[test]
fn a_rule_of_a_maude_model() {
    let text = "mod M is pr PT-RWLIB . op net : -> Net . op m0 : -> BagP .
        eq net = t(0) |-> [1 . p(0), 1 . p(1), nilP] . eq m0 = 2 . p(0) .
        rl [heal-all] : 2 . p(1) => 2 . p(0) . endm";
    assert_eq!(compare(&load("m.maude", text), "heal-all").len(), 2);
}

#[test]
fn a_transition_of_the_same_name_wins() {
    let loaded = load("m.rwn", "start { t: a -> b } with b\nrule t { take b }");
    assert!(!holds_at_first(&loaded, "enabled(t)"));
}
