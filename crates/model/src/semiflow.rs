//! Minimal P- and T-semiflows, by Farkas' elimination in checked integer arithmetic.

use std::collections::BTreeSet;

use crate::ops::gcd;
use crate::{ArcKind, Net, Place, Tran};

/// A sparse vector: `(index, value)`, ascending by index, with no zero value.
pub type Vector = Vec<(usize, i64)>;

/// `a * x + b * y`, or `None` on overflow.
pub fn combine(a: i64, x: &[(usize, i64)], b: i64, y: &[(usize, i64)]) -> Option<Vector> {
    let mut sum = Vec::with_capacity(x.len() + y.len());
    let (mut x, mut y) = (x.iter().peekable(), y.iter().peekable());
    while let Some(index) = x.peek().into_iter().chain(y.peek()).map(|entry| entry.0).min() {
        let from_x = x.next_if(|entry| entry.0 == index).map_or(0, |entry| entry.1);
        let from_y = y.next_if(|entry| entry.0 == index).map_or(0, |entry| entry.1);
        let value = a.checked_mul(from_x)?.checked_add(b.checked_mul(from_y)?)?;
        if value == i64::MIN {
            return None;
        }
        sum.extend((value != 0).then_some((index, value)));
    }
    Some(sum)
}

/// One component of a sparse vector.
pub fn component(vector: &[(usize, i64)], index: usize) -> i64 {
    vector.binary_search_by_key(&index, |entry| entry.0).map_or(0, |at| vector[at].1)
}

/// The greatest common divisor of the components.
pub fn content(vector: &[(usize, i64)]) -> i64 {
    vector.iter().fold(0, |divisor, entry| gcd(divisor, entry.1.unsigned_abs())) as i64
}

/// The columns of a matrix of `width` columns, given its rows.
pub fn transpose(rows: &[Vector], width: usize) -> Vec<Vector> {
    let mut columns = vec![Vec::new(); width];
    for (row, entries) in rows.iter().enumerate() {
        entries.iter().for_each(|&(column, value)| columns[column].push((row, value)));
    }
    columns
}

/// Semiflows, each as the weights of some nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Semiflows<Node> {
    /// Each one is a true semiflow, even if the list is not complete.
    pub flows: Vec<Vec<(Node, i64)>>,
    /// Whether these are exactly the minimal ones. If not, the budget ran out or a weight overflowed.
    pub complete: bool,
}

impl Semiflows<usize> {
    fn named<Node>(self, name: impl Fn(usize) -> Node) -> Semiflows<Node> {
        let rename =
            |flow: Vector| flow.into_iter().map(|(at, weight)| (name(at), weight)).collect();
        Semiflows { flows: self.flows.into_iter().map(rename).collect(), complete: self.complete }
    }
}

/// How much effort the elimination may spend. There can be exponentially many semiflows.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// The most candidates held at once, beyond one for each row.
    pub candidates: usize,
    /// Roughly, the most vector components visited.
    pub work: u64,
}

/// The changes that transitions make to a marking, over the indices of `places`. A reset can
/// take any number of tokens, so it adds a direction of its own after those of the transitions.
pub fn directions(net: &Net, places: &[Place]) -> Vec<Vector> {
    let index = |place| places.binary_search(&place).expect("`places` holds those of the net");
    let effects = (net.entries().iter())
        .map(|(_, arcs)| arcs.effect().into_iter().map(|(p, change)| (index(p), change)).collect());
    let resets = net.entries().iter().flat_map(|(_, arcs)| arcs[ArcKind::Reset].places());
    effects.chain(resets.map(|place| vec![(index(place), -1)])).collect()
}

/// Weightings of places whose total no firing changes.
pub fn p_semiflows(net: &Net, budget: Budget) -> Semiflows<Place> {
    let places = net.places();
    minimal(transpose(&directions(net, &places), places.len()), budget).named(|at| places[at])
}

/// Multisets of transitions whose firings cancel out. A transition with a reset arc is in none.
pub fn t_semiflows(net: &Net, budget: Budget) -> Semiflows<Tran> {
    let steady = |at: &usize| net.entries()[*at].1[ArcKind::Reset].is_empty();
    let members: Vec<_> = (0..net.entries().len()).filter(steady).collect();
    let effects = directions(net, &net.places());
    let rows = members.iter().map(|&at| effects[at].clone()).collect();
    minimal(rows, budget).named(|at| net.entries()[members[at]].0)
}

/// A non-negative combination of rows, and what is left of their sum.
struct Candidate {
    weights: Vector,
    residue: Vector,
    /// The support, folded into one word: a quick way to rule out inclusion.
    signature: u64,
}

impl Candidate {
    fn new(weights: Vector, residue: Vector) -> Self {
        let signature = weights.iter().fold(0, |bits, entry| bits | 1 << (entry.0 % 64));
        Self { weights, residue, signature }
    }

