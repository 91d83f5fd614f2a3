//! The canonical image of a set of facts under any group: one member of its orbit.
//!
//! The search goes down the chain. At each level it keeps the choices that look least by a measure
//! that the later levels cannot change (Jefferson and others, "Minimal and canonical images", 2019),
//! and follows only one of those that an automorphism shows to be alike.

use super::chain::Level;
use super::{Chain, Natural, Perm, Point};

/// A value attached to `K` points, such as the count of a place or the weight of an arc.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fact<const K: usize> {
    /// The points. Those from the group's degree on stay in place.
    pub points: [Point; K],
    /// The value, which no permutation changes.
    pub value: u64,
}

/// The image that stands for an orbit.
#[derive(Clone, Debug)]
pub struct Image<const K: usize> {
    /// Ascending.
    pub facts: Vec<Fact<K>>,
    /// How many permutations leave it as it is.
    pub stabiliser_order: Natural,
    /// A permutation that gives it.
    pub perm: Perm,
    /// Generators of the permutations that leave it as it is.
    pub automorphisms: Vec<Perm>,
}

#[inline]
fn mix(word: u64) -> u64 {
    let product = u128::from(word ^ 0x2d35_8dcc_aa6c_78a5) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

impl Level {
    /// The *choices*, or indices into the orbit, whose points give the least measure when they are
    /// taken to the base. The measure is a hash that the later levels cannot change.
    fn least_choices<const K: usize>(&self, facts: &[Fact<K>]) -> Vec<usize> {
        let mut least = u64::MAX;
        let mut choices = Vec::new();
        for (choice, perm) in self.to_base.iter().enumerate() {
            let class =
                |point| self.later_orbits.get(perm.of(point) as usize).copied().unwrap_or(point);
            let hash = |fact: &Fact<K>| {
                let add = |hash: u64, &point| mix(hash.rotate_left(32) ^ u64::from(class(point)));
                mix(fact.points.iter().fold(fact.value, add))
            };
            let measure = facts.iter().map(hash).fold(0, u64::wrapping_add);
            if measure < least {
                least = measure;
                choices.clear();
            }
            if measure == least {
                choices.push(choice);
            }
        }
        choices
    }

    fn image<const K: usize>(&self, choice: usize, facts: &[Fact<K>]) -> Vec<Fact<K>> {
        let perm = &self.to_base[choice];
        let moved =
            |fact: &Fact<K>| Fact { points: fact.points.map(|point| perm.of(point)), ..*fact };
        let mut image: Vec<_> = facts.iter().map(moved).collect();
        image.sort_unstable();
        image
    }

    /// Whether swapping the components of two choices changes nothing. It spares a descent.
    fn is_swap<const K: usize>(&self, a: usize, b: usize, facts: &[Fact<K>]) -> bool {
        let (outer, inner) = (&self.to_base[a], &self.to_base[b]);
        let swap = |point| outer.of(inner.of(outer.of(point)));
        let stays = |fact: &Fact<K>| {
            let points = fact.points.map(swap);
            points == fact.points || facts.binary_search(&Fact { points, ..*fact }).is_ok()
        };
        swap(self.orbit[b]) == self.orbit[a] && facts.iter().all(stays)
    }
}

/// One of the distinct images that the choices at a level lead to.
struct Candidate<const K: usize> {
    image: Image<K>,
    first_choice: usize,
    /// How many choices lead to it.
    choices: usize,
}

/// One search down the chain. Without `tracks_perms`, every permutation is left empty.
struct Descent<'a> {
    chain: &'a Chain,
    tracks_perms: bool,
}

impl Descent<'_> {
    /// The image from one choice. Unless `is_exhaustive`, it takes the first choice at each later level.
    fn choose<const K: usize>(
        &self,
        depth: usize,
        choice: usize,
        facts: &[Fact<K>],
        is_exhaustive: bool,
    ) -> Image<K> {
        let level = &self.chain.levels[depth];
        let mut image = self.search(depth + 1, level.image(choice, facts), is_exhaustive);
        if self.tracks_perms {
            image.perm = level.to_base[choice].then(&image.perm);
        }
        image
    }

    fn search<const K: usize>(
        &self,
        depth: usize,
        facts: Vec<Fact<K>>,
        is_exhaustive: bool,
    ) -> Image<K> {
        let Some(level) = self.chain.levels.get(depth) else {
            let perm = Perm::identity(if self.tracks_perms { self.chain.degree } else { 0 });
            return Image {
                facts,
                stabiliser_order: Natural::ONE,
                perm,
                automorphisms: Vec::new(),
            };
        };
        rewnet_limits::poll();
        let choices = level.least_choices(&facts);
        if choices.len() == 1 || !is_exhaustive {
            return self.choose(depth, choices[0], &facts, is_exhaustive);
        }
        let mut found: Vec<Candidate<K>> = Vec::new();
        for choice in choices {
            rewnet_limits::poll();
            let index_of = |image: &Image<K>| {
                found.iter().position(|candidate| candidate.image.facts == image.facts)
            };
            let swapped = found
                .iter()
                .position(|candidate| level.is_swap(candidate.first_choice, choice, &facts));
            // The candidate that this choice leads to as well, and the permutation by which it does.
            let (index, perm) = if let Some(index) = swapped {
                let Candidate { image, first_choice, .. } = &found[index];
                let outer = &level.to_base[*first_choice];
                let inner = &level.to_base[choice];
                (index, self.tracks_perms.then(|| outer.then(inner).then(outer).then(&image.perm)))
            } else {
                // One path is enough if it ends in an image that is known.
                let quick = (!found.is_empty()).then(|| self.choose(depth, choice, &facts, false));
                let image = quick.filter(|image| index_of(image).is_some());
                let image = image.unwrap_or_else(|| self.choose(depth, choice, &facts, true));
                let Some(index) = index_of(&image) else {
                    found.push(Candidate { image, first_choice: choice, choices: 1 });
                    continue;
                };
                (index, self.tracks_perms.then_some(image.perm))
            };
            let Candidate { image, choices, .. } = &mut found[index];
            *choices += 1;
            if let Some(perm) = perm {
                image.automorphisms.push(image.perm.inverse().then(&perm));
            }
        }
        let least = found.into_iter().min_by(|a, b| a.image.facts.cmp(&b.image.facts));
        let Candidate { mut image, choices, .. } = least.expect("some choice measures least");
        image.stabiliser_order *= choices;
        image
    }
}

impl Chain {
    /// The image that stands for the orbit of these facts, which are distinct.
    pub fn image<const K: usize>(&self, mut facts: Vec<Fact<K>>) -> Image<K> {
        facts.sort_unstable();
        Descent { chain: self, tracks_perms: true }.search(0, facts, true)
    }

    /// As [`Chain::image`], for ascending facts, and without permutations.
    pub(crate) fn image_without_perms(&self, facts: Vec<Fact<1>>) -> Image<1> {
        Descent { chain: self, tracks_perms: false }.search(0, facts, true)
    }
}
