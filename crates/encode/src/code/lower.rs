//! From terms over counts to code over the fields of keys.

use std::collections::BTreeMap;

use rewnet_engine::KEY_BITS;
use rewnet_model::{Count, with_stack};
use rewnet_moves::terms::{self, Interval, MAX_MAGNITUDE, Nonlinear, Var};
use rewnet_moves::{Amounts, Cond, Num, Piecewise, Terms, zip_amounts};
use rustc_hash::FxHashMap;

use super::{Code, Column, ColumnId, Keys, Literal, Test, Transfer};
use crate::layout::{Field, Layout, Reading};

/// No guard is likely to imply a law with more places than this.
const LONG_LAW: usize = 32;

/// A weighted sum of columns. Wide integers keep it exact while invariants cancel in it.
#[derive(Default)]
struct Sum {
    constant: i128,
    parts: Vec<(ColumnId, i128)>,
}

impl Sum {
    /// Each column once, ascending, and none with weight zero.
    fn tidy(mut self) -> Self {
        self.parts.sort_unstable_by_key(|&(column, _)| column);
        self.parts.dedup_by(|(column, weight), (kept_column, kept_weight)| {
            let is_repeat = column == kept_column;
            if is_repeat {
                *kept_weight = kept_weight.wrapping_add(*weight);
            }
            is_repeat
        });
        self.parts.retain(|&(_, weight)| weight != 0);
        self
    }
}

/// Code that may still grow. It outlasts the terms that it was made from.
#[derive(Default)]
pub struct Draft {
    pub code: Code,
    columns: FxHashMap<Column, ColumnId>,
    tests: FxHashMap<Test, Literal>,
}

/// Builds the code of one layout. Equal columns and tests are made once.
pub struct Lowering<'a, 'b> {
    /// They speak of the [markings](Layout::markings) of the layout.
    terms: &'a Terms<'b>,
    pub layout: &'a Layout,
    draft: Draft,
    /// By the number of a term's test or nonlinear number.
    literals: FxHashMap<usize, Literal>,
    nonlinear: FxHashMap<u32, ColumnId>,
    truths: FxHashMap<Cond, ColumnId>,
    /// Whether a long law still holds after a change, by the law and what its sum gains.
    kept_laws: FxHashMap<(usize, Num<'b>), Literal>,
}

impl<'a, 'b> Lowering<'a, 'b> {
    pub fn new(terms: &'a Terms<'b>, layout: &'a Layout) -> Self {
        Self::resume(terms, layout, Draft::default())
    }

    /// Goes on with a draft for the same layout.
    pub fn resume(terms: &'a Terms<'b>, layout: &'a Layout, draft: Draft) -> Self {
        let mut lowering = Self {
            terms,
            layout,
            draft,
            literals: FxHashMap::default(),
            nonlinear: FxHashMap::default(),
            truths: FxHashMap::default(),
            kept_laws: FxHashMap::default(),
        };
        lowering.add_test(Test::All(Box::default()));
        lowering
    }

    pub fn suspend(self) -> Draft {
        self.draft
    }

    pub fn finish(mut self) -> Code {
        self.draft.code.shrink();
        self.draft.code
    }

    /// Whether the field is the one that lanes count up.
    fn is_pivot(&self, field: Field) -> bool {
        self.layout.plan.lanes.is_some() && (field.word, field.shift) == (0, 0)
    }

    fn add_column(&mut self, column: Column) -> ColumnId {
        if let Some(&id) = self.draft.columns.get(&column) {
            return id;
        }
        let slope = |id: ColumnId| self.draft.code.slopes[id as usize];
        let slope = match column {
            Column::Field(field) => Some(self.is_pivot(field).into()),
            Column::Sum(_, ref parts) => parts.iter().try_fold(0, |sum: i64, &(part, weight)| {
                let sum = sum.checked_add(slope(part)?.checked_mul(weight)?)?;
                (sum.saturating_abs() <= MAX_MAGNITUDE).then_some(sum)
            }),
            Column::Binary(_, a, b) => (slope(a) == Some(0) && slope(b) == Some(0)).then_some(0),
            Column::Within(values, ..) => (slope(values) == Some(0)).then_some(0),
        };
        let id = self.draft.code.push_column(column.clone(), slope);
        self.draft.columns.insert(column, id);
        id
    }

