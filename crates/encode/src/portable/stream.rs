//! A stream of records that carry states. A *packing* record describes a layout, and a *section*
//! record a net with one of those layouts. Each is written once, and later records give its number.

use std::borrow::Cow;
use std::sync::Arc;

use rewnet_engine::{RegionId, Rows, StoreKind};
use rewnet_model::{Place, Reader, Writer};
use rustc_hash::FxHashMap;

use super::packed_states::PackedStates;
use super::packing::{self, Packing};
use crate::layout::Layout;
use crate::{NetSpace, fit};

/// The kinds of record. The last two pass only between processes.
const PACKING: u8 = 0;
const SECTION: u8 = 1;
const KEYS: u8 = 2;
const LANES: u8 = 3;
const SPREAD: u8 = 4;
/// The kinds of visited set, by their number in a section.
const STORES: [Option<StoreKind>; 4] =
    [None, Some(StoreKind::Table), Some(StoreKind::Bitmap), Some(StoreKind::Lanes)];
/// The most rows in a record, which becomes one piece of work.
const BLOCK_ROWS: usize = 1 << 11;

struct WrittenLayout {
    number: usize,
    /// Kept alive so that no other layout gets its address.
    _layout: Arc<Layout>,
}

/// Writes one stream.
#[derive(Default)]
pub struct Encoder {
    /// What has been written and not yet taken.
    pub out: Writer,
    /// By the address of the layout.
    packings: FxHashMap<usize, WrittenLayout>,
    /// The number of each section, by its region and the number of its packing.
    sections: FxHashMap<(RegionId, usize), usize>,
}

impl Encoder {
    /// The number of the section for a region in its present layout. A new one is written, with
    /// `states` as an estimate of the region's size.
    fn section(
        &mut self,
        space: &NetSpace,
        region: RegionId,
        states: impl FnOnce() -> u64,
    ) -> usize {
        let layout = space.layout(region);
        let out = &mut self.out;
        let next_packing = self.packings.len();
        let packing = self.packings.entry(Arc::as_ptr(layout).addr()).or_insert_with(|| {
            out.number(PACKING);
            packing::write(out, layout);
            WrittenLayout { number: next_packing, _layout: layout.clone() }
        });
        let packing = packing.number;
        let next_section = self.sections.len();
        *self.sections.entry((region, packing)).or_insert_with(|| {
            let store = Some(space.form_of(region).store)
                .filter(|store| !matches!(store, StoreKind::List { .. }));
            out.number(SECTION);
            out.net(&space.net(region));
            out.number(packing);
            out.number(STORES.iter().position(|&listed| listed == store).unwrap_or(0));
            out.number(states());
            next_section
        })
    }

    /// Writes rows of a region. `states` estimates how many states the whole region has.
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

    /// Writes that a region of so many states has been [spread](NetSpace::spread).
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
    packings: Vec<Packing>,
    sections: Vec<Section>,
}

impl Decoder {
    /// Reads a section. A region that is new here takes the writer's layout, to spare a translation.
    fn section(&mut self, space: &mut NetSpace, input: &mut Reader) -> Option<()> {
        let net = input.net()?;
        let Packing { layout, can_encode } = self.packings.get(input.number::<usize>()?)?.clone();
        let store = STORES.get(input.number::<usize>()?).copied().flatten();
        let store = store.filter(|&store| {
            store != StoreKind::Lanes || layout.words == 1 && layout.plan.lanes.is_some()
        });
        let region = space.nets().id(&net);
        let states = input.number()?;
        if space.regions.get(region).layout.get().is_none() {
            if can_encode {
                space.impose(region, layout.clone(), store, states);
            } else {
                let fresh = fit::first_layout(&net, &Default::default());
                space.impose(region, Arc::new(fresh), None, 0);
            }
        }
        self.sections.push(Section { region, layout, store, states });
        Some(())
    }

    /// Reads states into `packets`, up to the end of the input or a record of a spread region.
    pub fn read(
        &mut self,
        space: &mut NetSpace,
        input: &mut Reader,
        packets: &mut Vec<PackedStates>,
    ) -> Option<()> {
        while input.bytes.first().is_some_and(|&kind| kind != SPREAD) {
            match input.number()? {
                PACKING => self.packings.push(packing::read(input)?),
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

    /// Reads what [`Encoder::spread`] wrote in the homes of some regions, and spreads them here too.
    /// Returns those regions, each of which now has the layout and kind of visited set of its home.
    pub fn read_spreads(
        &mut self,
        space: &mut NetSpace,
        input: &mut Reader,
    ) -> Option<Vec<RegionId>> {
        let mut regions = Vec::new();
        while !input.bytes.is_empty() {
            self.read(space, input, &mut Vec::new())?;
            if input.number() != Some(SPREAD) {
                return None;
            }
            let &Section { region, ref layout, store, states } =
                self.sections.get(input.number::<usize>()?)?;
            let weights = input.list(|input| Some((Place(input.name()?), input.number()?)))?;
            space.impose(region, layout.clone(), store, states);
            space.spread_with(region, weights);
            regions.push(region);
        }
        Some(regions)
    }
}
