//! Guards. What one asks of the marking becomes read and inhibitor arcs, which leave the degree of
//! enabling as it is.

use rewnet_model::{ArcKind, Count, Op, Value};

use super::lowered::Lowered;
use crate::coloured::{ColouredArc, ColouredPlace, Multiset, Scalar};
use crate::error::{Error, Result};
use crate::source::Span;

pub struct Guard<'a> {
    places: &'a [ColouredPlace],
    span: Span,
    /// What it asks of a binding.
    pub conditions: Vec<Scalar>,
    pub arcs: Vec<ColouredArc>,
}

fn no_arc() -> Error {
    Error::new("it depends on the marking in a way that no arc does")
        .help("a guard may compare `#P` with a constant, and join such terms with `&&`")
        .other_kind_of_net()
}

impl<'a> Guard<'a> {
    pub fn new(places: &'a [ColouredPlace], span: Span) -> Self {
        Self { places, span, conditions: Vec::new(), arcs: Vec::new() }
    }

    /// Asks that a condition has this truth.
    pub fn require(&mut self, condition: Lowered, truth: bool) -> Result<()> {
        match (condition, truth) {
            (Lowered::Op(Op::Not, mut args), _) => self.require(args.remove(0), !truth),
            (Lowered::Op(Op::AndThen, args), true) | (Lowered::Op(Op::OrElse, args), false) => {
                args.into_iter().try_for_each(|arg| self.require(arg, truth))
            }
            (condition, _) if !condition.reads_marking() => {
                let holds = condition.into_scalar()?;
                self.conditions.push(if truth { holds } else { Scalar::Not(Box::new(holds)) });
                Ok(())
            }
            (Lowered::Op(op, args), _) => self.comparison(op, &args, truth),
            _ => Err(no_arc()),
        }
    }

    fn comparison(&mut self, op: Op, args: &[Lowered], truth: bool) -> Result<()> {
        let (place, bound, tokens_come_first) = match args {
            [Lowered::Tokens(place), Lowered::Value(Value::Int(bound))] => (*place, *bound, true),
            [Lowered::Value(Value::Int(bound)), Lowered::Tokens(place)] => (*place, *bound, false),
            _ => return Err(no_arc()),
        };
        let above = bound.saturating_add(1);
        // The least number of tokens that is enough, and the least that is too many.
        let (enough, too_many) = match (op, truth) {
            _ if !self.places[place].domain.is_empty() => return Err(no_arc()),
            (Op::Equal, true) => (bound, above),
            (Op::Equal, false) if bound <= 0 => (above, i64::MAX),
            (Op::Less | Op::LessEq, _) => {
                let edge = if (op == Op::Less) == tokens_come_first { bound } else { above };
                if tokens_come_first == truth { (0, edge) } else { (edge, i64::MAX) }
            }
            _ => return Err(no_arc()),
        };
        if too_many <= 0 || enough > Count::MAX.into() {
            self.conditions.push(Scalar::Known(0));
        }
        for (kind, weight) in [(ArcKind::Read, enough), (ArcKind::Inhibitor, too_many)] {
            if (1..=Count::MAX.into()).contains(&weight) {
                let tokens = Multiset::plain(Scalar::Known(weight));
                self.arcs.push(ColouredArc { place, kind, span: self.span, tokens });
            }
        }
        Ok(())
    }
}
