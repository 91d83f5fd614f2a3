//! Where each part of a picture goes: a layered layout, from the top down.
//!
//! It is our own because a net needs control of every phase: a flow that begins at the marked
//! places, names beside circles that no line may cross, and a bound on the work.
//!
//! Vertices stand in the even rows. An edge has a cell in each row that it passes, and its label is
//! part of one of them, so whatever keeps cells apart keeps lines off labels too.

mod grid;
mod order;
mod point;
mod rank;
mod route;
mod spread;

use super::Picture;
use grid::Grid;
pub use point::Point;

const MAX_VERTICES: usize = 2000;
const MAX_EDGES: usize = 6000;
/// The most rows that the edges may cross in all.
const MAX_CROSSED: usize = 100_000;
/// The blank border of a picture.
const MARGIN: f64 = 16.0;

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
    /// The middle of its text; for a place, the middle of the text's left side.
    pub label: Point,
}

/// Where an edge runs.
pub struct Route {
    /// At least two, from the border of its source to that of its target.
    pub points: Vec<Point>,
    /// The middle of the left side of its text.
    pub label: Point,
}

/// Lays a picture out, unless it is too large.
pub fn arrange(picture: &Picture) -> Result<Layout, String> {
    let (vertices, edges) = (picture.vertices.len(), picture.edges.len());
    let refuse = |limit: String| {
        Err(format!(
            "a picture of {vertices} nodes and {edges} arcs is too large for SVG ({limit}): \
             export it as DOT, and draw that with Graphviz"
        ))
    };
    if vertices > MAX_VERTICES || edges > MAX_EDGES {
        return refuse(format!("the limit is {MAX_VERTICES} nodes and {MAX_EDGES} arcs"));
    }
    let rows = rank::rows(picture);
    let crossed: usize = picture.edges.iter().map(|e| rows[e.from].abs_diff(rows[e.to])).sum();
    if crossed > MAX_CROSSED {
        return refuse(format!("its arcs cross {crossed} rows, and the limit is {MAX_CROSSED}"));
    }
    let mut grid = Grid::new(picture, &rows);
    order::untangle(&mut grid);
    let size = spread::position(&mut grid);
    let figures =
        picture.vertices.iter().zip(&grid.cells).map(|(vertex, cell)| cell.figure(vertex));
    Ok(Layout { size, figures: figures.collect(), routes: route::routes(picture, &grid) })
}
