//! Estimates of measures from many random runs.

use rewnet_analysis::{EstimatedPoint, InputError};
use rewnet_model::{ChainMeasure, Times};
use serde::Serialize;

use crate::measure::Asked;
use crate::{ChainFault, Error, ErrorKind, IllDefined, Limit, Measure, Model, Options};

const USUAL_RUNS: u64 = 10_000;
/// The usual limit on runs that go on until they have a precision.
const MOST_RUNS: u64 = 100_000_000;

/// How many runs [`Model::estimate`] makes, and what it claims of them.
#[derive(Clone, Debug)]
pub struct Estimation {
    seed: u64,
    runs: Option<u64>,
    steps: Option<u64>,
    confidence: f64,
    precision: Option<f64>,
}

impl Default for Estimation {
    fn default() -> Self {
        Self { seed: 0, runs: None, steps: None, confidence: 0.95, precision: None }
    }
}

impl Estimation {
    /// 10,000 runs with seed 0, for intervals with a confidence of 0.95.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same seed gives the same digits, on any number of threads.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The number of runs. With a [precision](Self::precision) it is a limit, by default 10^8.
    #[must_use]
    pub fn runs(self, runs: u64) -> Self {
        Self { runs: Some(runs), ..self }
    }

    /// The most steps of one run. By default only `reach(P)` without a time has a limit, of 100,000.
    #[must_use]
    pub fn steps(self, steps: u64) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// The probability that an interval has the true value: at least 0.5, and less than 1.
    #[must_use]
    pub fn confidence(self, confidence: f64) -> Self {
        Self { confidence, ..self }
    }

    /// Ends the runs once half of each interval is at most this share of its value, or of the
    /// greatest value of its curve.
    #[must_use]
    pub fn precision(self, precision: f64) -> Self {
        Self { precision: Some(precision), ..self }
    }

    fn check(&self) -> Result<(), Error> {
        let cause = if !(0.5..1.0).contains(&self.confidence) {
            "the confidence must be at least 0.5 and less than 1, such as 0.99"
        } else if self.precision.is_some_and(|share| !(share > 0.0 && share < 1.0)) {
            "the precision must lie between 0 and 1, such as 0.01"
        } else if self.runs == Some(0) {
            "an estimate needs at least one run"
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::Input, cause))
    }
}

/// A mean over runs, with its confidence interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Interval {
    /// The mean. It is unknown if a run was cut before it had a value.
    pub value: Option<f64>,
    /// The lower end. A probability always has both ends, and they allow for the runs that were cut.
    /// Another mean has none if it is unknown, or if all runs agree.
    pub low: Option<f64>,
    /// The upper end.
    pub high: Option<f64>,
}

impl Interval {
    fn new(point: &EstimatedPoint) -> Self {
        let (low, high) = point.interval.unzip();
        Self { value: point.value, low, high }
    }
}

/// The estimate of a curve at one time.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TimedInterval {
    /// The time.
    pub time: f64,
    /// The estimate.
    #[serde(flatten)]
    pub interval: Interval,
}

/// The estimate of one measure.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The measure's name, or its text.
    pub name: String,
    /// The estimate. That of a curve is empty.
    #[serde(flatten)]
    pub interval: Interval,
    /// For a range of times, the estimate at each.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub curve: Vec<TimedInterval>,
    /// The confidence of each interval on its own.
    pub confidence: f64,
    /// The runs that it rests on.
    pub runs: u64,
    /// Those of them that were cut before they had a value, or one for each time.
    pub undecided: u64,
    /// Whether its term had no finite value in some run.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub undefined: bool,
}

/// What many random runs have shown.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Estimates {
    /// One for each measure, in the order given. After a fault or an ill-defined step none is known.
    pub measures: Vec<Estimate>,
    /// The runs that were made. After a limit, the estimates rest on these.
    pub runs: u64,
    /// Their steps in all.
    pub steps: u64,
    /// Whether all runs were made, and none was cut.
    pub complete: bool,
    /// What ended the runs early, or cut some of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<Limit>,
    /// An ill-defined step, with the last steps of the run that met it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ill_defined: Option<IllDefined>,
    /// A fault of the rates, with the last steps of the run that met it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fault: Option<ChainFault>,
    /// Why an estimate is missing or in doubt, one sentence each.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

