//! The interface between the engine and whatever it explores.

use crate::{Census, Owners};

/// A set of states that share an encoding. Ids are small, so that they can index arrays.
pub type RegionId = u32;

/// How many of the low bits of each word of a key may be set.
pub const KEY_BITS: u32 = 63;

/// How a region's states are remembered. Every kind is exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StoreKind {
    /// A list, and a share in a set of all lists. It costs almost nothing to set up.
    List {
        /// The size at which the region is reviewed.
        limit: u32,
    },
    /// A lock-free hash table.
    Table,
    /// A lock-free bitmap, whose words are kept in a table. It is small if keys that differ only in
    /// their six lowest bits abound.
    Bitmap,
    /// A bitmap in pages, whose words are expanded whole, 64 states at once. Keys have one word.
    Lanes,
}

/// What the engine needs to know of a region's encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form {
    /// The words in a key; at least one.
    pub words: usize,
    /// The visited set.
    pub store: StoreKind,
    /// The width of the lowest field of a key. A hint: it shapes the pages of lanes.
    pub low_bits: u32,
}

/// Some states of one region.
///
/// A *position* names a state of the batch, and a *selection* is a set of positions, as a bit for
/// each. Without lanes, position `i` is the `i`th key. With lanes, position `64 * i + j` is the key
/// `keys[i] + j`, and is a state if bit `j` of `lanes[i]` is set.
#[derive(Clone, Copy, Debug)]
pub struct Batch<'a> {
    /// The region.
    pub region: RegionId,
    /// The words in a key.
    pub words: usize,
    /// The keys, one after another.
    pub keys: &'a [u64],
    /// For a region of [`StoreKind::Lanes`], the states that each key stands for.
    pub lanes: Option<&'a [u64]>,
}

impl Batch<'_> {
    /// The number of keys.
    pub fn rows(&self) -> usize {
        self.keys.len() / self.words
    }

    /// The number of states.
    pub fn states(&self) -> u64 {
        let ones = |lanes: &[u64]| lanes.iter().map(|word| u64::from(word.count_ones())).sum();
        self.lanes.map_or(self.rows() as u64, ones)
    }

    /// The position of each state.
    pub fn positions(&self) -> impl Iterator<Item = usize> {
        let rows = if self.lanes.is_some() { 0 } else { self.rows() };
        (0..rows).chain(positions(self.lanes.unwrap_or_default()))
    }

    /// Appends the key at a position.
    #[inline]
    pub fn push_key(&self, position: usize, keys: &mut Vec<u64>) {
        match (self.lanes, self.words) {
            (Some(_), _) => keys.push(self.keys[position / 64] + position as u64 % 64),
            (None, 1) => keys.push(self.keys[position]),
            (None, words) => keys.extend_from_slice(&self.keys[position * words..][..words]),
        }
    }

    /// Appends the key of each state.
    pub fn push_keys(&self, keys: &mut Vec<u64>) {
        match self.lanes {
            Some(lanes) => self.push_shifted(lanes, &[], keys),
            None => keys.extend_from_slice(self.keys),
        }
    }

    /// Appends the selected keys, each plus `delta`: see [`Sink::shift`].
    #[inline]
    pub fn push_shifted(&self, selected: &[u64], delta: &[(usize, u64)], keys: &mut Vec<u64>) {
        if self.lanes.is_some() {
            let delta = delta.first().map_or(0, |entry| entry.1);
            for (&(mut bits), key) in selected.iter().zip(self.keys) {
                keys.extend((0..bits.count_ones()).map(|_| {
                    let lane = u64::from(bits.trailing_zeros());
                    bits &= bits - 1;
                    (key + lane).wrapping_add(delta)
                }));
            }
            return;
        }
        if self.words == 1 {
            let delta = delta.first().map_or(0, |entry| entry.1);
            for (&(mut bits), row) in selected.iter().zip(self.keys.chunks(64)) {
                keys.extend((0..bits.count_ones()).map(|_| {
                    let key = row[bits.trailing_zeros() as usize];
                    bits &= bits - 1;
                    key.wrapping_add(delta)
                }));
            }
            return;
        }
        for position in positions(selected) {
            let start = keys.len();
            self.push_key(position, keys);
            for &(word, change) in delta {
                keys[start + word] = keys[start + word].wrapping_add(change);
            }
        }
    }
}

