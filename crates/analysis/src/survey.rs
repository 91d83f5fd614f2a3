//! What a question's walk can tell on the side, with no second search: the sizes of its levels, and
//! the nearest part of its configuration graph.

use std::collections::BTreeMap;
use std::sync::PoisonError;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rewnet_engine::{Batch, Cause, RegionId};
use rewnet_model::Net;

use crate::Limit;
use crate::configurations::{Counter, RuleEdge};
use crate::walk::{End, Walk};

const MOST_NETS: usize = 32;
/// An even number.
const MOST_BARS: usize = 1024;
/// Counting the steps of rules may take this long, or half as long as the search did.
const LEAST_TIME: Duration = Duration::from_millis(500);
/// How long it may take once the run has been stopped.
const REPRIEVE: Duration = Duration::from_millis(150);
/// So many rows of a net are counted whatever the clock says, so that small graphs are always whole.
const SURE_ROWS: u64 = 1 << 12;

/// The steps of rules, as threads add them up.
type StepCounts = std::sync::Mutex<rustc_hash::FxHashMap<RuleEdge, u64>>;

/// What was seen of a run.
#[derive(Clone, Debug, Default)]
pub struct Survey {
    /// When the run must end. The survey takes at most a tenth of the time that is left.
    pub deadline: Option<Instant>,
    /// The sizes of the levels.
    pub levels: Levels,
    /// Absent if several processes shared the run, or it had no state.
    pub nets: Option<NearestNets>,
}

/// The states at each distance, in bounded room.
#[derive(Clone, Debug, Default)]
pub struct Levels {
    /// The first distance. It is not zero if the run was resumed.
    pub first: u64,
    /// How many whole levels there are.
    pub count: u64,
    /// Each bar but the last has two to the power of this many levels.
    pub doublings: u32,
    /// The states in each bar.
    pub bars: Vec<u64>,
    /// The states and the distance of the first of the largest levels.
    pub widest: (u64, u64),
    /// The states of a further level, which was cut short.
    pub partial: u64,
}

impl Levels {
    fn push(&mut self, states: u64) {
        if self.count == (MOST_BARS as u64) << self.doublings {
            self.bars = self.bars.chunks(2).map(|pair| pair.iter().sum()).collect();
            self.doublings += 1;
        }
        let bar = (self.count >> self.doublings) as usize;
        self.bars.resize(bar + 1, 0);
        self.bars[bar] += states;
        if states > self.widest.0 {
            self.widest = (states, self.first + self.count);
        }
        self.count += 1;
    }
}

/// The configuration graph around the first net.
#[derive(Clone, Debug, Default)]
pub struct NearestNets {
    /// Each net with the count of its states: the nearest first, and then the least. Under a limit
    /// on states or depth, the counts cover the whole levels.
    pub nets: Vec<(Net, u64)>,
    /// How many nets were reached, with these.
    pub total: u64,
    /// The count of steps by source, target and rule. A net that is not listed is `None`.
    pub rules: BTreeMap<(usize, Option<usize>, usize), u64>,
    /// Whether the steps of every visited state of these nets were counted.
    pub is_counted: bool,
    /// Whether every reachable state was visited.
    pub is_exhaustive: bool,
}

/// What a walk notes as it goes.
pub(crate) struct Log {
    start: Instant,
    levels: Levels,
    /// The states up to the last whole level.
    states: u64,
    is_exhaustive: bool,
    has_fault: bool,
    /// Whether the states of a level that was cut short count as visited.
    keeps_unfinished: bool,
}

impl Log {
    /// For a walk that has its first state, or those of a checkpoint.
    pub fn new(walk: &Walk, is_resumed: bool) -> Self {
        let mut levels = Levels::default();
        if is_resumed {
            levels.first = walk.totals.depth + 1;
        } else {
            levels.push(walk.totals.states);
        }
        let (start, states) = (Instant::now(), walk.totals.states);
        Self {
            start,
            levels,
            states,
            is_exhaustive: false,
            has_fault: false,
            keeps_unfinished: false,
        }
    }

    /// Notes how a level went, and the count of states after it.
    pub fn note(&mut self, outcome: &Result<(), End>, states: u64) {
        self.levels.partial = states - self.states;
        match outcome {
            Ok(()) => {
                let level = std::mem::take(&mut self.levels.partial);
                self.levels.push(level);
                self.states = states;
            }
            Err(End::Complete) => self.is_exhaustive = true,
            Err(End::Limit(Limit::Fault(_))) => self.has_fault = true,
            Err(End::Limit(Limit::Stopped(_))) => self.keeps_unfinished = true,
            Err(_) => {}
        }
    }
}

