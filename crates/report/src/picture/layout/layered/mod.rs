//! A layered layout, from the top down.
//!
//! It is our own because a net needs control of every phase: a flow that begins at the marked
//! places, names beside circles that no line may cross, and a bound on the work.
//!
//! Vertices stand in the even rows. An edge has a cell in each row that it passes, and its label is
//! part of one of them, so whatever keeps cells apart keeps lines off labels too.

mod grid;
mod order;
mod rank;
mod route;
mod spread;

use super::Layout;
use crate::picture::Picture;
use grid::Grid;

/// The most rows that the edges may cross in all.
const MAX_CROSSED: usize = 100_000;

/// The error names the limit that the picture passes.
pub fn arrange(picture: &Picture) -> Result<Layout, String> {
    let rows = rank::rows(picture);
    let crossed: usize = picture.edges.iter().map(|e| rows[e.from].abs_diff(rows[e.to])).sum();
    if crossed > MAX_CROSSED {
        return Err(format!("its arcs cross {crossed} rows, and the limit is {MAX_CROSSED}"));
    }
    let mut grid = Grid::new(picture, &rows);
    order::untangle(&mut grid);
    let size = spread::position(&mut grid);
    let figures =
        picture.vertices.iter().zip(&grid.cells).map(|(vertex, cell)| cell.figure(vertex));
    Ok(Layout { size, figures: figures.collect(), routes: route::routes(picture, &grid) })
}
