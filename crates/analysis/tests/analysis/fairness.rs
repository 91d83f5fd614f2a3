//! Fairness, `fired`, formulas over many indices and liveness, against their definitions.

use std::collections::BTreeSet;

use fastrand::Rng;
use rewnet_analysis::{Engine, Limit, Settings, Symbolic, Verdict};
use rewnet_lang::{Loaded, Logic};
use rewnet_model::{Claim, Fairness, Formula, Label, Node, NodeSet, StepSet};

use crate::naive::Naive;
use crate::questions::{for_models, formula_over, predicate};
use crate::traces::{states_of_run, violates};
use crate::{check, load, parse, rounds, run, skipping, tableau, tunings};

/// Two small machines. Transitions may have the same arcs, and a rule may change nothing.
fn machines(rng: &mut Rng) -> String {
    let mut text = String::from("place a[_], b[_]\nstart {\n");
    for index in 0..rng.usize(5..12) {
        let mut arc = |places| (rng.usize(..places), rng.usize(1..places));
        let ((a, a_step), (b, b_step)) = (arc(4), arc(3));
        let (next_a, next_b) = ((a + a_step) % 4, (b + b_step) % 3);
        let arcs = match rng.u8(..5) {
            0 | 1 => format!("a[{a}] -> a[{next_a}]"),
            2 | 3 => format!("b[{b}] -> b[{next_b}]"),
            _ => format!("a[{a}] + b[{b}] -> a[{next_a}] + b[{next_b}]"),
        };
        let priority = if rng.u8(..12) == 0 { " priority 1" } else { "" };
        text += &format!("  t[{index}]: {arcs}{priority}\n");
    }
    text += "} with a[0] + b[0]\n";
    if rng.bool() {
        let (from, priority) = (rng.usize(..4), if rng.u8(..4) == 0 { "priority 1" } else { "" });
        text += &format!("rule jump {priority} {{ for ?i in 0..1; take a[{from}]; put a[?i] }}\n");
    }
    text
}

/// Calls `visit` with models of a few states: machines, and then any others.
fn for_small_models(count: u64, mut visit: impl FnMut(&Loaded, &Naive, &mut Rng, &str)) {
    for seed in 0..count * rounds() {
        let rng = &mut Rng::with_seed(seed);
        loop {
            let text = machines(rng);
            let loaded = load(&text);
            let naive = Naive::of_model(&loaded).unwrap();
            if naive.states.len() > 3 {
                break visit(&loaded, &naive, rng, &text);
            }
        }
    }
    for_models(count / 4, |loaded, naive, rng, text| {
        if naive.states.len() <= 20 {
            visit(loaded, naive, rng, text);
        }
    });
}

fn labels(naive: &Naive) -> BTreeSet<Label> {
    naive.labels.iter().flatten().copied().collect()
}

fn only(label: Label) -> StepSet {
    match label {
        Label::Rule(rule) => StepSet { rules: vec![rule], ..StepSet::default() },
        Label::Fire(transition) => {
            let transitions = vec![NodeSet::of(Node::Tran(transition))];
            StepSet { transitions, ..StepSet::default() }
        }
    }
}

fn finally(inner: Formula) -> Formula {
    Formula::Finally(inner.into())
}

fn globally(inner: Formula) -> Formula {
    Formula::Globally(inner.into())
}

fn implies(premise: Formula, conclusion: Formula) -> Formula {
    Formula::Or(vec![!premise, conclusion])
}

/// The formula with its fairness as premises.
fn written_out(loaded: &Loaded, naive: &Naive, claim: &Claim) -> Formula {
    let Claim::FairLtl(formula, fairness) = claim else { return claim.formula().unwrap().clone() };
    let mut premises = Vec::new();
    for Fairness { is_strong, steps, .. } in fairness {
        for label in labels(naive).into_iter().filter(|&label| steps.contains(label)) {
            let having =
                naive.states.iter().zip(&naive.labels).filter(|(_, own)| own.contains(&label));
            let possible = having.map(|(state, _)| Formula::is_exactly(&loaded.model, state));
            let (possible, fired) = (Formula::Or(possible.collect()), Formula::Fired(only(label)));
            premises.push(match is_strong {
                true => implies(globally(finally(possible)), globally(finally(fired))),
                false => globally(finally(implies(possible, fired))),
            });
        }
    }
    implies(Formula::And(premises), formula.clone())
}

fn atom(rng: &mut Rng, naive: &Naive, may_name_steps: bool) -> Formula {
    let atom = match rng.u8(..4) {
        0 if may_name_steps => Formula::Fired(only(rng.choice(labels(naive)).unwrap())),
        _ => predicate(rng, naive),
    };
    if rng.bool() { !atom } else { atom }
}

