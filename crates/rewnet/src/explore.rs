//! Counting the whole state space.

use std::fmt;
use std::time::Duration;

use rewnet_analysis::{Engine, Explicit, Totals};
use serde::Serialize;

use crate::identity::Question;
use crate::natural::IntoCount;
use crate::recording::Shows;
use crate::{Coverage, Error, IllDefined, Limit, Model, Options, Storage, Symmetry, Trace, json};

/// A proof that some places are unbounded: a run whose last steps can be repeated for ever.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Unbounded {
    /// The places, each with the tokens that one repetition adds. No place loses any.
    #[serde(serialize_with = "json::object")]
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
///
/// Its JSON leaves out what the program prints only after a limit, or for a flag.
/// [`Model::with_engine`] gives one with other types of numbers.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Exploration<Count = u64, Depth = u64> {
    /// The reachable states.
    pub states: Count,
    /// For each state, one for each transition that can fire, and one for each distinct pair of a
    /// rule and a successor.
    pub edges: Count,
    /// The greatest shortest distance from the first state.
    pub depth: Depth,
    /// The distinct nets among the states.
    pub nets: u64,
    /// The states with no successor at all.
    #[serde(rename = "final")]
    pub finals: Count,
    /// The states where no transition is enabled; a rule may still apply.
    pub dead: Count,
    /// Whether every reachable state was visited.
    pub complete: bool,
    /// What cut the run short, if a limit did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<Limit>,
    /// If a limit did, a guess at the cause: each place with more tokens in the last level than in
    /// any state of the first half of the run, and that count. It may well be bounded, though not by
    /// an invariant.
    #[serde(skip)]
    pub growing: Vec<(String, u64)>,
    /// The proofs that a short search found for places of `growing`.
    #[serde(skip)]
    pub unbounded: Vec<Unbounded>,
    /// The nearest ill-defined step, if one ended the run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ill_defined: Option<IllDefined>,
    /// The pairs of a state and a rule that gives an ill-defined result there.
    #[serde(skip)]
    pub skipped: Count,
    /// The edges that were left to the interpreter, which is slow.
    #[serde(skip)]
    pub interpreted: Count,
    /// How the states were kept.
    #[serde(skip)]
    pub storage: Vec<Storage>,
    /// The time in which several threads expanded states.
    #[serde(skip)]
    pub shared_time: Duration,
    /// The time for growing and recoding visited sets, which threads share if there is much to do.
    #[serde(skip)]
    pub upkeep_time: Duration,
    /// The bytes that the processes of a cluster sent each other.
    #[serde(skip)]
    pub sent_bytes: u64,
    /// Present under [`Options::coverage`], if the run is complete.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coverage: Option<Coverage>,
    /// Present under [`Options::symmetry`].
    #[serde(flatten)]
    pub symmetry: Option<Symmetry>,
}

impl Model {
    /// Visits every reachable state, and counts.
    pub fn explore(&self, options: &Options) -> Result<Exploration, Error> {
        self.explore_by(Explicit, options)
    }

    pub(crate) fn explore_by<E: Engine, Count, Depth: From<E::Depth>>(
        &self,
        engine: E,
        options: &Options,
    ) -> Result<Exploration<Count, Depth>, Error>
    where
        E::Count: IntoCount<Count>,
    {
        let mut question = Question::new("explore");
        question.for_processes(options.coverage);
        let found = options.ask(self, question, |job| match options.coverage {
            true => engine.cover(job),
            false => engine.explore(job),
        })?;
        if let Some(recording) = &options.recording {
            recording.keep_trace(Shows::IllDefined, found.ending.ill_defined.clone());
        }
        Ok(self.spell_exploration::<E, _, _>(found, |_| String::new()))
    }

    /// `subject` names what a symmetry had to respect besides the rules, by its index.
    pub(crate) fn spell_exploration<E: Engine, Count, Depth: From<E::Depth>>(
        &self,
        found: rewnet_analysis::Exploration<E::Count, E::Depth>,
        subject: impl Fn(usize) -> String,
    ) -> Exploration<Count, Depth>
    where
        E::Count: IntoCount<Count>,
    {
        let Totals { states, edges, interpreted, depth, finals, dead, skipped } = found.totals;
        let [states, edges, interpreted, finals, dead, skipped] =
            [states, edges, interpreted, finals, dead, skipped].map(IntoCount::into_count);
        Exploration {
            states,
            edges,
            depth: Depth::from(depth),
            nets: found.nets,
            finals,
            dead,
            complete: found.ending.is_complete(),
            ill_defined: IllDefined::of(self, &found.ending),
            limit: found.ending.limit,
            growing: crate::trace::counts(&self.0.model, &found.growth.growing),
            unbounded: (found.growth.pumps.iter())
                .map(|pump| Unbounded::new(&self.0.model, pump))
                .collect(),
            skipped,
            shared_time: found.times.shared,
            upkeep_time: found.times.upkeep,
            sent_bytes: found.sent_bytes,
            interpreted,
            symmetry: self.symmetry(found.reduction, subject),
            storage: found.storage,
            coverage: found.unused.map(|unused| self.coverage(unused)),
        }
    }
}
