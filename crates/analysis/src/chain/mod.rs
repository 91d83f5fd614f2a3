//! The Markov chain of a model with rates, and the measures that need it.
//!
//! A search finds the states. They are then put in an order that is the same in every run
//! (`../order.rs`), and expanded once more for their rates (`rows.rs`). Once the vanishing states are
//! gone, each reward is read off the others (`rewards.rs`). The search is freed before anything is
//! solved (`solve.rs`).

mod fault;
mod rewards;
mod rows;
mod solve;

use itertools::Itertools;
use rayon::prelude::*;
use rewnet_markov::{Chain, Endless, StateId, Tangible, eliminate_vanishing};
use rewnet_model::{Formula, Part, Quantity, Reward};

use crate::coverage::{NamedParts, named_but_unused};
use crate::limit::{Abort, stoppable};
use crate::observers::{self, Start};
use crate::order::Order;
use crate::symmetry::{Attempt, up_to_symmetry};
use crate::walk::{End, Walk};
use crate::{Ending, Exploration, InputError, Job, Limit, Phase, Trace};
pub use fault::{ChainFault, ChainFaultCause};
pub use solve::{ChainValue, SolvedChain, solve_chain};

/// A chain of tangible states, which are numbered by distance and then by content.
pub struct RewardedChain {
    /// The rates between them.
    pub chain: Chain,
    /// Where it starts. Those are several states only if the first state is vanishing.
    pub start: Vec<(StateId, f64)>,
    /// The values of the rewards that were asked for. Equal rewards have one entry.
    values: Vec<Result<Vec<f64>, Trace>>,
    /// By reward, its entry there.
    entries: Vec<usize>,
}

impl RewardedChain {
    /// The value in each state of the reward with this index, or else a shortest run to a state
    /// where it is undefined or infinite.
    pub fn reward(&self, index: usize) -> Result<&[f64], &Trace> {
        self.values[self.entries[index]].as_deref()
    }
}

/// What came of building a chain.
#[derive(Default)]
pub struct BuiltChain {
    /// `None` if the search was cut short. An error is a fault of the model.
    pub outcome: Option<Result<RewardedChain, ChainFault>>,
    /// The search, which counts vanishing states too. A reduction names a reward by an index: see
    /// [`reward_of_subject`].
    pub exploration: Exploration,
    /// After a complete search, for each reward the parts that it names and no state uses.
    pub unused: Vec<Vec<Part>>,
}

impl From<Limit> for BuiltChain {
    fn from(limit: Limit) -> Self {
        Self { exploration: limit.into(), ..Self::default() }
    }
}

/// What a symmetry must respect, each time with the index of its reward.
fn subjects(rewards: &[Reward]) -> impl Iterator<Item = (usize, Formula)> {
    let quantities = rewards.iter().map(|reward| reward.quantity.as_subject()).enumerate();
    let flows = rewards.iter().enumerate().flat_map(|(index, reward)| {
        reward.flows.iter().map(move |steps| (index, Formula::Fired(steps.clone())))
    });
    quantities.chain(flows)
}

/// The index of the reward that a [`Subject::Predicate`](crate::Subject::Predicate) is part of.
pub fn reward_of_subject(rewards: &[Reward], subject: usize) -> usize {
    let (reward, _) = subjects(rewards).nth(subject).expect("it was one of the subjects");
    reward
}

/// Builds the chain of a model from [`Model::for_chain`](rewnet_model::Model::for_chain). Under a
/// symmetry that is the quotient. The job has neither checkpoints nor a cluster.
pub fn build_chain(job: Job, rewards: &[Reward]) -> Result<BuiltChain, InputError> {
    let subjects: Vec<_> = subjects(rewards).map(|(_, subject)| subject).collect();
    let (mut built, reduction) = up_to_symmetry(job, &subjects, |job| attempt(job, rewards))?;
    built.exploration.reduction = reduction;
    Ok(built)
}

fn attempt(job: Job, rewards: &[Reward]) -> Result<Attempt<BuiltChain>, Abort> {
    let distinct: Vec<_> = rewards.iter().unique().collect();
    let predicate = |reward: &&Reward| match &reward.quantity {
        Quantity::Truth(predicate) => predicate.clone(),
        Quantity::Number(_) | Quantity::Real(_) => Formula::TRUE,
    };
    let predicates: Vec<_> = distinct.iter().map(predicate).collect();
    let Start { mut walk, mut observers, .. } = observers::start(job, &predicates, true)?;
    let mut end = observers.advance_to_end(&mut walk);
    let mut outcome = None;
    if matches!(end, End::Complete) {
        walk.report(Phase::Graph);
        match stoppable(|| assemble(&walk, rewards, &distinct)) {
            Ok(built) => outcome = Some(built),
            Err(abort) => end = abort.into(),
        }
    }
    let named = rewards.iter().map(|reward| NamedParts::of_reward(job.model, reward));
    let unused = named_but_unused(&walk, &Vec::from_iter(named));
    let (mut exploration, represented) = (Exploration::of(&walk), walk.represented());
    observers.finish(&walk);
    exploration.ending = Ending::of(walk, end)?;
    Ok(Attempt { found: BuiltChain { outcome, exploration, unused }, represented })
}

/// The chain of a complete walk, whose predicates are by distinct reward.
fn assemble(
    walk: &Walk,
    rewards: &[Reward],
    distinct: &[&Reward],
) -> Result<Result<RewardedChain, ChainFault>, Abort> {
    let counted: Vec<_> = distinct.iter().flat_map(|reward| &reward.flows).unique().collect();
    let mut regions: Vec<_> = walk.search.regions().map(|(region, _)| region).collect();
    regions.par_sort_by_cached_key(|&region| walk.search.space().net(region));
    let mut order = Order::new(walk, regions)?;
    let rows::Listed { chain, is_vanishing, flows } = match rows::list(&mut order, &counted)? {
        Ok(listed) => listed,
        Err(state) => return Ok(Err(ChainFault::of_rate(&walk.job, order.trace_to(state)?)?)),
    };
    let Tangible { chain, states, start, flows } =
        match eliminate_vanishing(chain, &is_vanishing, flows) {
            Ok(tangible) => tangible,
            Err(Endless(state)) => {
                return Ok(Err(ChainFault::endless(&walk.job, order.trace_to(state)?)?));
            }
        };
    let reader = rewards::Reader::new(&order, &states);
    let mut values = Vec::new();
    for (index, reward) in distinct.iter().enumerate() {
        let flow = |steps| &flows[position_in(&counted, steps)][..];
        let read = reader.read(index, reward, &Vec::from_iter(reward.flows.iter().map(flow)))?;
        values.push(match read.iter().position(|value| !value.is_finite()) {
            Some(undefined) => Err(order.trace_to(states[undefined])?),
            None => Ok(read),
        });
    }
    let entries = rewards.iter().map(|reward| position_in(distinct, reward)).collect();
    Ok(Ok(RewardedChain { chain, start, values, entries }))
}

fn position_in<T: PartialEq>(items: &[&T], item: &T) -> usize {
    items.iter().position(|&other| other == item).expect("it is one of them")
}
