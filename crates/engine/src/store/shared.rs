//! The visited set of a large region, which all threads fill at once without a lock.

use std::convert::Infallible;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Full;
use super::bitmap::{Bitmap, Tiling};
use super::slots::{Interner, Slots};
use super::tree::{Tree, Unfolder};
use crate::memory::Exhausted;
use crate::{Form, StoreKind};

/// How many keys ahead a table prefetches.
const LOOKAHEAD: usize = 16;
/// The slots that make one piece of a set, for reading it in parallel.
const TABLE_PIECE: usize = 1 << 13;
const DIRECTORY_PIECE: usize = 1 << 7;

enum Roots {
    Table(Slots<1>),
    Bitmap(Box<Bitmap>),
}

/// A worker's buffers for inserting.
#[derive(Default)]
pub struct Buffers {
    nodes: Vec<[u64; 2]>,
    roots: Vec<u64>,
}

/// A bit for each slot or key, in words, each with the count of those that come before it.
pub struct Ranks(Vec<(u64, u32)>);

impl Ranks {
    #[inline(always)]
    fn of(&self, word: usize, bit: u64) -> Option<u32> {
        let &(bits, before) = self.0.get(word)?;
        (bits >> bit & 1 == 1).then(|| before + (bits & ((1 << bit) - 1)).count_ones())
    }
}

pub struct Shared {
    words: usize,
    tiling: Tiling,
    /// Present if keys have several words.
    tree: Option<Tree>,
    roots: Roots,
    /// Which part refused a key, and so must grow whatever its load.
    tree_refused: AtomicBool,
    roots_refused: AtomicBool,
    /// The states in the set, as of the last round.
    pub states: u64,
    /// With lanes, the keys that divide the next level into buckets, ascending.
    pub fences: Vec<u64>,
}

impl Shared {
    /// An empty set; a table gets room for `states`.
    pub fn new(form: Form, states: u64) -> Result<Self, Exhausted> {
        let tree = (form.words > 1).then(|| Tree::new(form.words)).transpose()?;
        let roots = match form.store {
            StoreKind::Table => Roots::Table(Slots::with_room(states as usize)?),
            _ => Roots::Bitmap(Box::new(Bitmap::new()?)),
        };
        let (tree_refused, roots_refused) = Default::default();
        let (words, tiling, fences) = (form.words, Tiling::new(form), Vec::new());
        Ok(Self { words, tiling, tree, roots, tree_refused, roots_refused, states: 0, fences })
    }

    pub fn bytes(&self) -> usize {
        let tree = self.tree.as_ref().map_or(0, |tree| tree.parts.slots.bytes());
        match &self.roots {
            Roots::Table(table) => tree + table.bytes(),
            Roots::Bitmap(bitmap) => tree + bitmap.bytes(),
        }
    }

    /// Inserts keys, and appends the new ones to `fresh`; also those before a refusal.
    pub fn insert(
        &self,
        keys: &[u64],
        buffers: &mut Buffers,
        fresh: &mut Vec<u64>,
    ) -> Result<(), Full> {
        let tiling = self.tiling;
        let Some(tree) = &self.tree else {
            return match &self.roots {
                Roots::Table(table) => insert_roots(table, keys, |at| fresh.push(keys[at])),
                Roots::Bitmap(bitmap) => {
                    let group = |at: usize| {
                        (tiling.page(keys[at]), tiling.word(keys[at]), 1 << (keys[at] % 64))
                    };
                    bitmap.insert(keys.len(), group, |at, _| fresh.push(keys[at]))
                }
            }
            .inspect_err(|_| self.roots_refused.store(true, Relaxed));
        };
        let Buffers { nodes, roots } = buffers;
        let is_table = matches!(self.roots, Roots::Table(_));
        roots.clear();
        tree.fold(
            keys,
            |first| if is_table { first } else { tiling.page(first) },
            |part| tree.intern(part),
            nodes,
            roots,
        )
        .inspect_err(|_| self.tree_refused.store(true, Relaxed))?;
        let key = |at: usize| &keys[at * self.words..][..self.words];
        match &self.roots {
            Roots::Table(table) => {
                insert_roots(table, roots, |at| fresh.extend_from_slice(key(at)))
            }
            Roots::Bitmap(bitmap) => {
                let group =
                    |at: usize| (roots[at], tiling.word(key(at)[0]), 1 << (key(at)[0] % 64));
                bitmap.insert(roots.len(), group, |at, _| fresh.extend_from_slice(key(at)))
            }
        }
        .inspect_err(|_| self.roots_refused.store(true, Relaxed))
    }

    /// Inserts pairs of a key and its lanes, and tells `fresh` of the lanes that are new.
    #[inline]
    pub fn insert_lanes(
        &self,
        cells: &[[u64; 2]],
        mut fresh: impl FnMut([u64; 2]),
    ) -> Result<(), Full> {
        let (Roots::Bitmap(bitmap), None) = (&self.roots, &self.tree) else {
            panic!("lanes need a bitmap of one-word keys");
        };
        let tiling = self.tiling;
        let group =
            |at: usize| (tiling.page(cells[at][0]), tiling.word(cells[at][0]), cells[at][1]);
        let outcome = bitmap.insert(cells.len(), group, |at, new| fresh([cells[at][0], new]));
        outcome.inspect_err(|_| self.roots_refused.store(true, Relaxed))
    }

    /// Whether the set should grow.
    pub fn is_crowded(&self) -> bool {
        self.tree_refused.load(Relaxed)
            || self.roots_refused.load(Relaxed)
            || self.tree.as_ref().is_some_and(|tree| tree.parts.is_crowded())
            || match &self.roots {
                Roots::Table(table) => table.is_crowded(self.states as usize),
                Roots::Bitmap(bitmap) => {
                    bitmap.directory.is_crowded() || bitmap.is_short_of_pages()
                }
            }
    }

