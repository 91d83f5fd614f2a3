//! A layout as bytes, in two parts. The first tells any version how to read counts from its keys.
//! The second, the *hint*, is its [`Plan`], from which this version can rebuild the whole layout.

use std::sync::Arc;

use rewnet_engine::KEY_BITS;
use rewnet_model::semiflow::{Vector, component};
use rewnet_model::{Count, Place, Reader, Writer};

use crate::layout::{Content, Determined, Field, Layout, Plan, Reading};

/// The version of the hint. A reader that does not know it translates the keys instead.
const HINT_VERSION: u64 = 1;
/// No layout has a larger sum, weight or field, and with these no arithmetic on one overflows.
const MAX_SUM: i128 = 1 << 58;
const MAX_WEIGHT: i64 = 1 << 11;
const MAX_FIELD_BITS: u32 = 40;
/// The most places that determine another, and the most that a count changes from lane to lane.
const MAX_PARTS: usize = 16;
const MAX_SLOPE: i64 = 16;

/// The kinds of field in a hint. See [`Content`].
const COUNT: u8 = 0;
const AT_MOST_ONE_OF: u8 = 1;
const EXACTLY_ONE_OF: u8 = 2;

/// A layout that has been read.
#[derive(Clone)]
pub struct Packing {
    pub layout: Arc<Layout>,
    /// Whether it was rebuilt from its hint. If not, keys can be read from it, but not made.
    pub can_encode: bool,
}

fn write_vector(out: &mut Writer, vector: &Vector) {
    out.list(vector, |out, &(index, weight)| {
        out.number(index);
        out.signed(weight);
    });
}

/// A vector whose indices ascend below `len`, and whose weights are not zero.
fn read_vector(input: &mut Reader, len: usize) -> Option<Vector> {
    let entry = |input: &mut Reader| {
        Some((input.number()?, input.signed()?))
            .filter(|&(index, weight)| index < len && weight != 0)
    };
    input.list(entry).filter(|vector| vector.is_sorted_by(|(a, _), (b, _)| a < b))
}

pub fn write(out: &mut Writer, layout: &Layout) {
    out.number(layout.words);
    out.list(&layout.fields, |out, field| {
        out.number(field.word);
        out.number(field.shift);
        out.number(field.bits);
    });
    out.list(layout.plan.places.iter().zip(&layout.readings), |out, (place, reading)| {
        out.name(place.0);
        out.number(matches!(reading, Reading::Is(..)));
        match reading {
            Reading::Sum(constant, parts) => {
                out.signed(*constant);
                write_vector(out, parts);
            }
            &Reading::Is(field, value) => {
                out.number(field);
                out.number(value);
            }
        }
    });
    out.bytes(hint(&layout.plan));
}

fn hint(plan: &Plan) -> Vec<u8> {
    let mut hint = Writer::default();
    hint.number(HINT_VERSION);
    hint.list(&plan.fields, |out, content| match content {
        &Content::Count { place, bits } => {
            out.number(COUNT);
            out.number(place);
            out.number(bits);
        }
        Content::OneOf { places, full } => {
            out.number(if *full { EXACTLY_ONE_OF } else { AT_MOST_ONE_OF });
            out.list(places, |out, &place| out.number(place));
        }
    });
    hint.list(&plan.determined, |out, determined| {
        out.number(determined.place);
        out.signed(determined.constant);
        write_vector(out, &determined.parts);
    });
    hint.list(&plan.lanes, write_vector);
    hint.0
}

