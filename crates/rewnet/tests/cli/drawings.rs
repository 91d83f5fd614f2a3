//! An editor's drawing and its shared names, from the file to each output.

use serde_json::json;
use tempfile::TempDir;

use crate::{folder, rewnet_at};

/// Two transitions are called `decide`, and stand on one spot. Two places are called `done`.
const CHOICE: &str = r#"<pnml><net id="n">
<place id="open"><graphics><position x="40" y="100"/></graphics><initialMarking>1</initialMarking></place>
<place id="p1"><name>done</name><graphics><position x="280" y="40"/></graphics></place>
<place id="p2"><name>done</name><graphics><position x="280" y="160"/></graphics></place>
<transition id="t1"><name>decide</name><graphics><position x="160" y="100"/></graphics></transition>
<transition id="t2"><name>decide</name><graphics><position x="160" y="100"/></graphics></transition>
<transition id="redo"><graphics><position x="160" y="240.5"/></graphics></transition>
<arc source="open" target="t1"/><arc source="t1" target="p1"/>
<arc source="open" target="t2"><inscription>2</inscription></arc><arc source="t2" target="p2"/>
<arc source="p2" target="redo"/>
<arc source="redo" target="open"><graphics><position x="60" y="240"/><position x="40" y="200"/></graphics></arc>
</net></pnml>"#;

const WITH_RULE: &str = r#"import choice from "choice.pnml"
start choice
place filed
transition file, hear
rule appeal { when p1 > 0; add file: p1 -> filed; add hear: filed -> p2; take p1 }"#;

/// Each colour of `idle` and `busy` becomes a place.
const COLOURED: &str = r#"<project version="121"><gspn name="n"><nodes>
<color-class name="C" definition="c{1..SIZE}"/><color-var name="x" domain="C"/>
<place name="idle" domain="C" marking="&lt;All&gt;" x="2" y="9"/><place name="busy" domain="C" x="18" y="9"/>
<transition name="go" type="EXP" x="10.55" y="9"/></nodes><edges>
<arc tail="idle" head="go" kind="INPUT" mult="&lt;x&gt;"/>
<arc tail="go" head="busy" kind="OUTPUT" mult="&lt;x&gt;"><point x="13" y="7"/><point x="17" y="7"/></arc>
</edges></gspn></project>"#;

fn files() -> TempDir {
    folder(&[("choice.pnml", CHOICE), ("m.rwn", WITH_RULE)])
}

/// The positions on the line of a PNML export that has this text.
fn positions(pnml: &str, text: &str) -> Vec<[f64; 2]> {
    let line = pnml.lines().find(|line| line.contains(text)).unwrap_or_else(|| panic!("{pnml}"));
    let position = |rest: &str| [1, 3].map(|at| rest.split('"').nth(at).unwrap().parse().unwrap());
    line.split("<position").skip(1).map(position).collect()
}

#[test]
fn people_read_a_shared_name_with_its_id_and_programs_read_the_id() {
    let files = files();
    let text = rewnet_at(&files, "check choice.pnml --deadlock-free --invariant p1==0").out;
    for part in ["fire decide (t1)", "done (p1) 0 -> 1", "end with done (p1)", "done (p1) = 1"] {
        assert!(text.contains(part), "{part} is not in {text}");
    }
    assert!(text.contains("decide (t1) lacks") && text.contains("1 token in done (p2)"), "{text}");
    let found = rewnet_at(&files, "check choice.pnml --invariant p1==0 --json").json();
    let step = &found["properties"][0]["trace"][0];
    assert_eq!((&step["name"], &step["counts"]), (&json!("t1"), &json!({ "open": 0, "p1": 1 })));
    for (line, part) in [
        ("explore choice.pnml --coverage", "never fired: decide (t2), redo"),
        ("check choice.pnml --live", "decide (t"),
        ("export choice.pnml --graph reachability --to dot", r#"[label="decide (t1)"]"#),
        ("export choice.pnml --to aut", r#""t1""#),
    ] {
        let text = rewnet_at(&files, line).out;
        assert!(text.contains(part), "{part} is not in {text}");
    }
}

#[test]
fn pnml_keeps_the_drawing_and_the_names_through_a_round_trip() {
    let first = rewnet_at(&files(), "export choice.pnml --to pnml").out;
    assert!(first.contains(r#"<transition id="t1"><name><text>decide</text>"#), "{first}");
    assert_eq!(positions(&first, ">redo<"), [[160.0, 240.5]]);
    assert_eq!(positions(&first, r#"target="place-0""#), [[60.0, 240.0], [40.0, 200.0]]);
    let [upper, lower] = ["t1", "t2"].map(|id| positions(&first, &format!("id=\"{id}\""))[0]);
    assert!(upper[0] == 160.0 && upper[1] < 90.0 && lower[1] > 110.0, "{first}");
    assert_eq!(rewnet_at(&folder(&[("a.pnml", &first)]), "export a.pnml --to pnml").out, first);
}

#[test]
fn the_nodes_of_a_rule_join_the_imported_drawing() {
    let pnml = rewnet_at(&files(), "export m.rwn --reachable 1 --to pnml").out;
    let [left, top] = positions(&pnml, ">open<")[0];
    let from_open = |name| positions(&pnml, name).iter().map(|[x, y]| [x - left, y - top]).next();
    assert_eq!(from_open(">redo<"), Some([120.0, 140.5]));
    for [x, y] in [">file<", ">filed<", ">hear<"].map(|name| from_open(name).unwrap()) {
        assert!(x > 120.0 && x < 500.0 && y.abs() < 250.0 && y + top >= 0.0, "{pnml}");
    }
}

#[test]
fn a_few_colours_stand_where_their_node_was_drawn() {
    let export = |size| {
        let files = folder(&[("n.PNPRO", &COLOURED.replace("SIZE", size))]);
        rewnet_at(&files, "export n.PNPRO --to pnml").out
    };
    let one = export("1");
    assert_eq!(positions(&one, ">go["), [[220.0, 200.0]]);
    assert_eq!(positions(&one, r#"source="transition-0""#), [[260.0, 140.0], [340.0, 140.0]]);
    let three = export("3");
    let column = ["c1", "c2", "c3"].map(|own| positions(&three, &format!(">idle[{own}]<"))[0]);
    assert!(column.iter().all(|&[x, _]| x == 60.0) && column.is_sorted_by(|a, b| a[1] < b[1]));
    assert!(export("13").contains("<place") && !export("13").contains("<position"));
}
