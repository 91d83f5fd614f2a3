//! The bindings that a guard allows, found without trying the others.
//!
//! Variables are bound one at a time. Given those that are bound, the guard confines each other to
//! some ranges, and the one with the fewest values left comes next. So `y = x++` costs one step for
//! each `x`, and not one for each pair.

use std::ops::Range;

use rewnet_model::{Op, with_stack};

use super::terms::{Binding, Scalar, Stuck};

/// Ranges that ascend, and neither overlap nor are empty.
type Ranges = Vec<Range<i64>>;

fn intersection(a: &Ranges, b: &Ranges) -> Ranges {
    let (mut both, mut a, mut b) = (Ranges::new(), &a[..], &b[..]);
    while let (Some(left), Some(right)) = (a.first(), b.first()) {
        let common = left.start.max(right.start)..left.end.min(right.end);
        both.extend((!common.is_empty()).then_some(common));
        if left.end < right.end { a = &a[1..] } else { b = &b[1..] }
    }
    both
}

/// The union of ranges in any order.
fn union(mut ranges: Vec<Range<i64>>) -> Ranges {
    ranges.retain(|range| !range.is_empty());
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|later, earlier| {
        let touches = later.start <= earlier.end;
        if touches {
            earlier.end = earlier.end.max(later.end);
        }
        touches
    });
    ranges
}

/// The comparison that holds where this one does not, and the one with its sides swapped.
fn opposite_and_mirror(op: Op) -> Option<[Op; 2]> {
    Some(match op {
        Op::Equal => [Op::NotEqual, Op::Equal],
        Op::NotEqual => [Op::Equal, Op::NotEqual],
        Op::Less => [Op::GreaterEq, Op::Greater],
        Op::LessEq => [Op::Greater, Op::GreaterEq],
        Op::Greater => [Op::LessEq, Op::Less],
        Op::GreaterEq => [Op::Less, Op::LessEq],
        _ => return None,
    })
}

/// Works out which values of one variable may still satisfy a condition.
struct Confiner<'a> {
    binding: &'a Binding,
    variable: usize,
    size: i64,
}

