//! Compiled runs against the interpreter's, and estimates against closed forms.

use std::ops::ControlFlow;

use rewnet_analysis::{
    ChainFaultCause, EstimatedPoint, Estimates, Estimation, Following, InputError, Job, Limit,
    Settings, Simulated, Simulation, estimate, simulate_with_rates,
};
use rewnet_engine::with_threads;
use rewnet_lang::{Loaded, Logic};
use rewnet_model::{BadRate, Interpreter, Measure};

use crate::generate::Generator;
use crate::{load, parse, rounds};

/// Makes a run twice, compiled and interpreted, and gives it if both are the same.
fn run_both_ways(
    text: &str,
    invariant: &str,
    seed: u64,
    skip_ill_defined: bool,
) -> Option<Simulated> {
    let loaded = load(text);
    let model = loaded.model.for_chain();
    let job = Job::new(&model, &loaded.first, Settings { skip_ill_defined, ..Settings::default() });
    let invariant = parse(&loaded, invariant, Logic::Predicate);
    let simulation = Simulation { seed, steps: 60, invariant };
    let mut record = |part: &rewnet_analysis::Trace, _: &[f64]| {
        let mut state = &part.first;
        for step in &part.steps {
            let steps = Interpreter::new(&model).rated_steps(state).unwrap();
            assert!(steps.iter().any(|own| own.step.result == step.result), "{text}");
            state = step.result.as_ref().unwrap();
        }
        ControlFlow::Continue(())
    };
    let run = |record| simulate_with_rates(job, &simulation, Following { until: f64::MAX, record });
    let (slow, fast) = (run(Some(&mut record)).ok()?, run(None).ok()?);
    // The interpreter meets an overflow in any step of a state, and compiled code in the one it takes.
    if slow.ending.limit.is_some() {
        return None;
    }
    let facts = |run: &Simulated| {
        let fault = run.fault.as_ref().map(|fault| fault.step);
        let ends = (run.is_final, run.violated, run.ending.ill_defined.is_some(), fault);
        (run.steps, run.last.clone(), run.time, ends)
    };
    assert_eq!(facts(&fast), facts(&slow), "seed {seed}\n{text}");
    Some(fast)
}

#[test]
fn random_models_run_alike_compiled_and_interpreted() {
    let (mut steps, mut random) = (0, fastrand::Rng::with_seed(0));
    for seed in 0..90 * rounds() {
        let generator = Generator::new(seed, 5);
        let mut generator = match seed % 3 {
            0 => generator,
            1 => generator.with_priorities(),
            _ => generator.with_control(),
        };
        let mut text = generator.model(4, 2);
        let rates = ["0.5", "1.5 + p[0]", "2 / (1 + spare)", "if p[0] > 1 then 3 else 0.1"];
        let strategies = ["s0", "s1"].into_iter().filter(|name| {
            let is_it = |line: &&str| line.starts_with(&format!("strategy {name}"));
            text.lines().find(is_it).is_some_and(|line| line.contains("atomic"))
        });
        for name in Vec::from_iter(strategies.chain(["r0", "r1"])) {
            text += &format!("rate {name} = {}\n", random.choice(rates).unwrap());
        }
        text += &format!("rate t[?i] = (1 + ?i) * ({})\n", random.choice(rates).unwrap());
        let invariant = random.choice(["true", "not final", "p[0] * (p[0] + spare) < 40"]).unwrap();
        steps += run_both_ways(&text, invariant, seed, seed % 4 > 0).map_or(0, |run| run.steps);
    }
    assert!(steps > 1000, "{steps}");
}

/// Its rules have many matches with one rate, which change the marking or the net.
const CROWD: &str = "place young
    start { for i in 0..3 { pass[i]: at[i] -> at[(i + 1) % 4] } } with 5 at[0] + 2 at[2]
    rate pass[_] = 0.3 * degree
    rule jump { match pass[?i]: _; match pass[?j]: _; rate 0.5; move at[?i] to at[?j] }
    rule turn { match ?t: ?a -> ?b; rate 0.2; set ?t: ?b -> ?a }
    rule breed { rate 0.1; put 40 young }";

#[test]
fn matches_with_one_rate_are_drawn_alike() {
    for seed in 0..5 {
        assert_eq!(run_both_ways(CROWD, "true", seed, false).unwrap().steps, 60);
    }
}

