//! One vector of counts for each orbit. Interchangeable components are sorted; whatever else the
//! group does is left to a search.

use super::chain::DirectFactor;
use super::{Chain, Fact, Natural, Point};

/// Components that may be put in any order. Each is a *column* of points, and the points that
/// correspond to each other form a *row*.
type Columns = Vec<Box<[Point]>>;

/// A direct factor of the group.
enum Factor {
    Columns(Columns),
    /// Any other group.
    Other {
        points: Vec<Point>,
        chain: Chain,
        order: Natural,
    },
}

/// A group that acts on vectors with a count for each point.
#[derive(Default)]
pub struct Sorter(Vec<Factor>);

/// The columns of a group that permutes them in every way, and does nothing else.
fn columns(points: &[Point], chain: &Chain) -> Option<Columns> {
    let swaps = &chain.levels[0].to_base;
    let sizes = chain.levels.iter().map(|level| level.orbit.len());
    // Each swap exchanges the first column with another, so they all move the first.
    let is_first = |&point: &Point| match swaps.get(2) {
        Some(other) => other.of(point) != point,
        None => point < swaps[1].of(point),
    };
    let first: Vec<_> = swaps[1].support().filter(is_first).collect();
    let columns: Columns =
        swaps.iter().map(|swap| first.iter().map(|&point| swap.of(point)).collect()).collect();
    let mut all = columns.concat();
    all.sort_unstable();
    let is_swap = |swap: &super::Perm| {
        swap.support().count() == 2 * first.len()
            && first.iter().all(|&point| swap.of(swap.of(point)) == point)
    };
    (sizes.eq((2..=swaps.len()).rev()) && all == points && swaps[1..].iter().all(is_swap))
        .then_some(columns)
}

fn column<'a>(points: &'a [Point], counts: &'a [u32]) -> impl Iterator<Item = u32> + 'a {
    points.iter().map(|&point| counts[point as usize])
}

fn facts(points: &[Point], counts: &[u32]) -> Vec<Fact<1>> {
    let fact = |(&point, count): (&Point, u32)| Fact { points: [point], value: count.into() };
    points.iter().zip(column(points, counts)).filter(|&(_, count)| count > 0).map(fact).collect()
}

impl Sorter {
    /// The sorter of a group.
    pub fn new(chain: Chain) -> Self {
        let factor = |DirectFactor { points, chain }| match columns(&points, &chain) {
            Some(columns) => Factor::Columns(columns),
            None => {
                let order = chain.order();
                Factor::Other { points, chain, order }
            }
        };
        Self(chain.factors().into_iter().map(factor).collect())
    }

    /// For each part of the group that orders interchangeable components, their points; `None` if
    /// it has another part. Sorted columns descend, row by row.
    pub fn columns(&self) -> Option<Vec<&[Box<[Point]>]>> {
        let columns = self.0.iter().map(|factor| match factor {
            Factor::Columns(columns) => Some(&columns[..]),
            Factor::Other { .. } => None,
        });
        columns.collect()
    }

    /// Makes the counts those that stand for their orbit.
    pub fn sort(&self, counts: &mut [u32]) {
        for factor in &self.0 {
            match factor {
                // By insertion, since a step seldom leaves more than one column out of place.
                Factor::Columns(columns) => {
                    for end in 2..=columns.len() {
                        for pair in columns[..end].windows(2).rev() {
                            if column(&pair[0], counts).ge(column(&pair[1], counts)) {
                                break;
                            }
                            let rows = pair[0].iter().zip(&pair[1]);
                            for (&a, &b) in rows {
                                counts.swap(a as usize, b as usize);
                            }
                        }
                    }
                }
                Factor::Other { points, chain, .. } => {
                    let facts = facts(points, counts);
                    for &Fact { points: [point], .. } in &facts {
                        counts[point as usize] = 0;
                    }
                    for Fact { points: [point], value } in chain.image_without_perms(facts).facts {
                        counts[point as usize] = value as u32;
                    }
                }
            }
        }
    }

    /// How many vectors the orbit of these counts has. The counts must be sorted.
    pub fn orbit_size(&self, counts: &[u32]) -> Natural {
        let mut size = Natural::ONE;
        for factor in &self.0 {
            match factor {
                Factor::Columns(columns) => {
                    // A multinomial coefficient: n! over the factorial of each run of equal columns.
                    let mut run_length = 1usize;
                    for (columns_seen, pair) in (2usize..).zip(columns.windows(2)) {
                        let is_equal = column(&pair[0], counts).eq(column(&pair[1], counts));
                        run_length = if is_equal { run_length + 1 } else { 1 };
                        size = size * columns_seen / run_length;
                    }
                }
                Factor::Other { points, chain, order } => {
                    size *=
                        order / chain.image_without_perms(facts(points, counts)).stabiliser_order;
                }
            }
        }
        size
    }
}
