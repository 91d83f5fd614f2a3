//! Approximate solutions of a chain's linear equations. Whoever calls checks them.

mod block;
mod direct;
mod iterative;

pub use block::Block;
use direct::{Cost, Factors};
use iterative::Iteration;

use crate::components::Components;
use crate::vectors::zeros;
use crate::{Chain, StateId};

/// Elimination is tried first if it takes at most so many operations for each edge, or in all.
const CHEAP_FOR_AN_EDGE: f64 = 300.0;
const CHEAP: f64 = 1e6;
/// It is tried after the iterations have failed if it takes some seconds, in which it cannot be
/// stopped.
const AFFORDABLE: f64 = 2e10;

enum Method {
    Direct(Box<Factors>),
    Iterative(Iteration),
}

/// Solves the equations of one strongly connected block.
pub struct BlockSolver<'a> {
    pub block: Block<'a>,
    method: Method,
    /// What elimination would take, until it has been tried.
    untried: Option<Cost>,
}

impl<'a> BlockSolver<'a> {
    pub fn new(block: Block<'a>) -> Self {
        let cost = Cost::of(&block.chain);
        let is_cheap = cost.operations <= CHEAP.max(CHEAP_FOR_AN_EDGE * block.chain.edges() as f64);
        let method = match is_cheap.then(|| Factors::new(&block, cost)).flatten() {
            Some(factors) => Method::Direct(factors.into()),
            None => Method::Iterative(Iteration::new(&block)),
        };
        Self { block, method, untried: (!is_cheap).then_some(cost) }
    }

    pub fn solve(&mut self, constants: &[f64]) -> Vec<f64> {
        let outcome = match &self.method {
            Method::Direct(factors) => return factors.solve(constants),
            Method::Iterative(iteration) => iteration.solve(&self.block, constants),
        };
        if !outcome.has_converged
            && let Some(cost) = self.untried.take().filter(|cost| cost.operations <= AFFORDABLE)
            && let Some(factors) = Factors::new(&self.block, cost)
        {
            self.method = Method::Direct(factors.into());
            return self.solve(constants);
        }
        outcome.solution
    }
}

/// Solves, for the states `i` of a set, `(exit_rate(i) + shift) x[i] - sum of rate(i, j) x[j] = b[i]`,
/// where `x` is zero outside the set. Without a shift, some run must leave the set from each state.
///
/// Components are solved one after another. Where faults are never mended, they are small.
pub struct Solver<'a> {
    chain: &'a Chain,
    shift: f64,
    components: Components,
    /// One for each component of several states.
    blocks: Vec<BlockSolver<'a>>,
}

impl<'a> Solver<'a> {
    pub fn new(chain: &'a Chain, is_member: impl Fn(usize) -> bool, shift: f64) -> Self {
        let components = Components::among(chain, is_member);
        let solver = |states| BlockSolver::new(Block::open(chain, states, shift));
        let blocks = components.iter().filter(|states| states.len() > 1).map(solver).collect();
        Self { chain, shift, components, blocks }
    }

    pub fn solve(&mut self, constants: &[f64]) -> Vec<f64> {
        let (chain, mut blocks) = (self.chain, self.blocks.iter_mut());
        let mut solution = zeros(chain.states());
        for states in self.components.iter() {
            // The component's own entries are still zero, and those that it leads to are known.
            let constant = |&state: &StateId| {
                constants[state as usize] + chain.weighted_sum(state as usize, |to| solution[to])
            };
            if let [state] = states {
                let rate = chain.exit_rate(*state as usize) + self.shift;
                solution[*state as usize] = constant(state) / rate;
                continue;
            }
            let constants: Vec<_> = states.iter().map(constant).collect();
            let part = blocks.next().expect("there is one for each").solve(&constants);
            states.iter().zip(part).for_each(|(&state, value)| solution[state as usize] = value);
        }
        solution
    }
}
