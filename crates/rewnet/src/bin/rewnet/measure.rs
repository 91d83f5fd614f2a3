//! `rewnet measure`

use std::io::{self, Write};

use clap::Args;
use rewnet::{Measure, Measurement, Model, Natural, Options};
use serde_json::{Value, json};

use crate::json;
use crate::output::{Failure, grouped, note};
use crate::question::{Question, QuestionArgs};
use crate::report::Findings;
use crate::summary::{Cost, Ending};

type Measurements = rewnet::Measurements<Natural>;

/// Find maxima, minima and counts of states: those given, or else the model's own
#[derive(Args)]
pub struct MeasureCommand {
    /// Such as 'maximum(a + b)', 'minimum(a)' or 'states(a > 0)', or the name of one of the model's own
    #[arg(long, value_name = "MEASURE")]
    measure: Vec<String>,
    /// Show a shortest run to a state that has each maximum and minimum
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    shared: QuestionArgs,
}

/// The value, or what is known in its place.
fn answer(found: &Measurement) -> String {
    match (&found.value, &found.at_least, &found.at_most) {
        _ if found.undefined => "UNDEFINED".into(),
        (Some(value), ..) => grouped(value),
        (_, Some(bound), _) => format!("at least {}", grouped(bound)),
        (.., Some(bound)) => format!("at most {}", grouped(bound)),
        _ => "unknown".into(),
    }
}

/// What is wrong with a measure that is undefined, and the fix.
pub fn undefined_cause(found: &Measurement) -> String {
    format!(
        "the term of measure `{}` has no value in a reachable state; give it one there, as in \
         `if has(t) then weight(t, p, input) else 0`",
        found.name
    )
}

impl Question for MeasureCommand {
    const COMMAND: &str = "measure";
    const BLANK: &str = r#"{"measures":[],"#;
    type Answer = Measurements;

    fn args(&self) -> &QuestionArgs {
        &self.shared
    }

    fn ending(Measurements { limit, ill_defined, symmetry, .. }: &Measurements) -> Ending<'_> {
        Ending { limit, ill_defined, symmetry }
    }

    fn ask(&self, model: &Model, options: &Options) -> Result<Measurements, Failure> {
        let given = self.measure.iter().map(Measure::new).collect();
        let measures = if self.measure.is_empty() { model.measures() } else { given };
        if measures.is_empty() {
            let advice =
                "give one, as in `--measure 'maximum(a + b)'` or `--measure 'states(dead)'`";
            return Err(Failure::Usage(format!("the model states no measure: {advice}")));
        }
        let measures: Vec<_> = measures.into_iter().map(|own| own.trace(self.trace)).collect();
        let found = model.with_engine(self.shared.engine()).measure(&measures, options)?;
        found.measures.iter().filter(|own| own.undefined).map(undefined_cause).for_each(note);
        found.notes.iter().for_each(note);
        Ok(found)
    }

    fn is_violated(found: &Measurements) -> bool {
        found.measures.iter().any(|own| own.undefined)
    }

    fn write_json(&self, found: &Measurements, _: Cost, out: &mut dyn Write) -> io::Result<()> {
        json::write(out, &self.shared.with_engine(found))
    }

    fn write_text(&self, found: &Measurements, _: Cost, out: &mut dyn Write) -> io::Result<()> {
        let answers: Vec<_> = found.measures.iter().map(answer).collect();
        let width = answers.iter().map(String::len).max().unwrap_or(0);
        for (Measurement { name, trace, .. }, answer) in found.measures.iter().zip(answers) {
            writeln!(out, "{answer:>width$}  {name}")?;
            if let Some(trace) = trace {
                writeln!(out, "{trace}")?;
            }
        }
        Self::ending(found).write(out, "", &found.states)
    }

    fn findings(&self, found: &Measurements) -> Findings {
        let row = |own: &Measurement| {
            let is_known = own.value.is_some();
            json!({ "name": own.name, "answer": answer(own), "isKnown": is_known, "isUndefined": own.undefined })
        };
        let measures = Value::from_iter(found.measures.iter().map(row));
        let keys = json!({ "measures": measures, "remarks": found.notes });
        Findings { counts: vec![("states visited", found.states.clone())], keys }
    }
}
