//! How long a chain stays in a set of states, and where it goes then.
//!
//! Let `x` solve the equations `A x = b` of a set that the chain leaves for certain. No entry of the
//! inverse of `A` is negative, and its rows add up to the mean times in the set. So a residual of at
//! most `r` in each state makes an error of at most `r` times the mean time.

use crate::accumulation::accumulated;
use crate::corrections::{AIM, MOST_CORRECTIONS, next_reduction};
use crate::linear::Solver;
use crate::reachable::{leading_to, reached_within};
use crate::residual::take_off;
use crate::vectors::{Spread, mean, update, zeros};
use crate::{Chain, Distribution, Estimate, Unsolved};

/// The equations of a set that the chain leaves for certain.
pub struct Absorption<'a> {
    chain: &'a Chain,
    start: &'a Distribution,
    /// Only the states that the start leads to.
    is_inside: Vec<bool>,
    solver: Solver<'a>,
    /// The mean time in the set, roughly, once it has been asked for.
    rough_time: Option<Result<Estimate, Unsolved>>,
}

/// A solution so far.
#[derive(Clone, Copy)]
struct Progress {
    /// Its mean at the start.
    value: f64,
    /// A bound on what adding that up has dropped.
    rounding: f64,
    /// A bound on its residual, in any state.
    residual: f64,
}

impl<'a> Absorption<'a> {
    pub fn new(
        chain: &'a Chain,
        start: &'a Distribution,
        is_member: impl Fn(usize) -> bool,
    ) -> Self {
        let is_inside = reached_within(chain, start, is_member);
        let solver = Solver::new(chain, |state| is_inside[state], 0.0);
        Self { chain, start, is_inside, solver, rough_time: None }
    }

    /// Corrects a solution until its estimate meets the tolerance. The constants are zero outside the set.
    fn solve(
        &mut self,
        mut residual: Vec<f64>,
        tolerance: f64,
        mixed: f64,
        estimate: impl Fn(Progress) -> Estimate,
    ) -> Result<Estimate, Unsolved> {
        let mut progress = Progress { value: 0.0, rounding: 0.0, residual: f64::INFINITY };
        let (mut residual_rounding, mut reduction) = (0.0, AIM * tolerance);
        for _ in 0..MOST_CORRECTIONS {
            let correction = self.solver.solve(&residual, reduction);
            let is_inside = |state: usize| self.is_inside[state];
            residual_rounding += take_off(self.chain, is_inside, 0.0, &correction, &mut residual);
            let left = Spread::of(residual.iter().copied()).size() + residual_rounding;
            let has_gained = left < progress.residual;
            let sizes = self.start.iter().map(|&(state, p)| p * correction[state as usize].abs());
            progress = Progress {
                value: progress.value + mean(self.start, &correction),
                rounding: progress.rounding + rounding_of_mean(self.start, sizes.sum()),
                residual: left,
            };
            let found = estimate(progress);
            if found.meets(tolerance, mixed) {
                return Ok(found);
            }
            let shortfall = found.allowed_error(tolerance, mixed) / found.error;
            reduction = next_reduction(reduction, has_gained, shortfall)?;
        }
        Err(Unsolved)
    }

    /// The mean time in the set.
    fn time(&mut self, tolerance: f64) -> Result<Estimate, Unsolved> {
        let ones = self.is_inside.iter().map(|&is_inside| f64::from(is_inside)).collect();
        self.solve(ones, tolerance, 0.0, |Progress { value, rounding, residual }| {
            // The error is at most the residual times the true time.
            let error = (value.abs() * residual + rounding) / (1.0 - residual).max(0.0);
            Estimate::within(value, error)
        })
        .or_else(|_| self.eliminated(|_| 1.0, tolerance)?.checked(tolerance, 0.0))
    }

    fn eliminated(
        &self,
        reward: impl Fn(usize) -> f64 + Sync,
        tolerance: f64,
    ) -> Result<Estimate, Unsolved> {
        accumulated(self.chain, self.start, |state| self.is_inside[state], reward, tolerance)
    }

