//! A layout as bytes: how to read its keys, and then a hint from which this version makes it again.

use rewnet_engine::KEY_BITS;
use rewnet_model::semiflow::{Vector, component};
use rewnet_model::{Count, Place};

use crate::layout::{Content, Determined, Field, Layout, Plan, Reading};
use rewnet_model::{Reader, Writer};

/// Which [`Plan`] a hint holds. A reader that does not know it translates the keys instead.
const HINT_VERSION: u64 = 1;
/// No layout has a larger sum, weight or field, and with these no arithmetic on one overflows.
const MOST_SUM: i128 = 1 << 58;
const MOST_WEIGHT: i64 = 1 << 11;
const MOST_BITS: u32 = 40;

fn write_vector(out: &mut Writer, vector: &Vector) {
    out.list(vector, |out, &(at, weight)| {
        out.number(at);
        out.signed(weight);
    });
}

/// A vector whose indices ascend below `len`, and whose weights are not zero.
fn read_vector(input: &mut Reader, len: usize) -> Option<Vector> {
    let entry = |own: &mut Reader| {
        Some((own.number()?, own.signed()?)).filter(|&(at, weight)| at < len && weight != 0)
    };
    input.list(entry).filter(|vector| vector.is_sorted_by(|a, b| a.0 < b.0))
}

pub fn write(out: &mut Writer, layout: &Layout) {
    out.number(layout.words);
    out.list(&layout.fields, |out, field| {
        [field.word, field.shift, field.bits].into_iter().for_each(|own| out.number(own))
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
                [field as u64, value].into_iter().for_each(|own| out.number(own))
            }
        }
    });
    let (plan, mut hint) = (&layout.plan, Writer::default());
    hint.number(HINT_VERSION);
    hint.list(&plan.fields, |out, content| match content {
        &Content::Count { place, bits } => {
            [0, place, bits as usize].into_iter().for_each(|own| out.number(own))
        }
        Content::OneOf { places, full } => {
            out.number(1 + u8::from(*full));
            out.list(places, |out, &place| out.number(place));
        }
    });
    hint.list(&plan.determined, |out, determined| {
        out.number(determined.place);
        out.signed(determined.constant);
        write_vector(out, &determined.parts);
    });
    hint.list(&plan.lanes, write_vector);
    out.bytes(hint.0);
}

/// A layout, and whether states can be kept in it, rather than only be read from it.
pub fn read(input: &mut Reader) -> Option<(Layout, bool)> {
    let words = input.number()?;
    let fields = input.list(|own| {
        let field =
            Field { word: own.number()?, shift: own.number::<u8>()?.into(), bits: own.number()? };
        ((1..=MOST_BITS).contains(&field.bits) && field.shift + field.bits <= KEY_BITS)
            .then_some(field)
    })?;
    let follows = |a: &Field, b: &Field| (a.word, a.shift + a.bits) <= (b.word, b.shift);
    let used = fields.last().map_or(1, |field| field.word as usize + 1);
    (words == used && words <= fields.len().max(1) && fields.is_sorted_by(follows)).then_some(())?;
    let mut readings = input.list(|own| Some((Place(own.name()?), read_reading(own, &fields)?)))?;
    let places: Vec<_> = readings.iter().map(|reading| reading.0).collect();
    readings.sort_by_key(|reading| reading.0);
    readings.is_sorted_by(|a, b| a.0 < b.0).then_some(())?;
    let described = Layout::described(words, fields, readings);
    let plan = read_plan(&mut Reader { bytes: input.bytes()?, stems: &[] }, places);
    let reads_alike = |own: &Layout| {
        (&own.fields, &own.plan.places, &own.readings)
            == (&described.fields, &described.plan.places, &described.readings)
    };
    Some(
        plan.map(Layout::new)
            .filter(reads_alike)
            .map_or((described, false), |layout| (layout, true)),
    )
}

fn read_reading(input: &mut Reader, fields: &[Field]) -> Option<Reading> {
    if input.flag()? {
        let (field, value) = (input.number::<usize>()?, input.number()?);
        return (value <= fields.get(field)?.max()).then_some(Reading::Is(field, value));
    }
    let (constant, parts) = (input.signed()?, read_vector(input, fields.len())?);
    let sizes = parts.iter().map(|&(at, weight)| i128::from(weight).abs() << fields[at].bits);
    let size = sizes.fold(i128::from(constant).abs(), i128::saturating_add);
    (size <= MOST_SUM).then_some(Reading::Sum(constant, parts))
}

fn read_plan(input: &mut Reader, places: Vec<Place>) -> Option<Plan> {
    let len = places.len();
    (input.number() == Some(HINT_VERSION)).then_some(())?;
    let fields = input.list(|own| match own.number()? {
        0u8 => Some(Content::Count {
            place: own.number()?,
            bits: own.number().filter(|bits| (1..=Count::BITS).contains(bits))?,
        }),
        kind @ (1 | 2) => {
            let places =
                own.list(Reader::number).filter(|places| places.len() > 1 && places.is_sorted())?;
            Some(Content::OneOf { places, full: kind == 2 })
        }
        _ => None,
    })?;
    let determined = input.list(|own| {
        Some(Determined {
            place: own.number()?,
            constant: own.signed()?,
            parts: read_vector(own, len)?,
        })
    })?;
    let lanes = input.optional(|own| read_vector(own, len))?;
    // By place, how often it is given, and whether as a count of its own.
    let mut given = vec![(0, false); len];
    let mut give =
        |place: usize, is_count| given.get_mut(place).map(|own| *own = (own.0 + 1, is_count));
    for content in &fields {
        match content {
            &Content::Count { place, .. } => give(place, true)?,
            Content::OneOf { places, .. } => {
                places.iter().try_for_each(|&place| give(place, false))?
            }
        }
    }
    determined.iter().try_for_each(|own| give(own.place, false))?;
    let is_light =
        |vector: &Vector, most: i64| vector.iter().all(|part| (-most..=most).contains(&part.1));
    let is_simple = |own: &Determined| {
        own.parts.len() <= 16
            && is_light(&own.parts, MOST_WEIGHT)
            && own.parts.iter().all(|part| given[part.0].1)
            && i128::from(own.constant).abs() <= MOST_SUM
    };
    let has_pivot = |direction: &Vector| {
        is_light(direction, 16)
            && matches!(fields.first(), Some(&Content::Count { place, .. }) if component(direction, place) == 1)
    };
    let is_sound = given.iter().all(|own| own.0 == 1)
        && determined.iter().all(is_simple)
        && lanes.iter().all(has_pivot);
    is_sound.then_some(Plan { places, fields, determined, lanes })
}
