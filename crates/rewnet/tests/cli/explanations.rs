//! What `rewnet check` says of why a property fails.

use rewnet::{LoadOptions, Model, Options, Property, Trace};
use serde_json::{Value, json};

use crate::check::check;
use crate::{rewnet_on, rewnet_with};

/// After `a` and `b`, the token goes round `c` and `d` for ever. It never comes to `e`.
const LASSO: &str = "start { ab: a -> b; bc: b -> c; cd: c -> d; dc: d -> c; ea: e -> a } with a";

/// The lines after the trace of the one property, which must fail.
fn lines(model: &str, options: &[&str]) -> Vec<String> {
    let run = check(model, options);
    assert_eq!(run.code, 1, "{}{}", run.out, run.err);
    let is_trace = |line: &str| {
        ["back to ", "end with ", "start with ", "(this run"]
            .iter()
            .any(|own| line.starts_with(own))
    };
    let all = Vec::from_iter(run.out.lines().map(str::trim));
    let after = all.iter().rposition(|line| is_trace(line)).unwrap() + 1;
    all[after..]
        .iter()
        .take_while(|line| !line.starts_with(char::is_numeric))
        .map(|&line| line.into())
        .collect()
}

fn explanation(model: &str, options: &str) -> Value {
    let run = rewnet_on(model, &format!("check m.rwn --json {options}"));
    assert_eq!(run.code, 1);
    run.json()["properties"][0]["explanation"].clone()
}

#[test]
fn an_invariant_shows_its_text_its_failing_instance_and_its_counts() {
    let run = rewnet_with(&["check", "models/failover.rwn"]);
    for line in [
        "VIOLATED durable\n     invariant all(i in 1..N: primary[i] > 0 -> log[i] >= acknowledged)\n",
        "     this fails: primary[3] > 0 -> log[3] >= acknowledged\n",
        "     in the last state, primary[3] = 1, log[3] = 0, acknowledged = 1\n",
    ] {
        assert!(run.out.contains(line), "{line}{}", run.out);
    }
}

#[test]
fn both_engines_and_symmetry_explain_a_real_state() {
    let model = "start { for i in 1..2 { go[i]: a[i] -> b[i] } } with a[1] + a[2]
        property p: invariant all(i in 1..2: b[i] <= a[i])";
    for options in ["--engine explicit", "--engine symbolic", "--symmetry"] {
        let found = rewnet_on(model, &format!("check m.rwn --json {options}")).json();
        let found = &found["properties"][0];
        let i = if found["trace"][0]["name"] == "go[1]" { 1 } else { 2 };
        let counts = json!([
            { "name": format!("b[{i}]"), "least": 1, "most": 1 },
            { "name": format!("a[{i}]"), "least": 0, "most": 0 },
        ]);
        assert_eq!(found["explanation"]["facts"][0]["counts"], counts, "{options}");
        assert_eq!(found["explanation"]["instance"], format!("b[{i}] <= a[{i}]"), "{options}");
    }
}

#[test]
fn a_deadlock_tells_what_one_place_holds_back() {
    let model = "start {
          far: x + y -> z
          short: 3 a + b -> z
          barred: a -> z unless b
          filling: a -> b
          capacity b = 1
        } with a + b";
    let found = explanation(model, "--deadlock-free");
    let mut blocked = found["blocked"].as_array().unwrap().clone();
    blocked.sort_by_key(Value::to_string);
    assert_eq!(
        blocked,
        [
            json!(["barred", "is inhibited by b = 1"]),
            json!(["filling", "would pass the capacity of b"]),
            json!(["short", "lacks 2 tokens in a"])
        ]
    );
    assert_eq!((&found["stuck"], &found["more_blocked"]), (&json!(true), &json!(0)));
}

#[test]
fn of_many_counts_those_above_zero_come_first() {
    let model = "start { for i in 1..100 { go[i]: a[i] -> b[i] } } with a[77]
        property p: invariant sum(i in 2..100: b[i]) == 0";
    let fact = &explanation(model, "")["facts"][0];
    assert_eq!((&fact["counts"][0]["name"], &fact["more_counts"]), (&json!("b[77]"), &json!(75)));
}

#[test]
fn a_condition_without_counts_is_named() {
    let model = "net first { go: a -> b }
        start first with a
        rule back { move b to a }
        strategy once { back }";
    for part in ["initial", "enabled(go)", "net != first"] {
        let model = format!("{model}\nproperty p: invariant a <= 1 and {part}");
        assert_eq!(explanation(&model, "")["instance"], part);
    }
}

