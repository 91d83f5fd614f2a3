//! Goes through the states of a walk for some parts, until it has seen each in use.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;
use rewnet_encode::{Seeker, UsageScratch};
use rewnet_engine::RegionId;
use rewnet_model::{Fault, Part};
use rustc_hash::FxHashMap;

use crate::limit::Abort;
use crate::walk::Walk;

/// The parts that have not been seen yet. Under a symmetry, a node is used if any of its orbit is
/// used in a state that stands for an orbit, so those share one flag.
struct Sought {
    flag_of: FxHashMap<Part, usize>,
    are_seen: Vec<AtomicBool>,
    /// How many flags of places, and of steps, are not set.
    open_places: AtomicUsize,
    open_steps: AtomicUsize,
}

impl Sought {
    fn new(parts: &BTreeSet<Part>, orbits: &[Vec<Part>]) -> Self {
        let mut sought = Self {
            flag_of: FxHashMap::default(),
            are_seen: Vec::new(),
            open_places: AtomicUsize::new(0),
            open_steps: AtomicUsize::new(0),
        };
        for orbit in orbits.iter().filter(|orbit| orbit.iter().any(|part| parts.contains(part))) {
            sought.add_flag(orbit);
        }
        for &part in parts {
            if !sought.flag_of.contains_key(&part) {
                sought.add_flag(&[part]);
            }
        }
        sought
    }

    fn add_flag(&mut self, parts: &[Part]) {
        self.flag_of.extend(parts.iter().map(|&part| (part, self.are_seen.len())));
        self.are_seen.push(AtomicBool::new(false));
        self.open_count(parts[0]).fetch_add(1, Relaxed);
    }

    fn open_count(&self, part: Part) -> &AtomicUsize {
        match part {
            Part::Place(_) => &self.open_places,
            Part::Step(_) => &self.open_steps,
        }
    }

    fn is_empty(&self) -> bool {
        self.open_places.load(Relaxed) == 0 && !self.seeks_steps()
    }
}

impl Seeker for Sought {
    fn seeks(&self, part: Part) -> bool {
        self.flag_of.get(&part).is_some_and(|&flag| !self.are_seen[flag].load(Relaxed))
    }

    fn seeks_steps(&self) -> bool {
        self.open_steps.load(Relaxed) > 0
    }

    fn found(&self, part: Part) {
        if self.seeks(part) && !self.are_seen[self.flag_of[&part]].swap(true, Relaxed) {
            self.open_count(part).fetch_sub(1, Relaxed);
        }
    }
}

fn orbits(walk: &Walk) -> Vec<Vec<Part>> {
    let of_nodes = walk.job.symmetry.into_iter().flat_map(|symmetry| symmetry.group.node_orbits());
    of_nodes.map(|orbit| orbit.into_iter().map(Part::from).collect()).collect()
}

/// The places and transitions of the nets that a walk has reached, or that those stand for.
pub fn parts_of_nets(walk: &Walk) -> BTreeSet<Part> {
    let own = walk.search.space().parts_of(walk.search.regions().map(|(region, _)| region));
    let mut parts = BTreeSet::from_iter(walk.peers.gather(own).into_iter().flatten());
    for orbit in orbits(walk) {
        if orbit.iter().any(|part| parts.contains(part)) {
            parts.extend(orbit);
        }
    }
    parts
}

/// Those of some parts that no state of a walk uses.
pub fn unused_among(walk: &Walk, mut parts: BTreeSet<Part>) -> Result<BTreeSet<Part>, Abort> {
    let sought = Sought::new(&parts, &orbits(walk));
    // The nearest states come first: most parts are used early.
    let mut regions: Vec<_> = walk.search.regions().collect();
    regions.sort_unstable_by_key(|&(region, depth)| (depth, region));
    let scan = |scratch: &mut _, &(region, _): &_| scan_region(walk, region, &sought, scratch);
    let scanned = regions.par_iter().try_for_each_init(UsageScratch::default, scan);
    let seen: Vec<_> = parts.iter().copied().filter(|&part| !sought.seeks(part)).collect();
    for share in walk.peers.gather(scanned.map(|()| seen)) {
        share?.iter().for_each(|part| _ = parts.remove(part));
    }
    Ok(parts)
}

fn scan_region(
    walk: &Walk,
    region: RegionId,
    sought: &Sought,
    scratch: &mut UsageScratch,
) -> Result<(), Fault> {
    let space = walk.search.space();
    let is_of_use = |scratch: &mut _| !sought.is_empty() && space.may_use(region, sought, scratch);
    if !is_of_use(scratch) {
        return Ok(());
    }
    let states = walk.search.region_states(region);
    let scan_piece = |scratch: &mut UsageScratch, piece| {
        let mut outcome = Ok(());
        if is_of_use(scratch) {
            states.for_each_batch(piece, |batch| {
                if outcome.is_ok() {
                    outcome = space.find_uses(batch, sought, scratch);
                }
            });
        }
        outcome
    };
    match states.pieces() {
        1 => scan_piece(scratch, 0),
        pieces => (0..pieces).into_par_iter().try_for_each_init(UsageScratch::default, scan_piece),
    }
}
