//! The states that a space expands in one go, and their successors under a constant change.

use crate::form::RegionId;
use crate::rows::{Keys, LaneRow, positions};

/// The most rows in a batch, and the most words: a batch and its columns should stay in cache.
pub const BATCH_ROWS: usize = 512;
const BATCH_WORDS: usize = 1 << 15;

/// Some states of one region.
///
/// A *position* names a state of the batch, and a *selection* is a set of positions, as a bit for
/// each.
#[derive(Clone, Copy, Debug)]
pub struct Batch<'a> {
    /// The region.
    pub region: RegionId,
    /// The states.
    pub rows: BatchRows<'a>,
    /// By position, how each state was first reached. Empty where that was not kept.
    pub arrivals: &'a [Arrival],
}

/// What a space notes of a step. The search gives it back with the state that the step found first,
/// if that is in a table or a bitmap, and may drop it at any time.
pub type Arrival = u16;

/// The arrival of a state of which nothing is known.
pub const UNKNOWN_ARRIVAL: Arrival = 0;

/// The states of a [`Batch`].
#[derive(Clone, Copy, Debug)]
pub enum BatchRows<'a> {
    /// Position `i` is the `i`th key.
    Keys(Keys<'a>),
    /// Each [`LaneRow`] is split over two columns, so that vector instructions can read either.
    /// Position `64 * i + j` is lane `j` of row `i`.
    Lanes {
        /// By row, the key of lane zero.
        bases: &'a [u64],
        /// By row, the lanes that are states. This is also the selection of all states.
        lanes: &'a [u64],
    },
}

impl<'a> Batch<'a> {
    /// A batch of keys that have `width` words each.
    #[inline]
    pub fn of_keys(region: RegionId, width: usize, words: &'a [u64]) -> Self {
        Self { region, rows: BatchRows::Keys(Keys { width, words }), arrivals: &[] }
    }

    /// A batch of lanes: see [`BatchRows::Lanes`].
    #[inline]
    pub fn of_lanes(region: RegionId, bases: &'a [u64], lanes: &'a [u64]) -> Self {
        Self { region, rows: BatchRows::Lanes { bases, lanes }, arrivals: &[] }
    }

