//! A sweep's rows, as the summary of a report.

use std::collections::{BTreeMap, HashSet};

use serde_json::{Value, json};

use super::grid::Axis;
use super::layout::TANGIBLE;
use super::questions::Asked;
use super::results::Results;
use super::row::{Case, FAULT, Row};
use super::violations;
use crate::figures::grouped;
use crate::output::Exit;

/// This sweep's rows, and the earlier ones of the same models and options: one for each case.
fn comparable<'a>(results: &'a Results, earlier: &'a [Row], planned: &[Case]) -> Vec<&'a Row> {
    let version = |case: &Case| (case.model.clone(), case.model_hash.clone(), case.options.clone());
    let versions: HashSet<_> = planned.iter().map(version).collect();
    let point = |row: &'a Row| (&row.case.model, &row.case.params);
    let mut rows: BTreeMap<_, &Row> = BTreeMap::new();
    for row in earlier.iter().filter(|row| versions.contains(&version(&row.case))) {
        // An answer is worth more than a later run that gave none.
        if rows.get(&point(row)).is_none_or(|kept| !kept.outcome.is_final()) {
            rows.insert(point(row), row);
        }
    }
    rows.extend(results.rows.iter().map(|row| (point(row), row)));
    rows.into_values().collect()
}

fn status(row: &Row) -> &'static str {
    match row.outcome.verdict() {
        _ if row.outcome.is_cut_short() => "incomplete",
        Exit::Finished => "complete",
        Exit::Violated if row.outcome.complete && row.outcome.error.is_empty() => "complete",
        Exit::Violated if row.outcome.error.starts_with(FAULT) => "faulty",
        Exit::Violated => "ill-defined",
        Exit::Limited if !row.outcome.limit.is_empty() => "incomplete",
        _ => "failed",
    }
}

fn cause(row @ Row { outcome, .. }: &Row) -> String {
    let text = if outcome.error.is_empty() { &outcome.limit } else { &outcome.error };
    let is_limit = status(row) == "incomplete" && !outcome.limit.is_empty();
    if is_limit { format!("limit: {text}") } else { text.clone() }
}

/// `planned` has a case of each model. Numbers go as text, since JavaScript keeps only 53 bits.
pub fn summary(
    axes: &[Axis],
    asked: &[Asked],
    results: &Results,
    earlier: &[Row],
    planned: &[Case],
) -> Value {
    let rows = comparable(results, earlier, planned);
    let mut columns =
        vec!["states", TANGIBLE, "edges", "depth", "nets", "final", "dead", "skipped"];
    columns.retain(|column| rows.iter().any(|row| row.outcome.counts.contains_key(column)));
    let has_symmetry = rows.iter().any(|row| row.outcome.represented.is_some());
    let run = |row: &&Row| {
        let Row { case, outcome, .. } = row;
        let values = axes.iter().map(|axis| case.params.get(&axis.name).map(ToString::to_string));
        let counts = (columns.iter().map(|column| outcome.counts.get(column).cloned()))
            .chain(has_symmetry.then(|| outcome.represented.clone()));
        json!({
            "model": case.model, "values": Vec::from_iter(values), "counts": Vec::from_iter(counts),
            "answers": Vec::from_iter((0..asked.len()).map(|question| outcome.answer(question))),
            "seconds": outcome.seconds, "bytes": outcome.memory_bytes, "threads": row.threads,
            "status": status(row),
            "cause": cause(row),
        })
    };
    let runs: Value = rows.iter().map(run).collect();
    columns.extend(has_symmetry.then_some("represented"));
    let count = |wanted| rows.iter().filter(|row| status(row) == wanted).count();
    let by_status = ["complete", "incomplete", "ill-defined", "faulty", "failed"]
        .map(|status| (status, count(status)));
    let facts = [("runs", rows.len())]
        .into_iter()
        .chain(by_status.into_iter().filter(|&(_, runs)| runs > 0));
    let facts = facts.map(|(name, count)| (name, grouped(count)));
    let done = results.rows.len();
    let total = results.total;
    let open = rows.len() - count("complete");
    let cause = match open {
        _ if done < total => Some(format!("the sweep stopped with {done} of {total} runs done")),
        0 => None,
        _ => Some(format!("{open} of {} runs left a count or an answer open", rows.len())),
    };
    let older = rows.len().saturating_sub(done);
    let note = format!("Earlier sweeps into the same file gave {older} more of these runs.");
    let mut summary = json!({
        "status": if cause.is_some() { "incomplete" } else { "complete" },
        "cause": cause,
        "facts": Vec::from_iter(facts),
        "notes": Vec::from_iter((older > 0).then_some(note)),
        "sweep": { "parameters": Vec::from_iter(axes.iter().map(|axis| &axis.name)), "columns": columns },
    });
    let question = |own: &Asked| json!({ "name": own.column, "kind": own.kind.noun() });
    summary["sweep"]["questions"] = asked.iter().map(question).collect();
    summary["sweep"]["verdicts"] = violations::sentences(rows.iter().copied(), asked).into();
    summary["sweep"]["runs"] = runs;
    summary
}
