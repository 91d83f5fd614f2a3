//! The positions of nodes and the bends of arcs, wherever their editor keeps them.

use rewnet_model::{ArcKind, Point};
use rustc_hash::FxHashMap;

use super::ids::{Ids, Target};
use super::kind;
use super::notes::greatspn_signature;
use crate::sketch::{BentArc, NodeIndex, Sketch};
use crate::source::Sources;
use crate::xml::Element;

/// PIPE and TAPAAL save a corner of each node, and the points of an arc as they are. This is the
/// way from that corner to the centre, along each axis.
const PIPE_RADIUS: f64 = 12.0;
/// The same for WoPeD.
const WOPED_RADIUS: f64 = 20.0;
/// The same for GreatSPN's export.
const GREATSPN_RADIUS: f64 = 10.0;

/// Who wrote a file, as far as that changes what a `<position>` means.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Editor {
    Woped,
    GreatSpn,
    Other,
}

/// A sketch for each page of a net whose ids are all resolved.
pub fn pages(sources: &Sources, net: &Element, ids: &Ids) -> Vec<Sketch> {
    let editor = if net.all("toolspecific").any(|own| own.attribute("tool") == Some("WoPeD")) {
        Editor::Woped
    } else if greatspn_signature(sources, net.span.file).is_some() {
        Editor::GreatSpn
    } else {
        Editor::Other
    };
    let (mut sketches, mut pages) = (Vec::new(), vec![net]);
    while let Some(page) = pages.pop() {
        sketches.push(sketch(page, ids, editor));
        pages.extend(page.children.iter().rev().filter(|c| c.name == "page" || c.name == "net"));
    }
    sketches
}

fn index(target: Target) -> Option<NodeIndex> {
    match target {
        Target::Place(index) => Some(NodeIndex::Place(index)),
        Target::Transition(index) => Some(NodeIndex::Transition(index)),
        Target::Refined | Target::Reference(_) => None,
    }
}

fn sketch(page: &Element, ids: &Ids, editor: Editor) -> Sketch {
    let mut sketch = Sketch::default();
    let mut by_id = FxHashMap::default();
    for element in &page.children {
        let Some((id, centre)) = element.attribute("id").zip(centre(element, editor)) else {
            continue;
        };
        let definition = match element.name.as_str() {
            "place" => ids.get(id).place,
            "transition" => ids.get(id).transition,
            _ => None,
        };
        // A subprocess repeats the places around it.
        let definition = definition.filter(|own| std::ptr::eq(own.element, element));
        if let Some(node) = definition.and_then(|own| index(own.target)) {
            sketch.centres.push((node, centre));
            by_id.insert(id, node);
        }
    }
    for arc in &page.children {
        // The bends of an arc that ends at a reference lead to where its node is not.
        let end = |key| by_id.get(arc.attribute(key)?).copied();
        let (place, transition, direction) = match (end("source"), end("target")) {
            (Some(NodeIndex::Place(p)), Some(NodeIndex::Transition(t))) => (p, t, ArcKind::Input),
            (Some(NodeIndex::Transition(t)), Some(NodeIndex::Place(p))) => (p, t, ArcKind::Output),
            _ => continue,
        };
        let mut bends = bends(arc, editor);
        if bends.is_empty() {
            continue;
        }
        if direction == ArcKind::Output {
            bends.reverse();
        }
        let kinds = kind::of(arc).map_or(Vec::new(), |kind| kind.arcs(direction));
        sketch.arcs.push(BentArc { place, transition, kinds, bends });
    }
    sketch
}

/// If the editor saves corners, this is the corner that a place with the same centre would have.
fn centre(node: &Element, editor: Editor) -> Option<Point> {
    let of_tapaal = || node.attribute("positionX").map(|_| node.point("positionX", "positionY"));
    let mut point = node.positions.first().copied().or_else(of_tapaal)?;
    if editor == Editor::GreatSpn && node.name == "transition" {
        // Its corner is 5.5 to the right of that if it is timed, and 8.5 if not. The grid has steps of 5.
        point.x = ((point.x - 7.0) / 5.0).round() * 5.0;
    }
    Some(point)
}

/// From the arc's source to its target.
fn bends(arc: &Element, editor: Editor) -> Vec<Point> {
    let of_step = |step: &Element| match step.attribute("xCoord") {
        Some(_) => step.point("xCoord", "yCoord"),
        None => step.point("x", "y"),
    };
    let path: Vec<_> = arc.all("arcpath").map(of_step).collect();
    let (bends, radius) = match (&path[..], editor) {
        ([_start, bends @ .., _end], _) => (bends, PIPE_RADIUS),
        (_, Editor::Woped) => (&arc.positions[..], WOPED_RADIUS),
        (_, Editor::GreatSpn) => (&arc.positions[..], GREATSPN_RADIUS),
        (_, Editor::Other) => (&arc.positions[..], 0.0),
    };
    bends.iter().map(|&bend| bend - Point { x: radius, y: radius }).collect()
}
