//! Permutations of the points `0..degree`.

/// What a permutation moves. Points at or above a permutation's degree stay in place.
pub type Point = u32;

/// A permutation, as the image of each point.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Perm(Box<[Point]>);

impl FromIterator<Point> for Perm {
    fn from_iter<I: IntoIterator<Item = Point>>(images: I) -> Self {
        Self(images.into_iter().collect())
    }
}

impl Perm {
    /// The permutation that moves nothing.
    pub fn identity(degree: usize) -> Self {
        (0..degree as Point).collect()
    }

    /// The image of a point.
    #[inline]
    pub fn of(&self, point: Point) -> Point {
        self.0.get(point as usize).copied().unwrap_or(point)
    }

    /// This permutation, and then another.
    #[must_use]
    pub fn then(&self, other: &Self) -> Self {
        self.0.iter().map(|&point| other.of(point)).collect()
    }

    /// The permutation that undoes this one.
    #[must_use]
    pub fn inverse(&self) -> Self {
        let mut sources = self.0.clone();
        for (point, &image) in (0..).zip(&self.0) {
            sources[image as usize] = point;
        }
        Self(sources)
    }

    /// The points that it moves, ascending.
    pub fn support(&self) -> impl Iterator<Item = Point> + '_ {
        (0..).zip(&self.0).filter(|(point, image)| point != *image).map(|(point, _)| point)
    }

    /// Its action on the first points, which it must keep among themselves.
    pub(crate) fn truncated(&self, degree: usize) -> Self {
        Self(self.0[..degree].into())
    }
}

/// A union-find structure: disjoint sets of points, each named by its least point.
pub(crate) struct Classes(Vec<Point>);

impl Classes {
    pub fn new(degree: usize) -> Self {
        Self((0..degree as Point).collect())
    }

    pub fn least(&mut self, mut point: Point) -> Point {
        while self.0[point as usize] != point {
            self.0[point as usize] = self.0[self.0[point as usize] as usize];
            point = self.0[point as usize];
        }
        point
    }

    pub fn join(&mut self, a: Point, b: Point) {
        let (a, b) = (self.least(a), self.least(b));
        self.0[a.max(b) as usize] = a.min(b);
    }

    pub fn join_images(&mut self, perm: &Perm) {
        for point in perm.support() {
            self.join(point, perm.of(point));
        }
    }
}

/// For each point, the least that the generators can take it to.
pub fn orbits(degree: usize, generators: &[Perm]) -> Vec<Point> {
    let mut classes = Classes::new(degree);
    for perm in generators {
        classes.join_images(perm);
    }
    (0..degree as Point).map(|point| classes.least(point)).collect()
}

/// The points of each orbit, ascending. The orbits ascend by their least points.
pub fn orbit_lists(degree: usize, generators: &[Perm]) -> Vec<Vec<Point>> {
    let mut by_least = vec![Vec::new(); degree];
    for (point, least) in (0..).zip(orbits(degree, generators)) {
        by_least[least as usize].push(point);
    }
    by_least.retain(|orbit| !orbit.is_empty());
    by_least
}
