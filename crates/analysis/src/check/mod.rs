//! Verdicts on claims, from one exploration.
//!
//! A claim that only asks what is reachable is watched for as the search goes. The others are
//! decided on the graph: of all states, or at growing intervals of those that have been expanded.
//! The search ends once every claim is decided.

mod bits;
mod ctl;
mod digraph;
mod fixpoints;
mod graph;
mod live;
mod looks;
mod ltl;
mod method;
mod reach;
mod route;
mod shortest;
mod spread;

use rewnet_model::{Claim, Formula, Part};

use crate::backtrack::{Backtracker, Goal, next_batch};
use crate::coverage::{NamedParts, named_but_unused};
use crate::ctl::Predicates;
use crate::limit::{Abort, stoppable, try_with_last_effort};
use crate::observers::{self, Observers, Start};
use crate::symmetry::{Attempt, up_to_symmetry};
use crate::verdicts::{Verdict, Verdicts};
use crate::walk::{End, Walk};
use crate::{Ending, InputError, Job, Limit, Natural, Phase, Reduction};
use graph::{Direction, Graph, Needs};
use looks::Look;
use method::Method;
use reach::{Reach, Sightings};

/// After a deadline, or once memory has run out, a larger graph is not even begun.
const MOST_LATE_STATES: u64 = 1 << 21;

/// The answers to some claims.
#[derive(Clone, Debug, Default)]
pub struct Checked<Count = u64> {
    /// One for each claim.
    pub verdicts: Vec<Verdict>,
    /// The states that were visited.
    pub states: Count,
    /// What cut the run short before it had every verdict, and its trace.
    pub ending: Ending,
    /// Present if symmetry was asked for.
    pub reduction: Option<Reduction>,
    /// For each predicate that a reduction may name, the first claim that has it.
    pub claim_of_predicate: Vec<usize>,
    /// The first claim that tells steps apart, if that kept a run from using symmetry.
    pub claim_against_symmetry: Option<usize>,
    /// If every state was visited: for each claim, the parts that it names and no state uses.
    pub unused: Vec<Vec<Part>>,
}

impl From<Limit> for Checked {
    fn from(limit: Limit) -> Self {
        Self { ending: limit.into(), ..Self::default() }
    }
}

pub fn check(mut job: Job, claims: &[Claim], traces: bool) -> Result<Checked, InputError> {
    let mut predicates = Predicates::default();
    let mut methods = Vec::new();
    let mut claim_of_predicate = Vec::new();
    for (index, claim) in claims.iter().enumerate() {
        methods.push(Method::new(claim, &mut predicates));
        claim_of_predicate.resize(predicates.0.len(), index);
    }
    let predicates = Vec::from_iter(predicates.0);
    let claim_against_symmetry =
        job.settings.symmetry.then(|| methods.iter().position(Method::names_steps)).flatten();
    job.settings.symmetry &= claim_against_symmetry.is_none();
    // A verdict stands if a symmetry fails later on, since it came from levels where that held.
    let mut verdicts = Verdicts::new(claims.len(), traces);
    let (checked, reduction) = up_to_symmetry(job, &predicates, |job| {
        let mut checker = Checker {
            job,
            methods: &methods,
            verdicts: &mut verdicts,
            states: 0,
            represented: Natural::ZERO,
            named: NamedParts::of_claims(job.model, claims),
            unused: Vec::new(),
        };
        let ending = stoppable(|| checker.run(&predicates)).or_else(Ending::after)?;
        let found = Checked {
            states: checker.states,
            unused: checker.unused,
            ending,
            ..Checked::default()
        };
        Ok(Attempt { found, represented: checker.represented })
    })?;
    let reduction = reduction.or_else(|| {
        claim_against_symmetry.map(|_| Reduction {
            order: Natural::ONE,
            represented: checked.states.into(),
            restrictions: Vec::new(),
            numbering_rules: Vec::new(),
        })
    });
    Ok(Checked {
        verdicts: verdicts.into_list(),
        reduction,
        claim_of_predicate,
        claim_against_symmetry,
        ..checked
    })
}

/// One attempt at the claims.
struct Checker<'a> {
    job: Job<'a>,
    methods: &'a [Method],
    verdicts: &'a mut Verdicts,
    states: u64,
    represented: Natural,
    /// By claim, what it names, and what of that no state uses.
    named: Vec<NamedParts<'a>>,
    unused: Vec<Vec<Part>>,
}

