//! `rewnet run`

use serde_json::{Value, json};

use crate::{Run, folder, rewnet_in};

/// A token goes back and forth between `p(0)` and `p(1)`, until it leaves for `fork(right)`.
const MODEL: &str = "load model-checker
mod SHUTTLE is pr PT-RWLIB .
 sort Side . ops left right : -> Side . op fork : Side -> Place [ctor] .
 op net : -> Net . op m0 : -> BagP . op M : -> Nat . eq M = 1 .
 eq net = t(0) |-> [1 . p(0), 1 . p(1), nilP], t(1) |-> [1 . p(1), 1 . p(0), nilP] .
 eq m0 = M . p(0) .
 var N : Net .
 rl [leave] : N 1 . p(1) => N 1 . fork(right) .
endm
view V from PTSYSTH to SHUTTLE is op net to net . op m0 to m0 . endv
mod CHECK is inc PT-EMU{V} . inc MODEL-CHECKER . inc LTL-SIMPLIFIER .
 subsort System < State .
 op at : Nat -> Prop . ops gone never : -> Prop . op settles : -> Formula .
 op visits : Nat -> Formula . op often : Formula -> Formula . op endless : -> Formula .
 var N : Net . var S : BagP . var J : Nat . var X : State . var F : Formula .
 eq N S |= at(J) = S[p(J)] > 0 .
 ceq X |= gone = true if dead(X) .
 eq settles = <> [] gone .
 eq often(F) = [] <> F .
 eq visits(0) = True . eq visits(s J) = <> at(J) /\\ visits(J) .
 eq endless = O endless .
endm
";
const NET: &str = "t(0) |-> [1 . p(0),1 . p(1),nilP], t(1) |-> [1 . p(1),1 . p(0),nilP]";
const ENDLESS: &str = "(t(0) |-> [nilP, 1 . p(0), nilP])";

fn run_file(commands: &str, args: &[&str]) -> Run {
    let folder = folder(&[("m.maude", &format!("{MODEL}{commands}"))]);
    rewnet_in(folder.path(), &[&["run", "m.maude"], args].concat())
}

fn run(command: &str) -> Run {
    run_file("", &["-e", command])
}

fn answer(command: &str) -> Value {
    run_file("", &["-e", command, "--json"]).json()["commands"][0].take()
}

