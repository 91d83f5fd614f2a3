//! The observer that fills in a [`Survey`], for a report.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rewnet_encode::Scratch;
use rewnet_engine::{Batch, Cause, RegionId};
use rewnet_model::{Interpreter, Label, State, Step};
use rustc_hash::FxHashMap;

use crate::configurations::{ReachedNet, RegionsByNet, RuleCounter, RuleEdge, net_numbers};
use crate::walk::{End, Observer, Walk};
use crate::{Levels, NearestNets, Survey};

const MOST_NETS: usize = 32;
/// Counting the steps of rules may take this long, or half as long as the search did.
const LEAST_TIME: Duration = Duration::from_millis(500);
/// How long it may take once the run has been stopped.
const TIME_AFTER_STOP: Duration = Duration::from_millis(150);
/// So many rows of a net are counted whatever the clock says, so that small graphs are always whole.
const SURE_ROWS: u64 = 1 << 12;
/// And so many edges get an example of a step.
const SURE_EXAMPLES: usize = 4;

/// The steps of rules, as threads add them up.
type StepCounts = Mutex<FxHashMap<RuleEdge, u64>>;

/// Notes the size of each level, and how the walk ends.
pub struct SurveyLog<'a> {
    survey: &'a Mutex<Survey>,
    start: Instant,
    levels: Levels,
    /// The states up to the last whole level.
    states: u64,
    has_fault: bool,
    /// Whether the states of a level that was cut short count as visited.
    keeps_unfinished: bool,
}

impl Observer for SurveyLog<'_> {
    fn after_level(&mut self, walk: &Walk, end: Option<&End>) {
        let new_states = walk.totals.states - self.states;
        match end {
            None => {
                self.levels.push(new_states);
                self.states = walk.totals.states;
            }
            Some(end) => {
                self.levels.partial = new_states;
                self.has_fault = end.is_fault();
                self.keeps_unfinished = matches!(end, End::Limit(limit) if limit.is_stop());
            }
        }
    }
}

impl<'a> SurveyLog<'a> {
    /// For a walk that has its first state, or those of a checkpoint; `None` if its job has no survey.
    pub fn new(walk: &Walk<'a>) -> Option<Self> {
        let survey = walk.job.settings.survey?;
        let mut levels = Levels::default();
        if walk.job.resumed_from().is_some() {
            levels.first = walk.totals.depth + 1;
        } else {
            levels.push(walk.totals.states);
        }
        Some(Self {
            survey,
            start: Instant::now(),
            levels,
            states: walk.totals.states,
            has_fault: false,
            keeps_unfinished: false,
        })
    }

    /// Fills in the survey, unless the run is about to start again with another group.
    pub fn finish(self, walk: &Walk) {
        if walk.job.symmetry.is_some_and(|symmetry| symmetry.has_objection()) {
            return;
        }
        let survey = || self.survey.lock().unwrap_or_else(PoisonError::into_inner);
        let left = survey().deadline.map(|end| end.saturating_duration_since(Instant::now()));
        let time = LEAST_TIME.max(self.start.elapsed() / 2).min(left.unwrap_or(Duration::MAX) / 10);
        let nets = walk.job.settings.cluster.is_none().then(|| self.nearest_nets(walk, time));
        let mut survey = survey();
        survey.levels = self.levels.clone();
        survey.nets = nets;
    }

    fn nearest_nets(&self, walk: &Walk, time: Duration) -> NearestNets {
        let (nearest, total) = nearest_reached(walk);
        let states_in = |&region: &RegionId| {
            walk.search.region_states(region).states() - self.excess(walk, region)
        };
        let with_states = |reached: &ReachedNet| {
            (reached.net.clone(), reached.regions.iter().map(states_in).sum())
        };
        let mut graph = NearestNets {
            nets: nearest.iter().map(with_states).collect(),
            total,
            rules: BTreeMap::new(),
            examples: BTreeMap::new(),
            is_counted: walk.job.model.rules.is_empty(),
            is_exhaustive: walk.is_complete,
        };
        // A step that passed a limit of evaluation would take as long again.
        if graph.is_counted || self.has_fault {
            return graph;
        }
        let mut count = |time| self.count_rules(walk, &nearest, time, &mut graph);
        match rewnet_limits::cause() {
            None => _ = rewnet_limits::caught(|| count(time)),
            // An interruption gets no extra time, but compiled steps soon look at the clock.
            Some(Cause::Interrupt) if walk.totals.interpreted == 0 => {
                rewnet_limits::with_polls(false, || count(TIME_AFTER_STOP));
            }
            Some(_) => _ = rewnet_limits::reprieve(2 * TIME_AFTER_STOP, || count(TIME_AFTER_STOP)),
        }
        graph
    }

    /// The states that a region's set took in before the search saw that their level had no room.
    fn excess(&self, walk: &Walk, region: RegionId) -> u64 {
        if self.keeps_unfinished {
            return 0;
        }
        let add = |states: &mut u64, batch: &Batch| *states += batch.states();
        rewnet_limits::with_polls(false, || walk.search.fold_unfinished(region, add)).iter().sum()
    }

