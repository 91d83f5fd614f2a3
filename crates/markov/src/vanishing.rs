//! The elimination of *vanishing* states, which take no time. The rates of their edges are weights.
//!
//! Each vanishing state gets the probabilities of the *tangible* states that come next. Cycles are
//! removed one state at a time, with no subtraction, so every probability keeps its precision.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::components::{Components, is_bottom};
use crate::{Chain, Rows, StateId};

/// A chain with only the tangible states of another, in the same order.
pub struct Tangible {
    /// The chain.
    pub chain: Chain,
    /// By state, its number in the other chain.
    pub states: Vec<StateId>,
    /// Where it starts, if the other starts in its state 0.
    pub start: Vec<(StateId, f64)>,
    /// For each flow and then by state: its rate there, with what the vanishing states after it add.
    pub flows: Vec<Vec<f64>>,
}

/// Vanishing states from which no tangible one can be reached. This is the least of some such.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Endless(pub StateId);

/// Where a state leads, and what flows on the way there. Both are weights until they are normalised.
#[derive(Clone)]
struct Outlook {
    targets: BTreeMap<StateId, f64>,
    flows: Vec<f64>,
}

impl Outlook {
    /// Adds another with this weight.
    fn add(&mut self, other: &Self, weight: f64) {
        for (&target, probability) in &other.targets {
            *self.targets.entry(target).or_default() += weight * probability;
        }
        self.flows.iter_mut().zip(&other.flows).for_each(|(own, more)| *own += weight * more);
    }

    /// Makes probabilities of the weights of a state. A way back to itself only makes it try again.
    fn normalise(&mut self, state: StateId) {
        self.targets.remove(&state);
        let total: f64 = self.targets.values().sum();
        self.targets.values_mut().chain(&mut self.flows).for_each(|weight| *weight /= total);
    }
}

struct Eliminator<'a> {
    chain: &'a Chain,
    flows: &'a [Vec<f64>],
    /// By vanishing state that is done: the probabilities of the tangible states that come next.
    done: FxHashMap<StateId, Outlook>,
}

impl Eliminator<'_> {
    /// The edges of a state, with those to states that are done followed to their ends.
    fn outlook(&self, state: StateId) -> Outlook {
        rewnet_limits::poll();
        let flows = self.flows.iter().map(|flow| flow[state as usize]).collect();
        let mut outlook = Outlook { targets: BTreeMap::new(), flows };
        self.chain.for_each_edge(state as usize, |target, weight| {
            match self.done.get(&(target as StateId)) {
                Some(further) => outlook.add(further, weight),
                None => *outlook.targets.entry(target as StateId).or_default() += weight,
            }
        });
        outlook
    }

    /// Does a component, all of whose vanishing successors are done.
    fn eliminate(&mut self, states: &[StateId]) {
        let mut outlooks: Vec<_> = states.iter().map(|&state| self.outlook(state)).collect();
        // By index in the component, the later states that lead there.
        let mut sources = vec![BTreeSet::new(); states.len()];
        let note_sources = |sources: &mut [BTreeSet<usize>], source: usize, outlook: &Outlook| {
            let inside = outlook.targets.keys().filter_map(|to| states.binary_search(to).ok());
            inside.filter(|&to| to < source).for_each(|to| _ = sources[to].insert(source));
        };
        for (index, outlook) in outlooks.iter().enumerate() {
            note_sources(&mut sources, index, outlook);
        }
        // Forwards, each state comes to lead only to later ones, and to tangible ones.
        for (index, &state) in states.iter().enumerate() {
            let (earlier, later) = outlooks.split_at_mut(index + 1);
            earlier[index].normalise(state);
            for source in std::mem::take(&mut sources[index]) {
                rewnet_limits::poll();
                let outlook = &mut later[source - index - 1];
                let weight = outlook.targets.remove(&state).expect("it leads there");
                outlook.add(&earlier[index], weight);
                note_sources(&mut sources, source, &earlier[index]);
            }
        }
        // Backwards, the later ones are done.
        for (&state, partial) in states.iter().zip(outlooks).rev() {
            let mut outlook = Outlook { targets: BTreeMap::new(), flows: partial.flows };
            for (target, probability) in partial.targets {
                match self.done.get(&target) {
                    Some(further) => outlook.add(further, probability),
                    None => *outlook.targets.entry(target).or_default() += probability,
                }
            }
            self.done.insert(state, outlook);
        }
    }
}

/// Eliminates the vanishing states of a chain. A *flow* has, for each state, the sum of the rates or
/// weights of the steps that it counts, those that lead back to the same state among them.
pub fn eliminate_vanishing(
    chain: Chain,
    is_vanishing: &[bool],
    flows: Vec<Vec<f64>>,
) -> Result<Tangible, Endless> {
    let states: Vec<_> =
        (0..chain.states() as StateId).filter(|&state| !is_vanishing[state as usize]).collect();
    if states.len() == chain.states() {
        return Ok(Tangible { chain, states, start: vec![(0, 1.0)], flows });
    }
    let components = Components::among(&chain, |state| is_vanishing[state]);
    let traps = components.iter().filter(|states| is_bottom(&chain, states));
    if let Some(least) = traps.map(|states| states[0]).min() {
        return Err(Endless(least));
    }
    let mut eliminator = Eliminator { chain: &chain, flows: &flows, done: FxHashMap::default() };
    components.iter().for_each(|states| eliminator.eliminate(states));

    let mut numbers = vec![0; chain.states()];
    states.iter().zip(0..).for_each(|(&state, number)| numbers[state as usize] = number);
    let renumbered = |outlook: &Outlook| {
        Vec::from_iter(outlook.targets.iter().map(|(&to, &rate)| (numbers[to as usize], rate)))
    };
    let mut rows = Rows::with_capacity(states.len(), chain.edges());
    let mut tangible_flows = vec![Vec::with_capacity(states.len()); flows.len()];
    for &state in &states {
        let outlook = eliminator.outlook(state);
        rows.push(&mut renumbered(&outlook));
        tangible_flows.iter_mut().zip(outlook.flows).for_each(|(flow, rate)| flow.push(rate));
    }
    let start = eliminator.done.get(&0).map_or(vec![(0, 1.0)], renumbered);
    Ok(Tangible { chain: rows.finish(), states, start, flows: tangible_flows })
}
