//! Tells whether a group, given by any generators, is one of nested components.
//!
//! In such a group each orbit has one point in each component of one kind. Two orbits are in the same
//! components if a one-to-one map between them commutes with the generators, and a many-to-one map
//! leads to the components that hold them. Whatever the group, it lies within the nested group that
//! these maps describe. So the two are equal if their orders are.

use super::nesting::{Repeated, Shape};
use super::{Perm, Point, orbit_lists};

/// A proper subgroup has at most half the order, so its logarithm is lower by more than this.
pub const LOG_ORDER_MARGIN: f64 = 0.5;

/// An orbit of two or more points.
struct Orbit {
    /// Ascending.
    points: Vec<Point>,
    /// The indices of the generators that move some of them, ascending.
    movers: Vec<usize>,
}

/// The components that are images of each other. Each is numbered as its point in `orbit`.
struct Kind {
    orbit: Orbit,
    /// For each orbit of their direct points, its point in each component.
    rows: Vec<Vec<Point>>,
    /// The kind of the components that hold them.
    outer: Option<usize>,
    /// By outer component, those that it holds. Without an outer kind there is one such list.
    members: Vec<Vec<usize>>,
}

struct Recogniser<'a> {
    generators: &'a [Perm],
    /// By point, its index in its orbit.
    indices: Vec<usize>,
    kinds: Vec<Kind>,
}

impl Recogniser<'_> {
    /// A map between orbits that commutes with the generators, from index to index.
    fn map(&self, from: &Orbit, to: &Orbit) -> Option<Vec<usize>> {
        let is_possible = from.points.len().is_multiple_of(to.points.len())
            && to.movers.iter().all(|mover| from.movers.binary_search(mover).is_ok());
        let image = |orbit: &Orbit, perm: &Perm, index: usize| {
            self.indices[perm.of(orbit.points[index]) as usize]
        };
        // The image of the first point decides all the others.
        let extended = |first: usize| {
            rewnet_limits::poll();
            let mut map = vec![None; from.points.len()];
            map[0] = Some(first);
            let mut open = vec![(0, first)];
            while let Some((source, target)) = open.pop() {
                for perm in from.movers.iter().map(|&mover| &self.generators[mover]) {
                    let (source, target) = (image(from, perm, source), image(to, perm, target));
                    match map[source].replace(target) {
                        None => open.push((source, target)),
                        Some(earlier) if earlier != target => return None,
                        Some(_) => {}
                    }
                }
            }
            map.into_iter().collect()
        };
        (0..to.points.len()).take_while(|_| is_possible).find_map(extended)
    }

    /// Adds an orbit, which is no smaller than those before it.
    fn add(&mut self, orbit: Orbit) {
        let mut larger_first = self.kinds.iter().enumerate().rev();
        let found = larger_first.find_map(|(at, kind)| Some((at, self.map(&orbit, &kind.orbit)?)));
        let Some((outer, map)) = found else {
            let (rows, members) =
                (vec![orbit.points.clone()], Vec::from_iter(0..orbit.points.len()));
            return self.kinds.push(Kind { orbit, rows, outer: None, members: vec![members] });
        };
        let mut members = vec![Vec::new(); self.kinds[outer].orbit.points.len()];
        for (index, &target) in map.iter().enumerate() {
            members[target].push(index);
        }
        if members.len() == orbit.points.len() {
            self.kinds[outer].rows.push(members.iter().map(|only| orbit.points[only[0]]).collect());
        } else {
            let rows = vec![orbit.points.clone()];
            self.kinds.push(Kind { orbit, rows, outer: Some(outer), members });
        }
    }

    fn log_order(&self) -> f64 {
        let sets = self.kinds.iter().flat_map(|kind| &kind.members);
        sets.flat_map(|members| 2..=members.len()).map(|factor| (factor as f64).ln()).sum()
    }

    /// The shape of a component, or with no kind of the whole group. Adds its points to a list.
    fn shape(&self, kind: Option<usize>, component: usize, points: &mut Vec<Point>) -> Shape {
        let rows = kind.map_or(&[][..], |kind| &self.kinds[kind].rows);
        points.extend(rows.iter().map(|row| row[component]));
        let mut inner = Vec::new();
        for (at, inner_kind) in self.kinds.iter().enumerate().filter(|(_, each)| each.outer == kind)
        {
            let members = &inner_kind.members[component];
            let mut shape = Shape::default();
            for &member in members {
                shape = self.shape(Some(at), member, points);
            }
            inner.push(Repeated { count: members.len(), shape });
        }
        Shape { direct_points: rows.len(), inner }
    }
}

/// The shape of a group, and its moved points in that shape's order, if it is one of nested
/// components. `log_order` is the natural logarithm of its order.
pub fn recognise(
    degree: usize,
    generators: &[Perm],
    log_order: f64,
) -> Option<(Shape, Vec<Point>)> {
    let mut indices = vec![0; degree];
    let mut moved = Vec::new();
    for points in orbit_lists(degree, generators).into_iter().filter(|orbit| orbit.len() > 1) {
        rewnet_limits::poll();
        for (index, &point) in points.iter().enumerate() {
            indices[point as usize] = index;
        }
        let moves = |&at: &usize| points.iter().any(|&point| generators[at].of(point) != point);
        let movers = (0..generators.len()).filter(moves).collect();
        moved.push(Orbit { points, movers });
    }
    moved.sort_by_key(|orbit| orbit.points.len());
    let mut recogniser = Recogniser { generators, indices, kinds: Vec::new() };
    for orbit in moved {
        recogniser.add(orbit);
    }
    (recogniser.log_order() < log_order + LOG_ORDER_MARGIN).then(|| {
        let mut points = Vec::new();
        (recogniser.shape(None, 0, &mut points), points)
    })
}
