//! The chains of seeded random models, against those that the reference interpreter gives.

use std::collections::BTreeMap;

use rewnet_analysis::{ChainFault, ChainFaultCause, RewardedChain, Settings, build_chain};
use rewnet_lang::Loaded;
use rewnet_markov::{Chain, Endless, Rows, StateId, Tangible, eliminate_vanishing};
use rewnet_model::reference::Reference;
use rewnet_model::{Fault, Interpreter, Measure, Reward, State};

use crate::generate::Generator;
use crate::{load, rounds, run, skipping, tunings};

const MOST_STATES: usize = 150;

/// The states by distance and then by content, each with its distance.
fn ordered_states(loaded: &Loaded) -> Option<Vec<(u64, State)>> {
    let found = Reference::explore(&loaded.model, loaded.first.clone(), u64::MAX, MOST_STATES);
    let states = found.ok().filter(|found| found.complete)?.states;
    let mut states: Vec<_> = states.into_iter().map(|(state, depth)| (depth, state)).collect();
    states.sort();
    Some(states)
}

/// A fault, and the length of a shortest run to it.
type ExpectedFault = (ChainFaultCause, u64);

fn expected_chain(
    loaded: &Loaded,
    states: &[(u64, State)],
    rewards: &[Reward],
) -> Result<Result<Tangible, ExpectedFault>, Fault> {
    let numbers: BTreeMap<_, StateId> = states.iter().map(|(_, state)| state).zip(0..).collect();
    let counted: Vec<_> = rewards.iter().flat_map(|reward| &reward.flows).collect();
    let (mut rows, mut is_vanishing) = (Rows::with_capacity(0, 0), Vec::new());
    let mut flows = vec![Vec::new(); counted.len()];
    for (depth, state) in states {
        let mut steps = Interpreter::new(&loaded.model).rated_steps(state)?;
        steps.retain(|rated| rated.step.result.is_ok());
        if let Some(bad) = steps.iter().find_map(|rated| rated.rate.err()) {
            return Ok(Err((ChainFaultCause::Rate(bad), *depth)));
        }
        let target = |state: &Result<State, _>| numbers[state.as_ref().unwrap()];
        rows.push(&mut Vec::from_iter(
            steps.iter().map(|own| (target(&own.step.result), own.rate.unwrap())),
        ));
        is_vanishing.push(steps.iter().any(|rated| rated.is_immediate));
        for (flow, set) in flows.iter_mut().zip(&counted) {
            let own = steps.iter().filter(|rated| set.contains(rated.step.label));
            flow.push(own.map(|rated| rated.rate.unwrap()).sum());
        }
    }
    let endless = |Endless(state)| (ChainFaultCause::Endless, states[state as usize].0);
    Ok(eliminate_vanishing(rows.finish(), &is_vanishing, flows).map_err(endless))
}

fn edges(chain: &Chain) -> Vec<(usize, usize, f64)> {
    let mut edges = Vec::new();
    for source in 0..chain.states() {
        chain.for_each_edge(source, |target, rate| edges.push((source, target, rate)));
    }
    edges
}

fn compare_rewards(
    loaded: &Loaded,
    states: &[(u64, State)],
    rewards: &[Reward],
    expected: &Tangible,
    found: &RewardedChain,
) {
    let mut flows = &expected.flows[..];
    for (index, reward) in rewards.iter().enumerate() {
        let own = flows.split_off(..reward.flows.len()).unwrap();
        let value = |(at, &state): (usize, &StateId)| {
            let (flows, (_, state)) = (own.iter().map(|flow| flow[at]), &states[state as usize]);
            Interpreter::new(&loaded.model).reward(state, &reward.quantity, flows, true).unwrap()
        };
        let values: Vec<_> = expected.states.iter().enumerate().map(value).collect();
        match found.reward(index) {
            Err(_) => assert!(values.iter().any(|value| !value.is_finite())),
            Ok(found) => {
                let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-12 * a.abs().max(1.0);
                assert!(values.iter().zip(found).all(is_near), "{values:?} {found:?}");
            }
        }
    }
}

/// What the model turned out to be, if the interpreter can list its states.
fn compare(mut generator: Generator, rules: usize, seed: u64) -> Option<&'static str> {
    let text = generator.model(4, rules);
    let flow = if rules > 0 && !text.contains("atomic") { "r0" } else { "t[0]" };
    let measures = [
        format!("steady({})", generator.real()),
        format!("steady(flow(t[_]) * ({}) - flow({flow}))", generator.real()),
        "time_to(final or p[0] > 1)".to_owned(),
    ];
    let mut loaded = load(&text);
    // A measure is refused if it names a place that no net or rule has.
    let reward = |text: &String| match rewnet_lang::measure(&loaded, "measure", text).ok()? {
        Measure::OfChain(measure) => Some(measure.reward()),
        other => panic!("{text}: {other:?}"),
    };
    let rewards: Vec<_> = measures.iter().map(reward).collect::<Option<_>>()?;
    loaded.model = loaded.model.for_chain();
    let states = ordered_states(&loaded)?;
    let expected = expected_chain(&loaded, &states, &rewards).ok()?;

    let tunings = tunings();
    let tuning = tunings[seed as usize % tunings.len()];
    let settings = Settings { tuning, ..skipping() };
    let built =
        run(&loaded, settings, 1 + seed as usize % 3, |job| build_chain(job, &rewards).unwrap());
    match (expected, built.outcome.expect(&text)) {
        (Ok(expected), Ok(found)) => {
            assert_eq!(edges(&found.chain), edges(&expected.chain), "{text}");
            assert_eq!(found.start, expected.start, "{text}");
            compare_rewards(&loaded, &states, &rewards, &expected, &found);
            Some(if expected.states.len() < states.len() { "vanishing" } else { "timed" })
        }
        (Err(expected), Err(ChainFault { cause, trace, .. })) => {
            assert_eq!((cause, trace.steps.len() as u64), expected, "{text}");
            Some(if cause == ChainFaultCause::Endless { "endless" } else { "bad rate" })
        }
        (expected, found) => panic!("{:?} {:?}\n{text}", expected.err(), found.err()),
    }
}

fn kinds(models: u64, generator: impl Fn(u64) -> Generator) -> Vec<&'static str> {
    let kind = |seed| compare(generator(seed).with_rates(), seed as usize % 3 + 1, seed);
    let kinds: Vec<_> = (0..models * rounds()).filter_map(kind).collect();
    assert!(kinds.len() as u64 * 3 >= models * rounds(), "too few are small");
    kinds
}

#[test]
fn each_match_of_a_rule_has_its_rate() {
    let kinds = kinds(200, |seed| Generator::new(seed, 4));
    assert!(kinds.contains(&"timed") && kinds.contains(&"bad rate"));
}

#[test]
fn priorities_and_strategies_decide_what_is_taken() {
    let generator = |seed| match seed % 2 {
        0 => Generator::new(seed, 4).with_control(),
        _ => Generator::new(seed, 4).with_control().with_priorities(),
    };
    let kinds = kinds(200, generator);
    assert!(["timed", "vanishing", "endless"].iter().all(|kind| kinds.contains(kind)));
}