impl Confiner<'_> {
    fn every_value(&self) -> Ranges {
        Vec::from_iter(Some(0..self.size))
    }

    /// `None` if it has no value yet. Any other fault shows once all is bound.
    fn known(&self, term: &Scalar) -> Result<Option<i64>, Stuck> {
        match self.binding.scalar(term) {
            Err(Stuck::TooLong) => Err(Stuck::TooLong),
            outcome => Ok(outcome.ok()),
        }
    }

    /// If the term is the variable, shifted or not: by how much.
    fn shift_of(&self, term: &Scalar) -> Option<i64> {
        match term {
            Scalar::Variable(variable) if *variable == self.variable => Some(0),
            Scalar::Shifted { value, by, .. } => Some(self.shift_of(value)? + by),
            _ => None,
        }
    }

    /// The values of the variable for which its shift lies in some ranges.
    fn unshifted(&self, ranges: Vec<Range<i64>>, shift: i64) -> Ranges {
        let shift = shift.rem_euclid(self.size);
        let moved =
            intersection(&union(ranges), &self.every_value()).into_iter().flat_map(|range| {
                [0, self.size].map(|round| range.start - shift + round..range.end - shift + round)
            });
        intersection(&union(moved.collect()), &self.every_value())
    }

    /// The values for which `term op other` may hold.
    fn compared(&self, op: Op, term: &Scalar, other: &Scalar) -> Result<Option<Ranges>, Stuck> {
        let Some(shift) = self.shift_of(term) else { return Ok(None) };
        let Some(value) = self.known(other)? else { return Ok(None) };
        let value = value.clamp(-1, self.size);
        let [below, at, above] = [0..value, value..value + 1, value + 1..self.size];
        let ranges = match op {
            Op::Equal => vec![at],
            Op::NotEqual => vec![below, above],
            Op::Less => vec![below],
            Op::LessEq => vec![below, at],
            Op::Greater => vec![above],
            _ => vec![at, above],
        };
        Ok(Some(self.unshifted(ranges, shift)))
    }

    /// The values for which a tuple may be one of some rows.
    fn among(&self, parts: &[Scalar], rows: &[Vec<u32>]) -> Result<Ranges, Stuck> {
        let own = parts.iter().enumerate().find_map(|(at, part)| Some((at, self.shift_of(part)?)));
        let Some((at, shift)) = own else { return Ok(self.every_value()) };
        let known: Vec<_> = parts.iter().map(|part| self.known(part)).collect::<Result<_, _>>()?;
        // The rows are sorted, so the components that are known from the left pick a stretch.
        let start: Vec<_> =
            known.iter().map_while(|value| value.map(|value| value as u32)).collect();
        let rows = &rows[rows.partition_point(|row| row[..start.len()] < start[..])..];
        let rows = &rows[..rows.partition_point(|row| row.starts_with(&start))];
        self.binding.spend(rows.len() as u64)?;
        let fits = |row: &&Vec<u32>| {
            row.iter()
                .zip(&known)
                .all(|(&value, known)| known.is_none_or(|own| own == value.into()))
        };
        let values = rows.iter().filter(fits).map(|row| i64::from(row[at])..i64::from(row[at]) + 1);
        Ok(self.unshifted(values.collect(), shift))
    }

    /// All values for which the condition can come to have this truth, and perhaps others.
    fn allowed(&self, condition: &Scalar, truth: bool) -> Result<Ranges, Stuck> {
        self.binding.spend(4)?;
        let of_part = |part| with_stack(|| self.allowed(part, truth));
        match (condition, truth) {
            (Scalar::Not(inner), _) => return with_stack(|| self.allowed(inner, !truth)),
            (Scalar::All(parts), true) | (Scalar::Any(parts), false) => {
                let mut common = self.every_value();
                for part in parts {
                    if !common.is_empty() {
                        common = intersection(&common, &of_part(part)?);
                    }
                }
                return Ok(common);
            }
            (Scalar::All(parts) | Scalar::Any(parts), _) => {
                let each: Vec<_> = parts.iter().map(of_part).collect::<Result<_, _>>()?;
                return Ok(union(each.concat()));
            }
            _ => {}
        }
        if let Some(value) = self.known(condition)? {
            return Ok(if (value != 0) == truth { self.every_value() } else { Ranges::new() });
        }
        let confined = match condition {
            Scalar::Among(parts, rows) if truth => Some(self.among(parts, rows)?),
            Scalar::Binary(op, sides) => match opposite_and_mirror(*op) {
                Some([opposite, _]) => {
                    let ([a, b], op) = (&**sides, if truth { *op } else { opposite });
                    let [_, mirror] = opposite_and_mirror(op).expect("it is a comparison");
                    self.compared(op, a, b)?.or(self.compared(mirror, b, a)?)
                }
                None => None,
            },
            _ => None,
        };
        Ok(confined.unwrap_or_else(|| self.every_value()))
    }
}

/// The search for the values of a guard's variables that satisfy it.
pub struct Search<'a> {
    pub guard: &'a Scalar,
    /// Each of its variables, with the size of its colour.
    pub variables: &'a [(usize, u32)],
    /// The search ends once it has more solutions than this.
    pub most: u64,
}

/// The values of some variables, one solution after the other.
#[derive(Default)]
pub struct Solutions {
    pub count: u64,
    pub values: Vec<u32>,
}

impl Search<'_> {
    /// Adds the solutions that extend a binding, and leaves the binding as it was.
    pub fn extend(&self, binding: &mut Binding, found: &mut Solutions) -> Result<(), Stuck> {
        let size =
            |ranges: &Ranges| ranges.iter().map(|range| range.end - range.start).sum::<i64>();
        let mut next: Option<(usize, Ranges)> = None;
        for &(variable, values) in self.variables {
            if binding.values[variable].is_none()
                && next.as_ref().is_none_or(|(_, best)| size(best) > 1)
            {
                let ranges = Confiner { binding, variable, size: values.into() }
                    .allowed(self.guard, true)?;
                if next.as_ref().is_none_or(|(_, best)| size(&ranges) < size(best)) {
                    next = Some((variable, ranges));
                }
            }
        }
        let Some((variable, ranges)) = next else {
            if binding.scalar(self.guard)? != 0 {
                found.count += 1;
                found
                    .values
                    .extend(self.variables.iter().filter_map(|&(own, _)| binding.values[own]));
            }
            return Ok(());
        };
        let mut outcome = Ok(());
        for value in ranges.into_iter().flatten() {
            if outcome.is_err() || found.count > self.most {
                break;
            }
            binding.values[variable] = Some(value as u32);
            outcome = with_stack(|| self.extend(binding, found));
        }
        binding.values[variable] = None;
        outcome
    }
}
