//! The line of each edge, from border to border.

use rewnet_model::Point;

use super::grid::{ABOVE, BELOW, Cell, Grid, LOOP_REACH, PORT_GAP};
use super::spread::{Wish, keep_apart};
use crate::picture::layout::{LABEL_GAP, Route};
use crate::picture::{Picture, Shape, text};

/// How near a line may come to a vertex or a label that is not its own.
const CLEARANCE: f64 = 7.0;

pub fn routes(picture: &Picture, grid: &Grid) -> Vec<Route> {
    let solids = (grid.rows.iter())
        .map(|row| row.iter().copied().filter(|&cell| grid.cells[cell].is_solid()).collect());
    let router = Router { grid, solids: solids.collect() };
    let mut lines: Vec<_> = grid.chains.iter().map(|chain| router.line(chain)).collect();
    attach(picture, grid, &mut lines);
    let mut loop_heights = vec![0.0; picture.vertices.len()];
    let mut routes = Vec::new();
    for ((edge, chain), mut points) in picture.edges.iter().zip(&grid.chains).zip(lines) {
        let middle = &grid.cells[chain[chain.len() / 2]];
        if edge.from == edge.to {
            routes.push(self_loop(middle, &mut loop_heights[edge.from], text::height(&edge.lines)));
            continue;
        }
        let mut label = middle.centre + Point { x: LABEL_GAP, y: 0.0 };
        if chain.len() == 3 && middle.is_solid() {
            label.y += router.slant(chain[1], &mut points);
        }
        router.avoid_neighbours(chain, &mut points);
        let is_upward = chain[0] != edge.from;
        if is_upward {
            points.reverse();
        }
        let outward = Point { x: 0.0, y: if is_upward { 1.0 } else { -1.0 } };
        routes.push(Route { points, label, outward });
    }
    routes
}

struct Router<'a> {
    grid: &'a Grid,
    /// The vertices and labels of each row, left to right.
    solids: Vec<Vec<usize>>,
}

impl Router<'_> {
    /// A line from centre to centre that is upright within each row, less the bends that avoid
    /// nothing.
    fn line(&self, chain: &[usize]) -> Vec<Point> {
        let cells = &self.grid.cells;
        let last = chain.len() - 1;
        let side = |at: usize, sign: f64| {
            let cell = &cells[chain[at]];
            cell.centre + Point { x: 0.0, y: sign * self.grid.heights[cell.row] / 2.0 }
        };
        let mut points = vec![cells[chain[0]].centre];
        for at in 1..last {
            let cell = &cells[chain[at]];
            let (before, after) = (side(at - 1, 1.0), side(at + 1, -1.0));
            if at % 2 == 0 || cell.is_solid() || !self.is_clear(cell.row, before, after, None) {
                points.extend([side(at, -1.0), side(at, 1.0)]);
            }
        }
        points.push(cells[chain[last]].centre);
        points.dedup();
        points
    }

    /// Takes the upright part out of a short line with a label, if there is room. Gives how far
    /// down the label must move to stay off the line.
    fn slant(&self, label: usize, points: &mut Vec<Point>) -> f64 {
        let Cell { row, centre, height, .. } = self.grid.cells[label];
        let (top, bottom) = (points[0], points[points.len() - 1]);
        if ![top, bottom].iter().all(|&end| self.is_clear(row, end, centre, Some(label))) {
            return 0.0;
        }
        let shift = match [top, bottom].map(|end| end.x > centre.x + LABEL_GAP) {
            [true, true] => return 0.0,
            [true, false] => height / 4.0,
            [false, true] => -height / 4.0,
            [false, false] => 0.0,
        };
        *points = vec![top, centre, bottom];
        shift
    }

    /// Makes a line leave the rows of its ends upright, where it would graze a neighbour.
    fn avoid_neighbours(&self, chain: &[usize], points: &mut Vec<Point>) {
        for (vertex, sign) in [(chain[0], 1.0), (chain[chain.len() - 1], -1.0)] {
            let cell = &self.grid.cells[vertex];
            if !self.is_clear(cell.row, points[0], points[1], Some(vertex)) {
                let y = cell.centre.y + sign * (self.grid.heights[cell.row] / 2.0 + 10.0);
                points.insert(1, Point { x: points[0].x, y });
            }
            points.reverse();
        }
    }

    /// Whether a segment misses every vertex and label of a row, other than `ignored`.
    fn is_clear(&self, row: usize, from: Point, to: Point, ignored: Option<usize>) -> bool {
        let cells = &self.grid.cells;
        let (left, right) = (from.x.min(to.x) - CLEARANCE, from.x.max(to.x) + CLEARANCE);
        let solids = &self.solids[row];
        let first = solids.partition_point(|&at| cells[at].centre.x + cells[at].right < left);
        let near = solids[first..].iter().filter(|&&at| Some(at) != ignored).map(|&at| &cells[at]);
        near.take_while(|cell| cell.centre.x - cell.half.x <= right).all(|cell| {
            let reach = cell.height / 2.0 + 2.0;
            let [a, b] = [-reach, reach].map(|dy| {
                let share = (cell.centre.y + dy - from.y) / (to.y - from.y);
                from.x + (to.x - from.x) * share.clamp(0.0, 1.0) - cell.centre.x
            });
            a.max(b) < -cell.half.x - CLEARANCE || a.min(b) > cell.right + CLEARANCE
        })
    }
}

