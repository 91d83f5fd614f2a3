//! Measures, in a file and by themselves.

use rewnet_lang::{Logic, formula, measure};
use rewnet_model::{Interpreter, Measure, Quantity, Value};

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
    let Measure::Maximum(Quantity::Number(term)) = &loaded.measures[0].measure else { panic!() };
    let first = loaded.first.clone();
    let env = [Some(Value::Net(first.net)), Some(Value::Bag(first.marking))];
    assert_eq!(Interpreter::new(&loaded.model).eval(term, &env).unwrap(), Value::Int(4));
    assert_eq!(loaded.measures[1].measure, Measure::States(predicate("queue == 0 or final")));
    let ever_idle = Measure::Minimum(Quantity::Truth(predicate("busy[1] > 0")));
    assert_eq!(measure(&loaded, "it", "ever idle").unwrap(), ever_idle);
}

#[test]
fn a_measure_of_a_maude_model() {
    let read = measure(&maude(), "it", "maximum(p(1))").unwrap();
    assert!(matches!(read, Measure::Maximum(Quantity::Number(_))));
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
        ("maximum(queue / 2)", "a measure cannot divide"),
        ("states(queue)", "expected a condition"),
        ("states(EF final)", "a predicate has no temporal operator"),
        ("states(fired(serve))", "speaks of a run's next step"),
    ] {
        let message = measure(&loaded, "it", text).expect_err(text).to_string();
        assert!(message.contains(expected), "{message}");
    }
}
