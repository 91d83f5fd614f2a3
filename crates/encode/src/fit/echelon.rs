//! Which coordinates of a linear space follow from the others.

use rewnet_model::semiflow::{Vector, combine, component, content, transpose};

/// Roughly, the most vector components that the elimination may visit.
const BUDGET: usize = 20_000_000;

/// `row` with the leading coordinate of `by` cancelled, in lowest terms.
fn cancel(row: &Vector, by: &Vector) -> Option<Vector> {
    let (column, leading) = by[0];
    let mut result = combine(leading, row, -component(row, column), by)?;
    let divisor = content(&result);
    result.iter_mut().for_each(|(_, value)| *value /= divisor);
    Some(result)
}

/// For each of `width` coordinates, the whole weights by which it follows from earlier, free ones
/// in all of the span of `rows`; `None` if there are none. Gives up on overflow, or if it takes
/// long.
pub fn dependencies(
    rows: impl IntoIterator<Item = Vector>,
    width: usize,
) -> Option<Vec<Option<Vector>>> {
    // The reduced row echelon form, with each row at the index of its leading coordinate.
    let mut basis = vec![Vector::new(); width];
    let (mut leaders, mut work) = (Vec::<usize>::new(), 0);
    for mut row in rows {
        for (column, _) in row.clone() {
            if !basis[column].is_empty() {
                work += row.len() + basis[column].len();
                row = cancel(&row, &basis[column])?;
            }
        }
        if let Some(&(column, _)) = row.first() {
            for &leader in &leaders {
                work += 1;
                if component(&basis[leader], column) != 0 {
                    work += row.len() + basis[leader].len();
                    basis[leader] = cancel(&basis[leader], &row)?;
                }
            }
            leaders.push(column);
            basis[column] = row;
        }
        if work > BUDGET {
            return None;
        }
    }
    let weight = |&(leader, value): &(usize, i64)| {
        let (_, leading) = basis[leader][0];
        (value % leading == 0).then_some((leader, value / leading))
    };
    let follows = |(column, entries): (usize, Vector)| {
        basis[column].is_empty().then(|| entries.iter().map(weight).collect())?
    };
    Some(transpose(&basis, width).into_iter().enumerate().map(follows).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_coordinate_follows_only_by_whole_weights() {
        // The span of (1, 0, -2, 0, 0) and (0, 2, 2, 1, 0), given by other vectors.
        let rows =
            [vec![(0, 1), (1, 2), (3, 1)], vec![(0, -3), (2, 6)], vec![(1, 4), (2, 4), (3, 2)]];
        let follows = dependencies(rows, 5).unwrap();
        assert_eq!(follows, [None, None, Some(vec![(0, -2), (1, 1)]), None, Some(vec![])]);
    }
}
