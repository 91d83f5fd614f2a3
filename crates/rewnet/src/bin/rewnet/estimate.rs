//! `rewnet simulate --measure`

use std::io::{self, Write};

use clap::Args;
use rewnet::{Estimate, Estimates, Estimation, Interval, Measure, Model, Options};

use crate::figures::counted;
use crate::output::{Exit, Failure, note};
use crate::units::parse_count;

const ESTIMATES: &str = "Estimates";

#[derive(Args)]
pub struct EstimateArgs {
    /// Estimate from many runs: 'at(T, E)', 'total(T, E)', 'reach(P)', 'reach(P, T)', or the name of such a measure of the model
    #[arg(long, value_name = "MEASURE", conflicts_with_all = ["invariant", "until", "quiet"], help_heading = ESTIMATES)]
    measure: Vec<String>,
    /// The number of runs [default: 10000, or with --precision at most 1e8]
    #[arg(long, value_name = "N", value_parser = parse_count, requires = "measure", help_heading = ESTIMATES)]
    runs: Option<u64>,
    /// The probability that an interval contains the true value [default: 0.95]
    #[arg(long, value_name = "P", requires = "measure", help_heading = ESTIMATES)]
    confidence: Option<f64>,
    /// Stop once half of each interval is at most this share of its value, such as 0.01
    #[arg(long, value_name = "SHARE", requires = "measure", help_heading = ESTIMATES)]
    precision: Option<f64>,
}

impl EstimateArgs {
    pub fn are_given(&self) -> bool {
        !self.measure.is_empty()
    }

    pub fn ask(
        &self,
        model: &Model,
        mut estimation: Estimation,
        options: &Options,
    ) -> Result<Estimates, Failure> {
        if let Some(runs) = self.runs {
            estimation = estimation.runs(runs);
        }
        if let Some(confidence) = self.confidence {
            estimation = estimation.confidence(confidence);
        }
        if let Some(precision) = self.precision {
            estimation = estimation.precision(precision);
        }
        let measures: Vec<_> = self.measure.iter().map(Measure::new).collect();
        let found = model.estimate(&measures, &estimation, options)?;
        found.notes.iter().for_each(note);
        Ok(found)
    }
}

pub fn exit(found: &Estimates) -> Exit {
    match found.fault.is_some() || found.measures.iter().any(|own| own.undefined) {
        true => Exit::Violated,
        false => Exit::after(&found.limit, &found.ill_defined),
    }
}

/// The value, and what follows it. Both are rounded so that the interval's width has two digits.
fn cells(Interval { value, low, high, .. }: Interval) -> (String, String) {
    let Some((low, high)) = low.zip(high).filter(|(low, high)| low < high) else {
        return (value.map_or("unknown".into(), |value| value.to_string()), String::new());
    };
    let decimals = (1.0 - (high - low).log10().floor()).max(0.0) as usize;
    let scale = 10f64.powi(decimals as i32);
    let (low, high) = ((low * scale).floor() / scale, (high * scale).ceil() / scale);
    let value = value.map_or("unknown".into(), |value| format!("{value:.decimals$}"));
    (value, format!("  ({low:.decimals$} to {high:.decimals$})"))
}

fn write_curve(found: &Estimate, out: &mut dyn Write) -> io::Result<()> {
    let rows = found.curve.iter().map(|point| {
        let (value, ends) = cells(point.interval);
        (point.time.to_string(), value, ends)
    });
    crate::measure::write_table_of_times(rows, out)
}

pub fn write_text(found: &Estimates, seed: u64, out: &mut dyn Write) -> io::Result<()> {
    let row = |own: &Estimate| match own {
        Estimate { undefined: true, .. } => ("UNDEFINED".into(), String::new()),
        _ if !own.curve.is_empty() => ("a curve".into(), String::new()),
        _ => cells(own.interval),
    };
    let rows: Vec<_> = found.measures.iter().map(row).collect();
    let width = rows.iter().map(|(value, _)| value.len()).max().unwrap_or(0);
    for (own, (value, ends)) in found.measures.iter().zip(rows) {
        writeln!(out, "{value:>width$}  {}{ends}", own.name)?;
        if !own.curve.is_empty() {
            write_curve(own, out)?;
        }
    }
    if let Some(ill_defined) = &found.ill_defined {
        writeln!(out, "{ill_defined}")?;
    }
    if let Some(fault) = &found.fault {
        writeln!(out, "{fault}")?;
    }
    write!(out, "{} of {}", counted(found.runs, "run"), counted(found.steps, "step"))?;
    write!(out, " in all with seed {seed}, confidence {}", found.measures[0].confidence)?;
    if let Some(limit) = &found.limit {
        write!(out, "; INCOMPLETE: {limit}")?;
    }
    Ok(())
}
