//! The edges of a search in one direction, and the states where predicates hold.
//!
//! An edge is kept as the difference of two numbers, in as few bytes as that needs. States are
//! expanded twice, first to size each one's list and then to fill it, so nothing is ever sorted.

use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicU64, Ordering::Relaxed};

use rewnet_encode::RankedFault;
use rewnet_engine::{Batch, Cause, positions};
use rewnet_model::{Fault, Interpreter, State};
use rustc_hash::FxHashMap;

use super::bits::Bits;
use super::horizon::Horizon;
use crate::limit::Abort;
use crate::numbered::{Buffers, Link, Numbered};
use crate::walk::Walk;
use crate::{Job, Limit};

/// Lists are addressed from the start of their block of so many, so 32 bits do.
const BLOCK: usize = 1 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub const ALL: [Self; 2] = [Self::Backward, Self::Forward];

    /// One if two neighbouring states share a list, and a bit in each entry tells whose it is. That
    /// halves the index, and costs little where states are taken in order, as they are for CTL.
    #[inline]
    fn pairing(self) -> u32 {
        (self == Self::Backward).into()
    }
}

pub struct Graph<'a> {
    pub job: Job<'a>,
    numbered: Numbered<'a>,
    /// The number of the first state.
    pub first: u32,
    atoms: FxHashMap<usize, Bits>,
    /// See [`Graph::open`].
    open: Option<Bits>,
    direction: Direction,
    /// Where each block starts in `bytes`, and where in its block each list ends.
    blocks: Vec<usize>,
    ends: Vec<u32>,
    bytes: Vec<u8>,
}

/// The bytes of an entry, by its two lowest bits. Above them are any [`Direction::pairing`] bit, the
/// sign of the difference, and its size.
const LENGTHS: [u32; 4] = [1, 2, 3, 5];
/// An entry is read as a whole word, so the last one needs bytes after it.
const PADDING: usize = 8;

/// An edge as it is stored.
struct Entry {
    /// The index of the list that has it.
    list: usize,
    code: u64,
    /// The bytes of `code` that are stored.
    len: u32,
}

#[inline]
fn entry(link: &Link, direction: Direction) -> Entry {
    let (state, neighbour) = if direction == Direction::Forward {
        (link.source, link.target)
    } else {
        (link.target, link.source)
    };
    let difference = neighbour.wrapping_sub(state) as i32;
    let (zigzag, pairing) = ((difference << 1 ^ difference >> 31) as u32, direction.pairing());
    let code = (u64::from(zigzag) << pairing | u64::from(state & pairing)) << 2;
    let size = [8, 16, 24].into_iter().filter(|bits| code >> bits != 0).count();
    Entry { list: (state >> pairing) as usize, code: code | size as u64, len: LENGTHS[size] }
}

type BatchVisitor<'a> = dyn Fn(&mut Buffers, &Batch) -> Result<(), RankedFault> + Sync + 'a;

fn zeros<T: Default>(len: usize) -> Result<Vec<T>, Limit> {
    let mut items = Vec::new();
    if (len * size_of::<T>()) as u64 > rewnet_limits::room().resident
        || items.try_reserve_exact(len).is_err()
    {
        return Err(Cause::Memory.into());
    }
    items.resize_with(len, T::default);
    Ok(items)
}

