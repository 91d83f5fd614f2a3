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
    let net_span = defined(&model.first_net, spans[0]);
    let marking_span = defined(&model.first_marking, spans[1]);
    let blame = |fault: Fault, span| {
        let culprit = match &fault {
            Fault::TooDeep(name) | Fault::TooLong(name) => {
                model.functions.iter().position(|function| function.name == *name)
            }
            _ => None,
        };
        failed(&fault, culprit.map_or(span, |id| origins[id]), options)
    };
    let eval =
        |term, span| Interpreter::reading(model, 0).eval(term, &[]).map_err(|f| blame(f, span));
    let net = eval(&model.first_net, net_span)?;
    let marking = eval(&model.first_marking, marking_span)?;
    let span = match (&net, &marking) {
        (Value::Net(_), Value::Undefined(_)) => marking_span,
        _ => net_span,
    };
    let state = Op::State.apply(&[net, marking], model.normal_form).map_err(|f| blame(f, span))?;
    state
        .into_state()
        .map_err(|cause| ill_defined(&show::ill_defined(model, &cause), span, options))
}

pub fn failed(fault: &Fault, span: Span, options: &LoadOptions) -> Error {
    let help = match fault {
        Fault::TooDeep(_) | Fault::TooLong(_) => {
            "give it an equation that ends the recursion, and check that each call comes nearer to it"
        }
        Fault::TooManySubsets => {
            "use one variable for the rest, and match the other parts one by one"
        }
        Fault::TooMuchToRead => {
            "make a constant of what is the same each time: it is evaluated only once"
        }
        _ => "use smaller numbers",
    };
    options.recall(Error::at(span, fault.to_string()).help(help))
}

pub fn ill_defined(cause: &str, span: Span, options: &LoadOptions) -> Error {
    let help = "a net needs a transition and may name each only once, \
        and every term in a state needs a value";
    let error = Error::at(span, format!("the first state is ill-defined: {cause}")).help(help);
    options.recall(error).ill_defined()
}
