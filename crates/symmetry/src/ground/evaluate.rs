//! Evaluates terms in which the state is unknown.

use std::ops::ControlFlow::Continue;

use rewnet_model::{
    Condition, Equation, Expr, FIRST_FLOW, Formula, FunctionId, Interpreter, MARKING, Model, NET,
    Node, Op, Pattern, Sort, Value, with_stack,
};
use rustc_hash::FxHashMap;

use super::term::{Facts, Forms, Symbol, Term};
use crate::group::Group;
use crate::mentions::{Family, Mentions};
use crate::reals::flows_in;
use crate::term_graph::{Colour, VertexId};

/// The most work that the instances of one subject may take: about a second's.
const MAX_WORK: usize = 1 << 22;
/// How deeply the bodies of functions are put in the place of calls.
const MAX_INLINED: usize = 1 << 10;

/// The term of each variable, by slot.
pub type Bindings = Vec<Option<Term>>;

/// Whether an equation applies to some arguments in every state, or in none.
enum Applies {
    Always(Bindings),
    Never,
}

pub struct Evaluator<'a> {
    pub forms: Forms,
    interpreter: Interpreter<'a>,
    group: &'a Group,
    work: usize,
    /// The functions whose bodies are being evaluated.
    inlined: Vec<FunctionId>,
    /// By function, whether it respects the group whatever its arguments.
    is_symmetric: FxHashMap<FunctionId, bool>,
}

/// Whether the operands of `AndThen` are `has(t)` and `enabled(t)`, for one net. The second is
/// then defined wherever it is evaluated, if its own operands are.
fn guarded_operands(args: &[Expr]) -> Option<&[Expr]> {
    let [Expr::Op(Op::NotEqual, has), Expr::Op(Op::Enabled, enabled)] = args else { return None };
    let [Expr::Op(Op::Lookup, looked_up), Expr::Value(missing)] = &has[..] else { return None };
    let [Expr::Op(Op::State, state), tran] = &enabled[..] else { return None };
    (*missing == Value::missing() && looked_up[0] == state[0] && looked_up[1] == *tran)
        .then_some(enabled)
}

impl<'a> Evaluator<'a> {
    pub fn new(model: &'a Model, group: &'a Group) -> Self {
        Self {
            forms: Forms::default(),
            interpreter: Interpreter::new(model),
            group,
            work: 0,
            inlined: Vec::new(),
            is_symmetric: FxHashMap::default(),
        }
    }

    pub fn begin_subject(&mut self) {
        self.work = 0;
    }

    /// Counts some work; `None` once there has been too much.
    pub fn spend(&mut self, work: usize) -> Option<()> {
        rewnet_limits::poll();
        self.work += work;
        (self.work <= MAX_WORK).then_some(())
    }

    /// The vertex of a term over the net, the marking and perhaps some flows.
    pub fn over_state(&mut self, expr: &Expr) -> Option<VertexId> {
        let variable = |slot| {
            let sort = match slot {
                NET => Sort::Net,
                MARKING => Sort::Bag,
                _ => Sort::Real,
            };
            let vertex = self.forms.list(Symbol::Variable(slot), &[]);
            Some(Term::opaque(vertex, Facts::of_sort(sort)))
        };
        let bindings = (0..FIRST_FLOW + flows_in(expr)).map(variable).collect();
        self.number(expr, &bindings)
    }

    /// The vertex of a term for which all that is undefined is alike.
    pub fn number(&mut self, expr: &Expr, bindings: &Bindings) -> Option<VertexId> {
        let term = self.eval(expr, bindings)?;
        let vertex = self.forms.vertex(&term)?;
        Some(self.forms.regrouped(self.interpreter.model, vertex))
    }

