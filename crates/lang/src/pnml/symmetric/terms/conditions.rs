//! The terms that give a truth: connectives and comparisons.

use rewnet_model::Op;

use super::{TermReader, Typed};
use crate::coloured::Scalar;
use crate::error::Result;
use crate::pnml::symmetric::elements::{exactly, operands};
use crate::xml::{Element, excerpt};

impl<'a> TermReader<'a> {
    pub(super) fn logic(&mut self, element: &'a Element) -> Result<Scalar> {
        let not = |term| Scalar::Not(Box::new(term));
        Ok(match element.name.as_str() {
            "and" | "or" => {
                let parts = operands(element)?.into_iter().map(|part| self.condition(part));
                let join = if element.name == "and" { Scalar::All } else { Scalar::Any };
                join(parts.collect::<Result<_>>()?)
            }
            "not" => not(self.condition(exactly::<1>(element)?[0])?),
            "imply" => {
                let [a, b] = exactly(element)?;
                Scalar::Any(vec![not(self.condition(a)?), self.condition(b)?])
            }
            "equality" | "eq" => self.equality(element)?,
            "inequality" | "neq" => not(self.equality(element)?),
            "contains" => Scalar::Contains(self.pair(element)?),
            other => {
                return Err(element
                    .error(format!("`<{}>` is no operator of a symmetric net", excerpt(other)))
                    .help("lists, strings and arbitrary operators are not read")
                    .other_kind_of_net());
            }
        })
    }

    pub(super) fn order(&mut self, op: Op, element: &'a Element) -> Result<Scalar> {
        let [a, b] = exactly(element)?;
        let (a, b) = (self.term(a, None)?, self.term(b, None)?);
        Ok(Scalar::Binary(op, Box::new(self.comparable(&a, &b, element)?)))
    }

    fn equality(&mut self, element: &'a Element) -> Result<Scalar> {
        let [left, right] = exactly(element)?;
        Ok(match (self.term(left, None)?, self.term(right, None)?) {
            (Typed::One(left, a), Typed::One(right, b)) if left == right => Scalar::All(
                a.into_iter().zip(b).map(|(a, b)| Scalar::binary(Op::Equal, a, b)).collect(),
            ),
            (Typed::Many(left, a), Typed::Many(right, b)) if left == right => {
                Scalar::Same(Box::new([a, b]))
            }
            (a, b) => Scalar::Binary(Op::Equal, Box::new(self.comparable(&a, &b, element)?)),
        })
    }

    /// Two operands as scalars that can be compared, if they have one component each. A value is
    /// compared with a part of a partition by the part that has it.
    fn comparable(&self, a: &Typed, b: &Typed, element: &Element) -> Result<[Scalar; 2]> {
        if let (Typed::One(left, a), Typed::One(right, b)) = (a, b)
            && let ([left], [right], [a], [b]) = (&left[..], &right[..], &a[..], &b[..])
        {
            if left == right {
                return Ok([a.clone(), b.clone()]);
            } else if let Some(part) = self.in_partition(*right, *left, a.clone()) {
                return Ok([part, b.clone()]);
            } else if let Some(part) = self.in_partition(*left, *right, b.clone()) {
                return Ok([a.clone(), part]);
            }
        }
        let numbers = self
            .as_integer(a.clone(), element)
            .and_then(|a| Ok([a, self.as_integer(b.clone(), element)?]));
        numbers.map_err(|_| {
            let message = format!(
                "`<{}>` cannot compare {} with {}",
                element.name,
                self.describe(a),
                self.describe(b)
            );
            element.error(message).help("the sorts of its operands must agree")
        })
    }
}
