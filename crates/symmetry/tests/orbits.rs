//! Orbits against their plain enumeration, and orders against closed forms.

use std::collections::BTreeSet;

use rewnet_symmetry::permutations::{
    Automorphisms, Chain, Fact, Natural, Nesting, Perm, Point, Sorter, automorphisms, order_of,
    recognise,
};

fn closure<T: Ord + Clone>(first: T, next: impl Fn(&T) -> Vec<T>) -> BTreeSet<T> {
    let mut seen = BTreeSet::from([first.clone()]);
    let mut open = vec![first];
    while let Some(item) = open.pop() {
        open.extend(next(&item).into_iter().filter(|image| seen.insert(image.clone())));
    }
    seen
}

fn orbit(counts: &[u32], generators: &[Perm]) -> BTreeSet<Vec<u32>> {
    let image = |counts: &[u32], perm: &Perm| {
        (0..counts.len() as Point).map(|point| counts[perm.of(point) as usize]).collect()
    };
    closure(counts.to_vec(), |counts| generators.iter().map(|perm| image(counts, perm)).collect())
}

type Facts = BTreeSet<Fact<2>>;

fn renamed(facts: &Facts, perm: &Perm) -> Facts {
    let rename = |fact: &Fact<2>| Fact { points: fact.points.map(|at| perm.of(at)), ..*fact };
    facts.iter().map(rename).collect()
}

fn orbit_of_facts(facts: &Facts, generators: &[Perm]) -> BTreeSet<Facts> {
    closure(facts.clone(), |facts| generators.iter().map(|perm| renamed(facts, perm)).collect())
}

fn order(degree: usize, generators: &[Perm]) -> usize {
    orbit(&Vec::from_iter(0..degree as u32), generators).len()
}

/// Some products of disjoint cycles, which often make direct and wreath products.
fn random_generators(random: &mut fastrand::Rng, degree: usize) -> Vec<Perm> {
    let generator = |_| {
        let mut images = Vec::from_iter(0..degree as Point);
        let mut points = Vec::from_iter(0..degree);
        random.shuffle(&mut points);
        for cycle in points.chunks_exact(random.usize(2..=3)).take(random.usize(1..=3)) {
            cycle.windows(2).for_each(|pair| images.swap(pair[0], pair[1]));
        }
        Perm::from_iter(images)
    };
    (0..1 + degree % 3).map(generator).collect()
}

#[test]
fn each_orbit_has_one_image_whatever_the_generators() {
    for seed in 0..400 {
        let mut random = fastrand::Rng::with_seed(seed);
        let degree = random.usize(3..=7);
        let generators = random_generators(&mut random, degree);
        let size = order(degree, &generators);
        let chain =
            |generators: &[Perm]| Chain::new(degree, generators, (size as f64).ln()).unwrap();
        assert_eq!(chain(&generators).order(), Natural::from(size), "seed {seed}");
        let mut others: Vec<_> = generators.iter().rev().map(Perm::inverse).collect();
        others.insert(0, generators[0].then(&others[0]));
        let searching = |generators: &Vec<Perm>| Sorter::new(chain(generators));
        let listing = |generators| searching(generators).with_lists();
        let all = orbit(&Vec::from_iter((0..degree).map(|_| random.u32(0..3))), &generators);
        for sorters in [[&generators, &others].map(searching), [&generators, &others].map(listing)]
        {
            let mut images = BTreeSet::new();
            for (mut counts, sorter) in all.iter().cloned().zip(sorters.iter().cycle()).take(40) {
                sorter.sort(&mut counts);
                let size = sorter.orbit_size(&counts, |_| {});
                assert_eq!(size, Natural::from(all.len()), "seed {seed}");
                images.insert(counts);
            }
            assert!(images.len() == 1 && images.is_subset(&all), "seed {seed}");
        }
    }
}

#[test]
fn an_image_comes_with_its_permutation_and_its_automorphisms() {
    for seed in 0..400 {
        let mut random = fastrand::Rng::with_seed(seed);
        let degree = random.usize(3..=7);
        let generators = random_generators(&mut random, degree);
        let size = order(degree, &generators);
        let chain = Chain::new(degree, &generators, (size as f64).ln()).unwrap();
        let fact = |_| Fact { points: [(); 2].map(|()| random.u32(0..=degree as u32)), value: 1 };
        let facts: BTreeSet<_> = (0..seed % 5).map(fact).collect();
        let all = orbit_of_facts(&facts, &generators);
        let image = chain.image(Vec::from_iter(facts.clone()));
        let least = BTreeSet::from_iter(image.facts.clone());
        assert_eq!(renamed(&facts, &image.perm), least, "seed {seed}");
        assert_eq!(image.stabiliser_order, Natural::from(size / all.len()), "seed {seed}");
        assert_eq!(order(degree, &image.automorphisms), size / all.len(), "seed {seed}");
        assert!(
            image.automorphisms.iter().all(|perm| renamed(&least, perm) == least),
            "seed {seed}"
        );
        assert!(
            all.iter()
                .take(20)
                .all(|other| chain.image(Vec::from_iter(other.clone())).facts == image.facts)
        );
    }
}

