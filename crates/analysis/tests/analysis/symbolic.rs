//! The symbolic engine on seeded random models, against the reference interpreter.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use rewnet_analysis::{
    Engine, Explicit, InputError, Limit, Natural, Query, Settings, Solution, Symbolic, Totals,
};
use rewnet_model::reference::Reference;
use rewnet_model::{Arrow, Claim, Formula};
use rewnet_symbolic::Tuning;

use crate::generate::Generator;
use crate::questions::{for_models, formula, predicate};
use crate::traces::{states, states_of_run};
use crate::{load, rounds, run, search, skipping};

/// As users run it; by saturation alone; and that with a random order and next to no memory.
pub fn settings(seed: u64) -> [Settings<'static>; 3] {
    let saturation = Tuning { is_by_saturation: true, ..Tuning::default() };
    let awkward = Tuning { is_frugal: true, random_order: Some(seed), ..saturation };
    [Tuning::default(), saturation, awkward].map(|symbolic| Settings { symbolic, ..skipping() })
}

fn totals(
    expected: &Reference,
    found: &Totals<Natural, Option<u64>>,
) -> Totals<Natural, Option<u64>> {
    Totals {
        states: expected.states.len().into(),
        edges: expected.edges.into(),
        interpreted: found.interpreted.clone(),
        depth: found.depth.and(Some(expected.depth())),
        finals: expected.finals.into(),
        dead: expected.dead.into(),
        skipped: expected.skipped.into(),
    }
}

/// Tells whether the model is finite and small, so that saturation was compared too.
pub fn counts_agree(text: &str, seed: u64) -> bool {
    let loaded = load(text);
    let Ok(expected) = Reference::explore(&loaded.model, loaded.first.clone(), 400, 300) else {
        return false;
    };
    let max_depth = (!expected.complete).then_some(expected.depth());
    for (settings, threads) in settings(seed).into_iter().zip([2, 1, 3]) {
        let settings = Settings { max_depth, ..settings };
        let explore =
            |settings| run(&loaded, settings, threads, |job| Symbolic.explore(job).unwrap());
        let found = explore(settings);
        assert_eq!(
            (&found.totals, found.nets, found.ending.limit),
            (&totals(&expected, &found.totals), expected.nets(), max_depth.map(|_| Limit::Depth)),
            "{:?}\n{text}",
            settings.symbolic
        );
        if expected.complete {
            let trace =
                explore(Settings { skip_ill_defined: false, ..settings }).ending.ill_defined;
            assert_eq!(trace.is_some(), expected.first_ill_defined.is_some(), "{text}");
            if let Some((trace, nearest)) = trace.zip(expected.first_ill_defined) {
                assert_eq!(trace.first, loaded.first);
                assert!(
                    trace.may_not_be_shortest || trace.steps.len() as u64 == nearest + 1,
                    "{text}"
                );
            }
        }
    }
    expected.complete
}

fn check_counts(models: u64, text: impl Fn(u64) -> String) {
    let models = models * rounds();
    let finite = (0..models).filter(|&seed| counts_agree(&text(seed), seed)).count() as u64;
    assert!(4 * finite > models, "only {finite} of {models} models are finite");
}

#[test]
fn nets_without_rules() {
    check_counts(100, |seed| Generator::new(seed, 8).model(4, 0));
}

#[test]
fn nets_with_rules_of_every_sort() {
    check_counts(300, |seed| Generator::new(seed, 5).model(4, 1 + usize::from(seed % 4 == 0) * 2));
}

#[test]
fn nets_with_priorities() {
    check_counts(150, |seed| Generator::new(seed, 6).with_priorities().model(4, seed as usize % 3));
}

