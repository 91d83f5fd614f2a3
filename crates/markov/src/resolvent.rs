//! The mean of some values after a random time, which is exponentially distributed. That is one step
//! of the implicit Euler method, and is stable however fast the chain is.

use crate::Unsolved;
use crate::corrections::{AIM, MOST_CORRECTIONS};
use crate::estimate::Rewarded;
use crate::linear::Solver;
use crate::residual::take_off;
use crate::vectors::{Spread, add_multiple, tabulate, update};

pub struct Resolvent<'a> {
    problem: Rewarded<'a>,
    /// The rate at which the time ends.
    rate: f64,
    solver: Solver<'a>,
}

impl<'a> Resolvent<'a> {
    pub fn new(problem: Rewarded<'a>, mean_time: f64) -> Self {
        let rate = 1.0 / mean_time;
        Self {
            problem,
            rate,
            solver: Solver::new(problem.chain, |state| problem.moves(state), rate),
        }
    }

    /// Puts the means in the place of the values, if it can within the `allowed` error. Returns the
    /// greatest error that it has made, apart from rounding the means.
    pub fn apply(&mut self, values: &mut [f64], allowed: f64) -> Result<f64, Unsolved> {
        let Self { problem, rate, ref mut solver } = *self;
        let (chain, moves) = (problem.chain, |state| problem.moves(state));
        let size = |residual: &[f64]| Spread::of(residual.iter().copied()).size() / rate;
        let mut residual =
            tabulate(values.len(), |state| if moves(state) { rate * values[state] } else { 0.0 });
        update(values, |state, value| *value = if moves(state) { 0.0 } else { *value });
        take_off(chain, moves, rate, values, &mut residual);
        let mut error = size(&residual);
        for round in 0..MOST_CORRECTIONS {
            if error <= allowed {
                break;
            }
            let correction = solver.solve(&residual, AIM * allowed / error);
            take_off(chain, moves, rate, &correction, &mut residual);
            add_multiple(values, 1.0, &correction);
            let before = std::mem::replace(&mut error, size(&residual));
            if round > 0 && error >= before {
                break;
            }
        }
        Some(error).filter(|error| error.is_finite()).ok_or(Unsolved)
    }
}
