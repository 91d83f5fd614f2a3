//! The terms of a symmetric net, with their sorts checked.

mod calls;
mod conditions;
mod multisets;

use rewnet_model::{Op, with_stack};

use super::elements::{exactly, integer};
use super::sorts::{BOOL, Declarations, MAX_NESTING, Operator};
use crate::coloured::{ColourId, Domain, Multiset, Scalar};
use crate::error::{Error, Result};
use crate::words::is_among;
use crate::xml::Element;
use calls::Argument;

/// The most parts that the calls of named operators may add to all terms.
const MAX_EXPANSION: usize = 500_000;

const ARITHMETIC: [(&str, Op); 5] = [
    ("addition", Op::Add),
    ("subtraction", Op::Sub),
    ("mult", Op::Mul),
    ("div", Op::Quo),
    ("mod", Op::Rem),
];

/// The orders of ranges, of integers and of partitions.
const ORDERS: [(&str, Op); 4] = [
    ("lessthan lt ltp", Op::Less),
    ("lessthanorequal leq", Op::LessEq),
    ("greaterthan gt gtp", Op::Greater),
    ("greaterthanorequal geq", Op::GreaterEq),
];

/// A term with its sort.
#[derive(Clone)]
enum Typed {
    Integer(Scalar),
    /// A value, with a term for each component.
    One(Domain, Vec<Scalar>),
    Many(Domain, Multiset),
}

impl Typed {
    fn truth(term: Scalar) -> Self {
        Self::One(vec![BOOL], vec![term])
    }
}

pub struct TermReader<'a> {
    pub declarations: Declarations<'a>,
    /// The arguments of the operator whose definition is being read.
    arguments: Vec<Argument<'a>>,
    /// How deeply terms nest at present, and calls of operators among them.
    depth: usize,
    calls: usize,
    /// The parts of all terms so far, and those of them that calls have added.
    parts: usize,
    expansion: usize,
    /// The first successor or predecessor in a sort that is not cyclic.
    pub wraps_at: Option<&'a Element>,
}

fn mismatch(element: &Element, expected: &str, found: &str) -> Error {
    (element.error(format!("expected {expected}, found {found}")))
        .help("the sorts of a term and of its place, or of two operands, must agree")
}

impl<'a> TermReader<'a> {
    pub fn new(declarations: Declarations<'a>) -> Self {
        Self {
            declarations,
            arguments: Vec::new(),
            depth: 0,
            calls: 0,
            parts: 0,
            expansion: 0,
            wraps_at: None,
        }
    }

    fn describe(&self, term: &Typed) -> String {
        match term {
            Typed::Integer(_) => "an integer".to_owned(),
            Typed::One(domain, _) => format!("a value of {}", self.declarations.describe(domain)),
            Typed::Many(domain, _) => format!("tokens of {}", self.declarations.describe(domain)),
        }
    }

    pub fn condition(&mut self, element: &'a Element) -> Result<Scalar> {
        match self.term(element, None)? {
            Typed::One(domain, mut parts) if domain == [BOOL] => Ok(parts.remove(0)),
            other => Err(mismatch(element, "a condition", &self.describe(&other))),
        }
    }

    /// A value of a range counts as its integer.
    fn as_integer(&self, term: Typed, element: &Element) -> Result<Scalar> {
        match term {
            Typed::Integer(number) => return Ok(number),
            Typed::One(ref domain, ref parts) => {
                if let [colour] = domain[..]
                    && let Some(first) = self.declarations.traits[colour].first_integer
                {
                    return Ok(Scalar::binary(Op::Add, parts[0].clone(), Scalar::Known(first)));
                }
            }
            Typed::Many(..) => {}
        }
        Err(mismatch(element, "an integer", &self.describe(&term)))
    }

    fn number(&mut self, element: &'a Element) -> Result<Scalar> {
        let term = self.term(element, None)?;
        self.as_integer(term, element)
    }

    /// `hint` is the domain that the term should have, or one that starts with that.
    fn term(&mut self, element: &'a Element, hint: Option<&[ColourId]>) -> Result<Typed> {
        self.grow(1, element)?;
        self.depth += 1;
        let term = with_stack(|| self.read(element, hint));
        self.depth -= 1;
        term
    }

    fn grow(&mut self, parts: usize, element: &Element) -> Result<()> {
        self.parts += parts;
        self.expansion += if self.calls > 0 { parts } else { 0 };
        if self.expansion > MAX_EXPANSION || self.depth > MAX_NESTING {
            let message = format!(
                "named operators expand to more than {MAX_EXPANSION} terms here, or nest more than {MAX_NESTING} deep"
            );
            return Err(element.error(message).help("no operator may be defined by itself"));
        }
        Ok(())
    }

