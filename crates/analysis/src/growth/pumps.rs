//! Finds runs that can be repeated for ever, and that add tokens each time.
//!
//! The interpreter visits the nearest states, and then takes some seeded random runs. A state with
//! the net of an earlier one on its run, and at least its tokens, is a candidate. [`Ray`] must then
//! prove that the steps between the two stay possible however often the gain is added.

use std::time::Instant;

use rewnet_model::{Bag, Interpreter, Label, Model, State, Step};
use rewnet_moves::Ray;
use rustc_hash::FxHashSet;

use super::MOST_TIME;
use super::invariants::Changes;
use crate::{Job, Totals, Trace};

/// The most states that are visited by distance, and the most steps of random runs.
const MOST_NEAREST: u64 = 1 << 10;
const MOST_RANDOM: u64 = 1 << 13;
/// The most steps that repeat.
const LONGEST_LOOP: usize = 512;
/// What each of the two searches may do, in counts and transitions that it handles.
const BUDGET: usize = 1 << 20;
/// What the proof for one step of a rule is taken to cost, for each transition of its net.
const PROOF_COST: usize = 32;

/// A run whose last steps can be repeated for ever, which shows that some places are unbounded.
#[derive(Clone, Debug)]
pub struct Pump {
    /// The run, with the steps that repeat taken once.
    pub trace: Trace,
    /// The index of the first of those steps.
    pub repeats_from: usize,
    /// The tokens that each repetition adds. It takes none away.
    pub gain: Bag,
}

/// A state of the tree of runs.
struct Visit {
    state: State,
    depth: u64,
    /// The visit before it, and the step from there.
    arrival: Option<(usize, Step)>,
}

pub struct PumpSearch<'a> {
    model: &'a Model,
    /// The places that still want a proof.
    suspects: Bag,
    changes: &'a mut Changes,
    /// The search goes no farther than the run that it explains.
    bounds: Totals,
    visits: Vec<Visit>,
    pumps: Vec<Pump>,
    budget: usize,
    deadline: Instant,
}

impl<'a> PumpSearch<'a> {
    /// A search that also adds the steps of rules that it sees to `changes`.
    pub fn new(job: Job<'a>, suspects: &Bag, changes: &'a mut Changes, bounds: Totals) -> Self {
        Self {
            model: job.model,
            suspects: suspects.clone(),
            changes,
            bounds,
            visits: vec![Visit { state: job.first.clone(), depth: 0, arrival: None }],
            pumps: Vec::new(),
            budget: BUDGET,
            deadline: Instant::now() + MOST_TIME,
        }
    }

    /// Searches, after a look at the steps from `samples`. What it has found outlasts a stop.
    pub fn run(&mut self, samples: &[State]) {
        for state in samples {
            self.steps(state);
        }
        self.budget = BUDGET;
        self.visit_nearest();
        self.budget = BUDGET;
        self.take_random_runs();
    }

    pub fn into_pumps(self) -> Vec<Pump> {
        self.pumps
    }

    /// Counts some work, and tells whether the search goes on.
    fn spend(&mut self, work: usize) -> bool {
        rewnet_limits::poll();
        self.budget = self.budget.saturating_sub(work);
        self.budget > 0 && !self.suspects.is_empty() && Instant::now() < self.deadline
    }

    /// The well-defined steps from a state, as far as the budget goes.
    fn steps(&mut self, state: &State) -> Vec<Step> {
        let mut steps = Vec::new();
        if !self.spend(state.net.entries().len()) {
            return steps;
        }
        if self.model.controls_rules() {
            return self.controlled_steps(state);
        }
        for entry in state.firable() {
            if self.spend(1 + state.marking.entries().len()) {
                steps.extend(Step::firing(state, entry));
            }
        }
        for rule in 0..self.model.rules.len() {
            if !self.spend(1 + state.net.entries().len()) {
                break;
            }
            for step in steps_with_label(self.model, state, Label::Rule(rule)) {
                let Ok(next) = &step.result else { continue };
                self.spend(next.marking.entries().len() + next.net.entries().len());
                self.changes.add_rewrite(state, next);
                steps.push(step);
            }
        }
        steps
    }

    /// Under priorities and strategies, the steps of a state can only be found all at once.
    fn controlled_steps(&mut self, state: &State) -> Vec<Step> {
        let mut steps = Interpreter::new(self.model).steps(state).unwrap_or_default();
        steps.retain(|step| step.result.is_ok());
        self.spend(self.model.rules.len() * state.net.entries().len());
        for step in &steps {
            self.spend(1 + state.marking.entries().len());
            if let (Label::Rule(_), Ok(next)) = (step.label, &step.result) {
                self.changes.add_rewrite(state, next);
            }
        }
        steps
    }

    fn visit_nearest(&mut self) {
        let mut seen = FxHashSet::from_iter([self.visits[0].state.clone()]);
        for from in 0..self.bounds.states.min(MOST_NEAREST) as usize {
            let Some(visit) = self.visits.get(from).filter(|visit| visit.depth < self.bounds.depth)
            else {
                return;
            };
            for step in self.steps(&visit.state.clone()) {
                let is_new = step.result.as_ref().is_ok_and(|next| seen.insert(next.clone()));
                if is_new && self.spend(1) {
                    self.arrive(from, step);
                }
            }
        }
    }

