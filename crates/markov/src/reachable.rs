//! Which states lead to which, whatever the rates are.

use std::collections::VecDeque;

use crate::components::{Component, Components};
use crate::{Chain, Distribution, StateId};

/// By state, whether some run leads from it to a goal, with no state that `stops` on the way.
pub fn leading_to(
    chain: &Chain,
    is_goal: impl Fn(usize) -> bool,
    stops: impl Fn(usize) -> bool,
) -> Vec<bool> {
    let mut leads: Vec<_> = (0..chain.states()).map(&is_goal).collect();
    let components = Components::among(chain, |state| !is_goal(state) && !stops(state));
    for Component { states, .. } in components.iter() {
        let mut targets = states.iter().flat_map(|&state| chain.targets(state as usize));
        if targets.any(|&target| leads[target as usize]) {
            states.iter().for_each(|&state| leads[state as usize] = true);
        }
    }
    leads
}

/// By state, whether some run from the start comes there among members alone.
pub fn reached_within(
    chain: &Chain,
    start: &Distribution,
    is_member: impl Fn(usize) -> bool,
) -> Vec<bool> {
    let mut is_reached = vec![false; chain.states()];
    let mut open = VecDeque::new();
    let mut reach = |state: StateId, open: &mut VecDeque<StateId>| {
        if !is_reached[state as usize] && is_member(state as usize) {
            is_reached[state as usize] = true;
            open.push_back(state);
        }
    };
    start.iter().for_each(|&(state, _)| reach(state, &mut open));
    while let Some(state) = open.pop_front() {
        chain.targets(state as usize).iter().for_each(|&target| reach(target, &mut open));
    }
    is_reached
}
