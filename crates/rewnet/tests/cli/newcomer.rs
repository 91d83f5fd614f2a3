//! What a new user meets first: the examples, the manual pages, and mistakes on the command line.

use std::fs;
use std::path::Path;

use crate::{folder, rewnet, rewnet_at, rewnet_in};

const FMS: &str = include_str!("../../../../models/fms.rwn");

const MISTAKES: &str = "\
fms.rwn
explor fms.rwn
--threads 2 explore fms.rwn
explore
explore fms.rwn M=3
explore fms.rwn -M 3
explore fms.rwn -p M
explore fms.rwn -p m=3
explore fms.rwn -p M=3.5
explore fms.rwn -p M=1..5
explore fms.rwn -p M=3,N=2
explore fms.rwn --threads 0
explore fms.rwn --max-states many
explore fms.rwn --max-memory 8
explore fms.rwn --timeout soon
explore fms.rwn --where dead
explore fms.rwn --trace
explore fms.rwn other.rwn
explore fms.rwn --checkpoint-every 10m
explore fms.rwn --resume fms.rwn
explore fms.rwn --checkpoint nowhere/run
search fms.rwn dead
search fms.rwn --where ok == 0
check fms.rwn --deadlock
check fms.rwn --property live
check other.rwn
check other.rwn --property live
export fms.rwn
export fms.rwn --to png
export fms.rwn --to svg -o fms.svg
export fms.rwn --to pnml --graph reachability
run fms.rwn
sweep fms.rwn -p M=5..1
sweep fms.rwn -p K=1..2
example fms.rwn";

#[cfg(unix)]
#[test]
fn mistakes() {
    let lab = folder(&[("fms.rwn", FMS), ("other.rwn", "start { t: a -> b } with a")]);
    let message = |line: &str| {
        let run = rewnet_at(&lab, line);
        assert_eq!((run.code, &*run.out), (2, ""), "{line}");
        let is_routine = |line: &&str| line.is_empty() || line.starts_with("For more information");
        let said: Vec<_> = run.err.lines().filter(|line| !is_routine(line)).collect();
        format!("$ rewnet {line}\n{}\n", said.join("\n"))
    };
    insta::assert_snapshot!(Vec::from_iter(MISTAKES.lines().map(message)).join("\n"));
}

#[test]
fn the_program_holds_the_whole_gallery() {
    let (list, mut models) = (rewnet("example").out, 0);
    for file in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../models")).unwrap() {
        let path = file.unwrap().path();
        if let Some(name) = path.file_name().unwrap().to_str().unwrap().strip_suffix(".rwn") {
            assert!(list.lines().any(|line| line.starts_with(&format!("{name} "))), "{name}");
            let printed = rewnet_at(&folder(&[]), &format!("example {name}")).out;
            assert_eq!(printed, fs::read_to_string(&path).unwrap());
            models += 1;
        }
    }
    assert_eq!(list.lines().take_while(|line| !line.is_empty()).count(), models);
}

/// The names that the help lists.
pub fn commands() -> Vec<String> {
    let help = rewnet("--help").out;
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = lines.map_while(|line| line.split_whitespace().next());
    names.filter(|name| *name != "help").map(String::from).collect()
}

#[test]
fn each_command_has_a_man_page_and_completions() {
    let lab = folder(&[]);
    assert_eq!(rewnet_at(&lab, "man --output man/man1").code, 0);
    let page = |name: &str| fs::read_to_string(lab.path().join("man/man1").join(name)).unwrap();
    assert_eq!(rewnet("man").out.trim_end(), page("rewnet.1").trim_end());
    let scripts =
        ["bash", "zsh", "fish"].map(|shell| rewnet_in(lab.path(), &["completions", shell]).out);
    assert!(commands().len() > 10);
    for command in commands() {
        assert!(page(&format!("rewnet-{command}.1")).contains(".SH EXAMPLES"), "{command}");
        assert!(
            scripts.iter().all(|script| script.contains(&command) && script.contains("max-depth"))
        );
    }
}

#[test]
fn the_version_is_that_of_the_package() {
    assert!(rewnet("--version").out.starts_with(concat!("rewnet ", env!("CARGO_PKG_VERSION"))));
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_colour_unless_no_color_is_set() {
    use std::io::Read;

    use rustix::pty::{OpenptFlags, openpt, ptsname, unlockpt};

    let lab = folder(&[("bad.rwn", "net"), ("fms.rwn", FMS)]);
    let has_colour = |line: &str, no_color: &str| {
        let screen =
            openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        unlockpt(&screen).unwrap();
        let name = ptsname(&screen, []).unwrap().into_string().unwrap();
        let terminal = || fs::File::options().write(true).open(&name).unwrap();
        let mut child = std::process::Command::new(env!("CARGO_BIN_EXE_rewnet"))
            .current_dir(lab.path())
            .args(line.split(' '))
            .env_clear()
            .envs([("TERM", "xterm"), ("NO_COLOR", no_color)])
            .stdout(terminal())
            .stderr(terminal())
            .spawn()
            .unwrap();
        // Once the program has ended, reading fails rather than ends.
        let mut shown = Vec::new();
        fs::File::from(screen).read_to_end(&mut shown).unwrap_err();
        child.wait().unwrap();
        assert!(!shown.is_empty());
        shown.contains(&0x1b)
    };
    for line in ["--help", "explore --nonsense", "explore bad.rwn"] {
        assert_eq!([has_colour(line, ""), has_colour(line, "1")], [true, false], "{line}");
    }
    assert!(!has_colour("check fms.rwn -p M=2", "1"));
}
