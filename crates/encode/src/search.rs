//! The space's side of the engine's interface.

use rewnet_engine::{
    Batch, Form, Owners, PortableSpace, RegionId, RegionStates, Sink, Space, StoreKind,
};

use crate::counts::Counts;
use crate::expand::{Expander, Scratch};
use crate::fit::{self, Fitter, Recoding};
use crate::outlet::ToSearch;
use crate::portable::PackedStates;
use crate::space::NetSpace;

impl Space for NetSpace<'_> {
    type Scratch = Scratch;
    type Tally = Counts;
    type Recoding = Recoding;

    fn form(&self, region: RegionId) -> Form {
        self.form_of(region)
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

    fn review(&self, region: RegionId, visited: &RegionStates) -> Option<(Form, Recoding)> {
        let states = visited.states();
        let is_small =
            matches!(visited.form().store, StoreKind::List { limit } if states <= limit.into());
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
            Fitter { net: &net, old: self.layout(region), visited, misfits, tuning: self.tuning };
        let recoding = if is_small {
            fitter.widen(!self.model.rules.is_empty())
        } else {
            fitter.tune(has_misfit)?
        };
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
