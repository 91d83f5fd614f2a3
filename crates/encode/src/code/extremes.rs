//! The least and the greatest value of a column.

use rewnet_engine::{Batch, BatchRows, batches, positions};
use rewnet_model::ValueRange;

use super::{Code, ColumnId, Runner};

/// Buffers for states that must be taken out of their lanes.
#[derive(Default)]
pub struct UnpackedLanes {
    runner: Runner,
    keys: Vec<u64>,
}

impl Runner {
    /// The values of a column in the selected states of the batch that is loaded.
    pub fn extremes(
        &mut self,
        code: &Code,
        column: ColumnId,
        batch: &Batch,
        selected: &[u64],
        unpacked: &mut UnpackedLanes,
    ) -> ValueRange {
        let vectors = self.vectors;
        let (mut least, mut greatest) = (i64::MAX, i64::MIN);
        let mut add = |(low, high): (i64, i64)| {
            least = least.min(low);
            greatest = greatest.max(high);
        };
        match (batch.rows, code.slopes[column as usize]) {
            (BatchRows::Keys(_), _) if vectors.count(selected) == batch.states() => {
                add(vectors.signed_extremes(self.values(code, column)));
            }
            (BatchRows::Keys(_), _) => {
                let values = self.values(code, column);
                positions(selected).for_each(|at| add((values[at] as i64, values[at] as i64)));
            }
            // Along a row the values lie on a line, so its two outer states have the extremes.
            (BatchRows::Lanes { .. }, Some(slope)) => {
                let rows = self.values(code, column).iter().zip(selected);
                for (&base, &lanes) in rows.filter(|&(_, &lanes)| lanes != 0) {
                    let at = |lane: u32| (base as i64).wrapping_add(slope * i64::from(lane));
                    let (first, last) = (at(lanes.trailing_zeros()), at(lanes.ilog2()));
                    add((first.min(last), first.max(last)));
                }
            }
            (BatchRows::Lanes { .. }, None) => {
                let UnpackedLanes { runner, keys } = unpacked;
                runner.vectors = vectors;
                keys.clear();
                batch.push_shifted(selected, &[], keys);
                for batch in batches(batch.region, 1, keys) {
                    runner.load(code, &batch);
                    add(vectors.signed_extremes(runner.values(code, column)));
                }
            }
        }
        match least <= greatest {
            true => {
                ValueRange { least: Some(least), greatest: Some(greatest), has_undefined: false }
            }
            false => ValueRange::default(),
        }
    }
}
