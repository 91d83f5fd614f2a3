//! Finds the stencil that puts the most states into each word of a bitmap.
//!
//! Two states that one firing joins are both reachable, so the effects of transitions suggest the
//! axes. A few states, and which of their neighbours have been visited, show which go well
//! together.

use rewnet_engine::{AXES, Axis, Stencil};
use rewnet_model::semiflow::Vector;

use crate::layout::Layout;

/// The states that are looked at: one in so many, within these bounds. A poor estimate can double
/// the memory of a large region.
const STATES_FOR_A_SAMPLE: u64 = 2048;
const FEWEST_SAMPLES: u64 = 48;
const MOST_SAMPLES: u64 = 1024;
/// So many axes are tried together, of those that are best alone.
const FINALISTS: usize = 20;
/// An axis at best halves the cells. One that could beat the best by only this share is not tried.
const NEGLIGIBLE_SHARE: f64 = 0.02;
/// Only the lowest bits of a count are worth a try.
const MOST_BITS_OF_FIELD: u32 = 6;

/// How many of a region's states are looked at.
pub fn samples_of(states: u64) -> usize {
    (states / STATES_FOR_A_SAMPLE).clamp(FEWEST_SAMPLES, MOST_SAMPLES) as usize
}

/// A stencil, and what its bitmap would hold.
pub struct Choice {
    pub stencil: Stencil,
    /// An estimate of the cells for each state.
    pub cells_per_state: f64,
}

/// The axes along which an effect moves keys: one for each bit of a field that some multiple of it
/// sets alone.
fn axes_along(layout: &Layout, effect: &Vector, axes: &mut Vec<Axis>) {
    let changes = layout.field_changes(effect);
    let mut step = vec![0u64; layout.words];
    for &(field, change) in &changes {
        let field = layout.fields[field];
        let word = &mut step[field.word as usize];
        *word = word.wrapping_add((change as u64) << field.shift);
    }
    // The other fields follow, so it matters little which one leads. The widest has the most bits.
    let leaders = changes.iter().filter(|(_, change)| change.unsigned_abs().is_power_of_two());
    let Some(&(field, change)) = leaders.max_by_key(|&&(field, _)| layout.fields[field].bits)
    else {
        return;
    };
    let (field, lowest) = (layout.fields[field], change.unsigned_abs().ilog2());
    for bit in lowest..field.bits.min(lowest + MOST_BITS_OF_FIELD) {
        let factor = (change.signum() << (bit - lowest)) as u64;
        let step = step.iter().map(|word| word.wrapping_mul(factor)).collect();
        axes.push(Axis { word: field.word as usize, shift: field.shift + bit, step });
    }
}

/// The plain bits of a layout, and the axes of some effects. At most `most`, taken evenly.
fn candidates(layout: &Layout, effects: &[Vector], most: usize) -> Vec<Axis> {
    let mut axes = Vec::new();
    let fields = layout.fields.iter().step_by(layout.fields.len().div_ceil(most / 2).max(1));
    for field in fields {
        let shifts = field.shift..field.shift + field.bits.min(MOST_BITS_OF_FIELD);
        axes.extend(shifts.map(|shift| Axis::plain(field.word as usize, shift, layout.words)));
    }
    for effect in effects.iter().step_by(effects.len().div_ceil(most / 2).max(1)) {
        axes_along(layout, effect, &mut axes);
    }
    axes.sort_by(|a, b| (a.word, a.shift, &a.step).cmp(&(b.word, b.shift, &b.step)));
    axes.dedup();
    axes
}

/// For each sample, the visited states of its cell under the axes so far.
#[derive(Clone)]
struct Cells {
    keys: Vec<u64>,
    /// By key, the sample whose cell it is in.
    samples: Vec<usize>,
}

impl Cells {
    /// The share of the states that are the first of their cell.
    fn per_state(&self, sample_count: usize) -> f64 {
        let mut sizes = vec![0u32; sample_count];
        self.samples.iter().for_each(|&sample| sizes[sample] += 1);
        sizes.iter().map(|&size| 1.0 / f64::from(size)).sum::<f64>() / sample_count as f64
    }

    /// These cells with one more axis. A state that lies only diagonally from them is missed.
    fn widened(
        &self,
        chosen: &[Axis],
        axis: &Axis,
        are_visited: &impl Fn(&[u64]) -> Vec<bool>,
    ) -> Self {
        let width = axis.step.len();
        let mut neighbours = Vec::with_capacity(self.keys.len());
        self.keys.chunks_exact(width).for_each(|key| axis.push_neighbour(key, &mut neighbours));
        let pairs = self.keys.chunks_exact(width).zip(neighbours.chunks_exact(width));
        let mut wider = self.clone();
        for (((key, neighbour), is_visited), &sample) in
            pairs.zip(are_visited(&neighbours)).zip(&self.samples)
        {
            let differs = |axis: &Axis| axis.is_set(key) != axis.is_set(neighbour);
            if is_visited && differs(axis) && !chosen.iter().any(differs) {
                wider.keys.extend_from_slice(neighbour);
                wider.samples.push(sample);
            }
        }
        wider
    }
}

/// The best stencil for a region. `samples` are the keys of some of its states, and `are_visited`
/// tells for each of some keys whether the region has it. About `budget` keys are asked about.
pub fn find(
    layout: &Layout,
    effects: &[Vector],
    samples: Vec<u64>,
    budget: usize,
    are_visited: impl Fn(&[u64]) -> Vec<bool>,
) -> Choice {
    let sample_count = samples.len() / layout.words;
    let mut cells = Cells { keys: samples, samples: (0..sample_count).collect() };
    let mut axes = candidates(layout, effects, (budget / sample_count.max(1)).max(4 * FINALISTS));
    axes.sort_by_cached_key(|axis| {
        rewnet_limits::poll();
        std::cmp::Reverse(cells.widened(&[], axis, &are_visited).samples.len())
    });
    // Each with what it was last seen to leave of the cells. That only gets worse, as a rule.
    let mut finalists: Vec<_> = axes.into_iter().take(FINALISTS).map(|axis| (0f64, axis)).collect();
    let mut chosen: Vec<Axis> = Vec::new();
    while chosen.len() < AXES && !finalists.is_empty() {
        let before = cells.per_state(sample_count);
        let mut best: Option<(f64, usize, Cells)> = None;
        for (index, (share, axis)) in finalists.iter_mut().enumerate() {
            if best.as_ref().is_some_and(|(least, ..)| *least <= share.max(0.5) + NEGLIGIBLE_SHARE)
            {
                break;
            }
            let wider = cells.widened(&chosen, axis, &are_visited);
            *share = wider.per_state(sample_count) / before;
            if best.as_ref().is_none_or(|(least, ..)| *share < *least) {
                best = Some((*share, index, wider));
            }
        }
        let (share, index, wider) = best.expect("there is a finalist");
        if share >= 1.0 {
            break;
        }
        chosen.push(finalists.remove(index).1);
        cells = wider;
        finalists.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    }
    // An axis that takes nothing from a key joins no keys, and does no harm.
    chosen.resize(AXES, Axis { word: 0, shift: 0, step: vec![0; layout.words] });
    let stencil = Stencil::new(chosen.try_into().expect("there are that many"));
    Choice { stencil, cells_per_state: cells.per_state(sample_count) }
}
