//! The reachability graph, told level by level. Its edges are never all in memory.

use rayon::prelude::*;
use rewnet_engine::{Batch, UNNUMBERED};
use rewnet_model::{Bag, Label};

use crate::configurations::ordered_regions;
use crate::settings::guarded;
use crate::steps::{Buffers, Numbered};
use crate::walk::{End, Walk};
use crate::{Ending, Job, Phase};

/// Takes a graph. States are numbered from zero, by distance and then by content, so the graph is
/// the same in every run.
pub trait Listener {
    /// Why the listener wants no more.
    type Error;

    /// Comes first.
    fn size(&mut self, states: u64, edges: u64, nets: usize) -> Result<(), Self::Error>;
    /// Comes for each state in turn, with the number of its net in the configuration graph.
    fn state(&mut self, number: u32, net: usize, marking: &Bag) -> Result<(), Self::Error>;
    /// Comes for each edge in turn, after its source.
    fn edge(&mut self, source: u32, label: Label, target: u32) -> Result<(), Self::Error>;
}

/// Tells the graph of the whole levels within the job's limits; nothing, if a step is ill-defined.
pub fn reachability<L: Listener>(job: Job, listener: &mut L) -> Result<Ending, L::Error> {
    let mut walk = match Walk::new(job, true) {
        Ok(walk) => walk,
        Err(limit) => return Ok(limit.into()),
    };
    let end = walk.finish();
    if !matches!(end, End::IllDefined(_)) {
        walk.report(Phase::Graph);
        let tell = || {
            Ok(Teller::new(&walk, Numbered::new(&walk)?)
                .tell(matches!(end, End::Complete), listener))
        };
        match guarded(tell) {
            Ok(told) => told?,
            Err(limit) => return Ok(Ending::of(walk, End::Limit(limit))),
        }
    }
    Ok(Ending::of(walk, end))
}

struct Teller<'a, 'm> {
    walk: &'a Walk<'m>,
    graph: Numbered<'a>,
    /// By region, the number of its net.
    nets: rustc_hash::FxHashMap<u32, usize>,
    /// By the engine's number, the one that is told.
    numbers: Vec<u32>,
}

impl<'a, 'm> Teller<'a, 'm> {
    fn new(walk: &'a Walk<'m>, graph: Numbered<'a>) -> Self {
        let nets = ordered_regions(walk).into_iter().map(|region| region.0).zip(0..).collect();
        Self { walk, numbers: vec![UNNUMBERED; graph.states()], graph, nets }
    }

    /// The states of a level in order, each as its net, its marking and the engine's number.
    fn states(&self, level: usize) -> Vec<(usize, Bag, u32)> {
        let list = |(buffers, states): &mut (Buffers, Vec<_>), batch: &Batch| {
            self.graph.number_batch(batch, buffers);
            let net = self.nets[&batch.region];
            states.extend(
                batch
                    .positions()
                    .map(|at| (net, self.graph.space.marking_at(batch, at), buffers.own[at])),
            );
        };
        let found = self.walk.search.fold_levels(level..level + 1, list);
        let mut states: Vec<_> = found.into_iter().flat_map(|own| own.1).collect();
        states.par_sort_unstable();
        states
    }

    fn edges(&self, level: usize) -> Vec<(u32, Label, u32)> {
        let list = |(buffers, edges): &mut (Buffers, Vec<_>), batch: &Batch| {
            let number = |state: u32| self.numbers[state as usize];
            let links = self
                .graph
                .links(batch, buffers)
                .iter()
                .filter(|link| number(link.target) != UNNUMBERED);
            edges.extend(links.map(|link| {
                (number(link.source), self.graph.space.label(link.label), number(link.target))
            }));
        };
        self.walk
            .search
            .fold_levels(level..level + 1, list)
            .into_iter()
            .flat_map(|own| own.1)
            .collect()
    }

    fn tell<L: Listener>(mut self, is_complete: bool, listener: &mut L) -> Result<(), L::Error> {
        let (levels, mut states) = (0..self.walk.search.kept_levels(), 0);
        for level in levels.clone() {
            for (_, _, own) in self.states(level) {
                self.numbers[own as usize] = states;
                states += 1;
            }
        }
        let counted = || levels.clone().map(|level| self.edges(level).len() as u64).sum();
        listener.size(
            states.into(),
            if is_complete { self.walk.totals.edges } else { counted() },
            self.nets.len(),
        )?;
        for level in levels {
            for (net, marking, own) in self.states(level) {
                listener.state(self.numbers[own as usize], net, &marking)?;
            }
            let mut edges = self.edges(level);
            edges.par_sort_unstable();
            edges
                .into_iter()
                .try_for_each(|(source, label, target)| listener.edge(source, label, target))?;
        }
        Ok(())
    }
}