impl Estimate {
    fn new(
        (name, measure): &(String, ChainMeasure),
        points: &[EstimatedPoint],
        confidence: f64,
        runs: u64,
    ) -> Self {
        let mut intervals = points.iter().map(Interval::new);
        let (interval, curve) = match measure.times() {
            Some(Times::Curve(times)) => {
                let each = times.iter().zip(intervals);
                let curve =
                    each.map(|(time, interval)| TimedInterval { time: time.get(), interval });
                (Interval::default(), curve.collect())
            }
            _ => (intervals.next().unwrap_or_default(), Vec::new()),
        };
        let undecided = points.iter().map(|point| point.undecided).max().unwrap_or(0);
        let undefined = points.iter().any(|point| point.is_undefined);
        Self { name: name.clone(), interval, curve, confidence, runs, undecided, undefined }
    }

    /// What its reader must know, given its points.
    fn note(&self, points: &[EstimatedPoint]) -> Option<String> {
        let Self { name, runs, undecided, .. } = self;
        let all = |is_so: fn(&EstimatedPoint) -> bool| points.iter().all(is_so);
        Some(if self.undefined {
            format!("the term of measure `{name}` has no finite value in a state that a run met")
        } else if *undecided > 0 {
            format!("{undecided} of {runs} runs were cut before they decided `{name}`")
        } else if all(|point| point.value.is_none()) {
            return None;
        } else if all(|point| point.value == Some(0.0)) {
            format!("`{name}` was 0 in each run; what is rare takes more runs, or `rewnet measure`")
        } else if all(|point| point.interval.is_none()) {
            format!("all runs agree on `{name}`, so they cannot tell how far off it may be")
        } else if points.iter().any(|point| point.rests_on_few_runs) {
            format!("few runs differ from the rest in `{name}`, so an interval may be too narrow")
        } else {
            return None;
        })
    }
}

impl Model {
    /// Estimates measures of the kinds `at`, `total` and `reach` from random runs that follow the
    /// rates. No state is kept, so the model may have any number of them. Limits on states and
    /// depth apply to each run.
    ///
    /// ```
    /// use rewnet::{Estimation, LoadOptions, Measure, Model, Options};
    ///
    /// let text = "start { fail: up -> down rate 0.5 } with up";
    /// let model = Model::from_text("lamp.rwn", text, &LoadOptions::new())?;
    /// let estimation = Estimation::new().seed(1).runs(2000).confidence(0.999);
    /// let found = model.estimate(&[Measure::new("at(2, up > 0)")], &estimation, &Options::new())?;
    /// let interval = found.measures[0].interval;
    /// assert!((interval.low.unwrap()..interval.high.unwrap()).contains(&(-1f64).exp()));
    /// # Ok::<(), rewnet::Error>(())
    /// ```
    pub fn estimate(
        &self,
        measures: &[Measure],
        estimation: &Estimation,
        options: &Options,
    ) -> Result<Estimates, Error> {
        estimation.check()?;
        let Asked { names, chain_names, of_chain, .. } = self.read_measures(measures)?;
        if let Some(named) = names.first() {
            return Err(Error::in_run(&self.0.model, &InputError::cannot_estimate(named.name)));
        }
        let names = chain_names.iter().map(|named| named.name.to_owned());
        let measures: Vec<_> = names.zip(of_chain).collect();
        let Some((first, _)) = measures.first() else {
            return Err(Error::new(ErrorKind::Input, "there is no measure to estimate"));
        };
        let model = self.chain_model(&format!("measure `{first}`"))?;
        let Estimation { seed, runs, steps, confidence, precision } = *estimation;
        let runs = runs.unwrap_or(if precision.is_some() { MOST_RUNS } else { USUAL_RUNS });
        let asked =
            rewnet_analysis::Estimation { measures, seed, runs, steps, confidence, precision };
        let found = options.run(&model, |job| rewnet_analysis::estimate(job, &asked))?;

        let (mut measures, mut notes) = (Vec::new(), model.notes_beyond(&self.0));
        for (measure, own) in asked.measures.iter().zip(&found.measures) {
            let estimate = Estimate::new(measure, &own.points, confidence, found.runs);
            notes.extend(estimate.note(&own.points));
            measures.push(estimate);
        }
        Ok(Estimates {
            measures,
            runs: found.runs,
            steps: found.steps,
            complete: found.ending.is_complete() && found.fault.is_none(),
            ill_defined: IllDefined::of(&model, &found.ending),
            limit: found.ending.limit,
            fault: found.fault.map(|fault| ChainFault::new(&model, &fault)),
            notes,
        })
    }
}
