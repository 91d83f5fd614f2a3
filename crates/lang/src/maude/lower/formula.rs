//! Formulas of LTL. The user's operators on formulas are expanded as they are met.

use std::ops::ControlFlow::Break;

use rewnet_model::{Env, Expr, Formula, Op, Value, with_stack};
use rustc_hash::FxHashMap;

use super::Lowering;
use super::scope::Scope;
use crate::error::{Error, Result};
use crate::maude::MAX_NESTING;
use crate::maude::sentence::Outline;
use crate::maude::signature::{Connective, Meaning, OperatorId};
use crate::maude::term::{Head, Term};
use crate::source::Span;

/// The most operators in a formula, once its definitions are expanded.
const MAX_SIZE: usize = 100_000;

/// The most operators that are built or copied on the way. Reading a token counts as ten.
const MAX_WORK: usize = 10_000_000;

/// The variables of the equation that is being expanded.
#[derive(Default)]
struct Frame {
    scope: Scope,
    values: Vec<Option<Value>>,
    formulas: FxHashMap<Head, Formula>,
}

/// What is left for one formula to use.
struct Room {
    depth: usize,
    size: usize,
    work: usize,
}

impl Lowering<'_> {
    /// A formula without variables.
    pub fn ltl(&mut self, term: &Term) -> Result<Formula> {
        let mut room = Room { depth: 2 * MAX_NESTING, size: MAX_SIZE, work: MAX_WORK };
        self.formula_steps = Some(0);
        self.formula(term, &Frame::default(), &mut room)
    }

    fn formula(&mut self, term: &Term, frame: &Frame, room: &mut Room) -> Result<Formula> {
        spend(&mut room.depth, 1, term.span)?;
        spend(&mut room.size, 1, term.span)?;
        let formula = with_stack(|| self.expand(term, frame, room))?;
        room.depth += 1;
        // Variables and some connectives copy their operands, so the result is measured too.
        let size = size(&formula);
        spend(&mut room.work, size, term.span)?;
        if size > MAX_SIZE { Err(too_large(term.span)) } else { Ok(formula) }
    }

    fn expand(&mut self, term: &Term, frame: &Frame, room: &mut Room) -> Result<Formula> {
        let Head::Operator(id) = term.head else {
            let unbound = || {
                Error::at(term.span, "expected a formula without variables")
                    .help("write a proposition in place of the variable")
            };
            return frame.formulas.get(&term.head).cloned().ok_or_else(unbound);
        };
        match self.operator(id).meaning {
            Meaning::Temporal(connective) => {
                let parts = term.arguments.iter().map(|part| self.formula(part, frame, room));
                Ok(connect(connective, parts.collect::<Result<_>>()?))
            }
            Meaning::Op(Op::If) => {
                let test = self.defined_value(&term.arguments[0], &frame.scope, &frame.values)?;
                self.formula(
                    &term.arguments[if test == Value::Bool(true) { 1 } else { 2 }],
                    frame,
                    room,
                )
            }
            Meaning::UserDefined => self.defined_formula(id, term, frame, room),
            _ => Err(Error::at(term.span, "expected a formula")
                .help("declare a proposition of sort `Prop`, and define it with `|=`")),
        }
    }

    fn defined_formula(
        &mut self,
        id: OperatorId,
        term: &Term,
        frame: &Frame,
        room: &mut Room,
    ) -> Result<Formula> {
        let operator = self.operator(id);
        if let Some(refusal) = &operator.refusal {
            return Err(refusal.clone());
        }
        let (mut formulas, mut values) = (Vec::new(), Vec::new());
        for argument in &term.arguments {
            if argument.kind == term.kind {
                formulas.push(self.formula(argument, frame, room)?);
            } else {
                values.push(self.defined_value(argument, &frame.scope, &frame.values)?);
            }
        }
        for outline in self.equations(id) {
            let tokens = outline.left.len()
                + outline.right.len()
                + outline.condition.as_ref().map_or(0, Vec::len);
            spend(&mut room.work, 10 * tokens, term.span)?;
            if let Some((right, frame)) = self.apply(outline, &formulas, &values)? {
                return self.formula(&right, &frame, room);
            }
        }
        if operator.result == self.theory.signature.types["Formula"] {
            return Err(Error::at(
                term.span,
                format!("no equation of `{}` applies here", operator.name),
            )
            .help("add one for these arguments"));
        }
        let arguments = [Formula::state()].into_iter().chain(values.into_iter().map(Expr::Value));
        Ok(Formula::Holds(Expr::Call(self.proposition(id, term.span)?, arguments.collect())))
    }

    /// The right side of an equation on formulas, with its variables, if the equation applies.
    fn apply(
        &mut self,
        outline: &Outline,
        formulas: &[Formula],
        values: &[Value],
    ) -> Result<Option<(Term, Frame)>> {
        let sentence = outline.parse(self.theory.grammar(outline.unit))?;
        let (mut frame, mut patterns, mut formulas) =
            (Frame::default(), Vec::new(), formulas.iter());
        frame.scope.is_well_formed = true;
        for argument in &sentence.left.arguments {
            if argument.kind != sentence.left.kind {
                patterns.push(self.pattern(argument, &mut frame.scope)?);
                continue;
            }
            let formula = formulas.next().expect("both sides have the operator's arguments");
            let Head::Variable(_, sort) = argument.head else {
                return Err(formula_pattern(argument.span));
            };
            if sort == self.theory.signature.types["Prop"] && !matches!(formula, Formula::Holds(_))
            {
                return Ok(None);
            }
            if frame.formulas.insert(argument.head.clone(), formula.clone()).is_some() {
                return Err(formula_pattern(argument.span));
            }
        }
        let conditions = self.conditions(&sentence.conditions, &mut frame.scope)?;
        frame.values = vec![None; frame.scope.names.len()];
        let flow = self.interpret(outline.span, |interpreter| {
            let mut solve =
                |env: &mut Env| interpreter.solve(&conditions, env, &mut |_| Ok(Break(())));
            interpreter.match_all(&patterns, values, &mut frame.values, &mut solve)
        })?;
        Ok(flow.is_break().then_some((sentence.right, frame)))
    }
}

