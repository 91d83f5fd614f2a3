//! What a command gives, and how Maude would print it.

use std::fmt;

use serde::{Serialize, Serializer};

use crate::{IllDefined, Limit, json};

/// What one command gave. It displays in the shape of Maude's output.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Answer {
    /// The answer, as far as it is known.
    #[serde(flatten)]
    pub outcome: Outcome,
    /// The states that were visited, if the command explores.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub states: Option<u64>,
    /// Whether neither a limit nor an ill-defined step ended the run.
    pub complete: bool,
    /// What cut the run short, if a limit did. The command's own bounds are no limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<Limit>,
    /// The nearest ill-defined step, if one ended the run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ill_defined: Option<IllDefined>,
}

/// The answer to each kind of command. Terms are in Maude's syntax.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Outcome {
    /// Of a `search`.
    #[non_exhaustive]
    Solutions {
        /// Each substitution, nearest first, as variables with their terms.
        /// It is empty after [`Command::run_each`](super::Command::run_each).
        #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "json::objects")]
        solutions: Vec<Vec<(String, String)>>,
        /// How many substitutions were found.
        #[serde(skip)]
        count: usize,
        /// Whether there is no other, within the command's own depth.
        exhausted: bool,
    },
    /// Of a `reduce`.
    #[non_exhaustive]
    Value {
        /// The least sort of the result, or else its kind.
        sort: String,
        /// The result.
        term: String,
    },
    /// Of a `reduce`, if the term has no value.
    #[non_exhaustive]
    Undefined {
        /// Where evaluation stuck.
        #[serde(rename = "undefined")]
        cause: String,
    },
    /// Of a `modelCheck`.
    #[non_exhaustive]
    Verdict {
        /// `None` if the run ended before that was known.
        holds: Option<bool>,
        /// A path that violates the formula.
        #[serde(skip_serializing_if = "Option::is_none")]
        counterexample: Option<Lasso>,
    },
}

/// One solution of a `search`. It displays as Maude prints it.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(transparent)]
#[non_exhaustive]
pub struct Substitution<'a> {
    /// Its number, from one.
    #[serde(skip)]
    pub number: usize,
    /// Each variable with its term.
    #[serde(serialize_with = "json::object")]
    pub bindings: &'a [(String, String)],
}

impl fmt::Display for Substitution<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "\nSolution {}\n", self.number)?;
        if self.bindings.is_empty() {
            writeln!(out, "empty substitution")?;
        }
        self.bindings.iter().try_for_each(|(name, term)| writeln!(out, "{name} --> {term}"))
    }
}

/// A path without end. Each state comes with the label of the step that leaves it, such as
/// `'firing`, `unlabeled` or `deadlock`. It displays as Maude's `counterexample`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Lasso {
    /// What comes once.
    #[serde(serialize_with = "labelled_states")]
    pub prefix: Vec<(String, String)>,
    /// What then repeats for ever.
    #[serde(serialize_with = "labelled_states")]
    pub cycle: Vec<(String, String)>,
}

fn labelled_states<S: Serializer>(
    steps: &[(String, String)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Step<'a> {
        state: &'a str,
        label: &'a str,
    }
    serializer.collect_seq(steps.iter().map(|(state, label)| Step { state, label }))
}

impl fmt::Display for Lasso {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let list = |steps: &[(String, String)]| {
            let steps: Vec<_> =
                steps.iter().map(|(state, label)| format!("{{{state},{label}}}")).collect();
            if steps.is_empty() { "nil".to_owned() } else { steps.join("\n    ") }
        };
        write!(out, "counterexample(\n    {},\n    {})", list(&self.prefix), list(&self.cycle))
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut lines = Vec::new();
        match &self.outcome {
            Outcome::Solutions { solutions, count, exhausted } => {
                for (number, bindings) in (1..).zip(solutions) {
                    write!(out, "{}", Substitution { number, bindings })?;
                }
                writeln!(out)?;
                let end = if *count == 0 { "No solution." } else { "No more solutions." };
                lines.extend(exhausted.then(|| end.to_owned()));
            }
            Outcome::Value { sort, term } => lines.push(format!("result {sort}: {term}")),
            Outcome::Undefined { cause } => lines.push(format!("no result: {cause}")),
            Outcome::Verdict { .. } => {}
        }
        lines.extend(self.ill_defined.iter().map(ToString::to_string));
        lines.extend(self.limit.iter().map(|limit| format!("INCOMPLETE: {limit}")));
        lines.extend(self.states.map(|states| format!("states: {states}")));
        if let Outcome::Verdict { holds, counterexample } = &self.outcome {
            lines.push(match (holds, counterexample) {
                (_, Some(lasso)) => format!("result ModelCheckResult: {lasso}"),
                (Some(true), _) => "result Bool: true".to_owned(),
                (Some(false), _) => {
                    "no result: the formula fails, but the path is unknown".to_owned()
                }
                (None, _) => "no result: the verdict is unknown".to_owned(),
            });
        }
        out.write_str(&lines.join("\n"))
    }
}