    /// The combination of two candidates that is zero in `column`.
    fn cancel(&self, other: &Self, column: usize) -> Option<Self> {
        let (a, b) =
            (component(&other.residue, column).abs(), component(&self.residue, column).abs());
        let mut weights = combine(a, &self.weights, b, &other.weights)?;
        let mut residue = combine(a, &self.residue, b, &other.residue)?;
        let divisor = content(&weights);
        weights.iter_mut().chain(&mut residue).for_each(|entry| entry.1 /= divisor);
        Some(Self::new(weights, residue))
    }

    fn is_inside(&self, other: &Self) -> bool {
        self.signature & !other.signature == 0
            && self.weights.len() <= other.weights.len()
            && self.weights.iter().all(|entry| component(&other.weights, entry.0) != 0)
    }
}

/// The column whose elimination adds the fewest candidates.
fn cheapest_column(candidates: &[Candidate], signs: &mut [[i64; 2]]) -> Option<usize> {
    signs.fill([0, 0]);
    for &(column, value) in candidates.iter().flat_map(|candidate| &candidate.residue) {
        signs[column][usize::from(value < 0)] += 1;
    }
    let live = signs.iter().enumerate().filter(|(_, signs)| **signs != [0, 0]);
    live.min_by_key(|(_, [up, down])| up * down - up - down).map(|(column, _)| column)
}

/// The non-negative combinations of `rows` that sum to zero and have minimal support.
pub fn minimal(rows: Vec<Vector>, budget: Budget) -> Semiflows<usize> {
    let most = rows.len().saturating_add(budget.candidates);
    let width = rows.iter().flatten().map(|entry| entry.0 + 1).max().unwrap_or(0);
    let mut signs = vec![[0, 0]; width];
    let mut candidates: Vec<_> =
        rows.into_iter().enumerate().map(|(at, row)| Candidate::new(vec![(at, 1)], row)).collect();
    let (mut work, mut complete) = (0, true);
    while let Some(column) = cheapest_column(&candidates, &mut signs) {
        let [up, down] = signs[column].map(|count| count as u64);
        let size: usize = candidates.iter().map(|c| c.residue.len()).sum();
        work += (width + size) as u64 + up * down * (candidates.len() as u64 + 64);
        if work > budget.work {
            complete = false;
            break;
        }
        let sign = |candidate: &Candidate| component(&candidate.residue, column).signum();
        let (kept, used): (Vec<_>, Vec<_>) = candidates.into_iter().partition(|c| sign(c) == 0);
        let (ups, downs): (Vec<_>, Vec<_>) = used.iter().partition(|c| sign(c) > 0);
        let mut fresh = Vec::new();
        for (up, down) in ups.iter().flat_map(|up| downs.iter().map(move |down| (up, down))) {
            match up.cancel(down, column) {
                Some(candidate) => fresh.push(candidate),
                None => complete = false,
            }
        }
        // Smallest first, so that a candidate meets every one that could lie inside it.
        fresh.sort_by_key(|candidate| candidate.weights.len());
        candidates = kept;
        for candidate in fresh {
            if !candidates.iter().any(|other| other.is_inside(&candidate)) {
                complete &= candidates.len() < most;
                candidates.extend((candidates.len() < most).then_some(candidate));
            }
        }
    }
    let finished = candidates.into_iter().filter(|candidate| candidate.residue.is_empty());
    let flows: BTreeSet<_> = finished.map(|candidate| candidate.weights).collect();
    Semiflows { flows: flows.into_iter().collect(), complete }
}

#[cfg(test)]
mod tests {
    use super::*;

    const AMPLE: Budget = Budget { candidates: 1 << 20, work: u64::MAX };

    /// A ring of `stages` forks and joins, each with two places side by side.
    fn forks(stages: usize) -> Vec<Vector> {
        let row = |stage: usize| {
            let mut row = vec![(stage, 1), ((stage + 1) % stages, -1)];
            row.sort();
            row
        };
        (0..2 * stages).map(|place| row(place / 2)).collect()
    }

    #[test]
    fn a_ring_of_forks_has_a_semiflow_for_each_choice_of_sides() {
        let found = minimal(forks(6), AMPLE);
        assert!(found.complete);
        assert_eq!(found.flows.len(), 64);
        assert!(found.flows.iter().all(|flow| flow.len() == 6));
    }

    #[test]
    fn weights_are_in_lowest_terms() {
        let found = minimal(vec![vec![(0, -4)], vec![(0, 6)], vec![]], AMPLE);
        assert_eq!(found.flows, [vec![(0, 3), (1, 2)], vec![(2, 1)]]);
    }

    #[test]
    fn a_small_budget_gives_true_semiflows_and_says_that_some_are_missing() {
        let rows = forks(30);
        let found = minimal(rows.clone(), Budget { candidates: 40, work: u64::MAX });
        assert!(!found.complete && !found.flows.is_empty());
        for flow in found.flows {
            let add =
                |sum: Vector, &(row, weight): &(usize, i64)| combine(1, &sum, weight, &rows[row]);
            assert_eq!(flow.iter().try_fold(Vec::new(), add), Some(Vec::new()));
        }
    }
}
