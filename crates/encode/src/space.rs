//! The regions of a model, and their side of the engine's interface.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use rewnet_engine::{
    Batch, Form, Owners, PortableSpace, RegionId, RegionStates, Sink, Space, StoreKind,
};
use rewnet_model::{Bag, Formula, Label, Model, Net, Place, State};

use crate::expand::Expander;
use crate::fit::{self, Fitter, Recoding};
use crate::layout::Layout;
use crate::moves::RULE_LABEL;
use crate::nets::Nets;
use crate::portable::{Ownership, Parcel, Translations};
use crate::program::Program;
use crate::steps::ToSearch;
use crate::symmetry::{NetOrbit, Proofs};
use crate::{Counts, Gauge, Group, Natural, Packing, RankedFault, Scratch, Symmetry, Vectors};

/// The most misfits of one region that a round keeps.
const MOST_MISFITS: usize = 16;

/// Choices that change the speed and never the answer. Tests use them to reach every path.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// The states that a region may have before a layout and a visited set are chosen for it.
    pub small_region: u32,
    /// The visited set of larger regions, where it can be used; by default, the one that suits each.
    pub store: Option<StoreKind>,
    /// The states that a region may have before several processes share it.
    pub shared_region: u64,
    /// The vector instructions.
    pub vectors: Vectors,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            small_region: 2048,
            store: None,
            shared_region: 1 << 18,
            vectors: Vectors::default(),
        }
    }
}

/// What a region's reviews need to remember.
#[derive(Default)]
struct Notes {
    /// Every marking that once did not fit. Each later layout takes them all.
    misfits: Vec<Bag>,
    /// How many of them the present layout takes.
    fitted: usize,
    /// The states that the region had when its visited set was last chosen.
    reviewed_at: u64,
    /// The regions whose programs depend on this one's layout.
    sources: Vec<RegionId>,
}

#[derive(Default)]
pub(crate) struct Region {
    pub(crate) layout: OnceLock<Arc<Layout>>,
    /// `None` while the region is small.
    store: Option<StoreKind>,
    program: OnceLock<Box<Program>>,
    notes: Mutex<Notes>,
    pub(crate) orbit: OnceLock<Box<NetOrbit>>,
    pub(crate) ownership: OnceLock<Box<Ownership>>,
}

/// The states of a model, packed.
pub struct NetSpace<'m> {
    pub(crate) model: &'m Model,
    pub(crate) nets: Nets<Region>,
    pub(crate) tuning: Tuning,
    pub(crate) skips_ill_defined: bool,
    pub(crate) predicates: &'m [Formula],
    /// See [`NetSpace::watch`].
    pub(crate) watched: Vec<(usize, usize)>,
    symmetry: Option<&'m Symmetry<'m>>,
    proofs: Proofs,
    pub(crate) translations: Translations,
}

impl<'m> NetSpace<'m> {
    /// A space with no state yet. Under a symmetry it has one state for each orbit.
    pub fn new(
        model: &'m Model,
        predicates: &'m [Formula],
        skips_ill_defined: bool,
        tuning: Tuning,
        symmetry: Option<&'m Symmetry<'m>>,
    ) -> Self {
        let (nets, watched, proofs, translations) = Default::default();
        Self {
            model,
            nets,
            tuning,
            skips_ill_defined,
            predicates,
            watched,
            symmetry,
            proofs,
            translations,
        }
    }

    /// Has [`Counts::hits`] follow these predicates, each given by its index and by how many of the
    /// states that satisfy it are wanted.
    pub fn watch(&mut self, watched: Vec<(usize, usize)>) {
        self.watched = watched;
    }

    /// What [`Self::watch`] was last given.
    pub fn watched(&self) -> &[(usize, usize)] {
        &self.watched
    }

    /// Calls `visit` with the index of each of these predicates that some state of the batch
    /// satisfies, and with those states.
    pub fn probe(
        &self,
        batch: &Batch,
        indices: &[usize],
        scratch: &mut Scratch,
        mut visit: impl FnMut(usize, &[u64]),
    ) -> Result<(), RankedFault> {
        let (program, Scratch { runner, selected, .. }) = (self.program(batch.region), scratch);
        runner.vectors = self.tuning.vectors;
        runner.load(&program.code, batch);
        let mut fault = None;
        for &index in indices {
            if self.select(program, index, batch, runner, selected, &mut fault) {
                visit(index, selected);
            }
        }
        fault.map_or(Ok(()), Err)
    }

