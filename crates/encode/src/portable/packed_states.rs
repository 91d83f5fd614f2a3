//! States from a checkpoint or another process, and their translation into a region's layout.

use std::sync::Arc;

use rewnet_engine::{Batch, RegionId, Rows, StoreKind, batches, lane_batches, positions};
use rewnet_model::{Count, State};

use crate::NetSpace;
use crate::fit::{self, Recoding};
use crate::layout::{Layout, Reading};

/// Some states of one region, with the layout of their keys. The region's layout may be another.
pub struct PackedStates {
    region: RegionId,
    layout: Arc<Layout>,
    keys: Vec<u64>,
    /// If the layout has lanes, those of each row. The keys are then the bases of the rows.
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
        let count = words.len();
        let width = layout.words;
        if !has_lanes {
            return count.is_multiple_of(width).then(|| Self {
                region,
                layout,
                keys: words.collect(),
                lanes: None,
            });
        }
        let keys: Vec<_> = words.clone().step_by(2).collect();
        let lanes = words.skip(1).step_by(2).collect();
        if width != 1 || !count.is_multiple_of(2) || !keys.iter().all(|key| key.is_multiple_of(64))
        {
            return None;
        }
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
        let mut used_bits = vec![0; layout.words];
        for field in &layout.fields {
            used_bits[field.word as usize] |= field.max() << field.shift;
        }
        // By field, the largest code that names a place, if it holds such codes.
        let mut max_codes = vec![None; layout.fields.len()];
        // The sums that might not give a valid count.
        let mut sums = Vec::new();
        let is_one_narrow_field = |parts: &[(usize, i64)]| match *parts {
            [(field, 1)] => layout.fields[field].bits <= Count::BITS,
            _ => false,
        };
        for reading in &layout.readings {
            match reading {
                &Reading::Is(field, code) => max_codes[field] = max_codes[field].max(Some(code)),
                Reading::Sum(0, parts) if is_one_narrow_field(parts) => {}
                Reading::Sum(constant, parts) => sums.push((*constant, parts)),
            }
        }
        let coded_fields: Vec<_> = layout
            .fields
            .iter()
            .zip(max_codes)
            .filter_map(|(field, max_code)| Some((field, max_code?)))
            .collect();
        let is_key = |key: &[u64]| {
            let part =
                |&(field, weight): &(usize, i64)| weight * layout.fields[field].read(key) as i64;
            key.iter().zip(&used_bits).all(|(word, used)| word & !used == 0)
                && coded_fields.iter().all(|(field, max_code)| field.read(key) <= *max_code)
                && sums.iter().all(|(constant, parts)| {
                    Count::try_from(constant + parts.iter().map(part).sum::<i64>()).is_ok()
                })
        };
        let Some(lanes) = &self.lanes else { return self.keys.chunks(layout.words).all(is_key) };
        // Counts change evenly along a row, so it is enough to check its first and last state.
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
        let layout = self.regions.get(region).layout.get_or_init(|| {
            self.family.add(region);
            Arc::new(fit::first_layout(&first.net, &first.marking))
        });
        let keys = layout.encode(&first.marking).expect("the layout is made for this marking");
        PackedStates { region, layout: layout.clone(), keys, lanes: None }
    }

    /// Copies rows of a region, with the layout that it has now.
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
        let region = packed.region;
        let layout = self.layout(region);
        let translation = (!Arc::ptr_eq(layout, &packed.layout)).then(|| {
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
        match (translation.filter(|translation| !translation.keeps_keys()), &packed.lanes) {
            (None, None) => {
                batches(region, layout.words, &packed.keys).for_each(|batch| visit(&batch))
            }
            (None, Some(lanes)) => {
                lane_batches(region, &packed.keys, lanes).for_each(|batch| visit(&batch))
            }
            (Some(translation), _) => {
                let mut keys = Vec::new();
                if let Err(misfit) = translation.try_translate(&packed.all_keys(), &mut keys) {
                    self.note_misfit(region, misfit);
                    return Err(region);
                }
                batches(region, layout.words, &keys).for_each(|batch| visit(&batch));
            }
        }
        Ok(())
    }
}
