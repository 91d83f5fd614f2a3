//! The terms of guards, arcs and markings, and their values under a binding.

use std::cell::Cell;
use std::sync::Arc;

use rewnet_model::{NormalForm, Op, Value, with_stack};

/// A term that gives an integer, a truth as 0 or 1, or a value of a basic colour as its position.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Scalar {
    Known(i64),
    Variable(usize),
    /// The value so many further on in a cycle of this size.
    Shifted {
        value: Box<Self>,
        by: i64,
        size: u32,
    },
    /// The entry of a table at that position, such as the part of a partition that has it.
    Mapped(Box<Self>, Arc<[u32]>),
    /// `Add`, `Sub`, `Mul`, `Quo` or `Rem`, or a comparison.
    Binary(Op, Box<[Self; 2]>),
    /// `If`, or an operator of the model on integers. Here a quotient is rounded towards zero.
    Builtin(Op, Vec<Self>),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
    /// Whether the tuple is one of some rows.
    Among(Vec<Self>, Arc<[Vec<u32>]>),
    /// How many tokens.
    Size(Box<Multiset>),
    /// How many tokens of the first have a colour that the second has.
    CountOf(Box<[Multiset; 2]>),
    /// Whether the first has all the tokens of the second.
    Contains(Box<[Multiset; 2]>),
    /// Whether both have the same tokens.
    Same(Box<[Multiset; 2]>),
}

/// One part of a tuple, with the number of values of its colour.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Component<T> {
    pub term: T,
    pub size: u64,
}

/// A term that gives tokens. A value of a product is numbered with its first component highest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Multiset {
    /// One token.
    Tuple(Vec<Component<Scalar>>),
    /// One token of each of so many values.
    All(u64),
    /// One token of each of these.
    Listed(Arc<[u32]>),
    /// Every tuple of their tokens.
    Product(Vec<Component<Self>>),
    Sum(Vec<Self>),
    /// Truncated at zero.
    Difference(Box<[Self; 2]>),
    Scaled(Box<Scalar>, Box<Self>),
}

/// Why a term has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stuck {
    /// It needs a variable that is not bound yet.
    Unbound,
    Overflow,
    DivisionByZero,
    NegativeCount,
    /// All terms together have taken too many steps.
    TooLong,
}

/// Values, each with its number of tokens.
pub type Tokens = Vec<(u64, u64)>;

impl Scalar {
    pub fn binary(op: Op, a: Self, b: Self) -> Self {
        Self::Binary(op, Box::new([a, b]))
    }

    /// Calls `visit` with each occurrence of a variable.
    pub fn for_each_variable(&self, visit: &mut impl FnMut(usize)) {
        with_stack(|| match self {
            Self::Known(_) => {}
            Self::Variable(variable) => visit(*variable),
            Self::Shifted { value: inner, .. } | Self::Mapped(inner, _) | Self::Not(inner) => {
                inner.for_each_variable(visit);
            }
            Self::Binary(_, parts) => parts.iter().for_each(|part| part.for_each_variable(visit)),
            Self::All(parts)
            | Self::Any(parts)
            | Self::Among(parts, _)
            | Self::Builtin(_, parts) => {
                parts.iter().for_each(|part| part.for_each_variable(visit));
            }
            Self::Size(tokens) => tokens.for_each_variable(visit),
            Self::CountOf(parts) | Self::Contains(parts) | Self::Same(parts) => {
                parts.iter().for_each(|part| part.for_each_variable(visit));
            }
        });
    }
}

impl Multiset {
    pub const EMPTY: Self = Self::Sum(Vec::new());

    pub fn scaled(factor: Scalar, tokens: Self) -> Self {
        match factor {
            Scalar::Known(1) => tokens,
            _ => Self::Scaled(Box::new(factor), Box::new(tokens)),
        }
    }

    /// So many tokens without a colour.
    pub fn plain(count: Scalar) -> Self {
        Self::scaled(count, Self::Tuple(Vec::new()))
    }

    /// Calls `visit` with each occurrence of a variable.
    pub fn for_each_variable(&self, visit: &mut impl FnMut(usize)) {
        with_stack(|| match self {
            Self::Tuple(parts) => parts.iter().for_each(|part| part.term.for_each_variable(visit)),
            Self::All(_) | Self::Listed(_) => {}
            Self::Product(parts) => {
                parts.iter().for_each(|part| part.term.for_each_variable(visit))
            }
            Self::Sum(parts) => parts.iter().for_each(|part| part.for_each_variable(visit)),
            Self::Difference(parts) => parts.iter().for_each(|part| part.for_each_variable(visit)),
            Self::Scaled(factor, tokens) => {
                factor.for_each_variable(visit);
                tokens.for_each_variable(visit);
            }
        });
    }

