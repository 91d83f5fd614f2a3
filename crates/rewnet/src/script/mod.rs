//! Running the commands of a Maude file: `search`, `reduce` and `modelCheck`.
//!
//! ```
//! use rewnet::script::{Outcome, Script};
//! use rewnet::{LoadOptions, Options};
//!
//! let text = "
//!     mod DRAIN is pr PT-SYS .
//!       op net : -> Net .
//!       eq net = t(0) |-> [1 . p(0), 1 . p(1), nilP] .
//!     endm
//!     search net 2 . p(0) =>! N:Net S:BagP .
//! ";
//! let script = Script::from_text("drain.maude", text, &[], &LoadOptions::new())?;
//! let answer = script.commands()[0].run(&Options::new())?;
//! let Outcome::Solutions { solutions, .. } = &answer.outcome else { panic!() };
//! assert_eq!(solutions[0][1], ("S:BagP".into(), "2 . p(1)".into()));
//! assert!(answer.to_string().ends_with("No more solutions.\nstates: 3"));
//! # Ok::<(), rewnet::Error>(())
//! ```

mod answer;

use std::path::Path;
use std::time::Duration;

use rewnet_analysis::{Ending, Job, Limit, Query, Settings};
use rewnet_lang::script::{self as inner, Printer, Search, Task};
use rewnet_model::{Claim, Formula};

use crate::{Error, LoadOptions, Model, Options};
pub use answer::{Answer, Lasso, Outcome};

/// The time for writing out the solutions that were found before a limit.
const REPRIEVE: Duration = Duration::from_millis(500);

/// The commands of a Maude file, or some that stand in for them.
pub struct Script {
    commands: Vec<Command>,
    notes: Vec<String>,
}

impl Script {
    /// Reads a file's commands or, if there are any, the `pasted` ones. It is an error if none of
    /// them is a `search` or a `reduce`. [`LoadOptions::module`] is for commands that name none.
    pub fn load(
        path: impl AsRef<Path>,
        pasted: &[&str],
        options: &LoadOptions,
    ) -> Result<Self, Error> {
        inner::load(path.as_ref(), pasted, &options.0).map(Self::new).map_err(Error::in_text)
    }

    /// As [`Script::load`], for a text that stands for a file of this name.
    pub fn from_text(
        name: &str,
        text: &str,
        pasted: &[&str],
        options: &LoadOptions,
    ) -> Result<Self, Error> {
        inner::load_text(name, text, pasted, &options.0).map(Self::new).map_err(Error::in_text)
    }

    fn new(script: inner::Script) -> Self {
        Self {
            commands: script.commands.into_iter().map(Command::new).collect(),
            notes: script.notes,
        }
    }

    /// The commands that can be run, in order.
    pub fn commands(&self) -> &[Command] {
        &self.commands
    }

    /// What a user should know about how they were read, such as which others are skipped.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

/// One `search` or `reduce`.
pub struct Command {
    text: String,
    work: Work,
}

enum Work {
    Refused(rewnet_lang::Error),
    Done(Outcome),
    Search(Box<(Model, Printer)>, Box<Search>),
    Check(Box<(Model, Printer)>, Formula),
}

impl Command {
    fn new(command: inner::Command) -> Self {
        let own = |subject: inner::Subject| Box::new((Model(subject.loaded), subject.printer));
        let work = match command.task {
            Err(error) => Work::Refused(error),
            Ok(Task::Value { sort, term }) => Work::Done(Outcome::Value { sort, term }),
            Ok(Task::Undefined(cause)) => Work::Done(Outcome::Undefined { cause }),
            Ok(Task::Search(subject, search)) => Work::Search(own(*subject), search),
            Ok(Task::Check(subject, formula)) => Work::Check(own(*subject), formula),
        };
        Self { text: command.text, work }
    }

