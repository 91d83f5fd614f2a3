//! The states where the parts of a formula of CTL hold, and runs that show why.

use rewnet_model::{Formula, Interpreter, State, with_stack};
use rewnet_symbolic::{Route, Space, States, Stop};
use rustc_hash::FxHashMap;

use super::run::replay;
use crate::ctl::{Ctl, Subformula};
use crate::{Job, StateLabel, Trace};

pub struct Labelling<'a> {
    job: Job<'a>,
    ctl: &'a Ctl,
    predicates: &'a [Formula],
    states: States,
    /// Whether those are all reachable states. If not, they tell only what they have a witness of.
    is_whole: bool,
    /// By subformula, the states where it holds.
    sets: Vec<Option<States>>,
}

/// A trace in the making.
struct Run {
    route: Route,
    cycle: Option<usize>,
    /// Whether it shows anything.
    is_evidence: bool,
    labels: Vec<StateLabel>,
    /// The work for each shortest part.
    budget: u64,
}

impl Run {
    fn last(&self) -> State {
        self.route.states[self.route.states.len() - 1].clone()
    }
}

impl<'a> Labelling<'a> {
    pub fn new(
        job: Job<'a>,
        ctl: &'a Ctl,
        predicates: &'a [Formula],
        states: &States,
        is_whole: bool,
    ) -> Self {
        let sets = vec![None; ctl.subformulas.len()];
        Self { job, ctl, predicates, states: states.clone(), is_whole, sets }
    }

    /// Whether the formula holds in the first state, if the states tell.
    pub fn verdict(&mut self, space: &mut Space) -> Result<Option<bool>, Stop> {
        self.value(space, self.ctl.subformulas.len() - 1, self.job.first)
    }

    /// A run that shows the verdict, if one can.
    pub fn trace(&mut self, space: &mut Space, budget: u64) -> Result<Option<Trace>, Stop> {
        let route = Route { states: vec![self.job.first.clone()], is_shortest: true };
        let mut run = Run { route, cycle: None, is_evidence: false, labels: Vec::new(), budget };
        self.explain(space, self.ctl.subformulas.len() - 1, &mut run)?;
        let trace = run.is_evidence.then(|| replay(&self.job, &run.route)).transpose()?;
        Ok(trace.map(|trace| Trace { cycle: run.cycle, labels: run.labels, ..trace }))
    }

    fn is_predicate(&self, subformula: usize) -> bool {
        match self.ctl.subformulas[subformula] {
            Subformula::Not(inner) => self.is_predicate(inner),
            ref other => matches!(other, Subformula::Atom(_)),
        }
    }

    fn is_true(&self, subformula: usize) -> bool {
        matches!(&self.ctl.subformulas[subformula], Subformula::All(parts) if parts.is_empty())
    }

    /// It labels no more subformulas than it must.
    fn value(
        &mut self,
        space: &mut Space,
        subformula: usize,
        state: &State,
    ) -> Result<Option<bool>, Stop> {
        let ctl = self.ctl;
        with_stack(|| match ctl.subformulas[subformula] {
            Subformula::Atom(index) => {
                let (predicate, skips) =
                    (&self.predicates[index], self.job.settings.skip_ill_defined);
                Ok(Some(Interpreter::new(self.job.model).satisfies(state, predicate, skips)?))
            }
            Subformula::Not(inner) => Ok(self.value(space, inner, state)?.map(|holds| !holds)),
            Subformula::All(ref parts) => {
                let mut all = Some(true);
                for &part in parts {
                    match self.value(space, part, state)? {
                        Some(false) => return Ok(Some(false)),
                        value => all = all.and(value),
                    }
                }
                Ok(all)
            }
            // Every state can be reached from the first, so `EF` needs no fixed point there.
            Subformula::Until(within, goal)
                if self.is_true(within)
                    && state == self.job.first
                    && (self.is_whole || self.is_predicate(goal)) =>
            {
                let is_met = !self.set(space, goal)?.is_empty();
                Ok((is_met || self.is_whole).then_some(is_met))
            }
            _ if !self.is_whole => Ok(None),
            _ => self.set(space, subformula).map(|set| Some(space.contains(&set, state))),
        })
    }

