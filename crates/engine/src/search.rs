//! The breadth-first search, one level at a time.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::time::{Duration, Instant};

use crossbeam_utils::CachePadded;
use rayon::prelude::*;

use crate::crew::Crew;
use crate::frontier::{Gatherer, Run, Task, plan, set_fences};
use crate::memory::Exhausted;
use crate::recode::Recoded;
use crate::store::{Set, Stores, lock};
use crate::worker::{Round, Worker};
use crate::{Batch, Census, Numbering, RegionId, Space, StoreKind, Tally};

/// A level expected to take less is not worth waking a second thread for.
const SOLO_NANOS: f64 = 50_000.0;
/// A task should take at least this long, and a level give each thread this many.
const TASK_NANOS: f64 = 25_000.0;
const TASKS_PER_THREAD: usize = 8;
const MOST_TASK_ROWS: usize = 1 << 11;
/// From this many runs on, the bookkeeping between rounds is done in parallel too.
const MANY_RUNS: usize = 512;

/// What came of expanding a level.
pub struct Expansion<T> {
    /// What the space observed of the level's states, each exactly once.
    pub tally: T,
    /// The states of the next level; `None` if they are more than there was room for, after
    /// which the search cannot go on.
    pub found: Option<u64>,
}

/// Where a search's time went. What is in neither part, one thread did alone.
#[derive(Clone, Copy, Debug, Default)]
pub struct Times {
    /// Rounds that several threads shared.
    pub shared: Duration,
    /// Growing and recoding sets, which threads share if the sets are large or many.
    pub upkeep: Duration,
}

/// A search of a space, on the threads of the pool that it is used in.
pub struct Search<S: Space> {
    space: S,
    stores: Stores,
    crew: Crew,
    workers: Vec<CachePadded<Worker<S>>>,
    /// The newest level, sorted by region and bucket.
    frontier: Vec<Run>,
    /// The levels that have been expanded: the last, or all of them if they are kept.
    history: Vec<Vec<Run>>,
    keeps_levels: bool,
    /// The levels so far.
    levels: u64,
    /// By region, the first whole level in which it has a state.
    reached: Vec<Option<u64>>,
    nanos_per_row: f64,
    times: Times,
}

/// What the rounds of one level add up to.
#[derive(Default)]
struct Level {
    tasks: Vec<Task>,
    next: Vec<Run>,
    found: u64,
}

impl<S: Space> Search<S> {
    /// A search whose first level is one state of a region whose store is a list. With
    /// `keep_levels`, it remembers each level for [`Search::fold_levels`].
    pub fn new(
        space: S,
        region: RegionId,
        key: &[u64],
        keep_levels: bool,
    ) -> Result<Self, Exhausted> {
        let mut stores = Stores::new()?;
        let store = stores.get_or_create(region, || space.form(region))?;
        let &Set::List(ref list, tag) = &store.set else {
            panic!("the first region starts as a list")
        };
        lock(list).push(key);
        let first = Run { region, bucket: None, block: None, rows: lock(list).harvest() };
        stores.pool.insert_alone(key, key.len(), tag)?;
        let mut search = Self {
            space,
            stores,
            crew: Crew::new(),
            workers: (0..rayon::current_num_threads()).map(|_| Worker::new().into()).collect(),
            frontier: Vec::new(),
            history: Vec::new(),
            keeps_levels: keep_levels,
            levels: 0,
            reached: Vec::new(),
            nanos_per_row: 0.0,
            times: Times::default(),
        };
        let mut level = Level { next: vec![first], ..Level::default() };
        search.settle(&mut level, vec![region])?;
        search.advance(level.next);
        Ok(search)
    }

    /// The space.
    pub fn space(&self) -> &S {
        &self.space
    }

    /// The space, between two levels.
    pub fn space_mut(&mut self) -> &mut S {
        &mut self.space
    }

    /// Frees the workers' buffers, which a search that has ended no longer needs.
    pub fn rest(&mut self) {
        self.workers.fill_with(|| Worker::new().into());
    }

    /// Where the time has gone so far.
    pub fn times(&self) -> Times {
        self.times
    }

    /// Ends the search. Freeing a million regions takes a while, so two threads do it.
    pub fn close(self) {
        let Self { space, stores, .. } = self;
        rayon::join(|| drop(space), || drop(stores));
    }

