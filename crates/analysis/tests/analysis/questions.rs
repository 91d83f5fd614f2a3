//! Searches and checks on seeded random models, against the naive evaluator.

use fastrand::Rng;
use rewnet_analysis::{Query, Settings, Verdict};
use rewnet_lang::Loaded;
use rewnet_model::{Arrow, Claim, Expr, Formula, MARKING, Op, Value};

use crate::generate::Generator;
use crate::naive::Naive;
use crate::traces::{states, violates};
use crate::{check, load, rounds, run, search, skipping, tunings};

/// Calls `visit` with small finite models that have some choice in them.
pub fn for_models(count: u64, mut visit: impl FnMut(&Loaded, &Naive, &mut Rng, &str)) {
    let mut left = count * rounds();
    for seed in 0.. {
        let text = Generator::new(seed, 5).model(3, seed as usize % 3);
        let loaded = load(&text);
        if let Some(naive) = Naive::of_model(&loaded).filter(|naive| naive.states.len() > 4) {
            visit(&loaded, &naive, &mut Rng::with_seed(seed), &text);
            left -= 1;
        }
        if left == 0 {
            return;
        }
    }
}

pub fn predicate(rng: &mut Rng, naive: &Naive) -> Formula {
    let state = rng.choice(&naive.states).unwrap();
    let Some(&(place, count)) = rng.choice(state.marking.entries()) else { return Formula::Final };
    let tokens = Expr::Op(Op::Count, vec![Expr::Var(MARKING), Expr::Value(Value::Place(place))]);
    // A net with the marking in it cannot be compiled, so this one is interpreted.
    let capped = Expr::Op(
        Op::SetCapacity,
        vec![
            Expr::Value(Value::Net(state.net.clone())),
            Expr::Value(Value::Place(place)),
            tokens.clone(),
        ],
    );
    let capacity = Expr::Op(Op::Capacity, vec![capped, Expr::Value(Value::Place(place))]);
    match rng.u8(..9) {
        0 => Formula::Final,
        1 => Formula::is(state),
        2 => Formula::Holds(Expr::Op(Op::Dead, vec![Formula::state()])),
        3 => Formula::Holds(Expr::Op(Op::Equal, vec![capacity, Expr::int(count.into())])),
        4..=6 => Formula::Holds(Expr::Op(Op::GreaterEq, vec![tokens, Expr::int(count.into())])),
        _ => Formula::Holds(Expr::Op(Op::Less, vec![tokens, Expr::int(count.into())])),
    }
}

pub fn formula(rng: &mut Rng, naive: &Naive, depth: u32, is_ctl: bool) -> Formula {
    formula_over(rng, &|rng| predicate(rng, naive), depth, is_ctl)
}

pub fn formula_over(
    rng: &mut Rng,
    atom: &dyn Fn(&mut Rng) -> Formula,
    depth: u32,
    is_ctl: bool,
) -> Formula {
    if depth == 0 {
        return atom(rng);
    }
    let [a, b] = [depth - 1, rng.u32(..depth)].map(|depth| formula_over(rng, atom, depth, is_ctl));
    let path = match rng.u8(..10) {
        0 => return !a,
        1 => return Formula::And(vec![a, b]),
        2 => return Formula::Or(vec![b, a]),
        3 => Formula::Next(a.into()),
        4 | 5 => Formula::Finally(a.into()),
        6 | 7 => Formula::Globally(a.into()),
        8 => Formula::Until([b, a].into()),
        _ => Formula::Release([b, a].into()),
    };
    match (is_ctl, rng.bool()) {
        (false, _) => path,
        (_, true) => Formula::Exists(path.into()),
        (_, false) => Formula::ForAll(path.into()),
    }
}

