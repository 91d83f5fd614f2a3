//! Verdicts on claims, from one exploration.
//!
//! A claim that only asks what is reachable is watched for as the search goes. The others are
//! decided on the graph: of all states, or at growing intervals of those that have been expanded.
//! The search ends once every claim is decided.

mod automaton;
mod bits;
mod ctl;
mod graph;
mod horizon;
mod ltl;
mod reach;
mod verdicts;

use indexmap::IndexSet;
use rewnet_model::{Claim, Formula};

use crate::settings::{guarded, with_last_effort};
use crate::symmetry::reduced;
use crate::walk::{End, Walk};
use crate::{Ending, Job, Limit, Natural, Phase, Reduction};
use automaton::Automaton;
use ctl::Ctl;
use graph::{Direction, Graph};
use reach::{Reach, Sightings};
use verdicts::Verdicts;
pub use verdicts::{Decision, Verdict};

/// The graph is first looked at when the states pass this count, and again each time that they
/// have grown by the factor. A look costs more than the search up to there, so they are far apart.
const FIRST_LOOK: u64 = 1 << 10;
const LOOK_FACTOR: u64 = 16;
/// After a deadline, or once memory has run out, a larger graph is not even begun.
const MOST_LATE_STATES: u64 = 1 << 21;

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

    /// The graph that it needs, if it needs one.
    fn direction(&self) -> Option<Direction> {
        match self {
            Self::Reach(_) => None,
            Self::Ctl(_) => Some(Direction::Backward),
            Self::Ltl(_) => Some(Direction::Forward),
        }
    }

    /// The predicates that its graph must know.
    fn atoms(&self) -> Vec<usize> {
        match self {
            Self::Reach(_) => Vec::new(),
            Self::Ctl(ctl) => ctl.atoms(),
            Self::Ltl(automaton) => automaton.atoms(),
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
    let predicates = Vec::from_iter(predicates.0);
    // A verdict stands if a symmetry fails later on, since it came from levels where that held.
    let mut verdicts = Verdicts::new(claims.len(), traces);
    let outcome = reduced(job, &predicates, |job| {
        let mut checker = Checker {
            job,
            methods: &mut methods,
            verdicts: &mut verdicts,
            states: 0,
            represented: Natural::ZERO,
        };
        let ending = guarded(|| checker.run(&predicates)).unwrap_or_else(Ending::from);
        ((checker.states, ending), checker.represented)
    });
    let ((states, ending), reduction) = outcome.unwrap_or_else(|limit| ((0, limit.into()), None));
    Checked { verdicts: verdicts.into_list(), states, ending, reduction, owners }
}

/// One attempt at the claims.
struct Checker<'a> {
    job: Job<'a>,
    methods: &'a mut [Method],
    verdicts: &'a mut Verdicts,
    states: u64,
    represented: Natural,
}

