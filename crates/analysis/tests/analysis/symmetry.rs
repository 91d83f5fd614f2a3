//! Symmetry, on seeded random models of alike components and on nearly symmetric ones, against the
//! unreduced answers of the reference interpreter.

use fastrand::Rng;
use rewnet_analysis::{Exploration, Natural, Query, Restriction, Settings, Subject};
use rewnet_lang::{Loaded, Logic};
use rewnet_model::reference::Reference;
use rewnet_model::{Arrow, Claim, Formula};

use crate::naive::Naive;
use crate::questions::formula_over;
use crate::traces::{states, violates};
use crate::{check, explore, load, parse, rounds, run, search, skipping, tunings};

/// In templates, `#` is a component's number, `>>` the next one's in a ring, and `&` any other's.
const TRANSITIONS: &[&str] = &[
    "a[#] -> b[#]",
    "b[#] -> c[#]",
    "c[#] -> a[#]",
    "b[#] -> a[#] unless c[#]",
    "a[#] + s -> c[#]",
    "c[#] -> a[#] + s",
    "s -> b[#] unless 2 b[#]",
    "b[#] -> s",
    "2 a[#] -> b[#] + c[#]",
    "b[#] -> a[#] resets c[#]",
    "b[#] -> b[>>]",
    "c[#] -> a[#] reads a[>>]",
    "a[#] + b[&] -> x[#, &]",
    "x[#, &] -> a[#] + b[&]",
    "c[#] -> c[&]",
];

const RULES: &[&str] = &[
    "{ match t0[?i]: ...; when b[?i] > 0; remove t0[?i]; move all b[?i] to s }",
    "{ match t0[?i]: ...; when dead; set t0[?i]: b[?i] -> a[?i] }",
    "{ match t0[?i]: ...; when not has(fresh[?i]) and a[?i] == 0; add fresh[?i]: b[?i] -> y[?i] }",
    "{ match t0[?i]: ...; match t0[?j]: ...; when a[?i] > a[?j]; move a[?i] to c[?j] }",
    "{ match t0[?i]: ...; match t0[?j]: ...; when ?i < ?j and b[?i] > 0; move b[?i] to c[?j] }",
    "{ match t0[?i]: ...; set weight(t0[?i], c[?i], inhibitor) = min(count(b[?i]), 2) }",
    "{ match t0[?i]: ...; capacity b[?i] = 1 }",
    "{ match marking 2 ?p; move ?p to s }",
    "{ match ?t: ?p -> ?q; when ?q > 1; set ?t: ?q -> ?p }",
    "{ when dead; become first }",
    "{ when SUM(b[#]) > 1; take up to SUM(b[#]); put s }",
    "on arcs { match ?p -> ?q; become ?q -> ?p }",
    "EACH { when b[#] > 0 and has(t0[#]); remove t0[#]; move b[#] to c[#] }",
    "EACH { when c[#] * b[#] > 0; move c[#] to a[>>] }",
    // These break the symmetry, the last only in a later net.
    "{ when b[0] > 0; move b[0] to c[0] }",
    "{ when a[0] > a[1]; move a[0] to b[1] }",
    "{ set weight(t0[0], c[1], inhibitor) = min(count(b[1]), 2) }",
    "{ when not has(t0[0]) and b[1] > 0; move b[1] to a[1] }",
];

const PREDICATES: &[&str] = &[
    "dead",
    "final",
    "initial",
    "s > 0",
    "SUM(b[#]) > 1",
    "SUM(a[#]) == 0",
    "SUM(c[#]) == 1",
    "b[0] > 0",
];

pub fn instance(template: &str, member: usize, other: usize, size: usize) -> String {
    let next = ((member + 1) % size).to_string();
    template.replace('#', &member.to_string()).replace(">>", &next).replace('&', &other.to_string())
}

pub fn with_sums(template: &str, size: usize) -> String {
    let sum =
        |part| Vec::from_iter((0..size).map(|member| instance(part, member, 0, size))).join(" + ");
    let text = ["a[#]", "b[#]", "c[#]"].into_iter();
    text.fold(template.into(), |text: String, part| {
        text.replace(&format!("SUM({part})"), &format!("({})", sum(part)))
    })
}

