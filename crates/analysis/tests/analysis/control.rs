//! Priorities of rules, and strategies: counts worked out from their definitions, and seeded random
//! models against the reference interpreter.

use fastrand::Rng;
use rewnet_analysis::{Engine, Explicit, InputError, Settings, Symbolic};
use rewnet_model::reference::Reference;
use rewnet_model::{Claim, Fault, Interpreter};

use crate::compare::agrees_with_interpreter;
use crate::generate::Generator;
use crate::{check, explore, load, rounds, run, skipping, symbolic};

/// `ab` moves a token from `a` to `b`, and so on. The net's one transition never fires.
const RULES: &str = "
    place a, b, c, d
    rule ab { move a to b }
    rule bc { move b to c }
    rule cd { move c to d }
    net idle { never: 99 a -> 0 }";

/// States, edges, final states and dead states, on which the interpreter and both engines agree.
fn counts(text: &str) -> [u64; 4] {
    let found = agrees_with_interpreter(text, 1000).unwrap().remove(0);
    assert!(found.ending.is_complete() && symbolic::counts_agree(text, 0), "{text}");
    [found.totals.states, found.totals.edges, found.totals.finals, found.totals.dead]
}

fn with_strategy(marking: &str, statements: &str) -> [u64; 3] {
    // A strategy that can never start keeps the rules that the other does not name from applying.
    let text = format!(
        "{RULES}
         rule stuck {{ take 99 d }}
         start idle with {marking}
         strategy s {{ {statements} }}
         strategy others {{ stuck; ab; bc; cd }}"
    );
    let [states, edges, finals, _] = counts(&text);
    [states, edges, finals]
}

#[test]
fn a_stated_priority_competes_with_transitions_and_rules() {
    let counts_of = |transition: &str, first: &str, second: &str| {
        counts(&format!(
            "place x, y
             start {{ t: a -> b {transition} }} with a
             rule first {first} {{ move a to x }}
             rule second {second} {{ move a to y }}"
        ))
    };
    // The token goes one of so many ways, and only the first state is not dead.
    let ways = |ways: u64| [1 + ways, ways, ways, ways];
    assert_eq!(counts_of("", "", ""), ways(3));
    assert_eq!(counts_of("", "priority 1", ""), ways(1));
    assert_eq!(counts_of("", "priority 1", "priority 1"), ways(2));
    assert_eq!(counts_of("priority 1", "priority 1", "priority 0"), ways(2));
    // No transition holds back a rule that states no priority, but one that states 0 it does.
    assert_eq!(counts_of("priority 1", "", "priority 0"), ways(2));
    // A rule holds back another even while a transition holds it back itself.
    assert_eq!(counts_of("priority 2", "priority 1", ""), ways(1));
}

#[test]
fn an_ill_defined_step_holds_nothing_back() {
    let text = "start { t: a -> b } with a\nrule wipe priority 1 { remove t }";
    assert_eq!(counts(text), [2, 1, 1, 1]);
}

#[test]
fn each_statement_has_its_meaning() {
    // Each token goes on to `c` before the next starts.
    assert_eq!(with_strategy("3 a", "ab; bc"), [7, 6, 1]);
    assert_eq!(with_strategy("a", "bc; ab"), [1, 0, 1]);
    assert_eq!(with_strategy("a", "try bc; ab"), [3, 2, 1]);
    assert_eq!(with_strategy("3 a", "repeat ab; cd"), [4, 3, 1]);
    assert_eq!(with_strategy("3 a", "repeat ab; repeat bc"), [7, 6, 1]);
    assert_eq!(with_strategy("d", "try ab; repeat bc"), [1, 0, 1]);
    assert_eq!(with_strategy("a + c", "either { ab } or { cd }"), [4, 4, 1]);
    // A branch that is passed over starts with what follows it.
    assert_eq!(with_strategy("c", "either { try ab } or { bc }; cd"), [2, 1, 1]);
    // Two turns of one rule with one successor are one edge.
    assert_eq!(with_strategy("a", "either { ab } or { ab }"), [2, 1, 1]);
    assert_eq!(with_strategy("3 a", "atomic { ab; bc }"), [4, 3, 1]);
    assert_eq!(with_strategy("3 a", "atomic { repeat ab; repeat bc }"), [2, 1, 1]);
    assert_eq!(with_strategy("a", "atomic { ab; cd }"), [1, 0, 1]);
    assert_eq!(with_strategy("c", "atomic { try ab }; cd"), [2, 1, 1]);
}

