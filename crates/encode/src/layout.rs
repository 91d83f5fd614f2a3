//! How the markings of one region are packed into keys.
//!
//! Every field holds a linear function of the marking, so a firing adds a constant to the key. A
//! marking fits if it obeys the layout's *laws*, and then its key decodes to exactly that marking.

use rewnet_engine::{Form, KEY_BITS, StoreKind};
use rewnet_model::semiflow::{Vector, combine, component, transpose};
use rewnet_model::{Bag, Count, Place};
use rewnet_moves::Bounds;

/// The bits of a key that pick its lane.
const LANE_BITS: u32 = 6;

/// The bits that values up to `max` need; at least one.
pub fn bits_for(max: u64) -> u32 {
    max.max(1).ilog2() + 1
}

/// What a field holds. Places are indices into [`Plan::places`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    /// The count of a place.
    Count { place: usize, bits: u32 },
    /// Which of these places has the one token that they share. Unless `full`, none may have it.
    OneOf { places: Vec<usize>, full: bool },
}

/// A place whose count follows from those of places with a [`Content::Count`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Determined {
    pub place: usize,
    pub constant: i64,
    pub parts: Vector,
}

/// The choices that make a layout. Each place is in one field, or is determined.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    /// The places that may hold tokens, ascending.
    pub places: Vec<Place>,
    /// From the lowest bits up.
    pub fields: Vec<Content>,
    pub determined: Vec<Determined>,
    /// The change of counts that adds one to a key, if keys are to be taken 64 at a time. The first
    /// field is then a count that it raises by one, and the other fields are skewed to stay put.
    pub lanes: Option<Vector>,
}

/// Some adjacent bits of a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub word: u32,
    pub shift: u32,
    pub bits: u32,
}

impl Field {
    pub fn max(self) -> u64 {
        (1 << self.bits) - 1
    }

    #[inline]
    pub fn read(self, key: &[u64]) -> u64 {
        key[self.word as usize] >> self.shift & self.max()
    }
}

/// A weighted sum of counts, and the range that it must stay in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Law {
    pub parts: Vector,
    pub least: i64,
    /// `None` where another law keeps the sum in range.
    pub most: Option<i64>,
}

/// How a count is read from a key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reading {
    /// A constant plus a weighted sum of fields.
    Sum(i64, Vector),
    /// One if the field has this value, and otherwise zero.
    Is(usize, u64),
}

/// A summary of a layout, for people.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packing {
    /// The places that may hold tokens.
    pub places: usize,
    /// The places that invariants determine, which are not stored.
    pub determined: usize,
    /// The bits of a key that are in use.
    pub bits: u32,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Layout {
    pub words: usize,
    pub fields: Vec<Field>,
    pub plan: Plan,
    /// The first ones define the fields: each holds its law's sum, less `least`.
    pub laws: Vec<Law>,
    /// By place, the laws that it is in, with its weight there.
    pub laws_of: Vec<Vector>,
    pub readings: Vec<Reading>,
    /// By place, a count that no fitting marking exceeds.
    pub bounds: Vec<Count>,
}

/// Places fields of these widths one after another, with at most `word_bits` in a word.
fn pack_within(widths: &[u32], word_bits: u32) -> impl Iterator<Item = Field> {
    let (mut word, mut used) = (0, 0);
    widths.iter().map(move |&bits| {
        if used > 0 && used + bits > word_bits {
            word += 1;
            used = 0;
        }
        used += bits;
        Field { word, shift: used - bits, bits }
    })
}

/// The fewest words that take fields of these widths, none of which may straddle two.
pub fn words_for(widths: &[u32]) -> usize {
    words_within(widths, KEY_BITS)
}

fn words_within(widths: &[u32], word_bits: u32) -> usize {
    pack_within(widths, word_bits).last().map_or(1, |field| field.word as usize + 1)
}

