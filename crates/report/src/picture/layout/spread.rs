//! The coordinates of the cells, chosen so that edges are short and straight.

use super::grid::{Cell, Grid};
use super::{MARGIN, Point};

/// Cells times passes.
const EFFORT: usize = 2_000_000;
/// The least distance between two rows.
const ROW_GAP: f64 = 17.0;
const MAX_ROW_GAP: f64 = 120.0;

/// Sets the centre of each cell, and gives the size of the picture.
pub fn position(grid: &mut Grid) -> Point {
    let Grid { cells, rows, heights, .. } = grid;
    let passes = (EFFORT / cells.len().max(1)).clamp(16, 400);
    for pass in 0..passes {
        for step in 0..rows.len() {
            let row = &rows[if pass % 2 == 0 { step } else { rows.len() - 1 - step }];
            settle(cells, row, pass >= passes / 2);
        }
    }
    let left = cells.iter().map(|cell| cell.centre.x - cell.half.x).reduce(f64::min);
    for cell in cells.iter_mut() {
        cell.centre.x += MARGIN - left.unwrap_or(0.0);
    }
    let mut size = Point { x: MARGIN, y: MARGIN };
    for (at, (row, height)) in rows.iter().zip(heights).enumerate() {
        if at > 0 {
            // Lines that run far sideways need height, or they merge.
            let run = |&cell: &usize| {
                let Cell { links, centre, .. } = &cells[cell];
                links[0].iter().map(|&upper| (cells[upper].centre.x - centre.x).abs())
            };
            size.y +=
                (row.iter().flat_map(run).fold(0.0, f64::max) / 3.0).clamp(ROW_GAP, MAX_ROW_GAP);
        }
        for &cell in row {
            cells[cell].centre.y = size.y + *height / 2.0;
            size.x = size.x.max(cells[cell].centre.x + cells[cell].right);
        }
        size.y += *height;
    }
    size + Point { x: MARGIN, y: MARGIN }
}

/// Moves the cells of a row toward those that they are linked to.
fn settle(cells: &mut [Cell], row: &[usize], straighten: bool) {
    let wish = |&cell: &usize| {
        let own = &cells[cell];
        // A slight wish to stay, for a cell with no links.
        let (mut sum, mut total) = (own.centre.x * 1e-6, 1e-6);
        for other in own.links.iter().flatten().map(|&other| &cells[other]) {
            let mut weight = if own.half.x + other.half.x == 0.0 { 6.0 } else { 1.0 };
            if straighten {
                // A link that is nearly upright pulls hardest, and so becomes upright.
                weight /= (other.centre.x - own.centre.x).abs() + 1.5;
            }
            sum += weight * other.centre.x;
            total += weight;
        }
        (sum / total, total)
    };
    let wishes: Vec<_> = row.iter().map(wish).collect();
    let gap = |at: usize| {
        let (left, right) = (&cells[row[at - 1]], &cells[row[at]]);
        let air = if left.is_solid() || right.is_solid() { 22.0 } else { 12.0 };
        left.right + air + right.half.x
    };
    for (&cell, x) in row.iter().zip(apart(&wishes, gap)) {
        cells[cell].centre.x = x;
    }
}

/// The values nearest to these weighted wishes, by least squares, such that each is at least
/// `gap(its index)` above the one before. Neighbours that collide move as one block.
pub fn apart(wishes: &[(f64, f64)], gap: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut values = Vec::with_capacity(wishes.len());
    let mut blocks: Vec<(usize, f64, f64)> = Vec::new();
    let mut offset = 0.0;
    for (at, &(wish, mut weight)) in wishes.iter().enumerate() {
        offset += if at == 0 { 0.0 } else { gap(at) };
        values.push(offset);
        let (mut first, mut mean) = (at, wish - offset);
        while let Some((start, other, mass)) = blocks.pop_if(|block| block.1 > mean) {
            mean = (mean * weight + other * mass) / (weight + mass);
            (first, weight) = (start, weight + mass);
        }
        blocks.push((first, mean, weight));
    }
    let mut end = values.len();
    for &(first, mean, _) in blocks.iter().rev() {
        values[first..end].iter_mut().for_each(|value| *value += mean);
        end = first;
    }
    values
}
