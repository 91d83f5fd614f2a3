//! States and runs, with their names spelt out.

use std::borrow::Borrow;
use std::collections::BTreeSet;
use std::fmt;

use rewnet_lang::show;
use rewnet_model::{Bag, Captions, Env, InnerStep, Label, Model, Net, Value};
use serde::{Serialize, Serializer};

use crate::strategy::{StrategyPosition, by_strategy};
use crate::{Limit, Number, json};

/// A net and its marking.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct State {
    /// Each transition with its arcs, then each capacity, in the native language.
    pub net: Vec<String>,
    /// The places that hold tokens, with their counts.
    #[serde(serialize_with = "json::object")]
    pub marking: Vec<(String, u64)>,
    /// Where each strategy stands.
    #[serde(serialize_with = "by_strategy", skip_serializing_if = "Vec::is_empty")]
    pub strategies: Vec<StrategyPosition>,
    #[serde(skip)]
    pub(crate) place_captions: Captions,
}

fn net_lines(model: &Model, net: &Net) -> Vec<String> {
    let capacity =
        |(place, most)| format!("capacity {} = {most}", show::value(model, &Value::Place(place)));
    net.entries()
        .iter()
        .map(|entry| show::entry(model, entry))
        .chain(net.capacities().iter().map(capacity))
        .collect()
}

/// The lines of `a` that `b` lacks.
pub(crate) fn lines_only_in(model: &Model, a: &Net, b: &Net) -> Vec<String> {
    if a == b {
        return Vec::new();
    }
    let entries = a.entries().iter().filter(|(tran, arcs)| b.get(*tran) != Some(arcs)).cloned();
    let differs = |place| a.capacities().get(place) != b.capacities().get(place);
    net_lines(model, &Net::new(entries, a.capacities().retain(differs)))
}

pub(crate) fn counts(model: &Model, bag: &Bag) -> Vec<(String, u64)> {
    bag.iter().map(|(place, count)| (model.symbols.show(place.0), count.into())).collect()
}

impl State {
    pub(crate) fn new(model: &Model, state: &rewnet_model::State) -> Self {
        Self {
            net: net_lines(model, &state.net),
            marking: counts(model, &state.marking),
            strategies: StrategyPosition::all(model, state.net.positions()),
            place_captions: model.symbols.place_captions.clone(),
        }
    }
}

/// What takes a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum StepKind {
    /// A transition fires.
    Transition,
    /// A rule applies.
    Rule,
    /// An atomic block of a strategy runs.
    Atomic,
}

/// One step of a run, and what it changes.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// What takes it.
    pub kind: StepKind,
    /// The name of the transition or rule or, for an atomic block, of its strategy.
    pub name: String,
    /// A rule's variables, with their values.
    #[serde(serialize_with = "json::object")]
    pub bindings: Vec<(String, String)>,
    /// Each place whose count changes, with the count before and after.
    #[serde(serialize_with = "counts_after")]
    pub counts: Vec<(String, u64, u64)>,
    /// The lines of [`State::net`] that go.
    pub removed: Vec<String>,
    /// The lines of [`State::net`] that come.
    pub added: Vec<String>,
    /// The strategy that moves on, with its new position.
    #[serde(serialize_with = "by_strategy", skip_serializing_if = "Vec::is_empty")]
    pub strategies: Vec<StrategyPosition>,
    /// For an atomic block, the rules that it applies, each with what it changes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub inner: Vec<Step>,
    /// When it is taken, in a random run that follows rates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<f64>,
    #[serde(skip)]
    place_captions: Captions,
    /// Empty unless a transition takes it.
    #[serde(skip)]
    name_captions: Captions,
}

// A time is never NaN.
impl Eq for Step {}

