//! One thread's share of a round: expand tasks, insert their successors, and keep the new ones.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rustc_hash::FxHashMap;

use crate::frontier::{Gatherer, Run, Task};
use crate::mail::{Mail, Rank, Router};
use crate::store::{Buffers, Full, Set, Shared, Store, Stores, lock};
use crate::{Batch, Edge, RegionId, Sink, Space, StoreKind, Tally};

/// Successors wait until there are this many words of them, so that their cache misses overlap.
const PENDING_WORDS: usize = 1024;
const MOST_TARGETS: usize = 256;
/// The size at which a block of the next level is closed.
const BLOCK_WORDS: usize = 1 << 13;
/// How far past its limit a list may grow before the round is stopped for it.
const LIST_SLACK: usize = 1 << 14;

/// What all workers of a round share.
pub struct Round<'a, S> {
    pub space: &'a S,
    pub stores: &'a Stores,
    /// The most new states that the level may have, if there is a limit.
    pub room: Option<u64>,
    /// The new states so far; counted only under a limit.
    pub found: &'a AtomicU64,
    /// This process and how many there are, if there are others.
    pub place: Option<(Rank, usize)>,
    /// A worker with so much mail ends the round.
    pub mail_words: usize,
}

/// The unit of work, and of retrying.
pub enum Work<S: Space> {
    Expand(Task),
    /// With whether some of the states may belong to other processes.
    Unpack(Vec<S::Parcel>, bool),
}

impl<S> Round<'_, S> {
    pub fn is_saturated(&self) -> bool {
        self.room.is_some_and(|room| self.found.load(Relaxed) > room)
    }
}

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

pub struct Worker<S: Space> {
    pub tally: S::Tally,
    pub harvest: Harvest,
    /// The work to run again.
    pub set_aside: Vec<Work<S>>,
    pub mail: Mail,
    scratch: S::Scratch,
    gatherer: Gatherer,
    pending: Vec<u64>,
    buffers: Buffers,
    copied: Vec<u64>,
}

impl<S: Space> Worker<S> {
    pub fn new() -> Self {
        let (tally, harvest, set_aside, mail, scratch, gatherer, pending, buffers, copied) =
            Default::default();
        Self { tally, harvest, set_aside, mail, scratch, gatherer, pending, buffers, copied }
    }

    /// Does some work. Returns false if the round must end: for a set to grow, for mail to be sent,
    /// or for the search to stop.
    pub fn run(&mut self, round: &Round<S>, work: Work<S>) -> bool {
        let mut tally = S::Tally::default();
        let mut sink = Inserter {
            round,
            harvest: &mut self.harvest,
            pending: &mut self.pending,
            buffers: &mut self.buffers,
            targets: Vec::with_capacity(MOST_TARGETS),
            copied: &mut self.copied,
            misfit: false,
            full: false,
        };
        let (space, mail, scratch) = (round.space, &mut self.mail, &mut self.scratch);
        // Nothing polls while it inserts, so a stop loses no state that is in a set.
        let outcome = rewnet_guard::caught(|| match &work {
            Work::Expand(task) => self.gatherer.for_each_batch(task, round.stores, |batch| {
                rewnet_guard::poll();
                sink.copied.clear();
                match round.place {
                    _ if sink.full => {}
                    None => space.expand(batch, scratch, &mut tally, &mut sink),
                    Some(place) => space.expand(
                        batch,
                        scratch,
                        &mut tally,
                        &mut Router { inserter: &mut sink, mail, place },
                    ),
                }
            }),
            Work::Unpack(parcels, needs_routing) => {
                for parcel in parcels {
                    let unpacked = space.unpack(parcel, |batch| {
                        sink.copied.clear();
                        match round.place.filter(|_| *needs_routing) {
                            None => take_whole(batch, &mut sink),
                            Some(place) => {
                                take_whole(batch, &mut Router { inserter: &mut sink, mail, place })
                            }
                        }
                    });
                    unpacked.unwrap_or_else(|region| sink.misfit(region));
                }
            }
        });
        sink.flush();
        let is_over = sink.full || outcome.is_err();
        if sink.misfit || is_over {
            self.set_aside.push(work);
        } else {
            self.tally.merge(tally);
        }
        !is_over && self.mail.words < round.mail_words && rewnet_guard::cause().is_none()
    }
}

/// Gives a sink the states of a batch themselves.
fn take_whole(batch: &Batch, sink: &mut impl Sink) {
    let edge = Edge { target: batch.region, label: 0 };
    match batch.lanes {
        Some(lanes) => sink.shift(batch, edge, lanes, &[]),
        None => sink.states(batch, edge, &[], batch.keys),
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
    misfit: bool,
    full: bool,
}

impl<'a, S: Space> Inserter<'a, S> {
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

    fn flush(&mut self) {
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

/// Rewrites the keys from `start` on as rows with one lane each.
pub fn spread_into_lanes(rows: &mut Vec<u64>, start: usize) {
    let count = rows.len() - start;
    rows.resize(start + 2 * count, 0);
    for at in (0..count).rev() {
        let key = rows[start + at];
        rows[start + 2 * at..][..2].copy_from_slice(&[key & !63, 1 << (key % 64)]);
    }
}

/// Appends the rows that the selected lanes move to. A word's lanes may spill into the next word.
pub fn shift_lanes(keys: &[u64], selected: &[u64], delta: u64, rows: &mut Vec<u64>) {
    let (start, lanes) = (rows.len(), (delta % 64) as u32);
    rows.resize(start + 4 * keys.len(), 0);
    let out = rows[start..].as_chunks_mut::<2>().0;
    let mut len = 0;
    // Every row is written and only a non-empty one kept: a branch here would be unpredictable.
    let mut keep = |row: [u64; 2]| {
        out[len] = row;
        len += usize::from(row[1] != 0);
    };
    for (&key, &bits) in keys.iter().zip(selected) {
        let key = key.wrapping_add(delta & !63);
        keep([key, bits << lanes]);
        if lanes != 0 {
            keep([key.wrapping_add(64), bits >> (64 - lanes)]);
        }
    }
    rows.truncate(start + 2 * len);
}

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
        if self.aim(target).is_some() {
            self.harvest.obstacles.push(target);
            self.misfit = true;
            self.copied.clear();
        }
    }
}
