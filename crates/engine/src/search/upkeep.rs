//! Between two rounds: collects the new states, and grows or recodes the visited sets.

use std::time::Instant;

use rayon::prelude::*;
use rewnet_limits::Cause;

use super::Search;
use super::level::{Level, MANY_CHUNKS, chunks_of, sort_chunks};
use crate::form::{RegionId, StoreKind};
use crate::frontier::Chunk;
use crate::memory::Exhausted;
use crate::recode::Recoded;
use crate::region_states::RegionStates;
use crate::space::Space;
use crate::store::{Set, Shared, lock};

const LARGE_SET_BYTES: usize = 4 << 20;

/// The regions that need attention after a round, in any order and with repeats.
#[derive(Default)]
struct Due {
    /// Those with a misfit, and lists past their limit.
    for_review: Vec<RegionId>,
    /// Those whose large set is crowded, or has refused a key.
    for_growth: Vec<RegionId>,
}

impl<S: Space> Search<S> {
    /// If this fails, every state is still in its store, and each chunk in its region's encoding.
    pub(super) fn upkeep(&mut self, level: &mut Level) -> Result<(), Cause> {
        let start = Instant::now();
        let outcome =
            self.collect_findings(level).and_then(|Due { mut for_review, for_growth }| {
                self.stores.pool.make_room()?;
                for_review
                    .extend(for_growth.iter().filter(|&&region| !self.is_just_recoded(region)));
                let reviewed = self.review(level, for_review)?;
                self.grow_sets([reviewed, for_growth].concat())
            });
        self.times.upkeep += start.elapsed();
        self.is_stuck |= outcome.is_err();
        outcome
    }

    /// Whether a region's set has got no state since it was recoded. Such a set must grow without a
    /// review: another recoding would give a set just as small, which could refuse the same keys.
    fn is_just_recoded(&self, region: RegionId) -> bool {
        match &self.stores.get(region).set {
            Set::Shared(shared) => shared.recoded_states == Some(shared.states),
            Set::List(..) => false,
        }
    }

    /// Adds the workers' new states to the level.
    fn collect_findings(&mut self, level: &mut Level) -> Result<Due, Cause> {
        let mut due = Due::default();
        let mut grown_lists = Vec::new();
        let mut is_out_of_memory = false;
        for worker in &mut self.workers[..level.threads] {
            let findings = &mut worker.findings;
            is_out_of_memory |= std::mem::take(&mut findings.is_out_of_memory);
            level.next.append(&mut findings.chunks);
            due.for_review.append(&mut findings.misfits);
            due.for_growth.append(&mut findings.full_lanes);
            grown_lists.append(&mut findings.grown_lists);
            for (region, new_states) in findings.new_states.drain() {
                let store = self.stores.get_mut(region);
                let Set::Shared(shared) = &mut store.set else {
                    unreachable!("these are no lists")
                };
                shared.states += new_states.count;
                if shared.is_crowded() {
                    due.for_growth.push(region);
                }
                level.found += new_states.count;
                new_states.close(region, store.form.words, &mut level.next);
                self.grown.insert(region);
            }
            findings.refused_words = 0;
            for (region, mut block) in findings.refused.drain() {
                let store = self.stores.get_mut(region);
                let chunk = block.close(region, store.form.words);
                let Set::Shared(shared) = &mut store.set else {
                    unreachable!("these are no lists")
                };
                shared.refused += chunk.rows.len();
                level.refused.push(chunk);
                due.for_growth.push(region);
            }
        }
        let stores = &self.stores;
        let take_new_rows = |&region: &RegionId| {
            let store = stores.get(region);
            let (Set::List(list, _), StoreKind::List { limit }) = (&store.set, store.form.store)
            else {
                unreachable!("these regions are lists")
            };
            let rows = lock(list).take_new_rows();
            let is_past_limit = rows.end > stores.pool.list_limit(limit);
            (Chunk { region, bucket: None, block: None, arrivals: None, rows }, is_past_limit)
        };
        let from_lists: Vec<_> = if grown_lists.len() < MANY_CHUNKS {
            grown_lists.iter().map(take_new_rows).collect()
        } else {
            grown_lists.par_iter().map(take_new_rows).collect()
        };
        self.stores
            .pool
            .count_states(from_lists.iter().map(|(chunk, _)| chunk.rows.len() as u64).sum());
        for (chunk, is_past_limit) in from_lists {
            level.found += chunk.rows.len() as u64;
            if is_past_limit {
                due.for_review.push(chunk.region);
            }
            level.next.push(chunk);
        }
        if is_out_of_memory { Err(Cause::Memory) } else { Ok(due) }
    }