fn counts_after<S: Serializer>(
    counts: &[(String, u64, u64)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(counts.iter().map(|(place, _, after)| (place, after)))
}

pub(crate) fn kind_and_name(model: &Model, label: Label) -> (StepKind, String) {
    match label {
        Label::Fire(tran) => (StepKind::Transition, model.symbols.show(tran.0)),
        Label::Rule(label) => {
            let is_block = model.block_of_label(label).is_some();
            let kind = if is_block { StepKind::Atomic } else { StepKind::Rule };
            (kind, model.name_of_label(label).to_owned())
        }
    }
}

/// The variables of a rule that its author named, with their values.
pub(crate) fn bindings(model: &Model, label: Label, values: &Env) -> Vec<(String, String)> {
    let rule = match label {
        Label::Rule(rule) if model.block_of_label(rule).is_none() => &model.rules[rule],
        _ => return Vec::new(),
    };
    // A variable for the rest of the net, or for all of it, would drown the others.
    let binding =
        |(slot, (name, value)): (usize, (&String, &Option<Value>))| match value.as_ref()? {
            Value::Net(_) | Value::State(_) => None,
            value => {
                (!name.is_empty()).then(|| (name.clone(), show::binding(model, rule, slot, value)))
            }
        };
    rule.variables.iter().zip(values).enumerate().filter_map(binding).collect()
}

impl Step {
    /// A step with an ill-defined result changes nothing.
    pub(crate) fn new(
        model: &Model,
        before: &rewnet_model::State,
        step: &rewnet_model::Step,
    ) -> Self {
        let (mut inner, mut state) = (Vec::new(), before);
        for InnerStep { rule, bindings, result } in &step.inner {
            let after = result.as_ref().unwrap_or(state);
            inner.push(Self::between(model, Label::Rule(*rule), bindings, state, after));
            state = after;
        }
        let after = step.result.as_ref().unwrap_or(before);
        Self {
            strategies: StrategyPosition::changed(
                model,
                before.net.positions(),
                after.net.positions(),
            ),
            inner,
            ..Self::between(model, step.label, &step.bindings, before, after)
        }
    }

    fn between(
        model: &Model,
        label: Label,
        values: &Env,
        before: &rewnet_model::State,
        after: &rewnet_model::State,
    ) -> Self {
        let (kind, name) = kind_and_name(model, label);
        let places: BTreeSet<_> = before.marking.places().chain(after.marking.places()).collect();
        let change = |place: rewnet_model::Place| {
            let (old, new) = (before.marking.get(place), after.marking.get(place));
            (old != new).then(|| (model.symbols.show(place.0), old.into(), new.into()))
        };
        Self {
            kind,
            name,
            bindings: bindings(model, label, values),
            counts: places.into_iter().filter_map(change).collect(),
            removed: lines_only_in(model, &before.net, &after.net),
            added: lines_only_in(model, &after.net, &before.net),
            strategies: Vec::new(),
            inner: Vec::new(),
            time: None,
            place_captions: model.symbols.place_captions.clone(),
            name_captions: match label {
                Label::Fire(_) => model.symbols.transition_captions.clone(),
                Label::Rule(_) => Captions::default(),
            },
        }
    }
}

/// A run of a model. Each step has been taken by the reference interpreter. Its JSON is the list
/// of its steps.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(transparent)]
#[non_exhaustive]
pub struct Trace {
    /// Where it starts.
    #[serde(skip)]
    pub first: State,
    /// The steps.
    pub steps: Vec<Step>,
    /// The last well-defined state.
    #[serde(skip)]
    pub last: State,
    /// For a run without end, the index of the first of the steps that repeat for ever. If that is the
    /// number of steps, the last state has no successor, and it repeats.
    #[serde(skip)]
    pub cycle: Option<usize>,
    /// Whether a shorter run might show the same. Only the symbolic engine gives such a trace, and a
    /// check of liveness that was cut short.
    #[serde(skip)]
    pub may_not_be_shortest: bool,
}

/// The key `shortest`, which stands beside a trace only to say that it may not be.
pub(crate) fn length_caveat<S: Serializer>(
    trace: &Option<impl Borrow<Trace>>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let is_in_doubt = trace.as_ref().is_some_and(|trace| trace.borrow().may_not_be_shortest);
    serializer.collect_map(is_in_doubt.then_some(("shortest", false)))
}

impl Trace {
    /// As [`Self::new`], on a thread of a run: a long trace takes more memory than its states did.
    /// If a limit leaves no room for the trace, `ended_by` gets that limit, unless it has one.
    pub(crate) fn within_limits(
        model: &Model,
        trace: Option<&rewnet_analysis::Trace>,
        ended_by: &mut Option<Limit>,
    ) -> Option<Self> {
        let trace = trace?;
        match rewnet_analysis::with_last_effort(|| Self::spell(model, trace, rewnet_limits::poll)) {
            Ok(spelt) => Some(spelt),
            Err(limit) => {
                ended_by.get_or_insert(limit);
                None
            }
        }
    }

    pub(crate) fn new(model: &Model, trace: &rewnet_analysis::Trace) -> Self {
        Self::spell(model, trace, || {})
    }

    fn spell(model: &Model, trace: &rewnet_analysis::Trace, poll: impl Fn()) -> Self {
        let mut state = &trace.first;
        let mut steps = Vec::with_capacity(trace.steps.len());
        for (number, step) in (1..).zip(&trace.steps) {
            // A short trace is given even after an interruption.
            if number % 1024 == 0 {
                poll();
            }
            steps.push(Step::new(model, state, step));
            state = step.result.as_ref().unwrap_or(state);
        }
        Self {
            first: State::new(model, &trace.first),
            steps,
            last: State::new(model, state),
            cycle: trace.cycle,
            may_not_be_shortest: trace.may_not_be_shortest,
        }
    }
}

/// A time with at most six decimals, or six digits if it is less than 1.
fn clock(time: f64) -> Number {
    let rounded = if time < 1.0 { format!("{time:.5e}") } else { format!("{time:.6}") };
    Number::of_real(rounded.parse().expect("a float reads back"))
}

impl fmt::Display for State {
    /// The marking alone, as a sum.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.marking.is_empty() {
            return out.write_str("no tokens");
        }
        for (at, (place, count)) in self.marking.iter().enumerate() {
            out.write_str(if at == 0 { "" } else { " + " })?;
            if *count != 1 {
                write!(out, "{count} ")?;
            }
            out.write_str(&self.place_captions.of(place))?;
        }
        Ok(())
    }
}

