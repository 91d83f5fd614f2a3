//! The files that commands write, beside links, other files and the system's limits.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use tempfile::TempDir;

use crate::process::{Running, shell};
use crate::{folder, rewnet_at};

/// The options that replace a file, and how that file starts.
const REPLACED: [(&str, &str); 2] =
    [("--checkpoint", "rewnet checkpoint\n"), ("--report", "<!doctype html")];

fn lab() -> TempDir {
    folder(&[
        ("drain.rwn", "param N = 3\nstart { go: a -> b } with N a"),
        ("endless.rwn", "start { s: 0 -> a; t: 0 -> b }"),
    ])
}

fn write_out(lab: &TempDir, option: &str) {
    let run = rewnet_at(lab, &format!("explore drain.rwn {option} out"));
    assert!(run.code == 0 && !run.err.contains("warning"), "{option}: {}", run.err);
}

fn read(lab: &TempDir, name: &str) -> Vec<u8> {
    fs::read(lab.path().join(name)).unwrap()
}

#[test]
fn links_are_followed_even_to_a_file_that_is_yet_to_be() {
    for (option, start) in REPLACED {
        let lab = lab();
        fs::create_dir(lab.path().join("scratch")).unwrap();
        symlink("scratch/link", lab.path().join("out")).unwrap();
        symlink("real", lab.path().join("scratch/link")).unwrap();
        for _ in 0..2 {
            write_out(&lab, option);
            assert!(["out", "scratch/link"].iter().all(|link| lab.path().join(link).is_symlink()));
            assert!(read(&lab, "scratch/real").starts_with(start.as_bytes()));
        }
    }
}

#[test]
fn what_cannot_be_replaced_is_refused_and_stays() {
    let lab = lab();
    symlink("circle", lab.path().join("circle")).unwrap();
    symlink("nowhere/file", lab.path().join("astray")).unwrap();
    fs::write(lab.path().join("word"), "rewnet").unwrap();
    for (option, _) in REPLACED {
        for name in ["circle", "astray", "word", ".", "new/"] {
            let run = rewnet_at(&lab, &format!("explore drain.rwn {option} {name}"));
            assert!(run.code == 2 && run.err.contains("cannot write"), "{name}: {}", run.err);
        }
    }
    assert!(["circle", "astray"].iter().all(|link| lab.path().join(link).is_symlink()));
    assert_eq!(read(&lab, "word"), b"rewnet");
}

#[test]
fn a_file_keeps_its_mode() {
    for (option, _) in REPLACED {
        let lab = lab();
        let file = lab.path().join("out");
        write_out(&lab, option);
        for mode in [0o600, 0o640, 0o666] {
            fs::set_permissions(&file, fs::Permissions::from_mode(mode)).unwrap();
            write_out(&lab, option);
            assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, mode);
        }
    }
}

#[test]
fn files_with_the_name_of_a_draft_stay() {
    for (option, start) in REPLACED {
        let lab = lab();
        write_out(&lab, option);
        let finished = read(&lab, "out");
        symlink("drain.rwn", lab.path().join("out.partial.1")).unwrap();
        for content in [&b"my notes"[..], b"", &finished] {
            fs::write(lab.path().join("out.partial"), content).unwrap();
            fs::remove_file(lab.path().join("out")).unwrap();
            write_out(&lab, option);
            assert_eq!(read(&lab, "out.partial"), content);
            assert!(read(&lab, "out").starts_with(start.as_bytes()));
            assert!(read(&lab, "out.partial.1").starts_with(b"param N"));
            assert_eq!(fs::read_dir(&lab).unwrap().count(), 5);
        }
    }
}

#[test]
fn a_limit_on_the_size_of_files_is_an_error_and_no_kill() {
    for line in [
        "explore drain.rwn --report page.html",
        "sweep drain.rwn --report page.html",
        "sweep drain.rwn -p N=1..40 > out",
        "export drain.rwn -p N=900 --to aut > out",
        "search drain.rwn -p N=900 --json > out",
        "simulate endless.rwn --steps 900 > out",
        "example fms > out",
        "completions bash > out",
        "man --output pages",
    ] {
        let lab = lab();
        let run = shell(lab.path(), &format!("ulimit -f 1; exec $0 {line}"));
        assert!(run.code == 2 && run.err.contains("cannot write"), "{line}: {}", run.err);
        assert!(!lab.path().join("page.html.partial").exists());
    }
}

#[test]
fn a_sweep_that_runs_out_of_room_keeps_whole_rows_and_goes_on_later() {
    for (file, lines) in [("rows.csv", 21), ("rows.jsonl", 20)] {
        let (lab, sweep) = (lab(), format!("sweep drain.rwn -p N=1..20 --output {file}"));
        let run = shell(lab.path(), &format!("ulimit -f 1; exec $0 {sweep}"));
        assert!(run.code == 2 && run.err.contains("cannot write to rows"), "{}", run.err);
        let kept = read(&lab, file);
        assert!(kept.ends_with(b"\n"));
        assert_eq!(rewnet_at(&lab, &sweep).code, 0);
        let all = String::from_utf8(read(&lab, file)).unwrap();
        assert!(all.as_bytes().starts_with(&kept) && all.lines().count() == lines, "{all}");
    }
}

fn assert_resumes(lab: &TempDir, cut: &crate::Run) {
    assert_eq!(cut.code, 130, "{}", cut.err);
    let depth = cut.json()["depth"].as_u64().unwrap() + 2;
    let rest =
        rewnet_at(lab, &format!("explore endless.rwn --resume run --max-depth {depth} --json"));
    assert_eq!(rest.json()["states"], (depth + 1) * (depth + 2) / 2);
}

#[test]
fn the_warnings_of_batch_systems_leave_a_checkpoint() {
    for signal in ["XCPU", "USR2"] {
        let lab = lab();
        let mut running = Running::start(lab.path(), "explore endless.rwn --checkpoint run --json");
        running.reach("search");
        assert_resumes(&lab, &running.signal(signal));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_hard_limit_on_cpu_time_gets_a_soft_one_before_it() {
    for (limits, expected) in
        [("ulimit -t 1000", "950"), ("ulimit -t 1000; ulimit -S -t 990", "990")]
    {
        // The first line of progress comes after the run has set itself up.
        let script = format!(
            "{limits}; mkfifo log
            $0 explore endless.rwn --timeout 60s --progress-every 5ms > out 2> log &
            {{ read -r line; grep 'cpu time' /proc/$!/limits; kill $!; cat > rest; }} < log"
        );
        let run = shell(lab().path(), &script);
        assert_eq!(Vec::from_iter(run.out.split_whitespace())[3..5], [expected, "1000"]);
    }
}
