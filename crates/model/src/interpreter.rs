//! The reference interpreter, and its count of the work that it does.
//!
//! Its other methods stand beside what they evaluate. Start at `control.rs` for the steps of a state.

use std::cell::Cell;

use crate::fault::{MAX_CALL_DEPTH, MAX_READ_ENTRIES, MAX_READING_STEPS, MAX_STEPS};
use crate::{Fault, FunctionId, Model, Value};

/// The value of each variable of a rule or equation, by slot.
pub type Env = [Option<Value>];

/// The reference interpreter: slow, and as plain as it can be. Each thread needs one.
pub struct Interpreter<'m> {
    /// The model that it runs.
    pub model: &'m Model,
    /// How deeply calls nest at present.
    call_depth: Cell<u32>,
    /// While that is not zero: the outermost call, and the steps that it has taken.
    outermost: Cell<FunctionId>,
    steps: Cell<u64>,
    /// If it serves a reader: the steps that the whole text has taken.
    reading_steps: Option<Cell<u64>>,
}

impl<'m> Interpreter<'m> {
    /// An interpreter of the model.
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            call_depth: Cell::default(),
            outermost: Cell::default(),
            steps: Cell::default(),
            reading_steps: None,
        }
    }

    /// An interpreter for a reader, whose text has taken so many steps already.
    pub fn reading(model: &'m Model, steps: u64) -> Self {
        Self { reading_steps: Some(Cell::new(steps)), ..Self::new(model) }
    }

    /// The steps that the reader's text has taken by now.
    pub fn steps_of_reading(&self) -> u64 {
        self.reading_steps.as_ref().map_or(0, Cell::get)
    }

    /// Runs `body` as a call of a function, one level deeper.
    pub(crate) fn nested_call<T>(
        &self,
        function: FunctionId,
        body: impl FnOnce() -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let depth = self.call_depth.get();
        if depth == MAX_CALL_DEPTH {
            return Err(Fault::TooDeep(self.model.functions[function].name.clone()));
        }
        if depth == 0 {
            self.outermost.set(function);
            self.steps.set(0);
        }
        self.call_depth.set(depth + 1);
        let result = self.spend(0).and_then(|()| body());
        self.call_depth.set(depth);
        result
    }

    /// Counts one step, which built a value of so many entries, against the running call.
    pub(crate) fn spend(&self, entries: usize) -> Result<(), Fault> {
        rewnet_limits::poll();
        let steps = 1 + entries as u64 / 8;
        self.steps.set(self.steps.get() + steps);
        if self.call_depth.get() > 0 && self.steps.get() > MAX_STEPS {
            return Err(Fault::TooLong(self.model.functions[self.outermost.get()].name.clone()));
        }
        match &self.reading_steps {
            Some(total) if total.replace(total.get() + steps) > MAX_READING_STEPS => {
                Err(Fault::TooMuchToRead)
            }
            _ => Ok(()),
        }
    }

    /// For a reader, counts the `entries` that a sum of bags or a union of nets joins.
    pub(crate) fn spend_on_join(&self, entries: impl FnOnce() -> usize) -> Result<(), Fault> {
        let Some(total) = &self.reading_steps else { return Ok(()) };
        let joined = entries();
        if joined > MAX_READ_ENTRIES {
            return Err(Fault::TooLarge);
        }
        // What a recursion builds is soon dropped, but the rest may all be kept.
        if self.call_depth.get() <= 1 {
            total.set(total.get() + joined as u64);
        }
        Ok(())
    }
}
