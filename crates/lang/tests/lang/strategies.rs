//! Strategies and the priorities of rules, as they are read.

use rewnet_model::{Statement, StatementKind};

use crate::{load, refusal};

const MODEL: &str = "param HIGH = 2
start { t: a -> b } with a
rule r { put a }
rule s { put b }
";

fn shown(statements: &[Statement]) -> String {
    let one = |statement: &Statement| match &statement.kind {
        StatementKind::Apply(rule) => format!("{rule}"),
        StatementKind::Try(rule) => format!("{rule}?"),
        StatementKind::Repeat(rule) => format!("{rule}*"),
        StatementKind::Either(branches) => {
            format!("({})", branches.iter().map(|one| shown(one)).collect::<Vec<_>>().join("|"))
        }
        StatementKind::Atomic(body) => format!("[{}]", shown(body)),
    };
    statements.iter().map(one).collect::<Vec<_>>().join(" ")
}

#[test]
fn statements() {
    let text = "strategy all {
      r; try s
      either { repeat r } or { s; s }
      or
      { atomic
        { r; either { s } or { try r } } }
    }";
    let model = load(&format!("{MODEL}{text}")).model;
    let statements = &model.control.strategies()[0].statements;
    assert_eq!(shown(statements), "0 1? (0*|1 1|[0 (1|0?)])");
    assert_eq!(statements.iter().map(|own| own.line).collect::<Vec<_>>(), [6, 6, 7]);
    assert_eq!(model.control.blocks()[0].origin, "model.rwn:9");
}

#[test]
fn priorities_of_rules() {
    let text = "rule u priority HIGH + 1 { put a }
        rule v priority 0 on place { match a; become b }
        rule w on place priority HIGH { match a; become b }
        rule priority priority (1) { put a }";
    let rules = load(&format!("{MODEL}{text}")).model.rules;
    let priorities: Vec<_> = rules.iter().map(|rule| rule.priority).collect();
    assert_eq!(priorities, [None, None, Some(3), Some(0), Some(2), Some(1)]);
}

#[test]
fn the_keywords_are_also_names() {
    let words =
        "fair weak strong measure strategy try repeat either atomic fired maximum states on";
    for word in words.split(' ').chain(["\"or\""]) {
        for text in [
            "start {\n WORD: a -> b\n}\nfair weak WORD",
            "start { t: WORD -> 2 WORD\n u: 2 WORD -> a } with 2 WORD\nmeasure WORD: maximum(WORD)",
            "transition WORD\nstart {\n WORD as transition: a -> b\n}",
            "net WORD { t: a -> b }\nstart WORD\nproperty WORD: invariant WORD",
            "param WORD = 1\nstart { t: a -> b }\nrule r priority WORD { put a }",
            "def WORD(?n as int): int = ?n\nstart { t: WORD(1) a -> b }",
            "start { t: a -> b }\nrule WORD { put a }\nfair strong WORD
            strategy WORD { WORD\n try WORD; repeat WORD; atomic { WORD } }",
        ] {
            load(&text.replace("WORD", word));
        }
    }
}

#[test]
fn mistakes() {
    for (text, cause, fix) in [
        ("strategy x { }", "this strategy is empty", "name a rule"),
        ("strategy x { atomic {\n} }", "this `atomic` block is empty", "name a rule"),
        ("strategy x { either { r } or {} }", "this branch is empty", "`try RULE`"),
        ("strategy x { either { r } }", "has no `or`", "either { grow } or"),
        ("strategy x { rr }", "unknown rule `rr`", "did you mean `r`?"),
        ("strategy x { t }", "`t` is a transition", "only rules"),
        ("strategy x { x }", "`x` is a strategy", "only rules"),
        ("strategy x { try\n r }", "unknown rule `try`", "on the same line"),
        ("strategy x { repeat { r } }", "`repeat` takes one rule", "starts again"),
        ("strategy x { try atomic { r } }", "`try` takes one rule", "before each rule"),
        ("strategy x { r, s }", "expected the end of the line", "`;` or a new line"),
        ("strategy x { r or s }", "expected the end of the line", "`either { ... } or"),
        ("strategy x { r\nrule u { put a }", "expected `}`", "is still open"),
        ("strategy x { r }\nstrategy x { s }", "`x` is stated twice", "on line 5"),
        ("rule r { put b }\nstrategy x { r }", "several rules are called `r`", "on line 3"),
        ("rule u priority { put a }", "expected a number", "priority 2"),
        ("rule u priority -1 { put a }", "cannot be negative", "between 0"),
        ("rule u priority a { put a }", "expected a number", "is a constant"),
        ("rule u { priority 2; put a }", "expected a statement", "follows its name"),
        ("fair t", "expected `weak` or `strong`", "weak, strong"),
        ("fair weak", "expected the name of a step", "fair weak reply[_]"),
        ("fair weak tt", "unknown step `tt`", "did you mean `t`?"),
        ("measure m: maximum(c)", "unknown place `c`", "places are: a, b"),
        ("measure m = maximum(a)", "expected `:`", "measure peak: maximum"),
        ("measure m:", "expected a measure", "maximum, minimum"),
        ("measure m: states(dead)\nmeasure m: states(dead)", "stated twice", "on line 5"),
        ("property m: home\nmeasure m: states(dead)", "also a property", "rename"),
    ] {
        let message = refusal(&format!("{MODEL}{text}"));
        let parts = [cause, fix, "model.rwn:"];
        assert!(parts.iter().all(|part| message.contains(part)), "{text}\n{message}");
    }
}

#[test]
fn deep_nesting_is_refused() {
    let text = format!("strategy x {{ {} r {} }}", "atomic { ".repeat(5000), "}".repeat(5000));
    assert!(refusal(&format!("{MODEL}{text}")).contains("200"));
}
