//! Strongly connected components, by Tarjan's method without recursion.

use crate::{Chain, StateId};

const UNVISITED: u32 = u32::MAX;
/// Above every number of a visit, so that it never lowers one.
const CLOSED: u32 = u32::MAX - 1;

/// The components among some states. Each comes after all those that it leads to.
pub struct Components {
    /// Ascending within each component.
    states: Vec<StateId>,
    /// Where each component ends in `states`.
    ends: Vec<u32>,
}

struct Visit {
    state: StateId,
    number: u32,
    next_edge: u32,
}

impl Components {
    /// Those of the part of a chain that has only the states which `is_member` accepts.
    pub fn among(chain: &Chain, is_member: impl Fn(usize) -> bool) -> Self {
        let mut found = Self { states: Vec::new(), ends: Vec::new() };
        // By state, the least number of an open state that it is known to lead to.
        let mut lowest: Vec<_> = (0..chain.states())
            .map(|own| if is_member(own) { UNVISITED } else { CLOSED })
            .collect();
        let (mut path, mut open, mut visits) = (Vec::<Visit>::new(), Vec::new(), 0u32);
        for root in 0..chain.states() as StateId {
            let mut entering = (lowest[root as usize] == UNVISITED).then_some(root);
            loop {
                if let Some(state) = entering.take() {
                    if visits.is_multiple_of(1 << 12) {
                        rewnet_limits::poll();
                    }
                    lowest[state as usize] = visits;
                    path.push(Visit { state, number: visits, next_edge: 0 });
                    open.push(state);
                    visits += 1;
                }
                let Some(visit) = path.last_mut() else { break };
                let state = visit.state as usize;
                // An edge that is followed is looked at again afterwards, to take its result.
                for &target in &chain.targets(state)[visit.next_edge as usize..] {
                    if lowest[target as usize] == UNVISITED {
                        entering = Some(target);
                        break;
                    }
                    lowest[state] = lowest[state].min(lowest[target as usize]);
                    visit.next_edge += 1;
                }
                if entering.is_none() {
                    if lowest[state] == visit.number {
                        found.close(&mut open, visit.state, &mut lowest);
                    }
                    path.pop();
                }
            }
        }
        found
    }

    /// Makes a component of `first` and the open states after it.
    fn close(&mut self, open: &mut Vec<StateId>, first: StateId, lowest: &mut [u32]) {
        let from = open.iter().rposition(|&state| state == first).expect("it is still open");
        open[from..].sort_unstable();
        for state in open.drain(from..) {
            lowest[state as usize] = CLOSED;
            self.states.push(state);
        }
        self.ends.push(self.states.len() as u32);
    }

    pub fn iter(&self) -> impl Iterator<Item = &[StateId]> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| &self.states[start as usize..end as usize])
    }
}

/// Whether no edge leaves a component, whose states ascend.
pub fn is_bottom(chain: &Chain, component: &[StateId]) -> bool {
    let stays = |&state: &StateId| {
        chain.targets(state as usize).iter().all(|target| component.binary_search(target).is_ok())
    };
    component.len() == chain.states() || component.iter().all(stays)
}

/// By state, whether some run leads from it to a goal, with no state that `stops` on the way.
pub fn leading_to(
    chain: &Chain,
    is_goal: impl Fn(usize) -> bool,
    stops: impl Fn(usize) -> bool,
) -> Vec<bool> {
    let mut leads: Vec<_> = (0..chain.states()).map(&is_goal).collect();
    for component in Components::among(chain, |state| !is_goal(state) && !stops(state)).iter() {
        let mut targets = component.iter().flat_map(|&state| chain.targets(state as usize));
        if targets.any(|&target| leads[target as usize]) {
            component.iter().for_each(|&state| leads[state as usize] = true);
        }
    }
    leads
}
