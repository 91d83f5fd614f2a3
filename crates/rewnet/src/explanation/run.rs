//! The values of formulas along one trace.
//!
//! A *position* is a number of steps. A value is `None` where the trace does not tell it: past the
//! end of a trace with no loop, for a quantifier that speaks of other runs, or once the work is
//! spent. So no value is ever a guess.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use rewnet_analysis::Trace;
use rewnet_model::{Claim, Formula, Interpreter, Model, State, with_stack};

/// How many values of subformulas may be worked out for one trace.
const MOST_WORK: usize = 8_000_000;

/// `F`, `G`, `U` or `R`, each as a wait for its `goal` to take the value `decisive`.
pub struct Wait<'a> {
    /// What must have that value too until then.
    pub side: Option<&'a Formula>,
    pub goal: &'a Formula,
    /// It is also the value of the whole, if the wait succeeds.
    pub decisive: bool,
}

impl<'a> Wait<'a> {
    pub fn of(formula: &'a Formula) -> Option<Self> {
        let decisive = match formula {
            Formula::Finally(_) | Formula::Until(_) => true,
            Formula::Globally(_) | Formula::Release(_) => false,
            _ => return None,
        };
        let (goal, sides) = formula.parts().split_last()?;
        Some(Self { side: sides.first(), goal, decisive })
    }
}

/// The formula under a quantifier, if one run can show that the quantifier has this value.
pub fn shown_path(formula: &Formula, holds: bool) -> Option<&Formula> {
    match (formula, holds) {
        (Formula::Exists(path), true) | (Formula::ForAll(path), false) => Some(path),
        _ => None,
    }
}

/// `wanted` if one of the values is, and else the opposite if all are known.
fn any_is(values: impl IntoIterator<Item = Option<bool>>, wanted: bool) -> Option<bool> {
    let mut are_known = true;
    for value in values {
        if value == Some(wanted) {
            return value;
        }
        are_known &= value.is_some();
    }
    are_known.then_some(!wanted)
}

/// A subformula, told from its equals by its address.
type Occurrence = *const Formula;

pub struct Run<'a> {
    pub interpreter: Interpreter<'a>,
    pub trace: &'a Trace,
    /// By position. A loop's first state is not repeated at the end.
    pub states: Vec<&'a State>,
    is_ctl: bool,
    skips_ill_defined: bool,
    /// What the engine knows of quantifiers, by position.
    labels: HashMap<(Occurrence, usize), bool>,
    /// The value of each [`Wait`] that has been asked for, by position.
    waits: RefCell<HashMap<Occurrence, Rc<[Option<bool>]>>>,
    work_left: Cell<usize>,
}

impl<'a> Run<'a> {
    pub fn new(model: &'a Model, claim: &Claim, trace: &'a Trace, skips_ill_defined: bool) -> Self {
        let later = trace.steps.iter().flat_map(|step| &step.result);
        let mut run = Self {
            interpreter: Interpreter::new(model),
            trace,
            states: std::iter::once(&trace.first).chain(later).collect(),
            is_ctl: matches!(claim, Claim::Ctl(_)),
            skips_ill_defined,
            labels: HashMap::new(),
            waits: RefCell::default(),
            work_left: Cell::new(MOST_WORK),
        };
        if run.loop_start().is_some() {
            run.states.pop();
        }
        let quantifiers = claim.formula().map(Formula::quantifiers).unwrap_or_default();
        for label in &trace.labels {
            let position = match run.loop_start() {
                Some(start) if label.steps > start => {
                    start + (label.steps - start) % (run.states.len() - start)
                }
                _ => label.steps,
            };
            run.labels.insert((quantifiers[label.quantifier], position), label.holds);
        }
        run
    }

    /// Where the steps that repeat start, if there are any.
    pub fn loop_start(&self) -> Option<usize> {
        self.trace.cycle.filter(|&cycle| cycle < self.trace.steps.len())
    }

