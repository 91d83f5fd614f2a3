//! CTL, by labelling the states of a backward graph. Each operator takes linear time.
//!
//! If the graph is only part of the state space, each formula has two sets: the states where it
//! holds whatever lies beyond, and those where it may hold.

use std::cell::OnceCell;

use rewnet_model::State;

use super::bits::Bits;
use super::fixpoints::{Sweep, closure, image, trim};
use super::graph::Graph;
use crate::ctl::{Ctl, Subformula};
use crate::limit::Abort;
use crate::verdicts::Entry;
use crate::{StateLabel, Trace};

pub fn decide(ctl: &Ctl, graph: &Graph, mut verdict: Entry) -> Result<(), Abort> {
    let sets = vec![Default::default(); ctl.subformulas.len()];
    let labelling = Labelling { ctl, graph, sets };
    let whole = ctl.subformulas.len() - 1;
    let Some(holds) = labelling.value(whole, graph.first) else { return Ok(()) };
    verdict.decide(holds);
    let mut run = Run {
        states: vec![graph.job.first.clone()],
        last: graph.first,
        cycle: None,
        is_evidence: false,
        labels: Vec::new(),
    };
    if verdict.wants_trace() {
        labelling.explain(whole, &mut run)?;
    }
    let trace = run.is_evidence.then(|| match run.cycle {
        Some(cycle) => Trace::lasso(&graph.job, run.states, cycle),
        None => Trace::replay(&graph.job, &run.states),
    });
    verdict.settle(trace.transpose()?.map(|trace| Trace { labels: run.labels, ..trace }));
    Ok(())
}

/// Which of a formula's two sets is meant.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Certainty {
    Surely,
    Possibly,
}

use Certainty::{Possibly, Surely};

impl Certainty {
    /// A negation surely holds where its operand cannot possibly, and the other way round.
    fn of_negated(self) -> Self {
        if self == Surely { Possibly } else { Surely }
    }
}

/// A trace in the making.
#[derive(Clone)]
struct Run {
    states: Vec<State>,
    /// The number of its last state.
    last: u32,
    cycle: Option<usize>,
    /// Whether it shows anything.
    is_evidence: bool,
    labels: Vec<StateLabel>,
}

struct Labelling<'a> {
    ctl: &'a Ctl,
    graph: &'a Graph<'a>,
    /// By subformula and [`Certainty`], the states where it holds.
    sets: Vec<[OnceCell<Bits>; 2]>,
}