    /// Expands the visited states of these nets once more. Each net gets its share of the time.
    fn count_rules(
        &self,
        walk: &Walk,
        nearest: &[ReachedNet],
        time: Duration,
        graph: &mut NearestNets,
    ) {
        let end = Instant::now() + time;
        let mut is_counted = true;
        let mut edges = BTreeMap::new();
        let numbers = net_numbers(nearest);
        let mut regions: Vec<_> =
            walk.search.regions().filter(|(region, _)| numbers.contains_key(region)).collect();
        regions.sort_unstable_by_key(|&(region, depth)| (numbers[&region], depth));
        for (done, &(region, depth)) in regions.iter().enumerate() {
            // A symmetry is proved only in the nets that were expanded.
            if walk.job.symmetry.is_some() && !graph.is_exhaustive && depth >= walk.totals.depth {
                is_counted = false;
                continue;
            }
            let now = Instant::now();
            let due = now + end.saturating_duration_since(now) / (regions.len() - done) as u32;
            let rows = AtomicU64::new(0);
            let has_fault = AtomicBool::new(false);
            let starts = Mutex::new(FxHashMap::default());
            let count = |total: &StepCounts, counter: &mut RuleCounter, batch: &Batch| {
                rewnet_limits::poll();
                let is_late = rows.fetch_add(batch.row_keys().count() as u64, Relaxed) > SURE_ROWS
                    && Instant::now() > due;
                if is_late && cfg!(panic = "unwind") {
                    // Leaves the fold as a poll would.
                    std::panic::resume_unwind(Box::new(Cause::Time));
                }
                counter.add(walk.search.space(), batch);
                has_fault.fetch_or(counter.fault.is_some(), Relaxed);
                let mut total = total.lock().unwrap_or_else(PoisonError::into_inner);
                for (edge, steps) in counter.steps.drain() {
                    if !total.contains_key(&edge) && numbers.contains_key(&edge.target) {
                        let start = start_of(walk, batch, edge);
                        starts.lock().unwrap_or_else(PoisonError::into_inner).insert(edge, start);
                    }
                    *total.entry(edge).or_default() += steps;
                }
            };
            let visited = StepCounts::default();
            let excess = StepCounts::default();
            // The excess comes first, so that a count that is cut short is never too high.
            let outcome = rewnet_limits::caught(|| {
                if !self.keeps_unfinished {
                    walk.search
                        .fold_unfinished(region, |counter, batch| count(&excess, counter, batch));
                }
                walk.search
                    .region_states(region)
                    .fold(|counter, batch| count(&visited, counter, batch));
            });
            is_counted &= outcome.is_ok() && !has_fault.into_inner();
            let excess = excess.into_inner().unwrap_or_else(PoisonError::into_inner);
            let mut starts = starts.into_inner().unwrap_or_else(PoisonError::into_inner);
            for (edge, steps) in visited.into_inner().unwrap_or_else(PoisonError::into_inner) {
                let steps = steps.saturating_sub(excess.get(&edge).copied().unwrap_or(0));
                if steps > 0 {
                    let (source, target) = (numbers[&region], numbers.get(&edge.target).copied());
                    let key = (source, target, edge.rule);
                    *graph.rules.entry(key).or_default() += steps;
                    let start = starts.remove(&edge).flatten();
                    edges.extend(start.map(|start| (key, (edge, start))));
                }
            }
        }
        graph.is_counted = is_counted;
        // Only the interpreter knows bindings. It is slow, so the counts go first.
        for (done, (key, (edge, start))) in edges.into_iter().enumerate() {
            if rewnet_limits::cause().is_some() || done >= SURE_EXAMPLES && Instant::now() > end {
                break;
            }
            graph.examples.extend(step_along(walk, edge, &start).map(|step| (key, step)));
        }
    }
}

/// A state of the batch that takes a step along an edge.
fn start_of(walk: &Walk, batch: &Batch, edge: RuleEdge) -> Option<State> {
    let (space, label) = (walk.search.space(), Label::Rule(edge.rule));
    let mut position = None;
    // The count has noted any fault.
    _ = space.steps(batch, &mut Scratch::default(), |steps| {
        if steps.edge.target == edge.target && space.label(steps.edge.label) == label {
            position = position.or_else(|| steps.first_source());
        }
    });
    Some(space.state_at(batch, position?))
}

/// The interpreter's first step along an edge from a state.
fn step_along(walk: &Walk, edge: RuleEdge, start: &State) -> Option<Step> {
    let is_in_target = |next: &State| {
        walk.search.space().locate(next).is_some_and(|(region, _)| region == edge.target)
    };
    let steps = Interpreter::new(walk.job.model).steps(start).ok()?.into_iter();
    steps
        .filter(|step| step.label == Label::Rule(edge.rule))
        .find(|step| step.result.as_ref().is_ok_and(is_in_target))
}

/// The nearest nets, and how many there are in all. A resumed run has lost their distances, so the
/// first net is put first.
fn nearest_reached(walk: &Walk) -> (Vec<ReachedNet>, u64) {
    let nets = RegionsByNet::new(walk);
    let mut depths: Vec<_> = nets.iter().map(|regions| regions[0].depth).collect();
    let mut farthest = u64::MAX;
    if depths.len() > MOST_NETS {
        depths.select_nth_unstable(MOST_NETS);
        farthest = depths[MOST_NETS];
    }
    let trim = |nearest: &mut Vec<ReachedNet>| {
        nearest.sort_by_cached_key(|ReachedNet { net, depth, .. }| {
            (*net != walk.job.first.net, *depth, net.clone())
        });
        nearest.truncate(MOST_NETS);
    };
    let mut nearest = Vec::new();
    for regions in nets.iter().filter(|regions| regions[0].depth <= farthest) {
        nearest.push(ReachedNet::new(walk, regions));
        if nearest.len() == 8 * MOST_NETS {
            trim(&mut nearest);
        }
    }
    trim(&mut nearest);
    (nearest, depths.len() as u64)
}
