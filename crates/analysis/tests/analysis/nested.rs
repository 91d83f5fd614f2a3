//! Symmetry of nested components: lines of two robots, under seeded random rules. Many of those treat
//! the robots alike, and many only nearly so.

use std::collections::BTreeSet;

use fastrand::Rng;
use rewnet_analysis::{Natural, Settings};
use rewnet_lang::{Loaded, Logic};
use rewnet_model::reference::Reference;
use rewnet_model::{Interpreter, Node, State};
use rewnet_symmetry::{Finder, Group, Subject, prove_by_instances, proves_predicate};

use crate::{explore, load, parse, rounds, run, skipping, tunings};

/// In templates, `#` is one robot of the line `?i`, and `&` is the other.
const HEADS: &[&str] = &[
    "match load[?i]: _",
    "match load[?i]: _",
    "match load[?i]: _; match load[?k]: _",
    "match work[?i, 0]: _; match work[?i, 1]: _",
    "match work[?i, 0]: ?x; match work[?i, 1]: ?y; when ?x != ?y",
    "match work[?i, 0]: _",
    "match work[?i, ?j]: _; when a[?i, ?j] > 0",
    "match work[?i, ?j]: _; when a[?i, 1 - ?j] == 0",
    "match work[?i, ?j]: _; when ?j == 1",
    "match load[?i]: _; match marking ?n a[?i, ?j]",
    "match load[?i]: _; match in (net) work[?i, ?j]: w[?i, ?j] -> a[?i, ?j]",
    "for ?i in 0..N - 1",
    "for ?i in 1..N - 1",
    "for ?i in 0..N - 1; when all(h in 0..N - 1 if h < ?i: not has(load[h]))",
];

const TESTS: &[&str] = &[
    "true",
    "a[?i, #] == 0",
    "a[?i, #] >= w[?i, &]",
    "has(work[?i, #])",
    "not enabled(work[?i, #])",
    "a[?i, #] + a[?i, &] > 0",
    "a[?i, #] + 2 * a[?i, &] > 1",
    "max(count(a[?i, #]), count(a[?i, &])) > 0",
    "a[?i, #] > 0 or a[?i, &] > 0",
    "enabled(work[?i, #]) or enabled(work[?i, &])",
    "(has(work[?i, #]) and enabled(work[?i, #])) or (has(work[?i, &]) and enabled(work[?i, &]))",
    "1 / count(a[?i, #]) > 0 or 1 / count(a[?i, &]) > 0",
    "is_busy(?i, #, marking)",
    "dead(state(line(?i), marking))",
    "@busy < 2 and has(@robot)",
];

const EDITS: &[&str] = &[
    "remove work[?i, #]",
    "remove work[?i, #], w[?i, #]",
    "remove a[?i, #]",
    "remove load[?i]",
    "clear a[?i, #]",
    "take a[?i, #]",
    "take up to w[?i, #]",
    "move all w[?i, #] to s",
    "move all w[?i, #] to a[?i, #]",
    "move all w[?i, #] to w[?i, &]",
    "move all a[?i, #] to w[?i, &]",
    "move a[?i, #] to a[?i, &]",
    "set count(a[?i, #]) = count(a[?i, &])",
    "capacity a[?i, #] = 1",
    "add work[?i, #]: a[?i, #] -> w[?i, #]",
    "set work[?i, #]: w[?i, #] -> a[?i, &]",
    "set weight(work[?i, #], a[?i, &], inhibitor) = 1",
    "set weight(load[?i], w[?i, #], output) = 0",
    "set weight(work[?i, #], a[?i, #], input) = 1; remove w[?i, &]",
    "set weight(load[?i], a[(?i + 1) % N, #], inhibitor) = 1",
];

/// A template for both robots, or now and then for one.
fn for_robots(rng: &mut Rng, template: &str) -> Vec<String> {
    let robots = if rng.u8(..8) == 0 { &["01"][..] } else { &["01", "10"] };
    let instance = |pair: &&str| template.replace('#', &pair[..1]).replace('&', &pair[1..]);
    robots.iter().map(instance).collect()
}

