//! Sparse elimination, in the order of the states. States that are numbered by distance keep the
//! factors in a narrow band, and what that will cost is known beforehand.

use rsparse::data::{Nmrc, Sprs};

use super::block::Block;
use crate::Chain;

/// In the order of the states, a pivot on the diagonal is always good enough.
const PIVOT_TOLERANCE: f64 = 0.0;
/// The bytes for an entry of the factors, with the room that they take while they grow.
const ENTRY_BYTES: f64 = 48.0;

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
pub struct Factors(Nmrc<f64>);

impl Factors {
    /// `None` if there is no memory for them, or rounding has made the matrix singular.
    pub fn new(block: &Block, cost: Cost) -> Option<Self> {
        rewnet_limits::poll();
        rewnet_limits::has_room_for((cost.entries * ENTRY_BYTES) as usize).then_some(())?;
        let matrix = transposed(block);
        let mut order = rsparse::sqr(&matrix, -1, false);
        rsparse::lu(&matrix, &mut order, PIVOT_TOLERANCE).ok().map(Self)
    }

    pub fn solve(&self, constants: &[f64]) -> Vec<f64> {
        let Self(Nmrc { l: lower, u: upper, pinv: pivots, .. }) = self;
        let mut solution = constants.to_vec();
        rsparse::utsolve(upper, &mut solution);
        rsparse::ltsolve(lower, &mut solution);
        let pivots = pivots.as_ref().expect("an LU factorisation has them");
        pivots.iter().map(|&pivot| solution[pivot as usize]).collect()
    }
}

fn transposed(block: &Block) -> Sprs<f64> {
    let states = block.chain.states();
    let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
    for (state, &diagonal) in block.diagonal.iter().enumerate() {
        let mut of_last = f64::from(u8::from(block.is_closed));
        let mut add = |column: usize, value: f64| {
            if column + 1 == states {
                of_last += value;
            } else {
                indices.push(column);
                values.push(value);
            }
        };
        add(state, diagonal);
        block.chain.for_each_edge(state, |target, rate| add(target, -rate));
        if of_last != 0.0 {
            indices.push(states - 1);
            values.push(of_last);
        }
        starts.push(indices.len() as isize);
    }
    Sprs { nzmax: indices.len(), m: states, n: states, p: starts, i: indices, x: values }
}
