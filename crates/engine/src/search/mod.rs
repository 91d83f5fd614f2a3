//! The breadth-first search, one level at a time.

mod rounds;
mod transfer;

use std::collections::BTreeSet;
use std::ops::Range;
use std::time::Duration;

use crossbeam_utils::CachePadded;
use rayon::prelude::*;

use crate::crew::Crew;
use crate::frontier::{Gatherer, Run, Task, plan, set_fences};
use crate::store::Stores;
use crate::worker::Worker;
use crate::{Batch, Cause, Census, Numbering, RegionId, Space, Status, Tally};
use rounds::Level;
pub use rounds::Post;
pub use transfer::Role;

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
    /// What the space observed of this process's part of the level, each state exactly once; or
    /// why the search stopped before that, and cannot go on.
    pub tally: Result<T, Cause>,
    /// The states of the next level that all processes have found. If they are more than there was
    /// room for, the search cannot go on.
    pub found: u64,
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
    /// The part of the next level that a step found before it stopped, and how many states that is.
    begun: Vec<Run>,
    begun_states: u64,
    /// Whether a visited set could not be given the room that it needs.
    is_stuck: bool,
    /// See [`Search::take_grown`].
    grown: BTreeSet<RegionId>,
    /// The levels that have been expanded.
    levels: u64,
    /// By region, the first whole level in which it has a state.
    reached: Vec<Option<u64>>,
    nanos_per_row: f64,
    times: Times,
}

impl<S: Space> Search<S> {
    /// A search with no state, until some are [imported](Search::import). With `keep_levels`, it
    /// remembers each level for [`Search::fold_levels`].
    pub fn new(space: S, keep_levels: bool) -> Result<Self, Cause> {
        Ok(Self {
            space,
            stores: Stores::new()?,
            crew: Crew::new(),
            workers: (0..rayon::current_num_threads()).map(|_| Worker::new().into()).collect(),
            frontier: Vec::new(),
            history: Vec::new(),
            keeps_levels: keep_levels,
            begun: Vec::new(),
            begun_states: 0,
            is_stuck: false,
            grown: BTreeSet::new(),
            levels: 0,
            reached: Vec::new(),
            nanos_per_row: 0.0,
            times: Times::default(),
        })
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
    /// whole, but they are not all stored. All processes call this together.
    pub fn step(&mut self, room: Option<u64>, post: Post<S>) -> Expansion<S::Tally> {
        let frontier = std::mem::take(&mut self.frontier);
        if !self.keeps_levels {
            self.history.clear();
        }
        self.history.push(frontier.clone());
        let rows: usize = frontier.iter().map(|run| run.rows.len()).sum();
        let (hands, size) = self.pace(rows);
        set_fences(&frontier, &mut self.stores, size);
        let mut level = Level::default();
        level.tasks = plan(frontier, size);
        (level.next, level.found) =
            (std::mem::take(&mut self.begun), std::mem::take(&mut self.begun_states));
        let Status { found, halt, .. } = self.work_off(&mut level, hands, room, post);
        self.nanos_per_row = level.nanos / rows.max(1) as f64;
        let mut tally = S::Tally::default();
        self.workers[..hands]
            .iter_mut()
            .for_each(|worker| tally.merge(std::mem::take(&mut worker.tally)));
        sort(&mut level.next);
        if halt.is_none() && room.is_none_or(|room| found <= room) {
            self.levels += 1;
            self.reach(&level.next);
            self.frontier = level.next;
        } else {
            self.begun = level.next;
        }
        Expansion { tally: halt.map_or(Ok(tally), Err), found }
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

    /// Notes the regions of these runs as reached.
    fn reach(&mut self, runs: &[Run]) {
        let regions = runs.iter().map(|run| run.region as usize + 1).max().unwrap_or(0);
        self.reached.resize(self.reached.len().max(regions), None);
        runs.iter()
            .for_each(|run| _ = self.reached[run.region as usize].get_or_insert(self.levels));
    }

    /// The number of levels that [`Search::fold_levels`] can give: all that have been expanded if
    /// they are kept, and otherwise the last.
    pub fn kept_levels(&self) -> usize {
        self.history.len()
    }

    /// Whether it has every level so far.
    pub fn keeps_levels(&self) -> bool {
        self.keeps_levels
    }

    /// From the next step on, it keeps only the last level.
    pub fn forget_levels(&mut self) {
        self.keeps_levels = false;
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

    /// As [`Search::fold_levels`], for the states that a region has of a level that was cut short.
    /// Which those are depends on timing.
    pub fn fold_unfinished<T: Default + Send>(
        &self,
        region: RegionId,
        visit: impl Fn(&mut T, &Batch) + Sync,
    ) -> Vec<T> {
        self.fold(self.begun.iter().filter(|run| run.region == region).cloned().collect(), visit)
    }

    /// As [`Search::fold_levels`], for the states of [`Search::regions`] that have not been
    /// expanded, and `with_last_level` for those that were last.
    pub fn fold_unexpanded<T: Default + Send>(
        &self,
        with_last_level: bool,
        visit: impl Fn(&mut T, &Batch) + Sync,
    ) -> Vec<T> {
        let last = self.history.last().filter(|_| with_last_level).into_iter().flatten();
        let runs = self.frontier.iter().chain(&self.begun).chain(last);
        self.fold(runs.filter(|run| self.has_reached(run.region)).cloned().collect(), visit)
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
            rewnet_limits::poll();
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