fn rule(rng: &mut Rng) -> String {
    let head = *rng.choice(HEADS).unwrap();
    let test = rng.choice(TESTS).unwrap();
    let mut tests = for_robots(rng, test);
    // A test that names both robots may well be alike for both.
    tests.truncate(rng.usize(1..=3));
    let mut edits = Vec::new();
    for _ in 0..rng.usize(1..=2) {
        let edit = rng.choice(EDITS).unwrap();
        edits.extend(for_robots(rng, edit));
    }
    if head.contains("?k") {
        edits.push("set weight(load[?i], w[?k, 0], inhibitor) = 1".into());
        edits.push("set weight(load[?k], w[?i, 1], inhibitor) = 1".into());
    }
    format!("{{ {head}; when {}; {} }}", tests.join("; when "), edits.join("; "))
}

fn lines(count: usize, rules: &str) -> String {
    format!(
        "param N = {count}
        def line(?i as nat): net = {{
          load[?i]: 2 s -> w[?i, 0] + w[?i, 1]
          for j in 0..1 {{
            work[?i, j]: w[?i, j] -> a[?i, j]
            back[?i, j]: a[?i, j] -> s
          }}
        }}
        def is_busy(?i as nat, ?j as nat, ?m as bag): bool = count(?m, a[?i, ?j]) > 0
        label busy: a[_, _]
        label robot: work[_, _]
        start {{ for i in 0..N - 1 {{ ...line(i) }} }} with 3 s
        {rules}"
    )
}

fn random_model(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let rules = (0..rng.usize(1..=2)).map(|number| format!("rule r{number} {}\n", rule(&mut rng)));
    lines(2 + seed as usize % 2, &String::from_iter(rules))
}

fn reference(loaded: &Loaded) -> Reference {
    Reference::explore(&loaded.model, loaded.first.clone(), 100, 150).unwrap()
}

/// The group of the first state, whatever the rules do.
fn first_group(loaded: &Loaded) -> Group {
    let without_rules = rewnet_model::Model { rules: Vec::new(), ..loaded.model.clone() };
    Finder::new(&without_rules, &loaded.first, &[]).propose().unwrap().group
}

/// Whether the interpreter gives each image of a state the images of its successors by these rules.
fn commutes(loaded: &Loaded, group: &Group, rules: &[usize], state: &State) -> bool {
    let successors = |state: &State| -> BTreeSet<_> {
        let steps =
            |&rule: &usize| Interpreter::new(&loaded.model).rule_steps(rule, state).unwrap();
        rules.iter().flat_map(steps).map(|step| step.result.ok()).collect()
    };
    let images: Vec<_> =
        successors(state).iter().map(|next| next.as_ref().map(|next| group.images(next))).collect();
    group.images(state).iter().enumerate().all(|(generator, image)| {
        let expected = images.iter().map(|all| all.as_ref().map(|all| all[generator].clone()));
        successors(image) == expected.collect()
    })
}

#[test]
fn a_rule_that_its_text_proves_commutes_with_the_group() {
    let (mut proved, mut asymmetric) = (0, 0);
    for seed in 0..200 * rounds() {
        let text = random_model(seed);
        let loaded = load(&text);
        let (group, states) = (first_group(&loaded), reference(&loaded).states);
        let all = Vec::from_iter(0..loaded.model.rules.len());
        let universe = BTreeSet::from([Node::Place(loaded.first.marking.entries()[0].0)]);
        let subjects = Vec::from_iter(all.iter().copied().map(Subject::Rule));
        let proof = prove_by_instances(&loaded.model, &[], &group, &subjects, &universe);
        let is_proved = |&rule: &usize| proof.subjects.contains(&Subject::Rule(rule));
        let rules = Vec::from_iter(all.iter().copied().filter(is_proved));
        let sample = || states.keys().step_by(states.len().div_ceil(25));
        assert!(sample().all(|state| commutes(&loaded, &group, &rules, state)), "{text}");
        proved += rules.len() as u64;
        asymmetric += u64::from(!sample().all(|state| commutes(&loaded, &group, &all, state)));
    }
    assert!(proved > 40 * rounds() && asymmetric > 40 * rounds(), "{proved} {asymmetric}");
}

