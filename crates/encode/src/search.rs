//! The space's side of the engine's interface.

use std::sync::Arc;

use rewnet_engine::{
    Batch, Form, Owners, PortableSpace, RegionId, RegionStates, Sink, Space, Stencil, StoreKind,
};

use crate::counts::Counts;
use crate::expand::{Expander, Scratch};
use crate::fit::Recoding;
use crate::metering::MeterScratch;
use crate::outlet::ToSearch;
use crate::portable::PackedStates;
use crate::space::NetSpace;

/// The buffers of one of a search's threads.
#[derive(Default)]
pub struct SearchScratch {
    expansion: Scratch,
    meters: MeterScratch,
}

impl Space for NetSpace<'_> {
    type Scratch = SearchScratch;
    type Tally = Counts;
    type Recoding = Recoding;

    fn form(&self, region: RegionId) -> Form {
        self.form_of(region)
    }

    fn stencil(&self, region: RegionId) -> Option<Arc<Stencil>> {
        self.regions.get(region).stencil.clone()
    }

    fn new_stencil(&self, recoding: &Recoding) -> Option<Arc<Stencil>> {
        recoding.stencil.clone()
    }

    fn expand(
        &self,
        batch: &Batch,
        SearchScratch { expansion, meters }: &mut SearchScratch,
        counts: &mut Counts,
        sink: &mut impl Sink,
    ) {
        let outlet = ToSearch { space: self, sink };
        let mut expander = Expander { space: self, batch, counts, outlet };
        expander.run(expansion);
        expander.watch(expansion);
        if !self.meters.is_empty() {
            self.read_meters(batch, expansion, meters, counts);
        }
    }

    fn before_reviews<'a>(
        &mut self,
        due: &mut Vec<RegionId>,
        states_of: impl Fn(RegionId) -> Option<RegionStates<'a>> + Sync,
    ) {
        self.review_family(due, states_of);
    }

    fn review(&self, region: RegionId, visited: &RegionStates) -> Option<(Form, Recoding)> {
        let recoding = self.review_region(region, visited)?;
        Some((recoding.form(), recoding))
    }

    fn translate(&self, recoding: &Recoding, old: &[u64], new: &mut Vec<u64>) {
        recoding.translate(old, new);
    }

    fn adopt(&mut self, id: RegionId, recoding: Recoding) {
        let store = Some(recoding.store).filter(|store| !matches!(store, StoreKind::List { .. }));
        self.refit(id, recoding.layout, store);
        self.regions.get_mut(id).stencil = recoding.stencil;
    }
}

impl PortableSpace for NetSpace<'_> {
    type Packet = PackedStates;

    fn packet_rows(packed: &PackedStates) -> usize {
        packed.rows()
    }

    fn unpack(&self, packed: &PackedStates, visit: impl FnMut(&Batch)) -> Result<(), RegionId> {
        self.unpack_states(packed, visit)
    }

    #[inline]
    fn owners(&self, region: RegionId, ranks: usize) -> Owners<'_> {
        self.owners_of(region, ranks)
    }
}
