//! A group as a chain of stabilisers (Sims, 1970), built by the random Schreier-Sims method. The
//! order is known beforehand, so the result is certain.

use std::collections::BTreeMap;

use super::perm::Classes;
use super::{Natural, Perm, Point};

/// The most points, over all permutations, that a chain may hold, and that building it may touch.
const MOST_POINTS: usize = 1 << 24;
const MOST_WORK: usize = 1 << 32;
const SPARE_ROUNDS: usize = 32;
/// An orbit that lacks a point changes the logarithm of the order by far more than this.
const TOLERANCE: f64 = 1e-8;

/// By each point of an orbit, a permutation that takes it to the orbit's base.
type Transversal = BTreeMap<Point, Perm>;

/// The permutations that fix every point below a *base*, which is the least point of its orbit.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    /// Ascending.
    pub orbit: Vec<Point>,
    /// For each of those, a permutation that takes it to the base, and moves little else.
    pub to_base: Vec<Perm>,
    /// For each point, the least of its orbit under the later levels.
    pub classes: Vec<Point>,
}

/// The natural logarithm of an order.
pub fn logarithm(order: &Natural) -> f64 {
    let dropped = (8 * order.to_le_bytes().len()).saturating_sub(64);
    (order >> dropped).to_f64().value().ln() + dropped as f64 * std::f64::consts::LN_2
}

/// A permutation group.
#[derive(Clone, Debug, Default)]
pub struct Chain {
    pub(crate) degree: usize,
    pub(crate) levels: Vec<Level>,
}

struct Builder {
    degree: usize,
    /// Each with the least point that it moves, and its inverse.
    strong: Vec<(Point, Perm, Perm)>,
    levels: BTreeMap<Point, Transversal>,
    /// What is left of the limits.
    points: usize,
    work: usize,
}

impl Builder {
    fn log_order(&self) -> f64 {
        self.levels.values().map(|level| (level.len() as f64).ln()).sum()
    }

    /// Adds what the chain lacks of a permutation. `None` if that is too much.
    fn include(&mut self, mut perm: Perm) -> Option<()> {
        let base = loop {
            rewnet_limits::poll();
            self.work = self.work.checked_sub(self.degree)?;
            let Some(base) = perm.support().next() else { return Some(()) };
            match self.levels.get(&base).and_then(|level| level.get(&perm.of(base))) {
                Some(back) => perm = perm.then(back),
                None => break base,
            }
        };
        self.levels.entry(base).or_insert_with(|| [(base, Perm::identity(self.degree))].into());
        self.strong.push((base, perm.clone(), perm.inverse()));
        for (&own, level) in self.levels.range_mut(..=base) {
            let newest = self.strong.len() - 1;
            let mut open: Vec<_> = level.keys().map(|&point| (point, newest)).collect();
            while let Some((point, first)) = open.pop() {
                rewnet_limits::poll();
                for (_, perm, inverse) in
                    self.strong[first..].iter().filter(|strong| strong.0 >= own)
                {
                    if !level.contains_key(&perm.of(point)) {
                        level.insert(perm.of(point), inverse.then(&level[&point]));
                        open.push((perm.of(point), 0));
                        self.points = self.points.checked_sub(self.degree)?;
                    }
                }
            }
        }
        Some(())
    }
}

impl Chain {
    /// The group of these generators, given the natural logarithm of its order. `None` if it is too
    /// large to hold.
    pub fn new(degree: usize, generators: &[Perm], log_order: f64) -> Option<Self> {
        Self::build(degree, generators, (MOST_POINTS, MOST_WORK), |builder| {
            builder.log_order() > log_order - TOLERANCE
        })
    }

    /// A subgroup of a group that could be held, given its order.
    pub fn of_order(degree: usize, generators: &[Perm], order: &Natural) -> Self {
        let is_whole = |builder: &Builder| {
            builder.levels.values().map(|level| Natural::from(level.len())).product::<Natural>()
                == *order
        };
        Self::build(degree, generators, (usize::MAX, usize::MAX), is_whole)
            .expect("there is no limit")
    }

