//! Evaluates terms while a model is still being lowered.

use std::mem::take;

use rewnet_model::{Bag, Env, Fault, Interpreter, Model, Net, Value};

use super::scope::Scope;
use super::{Lowering, first};
use crate::error::{Error, Result};
use crate::maude::term::Term;
use crate::show;
use crate::source::Span;

impl Lowering<'_> {
    /// Runs the interpreter on the functions that have been used so far.
    pub fn interpret<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&Interpreter) -> Result<T, Fault>,
    ) -> Result<T> {
        self.define_all()?;
        let mut model = Model::of_net(
            take(&mut self.symbols),
            Net::empty(),
            Bag::default(),
            self.theory.normal_form,
        );
        model.functions = take(&mut self.functions);
        let interpreter = match self.formula_steps {
            Some(steps) => Interpreter::reading(&model, steps),
            None => Interpreter::new(&model),
        };
        let result = work(&interpreter);
        self.formula_steps = self.formula_steps.map(|_| interpreter.steps_of_reading());
        (self.symbols, self.functions) = (model.symbols, model.functions);
        result.map_err(|fault| first::failed(&fault, span, self.options))
    }

    pub fn value(&mut self, term: &Term, scope: &Scope, env: &Env) -> Result<Value> {
        let expr = self.expr(term, scope)?;
        self.interpret(term.span, |interpreter| interpreter.eval(&expr, env))
    }

    pub fn defined_value(&mut self, term: &Term, scope: &Scope, env: &Env) -> Result<Value> {
        match self.value(term, scope, env)? {
            stuck @ Value::Undefined(_) => {
                Err(Error::at(term.span, self.why_undefined(&stuck, term.span)?)
                    .help("add an equation that gives it a value"))
            }
            value => Ok(value),
        }
    }

    pub fn why_undefined(&mut self, stuck: &Value, span: Span) -> Result<String> {
        self.interpret(span, |interpreter| {
            Ok(format!("`{}` is undefined", show::value(interpreter.model, stuck)))
        })
    }
}
