//! The regions of a model: for each net its layout, its code and its kind of visited set.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use dashmap::DashMap;
use rewnet_engine::{Batch, Form, RegionId, Stencil, StoreKind};
use rewnet_model::{Bag, Formula, Label, Model, Net, Place, State};
use rewnet_moves::{IdTable, Moves, NetId, Nets};
use rewnet_symmetry::{Orbits, Proofs, Symmetry};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::family::Family;
use crate::fit::{self, Recoding};
use crate::gauge::Gauge;
use crate::layout::{Layout, Packing};
use crate::library::Libraries;
use crate::meters::{Meter, MeterCode};
use crate::ownership::Ownership;
use crate::program::Program;
use crate::skips::Skips;
use crate::tuning::Tuning;

/// The most misfits of one region that a round keeps.
const MOST_MISFITS: usize = 16;

/// What a region's reviews need to remember.
#[derive(Default)]
pub(crate) struct Notes {
    /// Every marking that once did not fit. Each later layout takes them all.
    pub misfits: Vec<Bag>,
    /// How many of them the present layout takes.
    pub fitted: usize,
    /// The states that the region had when its visited set was last chosen.
    pub reviewed_at: u64,
    /// What new layouts for misfits have cost so far, in states.
    pub spent: u64,
    /// Whether fields that are cut to its counts have been tried.
    pub was_tight: bool,
    /// Whether its layout was made for it alone. It then takes no part in the [`Family`].
    pub has_own_layout: bool,
    /// Whether the family knows its steps.
    pub has_given_directions: bool,
    /// Whether its next review moves it into the family's layout.
    pub must_join: bool,
    /// The regions whose programs depend on this one's layout.
    sources: Vec<RegionId>,
}

impl Notes {
    pub fn has_misfit(&self) -> bool {
        self.misfits.len() > self.fitted
    }
}

#[derive(Default)]
pub(crate) struct Region {
    pub layout: OnceLock<Arc<Layout>>,
    /// `None` while the region is small.
    pub store: Option<StoreKind>,
    /// See [`Space::stencil`](rewnet_engine::Space::stencil).
    pub stencil: Option<Arc<Stencil>>,
    pub program: OnceLock<Box<Program>>,
    pub meter_code: OnceLock<Box<MeterCode>>,
    notes: Mutex<Notes>,
    pub ownership: OnceLock<Box<Ownership>>,
}

/// What one search has under a symmetry.
pub(crate) struct Reduction<'m> {
    pub symmetry: &'m Symmetry<'m>,
    pub orbits: Orbits<'m>,
    pub proofs: Proofs,
}