    /// One key for each row. That of a row of lanes is its base, which need not be a state.
    #[inline]
    pub fn row_keys(&self) -> Keys<'a> {
        match self.rows {
            BatchRows::Keys(keys) => keys,
            BatchRows::Lanes { bases, .. } => Keys { width: 1, words: bases },
        }
    }

    /// The words in a key.
    #[inline]
    pub fn width(&self) -> usize {
        self.row_keys().width
    }

    /// The number of states.
    pub fn states(&self) -> u64 {
        match self.rows {
            BatchRows::Keys(keys) => keys.count() as u64,
            BatchRows::Lanes { lanes, .. } => {
                lanes.iter().map(|word| u64::from(word.count_ones())).sum()
            }
        }
    }

    /// All positions are below this.
    #[inline]
    pub fn position_limit(&self) -> usize {
        match self.rows {
            BatchRows::Keys(keys) => keys.count(),
            BatchRows::Lanes { bases, .. } => 64 * bases.len(),
        }
    }

    /// The position of each state.
    pub fn positions(&self) -> impl Iterator<Item = usize> {
        let (key_count, lanes) = match self.rows {
            BatchRows::Keys(keys) => (keys.count(), &[][..]),
            BatchRows::Lanes { lanes, .. } => (0, lanes),
        };
        (0..key_count).chain(positions(lanes))
    }

    /// Appends the key at a position.
    #[inline]
    pub fn push_key(&self, position: usize, out: &mut Vec<u64>) {
        match self.rows {
            BatchRows::Lanes { bases, .. } => out.push(bases[position / 64] + position as u64 % 64),
            BatchRows::Keys(Keys { width: 1, words }) => out.push(words[position]),
            BatchRows::Keys(Keys { width, words }) => {
                out.extend_from_slice(&words[position * width..][..width]);
            }
        }
    }

    /// Appends the key of each state.
    pub fn push_keys(&self, out: &mut Vec<u64>) {
        match self.rows {
            BatchRows::Keys(keys) => out.extend_from_slice(keys.words),
            BatchRows::Lanes { lanes, .. } => self.push_shifted(lanes, &[], out),
        }
    }

    /// Appends the selected keys, each plus `delta`: pairs of a word's index and a wrapping addend.
    #[inline]
    pub fn push_shifted(&self, selected: &[u64], delta: &[(usize, u64)], out: &mut Vec<u64>) {
        match self.rows {
            BatchRows::Lanes { bases, .. } => {
                let addend = only_addend(delta);
                for (&(mut bits), base) in selected.iter().zip(bases) {
                    out.extend((0..bits.count_ones()).map(|_| {
                        let lane = u64::from(bits.trailing_zeros());
                        bits &= bits - 1;
                        (base + lane).wrapping_add(addend)
                    }));
                }
            }
            BatchRows::Keys(Keys { width: 1, words }) => {
                let addend = only_addend(delta);
                for (&(mut bits), keys) in selected.iter().zip(words.chunks(64)) {
                    out.extend((0..bits.count_ones()).map(|_| {
                        let key = keys[bits.trailing_zeros() as usize];
                        bits &= bits - 1;
                        key.wrapping_add(addend)
                    }));
                }
            }
            BatchRows::Keys(Keys { width: 2, words }) => {
                let mut addends = [0; 2];
                for &(word, addend) in delta {
                    addends[word] = addend;
                }
                let (pairs, _) = words.as_chunks::<2>();
                for (&(mut bits), pairs) in selected.iter().zip(pairs.chunks(64)) {
                    out.extend((0..bits.count_ones()).flat_map(|_| {
                        let [low, high] = pairs[bits.trailing_zeros() as usize];
                        bits &= bits - 1;
                        [low.wrapping_add(addends[0]), high.wrapping_add(addends[1])]
                    }));
                }
            }
            BatchRows::Keys(Keys { width, words }) => {
                for position in positions(selected) {
                    let start = out.len();
                    out.extend_from_slice(&words[position * width..][..width]);
                    for &(word, addend) in delta {
                        out[start + word] = out[start + word].wrapping_add(addend);
                    }
                }
            }
        }
    }

    /// As [`Self::push_shifted`], for successors that are kept in lanes. `scratch` is empty before
    /// and after.
    #[inline]
    pub(crate) fn push_shifted_lanes(
        &self,
        selected: &[u64],
        delta: &[(usize, u64)],
        scratch: &mut Vec<u64>,
        out: &mut Vec<LaneRow>,
    ) {
        match self.rows {
            BatchRows::Lanes { bases, .. } => shift_lanes(bases, selected, only_addend(delta), out),
            BatchRows::Keys(_) => {
                self.push_shifted(selected, delta, scratch);
                out.extend(scratch.iter().map(|&key| LaneRow::of_key(key)));
                scratch.clear();
            }
        }
    }
}

/// What a change adds to a key of one word.
#[inline(always)]
fn only_addend(delta: &[(usize, u64)]) -> u64 {
    delta.first().map_or(0, |&(_, addend)| addend)
}

/// Appends the rows that the selected lanes move to. A row's lanes may spill into the next row.
fn shift_lanes(bases: &[u64], selected: &[u64], addend: u64, rows: &mut Vec<LaneRow>) {
    let start = rows.len();
    let shift = (addend % 64) as u32;
    rows.resize(start + 2 * bases.len(), LaneRow::default());
    let out = &mut rows[start..];
    let mut kept = 0;
    // Every row is written and only a non-empty one kept: a branch here would be unpredictable.
    let mut keep = |row: LaneRow| {
        out[kept] = row;
        kept += usize::from(row.lanes != 0);
    };
    for (&base, &lanes) in bases.iter().zip(selected) {
        let base = base.wrapping_add(addend & !63);
        keep(LaneRow { base, lanes: lanes << shift });
        if shift != 0 {
            keep(LaneRow { base: base.wrapping_add(64), lanes: lanes >> (64 - shift) });
        }
    }
    rows.truncate(start + kept);
}

/// Cuts keys that have `width` words each into batches.
pub fn batches(region: RegionId, width: usize, keys: &[u64]) -> impl Iterator<Item = Batch<'_>> {
    let rows = (BATCH_WORDS / width).clamp(1, BATCH_ROWS);
    keys.chunks(rows * width).map(move |words| Batch::of_keys(region, width, words))
}

/// Cuts the two columns of some rows of lanes into batches.
#[inline]
pub fn lane_batches<'a>(
    region: RegionId,
    bases: &'a [u64],
    lanes: &'a [u64],
) -> impl Iterator<Item = Batch<'a>> {
    let columns = bases.chunks(BATCH_ROWS).zip(lanes.chunks(BATCH_ROWS));
    columns.map(move |(bases, lanes)| Batch::of_lanes(region, bases, lanes))
}
