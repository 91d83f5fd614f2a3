//! Measures on seeded random models, against the reference interpreter.

use fastrand::Rng;
use rewnet_analysis::{
    Amount, Engine, Explicit, Job, MeasureQuery, MeasureRequest, Measured, Measurement, Natural,
    Settings, Symbolic,
};
use rewnet_lang::Loaded;
use rewnet_model::reference::Reference;
use rewnet_model::{
    Expr, Interpreter, MARKING, Measure, Op, Quantity, Real, State, StateMeasure, Value,
};

use crate::checkpoints::{any_tuning, checkpoints, random_model};
use crate::cluster::shared;
use crate::naive::Naive;
use crate::questions::{for_models, predicate};
use crate::traces::states;
use crate::{load, rounds, run, skipping, tunings};

fn term(rng: &mut Rng, states: &[&State], depth: u32) -> Expr {
    let state = *rng.choice(states).unwrap();
    let Some(&(place, _)) = rng.choice(state.marking.entries()) else { return Expr::int(-3) };
    let place = Expr::Value(Value::Place(place));
    let tokens = Expr::Op(Op::Count, vec![Expr::Var(MARKING), place.clone()]);
    if depth == 0 {
        return tokens;
    }
    let [a, b] = [depth - 1, rng.u32(..depth)].map(|depth| term(rng, states, depth));
    let net = Expr::Value(Value::Net(state.net.without_positions()));
    match rng.u8(..12) {
        0..=2 => Expr::Op(Op::Add, vec![a, b]),
        3..=5 => Expr::Op(Op::Sub, vec![a, b]),
        6 => Expr::Op(Op::Mul, vec![a, Expr::int(rng.i64(-5..5))]),
        7 => Expr::Op(Op::Mul, vec![a, b]),
        8 => Expr::Op(Op::Min, vec![a, b]),
        // It is undefined where the divisor is zero.
        9 => Expr::Op(Op::Rem, vec![a, b]),
        10 => Expr::Op(Op::If, vec![Expr::Op(Op::Less, vec![tokens, Expr::int(2)]), a, b]),
        // A net with the marking in it cannot be compiled, so this one is interpreted.
        _ => Expr::Op(
            Op::Capacity,
            vec![Expr::Op(Op::SetCapacity, vec![net, place.clone(), tokens]), place],
        ),
    }
}

fn extremes(rng: &mut Rng, expected: &Reference) -> Vec<StateMeasure> {
    let states = Vec::from_iter(expected.states.keys());
    let both = |depth| {
        let quantity = Quantity::Number(term(rng, &states, depth));
        [StateMeasure::Maximum(quantity.clone()), StateMeasure::Minimum(quantity)]
    };
    (0..3).flat_map(both).collect()
}

fn query(measures: &[StateMeasure], wants_trace: bool) -> MeasureQuery {
    let request = |measure: &StateMeasure| MeasureRequest { measure: measure.clone(), wants_trace };
    MeasureQuery { requests: measures.iter().map(request).collect(), wants_counts: false }
}

/// What a measure's term or predicate is in a state. A real number gives its rank.
fn value(loaded: &Loaded, measure: &StateMeasure, state: &State) -> Option<i64> {
    let interpreter = Interpreter::new(&loaded.model);
    match measure {
        StateMeasure::Maximum(Quantity::Number(term))
        | StateMeasure::Minimum(Quantity::Number(term)) => interpreter.number(state, term).unwrap(),
        StateMeasure::Maximum(real @ Quantity::Real(_))
        | StateMeasure::Minimum(real @ Quantity::Real(_)) => {
            Real::new(interpreter.reward(state, real, [], true).unwrap()).map(Real::rank)
        }
        StateMeasure::Maximum(Quantity::Truth(predicate))
        | StateMeasure::Minimum(Quantity::Truth(predicate))
        | StateMeasure::States(predicate) => {
            Some(interpreter.satisfies(state, predicate, true).unwrap().into())
        }
    }
}

