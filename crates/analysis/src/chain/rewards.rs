//! Reads rewards off the tangible states.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rewnet_encode::{RankedFault, RealMeter, RealScratch, keep_least};
use rewnet_engine::{Batch, batches, positions};
use rewnet_markov::StateId;
use rewnet_model::{Fault, Quantity, Reward};

use crate::numbered::Buffers;
use crate::order::Order;

/// What a vanishing state has for an index.
const VANISHING: StateId = StateId::MAX;

pub struct Reader<'a, 'm> {
    order: &'a Order<'a, 'm>,
    /// By a state's number in the order, its index among the tangible ones.
    indices: Vec<StateId>,
    tangible: usize,
}

/// One thread's buffers, and its least fault.
#[derive(Default)]
struct Reading {
    buffers: Buffers,
    scratch: RealScratch,
    /// The keys of a batch's tangible states, and their indices.
    keys: Vec<u64>,
    indices: Vec<usize>,
    fault: Option<RankedFault>,
}

impl<'a, 'm> Reader<'a, 'm> {
    /// `tangible` has the numbers of the tangible states, ascending.
    pub fn new(order: &'a Order<'a, 'm>, tangible: &[StateId]) -> Self {
        let mut indices = vec![VANISHING; order.numbers.len()];
        for (&state, index) in tangible.iter().zip(0..) {
            indices[state as usize] = index;
        }
        Self { order, indices, tangible: tangible.len() }
    }

    /// Sets the keys and indices of a reading to those of the tangible states of a batch.
    fn select(&self, batch: &Batch, Reading { buffers, keys, indices, .. }: &mut Reading) {
        self.order.stored.number_batch(batch, buffers);
        keys.clear();
        indices.clear();
        for position in batch.positions() {
            let index =
                self.indices[self.order.numbers[buffers.numbers[position] as usize] as usize];
            if index != VANISHING {
                batch.push_key(position, keys);
                indices.push(index as usize);
            }
        }
    }

    /// The value of a reward in each tangible state, given those of its flows; NaN where it has
    /// none. If it is a predicate, the walk has that at the index `predicate`.
    pub fn read(
        &self,
        predicate: usize,
        reward: &Reward,
        flows: &[&[f64]],
    ) -> Result<Vec<f64>, Fault> {
        let space = self.order.stored.space;
        let meter = match &reward.quantity {
            Quantity::Number(term) | Quantity::Real(term) => {
                Some(RealMeter::new(space, term, flows.len()))
            }
            Quantity::Truth(_) => None,
        };
        rewnet_limits::need(size_of::<f64>() * self.tangible);
        let values: Vec<_> = (0..self.tangible).map(|_| AtomicU64::new(0f64.to_bits())).collect();
        let set = |index: usize, value: f64| values[index].store(value.to_bits(), Relaxed);
        let read = |reading: &mut Reading, all: &Batch| {
            rewnet_limits::poll();
            self.select(all, reading);
            let Reading { buffers, scratch, keys, indices, fault } = reading;
            let mut indices = &indices[..];
            for batch in batches(all.region, all.width(), keys) {
                let own = indices.split_off(..batch.position_limit()).expect("each key has one");
                let outcome = match &meter {
                    Some(meter) => {
                        let flow_at = |position: usize, flow: usize| flows[flow][own[position]];
                        meter.read(&batch, flow_at, scratch).map(|()| {
                            for (&index, &value) in own.iter().zip(&scratch.values) {
                                set(index, value);
                            }
                        })
                    }
                    None => {
                        space.probe(&batch, &[predicate], &mut buffers.scratch, |_, selected| {
                            positions(selected).for_each(|position| set(own[position], 1.0));
                        })
                    }
                };
                keep_least(fault, outcome.err());
            }
        };
        let readings = self.order.walk.search.fold_visited(read);
        match readings.into_iter().filter_map(|reading| reading.fault).min() {
            Some(fault) => Err(fault.into()),
            None => Ok(values.into_iter().map(|bits| f64::from_bits(bits.into_inner())).collect()),
        }
    }
}