impl Checker<'_> {
    fn run(&mut self, predicates: &[Formula]) -> Result<Ending, Limit> {
        if self.job.settings.cluster.is_some() && self.needs_graph() {
            let cause = "several processes decide only what is reachable, such as deadlocks and invariants; other properties need one process";
            return Err(Limit::Refused(cause.into()));
        }
        let (mut walk, stored) = Walk::journalled(self.job, predicates, false)?;
        let mut sightings = match stored {
            Some(stored) => stored.answers(|input| Sightings::read(input, predicates.len()))?,
            None => Sightings::new(predicates.len()),
        };
        let mut end = self.search(&mut walk, &mut sightings);
        walk.search.space_mut().watch(Vec::new());
        (self.states, self.represented) = (walk.totals.states, walk.represented());
        if let Err(limit) = self.look_last(&mut walk, &end) {
            end = End::Limit(limit);
        }
        let is_moot = |limit: &Limit| *limit != Limit::Objection && self.verdicts.are_shown();
        if matches!(&end, End::Limit(limit) if is_moot(limit)) {
            end = End::Complete;
        }
        let mut ending = Ending::of(walk, end);
        if ending.limit != Some(Limit::Objection)
            && let Err(limit) = with_last_effort(|| self.trace_witnesses(&sightings))
        {
            ending.limit = Some(limit);
        }
        Ok(ending)
    }

    fn reachability_claims(&self) -> impl Iterator<Item = (usize, &Reach)> {
        self.methods.iter().enumerate().filter_map(|(claim, method)| match method {
            Method::Reach(reach) => Some((claim, reach)),
            _ => None,
        })
    }

    /// The claims that are still to be decided on a graph of this direction.
    fn open_claims(&self, direction: Direction) -> Vec<usize> {
        let is_open = |&claim: &usize| {
            self.methods[claim].direction() == Some(direction) && !self.verdicts.is_settled(claim)
        };
        (0..self.methods.len()).filter(is_open).collect()
    }

    fn needs_graph(&self) -> bool {
        Direction::ALL.into_iter().any(|direction| !self.open_claims(direction).is_empty())
    }

    /// Walks on until it cannot, or has no more need to. The latter is given as complete.
    fn search(&mut self, walk: &mut Walk, sightings: &mut Sightings) -> End {
        let (mut has_news, mut is_watching) = (true, true);
        loop {
            if has_news {
                let awaited = self.take_stock(sightings);
                is_watching = !awaited.is_empty();
                let wanted = usize::from(self.verdicts.wants_traces());
                let watched = awaited.into_iter().map(|predicate| (predicate, wanted));
                walk.search.space_mut().watch(watched.collect());
            }
            if !is_watching && !self.needs_graph() {
                walk.save_between_levels(sightings);
                return End::Complete;
            }
            let before = walk.totals;
            let outcome = walk.advance_with(sightings);
            has_news = sightings.note(std::mem::take(&mut walk.hits), before.depth, &outcome);
            if let Err(end) = outcome {
                self.take_stock(sightings);
                return end;
            }
            if is_look_due(before.states, walk) && self.needs_graph() {
                if has_news {
                    self.take_stock(sightings);
                }
                // If a stop ends the look, the next level meets it too, and is saved. Whatever else
                // does is met again by the last look.
                _ = guarded(|| self.look(walk));
                walk.report(Phase::Search);
            }
        }
    }

    /// Notes the verdicts that the sightings give. Returns the predicates that could give more.
    fn take_stock(&mut self, sightings: &Sightings) -> Vec<usize> {
        let (mut awaited, mut decided) = (Vec::new(), Vec::new());
        for (claim, reach) in self.reachability_claims() {
            reach.awaited(sightings, &mut awaited);
            decided.extend(reach.decide(sightings).map(|(holds, _)| (claim, holds)));
        }
        for (claim, holds) in decided {
            self.verdicts.decide(&self.job, claim, holds);
            self.verdicts.settle(claim, None);
        }
        awaited.sort_unstable();
        awaited.dedup();
        awaited
    }

    /// Decides what the graph of a walk that has ended allows.
    fn look_last(&mut self, walk: &mut Walk, end: &End) -> Result<(), Limit> {
        walk.search.free_buffers();
        match end {
            _ if !self.needs_graph() => Ok(()),
            End::Complete | End::Limit(Limit::States | Limit::Depth) => guarded(|| self.look(walk)),
            End::Limit(Limit::Stopped(_) | Limit::Fault(_)) => {
                // The end of the walk is the better reason for whatever stays open.
                if walk.totals.states <= MOST_LATE_STATES {
                    _ = with_last_effort(|| self.look(walk));
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Decides what the expanded states allow. Only one graph is in memory at a time.
    fn look(&mut self, walk: &Walk) -> Result<(), Limit> {
        walk.report(Phase::Graph);
        for direction in Direction::ALL {
            let claims = self.open_claims(direction);
            let mut atoms: Vec<_> =
                claims.iter().flat_map(|&claim| self.methods[claim].atoms()).collect();
            atoms.sort_unstable();
            atoms.dedup();
            if claims.is_empty() {
                continue;
            }
            let Some(graph) = Graph::build(walk, direction, &atoms)? else { return Ok(()) };
            for claim in claims {
                let verdict = self.verdicts.entry(&self.job, claim);
                match &mut self.methods[claim] {
                    Method::Ctl(ctl) => ctl.decide(&graph, verdict)?,
                    Method::Ltl(automaton) => ltl::decide(automaton, &graph, verdict)?,
                    Method::Reach(_) => unreachable!("such a claim needs no graph"),
                }
            }
        }
        Ok(())
    }

    /// Searches again, for the runs to the states that decided claims of reachability.
    fn trace_witnesses(&mut self, sightings: &Sightings) -> Result<(), Limit> {
        let witness = |(claim, reach): (usize, &Reach)| Some((claim, reach.decide(sightings)?.1?));
        let mut witnesses: Vec<_> = self.reachability_claims().filter_map(witness).collect();
        // The nearest come first, in case a limit ends this.
        witnesses.sort_by_key(|(_, witness)| witness.depth);
        if witnesses.is_empty() {
            return Ok(());
        }
        let mut walk = Walk::again(self.job, 0)?;
        for (claim, witness) in witnesses {
            walk.extend_to(witness.depth)?;
            self.verdicts.settle(claim, Some(walk.trace_to(witness.state.clone(), witness.depth)?));
        }
        Ok(())
    }
}

/// Whether the last level took the states past one of the counts for a look. That depends on the
/// counts alone, so a resumed run looks when one that was never cut does.
fn is_look_due(states_before: u64, walk: &Walk) -> bool {
    let (states, depth) = (walk.totals.states, walk.totals.depth);
    let looks_up_to = |states: u64| (states / FIRST_LOOK).checked_ilog(LOOK_FACTOR);
    // Levels that have become far smaller than the average are likely the last.
    let is_dwindling = 4 * (states - states_before) < states / (depth + 1);
    looks_up_to(states) > looks_up_to(states_before) && !is_dwindling
}
