//! A net as a picture, with what its editor said of names and positions.

use rewnet_model::{ArcKind, Area, Count, Model, Node, Place, Placement, Point, State, Tran};

use super::layout::{self, Seating};
use super::{Edge, Picture, Shape, Vertex, text};

/// In a drawing, a name with more letters is broken at its spaces.
const LINE_LETTERS: usize = 14;
/// Up to this scale, a position that we choose is in whole units, as editors have them.
const ROUNDED_SCALE: f64 = 10.0;
/// How far from the edge of an editor's page a drawing starts, if it must be moved onto the page.
const PAGE_MARGIN: f64 = 40.0;

/// A place for [`Picture::of_parts`].
pub(crate) struct PlaceSketch {
    pub place: Place,
    pub capacity: u64,
    /// The most tokens to make room for.
    pub tokens: Count,
    /// Whether the flow begins here.
    pub is_start: bool,
}

/// A transition for [`Picture::of_parts`].
pub(crate) struct TransitionSketch {
    pub transition: Tran,
    pub priority: u64,
}

/// An arc for [`Picture::of_parts`], with its ends as indices of places and of transitions.
pub(crate) struct ArcSketch {
    pub place: usize,
    pub transition: usize,
    pub kind: ArcKind,
    pub weight: u64,
}

/// The parts of one net, or of several.
#[derive(Default)]
pub(crate) struct NetParts {
    pub places: Vec<PlaceSketch>,
    pub transitions: Vec<TransitionSketch>,
    pub arcs: Vec<ArcSketch>,
}

impl NetParts {
    /// Also the places that have left the net and still hold tokens.
    fn of_state(state: &State) -> Self {
        let places = state.places();
        let mut parts = Self::default();
        for &place in &places {
            let (tokens, capacity) = (state.marking.get(place), state.net.capacities().get(place));
            let capacity = capacity.into();
            parts.places.push(PlaceSketch { place, capacity, tokens, is_start: tokens > 0 });
        }
        for (at, &(transition, ref arcs)) in state.net.entries().iter().enumerate() {
            parts
                .transitions
                .push(TransitionSketch { transition, priority: arcs.priority().into() });
            for kind in ArcKind::ALL {
                parts.arcs.extend(arcs[kind].iter().map(|(place, weight)| ArcSketch {
                    place: places.partition_point(|&known| known < place),
                    transition: at,
                    kind,
                    weight: weight.into(),
                }));
            }
        }
        parts
    }

    fn key_of(&self, arc: &ArcSketch) -> (Tran, ArcKind, Place) {
        (self.transitions[arc.transition].transition, arc.kind, self.places[arc.place].place)
    }
}

/// An edge's bends run from its source, and an arc's from its place. This turns one into the other.
fn reoriented(kind: ArcKind, mut bends: Vec<Point>) -> Vec<Point> {
    if kind == ArcKind::Output {
        bends.reverse();
    }
    bends
}

impl Picture {
    /// The net of a state, with its tokens.
    pub fn of_net(model: &Model, state: &State) -> Self {
        Self::of_parts(model, &NetParts::of_state(state), str::to_owned)
    }

    /// Its vertices are the places and then the transitions. `shorten` makes a name fit.
    pub(crate) fn of_parts(
        model: &Model,
        parts: &NetParts,
        shorten: impl Fn(&str) -> String,
    ) -> Self {
        let Model { symbols, placement, .. } = model;
        let vertex = |node: Node, shape, annotation: Option<String>| {
            let (name, drawn_at) =
                (symbols.show(node.name()), placement.centres.get(&node).copied());
            let shared_name = symbols.captions(node).shared_name(&name);
            let mut lines = text::lines(&shorten(shared_name.unwrap_or(&name)));
            if drawn_at.is_some() {
                lines = lines.iter().flat_map(|line| text::wrapped(line, LINE_LETTERS)).collect();
            }
            if shared_name.is_some() {
                lines.extend(text::lines(&format!("({})", shorten(&name))));
            }
            let fixed_lines = lines.len();
            lines.extend(annotation);
            Vertex { shape, lines, fixed_lines, is_start: false, drawn_at }
        };
        let places =
            parts.places.iter().map(|&PlaceSketch { place, capacity, tokens, is_start }| {
                let annotation = (capacity > 0).then(|| format!("≤ {capacity}"));
                Vertex {
                    is_start,
                    ..vertex(Node::Place(place), Shape::Place { tokens }, annotation)
                }
            });
        let transitions =
            parts.transitions.iter().map(|&TransitionSketch { transition, priority }| {
                let annotation = (priority > 0).then(|| format!("priority {priority}"));
                vertex(Node::Tran(transition), Shape::Transition, annotation)
            });
        let edges = parts.arcs.iter().map(|arc| {
            let &ArcSketch { place, kind, weight, .. } = arc;
            let transition = parts.places.len() + arc.transition;
            let (from, to) =
                if kind == ArcKind::Output { (transition, place) } else { (place, transition) };
            let lines = Vec::from_iter((weight > 1).then(|| weight.to_string()));
            let bends = placement.bends.get(&parts.key_of(arc)).cloned().unwrap_or_default();
            Edge { from, to, kind, lines, bends: reoriented(kind, bends) }
        });
        Self { name: "net", vertices: places.chain(transitions).collect(), edges: edges.collect() }
    }
}

/// The model's drawing for an editor, in its own units. As far as it can be, it is completed so
/// that each node of the state has a spot of its own.
pub fn completed_placement(model: &Model, state: &State) -> Placement {
    if model.placement.centres.is_empty() {
        return Placement::default();
    }
    let parts = NetParts::of_state(state);
    let picture = Picture::of_parts(model, &parts, str::to_owned);
    let Some(Seating { scale, outlines, bends }) = layout::seating(&picture) else {
        return Placement::clone(&model.placement);
    };
    let places = parts.places.iter().map(|own| Node::Place(own.place));
    let nodes = places.chain(parts.transitions.iter().map(|own| Node::Tran(own.transition)));
    let unscaled = |point: Point| point * (1.0 / scale);
    let bends = parts.arcs.iter().zip(bends).map(|(arc, bends)| {
        (parts.key_of(arc), reoriented(arc.kind, bends.into_iter().map(unscaled).collect()))
    });
    let centre = |(outline, vertex): (&Area, &Vertex)| match unscaled(outline.centre) {
        centre if vertex.drawn_at.is_some_and(|at| (at - centre).length() * scale < 1.0) => centre,
        centre if scale > ROUNDED_SCALE => centre,
        Point { x, y } => Point { x: x.round(), y: y.round() },
    };
    let mut placement = Placement {
        centres: nodes.zip(outlines.iter().zip(&picture.vertices).map(centre)).collect(),
        bends: bends.collect(),
    };
    // Editors show nothing above or to the left of the origin.
    let low = Area::around(placement.centres.values().copied()).low();
    let onto_page = |least: f64| if least < 0.0 { (PAGE_MARGIN - least).round() } else { 0.0 };
    placement.shift(Point { x: onto_page(low.x), y: onto_page(low.y) });
    placement
}
