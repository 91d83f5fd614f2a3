//! One image for each orbit of a set of facts, under any group.
//!
//! The search goes down the chain. At each level it keeps the choices that look least by a measure
//! that the later levels cannot change (Jefferson and others, "Minimal and canonical images", 2019),
//! and follows only one of those that an automorphism shows to be alike.

use super::chain::Level;
use super::{Chain, Natural, Perm, Point};

/// Something said of `K` points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fact<const K: usize> {
    /// The points. Those from the group's degree on stay in place.
    pub points: [Point; K],
    /// What is said.
    pub value: u64,
}

/// The image that stands for an orbit.
#[derive(Clone, Debug)]
pub struct Image<const K: usize> {
    /// Ascending.
    pub facts: Vec<Fact<K>>,
    /// The permutations that leave it as it is.
    pub fixers: Natural,
    /// A permutation that gives it.
    pub perm: Perm,
    /// Generators of the fixers.
    pub automorphisms: Vec<Perm>,
}

#[inline]
fn mix(word: u64) -> u64 {
    let product = u128::from(word ^ 0x2d35_8dcc_aa6c_78a5) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

impl Level {
    /// The choices of a point for the base whose images measure least.
    fn least_choices<const K: usize>(&self, facts: &[Fact<K>]) -> Vec<usize> {
        let (mut least, mut choices) = (u64::MAX, Vec::new());
        for (choice, perm) in self.to_base.iter().enumerate() {
            let class = |point| self.classes.get(perm.of(point) as usize).copied().unwrap_or(point);
            let hash = |fact: &Fact<K>| {
                let add = |hash: u64, &point| mix(hash.rotate_left(32) ^ u64::from(class(point)));
                mix(fact.points.iter().fold(fact.value, add))
            };
            let measure = facts.iter().map(hash).fold(0, u64::wrapping_add);
            if measure < least {
                least = measure;
                choices.clear();
            }
            choices.extend((measure == least).then_some(choice));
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

/// One search. Without `perms`, every permutation is left empty.
struct Descent<'a> {
    chain: &'a Chain,
    perms: bool,
}

impl Descent<'_> {
    /// The image from one choice. Unless `is_thorough`, it takes the first choice at each later level.
    fn choose<const K: usize>(
        &self,
        depth: usize,
        choice: usize,
        facts: &[Fact<K>],
        is_thorough: bool,
    ) -> Image<K> {
        let level = &self.chain.levels[depth];
        let mut image = self.search(depth + 1, level.image(choice, facts), is_thorough);
        if self.perms {
            image.perm = level.to_base[choice].then(&image.perm);
        }
        image
    }

    fn search<const K: usize>(
        &self,
        depth: usize,
        facts: Vec<Fact<K>>,
        is_thorough: bool,
    ) -> Image<K> {
        let Some(level) = self.chain.levels.get(depth) else {
            let perm = Perm::identity(if self.perms { self.chain.degree } else { 0 });
            return Image { facts, fixers: Natural::ONE, perm, automorphisms: Vec::new() };
        };
        rewnet_limits::poll();
        let choices = level.least_choices(&facts);
        if choices.len() == 1 || !is_thorough {
            return self.choose(depth, choices[0], &facts, is_thorough);
        }
        // For each distinct image: its first choice, and how many give it.
        let mut found: Vec<(Image<K>, usize, usize)> = Vec::new();
        for choice in choices {
            rewnet_limits::poll();
            let known = |image: &Image<K>| found.iter().position(|own| own.0.facts == image.facts);
            let swapped = found.iter().position(|own| level.is_swap(own.1, choice, &facts));
            let (at, perm) = if let Some(at) = swapped {
                let (outer, inner) = (&level.to_base[found[at].1], &level.to_base[choice]);
                (at, self.perms.then(|| outer.then(inner).then(outer).then(&found[at].0.perm)))
            } else {
                let quick = (!found.is_empty()).then(|| self.choose(depth, choice, &facts, false));
                let image = quick.filter(|image| known(image).is_some());
                let image = image.unwrap_or_else(|| self.choose(depth, choice, &facts, true));
                let Some(at) = known(&image) else {
                    found.push((image, choice, 1));
                    continue;
                };
                (at, self.perms.then_some(image.perm))
            };
            let (image, _, ways) = &mut found[at];
            *ways += 1;
            image.automorphisms.extend(perm.map(|perm| image.perm.inverse().then(&perm)));
        }
        let least = found.into_iter().min_by(|a, b| a.0.facts.cmp(&b.0.facts));
        let (mut image, _, ways) = least.expect("some choice measures least");
        image.fixers *= ways;
        image
    }
}

impl Chain {
    /// The image that stands for the orbit of these facts, which are distinct.
    pub fn image<const K: usize>(&self, mut facts: Vec<Fact<K>>) -> Image<K> {
        facts.sort_unstable();
        Descent { chain: self, perms: true }.search(0, facts, true)
    }

    /// As [`Chain::image`], for ascending facts, and without permutations.
    pub(crate) fn bare_image(&self, facts: Vec<Fact<1>>) -> Image<1> {
        Descent { chain: self, perms: false }.search(0, facts, true)
    }
}
