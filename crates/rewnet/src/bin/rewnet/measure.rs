//! `rewnet measure`

use std::io::{self, Write};

use clap::Args;
use rewnet::{CurvePoint, Measure, Measurement, Model, Natural, Needs, Number, Options};
use serde_json::{Value, json};

use crate::figures::grouped;
use crate::json;
use crate::output::{Failure, note};
use crate::question::{Question, QuestionArgs};
use crate::report::Findings;
use crate::summary::{Cost, Ending};

type Measurements = rewnet::Measurements<Natural>;

/// Find maxima, minima and counts of states, or means and probabilities from rates
#[derive(Args)]
pub struct MeasureCommand {
    /// A measure such as 'maximum(a + b)', 'states(a > 0)', 'steady(a)' or 'time_to(final)', or the name of one in the model; may be repeated [default: all of the model's]
    #[arg(long, value_name = "MEASURE")]
    measure: Vec<String>,
    /// Show a shortest run to a state that has each maximum and minimum
    #[arg(long)]
    trace: bool,
    /// The relative error that a mean or a probability may have [default: 1e-6]
    #[arg(long, value_name = "ERROR")]
    tolerance: Option<f64>,
    #[command(flatten)]
    shared: QuestionArgs,
}

/// The value, or what is known in its place.
fn answer(found: &Measurement) -> String {
    match (&found.value, &found.at_least, &found.at_most) {
        _ if found.undefined => "UNDEFINED".into(),
        _ if found.infinite => "infinite".into(),
        _ if !found.curve.is_empty() => "a curve".into(),
        (Some(value), ..) => grouped(value),
        (_, Some(bound), _) => format!("at least {}", grouped(bound)),
        (.., Some(bound)) => format!("at most {}", grouped(bound)),
        _ => "unknown".into(),
    }
}

/// What follows a value of a chain.
fn margin(found: &Measurement, error: Option<f64>) -> String {
    match error {
        None | Some(0.0) => String::new(),
        Some(error) if found.error_is_estimate => format!("  (± {error:.1e}, estimated)"),
        Some(error) => format!("  (± {error:.1e})"),
    }
}

fn write_curve(found: &Measurement, out: &mut dyn Write) -> io::Result<()> {
    let cells = |point: &CurvePoint| {
        let value = point.value.as_ref().map_or("unknown".into(), Number::to_string);
        (point.time.to_string(), value, margin(found, point.error))
    };
    write_table_of_times(found.curve.iter().map(cells), out)
}

/// Each row has a time, a value and what follows that.
pub fn write_table_of_times(
    rows: impl Iterator<Item = (String, String, String)>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let heading = ("time".into(), "value".into(), String::new());
    let rows: Vec<_> = [heading].into_iter().chain(rows).collect();
    let time_width = rows.iter().map(|(time, ..)| time.len()).max().unwrap_or(0);
    let value_width = rows.iter().map(|(_, value, _)| value.len()).max().unwrap_or(0);
    rows.iter().try_for_each(|(time, value, margin)| {
        writeln!(
            out,
            "{}",
            format!("  {time:>time_width$}  {value:value_width$}{margin}").trim_end()
        )
    })
}

/// What is wrong with a measure that is undefined, and the fix.
pub fn undefined_cause(found: &Measurement) -> String {
    format!(
        "the term of measure `{}` has no value in a reachable state; give it one there, as in \
         `if has(t) then weight(t, p, input) else 0`",
        found.name
    )
}

impl MeasureCommand {
    fn measures(&self, model: &Model) -> Vec<Measure> {
        if self.measure.is_empty() {
            model.measures()
        } else {
            self.measure.iter().map(Measure::new).collect()
        }
    }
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

    fn needs(&self, model: &Model) -> Needs {
        model.needs(&self.measures(model))
    }

    fn ask(&self, model: &Model, options: &Options) -> Result<Measurements, Failure> {
        let measures = self.measures(model);
        if measures.is_empty() {
            let advice =
                "give one, as in `--measure 'maximum(a + b)'` or `--measure 'states(dead)'`";
            return Err(Failure::Usage(format!("the model states no measure: {advice}")));
        }
        let measures: Vec<_> = measures.into_iter().map(|own| own.trace(self.trace)).collect();
        let mut options = options.clone();
        if let Some(tolerance) = self.tolerance {
            options = options.tolerance(tolerance);
        }
        let found = model.with_engine(self.shared.engine()).measure(&measures, &options)?;
        found.measures.iter().filter(|own| own.undefined).map(undefined_cause).for_each(note);
        found.notes.iter().for_each(note);
        Ok(found)
    }

    fn is_violated(found: &Measurements) -> bool {
        found.fault.is_some() || found.measures.iter().any(|own| own.undefined)
    }

    fn suits_symbolic_engine(&self, found: &Measurements) -> bool {
        // Only a measure that needs no rates has a bound from part of the states.
        found.measures.iter().all(|own| own.at_least.is_some() || own.at_most.is_some())
    }

    fn write_json(&self, found: &Measurements, _: Cost, out: &mut dyn Write) -> io::Result<()> {
        json::write(out, &self.shared.with_engine(found))
    }

    fn write_text(&self, found: &Measurements, _: Cost, out: &mut dyn Write) -> io::Result<()> {
        let answers: Vec<_> = found.measures.iter().map(answer).collect();
        let width = answers.iter().map(String::len).max().unwrap_or(0);
        for (own, answer) in found.measures.iter().zip(answers) {
            writeln!(out, "{answer:>width$}  {}{}", own.name, margin(own, own.error))?;
            if !own.curve.is_empty() {
                write_curve(own, out)?;
            }
            if let Some(trace) = &own.trace {
                writeln!(out, "{trace}")?;
            }
        }
        if let Some(fault) = &found.fault {
            writeln!(out, "{fault}")?;
        }
        let tally = found.tangible.map(|states| format!("{} tangible of ", grouped(states)));
        Self::ending(found).write(out, &tally.unwrap_or_default(), &found.states)
    }

    fn findings(&self, found: &Measurements) -> Findings {
        let row = |own: &Measurement| {
            json!({
                "name": own.name,
                "answer": answer(own),
                "isKnown": own.is_known(),
                "isUndefined": own.undefined,
                "error": own.error,
                "isEstimate": own.error_is_estimate,
                "curve": own.curve,
            })
        };
        let measures = Value::from_iter(found.measures.iter().map(row));
        let mut keys = json!({ "measures": measures, "remarks": found.notes });
        if let Some(fault) = &found.fault {
            (keys["status"], keys["cause"]) = ("fault".into(), fault.cause.clone().into());
        }
        let mut counts = vec![("states visited", found.states.clone())];
        counts.extend(found.tangible.map(|states| ("tangible", states.into())));
        Findings { counts, keys }
    }
}
