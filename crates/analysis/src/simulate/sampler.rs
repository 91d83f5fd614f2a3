//! What one run says of some measures.
//!
//! A flow in a tangible state is the rate of its timed steps, which is known, plus that of the
//! immediate steps which follow. For the latter, those that this run goes on to take are a sample.
//! The mean stays right only if the quantity is linear in that flow.

use rewnet_model::{
    ChainMeasure, Expr, FIRST_FLOW, Label, Op, Quantity, Real, RealOp, Reward, Times, with_stack,
};

use super::limit_after;
use super::walker::{Halt, Walker};
use crate::{InputError, Job, Limit};

/// Unless it is told otherwise, a run that only waits for a goal gives up after so many steps.
const MOST_STEPS_TO_GOAL: u64 = 100_000;

/// What a run gives for one time of a measure.
#[derive(Clone, Copy)]
pub enum Sample {
    Value(f64),
    /// The run was cut before that was decided.
    Undecided,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    At,
    Total,
    Reach,
}

/// A measure that runs can estimate.
pub struct Gauge {
    name: String,
    kind: Kind,
    /// Ascending. A goal with no time has infinity.
    pub times: Vec<f64>,
    pub reward: Reward,
    is_linear: bool,
}

impl Gauge {
    /// `None` for a measure that runs cannot estimate.
    pub fn new(name: &str, measure: &ChainMeasure) -> Option<Self> {
        let kind = match measure {
            ChainMeasure::At(..) => Kind::At,
            ChainMeasure::Total(..) => Kind::Total,
            ChainMeasure::Reach(_) | ChainMeasure::ReachBy(..) => Kind::Reach,
            ChainMeasure::Steady(_) | ChainMeasure::TimeTo(_) => return None,
        };
        let each = |times: &Times| times.each().iter().copied().map(Real::get).collect();
        let (times, reward) = (measure.times().map_or(vec![f64::INFINITY], each), measure.reward());
        let is_linear = match &reward.quantity {
            Quantity::Real(term) => degree_in_flows(term) < 2,
            Quantity::Number(_) | Quantity::Truth(_) => true,
        };
        Some(Self { name: name.to_owned(), kind, times, reward, is_linear })
    }

    /// Whether each run gives 0 or 1.
    pub fn is_probability(&self) -> bool {
        self.kind != Kind::Total && matches!(self.reward.quantity, Quantity::Truth(_))
    }

    /// Refuses the measure if it cannot be sampled with this step as an immediate one.
    pub fn admit_immediate(&self, label: Label) -> Result<(), InputError> {
        if self.is_linear || !self.reward.flows.iter().any(|steps| steps.contains(label)) {
            return Ok(());
        }
        Err(InputError::Refused(format!(
            "runs cannot estimate `{}`, which is not linear in a flow of immediate steps; \
             `rewnet measure` computes it",
            self.name
        )))
    }
}

/// 0 if a term has no flow, 1 if it is plainly linear in them, and otherwise 2.
fn degree_in_flows(term: &Expr) -> u8 {
    let (op, args) = match term {
        Expr::Value(_) => return 0,
        Expr::Var(slot) => return (*slot >= FIRST_FLOW).into(),
        Expr::Op(op, args) => (Some(op), args),
        Expr::Call(_, args) => (None, args),
    };
    let degrees: Vec<_> = with_stack(|| args.iter().map(degree_in_flows).collect());
    let greatest = degrees.iter().copied().max().unwrap_or(0);
    match (op, &degrees[..]) {
        (Some(Op::Real(RealOp::Add | RealOp::Sub | RealOp::Neg)), _)
        | (Some(Op::Real(RealOp::Mul)), [0, _] | [_, 0])
        | (Some(Op::Real(RealOp::Div)), [_, 0])
        | (Some(Op::If), [0, ..]) => greatest,
        _ => 2 * greatest.min(1),
    }
}

/// How far a run has come with one measure.
#[derive(Clone, Default)]
struct Reading {
    /// How many of its times are decided.
    decided: usize,
    /// Whether the latest tangible state counts for it.
    is_open: bool,
    /// The value of that state, so far.
    value: f64,
    /// What an immediate step of each flow adds to that.
    gains: Vec<f64>,
    /// The integral is `area` up to the time `since`, and has grown by `slope` from then on. A value
    /// that never changes thus gives each run the very same digits.
    area: f64,
    since: f64,
    slope: f64,
}

impl Reading {
    /// Takes in a tangible state that lasts from `begin` to `end`, and decides the times before that.
    #[inline]
    fn close(&mut self, gauge: &Gauge, (begin, end): (f64, f64), samples: &mut [Sample]) {
        self.is_open = false;
        if gauge.kind == Kind::Total && self.value != self.slope {
            self.area += self.slope * (begin - self.since);
            (self.since, self.slope) = (begin, self.value);
        }
        let is_for_ever = end == f64::INFINITY || gauge.kind == Kind::Reach && self.value == 1.0;
        while let Some(&time) = gauge.times.get(self.decided)
            && (time < end || is_for_ever)
        {
            samples[self.decided] = Sample::Value(match gauge.kind {
                Kind::Total => self.area + self.slope * (time - self.since),
                Kind::At | Kind::Reach => self.value,
            });
            self.decided += 1;
        }
    }
}

