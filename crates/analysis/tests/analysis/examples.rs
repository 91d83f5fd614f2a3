//! The example models give the results that their comments state, and the FMS its closed forms.

use std::path::{Path, PathBuf};

use rewnet_analysis::{Exploration, Settings};
use rewnet_lang::{LoadOptions, Loaded};

use crate::{check, explore, run, tunings};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn load_file(path: &Path, params: Vec<(String, i64)>) -> Loaded {
    let params = params.into_iter().map(|(name, value)| (name, value.into())).collect();
    let options = LoadOptions { params, ..LoadOptions::default() };
    rewnet_lang::load(path, &options).unwrap_or_else(|error| panic!("{error}"))
}

fn counts(found: &Exploration) -> [(&'static str, u64); 6] {
    assert!(found.ending.limit.is_none() && found.ending.ill_defined.is_none());
    let totals = found.totals;
    [
        ("states", totals.states),
        ("edges", totals.edges),
        ("depth", totals.depth),
        ("nets", found.nets),
        ("final", totals.finals),
        ("dead", totals.dead),
    ]
}

#[test]
fn every_example_gives_its_stated_result_on_compiled_paths() {
    let folders =
        ["models", "crates/lang/tests/cases"].map(|folder| root().join(folder).read_dir().unwrap());
    let mut checked = 0;
    for path in folders.into_iter().flatten().map(|entry| entry.unwrap().path()) {
        let text = std::fs::read_to_string(&path).unwrap();
        for (flags, expected) in
            text.lines().filter_map(|line| line.strip_prefix("# expect")?.split_once(':'))
        {
            let params = flags.split_whitespace().filter_map(|flag| flag.split_once('='));
            let loaded = load_file(
                &path,
                params.map(|(name, value)| (name.into(), value.parse().unwrap())).collect(),
            );
            for tuning in tunings() {
                let found = run(&loaded, Settings { tuning, ..Settings::default() }, 2, explore);
                let actual = counts(&found).map(|(key, count)| format!("{key}={count}"));
                let is_found = |count: &str| actual.iter().any(|line| line == count);
                assert!(
                    expected.split_whitespace().all(is_found),
                    "{path:?}{flags}: {actual:?} with {tuning:?}"
                );
                assert_eq!(found.totals.interpreted, 0, "{path:?}");
                let reduced = run(
                    &loaded,
                    Settings { tuning, symmetry: true, ..Settings::default() },
                    2,
                    explore,
                );
                assert_eq!(
                    reduced.reduction.unwrap().represented,
                    found.totals.states.into(),
                    "{path:?}{flags}"
                );
            }
            checked += 1;
        }
    }
    assert!(checked >= 20);
}

fn fms_states(m: u64) -> u64 {
    (m + 1) * (m + 2) * (3 * m * m + 47 * m + 42) / 12
}

fn check_fms(m: u64, settings: Settings, threads: usize) {
    let loaded = load_file(&root().join("models/fms.rwn"), vec![("M".into(), m as i64)]);
    let edges = (15 * m.pow(4) + 208 * m.pow(3) + 375 * m * m + 254 * m + 120) / 12;
    let found = counts(&run(&loaded, settings, threads, explore)).map(|count| count.1);
    assert_eq!(
        found,
        [fms_states(m), edges, 4 * m + 3, 3, 0, 6],
        "M = {m}, {threads} threads, {:?}",
        settings.tuning
    );
}

#[test]
fn the_fms_has_its_closed_forms() {
    for m in (1..=12).chain([20]) {
        tunings()
            .into_iter()
            .for_each(|tuning| check_fms(m, Settings { tuning, ..Settings::default() }, 2));
    }
}

#[test]
fn counts_and_depth_do_not_depend_on_the_threads() {
    for threads in [1, 2, 3, 16] {
        for tuning in tunings().into_iter().cycle().take(24) {
            check_fms(16, Settings { tuning, ..Settings::default() }, threads);
        }
    }
}

#[test]
fn the_fms_has_its_closed_form_of_orbits() {
    for (m, tuning) in
        (1..=12u64).chain([20]).flat_map(|m| tunings().into_iter().map(move |tuning| (m, tuning)))
    {
        let loaded = load_file(&root().join("models/fms.rwn"), vec![("M".into(), m as i64)]);
        let found =
            run(&loaded, Settings { tuning, symmetry: true, ..Settings::default() }, 2, explore);
        let orbits = (m + 1) * (m + 2) * (3 * m * m + 49 * m + 48) / 24;
        assert_eq!((found.totals.states, found.totals.depth, found.nets), (orbits, 4 * m + 3, 2));
        assert_eq!(found.reduction.unwrap().represented, fms_states(m).into());
    }
}

#[test]
fn symmetry_changes_no_verdict_of_an_example() {
    let mut checked = 0;
    let paths = root().join("models").read_dir().unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|end| end == "rwn")) {
        let is_fms = path.ends_with("fms.rwn");
        let loaded = load_file(&path, Vec::from_iter(is_fms.then(|| ("M".into(), 3))));
        for property in &loaded.properties {
            let [plain, reduced] = [false, true].map(|symmetry| {
                let settings = Settings { symmetry, ..Settings::default() };
                run(&loaded, settings, 2, |job| {
                    check(job, std::slice::from_ref(&property.claim), true)
                })
                .verdicts[0]
                    .holds
            });
            assert!(plain.is_some() && plain == reduced, "{path:?}: {}", property.name);
            checked += 1;
        }
    }
    assert!(checked > 20);
}
