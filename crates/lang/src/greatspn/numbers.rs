//! Numbers and conditions: resolves their names and checks their kinds.

use std::f64::consts::E;

use rewnet_model::{Op, Real, RealOp, Value, with_stack};

use super::kind::{Kind, given_value, kind_of};
use super::lowered::{Lowered, undefined};
use super::page::{Node, required};
use super::scope::{Parameter, Scope};
use super::term::{Form, Term};
use crate::coloured::Scalar;
use crate::error::{Error, Result};
use crate::words::is_among;
use crate::xml::excerpt;

/// The functions that give a real number whatever they take, and those that give an integer.
const TO_REAL: &str = "Exp Log Sqrt Sin Cos Tan Asin Acos Atan";
const TO_INTEGER: &str = "Floor Ceil Round Factorial Binomial Card CN";

fn real(number: f64) -> Result<Lowered> {
    Real::new(number).map(|number| Lowered::Value(Value::Real(number))).ok_or_else(undefined)
}

/// `a op b`, by `<`, `<=` and `==` alone.
fn compare(op: Op, kind: Kind, a: Lowered, b: Lowered) -> Lowered {
    let sides = if matches!(op, Op::Greater | Op::GreaterEq) { vec![b, a] } else { vec![a, b] };
    match op {
        Op::Less | Op::Greater => Lowered::apply(kind.pick(Op::Less, RealOp::Less), sides),
        Op::LessEq | Op::GreaterEq => Lowered::apply(kind.pick(Op::LessEq, RealOp::LessEq), sides),
        Op::Equal => Lowered::apply(Op::Equal, sides),
        _ => Lowered::apply(Op::Not, vec![Lowered::apply(Op::Equal, sides)]),
    }
}

impl<'a> Scope<'a> {
    pub fn read(&mut self, text: &str, kind: Kind) -> Result<Lowered> {
        self.lower(&Term::scalar(text)?, kind)
    }

    pub fn constant(&mut self, text: &str, kind: Kind) -> Result<Value> {
        self.read(text, kind)?.into_value()
    }

    pub fn integer(&mut self, text: &str) -> Result<i64> {
        match self.constant(text, Kind::Integer)? {
            Value::Int(value) => Ok(value),
            _ => Err(undefined()),
        }
    }

    /// As [`Self::lower`], for what a binding decides.
    pub fn scalar(&mut self, term: &Term, kind: Kind) -> Result<Scalar> {
        self.lower(term, kind)?.into_scalar()
    }

    /// Where a real number is wanted, `/` does not round, even between integers.
    pub fn lower(&mut self, term: &Term, kind: Kind) -> Result<Lowered> {
        self.count_term()?;
        with_stack(|| if kind == Kind::Truth { self.truth(term) } else { self.number(term, kind) })
    }

    fn all(&mut self, terms: &[Term], kind: Kind) -> Result<Vec<Lowered>> {
        terms.iter().map(|term| self.lower(term, kind)).collect()
    }

    fn is_real(&self, term: &Term) -> bool {
        let operands = match term.form {
            Form::Real(_) => return true,
            Form::Name(name) => {
                let node = self.page.find("constant template", name);
                return node.and_then(kind_of) == Some(Kind::Real);
            }
            Form::Call(name) if is_among(TO_REAL, name) => return true,
            Form::Call(name) if is_among(TO_INTEGER, name) => return false,
            Form::Call("If") => &term.args[1..],
            _ => &term.args,
        };
        operands.iter().any(|operand| self.is_real(operand))
    }

    fn truth(&mut self, term: &Term) -> Result<Lowered> {
        Ok(match (term.form, &term.args[..]) {
            (Form::Truth(truth), _) => Lowered::Value(Value::Bool(truth)),
            (Form::Logic(op), args) => {
                let mut args = self.all(args, Kind::Truth)?;
                if op == Op::Implies {
                    let premise = Lowered::apply(Op::Not, vec![args.remove(0)]);
                    args.insert(0, premise);
                }
                match op {
                    Op::And => Lowered::join(Op::AndThen, args),
                    Op::Or | Op::Implies => Lowered::join(Op::OrElse, args),
                    _ => Lowered::apply(op, args),
                }
            }
            (Form::Compare(op), [a, b]) if self.is_colour(a) || self.is_colour(b) => {
                Lowered::Bound(self.compare_colours(op, a, b)?)
            }
            (Form::Compare(op), [a, b]) => {
                let is_real = self.is_real(a) || self.is_real(b);
                let kind = if is_real { Kind::Real } else { Kind::Integer };
                compare(op, kind, self.lower(a, kind)?, self.lower(b, kind)?)
            }
            (Form::In, [member, set]) => Lowered::Bound(self.membership(member, set)?),
            _ => return Err(Error::new("a condition is expected, such as `#P > 0`")),
        })
    }