impl Labelling<'_> {
    /// Whether a subformula holds in a state, if the graph tells.
    fn value(&self, subformula: usize, state: u32) -> Option<bool> {
        let holds = self.holds(subformula, Surely, state);
        (holds || !self.holds(subformula, Possibly, state)).then_some(holds)
    }

    /// It labels no more subformulas than it must.
    fn holds(&self, subformula: usize, certainty: Certainty, state: u32) -> bool {
        match &self.ctl.subformulas[subformula] {
            Subformula::Not(inner) => !self.holds(*inner, certainty.of_negated(), state),
            Subformula::All(parts) => parts.iter().all(|&part| self.holds(part, certainty, state)),
            _ => self.set(subformula, certainty).has(state),
        }
    }

    fn set(&self, subformula: usize, certainty: Certainty) -> &Bits {
        let graph = self.graph;
        // The states whose unknown successors may be just what the formula asks for.
        let open = graph.open().filter(|_| certainty == Possibly);
        let slot = &self.sets[subformula][usize::from(open.is_some())];
        slot.get_or_init(|| match self.ctl.subformulas[subformula] {
            Subformula::Atom(index) => graph.atom(index).clone(),
            Subformula::Not(inner) => self.set(inner, certainty.of_negated()).complement(),
            Subformula::All(ref parts) => {
                let mut all = Bits::none(graph.states()).complement();
                parts.iter().for_each(|&part| all.intersect(self.set(part, certainty)));
                all
            }
            Subformula::Next(inner) => {
                let mut before = image(graph.edges(), self.set(inner, certainty));
                if let Some(open) = open {
                    before.unite(open);
                }
                before
            }
            Subformula::Until(within, goal) => {
                let (within, goal) = (self.set(within, certainty), self.set(goal, certainty));
                let wider_goal = open.cloned().map(|mut ends| {
                    ends.intersect(within);
                    ends.unite(goal);
                    ends
                });
                closure(graph.edges(), wider_goal.as_ref().unwrap_or(goal), within)
            }
            Subformula::Globally(inner) => {
                let mut ends = graph.atom(self.ctl.is_final).clone();
                if let Some(open) = open {
                    ends.unite(open);
                }
                trim(graph.edges(), self.set(inner, certainty), Some(&ends))
            }
        })
    }

    /// Extends the run to show why the subformula holds at its end, or fails, as far as one run can.
    fn explain(&self, subformula: usize, run: &mut Run) -> Result<(), Abort> {
        let holds = self.holds(subformula, Surely, run.last);
        run.labels.extend(self.ctl.label(subformula, run.states.len() - 1, holds));
        match self.ctl.subformulas[subformula] {
            Subformula::Not(inner) => self.explain(inner, run)?,
            Subformula::All(ref parts) => {
                let state = run.last;
                let was_evidence = std::mem::take(&mut run.is_evidence);
                for &part in parts.iter().filter(|&&part| self.value(part, state) == Some(holds)) {
                    if run.is_evidence {
                        break;
                    }
                    self.explain(part, run)?;
                }
                run.is_evidence |= was_evidence;
            }
            Subformula::Next(inner) if holds => {
                self.step(run, |state| self.holds(inner, Surely, state))?;
                self.explain(inner, run)?;
                run.is_evidence = true;
            }
            Subformula::Until(within, goal) if holds => {
                self.approach(run, self.set(within, Surely), self.set(goal, Surely), 0)?;
                self.explain(goal, run)?;
                run.is_evidence = true;
            }
            Subformula::Globally(_) if holds => self.stay(run, self.set(subformula, Surely))?,
            _ => {}
        }
        Ok(())
    }

    /// Takes the interpreter's first step to a state that is `wanted`.
    fn step(&self, run: &mut Run, wanted: impl Fn(u32) -> bool) -> Result<(), Abort> {
        let successors = self.graph.successors(&run.states[run.states.len() - 1])?;
        let (state, number) = successors
            .into_iter()
            .find(|&(_, number)| wanted(number))
            .expect("the interpreter has each edge of the graph");
        run.states.push(state);
        run.last = number;
        Ok(())
    }

    /// Takes the shortest way through `within` to `goal` that has at least `least` steps: 0 or 1.
    fn approach(
        &self,
        run: &mut Run,
        within: &Bits,
        goal: &Bits,
        least: usize,
    ) -> Result<(), Abort> {
        if least == 0 && goal.has(run.last) {
            return Ok(());
        }
        let mut unreached = within.clone();
        unreached.subtract(goal);
        unreached.insert(run.last);
        let mut sweep = Sweep::new(&unreached);
        let mut frontier = Vec::from_iter(goal.occupied());
        // By distance to the goal, the states in ascending order.
        let mut levels: Vec<Vec<u32>> = Vec::new();
        while !sweep.has_reached(run.last) {
            assert!(!frontier.is_empty(), "the goal can be reached");
            levels.push(frontier.iter().flat_map(|word| word.states()).collect());
            frontier = sweep.advance(self.graph.edges(), &frontier);
        }
        levels
            .iter()
            .rev()
            .try_for_each(|level| self.step(run, |state| level.binary_search(&state).is_ok()))
    }

    /// Stays in a set where each state is final or has a successor.
    fn stay(&self, run: &mut Run, within: &Bits) -> Result<(), Abort> {
        let is_final = self.graph.atom(self.ctl.is_final);
        let mut seen = Bits::none(self.graph.states());
        let mut probe = run.clone();
        while seen.insert(probe.last) && !is_final.has(probe.last) {
            self.step(&mut probe, |state| within.has(state))?;
            probe.states.drain(..probe.states.len() - 1);
        }
        let mut goal = Bits::none(self.graph.states());
        goal.insert(probe.last);
        self.approach(run, within, &goal, 0)?;
        run.cycle = Some(run.states.len() - 1);
        run.is_evidence = true;
        if is_final.has(run.last) { Ok(()) } else { self.approach(run, within, &goal, 1) }
    }
}
