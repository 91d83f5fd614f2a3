//! A drawing in pixels, before its lines are routed and its texts are placed.

use rewnet_model::{Area, Point};

use crate::picture::{Edge, Picture};

/// A node that is nearer than this to another gives way.
pub const LEAST_GAP: f64 = 10.0;

/// Where the vertices are and where the edges bend, in pixels.
pub struct Seating {
    /// The pixels for one of the editor's units.
    pub scale: f64,
    pub outlines: Vec<Area>,
    /// For each edge, from its source to its target.
    pub bends: Vec<Vec<Point>>,
}

impl Seating {
    /// The same with more room between the vertices.
    pub(super) fn enlarged(&self, factor: f64) -> Self {
        let outline = |area: &Area| Area { centre: area.centre * factor, ..*area };
        let bends = |bends: &Vec<Point>| bends.iter().map(|&bend| bend * factor).collect();
        Self {
            scale: self.scale * factor,
            outlines: self.outlines.iter().map(outline).collect(),
            bends: self.bends.iter().map(bends).collect(),
        }
    }

    /// The line of an edge as it was drawn, from centre to centre.
    pub(super) fn line(&self, picture: &Picture, edge: usize) -> Vec<Point> {
        let Edge { from, to, .. } = picture.edges[edge];
        let ends = [self.outlines[from], self.outlines[to]];
        // An arrow's head needs a straight stretch.
        let is_outside = |&centre: &Point| {
            !ends.iter().any(|end| end.grown(LEAST_GAP).meets(Area { centre, ..Area::default() }))
        };
        let bends = self.bends[edge].iter().copied().filter(is_outside);
        let mut line =
            Vec::from_iter([ends[0].centre].into_iter().chain(bends).chain([ends[1].centre]));
        line.dedup();
        line
    }
}

pub fn segments(line: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    line.windows(2).map(|pair| [pair[0], pair[1]])
}
