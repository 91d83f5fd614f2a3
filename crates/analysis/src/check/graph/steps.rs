//! The edges of a forward graph with their labels, listed state by state.
//!
//! They take eight bytes each, so only a question that tells steps apart gets them.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rewnet_encode::NetSpace;
use rewnet_engine::RegionId;
use rewnet_model::{Label, Tran};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::check::digraph::{Digraph, Step};
use crate::numbered::Link;

/// The steps that one thread has found.
#[derive(Default)]
pub struct FoundSteps {
    /// By batch, so that no list is ever copied to grow.
    links: Vec<Vec<Link>>,
    regions: FxHashSet<RegionId>,
}

impl FoundSteps {
    pub fn add(&mut self, region: RegionId, links: &[Link]) {
        self.links.push(links.to_vec());
        self.regions.insert(region);
    }
}

pub struct Steps {
    /// By state, where its steps start. The last entry is their total.
    starts: Vec<usize>,
    steps: Vec<Step>,
    labels: IndexSet<Label, FxBuildHasher>,
    /// The regions that have a state of the graph.
    regions: FxHashSet<RegionId>,
}

impl Steps {
    pub fn new(space: &NetSpace, states: usize, found: Vec<FoundSteps>) -> Self {
        let mut starts = vec![0; states + 1];
        for links in found.iter().flat_map(|found| &found.links) {
            rewnet_limits::poll();
            for link in links.iter().flat_map(|link| link.steps()) {
                starts[link.source as usize] += 1;
            }
        }
        // Each state's steps are filled in from their end.
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        rewnet_limits::need(total * size_of::<Step>());
        let mut steps = vec![Step { target: 0, label: 0 }; total];
        let (mut labels, mut regions) = (IndexSet::default(), FxHashSet::default());
        // The space has a label for each form that a transition takes, and this has one for its name.
        let mut numbers = FxHashMap::default();
        for found in found {
            regions.extend(found.regions);
            for links in found.links {
                rewnet_limits::poll();
                for link in links {
                    let number = || labels.insert_full(space.label(link.label)).0 as u32;
                    let label = *numbers.entry(link.label).or_insert_with(number);
                    for Link { source, target, .. } in link.steps() {
                        starts[source as usize] -= 1;
                        steps[starts[source as usize]] = Step { target, label };
                    }
                }
            }
        }
        Self { starts, steps, labels, regions }
    }

    /// The label of each step once, in an order that differs from run to run.
    pub fn labels(&self) -> impl ExactSizeIterator<Item = Label> {
        self.labels.iter().copied()
    }

    /// The index of a label, if some step has it.
    pub fn number_of(&self, label: Label) -> Option<u32> {
        self.labels.get_index_of(&label).map(|index| index as u32)
    }

    /// The transitions of the nets of the graph's states.
    pub(super) fn transitions(&self, space: &NetSpace) -> BTreeSet<Tran> {
        let mut transitions = BTreeSet::new();
        for &region in &self.regions {
            rewnet_limits::poll();
            transitions.extend(space.net(region).entries().iter().map(|&(tran, _)| tran));
        }
        transitions
    }
}

impl Digraph for Steps {
    type Edge = Step;

    #[inline]
    fn edges(&self, state: u32) -> &[Step] {
        &self.steps[self.starts[state as usize]..self.starts[state as usize + 1]]
    }

    #[inline]
    fn step(edge: Step) -> Step {
        edge
    }

    fn state(&self, node: u32) -> u32 {
        node
    }
}
