//! The values of parameters, and their product.

use std::collections::{BTreeMap, HashSet};

/// More runs than this are taken for a typing mistake.
pub const MAX_RUNS: usize = 100_000;

/// A value for each parameter of one run.
pub type Point = BTreeMap<String, i64>;

/// A parameter with its values: at least one, and none twice.
#[derive(Clone)]
pub struct Axis {
    pub name: String,
    pub values: Vec<i64>,
}

pub fn parse_axis(text: &str) -> Result<Axis, String> {
    let (name, list) = (text.split_once('=').filter(|(name, _)| !name.trim().is_empty()))
        .ok_or("write it as NAME=VALUES, such as M=1..50, M=10..100:10 or M=2,4,8")?;
    let mut values = Vec::new();
    let mut seen = HashSet::new();
    for item in list.split(',') {
        values.extend(parse_item(item)?.into_iter().filter(|&value| seen.insert(value)));
        if values.len() > MAX_RUNS {
            return Err(format!("a sweep has at most {MAX_RUNS} runs"));
        }
    }
    Ok(Axis { name: name.trim().to_owned(), values })
}

fn parse_item(item: &str) -> Result<Vec<i64>, String> {
    let Some((first, rest)) = item.split_once("..") else { return Ok(vec![number(item)?]) };
    let (last, step) = rest.split_once(':').unwrap_or((rest, "1"));
    let [first, last, step] = [number(first)?, number(last)?, number(step)?].map(i128::from);
    if step == 0 {
        return Err(format!("the step of `{item}` is 0"));
    }
    if (last - first).signum() == -step.signum() {
        return Err(format!("`{item}` is empty; did you mean `{first}..{last}:{}`?", -step));
    }
    let count = (last - first) / step + 1;
    if count > MAX_RUNS as i128 {
        return Err(format!("`{item}` has {count} values; a sweep has at most {MAX_RUNS} runs"));
    }
    Ok((0..count).map(|at| (first + at * step) as i64).collect())
}

fn number(text: &str) -> Result<i64, String> {
    match text.trim() {
        "" => Err("a number is missing".to_owned()),
        text => {
            text.parse().map_err(|_| format!("`{text}` is not a whole number of at most 64 bits"))
        }
    }
}

pub fn size<'a>(axes: impl IntoIterator<Item = &'a Axis>) -> usize {
    axes.into_iter().fold(1, |size, axis| size.saturating_mul(axis.values.len()))
}

/// Every combination of values. The last parameter changes fastest.
pub fn points<'a>(axes: &'a [&Axis]) -> impl Iterator<Item = Point> + 'a {
    (0..size(axes.iter().copied())).map(|mut index| {
        let digit = |axis: &&Axis| {
            let value = axis.values[index % axis.values.len()];
            index /= axis.values.len();
            (axis.name.clone(), value)
        };
        axes.iter().rev().map(digit).collect()
    })
}