    /// Proves the symmetry, if there is one, in the nets that have been expanded. If this fails,
    /// what was seen of them does not count.
    pub fn prove(&mut self) -> bool {
        self.symmetry.is_none_or(|symmetry| symmetry.prove(&mut self.proofs))
    }

    pub(crate) fn await_proof(&self, region: RegionId) {
        if self.symmetry.is_some_and(Symmetry::needs_proofs) {
            let mut waiting =
                self.proofs.waiting.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
            waiting.push((self.net(region), self.layout(region).clone()));
        }
    }

    #[inline]
    pub(crate) fn group(&self) -> Option<&'m Group> {
        self.symmetry.map(|symmetry| &symmetry.group)
    }

    /// The states that those of a batch stand for, under a symmetry.
    pub fn represented(&self, batch: &Batch, scratch: &mut Scratch) -> Option<Natural> {
        let program = self.program(batch.region);
        scratch.runner.vectors = self.tuning.vectors;
        scratch.runner.load(&program.code, batch);
        scratch.sorting.forget_batch();
        Some(program.sorting.as_ref()?.represented(
            self,
            self.group()?,
            &program.code,
            batch,
            scratch,
        ))
    }

    /// The net of a region.
    pub fn net(&self, region: RegionId) -> Net {
        self.nets.net(region)
    }

    /// The state at a position of a batch.
    pub fn state_at(&self, batch: &Batch, position: usize) -> State {
        State { net: self.net(batch.region), marking: self.marking_at(batch, position) }
    }

    /// The marking at a position of a batch.
    pub fn marking_at(&self, batch: &Batch, position: usize) -> Bag {
        let mut key = Vec::new();
        batch.push_key(position, &mut key);
        self.layout(batch.region).decode(&key)
    }

    /// The region and the present key of a state, or of the one that stands for it; `None` shows
    /// that it has not been reached.
    pub fn locate(&self, state: &State) -> Option<(RegionId, Vec<u64>)> {
        let (region, marking) = self.standing_for(state);
        Some((region, self.nets.get(region).layout.get()?.encode(&marking)?))
    }

    /// The region of a net.
    pub fn region(&self, net: &Net) -> RegionId {
        self.nets.id(net)
    }

    /// What the label of an edge stands for.
    pub fn label(&self, label: u32) -> Label {
        match label & RULE_LABEL {
            0 => Label::Fire(self.nets.entry(label).0),
            _ => Label::Rule((label & !RULE_LABEL) as usize),
        }
    }

    /// How a region's markings are packed at present.
    pub fn packing(&self, region: RegionId) -> Packing {
        self.layout(region).packing()
    }

    /// Adds the states of a batch to a gauge, which also follows the total of each of `sums`.
    pub fn measure(&self, gauge: &mut Gauge, sums: &[Vec<Place>], batch: &Batch) {
        gauge.measure(self.layout(batch.region), sums, self.tuning.vectors, batch);
    }

    pub(crate) fn layout(&self, region: RegionId) -> &Arc<Layout> {
        self.nets.get(region).layout.get().expect("a region with a state has a layout")
    }

    /// The layout of `target`. If it has none yet, it gets one that suits the states of `source`.
    pub(crate) fn layout_after(&self, source: RegionId, target: RegionId) -> &Layout {
        self.nets.get(target).layout.get_or_init(|| {
            let entries = self.nets.key(target).entries.iter();
            let places = entries.flat_map(|&entry| self.nets.entry(entry).1.places());
            fit::inherit(self.layout(source), places.collect())
        })
    }

    /// As [`Self::layout_after`], for a program of `source` that lasts only as long as that layout.
    pub(crate) fn link(&self, source: RegionId, target: RegionId) -> &Layout {
        if source != target {
            let sources = &mut self.notes(target).sources;
            if !sources.iter().rev().take(32).any(|&known| known == source) {
                sources.push(source);
            }
        }
        self.layout_after(source, target)
    }

    #[inline]
    pub(crate) fn program(&self, region: RegionId) -> &Program {
        self.nets.get(region).program.get_or_init(|| Box::new(Program::compile(self, region)))
    }

    fn notes(&self, region: RegionId) -> MutexGuard<'_, Notes> {
        self.nets.get(region).notes.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    /// The states that a region had when its visited set was last chosen.
    pub fn reviewed_at(&self, region: RegionId) -> u64 {
        self.notes(region).reviewed_at
    }

    /// Gives a region with no state a layout and a visited set that were chosen for so many.
    pub(crate) fn impose(
        &mut self,
        id: RegionId,
        layout: Arc<Layout>,
        store: Option<StoreKind>,
        states: u64,
    ) {
        self.refit(id, layout, store);
        let mut notes = self.notes(id);
        (notes.fitted, notes.reviewed_at) = (0, states.min(u64::MAX >> 8));
        notes.misfits.clear();
    }

    fn refit(&mut self, id: RegionId, layout: Arc<Layout>, store: Option<StoreKind>) {
        let region = self.nets.get_mut(id);
        region.store = store;
        if region.layout.get() != Some(&layout) {
            region.ownership.get_mut().into_iter().for_each(|ownership| ownership.adopt(&layout));
            region.layout = layout.into();
            let sources = std::mem::take(&mut self.notes(id).sources);
            for stale in sources.into_iter().chain([id]) {
                self.nets.get_mut(stale).program.take();
            }
        }
    }

    pub(crate) fn note_misfit(&self, region: RegionId, marking: Bag) {
        let mut notes = self.notes(region);
        if notes.misfits.len() < notes.fitted + MOST_MISFITS {
            notes.misfits.push(marking);
        }
    }
}

