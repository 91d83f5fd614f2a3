//! Finds the direction in which the states of a level lie side by side.
//!
//! Firing one transition instead of another leaves a state's depth as it is. So the candidates are
//! the differences of two transitions' effects, and the newest level shows which is best.

use rewnet_engine::PAGE_ROWS;
use rewnet_model::Net;
use rewnet_model::semiflow::{Vector, combine, component};
use rustc_hash::FxHashSet;

use super::activity::Activity;
use crate::layout::{Content, Field, Layout, Plan};
use crate::ownership::scrambled;

/// The largest level that is looked at.
pub const MOST_ROWS: usize = 1 << 18;
/// So many states pick the finalists, which the whole level then ranks.
const SAMPLES: usize = 128;
/// Most directions are ruled out by the first few.
const FIRST_SAMPLES: usize = 12;
const FINALISTS: usize = 4;
const MOST_EFFECTS: usize = 64;
const MOST_SLOPE: i64 = 16;
/// The share of states that must have a neighbour: runs of four, on average.
const LEAST_SHARE: f64 = 0.75;

/// How much fuller pages must be for the order of fields to change.
const FULLER_PAGES: f64 = 1.5;

/// The plan of a layout, with lanes along a direction, if some stored count changes by one along
/// it.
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

/// A page of lanes runs along the second field. This is the plan with another field there, if that
/// fills pages much better. `samples` are keys of the layout.
pub fn with_fuller_pages(
    layout: &Layout,
    samples: &[u64],
    are_visited: impl Fn(&[u64]) -> Vec<bool>,
) -> Option<Plan> {
    let fill = |field: &Field| {
        let values = field.max().min(PAGE_ROWS - 1);
        let in_page = |key: u64| (0..=values).map(move |value| key ^ value << field.shift);
        let keys: Vec<_> = samples.iter().copied().flat_map(in_page).collect();
        let visited = are_visited(&keys).into_iter().filter(|&is_visited| is_visited).count();
        // The rest of a page goes to the next field, which is taken to fill half of it.
        visited as f64 * (PAGE_ROWS as f64 / (values + 1) as f64).sqrt()
    };
    let fills: Vec<_> = layout.fields[1..].iter().map(fill).collect();
    // A field with codes to spare may do well in a small region, but never fills a page.
    let uses_all_codes = |&at: &usize| match &layout.plan.fields[1 + at] {
        Content::Count { .. } => true,
        Content::OneOf { places, full } => (places.len() + usize::from(!full)).is_power_of_two(),
    };
    let best =
        (0..fills.len()).filter(uses_all_codes).max_by(|&a, &b| fills[a].total_cmp(&fills[b]))?;
    (fills[best] > FULLER_PAGES * fills[0]).then(|| {
        let mut plan = layout.plan.clone();
        plan.fields[1..=1 + best].rotate_right(1);
        plan
    })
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

/// Whether some count can reach three, which runs of four need.
pub fn has_wide_count(layout: &Layout) -> bool {
    layout.plan.fields.iter().any(|content| matches!(content, Content::Count { bits: 2.., .. }))
}

/// The best plan with lanes for a level with these keys. If `is_forced`, even a poor one will do.
pub fn find(net: &Net, layout: &Layout, level: &[u64], is_forced: bool) -> Option<Plan> {
    let places = &layout.plan.places;
    let mut effects = Activity::new(net, places.iter().copied()).effects(places);
    effects.truncate(MOST_EFFECTS);
    let pairs =
        effects.iter().enumerate().flat_map(|(at, a)| effects[..at].iter().map(move |b| (a, b)));
    best(layout, pairs.filter_map(|(a, b)| combine(1, a, -1, b)), level, is_forced)
}

/// Keys from all over a level, whatever its order. A stride could keep step with its runs, and
/// meet only the first state of each.
fn samples(level: &[u64]) -> Vec<u64> {
    let mut keys = level.to_vec();
    if keys.len() > SAMPLES {
        keys.select_nth_unstable_by_key(SAMPLES, |&key| scrambled(key));
        keys.truncate(SAMPLES);
    }
    keys.sort_by_cached_key(|&key| scrambled(key));
    keys
}

/// The plan for the direction in which most states of a level have a neighbour.
fn best(
    layout: &Layout,
    directions: impl Iterator<Item = Vector>,
    level: &[u64],
    is_forced: bool,
) -> Option<Plan> {
    let (known, samples): (FxHashSet<_>, _) = (level.iter().copied().collect(), samples(level));
    let hits = |keys: &[u64], change: u64| {
        keys.iter().filter(|key| known.contains(&key.wrapping_add(change))).count()
    };
    let first_samples = &samples[..samples.len().min(FIRST_SAMPLES)];
    let mut candidates: Vec<_> = directions
        .filter(|direction| direction.iter().all(|(_, slope)| slope.abs() <= MOST_SLOPE))
        .filter_map(|direction| Some((key_change(layout, &direction)?, direction)))
        .filter(|&(change, _)| is_forced || hits(first_samples, change) > first_samples.len() / 4)
        .map(|(change, direction)| (hits(&samples, change), direction, change))
        .filter(|&(hits, ..)| is_forced || 2 * hits > samples.len())
        .collect();
    candidates.sort_unstable();
    candidates.dedup();
    let finalists = candidates.iter().rev().filter_map(|(_, direction, change)| {
        along(layout, direction).map(|plan| (hits(level, *change), direction, plan))
    });
    let (hits, _, plan) =
        finalists.take(FINALISTS).max_by_key(|&(hits, direction, _)| (hits, direction))?;
    (is_forced || hits as f64 > LEAST_SHARE * level.len() as f64).then_some(plan)
}

#[cfg(test)]
mod tests {
    use rewnet_model::{Name, Place, Symbols};

    use super::*;

    /// The lanes that are chosen for rectangles of keys of two counts, with these sides.
    fn lanes(rectangles: u64, width: u64, height: u64) -> Option<Vector> {
        let mut symbols = Symbols::default();
        let places = ["x", "y"].map(|text| Place(Name::plain(symbols.intern(text)))).to_vec();
        let fields = (0..2).map(|place| Content::Count { place, bits: 16 }).collect();
        let layout = Layout::new(Plan { places, fields, ..Plan::default() });
        let rows = (0..rectangles).flat_map(|at| (0..height).map(move |y| at * (height + 1) + y));
        let mut level: Vec<_> = rows.flat_map(|y| (0..width).map(move |x| y << 16 | x)).collect();
        let choose = |level: &[u64]| {
            best(&layout, (0..2).map(|place| vec![(place, 1)]), level, false)?.lanes
        };
        let chosen = choose(&level);
        level.reverse();
        assert_eq!(choose(&level), chosen, "the order of arrival depends on timing");
        chosen
    }

    #[test]
    fn short_runs_get_no_lanes_at_any_size_of_level() {
        for rectangles in 1..300 {
            assert_eq!(lanes(rectangles, 2, 1), None);
            assert_eq!(lanes(rectangles, 3, 3), None);
        }
    }

    #[test]
    fn the_longer_runs_win_however_narrowly() {
        for rectangles in 1..50 {
            assert_eq!(lanes(rectangles, 9, 8), Some(vec![(0, 1)]));
            assert_eq!(lanes(rectangles, 8, 9), Some(vec![(1, 1)]));
        }
    }
}
