//! Declarations, terms and patterns.

use rewnet_lang::{LoadOptions, load_text, show};
use rewnet_model::{Interpreter, NormalForm, Value};

use crate::{first_state, load};

const NETS: &str = "
    net n { t: 2 a -> b unless h; u: b -> p[1] }
    def s: state = state(n, 2 a)
    start n
";

/// The value of a constant, after the given definitions.
#[track_caller]
fn value_after(definitions: &str, sort: &str, term: &str) -> String {
    let model = load(&format!("{NETS}\n{definitions}\ndef it: {sort} = {term}")).model;
    let value = Interpreter::new(&model).call(model.functions.len() - 1, &[]).unwrap();
    let prefix = if matches!(value, Value::Undefined(_)) { "undefined " } else { "" };
    format!("{prefix}{}", show::value(&model, &value))
}

#[track_caller]
fn check(sort: &str, cases: &[(&str, &str)]) {
    for (term, expected) in cases {
        assert_eq!(value_after("", sort, term), *expected, "{term}");
    }
}

fn first(text: &str) -> String {
    first_state(&load(text))
}

#[test]
fn numbers() {
    check(
        "int",
        &[
            ("1 + 2 * 3 - 4 + 1_000", "1003"),
            ("10 - 3 - 2", "5"),
            ("-2 ^ 2", "-4"),
            ("2 ^ 3 ^ 2", "512"),
            ("-7 / 2 * 10 + -7 % 2", "-31"),
            ("abs(-3) + succ(1) + min(1, 2) + max(1, 2)", "8"),
            ("distance(2, 5) + gcd(4, 6) + lcm(4, 6)", "17"),
            ("if 1 < 2 then 3 else 1 / 0", "3"),
            ("index(p[7]) + count(3 a + b, a)", "10"),
            ("weight(n, t, a, input)", "2"),
            ("capacity(set_capacity(n, a, 4), a)", "4"),
            ("1 / 0", "undefined 1 / 0"),
        ],
    );
}

#[test]
fn conditions() {
    let truths = [
        "1 <= 1 and 2 >= 1 and 1 != 2 and not 1 > 1",
        "true or false and false",
        "false -> false -> false",
        "xor(true, false) and both(true, true) and either(false, true) and implies(false, false)",
        "divides(3, 9)",
        "a is a and a is not b and a != b",
        "a + b == b + a",
        "1 is positive and 0 is not nonzero and -1 is not nat and 1 / 0 is not int",
        "{ t: a -> b } is entry and { t: a -> b; t: b -> a } is not net",
        "within(a, 2 a + b) and above(2 a, a + b)",
        "in(n, h) and not in(arcs(n, u), h)",
        "enabled(s, t) and not enabled(s, u) and not dead(s) and valid(s)",
        "has(n, t) and arcs({}, t) == missing",
        "not has({}, t) or weight({}, t, a, input) > 0",
    ];
    check("bool", &truths.map(|term| (term, "true")));
}

#[test]
fn bags() {
    check(
        "bag",
        &[
            ("0", "0"),
            ("b + 2 a + 3 * a + (1 + 1) p[0 + 1]", "5 a + b + 2 p[1]"),
            ("a - 2 a + a", "a"),
            ("3 a + b - a - b", "2 a"),
            ("set_count(a + b, a, 0)", "b"),
            ("inputs(n, t) + outputs(n, t) + inhibitors(n, t)", "2 a + b + h"),
            ("arc_bag(n, t, read)", "0"),
            ("inputs({}, t)", "undefined inputs(net, t)"),
        ],
    );
}

#[test]
fn nets() {
    check(
        "net",
        &[
            ("remove_transition(n, t)", "{ u: b -> p[1] }"),
            ("remove_place(n, b)", "{ t: 2 a -> 0 unless h; u: 0 -> p[1] }"),
            ("set_arcs({}, t, remove_place(arcs(n, t), h))", "{ t: 2 a -> b }"),
            ("set_weight({}, t, a, output, 3)", "{ t: 0 -> 3 a }"),
            ("try_set_weight({ t: a -> 0 }, t, a, input, 0)", "{ t: a -> 0 }"),
            ("{ ...{ capacity a = 2 }; capacity a = 5 }", "{ capacity a = 2 }"),
            ("{ t: a -> b resets h reads 2 b }", "{ t: a -> b reads 2 b resets h }"),
        ],
    );
}

