//! Estimates of measures from many runs.
//!
//! Each run has its own seed, and the runs are summed in the order of their numbers. A run counts
//! only if all before it have ended, since those that end first are no fair sample.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;
use rewnet_model::{ChainMeasure, Label};
use rewnet_moves::Moves;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::compiled::Compiler;
use super::interval::{Tally, greatest_probability, least_probability, student_factor};
use super::sampler::{Gauge, Sample, Sampler};
use super::walker::{Halt, Walker, haltable};
use crate::{ChainFault, Ending, InputError, Job, Limit, Phase};

/// The runs of the first round. A later one adds a quarter to all so far.
const FIRST_ROUND: u64 = 256;
/// A round holds at most about so many samples.
const ROUND_SAMPLES: usize = 1 << 20;
/// A round gives each thread about so many stretches of runs.
const STRETCHES: usize = 256;
/// The spread of a mean is in doubt unless so many runs differ from the most common value.
const ENOUGH_UNUSUAL: u64 = 30;

/// What to estimate, and how well.
#[derive(Clone, Debug)]
pub struct Estimation {
    /// The measures, with their names.
    pub measures: Vec<(String, ChainMeasure)>,
    /// Decides every choice.
    pub seed: u64,
    /// The most runs.
    pub runs: u64,
    /// The most steps of a run. Without it, only a goal with no time has a limit.
    pub steps: Option<u64>,
    /// The probability that an interval has the true value.
    pub confidence: f64,
    /// The runs end once each interval reaches only this share of its value to each side.
    pub precision: Option<f64>,
}

/// An estimate for one time.
#[derive(Clone, Debug, PartialEq)]
pub struct EstimatedPoint {
    /// The mean of the runs, if each has a value.
    pub value: Option<f64>,
    /// The confidence interval. A mean has none if all runs agree.
    pub interval: Option<(f64, f64)>,
    /// The runs that were cut before they had a value.
    pub undecided: u64,
    /// Whether a run gave no finite number.
    pub is_undefined: bool,
    /// Whether it is a mean whose spread comes from so few runs that the interval is in doubt.
    pub rests_on_few_runs: bool,
}

/// The estimate of one measure.
#[derive(Clone, Debug, PartialEq)]
pub struct Estimated {
    /// One for each of its times, or just one.
    pub points: Vec<EstimatedPoint>,
}

/// What some runs have shown.
#[derive(Clone, Debug)]
pub struct Estimates {
    /// One for each measure. After a fault or an ill-defined step they know nothing.
    pub measures: Vec<Estimated>,
    /// The runs that count.
    pub runs: u64,
    /// Their steps.
    pub steps: u64,
    /// What ended the runs early, or else what cut the first that was cut.
    pub ending: Ending,
    /// The fault that a run met.
    pub fault: Option<ChainFault>,
}

/// Some runs with consecutive numbers.
struct Stretch<'a> {
    first: u64,
    samples: &'a mut [Sample],
    /// How many of them have ended.
    runs: u64,
    steps: u64,
    cut: Option<Limit>,
    /// What stopped the next one, and the index of the sampler that was making it.
    halt: Option<(Halt, usize)>,
}

/// The samples for one time of a measure.
#[derive(Clone, Default)]
struct Column {
    tally: Tally,
    undecided: u64,
    is_undefined: bool,
}

impl Column {
    fn add(&mut self, sample: Sample) {
        match sample {
            Sample::Value(value) if value.is_finite() => self.tally.add(value),
            Sample::Value(_) => self.is_undefined = true,
            Sample::Undecided => self.undecided += 1,
        }
    }

