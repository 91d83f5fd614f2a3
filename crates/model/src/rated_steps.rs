//! The steps of a state as its Markov chain sees them.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Expr, Fault, Interpreter, Label, MARKING, Model, Slot, State, Step, Value};

/// In the rate of a transition, the variable for that transition.
pub const TRANSITION: Slot = MARKING + 1;
/// The variable for its first index. Those for the others follow.
pub const FIRST_INDEX: Slot = TRANSITION + 1;

/// Why a step that can be taken has no usable rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BadRate {
    /// It is timed, and has none.
    Missing,
    /// Its term has no value.
    Undefined,
    /// Its term is infinite.
    Infinite,
    /// Its term has this value.
    NotPositive(f64),
}

impl BadRate {
    /// The number, if it can be a rate. NaN stands for an undefined term.
    #[inline]
    pub fn check(rate: f64) -> Result<f64, Self> {
        match rate {
            _ if rate > 0.0 && rate < f64::INFINITY => Ok(rate),
            _ if rate.is_nan() => Err(Self::Undefined),
            f64::INFINITY => Err(Self::Infinite),
            _ => Err(Self::NotPositive(rate)),
        }
    }
}

/// A firing, one match of a rule, or one result of an atomic block.
#[derive(Clone, Debug)]
pub struct RatedStep {
    /// The step. It may be ill-defined, and its rate then means nothing.
    pub step: Step,
    /// Whether it takes no time. All steps of one state agree in this.
    pub is_immediate: bool,
    /// Its rate or, if it is immediate, its weight.
    pub rate: Result<f64, BadRate>,
}

impl Model {
    /// Whether it states any rate.
    pub fn has_rates(&self) -> bool {
        !self.rates.of_transitions().is_empty()
            || !self.rates.of_labels.is_empty()
            || self.rules.iter().any(|rule| rule.rate.is_some())
    }

    /// The term of each rate.
    pub fn rate_terms(&self) -> impl Iterator<Item = &Expr> {
        let of_transitions = self.rates.of_transitions().iter().map(|rate| &rate.term);
        let of_rules = self.rules.iter().filter_map(|rule| rule.rate.as_ref());
        of_transitions.chain(self.rates.of_labels.values()).chain(of_rules)
    }

    /// The model whose states and steps are those of this one's Markov chain. There an immediate
    /// transition holds back every timed step, also that of a rule which states no priority.
    pub fn for_chain(&self) -> Self {
        let mut model = Self { is_for_chain: true, ..self.clone() };
        for rule in &mut model.rules {
            rule.priority.get_or_insert(0);
        }
        model
    }
}

fn checked(rate: Option<Value>, is_immediate: bool) -> Result<f64, BadRate> {
    match rate {
        Some(Value::Real(rate)) => BadRate::check(rate.get()),
        Some(_) => Err(BadRate::Undefined),
        None if is_immediate => Ok(1.0),
        None => Err(BadRate::Missing),
    }
}

/// The matches of a rule, by their successor.
type Matches = FxHashMap<State, Vec<Match>>;

struct Match {
    bindings: Vec<Option<Value>>,
    rate: Option<Value>,
}

impl Interpreter<'_> {
    /// The steps of a state with their rates, for a model from [`Model::for_chain`]. A rule has one
    /// for each successor and each distinct binding of its named variables that gives it.
    pub fn rated_steps(&self, state: &State) -> Result<Vec<RatedStep>, Fault> {
        let (model, bare) = (self.model, state.without_positions());
        let (mut rated, mut matches) = (Vec::new(), FxHashMap::default());
        for step in self.steps(state)? {
            let (priority, of_name) = match step.label {
                Label::Fire(tran) => {
                    let stated = model.rates.of_transition(tran);
                    let rate = stated.map(|(term, more)| self.eval_in(state, term, more));
                    (state.net.get(tran).map(|arcs| arcs.priority()), rate)
                }
                Label::Rule(label) => {
                    let stated = model.rates.of_labels.get(&label);
                    let rate = stated.map(|term| self.eval_in(state, term, []));
                    (model.priority_of_label(label), rate)
                }
            };
            let (is_immediate, of_name) = (priority > Some(0), of_name.transpose()?);
            let (rule, next) = match (step.label, &step.result) {
                (Label::Rule(rule), Ok(next)) if rule < model.rules.len() => (rule, next),
                _ => {
                    let rate = checked(of_name, is_immediate);
                    rated.push(RatedStep { step, is_immediate, rate });
                    continue;
                }
            };
            if let Entry::Vacant(slot) = matches.entry(rule) {
                slot.insert(self.matches(rule, &bare)?);
            }
            for Match { bindings, rate } in &matches[&rule][&next.without_positions()] {
                let rate = checked(rate.clone().or(of_name.clone()), is_immediate);
                let step = Step { bindings: bindings.clone(), ..step.clone() };
                rated.push(RatedStep { step, is_immediate, rate });
            }
        }
        Ok(rated)
    }

    fn matches(&self, rule: usize, state: &State) -> Result<Matches, Fault> {
        let rule = &self.model.rules[rule];
        let (mut matches, mut seen) = (Matches::default(), FxHashSet::default());
        self.rewrite_state(rule, state, &mut |value, env| {
            let Ok(next) = value.into_state() else { return Ok(()) };
            let named: Vec<_> = rule.named_variables().map(|slot| env[slot].clone()).collect();
            if seen.insert((next.clone(), named)) {
                let rate = rule.rate.as_ref().map(|term| self.eval(term, env)).transpose()?;
                matches.entry(next).or_default().push(Match { bindings: env.to_vec(), rate });
            }
            Ok(())
        })?;
        Ok(matches)
    }
}