/// The term for `S` in each solution.
fn markings(command: &str) -> Vec<String> {
    let answer = answer(command);
    let solutions = answer["solutions"].as_array().unwrap_or_else(|| panic!("{answer}"));
    solutions.iter().map(|solution| solution["S"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_file_runs_its_commands_in_order() {
    let run = run_file(
        "search net m0 =>! X:System .\nrew net m0 .\nselect SHUTTLE .\nred M + 2 .\n",
        &[],
    );
    let line = "=".repeat(42);
    let expected = format!(
        "{line}\nsearch in CHECK : net m0 =>! X:System .\n\nSolution 1\n\
         X:System --> ({NET}) 1 . fork(right)\n\nNo more solutions.\nstates: 3\n\
         {line}\nreduce in SHUTTLE : M + 2 .\nresult NzNat: 3\n"
    );
    assert_eq!((run.code, run.out), (0, expected));
    assert!(run.err.contains("m.maude:24: the command `rew` is skipped"), "{}", run.err);
}

#[test]
fn pasted_commands_replace_those_of_the_file() {
    let run =
        run_file("red 1 .\n", &["-e", "Maude> red M", "-e", "red in SHUTTLE : m0 .", "-p", "M=7"]);
    let results: Vec<_> = run.out.lines().filter(|line| line.starts_with("result")).collect();
    assert_eq!(results, ["result NzNat: 7", "result NeBagP: 7 . p(0)"]);
}

#[test]
fn a_command_sees_the_modules_as_they_were() {
    let module =
        |value| format!("fmod K is pr NAT . op k : -> Nat . eq k = {value} . endfm\nred k .\n");
    let answers = run_file(&(module(1) + &module(2)), &["--json"]).json();
    assert_eq!([&answers["commands"][0]["term"], &answers["commands"][1]["term"]], ["1", "2"]);
}

#[test]
fn arrows_and_bounds() {
    let (zero, one, gone) = ("1 . p(0)", "1 . p(1)", "1 . fork(right)");
    assert_eq!(markings("search net m0 =>1 N S"), [one]);
    assert_eq!(markings("search net m0 =>+ N S"), [one, zero, gone]);
    assert_eq!(markings("search net m0 =>* N S"), [zero, one, gone]);
    assert_eq!(markings("search net m0 =>! N S"), [gone]);
    assert_eq!(markings("search [2] net m0 =>* N S"), [zero, one]);
    assert_eq!(markings("search net m0 =>* N S s.t. N S |= at(1)"), [one]);
    assert_eq!(markings("search net m0 =>* net S such that S[p(1)] = 0 /\\ S =/= m0"), [gone]);
    let bounded = run("search [, 1] net m0 =>! X:System");
    assert!(bounded.code == 0 && bounded.out.ends_with("No solution.\nstates: 2\n"));
}

#[test]
fn each_substitution_is_a_solution() {
    assert_eq!(
        markings("search [2] net 1 . p(5) + 1 . p(6) =>* N S + 1 . P:Place"),
        ["1 . p(6)", "1 . p(5)"]
    );
    let sides = answer("search net m0 =>* N K:NzNat . fork(D:Side)");
    assert_eq!(sides["solutions"], json!([{ "N": NET, "K:NzNat": "1", "D:Side": "right" }]));
    // Only the first of infinitely many states matches.
    let command =
        format!("search [2] {ENDLESS} 1 . p(5) + 1 . p(6) =>* N 1 . P:Place + 1 . Q:Place");
    assert_eq!(answer(&command)["solutions"].as_array().unwrap().len(), 2);
}

#[test]
fn results_have_their_least_sort() {
    for (term, sort, result) in [
        ("sd(2, 2)", "Zero", "0"),
        ("1 - 2", "NzInt", "-1"),
        ("m0 - m0", "BagP", "nilP"),
        ("left", "Side", "left"),
        ("net", "Net", NET),
        ("net[t(9)]", "[Imatrix]", "undefined"),
        ("emptyN m0", "[System]", "(emptyN) 1 . p(0)"),
        ("net m0 |= at(0)", "Bool", "true"),
    ] {
        let answer = answer(&format!("red {term}"));
        assert_eq!([&answer["sort"], &answer["term"]], [sort, result], "{answer}");
    }
    let stuck = run("red 1 quo 0");
    assert!(stuck.code == 1 && stuck.out.contains("is undefined"), "{}", stuck.out);
}

#[test]
fn verdicts() {
    for (formula, holds) in [
        ("True", true),
        ("False", false),
        ("<> never", false),
        ("at(0) /\\ O at(1)", true),
        ("settles", false),
        ("settles \\/ often(at(0))", true),
        ("visits(2)", true),
        ("visits(3)", false),
        ("~ gone U gone", false),
        ("~ gone W gone", true),
        ("at(1) R ~ gone", true),
        ("at(0) |-> at(1)", true),
        ("at(1) => O at(0)", false),
        ("at(1) -> O never", true),
        ("at(0) <=> O at(1)", true),
        ("gone <-> at(0)", false),
    ] {
        let answer = answer(&format!("red modelCheck(net m0, {formula})"));
        assert_eq!(answer["holds"], holds, "{answer}");
    }
}

#[test]
fn a_counterexample_is_a_lasso() {
    let stops = run("red modelCheck(net m0, [] ~ gone)");
    let expected = format!(
        "counterexample(\n    {{({NET}) 1 . p(0),'firing}}\n    {{({NET}) 1 . p(1),'leave}},\n    \
         {{({NET}) 1 . fork(right),deadlock}})\n"
    );
    assert!(stops.code == 1 && stops.out.ends_with(&expected), "{}", stops.out);
    let lasso = answer("red modelCheck(net m0, <> gone)")["counterexample"].take();
    assert_eq!((&lasso["prefix"], lasso["cycle"].as_array().unwrap().len()), (&json!([]), 2));
}

#[test]
fn a_limit_leaves_the_answer_open() {
    for command in [
        format!("search [, 90] {ENDLESS} nilP =>! X:System"),
        format!("red modelCheck({ENDLESS} nilP, [] ~ gone)"),
    ] {
        for limit in ["--max-states", "--max-depth"] {
            let run = run_file("", &["-e", &command, limit, "20"]);
            assert!(run.code == 3 && run.out.contains("INCOMPLETE"), "{}", run.out);
            assert!(!run.out.contains("No solution") && !run.out.contains("true"), "{}", run.out);
        }
    }
}

#[test]
fn a_timeout_among_solutions_is_a_limit_too() {
    let command = format!("search {ENDLESS} nilP =>* N:Net K:NzNat . p(0) s.t. K:NzNat < 3");
    let run = run_file("", &["-e", &command, "--timeout", "1s"]);
    assert!(run.code == 3 && run.out.contains("INCOMPLETE"), "{}{}", run.out, run.err);
}

#[test]
fn an_ill_defined_step_ends_a_run() {
    let module = "mod BAD is inc CHECK . rl [wipe] : N:Net 1 . p(1) => emptyN nilP . endm\n";
    for command in ["search net m0 =>! X:System", "red modelCheck(net m0, [] True)"] {
        let run = run_file(module, &["-e", command]);
        assert!(run.code == 1 && run.out.contains("ill-defined: after rule wipe"), "{}", run.out);
    }
}

#[test]
fn bad_commands_are_refused() {
    for (command, message) in [
        ("serch net m0 =>* X:System", "did you mean `search`?"),
        ("search net m0 => X:System", "expected `=>1`"),
        ("search [0] net m0 =>* X:System", "a bound must be a positive number"),
        ("search in CHEK : net m0 =>* X:System", "did you mean `CHECK`?"),
        ("search m0 =>* S", "expected a term of sort System"),
        ("search net m0 =>* N S such that", "a term is missing"),
        ("red modelCheck(net m0, <> gon)", "did you mean `gone`?"),
        ("red modelCheck(net m0, endless)", "never ends"),
        ("red modelCheck(net m0, at(1 quo 0))", "is undefined"),
        ("rew net m0", "no `search` or `reduce`"),
    ] {
        let run = run(command);
        assert!(run.code == 2 && run.err.contains(message), "{command}: {}", run.err);
    }
    assert!(run_file("", &[]).err.contains("m.maude has no `search` or `reduce`"));
    assert!(run_file("red 1 .\n", &["-p", "Z=1"]).err.contains("no parameter `Z`"));
    let goes_on = run_file("red nonsense .\nred 1 .\n", &[]);
    assert!(goes_on.code == 2 && goes_on.out.ends_with("result NzNat: 1\n"));
}