    /// `factor` is Student's for all the runs.
    fn point(&self, is_probability: bool, confidence: f64, factor: f64) -> EstimatedPoint {
        let Self { ref tally, undecided, is_undefined } = *self;
        let runs = tally.count + undecided;
        let is_known = runs > 0 && undecided == 0 && !is_undefined;
        let (value, interval) = if is_probability {
            // A run that was cut might have gone either way.
            let low = least_probability(tally.ones(), runs, confidence);
            let high = greatest_probability(tally.ones() + undecided, runs, confidence);
            (tally.ones() as f64 / runs as f64, (runs > 0).then_some((low, high)))
        } else {
            let half = (is_known && tally.unusual() > 0).then(|| factor * tally.standard_error());
            let half = half.filter(|half| half.is_finite());
            (tally.mean, half.map(|half| (tally.mean - half, tally.mean + half)))
        };
        let rests_on_few_runs =
            !is_probability && interval.is_some() && tally.unusual() < ENOUGH_UNUSUAL;
        let value = is_known.then_some(value);
        EstimatedPoint { value, interval, undecided, is_undefined, rests_on_few_runs }
    }
}

impl Estimated {
    /// Whether more runs are of no use. A curve's precision is relative to its greatest value.
    fn is_settled(&self, precision: f64) -> bool {
        let Some(values) = self.points.iter().map(|point| point.value).collect::<Option<Vec<_>>>()
        else {
            return true;
        };
        let allowed = 2.0 * precision * values.into_iter().map(f64::abs).fold(0.0, f64::max);
        self.points.iter().any(|point| point.interval.is_some() && !point.rests_on_few_runs)
            && self
                .points
                .iter()
                .flat_map(|point| point.interval)
                .all(|(low, high)| high - low <= allowed)
    }
}

/// The gauge of each measure, or why there is none.
fn gauges(job: &Job, estimation: &Estimation) -> Result<Vec<Gauge>, InputError> {
    let entries = job.first.net.entries().iter();
    let firings =
        entries.filter(|(_, arcs)| arcs.priority() > 0).map(|&(tran, _)| Label::Fire(tran));
    let rules =
        (0..job.model.rules.len()).filter(|&rule| job.model.priority_of_label(rule) > Some(0));
    let immediate: Vec<_> = firings.chain(rules.map(Label::Rule)).collect();
    let gauge = |(name, measure): &(String, _)| {
        let gauge = Gauge::new(name, measure).ok_or_else(|| InputError::cannot_estimate(name))?;
        immediate.iter().try_for_each(|&label| gauge.admit_immediate(label))?;
        Ok(gauge)
    };
    estimation.measures.iter().map(gauge).collect()
}

impl InputError {
    /// The refusal of a measure of another kind than runs can estimate.
    pub fn cannot_estimate(name: &str) -> Self {
        Self::Refused(format!(
            "runs estimate only `at`, `total` and `reach`; for `{name}` use `rewnet measure`"
        ))
    }
}

/// What all threads share.
struct Estimator<'a> {
    job: Job<'a>,
    estimation: &'a Estimation,
    compiler: Compiler<'a>,
    gauges: &'a [Gauge],
    /// The samples of one run.
    width: usize,
}

