//! BiCGStab on equations that a sweep of Gauss-Seidel has been applied to.
//!
//! A sweep goes from the last state to the first, and uses the new values of later states. It does
//! so in *waves*: stretches of states none of which leads to a later one of the same stretch. The
//! states of a wave can be done at once. If states are numbered by distance, a level is about a wave.

use std::ops::Range;

use super::block::Block;
use crate::vectors::{Spread, dot, update, zeros};

/// By how much the residual of the swept equations is to shrink.
const REDUCTION: f64 = 1e-9;
/// A solve that got this far is of use to a caller that goes on with what is left.
const USEFUL_REDUCTION: f64 = 1e-4;
/// It gives up after so many iterations in which the residual has not halved.
const PATIENCE: usize = 250;

pub struct Iteration {
    /// The last wave first.
    waves: Vec<Range<usize>>,
    /// What the last unknown is multiplied by in each equation of a closed block, or else zero.
    border: f64,
}

pub struct Outcome {
    pub solution: Vec<f64>,
    pub has_converged: bool,
}

impl Iteration {
    pub fn new(block: &Block) -> Self {
        let (mut waves, mut end) = (Vec::new(), block.chain.states());
        for state in (0..end).rev() {
            let mut later = block.chain.targets(state).iter().map(|&target| target as usize);
            if later.find(|&target| target > state).is_some_and(|next| next < end) {
                waves.push(state + 1..end);
                end = state + 1;
            }
        }
        waves.push(0..end);
        let mut iteration = Self { waves, border: 0.0 };
        if block.is_closed {
            // This scale keeps the eigenvalue that the border adds among the others.
            let mut times = zeros(block.chain.states());
            iteration.sweep(block, |_| 1.0, None, &mut times);
            iteration.border = 1.0 / Spread::of(times).most;
        }
        iteration
    }

    /// One sweep, with `old` for the values of earlier states, or else zero.
    fn sweep(
        &self,
        block: &Block,
        constant: impl Fn(usize) -> f64 + Sync,
        old: Option<&[f64]>,
        new: &mut [f64],
    ) {
        rewnet_limits::poll();
        for wave in &self.waves {
            let (before, later) = new.split_at_mut(wave.end);
            let later = &*later;
            update(&mut before[wave.start..], |offset, value| {
                let state = wave.start + offset;
                let value_of = |target: usize| match (target.checked_sub(wave.end), old) {
                    (Some(offset), _) => later[offset],
                    (None, Some(old)) => old[target],
                    (None, None) => 0.0,
                };
                let sum = constant(state) + block.chain.weighted_sum(state, value_of);
                *value = sum / block.diagonal[state];
            });
        }
    }

    /// The left side of the swept equations.
    fn multiply(&self, block: &Block, vector: &[f64], product: &mut [f64]) {
        let of_border = -self.border * vector[vector.len() - 1];
        self.sweep(block, |_| of_border, Some(vector), product);
        update(product, |at, entry| *entry = vector[at] - *entry);
    }

    pub fn solve(&self, block: &Block, constants: &[f64]) -> Outcome {
        let new_vector = || zeros(constants.len());
        // The sizes of later residuals may be so small that their squares would vanish.
        let scale = Spread::of(constants.iter().copied()).size();
        let (mut solution, mut residual) = (new_vector(), new_vector());
        if scale == 0.0 {
            return Outcome { solution, has_converged: true };
        }
        self.sweep(block, |state| constants[state] / scale, None, &mut residual);
        // The first residual is the usual choice, but one with few entries soon breaks down.
        let mut shadow = new_vector();
        update(&mut shadow, |at, entry| *entry = scattered(at));
        let (mut direction, mut image, mut second) = (residual.clone(), new_vector(), new_vector());

        let first_norm = dot(&residual, &residual).sqrt();
        let (mut norm, mut best_norm, mut waited) = (first_norm, first_norm, 0);
        let mut rho = dot(&shadow, &residual);
        while norm > REDUCTION * first_norm && waited < PATIENCE {
            self.multiply(block, &direction, &mut image);
            let alpha = rho / dot(&shadow, &image);
            if !alpha.is_finite() {
                break;
            }
            update(&mut residual, |at, entry| *entry -= alpha * image[at]);
            self.multiply(block, &residual, &mut second);
            let omega = Some(dot(&second, &residual) / dot(&second, &second));
            let omega = omega.filter(|omega| omega.is_finite()).unwrap_or(0.0);
            update(&mut solution, |at, entry| {
                *entry += alpha * direction[at] + omega * residual[at]
            });
            update(&mut residual, |at, entry| *entry -= omega * second[at]);

            let next_rho = dot(&shadow, &residual);
            let beta = next_rho / rho * (alpha / omega);
            update(&mut direction, |at, entry| {
                *entry = residual[at] + beta * (*entry - omega * image[at]);
            });
            (rho, norm) = (next_rho, dot(&residual, &residual).sqrt());
            (best_norm, waited) =
                if 2.0 * norm < best_norm { (norm, 0) } else { (best_norm, waited + 1) };
        }
        update(&mut solution, |_, entry| *entry *= scale);
        Outcome { solution, has_converged: norm <= USEFUL_REDUCTION * first_norm }
    }
}

/// A number between -1 and 1 that looks random.
fn scattered(index: usize) -> f64 {
    let mixed = (index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (mixed >> 32) as f64 / f64::from(1u32 << 31) - 1.0
}
