//! What the reference interpreter makes of a trace.

use rewnet_analysis::Trace;
use rewnet_lang::Loaded;
use rewnet_model::{Formula, Interpreter, State};

use crate::naive::Naive;

pub fn states(trace: &Trace) -> Vec<State> {
    let later = trace.steps.iter().map(|step| step.result.clone().unwrap());
    [trace.first.clone()].into_iter().chain(later).collect()
}

/// Asserts that a trace starts in the first state, and that the interpreter has each of its steps
/// under that label. Gives its states.
pub fn states_of_run(loaded: &Loaded, trace: &Trace) -> Vec<State> {
    assert_eq!(trace.first, loaded.first);
    let states = states(trace);
    for (state, step) in states.iter().zip(&trace.steps) {
        let steps = Interpreter::new(&loaded.model).steps(state).unwrap();
        assert!(
            steps.iter().any(|known| (known.label, &known.result) == (step.label, &step.result))
        );
    }
    states
}

/// Whether a formula of LTL is false on a trace, which must be a lasso of the model.
pub fn violates(loaded: &Loaded, trace: &Trace, formula: &Formula) -> bool {
    let (mut states, cycle) = (states_of_run(loaded, trace), trace.cycle.unwrap());
    if cycle == trace.steps.len() {
        let interpreter = Interpreter::new(&loaded.model);
        assert!(interpreter.satisfies(&states[cycle], &Formula::Final, true).unwrap());
    } else {
        assert_eq!(states.pop().as_ref(), Some(&states[cycle]));
    }
    let mut lasso = Naive::of_lasso(loaded, states, cycle);
    for (labels, step) in lasso.labels.iter_mut().zip(&trace.steps) {
        labels.push(step.label);
    }
    !lasso.truth(formula)[0]
}
