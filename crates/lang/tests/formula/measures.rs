//! Measures, in a file and by themselves.

use rewnet_lang::{Logic, formula, measure};
use rewnet_model::{ChainMeasure, Interpreter, Measure, Quantity, StateMeasure, Value};

use crate::{load, maude};

const QUEUE: &str = "
    start { for i in 1..2 { serve[i]: queue -> busy[i] } } with 3 queue + busy[2]
    measure peak: maximum(queue + sum(i in 1..2: busy[i]))   # a comment
    measure quiet: states(
      queue == 0 or final); measure \"ever idle\": minimum(busy[1] > 0)
";

#[test]
fn a_file_states_measures() {
    let loaded = load("m.rwn", QUEUE);
    let predicate = |text| formula(&loaded, "it", text, Logic::Predicate).unwrap();
    let names: Vec<_> = loaded.measures.iter().map(|own| own.name.as_str()).collect();
    assert_eq!(names, ["peak", "quiet", "ever idle"]);
    let Measure::OfStates(StateMeasure::Maximum(Quantity::Number(term))) =
        &loaded.measures[0].measure
    else {
        panic!()
    };
    assert_eq!(
        Interpreter::new(&loaded.model).eval_in(&loaded.first, term, []).unwrap(),
        Value::Int(4)
    );
    assert_eq!(
        loaded.measures[1].measure,
        Measure::OfStates(StateMeasure::States(predicate("queue == 0 or final")))
    );
    let ever_idle =
        Measure::OfStates(StateMeasure::Minimum(Quantity::Truth(predicate("busy[1] > 0"))));
    assert_eq!(measure(&loaded, "it", "ever idle").unwrap(), ever_idle);
}

fn of_chain(text: &str) -> ChainMeasure {
    let loaded = load("m.rwn", &format!("param T = 2.5\nplace step, e1\n{QUEUE}"));
    let Measure::OfChain(measure) = measure(&loaded, "it", text).unwrap() else { panic!("{text}") };
    measure
}

#[test]
fn the_times_of_a_curve() {
    let times = |text: &str| {
        let measure = of_chain(&format!("at({text}, queue)"));
        Vec::from_iter(measure.times().unwrap().each().iter().map(|time| time.get()))
    };
    assert_eq!(times("T / 2"), [1.25]);
    assert_eq!(times("2e1"), [20.0]);
    assert_eq!(times("3..3"), [3.0]);
    assert_eq!(times("0..0.4 step 0.1"), [0.0, 0.1, 0.2, 0.3, 0.4]);
    assert_eq!(times("0..2.1 step 0.7"), [0.0, 0.7, 1.4, 2.1]);
    assert_eq!(times("0..0.1 * 3 step 0.1"), [0.0, 0.1, 0.2, 0.3]);
    assert_eq!(times("1..T step 1"), [1.0, 2.0, 2.5]);
    assert_eq!(times("0..2000"), Vec::from_iter((0..=20).map(|at| f64::from(100 * at))));
    assert_eq!(times("0..9999 step 1").len(), 10_000);
}

#[test]
fn flows_are_numbered_and_division_is_exact() {
    let loaded = load("m.rwn", QUEUE);
    let text = "steady(flow(serve[2]) / flow(serve) + flow(serve[2]) + queue / 2 + busy[5 / 2])";
    let Measure::OfChain(read) = measure(&loaded, "it", text).unwrap() else { panic!() };
    let reward = read.reward();
    assert_eq!(reward.flows.len(), 2);
    let value =
        Interpreter::new(&loaded.model).reward(&loaded.first, &reward.quantity, [1.0, 4.0], false);
    assert_eq!(value.unwrap(), 0.25 + 1.0 + 1.5 + 1.0);
    let most = |text| match measure(&loaded, "it", text).unwrap() {
        Measure::OfStates(StateMeasure::Maximum(quantity)) => quantity,
        other => panic!("{other:?}"),
    };
    assert!(matches!(most("maximum(queue / 2)"), Quantity::Real(_)));
    assert!(matches!(most("maximum(2 ^ queue + busy[4 / 2])"), Quantity::Number(_)));
}

#[test]
fn a_measure_of_a_maude_model() {
    let read = measure(&maude(), "it", "maximum(p(1))").unwrap();
    assert!(matches!(read, Measure::OfStates(StateMeasure::Maximum(Quantity::Number(_)))));
}

#[test]
fn what_is_no_measure() {
    let loaded = load("m.rwn", QUEUE);
    for (text, expected) in [
        ("maximum(queu)", "did you mean `queue`?"),
        ("max(queue)", "write one of: maximum, minimum, states"),
        ("peek", "did you mean `peak`?"),
        ("queue", "the model's measures are: ever idle, peak, quiet"),
        ("maximum()", "wrong number of arguments"),
        ("maximum(queue, 2)", "wrong number of arguments"),
        ("maximum(queue) + 1", "a measure stands alone"),
        ("maximum(flow(serve))", "`flow` cannot stand here"),
        ("steady(flow(serve) > 1)", "`flow` cannot stand here"),
        ("time_to(flow(serve) > 1)", "`flow` cannot stand here"),
        ("steady(flow(serv))", "did you mean `serve`?"),
        ("steady(flow())", "`flow` needs the name of a step"),
        ("steady(degree)", "only in the rate of a transition"),
        ("steady(busy[0.5])", "expected a whole number, found a decimal"),
        ("steady(1..2)", "only a time can be a range"),
        ("at(queue)", "write it as in `at(10, queue)`"),
        ("at(-1, queue)", "a time cannot be negative"),
        ("at(1 / 0, queue)", "a time cannot be infinite"),
        ("at(0 / 0, queue)", "`0.0 / 0.0` is undefined"),
        ("at(queue, 1)", "a time cannot depend on the state"),
        ("at(2..1, queue)", "runs backwards"),
        ("at(0..1 step 0, queue)", "a step cannot be 0"),
        ("at(0..10000 step 1, queue)", "at most 10000 points"),
        ("at(0..1e300 step 1e-300, queue)", "at most 10000 points"),
        ("at(1e999, queue)", "out of range"),
        ("at(.5, queue)", "a decimal is written as in `0.5`"),
        ("states(queue)", "expected a condition"),
        ("states(EF final)", "a predicate has no temporal operator"),
        ("states(fired(serve))", "speaks of a run's next step"),
    ] {
        let message = measure(&loaded, "it", text).expect_err(text).to_string();
        assert!(message.contains(expected), "{message}");
    }
}
