//! A run of a Markov chain, step by step. It is the same whether it is compiled or interpreted.

use rewnet_model::{Fault, Interpreter, Label, State, Step, StepSet};
use rewnet_moves::NetId;
use rustc_hash::FxHashSet;

use super::choices::{Choice, Choices};
use super::compiled::{Compiled, Compiler, added};
use crate::limit::Abort;
use crate::{ChainFault, ChainFaultCause, Ending, InputError, Limit, Trace};

/// After so many immediate steps in a row, and each time that they double, a search asks whether
/// they can end.
const SUSPECT_STREAK: u64 = 256;
/// That search visits one state for so many steps, since it is slower than they are.
const STEPS_PER_STATE: u64 = 16;
/// The most states that it visits.
const MOST_SEARCHED: u64 = 1 << 14;
/// The same at the end of a run, which should not take far longer than a short run.
const SEARCHED_AT_END: u64 = 256;
/// The most immediate steps in a row.
const LONGEST_STREAK: u64 = 1 << 24;
/// The trace of a fault has at most the last so many steps of its run.
const TRACE_STEPS: u64 = 1000;

/// Why a run cannot go on.
pub enum Halt {
    Abort(Abort),
    IllDefined(Box<Step>),
    Fault(Label, ChainFaultCause),
}

impl<Cause: Into<Abort>> From<Cause> for Halt {
    fn from(cause: Cause) -> Self {
        Self::Abort(cause.into())
    }
}

/// A state with a clock and a source of random numbers. In each state the calls are [`Self::look`],
/// [`Self::next_time`] and [`Self::step`], in that order.
pub struct Walker<'a> {
    compiler: Compiler<'a>,
    first: &'a State,
    first_net: NetId,
    /// Without it, the interpreter does everything.
    compiled: Option<Compiled<'a>>,
    /// The state, if it has been spelt out.
    spelt: Option<State>,
    choices: Choices,
    /// The steps that the choices stand for, if the interpreter found them.
    interpreted: Vec<Step>,
    seed: u64,
    random: fastrand::Rng,
    /// When it entered the state.
    pub time: f64,
    /// The steps that it has taken.
    pub steps: u64,
    /// How many immediate steps it has just taken in a row.
    streak: u64,
}

impl<'a> Walker<'a> {
    /// One that gives each [`Step`] that it takes.
    pub fn interpreted(compiler: Compiler<'a>, first: &'a State, seed: u64) -> Self {
        Self {
            compiler,
            first,
            first_net: compiler.moves.nets.id(&first.net),
            compiled: None,
            spelt: Some(first.clone()),
            choices: Choices::default(),
            interpreted: Vec::new(),
            seed,
            random: fastrand::Rng::with_seed(seed),
            time: 0.0,
            steps: 0,
            streak: 0,
        }
    }

    /// A fast one.
    pub fn compiled(compiler: Compiler<'a>, first: &'a State, seed: u64) -> Self {
        let compiled = Some(Compiled::new(compiler, first));
        Self { compiled, ..Self::interpreted(compiler, first, seed) }
    }

    /// Begins another run.
    pub fn restart(&mut self, seed: u64) {
        self.spelt = self.compiled.is_none().then(|| self.first.clone());
        if let Some(compiled) = &mut self.compiled {
            compiled.enter(self.first_net, self.first.marking.entries());
        }
        self.random.seed(seed);
        (self.seed, self.time, self.steps, self.streak) = (seed, 0.0, 0, 0);
    }

    pub fn state(&mut self) -> &State {
        let spell = || self.compiled.as_mut().expect("a state is spelt out or compiled").state();
        self.spelt.get_or_insert_with(spell)
    }