    /// The mean of `values` in the first state outside the set. They are zero inside it.
    pub fn exit_value(&mut self, values: &[f64], tolerance: f64) -> Result<Estimate, Unsolved> {
        let mixed = Spread::of(values.iter().copied()).mixed();
        let at_start = mean(self.start, values);
        self.proved_exit_value(values, tolerance, mixed).or_else(|_| {
            let of_exits = |state| self.chain.weighted_sum(state, |target| values[target]);
            let later = self.eliminated(of_exits, tolerance)?;
            let error = later.error + rounding_of_mean(self.start, at_start.abs().max(mixed));
            Estimate { value: at_start + later.value, error, ..later }.checked(tolerance, mixed)
        })
    }

    fn proved_exit_value(
        &mut self,
        values: &[f64],
        tolerance: f64,
        mixed: f64,
    ) -> Result<Estimate, Unsolved> {
        let at_start = mean(self.start, values);
        let time = self.rough_time.unwrap_or_else(|| self.time(0.1));
        let time = (*self.rough_time.insert(time))?;
        let mut constants = zeros(values.len());
        update(&mut constants, |state, constant| {
            if self.is_inside[state] {
                *constant = self.chain.weighted_sum(state, |target| values[target]);
            }
        });
        // Each term of a constant is rounded by a tiny fraction, and so is its share of the value.
        let fraction =
            (self.chain.most_edges_of_a_state() + self.start.len() + 2) as f64 * f64::EPSILON;
        self.solve(constants, tolerance, mixed, |Progress { value, rounding, residual }| {
            let value = at_start + value;
            let of_residual = residual * (time.value + time.error);
            let error = of_residual + rounding + fraction * value.abs().max(mixed);
            Estimate { value, error, ..time }
        })
    }
}

/// A bound on the rounding of a mean whose terms have this size in all, and of its later additions.
fn rounding_of_mean(start: &Distribution, size: f64) -> f64 {
    (start.len() + MOST_CORRECTIONS) as f64 * f64::EPSILON * size
}

/// By state, whether the chain may never come to a goal from there, and whether it may come to one.
fn prospects(chain: &Chain, is_goal: &[bool]) -> [Vec<bool>; 2] {
    let may_arrive = leading_to(chain, |state| is_goal[state], |_| false);
    [leading_to(chain, |state| !may_arrive[state], |state| is_goal[state]), may_arrive]
}

/// The probability that the chain ever comes to a goal, within a relative tolerance.
pub fn probability_of_reaching(
    chain: &Chain,
    start: &Distribution,
    is_goal: &[bool],
    tolerance: f64,
) -> Result<Estimate, Unsolved> {
    let [may_miss, may_arrive] = prospects(chain, is_goal);
    let somewhere = |holds: &[bool]| start.iter().any(|&(state, _)| holds[state as usize]);
    if !somewhere(&may_miss) || !somewhere(&may_arrive) {
        return Ok(Estimate::exact(f64::from(somewhere(&may_arrive))));
    }
    let is_certain: Vec<_> = may_miss.iter().map(|&miss| f64::from(!miss)).collect();
    Absorption::new(chain, start, |state| may_miss[state] && may_arrive[state])
        .exit_value(&is_certain, tolerance)
}

/// The mean time until the chain first comes to a goal, within a relative tolerance. It is infinite
/// unless that is certain.
pub fn time_to_reach(
    chain: &Chain,
    start: &Distribution,
    is_goal: &[bool],
    tolerance: f64,
) -> Result<Estimate, Unsolved> {
    let [may_miss, _] = prospects(chain, is_goal);
    if start.iter().any(|&(state, _)| may_miss[state as usize]) {
        return Ok(Estimate::exact(f64::INFINITY));
    }
    Absorption::new(chain, start, |state| !is_goal[state]).time(tolerance)
}