    fn number(&mut self, term: &Term, kind: Kind) -> Result<Lowered> {
        let is_real = kind == Kind::Real;
        let integer = match term.form {
            Form::Integer(value) => Lowered::Value(Value::Int(value)),
            Form::Real(number) if is_real => return Ok(Lowered::Value(Value::Real(number))),
            Form::Real(number) => return Err(Error::new(format!("{number} is not an integer"))),
            Form::Name(name) => match self.parameter(name)? {
                value @ Value::Int(_) => Lowered::Value(value),
                value if is_real => return Ok(Lowered::Value(value)),
                _ => return Err(Error::new(format!("`{}` is not an integer", excerpt(name)))),
            },
            Form::Tokens(name) => match self.page.get("place", name, "a place")? {
                place if place.domain().is_none() => Lowered::Tokens(place.index),
                place => {
                    return Err(Error::new(format!("{} has colours", place.called()))
                        .help(format!("`Card[#{}]` counts its tokens", excerpt(name))));
                }
            },
            Form::Sum | Form::Minus => return self.sum(term, kind),
            Form::Call(name) if is_among(TO_INTEGER, name) => self.whole(name, &term.args)?,
            Form::Call("Mod") if is_real && !self.is_real(term) => {
                self.lower(term, Kind::Integer)?
            }
            Form::Call(name) => return self.call(name, &term.args, kind),
            _ => return Err(Error::new(format!("{} is expected", kind.called()))),
        };
        Ok(if is_real { integer.into_real() } else { integer })
    }

    fn parameter(&mut self, name: &str) -> Result<Value> {
        if self.page.find("place", name).is_some() {
            return Err(Error::new(format!("`{}` is a place", excerpt(name)))
                .help(format!("`#{}` is the number of its tokens", excerpt(name))));
        }
        let node = self.page.get("constant template", name, "a constant or a template")?;
        let no_number = || Error::new(format!("{} is not a number", node.called()));
        self.value(node, kind_of(node).ok_or_else(no_number)?)
    }

    pub fn value(&mut self, node: Node<'a>, kind: Kind) -> Result<Value> {
        let text = match self.parameters.get(node.name) {
            Some(Parameter::Busy) => return Err(node.cycle()),
            Some(Parameter::Known(value)) => return Ok(value.clone()),
            Some(Parameter::Open(error)) => {
                self.lacks_template = true;
                return Err(error.clone());
            }
            Some(Parameter::Saved(text)) => Some(text.clone()),
            None if node.is("constant") => Some(required(node.element, "value")?.to_owned()),
            None => None,
        };
        self.parameters.insert(node.name, Parameter::Busy);
        self.lacks_template = false;
        let outcome = match (self.options.param(node.name), text) {
            (Some(given), _) => given_value(node, kind, given),
            (None, Some(text)) => with_stack(|| self.constant(&text, kind))
                .map_err(|error| node.blame("value", &text, error)),
            (None, None) => {
                self.lacks_template = true;
                let advice = format!("give it one, as in `-p {}=1`", excerpt(node.name));
                Err(node.element.error(format!("{} has no value", node.called())).help(advice))
            }
        };
        match &outcome {
            Ok(value) => _ = self.parameters.insert(node.name, Parameter::Known(value.clone())),
            Err(error) if self.lacks_template => {
                self.parameters.insert(node.name, Parameter::Open(error.clone()));
            }
            Err(_) => {}
        }
        outcome
    }

    fn sum(&mut self, term: &Term, kind: Kind) -> Result<Lowered> {
        let mut summands = Vec::new();
        for (is_taken, summand) in term.summands() {
            let summand = self.lower(summand, kind)?;
            summands.push(match is_taken {
                true => Lowered::apply(kind.pick(Op::Neg, RealOp::Neg), vec![summand]),
                false => summand,
            });
        }
        Ok(Lowered::join(kind.pick(Op::Add, RealOp::Add), summands))
    }

