//! The two ways in which steps leave an expansion: into the search, or to a caller that lists them.

use rewnet_engine::{Arrival, Batch, Edge, Sink};
use rewnet_model::{Bag, Fault};

use crate::space::NetSpace;

/// Steps from some states of a batch, all with one label and into one net.
#[derive(Clone, Copy, Debug)]
pub struct Steps<'a> {
    /// The net and the label.
    pub edge: Edge,
    /// Where they start and end.
    pub successors: Successors<'a>,
}

/// One successor for each of some states, which are given by their positions in the batch.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Successors<'a> {
    /// See [`Sink::shift`].
    Shifted { selected: &'a [u64], delta: &'a [(usize, u64)] },
    /// See [`Sink::states`].
    Keyed { sources: &'a [usize], keys: &'a [u64] },
    /// The successors do not fit their net's layout, so this process has not visited them.
    Misfits { sources: &'a [usize] },
}

impl Steps<'_> {
    /// The position in the batch of the first state that takes one.
    pub fn first_source(&self) -> Option<usize> {
        match self.successors {
            Successors::Shifted { selected, .. } => rewnet_engine::positions(selected).next(),
            Successors::Keyed { sources, .. } | Successors::Misfits { sources } => {
                sources.first().copied()
            }
        }
    }

    /// How many they are.
    pub fn count(&self) -> u64 {
        match self.successors {
            Successors::Shifted { selected, .. } => {
                selected.iter().map(|word| u64::from(word.count_ones())).sum()
            }
            Successors::Keyed { sources, .. } | Successors::Misfits { sources } => {
                sources.len() as u64
            }
        }
    }
}

/// Takes every step of an expansion.
pub trait Outlet {
    /// Whether it needs every step, and not only every state.
    const WANTS_EVERY_STEP: bool;

    fn shifted(
        &mut self,
        batch: &Batch,
        edge: Edge,
        selected: &[u64],
        delta: &[(usize, u64)],
        arrival: Arrival,
    );

    fn keyed(&mut self, batch: &Batch, edge: Edge, sources: &[usize], keys: &[u64]);

    /// `example` works out the marking of one of the successors.
    fn misfits(
        &mut self,
        edge: Edge,
        sources: &[usize],
        example: impl FnOnce() -> Result<Bag, Fault>,
    ) -> Result<(), Fault>;
}

/// The way into the visited sets.
pub struct ToSearch<'a, S> {
    pub space: &'a NetSpace<'a>,
    pub sink: &'a mut S,
}

impl<S: Sink> Outlet for ToSearch<'_, S> {
    const WANTS_EVERY_STEP: bool = false;

    #[inline(always)]
    fn shifted(
        &mut self,
        batch: &Batch,
        edge: Edge,
        selected: &[u64],
        delta: &[(usize, u64)],
        arrival: Arrival,
    ) {
        self.sink.shift(batch, edge, selected, delta, arrival);
    }

    #[inline(always)]
    fn keyed(&mut self, batch: &Batch, edge: Edge, sources: &[usize], keys: &[u64]) {
        self.sink.states(batch, edge, sources, keys);
    }

    fn misfits(
        &mut self,
        edge: Edge,
        _: &[usize],
        example: impl FnOnce() -> Result<Bag, Fault>,
    ) -> Result<(), Fault> {
        // The next layout takes the example, and the batch is then expanded again.
        self.space.note_misfit(edge.target, example()?);
        self.sink.misfit(edge.target);
        Ok(())
    }
}

/// The way to a caller of [`NetSpace::steps`].
pub struct ToCaller<F>(pub F);

impl<F: FnMut(Steps)> Outlet for ToCaller<F> {
    const WANTS_EVERY_STEP: bool = true;

    fn shifted(
        &mut self,
        _: &Batch,
        edge: Edge,
        selected: &[u64],
        delta: &[(usize, u64)],
        _: Arrival,
    ) {
        self.0(Steps { edge, successors: Successors::Shifted { selected, delta } });
    }

    fn keyed(&mut self, _: &Batch, edge: Edge, sources: &[usize], keys: &[u64]) {
        self.0(Steps { edge, successors: Successors::Keyed { sources, keys } });
    }

    fn misfits(
        &mut self,
        edge: Edge,
        sources: &[usize],
        _: impl FnOnce() -> Result<Bag, Fault>,
    ) -> Result<(), Fault> {
        self.0(Steps { edge, successors: Successors::Misfits { sources } });
        Ok(())
    }
}
