//! Values at and up to some times: which method answers which question.

use crate::estimate::Rewarded;
use crate::implicit::extrapolate;
use crate::krylov::project;
use crate::reachable::leading_to;
use crate::uniformisation::Uniformised;
use crate::vectors::{Spread, mean};
use crate::{Chain, Distribution, Estimate, Horizon, Unsolved};

/// Uniformisation comes first for a time that expects at most so many steps, and passes over edges.
const CHEAP: Effort = Effort { steps: 3e5, edges: 2e9 };
/// It is the second choice for these.
const AFFORDABLE: Effort = Effort { steps: 1e7, edges: 1e12 };
/// On a chain of any size, the other methods take about as long as so many steps.
const ALWAYS_CHEAP_STEPS: f64 = 5_000.0;
/// For a later time, this share of the most steps is taken to see whether the chain settles, up to
/// so many.
const TRIAL_SHARE: f64 = 0.1;
const TRIAL_STEPS: usize = 2_000;
/// The least steps between two looks at the errors.
const FEWEST_STEPS: usize = 8;

struct Effort {
    steps: f64,
    edges: f64,
}

/// The answer to each question about a reward, which has an entry for each state, within a relative
/// tolerance. One pass serves all times that are not too far off.
pub fn transient_means(
    chain: &Chain,
    start: &Distribution,
    reward: &[f64],
    horizons: &[Horizon],
    tolerance: f64,
) -> Vec<Result<Estimate, Unsolved>> {
    answer(Rewarded { chain, start, reward, is_frozen: None }, horizons, tolerance)
}

/// For each time, the probability that the chain has come to a goal by then.
pub fn probabilities_of_reaching_by(
    chain: &Chain,
    start: &Distribution,
    is_goal: &[bool],
    times: &[f64],
    tolerance: f64,
) -> Vec<Result<Estimate, Unsolved>> {
    let reward: Vec<_> = is_goal.iter().map(|&is_goal| f64::from(is_goal)).collect();
    let horizons: Vec<_> = times.iter().copied().map(Horizon::At).collect();
    answer(
        Rewarded { chain, start, reward: &reward, is_frozen: Some(is_goal) },
        &horizons,
        tolerance,
    )
}

fn answer(
    problem: Rewarded,
    horizons: &[Horizon],
    tolerance: f64,
) -> Vec<Result<Estimate, Unsolved>> {
    let Rewarded { chain, start, reward, .. } = problem;
    let may_earn = leading_to(chain, |state| reward[state] != 0.0, |state| !problem.moves(state));
    let never_earns = !start.iter().any(|&(state, _)| may_earn[state as usize]);
    let at_once = |horizon: &Horizon| {
        let is_plain = never_earns || horizon.time() == 0.0;
        is_plain.then(|| Estimate::exact(horizon.scale() * mean(start, reward)))
    };
    let mut found: Vec<_> = horizons.iter().map(at_once).collect();

    let mixed = Spread::of(reward.iter().copied()).mixed();
    uniformise(problem, horizons, &mut found, tolerance, CHEAP);
    project(problem, horizons, &mut found, tolerance, mixed);
    uniformise(problem, horizons, &mut found, tolerance, AFFORDABLE);
    let or_extrapolated = |(found, &horizon): (Option<Estimate>, &Horizon)| match found {
        Some(estimate) => Ok(estimate),
        None => extrapolate(problem, horizon, tolerance, mixed * horizon.scale()),
    };
    found.into_iter().zip(horizons).map(or_extrapolated).collect()
}

/// Answers those open questions that take no more than this effort.
fn uniformise(
    problem: Rewarded,
    horizons: &[Horizon],
    found: &mut [Option<Estimate>],
    tolerance: f64,
    effort: Effort,
) {
    if found.iter().all(Option::is_some) {
        return;
    }
    let most_steps = effort.edges / problem.chain.edges() as f64;
    let most_steps = most_steps.clamp(ALWAYS_CHEAP_STEPS, effort.steps);
    let trial_steps = TRIAL_STEPS.min((TRIAL_SHARE * most_steps) as usize);
    let mut uniformised = Uniformised::new(problem);
    let (rate, mixed) = (uniformised.rate, uniformised.mixed);
    loop {
        let (later, steps, mut goes_on) = (uniformised.later_means(), uniformised.steps(), false);
        for (found, &horizon) in found.iter_mut().zip(horizons).filter(|(own, _)| own.is_none()) {
            let weights = uniformised.weights(horizon);
            let estimate = uniformised.estimate(horizon, weights.as_ref(), later);
            // A few more steps are cheap, and give far more digits.
            *found =
                Some(estimate).filter(|own| own.meets(tolerance / 8.0, mixed * horizon.scale()));
            let is_near = rate * horizon.time() <= most_steps;
            let has_weight_ahead = weights.is_none_or(|own| own.from(steps + 1) > 0.0);
            goes_on |= found.is_none() && has_weight_ahead && (is_near || steps < trial_steps);
        }
        if !goes_on {
            break;
        }
        uniformised.advance(FEWEST_STEPS.max(steps / 32));
    }
}
