//! Straight-line code over a batch of keys.
//!
//! A *column* has an integer for each key, and a *test* a bit for each state. Each is worked out by
//! one tight loop over the batch, so the cost of interpreting is shared by hundreds of states.

mod kernels;
mod lower;
mod run;

use std::ops::{Not, Range};

use rewnet_model::Op;

pub use kernels::Vectors;
pub use lower::Lowering;
pub use run::Runner;

use crate::layout::Field;
use crate::triggers::Trigger;

/// An index into [`Code::columns`].
pub type ColumnId = u32;

/// Arithmetic wraps. That is exact, since every result that is used fits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Column {
    Field(Field),
    /// A constant plus a weighted sum.
    Sum(i64, Box<[(ColumnId, i64)]>),
    /// See [`apply_binary`](rewnet_moves::terms::apply_binary).
    Binary(Op, ColumnId, ColumnId),
    /// One if the column lies in this inclusive range, and otherwise zero.
    Within(ColumnId, i64, i64),
}

/// An index into [`Code::tests`], doubled, plus one if the test is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(u32);

impl Literal {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    fn test(self) -> usize {
        self.0 as usize / 2
    }

    /// What turns the test's bits into the literal's, by exclusive or.
    fn flip(self) -> u64 {
        u64::from(self.0 & 1).wrapping_neg()
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Ranges are inclusive.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// A field lies in a range, which leaves out zero. The field is the same in all lanes.
    Field(Field, u64, u64),
    /// A column lies in a range.
    Column(ColumnId, i64, i64),
    All(Box<[Literal]>),
}

#[derive(Clone, Debug, Default)]
pub struct Code {
    columns: Vec<Column>,
    /// By column, what it gains from one lane to the next, if that is a constant.
    slopes: Vec<Option<i64>>,
    tests: Vec<Test>,
    deltas: Vec<(usize, u64)>,
    words: Vec<ColumnId>,
}

/// How a successor's key is made.
#[derive(Clone, Debug)]
pub enum Keys {
    /// By adding constants to words: see [`Code::delta`].
    Shift(Range<u32>),
    /// From a column for each word.
    Columns(Range<u32>),
}

/// The way from a key to that of a successor, in the same layout or another.
#[derive(Clone, Debug)]
pub struct Transfer {
    /// Whether the successor fits.
    pub fits: Literal,
    pub keys: Keys,
}

impl Code {
    /// A word of the key and some of its bits, one of which is set wherever the literal holds.
    pub fn trigger(&self, literal: Literal) -> Option<Trigger> {
        match &self.tests[literal.test()] {
            _ if literal.flip() != 0 => None,
            Test::Field(field, ..) => {
                Some(Trigger { word: field.word as usize, bits: field.max() << field.shift })
            }
            Test::Column(..) => None,
            Test::All(parts) => parts
                .iter()
                .filter(|part| matches!(self.tests[part.test()], Test::Field(..)))
                .find_map(|&part| self.trigger(part)),
        }
    }

    pub fn delta(&self, range: &Range<u32>) -> &[(usize, u64)] {
        &self.deltas[range.start as usize..range.end as usize]
    }
}
