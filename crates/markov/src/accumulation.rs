//! The last resort for linear equations: the states of a set are eliminated as if they were
//! vanishing. Nothing is subtracted, so times of 10^100 and probabilities of 10^-100 keep their
//! digits, where no residual could be small enough to prove them. The error is an estimate.

use crate::linear::Cost;
use crate::vectors::tabulate;
use crate::{Chain, Distribution, Estimate, Rows, StateId, Unsolved, eliminate_vanishing};

/// Each rounding is like a tiny change of one state's rates, which changes a result by at most twice
/// as much. This is that, for the few roundings of each operation.
const ERROR_OF_AN_OPERATION: f64 = 16.0 * f64::EPSILON;
/// A result below this may owe its digits to numbers that were too small to hold.
const LEAST_VALUE: f64 = 1e-280;

/// The mean of a reward's integral until the chain leaves a set, which it does for certain. The
/// weights of `start` need not add up to 1.
pub fn accumulated(
    chain: &Chain,
    start: &Distribution,
    is_inside: impl Fn(usize) -> bool,
    reward: impl Fn(usize) -> f64 + Sync,
    tolerance: f64,
) -> Result<Estimate, Unsolved> {
    // One more state, the last, leads to the start and stands for all that are outside.
    let outside = chain.states();
    let renamed = |state: usize| if is_inside(state) { state } else { outside } as StateId;
    let (mut rows, mut steps) = (Rows::with_capacity(outside + 1, chain.edges()), Vec::new());
    for state in 0..outside {
        steps.clear();
        if is_inside(state) {
            chain.for_each_edge(state, |target, rate| steps.push((renamed(target), rate)));
        }
        rows.push(&mut steps);
    }
    rows.push(&mut Vec::from_iter(start.iter().map(|&(state, p)| (renamed(state as usize), p))));
    let closed = rows.finish();
    let relative = ERROR_OF_AN_OPERATION * Cost::of(&closed).operations;
    if relative >= tolerance.min(1e-6) {
        return Err(Unsolved);
    }

    let is_vanishing: Vec<_> =
        (0..=outside).map(|state| state < outside && is_inside(state)).collect();
    let signed =
        tabulate(outside + 1, |state| if is_vanishing[state] { reward(state) } else { 0.0 });
    let sizes = tabulate(outside + 1, |state| signed[state].abs());
    let tangible = eliminate_vanishing(closed, &is_vanishing, vec![signed, sizes]);
    let flows = tangible.map_err(|_| Unsolved)?.flows;
    let [value, size] = [0, 1].map(|flow| flows[flow][flows[flow].len() - 1]);
    Ok(Estimate { value, error: relative * size + LEAST_VALUE, is_bound: false })
}
