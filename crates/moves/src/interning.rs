//! Small numbers for values, and tables by those numbers. Any thread may add to either.

use std::hash::Hash;
use std::sync::OnceLock;

use dashmap::DashMap;
use rustc_hash::FxBuildHasher;

/// Numbers distinct values from zero. Each is held twice, so a clone should be cheap.
pub struct Interner<T> {
    values: boxcar::Vec<T>,
    ids: DashMap<T, u32, FxBuildHasher>,
}

impl<T: Eq + Hash> Default for Interner<T> {
    fn default() -> Self {
        Self { values: boxcar::Vec::new(), ids: DashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Interner<T> {
    pub fn id(&self, value: &T) -> u32 {
        if let Some(id) = self.ids.get(value) {
            return *id;
        }
        *self.ids.entry(value.clone()).or_insert_with(|| self.values.push(value.clone()) as u32)
    }

    #[inline]
    pub fn get(&self, id: u32) -> &T {
        &self.values[id as usize]
    }
}

/// The values of a table are made so many at a time.
const CHUNK: usize = 64;

type Chunk<T> = OnceLock<Box<[T; CHUNK]>>;

/// A value for each id, which starts as the default and never moves.
pub struct IdTable<T> {
    /// Segment `n` holds `2^n` chunks.
    segments: [OnceLock<Box<[Chunk<T>]>>; 27],
}

impl<T> Default for IdTable<T> {
    fn default() -> Self {
        Self { segments: std::array::from_fn(|_| OnceLock::new()) }
    }
}

/// The segment of an id, and its chunk there.
#[inline]
fn address(id: u32) -> (usize, usize) {
    let number = id as usize / CHUNK + 1;
    (number.ilog2() as usize, number - (1 << number.ilog2()))
}

impl<T: Default> IdTable<T> {
    /// The value for an id.
    #[inline]
    pub fn get(&self, id: u32) -> &T {
        let (segment, chunk) = address(id);
        let new_segment = || (0..1usize << segment).map(|_| OnceLock::new()).collect();
        let new_chunk = || Box::new(std::array::from_fn(|_| T::default()));
        &self.segments[segment].get_or_init(new_segment)[chunk].get_or_init(new_chunk)
            [id as usize % CHUNK]
    }

    /// The value for an id.
    pub fn get_mut(&mut self, id: u32) -> &mut T {
        self.get(id);
        let (segment, chunk) = address(id);
        let chunk = self.segments[segment].get_mut().and_then(|chunks| chunks[chunk].get_mut());
        &mut chunk.expect("the chunk has just been made")[id as usize % CHUNK]
    }
}
