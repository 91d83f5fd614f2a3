//! BiCGStab on top of cycles through ever coarser chains: multigrid by aggregation.
//!
//! Sweeps even out an error only among states that are a few fast edges apart. What they leave is
//! nearly flat within each group, so the chain of the groups can find it. That serves where slow
//! faults stand beside fast work, and where queues are long.

use std::borrow::Cow;

use super::bicgstab::{self, Outcome};
use super::block::Block;
use super::coarsening::{Coarsening, coarsen, sums};
use super::sweeps::{Direction, Sweep};
use crate::vectors::{add_multiple, tabulate, update, zeros};

/// The levels are made so many times, each with better weights than the one before.
const ROUNDS: usize = 3;
/// If the iterations fail, so many more rounds follow, at most so often.
const MORE_ROUNDS: usize = 8;
const MOST_RETRIES: usize = 2;
/// Each level is visited twice from the one above, if it then takes at most this share of its work.
const WORK_SHARE: f64 = 0.85;
/// The most iterations for a digit.
const PATIENCE: usize = 25;

struct Level {
    down: Sweep,
    up: Sweep,
    coarsening: Coarsening,
    /// How often a visit here visits the next coarser level.
    repeats: usize,
}

/// The levels of a closed block are made as if it could be left from its busiest state. The time
/// until then is moderate in every state, whereas long-run probabilities may be next to nothing.
struct Hub {
    state: usize,
    diagonal: Vec<f64>,
    /// What a cycle makes of constants that are all 1.
    of_ones: Vec<f64>,
}

pub struct Multilevel {
    /// The finest first.
    levels: Vec<Level>,
    hub: Option<Hub>,
    /// See [`coarsen`].
    times: Vec<f64>,
    retries: usize,
}

impl Multilevel {
    pub fn new(block: &Block) -> Self {
        let new_times = || tabulate(block.states(), |_| 1.0);
        let hub = block.leaks.is_none().then(|| {
            let (starts, mut times) = (zeros(block.states()), new_times());
            for _ in 1..ROUNDS {
                coarsen(block, &starts, &mut times);
            }
            Hub { state: block.busiest(&times), diagonal: Vec::new(), of_ones: Vec::new() }
        });
        let mut multilevel = Self { levels: Vec::new(), hub, times: new_times(), retries: 0 };
        multilevel.rebuild(block, ROUNDS);
        multilevel
    }

    fn rebuild(&mut self, block: &Block, rounds: usize) {
        let opened = self.hub.as_ref().map(|hub| {
            let mut leaks = zeros(block.states());
            leaks[hub.state] = block.diagonal[hub.state];
            Block::new(Cow::Borrowed(&*block.chain), Some(leaks))
        });
        let (open, ones) = (opened.as_ref().unwrap_or(block), tabulate(block.states(), |_| 1.0));
        self.levels.clear();
        // Only the last round's levels are kept. The others improve the times.
        for _ in 1..rounds {
            coarsen(open, &ones, &mut self.times);
        }
        let (mut visits, mut allowed) = (1, block.chain.edges() as f64);
        for coarsening in coarsen(open, &ones, &mut self.times).into_iter().rev() {
            let finer = self.levels.last().map_or(block, |level| &level.coarsening.coarse);
            let [down, up] =
                [Direction::Down, Direction::Up].map(|way| Sweep::new(&finer.chain, way));
            allowed *= WORK_SHARE;
            let work = visits * coarsening.coarse.chain.edges();
            let repeats = if work > 0 && 2.0 * work as f64 <= allowed { 2 } else { 1 };
            visits *= repeats;
            self.levels.push(Level { down, up, coarsening, repeats });
        }
        if let Some((hub, opened)) = self.hub.as_mut().zip(opened) {
            (hub.diagonal, hub.of_ones) = (opened.diagonal, zeros(block.states()));
            cycle(&self.levels, block, &hub.diagonal, &ones, &mut hub.of_ones);
        }
    }

    /// A rough solution, and the mean that it takes the constants of a closed block to have.
    fn guess(&self, block: &Block, constants: &[f64], solution: &mut [f64]) -> f64 {
        solution.fill(0.0);
        let diagonal = self.hub.as_ref().map_or(&block.diagonal, |hub| &hub.diagonal);
        cycle(&self.levels, block, diagonal, constants, solution);
        let Some(hub) = &self.hub else { return 0.0 };
        // With zero in the hub, the way out of it makes no difference.
        let mean = solution[hub.state] / hub.of_ones[hub.state];
        add_multiple(solution, -mean, &hub.of_ones);
        mean
    }

    pub fn solve(&mut self, block: &Block, constants: &[f64], reduction: f64) -> Outcome {
        let mut solution = zeros(block.states());
        loop {
            let multiply = |vector: &[f64], product: &mut [f64]| {
                let mean = self.guess(block, vector, &mut solution);
                update(product, |state, entry| *entry = mean + block.left_side(state, &solution));
            };
            let outcome = bicgstab::solve(multiply, constants.to_vec(), reduction, PATIENCE);
            if outcome.has_converged || self.retries == MOST_RETRIES {
                self.guess(block, &outcome.solution, &mut solution);
                return Outcome { solution, ..outcome };
            }
            self.retries += 1;
            self.rebuild(block, MORE_ROUNDS);
        }
    }
}

/// Improves a solution for a block's edges with this diagonal.
fn cycle(levels: &[Level], block: &Block, diagonal: &[f64], constants: &[f64], x: &mut [f64]) {
    let [Level { down, up, coarsening, repeats }, coarser @ ..] = levels else {
        x[0] = constants[0] / diagonal[0];
        return;
    };
    let (chain, Coarsening { groups, shares, coarse }) = (&*block.chain, coarsening);
    down.run(chain, diagonal, |state| constants[state], x);
    let residual = tabulate(x.len(), |state| {
        constants[state] + chain.weighted_sum(state, |to| x[to]) - diagonal[state] * x[state]
    });
    let residual = sums(groups, coarse.states(), |state| shares[state] * residual[state]);
    let mut correction = zeros(coarse.states());
    for _ in 0..*repeats {
        cycle(coarser, coarse, &coarse.diagonal, &residual, &mut correction);
    }
    update(x, |state, value| *value += correction[groups[state] as usize]);
    up.run(chain, diagonal, |state| constants[state], x);
}