/// Spreads fields evenly over the fewest words. A visited set interns each word of a wide key, and
/// two half-full words take far fewer values than a full one, so their table stays in cache.
fn pack(widths: &[u32]) -> Vec<Field> {
    let words = words_for(widths);
    let least = (widths.iter().sum::<u32>() / words as u32).min(KEY_BITS);
    let word_bits = (least..KEY_BITS).find(|&bits| words_within(widths, bits) == words);
    pack_within(widths, word_bits.unwrap_or(KEY_BITS)).collect()
}

impl Layout {
    pub fn new(plan: Plan) -> Self {
        let mut readings = vec![Reading::Sum(0, Vec::new()); plan.places.len()];
        let (mut laws, mut further_laws, mut widths) = (Vec::new(), Vec::new(), Vec::new());
        for (field, content) in plan.fields.iter().enumerate() {
            match content {
                &Content::Count { place, bits } => {
                    let (law, reading) = count_field(&plan, field, place, bits);
                    widths.push(bits_for(law.most.map_or(0, |most| (most - law.least) as u64)));
                    readings[place] = reading;
                    laws.push(law);
                }
                Content::OneOf { places, full } => {
                    let codes = || places.iter().copied().zip(i64::from(!full)..);
                    codes().for_each(|(at, code)| readings[at] = Reading::Is(field, code as u64));
                    widths.push(bits_for((places.len() - usize::from(*full)) as u64));
                    let parts = codes().filter(|&(_, code)| code != 0).collect();
                    laws.push(Law { parts, least: 0, most: None });
                    let parts = places.iter().map(|&place| (place, 1)).collect();
                    further_laws.push(Law { parts, least: i64::from(*full), most: Some(1) });
                }
            }
        }
        laws.append(&mut further_laws);
        for &Determined { place, constant, ref parts } in &plan.determined {
            readings[place] = determined_reading(constant, parts, &readings);
            let parts = sum(&[(place, 1)], -1, parts);
            laws.push(Law { parts, least: constant, most: Some(constant) });
        }
        let fields = pack(&widths);
        let rows: Vec<_> = laws.iter().map(|law| law.parts.clone()).collect();
        Self {
            words: fields.last().map_or(1, |field| field.word as usize + 1),
            laws_of: transpose(&rows, plan.places.len()),
            bounds: readings.iter().map(|reading| bound(reading, &fields)).collect(),
            fields,
            plan,
            laws,
            readings,
        }
    }

    /// A layout that keys can only be read from. Its places ascend.
    pub fn described(words: usize, fields: Vec<Field>, readings: Vec<(Place, Reading)>) -> Self {
        let (places, readings): (_, Vec<_>) = readings.into_iter().unzip();
        let bounds = readings.iter().map(|reading| bound(reading, &fields)).collect();
        let plan = Plan { places, ..Plan::default() };
        Self { words, fields, plan, laws: Vec::new(), laws_of: Vec::new(), readings, bounds }
    }