fn spend(left: &mut usize, amount: usize, span: Span) -> Result<()> {
    *left = left.checked_sub(amount).ok_or_else(|| too_large(span))?;
    Ok(())
}

fn too_large(span: Span) -> Error {
    Error::at(span, "this formula is too large, or its definition never ends")
        .help("check that its equations end, and check its parts one at a time")
}

fn formula_pattern(span: Span) -> Error {
    Error::at(span, "a pattern on formulas is not supported")
        .help("give each formula a variable of its own")
}

fn size(formula: &Formula) -> usize {
    1 + with_stack(|| formula.parts().iter().map(size).sum::<usize>())
}

fn connect(connective: Connective, mut parts: Vec<Formula>) -> Formula {
    use Connective as C;
    let globally = |inner| Formula::Globally(Box::new(inner));
    let finally = |inner| Formula::Finally(Box::new(inner));
    let implies = |a: Formula, b| Formula::Or(vec![!a, b]);
    let iff =
        |a: Formula, b: Formula| Formula::And(vec![implies(a.clone(), b.clone()), implies(b, a)]);
    let mut next = || parts.remove(0);
    match connective {
        C::True => Formula::TRUE,
        C::False => !Formula::TRUE,
        C::Not => !next(),
        C::And => Formula::And(vec![next(), next()]),
        C::Or => Formula::Or(vec![next(), next()]),
        C::Next => Formula::Next(Box::new(next())),
        C::Finally => finally(next()),
        C::Globally => globally(next()),
        C::Until => Formula::Until(Box::new([next(), next()])),
        C::Release => Formula::Release(Box::new([next(), next()])),
        C::Implies => implies(next(), next()),
        C::Iff => iff(next(), next()),
        C::Unless => {
            let (a, b) = (next(), next());
            Formula::Release(Box::new([b.clone(), Formula::Or(vec![a, b])]))
        }
        C::LeadsTo => globally(implies(next(), finally(next()))),
        C::AlwaysImplies => globally(implies(next(), next())),
        C::AlwaysIff => globally(iff(next(), next())),
    }
}
