//! The states of one level, and how they are cut into tasks and batches.

use std::ops::Range;
use std::sync::Arc;

use crate::batch::{Arrival, BATCH_ROWS, Batch, UNKNOWN_ARRIVAL, batches, lane_batches};
use crate::form::RegionId;
use crate::rows::{LaneRow, RowBuffer, Rows};
use crate::store::{Set, Store, Stores, lock, mix};

const SAMPLES_PER_BUCKET: usize = 8;

/// Some states of one region and one level.
#[derive(Clone)]
pub struct Chunk {
    pub region: RegionId,
    /// Rows of lanes with the same base share a bucket, so that one task can merge them.
    pub bucket: Option<u32>,
    /// Where the rows are; `None` for the region's list.
    pub block: Option<Arc<RowBuffer>>,
    /// One for each row of the block, if any is known.
    pub arrivals: Option<Arc<Vec<Arrival>>>,
    /// Which of the rows.
    pub rows: Range<usize>,
}

/// The states that one thread expands in one go.
pub type Task = Vec<Chunk>;

impl Chunk {
    /// All rows of a block.
    pub fn new(region: RegionId, bucket: Option<u32>, block: RowBuffer) -> Self {
        Self {
            region,
            bucket,
            rows: 0..block.rows().count(),
            block: Some(Arc::new(block)),
            arrivals: None,
        }
    }

    /// Calls `visit` with the rows. A list is locked meanwhile.
    pub fn with_rows<T>(&self, store: &Store, visit: impl FnOnce(Rows) -> T) -> T {
        let range = self.rows.clone();
        match (&self.block, &store.set) {
            (Some(block), _) => visit(block.rows().slice(range)),
            (None, Set::List(list, _)) => visit(Rows::Keys(lock(list).as_keys().slice(range))),
            (None, Set::Shared(_)) => unreachable!("recoding gives every chunk a block"),
        }
    }

    /// Appends the key of each state.
    pub fn push_keys(&self, store: &Store, keys: &mut Vec<u64>) {
        self.with_rows(store, |rows| rows.push_keys(keys));
    }

    /// The rows, if they are lanes.
    fn lane_rows(&self) -> Option<&[LaneRow]> {
        match self.block.as_deref()? {
            RowBuffer::Lanes(rows) => Some(&rows[self.rows.clone()]),
            RowBuffer::Keys { .. } => None,
        }
    }
}

/// The rows of each chunk of one region, if they are lanes.
fn lane_rows(chunks: &[Chunk]) -> Option<impl Iterator<Item = &[LaneRow]>> {
    chunks.first()?.lane_rows()?;
    Some(chunks.iter().map(|chunk| chunk.lane_rows().expect("a region has one kind of rows")))
}

/// Divides the keys of each region with lanes into ranges that hold about `size` rows of this
/// level. They are the buckets of the next level. Neighbouring states then stay on one core, with
/// their part of the visited set.
pub fn choose_buckets(level: &[Chunk], stores: &mut Stores, size: usize) {
    let stride = size.div_ceil(SAMPLES_PER_BUCKET);
    for chunks in level.chunk_by(|a, b| a.region == b.region) {
        let Some(blocks) = lane_rows(chunks) else { continue };
        let Set::Shared(shared) = &mut stores.get_mut(chunks[0].region).set else { continue };
        let mut samples = Vec::new();
        let mut skip = 0;
        for rows in blocks {
            samples.extend(rows.iter().skip(skip).step_by(stride).map(|row| row.base));
            skip = (skip + stride - rows.len() % stride) % stride;
        }
        samples.sort_unstable();
        shared.bucket_bounds = samples.into_iter().step_by(SAMPLES_PER_BUCKET).skip(1).collect();
    }
}