    /// The regions that have a state in the levels so far, each with the first such level.
    pub fn regions(&self) -> impl Iterator<Item = (RegionId, u64)> {
        (0..).zip(&self.reached).filter_map(|(region, level)| Some((region, (*level)?)))
    }

    /// Numbers the states of [`Search::regions`]; `None` if they are 2^32 or more.
    pub fn numbering(&self) -> Option<Numbering<'_>> {
        let store =
            |(region, level): (RegionId, &Option<u64>)| level.map(|_| self.stores.get(region));
        Numbering::new((0..).zip(&self.reached).map(store).collect())
    }

    /// The states of one of [`Search::regions`]. After a level that had no room, some of that
    /// level are among them.
    pub fn census(&self, region: RegionId) -> Census<'_> {
        Census::new(region, self.stores.get(region), runs_of(&self.frontier, region))
    }

    /// Expands the newest level. If it has more than `room` new successors, it is still observed
    /// whole, but they are not all stored.
    pub fn step(&mut self, room: Option<u64>) -> Result<Expansion<S::Tally>, Exhausted> {
        let frontier = std::mem::take(&mut self.frontier);
        if !self.keeps_levels {
            self.history.clear();
        }
        self.history.push(frontier.clone());
        let rows: usize = frontier.iter().map(|run| run.rows.len()).sum();
        let (hands, size) = self.pace(rows);
        set_fences(&frontier, &mut self.stores, size);
        let mut level = Level { tasks: plan(frontier, size), ..Level::default() };
        let (counted, mut nanos) = (AtomicU64::new(0), 0.0);
        while !level.tasks.is_empty() {
            let round = Round { space: &self.space, stores: &self.stores, room, found: &counted };
            let (tasks, start) = (std::mem::take(&mut level.tasks), Instant::now());
            let used = hands.min(tasks.len());
            level.tasks = self
                .crew
                .share(&mut self.workers[..hands], tasks, |worker, task| worker.run(&round, task));
            let time = start.elapsed();
            nanos += time.as_nanos() as f64 * used as f64;
            self.times.shared += if used > 1 { time } else { Duration::ZERO };
            let (due, start) = (self.collect(hands, &mut level)?, Instant::now());
            self.stores.pool.make_room()?;
            self.settle(&mut level, due)?;
            self.times.upkeep += start.elapsed();
        }
        self.nanos_per_row = nanos / rows.max(1) as f64;
        let mut tally = S::Tally::default();
        self.workers[..hands]
            .iter_mut()
            .for_each(|worker| tally.merge(std::mem::take(&mut worker.tally)));
        let found = room.is_none_or(|room| level.found <= room).then_some(level.found);
        if found.is_some() {
            self.advance(level.next);
        }
        Ok(Expansion { tally, found })
    }

    /// How many threads a level of so many rows is worth, and the rows in a task.
    fn pace(&self, rows: usize) -> (usize, usize) {
        let threads = self.workers.len();
        if threads == 1 || rows < MOST_TASK_ROWS && rows as f64 * self.nanos_per_row < SOLO_NANOS {
            return (1, MOST_TASK_ROWS);
        }
        let least = (TASK_NANOS / self.nanos_per_row) as usize;
        (threads, rows.div_ceil(threads * TASKS_PER_THREAD).max(least).clamp(1, MOST_TASK_ROWS))
    }

    /// Gathers what the workers found in a round. Returns the regions that need a review.
    fn collect(&mut self, hands: usize, level: &mut Level) -> Result<Vec<RegionId>, Exhausted> {
        let (mut due, mut lists) = (Vec::new(), Vec::new());
        for worker in &mut self.workers[..hands] {
            let harvest = &mut worker.harvest;
            if harvest.exhausted {
                return Err(Exhausted);
            }
            level.tasks.append(&mut harvest.set_aside);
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
        Ok(due)
    }

    /// Has the space review the regions that are `due`, recodes them as it says, and grows the rest.
    fn settle(&mut self, level: &mut Level, mut due: Vec<RegionId>) -> Result<(), Exhausted> {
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
        let recoded: Vec<_> = due.par_iter().map(review).collect::<Result<_, _>>()?;
        if recoded.iter().any(Option::is_some) {
            let levels = self.history.iter_mut().chain(&mut level.tasks).chain([&mut level.next]);
            let affected: Vec<_> = (levels.flatten())
                .filter_map(|run| {
                    Some((recoded[due.binary_search(&run.region).ok()?].as_ref()?, run))
                })
                .collect();
            affected
                .into_par_iter()
                .for_each(|(new, run)| new.translate_run(space, stores.get(run.region), run));
        }
        for (region, recoded) in due.into_iter().zip(recoded) {
            if let Some(recoded) = recoded {
                if let &Set::List(ref list, tag) = &recoded.store.set {
                    self.stores.pool.insert_alone(
                        &lock(list).keys,
                        recoded.store.form.words,
                        tag,
                    )?;
                }
                *self.stores.get_mut(region) = recoded.store;
                self.space.adopt(region, recoded.recoding);
            }
            if let Set::Shared(shared) = &mut self.stores.get_mut(region).set {
                shared.make_room()?;
            }
        }
        Ok(())
    }

    fn advance(&mut self, mut next: Vec<Run>) {
        sort(&mut next);
        let regions = next.last().map_or(0, |run| run.region as usize + 1);
        self.reached.resize(self.reached.len().max(regions), None);
        next.iter()
            .for_each(|run| _ = self.reached[run.region as usize].get_or_insert(self.levels));
        self.levels += 1;
        self.frontier = next;
    }

    /// The number of levels that [`Search::fold_levels`] can give: all that have been expanded if
    /// they are kept, and otherwise the last.
    pub fn kept_levels(&self) -> usize {
        self.history.len()
    }

    /// Passes the states of some kept levels to `visit`, in parallel. Each thread has an
    /// accumulator of its own, or several; all are returned.
    pub fn fold_levels<T: Default + Send>(
        &self,
        levels: Range<usize>,
        visit: impl Fn(&mut T, &Batch) + Sync,
    ) -> Vec<T> {
        // Out of their buckets, runs are cut into even tasks.
        let runs =
            self.history[levels].iter().flatten().map(|run| Run { bucket: None, ..run.clone() });
        let mut runs: Vec<_> = runs.collect();
        sort(&mut runs);
        self.fold(runs, visit)
    }

    /// As [`Search::fold_levels`], for the level that is to be expanded next.
    pub fn fold_newest<T: Default + Send>(&self, visit: impl Fn(&mut T, &Batch) + Sync) -> Vec<T> {
        self.fold(self.frontier.clone(), visit)
    }

    /// As [`Search::fold_levels`], for each [`Search::census`]. It needs no kept level.
    pub fn fold_visited<T: Default + Send>(&self, visit: impl Fn(&mut T, &Batch) + Sync) -> Vec<T> {
        let censuses: Vec<_> = self.regions().map(|(region, _)| self.census(region)).collect();
        let pieces: Vec<_> = censuses
            .iter()
            .flat_map(|census| (0..census.pieces()).map(move |piece| (census, piece)))
            .collect();
        let add = |mut own: T, (census, piece): (&Census, usize)| {
            census.visit(piece, |batch| visit(&mut own, batch));
            own
        };
        pieces.into_par_iter().fold(T::default, add).collect()
    }

    fn fold<T: Default + Send>(
        &self,
        runs: Vec<Run>,
        visit: impl Fn(&mut T, &Batch) + Sync,
    ) -> Vec<T> {
        let stores = &self.stores;
        let add = |(mut gatherer, mut own): (Gatherer, T), task: Task| {
            gatherer.for_each_batch(&task, stores, |batch| visit(&mut own, batch));
            (gatherer, own)
        };
        plan(runs, MOST_TASK_ROWS)
            .into_par_iter()
            .fold(Default::default, add)
            .map(|own| own.1)
            .collect()
    }
}

/// Stable, so that the blocks of one worker stay in the order that it found their states in.
fn sort(runs: &mut [Run]) {
    let key = |run: &Run| (run.region, run.bucket);
    if runs.len() < 8 * MANY_RUNS { runs.sort_by_key(key) } else { runs.par_sort_by_key(key) }
}

fn runs_of(sorted: &[Run], region: RegionId) -> &[Run] {
    let from = sorted.partition_point(|run| run.region < region);
    &sorted[from..sorted.partition_point(|run| run.region <= region)]
}
