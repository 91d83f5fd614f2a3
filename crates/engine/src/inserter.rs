//! Inserts successors into their visited sets, and keeps the new ones.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use crate::batch::{Arrival, Batch, UNKNOWN_ARRIVAL};
use crate::form::{RegionId, StoreKind};
use crate::round::{Findings, Round};
use crate::rows::{LaneRow, Rows};
use crate::sink::{Edge, Sealed, Sink};
use crate::space::Space;
use crate::store::{Buffers, Full, Set, Shared, Store, lock};

/// Successors wait until there are this many words of them, so that their cache misses overlap.
const PENDING_WORDS: usize = 1024;
const MOST_TARGETS: usize = 256;
/// The size at which a block of the next level is closed.
const BLOCK_WORDS: usize = 1 << 13;
/// How far past its limit a list may grow before the round is stopped for it.
const LIST_SLACK: usize = 1 << 14;

/// The memory of an [`Inserter`], which a worker keeps from task to task.
#[derive(Default)]
pub struct InserterBuffers {
    /// The successors that wait. Only one of the two has any.
    pending_keys: Vec<u64>,
    pending_lanes: Vec<LaneRow>,
    /// For the first of the pending keys of a large region. Those of the rest are unknown.
    pending_arrivals: Vec<Arrival>,
    /// If the last target's keys are unchanged copies from this batch, their selection; else empty.
    /// A rule that changes only the net sends the same selection to many lists, which share it.
    copied: Vec<u64>,
    for_sets: Buffers,
}

/// A region that some pending successors go to.
struct Target<'a> {
    region: RegionId,
    store: &'a Store,
    /// If it is a list, its part of the pending keys, in words.
    words: Range<usize>,
}

/// What came of inserting the pending successors.
struct Inserted {
    new_states: u64,
    /// An error ends the round.
    outcome: Result<(), Full>,
}

/// The sink of the search itself.
pub struct Inserter<'a, S> {
    pub round: &'a Round<'a, S>,
    findings: &'a mut Findings,
    buffers: &'a mut InserterBuffers,
    /// Either one large region, or any number of lists whose keys have the same width.
    targets: Vec<Target<'a>>,
    pub has_misfit: bool,
    pub has_full_set: bool,
}

impl<'a, S: Space> Inserter<'a, S> {
    pub fn new(
        round: &'a Round<'a, S>,
        findings: &'a mut Findings,
        buffers: &'a mut InserterBuffers,
    ) -> Self {
        let targets = Vec::with_capacity(MOST_TARGETS);
        Self { round, findings, buffers, targets, has_misfit: false, has_full_set: false }
    }

    #[inline]
    pub fn begin_batch(&mut self) {
        self.buffers.copied.clear();
    }

    #[inline(always)]
    fn is_due_for_flush(&self) -> bool {
        let InserterBuffers { pending_keys, pending_lanes, .. } = &*self.buffers;
        pending_keys.len() + 2 * pending_lanes.len() >= PENDING_WORDS
            || self.targets.len() == MOST_TARGETS
    }