#[test]
fn sixty_interchangeable_components_are_sorted() {
    let colours: Vec<_> = (0..180).map(|vertex| vertex % 3).collect();
    let edges: Vec<_> =
        (0..180).filter(|vertex| vertex % 3 > 0).map(|vertex| (vertex - 1, vertex)).collect();
    let Automorphisms { generators, log_order } = automorphisms(&colours, &edges).unwrap();
    let chain = Chain::new(180, &generators, log_order).unwrap();
    assert_eq!(chain.order(), (1..=60u32).map(Natural::from).product::<Natural>());
    assert_eq!(Sorter::new(chain).columns().unwrap()[0].len(), 60);
}

/// The group of a random tree, whose vertices are numbered at random.
fn random_tree(random: &mut fastrand::Rng, degree: usize) -> Automorphisms {
    let mut vertices = Vec::from_iter(0..degree as Point);
    random.shuffle(&mut vertices);
    let mut edges = Vec::new();
    // Copies of one subtree make nested components likely.
    let size = random.usize(1..=4);
    let parents: Vec<_> = (1..size).map(|at| random.usize(..at.min(2))).collect();
    for copy in vertices[1..].chunks(size) {
        edges.push((vertices[0], copy[0]));
        edges.extend(
            copy[1..].iter().zip(&parents).map(|(&vertex, &parent)| (copy[parent], vertex)),
        );
    }
    let colours: Vec<_> = (0..degree as Point).map(|vertex| vertex == vertices[0]).collect();
    automorphisms(&colours, &edges).unwrap()
}

#[test]
fn nested_components_are_recognised_and_sorted() {
    let (mut sorted, mut refused) = (0, 0);
    for seed in 0..400 {
        let mut random = fastrand::Rng::with_seed(seed);
        let degree = random.usize(5..=10);
        let Automorphisms { generators, log_order } = random_tree(&mut random, degree);
        let (shape, moved) = recognise(degree, &generators, log_order).expect("a tree is nested");
        // A nesting numbers only the points that it moves.
        let number = |point| moved.iter().position(|&other| other == point).unwrap() as Point;
        let renumbered = |perm: &Perm| moved.iter().map(|&point| number(perm.of(point))).collect();
        let generators: Vec<Perm> = generators.iter().map(renumbered).collect();
        let nesting = Nesting::new(shape, (0..moved.len() as Point).collect());
        let fact =
            |_| Fact { points: [(); 2].map(|()| random.u32(0..=moved.len() as u32)), value: 1 };
        let facts = (0..seed % 4).map(fact).filter(|fact| fact.points != [moved.len() as Point; 2]);
        let facts = BTreeSet::from_iter(facts);
        let all = orbit_of_facts(&facts, &generators);
        assert_eq!(orbit_of_facts(&facts, &nesting.generators()), all, "seed {seed}");
        let canonical = |facts: &BTreeSet<_>| {
            let image = nesting.image(&Vec::from_iter(facts.iter().copied()))?;
            assert_eq!(order_of(&image.stabiliser) * all.len(), nesting.order(), "seed {seed}");
            Some(renamed(facts, &image.perm))
        };
        let images = Vec::from_iter(BTreeSet::from_iter(all.iter().take(40).map(canonical)));
        match &images[..] {
            [Some(image)] if all.contains(image) => sorted += 1,
            [None] => refused += 1,
            _ => panic!("seed {seed}: {images:?}"),
        }
    }
    assert!(sorted > 150 && refused > 30, "{sorted} {refused}");
}

#[test]
fn a_ring_is_not_taken_for_nested_components() {
    for size in 4..9 {
        let edges: Vec<_> = (0..size).map(|vertex| (vertex, (vertex + 1) % size)).collect();
        let found = automorphisms(&vec![0; size as usize], &edges).unwrap();
        assert_eq!(recognise(size as usize, &found.generators, found.log_order), None);
    }
}