    fn call(&mut self, name: &str, args: &[Term], kind: Kind) -> Result<Lowered> {
        let op = match (name, args) {
            ("If", [condition, _, _]) => {
                let condition = self.lower(condition, Kind::Truth)?;
                let all = std::iter::once(condition).chain(self.all(&args[1..], kind)?);
                return Ok(Lowered::apply(Op::If, all.collect()));
            }
            ("*", _) => kind.pick(Op::Mul, RealOp::Mul),
            ("Fract", [_, _]) => kind.pick(Op::Quo, RealOp::Div),
            ("Min", [_, _]) => kind.pick(Op::Min, RealOp::Min),
            ("Max", [_, _]) => kind.pick(Op::Max, RealOp::Max),
            ("Pow", [_, _]) => kind.pick(Op::Pow, RealOp::Pow),
            ("Abs", [_]) => kind.pick(Op::Abs, RealOp::Abs),
            ("Mod", [_, _]) if kind == Kind::Integer => Op::Rem,
            ("Mod", [a, b]) => return real(self.argument(name, a)? % self.argument(name, b)?),
            (_, [_]) if kind == Kind::Integer && is_among(TO_REAL, name) => {
                return Err(Error::new(format!("`{name}` does not give an integer")));
            }
            ("Exp" | "Sqrt", [arg]) => {
                let arg = self.lower(arg, kind)?;
                let args = if name == "Exp" { vec![real(E)?, arg] } else { vec![arg, real(0.5)?] };
                return Ok(Lowered::apply(Op::Real(RealOp::Pow), args));
            }
            ("Sin", [arg]) => return real(self.argument(name, arg)?.sin()),
            ("Cos", [arg]) => return real(self.argument(name, arg)?.cos()),
            ("Tan", [arg]) => return real(self.argument(name, arg)?.tan()),
            ("Asin", [arg]) => return real(self.argument(name, arg)?.asin()),
            ("Acos", [arg]) => return real(self.argument(name, arg)?.acos()),
            ("Atan", [arg]) => return real(self.argument(name, arg)?.atan()),
            _ => return Err(unread(name, args)),
        };
        Ok(Lowered::apply(op, self.all(args, kind)?))
    }

    /// A function that gives an integer.
    fn whole(&mut self, name: &str, args: &[Term]) -> Result<Lowered> {
        let [arg] = args else { return Err(unread(name, args)) };
        let number = match (name, arg.form) {
            ("CN", _) => {
                let position = self.colour(arg)?.0;
                return Ok(Lowered::Bound(Scalar::binary(Op::Add, position, Scalar::Known(1))));
            }
            ("Card", Form::Tokens(place)) => {
                return Ok(Lowered::Tokens(self.page.get("place", place, "a place")?.index));
            }
            ("Card", _) => return Err(Error::new("`Card` is read only as in `Card[#P]`")),
            ("Floor", _) => self.argument(name, arg)?.floor(),
            ("Ceil", _) => self.argument(name, arg)?.ceil(),
            ("Round", _) => (self.argument(name, arg)? + 0.5).floor(),
            ("Factorial", _) => {
                let last = self.argument(name, arg)?.min(20.0) as u32;
                (1..=last).map(f64::from).product()
            }
            _ => return Err(unread(name, args)),
        };
        let is_exact = number.abs() < 2f64.powi(f64::MANTISSA_DIGITS as i32);
        if is_exact { Ok(Lowered::Value(Value::Int(number as i64))) } else { Err(undefined()) }
    }

    /// The argument of a function that is read only for constants.
    fn argument(&mut self, function: &str, term: &Term) -> Result<f64> {
        let lowered = self.lower(term, Kind::Real)?;
        match lowered {
            Lowered::Value(Value::Real(number)) => Ok(number.get()),
            _ => Err(lowered.obstacle().within(&format!("`{function}` needs a constant"))),
        }
    }
}

fn unread(function: &str, args: &[Term]) -> Error {
    Error::new(match (is_among("Binomial Log Subclass", function), args.len()) {
        (true, _) => format!("the function `{function}` is not read"),
        (false, 1) => format!("`{function}` does not take one argument"),
        (false, count) => format!("`{function}` does not take {count} arguments"),
    })
}