    fn add_test(&mut self, test: Test) -> Literal {
        let Draft { code, tests, .. } = &mut self.draft;
        *tests.entry(test).or_insert_with_key(|test| code.push_test(test.clone()))
    }

    /// Adds `factor * num` to a sum.
    fn add(&mut self, sum: &mut Sum, num: Num, factor: i128) {
        let layout = self.layout;
        sum.constant = sum.constant.wrapping_add(factor.wrapping_mul(num.constant.into()));
        for &(var, weight) in num.parts {
            let weight = factor.wrapping_mul(weight.into());
            match var {
                Var::Nonlinear(number) => sum.parts.push((self.nonlinear(number), weight)),
                Var::Count(index) => match layout.readings[index as usize] {
                    Reading::Sum(constant, ref fields) => {
                        sum.constant =
                            sum.constant.wrapping_add(weight.wrapping_mul(constant.into()));
                        for &(field, field_weight) in fields {
                            let column = self.add_column(Column::Field(layout.fields[field]));
                            sum.parts.push((column, weight.wrapping_mul(field_weight.into())));
                        }
                    }
                    Reading::Is(field, value) => {
                        let field = self.add_column(Column::Field(layout.fields[field]));
                        let column = Column::Within(field, value as i64, value as i64);
                        sum.parts.push((self.add_column(column), weight));
                    }
                },
            }
        }
    }

    fn sum_of(&mut self, num: Num) -> Sum {
        let mut sum = Sum::default();
        self.add(&mut sum, num, 1);
        sum.tidy()
    }

    fn column_of(&mut self, sum: &Sum) -> ColumnId {
        if let (0, &[(only, 1)]) = (sum.constant, &sum.parts[..]) {
            return only;
        }
        let parts = sum.parts.iter().map(|&(column, weight)| (column, weight as i64));
        self.add_column(Column::Sum(sum.constant as i64, parts.collect()))
    }

    pub fn column(&mut self, num: Num) -> ColumnId {
        let sum = self.sum_of(num);
        self.column_of(&sum)
    }

    fn nonlinear(&mut self, number: u32) -> ColumnId {
        if let Some(&id) = self.nonlinear.get(&number) {
            return id;
        }
        let id = with_stack(|| match self.terms.nonlinear(number) {
            Nonlinear::Binary(op, a, b) => {
                let column = Column::Binary(op, self.column(a), self.column(b));
                self.add_column(column)
            }
            Nonlinear::Truth(cond) => self.truth(cond),
        });
        self.nonlinear.insert(number, id);
        id
    }

    /// The column that is one where the condition holds, and otherwise zero.
    fn truth(&mut self, cond: Cond) -> ColumnId {
        if let Some(&id) = self.truths.get(&cond) {
            return id;
        }
        let column = with_stack(|| match self.terms.test(cond) {
            _ if cond.is_negated() => Column::Within(self.truth(!cond), 0, 0),
            terms::Test::Range(parts, Interval { least: low, most: high }) => {
                Column::Within(self.column(Num { constant: 0, parts }), low, high)
            }
            terms::Test::All(conds) => {
                let held =
                    Column::Sum(0, conds.iter().map(|&part| (self.truth(part), 1)).collect());
                Column::Within(self.add_column(held), conds.len() as i64, conds.len() as i64)
            }
        });
        let id = self.add_column(column);
        self.truths.insert(cond, id);
        id
    }

    pub fn literal(&mut self, cond: Cond) -> Literal {
        let literal = self.literals.get(&cond.test_number()).copied().unwrap_or_else(|| {
            let literal = match self.terms.test(cond) {
                terms::Test::Range(parts, Interval { least: low, most: high }) => {
                    let sum = self.sum_of(Num { constant: 0, parts });
                    self.range(&sum, low, high)
                }
                terms::Test::All(conds) => {
                    let parts =
                        with_stack(|| conds.iter().map(|&part| self.literal(part)).collect());
                    self.all(parts)
                }
            };
            self.literals.insert(cond.test_number(), literal);
            literal
        });
        if cond.is_negated() { !literal } else { literal }
    }