/// The states of a model, packed.
pub struct NetSpace<'m> {
    pub(crate) model: &'m Model,
    pub(crate) moves: Moves<'m>,
    /// By the number of the net.
    pub(crate) regions: IdTable<Region>,
    pub(crate) family: Family,
    pub(crate) tuning: Tuning,
    pub(crate) skips_ill_defined: bool,
    pub(crate) predicates: &'m [Formula],
    /// See [`NetSpace::watch`].
    pub(crate) watched: Vec<(usize, usize)>,
    /// See [`NetSpace::set_meters`].
    pub(crate) meters: Vec<Meter>,
    pub(crate) libraries: Libraries,
    pub(crate) reduction: Option<Reduction<'m>>,
    /// By the addresses of two layouts, the way from the one to the other, which keeps both alive.
    pub(crate) translations: DashMap<(usize, usize), Arc<Recoding>, FxBuildHasher>,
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
        let reduction = symmetry.map(|symmetry| Reduction {
            symmetry,
            orbits: Orbits::new(&symmetry.group),
            proofs: Proofs::default(),
        });
        Self {
            model,
            moves: Moves::new(model),
            regions: IdTable::default(),
            family: Family::default(),
            tuning,
            skips_ill_defined,
            predicates,
            watched: Vec::new(),
            meters: Vec::new(),
            libraries: Libraries::default(),
            reduction,
            translations: DashMap::default(),
        }
    }

    /// The nets so far, and their moves.
    pub fn moves(&self) -> &Moves<'m> {
        &self.moves
    }

    #[inline]
    pub(crate) fn nets(&self) -> &Nets {
        &self.moves.nets
    }

    /// Has [`Counts::hits`](crate::Counts::hits) follow these predicates, each given by its index
    /// and by how many of the states that satisfy it are wanted.
    pub fn watch(&mut self, watched: Vec<(usize, usize)>) {
        self.watched = watched;
    }

    /// What [`Self::watch`] was last given.
    pub fn watched(&self) -> &[(usize, usize)] {
        &self.watched
    }

    /// Proves the symmetry, if there is one, in the nets that have been expanded. If this fails,
    /// what was seen of them does not count.
    pub fn prove(&mut self) -> bool {
        let Some(Reduction { symmetry, proofs, .. }) = &mut self.reduction else { return true };
        symmetry.prove(proofs)
    }

    /// Where to ask for a proof, if there is a symmetry whose proof depends on the nets.
    pub(crate) fn proofs(&self) -> Option<&Proofs> {
        let reduction = self.reduction.as_ref()?;
        reduction.symmetry.needs_proofs().then_some(&reduction.proofs)
    }

    /// The region and the marking of the state that stands for this one.
    pub(crate) fn standing_for(&self, state: &State) -> (RegionId, Bag) {
        match &self.reduction {
            Some(reduction) => reduction.orbits.representative(self.nets(), state),
            None => (self.nets().id(&state.net), state.marking.clone()),
        }
    }

    /// The net of a region.
    pub fn net(&self, region: RegionId) -> Net {
        self.nets().net(region)
    }

    /// A number for the net of a region, whatever the positions of strategies there.
    pub fn bare_net(&self, region: RegionId) -> NetId {
        self.nets().without_positions(region)
    }

    /// The distinct nets of some regions.
    pub fn count_nets(&self, regions: impl Iterator<Item = RegionId>) -> u64 {
        match self.model.control.strategies() {
            [] => regions.count() as u64,
            _ => FxHashSet::from_iter(regions.map(|region| self.bare_net(region))).len() as u64,
        }
    }

    /// The state at a position of a batch.
    pub fn state_at(&self, batch: &Batch, position: usize) -> State {
        State { net: self.net(batch.region), marking: self.marking_at(batch, position) }
    }

    /// The marking at a position of a batch.
    pub fn marking_at(&self, batch: &Batch, position: usize) -> Bag {
        let mut key = Vec::new();
        batch.push_key(position, &mut key);
        self.marking(batch.region, &key)
    }

    /// The marking that a key of a region stands for.
    pub fn marking(&self, region: RegionId, key: &[u64]) -> Bag {
        self.layout(region).decode(key)
    }

    /// The words in a key of a region.
    pub fn key_words(&self, region: RegionId) -> usize {
        self.layout(region).words
    }

    /// The region and the present key of a state, or of the one that stands for it; `None` shows
    /// that it has not been reached.
    pub fn locate(&self, state: &State) -> Option<(RegionId, Vec<u64>)> {
        let (region, marking) = self.standing_for(state);
        Some((region, self.regions.get(region).layout.get()?.encode(&marking)?))
    }

    /// The region of a net.
    pub fn region(&self, net: &Net) -> RegionId {
        self.nets().id(net)
    }

    /// What the label of an edge stands for.
    pub fn label(&self, label: u32) -> Label {
        self.nets().label(label)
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
        self.regions.get(region).layout.get().expect("a region with a state has a layout")
    }

    /// The layout of `target`. If it has none yet, it gets one that suits the states of `source`.
    pub(crate) fn layout_after(&self, source: RegionId, target: RegionId) -> &Layout {
        self.regions.get(target).layout.get_or_init(|| {
            self.family.add(target);
            if let Some(common) = &self.family.layout {
                return common.clone();
            }
            let entries = self.nets().key(target).entries.iter();
            let places = entries.flat_map(|&entry| self.nets().arcs(entry).places());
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

    /// What a region's states skip. Only a table or a bitmap keeps arrivals, and under a symmetry a
    /// state need not be the successor of the one that found it.
    #[inline]
    pub(crate) fn skips<'p>(&self, region: RegionId, program: &'p Program) -> Option<&'p Skips> {
        let store = self.regions.get(region).store;
        if !matches!(store, Some(StoreKind::Table | StoreKind::Bitmap)) || self.reduction.is_some()
        {
            return None;
        }
        let skips = program.skips.get_or_init(|| {
            let edges: Vec<_> = program.actions.iter().map(|action| action.edge).collect();
            Skips::new(&self.moves, self.layout(region), region, &edges, program.firings)
                .map(Box::new)
        });
        skips.as_deref()
    }

    pub(crate) fn form_of(&self, region: RegionId) -> Form {
        let small = self.tuning.small_store(self.layout(region).words, self.family.is_formed);
        self.layout(region).form(self.regions.get(region).store.unwrap_or(small))
    }

    pub(crate) fn notes(&self, region: RegionId) -> MutexGuard<'_, Notes> {
        self.regions.get(region).notes.lock().unwrap_or_else(PoisonError::into_inner)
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
        if self.regions.get(id).layout.get().is_none() {
            self.family.add(id);
        }
        let is_large = states >= self.tuning.least_for_own_layout(layout.words);
        self.refit(id, layout, store);
        let mut notes = self.notes(id);
        notes.has_own_layout = is_large || store == Some(StoreKind::Lanes);
        notes.fitted = 0;
        notes.reviewed_at = states.min(u64::MAX >> 8);
        notes.misfits.clear();
    }

    pub(crate) fn refit(&mut self, id: RegionId, layout: Arc<Layout>, store: Option<StoreKind>) {
        let region = self.regions.get_mut(id);
        region.store = store;
        region.stencil = None;
        if region.layout.get() == Some(&layout) {
            // An equal layout may have another address, and the family knows its own by that.
            region.layout = layout.into();
        } else {
            if let Some(ownership) = region.ownership.get_mut() {
                ownership.adopt(&layout);
            }
            region.layout = layout.into();
            region.meter_code.take();
            let sources = std::mem::take(&mut self.notes(id).sources);
            for stale in sources.into_iter().chain([id]) {
                self.regions.get_mut(stale).program.take();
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