/// Makes runs, each for as long as some measure needs it.
pub struct Sampler<'a> {
    pub walker: Walker<'a>,
    gauges: &'a [Gauge],
    readings: Vec<Reading>,
    flows: Vec<f64>,
}

impl<'a> Sampler<'a> {
    /// The walker's rewards must be those of the gauges.
    pub fn new(walker: Walker<'a>, gauges: &'a [Gauge]) -> Self {
        let readings = vec![Reading::default(); gauges.len()];
        Self { walker, gauges, readings, flows: Vec::new() }
    }

    /// Makes a run, and fills in a sample for each time of each gauge. They must all be undecided.
    /// It gives the limit that cut the run, if one did.
    pub fn run(
        &mut self,
        job: &Job,
        seed: u64,
        most_steps: Option<u64>,
        samples: &mut [Sample],
    ) -> Result<Option<Limit>, Halt> {
        self.walker.restart(seed);
        for reading in &mut self.readings {
            *reading = Reading { gains: std::mem::take(&mut reading.gains), ..Reading::default() };
        }
        // When the latest tangible state began and ended.
        let mut stay = (0.0, 0.0);
        loop {
            self.walker.look()?;
            let time = self.walker.next_time();
            if !self.walker.is_vanishing() {
                self.close(stay, samples, |_| true);
                stay = (self.walker.time, time);
                self.open(time)?;
                let is_final = self.walker.is_final();
                self.close(stay, samples, |reading| is_final || reading.gains.is_empty());
                if self.pending().next().is_none() {
                    return Ok(None);
                }
            }
            let steps = self.walker.steps;
            let is_spent = match most_steps {
                Some(most) => steps >= most,
                None => steps >= MOST_STEPS_TO_GOAL && self.pending().all(f64::is_infinite),
            };
            if let Some(limit) = limit_after(job, steps).or(is_spent.then_some(Limit::Steps)) {
                self.walker.check_last_state()?;
                return Ok(Some(limit));
            }
            let is_immediate = self.walker.is_vanishing();
            let (label, _) = self.walker.step(time)?;
            if is_immediate {
                self.count(label)?;
            }
        }
    }

    /// The next time of each gauge that has one.
    fn pending(&self) -> impl Iterator<Item = f64> {
        let each = self.gauges.iter().zip(&self.readings);
        each.filter_map(|(gauge, reading)| gauge.times.get(reading.decided).copied())
    }

    /// Reads the gauges that need the current state, which is tangible and lasts until `end`.
    #[inline]
    fn open(&mut self, end: f64) -> Result<(), Halt> {
        let Self { walker, flows, .. } = self;
        for (index, (gauge, reading)) in self.gauges.iter().zip(&mut self.readings).enumerate() {
            let next = gauge.times.get(reading.decided);
            reading.is_open = next.is_some_and(|&time| gauge.kind != Kind::At || time < end);
            if !reading.is_open {
                continue;
            }
            flows.clear();
            flows.extend(gauge.reward.flows.iter().map(|steps| walker.rate_of(steps)));
            reading.value = walker.value(index, flows)?;
            reading.gains.clear();
            if !gauge.is_linear {
                continue;
            }
            for flow in 0..flows.len() {
                let timed = flows[flow];
                flows[flow] += walker.total_rate();
                reading.gains.push(walker.value(index, flows)? - reading.value);
                flows[flow] = timed;
            }
        }
        Ok(())
    }

    /// Adds an immediate step to the flows of the tangible state before it.
    fn count(&mut self, label: Label) -> Result<(), InputError> {
        for (gauge, reading) in self.gauges.iter().zip(&mut self.readings) {
            gauge.admit_immediate(label)?;
            let gains = gauge.reward.flows.iter().zip(&reading.gains);
            let gains = gains.filter(|(steps, _)| reading.is_open && steps.contains(label));
            reading.value = gains.fold(reading.value, |value, (_, gain)| value + gain);
        }
        Ok(())
    }

    #[inline]
    fn close(
        &mut self,
        stay: (f64, f64),
        mut samples: &mut [Sample],
        is_ready: impl Fn(&Reading) -> bool,
    ) {
        for (gauge, reading) in self.gauges.iter().zip(&mut self.readings) {
            let own;
            (own, samples) = samples.split_at_mut(gauge.times.len());
            if reading.is_open && is_ready(reading) {
                reading.close(gauge, stay, own);
            }
        }
    }
}