impl Space for NetSpace<'_> {
    type Scratch = Scratch;
    type Tally = Counts;
    type Recoding = Recoding;

    fn form(&self, region: RegionId) -> Form {
        let small = StoreKind::List { limit: self.tuning.small_region };
        self.layout(region).form(self.nets.get(region).store.unwrap_or(small))
    }

    fn expand(
        &self,
        batch: &Batch,
        scratch: &mut Scratch,
        counts: &mut Counts,
        sink: &mut impl Sink,
    ) {
        let outlet = ToSearch { space: self, sink };
        let mut expander = Expander { space: self, batch, counts, outlet };
        expander.run(scratch);
        expander.watch(scratch);
    }

    fn review(&self, region: RegionId, census: &RegionStates) -> Option<(Form, Recoding)> {
        let states = census.states();
        let is_small =
            states <= self.tuning.small_region.into() && self.nets.get(region).store.is_none();
        let mut notes = self.notes(region);
        let has_misfit = notes.misfits.len() > notes.fitted;
        if !has_misfit && (is_small || states < fit::next_review(notes.reviewed_at)) {
            return None;
        }
        notes.fitted = notes.misfits.len();
        notes.reviewed_at = if is_small { 0 } else { states };
        let (net, misfits) = (self.net(region), notes.misfits.clone());
        drop(notes);
        let fitter =
            Fitter { net: &net, old: self.layout(region), census, misfits, tuning: self.tuning };
        let recoding = if is_small { fitter.widen() } else { fitter.tune(has_misfit)? };
        Some((recoding.form(), recoding))
    }

    fn translate(&self, recoding: &Recoding, old: &[u64], new: &mut Vec<u64>) {
        recoding.translate(old, new);
    }

    fn adopt(&mut self, id: RegionId, recoding: Recoding) {
        let store = Some(recoding.store).filter(|store| !matches!(store, StoreKind::List { .. }));
        self.refit(id, recoding.layout, store);
    }
}

impl PortableSpace for NetSpace<'_> {
    type Packet = Parcel;

    fn packet_rows(parcel: &Parcel) -> usize {
        parcel.rows()
    }

    fn unpack(&self, parcel: &Parcel, visit: impl FnMut(&Batch)) -> Result<(), RegionId> {
        self.unpack_parcel(parcel, visit)
    }

    #[inline]
    fn owners(&self, region: RegionId, ranks: usize) -> Owners<'_> {
        self.owners_of(region, ranks)
    }
}
