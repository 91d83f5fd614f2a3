//! Random runs.

use std::ops::ControlFlow;

use rewnet_analysis::{Following, Job};
use rewnet_lang::Logic;
use rewnet_model::{Formula, Label};
use serde::Serialize;

use crate::{ChainFault, Error, ErrorKind, IllDefined, Limit, Model, Options, State, Trace};

/// The rates that an editor saved are tried for so many steps, before a run follows them.
const TRIAL_STEPS: u64 = 100_000;

/// Which random run to make.
#[derive(Clone, Debug)]
pub struct Simulation {
    steps: u64,
    seed: u64,
    invariant: Option<String>,
    until: Option<f64>,
    trace: bool,
}

impl Simulation {
    /// A run of at most so many steps, with seed 0 and no trace.
    ///
    /// ```
    /// # use rewnet::{LoadOptions, Model, Options, Simulation};
    /// let model = Model::from_text("tap.rwn", "start { drip: 0 -> drop }", &LoadOptions::new())?;
    /// let run = model.simulate(&Simulation::new(5), &Options::new())?;
    /// assert_eq!(run.last.to_string(), "5 drop");
    /// # Ok::<(), rewnet::Error>(())
    /// ```
    pub fn new(steps: u64) -> Self {
        Self { steps, seed: 0, invariant: None, until: None, trace: false }
    }

    /// The same seed gives the same run, on every machine.
    ///
    /// ```
    /// # use rewnet::{LoadOptions, Model, Options, Simulation};
    /// let text = "start { one: 0 -> heads; other: 0 -> tails }";
    /// let model = Model::from_text("coin.rwn", text, &LoadOptions::new())?;
    /// let toss = || model.simulate(&Simulation::new(1000).seed(7), &Options::new());
    /// assert_eq!(toss()?.last, toss()?.last);
    /// # Ok::<(), rewnet::Error>(())
    /// ```
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Ends the run at the first state that does not satisfy a predicate.
    ///
    /// ```
    /// # use rewnet::{LoadOptions, Model, Options, Simulation};
    /// let model = Model::from_text("tap.rwn", "start { drip: 0 -> drop }", &LoadOptions::new())?;
    /// let run = model.simulate(&Simulation::new(100).invariant("drop < 3"), &Options::new())?;
    /// assert_eq!((run.violated, run.steps), (true, 3));
    /// # Ok::<(), rewnet::Error>(())
    /// ```
    #[must_use]
    pub fn invariant(self, predicate: impl Into<String>) -> Self {
        Self { invariant: Some(predicate.into()), ..self }
    }

    /// Ends the run when its clock comes to this time. The model must have rates.
    ///
    /// ```
    /// # use rewnet::{LoadOptions, Model, Options, Simulation};
    /// let text = "start { drip: 0 -> drop rate 2.0 }";
    /// let model = Model::from_text("tap.rwn", text, &LoadOptions::new())?;
    /// let run = model.simulate(&Simulation::new(u64::MAX).until(500.0), &Options::new())?;
    /// assert!(run.time == Some(500.0) && run.steps.abs_diff(1000) < 150);
    /// # Ok::<(), rewnet::Error>(())
    /// ```
    #[must_use]
    pub fn until(self, time: f64) -> Self {
        Self { until: Some(time), ..self }
    }

    /// Keeps every step. Otherwise the memory of a run does not grow with its length.
    ///
    /// ```
    /// # use rewnet::{LoadOptions, Model, Options, Simulation};
    /// let model = Model::from_text("tap.rwn", "start { drip: 0 -> drop }", &LoadOptions::new())?;
    /// let run = model.simulate(&Simulation::new(2).trace(true), &Options::new())?;
    /// assert_eq!(run.trace.unwrap().steps[1].name, "drip");
    /// # Ok::<(), rewnet::Error>(())
    /// ```
    #[must_use]
    pub fn trace(self, trace: bool) -> Self {
        Self { trace, ..self }
    }
}

/// A random run. It says nothing about the states that it did not visit.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Simulated {
    /// The steps taken.
    pub steps: u64,
    /// If the run followed rates, the time of its last step, or the limit on time if that ended it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<f64>,
    /// The state that the steps led to.
    #[serde(rename = "state")]
    pub last: State,
    /// The run, if it was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace: Option<Trace>,
    /// Whether the run ended early because the last state has no successor.
    #[serde(rename = "final")]
    pub is_final: bool,
    /// Whether the last state violates the invariant.
    pub violated: bool,
    /// Whether no limit, fault or ill-defined step ended the run.
    pub complete: bool,
    /// What cut the run short, if a limit did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<Limit>,
    /// An ill-defined step of the last state, if that ended the run. Its trace is that step alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ill_defined: Option<IllDefined>,
    /// A fault of the rates in the last state, if that ended the run. Its trace has the last steps
    /// of the run, unless all of them have been given otherwise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fault: Option<ChainFault>,
    /// What may surprise, one sentence each.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

impl Model {
    /// Makes a random run, which follows the model's rates. Without any, it chooses evenly among the
    /// firings and rule steps of each state. A limit on states counts each visit.
    ///
    /// ```
    /// use rewnet::{LoadOptions, Model, Options, Simulation};
    ///
    /// let text = "start { eat: cake -> crumbs } with 3 cake";
    /// let model = Model::from_text("tea.rwn", text, &LoadOptions::new())?;
    /// let run = model.simulate(&Simulation::new(100), &Options::new())?;
    /// assert_eq!((run.steps, run.is_final), (3, true));
    /// # Ok::<(), rewnet::Error>(())
    /// ```
    pub fn simulate(&self, simulation: &Simulation, options: &Options) -> Result<Simulated, Error> {
        let mut whole: Option<Trace> = None;
        let keep = |part: Trace| {
            match &mut whole {
                Some(whole) => whole.steps.extend(part.steps),
                None => whole = Some(part),
            }
            ControlFlow::Continue(())
        };
        let mut run = self.run_at_random(simulation, options, simulation.trace.then_some(keep))?;
        run.trace = whole.map(|whole| Trace { last: run.last.clone(), ..whole });
        Ok(run)
    }

