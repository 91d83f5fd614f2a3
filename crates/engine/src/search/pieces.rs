//! States in pieces that threads can read side by side, each in the kind of rows that its region
//! has.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::Search;
use crate::batch::{BATCH_ROWS, Batch, batches};
use crate::form::{Form, RegionId, StoreKind};
use crate::frontier::Chunk;
use crate::region_states::RegionStates;
use crate::rows::{RowBuffer, Rows};
use crate::space::Space;
use crate::store::Store;

/// The most words in a piece of a level.
const CHUNK_WORDS: usize = 1 << 13;

enum Source<'a> {
    Level(Chunk, &'a Store),
    /// What is needed to read a set lasts as long as one of its pieces does.
    Set(Arc<RegionStates<'a>>, usize),
}

/// Some states of one region.
pub struct Piece<'a> {
    /// The region.
    pub region: RegionId,
    /// About how many words its rows take.
    pub words: usize,
    source: Source<'a>,
}

impl Piece<'_> {
    /// Passes its rows to `visit`. No list is locked meanwhile.
    pub fn read(&self, visit: impl FnOnce(Rows)) {
        match &self.source {
            Source::Set(states, piece) => visit(states.read_rows(*piece).rows()),
            Source::Level(chunk, store) if chunk.block.is_some() => chunk.with_rows(store, visit),
            Source::Level(chunk, store) => {
                let mut keys = Vec::new();
                chunk.push_keys(store, &mut keys);
                visit(RowBuffer::of_keys(store.form, keys).rows());
            }
        }
    }
}

/// The words in a row of a region.
fn row_words(form: Form) -> usize {
    if form.store == StoreKind::Lanes { 2 } else { form.words }
}

fn for_each_batch(region: RegionId, rows: Rows, mut visit: impl FnMut(&Batch)) {
    match rows {
        Rows::Keys(keys) => batches(region, keys.width, keys.words).for_each(|batch| visit(&batch)),
        Rows::Lanes(rows) => {
            for rows in rows.chunks(BATCH_ROWS) {
                let (bases, lanes): (Vec<_>, Vec<_>) =
                    rows.iter().map(|row| (row.base, row.lanes)).unzip();
                visit(&Batch::of_lanes(region, &bases, &lanes));
            }
        }
    }
}

impl<S: Space> Search<S> {
    pub(super) fn pieces_of_chunk<'a>(
        &'a self,
        chunk: &'a Chunk,
    ) -> impl Iterator<Item = Piece<'a>> {
        let store = self.stores.get(chunk.region);
        let most_rows = CHUNK_WORDS.div_ceil(row_words(store.form));
        chunk.rows.clone().step_by(most_rows).map(move |start| {
            let rows = start..chunk.rows.end.min(start + most_rows);
            let words = rows.len() * row_words(store.form);
            let source = Source::Level(Chunk { rows, ..chunk.clone() }, store);
            Piece { region: chunk.region, words, source }
        })
    }

    /// All states of [`Search::regions`].
    pub(super) fn pieces_of_sets(&self) -> impl Iterator<Item = Piece<'_>> {
        self.regions().flat_map(|(region, _)| {
            let states = Arc::new(self.region_states(region));
            let pieces = states.pieces();
            // Lanes take less than their set does, and folded keys take more.
            let all_words = match states.form() {
                Form { store: StoreKind::Lanes, .. } => states.bytes() / 8,
                Form { words, .. } => words * states.states() as usize,
            };
            (0..pieces).map(move |piece| Piece {
                region,
                words: all_words.div_ceil(pieces),
                source: Source::Set(states.clone(), piece),
            })
        })
    }

    /// Passes all states of [`Search::regions`] to `visit`, in lanes where a region has them. Each
    /// thread has one accumulator; all are returned.
    pub fn fold_visited_rows<T: Default + Send>(
        &self,
        visit: impl Fn(&mut T, &Batch) + Sync,
    ) -> Vec<T> {
        let pieces: Vec<_> = self.pieces_of_sets().collect();
        let next_piece = AtomicUsize::new(0);
        let take_pieces = |_| {
            let mut accumulator = T::default();
            while let Some(piece) = pieces.get(next_piece.fetch_add(1, Relaxed)) {
                piece.read(|rows| {
                    for_each_batch(piece.region, rows, |batch| {
                        rewnet_limits::poll();
                        visit(&mut accumulator, batch);
                    })
                });
            }
            accumulator
        };
        (0..rayon::current_num_threads()).into_par_iter().with_max_len(1).map(take_pieces).collect()
    }
}