impl Step {
    /// Writes what takes it, and on further lines what it changes, each after `indent`.
    fn write(&self, out: &mut fmt::Formatter, indent: &str) -> fmt::Result {
        let verb = match self.kind {
            StepKind::Transition => "fire",
            StepKind::Rule => "rule",
            StepKind::Atomic => "atomic block of",
        };
        if let Some(time) = self.time {
            write!(out, "at {}: ", clock(time))?;
        }
        write!(out, "{verb} {}", self.name_captions.of(&self.name))?;
        for (at, (name, value)) in self.bindings.iter().enumerate() {
            write!(out, "{} {name} = {value}", if at == 0 { " with" } else { "," })?;
        }
        // The changes of an atomic block are those of its rules.
        for step in &self.inner {
            write!(out, "\n{indent}")?;
            step.write(out, &format!("{indent}  "))?;
        }
        if self.inner.is_empty() {
            for (at, (place, old, new)) in self.counts.iter().enumerate() {
                let before = if at == 0 { &format!("\n{indent}") } else { ", " };
                write!(out, "{before}{} {old} -> {new}", self.place_captions.of(place))?;
            }
            self.removed.iter().try_for_each(|line| write!(out, "\n{indent}- {line}"))?;
            self.added.iter().try_for_each(|line| write!(out, "\n{indent}+ {line}"))?;
        }
        self.strategies.iter().try_for_each(|position| write!(out, "\n{indent}{position}"))
    }
}

impl fmt::Display for Step {
    /// What takes it, and on further lines what it changes.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.write(out, "       ")
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "     start with {}", self.first)?;
        self.first.strategies.iter().try_for_each(|position| write!(out, "\n       {position}"))?;
        for (number, step) in (1..).zip(&self.steps) {
            if self.cycle == Some(number - 1) {
                out.write_str("\n     then, for ever:")?;
            }
            write!(out, "\n{number:>4} {step}")?;
        }
        match self.cycle {
            Some(cycle) if cycle == self.steps.len() => {
                write!(out, "\n     end with {}, which has no successor", self.last)?
            }
            Some(_) => write!(out, "\n     back to {}", self.last)?,
            None if self.steps.is_empty() => {}
            None => write!(out, "\n     end with {}", self.last)?,
        }
        if self.may_not_be_shortest {
            out.write_str("\n     (this run may not be the shortest)")?;
        }
        Ok(())
    }
}