#[test]
fn a_search_starts_again_for_new_places_and_greater_counts() {
    let places = "place p[_]
        start { step: p[0] -> p[1] } with p[0]
        rule onwards { match step: p[?i] -> p[?j]; when p[?j] > 0 and ?j < 120; set step: p[?j] -> p[?j + 1] }";
    assert!(counts_agree(places, 0));
    let counts = "start { go: fuel -> heap } with 5 fuel
        rule grow { when fuel == 0 and heap < 3000000; set count(heap) = 3 * heap }";
    assert!(counts_agree(counts, 0));

    let endless =
        load("start { go: fuel -> heap } with fuel\nrule grow { set count(heap) = 2 * heap }");
    for settings in settings(0) {
        let limit = run(&endless, settings, 2, |job| Symbolic.explore(job).unwrap()).ending.limit;
        assert!(matches!(limit, Some(Limit::Evaluation(cause)) if cause.contains("4294967295")));
    }
}

#[test]
fn a_limit_on_states_is_met_exactly_when_there_are_more() {
    let endless = load("start { a: 0 -> x; b: 0 -> y; c: 0 -> z }");
    let thousand = load("start { a: x -> 0; b: y -> 0; c: z -> 0 } with 9 x + 9 y + 9 z");
    for settings in settings(0) {
        for (loaded, most, limit) in [
            (&endless, 100_000, Some(Limit::States)),
            (&thousand, 999, Some(Limit::States)),
            (&thousand, 1000, None),
        ] {
            let settings = Settings { max_states: Some(most), ..settings };
            let found = run(loaded, settings, 2, |job| Symbolic.explore(job).unwrap());
            assert_eq!((found.totals.states, found.ending.limit), (most.into(), limit));
        }
    }
}

#[test]
fn a_rule_for_the_interpreter_is_refused_by_name_if_it_has_too_many_states() {
    // The index has more values than open evaluation makes cases for.
    let text = |switches: u32| {
        format!(
            "place heap, spare[_]
             start {{ for i in 1..{switches} {{ flip[i]: off[i] -> on[i] }} }}
               with sum(i in 1..{switches}: off[i]) + 100 heap
             rule cap {{ when heap > 0; put spare[heap]; clear heap }}"
        )
    };
    let [_, settings, _] = settings(0);
    let few = run(&load(&text(5)), settings, 2, |job| Symbolic.explore(job).unwrap()).totals;
    assert!(few.interpreted > Natural::ZERO && counts_agree(&text(5), 0));
    let many = run(&load(&text(30)), settings, 2, |job| Symbolic.explore(job));
    assert!(matches!(many, Err(InputError::Refused(cause)) if cause.starts_with("rule `cap`")));
}

#[test]
fn ctl_agrees_with_its_definition_and_traces_are_runs() {
    let (mut holding, mut traces) = ([0; 2], 0);
    for_models(60, |loaded, naive, rng, text| {
        let mut formulas: Vec<_> =
            (0..20).map(|at| formula(rng, naive, 1 + at % 4, true)).collect();
        let invariant = predicate(rng, naive);
        formulas.push(invariant.clone().always());
        let claims: Vec<_> = formulas.iter().cloned().map(Claim::Ctl).collect();
        for settings in settings(rng.u64(..)) {
            let checked =
                run(loaded, settings, 2, |job| Symbolic.check(job, &claims, true).unwrap());
            for (formula, verdict) in formulas.iter().zip(&checked.verdicts) {
                let holds = naive.truth(formula)[naive.index(&loaded.first)];
                assert_eq!(
                    verdict.holds,
                    Some(holds),
                    "{:?} {formula:?}\n{text}",
                    settings.symbolic
                );
                holding[usize::from(holds)] += 1;
                let Some(trace) = &verdict.trace else { continue };
                let states = states_of_run(loaded, trace);
                let last = &states[states.len() - 1];
                let closes = |cycle: usize| match cycle == trace.steps.len() {
                    true => naive.successors[naive.index(last)].is_empty(),
                    false => states[cycle] == *last,
                };
                assert!(trace.cycle.is_none_or(closes), "{formula:?}\n{text}");
                traces += 1;
            }
            let of_invariant = &checked.verdicts[formulas.len() - 1];
            let last = of_invariant.trace.as_ref().and_then(|trace| states(trace).pop());
            let is_broken = last.is_some_and(|last| !naive.truth(&invariant)[naive.index(&last)]);
            assert_eq!(of_invariant.holds, Some(!is_broken), "{invariant:?}\n{text}");
        }
    });
    assert!(holding.iter().all(|&count| count > 600) && traces > 600, "{holding:?} {traces}");
}