/// Cuts chunks, sorted by region and bucket, into tasks of about `size` rows. A bucket stays whole.
pub fn cut_into_tasks(chunks: Vec<Chunk>, size: usize) -> Vec<Task> {
    let mut tasks = Vec::new();
    let mut task = Task::new();
    let mut task_rows = 0;
    for mut chunk in chunks {
        while !chunk.rows.is_empty() {
            let shares_bucket = |last: &Chunk| {
                chunk.bucket.is_some() && last.region == chunk.region && last.bucket == chunk.bucket
            };
            if task_rows >= size && !task.last().is_some_and(shares_bucket) {
                tasks.push(std::mem::take(&mut task));
                task_rows = 0;
            }
            // Cutting a short chunk would only make two thin batches of one.
            let room = size.saturating_sub(task_rows).max(BATCH_ROWS.min(size));
            if chunk.bucket.is_some() || chunk.rows.len() <= room {
                task_rows += chunk.rows.len();
                task.push(chunk);
                break;
            }
            task.push(Chunk { rows: chunk.rows.start..chunk.rows.start + room, ..chunk.clone() });
            chunk.rows.start += room;
            task_rows += room;
        }
    }
    if !task.is_empty() {
        tasks.push(task);
    }
    tasks
}

/// Buffers that turn a task into batches.
#[derive(Default)]
pub struct Batcher {
    keys: Vec<u64>,
    arrivals: Vec<Arrival>,
    /// The two columns of the merged rows of lanes.
    bases: Vec<u64>,
    lanes: Vec<u64>,
    /// A hash table from a base to its row plus one. Zero is an empty slot.
    row_of_base: Vec<u32>,
}

impl Batcher {
    /// Calls `visit` with batches that hold each state of the task once.
    pub fn for_each_batch(
        &mut self,
        task: &[Chunk],
        stores: &Stores,
        mut visit: impl FnMut(&Batch),
    ) {
        for chunks in task.chunk_by(|a, b| a.region == b.region) {
            let region = chunks[0].region;
            if let Some(blocks) = lane_rows(chunks) {
                self.merge_lanes(blocks, chunks.iter().map(|chunk| chunk.rows.len()).sum());
                for batch in lane_batches(region, &self.bases, &self.lanes) {
                    visit(&batch);
                }
            } else {
                let store = stores.get(region);
                self.keys.clear();
                for chunk in chunks {
                    chunk.push_keys(store, &mut self.keys);
                }
                self.gather_arrivals(chunks);
                let mut rest = &self.arrivals[..];
                for batch in batches(region, store.form.words, &self.keys) {
                    let arrivals = rest.split_off(..batch.position_limit()).unwrap_or_default();
                    visit(&Batch { arrivals, ..batch });
                }
            }
        }
    }

    /// Lists an arrival for each row of the chunks, or none at all.
    fn gather_arrivals(&mut self, chunks: &[Chunk]) {
        self.arrivals.clear();
        if chunks.iter().all(|chunk| chunk.arrivals.is_none()) {
            return;
        }
        for Chunk { arrivals, rows, .. } in chunks {
            match arrivals {
                Some(arrivals) => self.arrivals.extend_from_slice(&arrivals[rows.clone()]),
                None => self.arrivals.resize(self.arrivals.len() + rows.len(), UNKNOWN_ARRIVAL),
            }
        }
    }

    /// Joins the rows that have the same base. Different steps reach different lanes of one row,
    /// and if those stayed apart, rows would get emptier with each level.
    fn merge_lanes<'a>(&mut self, blocks: impl Iterator<Item = &'a [LaneRow]>, row_count: usize) {
        let slots = (2 * row_count).next_power_of_two().max(2);
        let Self { bases, lanes, row_of_base, .. } = self;
        bases.clear();
        lanes.clear();
        row_of_base.clear();
        row_of_base.resize(slots, 0);
        let mut merge = |&LaneRow { base, lanes: bits }: &LaneRow| {
            let mut slot = (mix(base) >> (64 - slots.ilog2())) as usize;
            while let Some(row) = (row_of_base[slot] as usize).checked_sub(1) {
                if bases[row] == base {
                    lanes[row] |= bits;
                    return;
                }
                slot = (slot + 1) & (slots - 1);
            }
            bases.push(base);
            lanes.push(bits);
            row_of_base[slot] = bases.len() as u32;
        };
        for rows in blocks {
            rows.iter().for_each(&mut merge);
        }
    }
}
