//! Several processes, played by threads, give what one does.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};

use fastrand::Rng;
use rewnet_analysis::{Cluster, Job, Query, Settings};
use rewnet_lang::Loaded;
use rewnet_model::reference::Reference;
use rewnet_model::{Arrow, Claim};

use crate::checkpoints::{any_tuning, checkpoints, gist, random_model};
use crate::questions::{for_models, predicate};
use crate::traces::states;
use crate::{check, explore, load, rounds, run, search, skipping};

struct Member {
    rank: usize,
    to: Vec<Sender<Vec<u8>>>,
    from: Mutex<Vec<Receiver<Vec<u8>>>>,
}

impl Cluster for Member {
    fn rank(&self) -> usize {
        self.rank
    }

    fn rank_count(&self) -> usize {
        self.to.len()
    }

    fn exchange(&self, messages: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        self.to.iter().zip(messages).for_each(|(to, message)| to.send(message).unwrap());
        self.from.lock().unwrap().iter().map(|from| from.recv().unwrap()).collect()
    }
}

/// What all members make of an analysis, which must be the same in each.
pub fn shared<T: PartialEq + std::fmt::Debug + Send>(
    loaded: &Loaded,
    settings: Settings,
    ranks: usize,
    analysis: impl Fn(Job) -> T + Sync,
) -> T {
    let mut members: Vec<_> =
        (0..ranks).map(|rank| Member { rank, to: Vec::new(), from: Mutex::default() }).collect();
    for (from, to) in (0..ranks).flat_map(|from| (0..ranks).map(move |to| (from, to))) {
        let (sender, receiver) = channel();
        members[from].to.push(sender);
        members[to].from.get_mut().unwrap().push(receiver);
    }
    let mut all: Vec<_> = std::thread::scope(|scope| {
        let analysis = &analysis;
        let start = |member: Member| {
            scope.spawn(move || {
                run(
                    loaded,
                    Settings { cluster: Some(&member), ..settings },
                    1 + member.rank % 2,
                    analysis,
                )
            })
        };
        Vec::from_iter(members.into_iter().map(start))
            .into_iter()
            .map(|member| member.join().unwrap())
            .collect()
    });
    assert!(all.windows(2).all(|pair| pair[0] == pair[1]), "{all:?}");
    all.swap_remove(0)
}

#[test]
fn counts_agree_also_through_a_checkpoint_of_another_cluster() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run");
    for seed in 0..150 * rounds() {
        let mut rng = Rng::with_seed(seed);
        let text = random_model(seed);
        let loaded = load(&text);
        let Ok(expected) = Reference::explore(&loaded.model, loaded.first.clone(), 60, 300) else {
            continue;
        };
        let whole = Settings {
            max_depth: Some(expected.depth()),
            tuning: any_tuning(&mut rng),
            ..skipping()
        };
        let cut = Settings {
            max_states: Some(rng.u64(1..=expected.states.len() as u64)),
            checkpoints: checkpoints(None, Some(&file)),
            ..whole
        };
        let counts = |job: Job| gist(&explore(job));
        for settings in [whole, cut] {
            assert_eq!(
                run(&loaded, settings, 1, counts),
                shared(&loaded, settings, rng.usize(2..5), counts),
                "{text}"
            );
        }
        let rest = Settings { checkpoints: checkpoints(Some(&file), None), ..whole };
        assert_eq!(
            shared(&loaded, rest, rng.usize(1..4), counts),
            run(&loaded, whole, 1, counts),
            "{text}"
        );
    }
}

#[test]
fn solutions_verdicts_and_traces_agree() {
    for_models(60, |loaded, naive, rng, text| {
        let settings = Settings {
            skip_ill_defined: rng.bool(),
            tuning: any_tuning(rng),
            ..Settings::default()
        };
        let arrow = rng.choice([Arrow::One, Arrow::Plus, Arrow::Star, Arrow::Final]).unwrap();
        let query = Query {
            predicate: !predicate(rng, naive),
            arrow,
            max_solutions: Some(6),
            traces: true,
        };
        let claims = [Claim::deadlock_free(), Claim::Ctl(predicate(rng, naive).always())];
        let answers = |job: Job| {
            let (found, checked) = (search(job, &query), check(job, &claims, true));
            let solutions = Vec::from_iter(
                found.solutions.iter().map(|solution| solution.trace.as_ref().map(states)),
            );
            let verdicts = Vec::from_iter(
                checked
                    .verdicts
                    .iter()
                    .map(|verdict| (verdict.holds, verdict.trace.as_ref().map(states))),
            );
            (solutions, verdicts, checked.ending.ill_defined.map(|trace| trace.steps.len()))
        };
        assert_eq!(
            shared(loaded, settings, rng.usize(2..5), answers),
            run(loaded, settings, 1, answers),
            "{text}"
        );
    });
}

#[test]
fn each_of_two_processes_stores_about_half_of_the_pages() {
    let fms = include_str!("../../../../models/fms.rwn").replace("param M = 50", "param M = 100");
    let plant = include_str!("../../../../models/plant.rwn").replace("param M = 2", "param M = 60");
    for loaded in [load(&fms), load(&plant)] {
        let bytes = |job: Job| explore(job).storage.iter().map(|set| set.bytes).sum::<u64>();
        let alone = run(&loaded, Settings::default(), 2, bytes);
        let is_about_half = |job: Job| 4 * bytes(job) < 3 * alone;
        assert!(shared(&loaded, Settings::default(), 2, is_about_half));
    }
}
