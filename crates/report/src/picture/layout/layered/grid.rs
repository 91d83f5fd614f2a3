//! Vertices and the pieces of edges as cells in rows, each with the room that it needs.

use rewnet_model::Point;

use crate::picture::layout::{Anchor, Figure, LABEL_GAP, place_radius};
use crate::picture::{Picture, Shape, Vertex, text};

/// How far a loop stands out from its vertex.
pub const LOOP_REACH: f64 = 28.0;
/// Between two edges on the side of a box.
pub const PORT_GAP: f64 = 12.0;

/// The two sides of a cell, as indices.
pub const ABOVE: usize = 0;
pub const BELOW: usize = 1;

#[derive(Clone, Default)]
pub struct Cell {
    pub row: usize,
    /// The cells that edges join it to, in the row above and in the row below.
    pub links: [Vec<usize>; 2],
    pub centre: Point,
    /// Half the size of a vertex's outline; zero for a piece of an edge.
    pub half: Point,
    /// The room taken to the right of the centre, with any text.
    pub right: f64,
    /// The height, with any text; zero for a bare piece of an edge.
    pub height: f64,
}

impl Cell {
    /// Whether it is a vertex or a label, which other lines must avoid.
    pub fn is_solid(&self) -> bool {
        self.height > 0.0
    }

    pub fn figure(&self, vertex: &Vertex) -> Figure {
        let (aside, anchor) = match vertex.shape {
            Shape::Place { .. } => (self.half.x + LABEL_GAP, Anchor::Start),
            _ => (0.0, Anchor::Middle),
        };
        let label = self.centre + Point { x: aside, y: 0.0 };
        Figure { centre: self.centre, half: self.half, label, anchor }
    }

    /// Makes room for the vertex's outline and text, and for loops of this total size.
    fn fit(&mut self, vertex: &Vertex, loops: Point) {
        let width = text::width(&vertex.lines);
        let height = text::height(&vertex.lines);
        let ports = self.links[ABOVE].len().max(self.links[BELOW].len()) as f64 * PORT_GAP / 2.0;
        let (x, y, aside) = match vertex.shape {
            Shape::Place { tokens } => {
                // Edges end above and below the text, so a tall text needs a large circle.
                let radius = place_radius(tokens).max(height * 0.62);
                (radius, radius, LABEL_GAP + width)
            }
            Shape::Transition => ((width / 2.0 + 8.0).max(ports), height / 2.0 + 4.0, 0.0),
            Shape::Card => {
                let bold = text::width(&vertex.lines[..1]) * 1.1;
                let x = (width.max(bold) / 2.0 + 12.0).max(ports);
                (x, (height / 2.0 + 8.0).max(loops.y / 2.0 + 4.0), loops.x)
            }
        };
        self.half = Point { x, y };
        self.right = x + aside;
        self.height = 2.0 * y;
    }
}

pub struct Grid {
    /// The picture's vertices, and then the pieces of its edges.
    pub cells: Vec<Cell>,
    /// The cells of each row, left to right.
    pub rows: Vec<Vec<usize>>,
    /// The height of each row.
    pub heights: Vec<f64>,
    /// The cells of each edge from the top down, with its ends. A loop has only its vertex.
    pub chains: Vec<Vec<usize>>,
}

impl Grid {
    pub fn new(picture: &Picture, vertex_rows: &[usize]) -> Self {
        let cell = |row| Cell { row, ..Cell::default() };
        let mut cells: Vec<_> = vertex_rows.iter().copied().map(cell).collect();
        let mut loops = vec![Point::default(); cells.len()];
        let mut chains = Vec::new();
        for edge in &picture.edges {
            let right = LABEL_GAP + text::width(&edge.lines);
            let height = text::height(&edge.lines);
            if edge.from == edge.to {
                let size = &mut loops[edge.from];
                *size = Point { x: size.x.max(LOOP_REACH + right), y: size.y + height + LABEL_GAP };
                chains.push(vec![edge.from]);
                continue;
            }
            let mut ends = [edge.from, edge.to];
            ends.sort_by_key(|&end| vertex_rows[end]);
            let first = cells.len();
            cells.extend((vertex_rows[ends[0]] + 1..vertex_rows[ends[1]]).map(cell));
            let chain: Vec<_> =
                [ends[0]].into_iter().chain(first..cells.len()).chain([ends[1]]).collect();
            for pair in chain.windows(2) {
                cells[pair[0]].links[BELOW].push(pair[1]);
                cells[pair[1]].links[ABOVE].push(pair[0]);
            }
            if !edge.lines.is_empty() {
                let label = &mut cells[chain[chain.len() / 2]];
                // A short edge may slant, with its label above or below the middle.
                let room = if chain.len() == 3 { 2.0 * height } else { height };
                label.right = right;
                label.height = room;
            }
            chains.push(chain);
        }
        for ((cell, vertex), loops) in cells.iter_mut().zip(&picture.vertices).zip(loops) {
            cell.fit(vertex, loops);
        }
        let count = vertex_rows.iter().max().map_or(0, |last| last + 1);
        let mut rows = vec![Vec::new(); count];
        let mut heights = vec![0.0; count];
        for (at, cell) in cells.iter().enumerate() {
            rows[cell.row].push(at);
            heights[cell.row] = cell.height.max(heights[cell.row]);
        }
        Self { cells, rows, heights, chains }
    }
}
