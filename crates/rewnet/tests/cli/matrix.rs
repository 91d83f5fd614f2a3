//! Every command under each limit, with and without `--checkpoint` and `--report`. Each run must
//! stop by itself, keep to its limit, and give the answers that lie within it.

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::closed_forms::fms_states;
use crate::process::{Running, send};
use crate::{Run, folder, rewnet_at};

/// Its states have no end, and are too scattered for a bitmap. The rule makes a second net.
const MODEL: &str = "start {
  go: a -> b
  back: b -> a
  for i in 1..6 { t[i]: a -> a + 997 c[i] + d }
} with a
rule close { when d >= 3; remove go }";
const MAUDE: &str = "mod M is pr PT-SYS .
  op net : -> Net .
  eq net = t(0) |-> [nilP, 997 . p(1) + 1 . p(0), nilP], t(1) |-> [nilP, 997 . p(2) + 1 . p(0), nilP],
    t(2) |-> [nilP, 997 . p(3) + 1 . p(0), nilP], t(3) |-> [nilP, 997 . p(4) + 1 . p(0), nilP],
    t(4) |-> [nilP, 997 . p(5) + 1 . p(0), nilP], t(5) |-> [nilP, 997 . p(6) + 1 . p(0), nilP] .
endm
search net nilP =>* N:Net S:BagP + 1 . p(0) .";
const FORMULAS: &str = "<property-set>
<property><id>near</id><formula><exists-path><finally><integer-le><integer-constant>2</integer-constant>
<tokens-count><place>d</place></tokens-count></integer-le></finally></exists-path></formula></property>
<property><id>far</id><formula><exists-path><finally><integer-le><integer-constant>999999</integer-constant>
<tokens-count><place>d</place></tokens-count></integer-le></finally></exists-path></formula></property>
</property-set>";

const MOST_STATES: u64 = 500;
const MOST_DEPTH: u64 = 5;
const MOST_BYTES: u64 = 48 << 20;
/// No run that heeds its limit comes near this, however busy the machine is.
const FOR_EVER: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Limit {
    States,
    Depth,
    Time,
    Memory,
    Interrupt,
}

impl Limit {
    fn option(self) -> String {
        match self {
            Self::States => format!("--max-states {MOST_STATES}"),
            Self::Depth => format!("--max-depth {MOST_DEPTH}"),
            Self::Time => "--timeout 0.5s".into(),
            Self::Memory => format!("--max-memory {MOST_BYTES}"),
            Self::Interrupt => String::new(),
        }
    }

    fn exit_code(self) -> i32 {
        if self == Self::Interrupt { 130 } else { 3 }
    }
}

