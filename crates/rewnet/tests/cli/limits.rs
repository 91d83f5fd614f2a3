//! `--timeout`, `--max-memory`, signals and logs.

use serde_json::json;
use tempfile::TempDir;

#[cfg(unix)]
use crate::process::{Running, shell};
use crate::{Run, folder, rewnet_at};

const UNBOUNDED: &str = "start { for i in 1..6 { t[i]: 0 -> 997 a[i] + b } }";
const ENDLESS_NETS: &str = "place x, y
start { t: a -> b; u: b -> a } with a
rule left on arcs { match ...?from -> ...?to; become ?from -> ?to + x }
rule right on arcs { match ...?from -> ...?to; become ?from -> ?to + y }";
const SLOW_TO_LOAD: &str = "def f(nat): nat { case 0 => 1; case ?n + 1 => max(f(?n), f(?n)) }
start { for i in 1..9000 { t[i]: f(16) a -> b } } with a";
const PNML: &str = r#"<pnml><net id="n"><place id="p"/><transition id="t"/>
<arc id="a" source="t" target="p"/></net></pnml>"#;

fn lab() -> TempDir {
    folder(&[
        ("unbounded.rwn", UNBOUNDED),
        ("nets.rwn", ENDLESS_NETS),
        ("slow.rwn", SLOW_TO_LOAD),
        ("model.pnml", PNML),
    ])
}

#[track_caller]
fn assert_stopped(run: &Run, code: i32, kind: &str) {
    let found = run.json();
    let ending = json!([run.code, found["complete"], found["limit"]["kind"]]);
    assert_eq!(ending, json!([code, false, kind]), "{}{}", run.out, run.err);
}

#[test]
fn a_timeout_ends_each_command() {
    let lab = lab();
    for command in [
        "explore unbounded.rwn",
        "explore unbounded.rwn --symmetry",
        "explore nets.rwn",
        "explore slow.rwn",
        "search unbounded.rwn --where dead --trace",
        "check unbounded.rwn --deadlock-free",
        "check nets.rwn --home",
        "structure nets.rwn",
    ] {
        let run = rewnet_at(&lab, &format!("{command} --timeout 0.1s --json"));
        assert_stopped(&run, 3, "time");
        assert!(!run.out.contains(r#""holds":true"#));
    }
    for command in [
        "export nets.rwn --to dot --graph configurations",
        "export unbounded.rwn --to aut",
        "simulate unbounded.rwn --steps 4000000",
        "mcc . --examination StateSpace",
    ] {
        let run = rewnet_at(&lab, &format!("{command} --timeout 0.1s"));
        assert_eq!(run.code, 3, "{command}: {}", run.err);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_keeps_to_its_memory() {
    const LIMIT: u64 = 64 << 20;
    for model in ["unbounded.rwn", "nets.rwn"] {
        let run =
            rewnet_at(&lab(), &format!("explore {model} --max-memory 64M --threads 2 --json"));
        assert_stopped(&run, 3, "memory");
        assert!(run.json()["memory_bytes"].as_u64().unwrap() < LIMIT + LIMIT / 10, "{}", run.out);
        let script = format!("ulimit -v 262144; exec $0 explore {model} --threads 2 --json");
        assert_stopped(&shell(lab().path(), &script), 3, "memory");
    }
}

#[cfg(unix)]
#[test]
fn each_signal_gives_the_partial_result() {
    let lab = lab();
    for signal in ["INT", "TERM", "USR1"] {
        let mut running = Running::start(lab.path(), "explore unbounded.rwn --json");
        running.reach("search");
        let run = running.signal(signal);
        assert_stopped(&run, 130, "interrupt");
        assert!(run.json()["states"].as_u64() > Some(0));
    }
    let mut running = Running::start(lab.path(), "check slow.rwn --deadlock-free --json");
    running.progress(|line| line["phase"] == "load").unwrap();
    assert_stopped(&running.signal("TERM"), 130, "interrupt");
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_is_no_panic() {
    for command in [
        "export unbounded.rwn --to aut --max-depth 12",
        "simulate unbounded.rwn --steps 20000",
        "search unbounded.rwn --max-solutions 5000",
    ] {
        let run = shell(lab().path(), &format!("($0 {command}; echo exit $? >&2) | head -n 1"));
        assert!(run.err.ends_with("exit 0\n") && !run.err.contains("panic"), "{}", run.err);
    }
}

#[test]
fn a_log_gets_lines_of_progress() {
    let line = "explore unbounded.rwn --max-states 400000 --progress-every 1ms";
    let text = rewnet_at(&lab(), line).err;
    let own = text.lines().find(|line| line.contains("search: level")).expect(&text);
    assert!(humantime::parse_rfc3339(own.split(' ').next().unwrap()).is_ok(), "{own}");
    assert!(own.contains(" states, ") && own.contains("states/s") && own.ends_with(" MB"), "{own}");

    let log = rewnet_at(&lab(), &format!("{line} --progress json")).err;
    let object: serde_json::Value = serde_json::from_str(log.lines().next().unwrap()).unwrap();
    let keys = ["time", "seconds", "phase", "level", "states", "states_per_second", "memory_bytes"];
    assert_eq!(Vec::from_iter(object.as_object().unwrap().keys()), keys);
    assert_eq!(rewnet_at(&lab(), &format!("{line} --progress none")).err, "");
}
