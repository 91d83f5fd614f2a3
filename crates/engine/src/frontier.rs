//! The states of one level, and how they are cut into tasks and batches.

use std::ops::Range;
use std::sync::Arc;

use crate::store::{Set, Store, Stores, lock, mix};
use crate::{Batch, RegionId, StoreKind};

/// The most rows in a batch, and the most words: a batch and its columns should stay in cache.
const BATCH_ROWS: usize = 512;
const BATCH_WORDS: usize = 1 << 15;
const SAMPLES_PER_BUCKET: usize = 8;

/// Some states of one region.
#[derive(Clone)]
pub struct Run {
    pub region: RegionId,
    /// With lanes, the parts of one word share a bucket, so that one task can merge them.
    pub bucket: Option<u32>,
    /// Rows of [`Store::row_words`] words; `None` for rows of the region's list.
    pub block: Option<Arc<Vec<u64>>>,
    pub rows: Range<usize>,
}

/// The states that one thread expands in one go.
pub type Task = Vec<Run>;

impl Run {
    /// Calls `visit` with the words of the run's rows. A list is locked meanwhile.
    pub fn with_words<T>(&self, store: &Store, visit: impl FnOnce(&[u64]) -> T) -> T {
        let words = store.row_words() * self.rows.start..store.row_words() * self.rows.end;
        match (&self.block, &store.set) {
            (Some(block), _) => visit(&block[words]),
            (None, Set::List(list, _)) => visit(&lock(list).keys[words]),
            (None, Set::Shared(_)) => unreachable!("recoding gives every run a block"),
        }
    }

    /// Appends the key of each state.
    pub fn push_keys(&self, store: &Store, keys: &mut Vec<u64>) {
        self.with_words(store, |words| match store.form.store {
            StoreKind::Lanes => {
                for &[key, lanes] in words.as_chunks().0 {
                    keys.extend(crate::positions(&[lanes]).map(|lane| key + lane as u64));
                }
            }
            _ => keys.extend_from_slice(words),
        });
    }
}

/// Divides the keys of each region with lanes into ranges that hold about `size` rows of this level.
/// The next level is bucketed by them. Neighbours then stay on one core, with their part of the set.
pub fn set_fences(level: &[Run], stores: &mut Stores, size: usize) {
    let stride = size.div_ceil(SAMPLES_PER_BUCKET);
    for runs in level.chunk_by(|a, b| a.region == b.region).filter(|runs| runs[0].bucket.is_some())
    {
        let Set::Shared(shared) = &mut stores.get_mut(runs[0].region).set else { continue };
        let (mut samples, mut skip) = (Vec::new(), 0);
        for run in runs {
            let rows = &run.block.as_ref().expect("lanes are in blocks").as_chunks::<2>().0
                [run.rows.clone()];
            samples.extend(rows.iter().skip(skip).step_by(stride).map(|row| row[0]));
            skip = (skip + stride - rows.len() % stride) % stride;
        }
        samples.sort_unstable();
        shared.fences = samples.into_iter().step_by(SAMPLES_PER_BUCKET).skip(1).collect();
    }
}

/// Cuts runs, sorted by region and bucket, into tasks of about `size` rows. A bucket stays whole.
pub fn plan(runs: Vec<Run>, size: usize) -> Vec<Task> {
    let (mut tasks, mut task, mut rows) = (Vec::new(), Task::new(), 0);
    for mut run in runs {
        while !run.rows.is_empty() {
            let joins = |last: &Run| {
                run.bucket.is_some() && (last.region, last.bucket) == (run.region, run.bucket)
            };
            if rows >= size && !task.last().is_some_and(joins) {
                tasks.push(std::mem::take(&mut task));
                rows = 0;
            }
            // Cutting a short run would only make two thin batches of one.
            let room = size.saturating_sub(rows).max(BATCH_ROWS.min(size));
            if run.bucket.is_some() || run.rows.len() <= room {
                rows += run.rows.len();
                task.push(run);
                break;
            }
            task.push(Run { rows: run.rows.start..run.rows.start + room, ..run.clone() });
            run.rows.start += room;
            rows += room;
        }
    }
    tasks.extend((!task.is_empty()).then_some(task));
    tasks
}

/// Buffers that turn a task into batches.
#[derive(Default)]
pub struct Gatherer {
    keys: Vec<u64>,
    lanes: Vec<u64>,
    /// An open-addressing index into `keys`, plus one.
    seen: Vec<u32>,
}

impl Gatherer {
    /// Calls `visit` with batches that hold each state of the task once.
    pub fn for_each_batch(&mut self, task: &[Run], stores: &Stores, mut visit: impl FnMut(&Batch)) {
        for runs in task.chunk_by(|a, b| a.region == b.region) {
            let (region, store) = (runs[0].region, stores.get(runs[0].region));
            let words = store.form.words;
            if store.form.store == StoreKind::Lanes {
                self.merge_lanes(runs, store);
                for (keys, lanes) in self.keys.chunks(BATCH_ROWS).zip(self.lanes.chunks(BATCH_ROWS))
                {
                    visit(&Batch { region, words, keys, lanes: Some(lanes) });
                }
            } else {
                self.keys.clear();
                runs.iter().for_each(|run| run.push_keys(store, &mut self.keys));
                batches(region, words, &self.keys).for_each(|batch| visit(&batch));
            }
        }
    }

    /// Joins the lanes of equal keys. Several steps reach parts of one word, and unmerged, the
    /// parts would get smaller with each level.
    fn merge_lanes(&mut self, runs: &[Run], store: &Store) {
        let rows: usize = runs.iter().map(|run| run.rows.len()).sum();
        let slots = (2 * rows).next_power_of_two().max(2);
        let Self { keys, lanes, seen } = self;
        keys.clear();
        lanes.clear();
        seen.clear();
        seen.resize(slots, 0);
        let mut merge = |&[key, bits]: &[u64; 2]| {
            let mut at = (mix(key) >> (64 - slots.ilog2())) as usize;
            while let Some(row) = (seen[at] as usize).checked_sub(1) {
                if keys[row] == key {
                    lanes[row] |= bits;
                    return;
                }
                at = (at + 1) & (slots - 1);
            }
            keys.push(key);
            lanes.push(bits);
            seen[at] = keys.len() as u32;
        };
        for run in runs {
            run.with_words(store, |words| words.as_chunks().0.iter().for_each(&mut merge));
        }
    }
}

/// Cuts keys into batches.
pub fn batches(region: RegionId, words: usize, keys: &[u64]) -> impl Iterator<Item = Batch<'_>> {
    let rows = (BATCH_WORDS / words).clamp(1, BATCH_ROWS);
    keys.chunks(rows * words).map(move |keys| Batch { region, words, keys, lanes: None })
}