    fn build(
        degree: usize,
        generators: &[Perm],
        (points, work): (usize, usize),
        is_whole: impl Fn(&Builder) -> bool,
    ) -> Option<Self> {
        let (strong, levels) = Default::default();
        let mut builder = Builder { degree, strong, levels, points, work };
        generators.iter().try_for_each(|perm| builder.include(perm.clone()))?;
        let (mut random, mut walker) = (fastrand::Rng::with_seed(0), Perm::identity(degree));
        // A few more rounds show a wrong order, which a damaged checkpoint may give.
        let mut spare = (0..SPARE_ROUNDS).take_while(|_| points < usize::MAX);
        while !is_whole(&builder) || spare.next().is_some() {
            for (_, perm, _) in builder.strong.iter().filter(|_| random.bool()) {
                walker = walker.then(perm);
            }
            builder.work = builder.work.checked_sub(degree * builder.strong.len() + (1 << 12))?;
            builder.include(walker.clone())?;
        }
        Some(Self::of_transversals(degree, builder.levels.into_values().collect()))
    }

    /// Trims each permutation by the later levels. Where the group is a product of groups on
    /// separate points, each is then within one of them; and two components are simply swapped.
    fn of_transversals(degree: usize, transversals: Vec<Transversal>) -> Self {
        let (mut later, mut classes) = (Vec::<Level>::new(), Classes::new(degree));
        for transversal in transversals.into_iter().rev() {
            let orbit: Vec<_> = transversal.keys().copied().collect();
            let trim = |perm: Perm| {
                rewnet_limits::poll();
                later.iter().rev().fold(perm, |perm, level| {
                    let find = |point| level.orbit.binary_search(&perm.of(point)).ok();
                    match find(level.orbit[0]).or_else(|| find(orbit[0])) {
                        None | Some(0) => perm,
                        Some(at) => perm.then(&level.to_base[at]),
                    }
                })
            };
            let to_base: Vec<_> = transversal.into_values().map(trim).collect();
            let own = (0..degree as Point).map(|point| classes.least(point)).collect();
            to_base.iter().for_each(|perm| classes.join_images(perm));
            later.push(Level { orbit, to_base, classes: own });
        }
        later.reverse();
        Self { degree, levels: later }
    }

    /// The number of its permutations.
    pub fn order(&self) -> Natural {
        self.levels.iter().map(|level| Natural::from(level.orbit.len())).product()
    }

    /// Its action on the first points, which it must keep among themselves.
    #[must_use]
    pub fn truncated(&self, degree: usize) -> Self {
        let level = |level: &Level| Level {
            orbit: level.orbit.clone(),
            to_base: level.to_base.iter().map(|perm| perm.truncated(degree)).collect(),
            classes: level.classes[..degree].into(),
        };
        let levels = self.levels.iter().filter(|level| (level.orbit[0] as usize) < degree);
        Self { degree, levels: levels.map(level).collect() }
    }

    /// Groups on separate points whose product it is, each with those points.
    pub(crate) fn factors(self) -> Vec<(Vec<Point>, Self)> {
        let (degree, mut classes) = (self.degree, Classes::new(self.degree));
        for level in &self.levels {
            rewnet_limits::poll();
            let moved = level.to_base.iter().flat_map(Perm::support);
            moved.for_each(|point| classes.join(level.orbit[0], point));
        }
        let mut factors = BTreeMap::<_, (Vec<Point>, Self)>::new();
        for level in self.levels {
            let empty = || (Vec::new(), Self { degree, levels: Vec::new() });
            factors.entry(classes.least(level.orbit[0])).or_insert_with(empty).1.levels.push(level);
        }
        for point in 0..degree as Point {
            factors.entry(classes.least(point)).and_modify(|factor| factor.0.push(point));
        }
        factors.into_values().collect()
    }
}
