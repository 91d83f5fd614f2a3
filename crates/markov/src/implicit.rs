//! Values at and up to a time that no faster method has served. The error is an estimate.
//!
//! The time is cut into `m` equal steps of the implicit Euler method, which is stable however fast
//! the chain is. The error of that is a power series in `1 / m`, so the results for growing `m` are
//! extrapolated. How much the last extrapolations differ is taken for the error.

use crate::estimate::Rewarded;
use crate::resolvent::Resolvent;
use crate::vectors::mean;
use crate::{Estimate, Horizon, Unsolved};

/// The number of steps doubles from the first to the last of these.
const FEWEST_STEPS: usize = 4;
const MOST_STEPS: usize = 16_384;
/// So many terms of the error are removed.
const ORDER: usize = 5;
/// Extrapolation multiplies errors of the single results by less than this.
const AMPLIFICATION: f64 = 10.0;
/// The share of the allowed error that solving the steps' equations may take.
const SOLVING_SHARE: f64 = 1e-3;

pub fn extrapolate(
    problem: Rewarded,
    horizon: Horizon,
    tolerance: f64,
    mixed: f64,
) -> Result<Estimate, Unsolved> {
    // The last row of the table of extrapolations, and how its best differed from the one before.
    let (mut row, mut last_change) = (Vec::<f64>::new(), f64::INFINITY);
    let mut steps = FEWEST_STEPS;
    // While the value is not known, the equations are solved as well as can be.
    let mut allowed = 0.0;
    while steps <= MOST_STEPS {
        let plain = euler(problem, horizon, steps, allowed / steps as f64)?;
        let mut next_row = vec![plain.value];
        for (order, coarser) in row.iter().take(ORDER).enumerate() {
            let finer = next_row[order];
            next_row.push(finer + (finer - coarser) / f64::from((2 << order) - 1));
        }
        let value = next_row[next_row.len() - 1];
        let change = row.last().map_or(f64::INFINITY, |best| (value - best).abs());
        // Two results may agree by chance, so the change before counts too.
        let error = change.max(last_change) + AMPLIFICATION * plain.error;
        let estimate = Estimate { value, error, is_bound: false };
        if estimate.meets(tolerance, mixed) {
            return Ok(estimate);
        }
        allowed = SOLVING_SHARE * estimate.allowed_error(tolerance, mixed) / horizon.scale();
        (row, last_change, steps) = (next_row, change, 2 * steps);
    }
    Err(Unsolved)
}

/// The result of so many steps, with the error that solving their equations has made. Each
/// is `allowed` some.
fn euler(
    problem: Rewarded,
    horizon: Horizon,
    steps: usize,
    allowed: f64,
) -> Result<Estimate, Unsolved> {
    let (Rewarded { start, reward, .. }, step) = (problem, horizon.time() / steps as f64);
    let mut resolvent = Resolvent::new(problem, step);
    let (mut values, mut integral, mut error) = (reward.to_vec(), 0.0, 0.0);
    for _ in 0..steps {
        error += resolvent.apply(&mut values, allowed)?;
        integral += mean(start, &values) * step;
    }
    let value = if let Horizon::At(_) = horizon { mean(start, &values) } else { integral };
    let rounding = steps as f64 * f64::EPSILON * value.abs();
    Ok(Estimate::within(value, error * horizon.scale() + rounding))
}
