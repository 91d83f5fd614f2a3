//! Pictures of nets and of configuration graphs.

mod drawing;
mod drawn;

use drawing::Drawing;
use rewnet_lang::{LoadOptions, load_text};
use rewnet_report::{NetCard, Picture, RuleArrow, dot_string};

const EVERY_ARC: &str = "place outside, spare
start {
  t: 2 a -> a + b unless 3 c reads d resets e
  capacity b = 4
  capacity spare = 2
} with 3 a + 12 d + outside";

fn net(text: &str) -> Picture {
    let loaded = load_text("net.rwn", text, &LoadOptions::default()).unwrap();
    Picture::of_net(&loaded.model, &loaded.first)
}

fn card(title: &str, details: usize, states: u64) -> NetCard {
    NetCard { title: title.into(), details: vec!["a line".into(); details], states }
}

fn arrow(from: usize, to: usize, name: &str, steps: u64) -> RuleArrow {
    RuleArrow { from, to, name: name.into(), steps }
}

fn drawn(picture: &Picture) -> Drawing {
    Drawing::read(&picture.svg().unwrap())
}

#[test]
fn a_priority_stands_under_its_transitions_name() {
    let picture = net("start { t: a -> b priority 2; u: b -> a } with a");
    for text in [picture.dot(), picture.svg().unwrap()] {
        assert!(text.contains("priority 2") && !text.contains("priority 0"), "{text}");
    }
    assert_is_tidy(&picture, "priorities");
}

/// Numbers below a bound, the same for the same seed.
fn dice(mut seed: u64) -> impl FnMut(usize) -> usize {
    move |bound| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % bound
    }
}

fn random_net(seed: u64, size: usize) -> String {
    let mut roll = dice(seed);
    let mut text = "place place0\nstart {\n".to_owned();
    for at in 0..size {
        let [a, b, c, d] = [(); 4].map(|()| format!("{} place{}", 1 + roll(4) / 3, roll(size)));
        let clause = ["+", "unless", "reads", "resets"][roll(4)];
        text += &format!("t{at}: {a} -> {b} + {c} {clause} {d}\n");
    }
    text + "} with 7 place0"
}

fn assert_is_tidy(picture: &Picture, name: &str) {
    let drawing = drawn(picture);
    drawing.assert_no_overlap(name);
    let ink = drawing.ink();
    for a in drawing.solids() {
        let is_inside = |p: &&[f64; 2]| (0..2).all(|i| a[i] + 0.5 < p[i] && p[i] < a[i + 2] - 0.5);
        assert_eq!(ink.iter().find(is_inside), None, "{name}: a line crosses {a:?}");
    }
}

#[test]
fn svg_has_the_usual_notation() {
    let mut summary = drawn(&net(EVERY_ARC)).summary();
    summary.sort();
    let expected = [
        "arc arrow: path | polygon",
        "arc arrow: path | polygon",
        "arc arrow: path | polygon | 2",
        "arc inhibitor: path | circle | 3",
        "arc read: path",
        "arc reset: path | polygon | polygon",
        "place: circle | 12 | d",
        "place: circle | b | ≤ 4",
        "place: circle | c",
        "place: circle | circle | circle | circle | a",
        "place: circle | circle | outside",
        "place: circle | e",
        "place: circle | spare | ≤ 2",
        "transition: rect | t",
    ];
    assert_eq!(summary, expected);
}

#[test]
fn dot_has_the_usual_notation() {
    let dot = net(EVERY_ARC).dot();
    assert_eq!(dot.matches("shape=circle").count(), 7);
    assert_eq!(dot.matches(" -> ").count(), 6);
    for part in [
        r#"[arrowhead=odot, label=" 3 "]"#,
        "[arrowhead=none]",
        "[arrowhead=normalnormal]",
        r#"label="12", xlabel="d""#,
        r#"label="●", xlabel="outside""#,
        r#"xlabel="b\n≤ 4""#,
    ] {
        assert!(dot.contains(part), "{part} is not in {dot}");
    }
}

#[test]
fn any_name_stays_text() {
    let name = "<b>\"é\" &lt; \\N 工]]>\n\u{1}\t\u{ffff}\\";
    let quoted = r#""<b>\"é\" &amp;lt; \\N 工]]>\n\\u{1}\\t\\u{ffff}\\"#;
    assert_eq!(dot_string(name), format!("{quoted}\""));
    let picture = Picture::of_configurations(&[card(name, 0, 1)], &[arrow(0, 0, name, 2)]);
    assert!(picture.dot().contains(quoted));
    let shown = r#"<b>"é" &lt; \N 工]]> | \u{1}\t\u{ffff}\"#;
    assert_eq!(
        drawn(&picture).summary(),
        [
            format!("arc arrow: path | polygon | {shown} | 2 steps"),
            format!("net: rect | {shown} | 1 state")
        ]
    );
}

#[test]
fn a_long_dot_string_comes_in_pieces() {
    let text = "工".repeat(20_000);
    let quoted = dot_string(&text);
    assert!(quoted.split(" + ").all(|piece| piece.len() < 16_000));
    assert_eq!(quoted.replace("\" + \"", ""), format!("\"{text}\""));
}

#[test]
fn the_same_net_gives_the_same_picture() {
    let [first, second] = [(); 2].map(|()| net(&random_net(1, 30)));
    assert_eq!((first.svg().unwrap(), first.dot()), (second.svg().unwrap(), second.dot()));
}

#[test]
fn nothing_overlaps_in_nets() {
    assert_is_tidy(&net(include_str!("../../../../models/fms.rwn")), "fms");
    assert_is_tidy(&net(EVERY_ARC), "every arc");
    for seed in 0..60 {
        assert_is_tidy(&net(&random_net(seed, 4 + seed as usize / 3)), &format!("seed {seed}"));
    }
}

#[test]
fn nothing_overlaps_in_configuration_graphs() {
    for seed in 0..60 {
        let mut roll = dice(seed);
        let count = 1 + roll(8);
        let nets: Vec<_> = (0..count).map(|at| card(&format!("net {at}"), roll(4), 9)).collect();
        let rules: Vec<_> =
            (0..2 * count).map(|_| arrow(roll(count), roll(count), "degrade", 5)).collect();
        assert_is_tidy(&Picture::of_configurations(&nets, &rules), &format!("seed {seed}"));
    }
}

#[test]
fn an_empty_graph_is_a_blank_page() {
    let drawing = drawn(&Picture::of_configurations(&[], &[]));
    assert!(drawing.groups.is_empty() && drawing.page[2] > 0.0);
}

#[test]
fn svg_stops_at_its_limits_and_dot_does_not() {
    let chain = |count: usize, returns: usize| {
        let nets = vec![card("net", 0, 1); count];
        let steps = (1..count).map(|to| (to - 1, to)).chain(vec![(count - 1, 0); returns]);
        let rules: Vec<_> = steps.map(|(from, to)| arrow(from, to, "r", 1)).collect();
        Picture::of_configurations(&nets, &rules)
    };
    assert_eq!(drawn(&chain(2000, 1)).groups.len(), 4000);
    for (count, returns) in [(2001, 0), (2, 6000), (1000, 60)] {
        let picture = chain(count, returns);
        assert!(picture.svg().unwrap_err().contains("export it as DOT"));
        assert_eq!(picture.dot().matches(" -> ").count(), count - 1 + returns);
    }
}
