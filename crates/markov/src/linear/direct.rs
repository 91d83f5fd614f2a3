//! Sparse elimination, in the order of the states. States that are numbered by distance keep the
//! factors in a narrow band, and what that will cost is known beforehand.

use rsparse::data::{Nmrc, Sprs};

use super::block::Block;
use crate::Chain;
use crate::vectors::{dot, update};

/// In the order of the states, a pivot on the diagonal is always good enough.
const PIVOT_TOLERANCE: f64 = 0.0;
/// The bytes for an entry of the factors, with the room that they take while they grow.
const ENTRY_BYTES: f64 = 48.0;

/// The diagonal grows by this share, so that rounding cannot make a pivot zero or negative.
const MARGIN: f64 = 1e-14;
/// In a block that is left after more steps than this, the margin would hide the way out.
const MOST_STEPS: f64 = 1e9;

/// Bounds on what an elimination takes.
#[derive(Clone, Copy)]
pub struct Cost {
    pub operations: f64,
    entries: f64,
}

impl Cost {
    pub fn of(chain: &Chain) -> Self {
        // A row fills in from its first entry to the diagonal, and so does a column.
        let states = chain.states();
        let mut first_in_column: Vec<_> = (0..states as u32).collect();
        // By pivot: how many more rows and columns it touches than the one before.
        let (mut more_rows, mut more_columns) = (vec![0i32; states], vec![0i32; states]);
        for state in 0..states {
            let targets = chain.targets(state);
            more_rows[targets.first().map_or(state, |&first| state.min(first as usize))] += 1;
            more_rows[state] -= 1;
            for &target in targets {
                let first = &mut first_in_column[target as usize];
                *first = (*first).min(state as u32);
            }
            more_columns[first_in_column[state] as usize] += 1;
            more_columns[state] -= 1;
        }
        let mut cost = Self { operations: 0.0, entries: 0.0 };
        let (mut rows, mut columns) = (1.0, 1.0);
        for (more_rows, more_columns) in more_rows.into_iter().zip(more_columns) {
            rows += f64::from(more_rows);
            columns += f64::from(more_columns);
            cost.operations += rows * columns;
            cost.entries += rows + columns;
        }
        cost
    }
}

/// The factors of a block's matrix, transposed: its rows are stored as the crate's columns.
pub struct Factors {
    factors: Nmrc<f64>,
    hub: Option<Hub>,
}

/// The busiest state of a block that is seldom or never left. The factors then tell only what
/// happens until the chain comes there. That is soon, so their matrix is far from singular.
struct Hub {
    state: usize,
    /// By state: in a closed block the mean time to the hub, and otherwise the probability of
    /// leaving the block first.
    until: Vec<f64>,
    /// What that comes to in the hub's own equation.
    of_return: f64,
}

impl Factors {
    /// `None` if there is no memory for them, or rounding has made the matrix singular.
    pub fn new(block: &Block, cost: Cost) -> Option<Self> {
        if !rewnet_limits::has_room_for((cost.entries * ENTRY_BYTES) as usize) {
            return None;
        }
        let factors = factorise(block, None)?;
        // The time that is spent in each state, if the chain starts once in each.
        let mut times = vec![1.0; block.states()];
        rsparse::lsolve(&factors.l, &mut times);
        rsparse::usolve(&factors.u, &mut times);
        if dot(&times, &block.diagonal) <= MOST_STEPS * block.states() as f64 {
            return Some(Self { factors, hub: None });
        }
        drop(factors);
        let state = block.busiest(&times);
        let factors = factorise(block, Some(state))?;
        let constants = block.leaks.clone().unwrap_or_else(|| vec![1.0; block.states()]);
        let (until, of_return) = until_hub(block, &factors, state, constants);
        Some(Self { factors, hub: Some(Hub { state, until, of_return }) })
    }

    pub fn solve(&self, block: &Block, constants: &[f64]) -> Vec<f64> {
        let Some(hub) = &self.hub else { return substitute(&self.factors, constants.to_vec()) };
        let (mut solution, of_return) =
            until_hub(block, &self.factors, hub.state, constants.to_vec());
        // The long-run mean in a closed block, and otherwise the value of the hub.
        let ratio = of_return / hub.of_return;
        let at_hub = if block.leaks.is_some() { ratio } else { 0.0 };
        update(&mut solution, |state, value| *value = at_hub + (*value - ratio * hub.until[state]));
        solution
    }
}

/// The solution that is zero in the hub, and the constant that this leaves in the hub's equation.
fn until_hub(
    block: &Block,
    factors: &Nmrc<f64>,
    hub: usize,
    mut constants: Vec<f64>,
) -> (Vec<f64>, f64) {
    let own = std::mem::take(&mut constants[hub]);
    let solution = substitute(factors, constants);
    let of_return = own + block.chain.weighted_sum(hub, |target| solution[target]);
    (solution, of_return)
}

fn substitute(factors: &Nmrc<f64>, mut constants: Vec<f64>) -> Vec<f64> {
    rsparse::utsolve(&factors.u, &mut constants);
    rsparse::ltsolve(&factors.l, &mut constants);
    constants
}

/// The edges of the hub are left out.
fn factorise(block: &Block, hub: Option<usize>) -> Option<Nmrc<f64>> {
    rewnet_limits::poll();
    let states = block.states();
    let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
    for (state, &diagonal) in block.diagonal.iter().enumerate() {
        indices.push(state);
        values.push(diagonal * (1.0 + MARGIN));
        if hub != Some(state) {
            block.chain.for_each_edge(state, |target, rate| {
                indices.push(target);
                values.push(-rate);
            });
        }
        starts.push(indices.len() as isize);
    }
    let matrix =
        Sprs { nzmax: indices.len(), m: states, n: states, p: starts, i: indices, x: values };
    let mut order = rsparse::sqr(&matrix, -1, false);
    rsparse::lu(&matrix, &mut order, PIVOT_TOLERANCE).ok()
}
