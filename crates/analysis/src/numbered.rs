//! The steps of a search, between numbered states. They are worked out again on demand.

use std::ops::Range;

use rewnet_encode::{NetSpace, Scratch, Steps, Successors};
use rewnet_engine::{
    Batch, BatchRows, Edge, Numbering, NumberingScratch, RegionId, RowNumbering, UNNUMBERED,
    positions,
};
use rewnet_model::State;

use crate::Limit;
use crate::walk::Walk;

/// Steps that run side by side: from `source + i` to `target + i`, for each `i` below `len`. With
/// lanes, one link often stands for a whole row.
#[derive(Clone, Copy)]
pub struct Link {
    pub source: u32,
    pub target: u32,
    pub len: u32,
    /// See [`NetSpace::label`].
    pub label: u32,
}

impl Link {
    /// Each of its steps, as a link of its own.
    pub fn steps(self) -> impl Iterator<Item = Self> {
        (0..self.len).map(move |at| Self {
            source: self.source + at,
            target: self.target + at,
            len: 1,
            ..self
        })
    }
}

/// Appends a link, or lengthens the last one by it.
#[inline]
pub fn push_link(links: &mut Vec<Link>, link: Link) {
    match links.last_mut() {
        Some(last)
            if last.target + last.len == link.target
                && last.source + last.len == link.source
                && last.label == link.label =>
        {
            last.len += link.len
        }
        _ => links.push(link),
    }
}

/// The stretches of adjacent bits that are set in a word.
fn stretches(mut bits: u64) -> impl Iterator<Item = Range<u32>> {
    std::iter::from_fn(move || {
        let start = (bits != 0).then(|| bits.trailing_zeros())?;
        let len = (bits >> start).trailing_ones();
        bits &= bits.wrapping_add(1 << start);
        Some(start..start + len)
    })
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

/// The states of a walk, with a number each.
pub struct Numbered<'a> {
    pub space: &'a NetSpace<'a>,
    pub numbering: Numbering<'a>,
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
        numbers.resize(numbers.len().max(batch.position_limit()), 0);
        if let (BatchRows::Lanes { bases, lanes }, Some(numbering)) =
            (batch.rows, self.numbering.by_rows(batch.region))
        {
            for ((&base, &lanes), numbers) in bases.iter().zip(lanes).zip(numbers.chunks_mut(64)) {
                let row = numbering.row(base);
                for stretch in stretches(lanes) {
                    let numbers = &mut numbers[stretch.start as usize..stretch.end as usize];
                    let first = row.number(stretch.start);
                    numbers.iter_mut().zip(0..).for_each(|(number, at)| *number = first + at);
                }
            }
            return;
        }
        lookup.keys.clear();
        batch.push_keys(&mut lookup.keys);
        let found = self.look_up(batch.region, batch.width(), lookup);
        batch.positions().zip(found).for_each(|(position, &number)| numbers[position] = number);
    }

    /// The steps from a batch to visited states, in no order. It also numbers the batch.
    pub fn links<'b>(&self, batch: &Batch, buffers: &'b mut Buffers) -> &'b [Link] {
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
                    push_link(self.links, Link { source, target, len: 1, label: edge.label });
                }
                _ => self.leaving.push(source),
            }
        });
    }

    /// Adds the steps from the selected lanes of some rows, which add `addend` to the key.
    fn add_rows(
        &mut self,
        label: u32,
        targets: RowNumbering,
        bases: &[u64],
        selected: &[u64],
        addend: u64,
    ) {
        let shift = (addend % 64) as u32;
        for ((&base, &selected), sources) in bases.iter().zip(selected).zip(self.numbers.chunks(64))
        {
            let mut add_part = |base: u64, moved: u64| {
                if moved == 0 {
                    return;
                }
                let row = targets.row(base);
                let source = |lane: u32| sources[(lane.wrapping_sub(shift) % 64) as usize];
                self.leaving.extend(stretches(moved & !row.lanes).flatten().map(source));
                for lanes in stretches(moved & row.lanes) {
                    let (source, target) = (source(lanes.start), row.number(lanes.start));
                    push_link(self.links, Link { source, target, len: lanes.len() as u32, label });
                }
            };
            let base = base.wrapping_add(addend & !63);
            add_part(base, selected << shift);
            // The lanes that are shifted out go to the next row.
            add_part(base.wrapping_add(64), selected.unbounded_shr(64 - shift));
        }
    }

    fn take(&mut self, batch: &Batch, Steps { edge, successors }: Steps) {
        self.lookup.keys.clear();
        match successors {
            Successors::Shifted { selected, delta } => {
                if let (BatchRows::Lanes { bases, .. }, Some(targets)) =
                    (batch.rows, self.graph.numbering.by_rows(edge.target))
                {
                    let addend = delta.first().map_or(0, |&(_, addend)| addend);
                    return self.add_rows(edge.label, targets, bases, selected, addend);
                }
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
