//! What a run that met a limit says of unbounded places.

use rewnet_analysis::{Growth, Pump, Settings};
use rewnet_lang::Loaded;
use rewnet_model::{Bag, Interpreter, State};

use crate::generate::Generator;
use crate::{explore, load, rounds, run, skipping};

fn growth(loaded: &Loaded, max_states: u64) -> Growth {
    let settings = Settings { max_states: Some(max_states), ..skipping() };
    run(loaded, settings, 2, explore).growth
}

/// Has the interpreter take the run, and then its loop again and again.
fn replay(loaded: &Loaded, pump: &Pump, text: &str) {
    let (lead, repeated) = pump.trace.steps.split_at(pump.repeats_from);
    let after = |states: Vec<State>, step: &rewnet_model::Step| {
        let steps = states.iter().flat_map(|state| Interpreter::new(&loaded.model).steps(state));
        let steps = steps.flatten().filter(|other| other.label == step.label);
        let mut next = Vec::from_iter(steps.flat_map(|other| other.result));
        next.sort();
        next.dedup();
        next
    };
    let mut state = loaded.first.clone();
    for step in lead {
        let next = step.result.clone().unwrap();
        assert!(after(vec![state], step).contains(&next), "{text}");
        state = next;
    }
    for _ in 0..40 {
        let next = State { marking: state.marking.plus(&pump.gain).unwrap(), ..state.clone() };
        assert!(repeated.iter().fold(vec![state], after).contains(&next), "{text}");
        state = next;
    }
}

/// The names of the places that are proved unbounded, and of those that are only guessed at.
fn verdict(text: &str) -> [String; 2] {
    let loaded = load(text);
    let Growth { growing, pumps } = growth(&loaded, 60);
    pumps.iter().for_each(|pump| replay(&loaded, pump, text));
    let proved = Bag::sum(pumps.iter().flat_map(|pump| pump.gain.iter())).unwrap();
    [proved.clone(), growing.retain(|place| proved.get(place) == 0)].map(|bag| {
        Vec::from_iter(bag.places().map(|place| loaded.model.symbols.show(place.0))).join(" ")
    })
}

const IDLE: &str = "place p, q\nstart { t: a -> b } with b\n";

#[test]
fn a_run_that_can_be_repeated_proves_a_place_unbounded() {
    for text in [
        "start { t: a -> a + p } with a",
        "start { t: p -> 2 p } with p",
        "start { t: a -> b + p unless b; u: b -> a resets b } with a",
        "start { t: a -> a + p; u: 500 p + c -> a priority 1 } with a",
        "start { t: a -> a + p; u: 500 p -> a unless a priority 1 } with a",
        &format!("{IDLE}rule r {{ put p }}"),
        &format!("{IDLE}rule r {{ when p % 2 == 0; put 2 p }}"),
        &format!(
            "{IDLE}rule r priority 1 {{ put 2 p }}\nrule s {{ take p }}\nstrategy both {{ r; s }}"
        ),
        &format!("{IDLE}rule r {{ when p < 3; put p }}\nrule s {{ when p > 2; put 2 p; take p }}"),
        "transition u
         start { t: a -> b + p } with a
         rule off { when has(t) and b > 0; remove t; add u: b -> a }
         rule on { when has(u) and a > 0; remove u; add t: a -> b + p }",
    ] {
        assert_eq!(verdict(text), ["p", ""], "{text}");
    }
}

#[test]
fn a_bound_that_lies_past_the_limit_leaves_a_guess() {
    for text in [
        "start { t: a -> a + p unless 5000 p } with a",
        "start { t: a -> a + p; u: 5000 p + a -> 0 priority 1 } with a",
        &format!("{IDLE}rule r {{ when p < 5000; put p }}"),
        &format!("{IDLE}rule r {{ when p < 3000000000; put p }}"),
        &format!("{IDLE}rule r {{ when p != 5000; put p }}"),
        &format!("{IDLE}rule r {{ when p * p < 50000; put p }}"),
        &format!("{IDLE}rule r {{ when p / 5000 == 0; put p }}"),
        &format!("{IDLE}rule r {{ set count(p) = (count(p) + 1) % 5000 }}"),
        &format!("{IDLE}rule r {{ set count(p) = min(count(p) + 1, 5000) }}"),
        "start { t: a -> a + p } with a\nrule r priority 1 { take 5000 p }",
        "start { t: 5000 p -> 0 priority 1 } with p\nrule r priority 0 { put p }",
        &format!(
            "{IDLE}rule r {{ put p }}\nrule s {{ take 5000 p }}\nstrategy both {{ try s; r }}"
        ),
        "start { t: 5000 p -> p } with p\nrule r { when dead; put p }",
    ] {
        assert_eq!(verdict(text), ["", "p"], "{text}");
    }
}

#[test]
fn a_place_that_an_invariant_or_a_capacity_bounds_is_not_listed() {
    for text in [
        "start { t: a -> 2 p } with 5000 a",
        "start { t: a -> p; u: a -> 2 p } with 5000 a",
        "start { t: a -> a + p; capacity p = 5000 } with a",
        "place p, q\nstart { t: a -> b } with 5000 q\nrule r { move q to p }",
    ] {
        assert_eq!(verdict(text), ["", ""], "{text}");
    }
    assert_eq!(verdict("start { t: a -> q; u: c -> c + p } with 5000 a + c"), ["p", ""]);
}

#[test]
fn production_lines_conserve_their_pieces() {
    let loaded = load(&include_str!("lines.rwn").replace("param N = 2", "param N = 5"));
    for states in [5_000, 500_000] {
        let Growth { growing, pumps } = growth(&loaded, states);
        assert!(growing.is_empty() && pumps.is_empty(), "{growing:?}");
    }
}

#[test]
fn the_interpreter_repeats_each_run_of_a_random_model() {
    let mut replayed = 0;
    for seed in 0..300 * rounds() {
        let generator = Generator::new(seed, 4);
        let mut generator = if seed % 2 == 0 { generator } else { generator.with_priorities() };
        let text = generator.model(4, seed as usize % 3);
        let loaded = load(&text);
        for pump in growth(&loaded, 100).pumps {
            replay(&loaded, &pump, &text);
            replayed += 1;
        }
    }
    assert!(replayed > 30 * rounds(), "{replayed}");
}
