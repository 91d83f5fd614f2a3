//! What is observed of the states that are expanded.

use std::collections::BTreeMap;

use rewnet_engine::Tally;
use rewnet_model::{Fault, State};

use crate::{Hits, Natural, RankedFault, Reader, Writer};

/// What was seen of some states.
#[derive(Clone, Debug, Default)]
pub struct Counts {
    /// The well-defined steps from them.
    pub edges: u64,
    /// The edges that the interpreter found, not compiled code.
    pub interpreted: u64,
    /// The states with no well-defined step.
    pub finals: u64,
    /// The states where no transition is enabled.
    pub dead: u64,
    /// The pairs of a state and a rule that gives an ill-defined result there.
    pub skipped: u64,
    /// Under a symmetry, the states that they stand for.
    pub represented: Natural,
    /// The least state with an ill-defined step, unless such steps are to be skipped.
    pub ill_defined: Option<State>,
    /// The least limit that a step passed. If there is one, the counts are incomplete.
    pub fault: Option<RankedFault>,
    /// By the index of each watched predicate that some state satisfies.
    pub hits: BTreeMap<usize, Hits>,
}

pub fn keep_least<T: Ord>(least: &mut Option<T>, other: Option<T>) {
    *least = least.take().into_iter().chain(other).min();
}

impl Tally for Counts {
    fn merge(&mut self, other: Self) {
        self.edges += other.edges;
        self.interpreted += other.interpreted;
        self.finals += other.finals;
        self.dead += other.dead;
        self.skipped += other.skipped;
        self.represented += other.represented;
        keep_least(&mut self.ill_defined, other.ill_defined);
        keep_least(&mut self.fault, other.fault);
        other
            .hits
            .into_iter()
            .for_each(|(index, hits)| self.hits.entry(index).or_default().merge(hits));
    }
}

/// The faults that carry no name.
const PLAIN_FAULTS: [Fault; 4] =
    [Fault::CountOverflow, Fault::IntegerOverflow, Fault::IndexOverflow, Fault::TooManySubsets];

impl Counts {
    /// For another process of the same run, which has no symmetry. The hits are left out.
    pub fn write(self, out: &mut Writer) {
        [self.edges, self.interpreted, self.finals, self.dead, self.skipped]
            .into_iter()
            .for_each(|count| out.number(count));
        out.list(&self.ill_defined, Writer::state);
        out.list(&self.fault, |out, ranked| match ranked {
            RankedFault::Endless(state, fault @ (Fault::TooDeep(name) | Fault::TooLong(name))) => {
                out.number(PLAIN_FAULTS.len() + usize::from(matches!(fault, Fault::TooLong(_))));
                out.state(state);
                out.bytes(name);
            }
            RankedFault::Endless(_, plain) | RankedFault::Limit(plain) => out.number(
                PLAIN_FAULTS
                    .iter()
                    .position(|own| own == plain)
                    .expect("the list has each plain fault"),
            ),
        });
    }

    /// What [`Counts::write`] wrote.
    pub fn read(input: &mut Reader) -> Option<Self> {
        let fault = |input: &mut Reader| {
            let endless = match input.number::<usize>()? {
                kind if kind < PLAIN_FAULTS.len() => {
                    return Some(RankedFault::Limit(PLAIN_FAULTS[kind].clone()));
                }
                kind if kind == PLAIN_FAULTS.len() => Fault::TooDeep,
                _ => Fault::TooLong,
            };
            Some(RankedFault::Endless(input.state()?, endless(input.text()?.into())))
        };
        Some(Self {
            edges: input.number()?,
            interpreted: input.number()?,
            finals: input.number()?,
            dead: input.number()?,
            skipped: input.number()?,
            represented: Natural::ZERO,
            ill_defined: input.optional(Reader::state)?,
            fault: input.optional(fault)?,
            hits: BTreeMap::new(),
        })
    }
}