fn estimation(loaded: &Loaded, measures: &[&str], runs: u64) -> Estimation {
    let named = |&text: &&str| match rewnet_lang::measure(loaded, "it", text).unwrap() {
        Measure::OfChain(measure) => (text.to_owned(), measure),
        Measure::OfStates(_) => panic!("{text}"),
    };
    let measures = measures.iter().map(named).collect();
    Estimation { measures, seed: 1, runs, steps: None, confidence: 0.999, precision: None }
}

fn try_estimate(
    text: &str,
    measures: &[&str],
    threads: usize,
    adjust: impl FnOnce(&mut Estimation),
) -> Result<Estimates, InputError> {
    let loaded = load(text);
    let (model, mut estimation) = (loaded.model.for_chain(), estimation(&loaded, measures, 4000));
    adjust(&mut estimation);
    let job = Job::new(&model, &loaded.first, Settings::default());
    with_threads(threads, Default::default(), || estimate(job, &estimation)).unwrap()
}

fn estimated(text: &str, measures: &[&str], adjust: impl FnOnce(&mut Estimation)) -> Estimates {
    try_estimate(text, measures, 2, adjust).unwrap()
}

fn covers(point: &EstimatedPoint, value: f64) -> bool {
    point.interval.is_some_and(|(low, high)| (low..=high).contains(&value))
}

fn assert_estimates(text: &str, expected: &[(&str, f64)]) {
    let found = estimated(text, &Vec::from_iter(expected.iter().map(|own| own.0)), |_| {});
    assert!(found.ending.is_complete() && found.fault.is_none());
    for (&(name, value), found) in expected.iter().zip(&found.measures) {
        let point = found.points.last().unwrap();
        let (low, high) = point.interval.unwrap_or_else(|| panic!("{name}: {point:?}"));
        assert!(covers(point, value) && high - low < 0.25 * value, "{name}: {value}, {point:?}");
    }
}

const LAMP: &str = "start { fail: up -> down rate 0.5 } with up";

#[test]
fn a_queue_with_a_server_for_each_job_is_poisson() {
    let queue = "start { come: 0 -> jobs rate 3; go: jobs -> 0 rate 0.5 * degree }";
    let mean = 6.0 * (1.0 - (-1f64).exp());
    assert_estimates(
        queue,
        &[
            ("at(2, jobs)", mean),
            ("at(0..2, jobs * jobs)", mean + mean * mean),
            ("at(2, jobs > 0)", 1.0 - (-mean).exp()),
            ("at(2, flow(go))", 0.5 * mean),
            ("at(2, flow(go) * flow(go))", 0.25 * (mean + mean * mean)),
            ("total(0..2, jobs)", 12.0 - 2.0 * mean),
            ("total(2, flow(go))", 6.0 - mean),
        ],
    );
}

#[test]
fn a_final_state_lasts_for_ever() {
    let failed = 1.0 - (-1.5f64).exp();
    let expected = [
        ("reach(final, 3)", failed),
        ("reach(down > 0, 0..3)", failed),
        ("at(3, down)", failed),
        ("total(3, final)", 3.0 - 2.0 * failed),
        ("total(1e9, up)", 2.0),
    ];
    assert_estimates(LAMP, &expected);
}

#[test]
fn immediate_steps_take_no_time_and_count_in_flows() {
    // A job is checked 5/4 times on average, and a quarter of all jobs are scrapped.
    let plant = "start {
        make: 0 -> new rate 2
        check: new -> seen priority 1
        again: seen -> new priority 1
        scrap: seen -> waste priority 1
        ship: seen -> sold priority 1 rate 3
        never: new -> lost rate 1000
    } with new";
    let expected = [
        ("total(5, flow(check))", 12.5),
        ("at(1, 3 * flow(scrap) + flow(make))", 3.5),
        ("total(2, (waste + sold) * flow(ship))", 1.5 * 6.0),
        ("at(0, sold)", 0.75),
        ("reach(waste > 0, 2)", 1.0 - 0.75 * (-1f64).exp()),
    ];
    assert_estimates(plant, &expected);
    let found = estimated(plant, &["reach(new + seen + lost > 0, 5)"], |_| {});
    assert_eq!(found.measures[0].points[0].value, Some(0.0));
    let refusal = try_estimate(plant, &["at(1, 1 / flow(ship))"], 1, |_| {});
    assert!(matches!(refusal, Err(InputError::Refused(cause)) if cause.contains("not linear")));
}

