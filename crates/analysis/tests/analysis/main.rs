//! The engine's answers, on each of its paths, against closed forms and the reference interpreter.

mod chains;
mod checkpoints;
mod cluster;
mod compare;
mod control;
mod coverage;
mod edges;
mod examples;
mod exports;
mod fairness;
mod generate;
mod growth;
mod large;
mod lumping;
mod many_moves;
mod many_nets;
mod matching;
mod measures;
mod naive;
mod nested;
mod questions;
mod random;
mod shapes;
mod simulation;
mod symbolic;
mod symmetry;
mod tableau;
mod traces;

use std::ops::ControlFlow;

use rewnet_analysis::{
    Checked, Ending, Engine, Explicit, Exploration, Job, Query, Settings, Solution,
};
use rewnet_encode::{Tuning, Vectors};
use rewnet_engine::{StoreKind, with_threads};
use rewnet_lang::{LoadOptions, Loaded, Logic};
use rewnet_model::{Claim, Formula};

/// The program's allocator. With the system's, an eighth of these tests' time goes to allocation.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `REWNET_ROUNDS=100` makes each random test a hundred times as long.
fn rounds() -> u64 {
    std::env::var("REWNET_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap())
}

fn load(text: &str) -> Loaded {
    let loaded = rewnet_lang::load_text("test.rwn", text, &LoadOptions::default());
    loaded.unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn parse(loaded: &Loaded, text: &str, logic: Logic) -> Formula {
    rewnet_lang::formula(loaded, "the formula", text, logic).unwrap()
}

/// The settings of most random tests, whose rules may be ill-defined.
fn skipping() -> Settings<'static> {
    Settings { skip_ill_defined: true, ..Settings::default() }
}

/// Tunings that between them use every visited set, and every instruction set of this machine.
fn tunings() -> Vec<Tuning> {
    let forced = [
        (0, StoreKind::Table),
        (3, StoreKind::Bitmap),
        (0, StoreKind::Lanes),
        (20, StoreKind::Lanes),
    ];
    let choices = forced
        .map(|(small_region, store)| (small_region, Some(store)))
        .into_iter()
        .chain([(8, None)]);
    let vectors = Vectors::available().into_iter().cycle();
    let tuning = |((small_region, store), vectors)| Tuning {
        small_region,
        many_nets: 2 + small_region as usize % 3,
        store,
        shared_region: 2 * u64::from(small_region),
        vectors,
    };
    choices.zip(vectors).map(tuning).chain([Tuning::default()]).collect()
}

fn run<T: Send>(
    loaded: &Loaded,
    settings: Settings,
    threads: usize,
    analysis: impl FnOnce(Job) -> T + Send,
) -> T {
    let job = Job::new(&loaded.model, &loaded.first, settings);
    with_threads(threads, Default::default(), || analysis(job)).unwrap()
}

fn explore(job: Job) -> Exploration {
    Explicit.explore(job).unwrap()
}

fn check(job: Job, claims: &[Claim], traces: bool) -> Checked {
    Explicit.check(job, claims, traces).unwrap()
}

/// A search, with all that it found.
struct Solutions {
    solutions: Vec<Solution>,
    ending: Ending,
}

fn search(job: Job, query: &Query) -> Solutions {
    let mut solutions = Vec::new();
    let found = Explicit.search(job, query, &mut |solution| {
        solutions.push(solution);
        ControlFlow::Continue(())
    });
    Solutions { solutions, ending: found.unwrap().ending }
}