#[test]
fn a_family_goes_by_its_name() {
    let model = "colour Job = { x, y, z }
        place todo[Job], done[Job]
        start { for j in Job { work[j]: todo[j] -> done[j] } } with todo[y]";
    for model in [
        model,
        &model
            .replace("colour Job = { x, y, z }", "param y = 2")
            .replace("place todo[Job], done[Job]", "")
            .replace("Job", "1..3"),
    ] {
        let found = lines(model, &["--invariant", "todo < 2 and done == 0"]);
        assert_eq!(found[0], "this fails: done == 0");
        assert!(found[1].starts_with("in the last state, done = 1, done["), "{found:?}");
        let found = lines(model, &["--invariant", "todo < 2 and enabled(work)"]);
        assert_eq!(found[0], "this fails: enabled(work)");
    }
}

#[test]
fn a_lasso_tells_what_never_happens_in_its_loop() {
    let cases: [(&str, &[&str]); 7] = [
        ("G F b > 0", &["`b > 0` never holds in the loop, where b = 0"]),
        ("F e > 0", &["`e > 0` never holds in the loop, nor on the way there, where e = 0"]),
        (
            "G F c + d == 0",
            &["`c + d == 0` never holds in the loop, where c is 0 to 1, d is 0 to 1"],
        ),
        (
            "F G c > 0",
            &["in each round of the loop, `c > 0` fails in the state after step 3, where c = 0"],
        ),
        (
            "G (b > 0 -> F a > 0)",
            &[
                "`b > 0` holds in the state after step 1, where b = 1",
                "`a > 0` never holds in the loop, nor on the way there from the state after step 1, where a = 0",
            ],
        ),
        (
            "G F fired(cd) -> G F fired(ab)",
            &[
                "`fired(cd)` holds at step 3",
                "`fired(ab)` never holds in the loop, nor on the way there from the state after step 1",
            ],
        ),
        (
            "a > 0 U c > 0",
            &[
                "`c > 0` fails in each state from the first state to the state after step 1, where c = 0",
                "`a > 0` fails in the state after step 1, where a = 0",
            ],
        ),
    ];
    for (formula, expected) in cases {
        assert_eq!(lines(LASSO, &["--ltl", formula]), expected, "{formula}");
    }
    let fair = lines(LASSO, &["--ltl", "G F b > 0", "--strong-fair", "cd"]);
    assert_eq!(fair, cases[0].1);
}

#[test]
fn each_engine_explains_ctl() {
    let cases: [(&[&str], &[&str]); 6] = [
        (
            &["--ctl", "AF e > 0"],
            &["`e > 0` never holds in the loop, nor on the way there, where e = 0"],
        ),
        (
            &["--ctl", "AG (c > 0 -> AF a > 0)"],
            &[
                "in each round of the loop, `c > 0` holds in the state after step 2, where c = 1",
                "`a > 0` never holds in the loop, where a = 0",
            ],
        ),
        (
            &["--ctl", "AG EF c > 0 and AG EF b > 0"],
            &[
                "this fails: AG (EF (b > 0))",
                "`b > 0` cannot be reached from the last state, where b = 0",
            ],
        ),
        (&["--ctl", "AX c > 0"], &["`c > 0` fails in the last state, where c = 0"]),
        (
            &["--home"],
            &["the first state cannot be reached from the last state, where b = 1, a = 0"],
        ),
        (&["--live"], &["in the last state,", "ea lacks 1 token in e"]),
    ];
    for engine in [&["--engine", "explicit"][..], &["--engine", "symbolic"], &["--symmetry"]] {
        for (property, expected) in cases {
            let found = lines(LASSO, &[property, engine].concat());
            assert_eq!(found, expected, "{property:?} {engine:?}");
        }
    }
}