/// A model, and the number of its components.
pub fn model(rng: &mut Rng) -> (String, usize) {
    let size = rng.usize(2..=4);
    let mut text = "place a[_], b[_], c[_], y[_], s\ntransition fresh[_]\nnet first {\n".to_owned();
    for number in 0..rng.usize(2..=5) {
        let template = if number == 0 { TRANSITIONS[0] } else { rng.choice(TRANSITIONS).unwrap() };
        for (member, other) in
            (0..size).flat_map(|member| (0..size).map(move |other| (member, other)))
        {
            let name = if template.contains('&') { "#, &" } else { "#" };
            if template.contains('&') == (member != other) {
                text +=
                    &instance(&format!("  t{number}[{name}]: {template}\n"), member, other, size);
            }
        }
    }
    text += &with_sums("  never: 99 s + SUM(c[#]) -> 0\n", size);
    let odd = rng.choice(["", "", "", "", "", " + b[0]"]).unwrap();
    let each = rng.choice(["SUM(a[#])", "SUM(a[#]) + s", "SUM(a[#]) + SUM(b[#])", "2 s"]).unwrap();
    text += &format!("}}\nstart first with {}{odd}\n", with_sums(each, size));
    for number in 0..rng.usize(0..=3) {
        let rule = with_sums(rng.choice(RULES).unwrap(), size).replace(": ...;", ": _;");
        for member in 0..if rule.starts_with("EACH") { size } else { 1 } {
            text += &format!(
                "rule r{number} {}\n",
                instance(rule.trim_start_matches("EACH"), member, 0, size)
            );
        }
    }
    (text, size)
}

fn reduced() -> Settings<'static> {
    Settings { symmetry: true, ..skipping() }
}

#[test]
fn orbits_stand_for_every_state_once() {
    let (mut shrunk, mut restricted) = (0, 0);
    for seed in 0..120 * rounds() {
        let (text, _) = model(&mut Rng::with_seed(seed));
        let loaded = load(&text);
        let expected = Reference::explore(&loaded.model, loaded.first.clone(), 100, 400).unwrap();
        let settings = Settings { max_depth: Some(expected.depth()), ..reduced() };
        let explored =
            |(tuning, threads)| run(&loaded, Settings { tuning, ..settings }, threads, explore);
        let all: Vec<_> =
            tunings().into_iter().zip([1, 2, 3].into_iter().cycle()).map(explored).collect();
        for found in &all {
            assert_eq!(
                found.reduction.as_ref().unwrap().represented,
                expected.states.len().into(),
                "{text}"
            );
            assert_eq!(
                (found.totals.depth, found.ending.limit.is_none()),
                (expected.depth(), expected.complete)
            );
            assert_eq!(
                (found.totals.states, found.totals.edges),
                (all[0].totals.states, all[0].totals.edges),
                "{text}"
            );
        }
        shrunk += u64::from(all[0].totals.states < expected.states.len() as u64);
        restricted += u64::from(!all[0].reduction.as_ref().unwrap().restrictions.is_empty());
    }
    assert!(shrunk > 50 * rounds() && restricted > 10 * rounds(), "{shrunk} {restricted}");
}

fn for_models(
    mut visit: impl FnMut(&Loaded, &Naive, &dyn Fn(&mut Rng) -> Formula, &mut Rng, &str),
) {
    for seed in 0..120 * rounds() {
        let mut rng = Rng::with_seed(seed);
        let (text, size) = model(&mut rng);
        let loaded = load(&text);
        let atom = |rng: &mut Rng| {
            let text = with_sums(rng.choice(PREDICATES).unwrap(), size);
            parse(&loaded, &text, Logic::Predicate)
        };
        if let Some(naive) = Naive::of_model(&loaded) {
            visit(&loaded, &naive, &atom, &mut rng, &text);
        }
    }
}

