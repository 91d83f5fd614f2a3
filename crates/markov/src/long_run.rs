//! The long-run mean of a reward.
//!
//! In a bottom component, adding the rate at which any function of the state changes leaves the
//! long-run mean of a reward as it is. That mean lies between the reward's least and greatest value.
//! So the reward is made flat by such additions, and its spread then bounds the error.

use crate::absorption::{Absorption, MOST_CORRECTIONS};
use crate::components::{Components, is_bottom};
use crate::linear::{Block, BlockSolver};
use crate::residual::take_off;
use crate::vectors::{Spread, update, zeros};
use crate::{Chain, Distribution, Estimate, StateId, Unsolved};

/// The long-run mean of a reward, which has an entry for each state, within a relative tolerance.
pub fn long_run_mean(
    chain: &Chain,
    start: &Distribution,
    reward: &[f64],
    tolerance: f64,
) -> Result<Estimate, Unsolved> {
    let components = Components::among(chain, |_| true);
    let bottoms: Vec<_> = components.iter().filter(|states| is_bottom(chain, states)).collect();
    if let [only] = bottoms[..] {
        return in_bottom(chain, only, reward, tolerance);
    }
    let rewards = bottoms.iter().flat_map(|&states| states).map(|&state| reward[state as usize]);
    let mixed = Spread::of(rewards).mixed();
    // Means of both signs may cancel, so each must then be known far better than their sum.
    let share = if mixed > 0.0 { tolerance * 1e-7 } else { tolerance / 4.0 };
    let (mut values, mut is_transient) = (zeros(chain.states()), vec![true; chain.states()]);
    let (mut most_error, mut most_relative_error) = (0f64, 0f64);
    for states in bottoms {
        let Estimate { value, error, .. } = in_bottom(chain, states, reward, share)?;
        for &state in states {
            (values[state as usize], is_transient[state as usize]) = (value, false);
        }
        most_error = most_error.max(error);
        if error > 0.0 {
            most_relative_error = most_relative_error.max(error / value.abs());
        }
    }
    let found =
        Absorption::new(chain, start, &is_transient).exit_value(&values, tolerance / 4.0)?;
    let of_bottoms = match mixed > 0.0 {
        true => most_error,
        false => most_relative_error * (found.value.abs() + found.error),
    };
    Estimate::within(found.value, found.error + of_bottoms).checked(tolerance, mixed)
}

/// The long-run mean within a component that no edge leaves.
fn in_bottom(
    chain: &Chain,
    states: &[StateId],
    reward: &[f64],
    tolerance: f64,
) -> Result<Estimate, Unsolved> {
    let mut reward: Vec<_> = states.iter().map(|&state| reward[state as usize]).collect();
    let mut spread = Spread::of(reward.iter().copied());
    if spread.radius() == 0.0 {
        return Ok(Estimate::exact(spread.least));
    }
    let (mixed, mut solver) = (spread.mixed(), BlockSolver::new(Block::closed(chain, states)));
    // The mean so far is taken out of the reward, so that what is left is small.
    let (mut mean, mut rounding) = (0.0, 0.0);
    for round in 0..MOST_CORRECTIONS {
        let potential = solver.solve(&reward);
        rounding += take_off(&solver.block.chain, |_| true, 0.0, &potential, &mut reward);
        let flatter = Spread::of(reward.iter().copied());
        mean += flatter.middle();
        rounding += 2.0 * f64::EPSILON * (mean.abs() + flatter.size());
        let estimate = Estimate::within(mean, flatter.radius() + rounding);
        if estimate.meets(tolerance, mixed) {
            return Ok(estimate);
        }
        let has_gained = flatter.radius() < spread.radius();
        if round > 0 && !has_gained {
            break;
        }
        update(&mut reward, |_, entry| *entry -= flatter.middle());
        spread = flatter;
    }
    Err(Unsolved)
}
