//! The order of the cells in each row, chosen so that few edges cross.

use super::grid::{ABOVE, BELOW, Cell, Grid};

/// Cells times sweeps: small graphs get many tries, and large ones still end quickly.
const EFFORT: usize = 600_000;
const SWEEPS: usize = 12;
const MAX_TRIES: usize = 40;

pub fn untangle(grid: &mut Grid) {
    let cells = &grid.cells;
    let sweeps = (EFFORT / cells.len().max(1)).max(4);
    let mut fewest = usize::MAX;
    for attempt in 0..(sweeps / SWEEPS).clamp(1, MAX_TRIES) {
        let mut order = Order::walk(cells, grid.rows.len(), attempt as u64);
        for sweep in 0..sweeps.min(SWEEPS) {
            let crossings = order.crossings();
            if crossings < fewest {
                fewest = crossings;
                grid.rows.clone_from(&order.rows);
            }
            if fewest == 0 {
                return;
            }
            order.sweep(if sweep % 2 == 0 { ABOVE } else { BELOW });
            order.transpose(sweep % 4 >= 2);
        }
    }
}

struct Order<'a> {
    cells: &'a [Cell],
    rows: Vec<Vec<usize>>,
    /// The index of each cell in its row.
    column: Vec<usize>,
}

impl<'a> Order<'a> {
    /// The order of a depth-first walk, which keeps connected parts together. Seed 0 follows the
    /// model's own order, and any other shuffles it.
    fn walk(cells: &'a [Cell], rows: usize, seed: u64) -> Self {
        let key = |&cell: &usize| match seed {
            0 => cell as u64,
            _ => {
                let mixed = (cell as u64 + (seed << 20)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                (mixed ^ (mixed >> 29)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
            }
        };
        let mut order =
            Self { cells, rows: vec![Vec::new(); rows], column: vec![usize::MAX; cells.len()] };
        let mut stack: Vec<_> = (0..cells.len()).collect();
        stack.sort_by_key(|cell| std::cmp::Reverse((cells[*cell].row, key(cell))));
        while let Some(cell) = stack.pop() {
            if order.column[cell] != usize::MAX {
                continue;
            }
            let row = &mut order.rows[cells[cell].row];
            order.column[cell] = row.len();
            row.push(cell);
            for links in &cells[cell].links {
                let from = stack.len();
                stack.extend(links);
                stack[from..].sort_by_key(|cell| std::cmp::Reverse(key(cell)));
            }
        }
        order
    }

    /// Sorts each row by the mean column of its links on one side (the barycentre heuristic).
    fn sweep(&mut self, side: usize) {
        let count = self.rows.len();
        for step in 0..count {
            let row = &mut self.rows[if side == ABOVE { step } else { count - 1 - step }];
            let links = |cell: usize| &self.cells[cell].links[side];
            let mean = |cell| {
                let sum: usize = links(cell).iter().map(|&other| self.column[other]).sum();
                (sum as f64 / links(cell).len() as f64, cell)
            };
            // A cell with no link on this side keeps its column.
            let is_linked = |cell: usize| !links(cell).is_empty();
            let mut sorted: Vec<_> =
                row.iter().copied().filter(|&cell| is_linked(cell)).map(mean).collect();
            sorted.sort_by(|(a, _), (b, _)| a.total_cmp(b));
            let slots = row.iter_mut().enumerate().filter(|(_, cell)| is_linked(**cell));
            for ((column, slot), (_, cell)) in slots.zip(sorted) {
                *slot = cell;
                self.column[cell] = column;
            }
        }
    }

    /// Swaps neighbours where that removes crossings or, if `on_ties`, only moves them.
    fn transpose(&mut self, on_ties: bool) {
        for row in 0..self.rows.len() {
            for at in 1..self.rows[row].len() {
                let (left, right) = (self.rows[row][at - 1], self.rows[row][at]);
                let now = self.crossings_between(left, right);
                let swapped = self.crossings_between(right, left);
                if swapped < now || on_ties && now > 0 && swapped == now {
                    self.rows[row].swap(at - 1, at);
                    self.column.swap(left, right);
                }
            }
        }
    }

    /// The crossings between the links of two cells, if they stand in this order.
    fn crossings_between(&self, left: usize, right: usize) -> usize {
        let mut count = 0;
        for (left_ends, right_ends) in self.cells[left].links.iter().zip(&self.cells[right].links) {
            for &end in left_ends {
                count += right_ends
                    .iter()
                    .filter(|&&other| self.column[other] < self.column[end])
                    .count();
            }
        }
        count
    }

    /// The cost of all crossings. One beside a label costs more, as the text could belong to either line.
    fn crossings(&self) -> usize {
        let is_label = |cell: usize| self.cells[cell].row % 2 == 1 && self.cells[cell].is_solid();
        let mut count = 0;
        for pair in self.rows.windows(2) {
            // A Fenwick tree of the links seen so far, by their lower end from the right.
            let width = pair[1].len();
            let mut tree = vec![0; width + 1];
            for &cell in &pair[0] {
                let weighed = |&end: &usize| {
                    let weight = if is_label(cell) || is_label(end) { 3 } else { 2 };
                    (width - self.column[end], weight)
                };
                let ends = self.cells[cell].links[BELOW].iter().map(weighed);
                for (end, weight) in ends.clone() {
                    let mut at = end - 1;
                    while at > 0 {
                        count += weight * tree[at];
                        at &= at - 1;
                    }
                }
                for (mut at, weight) in ends {
                    while at <= width {
                        tree[at] += weight;
                        at += at & at.wrapping_neg();
                    }
                }
            }
        }
        count
    }
}
