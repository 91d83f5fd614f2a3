//! What a command of Maude asks for, in the terms of a model.

use std::ops::ControlFlow::Continue;

use rewnet_model::{Arrow, Equation, Fault, Formula, Interpreter, Model, State, Value};
use rustc_hash::FxHashSet;

use super::print::{Members, Printer};
use crate::Loaded;

/// What a command asks for.
pub enum Task {
    /// A `reduce`, which is done already.
    Value {
        /// The least sort of the result.
        sort: String,
        /// The result.
        term: String,
    },
    /// A `reduce` of a term that has no value, and why.
    Undefined(String),
    /// A `search`.
    Search(Box<Subject>, Box<Search>),
    /// A `modelCheck`, with its formula of LTL.
    Check(Box<Subject>, Formula),
}

/// The system that a command explores.
pub struct Subject {
    /// The module's rules, and the command's first state.
    pub loaded: Loaded,
    /// Writes its states.
    pub printer: Printer,
}

/// What a `search` asks.
pub struct Search {
    /// How many steps lead to a solution.
    pub arrow: Arrow,
    /// How many solutions are enough.
    pub max_solutions: Option<usize>,
    /// The most steps to a solution.
    pub max_depth: Option<u64>,
    /// The pattern and the condition.
    pub goal: Goal,
}

/// A pattern with a condition.
pub struct Goal {
    /// Holds of the states that match.
    pub predicate: Formula,
    /// Whether one state may match in several ways.
    pub has_choices: bool,
    pub(super) case: Equation,
    /// The name of each variable, by slot.
    pub(super) variables: Vec<(String, Members)>,
}

impl Goal {
    /// Each way in which a state matches: the variables, with their terms.
    pub fn substitutions(
        &self,
        model: &Model,
        printer: &Printer,
        state: &State,
    ) -> Result<Vec<Vec<(String, String)>>, Fault> {
        let (interpreter, subject) = (Interpreter::new(model), Value::State(state.clone()));
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let binding = |((name, members), value): (&(String, Members), &Option<Value>)| {
            Some((name.clone(), printer.value(model, value.as_ref()?, members)))
        };
        let mut env = vec![None; self.variables.len()];
        let flow =
            interpreter.match_value(&self.case.patterns[0], &subject, &mut env, &mut |env| {
                interpreter.solve(&self.case.conditions, env, &mut |env| {
                    if seen.insert(env.to_vec()) {
                        found.push(self.variables.iter().zip(&*env).filter_map(binding).collect());
                    }
                    Ok(Continue(()))
                })
            });
        flow.map(|_| found)
    }
}
