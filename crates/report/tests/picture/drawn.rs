//! Pictures that follow an editor's drawing.

use rewnet_lang::{LoadOptions, load_text};
use rewnet_report::Picture;

use crate::drawing::Drawing;
use crate::{assert_is_tidy, dice, drawn};

/// A node is `KIND ID NAME X Y`, and an arc is `arc SOURCE TARGET` with the `X Y` of each bend.
/// In a name, `~` stands for a space.
fn picture(parts: &str) -> Picture {
    let graphics = |numbers: &[&str]| {
        let position = |pair: &[&str]| format!("<position x='{}' y='{}'/>", pair[0], pair[1]);
        format!("<graphics>{}</graphics>", numbers.chunks(2).map(position).collect::<String>())
    };
    let element = |part: &str| match Vec::from_iter(part.split_whitespace())[..] {
        ["arc", from, to, ref bends @ ..] => {
            format!("<arc source='{from}' target='{to}'>{}</arc>", graphics(bends))
        }
        [tag, id, name, ref at @ ..] => {
            let name = name.replace('~', " ");
            format!("<{tag} id='{id}'><name><text>{name}</text></name>{}</{tag}>", graphics(at))
        }
        _ => String::new(),
    };
    let text = format!("<net>{}</net>", parts.split('|').map(element).collect::<String>());
    let loaded = load_text("net.pnml", &text, &LoadOptions::default()).unwrap();
    Picture::of_net(&loaded.model, &loaded.first)
}

/// A flow from right to left, which no layered layout has.
const LEFTWARD: &str = "place a a 300 100 | transition t t 200 100 | place b b 100 100 |
    transition u u 200 200 | arc a t | arc t b | arc b u 100 200 | arc u a 300 200";

/// The way from `t` to a node, in units of the way from `t` to `a`.
fn relative(drawing: &Drawing, [x, y]: [f64; 2]) -> [f64; 2] {
    let ([left, top], [right, _]) = (drawing.centre("t"), drawing.centre("a"));
    [x - left, y - top].map(|way| (way / (right - left) * 10.0).round() / 10.0)
}

#[test]
fn nodes_and_bends_stay_where_they_were_drawn() {
    let drawing = drawn(&picture(LEFTWARD));
    let centres = ["a", "b", "u"].map(|name| relative(&drawing, drawing.centre(name)));
    assert_eq!(centres, [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0]]);
    let ink = Vec::from_iter(drawing.ink().into_iter().map(|point| relative(&drawing, point)));
    assert!(ink.contains(&[-0.9, 0.9]) && ink.contains(&[0.9, 0.9]) && !ink.contains(&[0.5, 0.5]));
}

#[test]
fn the_units_of_the_editor_do_not_matter() {
    let centre = |unit: &str| drawn(&picture(&LEFTWARD.replace("00", unit))).centre("u");
    assert_eq!([centre(""), centre("00000")], [centre("00"); 2]);
}

#[test]
fn dot_pins_a_drawing_and_leaves_any_other_net_to_graphviz() {
    let dot = picture(LEFTWARD).dot();
    assert!(dot.contains("layout=nop2") && dot.matches("pos=").count() == 8, "{dot}");
    assert!(!picture("place a a | transition t t | arc a t").dot().contains("pos="));
}

#[test]
fn the_transitions_of_a_choice_stand_side_by_side_with_their_ids() {
    let picture = picture(
        "place a a 0 60 | transition x pick&lt;b> 60 60 | transition y pick&lt;b> 60 60 |
        place low low 120 120 | place high high 120 0 | arc a x | arc a y | arc x low | arc y high",
    );
    assert_is_tidy(&picture, "a choice");
    let drawing = drawn(&picture);
    assert!(drawing.summary().contains(&"transition: rect | pick<b> | (x)".to_owned()));
    let [x, y, a] = ["(x)", "(y)", "a"].map(|name| drawing.centre(name));
    assert!(x[0] == y[0] && y[1] < a[1] && a[1] < x[1], "{x:?} {y:?}");
}

#[test]
fn a_node_with_no_position_stands_near_its_neighbours() {
    for position in ["", "NaN 0", "1e300 5", "9000000 100"] {
        let picture =
            picture(&format!("{LEFTWARD} | transition v v {position} | arc b v | arc v a"));
        assert_is_tidy(&picture, position);
        let drawing = drawn(&picture);
        let [x, y] = relative(&drawing, drawing.centre("v"));
        assert!(x.abs() < 1.0 && y.abs() < 3.0, "{position}: {x} {y}");
        assert_eq!(relative(&drawing, drawing.centre("b")), [-1.0, 0.0]);
    }
}

#[test]
fn a_line_goes_around_a_node_in_its_way() {
    let row = "place a a 0 0 | transition t t 70 0 | place b b 140 0 | transition u u 210 0 |
        arc a t | arc t b | arc b u | arc u a";
    assert_is_tidy(&picture(row), "a row");
    assert!(picture(row).dot().contains("pos="));
}

#[test]
fn positions_that_take_no_heed_of_the_arcs_are_not_used() {
    let listed = |is_placed: bool| {
        let at = |x: usize| if is_placed { format!("{x} 0") } else { String::new() };
        let pair = |i: usize| {
            let (place, transition) = (at(50 * i), at(500 + 50 * i));
            format!(
                "place p{i} p{i} {place} | transition t{i} t{i} {transition} | arc p{i} t{i} |
                arc t{i} p{} |",
                (i + 1) % 10
            )
        };
        picture(&(0..10).map(pair).collect::<String>()).svg().unwrap()
    };
    assert_eq!(listed(true), listed(false));
}

#[test]
fn a_coloured_drawing_is_not_used_if_its_arcs_would_merge() {
    let is_kept = |bends: &str| {
        let text = format!(
            "<project><gspn name='n'><nodes><color-class name='C' definition='c{{1..8}}'/>
            <color-var name='x' domain='C'/><place name='p' domain='C' x='2' y='20'/>
            <transition name='t' type='EXP' x='22.55' y='20'/></nodes><edges>
            <arc tail='t' head='p' mult='&lt;x>'>{bends}</arc></edges></gspn></project>"
        );
        let loaded = load_text("n.PNPRO", &text, &LoadOptions::default()).unwrap();
        Picture::of_net(&loaded.model, &loaded.first).dot().contains("pos=")
    };
    assert!(is_kept("<point x='16' y='21'/><point x='10' y='20'/>"));
    assert!(!is_kept("<point x='13' y='21'/><point x='13' y='19'/>"));
}

#[test]
fn nothing_overlaps_however_crowded_the_drawing() {
    let mut kept = 0;
    for seed in 0..40 {
        let (mut roll, mut parts) = (dice(seed), String::new());
        for i in 0..12 {
            let kind = ["place", "transition"][i % 2];
            let name = ["n", "a~rather~long~name~", "WWWWWWWWWWWW"][roll(3)];
            let at = format!("{} {}", i % 4 * 40 + roll(38), i / 4 * 40 + roll(38));
            let at = if roll(6) == 0 { "" } else { &at };
            parts += &format!("{kind} n{i} {name}{} {at} | arc n{i} n{} |", roll(9), i ^ 1);
        }
        let picture = picture(&parts);
        drawn(&picture).assert_no_overlap(&format!("seed {seed}"));
        kept += usize::from(picture.dot().contains("pos="));
    }
    assert!(kept >= 36, "{kept}");
}