#[test]
fn firings_go_on_meanwhile_and_positions_are_no_nets() {
    let text = "
        start { on: dark -> lit; off: lit -> dark } with dark
        rule tick { put 0 dark }
        strategy clock { tick; tick; tick }";
    assert_eq!(counts(text), [6, 12, 0, 0]);
    let loaded = load(text);
    assert_eq!(run(&loaded, Settings::default(), 1, explore).nets, 1);

    // The first marking comes back, but never with the strategy at its start.
    let loaded =
        load(&format!("{text}\nrule never {{ take 9 lit }}\nstrategy once {{ tick; never }}"));
    let home = [Claim::home(&loaded.model, &loaded.first)];
    let checked = run(&loaded, Settings::default(), 1, |job| check(job, &home, false));
    assert_eq!(checked.verdicts[0].holds, Some(false));
}

#[test]
fn only_the_last_state_of_an_atomic_block_must_be_well_defined() {
    let text = |statements: &str| {
        format!(
            "transition new
             place c
             start {{ old: a -> b }} with a
             rule drop {{ remove old; take b }}
             rule make {{ add new: a -> c; put a }}
             strategy swap {{ {statements} }}"
        )
    };
    assert_eq!(counts(&text("atomic { drop; make }")), [4, 3, 1, 2]);
    let loaded = load(&text("atomic { drop }; make"));
    let trace = run(&loaded, Settings::default(), 1, explore).ending.ill_defined.unwrap();
    assert_eq!((trace.steps.len(), trace.steps[1].inner.len()), (2, 1));
}

#[test]
fn a_repeat_that_is_too_long_to_compile_is_left_to_the_interpreter() {
    let text =
        format!("{RULES}\nstart idle with 5000 b\nstrategy s {{ atomic {{ repeat bc }}; ab; cd }}");
    let found = run(&load(&text), Settings::default(), 1, explore).totals;
    assert_eq!((found.states, found.edges, found.interpreted), (2, 1, 1));
}

#[test]
fn rules_with_many_matches_in_a_row() {
    let text = "place a
        start { u: b -> c } with 2 c + b
        rule some { for ?n in 1..c; move ?n c to a }
        strategy s { atomic { some; some } }";
    // Two of the tokens in `c` go, before or after the third has come; or all three do.
    assert_eq!(counts(text), [5, 5, 2, 3]);
}

#[test]
fn an_atomic_block_that_never_ends_is_an_error_in_both_engines() {
    let place = || "test.rwn:3".to_owned();
    for (edit, fault) in [
        ("set count(b) = 1 - count(b)", Fault::EndlessBlock(place())),
        ("put b", Fault::LongBlock(place())),
    ] {
        let loaded = load(&format!(
            "start {{ t: a -> b }} with a\nrule r {{ {edit} }}\nstrategy s {{ atomic {{ repeat r }} }}"
        ));
        let explicit = run(&loaded, Settings::default(), 1, |job| Explicit.explore(job).err());
        let symbolic = run(&loaded, Settings::default(), 1, |job| Symbolic.explore(job).err());
        let expected = Some(InputError::Endless(fault));
        assert_eq!([&explicit, &symbolic], [&expected; 2]);
    }
}

#[test]
fn a_block_tells_the_rules_of_its_complete_runs() {
    let loaded = load(&format!(
        "{RULES}\nstart idle with a + c\nstrategy s {{ atomic {{ either {{ ab; bc }} or {{ cd; cd }} }} }}"
    ));
    let rules = Interpreter::new(&loaded.model).rules_within(0, &loaded.first).unwrap();
    assert_eq!(Vec::from_iter(rules), [0, 1]);
}

pub fn random_model(seed: u64) -> String {
    let generator = Generator::new(seed, 4).with_control();
    let mut generator =
        if seed.is_multiple_of(4) { generator.with_priorities() } else { generator };
    generator.model(4, 2 + seed as usize % 3)
}

