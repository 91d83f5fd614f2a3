//! Inserts successors into their visited sets, and keeps the new ones.
//!
//! Successors wait in a queue for each kind of set, so that their cache misses overlap, also where
//! each of many regions gets only a few.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use crate::batch::{Arrival, Batch, UNKNOWN_ARRIVAL};
use crate::form::{RegionId, StoreKind};
use crate::round::{Findings, Round};
use crate::rows::LaneRow;
use crate::sink::{Edge, Sealed, Sink};
use crate::space::Space;
use crate::stencil::SplitKeys;
use crate::store::{Buffers, Full, Set, Shared, Store, lock};

/// A queue is emptied once it has this many words, or parts.
const QUEUE_WORDS: usize = 1024;
const QUEUE_PARTS: usize = 256;
/// The size at which a block of the next level is closed.
const BLOCK_WORDS: usize = 1 << 13;
/// How far past its limit a list may grow before the round is stopped for it.
const LIST_SLACK: usize = 1 << 14;
/// With more words of refused keys than this, a worker gives up its task.
const MOST_REFUSED_WORDS: usize = 1 << 19;

/// The memory of an [`Inserter`], which a worker keeps from task to task.
#[derive(Default)]
pub struct InserterBuffers {
    /// The three queues.
    for_lists: Vec<u64>,
    for_tables: Vec<u64>,
    for_lanes: Vec<LaneRow>,
    /// One for each key of `for_tables`.
    arrivals: Vec<Arrival>,
    /// Those keys of `for_tables` that go to bitmaps.
    split: SplitKeys,
    /// If the last list's keys are unchanged copies from this batch, their selection; else empty.
    /// A rule that changes only the net sends the same selection to many lists, which share it.
    copied: Vec<u64>,
    /// Keys on their way to rows of lanes. It is empty between calls.
    unpacked: Vec<u64>,
    /// The indices of the keys that a set found new.
    new_keys: Vec<u32>,
    for_sets: Buffers,
}

/// The part of a queue that goes to one region.
struct Part<'a> {
    region: RegionId,
    store: &'a Store,
    /// In words, or for lanes in rows.
    range: Range<usize>,
}

impl<'a> Part<'a> {
    #[inline(always)]
    fn key_count(&self) -> usize {
        // Most keys have one word, and dividing is slow.
        match self.store.form.words {
            1 => self.range.len(),
            width => self.range.len() / width,
        }
    }

    #[inline(always)]
    fn shared(&self) -> &'a Shared {
        let Set::Shared(shared) = &self.store.set else { unreachable!("lists have their queue") };
        shared
    }
}

/// Notes that a range of a queue goes to a region.
#[inline(always)]
fn add_part<'a>(parts: &mut Vec<Part<'a>>, part: Part<'a>) {
    match parts.last_mut() {
        Some(last) if last.region == part.region && last.range.end == part.range.start => {
            last.range.end = part.range.end;
        }
        _ => parts.push(part),
    }
}

/// The sink of the search itself.
pub struct Inserter<'a, S> {
    pub round: &'a Round<'a, S>,
    pub findings: &'a mut Findings,
    buffers: &'a mut InserterBuffers,
    /// The keys for all these lists have the same width.
    lists: Vec<Part<'a>>,
    /// Tables and bitmaps.
    tables: Vec<Part<'a>>,
    lanes: Vec<Part<'a>>,
    /// The region that was last looked up.
    last_target: Option<(RegionId, &'a Store)>,
    pub has_misfit: bool,
    /// Whether successors have been lost, so that the task must run again.
    pub has_full_set: bool,
}

impl<'a, S: Space> Inserter<'a, S> {
    pub fn new(
        round: &'a Round<'a, S>,
        findings: &'a mut Findings,
        buffers: &'a mut InserterBuffers,
    ) -> Self {
        Self {
            round,
            findings,
            buffers,
            lists: Vec::new(),
            tables: Vec::new(),
            lanes: Vec::new(),
            last_target: None,
            has_misfit: false,
            has_full_set: false,
        }
    }

    #[inline]
    pub fn begin_batch(&mut self) {
        self.buffers.copied.clear();
    }

