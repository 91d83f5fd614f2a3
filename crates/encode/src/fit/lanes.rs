//! Finds the direction in which the states of a level lie side by side.
//!
//! Firing one transition instead of another leaves a state's depth as it is. So the candidates are
//! the differences of two transitions' effects, and the newest level shows which is best.

use rewnet_model::Net;
use rewnet_model::semiflow::{Vector, combine, component, directions};
use rustc_hash::FxHashSet;

use crate::layout::{Content, Layout, Plan};

/// The largest level that is looked at.
pub const MOST_ROWS: usize = 1 << 18;
const SAMPLES: usize = 128;
const MOST_EFFECTS: usize = 64;
const MOST_SLOPE: i64 = 16;
/// The share of states that must have a neighbour: runs of four, on average.
const LEAST_SHARE: f64 = 0.75;

/// The plan of a layout, with lanes along a direction, if some stored count changes by one along it.
fn along(layout: &Layout, direction: &Vector) -> Option<Plan> {
    let pivot = |(field, content): (usize, &Content)| match *content {
        Content::Count { place, bits } if component(direction, place).abs() == 1 => {
            Some((bits, field, place))
        }
        _ => None,
    };
    let (_, field, place) = layout.plan.fields.iter().enumerate().filter_map(pivot).max()?;
    let mut plan = layout.plan.clone();
    plan.fields[..=field].rotate_right(1);
    plan.lanes = Some(combine(component(direction, place), direction, 0, &[])?);
    Some(plan)
}

/// A plan for `new` with the lanes that `old` had.
pub fn keep(old: &Layout, new: &Layout) -> Option<Plan> {
    let renumber =
        |&(place, slope): &(usize, i64)| Some((new.index(old.plan.places[place])?, slope));
    along(new, &old.plan.lanes.as_ref()?.iter().filter_map(renumber).collect())
}

/// What a change of counts adds to a key of one word, if it moves no shared token.
fn key_change(layout: &Layout, direction: &Vector) -> Option<u64> {
    let mut change = 0u64;
    for (field, content) in layout.fields.iter().zip(&layout.plan.fields) {
        match content {
            Content::Count { place, .. } => {
                change = change.wrapping_add((component(direction, *place) as u64) << field.shift);
            }
            Content::OneOf { places, .. }
                if places.iter().any(|&place| component(direction, place) != 0) =>
            {
                return None;
            }
            Content::OneOf { .. } => {}
        }
    }
    Some(change)
}

/// The best plan with lanes for a level with these keys: if `any`, however poor it is.
pub fn find(net: &Net, layout: &Layout, level: &[u64], any: bool) -> Option<Plan> {
    // Runs of four need a count that reaches three.
    let is_wide = |content: &Content| matches!(content, Content::Count { bits: 2.., .. });
    if !any && !layout.plan.fields.iter().any(is_wide) {
        return None;
    }
    let mut effects = directions(net, &layout.plan.places);
    effects.sort_unstable();
    effects.dedup();
    effects.truncate(MOST_EFFECTS);
    let known: FxHashSet<u64> = level.iter().copied().collect();
    let samples: Vec<_> = level.iter().step_by(level.len().div_ceil(SAMPLES).max(1)).collect();
    let score = |direction: Vector| {
        let change = key_change(layout, &direction)?;
        let hits = samples.iter().filter(|key| known.contains(&key.wrapping_add(change))).count();
        let is_gentle = direction.iter().all(|entry| entry.1.abs() <= MOST_SLOPE);
        (is_gentle && (any || hits as f64 > LEAST_SHARE * samples.len() as f64))
            .then_some((hits, direction))
    };
    let pairs =
        effects.iter().enumerate().flat_map(|(at, a)| effects[..at].iter().map(move |b| (a, b)));
    let mut scored: Vec<_> = pairs.filter_map(|(a, b)| score(combine(1, a, -1, b)?)).collect();
    scored.sort_unstable();
    scored.iter().rev().find_map(|(_, direction)| along(layout, direction))
}