    fn set(&mut self, space: &mut Space, subformula: usize) -> Result<States, Stop> {
        if let Some(known) = &self.sets[subformula] {
            return Ok(known.clone());
        }
        let set = with_stack(|| self.label(space, subformula))?;
        Ok(self.sets[subformula].insert(set).clone())
    }

    fn label(&mut self, space: &mut Space, subformula: usize) -> Result<States, Stop> {
        let (ctl, all) = (self.ctl, self.states.clone());
        match ctl.subformulas[subformula] {
            Subformula::Atom(index) => space.satisfying(&all, &self.predicates[index]),
            Subformula::Not(inner) => {
                self.set(space, inner).map(|set| space.difference(&all, &set))
            }
            Subformula::All(ref parts) => parts.iter().try_fold(all, |common, &part| {
                if common.is_empty() {
                    return Ok(common);
                }
                self.set(space, part).map(|set| space.intersection(&common, &set))
            }),
            Subformula::Next(inner) => {
                let goal = self.set(space, inner)?;
                space.predecessors(&all, &goal)
            }
            Subformula::Until(within, goal) => {
                let goal = self.set(space, goal)?;
                if goal.is_empty() || goal == all {
                    return Ok(goal);
                }
                let within = self.set(space, within)?;
                space.leading_to(&within, &goal)
            }
            Subformula::Globally(inner) => {
                let within = self.set(space, inner)?;
                // Each state has a successor or is final.
                if within == all {
                    return Ok(all);
                }
                let finals = space.satisfying(&within, &self.predicates[ctl.is_final])?;
                space.staying_in(&within, &finals)
            }
        }
    }

    /// Extends the run to show why the subformula holds at its end, or fails, as far as one run can.
    fn explain(&mut self, space: &mut Space, subformula: usize, run: &mut Run) -> Result<(), Stop> {
        let (ctl, last) = (self.ctl, run.last());
        let holds = self.value(space, subformula, &last)?;
        let steps = run.route.states.len() - 1;
        run.labels.extend(holds.and_then(|holds| ctl.label(subformula, steps, holds)));
        with_stack(|| match ctl.subformulas[subformula] {
            Subformula::Not(inner) => self.explain(space, inner, run),
            Subformula::All(ref parts) => {
                let was_evidence = std::mem::take(&mut run.is_evidence);
                for &part in parts {
                    if !run.is_evidence && self.value(space, part, &last)? == holds {
                        self.explain(space, part, run)?;
                    }
                }
                run.is_evidence |= was_evidence;
                Ok(())
            }
            _ if holds != Some(true) => Ok(()),
            Subformula::Atom(_) => Ok(()),
            Subformula::Next(inner) => {
                let goal = self.set(space, inner)?;
                run.route.states.extend(self.step_into(space, &last, &goal)?);
                run.is_evidence = true;
                self.explain(space, inner, run)
            }
            Subformula::Until(within, goal) => {
                let (through, ends) = (self.set(space, within)?, self.set(space, goal)?);
                let part = space.route(&last, &through, &ends, run.budget)?;
                run.route.states.extend(part.states.into_iter().skip(1));
                run.route.is_shortest &= part.is_shortest;
                run.is_evidence = true;
                self.explain(space, goal, run)
            }
            Subformula::Globally(_) => {
                let within = self.set(space, subformula)?;
                self.stay(space, &within, run)
            }
        })
    }

    /// The interpreter's first successor in a set.
    fn step_into(
        &self,
        space: &mut Space,
        from: &State,
        set: &States,
    ) -> Result<Option<State>, Stop> {
        let steps = Interpreter::new(self.job.model).steps(from)?;
        Ok(steps.into_iter().flat_map(|step| step.result).find(|next| space.contains(set, next)))
    }

    /// Goes on in a set where each state is final or has a successor, until one comes again.
    fn stay(&self, space: &mut Space, within: &States, run: &mut Run) -> Result<(), Stop> {
        let mut positions = FxHashMap::default();
        let cycle = loop {
            rewnet_limits::poll();
            let (last, position) = (run.last(), run.route.states.len() - 1);
            if let Some(earlier) = positions.insert(last.clone(), position) {
                break earlier;
            }
            match self.step_into(space, &last, within)? {
                Some(next) => run.route.states.push(next),
                None => break position,
            }
        };
        (run.cycle, run.is_evidence, run.route.is_shortest) = (Some(cycle), true, false);
        Ok(())
    }
}