    /// A set of markings that has all those that fit.
    pub fn markings(&self) -> Bounds<'_> {
        Bounds::new(&self.plan.places, &self.bounds)
    }

    /// The index of a place that may hold tokens.
    pub fn index(&self, place: Place) -> Option<usize> {
        self.plan.places.binary_search(&place).ok()
    }

    /// The key of a marking, if it fits.
    pub fn encode(&self, marking: &Bag) -> Option<Vec<u64>> {
        let counts = marking.iter().map(|(place, count)| (self.index(place), count));
        let mut key = Vec::new();
        self.push_key(counts, &mut Vec::new(), &mut key).map(|()| key)
    }

    /// Appends the key of these counts, each with the index of its place, if they fit. `sums` is a
    /// buffer.
    #[inline]
    pub fn push_key(
        &self,
        counts: impl Iterator<Item = (Option<usize>, Count)>,
        sums: &mut Vec<i64>,
        keys: &mut Vec<u64>,
    ) -> Option<()> {
        sums.clear();
        sums.resize(self.laws.len(), 0);
        for (index, count) in counts {
            for &(law, weight) in &self.laws_of[index?] {
                sums[law] += weight * i64::from(count);
            }
        }
        let obeys =
            |(law, sum): (&Law, &i64)| law.most.is_none_or(|most| (law.least..=most).contains(sum));
        self.laws.iter().zip(&*sums).all(obeys).then(|| {
            let start = keys.len();
            keys.resize(start + self.words, 0);
            for ((field, law), sum) in self.fields.iter().zip(&self.laws).zip(&*sums) {
                keys[start + field.word as usize] |= ((sum - law.least) as u64) << field.shift;
            }
        })
    }

    /// What a change of counts adds to each field that it changes.
    pub fn field_changes(&self, change: &Vector) -> Vector {
        let add = |sums: Vector, &(place, amount): &(usize, i64)| {
            combine(1, &sums, amount, &self.laws_of[place]).unwrap_or_default()
        };
        let mut sums = change.iter().fold(Vector::new(), add);
        sums.retain(|&(law, _)| law < self.fields.len());
        sums
    }

    /// The count of each place in a key.
    pub fn counts(&self, key: &[u64]) -> impl Iterator<Item = Count> {
        let field = move |at: usize| self.fields[at].read(key);
        self.readings.iter().map(move |reading| match reading {
            Reading::Sum(constant, parts) => {
                let sum: i64 = parts.iter().map(|&(at, weight)| weight * field(at) as i64).sum();
                (constant + sum) as Count
            }
            &Reading::Is(at, code) => Count::from(field(at) == code),
        })
    }

    pub fn decode(&self, key: &[u64]) -> Bag {
        Bag::from_sorted(self.plan.places.iter().copied().zip(self.counts(key)))
    }

    pub fn form(&self, store: StoreKind) -> Form {
        Form {
            words: self.words,
            store,
            low_bits: self.fields.first().map_or(0, |field| field.bits),
        }
    }

    pub fn packing(&self) -> Packing {
        let bits = self.fields.iter().map(|field| field.bits).sum();
        Packing { places: self.plan.places.len(), determined: self.plan.determined.len(), bits }
    }
}

/// `x + factor * y`
fn sum(x: &[(usize, i64)], factor: i64, y: &[(usize, i64)]) -> Vector {
    combine(1, x, factor, y).expect("a plan has small weights")
}

/// The law and the reading of a place that has a field of its own.
fn count_field(plan: &Plan, field: usize, place: usize, bits: u32) -> (Law, Reading) {
    let (mut parts, mut fields) = (vec![(place, 1)], vec![(field, 1)]);
    let (mut least, mut span) = (0, (1 << bits) - 1);
    match (&plan.lanes, &plan.fields[0]) {
        (Some(_), _) if field == 0 => span |= (1 << LANE_BITS) - 1,
        (Some(direction), &Content::Count { place: pivot, bits: pivot_bits }) => {
            let (slope, reach) = (component(direction, place), (1 << pivot_bits) - 1);
            parts = sum(&parts, -slope, &[(pivot, 1)]);
            fields = sum(&fields, slope, &[(0, 1)]);
            least = -slope.max(0) * reach;
            span = (1 << bits_for((span + slope.abs() * reach) as u64)) - 1;
        }
        _ => {}
    }
    (Law { parts, least, most: Some(least + span) }, Reading::Sum(least, fields))
}

fn determined_reading(mut constant: i64, parts: &Vector, readings: &[Reading]) -> Reading {
    let mut fields = Vec::new();
    for &(place, weight) in parts {
        let Reading::Sum(offset, place_fields) = &readings[place] else {
            unreachable!("only counts determine a place")
        };
        constant += weight * offset;
        fields = sum(&fields, weight, place_fields);
    }
    Reading::Sum(constant, fields)
}

fn bound(reading: &Reading, fields: &[Field]) -> Count {
    let Reading::Sum(constant, parts) = reading else { return 1 };
    let most = |&(at, weight): &(usize, i64)| weight.max(0) * fields[at].max() as i64;
    (constant + parts.iter().map(most).sum::<i64>()).clamp(0, Count::MAX.into()) as Count
}
