//! Upright rectangles of the plane.

use crate::Point;

/// A rectangle by its centre, and half its width and height.
#[derive(Clone, Copy, Debug, Default)]
#[allow(missing_docs)]
pub struct Area {
    pub centre: Point,
    pub half: Point,
}

impl Area {
    /// The least that holds all the points.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let mut points = points.into_iter();
        let Some(mut low) = points.next() else { return Self::default() };
        let mut high = low;
        for Point { x, y } in points {
            low = Point { x: low.x.min(x), y: low.y.min(y) };
            high = Point { x: high.x.max(x), y: high.y.max(y) };
        }
        Self { centre: (low + high) * 0.5, half: (high - low) * 0.5 }
    }

    /// Its upper left corner.
    pub fn low(self) -> Point {
        self.centre - self.half
    }

    /// Its lower right corner.
    pub fn high(self) -> Point {
        self.centre + self.half
    }

    /// The same with a border on each side.
    pub fn grown(self, border: f64) -> Self {
        Self { half: self.half + Point { x: border, y: border }, ..self }
    }

    /// Whether the two overlap.
    pub fn meets(self, other: Self) -> bool {
        (self.centre.x - other.centre.x).abs() < self.half.x + other.half.x
            && (self.centre.y - other.centre.y).abs() < self.half.y + other.half.y
    }

    /// Whether the segment between two points passes through it.
    pub fn is_cut_by(self, [from, to]: [Point; 2]) -> bool {
        let (middle, way) = ((from + to) * 0.5, (to - from) * 0.5);
        let reach = Point { x: way.x.abs(), y: way.y.abs() };
        // The two are apart if they are so along either axis, or across the segment.
        self.meets(Self { centre: middle, half: reach })
            && (middle - self.centre).dot(way.turned()).abs()
                <= self.half.x * reach.y + self.half.y * reach.x
    }
}
