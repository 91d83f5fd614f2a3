//! `rewnet explore`

use std::collections::BTreeSet;
use std::io::{self, Write};

use clap::Args;
use rewnet::{Coverage, Engine, Model, Natural, Options, Storage, Unbounded};
use serde::Serialize;
use serde_json::json;

use crate::figures::{counted, grouped, megabytes, per_second, speed};
use crate::output::Failure;
use crate::question::{Question, QuestionArgs};
use crate::report::Findings;
use crate::summary::{Cost, Ending};
use crate::{json, symmetry};

type Exploration = rewnet::Exploration<Natural, Option<u64>>;

/// The most runs, and the most places in a list, that the summary shows.
const SHOWN_RUNS: usize = 3;
const SHOWN_PLACES: usize = 12;

/// Count the reachable states, with their edges, nets and deadlocks
#[derive(Args)]
pub struct Explore {
    #[command(flatten)]
    shared: QuestionArgs,
    /// Also list the places that are never marked, and the transitions and rules that are never taken
    #[arg(long)]
    coverage: bool,
    /// Also show figures for tuning: how states were stored, and how many steps were interpreted
    #[arg(long)]
    stats: bool,
}

/// An exploration, with the keys that depend on how it was run.
#[derive(Serialize)]
struct Printed<'a> {
    #[serde(flatten)]
    found: &'a Exploration,
    #[serde(skip_serializing_if = "Option::is_none")]
    skipped: Option<&'a Natural>,
    #[serde(flatten)]
    growth: Option<Growth<'a>>,
    seconds: f64,
    memory_bytes: Option<u64>,
    #[serde(flatten)]
    cluster: Option<Traffic>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<Stats<'a>>,
}

#[derive(Serialize)]
struct Growth<'a> {
    #[serde(serialize_with = "rewnet::json_object")]
    growing: &'a [(String, u64)],
    unbounded: &'a [Unbounded],
}

#[derive(Serialize)]
struct Traffic {
    ranks: usize,
    sent_bytes: u64,
}

#[derive(Serialize)]
struct Stats<'a> {
    interpreted: &'a Natural,
    storage: &'a [Storage],
    shared_seconds: f64,
    upkeep_seconds: f64,
}

impl Explore {
    /// Those that are known.
    fn counts(&self, found: &Exploration) -> Vec<(&'static str, Natural)> {
        let counts = [
            ("states", Some(found.states.clone())),
            ("edges", Some(found.edges.clone())),
            ("depth", found.depth.map(Natural::from)),
            ("nets", Some(found.nets.into())),
            ("final", Some(found.finals.clone())),
            ("dead", Some(found.dead.clone())),
            ("skipped", self.shared.space.run.skip_ill_defined.then(|| found.skipped.clone())),
        ];
        counts.into_iter().filter_map(|(key, count)| Some((key, count?))).collect()
    }
}

impl Question for Explore {
    const COMMAND: &str = "explore";
    const BLANK: &str = r#"{"edges":0,"nets":0,"final":0,"dead":0,"#;
    type Answer = Exploration;

    fn args(&self) -> &QuestionArgs {
        &self.shared
    }

