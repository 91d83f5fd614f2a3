//! Counting the whole state space.

use std::fmt;
use std::time::Duration;

use rewnet_engine::StoreKind;

use crate::identity::Question;
use crate::recording::Shows;
use crate::{Error, IllDefined, Limit, Model, Options, Symmetry, Trace};

/// The nets whose states were kept in one way. This is for tuning: it may differ from run to run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Storage {
    /// The kind of visited set, such as `bitmap`.
    pub set: &'static str,
    /// How many nets had one.
    pub nets: u64,
    /// The states in those sets.
    pub states: u64,
    /// The memory that those sets took.
    pub bytes: u64,
    /// In the net with the most states, the places that could hold tokens.
    pub places: usize,
    /// How many of those places its invariants determine, so that they are not stored.
    pub determined: usize,
    /// The bits in one of its packed markings.
    pub bits: u32,
}

impl Storage {
    fn new(storage: &rewnet_analysis::Storage) -> Self {
        let &rewnet_analysis::Storage { store, nets, states, bytes, packing } = storage;
        let set = match store {
            StoreKind::List { .. } => "list",
            StoreKind::Table => "table",
            StoreKind::Bitmap => "bitmap",
            StoreKind::Lanes => "lanes",
        };
        Self {
            set,
            nets,
            states,
            bytes,
            places: packing.places,
            determined: packing.determined,
            bits: packing.bits,
        }
    }
}

/// A proof that some places are unbounded: a run whose last steps can be repeated for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unbounded {
    /// The places, each with the tokens that one repetition adds. No place loses any.
    pub places: Vec<(String, u64)>,
    /// The run, with the steps that repeat taken once.
    pub trace: Trace,
    /// The index of the first of the steps that repeat.
    pub repeats_from: usize,
}

impl Unbounded {
    fn new(model: &rewnet_model::Model, pump: &rewnet_analysis::Pump) -> Self {
        Self {
            places: crate::trace::counts(model, &pump.gain),
            trace: Trace::new(model, &pump.trace),
            repeats_from: pump.repeats_from,
        }
    }
}

impl fmt::Display for Unbounded {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let names: Vec<_> = self.places.iter().map(|(place, _)| place.as_str()).collect();
        let gains: Vec<_> =
            self.places.iter().map(|(place, n)| format!("{n} to {place}")).collect();
        let steps = match (self.repeats_from + 1, self.trace.steps.len()) {
            (first, last) if first == last => format!("Step {last}"),
            (first, last) => format!("Steps {first} to {last}"),
        };
        write!(
            out,
            "unbounded: {}. {steps} of this run can be repeated for ever, and each round adds {}.\n{}",
            names.join(", "),
            gains.join(", "),
            self.trace
        )
    }
}

/// The size of a state space. Unless it is `complete`, each count is a lower bound.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exploration {
    /// The reachable states.
    pub states: u64,
    /// For each state, one for each transition that can fire, and one for each distinct pair of a
    /// rule and a successor.
    pub edges: u64,
    /// The greatest shortest distance from the first state.
    pub depth: u64,
    /// The distinct nets among the states.
    pub nets: u64,
    /// The states with no successor at all.
    pub finals: u64,
    /// The states where no transition is enabled; a rule may still apply.
    pub dead: u64,
    /// Whether every reachable state was visited.
    pub complete: bool,
    /// What cut the run short, if a limit did.
    pub limit: Option<Limit>,
    /// If a limit did, a guess at the cause: each place with more tokens in the last level than in
    /// any state of the first half of the run, and that count. It may well be bounded, though not by
    /// an invariant.
    pub growing: Vec<(String, u64)>,
    /// The proofs that a short search found for places of `growing`.
    pub unbounded: Vec<Unbounded>,
    /// The nearest ill-defined step, if one ended the run.
    pub ill_defined: Option<IllDefined>,
    /// The pairs of a state and a rule that gives an ill-defined result there.
    pub skipped: u64,
    /// The edges that were left to the interpreter, which is slow.
    pub interpreted: u64,
    /// How the states were kept.
    pub storage: Vec<Storage>,
    /// The time in which several threads expanded states.
    pub shared_time: Duration,
    /// The time for growing and recoding visited sets, which threads share if there is much to do.
    pub upkeep_time: Duration,
    /// The bytes that the processes of a cluster sent each other.
    pub sent_bytes: u64,
    /// Present under [`Options::symmetry`].
    pub symmetry: Option<Symmetry>,
}

impl Model {
    /// Visits every reachable state, and counts.
    pub fn explore(&self, options: &Options) -> Result<Exploration, Error> {
        let found = options.ask(self, Question::new("explore"), rewnet_analysis::explore)?;
        if let Some(recording) = &options.recording {
            recording.keep_trace(Shows::IllDefined, found.ending.ill_defined.clone());
        }
        let (totals, (limit, ill_defined)) = (found.totals, self.ending(found.ending)?);
        Ok(Exploration {
            states: totals.states,
            edges: totals.edges,
            depth: totals.depth,
            nets: found.nets,
            finals: totals.finals,
            dead: totals.dead,
            complete: limit.is_none() && ill_defined.is_none(),
            limit,
            ill_defined,
            growing: crate::trace::counts(&self.0.model, &found.growth.growing),
            unbounded: (found.growth.pumps.iter())
                .map(|pump| Unbounded::new(&self.0.model, pump))
                .collect(),
            skipped: totals.skipped,
            shared_time: found.times.shared,
            upkeep_time: found.times.upkeep,
            sent_bytes: found.sent,
            interpreted: totals.interpreted,
            symmetry: self.symmetry(found.reduction, |_| String::new()),
            storage: found.storage.iter().map(Storage::new).collect(),
        })
    }
}
