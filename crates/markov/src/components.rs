//! The strongly connected components of a chain.

use crate::{Chain, ComponentFinder, StateId, StrongComponents};

/// So many passes over all states take less time than a search.
const MOST_PASSES: usize = 6;

/// The components among some states. Each comes after all those that it leads to.
pub struct Components {
    /// The states ascend within each.
    components: StrongComponents,
    /// By state, its index among the states of all components, if it has one.
    places: Vec<u32>,
}

/// One of [`Components`].
#[derive(Clone, Copy)]
pub struct Component<'a> {
    /// Ascending.
    pub states: &'a [StateId],
    first_place: u32,
    places: &'a [u32],
}

impl Component<'_> {
    /// Where a state of the chain is in `states`.
    #[inline]
    pub fn index_of(&self, state: usize) -> Option<usize> {
        let index = self.places[state].wrapping_sub(self.first_place) as usize;
        (index < self.states.len()).then_some(index)
    }

    /// Whether no edge leaves it.
    pub fn is_bottom(&self, chain: &Chain) -> bool {
        let mut targets = self.states.iter().flat_map(|&state| chain.targets(state as usize));
        self.states.len() == chain.states()
            || targets.all(|&target| self.index_of(target as usize).is_some())
    }
}

impl Components {
    /// Those of the part of a chain that has only the states which `is_member` accepts.
    pub fn among(chain: &Chain, is_member: impl Fn(usize) -> bool) -> Self {
        let states = 0..chain.states() as StateId;
        let members: Vec<_> = states.filter(|&state| is_member(state as usize)).collect();
        let components = if is_plainly_connected(chain, &members) {
            StrongComponents { ends: vec![members.len() as u32], nodes: members }
        } else {
            let targets = |state| chain.targets(state as usize);
            let mut found = ComponentFinder::new(chain.states()).among(&members, targets, Some);
            found.sort_each();
            found
        };
        let mut places = vec![u32::MAX; chain.states()];
        for (&state, place) in components.nodes.iter().zip(0..) {
            places[state as usize] = place;
        }
        Self { components, places }
    }

    pub fn iter(&self) -> impl Iterator<Item = Component<'_>> {
        self.components.iter().map(|states| Component {
            states,
            first_place: self.places[states[0] as usize],
            places: &self.places,
        })
    }
}

/// Whether a few passes show that the members are one component. They read the edges in order,
/// which is several times faster than a search.
fn is_plainly_connected(chain: &Chain, members: &[StateId]) -> bool {
    let Some((&first, others)) = members.split_first() else { return false };
    let mut leads_back = vec![false; chain.states()];
    leads_back[first as usize] = true;
    let mut is_reached = leads_back.clone();
    for &state in members {
        if !is_reached[state as usize] {
            return false;
        }
        chain.targets(state as usize).iter().for_each(|&target| is_reached[target as usize] = true);
    }
    let mut open = others.to_vec();
    let mut looks_left = MOST_PASSES * open.len();
    while !open.is_empty() {
        rewnet_limits::poll();
        let before = open.len();
        open.retain(|&state| {
            let leads = chain.targets(state as usize).iter().any(|&to| leads_back[to as usize]);
            leads_back[state as usize] = leads;
            !leads
        });
        if open.len() == before || looks_left < before {
            return false;
        }
        looks_left -= before;
        open.reverse();
    }
    true
}
