//! `--checkpoint` and `--resume`

use std::fs;
use std::path::Path;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::closed_forms::{fms_edges, fms_states};
#[cfg(unix)]
use crate::process::{Running, shell};
use crate::{Run, folder, rewnet_at, rewnet_in};

const FMS: &str = include_str!("../../../../models/fms.rwn");
const RING: &str = include_str!("../../../../models/ring.rwn");

fn lab() -> TempDir {
    folder(&[("fms.rwn", FMS), ("ring.rwn", RING)])
}

fn counts(run: &Run) -> Value {
    let found = run.json();
    ["states", "edges", "depth", "nets", "dead", "complete"].map(|key| found[key].clone()).into()
}

fn closed_forms(m: u64) -> Value {
    json!([fms_states(m), fms_edges(m), 4 * m + 3, 3, 6, true])
}

#[cfg(unix)]
#[test]
fn runs_that_are_killed_at_random_resume_to_exact_counts() {
    let (mut rng, mut in_checkpoints, mut resumed) = (fastrand::Rng::with_seed(8), 0, 0);
    // On a fast disk few kills hit a checkpoint, so this goes on until some have.
    for round in (0..).take_while(|&round| round < 200) {
        let lab = lab();
        let options = |rng: &mut fastrand::Rng| {
            let has_one = lab.path().join("run").exists();
            format!("--threads {} {}", rng.u8(1..4), if has_one { "--resume run" } else { "" })
        };
        for _ in 0..4 {
            let line = "explore fms.rwn -p M=40 --checkpoint run --checkpoint-every 1ms";
            let mut running = Running::start(lab.path(), &format!("{line} {}", options(&mut rng)));
            (0..rng.u8(1..30)).for_each(|_| _ = running.progress(|_| true));
            std::thread::sleep(std::time::Duration::from_micros(rng.u64(..5_000)));
            drop(running);
            in_checkpoints += u32::from(lab.path().join("run.partial").exists());
        }
        resumed += u32::from(lab.path().join("run").exists());
        let run = rewnet_at(&lab, &format!("explore fms.rwn -p M=40 --json {}", options(&mut rng)));
        assert_eq!(counts(&run), closed_forms(40), "round {round}: {}", run.err);
        if in_checkpoints >= 4 && resumed >= 4 {
            return;
        }
    }
    panic!("{in_checkpoints} kills hit a checkpoint, and {resumed} runs were resumed");
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_a_checkpoint() {
    let lab = folder(&[("m.rwn", "start { s: 0 -> a; t: 0 -> b }")]);
    let mut running = Running::start(lab.path(), "explore m.rwn --checkpoint run --json");
    running.reach("search");
    let cut = running.signal("USR1");
    assert!(cut.code == 130 && cut.err.contains("add `--resume run`"), "{}", cut.err);
    let depth = cut.json()["depth"].as_u64().unwrap() + 10;
    let rest = rewnet_at(&lab, &format!("explore m.rwn --resume run --max-depth {depth} --json"));
    assert_eq!(rest.json()["states"], (depth + 1) * (depth + 2) / 2);
}

#[cfg(unix)]
#[test]
fn the_last_good_checkpoint_survives_a_full_disk() {
    let lab = lab();
    rewnet_at(&lab, "explore fms.rwn -p M=30 --checkpoint run --max-depth 5");
    let good = fs::read(lab.path().join("run")).unwrap();
    let script =
        "ulimit -f 16; exec $0 explore fms.rwn -p M=30 --resume run --checkpoint run --json";
    let run = shell(lab.path(), script);
    assert!(run.err.contains("cannot write the checkpoint run"), "{}", run.err);
    assert_eq!(counts(&run), closed_forms(30));
    assert_eq!(fs::read(lab.path().join("run")).unwrap(), good);
    assert!(!lab.path().join("run.partial").exists());
}

#[test]
fn a_mismatch_is_refused_by_name() {
    let lab = lab();
    fs::write(lab.path().join("other.rwn"), FMS.replace("2*M store", "3*M store")).unwrap();
    let refusal = |first: &str, second: &str, name: &str| {
        assert_eq!(rewnet_at(&lab, &format!("{first} --checkpoint run --max-depth 2")).code, 3);
        let run = rewnet_at(&lab, &format!("{second} --resume run"));
        assert!(run.code == 2 && run.err.contains(name), "{second}: {}", run.err);
        assert_eq!(run.out, "");
    };
    let explore = "explore fms.rwn";
    refusal(explore, "explore other.rwn", "the text of the model differs");
    refusal(
        explore,
        "explore fms.rwn -p M=4",
        "`M` differs: the checkpoint has 50, and this run has 4",
    );
    refusal(explore, "search fms.rwn", "the command differs");
    refusal(explore, "explore fms.rwn --symmetry", "--symmetry differs");
    refusal(explore, "explore fms.rwn --skip-ill-defined", "--skip-ill-defined differs");
    refusal(explore, "explore fms.rwn --max-depth 1", "past the limit on depth");
    refusal("search fms.rwn --where dead", "search fms.rwn --where final", "--where differs");
    refusal(
        "check fms.rwn --deadlock-free",
        "check fms.rwn --invariant ok<2",
        "properties differs",
    );
}

#[test]
fn each_damaged_byte_and_each_cut_is_refused() {
    let lab = lab();
    rewnet_at(&lab, "explore fms.rwn -p M=2 --checkpoint run --max-depth 3");
    let (file, options) = (lab.path().join("run"), rewnet::LoadOptions::new().param("M", 2));
    let model = rewnet::Model::load(lab.path().join("fms.rwn"), &options).unwrap();
    let resume = |bytes: &[u8]| {
        fs::write(&file, bytes).unwrap();
        model.explore(&rewnet::Options::new().threads(1).resume(&file))
    };
    let good = fs::read(&file).unwrap();
    assert_eq!(resume(&good).unwrap().states, 148);
    for at in 0..good.len() {
        let mut changed = good.clone();
        changed[at] ^= 1 << (at % 8);
        for bad in [&changed[..], &good[..at]] {
            assert!(resume(bad).unwrap_err().to_string().contains("cannot resume from"), "{at}");
        }
    }
    assert!(resume(&[&good[..], b"\n"].concat()).is_err());
}

#[test]
fn a_file_that_is_no_checkpoint_is_not_overwritten() {
    let lab = lab();
    let run = rewnet_at(&lab, "explore fms.rwn --checkpoint ring.rwn");
    assert!(run.code == 2 && run.err.contains("exists, and is no checkpoint"), "{}", run.err);
    assert_eq!(fs::read_to_string(lab.path().join("ring.rwn")).unwrap(), RING);
    assert_eq!(rewnet_at(&lab, "explore fms.rwn --checkpoint nowhere/run").code, 2);
}

/// These files are as the first release wrote them, and must never be written again.
#[test]
fn version_1_opens() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/checkpoints/1");
    let resume = |line: &str| {
        let line = format!("{line} --json");
        rewnet_in(&folder, &Vec::from_iter(line.split_whitespace()))
    };
    assert_eq!(counts(&resume("explore fms.rwn -p M=20 --resume explore.bin")), closed_forms(20));
    let found = resume("explore fms.rwn -p M=5 --symmetry --resume symmetry.bin").json();
    assert_eq!(json!([found["states"], found["represented"]]), json!([644, 1_232]));
    let found = resume("search fms.rwn -p M=3 --where dead --trace --resume search.bin").json();
    assert_eq!(found["solutions"].as_array().unwrap().len(), 6);
    let found =
        resume("check fms.rwn -p M=3 --invariant ok==1 --deadlock-free --resume check.bin").json();
    let verdicts = found["properties"].as_array().unwrap();
    let holds = |name: &str| &verdicts.iter().find(|own| own["name"] == name).unwrap()["holds"];
    assert_eq!([holds("ok==1"), holds("deadlock-free")], [false, true]);
}

/// This file is as the first release of its version wrote it, and must never be written again.
#[test]
fn version_2_opens() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/checkpoints");
    let line = "search 1/fms.rwn -p M=3 --where dead --trace --resume 2/search.bin --json";
    let found = rewnet_in(&folder, &Vec::from_iter(line.split_whitespace())).json();
    assert_eq!(found["solutions"].as_array().unwrap().len(), 6);
}
