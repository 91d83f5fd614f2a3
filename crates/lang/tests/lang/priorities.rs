//! How priorities are stated, matched and changed.

use rewnet_lang::{Loaded, show};
use rewnet_model::{Interpreter, Net, Tran};

use crate::load;

const MODEL: &str = "
    param K = 2
    transition v
    net n { t: a -> b unless c priority K + 1; u: b -> c }
    start n with a + b
";

/// The priorities in each net that a rule gives.
#[track_caller]
fn check(rule: &str, expected: &[&str]) {
    let Loaded { model, first, .. } = load(&format!("{MODEL}rule r {rule}"));
    let shown = |net: &Net| {
        let one = |Tran(name), priority| format!("{}={priority}", model.symbols.show(name));
        let mut all: Vec<_> = net.entries().iter().map(|e| one(e.0, e.1.priority())).collect();
        all.sort();
        all.join(" ")
    };
    let steps = Interpreter::new(&model).rule_steps(0, &first).unwrap();
    let found = steps.into_iter().map(|step| match step.result {
        Ok(next) => shown(&next.net),
        Err(cause) => show::ill_defined(&model, &cause),
    });
    assert_eq!(found.collect::<Vec<_>>(), expected, "{rule}");
}

#[test]
fn edits_set_or_keep_a_priority() {
    check("{ put a }", &["t=3 u=0"]);
    check("{ set t: a -> c }", &["t=3 u=0"]);
    check("{ set t: a -> c priority 0; add v: c -> 0 priority K }", &["t=0 u=0 v=2"]);
    check("{ set priority(u) = priority(t) + a; set priority(v) = 1 }", &["t=3 u=4"]);
    check("{ become set_priority(n, u, priority(n, t)) }", &["t=3 u=3"]);
    check("{ when enabled(u); remove t; add t: a -> b }", &["t=0 u=0"]);
}

#[test]
fn matching_keeps_a_priority_and_can_test_it() {
    check("{ match t: _; match ?x: b -> c; put a }", &["t=3 u=0"]);
    check("{ match ?x: _ priority 0; remove ?x }", &["t=3"]);
    check(
        "{ match ?x: ... -> ... unless ... priority ?p + 1; set priority(?x) = ?p }",
        &["t=2 u=0"],
    );
    check("{ match t: _ priority ?p; match u: _ priority ?p; put a }", &[]);
    check("{ match in n ?x: _ priority K + 1; remove ?x }", &["u=0"]);
    check("{ let { ?x: _ priority ?p as positive; ...?rest } = net; become ?rest }", &["u=0"]);
}

#[test]
fn local_rules() {
    check("on arcs { match a -> b unless c; become a -> c }", &["t=3 u=0"]);
    check("on net { match t: ?arcs; become v: ?arcs }", &["u=0 v=0"]);
    check("on net { match t: ?arcs priority ?p; become v: ?arcs priority ?p }", &["u=0 v=3"]);
}
