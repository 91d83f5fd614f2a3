//! A reason, in words.

use rewnet_model::Formula;
use serde::Serialize;

use super::counts::{CountRange, Counts};
use super::reasons::{Reason, Span};
use super::run::Run;
use super::{Explainer, LONGEST_FORMULA};

/// The value of a part of a formula in some states of a trace.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Fact {
    /// The fact and its counts, as a sentence.
    pub text: String,
    /// The part. A very long one is cut short, and ends in `...`.
    pub formula: String,
    /// Its value in each of the states.
    pub holds: bool,
    /// The first of the states, as the number of steps that lead to it.
    pub from: usize,
    /// The last of the states, likewise.
    pub to: usize,
    /// What the part counts, with the values that it takes in the states.
    pub counts: Vec<CountRange>,
    /// How many further counts there are.
    pub more_counts: usize,
    /// The places that are counted.
    pub places: Vec<String>,
}

impl Explainer<'_> {
    /// For an invariant the counts are enough, as the formula stands above them.
    pub(super) fn fact(&self, run: &Run, reason: &Reason, is_invariant: bool) -> Fact {
        let &Reason { formula, holds, span } = reason;
        let (from, to) = match span {
            Span::At(position) => (position, position),
            Span::Between(from, to) => (from, to),
            Span::From(from) => (from, run.trace.steps.len()),
        };
        let states = &run.states[from..run.states.len().min(to + 1)];
        let Counts { list, more, places } = self.counts(run, formula, states);
        let spell = |CountRange { name, least, most }: &CountRange| {
            let name = self.loaded.model.symbols.place_captions.of(name);
            match least == most {
                true => format!("{name} = {least}"),
                false => format!("{name} is {least} to {most}"),
            }
        };
        let mut counts = Vec::from_iter(list.iter().map(spell)).join(", ");
        if more > 0 {
            counts += &format!(", and {more} more");
        }
        let text = match (list.is_empty(), is_invariant && from == run.trace.steps.len()) {
            (true, _) => self.sentence(run, reason),
            (false, true) => format!("in the last state, {counts}"),
            (false, false) => format!("{}, where {counts}", self.sentence(run, reason)),
        };
        let formula = self.brief(formula);
        Fact { text, formula, holds, from, to, counts: list, more_counts: more, places }
    }

    fn brief(&self, formula: &Formula) -> String {
        let text = self.formulas.formula(formula);
        match text.char_indices().nth(LONGEST_FORMULA) {
            Some((end, _)) => format!("{}...", &text[..end]),
            None => text,
        }
    }

    fn sentence(&self, run: &Run, &Reason { formula, holds, span }: &Reason) -> String {
        let subject = format!("`{}`", self.brief(formula));
        let verb = if holds { "holds" } else { "fails" };
        let (adverb, link) = if holds { ("always", "and") } else { ("never", "nor") };
        let state = |position| state_name(run, position);
        let in_loop = format!("{subject} {adverb} holds in the loop");
        match (span, run.loop_start()) {
            (Span::At(position), _) => match (formula, formula.parts()) {
                (Formula::Exists(_), [Formula::Finally(goal)]) if !holds => {
                    let goal = match self.is_initial(goal) {
                        true => "the first state".to_owned(),
                        false => format!("`{}`", self.brief(goal)),
                    };
                    format!("{goal} cannot be reached from {}", state(position))
                }
                (Formula::Fired(_), _) if position < run.trace.steps.len() => {
                    format!("{subject} {verb} at step {}", position + 1)
                }
                (_, _) if run.loop_start().is_some_and(|start| start <= position) => {
                    format!("in each round of the loop, {subject} {verb} in {}", state(position))
                }
                _ => format!("{subject} {verb} in {}", state(position)),
            },
            (Span::Between(from, to), _) => {
                format!("{subject} {verb} in each state from {} to {}", state(from), state(to))
            }
            (Span::From(from), Some(start)) if from == start => in_loop,
            (Span::From(0), Some(_)) => format!("{in_loop}, {link} on the way there"),
            (Span::From(from), Some(_)) => {
                format!("{in_loop}, {link} on the way there from {}", state(from))
            }
            (Span::From(from), None) if from == run.trace.steps.len() => {
                format!("{subject} {verb} in {}", state(from))
            }
            (Span::From(0), None) => format!("{subject} {adverb} holds in this run"),
            (Span::From(from), None) => format!("{subject} {adverb} holds from {} on", state(from)),
        }
    }

    pub(super) fn is_initial(&self, formula: &Formula) -> bool {
        *formula == Formula::is_exactly(&self.loaded.model, &self.loaded.first)
    }
}

fn state_name(run: &Run, position: usize) -> String {
    match position {
        0 => "the first state".into(),
        _ if position == run.trace.steps.len() => "the last state".into(),
        _ => format!("the state after step {position}"),
    }
}
