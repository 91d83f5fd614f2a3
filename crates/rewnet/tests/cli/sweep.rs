use std::collections::HashMap;
use std::fs;

use serde_json::Value;
use tempfile::TempDir;

use crate::closed_forms::fms_states;
use crate::{Run, folder, rewnet_in};

const FMS: &str = include_str!("../../../../models/fms.rwn");
/// Has `A + B + 1` states, and does not load if that is less than 1.
const SUM: &str = "param A = 1\nparam B = 1\nstart { t: a -> b } with (A + B) * a";
/// Has one state if `N` is 0, and otherwise no end of them.
const ENDLESS: &str = "param N = 1\nstart { t: a -> a + b } with N a";
const CLASH: &str = "param N = 1\nstart { s: a -> b; t: b -> c } with N a
    rule clash { when c == 2; add s: c -> a }";

struct Lab(TempDir);

impl Lab {
    fn new() -> Self {
        Self(folder(&[("fms", FMS), ("sum", SUM), ("endless", ENDLESS), ("clash", CLASH)]))
    }

    fn sweep(&self, line: &str) -> Run {
        let args: Vec<_> = ["sweep"].into_iter().chain(line.split(' ')).collect();
        rewnet_in(self.0.path(), &args)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap_or_default()
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    /// How many runs a sweep into a file made.
    fn runs(&self, line: &str) -> usize {
        let run = self.sweep(line);
        assert!(!run.err.contains("error: "), "{}", run.err);
        run.err.lines().filter(|line| line.starts_with('[')).count()
    }
}

/// These columns of each row, sorted, as a busy machine may change the order.
fn cells(csv: &str, columns: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let header = reader.headers().unwrap().clone();
    let pick = |record: csv::StringRecord| {
        let row: HashMap<_, _> = header.iter().zip(&record).collect();
        columns.split(' ').map(|column| row[column]).collect::<Vec<_>>().join(" ")
    };
    let mut rows: Vec<_> = reader.records().map(|record| pick(record.unwrap())).collect();
    rows.sort();
    rows
}

#[test]
fn rows_match_the_closed_forms() {
    let run = Lab::new().sweep("fms -p M=1..3,5..9:2,2 --threads 3");
    let expected = [1u64, 2, 3, 5, 7, 9].map(|m| {
        let edges = (15 * m.pow(4) + 208 * m.pow(3) + 375 * m * m + 254 * m + 120) / 12;
        format!("{m} {} {edges} {} 3 0 6 true 0", fms_states(m), 4 * m + 3)
    });
    assert_eq!(cells(&run.out, "M states edges depth nets final dead complete exit"), expected);
    assert_eq!((run.code, &*run.err), (0, ""));
}

#[test]
fn json_lines_keep_large_numbers_exact() {
    let lab = Lab::new();
    let row = lab.sweep("fms -p M=5 --symmetry --json").json();
    assert_eq!([&row["M"], &row["states"], &row["represented"]], [5, 644, 1232]);
    assert_eq!(row["limit"], Value::Null);
    lab.write("bits", "start { for i in 1..70 { t[i]: a[i] -> b[i] } } with sum(i in 1..70: a[i])");
    assert_eq!([0; 2].map(|_| lab.runs("bits --symmetry -o o.ndjson")), [1, 0]);
    assert!(lab.read("o.ndjson").contains(&format!("\"represented\":{},", 1u128 << 70)));
}

#[test]
fn each_model_takes_the_parameters_that_it_has() {
    let run = Lab::new().sweep("sum fms ./sum -p A=0..-1:-1 -p M=3 -p B=2,4 --jobs 1");
    let starts: Vec<_> = run.out.lines().map(|line| line.split(',').take(5)).collect();
    assert_eq!(
        starts.into_iter().map(|cells| cells.collect::<Vec<_>>().join(",")).collect::<Vec<_>>(),
        [
            "model,A,M,B,states",
            "sum,0,,2,3",
            "sum,0,,4,5",
            "sum,-1,,2,2",
            "sum,-1,,4,4",
            "fms,,3,,350"
        ]
    );
    assert!(run.err.contains("sum has no parameter `M`"), "{}", run.err);
}

#[test]
fn bad_grids_are_refused_before_anything_is_written() {
    let lab = Lab::new();
    for (line, cause) in [
        ("fms sum -p m=1", "did you mean `M`"),
        ("fms -p M", "NAME=VALUES"),
        ("fms -p M=", "missing"),
        ("fms -p M=5..1", "empty"),
        ("fms -p M=1..5:0", "step"),
        ("fms -p M=1.5", "`1.5`"),
        ("fms -p M=1 -p M=2", "twice"),
        ("fms -p M=-9223372036854775808..9223372036854775807", "at most"),
        ("sum -p A=1..9999 -p B=1..9999", "at most"),
        ("fms nowhere", "nowhere"),
    ] {
        let run = lab.sweep(&format!("{line} -o o.csv"));
        assert!(run.code == 2 && run.err.contains(cause), "{line}: {}", run.err);
        assert!(!lab.0.path().join("o.csv").exists());
    }
}

#[test]
fn a_failure_ends_only_its_run_and_the_gravest_code_counts() {
    let lab = Lab::new();
    let run = lab.sweep("endless clash sum -p N=0,2 -p A=-5,1 --max-states 50");
    assert_eq!(
        cells(&run.out, "model exit limit"),
        ["clash 0 ", "clash 1 ", "endless 0 ", "endless 3 states", "sum 0 ", "sum 2 "]
    );
    assert!(run.out.contains("after rule clash") && run.out.contains("sum:3:"), "{}", run.out);
    assert_eq!(run.code, 2);
    assert_eq!(lab.sweep("endless clash -p N=2 --max-states 50").code, 1);
    let run = lab.sweep("clash -p N=2 --skip-ill-defined");
    assert_eq!((run.code, cells(&run.out, "skipped")), (0, vec!["1".to_owned()]));
}

#[test]
fn a_run_that_its_share_held_back_is_repeated_alone() {
    let run = Lab::new().sweep("endless -p N=1,2 --threads 2 --timeout 0.2s");
    assert_eq!(cells(&run.out, "N limit threads"), ["1 time 2", "2 time 2"]);
    assert_eq!(run.code, 3);
}

#[test]
fn each_run_has_its_own_memory_limit() {
    let lab = Lab::new();
    lab.write("wide", "param N = 1\nstart { for i in 1..6 { t[i]: a -> a + 997 b[i] } } with N a");
    let run = lab.sweep("wide -p N=1,0 --max-memory 48M --timeout 10m");
    assert_eq!(cells(&run.out, "N exit limit"), ["0 0 ", "1 3 memory"]);
}

#[test]
fn text_cannot_become_a_formula_or_hide_a_column() {
    let lab = Lab::new();
    let names = ["'a", "+a", "-a", "=a,\"b\"", "@a", "＋a", "－a", "＝a", "＠a"];
    let model = "param depth = 1\nstart { t: a -> b } with a";
    names.iter().for_each(|name| lab.write(name, model));
    let line = format!("-p depth=-7 -o o.csv -- {}", names.join(" "));
    assert_eq!([lab.runs(&line), lab.runs(&line)], [9, 0]);
    let expected = names.map(|name| format!("'{name} -7 1"));
    assert_eq!(cells(&lab.read("o.csv"), "model param_depth depth"), expected);
}

#[test]
fn a_table_with_unguarded_full_width_signs_resumes() {
    let lab = Lab::new();
    lab.write("＝a", "param N = 1\nstart { t: a -> b } with N a");
    assert_eq!(lab.runs("＝a -p N=1,2 -o o.csv"), 2);
    lab.write("o.csv", &(lab.read("o.csv").replace("'＝", "＝") + "＝a,3,4"));
    assert_eq!(lab.runs("＝a -p N=1..3 -o o.csv"), 1);
    assert_eq!(cells(&lab.read("o.csv"), "model states"), ["'＝a 4", "＝a 2", "＝a 3"]);
}

#[test]
fn only_what_is_done_is_skipped() {
    let lab = Lab::new();
    for file in ["o.csv", "o.jsonl"] {
        let runs = |line: &str| lab.runs(&format!("{line} -o {file}"));
        assert_eq!(runs("fms -p M=2,5 --max-states 500"), 2);
        assert_eq!(runs("./fms -p M=2,5 --max-states 500"), 0);
        assert_eq!(lab.sweep(&format!("fms -p M=5 --max-states 500 -o {file}")).code, 3);
        assert_eq!(runs("fms -p M=2,5 --max-states 500 --retry"), 1);
        let before = lab.read(file);
        assert_eq!(runs("fms -p M=2,3,5"), 2);
        assert_eq!(lab.sweep(&format!("fms -p M=5 --max-states 500 -o {file}")).code, 0);
        assert_eq!(runs("fms -p M=2 --max-depth 3"), 1);
        assert!(lab.read(file).starts_with(&before));
    }
    assert_eq!(lab.runs("sum -p A=1 -p B=2 -o sum.csv"), 1);
    assert_eq!(lab.runs("sum -p B=2,3 -p A=1 -o sum.csv"), 1);
    assert_eq!(cells(&lab.read("sum.csv"), "A B"), ["1 2", "1 3"]);
}

#[test]
fn an_edited_model_or_import_is_run_again() {
    let lab = Lab::new();
    lab.write("top.rwn", "import drawn from \"n.pnml\"\nstart drawn");
    for tokens in [1, 2] {
        let net = format!(
            r#"<pnml><net id="n"><place id="p"><initialMarking><text>{tokens}</text></initialMarking>
            </place><transition id="t"/><arc id="a" source="p" target="t"/></net></pnml>"#
        );
        lab.write("n.pnml", &net);
        let run = lab.sweep("top.rwn n.pnml -o o.csv");
        assert_eq!(run.err.contains("another version of the model"), tokens == 2, "{}", run.err);
    }
    assert_eq!(cells(&lab.read("o.csv"), "states"), ["2", "2", "3", "3"]);
}

#[test]
fn a_file_that_was_cut_anywhere_is_mended() {
    let lab = Lab::new();
    for file in ["o.csv", "o.jsonl"] {
        let line = format!("fms -p M=1,2 --jobs 1 -o {file}");
        lab.runs(&line);
        let whole = lab.read(file);
        for length in (0..whole.len()).rev().filter(|at| at % 23 == 0 || at + 4 > whole.len()) {
            lab.write(file, &whole[..length]);
            lab.runs(&line);
            let (mended, kept) = (lab.read(file), whole[..=length].rfind('\n').unwrap_or(0));
            assert!(mended.starts_with(&whole[..kept]), "{length}: {mended}");
            assert_eq!(mended.lines().count(), whole.lines().count(), "{length}: {mended}");
            assert_eq!(lab.runs(&line), 0);
        }
    }
}

#[test]
fn a_file_from_a_spreadsheet_still_counts() {
    let lab = Lab::new();
    let plain = lab.sweep("fms -p M=1,2").out.replace("true", "TRUE");
    let quote = |line: &str| format!("\"{}\"", line.replace(',', "\",\""));
    let saved = format!("\u{feff}{}", plain.lines().map(quote).collect::<Vec<_>>().join("\r\n"));
    lab.write("o.csv", &saved);
    assert_eq!(lab.runs("fms -p M=1..3 -o o.csv"), 1);
    let added = lab.read("o.csv").strip_prefix(&saved).unwrap().to_owned();
    assert!(added.starts_with("\r\nfms,3,350,") && added.ends_with("\r\n"), "{added}");
}

#[test]
fn any_other_file_is_refused_and_left_alone() {
    let lab = Lab::new();
    let good = lab.sweep("fms -p M=3").out;
    for (text, cause) in [
        ("my notes".to_owned(), "o.csv:1: this is not the output of a sweep"),
        (FMS.to_owned(), "o.csv:1: this is not the output of a sweep"),
        (lab.sweep("fms -p M=3 --symmetry").out, "has `represented`"),
        (lab.sweep("sum -p A=3").out, "has `A` and lacks `M`"),
        (lab.sweep("fms -p M=3 --json").out, "--json"),
        (good.replace(',', ";"), "commas"),
        (good.replace(",350,", ",3.5E+02,").trim().to_owned(), "o.csv:2: `states` is `3.5E+02`"),
        (good.clone() + "\nask about this", "o.csv:4: "),
    ] {
        lab.write("o.csv", &text);
        let run = lab.sweep("fms -p M=1..3 -o o.csv");
        assert!(run.code == 2 && run.err.contains(cause), "{cause}: {}", run.err);
        assert_eq!(lab.read("o.csv"), text);
    }
}

#[cfg(target_os = "linux")]
mod processes {
    use std::io::{BufRead, BufReader};
    use std::process::{Child, Command, Stdio};
    use std::time::Duration;

