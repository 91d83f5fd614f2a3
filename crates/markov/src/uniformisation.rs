//! Values at and up to a time, with a bound on the error.
//!
//! The chain is made to take steps at one rate in every state, with idle steps where it is slower.
//! The mean reward after each number of steps is then weighted by how likely that number is. Each
//! step averages the reward, so its least and greatest value bound the means after all later steps.

use crate::estimate::Rewarded;
use crate::poisson::{FAR_BELOW, NEGLIGIBLE, Weights};
use crate::vectors::{Spread, mean, update, zeros};
use crate::{Estimate, Horizon};

/// Every state has some idle steps, so that a periodic chain settles too.
const HEADROOM: f64 = 1.02;

pub struct Uniformised<'a> {
    problem: Rewarded<'a>,
    /// The rate of steps.
    pub rate: f64,
    /// By state, the rate of its idle steps.
    idle: Vec<f64>,
    /// A bound on the relative rounding error of one step.
    step_rounding: f64,
    /// See [`Estimate::meets`].
    pub mixed: f64,
    /// By state, the mean reward after the steps so far; and room for the next.
    current: Vec<f64>,
    next: Vec<f64>,
    /// The mean at the start, after each number of steps up to the present one.
    means: Vec<f64>,
    sum_of_means: f64,
    /// The greatest size of a reward.
    most: f64,
}

impl<'a> Uniformised<'a> {
    pub fn new(problem: Rewarded<'a>) -> Self {
        let Rewarded { chain, start, reward, .. } = problem;
        let mut idle = zeros(chain.states());
        update(&mut idle, |state, exit| {
            *exit = if problem.moves(state) { chain.exit_rate(state) } else { 0.0 };
        });
        let fastest = Spread::of(idle.iter().copied()).most;
        let rate = if fastest > 0.0 { HEADROOM * fastest } else { 1.0 };
        update(&mut idle, |_, exit| *exit = rate - *exit);
        let terms = chain.most_edges_of_a_state();
        Self {
            problem,
            rate,
            idle,
            // An idle rate is a difference, whose rounding is large beside the headroom.
            step_rounding: (terms + 3) as f64 * f64::EPSILON * HEADROOM / (HEADROOM - 1.0),
            mixed: Spread::of(reward.iter().copied()).mixed(),
            current: reward.to_vec(),
            next: zeros(chain.states()),
            means: vec![mean(start, reward)],
            sum_of_means: mean(start, reward),
            most: Spread::of(reward.iter().copied()).size(),
        }
    }

    pub fn steps(&self) -> usize {
        self.means.len() - 1
    }

    pub fn advance(&mut self, steps: usize) {
        let Self { problem, rate, idle, current, next, means, sum_of_means, .. } = self;
        for _ in 0..steps {
            rewnet_limits::poll();
            update(next, |state, value| {
                *value = current[state];
                if problem.moves(state) {
                    let moving = problem.chain.weighted_sum(state, |target| current[target]);
                    *value = (idle[state] * *value + moving) / *rate;
                }
            });
            std::mem::swap(current, next);
            means.push(mean(problem.start, current));
            *sum_of_means += means[means.len() - 1];
        }
    }

    /// The weights for a question, unless the steps so far are far fewer than its time expects.
    pub fn weights(&self, horizon: Horizon) -> Option<Weights> {
        let is_near = |steps: &f64| steps - FAR_BELOW * steps.sqrt() <= self.means.len() as f64;
        let steps = Some(self.rate * horizon.time()).filter(is_near)?;
        Some(match horizon {
            Horizon::At(_) => Weights::of_steps(steps),
            Horizon::UpTo(_) => Weights::of_steps(steps).into_times(self.rate),
        })
    }

    /// Where the means after all later steps lie.
    pub fn later_means(&self) -> Spread {
        Spread::of(self.current.iter().copied())
    }

    /// What the steps so far tell, given [`Self::weights`] and [`Self::later_means`].
    pub fn estimate(&self, horizon: Horizon, weights: Option<&Weights>, later: Spread) -> Estimate {
        let taken = self.means.len();
        let early = if let Horizon::At(_) = horizon { 0.0 } else { 1.0 / self.rate };
        let ahead = weights.map_or(horizon.scale() - early * taken as f64, |own| own.from(taken));
        let known = weights.map_or(early * self.sum_of_means, |weights| {
            self.means.iter().enumerate().map(|(at, mean)| weights.get(at) * mean).sum()
        });
        let value = known + ahead * later.middle();

        let of_steps = taken as f64 * (self.step_rounding + f64::EPSILON);
        let of_start = self.problem.start.len() as f64 * f64::EPSILON;
        let relative = of_steps + of_start + weights.map_or(0.0, Weights::rounding);
        let size = (value.abs() + ahead * later.radius()).max(self.mixed * horizon.scale());
        let neglected =
            weights.map_or(NEGLIGIBLE, Weights::neglected) * self.most * horizon.scale();
        Estimate::within(value, ahead * later.radius() + relative * size + neglected)
    }
}