    /// The store of a region; `None` if nothing need be inserted any more.
    #[inline]
    fn store(&mut self, region: RegionId) -> Option<&'a Store> {
        if self.has_full_set || self.round.is_past_limit() {
            return None;
        }
        if let Some((last, store)) = self.last_target
            && last == region
        {
            return Some(store);
        }
        let space = self.round.space;
        let Ok(store) =
            self.round.stores.get_or_create(region, || (space.form(region), space.stencil(region)))
        else {
            self.findings.is_out_of_memory = true;
            self.has_full_set = true;
            return None;
        };
        self.last_target = Some((region, store));
        Some(store)
    }

    /// Queues the keys that `push` appends, for a list.
    #[inline(always)]
    fn queue_for_list(
        &mut self,
        region: RegionId,
        store: &'a Store,
        push: impl FnOnce(&mut Vec<u64>),
    ) {
        let has_other_width = |last: &Part| last.store.form.words != store.form.words;
        if self.buffers.for_lists.len() >= QUEUE_WORDS
            || self.lists.len() >= QUEUE_PARTS
            || self.lists.last().is_some_and(has_other_width)
        {
            self.flush_lists();
        }
        let InserterBuffers { for_lists, copied, .. } = &mut *self.buffers;
        let start = for_lists.len();
        push(for_lists);
        copied.clear();
        self.lists.push(Part { region, store, range: start..for_lists.len() });
    }

    /// Queues the keys that `push` appends, for a table or a bitmap. `push_arrivals` may append
    /// their arrivals; it is told how many keys they are.
    #[inline(always)]
    fn queue_for_table(
        &mut self,
        region: RegionId,
        store: &'a Store,
        push: impl FnOnce(&mut Vec<u64>),
        push_arrivals: impl FnOnce(&mut Vec<Arrival>, usize),
    ) {
        let InserterBuffers { for_tables, arrivals, split, .. } = &mut *self.buffers;
        let start = for_tables.len();
        push(for_tables);
        let part = Part { region, store, range: start..for_tables.len() };
        push_arrivals(arrivals, part.key_count());
        part.shared().prepare(&for_tables[start..], split);
        add_part(&mut self.tables, part);
        if for_tables.len() >= QUEUE_WORDS || self.tables.len() >= QUEUE_PARTS {
            self.flush_tables();
        }
    }

    /// Queues the rows that `push` appends. It gets an empty buffer, which it must leave empty.
    #[inline(always)]
    fn queue_for_lanes(
        &mut self,
        region: RegionId,
        store: &'a Store,
        push: impl FnOnce(&mut Vec<u64>, &mut Vec<LaneRow>),
    ) {
        let InserterBuffers { for_lanes, unpacked, .. } = &mut *self.buffers;
        let start = for_lanes.len();
        push(unpacked, for_lanes);
        add_part(&mut self.lanes, Part { region, store, range: start..for_lanes.len() });
        if 2 * for_lanes.len() >= QUEUE_WORDS || self.lanes.len() >= QUEUE_PARTS {
            self.flush_lanes();
        }
    }

    /// Takes keys, with an arrival for each or for none.
    pub fn insert_keys(&mut self, region: RegionId, keys: &[u64], arrivals: &[Arrival]) {
        let Some(store) = self.store(region) else { return };
        let push = |queue: &mut Vec<u64>| queue.extend_from_slice(keys);
        match store.form.store {
            StoreKind::List { .. } => self.queue_for_list(region, store, push),
            StoreKind::Lanes => self.queue_for_lanes(region, store, |_, queue| {
                queue.extend(keys.iter().map(|&key| LaneRow::of_key(key)));
            }),
            StoreKind::Table | StoreKind::Bitmap => {
                self.queue_for_table(region, store, push, |queue, count| {
                    queue.extend_from_slice(arrivals);
                    queue.resize(queue.len() + count - arrivals.len(), UNKNOWN_ARRIVAL);
                });
            }
        }
    }

    /// Takes rows for a region that has lanes.
    pub fn insert_lanes(&mut self, region: RegionId, rows: &[LaneRow]) {
        let Some(store) = self.store(region) else { return };
        self.queue_for_lanes(region, store, |_, queue| queue.extend_from_slice(rows));
    }

    /// Inserts all successors that wait.
    pub fn flush(&mut self) {
        self.flush_lists();
        self.flush_tables();
        self.flush_lanes();
    }

    fn count_new(&self, states: u64) {
        if self.round.room.is_some() && states > 0 {
            self.round.found.fetch_add(states, Relaxed);
        }
    }

    fn flush_lists(&mut self) {
        let Some(first) = self.lists.first() else { return };
        let width = first.store.form.words;
        let InserterBuffers { for_lists: keys, copied, for_sets, .. } = &mut *self.buffers;
        let (parts, pool) = (&self.lists, &self.round.stores.pool);
        let grown_lists = &mut self.findings.grown_lists;
        let tag_and_keys = |Part { store, range, .. }: &Part| match store.set {
            Set::List(_, tag) if width == 1 => (tag, range.clone()),
            Set::List(_, tag) => (tag, range.start / width..range.end / width),
            Set::Shared(_) => unreachable!("only lists are in this queue"),
        };
        let mut new_states = 0;
        let mut is_overgrown = false;
        let add_to_list = |part: usize, new_keys: &[u32]| {
            let Part { region, store, .. } = parts[part];
            let (Set::List(list, _), StoreKind::List { limit }) = (&store.set, store.form.store)
            else {
                unreachable!("only lists are in this queue")
            };
            let mut list = lock(list);
            if !list.has_new_rows() {
                grown_lists.push(region);
            }
            list.extend(keys, new_keys);
            is_overgrown |= list.keys.len() > width * (pool.list_limit(limit) + LIST_SLACK);
            new_states += new_keys.len() as u64;
        };
        let outcome =
            pool.insert(keys, width, parts.iter().map(tag_and_keys), for_sets, add_to_list);
        keys.clear();
        copied.clear();
        self.lists.clear();
        self.has_full_set |= is_overgrown || outcome.is_err();
        self.count_new(new_states);
    }

    fn flush_tables(&mut self) {
        let InserterBuffers {
            for_tables, arrivals: all_arrivals, split, new_keys, for_sets, ..
        } = &mut *self.buffers;
        let findings = &mut *self.findings;
        let mut later_arrivals = &all_arrivals[..];
        let (mut later_cells, mut later_bits) = (&split.cells[..], &split.bits[..]);
        let mut new_states = 0;
        for part in self.tables.drain(..) {
            let (region, width) = (part.region, part.store.form.words);
            let keys = &for_tables[part.range.clone()];
            let count = part.key_count();
            let arrivals = later_arrivals.split_off(..count).expect("each key has an arrival");
            let (cells, bits) = match part.store.form.store {
                StoreKind::Bitmap => {
                    (later_cells.split_off(..keys.len()).zip(later_bits.split_off(..count)))
                        .expect("each key has been split")
                }
                _ => (keys, &[][..]),
            };
            new_keys.clear();
            if let Err(Full) = part.shared().insert(cells, bits, for_sets, new_keys) {
                // They are tried again once the set has grown. The round need not end for that.
                findings.refused.entry(region).or_default().extend(keys, arrivals);
                findings.refused_words += keys.len();
            }
            if !new_keys.is_empty() {
                let kept = findings.new_states.entry(region).or_default();
                kept.keys.extend_with(keys, width, arrivals, new_keys);
                kept.count += new_keys.len() as u64;
                new_states += new_keys.len() as u64;
                if kept.keys.words() >= BLOCK_WORDS - QUEUE_WORDS {
                    findings.chunks.push(kept.keys.close(region, width));
                }
            }
        }
        for_tables.clear();
        all_arrivals.clear();
        split.clear();
        self.has_full_set |= findings.refused_words > MOST_REFUSED_WORDS;
        self.count_new(new_states);
    }

    fn flush_lanes(&mut self) {
        let InserterBuffers { for_lanes, for_sets, .. } = &mut *self.buffers;
        let mut all_new_states = 0;
        for part in self.lanes.drain(..) {
            let shared = part.shared();
            let kept = self.findings.new_states.entry(part.region).or_default();
            let bounds = &shared.bucket_bounds[..];
            kept.lanes.resize_with(bounds.len() + 1, Vec::new);
            let mut new_states = 0;
            let outcome = shared.insert_lanes(&for_lanes[part.range], for_sets, |row| {
                new_states += u64::from(row.lanes.count_ones());
                kept.lanes[bounds.partition_point(|&bound| bound <= row.base)].push(row);
            });
            kept.count += new_states;
            all_new_states += new_states;
            if outcome.is_err() {
                self.findings.full_lanes.push(part.region);
                self.has_full_set = true;
            }
        }
        for_lanes.clear();
        self.count_new(all_new_states);
    }
}

