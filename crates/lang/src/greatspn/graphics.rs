//! The positions of a page's nodes, and the bends of its arcs.

use rewnet_model::{ArcKind, Point};

use super::net::arc;
use super::page::{Page, listed};
use crate::sketch::{BentArc, NodeIndex, Sketch};

/// The pixels for a unit of the editor's grid, in which a place is two units wide.
const UNIT: f64 = 20.0;

pub fn sketch(page: &Page) -> Sketch {
    let mut sketch = Sketch::default();
    for node in page.all("place transition") {
        // The file has the upper left corner of a node before it is rotated.
        let (index, half_width) = match node.stated("type") {
            _ if node.is("place") => (NodeIndex::Place(node.index), 1.0),
            Some("IMM") => (NodeIndex::Transition(node.index), 0.15),
            _ => (NodeIndex::Transition(node.index), 0.45),
        };
        let centre = node.element.point("x", "y") + Point { x: half_width, y: 1.0 };
        sketch.centres.push((index, centre * UNIT));
    }
    for element in listed(page.element, "edges").filter(|edge| edge.child("point").is_some()) {
        let Ok((transition, arc)) = arc(page, element) else { continue };
        let mut bends: Vec<_> =
            element.all("point").map(|bend| bend.point("x", "y") * UNIT).collect();
        if arc.kind == ArcKind::Output {
            bends.reverse();
        }
        // An input that takes all the tokens is read as a reset arc.
        let mut kinds = vec![arc.kind];
        kinds.extend((arc.kind == ArcKind::Input).then_some(ArcKind::Reset));
        sketch.arcs.push(BentArc { place: arc.place.index, transition, kinds, bends });
    }
    sketch
}
