//! Minimal P- and T-semiflows, by Farkas' elimination in checked integer arithmetic.

use std::collections::BTreeSet;

use crate::{ArcKind, Net, Place, Tran, gcd};

/// A sparse vector: `(index, value)`, ascending by index, with no zero value.
pub type Vector = Vec<(usize, i64)>;

/// `a * x + b * y`, or `None` on overflow.
pub fn combine(a: i64, x: &[(usize, i64)], b: i64, y: &[(usize, i64)]) -> Option<Vector> {
    let mut sum = Vec::with_capacity(x.len() + y.len());
    let mut x = x.iter().peekable();
    let mut y = y.iter().peekable();
    while let Some(index) = x.peek().into_iter().chain(y.peek()).map(|&&(index, _)| index).min() {
        let from_x = x.next_if(|&&(at, _)| at == index).map_or(0, |&(_, value)| value);
        let from_y = y.next_if(|&&(at, _)| at == index).map_or(0, |&(_, value)| value);
        let value = a.checked_mul(from_x)?.checked_add(b.checked_mul(from_y)?)?;
        if value == i64::MIN {
            return None;
        }
        if value != 0 {
            sum.push((index, value));
        }
    }
    Some(sum)
}

/// One component of a sparse vector.
pub fn component(vector: &[(usize, i64)], index: usize) -> i64 {
    let Ok(found) = vector.binary_search_by_key(&index, |&(index, _)| index) else { return 0 };
    let (_, value) = vector[found];
    value
}

/// The greatest common divisor of the components.
pub fn content(vector: &[(usize, i64)]) -> i64 {
    vector.iter().fold(0, |divisor, (_, value)| gcd(divisor, value.unsigned_abs())) as i64
}

/// The columns of a matrix of `width` columns, given its rows.
pub fn transpose(rows: &[Vector], width: usize) -> Vec<Vector> {
    let mut columns = vec![Vec::new(); width];
    for (row, entries) in rows.iter().enumerate() {
        for &(column, value) in entries {
            columns[column].push((row, value));
        }
    }
    columns
}

/// Semiflows, each as the weights of some places or transitions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Semiflows<Member> {
    /// Each one is a true semiflow, even if the list is not complete.
    pub flows: Vec<Vec<(Member, i64)>>,
    /// Whether these are exactly the minimal ones. If not, the budget ran out or a weight
    /// overflowed.
    pub complete: bool,
    /// Whether a weight overflowed.
    pub overflowed: bool,
}

impl Semiflows<usize> {
    fn named<Member>(self, name: impl Fn(usize) -> Member) -> Semiflows<Member> {
        let rename =
            |flow: Vector| flow.into_iter().map(|(at, weight)| (name(at), weight)).collect();
        let Self { flows, complete, overflowed } = self;
        Semiflows { flows: flows.into_iter().map(rename).collect(), complete, overflowed }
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
/// take any number of tokens, so it adds one more direction, after those of the transitions.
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
    let effects = net.entries().iter().zip(directions(net, &net.places()));
    let (members, rows): (Vec<_>, Vec<_>) = effects
        .filter(|((_, arcs), _)| arcs[ArcKind::Reset].is_empty())
        .map(|((tran, _), effect)| (*tran, effect))
        .unzip();
    minimal(rows, budget).named(|at| members[at])
}

/// A non-negative combination of rows, and what is left of their sum.
struct Candidate {
    weights: Vector,
    residue: Vector,
}

impl Candidate {
    /// The combination of two candidates that is zero in `column`.
    fn cancel(&self, other: &Self, column: usize) -> Option<Self> {
        let [a, b] =
            [other, self].map(|candidate| component(&candidate.residue, column).unsigned_abs());
        let [a, b] = [a, b].map(|factor| (factor / gcd(a, b)) as i64);
        let mut weights = combine(a, &self.weights, b, &other.weights)?;
        let mut residue = combine(a, &self.residue, b, &other.residue)?;
        let divisor = content(&weights);
        weights.iter_mut().chain(&mut residue).for_each(|(_, value)| *value /= divisor);
        Some(Self { weights, residue })
    }

    fn support(&self) -> impl Iterator<Item = usize> {
        self.weights.iter().map(|&(row, _)| row)
    }

    fn mark(&self, marks: &mut [bool], value: bool) {
        self.support().for_each(|row| marks[row] = value);
    }
}

/// Supports as paths of a trie, of which none is the start of another.
struct Supports {
    /// By node of the trie. The root comes first.
    children: Vec<Vec<Child>>,
    stack: Vec<u32>,
}

/// An edge of the trie.
struct Child {
    row: u32,
    node: u32,
}

impl Supports {
    fn new() -> Self {
        Self { children: vec![Vec::new()], stack: Vec::new() }
    }

