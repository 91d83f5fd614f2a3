//! Loops, against the same models written out and against closed forms.

use rewnet_lang::show;
use rewnet_model::reference::Reference;

use crate::rules::results;
use crate::{load, refusal};

#[track_caller]
fn assert_same_start(looped: &str, written_out: &str) {
    let shown = |text: &str| {
        let loaded = load(&format!("param N = 3\nplace a, b, p[_], q[_, _]\n{text}"));
        show::value(&loaded.model, &rewnet_model::Value::State(loaded.first))
    };
    assert_eq!(shown(looped), shown(written_out));
}

#[test]
fn nets_and_markings_unroll() {
    assert_same_start(
        "start { for i in 1..N { t[i]: p[i] -> i p[i % N + 1]; capacity p[i] = 2 * i } }",
        "start { t[1]: p[1] -> p[2]; t[2]: p[2] -> 2 p[3]; t[3]: p[3] -> 3 p[1]
                 capacity p[1] = 2; capacity p[2] = 4; capacity p[3] = 6 }",
    );
    assert_same_start(
        "start { for i in 1..N, j in i..N if i != j { t[i, j]: p[i] -> q[i, j] } }",
        "start { t[1, 2]: p[1] -> q[1, 2]; t[1, 3]: p[1] -> q[1, 3]; t[2, 3]: p[2] -> q[2, 3] }",
    );
    assert_same_start(
        "start { for N in 1..N - 1 { for a in -1..N - 2 { t[N, a + 1]: b -> p[N] } } }",
        "start { t[1, 0]: b -> p[1]; t[2, 0]: b -> p[2]; t[2, 1]: b -> p[2] }",
    );
    assert_same_start(
        "start { t: sum(i in 1..N: p[i]) -> a unless sum(i in 1..0: p[i]) }
         with sum(i in 0..2: (N - i) p[i] + a) + sum(i in 1..N: i * i) b",
        "start { t: p[1] + p[2] + p[3] -> a } with 3 p[0] + 2 p[1] + p[2] + 3 a + 14 b",
    );
    assert_same_start(
        "start { for i in 0..1 { t[i]: (if i > 0 then p[i - 1] else a) -> b } }",
        "start { t[0]: a -> b; t[1]: p[0] -> b }",
    );
}

#[test]
fn bounds_may_call_what_is_defined_further_down() {
    assert_same_start(
        "start { for i in 1..half(K) { t[i]: a -> b } }
         def half(?n as int): int = sum(i in 1..K if 2 * i <= ?n: 1)
         param K = sum(i in 1..2: i) + 2",
        "start { t[1]: a -> b; t[2]: a -> b }",
    );
}

#[test]
fn the_new_keywords_are_still_names() {
    let text = "param M = 2
        def sum(?x as bag): bag = ?x + ?x
        net label { for: all -> 2 priority; for[1]: any -> M priority + in; priority: for -> label }
        start label with sum(M in) + sum(M in - in) + labelled
        place labelled
        rule for { move all all to any; take 2 priority }";
    let loaded = load(text);
    assert_eq!(show::bag(&loaded.model, &loaded.first.marking), "6 in + labelled");
}

#[track_caller]
fn check(body: &str, expected: &[&str]) {
    let model = "param N = 3\nstart { for i in 1..N { t[i]: p[i] -> a } } with 2 p[1] + p[3]";
    assert_eq!(results(&format!("{model}\nrule r {{ {body} }}")), expected, "{body}");
}

#[test]
fn conditions_range_over_a_family() {
    check("when any(i in 1..N: p[i] == 0); set marking = a", &["a"]);
    check("when all(i in 1..N: p[i] > 0); set marking = a", &[]);
    check("when all(i in 1..0: false) and not any(i in 1..0: true); set marking = a", &["a"]);
    check(
        "when sum(i in 1..N: p[i]) == 3; set marking = sum(i in 1..N: i * p[i]) as int a",
        &["5 a"],
    );
    check("set marking = sum(i in 1..N if p[i] > 0: i a)", &["4 a"]);
    check("match marking sum(i in 1..N if i != 2: (3 - i / 2 - 1) p[i]); set marking = a", &["a"]);
}

#[test]
fn a_choice_holds_once_for_each_value() {
    check("for ?i in 1..N; set marking = ?i a", &["a", "2 a", "3 a"]);
    check("for ?i in 1..N if p[?i] == 0; set marking = p[?i]", &["p[2]"]);
    check("for ?i in -1..p[1] - 2; set marking = (?i + 2) a", &["a", "2 a"]);
    check("for ?i in 1..2, ?j in ?i + 1..N; set marking = (?i * ?j) a", &["2 a", "3 a", "6 a"]);
    check("match t[?i]: _; for ?i in 2..5; set marking = ?i a", &["2 a", "3 a"]);
    check("for ?i in 3..5; match t[?i]: _; set marking = ?i a", &["3 a"]);
    check("for ?i in 1..0; put a", &[]);
}

#[test]
fn edits_repeat_in_order() {
    check("for i in 1..N - 1 { move all p[i] to p[i + 1] }", &["3 p[3]"]);
    check("for i in 1..N { take p[i] }", &[]);
    check("for i in 1..N if p[i] > 0 { take p[i]; put a }", &["p[1] + 2 a"]);
    check("for i in 1..N if p[i] == 1 { set marking = i a; ensure i == 3 }", &["3 a"]);
    check(
        "for i in 1..N if p[i] > 0 { for j in 1..N if p[j] == 0 { put a } }",
        &["2 p[1] + p[3] + 2 a"],
    );
    check("for ?k in 1..1; for i in 1..N if i != ?k { remove t[i] }", &["{ t[1]: p[1] -> a }"]);
    check("for i in 1..300 if a < 200 { put a }", &["2 p[1] + p[3] + 200 a"]);
}

#[test]
fn slots_that_open_one_by_one_give_three_states_each() {
    let loaded = load(
        "param N = 4
         transition work[_]
         place raw[_], done[_]
         start { idle: a -> b }
         rule open {
           for ?i in 1..N if not has(work[?i])
           add work[?i]: raw[?i] -> done[?i]
           put raw[?i]
         }",
    );
    let found = Reference::explore(&loaded.model, loaded.first, u64::MAX - 1, usize::MAX).unwrap();
    assert_eq!((found.states.len(), found.nets()), (81, 16));
}

#[test]
fn ten_thousand_members_load_and_run() {
    let text = "param N = 10_000
        start { for i in 1..N { t[i]: p[i] -> p[i % N + 1] } } with sum(i in 1..N: p[i])
        rule r {
          when all(i in 1..N: p[i] == 1) and sum(i in 1..N: p[i]) == N
          set marking = 0
          for i in 1..N { put p[1] }
        }
        property kept: invariant sum(i in 1..N: p[i]) == N and any(i in 1..N: p[i] > 0)";
    assert_eq!(results(text), ["10000 p[1]"]);
}

#[test]
fn loops_that_nest_too_deeply_are_refused() {
    for (start, opening) in [("net n {", "for i in 1..1 {"), ("rule r {", "for i in 1..1 {")] {
        assert!(refusal(&format!("{start}{}", opening.repeat(100_000))).contains("200 deep"));
    }
}