fn amount(loaded: &Loaded, measure: &StateMeasure, expected: &Reference) -> Amount {
    let values = expected.states.keys().map(|state| value(loaded, measure, state));
    let Some(values) = values.collect::<Option<Vec<_>>>() else { return Amount::Undefined };
    let extreme = |quantity: &Quantity, value: Option<&i64>| match quantity {
        Quantity::Real(_) => Amount::RealExtreme(Real::of_rank(*value.unwrap())),
        _ => Amount::Extreme(*value.unwrap()),
    };
    match measure {
        StateMeasure::Maximum(quantity) => extreme(quantity, values.iter().max()),
        StateMeasure::Minimum(quantity) => extreme(quantity, values.iter().min()),
        StateMeasure::States(_) => Amount::States(Natural::from(values.iter().sum::<i64>() as u64)),
    }
}

/// Each amount is that of the reference's states, and each trace a shortest run to where it shows.
fn assert_agrees(
    loaded: &Loaded,
    measures: &[StateMeasure],
    expected: &Reference,
    found: &[Measurement],
    text: &str,
) {
    assert_eq!(measures.len(), found.len());
    for (measure, found) in measures.iter().zip(found) {
        let amount = amount(loaded, measure, expected);
        assert_eq!(
            (&found.amount, found.is_exact),
            (&amount, expected.complete),
            "{measure:?}\n{text}"
        );
        let shown = match amount {
            Amount::Extreme(extreme) => Some(extreme),
            Amount::RealExtreme(extreme) => Some(extreme.rank()),
            Amount::Undefined => None,
            _ => continue,
        };
        let showing =
            expected.states.iter().filter(|(state, _)| value(loaded, measure, state) == shown);
        let nearest = showing.map(|(_, &depth)| depth).min().unwrap();
        let trace = found.trace.as_ref().expect(text);
        assert_eq!(trace.first, loaded.first);
        assert_eq!(value(loaded, measure, states(trace).last().unwrap()), shown, "{text}");
        assert!(trace.may_not_be_shortest || trace.steps.len() as u64 == nearest, "{text}");
    }
}

/// The settings under which a search sees just the states of the reference.
fn as_far_as(expected: &Reference) -> Settings<'static> {
    let max_depth = (!expected.complete).then_some(expected.depth());
    Settings { max_depth, ..skipping() }
}

fn reference(loaded: &Loaded) -> Option<Reference> {
    Reference::explore(&loaded.model, loaded.first.clone(), 40, 100).ok()
}

fn assert_both_engines_agree(
    loaded: &Loaded,
    measures: &[StateMeasure],
    expected: &Reference,
    seed: u64,
    text: &str,
) {
    let query = query(measures, true);
    for (tuning, threads) in tunings().into_iter().zip([1, 2].into_iter().cycle()) {
        let settings = Settings { tuning, ..as_far_as(expected) };
        let found = run(loaded, settings, threads, |job| Explicit.measure(job, &query).unwrap());
        assert_agrees(loaded, measures, expected, &found.measurements, text);
    }
    for settings in crate::symbolic::settings(seed) {
        let settings = Settings { symbolic: settings.symbolic, ..as_far_as(expected) };
        let found = run(loaded, settings, 1, |job| Symbolic.measure(job, &query).unwrap());
        assert_agrees(loaded, measures, expected, &found.measurements, text);
    }
}

#[test]
fn extremes_of_terms_agree_with_the_interpreter() {
    let (mut compared, mut undefined) = (0, 0);
    for seed in (0..24 * rounds()).filter(|seed| seed % 4 != 0) {
        let text =
            if seed % 4 == 3 { crate::control::random_model(seed) } else { random_model(seed) };
        let loaded = load(&text);
        let Some(expected) = reference(&loaded) else { continue };
        let measures = extremes(&mut Rng::with_seed(seed), &expected);
        assert_both_engines_agree(&loaded, &measures, &expected, seed, &text);
        compared += 1;
        undefined += u64::from(
            measures.iter().any(|own| amount(&loaded, own, &expected) == Amount::Undefined),
        );
    }
    assert!(compared > 14 * rounds() && undefined > 0, "{compared} {undefined}");
}

