//! The names of steps, in fairness and in `fired`.

use rewnet_lang::{Loaded, Logic, formula, steps};
use rewnet_model::{Formula, Label, Positions, StepSet};

use crate::{PNML, load, maude};

const SERVICE: &str = "
    param N = 2
    start {
      for i in 1..N { reply[i]: busy[i] -> idle; for j in 1..2 { t[i, j]: idle -> busy[j] } }
      ask: idle -> queue
    } with idle
    label client: ask, reply[1], queue
    label buffer: queue
    rule heal { put idle }
    rule heal { put queue }
    rule stop { take idle }
    rule swap { take queue }
    strategy upgrade { stop; atomic { swap }; atomic { swap; stop } }
    strategy plain { stop }
";

/// The members among the first net's transitions and the rules, by name and number.
fn members(loaded: &Loaded, set: &StepSet) -> String {
    let model = &loaded.model;
    let trans = loaded.first.net.entries().iter().map(|(tran, _)| *tran);
    let trans = trans.filter(|&tran| set.contains(Label::Fire(tran)));
    let mut names: Vec<_> = trans.map(|tran| model.symbols.show(tran.0)).collect();
    names.sort();
    names.extend(set.rules.iter().map(|&rule| format!("{}#{rule}", model.name_of_label(rule))));
    names.join(" ")
}

#[track_caller]
fn named(loaded: &Loaded, text: &str) -> String {
    members(loaded, &steps(loaded, "the name", text).unwrap_or_else(|error| panic!("{error}")))
}

#[test]
fn each_kind_of_name() {
    let loaded = load("m.rwn", SERVICE);
    for (text, expected) in [
        ("ask", "ask"),
        ("reply[N]", "reply[2]"),
        ("reply2", "reply[2]"),
        ("reply[_]", "reply[1] reply[2]"),
        ("reply", "reply[1] reply[2]"),
        ("t[1,_]", "t[1, 1] t[1, 2]"),
        ("client", "ask reply[1]"),
        ("@client", "ask reply[1]"),
        ("heal", "heal#0 heal#1"),
        ("stop", "stop#2"),
        ("upgrade", "upgrade#4 upgrade#5"),
        ("ask, stop", "ask stop#2"),
    ] {
        assert_eq!(named(&loaded, text).replace(", ", ","), expected.replace(", ", ","), "{text}");
    }
}

#[test]
fn names_in_other_formats() {
    assert_eq!(named(&maude(), "t(1)"), "t(1)");
    assert_eq!(named(&maude(), "t"), "t(0) t(1)");
    assert_eq!(named(&load("m.pnml", PNML), "T-1"), "go");
}

#[test]
fn what_is_no_step() {
    let loaded = load("m.rwn", SERVICE);
    for (text, expected) in [
        ("repy", "did you mean `reply`?"),
        ("reply[3]", "unknown transition `reply[3]`"),
        ("t[3, _]", "no transition `t` has such indices"),
        ("reply[1, 1]", "`reply` has 1 index"),
        ("reply[idle]", "cannot depend on the state"),
        ("idle", "`idle` is a place"),
        ("buffer", "no transition has the label `buffer`"),
        ("swap", "its strategy's name: `upgrade`"),
        ("plain", "has no `atomic` block"),
        ("ask + stop", "a step is a transition"),
        ("3", "expected the name of a step"),
        ("", "a step is a transition"),
    ] {
        let message = steps(&loaded, "the name", text).expect_err(text).to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_file_states_fairness() {
    let loaded = load("m.rwn", &format!("{SERVICE}fair weak reply[_], heal\nfair strong @client"));
    let stated = loaded.fairness.iter();
    let stated: Vec<_> = stated
        .map(|own| (own.is_strong, own.text.as_str(), members(&loaded, &own.steps)))
        .collect();
    let expected = [
        (false, "reply[_]", "reply[1] reply[2]".to_owned()),
        (false, "heal", "heal#0 heal#1".to_owned()),
        (true, "@client", "ask reply[1]".to_owned()),
    ];
    assert_eq!(stated, expected);
}

#[test]
fn fired_is_for_ltl_only() {
    let loaded = load("m.rwn", SERVICE);
    let read = |text, logic| formula(&loaded, "it", text, logic).map_err(|error| error.to_string());
    let fired = |text| Formula::Fired(steps(&loaded, "it", text).unwrap());
    let each = Formula::And(vec![fired("reply[1]"), fired("reply[2]")]);
    assert_eq!(read("all(i in 1..N: fired(reply[i]))", Logic::Ltl), Ok(each));
    assert_eq!(read("X fired(heal)", Logic::Ltl), Ok(Formula::Next(Box::new(fired("heal")))));
    for (text, logic, expected) in [
        ("EF fired(ask)", Logic::Ctl, "`--ltl`"),
        ("fired(ask)", Logic::Predicate, "`--ltl`"),
        ("F (if fired(ask) then 1 else 0) > 0", Logic::Ltl, "a whole condition"),
        ("F fired", Logic::Ltl, "a whole condition"),
        ("F enabled(upgrade)", Logic::Ltl, "`upgrade` is a strategy"),
    ] {
        let message = read(text, logic).expect_err(text);
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_models_own_fired_wins() {
    let text = "def fired(?n as int): bool = ?n > 0\nstart { t: a -> b } with a";
    let read = formula(&load("m.rwn", text), "it", "fired(a)", Logic::Ltl).unwrap();
    assert!(read.is_predicate());
    let loaded = load("m.rwn", "start { fired: a -> fired[1] } with a");
    let read = formula(&loaded, "it", "fired(fired) and fired(1) > 0", Logic::Ltl).unwrap();
    assert!(matches!(read.parts(), [Formula::Fired(_), Formula::Holds(_)]));
}

#[test]
fn initial_includes_the_positions_of_strategies() {
    let loaded = load("m.rwn", SERVICE);
    let initial = formula(&loaded, "it", "initial", Logic::Predicate).unwrap();
    assert_eq!(initial.parts()[0], Formula::At(Positions::default()));
    let inside = formula(&loaded, "it", "(if initial then 1 else 0) > 0", Logic::Predicate);
    assert!(inside.unwrap_err().to_string().contains("cannot stand inside a term"));
}