    /// The most values that it can have tokens of.
    pub fn width(&self) -> u64 {
        with_stack(|| match self {
            Self::Tuple(_) => 1,
            Self::All(size) => *size,
            Self::Listed(values) => values.len() as u64,
            Self::Product(parts) => {
                parts.iter().map(|part| part.term.width()).fold(1, u64::saturating_mul)
            }
            Self::Sum(parts) => parts.iter().map(Self::width).fold(0, u64::saturating_add),
            Self::Difference(parts) => parts[0].width(),
            Self::Scaled(_, tokens) => tokens.width(),
        })
    }
}

/// The values of the variables that are bound so far, and the work that is left.
pub struct Binding {
    pub values: Vec<Option<u32>>,
    steps_left: Cell<u64>,
    /// Whether some difference has taken away tokens that were not there.
    pub has_truncated: Cell<bool>,
}

impl Binding {
    /// None of so many variables is bound.
    pub fn new(variables: usize, most_steps: u64) -> Self {
        Self {
            values: vec![None; variables],
            steps_left: most_steps.into(),
            has_truncated: false.into(),
        }
    }

    pub fn spend(&self, steps: u64) -> Result<(), Stuck> {
        self.steps_left.set(self.steps_left.get().checked_sub(steps).ok_or(Stuck::TooLong)?);
        Ok(())
    }

    pub fn scalar(&self, term: &Scalar) -> Result<i64, Stuck> {
        self.spend(1)?;
        Ok(match term {
            Scalar::Known(value) => *value,
            Scalar::Variable(variable) => self.values[*variable].ok_or(Stuck::Unbound)?.into(),
            _ => with_stack(|| self.compound(term))?,
        })
    }

    fn compound(&self, term: &Scalar) -> Result<i64, Stuck> {
        let total = |counts: &mut dyn Iterator<Item = u64>| {
            i64::try_from(counts.map(u128::from).sum::<u128>()).map_err(|_| Stuck::Overflow)
        };
        Ok(match term {
            Scalar::Known(_) | Scalar::Variable(_) => self.scalar(term)?,
            Scalar::Shifted { value, by, size } => {
                (self.scalar(value)? + by).rem_euclid((*size).into())
            }
            Scalar::Mapped(value, table) => table[self.scalar(value)? as usize].into(),
            Scalar::Binary(op, parts) => {
                binary(*op, self.scalar(&parts[0])?, self.scalar(&parts[1])?)?
            }
            Scalar::Builtin(Op::If, parts) => {
                self.scalar(&parts[if self.scalar(&parts[0])? != 0 { 1 } else { 2 }])?
            }
            Scalar::Builtin(op, parts) => {
                let args = parts.iter().map(|part| self.scalar(part).map(Value::Int));
                match op.apply(&args.collect::<Result<Vec<_>, _>>()?, NormalForm::NONE) {
                    Ok(Value::Int(value)) => value,
                    Ok(_) => return Err(Stuck::DivisionByZero),
                    Err(_) => return Err(Stuck::Overflow),
                }
            }
            Scalar::Not(inner) => (self.scalar(inner)? == 0).into(),
            Scalar::All(parts) => (!self.has_truth(parts, false)?).into(),
            Scalar::Any(parts) => self.has_truth(parts, true)?.into(),
            Scalar::Among(parts, rows) => {
                let row = parts.iter().map(|part| self.scalar(part).map(|value| value as u32));
                rows.binary_search(&row.collect::<Result<_, _>>()?).is_ok().into()
            }
            Scalar::Size(tokens) => {
                total(&mut self.tokens(tokens)?.iter().map(|&(_, count)| count))?
            }
            Scalar::CountOf(parts) => {
                let (all, wanted) = (self.tokens(&parts[0])?, self.tokens(&parts[1])?);
                total(&mut wanted.iter().map(|&(value, _)| count_in(&all, value)))?
            }
            Scalar::Same(parts) => (self.tokens(&parts[0])? == self.tokens(&parts[1])?).into(),
            Scalar::Contains(parts) => {
                let (all, wanted) = (self.tokens(&parts[0])?, self.tokens(&parts[1])?);
                wanted.iter().all(|&(value, count)| count <= count_in(&all, value)).into()
            }
        })
    }

