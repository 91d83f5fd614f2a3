//! A run that is cut and resumed gives what one whole run does, whatever else differs between the two.

use std::path::Path;

use fastrand::Rng;
use rewnet_analysis::{Checkpoints, Exploration, Limit, Query, Settings};
use rewnet_encode::Tuning;
use rewnet_model::reference::Reference;
use rewnet_model::{Arrow, Claim};

use crate::generate::Generator;
use crate::questions::{for_models, formula, predicate};
use crate::traces::states;
use crate::{check, explore, load, rounds, run, search, skipping, tunings};

pub fn checkpoints<'a>(
    resume: Option<&'a Path>,
    target: Option<&'a Path>,
) -> Option<Checkpoints<'a>> {
    Some(Checkpoints {
        identity: &[],
        resume,
        target,
        every: None,
        symmetry: &[],
        report: &|outcome| outcome.unwrap(),
    })
}

/// Random rules on a wide net take the interpreter too long, so a model has one or the other.
pub fn random_model(seed: u64) -> String {
    let most_tokens = [9, 300][seed as usize / 4 % 2];
    match seed as usize % 4 {
        0 => Generator::new(seed, 40).model(most_tokens, 0),
        3 if seed % 16 == 3 => crate::control::random_model(seed),
        rules => Generator::new(seed, 4).model(most_tokens, rules),
    }
}

pub fn any_tuning(rng: &mut Rng) -> Tuning {
    rng.choice(tunings()).unwrap()
}

pub fn gist(found: &Exploration) -> impl PartialEq + std::fmt::Debug + use<> {
    let totals = rewnet_analysis::Totals { interpreted: 0, ..found.totals };
    (
        totals,
        found.nets,
        found.ending.limit.clone(),
        found.reduction.as_ref().map(|reduction| reduction.represented.clone()),
    )
}

#[test]
fn counts_survive_two_cuts() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run");
    for seed in 0..240 * rounds() {
        let (mut rng, symmetry) = (Rng::with_seed(seed), seed % 3 == 0);
        let text = match symmetry {
            true => crate::symmetry::model(&mut rng).0,
            false => random_model(seed),
        };
        let loaded = load(&text);
        let Ok(expected) = Reference::explore(&loaded.model, loaded.first.clone(), 100, 300) else {
            continue;
        };
        let whole = Settings { max_depth: Some(expected.depth()), symmetry, ..skipping() };
        let (uncut, mut most) = (run(&loaded, whole, 1, explore), 1);
        for resume in [None, Some(&*file)] {
            most = rng.u64(most..=uncut.totals.states);
            let checkpoints = checkpoints(resume, Some(&file));
            let cut = run(
                &loaded,
                Settings {
                    max_states: Some(most),
                    tuning: any_tuning(&mut rng),
                    checkpoints,
                    ..whole
                },
                rng.usize(1..4),
                explore,
            );
            // A later objection can leave a checkpoint of a larger group, which has fewer states.
            assert!(cut.totals.states == most || symmetry, "{:?}\n{text}", cut.ending);
        }
        let settings = Settings {
            tuning: any_tuning(&mut rng),
            checkpoints: checkpoints(Some(&file), None),
            ..whole
        };
        assert_eq!(gist(&run(&loaded, settings, rng.usize(1..4), explore)), gist(&uncut), "{text}");
    }
}

#[test]
fn solutions_and_verdicts_survive_a_cut() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run");
    let mut resumed = 0;
    for_models(80, |loaded, naive, rng, text| {
        let whole = Settings { tuning: any_tuning(rng), ..skipping() };
        let max_states = Some(rng.u64(1..naive.states.len() as u64));
        let cut = Settings {
            max_states,
            tuning: any_tuning(rng),
            checkpoints: checkpoints(None, Some(&file)),
            ..whole
        };
        let rest = Settings { checkpoints: checkpoints(Some(&file), None), ..whole };

        let arrow = rng.choice([Arrow::Plus, Arrow::Star, Arrow::Final]).unwrap();
        let query =
            Query { predicate: !predicate(rng, naive), arrow, max_solutions: None, traces: true };
        let [_, continued, expected] = [cut, rest, whole].map(|settings| {
            let found = run(loaded, settings, 2, |job| search(job, &query));
            (
                Vec::from_iter(
                    found.solutions.iter().map(|solution| states(solution.trace.as_ref().unwrap())),
                ),
                found.ending.limit,
            )
        });
        assert_eq!(continued, expected, "{text}");

        let claims = [
            Claim::Ctl(predicate(rng, naive).possibly()),
            Claim::Ctl(predicate(rng, naive).always()),
            Claim::Ctl(formula(rng, naive, 2, true)),
        ];
        if run(loaded, cut, 2, |job| check(job, &claims, true)).ending.limit == Some(Limit::States)
        {
            let [continued, expected] = [rest, whole].map(|settings| {
                let verdicts = run(loaded, settings, 2, |job| check(job, &claims, true)).verdicts;
                Vec::from_iter(
                    verdicts
                        .iter()
                        .map(|verdict| (verdict.holds, verdict.trace.as_ref().map(states))),
                )
            });
            assert_eq!(continued, expected, "{text}");
            resumed += 1;
        }
    });
    assert!(resumed > 40);
}