/// The positions in a selection, ascending.
#[inline]
pub fn positions(selection: &[u64]) -> impl Iterator<Item = usize> + '_ {
    selection.iter().enumerate().flat_map(|(word, &(mut bits))| {
        std::iter::from_fn(move || {
            let bit = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
            bits &= bits - 1;
            Some(64 * word + bit)
        })
    })
}

/// Where some steps lead, and by what.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// The region of the successors.
    pub target: RegionId,
    /// What takes the steps, in the space's own numbering.
    pub label: u32,
}

pub(crate) mod sealed {
    /// Implemented by the sinks of this crate alone.
    pub trait Sealed {}
}

/// Takes the successors of a batch into the visited sets.
///
/// Only the search has sinks, because only it can answer a misfit: it changes the encoding, and
/// expands the batch again. Whatever else wants edges must get them from the space itself.
pub trait Sink: sealed::Sealed {
    /// Each selected state has a successor whose key is its own plus `delta`: pairs of a word's
    /// index and a wrapping addend, at most one for each word.
    fn shift(&mut self, batch: &Batch, edge: Edge, selected: &[u64], delta: &[(usize, u64)]);

    /// The state at each of the positions `sources` has the successor with the next of `keys`.
    fn states(&mut self, batch: &Batch, edge: Edge, sources: &[usize], keys: &[u64]);

    /// Some successor has no key in the region's present encoding.
    fn misfit(&mut self, target: RegionId);
}

/// What a space observes of the states that it expands.
pub trait Tally: Default + Send {
    /// Adds what was observed of other states. The order of merging must not matter.
    fn merge(&mut self, other: Self);
}

/// A graph of packed states.
pub trait Space: Send + Sync {
    /// A worker's own buffers.
    type Scratch: Default + Send;
    /// What is observed of states.
    type Tally: Tally;
    /// A new encoding for a region.
    type Recoding: Send + Sync;
    /// Some states of one region that come from elsewhere, in an encoding of their own.
    type Parcel: Send;

    /// The present form of a region that has a state.
    fn form(&self, region: RegionId) -> Form;

    /// Hands all successors of the batch to `sink`.
    fn expand(
        &self,
        batch: &Batch,
        scratch: &mut Self::Scratch,
        tally: &mut Self::Tally,
        sink: &mut impl Sink,
    );

    /// Asked after a misfit, and whenever a visited set is about to grow. After a misfit, the
    /// answer must be an encoding that fits more; for a list past its limit, another form.
    fn review(&self, region: RegionId, census: &Census) -> Option<(Form, Self::Recoding)>;

    /// Appends to `new` the key that each of the `old` ones has after the recoding.
    fn translate(&self, recoding: &Self::Recoding, old: &[u64], new: &mut Vec<u64>);

    /// Makes the recoding the region's encoding.
    fn adopt(&mut self, region: RegionId, recoding: Self::Recoding);

    /// The rows in a parcel.
    fn rows(parcel: &Self::Parcel) -> usize;

    /// Passes a parcel's states to `visit` in their region's present encoding. If some do not fit
    /// it, this gives that region, as after a misfit.
    fn unpack(&self, parcel: &Self::Parcel, visit: impl FnMut(&Batch)) -> Result<(), RegionId>;

    /// Who has a region's states, among so many processes. All must agree on each state's owner.
    fn owners(&self, region: RegionId, ranks: usize) -> Owners<'_>;
}