#[test]
fn the_instance_is_one_that_the_trace_refutes() {
    // Only the second can be lost, and then the net is stuck.
    let model = "start {
          for i in 1..3 { go[i]: a[i] -> b[i] unless gone }
          lose: b[1] + a[2] + b[3] -> b[1] + gone + b[3]
        } with a[1] + a[2] + a[3]";
    for (logic, formula, instance) in [
        ("--ltl", "all(i in 1..3: F b[i] > 0)", "F (b[2] > 0)"),
        ("--ctl", "all(i in 1..3: AF b[i] > 0)", "AF (b[2] > 0)"),
        ("--ctl", "AG all(i in 1..3: EF b[i] > 0)", "EF (b[2] > 0)"),
    ] {
        let found = lines(model, &[logic, formula]);
        assert_eq!(found[0], format!("this fails: {instance}"));
        assert!(found[1].ends_with("b[2] = 0") && found[2].contains("stuck"), "{found:?}");
    }
}

const PLACES: [&str; 4] = ["a", "b", "c", "d"];

fn random_formula(random: &mut fastrand::Rng, depth: u32, is_ctl: bool) -> String {
    if depth == 0 {
        return format!("{} > 0", PLACES[random.usize(..4)]);
    }
    let [p, q] = [depth - 1, random.u32(..depth)].map(|own| random_formula(random, own, is_ctl));
    let quantifier = if is_ctl { ["A", "E"][random.usize(..2)] } else { "" };
    match ["not", "and", "or", "->", "X", "F", "G", "U", "R"][random.usize(..9)] {
        "not" => format!("not ({p})"),
        word @ ("X" | "F" | "G") => format!("{quantifier}{word} ({p})"),
        word @ ("U" | "R") if is_ctl => format!("{quantifier}[({p}) {word} ({q})]"),
        word => format!("({p}) {word} ({q})"),
    }
}

/// The tokens of a place in each state of a trace.
fn tokens(trace: &Trace, place: &str) -> Vec<u64> {
    let first = trace.first.marking.iter().find(|(own, _)| own == place);
    let mut counts = vec![first.map_or(0, |&(_, count)| count)];
    for step in &trace.steps {
        let change = step.counts.iter().find(|(own, ..)| own == place);
        counts.push(change.map_or(counts[counts.len() - 1], |&(.., after)| after));
    }
    counts
}

/// Each fact about states is checked as a property of its own, from each state that it covers.
#[test]
fn the_facts_of_random_formulas_are_true() {
    let net = "{ ab: a -> b; ba: b -> a; bc: b -> c; cb: c -> b; cd: c -> d }";
    let from = |marking: &str| {
        let text = format!("start {net} with {marking}");
        Model::from_text("m.rwn", &text, &LoadOptions::new()).unwrap()
    };
    let (models, options) = (PLACES.map(from), Options::new().threads(1));
    let mut random = fastrand::Rng::with_seed(20);
    let mut claims = PLACES.map(|_| Vec::new());
    for is_ctl in [false, true] {
        let property = if is_ctl { Property::ctl } else { Property::ltl };
        let properties =
            Vec::from_iter((0..150).map(|_| property(&random_formula(&mut random, 3, is_ctl))));
        for verdict in models[0].check(&properties, &options).unwrap().verdicts {
            let Some(trace) = verdict.trace.filter(|_| verdict.holds == Some(false)) else {
                continue;
            };
            let facts = verdict.explanation.unwrap().facts;
            assert!(!facts.is_empty(), "{}", verdict.name);
            for fact in facts {
                for count in &fact.counts {
                    let values = &tokens(&trace, &count.name)[fact.from..=fact.to];
                    let [least, most] =
                        [values.iter().min(), values.iter().max()].map(|own| *own.unwrap() as i64);
                    assert_eq!((count.least, count.most), (least, most), "{}", verdict.name);
                }
                if !is_ctl && fact.formula.contains(char::is_uppercase) {
                    continue;
                }
                for (place, claims) in PLACES.iter().zip(&mut claims) {
                    if tokens(&trace, place)[fact.from..=fact.to].contains(&1) {
                        claims.push((
                            Property::ctl(&fact.formula),
                            fact.holds,
                            verdict.name.clone(),
                        ));
                    }
                }
            }
        }
    }
    assert!(claims.iter().map(Vec::len).sum::<usize>() > 150);
    for (model, claims) in models.iter().zip(claims) {
        let properties = Vec::from_iter(claims.iter().map(|(property, ..)| property.clone()));
        let verdicts = model.check(&properties, &options).unwrap().verdicts;
        for (verdict, (_, holds, whole)) in verdicts.iter().zip(claims) {
            assert_eq!(verdict.holds, Some(holds), "{} in {whole}", verdict.name);
        }
    }
}
