//! Claims that only ask whether some predicates are reachable. They are decided as the search goes.

use std::collections::BTreeMap;

use rewnet_encode::StateList;
use rewnet_model::{Formula, Reader, State, Writer};

use crate::checkpoint::Answers;
use crate::ctl::Predicates;
use crate::walk::End;

/// A formula of CTL whose only temporal operators are `EF` and `AG`, each on a predicate.
pub enum Reach {
    /// The predicate with this index holds in the first state.
    First(usize),
    /// It holds in some state.
    Somewhere(usize),
    Not(Box<Reach>),
    All(Vec<Reach>),
}

/// A state that satisfies a predicate.
#[derive(Clone)]
pub struct Witness {
    pub state: State,
    pub depth: u64,
}

/// Whether a formula holds, and a state that shows it if one can.
#[derive(Clone, Copy)]
pub struct Answer<'s> {
    pub holds: bool,
    pub witness: Option<&'s Witness>,
}

/// The nearest level where a predicate holds.
#[derive(Clone)]
struct Sighting {
    depth: u64,
    /// The least such state, if traces are wanted.
    witness: Option<Witness>,
}

impl Sighting {
    fn new(depth: u64, state: Option<State>) -> Self {
        Self { depth, witness: state.map(|state| Witness { state, depth }) }
    }
}

/// What a search has shown so far.
pub struct Sightings {
    /// By predicate.
    seen: Vec<Option<Sighting>>,
    has_seen_first: bool,
    has_seen_all: bool,
}

impl Sightings {
    /// None yet, of so many predicates.
    pub fn new(predicates: usize) -> Self {
        Self { seen: vec![None; predicates], has_seen_first: false, has_seen_all: false }
    }

    /// Adds what the level at this distance showed, and tells whether that is anything new.
    pub fn note(
        &mut self,
        hits: BTreeMap<usize, StateList>,
        depth: u64,
        outcome: &Result<(), End>,
    ) -> bool {
        let has_news = !hits.is_empty() || !self.has_seen_first;
        for (predicate, least) in hits {
            self.seen[predicate] = Some(Sighting::new(depth, least.iter().next()));
        }
        self.has_seen_first |= outcome.as_ref().err().is_none_or(End::has_seen_level);
        self.has_seen_all = matches!(outcome, Err(End::Complete));
        has_news
    }

    pub fn read(input: &mut Reader, predicates: usize) -> Option<Self> {
        let sighting = |input: &mut Reader| {
            Some(Sighting::new(input.number()?, input.optional(Reader::state)?))
        };
        let seen =
            input.list(|input| input.optional(sighting)).filter(|seen| seen.len() == predicates)?;
        Some(Self { seen, has_seen_first: input.flag()?, has_seen_all: false })
    }
}

impl Answers for Sightings {
    fn write(&self, out: &mut Writer) {
        out.list(&self.seen, |out, seen| {
            out.list(seen, |out, sighting| {
                out.number(sighting.depth);
                out.list(&sighting.witness, |out, witness| out.state(&witness.state));
            })
        });
        out.number(self.has_seen_first);
    }
}

impl Reach {
    pub(super) fn new(formula: &Formula, predicates: &mut Predicates) -> Self {
        let not = |reach| Self::Not(Box::new(reach));
        if formula.is_predicate() {
            return Self::First(predicates.index(formula));
        }
        match formula {
            Formula::Exists(path) => Self::Somewhere(predicates.index(&path.parts()[0])),
            Formula::ForAll(path) => {
                not(Self::Somewhere(predicates.index(&!path.parts()[0].clone())))
            }
            Formula::Not(inner) => not(Self::new(inner, predicates)),
            Formula::And(parts) => {
                Self::All(parts.iter().map(|part| Self::new(part, predicates)).collect())
            }
            _ => not(Self::All(
                formula.parts().iter().map(|part| not(Self::new(part, predicates))).collect(),
            )),
        }
    }

    /// Its answer, if that is known yet.
    pub fn decide<'s>(&self, sightings: &'s Sightings) -> Option<Answer<'s>> {
        match *self {
            Self::First(index) => {
                let holds = sightings.seen[index].as_ref().is_some_and(|seen| seen.depth == 0);
                (holds || sightings.has_seen_first).then_some(Answer { holds, witness: None })
            }
            Self::Somewhere(index) => match &sightings.seen[index] {
                Some(sighting) => Some(Answer { holds: true, witness: sighting.witness.as_ref() }),
                None => sightings.has_seen_all.then_some(Answer { holds: false, witness: None }),
            },
            Self::Not(ref inner) => {
                inner.decide(sightings).map(|answer| Answer { holds: !answer.holds, ..answer })
            }
            Self::All(ref parts) => {
                let answers: Vec<_> = parts.iter().map(|part| part.decide(sightings)).collect();
                let failures = answers.iter().flatten().filter(|answer| !answer.holds);
                let nearest = failures
                    .min_by_key(|answer| answer.witness.map_or(u64::MAX, |witness| witness.depth));
                let mut witnesses = answers.iter().flatten().filter_map(|answer| answer.witness);
                let only = witnesses.next().filter(|_| witnesses.next().is_none());
                nearest.copied().or_else(|| {
                    answers
                        .iter()
                        .all(Option::is_some)
                        .then_some(Answer { holds: true, witness: only })
                })
            }
        }
    }

    /// Adds the predicates that could still decide it.
    pub fn awaited(&self, sightings: &Sightings, indices: &mut Vec<usize>) {
        match *self {
            _ if self.decide(sightings).is_some() => {}
            Self::First(index) | Self::Somewhere(index) => indices.push(index),
            Self::Not(ref inner) => inner.awaited(sightings, indices),
            Self::All(ref parts) => parts.iter().for_each(|part| part.awaited(sightings, indices)),
        }
    }
}
