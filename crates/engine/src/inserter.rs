//! Inserts successors into their visited sets, and keeps the new ones.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;

use crate::frontier::Run;
use crate::lanes::{shift_lanes, spread_into_lanes};
use crate::space::sealed::Sealed;
use crate::store::{Buffers, Full, Set, Shared, Store, lock};
use crate::worker::Round;
use crate::{Batch, Edge, RegionId, Sink, Space, StoreKind};

/// Successors wait until there are this many words of them, so that their cache misses overlap.
const PENDING_WORDS: usize = 1024;
const MOST_TARGETS: usize = 256;
/// The size at which a block of the next level is closed.
const BLOCK_WORDS: usize = 1 << 13;
/// How far past its limit a list may grow before the round is stopped for it.
const LIST_SLACK: usize = 1 << 14;

/// The new states of one shared set.
#[derive(Default)]
pub struct Outbox {
    pub states: u64,
    blocks: Vec<Vec<u64>>,
}

/// What a worker has to show for a round.
#[derive(Default)]
pub struct Harvest {
    /// Closed blocks of the next level.
    pub runs: Vec<Run>,
    pub outboxes: FxHashMap<RegionId, Outbox>,
    /// The lists whose first new state this worker found.
    pub lists: Vec<RegionId>,
    /// The regions where it met a misfit or a full set.
    pub obstacles: Vec<RegionId>,
    /// Whether a set could not be made.
    pub exhausted: bool,
}

impl Outbox {
    /// Moves the blocks of at least `least` words to `runs`.
    pub fn close(&mut self, region: RegionId, store: &Store, least: usize, runs: &mut Vec<Run>) {
        for (bucket, block) in
            self.blocks.iter_mut().enumerate().filter(|(_, block)| block.len() >= least)
        {
            let rows = 0..block.len() / store.row_words();
            let bucket = (store.form.store == StoreKind::Lanes).then_some(bucket as u32);
            runs.push(Run { region, bucket, block: Some(Arc::new(std::mem::take(block))), rows });
        }
    }
}

struct Target<'a> {
    region: RegionId,
    store: &'a Store,
    /// Its part of what is pending, if it is a list.
    words: Range<usize>,
}

/// The sink of the search itself.
pub struct Inserter<'a, S> {
    pub round: &'a Round<'a, S>,
    harvest: &'a mut Harvest,
    /// Successors, as rows of their regions' frontiers.
    pending: &'a mut Vec<u64>,
    /// Where they go. Several are lists with keys of one width, and may share their words.
    targets: Vec<Target<'a>>,
    /// While the last target's words are just the keys of some states of this batch: which.
    copied: &'a mut Vec<u64>,
    buffers: &'a mut Buffers,
    pub misfit: bool,
    pub full: bool,
}

impl<'a, S: Space> Inserter<'a, S> {
    pub fn new(
        round: &'a Round<'a, S>,
        harvest: &'a mut Harvest,
        [pending, copied]: [&'a mut Vec<u64>; 2],
        buffers: &'a mut Buffers,
    ) -> Self {
        let targets = Vec::with_capacity(MOST_TARGETS);
        Self { round, harvest, pending, targets, copied, buffers, misfit: false, full: false }
    }

    #[inline]
    pub fn begin_batch(&mut self) {
        self.copied.clear();
    }

    /// Makes `region` the target of what comes next. `None` if nothing need be inserted any more.
    #[inline]
    fn aim(&mut self, region: RegionId) -> Option<&'a Store> {
        match self.targets.last() {
            Some(_)
                if self.pending.len() >= PENDING_WORDS || self.targets.len() == MOST_TARGETS =>
            {
                self.flush()
            }
            Some(last) if last.region == region && matches!(last.store.set, Set::Shared(_)) => {
                return Some(last.store);
            }
            _ => {}
        }
        if self.full || self.round.is_saturated() {
            return None;
        }
        let Ok(store) = self.round.stores.get_or_create(region, || self.round.space.form(region))
        else {
            (self.harvest.exhausted, self.full) = (true, true);
            return None;
        };
        let pooled = |store: &Store| matches!(store.set, Set::List(..)).then_some(store.form.words);
        if self
            .targets
            .last()
            .is_some_and(|last| pooled(store).is_none() || pooled(store) != pooled(last.store))
        {
            self.flush();
        }
        self.targets.push(Target { region, store, words: self.pending.len()..self.pending.len() });
        Some(store)
    }

    /// Gives the words from `start` on to the last target.
    #[inline]
    fn assign(&mut self, start: usize) {
        let end = self.pending.len();
        self.targets.last_mut().expect("a target has been aimed at").words = start..end;
    }

    /// Takes rows as the region's frontier has them.
    pub fn rows(&mut self, region: RegionId, rows: &[u64]) {
        if self.aim(region).is_some() {
            let start = self.pending.len();
            self.pending.extend_from_slice(rows);
            self.assign(start);
            self.copied.clear();
        }
    }

