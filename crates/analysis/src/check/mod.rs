//! Verdicts on claims, from one exploration.
//!
//! A claim that only asks what is reachable is watched for as the search goes, and may end it early.
//! The others are decided afterwards, on the graph.

mod automaton;
mod bits;
mod ctl;
mod graph;
mod ltl;
mod reach;

use indexmap::IndexSet;
use rewnet_model::{Claim, Formula};

use crate::settings::guarded;
use crate::symmetry::reduced;
use crate::walk::{End, Walk};
use crate::{Ending, Job, Limit, Natural, Phase, Reduction, Trace};
use automaton::Automaton;
use ctl::Ctl;
use graph::{Direction, Graph};
use reach::{Reach, Sightings};

/// The answer to one claim.
#[derive(Clone, Debug, Default)]
pub struct Verdict {
    /// `None` if the run ended before that was known.
    pub holds: Option<bool>,
    /// A run that shows it, where one run can.
    pub trace: Option<Trace>,
}

/// The answers to some claims.
#[derive(Clone, Debug, Default)]
pub struct Checked {
    /// One for each claim.
    pub verdicts: Vec<Verdict>,
    /// The states that were visited.
    pub states: u64,
    /// What cut the run short before it had every verdict, and its trace.
    pub ending: Ending,
    /// Present if symmetry was asked for.
    pub reduction: Option<Reduction>,
    /// For each predicate that a reduction may name, the first claim that has it.
    pub owners: Vec<usize>,
}

/// The predicates of all claims, each once.
#[derive(Default)]
struct Predicates(IndexSet<Formula>);

impl Predicates {
    fn index(&mut self, predicate: &Formula) -> usize {
        self.0.insert_full(predicate.clone()).0
    }
}

/// How a claim is decided.
enum Method {
    Reach(Reach),
    Ctl(Ctl),
    Ltl(Automaton),
}

impl Method {
    fn new(claim: &Claim, predicates: &mut Predicates) -> Self {
        match claim {
            Claim::Ctl(formula) if Reach::covers(formula) => {
                Self::Reach(Reach::new(formula, predicates))
            }
            Claim::Ctl(formula) => Self::Ctl(Ctl::new(formula, predicates)),
            Claim::Ltl(Formula::Globally(inner)) if inner.is_predicate() => {
                Self::Reach(Reach::new(&inner.clone().always(), predicates))
            }
            Claim::Ltl(formula) => Self::Ltl(Automaton::of_violations(formula, predicates)),
        }
    }
}

/// Decides the claims, within the job's limits, and with `traces` shows why.
pub fn check(job: Job, claims: &[Claim], traces: bool) -> Checked {
    let (mut predicates, mut methods, mut owners) = (Predicates::default(), Vec::new(), Vec::new());
    for (at, claim) in claims.iter().enumerate() {
        methods.push(Method::new(claim, &mut predicates));
        owners.resize(predicates.0.len(), at);
    }
    let unknown =
        || Checked { verdicts: vec![Verdict::default(); claims.len()], ..Checked::default() };
    let predicates = Vec::from_iter(predicates.0);
    let outcome = reduced(job, &predicates, |job| {
        let mut found = (unknown(), Natural::ZERO);
        if let Err(limit) = guarded(|| decide(job, &mut methods, &predicates, traces, &mut found)) {
            found.0.ending.limit = Some(limit);
        }
        found
    });
    match outcome {
        Ok((checked, reduction)) => Checked { reduction, owners, ..checked },
        Err(limit) => Checked { ending: limit.into(), ..unknown() },
    }
}

fn decide(
    job: Job,
    methods: &mut [Method],
    predicates: &[Formula],
    traces: bool,
    (checked, represented): &mut (Checked, Natural),
) -> Result<(), Limit> {
    if job.settings.cluster.is_some()
        && methods.iter().any(|method| !matches!(method, Method::Reach(_)))
    {
        let cause = "several processes decide only what is reachable, such as deadlocks and invariants; other properties need one process";
        return Err(Limit::Refused(cause.into()));
    }
    // A lasso within the levels that a limit allows is a violation too, but no checkpoint has levels.
    let is_limited = job.settings.max_states.or(job.settings.max_depth).is_some();
    let is_resumed = job.settings.journal.is_some_and(|journal| journal.resume.is_some());
    let keeps_levels =
        is_limited && !is_resumed && methods.iter().any(|method| matches!(method, Method::Ltl(_)));
    let (mut walk, stored) = Walk::journalled(job, predicates, keeps_levels)?;
    let count = predicates.len();
    let sightings = stored.map_or(Ok(Sightings::new(count)), |stored| {
        stored.answers(|input| Sightings::read(input, count))
    })?;
    let (end, sightings) = reach::watch(&mut walk, methods, sightings, traces);
    (checked.states, *represented) = (walk.totals.states, walk.represented());
    let mut witnesses = Vec::new();
    for (at, method) in methods.iter().enumerate() {
        if let Method::Reach(reach) = method {
            let (holds, witness) = reach.decide(&sightings).unzip();
            checked.verdicts[at].holds = holds;
            witnesses.extend(witness.flatten().map(|witness| (at, witness)));
        }
    }
    let on_graph = match end {
        Some(End::Complete) => Some(true),
        Some(End::Limit(Limit::States | Limit::Depth)) if keeps_levels => Some(false),
        _ => None,
    };
    if let Some(is_complete) = on_graph {
        walk.search.rest();
        walk.report(Phase::Graph);
        on_graphs(&walk, methods, is_complete, traces, &mut checked.verdicts)
            .inspect_err(|_| walk.survey())?;
    }
    let is_open = checked.verdicts.iter().any(|verdict| verdict.holds.is_none());
    let end = end.filter(|end| is_open || matches!(end, End::IllDefined(_)));
    checked.ending = Ending::of(walk, end.unwrap_or(End::Complete));
    if let Some(farthest) = witnesses.iter().map(|witness| witness.1.1).max() {
        let walk = Walk::again(job, farthest)?;
        for (at, (state, depth)) in witnesses {
            checked.verdicts[at].trace = Some(walk.trace_to(state.clone(), *depth)?);
        }
    }
    Ok(())
}

/// Decides the claims that need a graph. Only one graph is in memory at a time.
fn on_graphs(
    walk: &Walk,
    methods: &mut [Method],
    is_complete: bool,
    traces: bool,
    verdicts: &mut [Verdict],
) -> Result<(), Limit> {
    for direction in [Direction::Backward, Direction::Forward] {
        let atoms = |method: &Method| match (method, direction) {
            (Method::Ctl(ctl), Direction::Backward) if is_complete => Some(ctl.atoms()),
            (Method::Ltl(automaton), Direction::Forward) => Some(automaton.atoms()),
            _ => None,
        };
        let mut all: Vec<_> = methods.iter().filter_map(atoms).flatten().collect();
        all.sort_unstable();
        all.dedup();
        if all.is_empty() {
            continue;
        }
        let graph = Graph::build(walk, direction, &all, is_complete)?;
        for (method, verdict) in methods.iter_mut().zip(&mut *verdicts) {
            match (method, direction) {
                (Method::Ctl(ctl), Direction::Backward) => *verdict = ctl.decide(&graph, traces)?,
                (Method::Ltl(automaton), Direction::Forward) => {
                    *verdict = ltl::decide(automaton, &graph, traces)?;
                    verdict.holds = verdict.holds.filter(|&holds| is_complete || !holds);
                }
                _ => {}
            }
        }
    }
    Ok(())
}
