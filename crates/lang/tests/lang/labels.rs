//! Labels, in rules, definitions and properties.

use rewnet_lang::{Logic, formula};
use rewnet_model::Interpreter;

use crate::load;
use crate::rules::results;

const MODEL: &str = "
    param N = 3
    place a, q[_, _]
    transition spare[_], boss
    start {
      for i in 1..N { work[i]: raw[i] -> done[i] }
      boss: boss -> 0
      capacity done[1] = 1
    } with 2 raw[1] + done[1] + 4 raw[3] + 8 q[1, 2]

    label machine: work[_], transition boss
    label machine: spare[N - 3]
    label low: for i in 1..N if i < N { work[i], raw[i] }
    label buffer: raw[_], raw[1], q[1, _], q[_, 2], place boss
    label reserve: spare[_]
    label nothing:
";

#[track_caller]
fn assert_hold(edits: &str, conditions: &[&str]) {
    for condition in conditions {
        let rule = format!("rule r {{ {edits}; ensure {condition}; put a }}");
        assert_eq!(results(&format!("{MODEL}{rule}")).len(), 1, "{condition}");
    }
}

const IN_FIRST_STATE: [&str; 7] = [
    "@buffer == 14 and count(@low) == 2 and @nothing == 0",
    "has(@machine) and not has(@reserve) and not has(@nothing)",
    "enabled(@machine) and not enabled(@reserve)",
    // Only the capacity holds `work[1]` back.
    "not enabled(@low)",
    "labelled(raw[2], low) and not labelled(raw[3], low)",
    "labelled(work[3], machine) and not labelled(work[3], @low)",
    "sum(i in 1..N if labelled(work[i], low): raw[i]) == 2",
];

#[test]
fn rules_and_predicates_agree() {
    assert_hold("put 0", &IN_FIRST_STATE);
    let loaded = load(MODEL);
    for text in IN_FIRST_STATE {
        let predicate = formula(&loaded, "text", text, Logic::Predicate).unwrap();
        let holds = Interpreter::new(&loaded.model).satisfies(&loaded.first, &predicate, false);
        assert_eq!(holds, Ok(true), "{text}");
    }
}

#[test]
fn nodes_that_rules_create_have_their_labels() {
    assert_hold(
        "add spare[@buffer]: raw[@buffer] -> 0; put raw[@buffer]",
        &[
            "@buffer == 15",
            "has(@reserve) and enabled(@reserve)",
            "not labelled(spare[14], machine)",
        ],
    );
}

#[test]
fn the_subject_can_be_given() {
    assert_hold(
        "put 0",
        &[
            "count(3 raw[9] + a, @buffer) == 3",
            "has({ spare[5]: a -> 0 }, @reserve)",
            "enabled(state(net, raw[2]), @low)",
        ],
    );
}

#[test]
fn a_rule_picks_by_label() {
    let rule = "rule r { match ?t: ?p -> _; when labelled(?t, low); set marking = ?p }";
    assert_eq!(results(&format!("{MODEL}{rule}")), ["raw[1]", "raw[2]"]);
}

#[test]
fn declarations_add_up() {
    let labels = load(MODEL).model.labels;
    let sizes: Vec<_> = labels.iter().map(|own| (own.name.as_str(), own.members.len())).collect();
    assert_eq!(sizes, [("machine", 3), ("low", 4), ("buffer", 5), ("reserve", 1), ("nothing", 0)]);
}

#[test]
fn a_member_in_a_loop_may_say_what_it_is() {
    let text = "start { x[1]: x[1] -> x[2] }\nlabel l: for i in 1..2 { place x[i] }";
    let members = crate::load(text).model.labels.remove(0).members;
    assert_eq!(Vec::from_iter(members.iter().map(|set| set.is_place)), [true, true]);
}
