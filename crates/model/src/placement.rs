//! Where an editor drew the parts of a net. It means nothing, and is only for pictures.

use std::collections::BTreeMap;

use crate::{ArcKind, Node, Place, Point, Tran};

/// Positions in an editor's own units. Any node may lack one, and a few of one kind may share one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Placement {
    /// The centre of each node.
    pub centres: BTreeMap<Node, Point>,
    /// The corners of each arc that is not straight, from its place to its transition.
    pub bends: BTreeMap<(Tran, ArcKind, Place), Vec<Point>>,
}

impl Placement {
    /// Every centre and every bend.
    pub fn points(&self) -> impl Iterator<Item = Point> {
        self.centres.values().chain(self.bends.values().flatten()).copied()
    }

    /// Moves all of it.
    pub fn shift(&mut self, by: Point) {
        for point in self.centres.values_mut().chain(self.bends.values_mut().flatten()) {
            *point = *point + by;
        }
    }
}