impl Checker<'_> {
    fn run(&mut self, predicates: &[Formula]) -> Result<Ending, Abort> {
        if self.job.settings.cluster.is_some() && self.needs_graph() {
            let cause = "several processes decide only what is reachable, such as deadlocks and invariants; other properties need one process";
            return Err(InputError::Refused(cause.into()).into());
        }
        let Start { mut walk, mut observers, stored } =
            observers::start(self.job, predicates, false)?;
        let mut sightings = match stored {
            Some(stored) => stored.answers(|input| Sightings::read(input, predicates.len()))?,
            None => Sightings::new(predicates.len()),
        };
        let mut end = self.search(&mut walk, &mut observers, &mut sightings);
        walk.search.space_mut().watch(Vec::new());
        self.states = walk.totals.states;
        self.represented = walk.represented();
        if let Err(abort) = self.decide_on_last_graph(&mut walk, &end) {
            end = abort.into();
        }
        // What ended the walk does not matter if every claim has its answer.
        if matches!(end, End::Limit(_) | End::Input(_)) && self.verdicts.are_shown() {
            end = End::Complete;
        }
        self.unused = named_but_unused(&walk, &self.named);
        observers.finish(&walk);
        let mut ending = Ending::of(walk, end)?;
        if let Err(abort) = try_with_last_effort(|| self.trace_witnesses(&sightings)) {
            ending.limit = Some(abort.into_limit()?);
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
    fn search(
        &mut self,
        walk: &mut Walk,
        observers: &mut Observers,
        sightings: &mut Sightings,
    ) -> End {
        let mut has_news = true;
        let mut is_watching = true;
        loop {
            if has_news {
                let awaited = self.decide_on_sightings(sightings);
                is_watching = !awaited.is_empty();
                let wanted = usize::from(self.verdicts.wants_traces());
                let watched = awaited.into_iter().map(|predicate| (predicate, wanted));
                walk.search.space_mut().watch(watched.collect());
            }
            if !is_watching && !self.needs_graph() {
                if let Some(checkpointer) = &mut observers.checkpointer {
                    checkpointer.save_between_levels(walk, sightings);
                }
                return End::Complete;
            }
            let before = walk.totals;
            let outcome = observers.advance(walk, sightings);
            has_news = sightings.note(std::mem::take(&mut walk.hits), before.depth, &outcome);
            if let Err(end) = outcome {
                self.decide_on_sightings(sightings);
                return end;
            }
            if let Some(look) = Look::due(before.states, walk.totals).filter(|_| self.needs_graph())
            {
                if has_news {
                    self.decide_on_sightings(sightings);
                }
                // A failure can be ignored: the next level meets a stop too, and is saved, and the
                // last graph meets anything else again.
                _ = stoppable(|| self.decide_on_graph(walk, look));
                walk.report(Phase::Search);
            }
        }
    }

    /// Notes the verdicts that the sightings give. Returns the predicates that could give more.
    fn decide_on_sightings(&mut self, sightings: &Sightings) -> Vec<usize> {
        let mut awaited = Vec::new();
        let mut decided = Vec::new();
        for (claim, reach) in self.reachability_claims() {
            reach.awaited(sightings, &mut awaited);
            decided.extend(reach.decide(sightings).map(|answer| (claim, answer.holds)));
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
    fn decide_on_last_graph(&mut self, walk: &mut Walk, end: &End) -> Result<(), Abort> {
        walk.search.free_buffers();
        match end {
            _ if !self.needs_graph() => Ok(()),
            End::Complete | End::Limit(Limit::States | Limit::Depth) => {
                stoppable(|| self.decide_on_graph(walk, Look::Last))
            }
            End::Limit(_) | End::Input(_) => {
                // The end of the walk is the better reason for whatever stays open.
                if walk.totals.states <= MOST_LATE_STATES {
                    _ = try_with_last_effort(|| self.decide_on_graph(walk, Look::Last));
                }
                Ok(())
            }
            End::IllDefined(_) | End::Restart => Ok(()),
        }
    }

    /// Decides what the states of a look allow. Only one graph is in memory at a time.
    fn decide_on_graph(&mut self, walk: &Walk, look: Look) -> Result<(), Abort> {
        walk.report(Phase::Graph);
        let mut too_hard = None;
        for direction in Direction::ALL {
            let claims = self.open_claims(direction);
            if claims.is_empty() {
                continue;
            }
            let mut needs = Needs::default();
            claims.iter().for_each(|&claim| self.methods[claim].add_needs(&mut needs));
            let Some(graph) = Graph::build(walk, look, direction, &needs)? else { return Ok(()) };
            for claim in claims {
                let verdict = self.verdicts.entry(&self.job, claim);
                let outcome = match &self.methods[claim] {
                    Method::Ctl(formula) => ctl::decide(formula, &graph, verdict),
                    Method::Ltl(ltl) => ltl.decide(&graph, verdict),
                    Method::Live => live::decide(&graph, verdict),
                    Method::Reach(_) => unreachable!("such a claim needs no graph"),
                };
                match outcome {
                    // The other claims still get their verdicts.
                    Err(Abort::Limit(limit @ Limit::Evaluation(_))) => too_hard = Some(limit),
                    outcome => outcome?,
                }
            }
        }
        too_hard.map_or(Ok(()), |limit| Err(limit.into()))
    }

    /// Searches again, for the runs to the states that decided claims of reachability.
    fn trace_witnesses(&mut self, sightings: &Sightings) -> Result<(), Abort> {
        let witness =
            |(claim, reach): (usize, &Reach)| Some((claim, reach.decide(sightings)?.witness?));
        let mut witnesses: Vec<_> = self.reachability_claims().filter_map(witness).collect();
        // The nearest come first, in case a limit ends this.
        witnesses.sort_by_key(|(_, witness)| witness.depth);
        if witnesses.is_empty() {
            return Ok(());
        }
        let mut walk = Walk::for_traces(self.job, &[], 0)?;
        let mut backtracker = Backtracker::default();
        let mut claims = witnesses.iter().map(|&(claim, _)| claim);
        let goals = witnesses
            .iter()
            .map(|(_, witness)| Goal { state: witness.state.clone(), depth: witness.depth });
        let mut goals = goals.peekable();
        while goals.peek().is_some() {
            let batch = next_batch(&walk, &mut goals);
            walk.extend_to(batch[batch.len() - 1].depth)?;
            backtracker.go_back(&walk, &batch)?;
            for (goal, claim) in batch.iter().zip(&mut claims) {
                self.verdicts.settle(claim, Some(backtracker.trace(&walk.job, goal)?));
            }
        }
        Ok(())
    }
}
