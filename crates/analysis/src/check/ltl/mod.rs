//! LTL: a search of a forward graph for a fair path that satisfies the negation of a formula.
//!
//! If the graph is only part of the state space, a formula is also violated if the automaton can
//! meet all its obligations there, and holds if the automaton is stuck wherever the graph ends.
//! `docs/internals/ltl.md` has an overview.

mod automaton;
mod cases;
mod condition;
mod fair;
mod finding;
mod formulas;
mod plain;
mod valuations;

use rewnet_model::{Fairness, Formula};

use super::graph::{Graph, Needs};
use crate::Limit;
use crate::ctl::Predicates;
use crate::limit::Abort;
use crate::verdicts::Entry;
use cases::{Case, cases, is_condition};
use finding::{Finding, Request};
use formulas::{Formulas, Id, TRUE};

/// A formula, ready to be decided.
pub struct Ltl {
    formulas: Formulas,
    fairness: Vec<Fairness>,
    /// The ways to violate it.
    violations: Vec<Case>,
    /// The ways to satisfy its premises of fairness. `None` if nothing at all is assumed.
    fair_runs: Option<Vec<Case>>,
    has_premises: bool,
}

/// Adds what stands before the `->` of a formula, and only says what happens again and again.
fn add_premises(
    formula: &Formula,
    formulas: &mut Formulas,
    predicates: &mut Predicates,
    premises: &mut Vec<Id>,
) {
    match formula {
        _ if formula.is_predicate() => {}
        Formula::Or(parts) => {
            parts.iter().for_each(|part| add_premises(part, formulas, predicates, premises));
        }
        Formula::Not(premise) => {
            let premise = formulas.lower(premise, true, predicates);
            let conjuncts = formulas.conjuncts(premise).into_iter();
            premises.extend(conjuncts.filter(|&conjunct| is_condition(formulas, conjunct)));
        }
        _ => {}
    }
}

impl Ltl {
    pub fn new(formula: &Formula, fairness: &[Fairness], predicates: &mut Predicates) -> Self {
        let mut formulas = Formulas::new(predicates);
        let negation = formulas.lower(formula, false, predicates);
        let mut premises = Vec::new();
        if matches!(formula, Formula::Or(_)) {
            add_premises(formula, &mut formulas, predicates, &mut premises);
        }
        let premise = formulas.all(premises);
        let (assumes_fairness, has_premises) = (!fairness.is_empty(), premise != TRUE);
        let violations = cases(&mut formulas, negation, assumes_fairness);
        let fair_runs = (assumes_fairness || has_premises)
            .then(|| cases(&mut formulas, premise, assumes_fairness));
        Self { formulas, fairness: fairness.into(), violations, fair_runs, has_premises }
    }

    /// Whether it tells steps apart by their names.
    pub fn names_steps(&self) -> bool {
        let asks_fired = |case: &Case| !case.contents(&self.formulas).step_sets.is_empty();
        !self.fairness.is_empty() || self.cases().any(asks_fired)
    }

    fn cases(&self) -> impl Iterator<Item = &Case> {
        self.violations.iter().chain(self.fair_runs.iter().flatten())
    }

    pub fn add_needs(&self, needs: &mut Needs) {
        needs.atoms.insert(self.formulas.is_final);
        for case in self.cases() {
            needs.atoms.extend(case.contents(&self.formulas).predicates);
            match case {
                Case::Plain(_) => needs.edges = true,
                Case::Fair { .. } => needs.steps = true,
            }
        }
    }

    /// The best finding of any of some cases.
    fn search(
        &self,
        graph: &Graph,
        cases: &[Case],
        request: &mut Request,
    ) -> Result<Finding, Abort> {
        let Self { formulas, fairness, .. } = self;
        let mut best = Ok(Finding::Nothing);
        for case in cases {
            let finding = match case {
                Case::Plain(formula) => plain::search(graph, formulas, *formula, request),
                Case::Fair { exact, stronger, weaker } => {
                    fair::Search { graph, formulas, fairness }.run(exact, stronger, weaker, request)
                }
            };
            match (finding, &best) {
                (lasso @ Ok(Finding::Lasso(_)), _) => return lasso,
                (Ok(Finding::Nothing), _) | (Ok(_), Ok(Finding::Prefix(_))) => {}
                (Ok(Finding::Unknown), Err(_)) => {}
                (Err(Abort::Limit(Limit::Evaluation(_))), Ok(Finding::Prefix(_))) => {}
                // Another case may still have a path.
                (finding @ (Ok(_) | Err(Abort::Limit(Limit::Evaluation(_)))), _) => best = finding,
                (Err(abort), _) => return Err(abort),
            }
        }
        best
    }

    /// Whether it assumes something that no run within the graph satisfies.
    fn lacks_fair_run(&self, graph: &Graph) -> Result<bool, Abort> {
        // A whole graph has a run that is fair to all steps: always take the one that waited longest.
        let is_in_doubt = self.has_premises || graph.open().is_some();
        let Some(fair_runs) = self.fair_runs.as_ref().filter(|_| is_in_doubt) else {
            return Ok(false);
        };
        let request = &mut Request { wants_trace: false, on_found: &mut || {} };
        Ok(!matches!(self.search(graph, fair_runs, request)?, Finding::Lasso(_)))
    }

    /// Gives the verdict, if the graph tells.
    pub fn decide(&self, graph: &Graph, mut verdict: Entry) -> Result<(), Abort> {
        let wants_trace = verdict.wants_trace();
        let request = &mut Request { wants_trace, on_found: &mut || verdict.decide(false) };
        match self.search(graph, &self.violations, request)? {
            Finding::Prefix(Some(trace)) => verdict.show_for_now(trace),
            Finding::Prefix(trace) | Finding::Lasso(trace) => verdict.settle(trace),
            Finding::Nothing => {
                verdict.decide(true);
                if wants_trace && graph.open().is_none() && self.lacks_fair_run(graph)? {
                    verdict.note_no_fair_run();
                }
                verdict.settle(None);
            }
            Finding::Unknown => {
                if wants_trace && graph.is_last && self.lacks_fair_run(graph)? {
                    verdict.note_no_fair_run();
                }
            }
        }
        Ok(())
    }
}