impl Walk<'_> {
    /// Fills in the survey, if this walk keeps one. It is the last use of a walk.
    pub(crate) fn survey(&self) {
        let (Some(log), Some(survey)) = (&self.log, self.job.settings.survey) else { return };
        if self.job.symmetry.is_some_and(|symmetry| symmetry.has_objection()) {
            return;
        }
        let survey = || survey.lock().unwrap_or_else(PoisonError::into_inner);
        let left = survey().deadline.map(|end| end.saturating_duration_since(Instant::now()));
        let time = LEAST_TIME.max(log.start.elapsed() / 2).min(left.unwrap_or(Duration::MAX) / 10);
        let nets = self.peers.is_none().then(|| self.nearest_nets(log, time));
        let mut survey = survey();
        (survey.levels, survey.nets) = (log.levels.clone(), nets);
    }

    /// With the distance of each. A resumed run has lost those, so the first net is put first.
    fn nearest_regions(&self) -> Vec<(u64, Net, RegionId)> {
        let mut depths: Vec<_> = self.search.regions().map(|(_, depth)| depth).collect();
        let farthest =
            if depths.len() > MOST_NETS { *depths.select_nth_unstable(MOST_NETS).1 } else { !0 };
        let mut nearest = Vec::new();
        let trim = |nearest: &mut Vec<(u64, Net, RegionId)>| {
            nearest.sort_by_cached_key(|own| (own.1 != self.job.first.net, own.clone()));
            nearest.truncate(MOST_NETS);
        };
        for (region, depth) in self.search.regions().filter(|own| own.1 <= farthest) {
            nearest.push((depth, self.search.space().net(region), region));
            if nearest.len() == 8 * MOST_NETS {
                trim(&mut nearest);
            }
        }
        trim(&mut nearest);
        nearest
    }

    fn nearest_nets(&self, log: &Log, time: Duration) -> NearestNets {
        let regions = self.nearest_regions();
        let with_states = |(_, net, region): &(u64, Net, RegionId)| {
            (net.clone(), self.search.region_states(*region).states() - self.excess(log, *region))
        };
        let mut graph = NearestNets {
            nets: regions.iter().map(with_states).collect(),
            total: self.search.regions().count() as u64,
            rules: BTreeMap::new(),
            is_counted: self.job.model.rules.is_empty(),
            is_exhaustive: log.is_exhaustive,
        };
        // A step that passed a limit of evaluation would take as long again.
        if graph.is_counted || log.has_fault {
            return graph;
        }
        let mut count = |time| self.count_rules(log, &regions, time, &mut graph);
        match rewnet_limits::cause() {
            None => _ = rewnet_limits::caught(|| count(time)),
            // An interruption gets no reprieve, but compiled steps soon look at the clock.
            Some(Cause::Interrupt) if self.totals.interpreted == 0 => {
                rewnet_limits::with_polls(false, || count(REPRIEVE));
            }
            Some(_) => _ = rewnet_limits::reprieve(2 * REPRIEVE, || count(REPRIEVE)),
        }
        graph
    }

    /// The states that a region's set took in before the search saw that their level had no room.
    fn excess(&self, log: &Log, region: RegionId) -> u64 {
        if log.keeps_unfinished {
            return 0;
        }
        let add = |states: &mut u64, batch: &Batch| *states += batch.states();
        rewnet_limits::with_polls(false, || self.search.fold_unfinished(region, add)).iter().sum()
    }

    /// Expands the visited states of these nets once more. Each net gets its share of the time.
    fn count_rules(
        &self,
        log: &Log,
        regions: &[(u64, Net, RegionId)],
        time: Duration,
        graph: &mut NearestNets,
    ) {
        let (end, space, mut is_counted) = (Instant::now() + time, self.search.space(), true);
        for (source, &(depth, _, region)) in regions.iter().enumerate() {
            // A symmetry is proved only in the nets that were expanded.
            if self.job.symmetry.is_some() && !graph.is_exhaustive && depth >= self.totals.depth {
                is_counted = false;
                continue;
            }
            let now = Instant::now();
            let due = now + end.saturating_duration_since(now) / (regions.len() - source) as u32;
            let (rows, has_fault) = (AtomicU64::new(0), AtomicBool::new(false));
            let (visited, excess) = (StepCounts::default(), StepCounts::default());
            let count = |total: &StepCounts, counter: &mut Counter, batch: &Batch| {
                rewnet_limits::poll();
                let is_late = rows.fetch_add(batch.row_keys().count() as u64, Relaxed) > SURE_ROWS
                    && Instant::now() > due;
                if is_late && cfg!(panic = "unwind") {
                    // Leaves the fold as a poll would.
                    std::panic::resume_unwind(Box::new(Cause::Time));
                }
                counter.add(space, batch);
                has_fault.fetch_or(counter.fault.is_some(), Relaxed);
                let mut total = total.lock().unwrap_or_else(PoisonError::into_inner);
                counter.steps.drain().for_each(|(edge, n)| *total.entry(edge).or_default() += n);
            };
            // The excess comes first, so that a count that is cut short is never too high.
            let outcome = rewnet_limits::caught(|| {
                if !log.keeps_unfinished {
                    self.search.fold_unfinished(region, |own, batch| count(&excess, own, batch));
                }
                self.search.region_states(region).fold(|own, batch| count(&visited, own, batch));
            });
            is_counted &= outcome.is_ok() && !has_fault.into_inner();
            let [visited, excess] = [visited, excess]
                .map(|counts| counts.into_inner().unwrap_or_else(PoisonError::into_inner));
            for (edge, steps) in visited {
                let steps = steps.saturating_sub(excess.get(&edge).copied().unwrap_or(0));
                if steps > 0 {
                    let target = regions.iter().position(|own| own.2 == edge.target);
                    *graph.rules.entry((source, target, edge.rule)).or_default() += steps;
                }
            }
        }
        graph.is_counted = is_counted;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_levels_share_bars() {
        let mut levels = Levels::default();
        (0..5000).for_each(|depth| levels.push(depth));
        assert_eq!((levels.count, levels.doublings, levels.widest), (5000, 3, (4999, 4999)));
        assert_eq!(levels.bars, Vec::from_iter((0..625).map(|bar| 64 * bar + 28)));
    }
}