/// `None` if the first part is damaged. A hint that does not match it is ignored.
pub fn read(input: &mut Reader) -> Option<Packing> {
    let words = input.number()?;
    let fields = input.list(|input| {
        let field = Field {
            word: input.number()?,
            shift: input.number::<u8>()?.into(),
            bits: input.number()?,
        };
        ((1..=MAX_FIELD_BITS).contains(&field.bits) && field.shift + field.bits <= KEY_BITS)
            .then_some(field)
    })?;
    let follows = |a: &Field, b: &Field| (a.word, a.shift + a.bits) <= (b.word, b.shift);
    let used = fields.last().map_or(1, |field| field.word as usize + 1);
    if words != used || words > fields.len().max(1) || !fields.is_sorted_by(follows) {
        return None;
    }
    let mut readings =
        input.list(|input| Some((Place(input.name()?), read_reading(input, &fields)?)))?;
    let places: Vec<_> = readings.iter().map(|&(place, _)| place).collect();
    readings.sort_by_key(|&(place, _)| place);
    if !readings.is_sorted_by(|(a, _), (b, _)| a < b) {
        return None;
    }
    let described = Layout::described(words, fields, readings);
    let plan = read_plan(&mut Reader { bytes: input.bytes()?, stems: &[] }, places);
    let reads_alike = |rebuilt: &Layout| {
        rebuilt.fields == described.fields
            && rebuilt.plan.places == described.plan.places
            && rebuilt.readings == described.readings
    };
    let rebuilt = plan.map(Layout::new).filter(reads_alike);
    let can_encode = rebuilt.is_some();
    Some(Packing { layout: Arc::new(rebuilt.unwrap_or(described)), can_encode })
}

fn read_reading(input: &mut Reader, fields: &[Field]) -> Option<Reading> {
    if input.flag()? {
        let field: usize = input.number()?;
        let value = input.number()?;
        return (value <= fields.get(field)?.max()).then_some(Reading::Is(field, value));
    }
    let constant = input.signed()?;
    let parts = read_vector(input, fields.len())?;
    let sizes = parts.iter().map(|&(index, weight)| i128::from(weight).abs() << fields[index].bits);
    let size = sizes.fold(i128::from(constant).abs(), i128::saturating_add);
    (size <= MAX_SUM).then_some(Reading::Sum(constant, parts))
}

fn read_plan(input: &mut Reader, places: Vec<Place>) -> Option<Plan> {
    let len = places.len();
    if input.number() != Some(HINT_VERSION) {
        return None;
    }
    let fields = input.list(|input| match input.number()? {
        COUNT => Some(Content::Count {
            place: input.number()?,
            bits: input.number().filter(|bits| (1..=Count::BITS).contains(bits))?,
        }),
        kind @ (AT_MOST_ONE_OF | EXACTLY_ONE_OF) => {
            let places = input
                .list(Reader::number)
                .filter(|places| places.len() > 1 && places.is_sorted())?;
            Some(Content::OneOf { places, full: kind == EXACTLY_ONE_OF })
        }
        _ => None,
    })?;
    let determined = input.list(|input| {
        Some(Determined {
            place: input.number()?,
            constant: input.signed()?,
            parts: read_vector(input, len)?,
        })
    })?;
    let lanes = input.optional(|input| read_vector(input, len))?;
    let plan = Plan { places, fields, determined, lanes };
    is_valid(&plan).then_some(plan)
}

/// Whether a layout can be built from a plan: it gives each place's count exactly once, and its
/// numbers are small enough.
fn is_valid(plan: &Plan) -> bool {
    let mut given = Vec::from_iter(plan.determined.iter().map(|determined| determined.place));
    let mut counted = Vec::new();
    for content in &plan.fields {
        match content {
            &Content::Count { place, .. } => counted.push(place),
            Content::OneOf { places, .. } => given.extend(places),
        }
    }
    given.extend(&counted);
    given.sort_unstable();
    counted.sort_unstable();
    let has_weights_up_to =
        |vector: &Vector, max: i64| vector.iter().all(|(_, weight)| (-max..=max).contains(weight));
    let is_small_sum_of_counts = |Determined { constant, parts, .. }: &Determined| {
        parts.len() <= MAX_PARTS
            && has_weights_up_to(parts, MAX_WEIGHT)
            && parts.iter().all(|(place, _)| counted.binary_search(place).is_ok())
            && i128::from(*constant).abs() <= MAX_SUM
    };
    // A step along the lanes must add 1 to the first field.
    let is_lane_direction = |direction: &Vector| match plan.fields.first() {
        Some(&Content::Count { place, .. }) => {
            has_weights_up_to(direction, MAX_SLOPE) && component(direction, place) == 1
        }
        _ => false,
    };
    given.into_iter().eq(0..plan.places.len())
        && plan.determined.iter().all(is_small_sum_of_counts)
        && plan.lanes.as_ref().is_none_or(is_lane_direction)
}