    /// Lowers the conditions of a value, and has `lower` do the same for the number in each piece.
    pub fn piecewise<Number, Lowered>(
        &mut self,
        value: Piecewise<Cond, Number>,
        lower: impl Fn(&mut Self, Number) -> Lowered,
    ) -> Piecewise<Literal, Lowered> {
        let piece = |(guard, number)| (self.literal(guard), lower(self, number));
        Piecewise {
            pieces: value.pieces.into_iter().map(piece).collect(),
            undefined: self.literal(value.undefined),
            unknown: self.literal(value.unknown),
        }
    }

    pub fn both(&mut self, a: Literal, b: Literal) -> Literal {
        if b == Literal::TRUE {
            return a;
        }
        // The parts of the first stand on their own, so that one of them can be a trigger.
        self.all([self.draft.code.conjuncts(&a), &[b]].concat())
    }

    /// Whether each of the literals holds.
    pub fn all(&mut self, mut literals: Vec<Literal>) -> Literal {
        literals.retain(|&literal| literal != Literal::TRUE);
        if literals.contains(&Literal::FALSE) {
            return Literal::FALSE;
        }
        let is_costly =
            |part: Literal| !matches!(self.draft.code.tests[part.test()], Test::Field(..));
        literals.sort_unstable_by_key(|&part| (is_costly(part), part.flip(), part));
        literals.dedup();
        match literals[..] {
            [] => Literal::TRUE,
            [only] => only,
            _ => self.add_test(Test::All(literals.into())),
        }
    }

    /// The field and value that a column is the indicator of.
    fn indicated(&self, column: ColumnId) -> Option<(Field, u64)> {
        let Column::Within(values, low, high) = self.draft.code.columns[column as usize] else {
            return None;
        };
        let Column::Field(field) = self.draft.code.columns[values as usize] else { return None };
        let is_plain =
            low == high && (0..=field.max() as i64).contains(&low) && !self.is_pivot(field);
        is_plain.then_some((field, low as u64))
    }

    fn range(&mut self, sum: &Sum, low: i64, high: i64) -> Literal {
        let (least, most) = (i128::from(low) - sum.constant, i128::from(high) - sum.constant);
        let passes = |value: i128| (least..=most).contains(&value);
        let Some(&(first, weight)) = sum.parts.first() else {
            return if passes(0) { Literal::TRUE } else { Literal::FALSE };
        };
        if let (Column::Field(field), 1) =
            (self.draft.code.columns[first as usize].clone(), sum.parts.len())
        {
            let (least, most) = if weight > 0 { (least, most) } else { (-most, -least) };
            return self.field_range(
                field,
                -(-least).div_euclid(weight.abs()),
                most.div_euclid(weight.abs()),
            );
        }
        // A sum over places that share one token depends only on which of them has it.
        let shared = self.indicated(first).map(|(field, _)| field);
        let value = |&(column, weight): &(ColumnId, i128)| {
            let (field, value) = self.indicated(column)?;
            (Some(field) == shared).then_some((value, weight))
        };
        if let Some(field) = shared
            && let Some(weights) = sum.parts.iter().map(value).collect::<Option<Vec<_>>>()
        {
            let differs = |&(_, weight): &(u64, i128)| passes(weight) != passes(0);
            let mut values: Vec<_> =
                weights.into_iter().filter(differs).map(|(value, _)| value).collect();
            values.sort_unstable();
            let stretches = values.chunk_by(|a, b| a + 1 == *b);
            let outside = stretches
                .map(|run| !self.field_range(field, run[0].into(), run[run.len() - 1].into()))
                .collect();
            let as_for_zero = self.all(outside);
            return if passes(0) { as_for_zero } else { !as_for_zero };
        }
        let column = self.column_of(sum);
        self.add_test(Test::Column(column, low, high))
    }

    fn field_range(&mut self, field: Field, low: i128, high: i128) -> Literal {
        let max = i128::from(field.max());
        let (low, high) = (low.max(0), high.min(max));
        match low {
            _ if low > high => Literal::FALSE,
            0 => !self.field_range(field, high + 1, max),
            _ if self.is_pivot(field) => {
                let column = self.add_column(Column::Field(field));
                self.add_test(Test::Column(column, low as i64, high as i64))
            }
            _ => self.add_test(Test::Field(field, low as u64, high as u64)),
        }
    }

