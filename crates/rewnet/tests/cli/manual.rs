//! Runs the commands that the manual and the help show.
//!
//! A line of code that starts with `rewnet` must give an answer. After `$ `, the lines below it are
//! its output, in which `...` stands for any text. A block marked `file=NAME` is added to that file,
//! or, if it is a diff, applied to it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::newcomer::commands;
use crate::{Run, folder, rewnet};

/// Makes the files that the examples take for granted.
const SET_UP: &str = "
    mkdir -p ~/.local/share/bash-completion/completions Kanban-PT-00005
    rewnet example fms > fms.rwn
    rewnet export fms.rwn -p M=3 --to maude | sed 's/MODEL/FMS/g; s/FMS-CHECKER/MODEL-CHECKER/' > fms.maude
    rewnet export fms.rwn -p M=3 --to pnml | tee plant.pnml gspn.xml model.pnml > Kanban-PT-00005/model.pnml
    echo '<pnml><net id=\"a\"/><net id=\"b\"><place id=\"p\"/><transition id=\"t\"/></net></pnml>' | gzip > plant.pnml.gz";

fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A user's home, with a copy of the gallery.
struct Home(TempDir);

impl Home {
    fn new() -> Self {
        let home = Self(folder(&[]));
        let run = home.shell(&format!("cp -RL \"$CHECKOUT/models\" . {SET_UP}"));
        assert_eq!(run.code, 0, "{}", run.out);
        home
    }

    /// Its `out` is what a terminal would show.
    fn shell(&self, script: &str) -> Run {
        let programs = Path::new(env!("CARGO_BIN_EXE_rewnet")).parent().unwrap().display();
        Run::of(
            Command::new("sh")
                .args(["-ec", &format!("exec 2>&1\n{script}")])
                .current_dir(self.0.path())
                .env("PATH", format!("{programs}:{}", std::env::var("PATH").unwrap()))
                .envs([("HOME", self.0.path()), ("CHECKOUT", &checkout())]),
        )
    }

    fn write(&self, name: &str, block: &[&str], is_diff: bool) {
        let path = self.0.path().join(name);
        let old = fs::read_to_string(&path).unwrap_or_default();
        let side = |sign| {
            Vec::from_iter(block.iter().filter_map(|line| line.strip_prefix(sign))).join("\n")
        };
        assert!(!is_diff || old.matches(&side('-')).count() == 1, "{block:?}");
        let new =
            if is_diff { old.replace(&side('-'), &side('+')) } else { old + &block.join("\n") };
        fs::write(path, new + "\n").unwrap();
    }

    /// Follows a page from top to bottom. Returns how many commands it ran, and compared.
    fn follow(&self, page: &str) -> [usize; 2] {
        let (mut lines, mut counts) = (page.lines().peekable(), [0; 2]);
        while let Some(line) = lines.next() {
            if let Some((kind, name)) =
                line.strip_prefix("```").and_then(|own| own.split_once(" file="))
            {
                let block = Vec::from_iter(lines.by_ref().take_while(|line| *line != "```"));
                self.write(name, &block, kind == "diff");
            }
            let code = line.strip_prefix("  ").unwrap_or("").trim_start();
            let command = code.trim_start_matches("$ ");
            if !command.starts_with("rewnet ") {
                continue;
            }
            let run = self.shell(command);
            assert!([0, 1, 3].contains(&run.code), "{command}: exit {}\n{}", run.code, run.out);
            counts[0] += 1;
            if command != code {
                let is_output = |next: &&str| {
                    next.is_empty() || next.starts_with("    ") && !next.starts_with("    $ ")
                };
                let shown = std::iter::from_fn(|| lines.next_if(is_output));
                let expected =
                    Vec::from_iter(shown.map(|line| line.get(4..).unwrap_or(""))).join("\n");
                assert!(fits(expected.trim_end(), &lasting(&run.out)), "{command}\n{}", run.out);
                counts[1] += 1;
            }
        }
        counts
    }
}

/// Without notes, and without lines of progress, which only a slow machine shows.
fn lasting(output: &str) -> String {
    let is_progress =
        |line: &str| humantime::parse_rfc3339(line.split(' ').next().unwrap()).is_ok();
    Vec::from_iter(output.lines().filter(|line| !is_progress(line) && !line.starts_with("note: ")))
        .join("\n")
        .trim_end()
        .into()
}

fn fits(pattern: &str, text: &str) -> bool {
    let Some((start, rest)) = pattern.split_once("...") else { return pattern == text };
    text.strip_prefix(start).is_some_and(|text| {
        (0..=text.len()).any(|at| text.get(at..).is_some_and(|end| fits(rest, end)))
    })
}

#[test]
fn only_the_dots_match_any_text() {
    assert!(fits("a 1\nin ... s\n...", "a 1\nin 0.5 s\nb\nc"));
    assert!(!fits("a 1\n...", "a 2\nb") && !fits("a 1", "a 1\nb") && !fits("... s", "1 s."));
}

/// The Markdown files in some folders of the checkout.
fn pages(folders: &[&str]) -> impl Iterator<Item = PathBuf> {
    let entries = folders.iter().flat_map(|folder| fs::read_dir(checkout().join(folder)).unwrap());
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension() == Some("md".as_ref()))
}

fn has_anchor(page: &Path, anchor: &str) -> bool {
    let anchor_of = |heading: &str| {
        let is_kept = |letter: char| letter.is_alphanumeric() || "-_ ".contains(letter);
        let words = heading.trim_start_matches('#').trim().to_lowercase();
        words.replace(|letter| !is_kept(letter), "").replace(' ', "-")
    };
    let text = fs::read_to_string(page).unwrap();
    text.lines().any(|line| line.starts_with('#') && anchor_of(line) == anchor)
}

#[test]
fn each_link_leads_somewhere() {
    let mut links = 0;
    for page in pages(&[".", "docs", "docs/internals", "models"]) {
        // A formula such as `[](a -> b)` is no link.
        let text = fs::read_to_string(&page).unwrap().replace("[](", "");
        let targets = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for target in targets.filter(|target| !target.contains("://")) {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_found = file.exists() && (anchor.is_empty() || has_anchor(&file, anchor));
            assert!(is_found, "{}: {target}", page.display());
            links += 1;
        }
    }
    assert!(links > 100, "{links} links");
}

#[test]
fn the_manual_is_true() {
    let pages = pages(&[".", "docs"]);
    let counts: Vec<_> =
        pages.map(|page| Home::new().follow(&fs::read_to_string(page).unwrap())).collect();
    let [ran, compared] = [0, 1].map(|at| counts.iter().map(|own| own[at]).sum::<usize>());
    assert!(ran >= 30 && compared >= 12, "{ran} commands, {compared} with output");
}

#[test]
fn each_command_shows_examples_that_work() {
    let home = Home::new();
    for command in commands().into_iter().chain([String::new()]) {
        assert!(home.follow(&rewnet(&format!("{command} --help")).out)[0] > 0, "{command}");
    }
}

#[test]
fn the_readme_shows_the_net_that_export_draws() {
    let drawn = rewnet("export models/fms.rwn -p M=3 --to svg").out;
    assert_eq!(drawn, fs::read_to_string(checkout().join("docs/fms-net.svg")).unwrap());
}
