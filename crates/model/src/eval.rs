//! Evaluation of terms and conditions.

use std::cell::Cell;
use std::ops::ControlFlow;

use crate::{
    Condition, Expr, Fault, Flow, Function, FunctionId, Head, IllDefined, Model, Next, Op, State,
    Undefined, Value,
};

/// How deeply calls of a model's functions may nest.
pub const MAX_CALL_DEPTH: u32 = 20_000;
/// How many steps one outermost call may take.
pub const MAX_STEPS: u64 = 20_000_000;
/// How many steps all the terms may take that are evaluated while one text is read.
pub(crate) const MAX_READING_STEPS: u64 = 100_000_000;
/// How many entries a sum of bags or a union of nets may join while a text is read.
pub(crate) const MAX_READ_ENTRIES: usize = 5_000_000;

/// The value of each variable of a rule or equation, by slot.
pub type Env = [Option<Value>];

/// Runs `work` on a stack with room for it: the model decides how deep recursion goes.
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, work)
}

/// The reference interpreter: slow, and as plain as it can be. One serves one thread.
pub struct Interpreter<'m> {
    /// The model that it runs.
    pub model: &'m Model,
    /// The outermost function that is running, and how deeply calls nest in it.
    calls: Cell<(FunctionId, u32)>,
    steps: Cell<u64>,
    /// If it serves a reader: the steps that the whole text has taken.
    reading: Option<Cell<u64>>,
}

fn entries(value: &Value) -> usize {
    match value {
        Value::Net(net) => net.entries().len(),
        Value::Bag(bag) => bag.entries().len(),
        _ => 0,
    }
}

impl<'m> Interpreter<'m> {
    /// An interpreter of the model.
    pub fn new(model: &'m Model) -> Self {
        Self { model, calls: Cell::default(), steps: Cell::default(), reading: None }
    }

    /// An interpreter for a reader, whose text has taken so many steps already.
    pub fn reading(model: &'m Model, steps: u64) -> Self {
        Self { reading: Some(Cell::new(steps)), ..Self::new(model) }
    }

    /// The steps that the reader's text has taken by now.
    pub fn steps_of_reading(&self) -> u64 {
        self.reading.as_ref().map_or(0, Cell::get)
    }

    /// The model's first state.
    pub fn first_state(&self) -> Result<Result<State, IllDefined>, Fault> {
        let net = self.eval(&self.model.first_net, &[])?;
        let marking = self.eval(&self.model.first_marking, &[])?;
        Ok(self.apply(Op::State, &[net, marking])?.into_state())
    }

    /// The value of a term whose variables are bound in `env`.
    pub fn eval(&self, expr: &Expr, env: &Env) -> Result<Value, Fault> {
        let all = |args: &[Expr]| -> Result<Vec<_>, _> {
            args.iter().map(|arg| self.eval(arg, env)).collect()
        };
        match expr {
            Expr::Value(value) => Ok(value.clone()),
            Expr::Var(slot) => {
                Ok(env[*slot].clone().expect("readers check that variables are bound"))
            }
            Expr::Op(op @ (Op::If | Op::AndThen | Op::OrElse), args) => {
                with_stack(|| self.eval_lazy(*op, args, env))
            }
            Expr::Op(op, args) => with_stack(|| self.apply(*op, &all(args)?)),
            Expr::Call(function, args) => with_stack(|| self.call(*function, &all(args)?)),
        }
    }

    fn eval_lazy(&self, op: Op, args: &[Expr], env: &Env) -> Result<Value, Fault> {
        match (op, self.eval(&args[0], env)?) {
            (Op::If | Op::AndThen, Value::Bool(true)) | (Op::OrElse, Value::Bool(false)) => {
                self.eval(&args[1], env)
            }
            (Op::If, Value::Bool(false)) => self.eval(&args[2], env),
            (_, decided @ Value::Bool(_)) => Ok(decided),
            (_, undefined) => self.apply(op, &[undefined]),
        }
    }

    /// Applies a built-in operator.
    pub fn apply(&self, op: Op, args: &[Value]) -> Result<Value, Fault> {
        if let (Some(total), Op::Union | Op::BagSum) = (&self.reading, op) {
            let joined: usize = args.iter().map(entries).sum();
            if joined > MAX_READ_ENTRIES {
                return Err(Fault::TooLarge);
            }
            // What a recursion builds is soon dropped, but the rest may all be kept.
            total.set(total.get() + if self.calls.get().1 <= 1 { joined as u64 } else { 0 });
        }
        let value = op.apply(args, self.model.normal_form)?;
        self.spend(entries(&value))?;
        Ok(value)
    }

    /// Applies a function of the model.
    pub fn call(&self, id: FunctionId, args: &[Value]) -> Result<Value, Fault> {
        let function = &self.model.functions[id];
        if let Some(value) = function.constant.get() {
            return Ok(value.clone());
        }
        let (outermost, depth) = self.calls.get();
        if depth == MAX_CALL_DEPTH {
            return Err(Fault::TooDeep(function.name.clone()));
        }
        if depth == 0 {
            self.steps.set(0);
        }
        self.calls.set((if depth == 0 { id } else { outermost }, depth + 1));
        let result = self.spend(0).and_then(|()| self.reduce(function, args));
        self.calls.set((outermost, depth));
        let value = result?.unwrap_or_else(|| {
            let sorted =
                args.iter().zip(&function.arguments).all(|(arg, &sort)| arg.has_sort(sort));
            let sort = (sorted && !function.partial).then_some(function.result);
            Value::Undefined(Undefined::new(Head::Function(id), args, sort))
        });
        Ok(if args.is_empty() { function.constant.get_or_init(|| value).clone() } else { value })
    }

    fn reduce(&self, function: &Function, args: &[Value]) -> Result<Option<Value>, Fault> {
        for equation in &function.equations {
            let mut env = vec![None; equation.variables.len()];
            let found = self.match_all(&equation.patterns, args, &mut env, &mut |env| {
                self.solve(&equation.conditions, env, &mut |_| Ok(ControlFlow::Break(())))
            })?;
            if found.is_break() {
                return self.eval(&equation.result, &env).map(Some);
            }
        }
        Ok(None)
    }

    /// Calls `next` for each way in which the conditions hold.
    pub fn solve(&self, conditions: &[Condition], env: &mut Env, next: Next) -> Flow {
        let Some((first, rest)) = conditions.split_first() else { return next(env) };
        with_stack(|| match first {
            Condition::Test(test) => match self.eval(test, env)? {
                Value::Bool(true) => self.solve(rest, env, next),
                _ => Ok(ControlFlow::Continue(())),
            },
            Condition::Match(pattern, term) => {
                let value = self.eval(term, env)?;
                self.match_value(pattern, &value, env, &mut |env| self.solve(rest, env, next))
            }
        })
    }

    /// Counts one step, which built a value of so many entries, against the running call.
    pub(crate) fn spend(&self, entries: usize) -> Result<(), Fault> {
        rewnet_limits::poll();
        let (outermost, depth) = self.calls.get();
        let steps = 1 + entries as u64 / 8;
        self.steps.set(self.steps.get() + steps);
        if depth > 0 && self.steps.get() > MAX_STEPS {
            return Err(Fault::TooLong(self.model.functions[outermost].name.clone()));
        }
        match &self.reading {
            Some(total) if total.replace(total.get() + steps) > MAX_READING_STEPS => {
                Err(Fault::TooMuchToRead)
            }
            _ => Ok(()),
        }
    }
}
