//! Questions about state spaces that are large enough for threads, runs of lanes and batches of traces.

use rewnet_analysis::{Query, Settings};
use rewnet_lang::Logic;
use rewnet_model::{Arrow, Claim, Interpreter, State};

use crate::questions::verdicts;
use crate::traces::states;
use crate::{check, load, parse, run, search, tunings};

/// Three counters run up to 23 in any order. At the top, a rule may start them all again.
const CUBE: &str = "start { for i in 1..3 { t[i]: x[i] -> y[i] } } with sum(i in 1..3: 23 x[i])
    rule again { when dead; move all y[1] to x[1]; move all y[2] to x[2]; move all y[3] to x[3] }";

#[test]
fn temporal_logic_on_a_cube_has_the_verdicts_that_its_shape_gives() {
    let loaded = load(CUBE);
    let ctl = |text| Claim::Ctl(parse(&loaded, text, Logic::Ctl));
    let ltl = |text| Claim::Ltl(parse(&loaded, text, Logic::Ltl));
    let (claims, expected): (Vec<_>, Vec<_>) = [
        (Claim::home(&loaded.model, &loaded.first), true),
        (ctl("AG AF dead"), true),
        (ctl("EG y[1] <= y[2]"), true),
        (ctl("EG y[1] < 23"), false),
        (ctl("AG (y[1] == 5 -> EX y[1] == 6)"), true),
        (ctl("AG (y[1] == 5 -> AX y[1] == 5)"), false),
        (ctl("A[y[1] < 23 U y[2] > 0]"), false),
        (ltl("[]<> dead"), true),
        (ltl("[](y[1] == 3 -> (y[1] >= 3 U dead))"), true),
        (ltl("[]<> (y[1] == 11 and y[2] == 11)"), false),
        (ltl("[]<> y[1] > y[2] + 20 -> <>[] y[3] <= y[2]"), false),
    ]
    .into_iter()
    .unzip();
    let found = verdicts(&loaded, &claims, CUBE);
    assert_eq!(Vec::from_iter(found.iter().map(|verdict| verdict.holds.unwrap())), expected);
    // Every cycle takes each of the 69 firings, and then the rule.
    let lasso = found[9].trace.as_ref().unwrap();
    assert_eq!((lasso.steps.len(), lasso.cycle), (70, Some(0)));
}

#[test]
fn a_later_look_ends_a_search_that_has_no_end() {
    // The only cycle is at distance 80, past about 3,400 states.
    let loaded = load("option keep_null\nstart { t: 0 -> a; u: 0 -> b; idle: 80 a -> 80 a }");
    let claims =
        [Claim::Ltl(parse(&loaded, "[](a == 80 and b == 0 -> <> a + b > 80)", Logic::Ltl))];
    for (tuning, symmetry) in tunings().into_iter().zip([false, false, true].into_iter().cycle()) {
        let settings =
            Settings { tuning, symmetry, max_states: Some(1_000_000), ..Settings::default() };
        let found = run(&loaded, settings, 2, |job| check(job, &claims, true));
        let trace = found.verdicts[0].trace.as_ref().unwrap();
        assert_eq!((found.verdicts[0].holds, trace.steps.len()), (Some(false), 81));
        assert!((65_536..66_000).contains(&found.states), "{}", found.states);
    }
}

#[test]
fn a_later_look_follows_rules_from_net_to_net() {
    let loaded = load(
        "start { t: 0 -> a; u: 0 -> b }
         rule turn { match t: 0 -> a; when a == 70 and b == 0; set t: a -> 0 }
         rule back { match t: a -> 0; when a == 69 and b == 0; set t: 0 -> a }",
    );
    let claims = [
        Claim::Ltl(parse(&loaded, "<> a + b > 70", Logic::Ltl)),
        Claim::Ctl(parse(&loaded, "EG b == 0 and EG a + b <= 70", Logic::Ctl)),
    ];
    let found = verdicts(&loaded, &claims, "two nets");
    assert_eq!([found[0].holds, found[1].holds], [Some(false), Some(true)]);
    let lasso = found[0].trace.as_ref().unwrap();
    assert_eq!((lasso.steps.len(), lasso.cycle), (73, Some(69)));
}

#[test]
fn each_of_many_traces_goes_through_the_least_predecessors() {
    let loaded = load("start { t: x -> a; u: y -> b } with 150 x + 150 y");
    let reversed =
        rewnet_lang::state(&loaded, "the state", "{ t: a -> x; u: b -> y } with a").unwrap();
    let least_predecessor = |state: &State| {
        let state = State { net: reversed.net.clone(), marking: state.marking.clone() };
        let steps = Interpreter::new(&loaded.model).steps(&state).unwrap();
        steps.into_iter().map(|step| step.result.unwrap().marking).min().unwrap()
    };
    // The first has so few solutions in each level that they come to wait for each other, and the
    // second fills several batches in one level.
    for predicate in ["a == b", "a + b == 150"] {
        let predicate = parse(&loaded, predicate, Logic::Predicate);
        let query = Query { predicate, arrow: Arrow::Star, max_solutions: None, traces: true };
        for tuning in tunings().into_iter().step_by(2) {
            let settings = Settings { tuning, ..Settings::default() };
            let found = run(&loaded, settings, 2, |job| search(job, &query)).solutions;
            assert_eq!(found.len(), 151);
            assert!(found.is_sorted_by_key(|solution| (solution.depth, &solution.state)));
            for solution in found {
                let run = states(&solution.trace.unwrap());
                assert_eq!(
                    (run.len() as u64, run.last()),
                    (solution.depth + 1, Some(&solution.state))
                );
                assert!(run.windows(2).all(|pair| pair[0].marking == least_predecessor(&pair[1])));
            }
        }
    }
}
