//! Each released flag is still accepted, with each of its released values.

use crate::commands::{rewnet, workplace};

const RUN: &str = "--threads 1 --max-states 2e6 --max-depth 1,000 --max-memory 8G --timeout 2h \
    --skip-ill-defined --progress none --progress-every 90s";

fn assert_all_finish(lines: impl IntoIterator<Item = String>) {
    let folder = workplace();
    for line in lines {
        let output = rewnet(&folder, line.split_whitespace());
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    }
}

#[test]
fn the_flags_that_commands_share() {
    let commands =
        ["explore", "search", "check --ctl true", "structure", "simulate", "export --to dot"];
    let models = [
        "fms.rwn -p M=2",
        "fms.rwn --param M=1",
        "drain.maude --module DRAIN",
        "model.pnml --net drain --priorities",
    ];
    for command in commands {
        assert_all_finish(models.map(|model| format!("{command} {model} {RUN}")));
    }
    let each_run = RUN.split(" --progress ").next().unwrap();
    assert_all_finish(models.map(|model| format!("sweep {model} {each_run} --symmetry")));
    assert_all_finish([
        format!("run drain.maude --module DRAIN {RUN}"),
        format!("mcc . --examination OneSafe --symmetry {RUN}"),
    ]);
}

#[test]
fn the_flags_of_checkpoints_and_reports() {
    for command in ["explore", "search", "check --invariant true"] {
        let question = format!("{command} gate.rwn --symmetry --report page.html");
        let flags = ["--checkpoint saved --checkpoint-every 10m", "--resume saved"];
        assert_all_finish(flags.map(|flags| format!("{question} {flags}")));
    }
}

#[test]
fn the_flags_of_single_commands() {
    let lines = [
        "-h",
        "--help",
        "help explore",
        "-V",
        "--version",
        "explore gate.rwn --progress auto",
        "explore gate.rwn --progress text",
        "explore gate.rwn --progress json",
        "simulate gate.rwn -q",
        "export gate.rwn --to dot --graph configuration",
        "export gate.rwn --to dot --graph nets",
        "export gate.rwn --to dot --graph states",
        "sweep gate.rwn -o rows -j 1 --format csv --retry --report page.html",
        "sweep gate.rwn --output lines --jobs 2 --format jsonl",
        "man -o pages",
        "man --output pages",
    ];
    assert_all_finish(lines.map(String::from));
}