    /// The state after the last step.
    pub fn last(&self) -> &'a State {
        self.states[self.loop_start().unwrap_or(self.states.len() - 1)]
    }

    /// Whether the last state has no successor.
    pub fn is_stuck(&self) -> bool {
        self.interpreter.satisfies(self.last(), &Formula::Final, self.skips_ill_defined) == Ok(true)
    }

    /// The position that `X` speaks of. Only in LTL does a final state repeat.
    pub fn next(&self, position: usize) -> Option<usize> {
        match position + 1 {
            next if next < self.states.len() => Some(next),
            _ if self.is_ctl => self.loop_start(),
            _ => self.trace.cycle,
        }
    }

    /// Each position that the run passes from this one on, once.
    pub fn onward(&self, position: usize) -> impl Iterator<Item = usize> + use<> {
        (position..self.states.len()).chain(self.trace.cycle.unwrap_or(position)..position)
    }

    /// Whether the engine has looked at a part of the formula there, and so built the trace for it.
    pub fn is_labelled(&self, formula: &Formula, position: usize) -> bool {
        match formula {
            Formula::Not(_) | Formula::And(_) | Formula::Or(_) => {
                with_stack(|| formula.parts().iter().any(|part| self.is_labelled(part, position)))
            }
            _ => self.labels.contains_key(&(formula, position)),
        }
    }

    /// Whether the formula is known to have this value there.
    pub fn has(&self, formula: &Formula, position: usize, holds: bool) -> bool {
        self.value(formula, position) == Some(holds)
    }

    fn spend(&self, work: usize) -> Option<()> {
        rewnet_limits::poll();
        self.work_left.get().checked_sub(work).map(|left| self.work_left.set(left))
    }

    fn value(&self, formula: &Formula, position: usize) -> Option<bool> {
        self.spend(1)?;
        let here = |part| self.value(part, position);
        with_stack(|| match formula {
            Formula::Holds(_) | Formula::Final | Formula::At(_) => self
                .interpreter
                .satisfies(self.states[position], formula, self.skips_ill_defined)
                .ok(),
            Formula::Fired(steps) => match self.trace.steps.get(position) {
                Some(step) => Some(steps.contains(step.label)),
                None => self.trace.cycle.map(|_| false),
            },
            Formula::Not(inner) => here(inner).map(|holds| !holds),
            Formula::And(parts) => any_is(parts.iter().map(here), false),
            Formula::Or(parts) => any_is(parts.iter().map(here), true),
            Formula::Next(inner) => self.value(inner, self.next(position)?),
            Formula::Exists(path) | Formula::ForAll(path) => {
                let labelled = self.labels.get(&(formula, position)).copied();
                labelled.or_else(|| here(path).filter(|&own| shown_path(formula, own).is_some()))
            }
            _ => self.wait_values(formula)?[position],
        })
    }

    fn wait_values(&self, formula: &Formula) -> Option<Rc<[Option<bool>]>> {
        if let Some(known) = self.waits.borrow().get(&std::ptr::from_ref(formula)) {
            return Some(known.clone());
        }
        let Wait { side, goal, decisive } = Wait::of(formula)?;
        let end = self.states.len();
        self.spend(end)?;
        let mut values = vec![None; end];
        // A first round of the loop gives the value at its start, which its last position needs.
        let mut later = self.trace.cycle.map(|_| !decisive);
        let first_round = self.trace.cycle.unwrap_or(end)..end;
        for position in first_round.rev().chain((0..end).rev()) {
            let may_wait = side.map_or(Some(decisive), |side| self.value(side, position));
            let by_waiting = any_is([may_wait, later], !decisive);
            later = any_is([self.value(goal, position), by_waiting], decisive);
            values[position] = later;
        }
        let values = Rc::<[_]>::from(values);
        self.waits.borrow_mut().insert(formula, values.clone());
        Some(values)
    }
}
