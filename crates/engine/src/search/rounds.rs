//! The rounds of one level, and the upkeep of the visited sets between them.

use std::sync::atomic::AtomicU64;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::{MANY_RUNS, Search, runs_of, sort};
use crate::frontier::{Run, Task};
use crate::memory::Exhausted;
use crate::recode::Recoded;
use crate::store::{Set, lock};
use crate::worker::{Round, Work};
use crate::{Cause, Census, Courier, RegionId, Rows, Space, Status, StoreKind};

/// The words that a process gathers for others before it waits to send them.
const MAIL_WORDS: usize = 1 << 18;
/// The tasks of one round for each thread, where rounds end early for the mail.
const WINDOW: usize = 64;
/// Parcels are joined into one piece of work up to so many rows.
const PARCEL_ROWS: usize = 1 << 11;

/// The way to other processes, if there are any.
pub type Post<'a, 'c, S> = Option<&'a mut (dyn Courier<S> + 'c)>;

/// What the rounds of one level add up to.
pub struct Level<S: Space> {
    pub tasks: Vec<Task>,
    /// States from elsewhere, and whether they may belong to other processes.
    pub parcels: Vec<(Vec<S::Parcel>, bool)>,
    pub next: Vec<Run>,
    pub found: u64,
    /// The time that threads have spent.
    pub nanos: f64,
    /// The words that have been posted since the last exchange.
    posted: usize,
}

impl<S: Space> Default for Level<S> {
    fn default() -> Self {
        let (tasks, parcels, next, found, nanos, posted) = Default::default();
        Self { tasks, parcels, next, found, nanos, posted }
    }
}

impl<S: Space> Level<S> {
    pub fn receive(&mut self, parcels: Vec<S::Parcel>, needs_routing: bool) {
        let mut rows = PARCEL_ROWS;
        for parcel in parcels {
            if rows >= PARCEL_ROWS {
                self.parcels.push((Vec::new(), needs_routing));
                rows = 0;
            }
            rows += S::rows(&parcel);
            self.parcels.last_mut().expect("a piece has been started").0.push(parcel);
        }
    }
}

impl<S: Space> Search<S> {
    /// Runs rounds until no process has work left, or one must stop. Even then, each state that has
    /// been inserted is in `level.next`.
    pub(super) fn work_off(
        &mut self,
        level: &mut Level<S>,
        hands: usize,
        room: Option<u64>,
        mut post: Post<S>,
    ) -> Status {
        let counted = AtomicU64::new(level.found);
        loop {
            let mut halt = rewnet_limits::cause();
            while halt.is_none()
                && (!level.parcels.is_empty()
                    || !level.tasks.is_empty() && level.posted < MAIL_WORDS)
            {
                let round = || self.round(level, hands, (room, &counted), post.as_deref_mut());
                halt = rewnet_limits::with_polls(true, round).err().or_else(rewnet_limits::cause);
            }
            let is_busy = !level.tasks.is_empty() || !level.parcels.is_empty();
            let is_busy = std::mem::take(&mut level.posted) > 0 || is_busy;
            // A level that is done counts, whatever came after.
            let own = Status {
                is_busy,
                found: level.found,
                halt: halt.filter(|_| is_busy || self.is_stuck),
            };
            let Some(courier) = &mut post else { return own };
            let (parcels, all) = courier.exchange(&mut self.space, Status { halt, ..own });
            if !all.is_busy || all.halt.is_some() {
                return all;
            }
            level.receive(parcels, false);
        }
    }

    fn round(
        &mut self,
        level: &mut Level<S>,
        hands: usize,
        (room, found): (Option<u64>, &AtomicU64),
        post: Post<S>,
    ) -> Result<(), Cause> {
        let work: Vec<_> = if level.parcels.is_empty() {
            let kept =
                if post.is_some() { level.tasks.len().saturating_sub(WINDOW * hands) } else { 0 };
            level.tasks.drain(kept..).map(Work::Expand).collect()
        } else {
            level
                .parcels
                .drain(..)
                .map(|(parcels, needs_routing)| Work::Unpack(parcels, needs_routing))
                .collect()
        };
        let (place, mail_words) =
            (post.as_ref().map(|courier| courier.place()), MAIL_WORDS / hands);
        let round =
            Round { space: &self.space, stores: &self.stores, room, found, place, mail_words };
        let (used, start) = (hands.min(work.len()), Instant::now());
        let mut left = self
            .crew
            .share(&mut self.workers[..hands], work, |worker, work| worker.run(&round, work));
        let time = start.elapsed();
        level.nanos += time.as_nanos() as f64 * used as f64;
        self.times.shared += if used > 1 { time } else { Duration::ZERO };
        self.workers[..hands].iter_mut().for_each(|worker| left.append(&mut worker.set_aside));
        for work in left {
            match work {
                Work::Expand(task) => level.tasks.push(task),
                Work::Unpack(parcels, needs_routing) => {
                    level.parcels.push((parcels, needs_routing))
                }
            }
        }
        if let Some(courier) = post {
            self.hand_over(hands, level, courier);
        }
        let start = Instant::now();
        let upkeep = self.collect(hands, level).and_then(|due| {
            self.stores.pool.make_room()?;
            self.settle(level, due)
        });
        self.times.upkeep += start.elapsed();
        self.is_stuck |= upkeep.is_err();
        upkeep
    }