    /// Grows each part that is crowded or has refused a key.
    pub fn make_room(&mut self) -> Result<(), Exhausted> {
        let grow = |interner: &mut Interner, refused: bool| {
            if refused || interner.is_crowded() { interner.grow() } else { Ok(()) }
        };
        if let Some(tree) = &mut self.tree {
            if tree.is_exhausted() {
                return Err(Exhausted);
            }
            grow(&mut tree.parts, self.tree_refused.swap(false, Relaxed))?;
        }
        let (refused, keys) = (self.roots_refused.swap(false, Relaxed), self.states as usize);
        match &mut self.roots {
            Roots::Table(table) if refused || table.is_crowded(keys) => table.grow(keys),
            Roots::Table(_) => Ok(()),
            Roots::Bitmap(bitmap) if bitmap.is_short_of_pages() => {
                grow(&mut bitmap.directory, false)?;
                bitmap.add_pages()
            }
            Roots::Bitmap(bitmap) => grow(&mut bitmap.directory, refused),
        }
    }

    pub fn ranks(&self) -> Ranks {
        let mut seen = 0;
        let mut rank = |bits: u64| {
            seen += bits.count_ones();
            (bits, seen - bits.count_ones())
        };
        Ranks(match &self.roots {
            Roots::Table(table) => table.view().occupancy().into_iter().map(rank).collect(),
            Roots::Bitmap(bitmap) => bitmap.map_words_by_key(&mut rank),
        })
    }

    /// Calls `visit` with the rank of each key, if it is in the set. No thread may be inserting.
    pub fn rank_each(
        &self,
        ranks: &Ranks,
        keys: &[u64],
        buffers: &mut Buffers,
        mut visit: impl FnMut(Option<u32>),
    ) {
        let (tiling, is_table) = (self.tiling, matches!(self.roots, Roots::Table(_)));
        let first = |word| if is_table { word } else { tiling.page(word) };
        let Buffers { nodes, roots } = buffers;
        roots.clear();
        match &self.tree {
            None => roots.extend(keys.iter().copied().map(first)),
            Some(tree) => {
                let Ok(()) = tree.fold(
                    keys,
                    first,
                    |part| Ok::<_, Infallible>(tree.find(part)),
                    nodes,
                    roots,
                );
            }
        }
        match &self.roots {
            Roots::Table(table) => {
                let view = table.view();
                for (at, &root) in roots.iter().enumerate() {
                    roots.get(at + LOOKAHEAD).inspect(|&&later| view.prefetch(view.home(later)));
                    visit(view.find(root).and_then(|slot| ranks.of(slot / 64, slot as u64 % 64)));
                }
            }
            Roots::Bitmap(bitmap) => {
                let mut page = (u64::MAX, None);
                for (&root, key) in roots.iter().zip(keys.chunks_exact(self.words)) {
                    if page.0 != root {
                        page = (root, bitmap.first_word(root));
                    }
                    visit(
                        page.1.and_then(|start| ranks.of(start + tiling.word(key[0]), key[0] % 64)),
                    );
                }
            }
        }
    }

    /// What lists the keys of the set.
    pub fn reader(&self) -> SharedReader<'_> {
        SharedReader { set: self, unfolder: self.tree.as_ref().map(Tree::unfolder) }
    }
}

#[inline(always)]
fn insert_roots(table: &Slots<1>, roots: &[u64], mut fresh: impl FnMut(usize)) -> Result<(), Full> {
    let view = table.view();
    let mut homes = [0; LOOKAHEAD];
    for step in 0..roots.len() + LOOKAHEAD {
        let home = &mut homes[step % LOOKAHEAD];
        if let Some(at) = step.checked_sub(LOOKAHEAD)
            && view.claim(roots[at], *home)?.1
        {
            fresh(at);
        }
        if let Some(&root) = roots.get(step) {
            *home = view.home(root);
            view.prefetch(*home);
        }
    }
    Ok(())
}

/// Lists the keys of a [`Shared`] set, in pieces.
pub struct SharedReader<'a> {
    set: &'a Shared,
    unfolder: Option<Unfolder>,
}

impl SharedReader<'_> {
    /// The number of slots, and how many make a piece.
    fn extent(&self) -> (usize, usize) {
        match &self.set.roots {
            Roots::Table(table) => (table.capacity(), TABLE_PIECE.div_ceil(self.set.words)),
            Roots::Bitmap(bitmap) => {
                (bitmap.directory.slots.capacity(), DIRECTORY_PIECE.div_ceil(self.set.words))
            }
        }
    }

    pub fn pieces(&self) -> usize {
        let (slots, piece) = self.extent();
        slots.div_ceil(piece)
    }

    /// Appends the keys of a piece.
    pub fn read(&self, piece: usize, keys: &mut Vec<u64>) {
        let (slots, size) = self.extent();
        let range = piece * size..slots.min((piece + 1) * size);
        let unfold = |root, keys: &mut Vec<u64>| match &self.unfolder {
            Some(unfolder) => unfolder.unfold(root, keys),
            None => keys.push(root),
        };
        match &self.set.roots {
            Roots::Table(table) => {
                table.view().occupied(range).for_each(|(root, _)| unfold(root, keys))
            }
            Roots::Bitmap(bitmap) => bitmap.for_each_page(range, |root, bits| {
                for bit in bits {
                    let first = keys.len();
                    unfold(root, keys);
                    keys[first] = self.set.tiling.key(keys[first], bit);
                }
            }),
        }
    }
}
