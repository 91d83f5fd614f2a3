//! `rewnet mcc`

use tempfile::TempDir;

use crate::{Run, folder, rewnet_in, rewnet_on};

/// A folder whose `model.pnml` is this net.
fn instance(net: &str) -> TempDir {
    folder(&[("model.pnml", &rewnet_on(net, "export m.rwn --to pnml").out)])
}

fn answers(out: &str) -> Vec<&str> {
    out.lines().map(|line| line.split(" TECHNIQUES ").next().unwrap()).collect()
}

#[test]
fn state_space_and_deadlock() {
    let instance = instance("start { split: a -> 3 b; drop: 2 b -> c } with 2 a");
    let run = rewnet_in(instance.path(), &["mcc", "--examination", "StateSpace"]);
    let figures = ["STATES 7", "TRANSITIONS 7", "MAX_TOKEN_IN_PLACE 6", "MAX_TOKEN_PER_MARKING 6"];
    assert_eq!(answers(&run.out), figures.map(|figure| format!("STATE_SPACE {figure}")));
    let run = rewnet_in(instance.path(), &["mcc", ".", "--examination", "ReachabilityDeadlock"]);
    assert_eq!((run.code, answers(&run.out)), (0, vec!["FORMULA ReachabilityDeadlock TRUE"]));
}

#[test]
fn what_a_limit_leaves_open_is_not_answered() {
    let instance = instance("start { grow: a -> 2 a } with a");
    for examination in ["StateSpace", "ReachabilityDeadlock"] {
        let run = rewnet_in(
            instance.path(),
            &["mcc", "--examination", examination, "--max-states", "50"],
        );
        assert_eq!((run.code, run.out.as_str()), (3, "CANNOT_COMPUTE\n"));
    }
}

/// A net whose ids are its names, in which `grow` adds a token to `b` and `stop` ends the run.
const ENDLESS: &str = r#"<pnml><net id="n">
<place id="a"><initialMarking><text>1</text></initialMarking></place><place id="b"/>
<transition id="grow"/><transition id="stop"/>
<arc source="a" target="grow"/><arc source="grow" target="a"/><arc source="grow" target="b"/>
<arc source="a" target="stop"/>
</net></pnml>"#;

