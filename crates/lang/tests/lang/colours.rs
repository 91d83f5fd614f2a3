//! Colours, and names with many indices.

use rewnet_lang::{LoadOptions, Loaded, Logic, export, formula, load_text, show, state, steps};
use rewnet_model::Value;

use crate::predicates::holds_at_first;
use crate::{first_state, load, refusal, try_files};

const RING: &str = "param N = 2
colour Seat = { head, s[1..N] }
colour Side = { left, head, \"to\", true }
place flag[Side], s2
def after(?s as nat): nat = next(?s)
label front: at[head]
start { for s in Seat { pass[s]: at[s] -> at[after(s)] } }
  with at[head] + 2 at[s2] + flag[head] + 4 flag[true] + 3 s2
rate pass[?s] = if ?s == s1 then 2 else 1
rule cut { match pass[?s]: _; when ?s != head; rate 1; remove pass[?s]; put at[previous(?s)] }
fair weak pass[s1]
property all: invariant at >= 3 and at[s1] <= at and (enabled(pass) or s2 > 0)
";

/// Dots go from `idle` to `busy` with any two different colours. `never` has no binding.
const PNML: &str = r#"<pnml><net id="n" type="http://www.pnml.org/version-2009/grammar/symmetricnet">
<declaration><structure><declarations>
<namedsort id="C" name="C"><finiteenumeration><feconstant id="a" name="a"/><feconstant id="b" name="true"/></finiteenumeration></namedsort>
<namedsort id="D" name="D"><finiteenumeration><feconstant id="c" name="true"/><feconstant id="d" name="to"/></finiteenumeration></namedsort>
<variabledecl id="x" name="x"><usersort declaration="C"/></variabledecl>
<variabledecl id="y" name="y"><usersort declaration="D"/></variabledecl>
</declarations></structure></declaration><page id="g">
<place id="P-1"><name><text>idle</text></name><type><structure><usersort declaration="C"/></structure></type>
<hlinitialMarking><structure><all><usersort declaration="C"/></all></structure></hlinitialMarking></place>
<place id="busy"><type><structure><usersort declaration="D"/></structure></type></place>
<transition id="T-1"><name><text>go</text></name></transition>
<transition id="never"><condition><structure><booleanconstant value="false"/></structure></condition></transition>
<arc id="1" source="P-1" target="T-1"><hlinscription><structure><variable refvariable="x"/></structure></hlinscription></arc>
<arc id="2" source="T-1" target="busy"><hlinscription><structure><variable refvariable="y"/></structure></hlinscription></arc>
<arc id="3" source="P-1" target="never"><hlinscription><structure><variable refvariable="x"/></structure></hlinscription></arc>
</page></net></pnml>"#;

#[track_caller]
fn assert_hold(loaded: &Loaded, predicates: &[&str]) {
    for text in predicates {
        assert!(holds_at_first(loaded, text), "{text}");
    }
}

#[test]
fn names_are_shown_with_their_members() {
    let ring = load(RING);
    assert_eq!(
        first_state(&ring),
        "state({ pass[head]: at[head] -> at[s1]; pass[s1]: at[s1] -> at[s2]; \
         pass[s2]: at[s2] -> at[head] }, flag[head] + 4 flag[true] + 3 s2 + at[head] + 2 at[s2])"
    );
    let rule = &ring.model.rules[0];
    let slot = rule.variables.iter().position(|name| name == "s").unwrap();
    assert_eq!(show::binding(&ring.model, rule, slot, &Value::Int(1)), "s1");
}

#[test]
fn formulas_know_members_and_whole_families() {
    let ring = load(RING);
    let predicates = [
        "at[head] == 1 and at[s2] == 2 and s2 == 3 and flag[head] == 1 and flag[true] == 4",
        "at == 3 and count(at) == 3 and count(at[s1] + s2, at) == 1 and flag == 5 and @front == 1",
        "enabled(pass) and has(pass) and not has({}, pass) and not enabled(state(net, s2), pass)",
        "size(Seat) == 3 and sum(s in Seat, d in Side if s != head and d < \"to\": 1) == 4",
        "at[next(s2)] == 1 and at[previous(head)] == 2 and all(s in Seat: next(previous(s)) == s)",
        "sum(s in s1..next(s1): at[s]) == 2",
    ];
    assert_hold(&ring, &predicates);
    let exported = load(&export::rwn(&ring));
    assert_hold(&exported, &predicates);
    assert_eq!(show::bag(&ring.model, &state(&ring, "", "2 at[s1]").unwrap().marking), "2 at[s1]");
    assert_eq!(steps(&ring, "", "pass[s2]").unwrap().transitions[0].indices, [Some(2)]);
    for (text, message) in [
        ("at[left] > 0", "expected a member of `Seat`, found a member of `Side`"),
        ("at[1] > 0", "expected a member of `Seat`, found a number"),
        ("at1 > 0", "unknown place `at1`"),
        ("at[haed] > 0", "did you mean `head`?"),
        ("any(s in Seats: true)", "unknown colour `Seats`"),
        ("head > 0", "nothing tells which colour `head`"),
    ] {
        let error = formula(&ring, "", text, Logic::Predicate).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_numbered_family_is_whole_too_if_its_members_are_known() {
    let model = "start { for i in 1..3 { t[i]: a[i] -> b[i] } } with a[1] + 2 a[3]
        rule grow { match t[?i]: _; put b[?i + 1] }";
    assert_hold(&load(model), &["a == 3 and enabled(t)"]);
    let error = formula(&load(model), "", "b > 0", Logic::Predicate).unwrap_err().to_string();
    assert!(error.contains("declare `label NAME: b[_]`"), "{error}");
    assert_hold(&load(&format!("{model}\nlabel pool: b[_]")), &["b == 0"]);
}

#[test]
fn mistakes_are_refused_at_their_line() {
    let head = "colour A = { a, b }; colour B = { c }; param N = 0\nstart { t[a]: p[a] -> q[c] }\n";
    for (line, message) in [
        ("rule r { put p[c] }", "expected a member of `A`, found a member of `B`"),
        ("rule r { match t[?x]: _; put q[?x] }", "expected a member of `B`, found a member of `A`"),
        ("rule r { for ?x in A; when ?x == c; put p[?x] }", "found a member of `B`"),
        ("rule r { for i in 0..1 { put p[i] } }", "found a number"),
        ("def f(?x as nat): bag = p[?x]; rule r { put f(c) }", "found a member of `B`"),
        ("rule r { for ?i in 0..1; when next(?i) > 0; put p[a] }", "nothing tells which colour"),
        ("label l: p[c]", "found a member of `B`"),
        ("rate t[c] = 1", "found a member of `B`"),
        ("property x: invariant p[c] > 0", "found a member of `B`"),
        ("place z[A], z[B]", "found a member of `B`"),
        ("place z[C]", "unknown colour `C`"),
        ("colour A = { d }", "the colour `A` is stated twice"),
        ("colour C = { d1, d[1..2] }", "the member `d1` is listed twice"),
        ("colour C = { N }", "is already a parameter"),
        ("colour C = { \"7\" }", "is a number"),
        ("colour C = { d[1..N] }", "has no member"),
        ("colour C = { d[1..10 ^ 15] }", "more than 250000 values"),
        ("colour C = {}", "expected a name"),
        ("place z[_, _, _, _, _, _]; rule r { put z[0, 0, 0, 0, 0, 65536] }", "at most 65535"),
        ("place z[_, _, _, _, _, _]; label l: z[_, _, 65536, _, _, _]", "with 6 indices"),
    ] {
        let error = refusal(&format!("{head}{line}"));
        assert!(error.contains(message) && error.contains("model.rwn:3:"), "{line}: {error}");
    }
}

#[test]
fn words_of_colours_stay_names() {
    let model = "def size(?n as int): int = ?n
        start { colour: colour -> next[1] + previous } with size(2) colour + next(1)";
    assert!(first_state(&load(model)).ends_with("2 colour + next[1])"));
}

#[test]
fn a_part_brings_its_colours() {
    let whole = "import \"part.rwn\"\nparam N = 3\nstart ring with at[s3]";
    let part = "param N = 1\ncolour S = { s[1..N] }\nnet ring { for s in S { t[s]: at[s] -> 0 } }";
    let loaded =
        try_files("colours-part", &[("whole.rwn", whole), ("part.rwn", part)], &[]).unwrap();
    assert_hold(&loaded, &["at[s3] == 1 and size(S) == 3"]);
}

#[test]
fn coloured_nets_are_asked_imported_and_exported() {
    let predicates = [
        "idle == 2 and busy == 0 and idle[true] == 1 and busy[true] + busy[to] == 0",
        "enabled(go) and enabled(go[a, to]) and all(x in C, y in D: has(go[x, y]))",
    ];
    let only_drawn = ["P-1 == 2 and P-1[a] == 1 and enabled(T-1)", "not enabled(never)"];
    let drawn = load_text("net.pnml", PNML, &LoadOptions::default()).unwrap();
    let model = "import n from \"net.pnml\"\nstart n
        rule stop { match go[?x, \"to\"]: _; take \"P-1\"[?x]; remove go[?x, \"to\"] }
        fair weak never\nproperty p: ltl [] not fired(never)\nmeasure m: steady(flow(never))";
    let imported =
        try_files("colours-drawn", &[("model.rwn", model), ("net.pnml", PNML)], &[]).unwrap();
    for loaded in [drawn, imported] {
        assert_hold(&loaded, &predicates);
        assert_hold(&loaded, &only_drawn);
        assert_eq!(steps(&loaded, "", "T-1").unwrap(), steps(&loaded, "", "go[_, _]").unwrap());
        formula(&loaded, "", "[] not fired(never)", Logic::Ltl).unwrap();
        assert_hold(&load(&export::rwn(&loaded)), &predicates);
    }
    let other = PNML.replace(r#"name="a""#, r#"name="z""#);
    let two = "import n from \"a.pnml\"\nimport m from \"b.pnml\"\nstart n";
    let error =
        try_files("colours-two", &[("two.rwn", two), ("a.pnml", PNML), ("b.pnml", &other)], &[]);
    assert!(error.map(drop).unwrap_err().to_string().contains("index 1 of `idle`"));
}
