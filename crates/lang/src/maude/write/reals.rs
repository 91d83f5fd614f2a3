//! The export has no real numbers. Where they only decide a constant, it has that constant.

use rewnet_model::{Condition, Expr, Interpreter, Model, Sort, Value, with_stack};

use crate::syntax::build::is_closed;
use crate::writing::terms::kind;

/// The model with a value for each constant term that has real arguments.
pub fn folded(model: &Model) -> Model {
    let (interpreter, mut folded) = (Interpreter::new(model), model.clone());
    let equations = folded.functions.iter_mut().flat_map(|function| &mut function.equations);
    let clauses = equations.map(|equation| (&mut equation.conditions, &mut equation.result));
    let rules = folded.rules.iter_mut().map(|rule| (&mut rule.conditions, &mut rule.result));
    let terms = clauses.chain(rules).flat_map(|(conditions, result)| {
        let terms = conditions.iter_mut();
        terms.map(|(Condition::Test(term) | Condition::Match(_, term))| term).chain([result])
    });
    for term in terms.chain([&mut folded.first_net, &mut folded.first_marking]) {
        fold(model, &interpreter, term);
    }
    folded
}

fn fold(model: &Model, interpreter: &Interpreter, term: &mut Expr) {
    let (Expr::Op(_, args) | Expr::Call(_, args)) = term else { return };
    with_stack(|| args.iter_mut().for_each(|arg| fold(model, interpreter, arg)));
    let is_real = |arg: &Expr| is_closed(arg) && kind(model, &[], arg) == Sort::Real;
    if args.iter().any(is_real)
        && is_closed(term)
        && let Ok(value) = interpreter.eval(term, &[])
        && !matches!(value, Value::Undefined(_))
    {
        *term = Expr::Value(value);
    }
}