    /// As [`Model::simulate`], but the run goes to `on_part` in consecutive parts, and is not kept.
    /// It ends when that breaks.
    pub fn simulate_each(
        &self,
        simulation: &Simulation,
        options: &Options,
        mut on_part: impl FnMut(&Trace) -> ControlFlow<()> + Send,
    ) -> Result<Simulated, Error> {
        self.run_at_random(simulation, options, Some(|part| on_part(&part)))
    }

    fn run_at_random(
        &self,
        simulation: &Simulation,
        options: &Options,
        mut on_part: Option<impl FnMut(Trace) -> ControlFlow<()> + Send>,
    ) -> Result<Simulated, Error> {
        let Simulation { seed, steps, until, .. } = *simulation;
        if until.is_some_and(|time| !(0.0..f64::INFINITY).contains(&time)) {
            let cause = "the time at which a run ends must be finite and not negative";
            return Err(Error::new(ErrorKind::Input, cause));
        }
        let (chain, notes) = self.chain_to_follow(simulation, options)?;
        let model = chain.as_ref().unwrap_or(self);
        let invariant = match &simulation.invariant {
            Some(text) => model.formula("the invariant", text, Logic::Predicate)?,
            None => Formula::TRUE,
        };
        let resolved = rewnet_analysis::Simulation { seed, steps, invariant };
        let is_recorded = on_part.is_some();
        let mut record = |part: &rewnet_analysis::Trace, times: &[f64]| {
            let Some(on_part) = &mut on_part else { return ControlFlow::Continue(()) };
            let mut part = Trace::new(&model.0.model, part);
            part.steps.iter_mut().zip(times).for_each(|(step, &time)| step.time = Some(time));
            on_part(part)
        };
        let run = options.run(model, |job| {
            if chain.is_none() {
                return rewnet_analysis::simulate(job, &resolved, |part| record(part, &[]));
            }
            let until = until.unwrap_or(f64::INFINITY);
            let following = Following { until, record: is_recorded.then_some(&mut record) };
            rewnet_analysis::simulate_with_rates(job, &resolved, following)
        })?;
        Ok(Simulated {
            steps: run.steps,
            time: run.time,
            last: State::new(&model.0.model, &run.last),
            trace: None,
            is_final: run.is_final,
            violated: run.violated,
            complete: run.ending.is_complete() && run.fault.is_none(),
            ill_defined: IllDefined::of(model, &run.ending),
            limit: run.ending.limit,
            fault: run.fault.map(|fault| ChainFault::new(model, &fault)),
            notes,
        })
    }

    /// The model of the chain that a run follows, unless it chooses evenly, and the notes on that.
    fn chain_to_follow(
        &self,
        simulation: &Simulation,
        options: &Options,
    ) -> Result<(Option<Self>, Vec<String>), Error> {
        let must_follow = simulation.until.is_some() || !self.0.has_only_saved_rates;
        let timed = self.0.for_chain();
        let flaw = match &timed {
            Ok(timed) if !must_follow && !timed.model.has_rates() => None,
            Err(_) if !must_follow => {
                Some("they give no Markov chain, as `--until` would tell".into())
            }
            _ => {
                let chain = self.chain_model("a run up to a time")?;
                let try_rates = |job: Job| Ok(chain.flaw_of_rates(job, simulation.seed));
                let flaw = if must_follow { None } else { options.run(&chain, try_rates)? };
                if flaw.is_none() {
                    let notes = chain.notes_beyond(&self.0);
                    return Ok((Some(chain), notes));
                }
                flaw
            }
        };
        let mut notes = timed.map_or(Vec::new(), |timed| self.notes_beyond(timed));
        notes.extend(flaw.map(|flaw| format!("the run ignores the file's rates: {flaw}")));
        Ok((None, notes))
    }

    /// Why the rates that an editor saved are of no use to a run. Editors save some for any net,
    /// whether or not its author gave them a thought.
    fn flaw_of_rates(&self, job: Job, seed: u64) -> Option<String> {
        let (model, entries) = (job.model, job.first.net.entries());
        let mut timed = entries.iter().filter(|(_, arcs)| arcs.priority() == 0).peekable();
        if timed.peek().is_none() {
            return Some("no transition is timed".into());
        }
        let firings = timed.filter(|(tran, _)| model.rates.of_transition(*tran).is_none());
        let rules = (0..model.rules.len()).filter(|&rule| model.priority_of_label(rule) == Some(0));
        let unrated =
            firings.map(|&(tran, _)| Label::Fire(tran)).chain(rules.map(Label::Rule)).next();
        if let Some(label) = unrated {
            return Some(format!("`{}` has none", crate::trace::kind_and_name(model, label).1));
        }
        let trial =
            rewnet_analysis::Simulation { seed, steps: TRIAL_STEPS, invariant: Formula::TRUE };
        let following = Following { until: f64::INFINITY, record: None };
        let fault = rewnet_analysis::simulate_with_rates(job, &trial, following).ok()?.fault?;
        Some(ChainFault::new(self, &fault).cause)
    }
}