    fn ending(Exploration { limit, ill_defined, symmetry, .. }: &Exploration) -> Ending<'_> {
        Ending { limit, ill_defined, symmetry }
    }

    fn ask(&self, model: &Model, options: &Options) -> Result<Exploration, Failure> {
        let options = options.clone().coverage(self.coverage);
        Ok(model.with_engine(self.shared.engine()).explore(&options)?)
    }

    fn suits_symbolic_engine(&self, found: &Exploration) -> bool {
        found.unbounded.is_empty()
    }

    fn findings(&self, found: &Exploration) -> Findings {
        let proved = proved_places(&found.unbounded);
        let proved = (!proved.is_empty()).then(|| format!("unbounded: {}", short_list(proved)));
        let growing = proved.into_iter().chain(guess_line(found)).reduce(|a, b| a + "; " + &b);
        let coverage = found.coverage.as_ref().map(coverage_lists);
        Findings {
            counts: self.counts(found),
            keys: json!({ "growing": growing, "coverage": coverage }),
        }
    }

    fn write_json(&self, found: &Exploration, cost: Cost, out: &mut dyn Write) -> io::Result<()> {
        let printed = Printed {
            found,
            skipped: self.shared.space.run.skip_ill_defined.then_some(&found.skipped),
            growth: found
                .limit
                .is_some()
                .then(|| Growth { growing: &found.growing, unbounded: &found.unbounded }),
            seconds: cost.time.as_secs_f64(),
            memory_bytes: cost.memory,
            cluster: cost.ranks.map(|ranks| Traffic { ranks, sent_bytes: found.sent_bytes }),
            stats: self.stats.then(|| Stats {
                interpreted: &found.interpreted,
                storage: &found.storage,
                shared_seconds: found.shared_time.as_secs_f64(),
                upkeep_seconds: found.upkeep_time.as_secs_f64(),
            }),
        };
        json::write(out, &self.shared.with_engine(&printed))
    }

    fn write_text(
        &self,
        found: &Exploration,
        Cost { time, memory, ranks }: Cost,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        if let Some(ill_defined) = &found.ill_defined {
            write!(out, "{ill_defined}")?;
            if let Some(limit) = &found.limit {
                write!(out, "\nThe way to that state is left out: {limit}")?;
            }
            return Ok(());
        }
        let width = grouped((&found.edges).max(&found.states)).len();
        let line = |(key, count)| format!("{key:<8}{:>width$}", grouped(count));
        let mut lines: Vec<_> = self.counts(found).into_iter().map(line).collect();
        lines.extend(found.symmetry.iter().map(symmetry::line));
        let each =
            ranks.map_or(String::new(), |ranks| format!(" in the largest of {ranks} processes"));
        let memory = memory.map_or(String::new(), |bytes| format!(", {}{each}", megabytes(bytes)));
        let pace = match self.shared.engine() {
            Engine::Explicit => speed(per_second(approximate(&found.states), time)),
            engine => engine.to_string(),
        };
        let cost = format!("{:.3} s ({pace}{memory})", time.as_secs_f64());
        lines.push(match &found.limit {
            None => format!("complete in {cost}"),
            Some(limit) => {
                format!("INCOMPLETE after {cost}: {limit}, so the counts are lower bounds")
            }
        });
        lines.extend(found.unbounded.iter().take(SHOWN_RUNS).map(Unbounded::to_string));
        let unshown = proved_places(found.unbounded.get(SHOWN_RUNS..).unwrap_or_default());
        if !unshown.is_empty() {
            lines.push(format!("unbounded, by runs that --json shows: {}", short_list(unshown)));
        }
        lines.extend(guess_line(found));
        match &found.coverage {
            Some(coverage) => lines.extend(coverage_lists(coverage).map(coverage_line)),
            None if self.coverage => {
                lines.push("coverage is unknown: it needs a complete run".into())
            }
            None => {}
        }
        if self.stats {
            let share =
                100.0 * approximate(&found.interpreted) / approximate(&found.edges).max(1.0);
            lines.push(format!("interpreted: {} steps ({share:.2}%)", grouped(&found.interpreted)));
        }
        if self.stats && self.shared.engine() == Engine::Explicit {
            let [shared, upkeep] = [found.shared_time, found.upkeep_time]
                .map(|part| 100.0 * part.div_duration_f64(time));
            lines.push(format!(
                "time: {shared:.1}% shared by threads, {upkeep:.1}% upkeep of visited sets"
            ));
            lines.extend(found.storage.iter().map(storage_line));
        }
        write!(out, "{}", lines.join("\n"))
    }
}

/// Each list, with its heading.
fn coverage_lists(coverage: &Coverage) -> [(&'static str, Vec<String>); 3] {
    let Coverage { never_marked, never_fired, never_applied, .. } = coverage.captioned();
    [
        ("places never marked", never_marked),
        ("transitions never fired", never_fired),
        ("rules never applied", never_applied),
    ]
}

fn coverage_line((heading, names): (&str, Vec<String>)) -> String {
    format!("{heading}: {}", if names.is_empty() { "none".into() } else { names.join(", ") })
}

fn approximate(count: &Natural) -> f64 {
    count.to_u128().map_or(f64::MAX, |count| count as f64)
}

fn storage_line(storage: &Storage) -> String {
    let Storage { set, nets, states, bytes, places, determined, bits, .. } = *storage;
    format!(
        "{set}: {} states of {} in {}; the largest packs {places} places, {determined} of them determined, into {bits} bits",
        grouped(states),
        counted(nets, "net"),
        megabytes(bytes),
    )
}

fn proved_places(proofs: &[Unbounded]) -> BTreeSet<String> {
    proofs.iter().flat_map(|proof| &proof.places).map(|(place, _)| place.clone()).collect()
}

/// The growing places that have no proof, the fullest first.
fn guess_line(found: &Exploration) -> Option<String> {
    let proved = proved_places(&found.unbounded);
    let mut guessed =
        Vec::from_iter(found.growing.iter().filter(|(place, _)| !proved.contains(place)));
    guessed.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    let places: Vec<_> =
        guessed.iter().map(|(place, count)| format!("{place} ({count})")).collect();
    (!places.is_empty()).then(|| {
        format!("a guess at what keeps growing, which may yet stop: {}", short_list(places))
    })
}

fn short_list(places: impl IntoIterator<Item = String>) -> String {
    let mut places = Vec::from_iter(places);
    if places.len() > SHOWN_PLACES {
        let more = places.split_off(SHOWN_PLACES).len();
        places.push(format!("and {more} more"));
    }
    places.join(", ")
}
