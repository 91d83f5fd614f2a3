//! What texts are read as.

use rewnet_lang::{Loaded, Logic, formula, show, state};
use rewnet_model::{Claim, Formula, Interpreter, State};

use crate::{PNML, fms, load, maude};

#[track_caller]
fn read(loaded: &Loaded, text: &str, logic: Logic) -> Formula {
    formula(loaded, "text", text, logic).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn at(loaded: &Loaded, text: &str) -> State {
    state(loaded, "text", text).unwrap_or_else(|error| panic!("{error}"))
}

/// Each line is a predicate that holds.
#[track_caller]
fn assert_hold(loaded: &Loaded, state: &State, lines: &str) {
    for line in lines.lines() {
        let predicate = read(loaded, line, Logic::Predicate);
        assert_eq!(
            Interpreter::new(&loaded.model).satisfies(state, &predicate, false),
            Ok(true),
            "{line}"
        );
    }
}

#[track_caller]
fn assert_same(loaded: &Loaded, logic: Logic, pairs: &[(&str, &str)]) {
    for (short, long) in pairs {
        assert_eq!(read(loaded, short, logic), read(loaded, long, logic), "{short}");
    }
}

#[test]
fn predicates_on_the_fms() {
    let fms = fms();
    let lines = r"ok == 1 and ok = 1 and ok != 0 and ok =/= 2
        store + raw1 >= 2*M && store < 101 /\ store <= 100 & store > 99
        store - 10 - 20 + 1 == 71 and store / 3 == 33 and store % 3 == 1 and -ok < 0
        (ok + 1) * 2 == 4 and min(ok, 5) + max(ok, 5) + abs(0 - ok) == 7
        not ok == 0 and !dead and ~final and initial
        false || false \/ true
        false -> false -> false
        (ok == 0 <-> false) and not (ok == 1 <-> false)
        enabled(load) and not enabled(work1) and has(work1) and in(raw1)
        net == nominal and nominal and not net != nominal and nominal == net
        marking == 2*M*store + ok and enabled(work1) == false
        not ok / raw1 > 0";
    assert_hold(&fms, &fms.first, lines);
    let stuck = at(&fms, "broken2 + 10 raw2 + M done1");
    assert_hold(&fms, &stuck, "dead and not final and not initial and done1 == 50");
}

#[test]
fn a_transition_that_is_not_in_the_net_is_not_enabled() {
    let loaded =
        load("m.rwn", "net big { t: a -> b; u: b -> a }\nnet small { t: a -> b }\nstart big");
    let lines =
        "not enabled(u) and enabled(u) == false and not has(u)\nsmall and net != big and final";
    assert_hold(&loaded, &at(&loaded, "small with b"), lines);
}

#[test]
fn a_maude_model_has_its_own_notation() {
    let line = maude();
    let lines =
        "p(0) == M and p[0] = 3 and p0 = 3 and p(M - 1) == 0\nnet == net and net\nenabled(t(0))";
    assert_hold(&line, &line.first, lines);
    for text in
        ["M . p(0)", "net 3 . p(0)", "net (1 . p(0) + 2 * 1 . p(0))", "net with m0", "3 p[0]"]
    {
        assert_eq!(at(&line, text), line.first, "{text}");
    }
    assert!(at(&line, "net nilP").marking.is_empty() && at(&line, "0").marking.is_empty());
}

#[test]
fn pnml_nodes_go_by_name_or_id() {
    let net = load("net.pnml", PNML);
    let lines = r#""raw part" == 2 and "P-1.a" == 2 and P-1.a-1 == 1
        enabled(go) and enabled(T-1)
        idle == 0 and not in(idle) and "x-y" == x - y"#;
    assert_hold(&net, &net.first, lines);
    assert_eq!(at(&net, "2 P-1.a"), net.first);
}

#[test]
fn keywords_stay_usable_as_places() {
    let text = "start { t: F + A + dead + U -> G[1] + E[0] + final + net } with F + 2 A + 3 dead";
    let odd = load("m.rwn", text);
    let lines = "F == 1 and A - 1 == F and dead == 3 and dead and final == 0 and final
        G(1) == 0 and E[0] + G[1] == 0 and in(G(1)) and net == 0";
    assert_hold(&odd, &odd.first, lines);
    let pairs = [
        ("F F > 0", r#"<> "F" > 0"#),
        ("G(G(1) > 0)", r#"[] "G"[1] > 0"#),
        ("F U > A U U > 0", r#"(<> "U" > "A") U ("U" > 0)"#),
    ];
    assert_same(&odd, Logic::Ltl, &pairs);
    assert_same(&odd, Logic::Ctl, &[("E[E[0] > 0 U A > 0]", r#"E("E"[0] > 0 U "A" > 0)"#)]);
}

#[test]
fn definitions_can_be_called() {
    let text = "def line(?n as nat): net = { t[?n]: p[?n] -> p[?n + 1] }
        def full(?b as bag, ?n as int): bool = count(?b, p[0]) >= ?n
        start line(0) with 2 p[0]";
    let loaded = load("m.rwn", text);
    assert_hold(
        &loaded,
        &loaded.first,
        "full(marking, 2) and not full(marking, p[0] + 1) and line(0)",
    );
    assert_eq!(
        show::entry(&loaded.model, &at(&loaded, "line(1) with 0").net.entries()[0]),
        "t[1]: p[1] -> p[2]"
    );
}

#[test]
fn an_index_is_unknown_only_if_no_rule_can_make_it() {
    let is_read = |rule: &str, text: &str| {
        let model = format!(
            "def stage(?i as nat): net = {{ t[?i]: p[?i] -> p[?i + 1] }}\nstart stage(0)\nrule r {{ {rule} }}"
        );
        formula(&load("m.rwn", &model), "text", text, Logic::Predicate).is_ok()
    };
    let cases = [
        ("put p[0]", false),
        ("put p[7]", true),
        ("add stage(6)", true),
        ("add stage(2)", false),
        ("match ?t: p[?i] -> _; put p[?i]", false),
        ("match ?t: p[?i] -> _; put p[?i + 1]", true),
        ("add stage(p[0])", true),
    ];
    for (rule, is_known) in cases {
        assert!(is_read(rule, "p[1] > 0"), "{rule}");
        assert_eq!(is_read(rule, "p[7] > 0"), is_known, "{rule}");
    }
}

#[test]
fn temporal_operators_bind_as_usual() {
    let fms = fms();
    let ltl = [
        ("[]<> ok > 0", "G (F (ok > 0))"),
        ("GF dead", "G F dead"),
        (
            "[](not nominal and ok = 0 -> <> nominal)",
            "G (((not nominal) and (ok == 0)) -> (F nominal))",
        ),
        ("dead and X dead U final R initial", "dead and ((X dead) U (final R initial))"),
        ("G dead -> final", "(G dead) -> final"),
        ("F (ok + 1) * 2 > 3", "F ((ok + 1) * 2 > 3)"),
    ];
    assert_same(&fms, Logic::Ltl, &ltl);
    let ctl = [
        ("AGEF initial", "A G (E (F initial))"),
        ("A[dead or final U AX dead]", "A((dead or final) U (AX dead))"),
        ("E(dead R final) and dead", "(E[(dead R final)]) and dead"),
    ];
    assert_same(&fms, Logic::Ctl, &ctl);
    assert_eq!(
        Claim::Ctl(read(&fms, "AG EF initial", Logic::Ctl)),
        Claim::home(&fms.model, &fms.first)
    );
    let until = Formula::Until(Box::new([Formula::Final, !Formula::Final]));
    assert_eq!(read(&fms, "final U not final", Logic::Ltl), until);
}

#[test]
fn a_state_is_in_normal_form() {
    let loaded =
        load("m.rwn", "option drop_isolated\nplace spare\nstart { t: a -> b } with a + spare");
    assert_eq!(at(&loaded, "a + 2 spare"), loaded.first);
}

#[test]
fn a_file_states_properties() {
    let page = include_str!("../../../../docs/properties.md");
    let loaded = load("m.rwn", page.rsplit("```rwn").next().unwrap().split("```").next().unwrap());
    let claims: Vec<_> =
        loaded.properties.iter().map(|own| (own.name.as_str(), own.claim.clone())).collect();
    let expected = [
        ("moves", Claim::deadlock_free()),
        ("returns", Claim::home(&loaded.model, &loaded.first)),
        ("exclusive", Claim::Ctl(read(&loaded, "AG busy <= 1", Logic::Ctl))),
        ("can_work", Claim::Ctl(read(&loaded, "AG EF busy > 0", Logic::Ctl))),
        ("released", Claim::Ltl(read(&loaded, "G (busy > 0 -> F lock > 0)", Logic::Ltl))),
    ];
    assert_eq!(claims, expected);
    let text = "property \"a; b\": invariant \"x;#\" < 2 # ; no\n  or false; start { property: \"x;#\" -> 0 }";
    assert_eq!(load("m.rwn", text).properties[0].name, "a; b");
}

#[test]
fn long_sums_and_conjunctions_are_read() {
    let fms = fms();
    let text =
        format!("{} == 20000 and {}", ["ok"; 20_000].join("+"), ["ok>0"; 20_000].join(" and "));
    assert_hold(&fms, &fms.first, &text);
    assert_hold(&fms, &fms.first, &format!("{}ok > 0{}", "(".repeat(190), ")".repeat(190)));
}
