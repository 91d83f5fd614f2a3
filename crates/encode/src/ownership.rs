//! Which process owns a state. That depends on the state alone, not on anyone's layout.
//!
//! A net has a *home*, by its hash. Once it is large, its home *spreads* it: from then on a
//! weighted sum of counts gives the owner. The weights ignore what varies within a page of the
//! home's bitmap, so that pages and lanes stay whole.

use std::collections::BTreeMap;

use rewnet_engine::{Axis, BitField, KeyHash, PAGE_ROWS, Rank, Stencil, StoreKind};
use rewnet_model::Place;
use xxhash_rust::xxh3::xxh3_64;

use crate::layout::{Field, Layout, Plan, Reading};

/// The bits of a key that must be left to tell owners apart, after those of a page are dropped.
const FEWEST_BITS: u32 = 8;

pub enum Ownership {
    Home(Rank),
    /// The weights, ascending by place, and their sum on the keys of the present layout.
    Spread(Vec<(Place, u64)>, KeyHash),
}

pub fn scrambled(number: u64) -> u64 {
    xxh3_64(&number.to_le_bytes())
}

/// Whether a field differs among the states of one page of lanes, or of one cell of a bitmap.
fn varies_in_page(
    layout: &Layout,
    field: &Field,
    store: StoreKind,
    stencil: Option<&Stencil>,
) -> bool {
    let moves_field = |axis: &Axis| {
        // The bits of a step that are left once its runs of ones are written as differences.
        let step = axis.step[field.word as usize];
        (step.wrapping_mul(3) ^ step) >> 1 >> field.shift & field.max() != 0
    };
    match (store, stencil) {
        (StoreKind::Lanes, _) => field.shift < layout.fields[0].bits.max(6) + PAGE_ROWS.ilog2(),
        (_, Some(stencil)) => stencil.axes().iter().any(moves_field),
        (_, None) => field.word == 0 && field.shift < 6,
    }
}

/// Weights whose sum is, in this layout, a sum over words with the fields of a page left out.
pub fn weights_for(
    layout: &Layout,
    store: StoreKind,
    stencil: Option<&Stencil>,
) -> Vec<(Place, u64)> {
    let mut bits_left: u32 = layout.fields.iter().map(|field| field.bits).sum();
    let mut weights = BTreeMap::new();
    for (field, law) in layout.fields.iter().zip(&layout.laws) {
        if varies_in_page(layout, field, store, stencil) && bits_left - field.bits >= FEWEST_BITS {
            bits_left -= field.bits;
            continue;
        }
        let factor = (scrambled(field.word.into()) | 1) << field.shift;
        for &(place, weight) in &law.parts {
            let sum: &mut u64 = weights.entry(layout.plan.places[place]).or_default();
            *sum = sum.wrapping_add(factor.wrapping_mul(weight as u64));
        }
    }
    weights.into_iter().collect()
}

fn bit_field(field: &Field) -> BitField {
    BitField { word: field.word as usize, shift: field.shift, mask: field.max() }
}

/// The weighted sum of counts, from the keys of a layout.
pub fn key_hash(layout: &Layout, weights: &[(Place, u64)]) -> KeyHash {
    let (mut hash, mut factors) = (KeyHash::default(), vec![0u64; layout.fields.len()]);
    let mut tables = BTreeMap::<usize, Vec<u64>>::new();
    for (index, weight) in
        weights.iter().filter_map(|&(place, weight)| Some((layout.index(place)?, weight)))
    {
        match layout.readings[index] {
            Reading::Sum(constant, ref parts) => {
                hash.constant = hash.constant.wrapping_add(weight.wrapping_mul(constant as u64));
                for &(field, field_weight) in parts {
                    factors[field] =
                        factors[field].wrapping_add(weight.wrapping_mul(field_weight as u64));
                }
            }
            Reading::Is(field, code) => {
                let table = tables
                    .entry(field)
                    .or_insert_with(|| vec![0; layout.fields[field].max() as usize + 1]);
                table[code as usize] = weight;
            }
        }
    }
    for (at, table) in tables {
        let is_used = |code: &u64| *code == 0 || layout.readings.contains(&Reading::Is(at, *code));
        let field = layout.fields[at];
        let is_multiple = |code: u64| table[code as usize] == table[1].wrapping_mul(code);
        if (0..=field.max()).filter(is_used).all(is_multiple) {
            factors[at] = table[1];
        } else {
            hash.tables.push((bit_field(&field), table));
        }
    }
    for (field, factor) in layout.fields.iter().zip(factors).filter(|&(_, factor)| factor != 0) {
        // Fields whose factors go on as their bits do are read as one.
        match hash.products.last_mut() {
            Some((BitField { word, shift, mask }, last_factor))
                if (*word, *shift + mask.count_ones()) == (field.word as usize, field.shift)
                    && *last_factor << mask.count_ones() == factor =>
            {
                *mask = *mask << field.bits | field.max();
            }
            _ => hash.products.push((bit_field(field), factor)),
        }
    }
    hash
}

/// The plan of a layout with lanes, with the fields that do not tell the owner next above the
/// lanes. A page runs along those, and would otherwise be stored by every process.
pub fn with_whole_pages(layout: &Layout, weights: &[(Place, u64)]) -> Plan {
    let KeyHash { products, tables, .. } = key_hash(layout, weights);
    let read = products.iter().map(|(bits, _)| bits).chain(tables.iter().map(|(bits, _)| bits));
    let read = read.fold(0, |all, bits| all | bits.mask << bits.shift);
    let mut plan = layout.plan.clone();
    let mut fields: Vec<_> = plan.fields.drain(1..).zip(&layout.fields[1..]).collect();
    fields.sort_by_key(|(_, field)| read & field.max() << field.shift != 0);
    plan.fields.extend(fields.into_iter().map(|(content, _)| content));
    plan
}

impl Ownership {
    /// Follows the region into a new layout.
    pub fn adopt(&mut self, layout: &Layout) {
        if let Self::Spread(weights, hash) = self {
            *hash = key_hash(layout, weights);
        }
    }
}