#[test]
fn a_predicate_is_proved_only_if_it_is_alike_for_all() {
    let loaded = load(&lines(3, ""));
    let group = first_group(&loaded);
    for (text, is_alike) in [
        ("all(i in 0..2: a[i, 0] + a[i, 1] <= 2)", true),
        ("any(i in 0..2: a[i, 0] > w[i, 1] or a[i, 1] > w[i, 0])", true),
        ("any(i in 0..2: enabled(load[i]))", true),
        ("sum(i in 0..2: a[i, 0] + a[i, 1]) == s", true),
        ("all(i in 0..2: a[i, 0] <= 2)", false),
        ("all(i in 0..1: a[i, 0] + a[i, 1] <= 2)", false),
        ("all(i in 0..2: a[i, 0] - a[i, 1] <= 0)", false),
        ("sum(i in 0..2: i * (a[i, 0] + a[i, 1])) == s", false),
    ] {
        let predicate = parse(&loaded, text, Logic::Predicate);
        assert_eq!(proves_predicate(&loaded.model, &group, &predicate), is_alike, "{text}");
    }
}

#[test]
fn orbits_are_those_of_the_reference() {
    let mut whole_groups = 0;
    for (seed, tuning) in (0..100 * rounds()).zip(tunings().into_iter().cycle()) {
        let text = random_model(seed);
        let loaded = load(&text);
        let expected = reference(&loaded);
        let max_depth = Some(expected.depth());
        let settings = Settings { symmetry: true, max_depth, tuning, ..skipping() };
        let found = run(&loaded, settings, 2, explore);
        let reduction = found.reduction.unwrap();
        assert_eq!(reduction.represented, expected.states.len().into(), "{text}");
        let group = first_group(&loaded);
        if reduction.order == group.order() {
            assert_eq!(found.totals.states, count_orbits(&group, &expected), "{text}");
            whole_groups += 1;
        }
    }
    assert!(whole_groups > 20 * rounds(), "{whole_groups}");
}

fn count_orbits(group: &Group, reference: &Reference) -> u64 {
    let mut left = BTreeSet::from_iter(reference.states.keys().cloned());
    let mut orbits = 0;
    while let Some(first) = left.pop_first() {
        orbits += 1;
        let mut open = vec![first];
        while let Some(state) = open.pop() {
            open.extend(group.images(&state).into_iter().filter(|image| left.remove(image)));
        }
    }
    orbits
}

/// Orbits of up to 48,620 nets are too many to compare one by one.
#[test]
fn a_rule_over_robots_needs_no_walk_through_the_nets() {
    let rule = "rule close {
        match load[?i]: _
        when dead(state({ work[?i, 0]: w[?i, 0] -> 0; work[?i, 1]: w[?i, 1] -> 0 }, marking))
        remove load[?i], work[?i, 0], work[?i, 1]
        for j in 0..1 { move all a[?i, j] to s }
    }";
    let text = lines(18, rule).replace("with 3 s", "with s");
    let found = run(&load(&text), Settings { symmetry: true, ..Settings::default() }, 2, explore);
    let reduction = found.reduction.unwrap();
    assert_eq!((found.totals.states, reduction.represented), (19, Natural::from(1u32 << 18)));
    assert_eq!(reduction.restrictions, []);
}

/// The rule treats the first lines alike, but not the one that a later net has.
#[test]
fn a_new_node_that_a_pattern_matches_is_proved_too() {
    let rules = "rule extend { when not has(load[5]); add load[5]: s -> 0 }
        rule feed { match load[?i]: _; when ?i == 5; move s to w[?i - 5, 0] }";
    let loaded = load(&lines(2, rules));
    let expected = Reference::explore(&loaded.model, loaded.first.clone(), 100, 10_000).unwrap();
    let found = run(&loaded, Settings { symmetry: true, ..Settings::default() }, 2, explore);
    let reduction = found.reduction.unwrap();
    assert_eq!(
        (reduction.order, reduction.represented),
        (2u8.into(), expected.states.len().into())
    );
}
