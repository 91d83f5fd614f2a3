//! The coordinates of the cells, chosen so that edges are short and straight.

use rewnet_model::Point;

use super::grid::{ABOVE, Cell, Grid};
use crate::picture::layout::MARGIN;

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
                links[ABOVE].iter().map(|&upper| (cells[upper].centre.x - centre.x).abs())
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
    let wish = |&index: &usize| {
        let cell = &cells[index];
        // A slight wish to stay, for a cell with no links.
        let mut total = 1e-6;
        let mut sum = cell.centre.x * total;
        for other in cell.links.iter().flatten().map(|&other| &cells[other]) {
            let mut weight = if cell.half.x + other.half.x == 0.0 { 6.0 } else { 1.0 };
            if straighten {
                // A link that is nearly upright pulls hardest, and so becomes upright.
                weight /= (other.centre.x - cell.centre.x).abs() + 1.5;
            }
            sum += weight * other.centre.x;
            total += weight;
        }
        Wish { position: sum / total, weight: total }
    };
    let wishes: Vec<_> = row.iter().map(wish).collect();
    let gap = |at: usize| {
        let (left, right) = (&cells[row[at - 1]], &cells[row[at]]);
        let space = if left.is_solid() || right.is_solid() { 22.0 } else { 12.0 };
        left.right + space + right.half.x
    };
    for (&cell, x) in row.iter().zip(keep_apart(&wishes, gap)) {
        cells[cell].centre.x = x;
    }
}

/// Where something would best be, and how strongly it is pulled there.
pub struct Wish {
    pub position: f64,
    pub weight: f64,
}

/// Neighbours that have collided, and so move as one.
struct Block {
    first: usize,
    shift: f64,
    weight: f64,
}

/// The positions nearest to these wishes, by weighted least squares, such that each is at least
/// `gap(its index)` beyond the one before. This is the algorithm that pools adjacent violators.
pub fn keep_apart(wishes: &[Wish], gap: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut positions = Vec::with_capacity(wishes.len());
    let mut blocks: Vec<Block> = Vec::new();
    let mut offset = 0.0;
    for (at, wish) in wishes.iter().enumerate() {
        offset += if at == 0 { 0.0 } else { gap(at) };
        positions.push(offset);
        let mut block = Block { first: at, shift: wish.position - offset, weight: wish.weight };
        while let Some(before) = blocks.pop_if(|before| before.shift > block.shift) {
            let weight = block.weight + before.weight;
            let shift = (block.shift * block.weight + before.shift * before.weight) / weight;
            block = Block { first: before.first, shift, weight };
        }
        blocks.push(block);
    }
    let mut end = positions.len();
    for block in blocks.iter().rev() {
        for position in &mut positions[block.first..end] {
            *position += block.shift;
        }
        end = block.first;
    }
    positions
}
