//! Reads the meters off each batch as it is expanded.

use bumpalo::Bump;
use rewnet_engine::{Batch, RegionId, batches, positions};
use rewnet_model::{Interpreter, Real, ValueRange};
use rewnet_moves::{Piecewise, Terms};

use crate::code::{Literal, Lowering, Runner, UnpackedLanes};
use crate::counts::Counts;
use crate::expand::Scratch;
use crate::faults::{RankedFault, keep_least};
use crate::meters::{Meter, MeterCode, Reading, RealCode};
use crate::real_meter::RealScratch;
use crate::space::NetSpace;

/// One thread's buffers.
#[derive(Default)]
pub struct MeterScratch {
    runner: Runner,
    selected: Vec<u64>,
    unpacked: UnpackedLanes,
    reals: RealScratch,
    keys: Vec<u64>,
}

impl NetSpace<'_> {
    /// Has [`Counts::readings`] follow these meters. This comes before any state is expanded.
    pub fn set_meters(&mut self, meters: Vec<Meter>) {
        self.meters = meters;
    }

    fn meter_code(&self, region: RegionId) -> &MeterCode {
        self.regions.get(region).meter_code.get_or_init(|| {
            let (arena, layout, net) = (Bump::new(), self.layout(region), self.net(region));
            let terms = Terms::new(&arena, layout.markings());
            let mut lowering = Lowering::new(&terms, layout);
            let lower = |meter: &Meter| {
                let Meter::Number(term) = meter else { return None };
                let value = Piecewise::of(self.model, &terms, &net, term);
                Some(lowering.piecewise(value, |lowering, number| lowering.column(number)))
            };
            let numbers = self.meters.iter().map(lower).collect();
            let real = |meter: &Meter| match meter {
                Meter::Real(term) => Some(RealCode::new(self, region, term, 0)),
                _ => None,
            };
            let reals = self.meters.iter().map(real).collect();
            Box::new(MeterCode { code: lowering.finish(), numbers, reals })
        })
    }

    /// Adds what the meters show of a batch to the counts.
    pub(crate) fn read_meters(
        &self,
        batch: &Batch,
        expansion: &mut Scratch,
        scratch: &mut MeterScratch,
        counts: &mut Counts,
    ) {
        let Counts { readings, fault, .. } = counts;
        readings.resize_with(self.meters.len(), Reading::default);
        if self.meters.iter().any(|meter| matches!(meter, Meter::Number(_))) {
            scratch.runner.vectors = self.tuning.vectors;
            scratch.runner.load(&self.meter_code(batch.region).code, batch);
        }
        for (index, (meter, reading)) in self.meters.iter().zip(readings).enumerate() {
            let (Meter::Truth(predicate) | Meter::States(predicate)) = *meter else {
                reading.range.merge(match meter {
                    Meter::Real(_) => self.real_range_in(batch, index, scratch, fault),
                    _ => self.range_in(batch, index, scratch, fault),
                });
                continue;
            };
            let is_weighed = matches!(meter, Meter::States(_)) && self.reduction.is_some();
            let mut satisfying = 0;
            scratch.keys.clear();
            let probed = self.probe(batch, &[predicate], expansion, |_, selected| {
                satisfying = self.tuning.vectors.count(selected);
                if is_weighed {
                    batch.push_shifted(selected, &[], &mut scratch.keys);
                }
            });
            keep_least(fault, probed.err());
            if let Meter::Truth(_) = meter {
                reading.range.add(Some((satisfying > 0).into()));
                reading.range.add(Some((satisfying == batch.states()).into()));
            } else if is_weighed {
                for orbits in batches(batch.region, batch.width(), &scratch.keys) {
                    reading.represented += self.represented(&orbits, expansion).unwrap_or_default();
                }
            } else {
                reading.states += satisfying;
            }
        }
    }

    /// The values of a meter's real term in a batch. One that is infinite counts as undefined.
    fn real_range_in(
        &self,
        batch: &Batch,
        meter: usize,
        MeterScratch { reals, keys, .. }: &mut MeterScratch,
        fault: &mut Option<RankedFault>,
    ) -> ValueRange {
        let code = self.meter_code(batch.region).reals[meter].as_ref().expect("it has a real term");
        let mut range = ValueRange::default();
        keys.clear();
        batch.push_keys(keys);
        for batch in batches(batch.region, batch.width(), keys) {
            let read = code.read(self, &batch, |_, _| unreachable!("it has no flow"), reals);
            keep_least(fault, read.err());
            for &value in &reals.values {
                range.add(Real::new(value).filter(|_| value.is_finite()).map(Real::rank));
            }
        }
        range
    }

    /// The values of a meter's integer term in the batch that the scratch has loaded.
    fn range_in(
        &self,
        batch: &Batch,
        meter: usize,
        MeterScratch { runner, selected, unpacked, .. }: &mut MeterScratch,
        fault: &mut Option<RankedFault>,
    ) -> ValueRange {
        let MeterCode { code, numbers, .. } = self.meter_code(batch.region);
        let (Meter::Number(term), Some(value)) = (&self.meters[meter], &numbers[meter]) else {
            unreachable!("the meter has a term");
        };
        let mut range = ValueRange::default();
        for &(guard, column) in &value.pieces {
            if runner.select(code, guard, selected) {
                range.merge(runner.extremes(code, column, batch, selected, unpacked));
            }
        }
        let mut select =
            |literal| literal != Literal::FALSE && runner.select(code, literal, selected);
        range.has_undefined = select(value.undefined);
        if select(value.unknown) {
            self.evaluate_each(batch, positions(selected), fault, |_, state| {
                range.add(Interpreter::new(self.model).number(state, term)?);
                Ok(())
            });
        }
        range
    }
}