    pub fn predicate(&mut self, predicate: &Formula) -> Option<VertexId> {
        let colour = match predicate {
            Formula::Holds(expr) => return self.over_state(expr),
            // Whether a state is final follows from its steps, which have a proof of their own.
            Formula::Final => Colour::Final,
            Formula::At(positions) => return Some(self.forms.graph.at(positions)),
            Formula::Not(_) => Colour::Not,
            Formula::And(_) => Colour::All,
            Formula::Or(_) => Colour::Any,
            _ => return None,
        };
        let mut parts = Vec::new();
        for part in predicate.parts() {
            let part = with_stack(|| self.predicate(part))?;
            match colour {
                Colour::Not => parts.push(part),
                _ => parts.extend(self.forms.graph.flattened(colour, part)),
            }
        }
        Some(self.forms.graph.add(colour, parts))
    }

    pub fn eval(&mut self, expr: &Expr, bindings: &Bindings) -> Option<Term> {
        let term = match expr {
            Expr::Value(value) => Term::Known(value.clone()),
            Expr::Var(slot) => bindings[*slot].clone()?,
            Expr::Op(op @ (Op::If | Op::AndThen | Op::OrElse), args) => {
                with_stack(|| self.eval_lazy(*op, args, bindings))?
            }
            Expr::Op(op, args) => with_stack(|| {
                let args = self.eval_all(args, bindings)?;
                self.apply(*op, &args)
            })?,
            Expr::Call(function, args) => with_stack(|| {
                let args = self.eval_all(args, bindings)?;
                self.call(*function, &args)
            })?,
        };
        self.spend(term.size())?;
        Some(term)
    }

    fn eval_all(&mut self, exprs: &[Expr], bindings: &Bindings) -> Option<Vec<Term>> {
        exprs.iter().map(|expr| self.eval(expr, bindings)).collect()
    }

    fn eval_lazy(&mut self, op: Op, args: &[Expr], bindings: &Bindings) -> Option<Term> {
        let first = self.eval(&args[0], bindings)?;
        match (op, first.value()) {
            (Op::If | Op::AndThen, Some(Value::Bool(true)))
            | (Op::OrElse, Some(Value::Bool(false))) => self.eval(&args[1], bindings),
            (Op::If, Some(Value::Bool(false))) => self.eval(&args[2], bindings),
            (_, Some(Value::Bool(_))) => Some(first),
            (_, Some(_)) => self.apply(op, &[first]),
            (_, None) => {
                let mut terms = vec![first];
                terms.extend(self.eval_all(&args[1..], bindings)?);
                let mut result = self.forms.apply(op, &terms)?;
                if let (Op::AndThen, Some(operands), Term::Opaque(result)) =
                    (op, guarded_operands(args), &mut result)
                {
                    let is_sound = |facts: Facts| facts.is_defined && facts.is_duplicate_free;
                    let operands = self.eval_all(operands, bindings)?;
                    result.facts.is_defined = operands.iter().map(Term::facts).all(is_sound);
                }
                Some(result)
            }
        }
    }

    pub fn apply(&mut self, op: Op, args: &[Term]) -> Option<Term> {
        if let Some(values) = known_values(args) {
            return self.interpreter.apply(op, &values).ok().map(Term::Known);
        }
        let is_moved = |is_place, stem| {
            self.group
                .nodes
                .iter()
                .any(|&node: &Node| Family::of(node) == Family { is_place, stem })
        };
        // These are the operators that go between a name and its indices.
        match op {
            Op::Subscript => None,
            Op::Place(stem) if is_moved(true, stem) => None,
            Op::Tran(stem) if is_moved(false, stem) => None,
            _ => self.forms.apply(op, args),
        }
    }

