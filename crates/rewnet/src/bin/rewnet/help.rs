//! The examples under each command's help. A test runs them all.

use clap::Command;

const AFTER_PROGRAM_HELP: &str = "\
To begin:
  rewnet example fms > fms.rwn
  rewnet explore fms.rwn

Exit codes:
    0  finished; any property holds
    1  a property is violated, or the model has a fault
    2  bad input or usage
    3  a limit ended the run before the answer was known
  130  a signal ended the run";

fn examples(command: &str) -> &'static [&'static str] {
    match command {
        "explore" => &[
            "fms.rwn -p M=20 --report fms.html",
            "fms.rwn --timeout 2h --checkpoint fms.checkpoint --checkpoint-every 10m",
        ],
        "search" => &["fms.rwn --where dead --max-solutions 2 --trace"],
        "check" => &[
            "fms.rwn -p M=3",
            "fms.rwn -p M=3 --invariant 'ok + broken1 + broken2 == 1' --ltl '[]<> product > 0'",
        ],
        "measure" => &[
            "fms.rwn -p M=3 --measure 'maximum(product)' --trace",
            "fms.rwn -p M=10 --engine symbolic --measure 'states(dead)' --measure 'minimum(ok)'",
        ],
        "run" => &[
            "fms.maude",
            "fms.maude -e 'search [1] net m0 =>* S:System such that dead(S:System) .'",
        ],
        "structure" => &["fms.rwn -p M=3"],
        "export" => &[
            "fms.rwn -p M=3 --to maude > fms.maude",
            "fms.rwn -p M=3 --to pnml > model.pnml",
            "fms.rwn -p M=3 --to svg --reachable 1 > degraded.svg",
            "fms.rwn -p M=3 --to dot --graph configurations",
        ],
        "simulate" => &["fms.rwn --seed 7 --steps 10000 --invariant 'product < 20' --quiet"],
        "sweep" => &[
            "fms.rwn -p M=1..20 --output fms.csv",
            "fms.rwn -p M=1..5 --deadlock-free --measure 'maximum(product)' --report fms.html",
        ],
        "mcc" => &[". --examination StateSpace"],
        "example" => &["", "fms > fms.rwn"],
        "completions" => &["bash > ~/.local/share/bash-completion/completions/rewnet"],
        "man" => &["--output ~/.local/share/man/man1"],
        _ => &[],
    }
}

/// The program, with examples.
pub fn with_examples(program: Command) -> Command {
    program.after_help(AFTER_PROGRAM_HELP).mut_subcommands(|command| {
        let name = command.get_name();
        let line = |words: &&str| format!("\n  rewnet {name} {words}").trim_end().to_owned();
        let lines: String = examples(name).iter().map(line).collect();
        command.after_help(format!("For example:{lines}"))
    })
}
