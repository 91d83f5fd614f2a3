//! The values of measures on a chain.

use rewnet_markov::{self as markov, Estimate, Horizon, Unsolved};
use rewnet_model::{ChainMeasure, Part, Times};

use super::{BuiltChain, ChainFault, RewardedChain, build_chain};
use crate::{Exploration, InputError, Job, Phase, Trace};

/// What is known of a measure.
#[derive(Clone, Debug)]
pub enum ChainValue {
    /// The run ended before it came to this measure.
    Unknown,
    /// The value at each of its times, or its one value.
    Solved(Vec<Result<Estimate, Unsolved>>),
    /// Its term has no finite value in the last state of this run.
    Undefined(Trace),
}

/// The answers for some measures of a chain.
pub struct SolvedChain {
    /// One for each measure.
    pub values: Vec<ChainValue>,
    /// The states of the chain, if it was built.
    pub tangible: Option<u64>,
    /// The fault that kept it from being built, if one did.
    pub fault: Option<ChainFault>,
    /// See [`BuiltChain::exploration`]. Its limit may also have struck while solving.
    pub exploration: Exploration,
    /// See [`BuiltChain::unused`].
    pub unused: Vec<Vec<Part>>,
}

/// The questions that a measure asks of the means over time; none for another kind of measure.
fn horizons(measure: &ChainMeasure) -> Vec<Horizon> {
    let each = |times: &Times, horizon: fn(f64) -> Horizon| {
        times.each().iter().map(|time| horizon(time.get())).collect()
    };
    match measure {
        ChainMeasure::At(times, _) => each(times, Horizon::At),
        ChainMeasure::Total(times, _) => each(times, Horizon::UpTo),
        _ => Vec::new(),
    }
}

impl RewardedChain {
    /// Finds the value of the measure with this index, and of later ones that the same pass gives.
    fn solve(
        &self,
        measures: &[ChainMeasure],
        index: usize,
        tolerance: f64,
        values: &mut [ChainValue],
    ) {
        let Self { chain, start, entries, .. } = self;
        let reward = match self.reward(index) {
            Ok(reward) => reward,
            Err(trace) => {
                values[index] = ChainValue::Undefined(trace.clone());
                return;
            }
        };
        let is_goal = || Vec::from_iter(reward.iter().map(|&value| value != 0.0));
        values[index] = ChainValue::Solved(match &measures[index] {
            ChainMeasure::Steady(_) => {
                let is_steady = |&other: &usize| matches!(measures[other], ChainMeasure::Steady(_));
                let with_reward = |other| Some((other, self.reward(other).ok()?));
                let (asked, rewards): (Vec<_>, Vec<_>) =
                    (index..measures.len()).filter(is_steady).filter_map(with_reward).unzip();
                let means = markov::long_run_means(chain, start, &rewards, tolerance);
                for (other, mean) in asked.into_iter().zip(means) {
                    values[other] = ChainValue::Solved(vec![mean]);
                }
                return;
            }
            ChainMeasure::TimeTo(_) => {
                vec![markov::time_to_reach(chain, start, &is_goal(), tolerance)]
            }
            ChainMeasure::Reach(_) => {
                vec![markov::probability_of_reaching(chain, start, &is_goal(), tolerance)]
            }
            ChainMeasure::ReachBy(_, times) => {
                let times: Vec<_> = times.each().iter().map(|time| time.get()).collect();
                markov::probabilities_of_reaching_by(chain, start, &is_goal(), &times, tolerance)
            }
            ChainMeasure::At(..) | ChainMeasure::Total(..) => {
                let asked: Vec<_> = (index..measures.len())
                    .filter(|&other| entries[other] == entries[index])
                    .map(|other| (other, horizons(&measures[other])))
                    .filter(|(_, horizons)| !horizons.is_empty())
                    .collect();
                let all: Vec<_> = asked.iter().flat_map(|(_, own)| own).copied().collect();
                let mut means =
                    markov::transient_means(chain, start, reward, &all, tolerance).into_iter();
                for (other, own) in asked {
                    values[other] = ChainValue::Solved(means.by_ref().take(own.len()).collect());
                }
                return;
            }
        });
    }
}

/// Builds a chain as [`build_chain`] does, and solves it within a relative tolerance.
pub fn solve_chain(
    job: Job,
    measures: &[ChainMeasure],
    tolerance: f64,
) -> Result<SolvedChain, InputError> {
    let rewards: Vec<_> = measures.iter().map(ChainMeasure::reward).collect();
    let BuiltChain { outcome, exploration, unused } = build_chain(job, &rewards)?;
    let values = vec![ChainValue::Unknown; measures.len()];
    let mut solved = SolvedChain { values, tangible: None, fault: None, exploration, unused };
    match outcome {
        None => {}
        Some(Err(fault)) => solved.fault = Some(fault),
        Some(Ok(chain)) => {
            let SolvedChain { values, tangible, exploration, .. } = &mut solved;
            *tangible = Some(chain.chain.states() as u64);
            job.report(Phase::Solve, exploration.totals.states, exploration.totals.depth);
            let outcome = rewnet_limits::caught(|| {
                for index in 0..measures.len() {
                    if matches!(values[index], ChainValue::Unknown) {
                        chain.solve(measures, index, tolerance, values);
                    }
                }
            });
            exploration.ending.limit = outcome.err().map(Into::into);
        }
    }
    Ok(solved)
}
