//! The long-run mean of a reward.
//!
//! In a bottom component, adding the rate at which any function of the state changes leaves the
//! long-run mean of a reward as it is. That mean lies between the reward's least and greatest value.
//! So the reward is made flat by such additions, and its spread then bounds the error.

use crate::absorption::Absorption;
use crate::accumulation::accumulated;
use crate::components::{Component, Components};
use crate::corrections::{AIM, MOST_CORRECTIONS, next_reduction};
use crate::linear::{Block, BlockSolver};
use crate::residual::take_off;
use crate::vectors::{Spread, tabulate, update, zeros};
use crate::{Chain, Distribution, Estimate, StateId, Unsolved};

/// The long-run mean of each reward, which has an entry for each state, within a relative tolerance.
/// Components, factors and levels are found once for all.
pub fn long_run_means(
    chain: &Chain,
    start: &Distribution,
    rewards: &[&[f64]],
    tolerance: f64,
) -> Vec<Result<Estimate, Unsolved>> {
    let components = Components::among(chain, |_| true);
    let bottoms: Vec<_> = components.iter().filter(|own| own.is_bottom(chain)).collect();
    if let [only] = bottoms[..] {
        let mut bottom = Bottom::new(chain, only);
        return rewards.iter().map(|reward| bottom.mean(reward, tolerance)).collect();
    }
    let mut is_transient = vec![true; chain.states()];
    for &state in bottoms.iter().flat_map(|bottom| bottom.states) {
        is_transient[state as usize] = false;
    }
    let mut absorption = Absorption::new(chain, start, |state| is_transient[state]);
    let mut bottoms: Vec<_> = bottoms.into_iter().map(|own| Bottom::new(chain, own)).collect();
    let mean = |reward: &&[f64]| over_bottoms(&mut bottoms, &mut absorption, reward, tolerance);
    rewards.iter().map(mean).collect()
}

/// The means of several bottom components, weighted by how likely each is.
fn over_bottoms(
    bottoms: &mut [Bottom],
    absorption: &mut Absorption,
    reward: &[f64],
    tolerance: f64,
) -> Result<Estimate, Unsolved> {
    let states = bottoms.iter().flat_map(|bottom| bottom.component.states);
    let mixed = Spread::of(states.map(|&state| reward[state as usize])).mixed();
    // Means of both signs may cancel, so each must then be known far better than their sum.
    let share = if mixed > 0.0 { tolerance * 1e-7 } else { tolerance / 4.0 };
    let mut values = zeros(reward.len());
    let (mut most_error, mut most_relative_error) = (0f64, 0f64);
    let mut are_bounds = true;
    for bottom in bottoms {
        let Estimate { value, error, is_bound } = bottom.mean(reward, share)?;
        are_bounds &= is_bound;
        bottom.component.states.iter().for_each(|&state| values[state as usize] = value);
        most_error = most_error.max(error);
        if error > 0.0 {
            most_relative_error = most_relative_error.max(error / value.abs());
        }
    }
    let found = absorption.exit_value(&values, tolerance / 4.0)?;
    let of_bottoms = match mixed > 0.0 {
        true => most_error,
        false => most_relative_error * (found.value.abs() + found.error),
    };
    let (error, is_bound) = (found.error + of_bottoms, found.is_bound && are_bounds);
    Estimate { error, is_bound, ..found }.checked(tolerance, mixed)
}

/// A component that no edge leaves.
struct Bottom<'a> {
    chain: &'a Chain,
    component: Component<'a>,
    /// Made for the first reward that is not flat there.
    solver: Option<Box<BlockSolver<'a>>>,
}

impl<'a> Bottom<'a> {
    fn new(chain: &'a Chain, component: Component<'a>) -> Self {
        Self { chain, component, solver: None }
    }

    fn mean(&mut self, reward: &[f64], tolerance: f64) -> Result<Estimate, Unsolved> {
        let Self { chain, component, solver } = self;
        let own_reward = |index: usize| reward[component.states[index] as usize];
        let copy = tabulate(component.states.len(), own_reward);
        let spread = Spread::of(copy.iter().copied());
        if spread.radius() == 0.0 {
            return Ok(Estimate::exact(spread.least));
        }
        let new_solver = || BlockSolver::new(Block::closed(chain, *component)).into();
        let solver = solver.get_or_insert_with(new_solver);
        flatten(solver, copy, spread, tolerance).or_else(|_| {
            by_returns(&solver.block.chain, own_reward, tolerance)?
                .checked(tolerance, spread.mixed())
        })
    }
}

/// What is earned between two visits of the first state, over the time between them.
fn by_returns(
    chain: &Chain,
    reward: impl Fn(usize) -> f64 + Sync,
    tolerance: f64,
) -> Result<Estimate, Unsolved> {
    let mut steps = Vec::new();
    chain.for_each_edge(0, |target, rate| steps.push((target as StateId, rate)));
    // Both are for a unit of time in the first state.
    let earned = accumulated(chain, &steps, |state| state > 0, &reward, tolerance)?;
    let away = accumulated(chain, &steps, |state| state > 0, |_| 1.0, tolerance)?;
    let time = 1.0 + away.value;
    let value = (reward(0) + earned.value) / time;
    let error = (earned.error + value.abs() * away.error) / time + 4.0 * f64::EPSILON * value.abs();
    Ok(Estimate { value, error, ..earned })
}

/// Makes a reward with this spread flat enough to tell its mean.
fn flatten(
    solver: &mut BlockSolver,
    mut reward: Vec<f64>,
    mut spread: Spread,
    tolerance: f64,
) -> Result<Estimate, Unsolved> {
    let (mixed, mut reduction) = (spread.mixed(), AIM * tolerance);
    // The mean so far is taken out of the reward, so that what is left is small.
    let (mut mean, mut rounding) = (0.0, 0.0);
    for round in 0..MOST_CORRECTIONS {
        let potential = solver.solve(&reward, reduction);
        rounding += take_off(&solver.block.chain, |_| true, 0.0, &potential, &mut reward);
        let flatter = Spread::of(reward.iter().copied());
        mean += flatter.middle();
        rounding += 2.0 * f64::EPSILON * (mean.abs() + flatter.size());
        let estimate = Estimate::within(mean, flatter.radius() + rounding);
        if estimate.meets(tolerance, mixed) {
            return Ok(estimate);
        }
        let has_gained = round == 0 || flatter.radius() < spread.radius();
        update(&mut reward, |_, entry| *entry -= flatter.middle());
        spread = flatter;
        let shortfall = estimate.allowed_error(tolerance, mixed) / estimate.error;
        reduction = next_reduction(reduction, has_gained, shortfall)?;
    }
    Err(Unsolved)
}
