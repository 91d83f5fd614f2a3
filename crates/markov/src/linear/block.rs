//! The equations of one strongly connected component.

use std::borrow::Cow;

use crate::components::Component;
use crate::vectors::tabulate;
use crate::{Chain, Rows, StateId};

/// For each state `i`: `diagonal[i] x[i] - sum of rate(i, j) x[j] = b[i]`.
///
/// A *closed* block, which no edge leaves, has a solution only if `b` has the long-run mean zero.
/// So it is solved for `b` less that mean.
pub struct Block<'a> {
    /// The edges within the component, whose states are numbered in order.
    pub chain: Cow<'a, Chain>,
    pub diagonal: Vec<f64>,
    /// By state, what the diagonal has beyond those edges, unless the block is closed. It may be
    /// too small to be found by subtraction.
    pub leaks: Option<Vec<f64>>,
}

impl<'a> Block<'a> {
    /// A component that some edge leaves, or whose diagonal has a positive `shift` added.
    pub fn open(chain: &'a Chain, component: Component, shift: f64) -> Self {
        let leaks = tabulate(component.states.len(), |index| {
            let leaves = |target| f64::from(component.index_of(target).is_none());
            shift + chain.weighted_sum(component.states[index] as usize, leaves)
        });
        Self::new(within(chain, component), Some(leaks))
    }

    /// A component of several states that no edge leaves.
    pub fn closed(chain: &'a Chain, component: Component) -> Self {
        Self::new(within(chain, component), None)
    }

    pub fn new(chain: Cow<'a, Chain>, leaks: Option<Vec<f64>>) -> Self {
        let leak = |state: usize| leaks.as_ref().map_or(0.0, |leaks| leaks[state]);
        let diagonal = tabulate(chain.states(), |state| chain.exit_rate(state) + leak(state));
        Self { chain, diagonal, leaks }
    }

    pub fn states(&self) -> usize {
        self.diagonal.len()
    }

    /// The left side of a state's equation. Differences keep the digits of a nearly flat `x`.
    #[inline(always)]
    pub fn left_side(&self, state: usize, x: &[f64]) -> f64 {
        let own = x[state];
        let leak = self.leaks.as_ref().map_or(0.0, |leaks| leaks[state]);
        leak * own + self.chain.weighted_sum(state, |target| own - x[target])
    }

    /// The state that is left most often, given the time that is spent in each.
    pub fn busiest(&self, times: &[f64]) -> usize {
        let visits = |&state: &usize| times[state] * self.diagonal[state];
        (0..self.states()).max_by(|a, b| visits(a).total_cmp(&visits(b))).expect("it has states")
    }
}

/// The part of a chain with only the states of a component.
fn within<'a>(chain: &'a Chain, component: Component) -> Cow<'a, Chain> {
    let states = component.states;
    if states.len() == chain.states() {
        return Cow::Borrowed(chain);
    }
    let edges = states.iter().map(|&state| chain.targets(state as usize).len()).sum();
    let (mut rows, mut steps) = (Rows::with_capacity(states.len(), edges), Vec::new());
    for &state in states {
        steps.clear();
        chain.for_each_edge(state as usize, |target, rate| {
            steps.extend(component.index_of(target).map(|index| (index as StateId, rate)));
        });
        rows.push(&mut steps);
    }
    Cow::Owned(rows.finish())
}