    use super::*;
    use crate::process::send as signal;

    fn eventually<T>(mut found: impl FnMut() -> Option<T>) -> T {
        let patient =
            |_| found().or_else(|| (std::thread::sleep(Duration::from_millis(20)), None).1);
        (0..3000).find_map(patient).expect("it never happened")
    }

    /// A sweep that has finished `N=0`, and the id of its endless run of `N=1`.
    fn start(lab: &Lab, rest: &[&str]) -> (Child, String) {
        let sweep = Command::new(env!("CARGO_BIN_EXE_rewnet"))
            .args(["sweep", "endless", "-p", "N=0,1", "--threads=1", "--timeout=10m"])
            .args(rest)
            .env("OMPI_COMM_WORLD_RANK", "0")
            .current_dir(lab.0.path())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let is_the_run = |id: &String| {
            let read = |name| fs::read_to_string(format!("/proc/{id}/{name}")).unwrap_or_default();
            read("status").contains(&format!("PPid:\t{}\n", sweep.id()))
                && read("cmdline").contains("--param=N=1")
        };
        let run = eventually(|| {
            let ids = fs::read_dir("/proc").unwrap().flatten();
            ids.filter_map(|entry| entry.file_name().into_string().ok()).find(is_the_run)
        });
        if !rest.is_empty() {
            eventually(|| (lab.read("o.csv").lines().count() > 1).then_some(()));
        }
        (sweep, run)
    }

