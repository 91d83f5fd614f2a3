//! A user's program: what the library's calls give, and how their results display.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, mpsc};

use rewnet::script::Script;
use rewnet::{
    Arrow, ErrorKind, Format, Limit, LoadOptions, Model, Options, Phase, Property, Query,
    Simulation, Subject, contest,
};

const INPUTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/release/inputs");

fn model(text: &str) -> Model {
    Model::from_text("model.rwn", text, &LoadOptions::new()).unwrap()
}

/// Three tokens go from left to right: four states in a row.
fn drain() -> Model {
    model("start { go: left -> right } with 3 left")
}

#[test]
fn a_run_is_cut_and_resumed() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("checkpoint");
    let ((on_save, saves), (on_phase, phases)) = (mpsc::channel(), mpsc::channel());
    let options = Options::new()
        .max_depth(1)
        .checkpoint(&file)
        .on_checkpoint(move |outcome| on_save.send(outcome.is_ok()).unwrap())
        .on_progress(move |progress| on_phase.send(progress.phase).unwrap());
    let cut = drain().explore(&options).unwrap();
    assert_eq!((cut.states, cut.complete, cut.limit), (2, false, Some(Limit::Depth)));
    assert_eq!(Vec::from_iter(saves.try_iter()), [true]);
    assert!(phases.try_iter().any(|phase| phase == Phase::Checkpoint));
    let all = drain().explore(&Options::new().resume(&file)).unwrap();
    assert_eq!(
        [all.states, all.edges, all.depth, all.nets, all.finals, all.dead],
        [4, 3, 3, 1, 1, 1]
    );
}

#[test]
fn a_flag_interrupts_a_run() {
    let options = Options::new().interrupt_on(Arc::new(AtomicBool::new(true)));
    let found = model("start { drip: 0 -> drop }").explore(&options).unwrap();
    assert_eq!(found.limit, Some(Limit::Interrupt));
}

#[test]
fn solutions_and_verdicts_come_with_traces() {
    assert_eq!(Arrow::default(), Arrow::Star);
    let query = Query::new().from("left").arrow(Arrow::Final).traces(true);
    let found = drain().search(&query, &Options::new()).unwrap();
    assert_eq!(
        found.solutions[0].trace.as_ref().unwrap().to_string(),
        "     start with left\n   1 fire go\n       left 1 -> 0, right 0 -> 1\n     end with right"
    );
    let properties = [Property::deadlock_free(), Property::home(), Property::ctl("AF right == 3")];
    let verdicts = drain().check(&properties, &Options::new()).unwrap().verdicts;
    assert_eq!(
        Vec::from_iter(verdicts.iter().map(|verdict| (verdict.name.as_str(), verdict.holds))),
        [("deadlock-free", Some(false)), ("home", Some(false)), ("AF right == 3", Some(true))]
    );
    assert_eq!(verdicts[0].trace.as_ref().unwrap().last.marking, [("right".to_owned(), 3)]);
}

#[test]
fn symmetry_counts_orbits() {
    let twins = model("start { s: a -> b; t: c -> d } with a + c");
    let found = twins.explore(&Options::new().symmetry(true)).unwrap();
    let symmetry = found.symmetry.unwrap();
    assert_eq!((found.states, symmetry.order.to_u128()), (3, Some(2)));
    assert_eq!(symmetry.represented.to_string(), "4");
}

#[test]
fn a_model_is_simulated_analysed_and_exported() {
    let run = drain().simulate(&Simulation::new(9), &Options::new()).unwrap();
    assert_eq!((run.steps, run.is_final, run.last.to_string()), (3, true, "3 right".into()));
    let net = drain().structure(&Options::new()).unwrap().nets.remove(0);
    assert_eq!(net.p_semiflows.unwrap().minimal[0].to_string(), "left + right");
    let mut graph = Vec::new();
    drain().export(Subject::States, Format::Aut, &Options::new(), &mut graph).unwrap();
    assert!(graph.starts_with(b"des (0, 3, 4)\n"), "{}", String::from_utf8_lossy(&graph));
}

#[test]
fn errors_have_their_kinds() {
    let unread = Model::from_text("typo.rwn", "start {", &LoadOptions::new()).err().unwrap();
    assert_eq!(unread.kind(), ErrorKind::Input);
    assert!(unread.to_string().contains("typo.rwn:1"), "{unread}");
    let no_room: &mut [u8] = &mut [];
    let unwritten = drain().export(Subject::Model, Format::Rwn, &Options::new(), no_room);
    assert_eq!(unwritten.unwrap_err().kind(), ErrorKind::Output(std::io::ErrorKind::WriteZero));
}

#[test]
fn a_maude_command_displays_as_in_maude() {
    let script = Script::load(format!("{INPUTS}/drain.maude"), &[], &LoadOptions::new()).unwrap();
    let answer = script.commands()[0].run(&Options::new()).unwrap().to_string();
    assert!(answer.ends_with("S:BagP --> 2 . p(1)\n\nNo more solutions.\nstates: 3"), "{answer}");
}

#[test]
fn the_contest_keeps_its_examinations() {
    let released = "StateSpace ReachabilityDeadlock OneSafe QuasiLiveness StableMarking Liveness \
        UpperBounds ReachabilityCardinality ReachabilityFireability CTLCardinality CTLFireability \
        LTLCardinality LTLFireability";
    for examination in released.split_whitespace() {
        assert!(contest::EXAMINATIONS.contains(&examination), "{examination}");
    }
    let found = contest::examine(INPUTS, "OneSafe", &Options::new()).unwrap();
    assert_eq!(found.answers, [("FORMULA OneSafe".to_owned(), "FALSE".to_owned())]);
    assert!(found.to_string().starts_with("FORMULA OneSafe FALSE TECHNIQUES "), "{found}");
}