    fn take_random_runs(&mut self) {
        let mut random = fastrand::Rng::with_seed(0);
        self.visits.truncate(1);
        for _ in 0..self.bounds.states.min(MOST_RANDOM) {
            if !self.spend(1) {
                return;
            }
            let last = self.visits.len() - 1;
            let is_at_limit = self.visits[last].depth >= self.bounds.depth;
            let state = self.visits[last].state.clone();
            let steps = if is_at_limit { Vec::new() } else { self.steps(&state) };
            match random.choice(steps) {
                Some(step) => self.arrive(last, step),
                None => self.visits.truncate(1),
            }
        }
    }

    /// The visits from this one back to the first.
    fn ancestors(&self, visit: usize) -> impl Iterator<Item = usize> {
        let before = |&visit: &usize| self.visits[visit].arrival.as_ref().map(|(from, _)| *from);
        std::iter::successors(Some(visit), before)
    }

    /// Takes a step, and tries each loop that it may close.
    fn arrive(&mut self, from: usize, step: Step) {
        let Ok(state) = step.result.clone() else { return };
        let depth = self.visits[from].depth + 1;
        self.visits.push(Visit { state: state.clone(), depth, arrival: Some((from, step)) });
        let mut run: Vec<_> =
            self.ancestors(self.visits.len() - 1).take(LONGEST_LOOP + 1).collect();
        run.reverse();
        self.spend(run.len() / 8);
        // Loops of doubling length, so that a counter that a test bounds does not use up the budget.
        let mut shortest = 1;
        for start in (0..run.len() - 1).rev() {
            let (earlier, length) = (&self.visits[run[start]].state, run.len() - 1 - start);
            if length < shortest
                || !earlier.marking.is_within(&state.marking)
                || earlier.net != state.net
            {
                continue;
            }
            let gain = state.marking.minus(&earlier.marking);
            if !gain.places().any(|place| self.suspects.get(place) > 0) {
                continue;
            }
            shortest = if length < 8 { length + 1 } else { 2 * length };
            if self.is_repeatable(&run[start..], &gain) {
                self.suspects = self.suspects.retain(|place| gain.get(place) == 0);
                let trace = self.trace_to(self.visits.len() - 1);
                self.pumps.push(Pump { repeats_from: trace.steps.len() - length, trace, gain });
            }
        }
    }

    /// Whether the steps through these visits can be repeated for ever, each time with this gain.
    fn is_repeatable(&mut self, visits: &[usize], gain: &Bag) -> bool {
        let mut carried = gain.clone();
        // The interpreter also takes the second round, so that no run rests on the proof alone.
        let mut again = self.visits[visits[visits.len() - 1]].state.clone();
        for pair in visits.windows(2) {
            let (source, target) = (&self.visits[pair[0]].state, &self.visits[pair[1]]);
            let Some((_, Step { label, .. })) = target.arrival else { return false };
            let ray = Ray { start: source, gain: &carried };
            let cost = source.net.entries().len()
                * if let Label::Rule(_) = label { PROOF_COST } else { 1 };
            let followed = ray.follow(self.model, label, &target.state).and_then(|gain| {
                let marking = target.state.marking.plus(&gain).ok()?;
                let expected = State { net: target.state.net.clone(), marking };
                let steps = steps_with_label(self.model, &again, label);
                let is_taken = steps.iter().any(|step| step.result.as_ref() == Ok(&expected));
                is_taken.then_some((gain, expected))
            });
            let goes_on = self.spend(cost);
            let Some(next) = followed.filter(|_| goes_on) else { return false };
            (carried, again) = next;
        }
        carried == *gain
    }

    fn trace_to(&self, visit: usize) -> Trace {
        let step = |visit: usize| self.visits[visit].arrival.as_ref().map(|(_, step)| step.clone());
        let mut steps: Vec<_> = self.ancestors(visit).filter_map(step).collect();
        steps.reverse();
        Trace { steps, ..Trace::at(self.visits[0].state.clone()) }
    }
}

/// The part of [`Interpreter::steps`] with one label, which in a large net is far less work. It is
/// empty if a limit of evaluation is passed.
fn steps_with_label(model: &Model, state: &State, label: Label) -> Vec<Step> {
    match label {
        _ if model.controls_rules() => {
            let steps = Interpreter::new(model).steps(state).unwrap_or_default();
            steps.into_iter().filter(|step| step.label == label).collect()
        }
        Label::Rule(rule) => Interpreter::new(model).rule_steps(rule, state).unwrap_or_default(),
        Label::Fire(fired) => {
            let entry = state.firable().into_iter().find(|(tran, _)| *tran == fired);
            Vec::from_iter(entry.and_then(|entry| Step::firing(state, entry).ok()))
        }
    }
}