#[test]
fn random_models_agree_with_the_interpreter_in_both_engines() {
    let (mut compared, mut atomic_steps, mut interpreted) = (0, 0, 0);
    for seed in 0..80 * rounds() {
        let text = random_model(seed);
        let Ok(found) = agrees_with_interpreter(&text, 30) else { continue };
        if seed % 2 == 0 && found[0].ending.is_complete() {
            symbolic::counts_agree(&text, seed);
        }
        let loaded = load(&text);
        let steps = Interpreter::new(&loaded.model).steps(&loaded.first).unwrap();
        compared += 1;
        atomic_steps += u64::from(steps.iter().any(|step| step.inner.len() > 1));
        interpreted += u64::from(found[0].totals.interpreted > 0);
    }
    assert!(compared > 60 * rounds(), "{compared}");
    assert!(
        atomic_steps > 2 * rounds() && 4 * interpreted < compared,
        "{atomic_steps} {interpreted}"
    );
}

/// A model of alike components, whose rules have names of their own, priorities and a strategy.
fn symmetric_model(rng: &mut Rng) -> Option<String> {
    let (text, _) = crate::symmetry::model(rng);
    let (mut lines, mut rules) = (Vec::new(), 0);
    for line in text.lines() {
        let Some(rule) = line.strip_prefix("rule r") else {
            lines.push(line.to_owned());
            continue;
        };
        let priority = rng.choice(["", "", "", "priority 1"]).unwrap();
        lines.push(format!("rule r{rules} {priority}{}", &rule[1..]));
        rules += 1;
    }
    let mut rule = || rng.choice(0..rules);
    let (first, second) = (rule()?, rule()?);
    let statements = [
        format!("r{first}; try r{second}"),
        format!("atomic {{ r{first}; r{second} }}"),
        format!("atomic {{ try r{first}; r{second} }}"),
    ];
    lines.push(format!("strategy s {{ {} }}", rng.choice(statements)?));
    Some(lines.join("\n"))
}

#[test]
fn orbits_stand_for_every_state_once() {
    let mut shrunk = 0;
    for seed in 0..60 * rounds() {
        let Some(text) = symmetric_model(&mut Rng::with_seed(seed)) else { continue };
        let loaded = load(&text);
        let expected = Reference::explore(&loaded.model, loaded.first.clone(), 100, 200).unwrap();
        let settings = Settings { max_depth: Some(expected.depth()), symmetry: true, ..skipping() };
        let found = run(&loaded, settings, 2, explore);
        assert_eq!(found.reduction.unwrap().represented, expected.states.len().into(), "{text}");
        shrunk += u64::from(found.totals.states < expected.states.len() as u64);
    }
    assert!(shrunk > 10 * rounds(), "{shrunk}");
}

#[test]
fn rules_mirror_each_other_only_in_the_same_role() {
    let order = |left: &str, more: &str| {
        let loaded = load(&format!(
            "start {{ for i in 0..1 {{ up[i]: a[i] -> b[i] }} }} with a[0] + a[1]
             rule left {left} {{ move b[0] to a[0] }}
             rule right priority 1 {{ move b[1] to a[1] }}
             {more}"
        ));
        let settings = Settings { symmetry: true, ..Settings::default() };
        run(&loaded, settings, 1, explore).reduction.unwrap().order
    };
    assert_eq!(order("priority 1", ""), 2u8.into());
    assert_eq!(order("priority 2", ""), 1u8.into());
    assert_eq!(order("priority 1", "strategy s { left; right }"), 1u8.into());
}

#[test]
fn symmetry_is_proved_in_the_nets_inside_an_atomic_block() {
    // `close` favours one component, and applies only in a net that no state has.
    let loaded = load(
        "transition gate
         place c
         start { for i in 0..1 { up[i]: a[i] -> b[i] } } with a[0] + a[1]
         rule open { add gate: a[0] + a[1] -> 0 }
         rule close { remove gate; move b[0] to c }
         strategy s { atomic { open; close } }",
    );
    let expected = Reference::explore(&loaded.model, loaded.first.clone(), 100, 200).unwrap();
    let settings = Settings { symmetry: true, ..Settings::default() };
    let reduction = run(&loaded, settings, 1, explore).reduction.unwrap();
    assert_eq!(
        (reduction.order, reduction.represented),
        (1u8.into(), expected.states.len().into())
    );
}