#[test]
fn predicates_count_as_zero_or_one() {
    for_models(6, |loaded: &Loaded, naive: &Naive, rng, text| {
        let of_each_kind = |_| {
            let truth = Quantity::Truth(predicate(rng, naive));
            [
                StateMeasure::Maximum(truth.clone()),
                StateMeasure::Minimum(truth),
                StateMeasure::States(predicate(rng, naive)),
            ]
        };
        let measures: Vec<_> = (0..3).flat_map(of_each_kind).collect();
        assert_both_engines_agree(loaded, &measures, &reference(loaded).unwrap(), 1, text);
    });
}

/// Some of them tell components apart, and the group must then shrink.
fn measures_of_components(loaded: &Loaded, size: usize, rng: &mut Rng) -> Vec<StateMeasure> {
    let texts = [
        "maximum(sum(i in 0..LAST: b[i]))",
        "minimum(s - sum(i in 0..LAST: a[i] * c[i]))",
        "maximum(sum(i in 0..LAST: if c[i] > 0 then 1 else 0))",
        "states(sum(i in 0..LAST: b[i]) == 1)",
        "states(final)",
        "states(s >= 0)",
        "maximum(b[0] - b[1])",
        "minimum(a[0] - 2 * a[1])",
        "maximum(if b[0] > 0 then c[1] else s)",
        "states(c[0] > 0)",
        "maximum(sum(i in 0..LAST: b[i]) / 3)",
        "maximum(b[1] / (1 + a[0]))",
        "minimum(0.5 * a[0] - 0.25 * a[1])",
    ];
    let read = |text: &str| {
        let text = text.replace("LAST", &(size - 1).to_string());
        match rewnet_lang::measure(loaded, "test", &text).unwrap() {
            Measure::OfStates(measure) => measure,
            Measure::OfChain(_) => panic!("{text} needs no rates"),
        }
    };
    rng.choose_multiple(texts, 2).into_iter().map(read).collect()
}

#[test]
fn a_symmetry_changes_no_value() {
    let mut shrunk = 0;
    for seed in 0..40 * rounds() {
        let mut rng = Rng::with_seed(seed);
        let (text, size) = crate::symmetry::model(&mut rng);
        let loaded = load(&text);
        let (expected, measures) =
            (reference(&loaded).unwrap(), measures_of_components(&loaded, size, &mut rng));
        let settings =
            Settings { symmetry: true, tuning: any_tuning(&mut rng), ..as_far_as(&expected) };
        let found = run(&loaded, settings, 2, |job| {
            Explicit.measure(job, &query(&measures, true)).unwrap()
        });
        assert_agrees(&loaded, &measures, &expected, &found.measurements, &text);
        shrunk += u64::from(found.exploration.totals.states < expected.states.len() as u64);
    }
    assert!(shrunk > 8 * rounds(), "{shrunk}");
}

#[test]
fn values_survive_a_checkpoint_and_several_processes() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run");
    for seed in 0..12 * rounds() {
        let mut rng = Rng::with_seed(seed);
        let (text, size) = crate::symmetry::model(&mut rng);
        let loaded = load(&text);
        let (expected, measures) =
            (reference(&loaded).unwrap(), measures_of_components(&loaded, size, &mut rng));
        let query = query(&measures, true);
        let measure = |job: Job| -> Measured { Explicit.measure(job, &query).unwrap() };
        let whole = Settings {
            symmetry: seed % 2 == 0,
            tuning: any_tuning(&mut rng),
            ..as_far_as(&expected)
        };
        let max_states = Some(rng.u64(1..=expected.states.len() as u64 / 2 + 1));
        run(
            &loaded,
            Settings { max_states, checkpoints: checkpoints(None, Some(&file)), ..whole },
            2,
            measure,
        );
        let resumed = Settings { checkpoints: checkpoints(Some(&file), None), ..whole };
        if whole.symmetry {
            assert_agrees(
                &loaded,
                &measures,
                &expected,
                &run(&loaded, resumed, 1, measure).measurements,
                &text,
            );
        } else {
            shared(&loaded, resumed, 3, |job| {
                assert_agrees(&loaded, &measures, &expected, &measure(job).measurements, &text);
            });
        }
    }
}
