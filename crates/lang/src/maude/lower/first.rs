//! Evaluates the first state, so that a bad one is blamed on its line.

use rewnet_model::{Expr, Fault, Interpreter, Model, Op, State, Value};

use crate::error::{Error, Result};
use crate::source::Span;
use crate::{LoadOptions, show};

/// `origins` has the definition of each function, and `spans` the terms for the net and marking.
pub fn state(
    model: &Model,
    origins: &[Span],
    spans: [Span; 2],
    options: &LoadOptions,
) -> Result<State> {
    let defined = |term: &Expr, span| match term {
        Expr::Call(id, arguments) if arguments.is_empty() => origins[*id],
        _ => span,
    };
    let spans = [defined(&model.first_net, spans[0]), defined(&model.first_marking, spans[1])];
    let blame = |fault: Fault, span| {
        let culprit = match &fault {
            Fault::TooDeep(name) | Fault::TooLong(name) => {
                model.functions.iter().position(|function| function.name == *name)
            }
            _ => None,
        };
        options.recall(Error::at(culprit.map_or(span, |id| origins[id]), fault.to_string()))
    };
    let eval = |term, span| Interpreter::new(model).eval(term, &[]).map_err(|f| blame(f, span));
    let (net, marking) = (eval(&model.first_net, spans[0])?, eval(&model.first_marking, spans[1])?);
    let span = spans[usize::from(matches!((&net, &marking), (Value::Net(_), Value::Undefined(_))))];
    let state = Op::State.apply(&[net, marking], model.normal_form).map_err(|f| blame(f, span))?;
    state.into_state().map_err(|cause| {
        let message =
            format!("the first state is ill-defined: {}", show::ill_defined(model, &cause));
        options.recall(Error::at(span, message)).ill_defined()
    })
}
