use rewnet_lang::{Error, LoadOptions, Loaded, export, load_text};

use crate::net;

fn try_load(name: &str, text: &str) -> Result<Loaded, Error> {
    load_text(name, text, &LoadOptions { priorities: true, ..LoadOptions::default() })
}

fn levels(loaded: &Loaded) -> Vec<u32> {
    loaded.first.net.entries().iter().map(|entry| entry.1.priority()).collect()
}

/// Transitions `t0`, `t1` and so on, whose start tags go on with `rests`, and priority arcs.
fn ranked(rests: &[&str], arcs: &[(usize, usize)]) -> String {
    let node = |(at, rest)| format!("<transition id=\"t{at}\"{rest}</transition>\n");
    let arc = |(a, b): &_| format!("<arc source=\"t{a}\" target=\"t{b}\" type=\"priority\"/>\n");
    net(&rests.iter().enumerate().map(node).chain(arcs.iter().map(arc)).collect::<String>())
}

#[test]
fn each_editors_priorities_become_levels() {
    let pipe = |timed, n| {
        format!("><timed><value>{timed}</value></timed><priority><value>{n}</value></priority>")
    };
    let prom = |kind, n| {
        format!(
            r#"><toolspecific><property key="distributionType">{kind}</property>
            <property key="priority">{n}</property></toolspecific>"#
        )
    };
    let cases: [([&str; 3], _); 6] = [
        ([&pipe(true, 5), &pipe(false, 1), &pipe(false, 2)], [0, 1, 2]),
        ([&pipe(true, 1), &pipe(false, 0), &pipe(false, 1)], [0, 1, 2]),
        ([&prom("NORMAL", 3), &prom("IMMEDIATE", 1), &prom("IMMEDIATE", 4)], [0, 1, 4]),
        ([">", " priority=\"3\">", "><priority><text>2</text></priority>"], [0, 3, 2]),
        ([" type=\"EXP\">", " type=\"IMM\">", ">"], [0, 1, 0]),
        ([">", " immediate=\"true\">", "><toolspecific priority=\"1\"/>"], [0, 1, 2]),
    ];
    for (rests, expected) in cases {
        let text = ranked(&rests, &[]);
        assert_eq!(levels(&try_load("net.pnml", &text).unwrap()), expected, "{text}");
        let plain = crate::load(&text);
        assert_eq!(levels(&plain), [0; 3]);
        assert!(plain.notes[0].contains("`--priorities`"), "{text}");
    }
}

#[test]
fn priority_arcs_that_form_levels_are_read() {
    let text = ranked(&[">"; 4], &[(0, 1), (0, 2), (1, 3), (2, 3), (0, 3), (0, 1)]);
    let loaded = try_load("net.pnml", &text).unwrap();
    assert_eq!((levels(&loaded), loaded.notes.len()), (vec![2, 1, 1, 0], 0));
}

#[test]
fn what_is_not_exact_is_refused_with_its_line() {
    let top = " priority=\"4294967295\">";
    for (text, cause, line) in [
        (ranked(&[">"; 3], &[(0, 1)]), "`t0` would come before `t2`", 2),
        (ranked(&[">"; 2], &[(0, 1), (1, 0)]), "lead into a cycle", 4),
        (ranked(&[">", " priority=\"1\">"], &[(0, 1)]), "arc disagrees", 4),
        (ranked(&[" priority=\"-1\">"], &[]), "the priority `-1` is negative", 2),
        (ranked(&[" priority=\"1\"><priority>2</priority>"], &[]), "both 1 and 2", 2),
        (ranked(&[" timed=\"maybe\">"], &[]), "not `true` or `false`", 2),
        (ranked(&[" timed=\"true\" type=\"imm\">"], &[]), "both immediate and timed", 2),
        (ranked(&[">", " type=\"imm\">", top], &[]), "leaves no level", 4),
        (net("<transition id=\"t\"/>\n<priorities/>"), "stand apart", 3),
    ] {
        let message = try_load("net.pnml", &text).unwrap_err().to_string();
        assert!(message.contains(cause) && message.contains(&format!("pnml:{line}:")), "{message}");
        crate::load(&text);
    }
}

#[test]
fn notes_say_what_the_flag_leaves_out() {
    let notes = |rests: &[&str]| try_load("f", &ranked(rests, &[])).unwrap().notes.join("; ");
    assert_eq!(notes(&[">", ">"]), "f:2: `--priorities` finds no transition above another");
    assert_eq!(notes(&[" rate=\"2\">", " priority=\"1\">"]), "f:2: rates and delays are ignored");
    assert_eq!(
        notes(&[" timed=\"true\">", " timed=\"true\" priority=\"2\">"]),
        "f:3: timed transitions all have priority 0, whatever their numbers"
    );
}

#[test]
fn the_flag_needs_a_drawn_net() {
    for (name, text) in [("m.rwn", "start { t: a -> b }"), ("m.maude", "mod M is endm")] {
        assert!(try_load(name, text).unwrap_err().to_string().contains("is for drawn nets"));
    }
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("ranked.pnml");
    std::fs::write(&path, ranked(&[">", " priority=\"2\">"], &[])).unwrap();
    let name = path.with_extension("rwn");
    let importer = try_load(name.to_str().unwrap(), "import n from \"ranked.pnml\"\nstart n");
    assert_eq!(levels(&importer.unwrap()), [0, 2]);
}

#[test]
fn an_export_keeps_its_priorities() {
    let text = "start { t: a -> b; u: a -> c priority 7 } with a";
    let Loaded { model, first, .. } = load_text("m.rwn", text, &LoadOptions::default()).unwrap();
    assert_eq!(
        levels(&try_load("net.pnml", &export::pnml(&model, &first, &model.placement)).unwrap()),
        [0, 7]
    );
    assert!(export::pnml_notes(&model, &first)[0].contains("`--priorities`"));
}
