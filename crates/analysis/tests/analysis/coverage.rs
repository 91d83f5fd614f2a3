//! The unused parts of seeded random models, against the reference interpreter.

use std::collections::BTreeSet;

use fastrand::Rng;
use rewnet_analysis::{Engine, Explicit, Settings, Symbolic};
use rewnet_lang::Loaded;
use rewnet_model::reference::Reference;
use rewnet_model::{Interpreter, Label, Part};

use crate::checkpoints::{any_tuning, random_model};
use crate::cluster::shared;
use crate::{load, rounds, run, skipping};

/// `None` unless the model is finite and small.
fn unused_parts(loaded: &Loaded) -> Option<BTreeSet<Part>> {
    let model = &loaded.model;
    let found = Reference::explore(model, loaded.first.clone(), 100, 100).ok()?;
    let mut parts = BTreeSet::from_iter((0..model.rules.len()).map(Part::rule));
    let (interpreter, mut used) = (Interpreter::new(model), BTreeSet::new());
    for state in found.complete.then_some(found.states)?.keys() {
        let places = state.net.places().into_iter().chain(state.net.capacities().places());
        parts.extend(places.map(Part::Place));
        parts.extend(state.net.entries().iter().map(|&(tran, _)| Part::Step(Label::Fire(tran))));
        used.extend(state.marking.places().map(Part::Place));
        for step in interpreter.steps(state).unwrap().iter().filter(|step| step.result.is_ok()) {
            used.insert(Part::Step(step.label));
            if let Some(block) = model.block_with(step.label, |_| true) {
                used.extend(
                    interpreter.rules_within(block, state).unwrap().into_iter().map(Part::rule),
                );
            }
        }
    }
    Some(&parts - &used)
}

fn randomly_tuned(rng: &mut Rng) -> Settings<'static> {
    Settings { tuning: any_tuning(rng), ..skipping() }
}

#[test]
fn both_engines_and_several_processes_find_the_unused_parts() {
    let mut with_unused_rule = 0;
    for seed in (0..60 * rounds()).filter(|seed| seed % 4 != 0) {
        let text =
            if seed % 2 == 1 { crate::control::random_model(seed) } else { random_model(seed) };
        let (loaded, mut rng) = (load(&text), Rng::with_seed(seed));
        let Some(expected) = unused_parts(&loaded) else { continue };
        with_unused_rule += u64::from(expected.last() >= Some(&Part::rule(0)));
        let found = [
            run(&loaded, randomly_tuned(&mut rng), 2, |job| Explicit.cover(job).unwrap().unused),
            shared(&loaded, randomly_tuned(&mut rng), 2, |job| Explicit.cover(job).unwrap().unused),
            run(&loaded, crate::symbolic::settings(seed)[seed as usize % 3], 1, |job| {
                Symbolic.cover(job).unwrap().unused
            }),
        ];
        assert_eq!(found, [(); 3].map(|()| Some(expected.clone())), "{text}");
    }
    assert!(with_unused_rule > 2 * rounds(), "{with_unused_rule}");
}

#[test]
fn a_symmetry_changes_no_list() {
    let mut shrunk = 0;
    for seed in 0..48 * rounds() {
        let mut rng = Rng::with_seed(seed);
        let (text, _) = crate::symmetry::model(&mut rng);
        let loaded = load(&text);
        let Some(expected) = unused_parts(&loaded) else { continue };
        let settings = Settings { symmetry: true, ..randomly_tuned(&mut rng) };
        let found = run(&loaded, settings, 2, |job| Explicit.cover(job).unwrap());
        assert_eq!(found.unused, Some(expected), "{text}");
        shrunk += u64::from(found.reduction.unwrap().represented > found.totals.states.into());
    }
    assert!(shrunk > 6 * rounds(), "{shrunk}");
}