/// The verdicts, which with their traces must be the same for every tuning and number of threads.
pub fn verdicts(loaded: &Loaded, claims: &[Claim], text: &str) -> Vec<Verdict> {
    let gist = |verdict: &Verdict| {
        (verdict.holds, verdict.trace.as_ref().map(|trace| (states(trace), trace.cycle)))
    };
    let checked = |(tuning, threads)| {
        let settings = Settings { tuning, ..skipping() };
        run(loaded, settings, threads, |job| check(job, claims, true)).verdicts
    };
    let mut all: Vec<_> =
        tunings().into_iter().zip([1, 2, 3].into_iter().cycle()).map(checked).collect();
    assert!(
        all.windows(2).all(|pair| pair[0].iter().map(gist).eq(pair[1].iter().map(gist))),
        "{text}"
    );
    let hasty = run(loaded, skipping(), 1, |job| check(job, claims, false));
    assert!(hasty.verdicts.iter().zip(&all[0]).all(|(a, b)| a.holds == b.holds), "{text}");
    all.swap_remove(0)
}

#[test]
fn ctl_agrees_with_its_definition() {
    let mut counts = [0; 2];
    for_models(60, |loaded, naive, rng, text| {
        let formulas: Vec<_> = (0..24).map(|at| formula(rng, naive, 1 + at % 4, true)).collect();
        let claims: Vec<_> = formulas.iter().cloned().map(Claim::Ctl).collect();
        let first = naive.index(&loaded.first);
        for (formula, verdict) in formulas.iter().zip(verdicts(loaded, &claims, text)) {
            assert_eq!(verdict.holds, Some(naive.truth(formula)[first]), "{formula:?}\n{text}");
            counts[usize::from(verdict.holds == Some(true))] += 1;
        }
    });
    assert!(counts.iter().all(|&count| count > 300));
}

fn random_lasso<'a>(loaded: &'a Loaded, naive: &Naive, rng: &mut Rng) -> Naive<'a> {
    let mut path = vec![naive.index(&loaded.first)];
    loop {
        let last = path[path.len() - 1];
        let next = rng.choice(&naive.successors[last]).copied().unwrap_or(last);
        match path.iter().position(|&known| known == next).filter(|_| rng.bool()) {
            Some(cycle) => {
                return Naive::of_lasso(
                    loaded,
                    path.iter().map(|&at| naive.states[at].clone()).collect(),
                    cycle,
                );
            }
            None => path.push(next),
        }
    }
}

#[test]
fn an_ltl_counterexample_violates_its_formula_and_no_other_verdict_has_one() {
    let mut counts = [0; 2];
    for_models(60, |loaded, naive, rng, text| {
        // The conjunction asks for a lasso even where a finite run would do.
        let formulas: Vec<_> =
            (0..16).map(|at| Formula::And(vec![formula(rng, naive, 1 + at % 4, false)])).collect();
        let claims: Vec<_> = formulas.iter().cloned().map(Claim::Ltl).collect();
        let lassos: Vec<_> = (0..20).map(|_| random_lasso(loaded, naive, rng)).collect();
        for (formula, verdict) in formulas.iter().zip(verdicts(loaded, &claims, text)) {
            counts[usize::from(verdict.holds.unwrap())] += 1;
            if verdict.holds == Some(true) {
                assert!(lassos.iter().all(|lasso| lasso.truth(formula)[0]), "{formula:?}\n{text}");
                continue;
            }
            assert!(violates(loaded, &verdict.trace.unwrap(), formula), "{formula:?}\n{text}");
        }
    });
    assert!(counts.iter().all(|&count| count > 200));
}

