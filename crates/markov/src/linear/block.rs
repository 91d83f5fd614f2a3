//! The equations of one strongly connected component.

use std::borrow::Cow;

use crate::{Chain, Rows, StateId};

/// For each state `i`: `diagonal[i] x[i] - sum of rate(i, j) x[j] = b[i]`.
///
/// A component that no edge leaves has a solution only if `b` has the long-run mean zero. So it gets
/// one more term on the left, a multiple of the last `x`, which takes up that mean.
pub struct Block<'a> {
    /// The edges within the component, whose states are numbered in order.
    pub chain: Cow<'a, Chain>,
    pub diagonal: Vec<f64>,
    pub is_closed: bool,
}

impl<'a> Block<'a> {
    /// A component that some edge leaves, or whose diagonal has a positive `shift` added.
    pub fn open(chain: &'a Chain, states: &[StateId], shift: f64) -> Self {
        let diagonal =
            states.iter().map(|&state| chain.exit_rate(state as usize) + shift).collect();
        Self { chain: within(chain, states), diagonal, is_closed: false }
    }

    /// A component of several states that no edge leaves.
    pub fn closed(chain: &'a Chain, states: &[StateId]) -> Self {
        Self { is_closed: true, ..Self::open(chain, states, 0.0) }
    }
}

/// The part of a chain with only these states, which ascend.
fn within<'a>(chain: &'a Chain, states: &[StateId]) -> Cow<'a, Chain> {
    if states.len() == chain.states() {
        return Cow::Borrowed(chain);
    }
    let edges = states.iter().map(|&state| chain.targets(state as usize).len()).sum();
    let (mut rows, mut steps) = (Rows::with_capacity(states.len(), edges), Vec::new());
    for &state in states {
        steps.clear();
        chain.for_each_edge(state as usize, |target, rate| {
            let number = states.binary_search(&(target as StateId));
            steps.extend(number.map(|number| (number as StateId, rate)));
        });
        rows.push(&mut steps);
    }
    Cow::Owned(rows.finish())
}
