//! The value of a term in each state of a batch, as a real number.

use std::sync::OnceLock;

use bumpalo::Bump;
use rewnet_engine::{Batch, RegionId, positions};
use rewnet_model::{Expr, Interpreter};
use rewnet_moves::{IdTable, Piecewise, Terms};

use crate::code::{Lowering, Runner};
use crate::faults::RankedFault;
use crate::meters::RealCode;
use crate::space::NetSpace;

/// One thread's buffers.
#[derive(Default)]
pub struct RealScratch {
    runner: Runner,
    selected: Vec<u64>,
    stack: Vec<f64>,
    /// By position in the batch, the value there; NaN where it is undefined.
    pub values: Vec<f64>,
}

impl RealCode {
    /// The term may use so many flows, as that of a [`Reward`](rewnet_model::Reward) does.
    pub fn new(space: &NetSpace, region: RegionId, term: &Expr, flows: usize) -> Self {
        let (arena, layout) = (Bump::new(), space.layout(region));
        let terms = Terms::new(&arena, layout.markings());
        let mut lowering = Lowering::new(&terms, layout);
        let value = Piecewise::real(space.model, &terms, &space.net(region), term, flows);
        let value =
            lowering.piecewise(value, |lowering, real| real.map(|num| lowering.column(num)));
        Self { code: lowering.finish(), value, term: term.clone(), flows }
    }

    /// See [`RealMeter::read`].
    pub fn read(
        &self,
        space: &NetSpace,
        batch: &Batch,
        flow: impl Fn(usize, usize) -> f64,
        RealScratch { runner, selected, stack, values }: &mut RealScratch,
    ) -> Result<(), RankedFault> {
        let code = &self.code;
        runner.vectors = space.tuning.vectors;
        runner.load(code, batch);
        values.clear();
        values.resize(batch.position_limit(), f64::NAN);
        for (guard, number) in &self.value.pieces {
            if runner.select(code, *guard, selected) {
                for position in positions(selected) {
                    let integer = |column| runner.values(code, column)[position] as i64;
                    values[position] = number.value(integer, |index| flow(position, index), stack);
                }
            }
        }
        let mut fault = None;
        if runner.select(code, self.value.unknown, selected) {
            space.evaluate_each(batch, positions(selected), &mut fault, |position, state| {
                let flows = (0..self.flows).map(|index| flow(position, index));
                values[position] = Interpreter::new(space.model).real(state, &self.term, flows)?;
                Ok(())
            });
        }
        fault.map_or(Ok(()), Err)
    }
}

/// Reads a term off the states of a space whose search is complete.
pub struct RealMeter<'a> {
    space: &'a NetSpace<'a>,
    term: &'a Expr,
    flows: usize,
    by_region: IdTable<OnceLock<Box<RealCode>>>,
}

impl<'a> RealMeter<'a> {
    /// The term may use so many flows, as that of a [`Reward`](rewnet_model::Reward) does.
    pub fn new(space: &'a NetSpace<'a>, term: &'a Expr, flows: usize) -> Self {
        Self { space, term, flows, by_region: IdTable::default() }
    }

    /// Sets [`RealScratch::values`] for a batch without lanes. `flow` is given a position in the
    /// batch, and the index of a flow.
    pub fn read(
        &self,
        batch: &Batch,
        flow: impl Fn(usize, usize) -> f64,
        scratch: &mut RealScratch,
    ) -> Result<(), RankedFault> {
        let compile = || Box::new(RealCode::new(self.space, batch.region, self.term, self.flows));
        self.by_region.get(batch.region).get_or_init(compile).read(self.space, batch, flow, scratch)
    }
}
