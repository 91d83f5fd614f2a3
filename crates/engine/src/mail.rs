//! A search that several processes share. Each state has one owner, to which its finder sends it.

use rustc_hash::FxHashMap;

use crate::inserter::Inserter;
use crate::lanes::{shift_lanes, spread_into_lanes};
use crate::space::sealed::Sealed;
use crate::store::mix;
use crate::{Batch, Cause, Edge, RegionId, Sink, Space, StoreKind};

/// The number of a process, from zero.
pub type Rank = usize;

/// Some states of one region, in its present encoding.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    /// The region.
    pub region: RegionId,
    /// Whether each key, of one word, is followed by its lanes: see [`Batch`].
    pub has_lanes: bool,
    /// The rows, one after another.
    pub words: &'a [u64],
}

/// Some bits of a key: its word, how far they are shifted, and their mask after that.
pub type Bits = (usize, u32, u64);

/// A number for each key, as a wrapping sum.
#[derive(Clone, Debug, Default)]
pub struct KeyHash {
    /// The first addend.
    pub constant: u64,
    /// Bits of the key, each with a factor.
    pub products: Vec<(Bits, u64)>,
    /// Bits of the key, each with an addend for each of their values.
    pub tables: Vec<(Bits, Vec<u64>)>,
}

impl KeyHash {
    #[inline(always)]
    fn rank(&self, key: &[u64], ranks: usize) -> Rank {
        let read = |&(word, shift, mask): &Bits| key[word] >> shift & mask;
        let products = self.products.iter().map(|(bits, factor)| read(bits).wrapping_mul(*factor));
        let looked_up = self.tables.iter().map(|(bits, table)| table[read(bits) as usize]);
        let sum = products.chain(looked_up).fold(self.constant, u64::wrapping_add);
        ((u128::from(mix(sum)) * ranks as u128) >> 64) as Rank
    }

    fn sees_lanes(&self) -> bool {
        let bits = self.products.iter().map(|own| own.0).chain(self.tables.iter().map(|own| own.0));
        bits.into_iter().any(|(word, shift, _)| word == 0 && shift < 6)
    }
}

/// Who has a region's states.
#[derive(Clone, Copy)]
pub enum Owners<'a> {
    /// One process has them all.
    Home(Rank),
    /// Each belongs where its number says.
    Hashed(&'a KeyHash),
}

/// How a process is doing, or all of them together.
#[derive(Clone, Copy, Debug, Default)]
pub struct Status {
    /// Whether it has work left, or has sent some.
    pub is_busy: bool,
    /// The new states that it has found.
    pub found: u64,
    /// Why it must stop.
    pub halt: Option<Cause>,
}

/// Carries states between processes.
pub trait Courier<S: Space> {
    /// This process, and how many there are.
    fn place(&self) -> (Rank, usize);

    /// Takes rows for another process.
    fn post(&mut self, space: &S, to: Rank, rows: Rows);

    /// Delivers what has been posted, once every process asks. Returns what has come, and how all
    /// are doing.
    fn exchange(&mut self, space: &mut S, own: Status) -> (Vec<S::Parcel>, Status);
}

/// What one worker has for other processes.
#[derive(Default)]
pub struct Mail {
    /// By region: whether its rows have lanes, the first owner, and the rows for that one and the next.
    pub bags: FxHashMap<RegionId, (bool, Rank, Vec<Vec<u64>>)>,
    pub words: usize,
    rows: Vec<u64>,
}

/// A sink that inserts the successors that are this process's own, and posts the others.
pub struct Router<'r, 'a, S> {
    pub inserter: &'r mut Inserter<'a, S>,
    pub mail: &'r mut Mail,
    pub place: (Rank, usize),
}

impl<'a, S: Space> Router<'_, 'a, S> {
    /// Routes the rows that `push` appends: with lanes if it is told so, and otherwise keys.
    fn route(&mut self, region: RegionId, owners: Owners, push: impl FnOnce(bool, &mut Vec<u64>)) {
        let (round, (own, ranks), Mail { bags, words, rows }) =
            (self.inserter.round, self.place, &mut *self.mail);
        if round.is_saturated() {
            return;
        }
        rows.clear();
        let hash = match owners {
            Owners::Hashed(hash) => hash,
            Owners::Home(rank) => {
                push(false, rows);
                *words += rows.len();
                return bags.entry(region).or_insert_with(|| (false, rank, vec![Vec::new()])).2[0]
                    .extend_from_slice(rows);
            }
        };
        let form = round.space.form(region);
        let has_lanes = form.store == StoreKind::Lanes;
        push(has_lanes && !hash.sees_lanes(), rows);
        let bags =
            &mut bags.entry(region).or_insert_with(|| (has_lanes, 0, vec![Vec::new(); ranks])).2;
        match (has_lanes, form.words) {
            (true, _) if hash.sees_lanes() => {
                rows.iter().for_each(|&key| {
                    bags[hash.rank(&[key], ranks)].extend([key & !63, 1 << (key % 64)])
                });
            }
            (true, _) => {
                rows.as_chunks::<2>()
                    .0
                    .iter()
                    .for_each(|row| bags[hash.rank(row, ranks)].extend_from_slice(row));
            }
            (_, 1) => rows.iter().for_each(|&key| bags[hash.rank(&[key], ranks)].push(key)),
            (_, width) => rows
                .chunks_exact(width)
                .for_each(|key| bags[hash.rank(key, ranks)].extend_from_slice(key)),
        }
        *words += rows.len().saturating_sub(bags[own].len());
        self.inserter.rows(region, &bags[own]);
        bags[own].clear();
    }

    /// `None` if all the region's states are this process's own.
    fn owners(&self, region: RegionId) -> Option<Owners<'a>> {
        Some(self.inserter.round.space.owners(region, self.place.1))
            .filter(|owners| !matches!(owners, Owners::Home(rank) if *rank == self.place.0))
    }
}

impl<S> Sealed for Router<'_, '_, S> {}

impl<S: Space> Sink for Router<'_, '_, S> {
    fn shift(&mut self, batch: &Batch, edge: Edge, selected: &[u64], delta: &[(usize, u64)]) {
        let Some(owners) = self.owners(edge.target) else {
            return self.inserter.shift(batch, edge, selected, delta);
        };
        self.route(edge.target, owners, |with_lanes, rows| {
            if with_lanes && batch.lanes.is_some() {
                return shift_lanes(
                    batch.keys,
                    selected,
                    delta.first().map_or(0, |entry| entry.1),
                    rows,
                );
            }
            batch.push_shifted(selected, delta, rows);
            if with_lanes {
                spread_into_lanes(rows, 0);
            }
        });
    }

    fn states(&mut self, batch: &Batch, edge: Edge, sources: &[usize], keys: &[u64]) {
        let Some(owners) = self.owners(edge.target) else {
            return self.inserter.states(batch, edge, sources, keys);
        };
        self.route(edge.target, owners, |with_lanes, rows| {
            rows.extend_from_slice(keys);
            if with_lanes {
                spread_into_lanes(rows, 0);
            }
        });
    }

    fn misfit(&mut self, target: RegionId) {
        self.inserter.misfit(target);
    }
}
