//! The steps of a finished search, between numbered states. They are worked out again on demand.

use rewnet_encode::{NetSpace, Scratch, Steps, Successors};
use rewnet_engine::{Batch, Edge, Numbering, NumberingScratch, RegionId, UNNUMBERED, positions};
use rewnet_model::State;

use crate::Limit;
use crate::walk::Walk;

/// A step between two numbered states.
#[derive(Clone, Copy)]
pub struct Link {
    pub source: u32,
    pub target: u32,
    /// See [`NetSpace::label`].
    pub label: u32,
}

/// One thread's buffers.
#[derive(Default)]
pub struct Buffers {
    pub scratch: Scratch,
    lookup: Lookup,
    /// By position in the batch, the number of its state.
    pub numbers: Vec<u32>,
    /// See [`Numbered::links`].
    pub links: Vec<Link>,
    /// The source of each of the other steps, whose successor has not been visited.
    pub leaving: Vec<u32>,
}

#[derive(Default)]
struct Lookup {
    scratch: NumberingScratch,
    keys: Vec<u64>,
    numbers: Vec<u32>,
}

/// The states of a walk that has ended, with a number each.
pub struct Numbered<'a> {
    pub space: &'a NetSpace<'a>,
    numbering: Numbering<'a>,
}

impl<'a> Numbered<'a> {
    pub fn new(walk: &'a Walk) -> Result<Self, Limit> {
        Ok(Self {
            space: walk.search.space(),
            numbering: walk.search.numbering().ok_or_else(Limit::graph_too_large)?,
        })
    }

    /// All numbers are below this. After a limit, some are of states in no whole level.
    pub fn states(&self) -> usize {
        self.numbering.states()
    }

    /// The number of a state, if it was visited.
    pub fn number(&self, state: &State) -> Option<u32> {
        let (region, keys) = self.space.locate(state)?;
        let words = keys.len();
        let mut lookup = Lookup { keys, ..Lookup::default() };
        self.look_up(region, words, &mut lookup)
            .first()
            .copied()
            .filter(|&number| number != UNNUMBERED)
    }

    fn look_up<'l>(&self, region: RegionId, words: usize, lookup: &'l mut Lookup) -> &'l [u32] {
        lookup.numbers.clear();
        self.numbering.push_numbers(
            region,
            &lookup.keys,
            words,
            &mut lookup.scratch,
            &mut lookup.numbers,
        );
        &lookup.numbers
    }

    /// Sets [`Buffers::numbers`] for a batch.
    pub fn number_batch(&self, batch: &Batch, buffers: &mut Buffers) {
        let Buffers { lookup, numbers, .. } = buffers;
        lookup.keys.clear();
        batch.push_keys(&mut lookup.keys);
        numbers.resize(numbers.len().max(batch.position_limit()), 0);
        let found = self.look_up(batch.region, batch.width(), lookup);
        batch.positions().zip(found).for_each(|(position, &number)| numbers[position] = number);
    }

    /// The steps from a batch to visited states, in no order. It also numbers the batch.
    pub fn links<'b>(&self, batch: &Batch, buffers: &'b mut Buffers) -> &'b mut [Link] {
        self.number_batch(batch, buffers);
        let Buffers { scratch, lookup, numbers, links, leaving } = buffers;
        links.clear();
        leaving.clear();
        let mut collector = Collector { graph: self, lookup, numbers, links, leaving };
        // A step with a fault leads to no state, and has ended the walk that met it.
        _ = self.space.steps(batch, scratch, |steps| collector.take(batch, steps));
        links
    }
}

struct Collector<'a> {
    graph: &'a Numbered<'a>,
    lookup: &'a mut Lookup,
    numbers: &'a [u32],
    links: &'a mut Vec<Link>,
    leaving: &'a mut Vec<u32>,
}

impl Collector<'_> {
    /// Adds the steps to the keys in the lookup.
    fn add(&mut self, edge: Edge, words: usize, sources: impl Iterator<Item = usize>) {
        let mut targets = self.graph.look_up(edge.target, words, self.lookup).iter();
        sources.for_each(|position| {
            let source = self.numbers[position];
            match targets.next() {
                Some(&target) if target != UNNUMBERED => {
                    self.links.push(Link { source, target, label: edge.label });
                }
                _ => self.leaving.push(source),
            }
        });
    }

    fn take(&mut self, batch: &Batch, Steps { edge, successors }: Steps) {
        self.lookup.keys.clear();
        match successors {
            Successors::Shifted { selected, delta } => {
                batch.push_shifted(selected, delta, &mut self.lookup.keys);
                self.add(edge, batch.width(), positions(selected));
            }
            Successors::Keyed { sources, keys } => {
                self.lookup.keys.extend_from_slice(keys);
                self.add(edge, keys.len() / sources.len(), sources.iter().copied());
            }
            // Each visited state has a key, so these steps leave the graph.
            Successors::Misfits { sources } => {
                self.leaving.extend(sources.iter().map(|&position| self.numbers[position]));
            }
        }
    }
}