    /// The way to a successor in `target`, for markings that meet `guard`.
    pub fn transfer(&mut self, target: &Layout, guard: Cond, change: Amounts<'b>) -> Transfer {
        let (terms, source) = (self.terms, self.layout);
        // Within one layout only the change need be looked at; otherwise, every new count.
        let stays = std::ptr::eq(source, target) || source == target;
        let amounts = if stays { change } else { self.counts_after(change) };
        let (mut needs, mut fits) = (Vec::new(), Vec::new());
        let mut addends_by_law = bumpalo::collections::Vec::new_in(terms.arena);
        for &(place, by) in change.iter().filter(|(_, by)| by.value().is_none_or(|by| by > 0)) {
            needs.push(terms.range(
                terms.plus(terms.count(place), by),
                i64::MIN,
                Count::MAX.into(),
            ));
        }
        if !stays {
            addends_by_law.extend((0..target.laws.len()).map(|law| (law, (Num::ZERO, 0))));
        }
        for &(place, amount) in amounts {
            let Some(index) = target.index(place) else {
                needs.push(terms.is_zero(amount));
                continue;
            };
            let laws = target.laws_of[index].iter();
            addends_by_law.extend(laws.map(|&(law, weight)| (law, (amount, weight))));
        }
        addends_by_law.sort_by_key(|&(law, _)| law);
        let mut words: BTreeMap<u32, Sum> = BTreeMap::new();
        for of_one_law in addends_by_law.chunk_by(|(a, _), (b, _)| a == b) {
            let (index, _) = of_one_law[0];
            let addends = of_one_law.iter().map(|&(_, addend)| addend);
            let law = &target.laws[index];
            if let Some(field) = target.fields.get(index) {
                let (word, unit) = (words.entry(field.word).or_default(), 1i128 << field.shift);
                if !stays {
                    word.constant = word.constant.wrapping_sub(unit * i128::from(law.least));
                }
                for (amount, weight) in addends.clone() {
                    self.add(word, amount, unit * i128::from(weight));
                }
            }
            let Some(most) = law.most else { continue };
            let sum = terms.sum(addends);
            let is_kept = || {
                let before =
                    law.parts.iter().map(|&(place, weight)| (terms.count_at(place), weight));
                terms.range(terms.sum(before.chain([(sum, 1)])), law.least, most)
            };
            if !stays {
                needs.push(terms.range(sum, law.least, most));
            } else if sum == Num::ZERO {
                continue;
            } else if law.parts.len() <= LONG_LAW {
                needs.push(is_kept());
            } else {
                let known = self.kept_laws.get(&(index, sum)).copied();
                let literal = known.unwrap_or_else(|| self.literal(is_kept()));
                self.kept_laws.insert((index, sum), literal);
                fits.push(literal);
            }
        }
        needs.retain(|&need| !terms.implies(guard, need));
        fits.extend(needs.into_iter().map(|need| self.literal(need)));
        Transfer { fits: self.all(fits), keys: self.keys(words, stays, target.words as u32) }
    }

    fn counts_after(&self, change: Amounts<'b>) -> Amounts<'b> {
        let terms = self.terms;
        let before = terms.arena.alloc_slice_fill_iter(terms.listed_counts());
        let add = |(place, old, by): (_, Option<_>, Option<_>)| {
            (place, terms.plus(old.unwrap_or(Num::ZERO), by.unwrap_or(Num::ZERO)))
        };
        let after: Vec<_> = zip_amounts(before, change).map(add).collect();
        terms.arena.alloc_slice_copy(&after)
    }

    /// Keys of `len` words from the sums for some of them, which add to the old key if it `stays`.
    fn keys(&mut self, mut sums: BTreeMap<u32, Sum>, stays: bool, len: u32) -> Keys {
        if stays && sums.values().all(|sum| sum.parts.is_empty()) {
            let start = self.draft.code.deltas.len() as u32;
            let deltas = sums.iter().map(|(&word, sum)| (word as usize, sum.constant as u64));
            self.draft.code.deltas.extend(deltas.filter(|&(_, addend)| addend != 0));
            return Keys::Shift(start..self.draft.code.deltas.len() as u32);
        }
        let start = self.draft.code.words.len() as u32;
        for word in 0..len {
            let mut sum = sums.remove(&word).unwrap_or_default();
            if stays {
                sum.parts.push((
                    self.add_column(Column::Field(Field { word, shift: 0, bits: KEY_BITS })),
                    1,
                ));
            }
            let column = self.column_of(&sum.tidy());
            self.draft.code.words.push(column);
        }
        Keys::Columns(start..start + len)
    }
}
