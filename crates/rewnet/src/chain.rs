//! The measures that need a model's Markov chain.

use rewnet_analysis::{ChainValue, Engine, Estimate, SolvedChain, reward_of_subject};
use rewnet_model::{ChainMeasure, Times};

use crate::measurement::{CurvePoint, Measurement, Measurements, Named};
use crate::recording::Shows;
use crate::rounding::{self, Rounded};
use crate::{ChainFault, Error, ErrorKind, IllDefined, Limit, Model, Number, Options, Trace};

/// What the measures of a chain came to, with the traces that a report draws.
pub(crate) struct ChainAnswers {
    pub found: Measurements,
    pub traces: Vec<(Shows, rewnet_analysis::Trace)>,
}

impl Model {
    /// The model whose states are those of this one's chain. `asked` is what needs the chain.
    pub(crate) fn chain_model(&self, asked: &str) -> Result<Self, Error> {
        let loaded = self.0.for_chain().map_err(Error::in_text)?;
        if !loaded.model.has_rates() {
            let cause = format!(
                "{asked} needs rates, and the model has none\nhelp: give each transition one, as in \
                 `work: raw -> done rate 0.5` or `rate work[_] = 0.5`, and each rule a line such as \
                 `rate 0.01` after its conditions"
            );
            return Err(Error::new(ErrorKind::Input, cause));
        }
        let mut of_chain = loaded.clone();
        of_chain.model = loaded.model.for_chain();
        Ok(Self(of_chain))
    }

    /// Builds and solves the chain. `names` has one for each measure, and there is at least one.
    pub(crate) fn measure_chain<E: Engine>(
        &self,
        names: &[Named],
        measures: &[ChainMeasure],
        options: &Options,
    ) -> Result<ChainAnswers, Error> {
        let asked = format!("measure `{}`", names[0].name);
        let model = self.chain_model(&asked)?;
        let obstacle =
            if E::LISTS_STATES { options.sharing() } else { Some("the symbolic engine") };
        if let Some(obstacle) = obstacle {
            let cause =
                format!("{asked} needs a Markov chain, which does not work with {obstacle}");
            return Err(Error::new(ErrorKind::Input, cause));
        }
        let tolerance = options.checked_tolerance()?;
        let solve = |job: rewnet_analysis::Job| {
            rewnet_analysis::solve_chain(job, measures, rounding::before_rounding(tolerance))
        };
        let SolvedChain { values, tangible, fault, exploration, unused } =
            options.run(&model, solve)?;

        let (mut spelt, mut traces, mut unsolved) = (Vec::new(), Vec::new(), None);
        for ((named, measure), value) in names.iter().zip(measures).zip(values) {
            let mut found = Measurement::unknown(named.name);
            let estimates = match value {
                ChainValue::Unknown => Vec::new(),
                ChainValue::Solved(estimates) => estimates,
                ChainValue::Undefined(trace) => {
                    (found.undefined, found.trace) =
                        (true, Some(Trace::new(&model.0.model, &trace)));
                    traces.push((Shows::Measure(named.position), trace));
                    Vec::new()
                }
            };
            if estimates.iter().any(Result::is_err) {
                unsolved.get_or_insert(named.name);
            }
            let estimates: Vec<_> = estimates.into_iter().map(Result::ok).collect();
            found.fill_in(measure.times(), &estimates, tolerance);
            spelt.push(found);
        }
        let unsolved = unsolved.map(|name| {
            Limit::Evaluation(format!(
                "no solver could bring the error of measure `{name}` within a relative {tolerance:e}"
            ))
        });
        let rewards: Vec<_> = measures.iter().map(ChainMeasure::reward).collect();
        let subject = |index: usize| format!("measure `{}`", names[index].name);
        let ending = exploration.ending;
        let found = Measurements {
            measures: spelt,
            states: exploration.totals.states,
            tangible,
            complete: ending.is_complete() && unsolved.is_none() && fault.is_none(),
            ill_defined: IllDefined::of(&model, &ending),
            limit: ending.limit.or(unsolved),
            fault: fault.as_ref().map(|fault| ChainFault::new(&model, fault)),
            symmetry: model.symmetry(exploration.reduction, |index| {
                subject(reward_of_subject(&rewards, index))
            }),
            notes: [model.notes_beyond(&self.0), model.vacuity_notes(&unused, subject)].concat(),
        };
        traces.extend(ending.ill_defined.map(|trace| (Shows::IllDefined, trace)));
        traces.extend(fault.map(|fault| (Shows::Fault, fault.trace)));
        Ok(ChainAnswers { found, traces })
    }
}

impl Measurement {
    /// Takes the estimates for a measure's times, or its one estimate. There may be none.
    fn fill_in(&mut self, times: Option<&Times>, estimates: &[Option<Estimate>], tolerance: f64) {
        let shown = |index: usize| match estimates.get(index) {
            Some(&Some(Estimate { value, error, .. })) if value.is_finite() => {
                let Rounded { value, error } = Rounded::new(value, error, tolerance);
                (Some(Number::of_real(value)), Some(error))
            }
            _ => (None, None),
        };
        let mut known = estimates.iter().flatten();
        self.error_is_estimate = known.clone().any(|estimate| !estimate.is_bound);
        self.infinite = known.any(|estimate| estimate.value.is_infinite());
        match times {
            Some(Times::Curve(times)) => {
                for (index, time) in times.iter().enumerate() {
                    let (value, error) = shown(index);
                    self.curve.push(CurvePoint { time: time.get(), value, error });
                }
            }
            _ if self.infinite => self.error = Some(0.0),
            _ => (self.value, self.error) = shown(0),
        }
    }
}