    fn await_end(id: &str) {
        let command = || fs::read(format!("/proc/{id}/cmdline")).unwrap_or_default();
        eventually(|| command().is_empty().then_some(()));
    }

    #[test]
    fn a_signal_ends_the_runs_and_keeps_the_rows() {
        for name in ["INT", "TERM", "USR1", "KILL"] {
            let lab = Lab::new();
            let (mut sweep, run) = start(&lab, &["-o", "o.csv"]);
            let second = lab.sweep("endless -p N=0 -o o.csv");
            let environment = fs::read(format!("/proc/{run}/environ")).unwrap();
            signal(name, sweep.id());
            assert_eq!(sweep.wait().unwrap().code(), (name != "KILL").then_some(130));
            await_end(&run);
            assert!(second.code == 2 && second.err.contains("another sweep"), "{}", second.err);
            assert!(!String::from_utf8_lossy(&environment).contains("OMPI_"));
            assert_eq!(cells(&lab.read("o.csv"), "N states"), ["0 1"]);
        }
    }

    #[test]
    fn a_killed_run_gets_a_row_and_is_run_again() {
        let lab = Lab::new();
        for expected in [&["0 0", "1 137"][..], &["0 0", "1 137", "1 137"]] {
            let (mut sweep, run) = start(&lab, &["-o", "o.csv"]);
            signal("KILL", run);
            assert_eq!(sweep.wait().unwrap().code(), Some(3));
            assert_eq!(cells(&lab.read("o.csv"), "N exit"), expected);
        }
    }