    pub fn flush(&mut self) {
        let Some(&Target { region, store, .. }) = self.targets.first() else { return };
        let (found, outcome) = match &store.set {
            Set::Shared(shared) => self.insert_shared(region, store, shared),
            Set::List(..) => self.insert_pooled(store.form.words),
        };
        self.pending.clear();
        self.targets.clear();
        self.copied.clear();
        if self.round.room.is_some() && found > 0 {
            self.round.found.fetch_add(found, Relaxed);
        }
        self.full |= outcome.is_err();
    }

    /// Returns how many states were new, and whether the round can go on.
    fn insert_pooled(&mut self, words: usize) -> (u64, Result<(), Full>) {
        let (keys, targets, lists) = (&self.pending[..], &self.targets, &mut self.harvest.lists);
        let parcel = |Target { store, words: range, .. }: &Target| match store.set {
            Set::List(_, tag) if words == 1 => (tag, range.clone()),
            Set::List(_, tag) => (tag, range.start / words..range.end / words),
            Set::Shared(_) => unreachable!("only lists wait together"),
        };
        let (mut found, mut is_overgrown) = (0, false);
        let outcome = self.round.stores.pool.insert(
            keys,
            words,
            targets.iter().map(parcel),
            self.buffers,
            |target, at| {
                let Target { region, store, .. } = targets[target];
                let (Set::List(list, _), StoreKind::List { limit }) =
                    (&store.set, store.form.store)
                else {
                    return;
                };
                let mut list = lock(list);
                lists.extend((!list.has_news()).then_some(region));
                list.push(&keys[at * words..][..words]);
                is_overgrown |= list.keys.len() > words * (limit as usize + LIST_SLACK);
                found += 1;
            },
        );
        (found, if is_overgrown { Err(Full) } else { outcome })
    }

    /// As [`Self::insert_pooled`].
    fn insert_shared(
        &mut self,
        region: RegionId,
        store: &Store,
        shared: &Shared,
    ) -> (u64, Result<(), Full>) {
        let outbox = self.harvest.outboxes.entry(region).or_default();
        let mut found = 0;
        let outcome = if store.form.store == StoreKind::Lanes {
            let fences = &shared.fences[..];
            outbox.blocks.resize_with(fences.len() + 1, Vec::new);
            shared.insert_lanes(self.pending.as_chunks().0, self.buffers, |cell| {
                found += u64::from(cell[1].count_ones());
                outbox.blocks[fences.partition_point(|&fence| fence <= cell[0])]
                    .extend_from_slice(&cell);
            })
        } else {
            outbox.blocks.resize_with(1, Vec::new);
            let before = outbox.blocks[0].len();
            let outcome = shared.insert(self.pending, self.buffers, &mut outbox.blocks[0]);
            found = ((outbox.blocks[0].len() - before) / store.form.words) as u64;
            outbox.close(region, store, BLOCK_WORDS - PENDING_WORDS, &mut self.harvest.runs);
            outcome
        };
        outbox.states += found;
        self.harvest.obstacles.extend(outcome.is_err().then_some(region));
        (found, outcome)
    }
}

impl<S> Sealed for Inserter<'_, S> {}

impl<S: Space> Sink for Inserter<'_, S> {
    #[inline]
    fn shift(&mut self, batch: &Batch, edge: Edge, selected: &[u64], delta: &[(usize, u64)]) {
        let Some(store) = self.aim(edge.target) else { return };
        let to_lanes = store.form.store == StoreKind::Lanes;
        if to_lanes && batch.lanes.is_some() {
            return shift_lanes(
                batch.keys,
                selected,
                delta.first().map_or(0, |entry| entry.1),
                self.pending,
            );
        }
        let is_copy = delta.is_empty() && matches!(store.set, Set::List(..));
        if let [.., before, _] = &self.targets[..]
            && is_copy
            && self.copied.iter().eq(selected)
        {
            return self.assign(before.words.start);
        }
        let start = self.pending.len();
        batch.push_shifted(selected, delta, self.pending);
        if to_lanes {
            spread_into_lanes(self.pending, start);
        }
        self.assign(start);
        self.copied.clear();
        if is_copy {
            self.copied.extend_from_slice(selected);
        }
    }

    fn states(&mut self, _: &Batch, edge: Edge, _: &[usize], keys: &[u64]) {
        let Some(store) = self.aim(edge.target) else { return };
        let start = self.pending.len();
        self.pending.extend_from_slice(keys);
        if store.form.store == StoreKind::Lanes {
            spread_into_lanes(self.pending, start);
        }
        self.assign(start);
        self.copied.clear();
    }

    fn misfit(&mut self, target: RegionId) {
        // Otherwise the task runs again anyway, or the level is past its limit and is not kept.
        if self.aim(target).is_some() {
            self.harvest.obstacles.push(target);
            self.misfit = true;
            self.copied.clear();
        }
    }
}
