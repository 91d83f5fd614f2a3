//! Layouts with a field for each place.

use std::sync::Arc;

use rewnet_model::{Bag, Count, Net, Place};

use crate::gauge::{Maxima, maxima};
use crate::layout::{Content, Layout, Plan, bits_for, words_for};

/// Spare bits widen fields up to here. Wider ones would make products of counts look too large
/// to compile.
const AMPLE_BITS: u32 = 12;
/// Tokens move, so an empty place gets as many bits as the fullest one, up to here.
const SHARED_BITS: u32 = 4;

/// The bits for a count that has reached `max`, and may go on.
pub fn bits_with_headroom(max: Count) -> u32 {
    (bits_for(max.into()) + u32::from(max > 1)).min(Count::BITS)
}

fn with_widths(places: Vec<Place>, widths: &[u32]) -> Layout {
    let words =
        |least: u32| words_for(&widths.iter().map(|&bits| bits.max(least)).collect::<Vec<_>>());
    let fewest = words(0);
    let least = (1..=AMPLE_BITS).rev().find(|&least| words(least) <= fewest).unwrap_or(0);
    let field = |(place, &bits): (usize, &u32)| Content::Count { place, bits: bits.max(least) };
    Layout::new(Plan {
        places,
        fields: widths.iter().enumerate().map(field).collect(),
        ..Plan::default()
    })
}

/// A layout for counts up to these, with room to grow.
pub fn layout(maxima: &Maxima) -> Layout {
    let fullest = maxima.iter().map(|&(_, most)| most).max().unwrap_or(0);
    let least = bits_for(fullest.into()).min(SHARED_BITS);
    let widths: Vec<_> =
        maxima.iter().map(|&(_, most)| bits_with_headroom(most).max(least)).collect();
    with_widths(maxima.iter().map(|&(place, _)| place).collect(), &widths)
}

pub fn first_layout(net: &Net, marking: &Bag) -> Layout {
    layout(&maxima(net.places().into_iter().map(|place| (place, 0)).chain(marking.iter())))
}

/// The first layout of a net with these places, which is entered from a region of layout `source`.
/// Where it can it is that very layout, so that a step between the two only adds to a key.
pub fn inherit(source: &Arc<Layout>, mut places: Vec<Place>) -> Arc<Layout> {
    places.sort_unstable();
    places.dedup();
    let plan = &source.plan;
    // The old places may keep their tokens, but a long line of nets must not pile them all up.
    let keeps_old = plan.places.len() <= 2 * places.len() + 8;
    let is_plain = plan.fields.len() == plan.places.len() && plan.lanes.is_none();
    if keeps_old && is_plain && places.iter().all(|&place| source.index(place).is_some()) {
        return source.clone();
    }
    let old = plan.places.iter().copied().filter(|_| keeps_old);
    let bound = |place| (place, source.index(place).map_or(0, |index| source.bounds[index]));
    let bounds = maxima(places.into_iter().chain(old).map(bound));
    let widths: Vec<_> = bounds.iter().map(|&(_, most)| bits_for(most.into())).collect();
    Arc::new(with_widths(bounds.iter().map(|&(place, _)| place).collect(), &widths))
}
