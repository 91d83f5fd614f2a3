//! Where editors put their nodes and bend their arcs, and which of those positions are usable.

use rewnet_lang::Loaded;

use crate::{load, net};

/// Each centre and each arc's bends, in the order of their names.
fn placement(Loaded { model, .. }: &Loaded) -> String {
    let show = |name| model.symbols.show(name);
    let centres = model.placement.centres.iter();
    let mut lines = Vec::from_iter(centres.map(|(node, at)| format!("{} {at}", show(node.name()))));
    lines.extend(model.placement.bends.iter().map(|((transition, kind, place), bends)| {
        let bends = Vec::from_iter(bends.iter().map(ToString::to_string)).join(" ");
        format!("{}-{} {kind:?} {bends}", show(place.0), show(transition.0))
    }));
    lines.sort();
    lines.join("; ").replace(".0", "")
}

fn graphics(points: &str) -> String {
    let position = |point: &str| {
        point.split_once('/').map_or(String::new(), |(x, y)| format!("<position x='{x}' y='{y}'/>"))
    };
    format!("<graphics>{}</graphics>", points.split(' ').map(position).collect::<String>())
}

/// A place for an id that starts with `p`, and otherwise a transition, each as `ID@X/Y`.
fn nodes(list: &str) -> String {
    let node = |node: &str| {
        let (id, at) = node.split_once('@').unwrap();
        let tag = if id.starts_with('p') { "place" } else { "transition" };
        format!("<{tag} id='{id}'>{}</{tag}>", graphics(at))
    };
    list.split(' ').map(node).collect()
}

fn read(body: &str) -> String {
    placement(&load(&net(body)))
}

#[test]
fn each_editor_has_its_own_form() {
    let (pair, bends) = (nodes("p@10/20 t@90/20,5"), graphics("80/70 30/70"));
    let arc = format!("{pair}<arc source='t' target='p'>{bends}</arc>");
    assert_eq!(read(&arc), "p 10,20; p-t Output 30,70 80,70; t 90,20.5");
    let of_woped = read(&format!("{arc}<toolspecific tool='WoPeD'/>"));
    assert_eq!(of_woped, "p 10,20; p-t Output 10,50 60,50; t 90,20.5");
    let of_greatspn = read(&format!("<!-- Written by GreatSPN -->{}", arc.replace("'90'", "'95'")));
    assert_eq!(of_greatspn, "p 10,20; p-t Output 20,60 70,60; t 90,20.5");
    let of_pipe = "<arc source='p' target='t'><type value='inhibitor'/><arcpath x='22' y='32'/>\
        <arcpath x='62' y='92'/><arcpath x='102' y='32'/></arc>";
    assert_eq!(read(&format!("{pair}{of_pipe}")), "p 10,20; p-t Inhibitor 50,80; t 90,20.5");
    let of_tapaal = "<place id='p' positionX='0' positionY='5'/>\
        <transition id='t' positionX='60' positionY='5'/><arc source='p' target='t'>\
        <arcpath xCoord='1' yCoord='1'/><arcpath xCoord='42' yCoord='52'/><arcpath/></arc>";
    assert_eq!(read(of_tapaal), "p 0,5; p-t Input 30,40; t 60,5");
}

#[test]
fn bends_in_no_order_are_sorted_and_others_are_left_alone() {
    let bent = |bends| {
        read(&format!(
            "{}<arc source='p' target='t'>{}</arc>",
            nodes("p@0/0 t@0/90"),
            graphics(bends)
        ))
    };
    assert_eq!(bent("50/90 50/0 50/40"), "p 0,0; p-t Input 50,0 50,40 50,90; t 0,90");
    assert_eq!(bent("60/0 60/45 55/40 55/90"), "p 0,0; p-t Input 60,0 60,45 55,40 55,90; t 0,90");
}

#[test]
fn what_is_no_position_is_passed_over() {
    let (good, kept) = ("p@10/0 q@50/0 r@90/0", "p 10,0; q 50,0; r 90,0");
    for bad in ["t@", "t@x/1", "t@NaN/1", "t@1/inf", "t@1e99/0", "t@0/800000", "t@0/0 p2@-0/0"] {
        assert_eq!(read(&nodes(&format!("{good} {bad}"))), kept, "{bad}");
    }
    let arc = format!("<arc source='p' target='q'>{}</arc>", graphics("5/5 NaN/1"));
    assert_eq!(read(&(nodes(good) + &arc)), kept);
    for piled in ["p@0/0 t@0/0", "p@1/1 p2@1/1 t@2/2 u@2/2"] {
        assert_eq!(read(&nodes(piled)), "");
    }
}

#[test]
fn pages_stand_apart_and_an_arc_to_a_reference_is_straight() {
    let (first, second) = (nodes("p@10/10 t@110/10"), nodes("p2@10/10 u@110/10"));
    let reference = format!("<referencePlace id='r' ref='p'>{}</referencePlace>", graphics("9/90"));
    let arc = format!("<arc source='r' target='u'>{}</arc>", graphics("110/90"));
    let pages = format!("<page id='a'>{first}</page><page id='b'>{second}{reference}{arc}</page>");
    assert_eq!(read(&pages), "p 45,45; p2 45,135; t 145,45; u 145,135");
}