/// The end of an edge on the top or the bottom of a vertex.
#[derive(Clone)]
struct EdgeEnd {
    edge: usize,
    /// The next point of its line.
    toward: Point,
    /// The `x` of its next cell, which orders the ends on one side.
    next_x: f64,
}

/// Moves the ends of the lines from the centres to the borders, each to a point of its own.
fn attach(picture: &Picture, grid: &Grid, lines: &mut [Vec<Point>]) {
    let mut sides = vec![[Vec::new(), Vec::new()]; picture.vertices.len()];
    for (edge, (chain, line)) in grid.chains.iter().zip(&*lines).enumerate() {
        if let ([upper, second, ..], [.., second_last, lower]) = (&chain[..], &chain[..]) {
            sides[*upper][BELOW].push(EdgeEnd {
                edge,
                toward: line[1],
                next_x: grid.cells[*second].centre.x,
            });
            sides[*lower][ABOVE].push(EdgeEnd {
                edge,
                toward: line[line.len() - 2],
                next_x: grid.cells[*second_last].centre.x,
            });
        }
    }
    for ((vertex, cell), sides) in picture.vertices.iter().zip(&grid.cells).zip(sides) {
        let is_round = matches!(vertex.shape, Shape::Place { .. });
        let Point { x: half_width, y: half_height } = cell.half;
        let limit = if is_round { half_width * 0.76 } else { half_width - PORT_GAP / 2.0 };
        for (mut ends, sign) in sides.into_iter().zip([-1.0, 1.0]) {
            ends.sort_by(|a, b| a.next_x.total_cmp(&b.next_x));
            let wish = |toward: Point| {
                let way = toward - cell.centre;
                let x = if is_round {
                    way.unit().x * half_width
                } else {
                    way.x * half_height / way.y.abs()
                };
                Wish { position: x.clamp(-limit, limit), weight: 1.0 }
            };
            let wishes: Vec<_> = ends.iter().map(|end| wish(end.toward)).collect();
            let gap = PORT_GAP.min(2.0 * limit / (ends.len().max(2) - 1) as f64);
            for (at, (end, x)) in ends.iter().zip(keep_apart(&wishes, |_| gap)).enumerate() {
                let (before, after) = (at as f64 * gap, (ends.len() - 1 - at) as f64 * gap);
                let x = x.max(before - limit).min(limit - after);
                let y =
                    if is_round { (half_width * half_width - x * x).sqrt() } else { half_height };
                let line = &mut lines[end.edge];
                let index = if sign > 0.0 { 0 } else { line.len() - 1 };
                line[index] = cell.centre + Point { x, y: sign * y };
            }
        }
    }
}

/// A loop on the right side of a vertex, below those that have `used` some of its height.
fn self_loop(cell: &Cell, used: &mut f64, height: f64) -> Route {
    let y = *used + height / 2.0 + LABEL_GAP + 2.0 - cell.half.y;
    *used += height + LABEL_GAP;
    let at = |x, dy| cell.centre + Point { x: cell.half.x + x, y: y + dy };
    let points = vec![at(0.0, -9.0), at(LOOP_REACH, -9.0), at(LOOP_REACH, 9.0), at(0.0, 9.0)];
    Route { points, label: at(LOOP_REACH + LABEL_GAP, 0.0), outward: Point { x: 1.0, y: 0.0 } }
}