fn lab() -> TempDir {
    let node = |i| {
        format!(
            r#"<place id="c{i}"/><transition id="t{i}"/><arc id="x{i}" source="t{i}" target="d"/>
<arc id="y{i}" source="t{i}" target="c{i}"><inscription><text>997</text></inscription></arc>"#
        )
    };
    let nodes: String = (1..=6).map(node).collect();
    let pnml = format!(r#"<pnml><net id="n"><place id="d"/>{nodes}</net></pnml>"#);
    folder(&[
        ("m.rwn", MODEL),
        ("m.maude", MAUDE),
        ("model.pnml", &pnml),
        ("ReachabilityCardinality.xml", FORMULAS),
    ])
}

fn peak_memory(process: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(1024 * line.split_whitespace().next()?.parse::<u64>().ok()?)
}

/// Runs a command line, and gives its peak memory too.
fn measured(lab: &TempDir, line: &str) -> (Run, u64) {
    let mut child = Command::new(env!("CARGO_BIN_EXE_rewnet"))
        .current_dir(lab.path())
        .args(line.split_whitespace())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let read = |mut pipe: Box<dyn Read + Send>| {
        std::thread::spawn(move || std::io::read_to_string(&mut pipe).unwrap())
    };
    let out = read(Box::new(child.stdout.take().unwrap()));
    let err = read(Box::new(child.stderr.take().unwrap()));
    let (start, mut peak) = (Instant::now(), 0);
    while child.try_wait().unwrap().is_none() {
        peak = peak_memory(child.id()).unwrap_or(peak);
        if start.elapsed() > FOR_EVER {
            send("KILL", child.id());
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    let code = child.wait().unwrap().code().unwrap_or_else(|| panic!("{line} did not stop"));
    (Run { code, out: out.join().unwrap(), err: err.join().unwrap() }, peak)
}

fn limited(lab: &TempDir, command: &str, limit: Limit) -> Run {
    let line = format!("{command} --threads 2 {}", limit.option());
    let run = if limit == Limit::Interrupt {
        let mut running = Running::start(lab.path(), &line);
        running.progress(|line| line["states"].as_u64() > Some(20_000)).expect(&line);
        running.signal("USR1")
    } else {
        // Memory is watched by a thread, which a busy machine now and then keeps waiting. A part
        // of the program that does not heed the limit passes it every time.
        let mut peaks = Vec::new();
        loop {
            let (run, peak) = measured(lab, &line);
            if limit != Limit::Memory || peak < MOST_BYTES + MOST_BYTES / 8 {
                break run;
            }
            peaks.push(peak);
            assert!(peaks.len() < 3, "{line}: {peaks:?}");
        }
    };
    assert!(!run.err.contains("no time or room"), "{line} did not stop by itself");
    run
}

#[track_caller]
fn assert_ending(found: &Value, limit: Limit) {
    let kind = format!("{limit:?}").to_lowercase();
    assert_eq!(json!([found["complete"], found["limit"]["kind"]]), json!([false, kind]), "{found}");
    assert!(limit != Limit::States || found["states"].as_u64() <= Some(MOST_STATES), "{found}");
}

fn assert_counts(run: &Run, limit: Limit) {
    let found = run.json();
    assert_eq!((run.code, &found["nets"]), (limit.exit_code(), &json!(2)));
    assert!(limit != Limit::Depth || found["depth"] == MOST_DEPTH);
}

/// One of the six transitions has fired once, and the token is in `a` or in `b`.
fn assert_solutions(run: &Run, limit: Limit) {
    let found = run.json();
    let steps = |solution: &Value| solution["trace"].as_array().unwrap().len();
    let lengths: Vec<_> = found["solutions"].as_array().unwrap().iter().map(steps).collect();
    assert_eq!((run.code, lengths), (limit.exit_code(), [[1; 6], [2; 6]].concat()));
}

fn assert_verdicts(run: &Run, _: Limit) {
    let found = run.json();
    let verdicts = found["properties"].as_array().unwrap();
    let holds = Value::from_iter(verdicts.iter().map(|verdict| verdict["holds"].clone()));
    assert_eq!((run.code, holds), (1, json!([false, null, true, false])), "{found}");
    assert_eq!(verdicts[3]["cycle"], 0);
}

fn hold_questions_to(limit: Limit) {
    let check = "check m.rwn --invariant d<2 --invariant a+b==1 --ctl EX(d>0) --ltl <>(d>0)";
    let questions = [
        ("explore m.rwn", assert_counts as fn(&Run, Limit)),
        ("search m.rwn --where d==1 --trace", assert_solutions),
        (check, assert_verdicts),
    ];
    for (question, assert_answers) in questions {
        for files in ["", "--checkpoint run", "--report r.html", "--checkpoint run --report r.html"]
        {
            let lab = lab();
            let run = limited(&lab, &format!("{question} --json {files}"), limit);
            assert_ending(&run.json(), limit);
            assert_answers(&run, limit);
            if files.contains("--report") {
                let page = std::fs::read_to_string(lab.path().join("r.html")).unwrap();
                assert!(page.contains(r#""status":"incomplete""#), "{question} {files}");
            }
            if files == "--checkpoint run" {
                let states = run.json()["states"].as_u64().unwrap() + MOST_STATES;
                let line = format!("{question} --json --resume run --max-states {states}");
                let resumed = rewnet_at(&lab, &line);
                assert_eq!(resumed.json()["states"], states, "{line}");
                assert_answers(&resumed, Limit::States);
            }
        }
    }
}

fn hold_other_commands_to(limit: Limit) {
    let (lab, code) = (lab(), limit.exit_code());
    let run = limited(&lab, "run m.maude --json", limit);
    let found = &run.json()["commands"][0];
    assert_ending(found, limit);
    assert_eq!((run.code, found["solutions"].as_array().unwrap().len()), (code, 6));

    let run = limited(&lab, "structure m.rwn --json", limit);
    assert_ending(&run.json(), limit);
    assert_eq!(run.code, code);

    let run = limited(&lab, "mcc . --examination ReachabilityCardinality", limit);
    assert!(run.out.starts_with("FORMULA near TRUE") && !run.out.contains("far"), "{}", run.out);
    assert_eq!(run.code, code);

    for export in ["--to dot --graph configurations", "--to aut", "--to svg --reachable 2"] {
        assert_eq!(limited(&lab, &format!("export m.rwn {export}"), limit).code, code, "{export}");
    }

    // A random run takes no more memory as it goes on, so that limit never ends it.
    let steps = if limit == Limit::Memory { 50_000 } else { 4_000_000 };
    let quiet = if limit == Limit::Interrupt { "--quiet" } else { "" };
    let run = limited(&lab, &format!("simulate m.rwn --json --steps {steps} {quiet}"), limit);
    let found = run.json();
    assert_eq!(run.code, if limit == Limit::Memory { 0 } else { code });
    assert!(quiet == "--quiet" || found["steps"] == found["trace"].as_array().unwrap().len());
}

fn hold_a_sweep_to(limit: Limit, cause: &str) {
    let lab = folder(&[("m.rwn", &format!("param N = 1\n{MODEL}"))]);
    for report in ["", "--report r.html"] {
        let line = format!("sweep m.rwn -p N=1..2 {report} {}", limit.option());
        let run = rewnet_at(&lab, &line);
        let rows = run.out.lines().skip(1).filter(|row| row.contains(cause)).count();
        assert_eq!((run.code, rows), (3, 2), "{line}: {}{}", run.out, run.err);
    }
}

#[test]
fn the_limit_on_states_holds_everywhere() {
    hold_questions_to(Limit::States);
    hold_other_commands_to(Limit::States);
    hold_a_sweep_to(Limit::States, "states");
}

#[test]
fn the_limit_on_depth_holds_everywhere() {
    hold_questions_to(Limit::Depth);
    hold_other_commands_to(Limit::Depth);
    hold_a_sweep_to(Limit::Depth, "depth");
}

#[test]
fn the_limit_on_time_holds_everywhere() {
    hold_questions_to(Limit::Time);
    hold_other_commands_to(Limit::Time);
    hold_a_sweep_to(Limit::Time, "time");
}

#[test]
fn the_limit_on_memory_holds_everywhere() {
    hold_questions_to(Limit::Memory);
    hold_other_commands_to(Limit::Memory);
    hold_a_sweep_to(Limit::Memory, "memory");
}

#[test]
fn a_signal_holds_everywhere() {
    hold_questions_to(Limit::Interrupt);
    hold_other_commands_to(Limit::Interrupt);
}

#[test]
fn solutions_take_little_memory_even_for_a_checkpoint() {
    let lab = folder(&[("fms.rwn", include_str!("../../../../models/fms.rwn"))]);
    // At 100 bytes each, they would not fit.
    let states = fms_states(30) as usize;
    for options in ["--checkpoint run", "--resume run"] {
        let line =
            format!("search fms.rwn -p M=30 --max-memory {MOST_BYTES} --threads 2 {options}");
        let run = rewnet_at(&lab, &line);
        let solutions = run.out.lines().filter(|line| line.starts_with("solution ")).count();
        assert_eq!((run.code, solutions), (0, states), "{line}: {}", run.err);
    }
}

#[test]
fn a_verdict_outlasts_a_trace_that_there_is_no_room_for() {
    let lab = folder(&[("m.rwn", "param N = 1\nstart { t: a -> b } with N a")]);
    let verdict = |steps: u64| {
        let line = format!("check m.rwn -p N={steps} --deadlock-free --json");
        let run = limited(&lab, &line, Limit::Memory);
        let found = run.json();
        let verdict = &found["properties"][0];
        let length = verdict["trace"].as_array().map(Vec::len);
        json!([run.code, verdict["holds"], length, found["limit"]["kind"]])
    };
    assert_eq!(verdict(20_000), json!([1, false, 20_000, null]));
    assert_eq!(verdict(150_000), json!([1, false, null, "memory"]));
}

#[test]
fn a_net_with_many_transitions_stops_by_itself() {
    let model =
        "start { for i in 1..200, j in 1..200 if i != j { t[i, j]: p[i] -> p[j] } } with 3 p[1]";
    let lab = folder(&[("m.rwn", model)]);
    let (run, _) = measured(&lab, "explore m.rwn --timeout 2s --checkpoint run --json");
    assert_ending(&run.json(), Limit::Time);
    assert!(lab.path().join("run").exists(), "{}", run.err);
}
