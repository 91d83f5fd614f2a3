//! `rewnet sweep`

mod child;
mod decimal;
mod earlier;
mod fields;
mod format;
mod grid;
mod launcher;
mod layout;
mod options;
mod plan;
pub mod point;
mod questions;
mod report;
mod results;
mod row;
mod schedule;
mod source;
mod table;
mod violations;

use std::collections::HashSet;
use std::io;
use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use crate::output::{Exit, Failure, note, to_stderr};
use crate::report::{Report, ReportArgs};
use crate::units::parse_threads;
use format::Format;
use grid::Axis;
use launcher::Launcher;
use layout::Layout;
use options::EachRun;
use plan::Plan;
use questions::Questions;
use results::Results;
use row::Row;
use schedule::{Finished, Schedule, Shares};
use table::Table;

/// Explore, check and measure models over ranges of parameters, with one row for each run
#[derive(Args)]
pub struct Sweep {
    /// The models' files
    #[arg(value_name = "MODEL", required = true)]
    models: Vec<PathBuf>,
    /// The values of a parameter, such as M=1..50, M=10..100:10, M=2,4,8 or R=0.1..0.5
    #[arg(short, long = "param", value_name = "NAME=VALUES", value_parser = grid::parse_axis)]
    params: Vec<Axis>,
    /// Append the rows to this file, and skip the runs that it has
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The form of the rows [default: jsonl for a FILE named .jsonl or .ndjson, otherwise csv]
    #[arg(long)]
    format: Option<Format>,
    /// Write JSON lines: the same as `--format jsonl`
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// Repeat the runs in FILE that a limit ended, even if the limits are the same
    #[arg(long, requires = "output")]
    retry: bool,
    /// The threads of the whole sweep [default: the cores that the process may use]
    #[arg(long, value_name = "N", value_parser = parse_threads)]
    threads: Option<u16>,
    /// The runs at a time [default: one for each thread, and large runs alone]
    #[arg(short, long, value_name = "N", value_parser = parse_threads)]
    jobs: Option<u16>,
    #[command(flatten)]
    report: ReportArgs,
    #[command(flatten, next_help_heading = "Properties and measures, with a column for each")]
    questions: Questions,
    #[command(flatten)]
    each: EachRun,
}

fn cannot_run(error: io::Error) -> Failure {
    Failure::System(format!("cannot start a run: {error}"))
}

impl Sweep {
    pub fn run(&self) -> Result<Exit, Failure> {
        let others = [("the sweep's output", &self.output)];
        self.report.open("sweep", &self.models, &others)?.around(|report| self.sweep(report))
    }

    fn sweep(&self, report: &Report) -> Result<Exit, Failure> {
        self.refuse_what_no_run_could_answer()?;
        let params = self.params.iter().map(|axis| axis.name.clone()).collect();
        let mut layout = Layout::new(params, &self.each, &self.questions);
        let asked = layout.asked.clone();
        let options = self.each.options(self.questions.settings(&asked));
        let mut launcher = Launcher::new().map_err(cannot_run)?;
        let Some(Plan { mut jobs, has_chain }) = plan::plan(
            &self.models,
            &self.params,
            &self.each,
            &self.questions,
            options,
            &mut launcher,
        )?
        else {
            let cause = "the sweep was interrupted before its first run";
            report.write(|| json!({ "status": "incomplete", "cause": cause }));
            return Ok(Exit::Interrupted);
        };
        if has_chain && self.each.is_symbolic() {
            let cause = "the symbolic engine builds no Markov chain; only the explicit engine does";
            return Err(Failure::Usage(cause.into()));
        }
        layout.show_tangible(has_chain);
        let by_model = jobs.chunk_by(|a, b| a.case.model == b.case.model);
        let planned: Vec<_> = by_model.map(|jobs| jobs[0].case.clone()).collect();
        let (mut table, earlier) = self.open_table(layout)?;
        let mut results = Results::resume(&mut jobs, &earlier, &self.each.limits(), self.retry);
        let threads = self.threads.map_or_else(rewnet_engine::available_threads, usize::from);
        let shares =
            Shares::new(threads, self.jobs.map(usize::from), self.each.max_memory, jobs.len());
        let mut words =
            if asked.is_empty() { child::explore() } else { vec![point::COMMAND.into()] };
        words.extend(self.each.flags().into_iter().chain(self.questions.flags()));
        let schedule = Schedule::new(jobs, words, shares);
        self.drive(schedule, &mut launcher, &mut table, &mut results)?;
        report.write(|| report::summary(&self.params, &asked, &results, &earlier, &planned));
        violations::sentences(&results.rows, &asked).iter().for_each(note);
        if launcher.is_interrupted() {
            let done = results.rows.len();
            note(format_args!("interrupted with {done} of {} runs done", results.total));
            return Ok(Exit::Interrupted);
        }
        Ok(results.exit())
    }

    fn refuse_what_no_run_could_answer(&self) -> Result<(), Failure> {
        let properties = &self.questions.properties;
        let cause = if self.each.is_symbolic() && self.each.symmetry {
            "the symbolic engine does not use symmetry; only the explicit engine does"
        } else if self.each.is_symbolic() && !properties.ltl.is_empty() {
            "the symbolic engine does not check LTL; only the explicit engine does"
        } else if !properties.fairness().is_empty() && properties.questions().is_empty() {
            "fairness needs a property to apply to: add `--ltl FORMULA` or `--property NAME`"
        } else {
            return Ok(());
        };
        Err(Failure::Usage(cause.into()))
    }

    fn open_table(&self, layout: Layout) -> Result<(Table, Vec<Row>), Failure> {
        let path = self.output.as_deref();
        let asked = self.format.or(self.json.then_some(Format::Jsonl));
        let format = asked.or(path.map(Format::of_file)).unwrap_or(Format::Csv);
        let names: Vec<_> = self.models.iter().map(|model| source::name(model)).collect();
        Table::open(path, format, layout, &names)
    }

    /// Records runs until all are done, a signal comes, or nobody reads the rows.
    fn drive(
        &self,
        mut schedule: Schedule,
        launcher: &mut Launcher,
        table: &mut Table,
        results: &mut Results,
    ) -> Result<(), Failure> {
        let mut printed_notes = HashSet::new();
        loop {
            let mut progress = schedule.collect(launcher);
            let is_wanted = !launcher.is_interrupted() && !table.is_closed();
            if is_wanted {
                progress = progress.and_then(|()| schedule.fill(launcher));
            }
            let is_last = !is_wanted || progress.is_err() || schedule.is_over();
            if is_last {
                schedule.stop(launcher);
            }
            while let Some(Finished { case, outcome, threads, notes }) = schedule.take() {
                // A signal to the whole process group reaches the runs too.
                if launcher.is_interrupted() && (outcome.exit > 128 || outcome.limit == "interrupt")
                {
                    continue;
                }
                let row = Row { case, outcome, threads, limits: self.each.limits() };
                table.append(&row)?;
                let notes = notes.iter().map(|text| format!("{}: {text}", row.case.model));
                notes.filter(|text| printed_notes.insert(text.clone())).for_each(note);
                if self.output.is_some() {
                    to_stderr(results.progress(&row));
                }
                results.rows.push(row);
            }
            if is_last {
                return progress.map_err(cannot_run);
            }
            Launcher::pause();
        }
    }
}