#[test]
fn verdicts_agree_and_lassos_are_real() {
    let mut lassos = 0;
    for_models(|loaded, naive, atom, rng, text| {
        let first = naive.index(&loaded.first);
        for (depth, tuning) in (1..=3).cycle().zip(tunings()) {
            let ctl = formula_over(rng, atom, depth, true);
            let ltl = Formula::And(vec![formula_over(rng, atom, depth, false)]);
            let claims = [Claim::Ctl(ctl.clone()), Claim::Ltl(ltl.clone())];
            let [plain, reduced] = [false, true].map(|symmetry| {
                run(loaded, Settings { symmetry, tuning, ..reduced() }, 2, |job| {
                    check(job, &claims, true)
                })
                .verdicts
            });
            assert_eq!(reduced[0].holds, Some(naive.truth(&ctl)[first]), "{ctl:?}\n{text}");
            assert_eq!(reduced[1].holds, plain[1].holds, "{ltl:?}\n{text}");
            if let Some(trace) = &reduced[1].trace {
                assert!(violates(loaded, trace, &ltl), "{ltl:?}\n{text}");
                lassos += 1;
            }
        }
    });
    assert!(lassos > 100);
}

#[test]
fn each_solution_is_the_end_of_a_shortest_real_run() {
    for_models(|loaded, naive, atom, rng, text| {
        let predicate = !atom(rng);
        let (truth, depths) = (
            naive.truth(&predicate),
            Reference::explore(&loaded.model, loaded.first.clone(), 100, 300).unwrap().states,
        );
        let query = Query { predicate, arrow: Arrow::Star, max_solutions: Some(30), traces: true };
        let found = run(loaded, reduced(), 2, |job| search(job, &query));
        assert_eq!(found.solutions.is_empty(), !truth.contains(&true), "{text}");
        for solution in found.solutions {
            let run = states(&solution.trace.unwrap());
            assert_eq!((&run[0], &run[run.len() - 1]), (&loaded.first, &solution.state));
            assert_eq!(run.len() as u64, depths[&solution.state] + 1);
            assert!(truth[naive.index(&solution.state)], "{text}");
        }
    });
}

/// So many switches that go on and off, and whatever else is given.
fn switches(count: usize, more: &str) -> (Exploration, Natural, Vec<Restriction>) {
    let each =
        |template| Vec::from_iter((0..count).map(|member| instance(template, member, 0, count)));
    let net = each("up[#]: a[#] -> b[#]; down[#]: b[#] -> a[#]").join("\n");
    let text = format!("start {{\n{net}\n}} with {}\n{more}", each("a[#]").join(" + "));
    let found = run(&load(&text), reduced(), 2, explore);
    let reduction = found.reduction.clone().unwrap();
    (found, reduction.represented, reduction.restrictions)
}

#[test]
fn a_hundred_and_thirty_components_are_counted_exactly() {
    let (found, represented, _) = switches(130, "");
    assert_eq!((found.totals.states, represented), (131, Natural::from(2u8).pow(130)));
}

#[test]
fn one_asymmetric_rule_leaves_the_other_components_interchangeable() {
    let (found, represented, restrictions) =
        switches(6, "rule odd { when b[0] > 0; move b[0] to a[0] }");
    assert_eq!((found.totals.states, represented), (2 * 6, 64u8.into()));
    assert_eq!(restrictions, [Restriction::Differs(Subject::Rule(0))]);
}

#[test]
fn rules_may_mirror_each_other() {
    let (found, _, restrictions) =
        switches(2, "rule left { move b[0] to a[0] }\nrule right { move b[1] to a[1] }");
    assert_eq!((found.totals.states, restrictions), (3, vec![]));
}

#[test]
fn a_rule_for_any_member_needs_no_walk_through_the_nets() {
    let rule = "rule stick { match down[?i]: _; when b[?i] > 0; remove down[?i] }";
    let (found, represented, _) = switches(24, rule);
    assert_eq!(
        (found.totals.states, found.nets, represented),
        (25 * 26 / 2, 25, Natural::from(3u8).pow(24))
    );
}

#[test]
fn nodes_that_rules_create_are_interchangeable_too() {
    let hire = |at| {
        format!("rule hire {{ when not has(work[{at}]); add work[{at}]: job -> done[{at}] }}\n")
    };
    let text = format!(
        "transition work[_]\nplace done[_]\nstart {{ drop: job -> 0 }} with job\n{}",
        String::from_iter((0..5).map(hire))
    );
    let reduction = run(&load(&text), reduced(), 2, explore).reduction.unwrap();
    assert_eq!(
        (reduction.order, reduction.represented),
        (120u8.into(), (2 * 32 + 5 * 16u8).into())
    );
}