    /// Makes `region` the target of what comes next. `None` if nothing need be inserted any more.
    #[inline]
    fn select_target(&mut self, region: RegionId) -> Option<&'a Store> {
        match self.targets.last() {
            Some(_) if self.is_due_for_flush() => self.flush(),
            Some(last) if last.region == region && matches!(last.store.set, Set::Shared(_)) => {
                return Some(last.store);
            }
            _ => {}
        }
        if self.has_full_set || self.round.is_past_limit() {
            return None;
        }
        let Ok(store) = self.round.stores.get_or_create(region, || self.round.space.form(region))
        else {
            self.findings.is_out_of_memory = true;
            self.has_full_set = true;
            return None;
        };
        if self.targets.last().is_some_and(|last| !can_wait_together(store, last.store)) {
            self.flush();
        }
        let start = self.buffers.pending_keys.len();
        self.targets.push(Target { region, store, words: start..start });
        Some(store)
    }

    /// Gives the pending words from `start` on to the last target.
    #[inline]
    fn assign(&mut self, start: usize) {
        let end = self.buffers.pending_keys.len();
        self.targets.last_mut().expect("a target has been selected").words = start..end;
    }

    /// Adds to the pending successors, for the last target.
    #[inline]
    fn push_keys(&mut self, keys: &[u64]) {
        let start = self.buffers.pending_keys.len();
        self.buffers.pending_keys.extend_from_slice(keys);
        self.assign(start);
        self.buffers.copied.clear();
    }

    /// Takes rows of the kind that the region has.
    pub fn insert_rows(&mut self, region: RegionId, rows: Rows) {
        if self.select_target(region).is_some() {
            match rows {
                Rows::Keys(keys) => self.push_keys(keys.words),
                Rows::Lanes(rows) => self.buffers.pending_lanes.extend_from_slice(rows),
            }
        }
    }

    /// Inserts the pending successors.
    pub fn flush(&mut self) {
        let Some(&Target { region, store, .. }) = self.targets.first() else { return };
        let Inserted { new_states, outcome } = match &store.set {
            Set::Shared(shared) => self.insert_into_shared(region, store, shared),
            Set::List(..) => self.insert_into_lists(store.form.words),
        };
        self.buffers.pending_keys.clear();
        self.buffers.pending_lanes.clear();
        self.buffers.pending_arrivals.clear();
        self.buffers.copied.clear();
        self.targets.clear();
        if self.round.room.is_some() && new_states > 0 {
            self.round.found.fetch_add(new_states, Relaxed);
        }
        self.has_full_set |= outcome.is_err();
    }

    fn insert_into_lists(&mut self, width: usize) -> Inserted {
        let InserterBuffers { pending_keys, for_sets, .. } = &mut *self.buffers;
        let keys = &pending_keys[..];
        let targets = &self.targets;
        let grown_lists = &mut self.findings.grown_lists;
        let tag_and_keys = |Target { store, words, .. }: &Target| match store.set {
            // Most keys have one word, and dividing is slow.
            Set::List(_, tag) if width == 1 => (tag, words.clone()),
            Set::List(_, tag) => (tag, words.start / width..words.end / width),
            Set::Shared(_) => unreachable!("only lists wait together"),
        };
        let mut new_states = 0;
        let mut is_overgrown = false;
        let add_to_list = |target: usize, key: usize| {
            let Target { region, store, .. } = targets[target];
            let (Set::List(list, _), StoreKind::List { limit }) = (&store.set, store.form.store)
            else {
                return;
            };
            let mut list = lock(list);
            if !list.has_new_rows() {
                grown_lists.push(region);
            }
            list.push(&keys[key * width..][..width]);
            is_overgrown |= list.keys.len() > width * (limit as usize + LIST_SLACK);
            new_states += 1;
        };
        let destinations = targets.iter().map(tag_and_keys);
        let outcome =
            self.round.stores.pool.insert(keys, width, destinations, for_sets, add_to_list);
        Inserted { new_states, outcome: if is_overgrown { Err(Full) } else { outcome } }
    }

    fn insert_into_shared(&mut self, region: RegionId, store: &Store, shared: &Shared) -> Inserted {
        let InserterBuffers { pending_keys, pending_lanes, pending_arrivals, for_sets, .. } =
            &mut *self.buffers;
        let kept = self.findings.new_states.entry(region).or_default();
        let mut new_states = 0;
        let outcome = if store.form.store == StoreKind::Lanes {
            let bounds = &shared.bucket_bounds[..];
            kept.lanes.resize_with(bounds.len() + 1, Vec::new);
            shared.insert_lanes(pending_lanes, for_sets, |row| {
                new_states += u64::from(row.lanes.count_ones());
                kept.lanes[bounds.partition_point(|&bound| bound <= row.base)].push(row);
            })
        } else {
            let width = store.form.words;
            pending_arrivals.resize(pending_keys.len() / width, UNKNOWN_ARRIVAL);
            let (keys, arrivals) = (&pending_keys[..], &pending_arrivals[..]);
            let before = kept.arrivals.len();
            let outcome = shared.insert(keys, for_sets, |index| {
                kept.arrivals.push(arrivals[index]);
                match width {
                    1 => kept.keys.push(keys[index]),
                    _ => kept.keys.extend_from_slice(&keys[index * width..][..width]),
                }
            });
            new_states = (kept.arrivals.len() - before) as u64;
            if kept.keys.len() >= BLOCK_WORDS - PENDING_WORDS {
                self.findings.chunks.push(kept.close_keys(region, store.form.words));
            }
            outcome
        };
        kept.count += new_states;
        if outcome.is_err() {
            self.findings.needs_review.push(region);
        }
        Inserted { new_states, outcome }
    }
}

/// Whether the successors for two stores can go into the pool in one call.
#[inline(always)]
fn can_wait_together(a: &Store, b: &Store) -> bool {
    matches!((&a.set, &b.set), (Set::List(..), Set::List(..))) && a.form.words == b.form.words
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
        let Some(store) = self.select_target(edge.target) else { return };
        let InserterBuffers { pending_keys, pending_lanes, pending_arrivals, copied, .. } =
            &mut *self.buffers;
        if store.form.store == StoreKind::Lanes {
            return batch.push_shifted_lanes(selected, delta, pending_keys, pending_lanes);
        }
        let is_copy = delta.is_empty() && matches!(store.set, Set::List(..));
        if let [.., previous, _] = &self.targets[..]
            && is_copy
            && copied.iter().eq(selected)
        {
            return self.assign(previous.words.start);
        }
        let start = pending_keys.len();
        batch.push_shifted(selected, delta, pending_keys);
        if arrival != UNKNOWN_ARRIVAL && matches!(store.set, Set::Shared(_)) {
            pending_arrivals.resize(start / store.form.words, UNKNOWN_ARRIVAL);
            pending_arrivals.resize(pending_keys.len() / store.form.words, arrival);
        }
        copied.clear();
        if is_copy {
            copied.extend_from_slice(selected);
        }
        self.assign(start);
    }

    fn states(&mut self, _: &Batch, edge: Edge, _: &[usize], keys: &[u64]) {
        let Some(store) = self.select_target(edge.target) else { return };
        if store.form.store == StoreKind::Lanes {
            self.buffers.pending_lanes.extend(keys.iter().map(|&key| LaneRow::of_key(key)));
        } else {
            self.push_keys(keys);
        }
    }

    fn misfit(&mut self, target: RegionId) {
        // Otherwise the task runs again anyway, or the level is past its limit and is not kept.
        if self.select_target(target).is_some() {
            self.findings.needs_review.push(target);
            self.has_misfit = true;
            self.buffers.copied.clear();
        }
    }
}