    fn insert(&mut self, candidate: &Candidate, work: &mut u64) {
        let mut node = 0;
        for row in candidate.support().map(|row| row as u32) {
            let next = self.children.len();
            let children = &mut self.children[node];
            *work += 16 + children.len() as u64;
            node = children
                .iter()
                .find(|child| child.row == row)
                .map_or(next, |child| child.node as usize);
            if node == next {
                children.push(Child { row, node: next as u32 });
                self.children.push(Vec::new());
            }
        }
    }

    /// Whether some support has marked rows only.
    fn any_inside(&mut self, marks: &[bool], work: &mut u64) -> bool {
        self.stack.clear();
        self.stack.push(0);
        while let Some(node) = self.stack.pop() {
            let children = &self.children[node as usize];
            if children.is_empty() && node != 0 {
                return true;
            }
            *work += 4 + children.len() as u64;
            let marked = children.iter().filter(|child| marks[child.row as usize]);
            self.stack.extend(marked.map(|child| child.node));
        }
        false
    }
}

/// What a pair of candidates costs at least. It bounds the memory for the pairs of one column.
const PAIR_WORK: u64 = 64;

/// Two candidates with opposite signs in a column, by their indices. Pairs sort by `support` first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    /// The rows in their joint support.
    support: u32,
    up: u32,
    down: u32,
}

struct Elimination {
    candidates: Vec<Candidate>,
    /// A flag for each row, which is clear between uses.
    marks: Vec<bool>,
    /// The most rows in a minimal support: one more than the columns eliminated.
    widest: usize,
    budget: Budget,
    work: u64,
    complete: bool,
    overflowed: bool,
}

impl Elimination {
    /// The column whose elimination adds the fewest candidates. `signs` is room to count the
    /// positive and the negative entries of each column.
    fn cheapest_column(&mut self, signs: &mut [[i64; 2]]) -> Option<usize> {
        signs.fill([0, 0]);
        self.work += (signs.len() + self.candidates.len()) as u64;
        for &(column, value) in self.candidates.iter().flat_map(|candidate| &candidate.residue) {
            signs[column][usize::from(value < 0)] += 1;
            self.work += 1;
        }
        let live = signs.iter().enumerate().filter(|(_, signs)| **signs != [0, 0]);
        live.min_by_key(|(_, [up, down])| up * down - up - down).map(|(column, _)| column)
    }

    /// `None` once the budget is spent.
    fn spend(&mut self, work: u64) -> Option<()> {
        rewnet_limits::poll();
        self.work = self.work.saturating_add(work);
        (self.work <= self.budget.work).then_some(())
    }

    /// The pairs whose combination may be minimal. The smallest supports come first, so that every
    /// candidate that could lie inside a pair exists by the time that the pair is tried.
    fn pairs(&mut self, ups: &[Candidate], downs: &[Candidate]) -> Option<Vec<Pair>> {
        let each = downs.iter().map(|down| PAIR_WORK + down.weights.len() as u64).sum::<u64>();
        self.spend(each.saturating_mul(ups.len() as u64))?;
        let mut pairs = Vec::new();
        for (i, up) in (0..).zip(ups) {
            up.mark(&mut self.marks, true);
            for (j, down) in (0..).zip(downs) {
                let size =
                    up.weights.len() + down.support().filter(|&row| !self.marks[row]).count();
                if size <= self.widest {
                    pairs.push(Pair { support: size as u32, up: i, down: j });
                }
            }
            up.mark(&mut self.marks, false);
        }
        pairs.sort_unstable();
        Some(pairs)
    }

    /// The supports of the candidates that could lie inside a combination of `used` ones.
    fn possible_subsets(&mut self, used: [&[Candidate]; 2]) -> Supports {
        let mut supports = Supports::new();
        used.into_iter().flatten().for_each(|candidate| candidate.mark(&mut self.marks, true));
        for candidate in &self.candidates {
            if candidate.support().all(|row| self.marks[row]) {
                supports.insert(candidate, &mut self.work);
            }
        }
        self.marks.fill(false);
        supports
    }

