//! Straight-line code over a batch of keys.
//!
//! A *column* has an integer for each key, and a *test* a bit for each state. Each is worked out by
//! one tight loop over the batch, so the cost of interpreting is shared by hundreds of states.

mod extract;
mod extremes;
mod kernels;
mod lower;
mod run;

use std::ops::{Not, Range};

use rewnet_model::Op;

pub use extract::Extract;
pub use extremes::UnpackedLanes;
pub use kernels::Vectors;
pub use lower::{Draft, Lowering};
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

    #[inline(always)]
    fn test(self) -> usize {
        self.0 as usize / 2
    }

    /// What turns the test's bits into the literal's, by exclusive or.
    #[inline(always)]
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
    /// Those that are cheap, and likely to fail, come first.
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
    fn push_test(&mut self, test: Test) -> Literal {
        self.tests.push(test);
        Literal(2 * (self.tests.len() as u32 - 1))
    }

    fn push_column(&mut self, column: Column, slope: Option<i64>) -> ColumnId {
        self.columns.push(column);
        self.slopes.push(slope);
        self.columns.len() as ColumnId - 1
    }

    /// Frees the room to grow: a model may keep a million programs.
    fn shrink(&mut self) {
        // Shrinking in place would leave each in the allocator's class for its old size.
        fn exact<T>(items: &mut Vec<T>) {
            let mut moved = Vec::with_capacity(items.len());
            moved.append(items);
            *items = moved;
        }
        exact(&mut self.columns);
        exact(&mut self.slopes);
        exact(&mut self.tests);
        exact(&mut self.deltas);
        exact(&mut self.words);
    }

    /// The number of its columns and tests.
    pub fn size(&self) -> usize {
        self.columns.len() + self.tests.len()
    }

    /// The parts of a conjunction, or else the literal alone.
    #[inline(always)]
    fn conjuncts<'a>(&'a self, literal: &'a Literal) -> &'a [Literal] {
        match &self.tests[literal.test()] {
            Test::All(parts) if literal.flip() == 0 => parts,
            _ => std::slice::from_ref(literal),
        }
    }

    /// A field that is not zero wherever the literal holds. One with a single value is preferred.
    pub fn trigger(&self, literal: Literal) -> Option<Trigger> {
        let parts = self.conjuncts(&literal);
        let trigger = |part: &Literal| match self.tests[part.test()] {
            Test::Field(field, low, high) if part.flip() == 0 => {
                Some(Trigger { field, value: (low == high).then_some(low), second: field })
            }
            _ => None,
        };
        let selectivity = |trigger: &Trigger| trigger.value.map_or(0, |_| trigger.field.bits);
        let best = parts.iter().rev().filter_map(trigger).max_by_key(selectivity)?;
        let other = parts.iter().filter_map(trigger).find(|other| other.field != best.field);
        Some(Trigger { second: other.unwrap_or(best).field, ..best })
    }

    pub fn delta(&self, range: &Range<u32>) -> &[(usize, u64)] {
        &self.deltas[range.start as usize..range.end as usize]
    }
}
