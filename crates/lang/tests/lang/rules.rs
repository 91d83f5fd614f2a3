//! What each statement of a rule does.

use rewnet_lang::{Loaded, show};
use rewnet_model::{Interpreter, Pattern, Value};

use crate::load;

/// What the first rule gives in the first state: each part that changed, or why it is ill-defined.
#[track_caller]
pub fn results(text: &str) -> Vec<String> {
    let Loaded { model, first, .. } = load(text);
    let steps = Interpreter::new(&model).rule_steps(0, &first).unwrap();
    let results = steps.into_iter().map(|step| match step.result {
        Err(cause) => show::ill_defined(&model, &cause),
        Ok(next) if next.net == first.net => show::bag(&model, &next.marking),
        Ok(next) if next.marking == first.marking => show::value(&model, &Value::Net(next.net)),
        Ok(next) => show::value(&model, &Value::State(next)),
    });
    results.collect()
}

const MODEL: &str = "
    param K = 2
    transition v, w[_]
    net n { t: a -> b; u: b -> c }
    start n with 3 a + b
";

#[track_caller]
fn check(body: &str, expected: &[&str]) {
    assert_eq!(results(&format!("{MODEL}rule r {{ {body} }}")), expected, "{body:.200}");
}

#[test]
fn edits_of_the_marking() {
    check("put 2 c + a", &["4 a + b + 2 c"]);
    check("take 2 a + b", &["a"]);
    check("clear a, c", &["b"]);
    check("move K a to c", &["a + b + 2 c"]);
    check("move a to c", &["2 a + b + c"]);
    check("move all a, b to c", &["4 c"]);
    check("move all a, a to a", &["3 a + b"]);
    check("set count(b) = a + b", &["3 a + 4 b"]);
    check("set marking = marking + marking", &["6 a + 2 b"]);
}

#[test]
fn a_rule_does_not_apply_without_the_tokens_that_it_takes() {
    check("take 4 a", &[]);
    check("take K a + K b", &[]);
    check("move K b to c", &[]);
    check("take b; take b", &[]);
    check("take up to 4 a", &["b"]);
}

#[test]
fn an_edit_sees_the_edits_before_it() {
    check("move all a to b; move all b to c", &["4 c"]);
    check("clear a; put count(a) c", &["b"]);
    check("let ?old = count(a); clear a; put ?old c", &["b + 3 c"]);
    check("put c; ensure c == 1", &["3 a + b + c"]);
    check("put c; ensure c == 0", &[]);
}

#[test]
fn edits_of_the_net() {
    check("remove t", &["{ u: b -> c }"]);
    check("remove b", &["{ t: a -> 0; u: 0 -> c }"]);
    check("set t: c -> a", &["{ t: c -> a; u: b -> c }"]);
    check("add w[K]: c -> a", &["{ w[2]: c -> a; t: a -> b; u: b -> c }"]);
    check("set weight(t, c, inhibitor) = K", &["{ t: a -> b unless 2 c; u: b -> c }"]);
    check("capacity c = K", &["{ t: a -> b; u: b -> c; capacity c = 2 }"]);
    check("become { v: c -> a }", &["{ v: c -> a }"]);
    check("remove u; try set weight(t, a, input) = 2", &["{ t: 2 a -> b }"]);
    check("remove u, b; try set weight(t, a, input) = 0", &["{ t: a -> 0 }"]);
}

#[test]
fn matches() {
    check("match ?t: ?p -> _; put ?p", &["4 a + b", "3 a + 2 b"]);
    check("match ?x: _ -> ?p; match ?y: ?p -> _; clear ?p", &["3 a"]);
    check("match ?x: a -> b; match ?y: a -> b; put c", &[]);
    check("match t: K a -> b; put c", &[]);
    check("match marking ?k ?p; when ?k > 1; put ?k ?p", &["6 a + b"]);
    check("match marking 2 a; put c", &[]);
    check("match marking b + ...?rest; set marking = ?rest", &["3 a"]);
    check("match in { v: c -> a } _: ?p -> _; put ?p", &["3 a + b + c"]);
    check("let ?p = b; match ?t: ?p -> _; remove ?t", &["{ t: a -> b }"]);
    check("when net == n; match t: _; match u: _; put c", &["3 a + b + c"]);
}

#[test]
fn the_entries_of_a_rule_form_one_pattern() {
    let model =
        load(&format!("{MODEL}rule r {{ match t: _; when dead; match u: _; put c }}")).model;
    let Pattern::State(parts) = &model.rules[0].pattern else { panic!("no state pattern") };
    let Pattern::Net { entries, rests } = &parts[0] else { panic!("no net pattern") };
    assert_eq!([entries.len(), rests.len()], [2, 1]);
}

#[test]
fn capacities_outlive_a_match() {
    let text = "start { t: a -> b; capacity b = 1 }\nrule r { match t: _; set t: b -> a }";
    assert_eq!(results(text), ["{ t: b -> a; capacity b = 1 }"]);
}

#[test]
fn ill_defined_results_are_not_hidden() {
    check("remove t, u", &["the net is empty"]);
    check("add t: c -> a; put c", &["the net names t twice"]);
    check("put (K - 3) a; move all a to b; take 9 c", &["`-1 a` is undefined"]);
    check("take (1 / 0) a", &["`1 / 0` is undefined"]);
    check("take inputs(v)", &["`inputs(net, v)` is undefined"]);
    check("remove t, u; ensure valid", &[]);
}

#[test]
fn long_rules_stay_small_and_right() {
    let shuffle = "move all a to c; move all c to a;".repeat(500);
    check(&format!("{shuffle} move 3 a to b"), &["4 b"]);
    check(&format!("{shuffle} take 4 a"), &[]);
    check(&format!("put (1 / 0) a; {shuffle} take a"), &["`1 / 0` is undefined"]);
    check(&format!("put (1 / 0) a; {shuffle} ensure valid"), &[]);
    let grow = "set weight(t, a, input) = weight(t, a, input) + 1;".repeat(500);
    check(&grow, &["{ t: 501 a -> b; u: b -> c }"]);
    check(&format!("add u: c -> a; {}", "set t: c -> b;".repeat(500)), &["the net names u twice"]);
}

#[test]
fn a_rule_on_the_state_names_all_that_it_keeps() {
    let rule = "rule r on state {
        match state({ t: _; ...?others }, ?k a + ...?rest)
        become state(?others, ?rest + ?k c)
    }";
    assert_eq!(results(&format!("{MODEL}{rule}")), ["state({ u: b -> c }, b + 3 c)"]);
}

#[test]
fn places_may_have_the_names_of_keywords() {
    let text = "
        net main { in: in + marking -> all + dead; load: load + net -> 0 }
        start main with 2 all + dead
        rule r {
            match in: in + marking -> all + ?p
            when dead and dead == 1 and net == main and net == 0 and in(in) and load == 0
            move all to load
            move all ?p to net
            remove transition load
        }";
    assert_eq!(results(text), ["state({ in: in + marking -> all + dead }, all + load + net)"]);
}