    fn interpreter(&self) -> Interpreter<'a> {
        Interpreter::new(self.compiler.moves.model)
    }

    /// Finds the steps of the state.
    #[inline]
    pub fn look(&mut self) -> Result<(), Halt> {
        rewnet_limits::poll();
        self.choices.clear();
        self.interpreted.clear();
        if !self.compiled.as_mut().is_some_and(|compiled| compiled.list(&mut self.choices)) {
            self.interpret()?;
        }
        let fault = |(label, cause)| Halt::Fault(label, ChainFaultCause::Rate(cause));
        self.choices.close().map_err(fault)?;
        if self.choices.total.is_infinite() {
            return Err(Limit::Evaluation("the rates of a state have no finite sum".into()).into());
        }
        if self.streak >= SUSPECT_STREAK && self.streak.is_power_of_two() && self.is_vanishing() {
            self.search_for_end(self.streak / STEPS_PER_STATE)?;
            if self.streak >= LONGEST_STREAK {
                let cause = format!("more than {LONGEST_STREAK} immediate steps follow each other");
                return Err(Limit::Evaluation(cause).into());
            }
        }
        Ok(())
    }

    fn interpret(&mut self) -> Result<(), Halt> {
        let mut steps = self.interpreter().rated_steps(self.state())?;
        match steps.iter().find(|rated| rated.step.result.is_err()) {
            Some(rated) if !self.compiler.skips_ill_defined => {
                return Err(Halt::IllDefined(Box::new(rated.step.clone())));
            }
            _ => steps.retain(|rated| rated.step.result.is_ok()),
        }
        steps.sort_by_key(|rated| rated.step.label);
        for (index, rated) in steps.into_iter().enumerate() {
            let label = rated.step.label;
            let rate = rated.rate.map_err(|bad| Halt::Fault(label, ChainFaultCause::Rate(bad)))?;
            self.choices.push(Choice { label, rate, index }, rated.is_immediate);
            self.interpreted.push(rated.step);
        }
        Ok(())
    }

    /// Fails if the run is about to end among immediate steps that cannot.
    pub fn check_last_state(&mut self) -> Result<(), Halt> {
        if self.is_vanishing() { self.search_for_end(SEARCHED_AT_END) } else { Ok(()) }
    }

    /// Fails if only vanishing states can follow this one, and they are at most so many.
    fn search_for_end(&mut self, most_states: u64) -> Result<(), Halt> {
        let mut waiting = vec![self.state().clone()];
        let (mut seen, mut first_label) = (FxHashSet::from_iter(waiting.clone()), None);
        while let Some(state) = waiting.pop() {
            rewnet_limits::poll();
            let mut steps = self.interpreter().rated_steps(&state)?;
            steps.retain(|rated| rated.step.result.is_ok());
            let is_vanishing = steps.first().is_some_and(|rated| rated.is_immediate);
            if !is_vanishing || seen.len() as u64 > most_states.min(MOST_SEARCHED) {
                return Ok(());
            }
            first_label = first_label.or(steps.iter().map(|rated| rated.step.label).min());
            let successors = steps.into_iter().filter_map(|rated| rated.step.result.ok());
            waiting.extend(successors.filter(|next| seen.insert(next.clone())));
        }
        let label = first_label.expect("a vanishing state has a step");
        Err(Halt::Fault(label, ChainFaultCause::Endless))
    }

    pub fn is_final(&self) -> bool {
        self.choices.is_empty()
    }

    pub fn is_vanishing(&self) -> bool {
        self.choices.are_immediate
    }

    /// The sum of the rates of the state's steps.
    pub fn total_rate(&self) -> f64 {
        self.choices.total
    }

    /// The part of it that is of some steps.
    pub fn rate_of(&self, steps: &StepSet) -> f64 {
        self.choices.rate_of(steps)
    }

    /// The value of one of the compiler's rewards, given its flows; NaN if it is undefined.
    #[inline]
    pub fn value(&mut self, reward: usize, flows: &[f64]) -> Result<f64, Fault> {
        if let Some(value) =
            self.compiled.as_mut().and_then(|compiled| compiled.value(reward, flows))
        {
            return Ok(value);
        }
        let Compiler { rewards, skips_ill_defined, .. } = self.compiler;
        let (quantity, flows) = (&rewards[reward].quantity, flows.iter().copied());
        self.interpreter().reward(self.state(), quantity, flows, skips_ill_defined)
    }

    /// Draws the time of the next step. It is infinite in a final state.
    #[inline]
    pub fn next_time(&mut self) -> f64 {
        match self.choices.total {
            0.0 => f64::INFINITY,
            _ if self.is_vanishing() => self.time,
            // The system's logarithm may round in another way on another machine.
            total => (self.time - libm::log(1.0 - self.random.f64()) / total).min(f64::MAX),
        }
    }

    /// Draws a step, and takes it at a time. It gives all of it if the interpreter found it.
    #[inline]
    pub fn step(&mut self, time: f64) -> Result<(Label, Option<&Step>), Fault> {
        let share = self.random.f64();
        let taken = match &mut self.compiled {
            Some(compiled) if self.interpreted.is_empty() => {
                let label = compiled.take(&mut self.choices, share)?;
                self.spelt = None;
                (label, None)
            }
            _ => {
                let index = self.take_interpreted(share);
                (self.interpreted[index].label, Some(&self.interpreted[index]))
            }
        };
        self.streak = if self.choices.are_immediate { self.streak + 1 } else { 0 };
        (self.time, self.steps) = (time, self.steps + 1);
        Ok(taken)
    }

    fn take_interpreted(&mut self, share: f64) -> usize {
        let before = self.state().marking.clone();
        let after = |index: usize| self.interpreted[index].result.as_ref().expect("it is defined");
        let change = |index| {
            let gain = after(index).marking.iter().map(|(place, count)| (place, count.into()));
            added(gain, before.iter().map(|(place, count)| (place, -i64::from(count))))
        };
        let by_successor =
            |a, b| after(a).net.cmp(&after(b).net).then_with(|| change(a).cmp(change(b)));
        let index = self.choices.draw(share, by_successor).index;
        let next = after(index);
        if let Some(compiled) = &mut self.compiled {
            compiled.enter(self.compiler.moves.nets.id(&next.net), next.marking.entries());
        }
        self.spelt = Some(next.clone());
        index
    }

    /// The run of no steps from this state.
    pub fn here(&mut self) -> Trace {
        Trace::at(self.state().clone())
    }

    /// The last steps of this run, which is made once more for them. If that is cut short, the trace
    /// has no steps.
    pub fn last_steps(mut self) -> Trace {
        let (here, steps) = (self.here(), self.steps);
        let replay = || {
            self.restart(self.seed);
            let mut trace = None;
            while self.steps < steps {
                if trace.is_none() && steps - self.steps <= TRACE_STEPS {
                    trace = Some(self.here());
                    self.compiled = None;
                }
                self.look().ok()?;
                let time = self.next_time();
                let (_, step) = self.step(time).ok()?;
                if let Some(trace) = &mut trace {
                    trace.steps.extend(step.cloned());
                }
            }
            trace.map(|trace| Trace { may_not_be_shortest: true, ..trace })
        };
        rewnet_limits::caught(replay).ok().flatten().unwrap_or(here)
    }
}

impl Halt {
    /// How it ends a run, given the way to its state.
    pub fn explain(
        self,
        trace: impl FnOnce() -> Trace,
    ) -> Result<(Ending, Option<ChainFault>), InputError> {
        Ok(match self {
            Self::Abort(abort) => (abort.settle()?.into(), None),
            Self::IllDefined(step) => {
                let mut trace = trace();
                trace.steps.push(*step);
                (Ending { limit: None, ill_defined: Some(trace) }, None)
            }
            Self::Fault(step, cause) => {
                (Ending::default(), Some(ChainFault { trace: trace(), step, cause }))
            }
        })
    }
}

/// Does work that a limit may stop at any poll.
pub fn haltable<T>(work: impl FnOnce() -> Result<T, Halt>) -> Result<T, Halt> {
    rewnet_limits::caught(work)?
}
