//! Verdicts on claims of CTL and on liveness, from one set of states.

use std::ops::ControlFlow::{self, Break, Continue};

use rewnet_model::{Claim, Formula, Natural, Part};
use rewnet_symbolic::{Space, States, Stop};

use super::coverage::named_but_unused;
use super::labelling::Labelling;
use super::levels::Levels;
use super::live::death;
use super::run::{Outcome, Question, clamped, replay, route_budget, run};
use crate::coverage::NamedParts;
use crate::ctl::{Ctl, Predicates};
use crate::verdicts::Verdicts;
use crate::{Checked, InputError, Job, Phase};

/// Each claim first gets so much work, and then four times as much in each round. So a hard one
/// keeps no easy one from its verdict.
const FIRST_BUDGET: u64 = 1 << 22;

struct Checker<'a> {
    job: Job<'a>,
    /// By claim; `None` for liveness.
    formulas: &'a [Option<Ctl>],
    predicates: &'a [Formula],
    /// Whether some claim asks more than what is reachable.
    goes_backwards: bool,
    verdicts: Verdicts,
    /// By claim, what it names, and what of that no state uses.
    named: Vec<NamedParts<'a>>,
    unused: Vec<Vec<Part>>,
}

pub fn check(job: Job, claims: &[Claim], traces: bool) -> Result<Checked<Natural>, InputError> {
    let mut predicates = Predicates::default();
    let lower = |claim: &Claim| match claim {
        Claim::Ctl(formula) => Ok(Some(Ctl::new(formula, &mut predicates))),
        Claim::Live => Ok(None),
        Claim::Ltl(_) | Claim::FairLtl(..) => Err(InputError::Refused(
            "the symbolic engine does not check LTL; only the explicit engine does".into(),
        )),
    };
    let formulas = claims.iter().map(lower).collect::<Result<Vec<_>, _>>()?;
    let goes_backwards =
        |claim: &Claim| !matches!(claim, Claim::Ctl(formula) if formula.is_about_reachability());
    let mut checker = Checker {
        job,
        formulas: &formulas,
        predicates: &Vec::from_iter(predicates.0),
        goes_backwards: claims.iter().any(goes_backwards),
        verdicts: Verdicts::new(claims.len(), traces),
        named: NamedParts::of_claims(job.model, claims),
        unused: Vec::new(),
    };
    let Outcome { states, ending, .. } = run(job, &mut checker)?;
    let (verdicts, unused) = (checker.verdicts.into_list(), checker.unused);
    Ok(Checked { verdicts, unused, states, ending, ..Checked::default() })
}

impl<'a> Checker<'a> {
    /// The formulas that have no verdict yet, each with an empty labelling of some states.
    fn open_claims(&self, states: &States, is_whole: bool) -> Vec<(usize, Labelling<'a>)> {
        let open = (0..self.formulas.len()).filter(|&claim| !self.verdicts.is_settled(claim));
        let (formulas, predicates) = (self.formulas, self.predicates);
        let labelling = |ctl| Labelling::new(self.job, ctl, predicates, states, is_whole);
        open.filter_map(|claim| Some((claim, labelling(formulas[claim].as_ref()?)))).collect()
    }

    /// The claims of liveness that have no verdict yet.
    fn open_liveness(&self) -> Vec<usize> {
        let is_open =
            |&claim: &usize| self.formulas[claim].is_none() && !self.verdicts.is_settled(claim);
        (0..self.formulas.len()).filter(is_open).collect()
    }

    fn decide_liveness(
        &mut self,
        space: &mut Space,
        all: &States,
        budget: u64,
    ) -> Result<(), Stop> {
        for claim in self.open_liveness() {
            let death = death(&self.job, space, all)?;
            let mut verdict = self.verdicts.entry(&self.job, claim);
            verdict.decide(death.is_none());
            let Some(death) = death.filter(|_| verdict.wants_trace()) else {
                verdict.settle(None);
                continue;
            };
            verdict.name_dead_transition(death.transition);
            let route = space.route(self.job.first, all, &death.states, budget)?;
            verdict.settle(Some(replay(&self.job, &route)?));
        }
        Ok(())
    }

    fn settle(
        &mut self,
        space: &mut Space,
        claim: usize,
        mut labelling: Labelling,
        budget: u64,
    ) -> Result<(), Stop> {
        let trace = self.verdicts.wants_traces().then(|| labelling.trace(space, budget));
        self.verdicts.settle(claim, trace.transpose()?.flatten());
        Ok(())
    }
}

impl Question for Checker<'_> {
    fn goes_backwards(&self) -> bool {
        self.goes_backwards
    }

    fn see_level(&mut self, space: &mut Space, levels: &Levels) -> Result<ControlFlow<()>, Stop> {
        let mut flow = if self.open_liveness().is_empty() { Break(()) } else { Continue(()) };
        for (claim, mut labelling) in self.open_claims(levels.visited(), false) {
            match labelling.verdict(space)? {
                Some(holds) => {
                    self.verdicts.decide(&self.job, claim, holds);
                    // The levels up to here were cheap, so a shortest run is too.
                    self.settle(space, claim, labelling, u64::MAX)?;
                }
                None => flow = Continue(()),
            }
        }
        Ok(flow)
    }

    fn see_all(&mut self, space: &mut Space, states: &States) -> Result<(), Stop> {
        let count = clamped(&space.count(states));
        self.job.report(Phase::Graph, count, 0);
        let for_routes = route_budget(&self.job, space);
        let (mut open, mut decided) = (self.open_claims(states, true), Vec::new());
        let mut budget = FIRST_BUDGET;
        while !open.is_empty() {
            if open.len() == 1 {
                budget = u64::MAX;
            }
            for (claim, mut labelling) in std::mem::take(&mut open) {
                let Some(holds) = space.within_budget(budget, |space| labelling.verdict(space))?
                else {
                    open.push((claim, labelling));
                    continue;
                };
                self.verdicts.decide(&self.job, claim, holds.expect("all states tell all"));
                match self.verdicts.wants_traces() {
                    true => decided.push((claim, labelling)),
                    false => self.verdicts.settle(claim, None),
                }
            }
            budget = budget.saturating_mul(4);
        }
        self.decide_liveness(space, states, for_routes)?;
        self.job.report(Phase::Trace, count, 0);
        decided
            .into_iter()
            .try_for_each(|(claim, labelling)| self.settle(space, claim, labelling, for_routes))?;
        self.unused = named_but_unused(space, states, &self.named);
        Ok(())
    }
}
