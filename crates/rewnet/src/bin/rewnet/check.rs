//! `rewnet check`

use std::io::{self, Write};
use std::sync::{Mutex, OnceLock, PoisonError};

use clap::Args;
use rewnet::{Model, Natural, Options, Property, Verdict};
use serde_json::{Value, json};

use crate::output::{Failure, note};
use crate::properties::PropertyArgs;
use crate::question::{Question, QuestionArgs};
use crate::report::Findings;
use crate::stdout::{self, LastWords};
use crate::summary::{Cost, Ending};
use crate::{json, watch};

type Verdicts = rewnet::Verdicts<Natural>;

/// Check properties: those given, or else the model's own
#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    properties: PropertyArgs,
    #[command(flatten)]
    shared: QuestionArgs,
    /// Whether a property is of LTL, once the model has been read.
    #[arg(skip)]
    has_ltl: OnceLock<bool>,
}

fn verdict_line(name: &str, holds: Option<bool>) -> String {
    let word = holds.map_or("unknown", |holds| if holds { "holds" } else { "VIOLATED" });
    format!("{word:<9}{name}\n")
}

fn write_indented(out: &mut dyn Write, text: &str) -> io::Result<()> {
    text.lines().try_for_each(|line| writeln!(out, "     {line}"))
}

/// For a violation of liveness, which transition dies.
fn death(verdict: &Verdict) -> Option<String> {
    let when = if verdict.trace.is_some() { "after this run" } else { "after some run" };
    Some(format!("{} never fires {when}", verdict.dead_transition_caption.as_ref()?))
}

/// What the page says above a counterexample, and which places it marks at which steps.
fn why(verdict: &Verdict) -> Option<Value> {
    let explanation = verdict.explanation.as_ref()?;
    let last = verdict.trace.as_ref()?.steps.len();
    let text = Vec::from_iter(death(verdict).into_iter().chain([explanation.to_string()]));
    let marks = (explanation.facts.iter().map(|fact| (fact.from, fact.to, &fact.places)))
        .chain([(last, last, &explanation.places)])
        .filter(|(.., places)| !places.is_empty())
        .map(|(from, to, places)| json!([from, to, explanation.captioned(places)]));
    Some(json!({ "text": text.join("\n"), "marks": Value::from_iter(marks) }))
}

/// The verdicts that are known, with no traces.
fn bare_verdicts(properties: &[Property], known: &[Option<bool>], is_json: bool) -> LastWords {
    let verdicts = properties.iter().map(Property::name).zip(known.iter().copied());
    if !is_json {
        return LastWords::Text(verdicts.map(|(name, holds)| verdict_line(name, holds)).collect());
    }
    let object = |(name, holds)| json!({ "name": name, "holds": holds, "trace": null, "cycle": null, "state": null });
    LastWords::Json(format!(r#"{{"properties":{},"#, Value::from_iter(verdicts.map(object))).into())
}

impl Question for Check {
    const COMMAND: &str = "check";
    const BLANK: &str = r#"{"properties":[],"#;
    type Answer = Verdicts;

    fn args(&self) -> &QuestionArgs {
        &self.shared
    }

    fn ending(Verdicts { limit, ill_defined, symmetry, .. }: &Verdicts) -> Ending<'_> {
        Ending { limit, ill_defined, symmetry }
    }

    fn ask(&self, model: &Model, options: &Options) -> Result<Verdicts, Failure> {
        let properties = self.properties.or_stated(model)?;
        self.has_ltl.get_or_init(|| properties.iter().any(Property::is_ltl));
        let known = Mutex::new(vec![None; properties.len()]);
        // The process may have to end before it has the traces.
        let remember = |index: usize, holds: bool| {
            let mut known = known.lock().unwrap_or_else(PoisonError::into_inner);
            known[index] = Some(holds);
            stdout::set_last_words(bare_verdicts(&properties, &known, self.shared.json));
            if !holds {
                watch::note_violation();
            }
        };
        let engine = model.with_engine(self.shared.engine());
        let found = engine.check_each(&properties, options, remember)?;
        found.notes.iter().for_each(note);
        Ok(found)
    }

    fn is_violated(found: &Verdicts) -> bool {
        found.verdicts.iter().any(|verdict| verdict.holds == Some(false))
    }

    fn suits_symbolic_engine(&self, _: &Verdicts) -> bool {
        self.has_ltl.get() != Some(&true)
    }

    fn write_json(&self, found: &Verdicts, _: Cost, out: &mut dyn Write) -> io::Result<()> {
        json::write(out, &self.shared.with_engine(found))
    }

    fn write_text(&self, found: &Verdicts, _: Cost, out: &mut dyn Write) -> io::Result<()> {
        for verdict in &found.verdicts {
            let Verdict { name, holds, trace, .. } = verdict;
            write!(out, "{}", verdict_line(name, *holds))?;
            if let Some(statement) = verdict.statement.as_ref().filter(|_| *holds == Some(false)) {
                write_indented(out, statement)?;
            }
            if let Some(death) = death(verdict) {
                write_indented(out, &death)?;
            }
            if let Some(trace) = trace {
                writeln!(out, "{trace}")?;
            }
            if let Some(explanation) = &verdict.explanation {
                write_indented(out, &explanation.to_string())?;
            }
        }
        Self::ending(found).write(out, "", &found.states)
    }

    fn findings(&self, found: &Verdicts) -> Findings {
        let verdict = |verdict: &Verdict| {
            let Verdict { name, holds, statement, .. } = verdict;
            json!({ "name": name, "holds": holds, "statement": statement, "why": why(verdict) })
        };
        let verdicts = Value::from_iter(found.verdicts.iter().map(verdict));
        let keys = json!({ "verdicts": verdicts, "remarks": found.notes });
        Findings { counts: vec![("states visited", found.states.clone())], keys }
    }
}
