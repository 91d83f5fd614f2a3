//! States that come from elsewhere, and their way into a region's own layout.

use std::sync::Arc;

use rewnet_engine::{Batch, RegionId, Rows, StoreKind, batches, positions};
use rewnet_model::{Count, State};

use crate::NetSpace;
use crate::fit::{self, Recoding};
use crate::layout::{Layout, Reading};

/// The most rows that are taken at once.
const BATCH_ROWS: usize = 512;

/// Some states of one region, in a layout that it need not have.
pub struct PackedStates {
    region: RegionId,
    layout: Arc<Layout>,
    keys: Vec<u64>,
    /// Only where the layout has lanes.
    lanes: Option<Vec<u64>>,
}

impl PackedStates {
    /// `None` unless the words are whole rows.
    pub(super) fn new(
        region: RegionId,
        layout: Arc<Layout>,
        has_lanes: bool,
        words: impl ExactSizeIterator<Item = u64> + Clone,
    ) -> Option<Self> {
        let (count, width) = (words.len(), layout.words);
        if !has_lanes {
            return count.is_multiple_of(width).then(|| Self {
                region,
                layout,
                keys: words.collect(),
                lanes: None,
            });
        }
        let (keys, lanes): (Vec<_>, Vec<_>) =
            (words.clone().step_by(2).collect(), words.skip(1).step_by(2).collect());
        (width == 1 && count.is_multiple_of(2) && keys.iter().all(|key| key.is_multiple_of(64)))
            .then_some(())?;
        let packed = Self { region, layout, keys, lanes: Some(lanes) };
        Some(if packed.layout.plan.lanes.is_some() {
            packed
        } else {
            Self { keys: packed.all_keys(), lanes: None, ..packed }
        })
    }

    pub(crate) fn rows(&self) -> usize {
        self.keys.len() / self.layout.words
    }

    fn all_keys(&self) -> Vec<u64> {
        let mut keys = Vec::new();
        match &self.lanes {
            Some(lanes) => Batch::of_lanes(self.region, &self.keys, lanes),
            None => Batch::of_keys(self.region, self.layout.words, &self.keys),
        }
        .push_keys(&mut keys);
        keys
    }

    /// Whether each key stands for a marking, and no other key for the same.
    pub fn is_valid(&self) -> bool {
        let layout = &*self.layout;
        let mut used = vec![0; layout.words];
        layout
            .fields
            .iter()
            .for_each(|field| used[field.word as usize] |= field.max() << field.shift);
        let (mut codes, mut sums) = (vec![None; layout.fields.len()], Vec::new());
        for reading in &layout.readings {
            match reading {
                &Reading::Is(field, code) => codes[field] = codes[field].max(Some(code)),
                Reading::Sum(0, parts) if matches!(parts[..], [(field, 1)] if layout.fields[field].bits <= Count::BITS) =>
                    {}
                Reading::Sum(constant, parts) => sums.push((*constant, parts)),
            }
        }
        let codes: Vec<_> = layout
            .fields
            .iter()
            .zip(codes)
            .filter_map(|(field, most)| Some((field, most?)))
            .collect();
        let is_key = |key: &[u64]| {
            let part = |&(at, weight): &(usize, i64)| weight * layout.fields[at].read(key) as i64;
            key.iter().zip(&used).all(|(word, used)| word & !used == 0)
                && codes.iter().all(|(field, most)| field.read(key) <= *most)
                && sums.iter().all(|(constant, parts)| {
                    Count::try_from(constant + parts.iter().map(part).sum::<i64>()).is_ok()
                })
        };
        let Some(lanes) = &self.lanes else { return self.keys.chunks(layout.words).all(is_key) };
        // Counts change evenly along a row, so its ends will do.
        let is_row = |(&key, &bits): (&u64, &u64)| {
            positions(&[bits]).next().is_some_and(|first| {
                is_key(&[key + first as u64]) && is_key(&[key + u64::from(bits.ilog2())])
            })
        };
        self.keys.iter().zip(lanes).all(is_row)
    }
}

impl NetSpace<'_> {
    /// The first state of a search, which gives its region a layout.
    pub fn pack_first_state(&self, first: &State) -> PackedStates {
        let region = self.nets().id(&first.net);
        let layout = self
            .regions
            .get(region)
            .layout
            .get_or_init(|| Arc::new(fit::first_layout(&first.net, &first.marking)));
        let keys = layout.encode(&first.marking).expect("the layout is made for this marking");
        PackedStates { region, layout: layout.clone(), keys, lanes: None }
    }

    /// Some of this space's own states.
    pub fn pack_rows(&self, region: RegionId, rows: Rows) -> PackedStates {
        let (keys, lanes) = match rows {
            Rows::Keys(keys) => (keys.words.to_vec(), None),
            Rows::Lanes(rows) => {
                let (bases, lanes) = rows.iter().map(|row| (row.base, row.lanes)).unzip();
                (bases, Some(lanes))
            }
        };
        PackedStates { region, layout: self.layout(region).clone(), keys, lanes }
    }

    /// See [`PortableSpace::unpack`](rewnet_engine::PortableSpace::unpack).
    pub(crate) fn unpack_states(
        &self,
        packed: &PackedStates,
        mut visit: impl FnMut(&Batch),
    ) -> Result<(), RegionId> {
        let (region, layout) = (packed.region, self.layout(packed.region));
        let way = (!Arc::ptr_eq(layout, &packed.layout)).then(|| {
            let addresses = (Arc::as_ptr(&packed.layout).addr(), Arc::as_ptr(layout).addr());
            let compile = || {
                Arc::new(Recoding::new(
                    &packed.layout,
                    layout.clone(),
                    StoreKind::Table,
                    self.tuning.vectors,
                ))
            };
            self.translations.entry(addresses).or_insert_with(compile).clone()
        });
        match (way.filter(|way| !way.keeps_keys()), &packed.lanes) {
            (None, None) => {
                batches(region, layout.words, &packed.keys).for_each(|batch| visit(&batch))
            }
            (None, Some(lanes)) => {
                for (keys, lanes) in packed.keys.chunks(BATCH_ROWS).zip(lanes.chunks(BATCH_ROWS)) {
                    visit(&Batch::of_lanes(region, keys, lanes));
                }
            }
            (Some(way), _) => {
                let mut keys = Vec::new();
                if let Err(misfit) = way.try_translate(&packed.all_keys(), &mut keys) {
                    self.note_misfit(region, misfit);
                    return Err(region);
                }
                batches(region, layout.words, &keys).for_each(|batch| visit(&batch));
            }
        }
        Ok(())
    }
}