    /// Whether some condition has this truth. One that does decides, whatever the others lack.
    fn has_truth(&self, conditions: &[Scalar], truth: bool) -> Result<bool, Stuck> {
        let mut outcome = Ok(false);
        for condition in conditions {
            match self.scalar(condition) {
                Ok(value) if (value != 0) == truth => return Ok(true),
                Ok(_) => {}
                Err(Stuck::TooLong) => return Err(Stuck::TooLong),
                Err(_) if outcome == Err(Stuck::Unbound) => {}
                Err(stuck) => outcome = Err(stuck),
            }
        }
        outcome
    }

    /// Each value that has tokens, once and ascending.
    pub fn tokens(&self, term: &Multiset) -> Result<Tokens, Stuck> {
        let mut tokens = Tokens::new();
        self.add_tokens(term, 1, &mut tokens)?;
        tokens.sort_unstable();
        let mut has_overflowed = false;
        tokens.dedup_by(|(value, count), (earlier, total)| {
            if value == earlier {
                has_overflowed |= total.checked_add(*count).map(|sum| *total = sum).is_none();
            }
            value == earlier
        });
        tokens.retain(|&(_, count)| count > 0);
        if has_overflowed { Err(Stuck::Overflow) } else { Ok(tokens) }
    }

    fn add_tokens(&self, term: &Multiset, times: u64, out: &mut Tokens) -> Result<(), Stuck> {
        let scaled = |a: u64, b: u64| a.checked_mul(b).ok_or(Stuck::Overflow);
        // What a step builds is paid for beforehand, and dearly, since it takes memory.
        let reserve = |entries: u64| self.spend(entries.saturating_mul(8).saturating_add(1));
        match term {
            Multiset::Tuple(parts) => {
                let append = |value, part: &Component<Scalar>| {
                    Ok(value * part.size + self.scalar(&part.term)? as u64)
                };
                out.push((parts.iter().try_fold(0, append)?, times));
            }
            Multiset::All(size) => {
                reserve(*size)?;
                out.extend((0..*size).map(|value| (value, times)));
            }
            Multiset::Listed(values) => {
                reserve(values.len() as u64)?;
                out.extend(values.iter().map(|&value| (value.into(), times)));
            }
            Multiset::Product(parts) => {
                let mut tuples = vec![(0, times)];
                for Component { term, size } in parts {
                    let tokens = with_stack(|| self.tokens(term))?;
                    reserve((tuples.len() as u64).saturating_mul(tokens.len() as u64))?;
                    for (start, count) in std::mem::take(&mut tuples) {
                        for &(value, own) in &tokens {
                            tuples.push((start * size + value, scaled(count, own)?));
                        }
                    }
                }
                out.extend(tuples);
            }
            Multiset::Sum(parts) => {
                self.spend(parts.len() as u64)?;
                with_stack(|| parts.iter().try_for_each(|part| self.add_tokens(part, times, out)))?;
            }
            Multiset::Difference(parts) => {
                let [all, taken] = [0, 1].map(|at| with_stack(|| self.tokens(&parts[at])));
                let (all, taken) = (all?, taken?);
                if taken.iter().any(|&(value, count)| count > count_in(&all, value)) {
                    self.has_truncated.set(true);
                }
                for (value, count) in all {
                    out.push((
                        value,
                        scaled(count.saturating_sub(count_in(&taken, value)), times)?,
                    ));
                }
            }
            Multiset::Scaled(factor, tokens) => {
                let factor =
                    u64::try_from(self.scalar(factor)?).map_err(|_| Stuck::NegativeCount)?;
                if factor > 0 {
                    with_stack(|| self.add_tokens(tokens, scaled(factor, times)?, out))?;
                }
            }
        }
        Ok(())
    }
}

fn count_in(tokens: &Tokens, value: u64) -> u64 {
    tokens.binary_search_by_key(&value, |&(value, _)| value).map_or(0, |at| tokens[at].1)
}

/// A quotient is rounded down, so that a remainder is never negative for a positive divisor.
fn binary(op: Op, a: i64, b: i64) -> Result<i64, Stuck> {
    let result = match op {
        Op::Quo | Op::Rem if b == 0 => return Err(Stuck::DivisionByZero),
        Op::Add => a.checked_add(b),
        Op::Sub => a.checked_sub(b),
        Op::Mul => a.checked_mul(b),
        Op::Quo => a.checked_div_euclid(b),
        Op::Rem => a.checked_rem_euclid(b),
        Op::Equal => Some((a == b).into()),
        Op::NotEqual => Some((a != b).into()),
        Op::Less => Some((a < b).into()),
        Op::LessEq => Some((a <= b).into()),
        Op::Greater => Some((a > b).into()),
        Op::GreaterEq => Some((a >= b).into()),
        _ => panic!("{op:?} is no operator of a coloured net"),
    };
    result.ok_or(Stuck::Overflow)
}
