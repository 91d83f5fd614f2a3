//! Each visited set stays exact while threads fill it, it grows, and its keys are recoded.

use std::collections::BTreeSet;

use rewnet_engine::{
    Batch, Edge, Form, RegionId, RegionStates, Search, Sink, Space, StoreKind, Tally, with_threads,
};

const NODES: u64 = 150_001;
const REGIONS: u64 = 3;
/// A region is recoded a few times in each level. Many more show a search that is stuck.
const MOST_RECODINGS: u64 = 200;

fn successors(node: u64) -> [u64; 3] {
    [node + 1, 3 * node + 7, node * node].map(|next| next % NODES)
}

/// A graph with wide levels, where many threads find each node. Each region starts as a list, and
/// raises the multiplier of its keys by one at each recoding.
struct Graph {
    form: Form,
    regions: Vec<Encoding>,
    /// A review recodes a region whose states are a multiple of this.
    recoding_period: u64,
}

#[derive(Clone, Copy)]
struct Encoding {
    store: StoreKind,
    multiplier: u64,
}

impl Graph {
    fn push_key(&self, node: u64, multiplier: u64, keys: &mut Vec<u64>) {
        keys.push(node * multiplier);
        keys.extend((1..self.form.words as u64).map(|word| (node >> word) % (1000 * word)));
    }
}

/// Some steps into one region.
#[derive(Default)]
struct Steps {
    sources: Vec<usize>,
    keys: Vec<u64>,
}

#[derive(Default)]
struct Expanded(Vec<u64>);

impl Tally for Expanded {
    fn merge(&mut self, other: Self) {
        self.0.extend(other.0);
    }
}

impl Space for Graph {
    type Scratch = [Steps; REGIONS as usize];
    type Tally = Expanded;
    type Recoding = u64;

    fn form(&self, region: RegionId) -> Form {
        Form { store: self.regions[region as usize].store, ..self.form }
    }

    fn expand(
        &self,
        batch: &Batch,
        by_target: &mut Self::Scratch,
        seen: &mut Expanded,
        sink: &mut impl Sink,
    ) {
        let mut key = Vec::new();
        // A few states at a time, so that the regions take turns in the engine's queues.
        for sources in Vec::from_iter(batch.positions()).chunks(32) {
            for &source in sources {
                key.clear();
                batch.push_key(source, &mut key);
                let node = key[0] / self.regions[batch.region as usize].multiplier;
                seen.0.push(node);
                for next in successors(node) {
                    let target = (next * REGIONS / NODES) as usize;
                    let Steps { sources, keys } = &mut by_target[target];
                    sources.push(source);
                    self.push_key(next, self.regions[target].multiplier, keys);
                }
            }
            for (target, Steps { sources, keys }) in (0..).zip(&mut *by_target) {
                if !sources.is_empty() {
                    sink.states(batch, Edge { target, label: 0 }, sources, keys);
                }
                sources.clear();
                keys.clear();
            }
        }
    }

    fn review(&self, region: RegionId, states: &RegionStates) -> Option<(Form, u64)> {
        let Encoding { store, multiplier } = self.regions[region as usize];
        (store != self.form.store || states.states().is_multiple_of(self.recoding_period))
            .then_some((self.form, multiplier))
    }

    fn translate(&self, multiplier: &u64, old: &[u64], new: &mut Vec<u64>) {
        old.chunks(self.form.words)
            .for_each(|key| self.push_key(key[0] / multiplier, multiplier + 1, new));
    }

    fn adopt(&mut self, region: RegionId, multiplier: u64) {
        assert!(multiplier <= MOST_RECODINGS, "{:?} is recoded again and again", self.form);
        self.regions[region as usize] =
            Encoding { store: self.form.store, multiplier: multiplier + 1 };
    }
}

fn levels() -> Vec<Vec<u64>> {
    let mut seen = BTreeSet::from([0]);
    let mut levels = vec![vec![0]];
    while let Some(last) = levels.last().filter(|last| !last.is_empty()) {
        let mut next: Vec<_> =
            last.iter().copied().flat_map(successors).filter(|&node| seen.insert(node)).collect();
        next.sort_unstable();
        levels.push(next);
    }
    levels
}

/// Searches the graph with each kind of set, and compares each level with the expected one.
fn check_each_set(levels: &[Vec<u64>], threads: usize, recoding_period: u64) {
    use StoreKind::{Bitmap, Lanes, Table};
    for (words, store) in [(1, Table), (2, Table), (5, Table), (1, Bitmap), (3, Bitmap), (1, Lanes)]
    {
        let list = Encoding { store: StoreKind::List { limit: 10 }, multiplier: 1 };
        let form = Form { words, store, low_bits: threads as u32 * 3 };
        let graph = Graph { form, regions: vec![list; REGIONS as usize], recoding_period };
        let check = || {
            let mut search = Search::new(graph, false).unwrap();
            search.start(0, &vec![0; words]).unwrap();
            for pair in levels.windows(2) {
                let expansion = search.step(None);
                let Expanded(mut seen) = expansion.tally.unwrap();
                seen.sort_unstable();
                assert!(seen == pair[0], "{words} words, {store:?}, {threads} threads");
                assert_eq!(expansion.found, pair[1].len() as u64);
            }
        };
        with_threads(threads, Default::default(), check).unwrap();
    }
}

#[test]
fn each_state_is_expanded_once_in_its_own_level() {
    let levels = levels();
    for threads in [1, 2, 3, 16] {
        check_each_set(&levels, threads, 3);
    }
}

#[test]
fn a_full_set_grows_even_if_every_review_recodes_it() {
    check_each_set(&levels()[..10], 1, 1);
}
