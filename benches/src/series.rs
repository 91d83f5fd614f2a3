//! Each tool's figures on the FMS, gathered from reports in JSON.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::process::Sample;
use crate::report::MB;
use crate::suites::fms;
use crate::tools::{Peer, rewnet};

/// The part of a report that a plot needs.
#[derive(Deserialize)]
pub struct Saved {
    suites: Vec<Section>,
}

#[derive(Deserialize)]
struct Section {
    cases: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
    name: String,
    published: Option<f64>,
    rows: Vec<Row>,
}

#[derive(Deserialize)]
struct Row {
    tool: String,
    median: Option<Sample>,
}

/// A figure for each M.
pub type Points = BTreeMap<u64, f64>;

/// The figures of one tool.
#[derive(Default)]
pub struct Series {
    pub name: String,
    pub seconds: Points,
    pub megabytes: Points,
}

/// Reads a file that `--json` wrote.
pub fn load(path: &Path) -> Result<Saved> {
    let text =
        fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    serde_json::from_str(&text).with_context(|| format!("{} is not a report", path.display()))
}

/// The series of rewnet, fms.c, Spin, Maude and the paper. A later report overrides an earlier one.
pub fn merge(reports: &[Saved]) -> Result<[Series; 5]> {
    let [fms_c, spin, maude] = [Peer::FmsC, Peer::Spin, Peer::Maude].map(Peer::name);
    let mut all = [&rewnet::label(2), fms_c, spin, maude, "Maude, as published"]
        .map(|name| Series { name: name.into(), ..Series::default() });
    let [tools @ .., paper] = &mut all;
    for case in reports.iter().flat_map(|report| &report.suites).flat_map(|suite| &suite.cases) {
        let Some(m) = fms::size(&case.name) else { continue };
        paper.seconds.extend(case.published.map(|seconds| (m, seconds)));
        for series in tools.iter_mut() {
            let row = case.rows.iter().find(|row| row.tool == series.name);
            if let Some(median) = row.and_then(|row| row.median) {
                series.seconds.insert(m, median.seconds);
                series.megabytes.insert(m, median.bytes as f64 / MB);
            }
        }
    }
    let measured = tools.iter().any(|series| !series.seconds.is_empty());
    ensure!(measured, "--plot: there is no run of the FMS by a peer or by rewnet on 2 threads");
    Ok(all)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::measure::Measured;

    fn report(name: &str, seconds: f64) -> Saved {
        let case = Measured::made_up(name, 1, &[("Spin", seconds, 2_000_000)]);
        serde_json::from_value(json!({"suites": [{"cases": [case]}]})).unwrap()
    }

    #[test]
    fn reports_add_up_and_the_last_one_counts() {
        let reports =
            [report("FMS, M = 5", 1.0), report("FMS, M = 3", 2.0), report("FMS, M = 5", 3.0)];
        let [_, _, spin, ..] = merge(&reports).unwrap();
        assert_eq!(spin.seconds, Points::from([(3, 2.0), (5, 3.0)]));
        assert_eq!(spin.megabytes[&3], 2.0);
    }

    #[test]
    fn reports_without_the_fms_are_refused() {
        assert!(merge(&[report("Peterson-PT-3", 1.0)]).is_err());
    }
}