    /// Has the space review some regions, and recodes them as it says. Returns all the regions that
    /// it reviewed, since it may add some.
    fn review(
        &mut self,
        level: &mut Level,
        mut regions: Vec<RegionId>,
    ) -> Result<Vec<RegionId>, Cause> {
        let Self { space, stores, .. } = self;
        sort_chunks(&mut level.refused);
        let states_of = |region| {
            let states = RegionStates::new(region, stores.find(region)?, &[]);
            Some(states.with_refused(chunks_of(&level.refused, region)))
        };
        rewnet_limits::caught(|| space.before_reviews(&mut regions, states_of))?;
        if regions.is_empty() {
            return Ok(regions);
        }
        regions.sort_unstable();
        regions.dedup();
        sort_chunks(&mut level.next);
        let Self { space, stores, history, .. } = &*self;
        let review_one = |&region: &RegionId| {
            // How much of the next level has been found depends on timing. The last one is whole.
            let whole = history.last().map(|expanded| chunks_of(expanded, region));
            let newest = whole
                .filter(|chunks| !chunks.is_empty())
                .unwrap_or_else(|| chunks_of(&level.next, region));
            let states = RegionStates::new(region, stores.get(region), newest)
                .with_refused(chunks_of(&level.refused, region));
            let Some((form, recoding)) = space.review(region, &states) else { return Ok(None) };
            Recoded::new(space, &states, form, recoding, &stores.pool).map(Some)
        };
        let review_all =
            || regions.par_iter().map(review_one).collect::<Result<Vec<_>, Exhausted>>();
        let recoded = rewnet_limits::caught(review_all)??;
        let was_recoded: Vec<_> = recoded.iter().map(Option::is_some).collect();
        if was_recoded.contains(&true) {
            self.translate_chunks(level, &regions, &recoded);
        }
        // All are switched before any grows, since growing can fail.
        for (&region, recoded) in regions.iter().zip(recoded) {
            if let Some(Recoded { recoding, store }) = recoded {
                *self.stores.get_mut(region) = store;
                self.space.adopt(region, recoding);
            }
        }
        for (&region, _) in regions.iter().zip(was_recoded).filter(|&(_, was_recoded)| was_recoded)
        {
            let store = self.stores.get(region);
            if let Set::List(ref list, tag) = store.set {
                let (keys, width) = (lock(list).keys.clone(), store.form.words);
                self.stores.pool.insert_whole_list(&keys, width, tag)?;
            }
        }
        Ok(regions)
    }

    /// Grows the large sets of some regions, where they are crowded.
    fn grow_sets(&mut self, mut regions: Vec<RegionId>) -> Result<(), Cause> {
        if regions.is_empty() {
            return Ok(());
        }
        regions.sort_unstable();
        regions.dedup();
        // All threads move a large set together, and each must see what memory the last has left.
        let (large, small): (Vec<_>, Vec<_>) = self
            .stores
            .shared_sets(&regions)
            .into_iter()
            .partition(|set| set.bytes() >= LARGE_SET_BYTES);
        small.into_par_iter().try_for_each(Shared::make_room)?;
        large.into_iter().try_for_each(Shared::make_room)?;
        Ok(())
    }

    /// Rewrites every chunk of the recoded regions. `recoded` has an entry for each of `regions`,
    /// which are sorted.
    fn translate_chunks(
        &mut self,
        level: &mut Level,
        regions: &[RegionId],
        recoded: &[Option<Recoded<S>>],
    ) {
        let Self { space, stores, history, frontier, begun, .. } = self;
        let newest = [frontier, begun, &mut level.next, &mut level.refused];
        let chunks = history.iter_mut().chain(&mut level.tasks).chain(newest).flatten();
        let affected: Vec<_> = chunks
            .filter_map(|chunk| {
                let index = regions.binary_search(&chunk.region).ok()?;
                Some((recoded[index].as_ref()?, chunk))
            })
            .collect();
        affected.into_par_iter().for_each(|(recoded, chunk)| {
            recoded.translate_chunk(space, stores.get(chunk.region), chunk);
        });
    }
}
