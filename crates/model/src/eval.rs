//! Evaluation of terms and conditions.

use std::ops::ControlFlow;

use crate::{
    Condition, Env, Expr, Fault, Flow, Function, FunctionId, Head, IllDefined, Interpreter, Next,
    Op, State, Undefined, Value, with_stack,
};

fn entries(value: &Value) -> usize {
    match value {
        Value::Net(net) => net.entries().len(),
        Value::Bag(bag) => bag.entries().len(),
        _ => 0,
    }
}

impl Interpreter<'_> {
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

    /// The value of a term over [`NET`](crate::NET), [`MARKING`](crate::MARKING) and the variables
    /// that follow them, which have the values `more`.
    pub fn eval_in(
        &self,
        state: &State,
        term: &Expr,
        more: impl IntoIterator<Item = Value>,
    ) -> Result<Value, Fault> {
        let State { net, marking } = state.without_positions();
        let values = [Value::Net(net), Value::Bag(marking)].into_iter().chain(more);
        self.eval(term, &Vec::from_iter(values.map(Some)))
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
        if matches!(op, Op::Union | Op::BagSum) {
            self.spend_on_join(|| args.iter().map(entries).sum())?;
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
        let value = self.nested_call(id, || self.reduce(function, args))?.unwrap_or_else(|| {
            let has_sorts =
                args.iter().zip(&function.arguments).all(|(arg, &sort)| arg.has_sort(sort));
            let sort = (has_sorts && !function.partial).then_some(function.result);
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
}
