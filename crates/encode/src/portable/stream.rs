//! A stream of records that carry states. A net and a layout are each spelt out once, and then
//! go by their numbers in the stream.

use std::borrow::Cow;
use std::sync::Arc;

use rewnet_engine::{RegionId, Rows, StoreKind};
use rewnet_model::Place;
use rustc_hash::FxHashMap;

use rewnet_model::{Reader, Writer};

use super::packed_states::PackedStates;
use super::packing;
use crate::layout::Layout;
use crate::{NetSpace, fit};

/// The kinds of record. The last two pass only between processes.
const PACKING: u8 = 0;
const SECTION: u8 = 1;
const KEYS: u8 = 2;
const LANES: u8 = 3;
const SPREAD: u8 = 4;
const STORES: [Option<StoreKind>; 4] =
    [None, Some(StoreKind::Table), Some(StoreKind::Bitmap), Some(StoreKind::Lanes)];
/// The most rows in a record, which becomes one piece of work.
const BLOCK_ROWS: usize = 1 << 11;

/// Writes one stream.
#[derive(Default)]
pub struct Encoder {
    /// What has been written and not yet taken.
    pub out: Writer,
    /// By its address, the number of each layout, which is kept so that no other gets that address.
    packings: FxHashMap<usize, (usize, Arc<Layout>)>,
    /// By region and packing.
    sections: FxHashMap<(RegionId, usize), usize>,
}

impl Encoder {
    /// The number of a region in its present layout. It has about so many states.
    fn section(
        &mut self,
        space: &NetSpace,
        region: RegionId,
        states: impl FnOnce() -> u64,
    ) -> usize {
        let (layout, out, next) = (space.layout(region), &mut self.out, self.packings.len());
        let packing = self.packings.entry(Arc::as_ptr(layout).addr()).or_insert_with(|| {
            out.number(PACKING);
            packing::write(out, layout);
            (next, layout.clone())
        });
        let (packing, next) = (packing.0, self.sections.len());
        *self.sections.entry((region, packing)).or_insert_with(|| {
            let store = Some(space.form_of(region).store)
                .filter(|store| !matches!(store, StoreKind::List { .. }));
            out.number(SECTION);
            out.net(&space.net(region));
            out.number(packing);
            out.number(STORES.iter().position(|&own| own == store).unwrap_or(0));
            out.number(states());
            next
        })
    }

    /// Adds states, of a region that has about so many.
    pub fn rows(
        &mut self,
        space: &NetSpace,
        region: RegionId,
        rows: Rows,
        states: impl FnOnce() -> u64,
    ) {
        let section = self.section(space, region, states);
        for block in rows.chunks(BLOCK_ROWS) {
            let (kind, words) = match block {
                Rows::Keys(keys) => (KEYS, Cow::Borrowed(keys.words)),
                Rows::Lanes(rows) => {
                    (LANES, rows.iter().flat_map(|row| [row.base, row.lanes]).collect())
                }
            };
            self.out.number(kind);
            self.out.number(section);
            self.out.words(&words);
        }
    }

    /// Tells that a region of so many states has been [spread](NetSpace::spread).
    pub fn spread(&mut self, space: &NetSpace, region: RegionId, states: u64) {
        let section = self.section(space, region, || states);
        self.out.number(SPREAD);
        self.out.number(section);
        self.out.list(space.weights(region), |out, &(place, weight)| {
            out.name(place.0);
            out.number(weight);
        });
    }
}

/// A region as the writer had it.
struct Section {
    region: RegionId,
    layout: Arc<Layout>,
    store: Option<StoreKind>,
    states: u64,
}

/// Reads one stream.
#[derive(Default)]
pub struct Decoder {
    /// Each with whether states can be kept in it.
    packings: Vec<(Arc<Layout>, bool)>,
    sections: Vec<Section>,
}

impl Decoder {
    /// A region that is new here is packed as the writer had it, which spares a translation.
    fn section(&mut self, space: &mut NetSpace, input: &mut Reader) -> Option<()> {
        let net = input.net()?;
        let (layout, is_usable) = self.packings.get(input.number::<usize>()?)?.clone();
        let store = STORES.get(input.number::<usize>()?).copied().flatten();
        let store = store.filter(|&store| {
            store != StoreKind::Lanes || layout.words == 1 && layout.plan.lanes.is_some()
        });
        let (region, states) = (space.nets().id(&net), input.number()?);
        if space.regions.get(region).layout.get().is_none() {
            match is_usable {
                true => space.impose(region, layout.clone(), store, states),
                false => space.impose(
                    region,
                    Arc::new(fit::first_layout(&net, &Default::default())),
                    None,
                    0,
                ),
            }
        }
        self.sections.push(Section { region, layout, store, states });
        Some(())
    }

    /// Reads the next records, which carry states.
    pub fn read(
        &mut self,
        space: &mut NetSpace,
        input: &mut Reader,
        packets: &mut Vec<PackedStates>,
    ) -> Option<()> {
        while input.bytes.first().is_some_and(|&kind| kind != SPREAD) {
            match input.number()? {
                PACKING => {
                    self.packings.push(packing::read(input).map(|own| (Arc::new(own.0), own.1))?)
                }
                SECTION => self.section(space, input)?,
                kind @ (KEYS | LANES) => {
                    let Section { region, layout, .. } =
                        self.sections.get(input.number::<usize>()?)?;
                    let words = input.words()?.iter().map(|&word| u64::from_le_bytes(word));
                    packets.push(PackedStates::new(*region, layout.clone(), kind == LANES, words)?);
                }
                _ => return None,
            }
        }
        Some(())
    }

    /// Reads what [`Encoder::spread`] wrote in the home of some regions, and takes a share of each.
    /// Returns them: each has a new form.
    pub fn read_spreads(
        &mut self,
        space: &mut NetSpace,
        input: &mut Reader,
    ) -> Option<Vec<RegionId>> {
        let mut regions = Vec::new();
        while !input.bytes.is_empty() {
            self.read(space, input, &mut Vec::new())?;
            (input.number() == Some(SPREAD)).then_some(())?;
            let &Section { region, ref layout, store, states } =
                self.sections.get(input.number::<usize>()?)?;
            let weights = input.list(|own| Some((Place(own.name()?), own.number()?)))?;
            space.impose(region, layout.clone(), store, states);
            space.share_out(region, weights);
            regions.push(region);
        }
        Some(regions)
    }
}