#[test]
fn patterns() {
    let cases = [
        ("int", "?n + 2 => ?n", "5", "3"),
        ("int", "?n + 2 => ?n", "1", "-1"),
        ("int", "100 + ?n => ?n", "105", "5"),
        ("int", "succ(?n) => ?n", "5", "4"),
        ("int", "?n as positive => ?n", "0", "-1"),
        ("int", "-3 => 1", "-3", "1"),
        ("int", "?n when ?n > 1 let ?m + 1 = ?n * 2 => ?m", "2", "3"),
        ("place", "p[?i] => ?i", "p[4]", "4"),
        ("place", "p[?i] => ?i", "a", "-1"),
        ("bag", "?k a + ... => ?k", "3 a + b", "3"),
        ("bag", "?k a => ?k", "3 a + b", "-1"),
        ("bag", "?k _ + ?k _ => ?k", "2 a + 2 b", "2"),
        ("bag", "?k _ + ?k _ => ?k", "2 a + b", "-1"),
        ("bag", "?k a + (2 * ?k) b => ?k", "2 a + 4 b", "2"),
        ("bag", "?s as nonempty => 1", "0", "-1"),
        ("bag", "...?x + ...?y when ?x == b => count(?y, a)", "3 a + b", "3"),
        ("arcs", "?k a -> ... unless ... => ?k", "arcs(n, t)", "2"),
        ("arcs", "?k a -> ... => ?k", "arcs(n, t)", "-1"),
        ("net", "{ _: _ -> p[?i]; ... } => ?i", "n", "1"),
        ("net", "{ ...?e as entry; ...?rest } when has(?e, u) => 1", "n", "1"),
        ("state", "state(n, ?k a) => ?k", "s", "2"),
    ];
    for (sort, case, argument, expected) in cases {
        let definition = format!("def f({sort}): int {{ case {case}; case _ => -1 }}");
        assert_eq!(value_after(&definition, "int", &format!("f({argument})")), expected, "{case}");
    }
}

#[test]
fn only_a_total_definition_keeps_its_sort_where_no_case_applies() {
    let has_sort = |def| value_after(&format!("{def} f(int): int {{}}"), "bool", "f(1) is int");
    assert_eq!([has_sort("def"), has_sort("partial def")], ["true", "false"]);
}

#[test]
fn a_given_parameter_changes_those_that_use_it() {
    let text = "param A = 1\nparam B = A * 2\nstart { t: a -> b } with B a";
    let options = LoadOptions {
        params: vec![("A".to_owned(), 5.into()), ("A".to_owned(), 21.into())],
        ..LoadOptions::default()
    };
    let loaded = load_text("model.rwn", text, &options).unwrap();
    assert_eq!(show::bag(&loaded.model, &loaded.first.marking), "42 a");
}

#[test]
fn names_may_be_keywords_quoted_or_in_any_script() {
    let net = r#"{ capacity: in + start -> net + dead; 搬: сырьё -> "to" + "my \"x\"" }"#;
    assert_eq!(
        first(&format!("start {net} with in + 2 dead")),
        r#"state({ capacity: in + start -> net + dead; 搬: сырьё -> to + my "x" }, in + 2 dead)"#
    );
}

#[test]
fn a_line_goes_on_where_it_must() {
    let text = "net n\n{\n t: a +  # more\n b\n -> c\n + d\n unless (e\n)\n}\nstart n\n with a";
    assert_eq!(first(text), "state({ t: a + b -> c + d unless e }, a)");
}

#[test]
fn options_set_the_normal_form() {
    let model = "net n { t: a -> b; null: a -> a; stuck: a -> b unless a }\nstart n with a + p[0]";
    let model = format!("def unused: net = {{ u: p[1] -> a }}\n{model}");
    let plain = load(&model);
    assert_eq!(plain.model.normal_form, NormalForm::PAPER);
    assert_eq!(
        plain.notes,
        [
            "model.rwn:2: null leaves the net, as its inputs equal its outputs; \
             `option keep_null` keeps it",
            "model.rwn:2: stuck leaves the net, as one of its own inputs inhibits it; \
             `option keep_dead` keeps it",
            "p[0] starts with tokens, but is not in the first net",
        ]
    );
    let kept = load(&format!("option keep_null; option keep_dead; option drop_isolated\n{model}"));
    assert_eq!(kept.first.net.entries().len(), 3);
    assert_eq!(show::bag(&kept.model, &kept.first.marking), "a");
}
