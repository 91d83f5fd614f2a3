//! Mistakes that the habits of Maude, Promela, Tina, Python and C lead to.

use rewnet_lang::{Error, Logic, formula, state};

use crate::fms;

/// The message for each text, which must say where and what to do.
fn advice<T>(texts: &[&str], read: impl Fn(&str) -> Result<T, Error>) -> String {
    let message = |text: &&str| {
        let message = read(text).map(drop).expect_err(text).to_string();
        for part in ["--> the text:1:", "^", "= help: "] {
            assert!(message.contains(part), "no `{part}` in\n{message}");
        }
        message + "\n\n"
    };
    texts.iter().map(message).collect()
}

fn advice_in(logic: Logic, texts: &[&str]) -> String {
    let fms = fms();
    advice(texts, |text| formula(&fms, "the text", text, logic))
}

#[test]
fn predicates() {
    let texts = [
        "ok",
        "store >= 2M",
        "deadlock",
        "m(store) > 0",
        "M(store) > 0",
        "tokens(store) > 0",
        "#store > 0",
        "ok > 0 and #store > 0",
        "store => 2",
        "store =< 2",
        "ok <> 0",
        "ok === 0",
        "ok in (0, 1)",
        "ok == 0 or 1",
        "0 < store < 3",
        "ok > 0 AND dead",
        "True",
        "ok > 0, store > 0",
        "marking[store] > 0",
        "marking(ok) > 0",
        "load.enabled",
        "enabled load",
        "fireable(load)",
        "enabled(load, work1)",
        "raw[1] > 0",
        "raw > 0",
        "sum(raw1, raw2) > 0",
        "store ** 2 > 1",
        "?p > 0",
        "$ok > 0",
        "'ok' > 0",
        "(ok > 0",
        "ok > 0)",
        "ok > 0;",
        "ok > 0 .",
        "all(x > 0 for x in places)",
        "forall i: raw[i] > 0",
        "ok > 0 implies dead",
        "ok > 0 xor dead",
        "net == degraded",
        "ok == true",
        "dead == 1",
        "work1 > 0",
        "{ok > 0}",
        "!ok",
        "store mod 2 == 0",
        "no_deadlock",
        "",
    ];
    let messages = advice_in(Logic::Predicate, &texts);
    insta::assert_snapshot!(messages);
}

#[test]
fn temporal_formulas() {
    let ctl = [
        "AG(ok > 0 -> F dead)",
        "G ok > 0",
        "ok == 0 --> ok > 0",
        "ag ef dead",
        "always ok > 0",
        "EU(ok > 0, dead)",
        "A[ok > 0 W dead]",
        "AG EF",
        "AG EF home",
        "A ok > 0 U dead",
        "AG not deadlock",
        "AG(ok>0 AU dead)",
    ];
    let ltl = [
        "AG ok > 0",
        "[] (ok > 0 until dead)",
        "eventually dead",
        "O dead",
        "() dead",
        "ok > 0 V dead",
        "ok == 0 |-> ok > 0",
        "[ ] ok > 0",
        "ltl p { [] ok > 0 }",
        "[]<> load",
        "[] - dead",
        "ok > 0 ~> dead",
        "G F",
    ];
    let messages = advice_in(Logic::Ctl, &ctl) + &advice_in(Logic::Ltl, &ltl);
    insta::assert_snapshot!(messages);
}

#[test]
fn states() {
    let texts = [
        "store=2,ok=1",
        "store=2",
        "{store: 2}",
        "store:2 ok:1",
        "store*2 + ok",
        "store(2)",
        "ok store",
        "2 store, ok",
        "2 store ok",
        "(1,0,2)",
        "nominl with ok",
        "nominal",
        "ok with nominal",
        "start nominal with ok",
        "2 stor",
        "ok > 0",
        "initial",
        "2 load",
        "",
        "2 store + ",
    ];
    let fms = fms();
    let messages = advice(&texts, |text| state(&fms, "the text", text));
    insta::assert_snapshot!(messages);
}
