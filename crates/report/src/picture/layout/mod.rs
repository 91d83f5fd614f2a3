//! Where each part of a picture goes: where its author drew it if that can be used, or else in layers.

mod drawn;
mod layered;

use rewnet_model::{Count, Point};

use super::{Picture, text};
pub use drawn::Seating;

const MAX_VERTICES: usize = 2000;
const MAX_EDGES: usize = 6000;
/// The blank border of a picture.
const MARGIN: f64 = 16.0;
/// Between a text and the line or shape that it names.
const LABEL_GAP: f64 = 5.0;

/// The geometry of a picture, with vertices and edges in the picture's order.
pub struct Layout {
    pub size: Point,
    pub figures: Vec<Figure>,
    pub routes: Vec<Route>,
}

/// Where a vertex is.
#[derive(Clone, Copy)]
pub struct Figure {
    pub centre: Point,
    /// Half of its width and height.
    pub half: Point,
    /// The point at half the height of its text that `anchor` names.
    pub label: Point,
    pub anchor: Anchor,
}

/// The left side of a text, its middle, or its right side.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

impl Anchor {
    /// Where it is, in half widths from the middle of the text.
    pub fn side(self) -> f64 {
        match self {
            Self::Start => -1.0,
            Self::Middle => 0.0,
            Self::End => 1.0,
        }
    }

    /// Its name in SVG.
    pub fn name(self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::Middle => "middle",
            Self::End => "end",
        }
    }
}

/// Where an edge runs.
pub struct Route {
    /// At least two, from the border of its source to that of its target.
    pub points: Vec<Point>,
    /// The middle of the left side of its text.
    pub label: Point,
    /// The direction in which the border of its target faces, where it ends.
    pub outward: Point,
}

/// The radius of a place that has room for its count.
fn place_radius(tokens: Count) -> f64 {
    f64::max(16.0, text::width(&[tokens.to_string()]) / 2.0 + 4.0)
}

fn is_within_limits(picture: &Picture) -> bool {
    picture.vertices.len() <= MAX_VERTICES && picture.edges.len() <= MAX_EDGES
}

/// The author's drawing, with a seat for every vertex. `None` if there is none that can be used.
pub fn seating(picture: &Picture) -> Option<Seating> {
    is_within_limits(picture).then(|| drawn::seat(picture))?
}

/// The layout that follows the author's drawing, if there is one that can be read.
pub fn as_drawn(picture: &Picture) -> Option<Layout> {
    drawn::arrange(picture, &seating(picture)?)
}

/// Lays a picture out, unless it is too large.
pub fn arrange(picture: &Picture) -> Result<Layout, String> {
    let layout = match as_drawn(picture) {
        Some(layout) => Ok(layout),
        None if is_within_limits(picture) => layered::arrange(picture),
        None => Err(format!("the limit is {MAX_VERTICES} nodes and {MAX_EDGES} arcs")),
    };
    layout.map_err(|limit| {
        let (vertices, edges) = (picture.vertices.len(), picture.edges.len());
        format!(
            "a picture of {vertices} nodes and {edges} arcs is too large for SVG ({limit}): \
             export it as DOT, and draw that with Graphviz"
        )
    })
}