/// A disjunction, conjunction or implication of many formulas of the usual kinds.
fn wide_formula(rng: &mut Rng, naive: &Naive, may_name_steps: bool) -> Formula {
    let member = |rng: &mut Rng, kind| {
        let [a, b] = [(); 2].map(|()| atom(rng, naive, may_name_steps));
        match kind {
            0 => globally(a),
            1 => finally(a),
            2 => globally(finally(a)),
            3 => finally(globally(a)),
            4 => globally(implies(a, finally(b))),
            5 => implies(globally(finally(a)), globally(finally(b))),
            6 => Formula::And(vec![globally(finally(a)), globally(finally(b))]),
            7 => finally(Formula::And(vec![a, globally(b)])),
            8 => Formula::And(vec![finally(a), globally(b)]),
            _ => Formula::Until([a, b].into()),
        }
    };
    let (usual, count) =
        (rng.choice([0, 0, 4, 4, 7, 1, 2, 3, 5, 6, 8, 9]).unwrap(), rng.usize(4..6));
    let mut members = Vec::new();
    for _ in 0..count {
        let kind = if rng.u8(..5) == 0 { rng.u8(..10) } else { usual };
        members.push(member(rng, kind));
    }
    match rng.u8(..4) {
        0 => Formula::And(members),
        1 => implies(Formula::And(members.split_off(1)), members.remove(0)),
        _ => Formula::Or(members),
    }
}

fn random_claim(rng: &mut Rng, naive: &Naive) -> Claim {
    let may_name_steps = rng.bool();
    let formula = match rng.u32(..5) {
        0 | 1 => wide_formula(rng, naive, may_name_steps),
        2 => globally(finally(atom(rng, naive, may_name_steps))),
        depth => formula_over(rng, &|rng| atom(rng, naive, may_name_steps), depth - 1, false),
    };
    // The conjunction asks for a lasso even where a finite run would do.
    let formula = Formula::And(vec![formula]);
    let share = rng.choice([0, 0, 2, 3, 10]).unwrap();
    let mut fairness = Vec::new();
    for label in labels(naive) {
        if rng.u8(..10) < share {
            fairness.push(Fairness {
                is_strong: rng.bool(),
                steps: only(label),
                text: String::new(),
            });
        }
    }
    if fairness.is_empty() { Claim::Ltl(formula) } else { Claim::FairLtl(formula, fairness) }
}

fn verdicts(loaded: &Loaded, settings: Settings, threads: usize, claims: &[Claim]) -> Vec<Verdict> {
    run(loaded, settings, threads, |job| check(job, claims, true)).verdicts
}

#[test]
fn verdicts_agree_with_a_tableau_of_the_premises_written_out() {
    let (mut compared, mut changed_by_fairness) = ([0; 2], 0);
    for_small_models(50, |loaded, naive, rng, text| {
        let claims: Vec<_> = (0..12).map(|_| random_claim(rng, naive)).collect();
        let formulas: Vec<_> =
            claims.iter().map(|claim| written_out(loaded, naive, claim)).collect();
        let unfair = claims.iter().map(|claim| claim.formula().unwrap());
        let others: Vec<_> = formulas.iter().chain(unfair).cloned().map(Claim::Ltl).collect();
        let others = verdicts(loaded, skipping(), 1, &others);
        let found = verdicts(loaded, skipping(), 1, &claims);
        let tuned = Settings { tuning: rng.choice(tunings()).unwrap(), ..skipping() };
        let again = verdicts(loaded, tuned, 2, &claims);
        let first = naive.index(&loaded.first);
        for (at, (formula, verdict)) in formulas.iter().zip(&found).enumerate() {
            let holds = verdict.holds.unwrap();
            if let Some(expected) = tableau::holds(naive, first, formula) {
                assert_eq!(holds, expected, "{:?}\n{text}", claims[at]);
                compared[usize::from(holds)] += 1;
            }
            assert_eq!(others[at].holds, Some(holds), "{:?}\n{text}", claims[at]);
            changed_by_fairness += usize::from(others[claims.len() + at].holds != Some(holds));
            for verdict in [verdict, &others[at]].into_iter().filter(|_| !holds) {
                assert!(
                    violates(loaded, verdict.trace.as_ref().unwrap(), formula),
                    "{:?}\n{text}",
                    claims[at]
                );
            }
            assert_eq!(format!("{verdict:?}"), format!("{:?}", again[at]), "{text}");
        }
    });
    assert!(compared.iter().all(|&count| count > 100), "{compared:?}");
    assert!(changed_by_fairness > 10, "{changed_by_fairness}");
}

