//! Real terms: rates, and the numbers that measures read off states.

use std::collections::BTreeMap;
use std::ops::RangeBounds;

use rewnet_model::{
    Expr, FIRST_FLOW, Model, Op, RealOp, Slot, Sort, TRANSITION, Tran, Value, with_stack,
};

use crate::term_graph::{Colour, TermGraph, Vertex, VertexId};

/// Whether a term of a question gives a real number.
pub fn is_real(model: &Model, mut term: &Expr) -> bool {
    while let Expr::Op(Op::If, args) = term {
        term = &args[1];
    }
    match *term {
        Expr::Value(ref value) => matches!(value, Value::Real(_)),
        Expr::Var(slot) => slot >= FIRST_FLOW,
        Expr::Op(Op::Real(op), _) => op.result() == Sort::Real,
        Expr::Op(op, _) => op == Op::Degree,
        Expr::Call(function, _) => model.functions[function].result == Sort::Real,
    }
}

/// Whether a term uses one of these variables.
pub fn has_variable(term: &Expr, slots: impl RangeBounds<Slot>) -> bool {
    term.has_part(&mut |part| matches!(part, Expr::Var(slot) if slots.contains(slot)))
}

/// How many flows a term of a question needs.
pub fn flows_in(term: &Expr) -> usize {
    (FIRST_FLOW..).take_while(|&slot| has_variable(term, slot..)).count()
}

/// The rate of a transition, as a term over the state alone.
pub fn rate_of(model: &Model, tran: Tran) -> Option<Expr> {
    fn with_values(term: &Expr, values: &[Value]) -> Expr {
        let each = |args: &[Expr]| {
            with_stack(|| args.iter().map(|arg| with_values(arg, values)).collect())
        };
        match term {
            &Expr::Var(slot) if slot >= TRANSITION => {
                Expr::Value(values[slot - TRANSITION].clone())
            }
            Expr::Var(_) | Expr::Value(_) => term.clone(),
            Expr::Op(op, args) => Expr::Op(*op, each(args)),
            Expr::Call(function, args) => Expr::Call(*function, each(args)),
        }
    }
    let (term, values) = model.rates.of_transition(tran)?;
    Some(with_values(term, &Vec::from_iter(values)))
}

impl TermGraph {
    /// Applies an operator from reals to reals, so that the order of operands does not show where it
    /// does not matter. Regrouping a sum or a product may change its rounding. Only a chain allows
    /// that, since its values come with an error.
    pub fn real(&mut self, model: &Model, op: RealOp, operands: &[VertexId]) -> VertexId {
        let colour = Colour::RealOp(op as u8);
        let regroups = match op {
            RealOp::Min | RealOp::Max => true,
            RealOp::Add | RealOp::Mul => model.is_for_chain,
            _ => return self.list(colour, operands),
        };
        let mut counts = BTreeMap::<_, i64>::new();
        let mut count = |part, times| {
            let total = counts.entry(part).or_default();
            *total = total.checked_add(times)?;
            Some(())
        };
        let fits =
            operands.iter().try_for_each(|&operand| match &self.vertices[operand as usize] {
                inner if regroups && inner.colour == colour => {
                    inner.parts.iter().try_for_each(|&part| {
                        let Vertex { colour: Colour::Times(times), parts } =
                            &self.vertices[part as usize]
                        else {
                            unreachable!("its parts are counted")
                        };
                        count(parts[0], *times)
                    })
                }
                _ => count(operand, 1),
            });
        if fits.is_none() {
            return self.multiset(colour, operands.into());
        }
        let counted = |(part, times)| self.add(Colour::Times(times), [part]);
        let parts: Vec<_> = counts.into_iter().map(counted).collect();
        self.add(colour, parts)
    }
}