    /// Posts the workers' mail, while their keys still mean what they did.
    fn hand_over(&mut self, hands: usize, level: &mut Level<S>, courier: &mut dyn Courier<S>) {
        for worker in &mut self.workers[..hands] {
            worker.mail.words = 0;
            for (region, (has_lanes, first, bags)) in worker.mail.bags.drain() {
                for (to, words) in (first..).zip(&bags).filter(|bag| !bag.1.is_empty()) {
                    level.posted += words.len();
                    courier.post(&self.space, to, Rows { region, has_lanes, words });
                }
            }
        }
    }

    /// Gathers what the workers found in a round. Returns the regions that need a review.
    fn collect(&mut self, hands: usize, level: &mut Level<S>) -> Result<Vec<RegionId>, Cause> {
        let (mut due, mut lists, mut is_exhausted) = (Vec::new(), Vec::new(), false);
        for worker in &mut self.workers[..hands] {
            let harvest = &mut worker.harvest;
            is_exhausted |= std::mem::take(&mut harvest.exhausted);
            level.next.append(&mut harvest.runs);
            due.append(&mut harvest.obstacles);
            lists.append(&mut harvest.lists);

            for (region, mut outbox) in harvest.outboxes.drain() {
                let store = self.stores.get_mut(region);
                outbox.close(region, store, 1, &mut level.next);
                if let Set::Shared(shared) = &mut store.set {
                    shared.states += outbox.states;
                }
                level.found += outbox.states;
                self.grown.insert(region);
                due.extend(store.is_crowded().then_some(region));
            }
        }
        let stores = &self.stores;
        let harvest = |&region: &RegionId| {
            let store = stores.get(region);
            let Set::List(list, _) = &store.set else { unreachable!("only lists are listed") };
            let rows = lock(list).harvest();
            let crowded =
                matches!(store.form.store, StoreKind::List { limit } if rows.end > limit as usize);
            (Run { region, bucket: None, block: None, rows }, crowded)
        };
        let harvested: Vec<_> = if lists.len() < MANY_RUNS {
            lists.iter().map(harvest).collect()
        } else {
            lists.par_iter().map(harvest).collect()
        };
        for (run, crowded) in harvested {
            level.found += run.rows.len() as u64;
            due.extend(crowded.then_some(run.region));
            level.next.push(run);
        }
        if is_exhausted { Err(Cause::Memory) } else { Ok(due) }
    }

    /// Has the space review the regions that are `due`, recodes them as it says, and grows the rest.
    /// If that fails, every state is still in its store, and each run in its region's encoding.
    pub(super) fn settle(
        &mut self,
        level: &mut Level<S>,
        mut due: Vec<RegionId>,
    ) -> Result<(), Cause> {
        if due.is_empty() {
            return Ok(());
        }
        due.sort_unstable();
        due.dedup();
        sort(&mut level.next);
        let (space, stores) = (&self.space, &self.stores);
        let review = |&region: &RegionId| {
            let census = Census::new(region, stores.get(region), runs_of(&level.next, region));
            let verdict = space.review(region, &census);
            verdict
                .map(|(form, recoding)| Recoded::new(space, &census, form, recoding, &stores.pool))
                .transpose()
        };
        let review_all = || due.par_iter().map(review).collect::<Result<Vec<_>, Exhausted>>();
        let recoded = rewnet_limits::caught(review_all)??;
        if recoded.iter().any(Option::is_some) {
            let levels = [&mut self.frontier, &mut self.begun, &mut level.next];
            let levels = self.history.iter_mut().chain(&mut level.tasks).chain(levels);
            let affected: Vec<_> = (levels.flatten())
                .filter_map(|run| {
                    Some((recoded[due.binary_search(&run.region).ok()?].as_ref()?, run))
                })
                .collect();
            affected
                .into_par_iter()
                .for_each(|(new, run)| new.translate_run(space, stores.get(run.region), run));
        }
        let mut are_new = Vec::new();
        for (&region, recoded) in due.iter().zip(recoded) {
            are_new.push(recoded.is_some());
            if let Some(recoded) = recoded {
                *self.stores.get_mut(region) = recoded.store;
                self.space.adopt(region, recoded.recoding);
            }
        }
        for (region, is_new) in due.into_iter().zip(are_new) {
            let store = self.stores.get_mut(region);
            match &mut store.set {
                Set::Shared(shared) => shared.make_room()?,
                Set::List(list, tag) if is_new => {
                    let (keys, words, tag) = (lock(list).keys.clone(), store.form.words, *tag);
                    self.stores.pool.insert_alone(&keys, words, tag)?;
                }
                Set::List(..) => {}
            }
        }
        Ok(())
    }
}
