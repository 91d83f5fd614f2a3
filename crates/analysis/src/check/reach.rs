//! Claims that only ask whether some predicates are reachable. They are decided as the search goes.

use rewnet_encode::{Reader, Writer};
use rewnet_model::{Formula, State};

use super::{Method, Predicates};

use crate::walk::{End, Walk};

/// A formula of CTL whose only temporal operators are `EF` and `AG`, each on a predicate.
pub enum Reach {
    /// The predicate with this index holds in the first state.
    First(usize),
    /// It holds in some state.
    Somewhere(usize),
    Not(Box<Reach>),
    All(Vec<Reach>),
}

/// A state and its distance.
pub type Witness = (State, u64);

/// The nearest level where a predicate holds, and the least such state if traces are wanted.
type Sighting = (u64, Option<Witness>);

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

    fn write(&self, out: &mut Writer) {
        out.list(&self.seen, |out, seen| {
            out.list(seen, |out, (depth, witness)| {
                out.number(*depth);
                out.list(witness, |out, witness| out.state(&witness.0));
            })
        });
        out.number(self.has_seen_first);
    }

    pub fn read(input: &mut Reader, predicates: usize) -> Option<Self> {
        let sighting = |own: &mut Reader| {
            let depth = own.number()?;
            Some((depth, own.optional(|own| Some((own.state()?, depth)))?))
        };
        let seen =
            input.list(|own| own.optional(sighting)).filter(|seen| seen.len() == predicates)?;
        Some(Self { seen, has_seen_first: input.flag()?, has_seen_all: false })
    }
}

impl Reach {
    pub fn covers(formula: &Formula) -> bool {
        match (formula, formula.parts()) {
            (Formula::Exists(_), [Formula::Finally(inner)])
            | (Formula::ForAll(_), [Formula::Globally(inner)]) => inner.is_predicate(),
            (Formula::Exists(_) | Formula::ForAll(_), _) => false,
            (_, parts) => parts.iter().all(Self::covers),
        }
    }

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

    /// Whether it holds, if that is known yet, and a state that shows it.
    pub fn decide<'s>(&self, sightings: &'s Sightings) -> Option<(bool, Option<&'s Witness>)> {
        match *self {
            Self::First(index) => {
                let holds = sightings.seen[index].as_ref().is_some_and(|seen| seen.0 == 0);
                (holds || sightings.has_seen_first).then_some((holds, None))
            }
            Self::Somewhere(index) => match &sightings.seen[index] {
                Some((_, witness)) => Some((true, witness.as_ref())),
                None => sightings.has_seen_all.then_some((false, None)),
            },
            Self::Not(ref inner) => {
                inner.decide(sightings).map(|(holds, witness)| (!holds, witness))
            }
            Self::All(ref parts) => {
                let verdicts: Vec<_> = parts.iter().map(|part| part.decide(sightings)).collect();
                let failures = verdicts.iter().flatten().filter(|verdict| !verdict.0);
                let nearest =
                    failures.min_by_key(|verdict| verdict.1.map_or(u64::MAX, |witness| witness.1));
                let mut witnesses = verdicts.iter().flatten().filter_map(|verdict| verdict.1);
                let only = witnesses.next().filter(|_| witnesses.next().is_none());
                nearest
                    .copied()
                    .or_else(|| verdicts.iter().all(Option::is_some).then_some((true, only)))
            }
        }
    }

    /// Adds the predicates that could still decide it.
    fn awaited(&self, sightings: &Sightings, indices: &mut Vec<usize>) {
        match *self {
            _ if self.decide(sightings).is_some() => {}
            Self::First(index) | Self::Somewhere(index) => indices.push(index),
            Self::Not(ref inner) => inner.awaited(sightings, indices),
            Self::All(ref parts) => parts.iter().for_each(|part| part.awaited(sightings, indices)),
        }
    }
}

/// Walks on until it ends or, if no claim needs the graph, until each is decided.
pub(super) fn watch(
    walk: &mut Walk,
    methods: &[Method],
    mut sightings: Sightings,
    traces: bool,
) -> (Option<End>, Sightings) {
    let needs_graph = methods.iter().any(|method| !matches!(method, Method::Reach(_)));
    let mut has_news = true;
    loop {
        if has_news {
            let mut awaited = Vec::new();
            for method in methods {
                if let Method::Reach(reach) = method {
                    reach.awaited(&sightings, &mut awaited);
                }
            }
            awaited.sort_unstable();
            awaited.dedup();
            if awaited.is_empty() && !needs_graph {
                return (None, sightings);
            }
            walk.search
                .space_mut()
                .watch(awaited.into_iter().map(|index| (index, usize::from(traces))).collect());
        }
        let outcome = walk.advance_with(&|out| sightings.write(out));
        let (hits, depth) = std::mem::take(&mut walk.hits);
        has_news = !hits.is_empty() || !sightings.has_seen_first;
        for (index, hits) in hits {
            sightings.seen[index] = Some((depth, hits.least().pop().map(|state| (state, depth))));
        }
        sightings.has_seen_first |= outcome.as_ref().err().is_none_or(End::has_seen_level);
        if let Err(end) = outcome {
            sightings.has_seen_all = matches!(end, End::Complete);
            walk.search.space_mut().watch(Vec::new());
            return (Some(end), sightings);
        }
    }
}
