//! A stream of records that carry states. A *packing* record describes a layout, and a *section*
//! record a net with one of those layouts. Each is written once, and later records give its number.

use std::borrow::Cow;
use std::sync::Arc;

use rewnet_engine::{Axis, KEY_BITS, RegionId, Rows, Stencil, StoreKind};
use rewnet_model::{Place, Reader, Writer};
use rustc_hash::FxHashMap;

use super::packed_states::PackedStates;
use super::packing::{self, Packing};
use crate::layout::Layout;
use crate::{NetSpace, fit};

/// The kinds of record. That of a spread region passes only between processes.
const PACKING: u8 = 0;
const SECTION: u8 = 1;
const KEYS: u8 = 2;
const LANES: u8 = 3;
const SPREAD: u8 = 4;
const STENCIL: u8 = 5;
/// The kinds of visited set, by their number in a section. Number 0 stands for a list.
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

/// Where some rows go in a stream, and the records that must come before them. Any thread can write
/// it, so long as the bytes then join the stream in the order that the headings were made in.
pub struct Heading {
    region: RegionId,
    packing: usize,
    section: usize,
    is_new_packing: bool,
    /// If the section is new, an estimate of the region's states.
    new_section_states: Option<u64>,
}

impl Heading {
    /// Whether it will write a net, which may take more than its rows.
    pub fn has_net(&self) -> bool {
        self.new_section_states.is_some()
    }

    /// Writes the packing and the section, if the stream does not have them yet.
    pub fn write(&self, space: &NetSpace, out: &mut Writer) {
        if self.is_new_packing {
            out.number(PACKING);
            packing::write(out, space.layout(self.region));
        }
        if let Some(states) = self.new_section_states {
            let store = Some(space.form_of(self.region).store);
            out.number(SECTION);
            out.net(&space.net(self.region));
            out.number(self.packing);
            out.number(STORES.iter().position(|&listed| listed == store).unwrap_or(0));
            out.number(states);
            if let Some(stencil) = &space.regions.get(self.region).stencil {
                out.number(STENCIL);
                out.list(stencil.axes(), |out, Axis { word, shift, step }| {
                    out.number(*word);
                    out.number(*shift);
                    out.words(step);
                });
            }
        }
    }

    /// Writes rows of its region, after [`Self::write`].
    pub fn write_rows(&self, rows: Rows, out: &mut Writer) {
        for block in rows.chunks(BLOCK_ROWS) {
            let (kind, words) = match block {
                Rows::Keys(keys) => (KEYS, Cow::Borrowed(keys.words)),
                Rows::Lanes(rows) => {
                    (LANES, rows.iter().flat_map(|row| [row.base, row.lanes]).collect())
                }
            };
            out.number(kind);
            out.number(self.section);
            out.words(&words);
        }
    }
}

impl Encoder {
    /// The heading for rows of a region in its present layout. `states` estimates how many states
    /// the whole region has.
    pub fn heading(
        &mut self,
        space: &NetSpace,
        region: RegionId,
        states: impl FnOnce() -> u64,
    ) -> Heading {
        let layout = space.layout(region);
        let next_packing = self.packings.len();
        let written = (self.packings.entry(Arc::as_ptr(layout).addr()))
            .or_insert_with(|| WrittenLayout { number: next_packing, _layout: layout.clone() });
        let packing = written.number;
        let next_section = self.sections.len();
        let section = *self.sections.entry((region, packing)).or_insert(next_section);
        Heading {
            region,
            packing,
            section,
            is_new_packing: packing == next_packing,
            new_section_states: (section == next_section).then(states),
        }
    }

    /// Writes rows of a region, with their [heading](Self::heading).
    pub fn rows(
        &mut self,
        space: &NetSpace,
        region: RegionId,
        rows: Rows,
        states: impl FnOnce() -> u64,
    ) {
        let heading = self.heading(space, region, states);
        heading.write(space, &mut self.out);
        heading.write_rows(rows, &mut self.out);
    }

    /// Writes that a region of so many states has been [spread](NetSpace::spread).
    pub fn spread(&mut self, space: &NetSpace, region: RegionId, states: u64) {
        let heading = self.heading(space, region, || states);
        heading.write(space, &mut self.out);
        self.out.number(SPREAD);
        self.out.number(heading.section);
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
    stencil: Option<Arc<Stencil>>,
    states: u64,
}

/// Reads one stream.
#[derive(Default)]
pub struct Decoder {
    packings: Vec<Packing>,
    sections: Vec<Section>,
}

impl Decoder {
    /// Reads a section. A region that is new here takes the writer's layout, to spare a
    /// translation.
    fn section(&mut self, space: &mut NetSpace, input: &mut Reader) -> Option<()> {
        let net = input.net().filter(|net| space.model.control.has(net.positions()))?;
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
        self.sections.push(Section { region, layout, store, stencil: None, states });
        Some(())
    }

    /// Reads the stencil of the last section. Without it, a bitmap might need far more memory.
    fn stencil(&mut self, space: &mut NetSpace, input: &mut Reader) -> Option<()> {
        let section = self.sections.last_mut()?;
        let width = section.layout.words;
        let axes = input.list(|input| {
            let (word, shift) = (input.number()?, input.number()?);
            let step: Vec<_> =
                input.words()?.iter().map(|&word| u64::from_le_bytes(word)).collect();
            (word < width && shift < KEY_BITS && step.len() == width).then_some(Axis {
                word,
                shift,
                step,
            })
        })?;
        section.stencil = Some(Arc::new(Stencil::new(axes.try_into().ok()?)));
        if Arc::ptr_eq(space.layout(section.region), &section.layout) {
            let stencil = &mut space.regions.get_mut(section.region).stencil;
            *stencil = stencil.take().or(section.stencil.clone());
        }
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
                STENCIL => self.stencil(space, input)?,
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

    /// Reads what [`Encoder::spread`] wrote in the homes of some regions, and spreads them here
    /// too. Returns those regions, each of which now has the layout and kind of visited set of its
    /// home.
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
            let &Section { region, ref layout, store, ref stencil, states } =
                self.sections.get(input.number::<usize>()?)?;
            let weights = input.list(|input| Some((Place(input.name()?), input.number()?)))?;
            space.impose(region, layout.clone(), store, states);
            space.regions.get_mut(region).stencil = stencil.clone();
            space.spread_with(region, weights);
            regions.push(region);
        }
        Some(regions)
    }
}