impl<'a> Estimator<'a> {
    /// Makes the runs from number `first` on, as many as there is room for in `samples`.
    fn round<'s>(
        &self,
        samplers: &mut [Option<Sampler<'a>>],
        first: u64,
        samples: &'s mut [Sample],
    ) -> Vec<Stretch<'s>> {
        let length = (samples.len() / self.width).div_ceil(STRETCHES * samplers.len());
        let numbered = (first..).step_by(length).zip(samples.chunks_mut(length * self.width));
        let stretch =
            |(first, samples)| Stretch { first, samples, runs: 0, steps: 0, cut: None, halt: None };
        let mut stretches: Vec<_> = numbered.map(stretch).collect();
        let (waiting, halted) = (Mutex::new(stretches.iter_mut()), AtomicU64::new(u64::MAX));
        samplers.par_iter_mut().with_max_len(1).enumerate().for_each(|(index, sampler)| {
            let next = || waiting.lock().expect("nothing panics while it is held").next();
            while let Some(stretch) = next().filter(|stretch| stretch.first < halted.load(Relaxed))
            {
                if let Err(halt) = haltable(|| self.run(sampler, stretch)) {
                    halted.fetch_min(stretch.first, Relaxed);
                    stretch.halt = Some((halt, index));
                    break;
                }
            }
        });
        stretches
    }

    fn run(&self, sampler: &mut Option<Sampler<'a>>, stretch: &mut Stretch) -> Result<(), Halt> {
        let Estimation { seed, steps, .. } = *self.estimation;
        let sampler = sampler.get_or_insert_with(|| {
            Sampler::new(Walker::compiled(self.compiler, self.job.first, seed), self.gauges)
        });
        for (number, samples) in (stretch.first..).zip(stretch.samples.chunks_mut(self.width)) {
            let seed = xxh3_64_with_seed(&number.to_le_bytes(), seed);
            let cut = sampler.run(&self.job, seed, steps, samples)?;
            stretch.cut = stretch.cut.take().or(cut);
            stretch.runs += 1;
            stretch.steps += sampler.walker.steps;
        }
        Ok(())
    }

    fn estimates(&self, columns: &[Column], runs: u64) -> Vec<Estimated> {
        let (confidence, mut columns) = (self.estimation.confidence, columns.iter());
        let factor = student_factor(runs.max(2), confidence);
        let estimate = |gauge: &Gauge| {
            let own = columns.by_ref().take(gauge.times.len());
            let point = |column: &Column| column.point(gauge.is_probability(), confidence, factor);
            Estimated { points: own.map(point).collect() }
        };
        self.gauges.iter().map(estimate).collect()
    }
}

/// Estimates at least one measure of the Markov chain. The job's model must be from
/// [`Model::for_chain`](rewnet_model::Model::for_chain).
pub fn estimate(job: Job, estimation: &Estimation) -> Result<Estimates, InputError> {
    let (moves, gauges) = (Moves::new(job.model), gauges(&job, estimation)?);
    let rewards: Vec<_> = gauges.iter().map(|gauge| gauge.reward.clone()).collect();
    let skips_ill_defined = job.settings.skip_ill_defined;
    let compiler = Compiler { moves: &moves, rewards: &rewards, skips_ill_defined };
    let width = gauges.iter().map(|gauge| gauge.times.len()).sum();
    let estimator = Estimator { job, estimation, compiler, gauges: &gauges, width };

    let mut samplers = Vec::from_iter((0..rayon::current_num_threads()).map(|_| None));
    let mut columns = vec![Column::default(); width];
    let (mut runs, mut steps, mut cut, mut halt) = (0, 0, None, None);
    let mut is_precise = false;
    while runs < estimation.runs && halt.is_none() && !is_precise {
        let size = (runs / 4).max(FIRST_ROUND).min(ROUND_SAMPLES.div_ceil(width) as u64);
        let mut samples =
            vec![Sample::Undecided; size.min(estimation.runs - runs) as usize * width];
        for stretch in estimator.round(&mut samplers, runs, &mut samples) {
            for run in stretch.samples.chunks(width).take(stretch.runs as usize) {
                columns.iter_mut().zip(run).for_each(|(column, &sample)| column.add(sample));
            }
            (runs, steps, cut) = (runs + stretch.runs, steps + stretch.steps, cut.or(stretch.cut));
            halt = stretch.halt;
            if halt.is_some() {
                break;
            }
        }
        job.report(Phase::Search, steps + runs, 0);
        is_precise = estimation.precision.is_some_and(|precision| {
            estimator.estimates(&columns, runs).iter().all(|measure| measure.is_settled(precision))
        });
    }

    let is_too_rough = estimation.precision.is_some() && !is_precise;
    let (ending, fault) = match halt {
        None => {
            let limit = cut.or(is_too_rough.then_some(Limit::Runs));
            (Ending { limit, ill_defined: None }, None)
        }
        Some((halt, index)) => halt.explain(|| {
            samplers.swap_remove(index).expect("it has made a run").walker.last_steps()
        })?,
    };
    if fault.is_some() || ending.ill_defined.is_some() {
        columns.fill(Column::default());
    }
    Ok(Estimates { measures: estimator.estimates(&columns, runs), runs, steps, ending, fault })
}