    fn call(&mut self, id: FunctionId, args: &[Term]) -> Option<Term> {
        if let Some(values) = known_values(args) {
            return self.interpreter.call(id, &values).ok().map(Term::Known);
        }
        let (model, group) = (self.interpreter.model, self.group);
        let function = &model.functions[id];
        let is_symmetric = *(self.is_symmetric.entry(id))
            .or_insert_with(|| Mentions::of_function(model, id).is_invariant_under(group));
        // A recursion on what is unknown may have no end.
        let is_better_left = is_symmetric && self.inlined.contains(&id);
        if !is_better_left && self.inlined.len() < MAX_INLINED {
            self.inlined.push(id);
            let body = self.inline(&function.equations, args);
            self.inlined.pop();
            if body.is_some() {
                return body;
            }
        }
        if !is_symmetric {
            return None;
        }
        let is_total = function.asks_label && args[0].surely_has(function.arguments[0]);
        let facts = match is_total {
            true => Facts { is_natural: true, ..Facts::of_sort(function.result) },
            false => Facts::default(),
        };
        let parts = self.forms.vertices(args)?;
        Some(Term::opaque(self.forms.list(Symbol::Call(id), &parts), facts))
    }

    /// The result of the equation that applies, if that is the same one in every state.
    fn inline(&mut self, equations: &[Equation], args: &[Term]) -> Option<Term> {
        for equation in equations {
            if let Applies::Always(bindings) = self.applies(equation, args)? {
                return self.eval(&equation.result, &bindings);
            }
        }
        None
    }

    fn applies(&mut self, equation: &Equation, args: &[Term]) -> Option<Applies> {
        let mut bindings = vec![None; equation.variables.len()];
        for (pattern, arg) in equation.patterns.iter().zip(args) {
            if !self.bind(pattern, arg, &mut bindings)? {
                return Some(Applies::Never);
            }
        }
        for condition in &equation.conditions {
            let holds = match condition {
                Condition::Test(test) => *self.eval(test, &bindings)?.value()? == Value::Bool(true),
                Condition::Match(pattern, expr) => {
                    let term = self.eval(expr, &bindings)?;
                    self.bind(pattern, &term, &mut bindings)?
                }
            };
            if !holds {
                return Some(Applies::Never);
            }
        }
        Some(Applies::Always(bindings))
    }

    /// Whether a pattern matches, if it does so in one way in every state, or in none.
    fn bind(&mut self, pattern: &Pattern, term: &Term, bindings: &mut Bindings) -> Option<bool> {
        match (pattern, term) {
            (_, Term::Known(value)) => {
                let mut matches = self.matches(pattern, value, bindings)?;
                let Some(only) = matches.pop() else { return Some(false) };
                *bindings = only;
                matches.is_empty().then_some(true)
            }
            (&Pattern::Var(slot, sort), _) if bindings[slot].is_none() && term.surely_has(sort) => {
                bindings[slot] = Some(term.clone());
                Some(true)
            }
            _ => None,
        }
    }

    /// Each way in which a pattern matches a value. `None` if it has a variable that is bound to
    /// something unknown.
    pub fn matches(
        &mut self,
        pattern: &Pattern,
        value: &Value,
        bindings: &Bindings,
    ) -> Option<Vec<Bindings>> {
        let mut env = vec![None; bindings.len()];
        let mut is_known = true;
        pattern.for_each_var(&mut |slot, _| {
            env[slot] = bindings[slot].as_ref().and_then(Term::value).cloned();
            is_known &= env[slot].is_some() == bindings[slot].is_some();
        });
        if !is_known {
            return None;
        }
        let mut found = Vec::new();
        let outcome = self.interpreter.match_value(pattern, value, &mut env, &mut |env| {
            let merged = |(new, old): (&Option<Value>, &Option<Term>)| {
                old.clone().or_else(|| new.clone().map(Term::Known))
            };
            found.push(env.iter().zip(bindings).map(merged).collect());
            Ok(Continue(()))
        });
        self.spend(1 + found.len() * bindings.len())?;
        outcome.is_ok().then_some(found)
    }
}

fn known_values(terms: &[Term]) -> Option<Vec<Value>> {
    terms.iter().map(|term| term.value().cloned()).collect()
}
