//! Liveness: from every state, every transition of every net can still be brought to fire.
//!
//! If the graph is only part of the state space, a transition has died in a state only if no way
//! leads from there out of the graph.

use rewnet_markov::{ComponentFinder, StrongComponents};
use rewnet_model::{Label, Tran};

use super::bits::Bits;
use super::digraph::{Digraph, components};
use super::graph::Graph;
use super::route::Route;
use crate::limit::Abort;
use crate::verdicts::Entry;

/// The transitions that are followed at once, each as a bit of a word.
const BATCH: usize = u64::BITS as usize;

/// What the states beyond the graph are taken to fire.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Beyond {
    Everything,
    Nothing,
}

struct Condensation<'a> {
    graph: &'a Graph<'a>,
    components: StrongComponents,
    component_of: Vec<u32>,
}

/// The states of a graph by their distance from the first.
fn levels(graph: &Graph) -> Vec<Vec<u32>> {
    let mut seen = Bits::none(graph.states());
    seen.insert(graph.first);
    let next = |level: &Vec<u32>| {
        rewnet_limits::poll();
        let steps = level.iter().flat_map(|&state| graph.steps().edges(state));
        let next: Vec<_> =
            steps.map(|step| step.target).filter(|&state| seen.insert(state)).collect();
        (!next.is_empty()).then_some(next)
    };
    std::iter::successors(Some(vec![graph.first]), next).collect()
}

impl<'a> Condensation<'a> {
    fn new(graph: &'a Graph<'a>, states: &[u32]) -> Self {
        let mut finder = ComponentFinder::new(graph.states());
        let components = components(&mut finder, graph.steps(), states, |_| true);
        Self { graph, component_of: components.by_node(graph.states()), components }
    }

    fn component(&self, state: u32) -> usize {
        self.component_of[state as usize] as usize
    }

    /// By component, a bit for each of a batch of transitions that cannot be brought to fire from there.
    fn dead(&self, batch: &[Tran], beyond: Beyond) -> Vec<u64> {
        let steps = self.graph.steps();
        let mut bits = vec![0; steps.labels().len()];
        for (at, &tran) in batch.iter().enumerate() {
            if let Some(label) = steps.number_of(Label::Fire(tran)) {
                bits[label as usize] = 1 << at;
            }
        }
        let mut dead: Vec<u64> = Vec::with_capacity(self.components.count());
        for states in self.components.iter() {
            let mut here = u64::MAX >> (BATCH - batch.len());
            for &state in states {
                rewnet_limits::poll();
                if here == 0 || beyond == Beyond::Everything && self.graph.is_open(state) {
                    here = 0;
                    break;
                }
                for step in steps.edges(state) {
                    let there = dead.get(self.component(step.target)).unwrap_or(&u64::MAX);
                    here &= there & !bits[step.label as usize];
                }
            }
            dead.push(here);
        }
        dead
    }
}

pub fn decide(graph: &Graph, mut verdict: Entry) -> Result<(), Abort> {
    let transitions = Vec::from_iter(graph.transitions());
    let levels = levels(graph);
    let condensation = Condensation::new(graph, &levels.concat());
    // By component, the least transition that has died there.
    let mut victims: Vec<Option<Tran>> = vec![None; condensation.components.count()];
    for batch in transitions.chunks(BATCH) {
        for (victim, dead) in victims.iter_mut().zip(condensation.dead(batch, Beyond::Everything)) {
            *victim = victim.or(batch.get(dead.trailing_zeros() as usize).copied());
        }
    }
    let victim_at = |state| victims[condensation.component(state)];
    if victims.iter().all(Option::is_none) {
        if graph.open().is_none() {
            verdict.decide(true);
            verdict.settle(None);
        }
        return Ok(());
    }
    verdict.decide(false);
    if !verdict.wants_trace() {
        verdict.settle(None);
        return Ok(());
    }
    let mut route = Route::new(graph, graph.steps(), graph.first);
    if victim_at(graph.first).is_none() {
        route.approach(|_| true, |step| victim_at(step.target).is_some())?;
    }
    let victim = victim_at(route.last).expect("the route ends where a transition has died");
    let mut trace = route.trace;
    if graph.open().is_some() {
        let may_be_dead = condensation.dead(&[victim], Beyond::Nothing);
        let mut nearer = levels[..trace.steps.len()].iter().flatten();
        trace.may_not_be_shortest =
            nearer.any(|&state| may_be_dead[condensation.component(state)] != 0);
    }
    verdict.name_dead_transition(victim);
    match trace.may_not_be_shortest {
        true => verdict.show_for_now(trace),
        false => verdict.settle(Some(trace)),
    }
    Ok(())
}