impl<'a> Graph<'a> {
    /// The graph of the levels that a walk has expanded whole, if there are any. `atoms` are
    /// indices of the walk's predicates.
    pub fn build(
        walk: &'a Walk,
        direction: Direction,
        atoms: &[usize],
    ) -> Result<Option<Self>, Abort> {
        let numbered = Numbered::new(walk)?;
        let states = numbered.states();
        let first = numbered.number(walk.job.first).expect("the first state was visited");
        let horizon = (!walk.is_complete).then(|| Horizon::new(walk, &numbered));
        if horizon.as_ref().is_some_and(|horizon| horizon.is_beyond(first)) {
            return Ok(None);
        }
        // Each batch comes with its links in the buffers.
        let each_batch = |visit: &BatchVisitor| {
            let add = |(buffers, faults): &mut (Buffers, Vec<RankedFault>), batch: &Batch| {
                let keys =
                    horizon.as_ref().map(|horizon| horizon.keys_within(&numbered, batch, buffers));
                let within =
                    keys.as_ref().map(|keys| Batch::of_keys(batch.region, batch.width(), keys));
                let batch = within.as_ref().unwrap_or(batch);
                if batch.states() > 0 {
                    numbered.links(batch, buffers);
                    if let Some(horizon) = &horizon {
                        horizon.cut(buffers);
                    }
                    faults.extend(visit(buffers, batch).err());
                }
            };
            let faults = walk.search.fold_visited(add).into_iter().flat_map(|(_, faults)| faults);
            faults.min().map_or(Ok(()), |fault| Err(Abort::from(Fault::from(fault))))
        };

        let sets = atoms.iter().map(|&atom| Ok((atom, zeros::<AtomicU64>(states.div_ceil(64))?)));
        let sets: FxHashMap<_, _> = sets.collect::<Result<_, Limit>>()?;
        let mut cursors = zeros::<AtomicU32>((states >> direction.pairing()) + 1)?;
        let overflowed = AtomicBool::new(false);
        each_batch(&|buffers, batch| {
            for Entry { list, len, .. } in buffers.links.iter().map(|link| entry(link, direction)) {
                if cursors[list].fetch_add(len, Relaxed) > u32::MAX - len {
                    overflowed.store(true, Relaxed);
                }
            }
            numbered.space.probe(batch, atoms, &mut buffers.scratch, |atom, selected| {
                let (set, states) =
                    (&sets[&atom], positions(selected).map(|at| buffers.numbers[at] as usize));
                states.for_each(|state| _ = set[state / 64].fetch_or(1 << (state % 64), Relaxed));
            })
        })?;

        let mut blocks = Vec::new();
        let mut total = 0;
        for block in cursors.chunks_mut(BLOCK) {
            let mut start = 0u32;
            for cursor in block {
                let len = std::mem::replace(cursor.get_mut(), start);
                start = start
                    .checked_add(len)
                    .filter(|_| !overflowed.load(Relaxed))
                    .ok_or_else(Limit::graph_too_large)?;
            }
            blocks.push(total);
            total += start as usize;
        }
        let bytes = zeros::<AtomicU8>(total + PADDING)?;
        each_batch(&|buffers, _| {
            for Entry { list, code, len } in buffers.links.iter().map(|link| entry(link, direction))
            {
                let start = blocks[list / BLOCK] + cursors[list].fetch_add(len, Relaxed) as usize;
                for (byte, value) in bytes[start..][..len as usize].iter().zip(code.to_le_bytes()) {
                    byte.store(value, Relaxed);
                }
            }
            Ok(())
        })?;

        let bits = |words: Vec<AtomicU64>| {
            Bits::from_words(words.into_iter().map(AtomicU64::into_inner).collect(), states)
        };
        Ok(Some(Self {
            job: walk.job,
            first,
            open: horizon.map(|horizon| horizon.into_open(states)),
            numbered,
            direction,
            atoms: sets.into_iter().map(|(atom, words)| (atom, bits(words))).collect(),
            blocks,
            ends: cursors.into_iter().map(AtomicU32::into_inner).collect(),
            bytes: bytes.into_iter().map(AtomicU8::into_inner).collect(),
        }))
    }

    /// If the graph is only part of the state space: its states that have a successor outside it.
    pub fn open(&self) -> Option<&Bits> {
        self.open.as_ref()
    }

    pub fn states(&self) -> usize {
        self.numbered.states()
    }

    /// The states that satisfy one of the predicates that it was built with.
    pub fn atom(&self, index: usize) -> &Bits {
        &self.atoms[&index]
    }

    /// The successors of a state or, in a backward graph, its predecessors: one for each edge.
    #[inline]
    pub fn neighbours(&self, state: u32) -> Neighbours<'_> {
        // Every loop over the graph comes here.
        rewnet_limits::poll();
        let pairing = self.direction.pairing();
        let at = (state >> pairing) as usize;
        let block = self.blocks[at / BLOCK];
        let start = if at.is_multiple_of(BLOCK) { 0 } else { self.ends[at - 1] };
        Neighbours {
            state,
            pairing,
            bytes: &self.bytes[block + start as usize..block + self.ends[at] as usize + PADDING],
        }
    }

    /// The visited successors of a state, with their numbers, in the interpreter's order.
    pub fn successors(&self, state: &State) -> Result<Vec<(State, u32)>, Fault> {
        let steps = Interpreter::new(self.job.model).steps(state)?;
        let numbered = |next: State| self.numbered.number(&next).map(|number| (next, number));
        Ok(steps.into_iter().flat_map(|step| step.result).filter_map(numbered).collect())
    }
}

#[derive(Clone)]
pub struct Neighbours<'a> {
    state: u32,
    pairing: u32,
    /// The entries that are left, and [`PADDING`].
    bytes: &'a [u8],
}

impl Neighbours<'_> {
    /// Just the state itself.
    pub fn only(state: u32) -> Self {
        Self { state, pairing: 0, bytes: &[0; 1 + PADDING] }
    }
}

impl Iterator for Neighbours<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        loop {
            let word = u64::from_le_bytes(
                *self.bytes.first_chunk().filter(|_| self.bytes.len() > PADDING)?,
            );
            let len = LENGTHS[word as usize % 4];
            self.bytes = &self.bytes[len as usize..];
            let code = (word & ((1 << (8 * len)) - 1)) >> 2;
            if (code as u32 ^ self.state) & self.pairing == 0 {
                let zigzag = (code >> self.pairing) as u32;
                return Some(self.state.wrapping_add(zigzag >> 1 ^ (zigzag & 1).wrapping_neg()));
            }
        }
    }
}