    /// Leaves the minimal combinations that are zero in `column`; `None` once the budget is spent.
    fn eliminate(&mut self, column: usize) -> Option<()> {
        let value = |candidate: &Candidate| component(&candidate.residue, column);
        let (ups, downs): (Vec<_>, Vec<_>) = self
            .candidates
            .extract_if(.., |candidate| value(candidate) != 0)
            .partition(|candidate| value(candidate) > 0);
        self.widest += 1;
        let pairs = self.pairs(&ups, &downs)?;
        let mut supports = self.possible_subsets([&ups, &downs]);
        for pair in pairs {
            let up = &ups[pair.up as usize];
            let down = &downs[pair.down as usize];
            self.spend(2 * u64::from(pair.support))?;
            [up, down].iter().for_each(|candidate| candidate.mark(&mut self.marks, true));
            let is_minimal = !supports.any_inside(&self.marks, &mut self.work);
            [up, down].iter().for_each(|candidate| candidate.mark(&mut self.marks, false));
            if !is_minimal {
                continue;
            }
            if self.candidates.len() >= self.marks.len().saturating_add(self.budget.candidates) {
                self.complete = false;
                break;
            }
            let Some(candidate) = up.cancel(down, column) else {
                self.complete = false;
                self.overflowed = true;
                continue;
            };
            self.work += 16 * candidate.residue.len() as u64;
            supports.insert(&candidate, &mut self.work);
            self.candidates.push(candidate);
        }
        Some(())
    }
}

/// The non-negative combinations of `rows` that sum to zero and have minimal support.
pub fn minimal(rows: Vec<Vector>, budget: Budget) -> Semiflows<usize> {
    let width = rows.iter().flatten().map(|&(column, _)| column + 1).max().unwrap_or(0);
    let mut signs = vec![[0, 0]; width];
    let marks = vec![false; rows.len()];
    let alone = |(at, residue)| Candidate { weights: vec![(at, 1)], residue };
    let candidates = rows.into_iter().enumerate().map(alone).collect();
    let mut run = Elimination {
        candidates,
        marks,
        widest: 1,
        budget,
        work: 0,
        complete: true,
        overflowed: false,
    };
    while let Some(column) = run.cheapest_column(&mut signs) {
        if run.eliminate(column).is_none() {
            run.complete = false;
            break;
        }
    }
    let Elimination { candidates, complete, overflowed, .. } = run;
    let finished = candidates.into_iter().filter(|candidate| candidate.residue.is_empty());
    let flows: BTreeSet<_> = finished.map(|candidate| candidate.weights).collect();
    Semiflows { flows: flows.into_iter().collect(), complete, overflowed }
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

    /// The solution on exactly these rows, if it is positive and unique up to scale. It is found by
    /// Gauss' elimination, which knows nothing of signs.
    fn only_flow_on(rows: &[Vector], subset: u32, width: usize) -> Option<Vector> {
        let chosen = (0..rows.len()).filter(|row| subset >> row & 1 == 1);
        let mut open: Vec<_> = chosen.map(|row| (vec![(row, 1)], rows[row].clone())).collect();
        for column in 0..width {
            let Some(at) = open.iter().position(|(_, residue)| component(residue, column) != 0)
            else {
                continue;
            };
            let (pivot_weights, pivot_residue) = open.remove(at);
            for (weights, residue) in &mut open {
                let a = component(&pivot_residue, column);
                let b = -component(residue, column);
                *weights = combine(a, weights, b, &pivot_weights).unwrap();
                *residue = combine(a, residue, b, &pivot_residue).unwrap();
            }
        }
        let [(flow, _)] = &open[..] else { return None };
        let (_, first_weight) = flow[0];
        let divisor = content(flow) * first_weight.signum();
        let flow: Vector = flow.iter().map(|&(row, weight)| (row, weight / divisor)).collect();
        let is_positive =
            flow.iter().filter(|&&(_, weight)| weight > 0).count() == subset.count_ones() as usize;
        is_positive.then_some(flow)
    }

    #[test]
    fn seeded_matrices_agree_with_a_trial_of_every_support() {
        let mut seed = 1_u64;
        let mut flows = 0;
        let mut below = |bound: usize| {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (seed >> 33) as usize % bound
        };
        for _ in 0..1000 {
            let (height, width) = (1 + below(9), 1 + below(4));
            let mut row = |_| {
                let entry = |column| (column, [0, 0, 0, 1, -1, 1, -1, 2, -3][below(9)]);
                (0..width).map(entry).filter(|&(_, value)| value != 0).collect()
            };
            let rows: Vec<Vector> = (0..height).map(&mut row).collect();
            let mut expected: Vec<_> =
                (1..1 << height).filter_map(|subset| only_flow_on(&rows, subset, width)).collect();
            expected.sort();
            let found = minimal(rows.clone(), AMPLE);
            assert_eq!((found.complete, &found.flows), (true, &expected), "{rows:?}");
            flows += expected.len();
        }
        assert!(flows > 2000, "{flows}");
    }

    #[test]
    fn an_overflow_is_told_apart_from_a_small_budget() {
        let rows = vec![vec![(0, -1)], vec![(0, 1 << 40), (1, -1)], vec![(1, 1 << 40)]];
        let found = minimal(rows, AMPLE);
        assert!(found.overflowed && !found.complete && found.flows.is_empty());
        assert!(!minimal(forks(6), Budget { candidates: 0, work: 10 }).overflowed);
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