/// The same, but `grow` moves the token.
fn finite() -> String {
    ENDLESS.replace(r#"<arc source="grow" target="a"/>"#, "")
}

/// The element with the first of these names around one with the second, and so on.
fn nest(names: &str, inner: &str) -> String {
    names.rsplit(' ').fold(inner.to_owned(), |inner, name| format!("<{name}>{inner}</{name}>"))
}

fn at_least(tokens: u32, place: &str) -> String {
    let sides = nest("integer-constant", &tokens.to_string()) + &nest("tokens-count place", place);
    nest("integer-le", &sides)
}

fn examine(net: &str, examination: &str, formulas: &[String], options: &[&str]) -> Run {
    let property = |(at, formula): (usize, &String)| {
        nest("property", &(nest("id", &format!("f{at}")) + &nest("formula", formula))) + "\n"
    };
    let file = nest("property-set", &formulas.iter().enumerate().map(property).collect::<String>());
    let instance = folder(&[("model.pnml", net), (&format!("{examination}.xml"), &file)]);
    rewnet_in(instance.path(), &[&["mcc", "--examination", examination], options].concat())
}

#[test]
fn global_properties() {
    let cases = [
        ("start { s: a -> b; t: b -> a } with a", [true, true, false, true]),
        ("start { s: a -> b } with 2 a", [false, true, false, false]),
        ("start { s: a -> b; t: b -> a; u: c -> a } with a", [true, false, true, false]),
    ];
    for (net, verdicts) in cases {
        let instance = instance(net);
        for (name, holds) in
            ["OneSafe", "QuasiLiveness", "StableMarking", "Liveness"].iter().zip(verdicts)
        {
            let run = rewnet_in(instance.path(), &["mcc", "--examination", name]);
            let expected = format!("FORMULA {name} {}", if holds { "TRUE" } else { "FALSE" });
            assert_eq!((run.code, answers(&run.out)), (0, vec![expected.as_str()]), "{net}");
        }
    }
}

#[test]
fn an_idle_place_is_stable() {
    let net = finite().replace("<place id=\"b\"/>", "<place id=\"b\"/><place id=\"idle\"/>");
    assert_eq!(
        answers(&examine(&net, "StableMarking", &[], &[]).out),
        ["FORMULA StableMarking TRUE"]
    );
}

#[test]
fn a_witness_ends_the_search_of_an_infinite_space() {
    for (name, verdict) in
        [("ReachabilityDeadlock", "TRUE"), ("OneSafe", "FALSE"), ("QuasiLiveness", "TRUE")]
    {
        let run = examine(ENDLESS, name, &[], &["--max-states", "1000"]);
        assert_eq!(
            (run.code, answers(&run.out).concat()),
            (0, format!("FORMULA {name} {verdict}"))
        );
    }
}

#[test]
fn formulas_and_bounds() {
    let can_stop = nest("is-fireable transition", "stop");
    let until = nest("before", &can_stop) + &nest("reach", &at_least(1, "b"));
    let formulas = [nest("exists-path until", &until), nest("all-paths until", &until)];
    let run = examine(&finite(), "CTLFireability", &formulas, &[]);
    assert_eq!(answers(&run.out), ["FORMULA f0 TRUE", "FORMULA f1 FALSE"]);
    let formulas = [
        nest("all-paths finally globally negation", &can_stop),
        nest("all-paths next", &at_least(1, "b")),
    ];
    let run = examine(&finite(), "LTLCardinality", &formulas, &[]);
    assert_eq!(answers(&run.out), ["FORMULA f0 TRUE", "FORMULA f1 FALSE"]);
    let bound = nest("place-bound", &(nest("place", "a") + &nest("place", "b")));
    assert_eq!(answers(&examine(&finite(), "UpperBounds", &[bound], &[]).out), ["FORMULA f0 1"]);
}

#[test]
fn a_limit_leaves_the_decided_formulas() {
    let formulas =
        [at_least(2, "a"), at_least(5, "b")].map(|goal| nest("exists-path finally", &goal));
    let run = examine(ENDLESS, "ReachabilityCardinality", &formulas, &["--max-states", "100"]);
    assert_eq!((run.code, answers(&run.out)), (3, vec!["FORMULA f1 TRUE"]));
}

#[test]
fn a_bad_formula_is_refused_with_its_position() {
    let goal = at_least(1, "a");
    let cases = [
        (nest("is-fireable transition", "grwo"), "did you mean `grow`?"),
        (nest("finally", &goal), "expected a formula on a state, found `<finally>`"),
        (nest("all-paths", &goal), "expected a formula on a path"),
        (nest("all-paths until before", &goal), "`<until>` needs a `<reach>`"),
        (nest("negation", ""), "takes 1 operand, not 0"),
        (nest("is-fireable", "grow"), "`grow` must stand in a `<transition>`"),
        (goal.replace(">1<", ">1.5<"), "`1.5` is no integer"),
        (nest(&["negation"; 300].join(" "), &goal), "nest more than 200 deep"),
        ("<negation>".to_owned(), "malformed XML"),
    ];
    for (formula, message) in cases {
        let run = examine(ENDLESS, "CTLCardinality", &[formula], &[]);
        let is_placed = run.err.contains("CTLCardinality.xml:1:");
        assert!(run.code == 2 && is_placed && run.err.contains(message), "{}", run.err);
    }
}

#[test]
fn a_list_of_nodes_may_be_empty() {
    let bounds = ["<place-bound/>".to_owned(), nest("place-bound place", "a")];
    let run = examine(&finite(), "UpperBounds", &bounds, &[]);
    assert_eq!((run.code, answers(&run.out)), (0, vec!["FORMULA f0 0", "FORMULA f1 1"]));
    let run = examine(ENDLESS, "UpperBounds", &bounds[..1], &["--max-states", "50"]);
    assert_eq!((run.code, answers(&run.out)), (0, vec!["FORMULA f0 0"]));
    let no_tokens = nest("integer-eq", &(nest("integer-constant", "0") + "<tokens-count/>"));
    let formulas =
        [nest("all-paths globally", &no_tokens), nest("exists-path finally", "<is-fireable/>")];
    let run = examine(&finite(), "CTLCardinality", &formulas, &[]);
    assert_eq!((run.code, answers(&run.out)), (0, vec!["FORMULA f0 TRUE", "FORMULA f1 FALSE"]));
}

#[test]
fn a_bad_formula_does_not_lose_the_others() {
    let good = nest("exists-path finally", &at_least(1, "b"));
    let too_deep = nest(&["negation"; 300].join(" "), &good);
    for bad in [&at_least(1, "nowhere"), "<unheard-of/>", "<negation>", "</a>", "a & b", &too_deep]
    {
        let formulas = [good.clone(), bad.to_owned(), nest("negation", &good)];
        let run = examine(&finite(), "CTLCardinality", &formulas, &[]);
        assert_eq!((run.code, answers(&run.out)), (2, vec!["FORMULA f0 TRUE", "FORMULA f2 FALSE"]));
        assert_eq!(run.err.matches("CTLCardinality.xml:2:").count(), 1, "{}", run.err);
    }
    let bounds = ["nowhere", "a"].map(|place| nest("place-bound place", place));
    let run = examine(&finite(), "UpperBounds", &bounds, &[]);
    assert_eq!((run.code, answers(&run.out)), (2, vec!["FORMULA f1 1"]));
}

#[test]
fn a_file_that_is_cut_short_keeps_its_whole_formulas() {
    let whole = nest("property", &(nest("id", "f0") + &nest("formula", "<true/>")));
    let file = format!("<property-set>{whole}<!-- {whole} -->\n<property><id>f1</id><formu");
    let instance = folder(&[("model.pnml", &finite()), ("CTLCardinality.xml", &file)]);
    let run = rewnet_in(instance.path(), &["mcc", "--examination", "CTLCardinality"]);
    assert_eq!((run.code, answers(&run.out)), (2, vec!["FORMULA f0 TRUE"]));
    assert!(run.err.contains("CTLCardinality.xml:2:"), "{}", run.err);
    let all_or_none =
        rewnet::contest::examine(instance.path(), "CTLCardinality", &Default::default());
    assert_eq!(all_or_none.unwrap_err().kind(), rewnet::ErrorKind::Input);
}

#[test]
fn each_of_many_damaged_formulas_is_blamed_on_its_own_line() {
    let mut formulas = vec!["<negation>".to_owned(); 500];
    formulas.push("<true/>".to_owned());
    let run = examine(&finite(), "CTLCardinality", &formulas, &[]);
    assert_eq!((run.code, answers(&run.out)), (2, vec!["FORMULA f500 TRUE"]));
    for line in [1, 2, 500] {
        assert!(run.err.contains(&format!("CTLCardinality.xml:{line}:")), "{line}");
        assert!(run.err.contains(&format!("`<negation>` of line {line} is")), "{line}");
    }
}

fn contest(instance: &TempDir, examination: &str) -> std::process::Command {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_rewnet"));
    command.current_dir(instance.path()).arg("mcc").env("BK_EXAMINATION", examination);
    command
}

#[test]
fn an_answer_is_printed_while_the_search_goes_on() {
    let formula = |id: &str, tokens| {
        let formula = nest("formula exists-path finally", &at_least(tokens, "b"));
        nest("property", &(nest("id", id) + &formula))
    };
    let formulas = nest("property-set", &(formula("far", u32::MAX) + &formula("near", 2)));
    let instance = folder(&[("model.pnml", ENDLESS), ("ReachabilityCardinality.xml", &formulas)]);
    let mut command = contest(&instance, "ReachabilityCardinality");
    let mut child =
        command.args(["--timeout", "1m"]).stdout(std::process::Stdio::piped()).spawn().unwrap();
    let mut line = String::new();
    let mut out = std::io::BufReader::new(child.stdout.take().unwrap());
    std::io::BufRead::read_line(&mut out, &mut line).unwrap();
    let is_running = child.try_wait().unwrap().is_none();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!((answers(&line), is_running), (vec!["FORMULA near TRUE"], true));
}

#[test]
fn the_time_of_the_contest_ends_a_run() {
    let instance = folder(&[("model.pnml", ENDLESS)]);
    let within = |time| Run::of(contest(&instance, "StateSpace").env("BK_TIME_CONFINEMENT", time));
    let run = within("1");
    assert_eq!((run.code, run.out.as_str()), (3, "CANNOT_COMPUTE\n"));
    assert!(run.err.contains("limit on time"), "{}", run.err);
    assert!(within("soon").err.contains("BK_TIME_CONFINEMENT is `soon`"));
}

#[test]
fn only_the_techniques_that_were_used_are_named() {
    let twins = instance("start { for i in 1..2 { t[i]: a -> b[i] } } with a");
    let idle = folder(&[(
        "model.pnml",
        &finite().replace("<place id=\"b\"/>", "<place id=\"b\"/><place id=\"c\"/>"),
    )]);
    let techniques = |instance, examination, options: &str| {
        let out = Run::of(contest(instance, examination).args(options.split(' '))).out;
        out.trim_end().split(" TECHNIQUES ").last().unwrap().to_owned()
    };
    let search = "EXPLICIT STATE_COMPRESSION";
    let of_twins = |options| techniques(&twins, "ReachabilityDeadlock", options);
    assert_eq!(of_twins("--threads=1"), format!("{search} SEQUENTIAL_PROCESSING"));
    assert_eq!(
        of_twins("--threads=2 --symmetry"),
        format!("{search} SYMMETRIES PARALLEL_PROCESSING")
    );
    assert_eq!(
        techniques(&idle, "StableMarking", "--threads=2"),
        "TOPOLOGICAL SEQUENTIAL_PROCESSING"
    );
}

#[test]
fn a_coloured_net_is_not_competed_on() {
    let kind = r#"<net id="n" type="http://www.pnml.org/version-2009/grammar/highlevelnet">"#;
    let instance = folder(&[("model.pnml", &ENDLESS.replace(r#"<net id="n">"#, kind))]);
    let run = Run::of(&mut contest(&instance, "StateSpace"));
    assert_eq!((run.code, run.out.as_str()), (2, "DO_NOT_COMPETE\n"));
    assert!(run.err.contains("coloured"), "{}", run.err);
}