    /// The command on one line, with the module that it runs in.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Runs it. A fault in its text, or in its module, is an error only here.
    pub fn run(&self, options: &Options) -> Result<Answer, Error> {
        match &self.work {
            Work::Refused(error) => Err(Error::in_text(error.clone())),
            Work::Done(outcome) => Ok(Answer {
                outcome: outcome.clone(),
                states: None,
                limit: None,
                ill_defined: None,
            }),
            Work::Search(subject, asked) => search(&subject.0, &subject.1, asked, options),
            Work::Check(subject, formula) => check(&subject.0, &subject.1, formula, options),
        }
    }
}

fn search(
    model: &Model,
    printer: &Printer,
    asked: &Search,
    options: &Options,
) -> Result<Answer, Error> {
    let (solutions, states, ending) = options.run(model, |job| solve(job, printer, asked))?;
    let (limit, ill_defined) = model.ending(ending)?;
    let exhausted =
        limit.is_none() && ill_defined.is_none() && asked.max_solutions != Some(solutions.len());
    Ok(Answer {
        outcome: Outcome::Solutions { solutions, exhausted },
        states: Some(states),
        limit,
        ill_defined,
    })
}

/// The substitutions, the states visited, and what ended the search early.
fn solve(job: Job, printer: &Printer, asked: &Search) -> (Vec<Vec<(String, String)>>, u64, Ending) {
    let max_depth = asked.max_depth.into_iter().chain(job.settings.max_depth).min();
    let job = Job { settings: Settings { max_depth, ..job.settings }, ..job };
    let arrow = asked.arrow;
    let enough = asked.max_solutions.unwrap_or(usize::MAX);
    // One state may give all the solutions, and an infinite space may hold no second one.
    let max_solutions =
        asked.max_solutions.map(|most| if asked.goal.has_choices { 1 } else { most });
    let mut query =
        Query { predicate: asked.goal.predicate.clone(), arrow, max_solutions, traces: false };
    loop {
        let mut found = rewnet_analysis::search(job, &query);
        let (mut solutions, mut widest) = (Vec::new(), 1);
        let list = || {
            for solution in &found.solutions {
                if solutions.len() >= enough {
                    break;
                }
                let ways = asked.goal.substitutions(job.model, printer, &solution.state)?;
                widest = widest.max(ways.len());
                solutions.extend(ways);
            }
            Ok(())
        };
        // Matching polls the limits too, and one may have ended the search already.
        let listed = match rewnet_guard::cause() {
            Some(cause) => rewnet_guard::reprieve(REPRIEVE, list).ok_or(cause),
            None => rewnet_guard::caught(list),
        };
        let listed = listed.map_err(Limit::from).and_then(|own| own.map_err(Limit::Fault));
        if let Err(limit) = listed {
            return (solutions, found.states, limit.into());
        }
        if solutions.len() >= enough {
            solutions.truncate(enough);
            return (solutions, found.states, Ending::default());
        }
        let is_cut = found.ending.limit.is_some() || found.ending.ill_defined.is_some();
        if is_cut || query.max_solutions != Some(found.solutions.len()) {
            // The command's own bound is part of the question.
            found
                .ending
                .limit
                .take_if(|limit| *limit == Limit::Depth && max_depth == asked.max_depth);
            return (solutions, found.states, found.ending);
        }
        let more = (enough - solutions.len()).div_ceil(widest);
        query.max_solutions = Some(found.solutions.len().saturating_add(more));
    }
}

fn check(
    model: &Model,
    printer: &Printer,
    formula: &Formula,
    options: &Options,
) -> Result<Answer, Error> {
    // A bare invariant would get a finite trace, and Maude's counterexample is always a lasso.
    let claims = [Claim::Ltl(Formula::And(vec![formula.clone()]))];
    let mut checked = options.run(model, |job| rewnet_analysis::check(job, &claims, true))?;
    let verdict = checked.verdicts.remove(0);
    let counterexample = verdict.trace.and_then(|trace| lasso(printer, &trace));
    let (limit, ill_defined) = model.ending(checked.ending)?;
    let outcome = Outcome::Verdict { holds: verdict.holds, counterexample };
    Ok(Answer { outcome, states: Some(checked.states), limit, ill_defined })
}

fn lasso(printer: &Printer, trace: &rewnet_analysis::Trace) -> Option<Lasso> {
    let (mut state, mut prefix) = (&trace.first, Vec::new());
    for step in &trace.steps {
        prefix.push((printer.state(state), printer.label(step.label)));
        state = step.result.as_ref().ok()?;
    }
    let mut cycle = prefix.split_off(trace.cycle?);
    if cycle.is_empty() {
        cycle.push((printer.state(state), "deadlock".to_owned()));
    }
    Some(Lasso { prefix, cycle })
}