#[test]
fn each_match_of_a_rule_counts() {
    let text = "place ticks
        start { for i in 1..3 { hold[i]: never -> kept[i] } }
        rule tick { match hold[?i]: _; rate 0.5 * ?i; put ticks }";
    assert_estimates(text, &[("at(2, ticks)", 6.0)]);
}

#[test]
fn intervals_have_their_confidence() {
    let (mut hits, seeds) = ([0; 2], 200);
    for seed in 0..seeds {
        let found = try_estimate(LAMP, &["at(2, up > 0)", "total(2, up)"], 1, |own| {
            (own.seed, own.runs, own.confidence) = (seed, 100, 0.8);
        });
        let truths = [(-1f64).exp(), 2.0 * (1.0 - (-1f64).exp())];
        for ((hits, found), truth) in hits.iter_mut().zip(found.unwrap().measures).zip(truths) {
            *hits += u64::from(covers(&found.points[0], truth));
        }
    }
    assert!(hits.iter().all(|hits| (144..=182).contains(hits)), "{hits:?}");
}

#[test]
fn the_digits_are_the_same_on_any_number_of_threads() {
    let on = |threads| {
        let measures = ["total(0..1 step 0.5, at[1])", "at(1, flow(jump))"];
        let found = try_estimate(CROWD, &measures, threads, |own| own.precision = Some(0.1));
        found.map(|found| (found.measures, found.runs, found.steps)).unwrap()
    };
    let one = on(1);
    assert!(one.1 > 256 && one.1 < 4000, "{}", one.1);
    assert_eq!(one, on(3));
}

#[test]
fn runs_that_are_cut_widen_a_probability_and_leave_a_mean_unknown() {
    let text = "start { win: a -> won rate 1; lose: a -> lost rate 1; stray: a -> b rate 2
        spin: b -> b + turns rate 1 } with a";
    let found = estimated(text, &["reach(won > 0)", "total(100, b)"], |own| own.steps = Some(5));
    let [goal, mean] = [0, 1].map(|index| &found.measures[index].points[0]);
    assert_eq!((found.ending.limit, goal.value, mean.value), (Some(Limit::Steps), None, None));
    assert!(covers(goal, 0.25) && covers(goal, 0.75) && !covers(goal, 0.2) && !covers(goal, 0.8));
    assert_eq!(mean.interval, None);
    assert_estimates(&text.replace("b -> b + turns", "b -> won"), &[("reach(won > 0)", 0.75)]);
}

#[test]
fn runs_that_saw_nothing_claim_no_certainty() {
    let text = "start { fail: up -> down rate 1e-9; tick: 0 -> t rate 1 } with up";
    let found = estimated(text, &["reach(down > 0, 1)", "at(1, down)", "total(3.3, up)"], |_| {});
    let [goal, count, integral] = [0, 1, 2].map(|index| &found.measures[index].points[0]);
    assert!(covers(goal, 1e-9) && covers(goal, 0.0018) && !covers(goal, 0.002));
    assert_eq!((count.value, count.interval), (Some(0.0), None));
    assert_eq!((integral.value, integral.interval), (Some(3.3), None));
}

#[test]
fn a_fault_comes_with_the_run_that_met_it() {
    let stalls = "start { fill: 0 -> a rate 1200 - a }";
    let found = estimated(stalls, &["at(100, a)"], |_| {});
    let fault = found.fault.unwrap();
    assert_eq!(fault.cause, ChainFaultCause::Rate(BadRate::NotPositive(0.0)));
    let count = |state: &rewnet_model::State| state.marking.entries()[0].1;
    let last = fault.trace.steps.last().unwrap().result.as_ref().unwrap();
    assert_eq!((count(&fault.trace.first), count(last)), (200, 1200));
    assert_eq!(found.measures[0].points[0].value, None);

    let spins =
        "start { go: a -> b rate 1; hop: b -> c priority 1; fro: c -> b priority 1 } with a";
    let found = estimated(spins, &["at(100, a)"], |_| {});
    assert_eq!(found.fault.unwrap().cause, ChainFaultCause::Endless);
    let lingers = spins.replace(" } with", "; out: c -> d priority 1 rate 0.005 } with");
    assert!(estimated(&lingers, &["at(100, a)"], |own| own.runs = 20).fault.is_none());
}
