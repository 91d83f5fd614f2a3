//! The rates between all states, vanishing ones too, level by level.

use rayon::prelude::*;
use rewnet_encode::{RankedFault, RatedScratch, RatedSpace, RatedSteps};
use rewnet_engine::{Batch, NumberingScratch, RegionId};
use rewnet_markov::{Chain, Rows, StateId};
use rewnet_model::{BadRate, Fault, StepSet};

use crate::order::Order;

/// The most states in a [`Piece`].
const PIECE_STATES: usize = 512;
/// The pieces whose steps are held at once, for each thread.
const PIECES_PER_THREAD: usize = 64;

/// See [`eliminate_vanishing`](rewnet_markov::eliminate_vanishing).
pub struct Listed {
    pub chain: Chain,
    pub is_vanishing: Vec<bool>,
    pub flows: Vec<Vec<f64>>,
}

/// States of one region, with consecutive numbers.
struct Piece {
    /// The number of the first.
    first: StateId,
    region: RegionId,
    /// The words in a key.
    width: usize,
    keys: Vec<u64>,
}

/// Numbers the states of the next level, and gives them. After the last level it gives none.
fn next_pieces(order: &mut Order) -> Vec<Piece> {
    let Some(level) = order.number_level() else { return Vec::new() };
    let (mut first, mut pieces) = (level.first, Vec::new());
    for of_region in level.states.chunk_by(|a, b| a.region == b.region) {
        let region = of_region[0].region;
        let width = order.stored.space.key_words(region);
        for states in of_region.chunks(PIECE_STATES) {
            let mut keys = Vec::with_capacity(width * states.len());
            states.iter().for_each(|state| keys.extend(level.key(state, width)));
            pieces.push(Piece { first, region, width, keys });
            first += states.len() as StateId;
        }
    }
    pieces
}

/// The steps of a [`Piece`].
struct PieceRows {
    /// The target and the rate of each, state by state.
    steps: Vec<(StateId, f64)>,
    /// By state, where its steps end.
    ends: Vec<usize>,
    is_vanishing: Vec<bool>,
    /// By flow and then by state.
    flows: Vec<Vec<f64>>,
    /// The first state that has a step with a bad rate.
    faulty: Option<StateId>,
}

/// One thread's buffers.
#[derive(Default)]
struct Buffers {
    scratch: RatedScratch,
    numbering: NumberingScratch,
    stored: Vec<u32>,
    /// The position of each step's state, and its target and rate.
    steps: Vec<(usize, StateId, f64)>,
}

/// By position, the sum of its rates. They come in an order that differs from run to run.
fn sums(mut rates: Vec<(usize, f64)>, states: usize) -> Vec<f64> {
    rates.sort_unstable_by_key(|&(position, rate)| (position, rate.to_bits()));
    let mut sums = vec![0.0; states];
    for (position, rate) in rates {
        sums[position] += rate;
    }
    sums
}

fn rows_of(
    piece: &Piece,
    order: &Order,
    space: &RatedSpace,
    counted: &[&StepSet],
    Buffers { scratch, numbering, stored, steps }: &mut Buffers,
) -> Result<PieceRows, RankedFault> {
    rewnet_limits::poll();
    let batch = Batch::of_keys(piece.region, piece.width, &piece.keys);
    let states = batch.position_limit();
    let (mut is_vanishing, mut ends) = (vec![false; states], vec![0; states]);
    let (mut flows, mut faulty) = (vec![Vec::new(); counted.len()], None);
    steps.clear();
    space.steps(&batch, scratch, |found| {
        let RatedSteps { label, is_immediate, sources, rates, target, keys } = found;
        stored.clear();
        let width = keys.len() / sources.len();
        order.stored.numbering.push_numbers(target, keys, width, numbering, stored);
        for ((&position, &rate), &target) in sources.iter().zip(rates).zip(&*stored) {
            if BadRate::check(rate).is_err() {
                faulty = Some(faulty.unwrap_or(position).min(position));
            }
            is_vanishing[position] |= is_immediate;
            ends[position] += 1;
            steps.push((position, order.numbers[target as usize], rate));
        }
        for (flow, _) in flows.iter_mut().zip(counted).filter(|(_, steps)| steps.contains(label)) {
            flow.extend(sources.iter().copied().zip(rates.iter().copied()));
        }
    })?;

    // A counting sort: each count becomes a start, and grows to an end.
    let mut total = 0;
    for end in &mut ends {
        total += std::mem::replace(end, total);
    }
    let mut by_state = vec![(0, 0.0); total];
    for &(position, target, rate) in steps.iter() {
        by_state[ends[position]] = (target, rate);
        ends[position] += 1;
    }
    Ok(PieceRows {
        steps: by_state,
        ends,
        is_vanishing,
        flows: flows.into_iter().map(|rates| sums(rates, states)).collect(),
        faulty: faulty.map(|position| piece.first + position as StateId),
    })
}

/// Numbers all states, and lists their steps with a flow for each of `counted`. The inner error is
/// the first state that has a step with a bad rate.
pub fn list(order: &mut Order, counted: &[&StepSet]) -> Result<Result<Listed, StateId>, Fault> {
    let (space, states) = (RatedSpace::new(order.stored.space), order.stored.states());
    let mut rows = Rows::with_capacity(states, order.walk.totals.edges as usize);
    let mut is_vanishing = Vec::with_capacity(states);
    let mut flows: Vec<_> = counted.iter().map(|_| Vec::with_capacity(states)).collect();
    let mut next_level = next_pieces(order);
    while !next_level.is_empty() {
        // Steps lead at most one level further.
        let level = std::mem::replace(&mut next_level, next_pieces(order));
        for pieces in level.chunks(PIECES_PER_THREAD * rayon::current_num_threads()) {
            let expand = |buffers: &mut _, piece| rows_of(piece, order, &space, counted, buffers);
            let found: Vec<_> = pieces.par_iter().map_init(Buffers::default, expand).collect();
            for piece in found {
                let mut piece = piece?;
                if let Some(state) = piece.faulty {
                    return Ok(Err(state));
                }
                let mut start = 0;
                for end in piece.ends {
                    rows.push(&mut piece.steps[std::mem::replace(&mut start, end)..end]);
                }
                is_vanishing.extend(piece.is_vanishing);
                flows.iter_mut().zip(piece.flows).for_each(|(all, more)| all.extend(more));
            }
        }
    }
    Ok(Ok(Listed { chain: rows.finish(), is_vanishing, flows }))
}
