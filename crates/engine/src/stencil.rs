//! Which 64 keys share a word of a bitmap.
//!
//! A bitmap is small if the states of a word tend to be reachable together, as where six parts of a
//! net move independently. A *stencil* names six bits of a key, which pick the bit of the word.
//! What is left of the key is its *cell*. Any stencil is exact, since the two give the key back.

use crate::form::KEY_BITS;

/// The bits of a key that pick its bit in a cell.
pub const AXES: usize = 6;

const KEY_MASK: u64 = (1 << KEY_BITS) - 1;

/// One bit of a key, and what changes with it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Axis {
    /// The word that has the bit.
    pub word: usize,
    /// The index of the bit there.
    pub shift: u32,
    /// For each word, what is taken from a key that has the bit, wrapping.
    pub step: Vec<u64>,
}

impl Axis {
    /// A bit with which nothing else changes, in keys of so many words.
    pub fn plain(word: usize, shift: u32, width: usize) -> Self {
        let step = (0..width).map(|index| u64::from(index == word) << shift).collect();
        Self { word, shift, step }
    }

    /// Whether a key has the bit.
    #[inline]
    pub fn is_set(&self, key: &[u64]) -> bool {
        key[self.word] >> self.shift & 1 == 1
    }

    /// Appends the key that is one step away, so that the bit should change.
    #[inline]
    pub fn push_neighbour(&self, key: &[u64], out: &mut Vec<u64>) {
        let sign = if self.is_set(key) { u64::MAX } else { 1 };
        let moved = |(word, step): (&u64, &u64)| word.wrapping_add(step.wrapping_mul(sign));
        out.extend(key.iter().zip(&self.step).map(|pair| moved(pair) & KEY_MASK));
    }
}

/// Keys that have been split by a stencil.
#[derive(Default)]
pub struct SplitKeys {
    /// They have as many words as keys.
    pub cells: Vec<u64>,
    pub bits: Vec<u8>,
}

impl SplitKeys {
    pub fn clear(&mut self) {
        self.cells.clear();
        self.bits.clear();
    }
}

/// Splits the keys of one region into cells and bits.
#[derive(Debug, PartialEq, Eq)]
pub struct Stencil {
    axes: [Axis; AXES],
    /// For each bit of a cell, and in that for each word: the key less the cell.
    offsets: Box<[u64]>,
}

impl Stencil {
    /// The axes must all have the same number of words.
    pub fn new(axes: [Axis; AXES]) -> Self {
        let width = axes[0].step.len();
        let mut offsets = vec![0u64; width];
        for axis in &axes {
            let steps = axis.step.iter().cycle();
            let further: Vec<_> = offsets
                .iter()
                .zip(steps)
                .map(|(offset, step)| offset.wrapping_add(*step))
                .collect();
            offsets.extend(further);
        }
        Self { axes, offsets: offsets.into() }
    }

    /// The stencil of the six lowest bits, for keys of so many words.
    pub fn lowest_bits(width: usize) -> Self {
        Self::new(std::array::from_fn(|shift| Axis::plain(0, shift as u32, width)))
    }

    /// Its axes.
    pub fn axes(&self) -> &[Axis; AXES] {
        &self.axes
    }

    #[inline(always)]
    fn width(&self) -> usize {
        self.offsets.len() >> AXES
    }

    /// Appends the cell and the bit of each key.
    #[inline]
    pub(crate) fn split(&self, keys: &[u64], out: &mut SplitKeys) {
        let SplitKeys { cells, bits } = out;
        let shifts = self.axes.each_ref().map(|axis| axis.shift);
        let start = bits.len();
        if let Ok(offsets) = <&[u64; 1 << AXES]>::try_from(&*self.offsets) {
            let bit_of =
                |key: u64| (0..AXES).fold(0, |bit, at| bit | (key >> shifts[at] & 1) << at);
            bits.extend(keys.iter().map(|&key| bit_of(key) as u8));
            let cell_of =
                |(key, &bit): (&u64, &u8)| key.wrapping_sub(offsets[usize::from(bit % 64)]);
            return cells
                .extend(keys.iter().zip(&bits[start..]).map(|pair| cell_of(pair) & KEY_MASK));
        }
        let (width, words) = (self.width(), self.axes.each_ref().map(|axis| axis.word));
        let first_word = cells.len();
        cells.extend_from_slice(keys);
        bits.extend(cells[first_word..].chunks_exact_mut(width).map(|key| {
            let bit = (0..AXES).fold(0, |bit, at| bit | (key[words[at]] >> shifts[at] & 1) << at);
            for (word, offset) in key.iter_mut().zip(&self.offsets[bit as usize * width..]) {
                *word = word.wrapping_sub(*offset) & KEY_MASK;
            }
            bit as u8
        }));
    }

    /// Appends the key that has this cell and this bit.
    #[inline]
    pub(crate) fn push_key(&self, cell: &[u64], bit: usize, keys: &mut Vec<u64>) {
        let offsets = &self.offsets[bit * cell.len()..];
        keys.extend(
            cell.iter().zip(offsets).map(|(word, offset)| word.wrapping_add(*offset) & KEY_MASK),
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_stencil_gives_each_key_back() {
        let mut rng = fastrand::Rng::with_seed(6);
        for width in (1..4).cycle().take(60) {
            let axes = std::array::from_fn(|_| Axis {
                word: rng.usize(..width),
                shift: rng.u32(..KEY_BITS),
                step: (0..width).map(|_| rng.u64(..)).collect(),
            });
            let keys: Vec<_> = (0..50 * width).map(|_| rng.u64(..=KEY_MASK)).collect();
            let (stencil, mut split, mut joined) =
                (Stencil::new(axes), SplitKeys::default(), Vec::new());
            stencil.split(&keys, &mut split);
            for (cell, &bit) in split.cells.chunks(width).zip(&split.bits) {
                assert!(cell.iter().all(|&word| word <= KEY_MASK));
                stencil.push_key(cell, bit.into(), &mut joined);
            }
            assert_eq!(joined, keys);
        }
    }
}