    fn read(&mut self, element: &'a Element, hint: Option<&[ColourId]>) -> Result<Typed> {
        let name = element.name.as_str();
        if let Some(&(_, op)) = ORDERS.iter().find(|(names, _)| is_among(names, name)) {
            return self.order(op, element).map(Typed::truth);
        }
        if let Some(&(_, op)) = ARITHMETIC.iter().find(|&&(own, _)| own == name) {
            let [a, b] = exactly(element)?;
            return Ok(Typed::Integer(Scalar::binary(op, self.number(a)?, self.number(b)?)));
        }
        Ok(match name {
            "variable" => self.variable(element)?,
            "useroperator" => match self.declarations.operator(element)? {
                Operator::Constant(colour, position) => self.constant((colour, position), hint),
                Operator::Named(operator) => self.call(operator, element, hint)?,
            },
            "finiteintrangeconstant" => {
                let constant = self.declarations.constant(element)?;
                self.constant(constant, None)
            }
            "dotconstant" => Typed::One(Vec::new(), Vec::new()),
            "numberconstant" => Typed::Integer(Scalar::Known(integer(element, "value")?)),
            "booleanconstant" => match element.attribute("value").map(str::trim) {
                Some("true" | "1") => Typed::truth(Scalar::Known(1)),
                Some("false" | "0") => Typed::truth(Scalar::Known(0)),
                _ => {
                    return Err(element
                        .error("this constant is neither true nor false")
                        .help("write `value=\"true\"`"));
                }
            },
            "successor" => self.shifted(element, 1)?,
            "predecessor" => self.shifted(element, -1)?,
            "partitionelementof" => self.part_of(element)?,
            "tuple" => self.tuple(element, hint)?,
            "cardinality" => {
                let (_, mut tokens) = self.alike(&exactly::<1>(element)?, None, element)?;
                Typed::Integer(Scalar::Size(Box::new(tokens.remove(0))))
            }
            "cardinalityof" => Typed::Integer(Scalar::CountOf(self.pair(element)?)),
            "all" | "empty" | "add" | "subtract" | "numberof" | "scalarproduct" => {
                let (domain, tokens) = self.multiset(element, hint)?;
                Typed::Many(domain, tokens)
            }
            _ => Typed::truth(self.logic(element)?),
        })
    }

    /// Where values of a sort are wanted, a part of its partition stands for all its members.
    fn constant(&self, (colour, position): (ColourId, u32), hint: Option<&[ColourId]>) -> Typed {
        match &self.declarations.traits[colour].partition {
            Some(partition) if hint.and_then(<[_]>::first) == Some(&partition.of) => Typed::Many(
                vec![partition.of],
                Multiset::Listed(partition.members[position as usize].clone()),
            ),
            _ => Typed::One(vec![colour], vec![Scalar::Known(position.into())]),
        }
    }

    /// The one operand, which is a value of a basic colour.
    fn basic_operand(&mut self, element: &'a Element) -> Result<(ColourId, Scalar)> {
        let [operand] = exactly(element)?;
        match self.term(operand, None)? {
            Typed::One(domain, mut parts) if domain.len() == 1 => Ok((domain[0], parts.remove(0))),
            other => Err(mismatch(
                operand,
                "a value of an enumeration or a range",
                &self.describe(&other),
            )),
        }
    }

    fn shifted(&mut self, element: &'a Element, by: i64) -> Result<Typed> {
        let (colour, value) = self.basic_operand(element)?;
        if !self.declarations.traits[colour].is_cyclic {
            self.wraps_at.get_or_insert(element);
        }
        let size = self.declarations.colours[colour].size;
        Ok(Typed::One(vec![colour], vec![Scalar::Shifted { value: Box::new(value), by, size }]))
    }

    /// The part of a partition that has a value, if the partition is of that value's colour.
    fn in_partition(&self, partition: ColourId, colour: ColourId, value: Scalar) -> Option<Scalar> {
        let partition = self.declarations.traits[partition].partition.as_ref()?;
        (partition.of == colour).then(|| Scalar::Mapped(Box::new(value), partition.part_of.clone()))
    }

    fn part_of(&mut self, element: &'a Element) -> Result<Typed> {
        let (colour, value) = self.basic_operand(element)?;
        let domain =
            self.declarations.domain(self.declarations.referred_sort(element, "refpartition")?)?;
        let part = if let [partition] = domain[..] {
            self.in_partition(partition, colour, value)
        } else {
            None
        };
        let wanted = || format!("a partition of {}", self.declarations.describe(&[colour]));
        let part =
            part.ok_or_else(|| mismatch(element, &wanted(), &self.declarations.describe(&domain)))?;
        Ok(Typed::One(domain, vec![part]))
    }
}