#[test]
fn a_cut_or_reduced_run_is_right_and_its_lassos_are_fair() {
    let mut counts = [0; 2];
    for_small_models(50, |loaded, naive, rng, text| {
        let mut claims: Vec<_> = (0..12).map(|_| random_claim(rng, naive)).collect();
        claims.push(Claim::Live);
        let whole = verdicts(loaded, skipping(), 1, &claims);
        let (tuning, symmetry) = (rng.choice(tunings()).unwrap(), rng.bool());
        let settings = Settings { tuning, symmetry, ..skipping() };
        let cut = match rng.bool() {
            true => {
                Settings { max_states: Some(rng.u64(2..=naive.states.len() as u64)), ..settings }
            }
            false => Settings { max_depth: Some(rng.u64(1..5)), ..settings },
        };
        for ((claim, whole), partial) in
            claims.iter().zip(whole).zip(verdicts(loaded, cut, 2, &claims))
        {
            assert!(
                partial.holds.is_none_or(|_| partial.holds == whole.holds),
                "{claim:?}\n{text}"
            );
            counts[usize::from(partial.holds.is_some())] += 1;
            if let Some(lasso) = partial.trace.filter(|trace| trace.cycle.is_some()) {
                assert!(
                    violates(loaded, &lasso, &written_out(loaded, naive, claim)),
                    "{claim:?}\n{text}"
                );
            }
        }
    });
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

/// By state, the transitions that some run from it fires.
fn firable_later(naive: &Naive) -> Vec<BTreeSet<Label>> {
    let mut later: Vec<BTreeSet<_>> =
        naive.labels.iter().map(|own| own.iter().copied().collect()).collect();
    for _ in &naive.states {
        for (state, successors) in naive.successors.iter().enumerate() {
            let more: Vec<_> = successors.iter().flat_map(|&next| later[next].clone()).collect();
            later[state].extend(more);
        }
    }
    later
}

#[test]
fn both_engines_find_a_transition_that_can_die_and_the_shortest_way_there() {
    let mut counts = [0; 2];
    for_small_models(150, |loaded, naive, _, text| {
        let later = firable_later(naive);
        let entries = naive.states.iter().flat_map(|state| state.net.entries());
        let transitions: BTreeSet<_> = entries.map(|&(tran, _)| Label::Fire(tran)).collect();
        let is_live = later.iter().all(|later| later.is_superset(&transitions));
        counts[usize::from(is_live)] += 1;
        let symbolic = run(loaded, skipping(), 1, |job| Symbolic.check(job, &[Claim::Live], true));
        for verdict in
            [verdicts(loaded, skipping(), 2, &[Claim::Live]), symbolic.unwrap().verdicts].concat()
        {
            assert_eq!(
                (verdict.holds, verdict.trace.is_none()),
                (Some(is_live), is_live),
                "{text}"
            );
            let Some(trace) = verdict.trace else { continue };
            let last = naive.index(&states_of_run(loaded, &trace).pop().unwrap());
            let victim = Label::Fire(verdict.dead_transition.unwrap());
            assert!(transitions.contains(&victim));
            let mut level = BTreeSet::from([naive.index(&loaded.first)]);
            for _ in &trace.steps {
                assert!(level.iter().all(|&state| later[state].contains(&victim)), "{text}");
                level = level.iter().flat_map(|&state| naive.successors[state].clone()).collect();
            }
            assert!(!later[last].contains(&victim), "{text}");
        }
    });
    assert!(counts.iter().all(|&count| count > 5), "{counts:?}");
}

const MUTEX: &str = "
    param N = 20
    start {
      for i in 1..N { take[i]: idle[i] + lock -> busy[i]; give[i]: busy[i] -> idle[i] + lock }
    } with lock + sum(i in 1..N: idle[i])";

#[test]
fn formulas_over_many_indices_need_no_subsets() {
    let loaded = load(MUTEX);
    let steps = rewnet_lang::steps(&loaded, "test", "take[_]").unwrap();
    let fairness = vec![Fairness { is_strong: true, steps, text: String::new() }];
    // Each with its verdicts without fairness, and with it.
    let formulas = [
        ("any(i in 1..N: [] busy[i] == 0)", false, false),
        ("any(i in 1..N: [] busy[i] <= i - 1)", true, true),
        ("any(i in 1..N: <> busy[i] > 0)", true, true),
        ("all(i in 1..N: <> busy[i] > 0)", false, true),
        ("all(i in 1..N: []<> fired(take[i]))", false, true),
        ("any(i in 1..N: <>[] busy[i] == 0)", false, false),
        ("all(i in 1..N: [](idle[i] > 0 -> <> busy[i] > 0))", false, true),
        ("any(i in 1..N: [](idle[i] > 0 -> <> busy[i] > 0))", true, true),
        ("any(i in 2..N: [](busy[i] > 0 -> <> busy[1] > 0))", false, true),
        ("any(i in 1..N: [](busy[i] > 0 -> <> busy[i % N + 1] > 0))", true, true),
        (
            "all(i in 1..N: <> busy[i] > 0 -> <> busy[i % N + 1] > 0) -> <> busy[1] > 0 -> <> busy[2] > 0",
            true,
            true,
        ),
        ("all(i in 2..N: <> busy[i] > 0 -> <> busy[1] > 0) -> <> busy[2] > 0", false, true),
        ("any(i in 1..N: <> busy[i] > 0 and [] busy[i % N + 1] == 0)", false, false),
        (
            "all(i in 2..N: [](busy[1] > 0 -> <> busy[i] > 0)) -> [](busy[1] > 0 -> <> busy[2] > 0)",
            true,
            true,
        ),
        ("any(i in 1..N: idle[i] > 0 U busy[i % N + 1] > 0)", true, true),
        ("any(i in 1..N: []<> busy[i] > 0 and []<> busy[i % N + 1] > 0)", false, true),
        (
            "all(i in 1..N: []<> enabled(take[i]) -> []<> busy[i] > 0) -> []<> busy[1] > 0",
            true,
            true,
        ),
        (
            "all(i in 1..N: <>[] enabled(take[i]) -> []<> busy[i] > 0) -> []<> busy[1] > 0",
            false,
            true,
        ),
        ("all(i in 2..N: [](busy[1] > 0 -> <> busy[i] > 0)) -> <>[] busy[1] == 0", false, false),
        (
            "all(i in 2..N: [](busy[1] > 0 -> <> busy[i] > 0)) -> []<> busy[1] > 0 -> []<> busy[2] > 0",
            true,
            true,
        ),
    ];
    let naive = Naive::of_model(&loaded).unwrap();
    for (text, unfair, fair) in formulas {
        let formula = parse(&loaded, text, Logic::Ltl);
        let claims = [Claim::Ltl(formula.clone()), Claim::FairLtl(formula, fairness.clone())];
        let found = verdicts(&loaded, skipping(), 1, &claims);
        assert_eq!([found[0].holds, found[1].holds], [Some(unfair), Some(fair)], "{text}");
        for (claim, lasso) in
            claims.iter().zip(found).filter_map(|(claim, found)| Some((claim, found.trace?)))
        {
            assert!(violates(&loaded, &lasso, &written_out(&loaded, &naive, claim)), "{text}");
        }
    }
}

#[test]
fn a_formula_that_is_too_hard_stays_open_and_keeps_no_other_from_its_verdict() {
    let loaded = load(MUTEX);
    let texts = ["<> any(i in 1..N: X idle[i] > 0 and X X busy[i] > 0)", "[]<> lock > 0"];
    let claims = texts.map(|text| Claim::Ltl(parse(&loaded, text, Logic::Ltl)));
    let found = run(&loaded, skipping(), 1, |job| check(job, &claims, true));
    assert_eq!([found.verdicts[0].holds, found.verdicts[1].holds], [None, Some(true)]);
    assert!(matches!(found.ending.limit, Some(Limit::Evaluation(_))));
}

#[test]
fn premises_and_eventualities_that_name_no_step_keep_a_symmetry() {
    let loaded = load(
        "start { for i in 1..4 { go[i]: idle[i] -> busy[i]; stop[i]: busy[i] -> idle[i] } } with sum(i in 1..4: idle[i])",
    );
    let working = "sum(i in 1..4: busy[i])";
    let texts = [
        format!("any(k in 0..4: [] {working} != k)"),
        format!(
            "all(k in 1..3: []<> {working} == k -> []<> {working} == k + 1) -> []<> {working} == 0"
        ),
    ];
    for formula in texts.map(|text| parse(&loaded, &text, Logic::Ltl)) {
        let settings = Settings { symmetry: true, ..skipping() };
        let found =
            run(&loaded, settings, 2, |job| check(job, &[Claim::Ltl(formula.clone())], true));
        assert_eq!(found.states, 5);
        assert!(violates(&loaded, found.verdicts[0].trace.as_ref().unwrap(), &formula));
    }
}