impl<S> Sealed for Inserter<'_, S> {}

impl<S: Space> Sink for Inserter<'_, S> {
    #[inline]
    fn shift(
        &mut self,
        batch: &Batch,
        edge: Edge,
        selected: &[u64],
        delta: &[(usize, u64)],
        arrival: Arrival,
    ) {
        let region = edge.target;
        let Some(store) = self.store(region) else { return };
        let push = |queue: &mut Vec<u64>| batch.push_shifted(selected, delta, queue);
        match store.form.store {
            StoreKind::Lanes => self.queue_for_lanes(region, store, |unpacked, queue| {
                batch.push_shifted_lanes(selected, delta, unpacked, queue);
            }),
            StoreKind::Table | StoreKind::Bitmap => {
                self.queue_for_table(region, store, push, |queue, count| {
                    queue.resize(queue.len() + count, arrival);
                });
            }
            StoreKind::List { .. } => match self.lists.last() {
                Some(last) if delta.is_empty() && self.buffers.copied == selected => {
                    self.lists.push(Part { region, store, range: last.range.clone() });
                }
                _ => {
                    self.queue_for_list(region, store, push);
                    if delta.is_empty() {
                        self.buffers.copied.extend_from_slice(selected);
                    }
                }
            },
        }
    }

    fn states(&mut self, _: &Batch, edge: Edge, _: &[usize], keys: &[u64]) {
        self.insert_keys(edge.target, keys, &[]);
    }

    fn misfit(&mut self, target: RegionId) {
        // Otherwise the task runs again anyway, or the level is past its limit and is not kept.
        if self.store(target).is_some() {
            self.findings.misfits.push(target);
            self.has_misfit = true;
        }
    }
}