#[test]
fn a_cut_run_gives_no_verdict_that_the_whole_run_does_not() {
    let mut counts = [0; 2];
    for_models(60, |loaded, naive, rng, text| {
        let claim = |at: u32| {
            if at.is_multiple_of(2) {
                Claim::Ctl(formula(rng, naive, 1 + at % 3, true))
            } else {
                Claim::Ltl(formula(rng, naive, 2, false))
            }
        };
        let claims: Vec<_> = (0..16).map(claim).collect();
        let whole = skipping();
        let max_states = Some(rng.u64(1..naive.states.len() as u64));
        let (tuning, symmetry) = (rng.choice(tunings()).unwrap(), rng.bool());
        let cut = match rng.bool() {
            true => Settings { max_states, tuning, symmetry, ..whole },
            false => Settings { max_depth: Some(rng.u64(..4)), tuning, symmetry, ..whole },
        };
        let [whole, cut] =
            [whole, cut].map(|settings| run(loaded, settings, 2, |job| check(job, &claims, true)));
        for (whole, partial) in whole.verdicts.iter().zip(&cut.verdicts) {
            assert!(
                if partial.holds.is_some() {
                    partial.holds == whole.holds
                } else {
                    cut.ending.limit.is_some()
                },
                "{text}"
            );
            counts[usize::from(partial.holds.is_some())] += 1;
        }
    });
    assert!(counts.iter().all(|&count| count > 100));
}

/// The fewest steps, at least `least`, that lead from one state to each that they reach.
fn distances(naive: &Naive, first: usize, least: u64) -> Vec<(u64, usize)> {
    let mut level = if least == 0 { vec![first] } else { naive.successors[first].clone() };
    let mut found: Vec<(u64, usize)> = Vec::new();
    for depth in least.. {
        level.sort_unstable();
        level.dedup();
        level.retain(|&state| found.iter().all(|known| known.1 != state));
        if level.is_empty() {
            break;
        }
        found.extend(level.iter().map(|&state| (depth, state)));
        level = level.iter().flat_map(|&state| naive.successors[state].clone()).collect();
    }
    found
}

#[test]
fn each_arrow_finds_its_solutions_nearest_first() {
    for_models(60, |loaded, naive, rng, text| {
        let first = naive.index(&loaded.first);
        for (arrow, tuning) in [Arrow::One, Arrow::Plus, Arrow::Star, Arrow::Final]
            .into_iter()
            .cycle()
            .zip(tunings().repeat(2))
        {
            let (predicate, max_solutions) =
                (!predicate(rng, naive), rng.bool().then(|| rng.usize(1..6)));
            let truth = naive.truth(&predicate);
            let mut expected =
                distances(naive, first, matches!(arrow, Arrow::One | Arrow::Plus).into());
            expected.retain(|&(depth, at)| {
                truth[at]
                    && (arrow != Arrow::One || depth == 1)
                    && (arrow != Arrow::Final || naive.successors[at].is_empty())
            });
            expected.truncate(max_solutions.unwrap_or(usize::MAX));
            let query = Query { predicate, arrow, max_solutions, traces: true };
            let settings = Settings { tuning, ..skipping() };
            let found = run(loaded, settings, 2, |job| search(job, &query));
            let actual =
                found.solutions.iter().map(|found| (found.depth, naive.index(&found.state)));
            assert_eq!(
                (actual.collect::<Vec<_>>(), found.ending.limit),
                (expected, None),
                "{query:?}\n{text}"
            );
            for solution in found.solutions {
                let run = states(&solution.trace.unwrap());
                assert_eq!(
                    (run.len() as u64, run.last()),
                    (solution.depth + 1, Some(&solution.state))
                );
            }
        }
    });
}

#[test]
fn no_analysis_recurses_to_the_depth_of_the_graph() {
    let loaded = load("start { up: a -> b; back: 200000 b -> 200000 a } with 200000 a");
    let returns = Formula::Globally(Formula::Finally(Formula::is(&loaded.first).into()).into());
    let claims = [
        Claim::home(&loaded.model, &loaded.first),
        Claim::Ltl(returns),
        Claim::Ctl(Formula::ForAll(Formula::Finally(Formula::Final.into()).into())),
    ];
    let found = run(&loaded, Settings::default(), 2, |job| check(job, &claims, false));
    assert_eq!(
        found.verdicts.iter().map(|verdict| verdict.holds.unwrap()).collect::<Vec<_>>(),
        [true, true, false]
    );
}