#[test]
fn a_cut_run_gives_no_verdict_that_the_whole_run_does_not() {
    let mut decided = [0; 2];
    for_models(30, |loaded, naive, rng, text| {
        let formulas: Vec<_> = (0..16).map(|at| formula(rng, naive, 1 + at % 2, true)).collect();
        let claims: Vec<_> = formulas.iter().cloned().map(Claim::Ctl).collect();
        let first = naive.index(&loaded.first);
        for settings in settings(rng.u64(..)) {
            let settings = match rng.bool() {
                true => {
                    Settings { max_states: Some(rng.u64(1..naive.states.len() as u64)), ..settings }
                }
                false => Settings { max_depth: Some(rng.u64(..3)), ..settings },
            };
            let checked =
                run(loaded, settings, 2, |job| Symbolic.check(job, &claims, true).unwrap());
            for (formula, verdict) in formulas.iter().zip(&checked.verdicts) {
                match verdict.holds {
                    Some(holds) => assert_eq!(holds, naive.truth(formula)[first], "{text}"),
                    None => assert!(checked.ending.limit.is_some(), "{text}"),
                }
                decided[usize::from(verdict.holds.is_some())] += 1;
            }
        }
    });
    assert!(decided.iter().all(|&count| count > 100), "{decided:?}");
}

#[test]
fn a_search_has_the_solutions_of_the_explicit_engine() {
    let mut without_depth = 0;
    for_models(40, |loaded, naive, rng, text| {
        for arrow in [Arrow::One, Arrow::Plus, Arrow::Star, Arrow::Final] {
            let predicate = if rng.bool() { predicate(rng, naive) } else { Formula::TRUE };
            let query = Query { predicate, arrow, max_solutions: None, traces: true };
            let all = settings(rng.u64(..));
            let expected = run(loaded, all[0], 1, |job| search(job, &query)).solutions;
            for settings in all {
                let mut found = Vec::new();
                let mut keep = |solution| {
                    found.push(solution);
                    ControlFlow::Continue(())
                };
                let searched =
                    run(loaded, settings, 2, |job| Symbolic.search(job, &query, &mut keep));
                assert!(searched.unwrap().ending.is_complete(), "{query:?}\n{text}");
                let distinct = BTreeSet::from_iter(found.iter().map(|solution| &solution.state));
                assert_eq!([found.len(), distinct.len()], [expected.len(); 2], "{query:?}\n{text}");
                for Solution { state, depth, trace } in found {
                    let known = expected.iter().find(|known| known.state == state).expect(text);
                    let trace = trace.unwrap();
                    assert_eq!(states_of_run(loaded, &trace).last(), Some(&state));
                    assert!(depth.is_none_or(|depth| depth == known.depth), "{query:?}\n{text}");
                    let steps = trace.steps.len() as u64;
                    assert!(
                        steps == known.depth || steps > known.depth && trace.may_not_be_shortest
                    );
                    without_depth += u32::from(depth.is_none());
                }
            }
        }
    });
    assert!(without_depth > 500);
}

#[test]
fn token_bounds_are_those_of_the_explicit_engine() {
    for_models(30, |loaded, _, rng, text| {
        let places = loaded.first.net.places();
        let mut some = |_| Vec::from_iter((0..3).filter_map(|_| rng.choice(&places).copied()));
        let sums: Vec<_> = (0..4).map(&mut some).collect();
        let all = settings(rng.u64(..));
        let expected = run(loaded, all[0], 1, |job| Explicit.tokens(job, &sums).unwrap());
        let most = expected.extremes.unwrap();
        for settings in all {
            let found = run(loaded, settings, 2, |job| Symbolic.tokens(job, &sums).unwrap());
            assert_eq!(
                [found.states, found.edges],
                [expected.states, expected.edges].map(Natural::from)
            );
            let found = found.extremes.unwrap();
            assert_eq!(
                (&found.counts, found.total, &found.sums),
                (&most.counts, most.total, &most.sums),
                "{text}"
            );
        }
    });
}
