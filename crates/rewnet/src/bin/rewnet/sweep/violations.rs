//! The least values of the parameters at which each property of a sweep fails.

use std::collections::BTreeMap;

use super::grid::Point;
use super::questions::{Asked, Kind};
use super::row::Row;

/// The most points that a sentence lists.
const MOST_LISTED: usize = 4;

/// Whether no parameter is greater in `a` than in `b`. Both are points of one model.
fn is_below(a: &Point, b: &Point) -> bool {
    a.values().zip(b.values()).all(|(a, b)| a <= b)
}

/// For each model and property, a sentence on where it holds.
pub fn sentences<'a>(rows: impl IntoIterator<Item = &'a Row>, asked: &[Asked]) -> Vec<String> {
    let mut by_model = BTreeMap::<&str, Vec<&Row>>::new();
    for row in rows {
        by_model.entry(&row.case.model).or_default().push(row);
    }
    let has_several = by_model.len() > 1;
    let mut sentences = Vec::new();
    for (model, mut rows) in by_model {
        rows.sort_by_key(|row| &row.case.params);
        let of_model = if has_several { format!("{model}: ") } else { String::new() };
        for (index, Asked { kind, column, .. }) in asked.iter().enumerate() {
            if *kind == Kind::Property {
                sentences.push(format!("{of_model}`{column}` {}", verdict(&rows, index)));
            }
        }
    }
    sentences
}

/// What some rows, whose points ascend, say of the property with this index.
fn verdict(rows: &[&Row], property: usize) -> String {
    let points_with = |cell: Option<&str>| {
        let rows = rows.iter().filter(|row| row.outcome.answer(property) == cell);
        Vec::from_iter(rows.map(|row| &row.case.params))
    };
    let (violating, unknown, runs) = (points_with(Some("false")), points_with(None), rows.len());
    if violating.is_empty() {
        return match unknown.len() {
            0 => "holds in every run".to_owned(),
            open if open == runs => "is unknown in every run".to_owned(),
            open => format!("holds in {} of {runs} runs, and is unknown in the rest", runs - open),
        };
    }
    let mut least: Vec<&Point> = Vec::new();
    for point in &violating {
        if !least.iter().any(|lesser| is_below(lesser, point)) {
            least.push(point);
        }
    }
    let mut text = format!("fails in {} of {runs} runs", violating.len());
    if !least[0].is_empty() {
        let spelt = |point: &&Point| {
            Vec::from_iter(point.iter().map(|(name, value)| format!("{name}={value}"))).join(" ")
        };
        let listed: Vec<_> = least.iter().take(MOST_LISTED).map(spelt).collect();
        text += &format!(", first at {}", listed.join(" and at "));
    }
    if least.len() > MOST_LISTED {
        text += &format!(" and at {} more", least.len() - MOST_LISTED);
    }
    if unknown.iter().any(|open| !least.iter().any(|lesser| is_below(lesser, open))) {
        text += "; it is unknown for some lesser values";
    }
    text
}