    #[test]
    fn a_closed_pipe_ends_the_sweep_quietly() {
        let lab = Lab::new();
        let (mut sweep, run) = start(&lab, &[]);
        assert_eq!(BufReader::new(sweep.stdout.take().unwrap()).lines().take(2).count(), 2);
        let output = sweep.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
        await_end(&run);
    }
}

#[test]
fn properties_and_measures_get_a_column_each() {
    let lab = Lab::new();
    // An invariant is decided with the counts, and the other property on a graph.
    for property in ["--invariant", "--ltl"] {
        let name = if property == "--ltl" { "[](b<3)" } else { "b<3" };
        let line = format!("sum -p A=0..3 -p B=1,2 {property} {name} --measure minimum(0-b)");
        let run = lab.sweep(&line);
        let row = |a: i64, b: i64| {
            format!("{a} {b} {} {} {} {}", a + b < 3, -a - b, a + b + 1, u8::from(a + b >= 3))
        };
        let expected: Vec<_> = (0..4).flat_map(|a| [row(a, 1), row(a, 2)]).collect();
        assert_eq!(cells(&run.out, &format!("A B {name} minimum(0-b) states exit")), expected);
        assert_eq!(run.code, 1);
        assert!(
            run.err.contains("fails in 5 of 8 runs, first at A=1 B=2 and at A=2 B=1\n"),
            "{}",
            run.err
        );
    }
    for options in ["--symmetry", "--engine symbolic"] {
        let run = lab.sweep(&format!("fms -p M=2 --home --measure states(true) --json {options}"));
        let row: Value = serde_json::from_str(&run.out).unwrap();
        assert_eq!(
            (run.code, &row["home"], &row["states(true)"]),
            (0, &true.into(), &fms_states(2).into())
        );
    }
}

#[test]
fn an_answer_that_a_limit_leaves_open_is_empty() {
    let lab = Lab::new();
    let line = "endless -p N=0,1 --invariant b<5 --invariant b<50 --measure maximum(b) -o t.csv";
    assert_eq!(lab.runs(&format!("{line} --max-states 20")), 2);
    let table = cells(&lab.read("t.csv"), "N b<5 b<50 maximum(b) limit exit");
    assert_eq!(table, ["0 true true 0  0", "1 false   states 1"]);
    assert_eq!(lab.runs(&format!("{line} --max-states 20")), 0);
    // The violation does not settle the row: more states can fill more of its cells.
    assert_eq!(lab.runs(&format!("{line} --max-states 99")), 1);
    assert_eq!(cells(&lab.read("t.csv"), "N b<50"), ["0 true", "1 ", "1 false"]);
}

#[test]
fn a_question_never_takes_another_column() {
    let lab = Lab::new();
    let model = "param N = 1\nstart { t: a -> b } with N a
        measure states: maximum(b)
        measure N: minimum(a)
        property exit: invariant b <= N";
    lab.write("named", model);
    let line = "named -p N=4 --measure states --measure N --property exit --invariant -1<min(a,b) -o t.csv";
    assert_eq!((lab.runs(line), lab.runs(line)), (1, 0));
    let columns = "N states exit measure_states measure_N property_exit '-1<min(a,b)";
    assert_eq!(cells(&lab.read("t.csv"), columns), ["4 5 0 4 0 true true"]);
}

#[test]
fn a_table_resumes_only_the_questions_that_it_has() {
    let lab = Lab::new();
    for file in ["t.csv", "t.jsonl"] {
        let line = |questions: &str| format!("sum -o {file} {questions}");
        assert_eq!(
            lab.runs(&line("-p A=1 --measure maximum(b) --measure minimum(b) --ctl a>0")),
            1
        );
        assert_eq!(
            lab.runs(&line("-p A=1,2 --measure minimum(b) --measure maximum(b) --ctl a>0")),
            1
        );
        // The same text is now another property.
        assert_eq!(
            lab.runs(&line("-p A=1 --measure minimum(b) --measure maximum(b) --invariant a>0")),
            1
        );
        let before = lab.read(file);
        for questions in ["-p A=1", "-p A=1 --ctl a>0 --measure maximum(b) --measure maximum(a)"] {
            let run = lab.sweep(&line(questions));
            assert!(run.code == 2 && run.err.contains("other columns"), "{}", run.err);
        }
        assert_eq!(lab.read(file), before);
    }
    let rows = cells(&lab.read("t.csv"), "A a>0 maximum(b) minimum(b)");
    assert_eq!(rows, ["1 false 2 0", "1 true 2 0", "2 true 3 0"]);
    lab.write("t.csv", &lab.read("t.csv").replace("true,3,", "true,3E+00,"));
    let run = lab.sweep("sum -o t.csv -p A=1 --measure maximum(b) --measure minimum(b) --ctl a>0");
    assert!(run.code == 2 && run.err.contains("t.csv:3: `maximum(b)` is `3E+00`"), "{}", run.err);
}

#[test]
fn fairness_is_among_the_options_of_a_row() {
    let lab = Lab::new();
    lab.write("loop", "start { go: a -> b; back: b -> a; quit: a -> gone } with a");
    let line = "loop --ltl <>(gone>0) --live --ctl EX(b>0) -o t.csv";
    let fair = format!("{line} --strong-fair quit");
    assert_eq!([lab.runs(line), lab.runs(&fair), lab.runs(&fair)], [1, 1, 0]);
    let rows = cells(&lab.read("t.csv"), "<>(gone>0) live EX(b>0)");
    assert_eq!(rows, ["false false true", "true false true"]);
}

/// It is up for 1.5 / (1.5 + F) of the time, and first down after 1 / F.
const PUMP: &str =
    "param F = 0.5\nstart { fail: up -> down rate F; mend: down -> up rate 1.5 } with up
measure up_time: steady(up)\nmeasure life: time_to(down > 0)\nmeasure never: time_to(up > 1)
measure later: at(0..5, up)";

#[test]
fn decimal_ranges_have_no_rounding() {
    let lab = Lab::new();
    lab.write("pump", PUMP);
    for (values, expected) in [
        ("0.1..0.3,0.30,3e-1", "0.1 0.2 0.3"),
        ("0.7..1.0:0.15", "0.7 0.85 1"),
        ("3e-7..1e-7:-1e-7,2.5e20", "1e-7 2.5e20 2e-7 3e-7"),
    ] {
        let run = lab.sweep(&format!("pump -p F={values}"));
        assert_eq!(cells(&run.out, "F").join(" "), expected, "{}", run.err);
    }
    for (values, cause) in [
        ("0.5..0.1", "did you mean `0.5..0.1:-0.1`"),
        ("0.1..0.5:0.0", "step"),
        ("1e-30..1e30", "too many digits"),
        ("0.12345678901234567891", "too many digits"),
        ("1e400", "out of range"),
        ("1...2", "`.2` is not a number"),
        ("inf", "not a number"),
    ] {
        let run = lab.sweep(&format!("pump -p F={values}"));
        assert!(run.code == 2 && run.err.contains(cause), "{values}: {}", run.err);
    }
}

#[test]
fn measures_of_a_chain_are_columns_that_resume() {
    let lab = Lab::new();
    lab.write("pump", PUMP);
    let line = "pump --measure up_time --measure life --measure never";
    for file in ["o.csv", "o.jsonl"] {
        let runs = ["0.5,1e-6", "0.50,0.000001,2.5"]
            .map(|f| lab.runs(&format!("{line} -p F={f} -o {file}")));
        assert_eq!(runs, [2, 1]);
    }
    for row in cells(&lab.read("o.csv"), "F up_time life never tangible exit") {
        let row: Vec<f64> = row.split(' ').map(|cell| cell.parse().unwrap()).collect();
        assert!((row[1] * (1.5 + row[0]) / 1.5 - 1.0).abs() < 1e-6, "{row:?}");
        assert!((row[2] * row[0] - 1.0).abs() < 1e-6, "{row:?}");
        assert_eq!(row[3..], [f64::INFINITY, 2.0, 0.0]);
    }
    let last: Value = serde_json::from_str(lab.read("o.jsonl").lines().last().unwrap()).unwrap();
    assert_eq!((last["F"].as_f64(), last["never"].as_str()), (Some(2.5), Some("inf")));
    assert_eq!(lab.runs(&format!("{line} -p F=0.5 --tolerance 1e-3 -o o.csv")), 1);
    assert_eq!(lab.sweep(&format!("{line} --max-states 1 --json")).json()["never"], Value::Null);
}

#[test]
fn a_fault_of_the_rates_is_a_row_and_a_curve_is_refused() {
    let lab = Lab::new();
    lab.write("pump", PUMP);
    let line = "pump --measure life -p F=0,1 -o o.csv";
    assert_eq!((lab.sweep(line).code, lab.runs(line)), (1, 0));
    let rows = cells(&lab.read("o.csv"), "F exit error");
    assert!(rows[0].starts_with("0 1 fault: the rate of transition `fail` is 0"), "{rows:?}");
    for (flags, cause) in
        [("later", "make the time a parameter"), ("life --engine symbolic", "no Markov chain")]
    {
        let run = lab.sweep(&format!("pump --measure {flags}"));
        assert_eq!((run.code, &*run.out, run.err.lines().count()), (2, "", 1), "{}", run.err);
        assert!(run.err.contains(cause), "{}", run.err);
    }
}

#[test]
fn a_parameter_keeps_the_name_tangible() {
    let lab = Lab::new();
    lab.write("pump", &PUMP.replace('F', "tangible"));
    assert_eq!([0; 2].map(|_| lab.runs("pump --measure life -p tangible=0.5 -o o.csv")), [1, 0]);
    assert_eq!(cells(&lab.read("o.csv"), "tangible states"), ["0.5 2"]);
}
