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

use std::ops::ControlFlow;
use std::path::Path;

use rewnet_analysis::{
    Ending, Engine, Explicit, InputError, Job, Limit, Query, Searched, limit_of_fault,
    with_last_effort,
};
use rewnet_lang::script::{self as inner, Printer, Search, Task};
use rewnet_model::{Claim, Formula};

use crate::{Error, IllDefined, LoadOptions, Model, Options};
pub use answer::{Answer, Lasso, Outcome, Substitution};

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

/// The module that a command runs in.
struct Module {
    model: Model,
    printer: Printer,
}

impl Module {
    fn answer(&self, outcome: Outcome, states: u64, ending: Ending) -> Answer {
        Answer {
            outcome,
            states: Some(states),
            complete: ending.is_complete(),
            ill_defined: IllDefined::of(&self.model, &ending),
            limit: ending.limit,
        }
    }
}

enum Work {
    Refused(rewnet_lang::Error),
    Done(Outcome),
    Search(Box<Module>, Box<Search>),
    Check(Box<Module>, Formula),
}

impl Command {
    fn new(command: inner::Command) -> Self {
        let module = |subject: inner::Subject| {
            Box::new(Module { model: Model(subject.loaded), printer: subject.printer })
        };
        let work = match command.task {
            Err(error) => Work::Refused(error),
            Ok(Task::Value { sort, term }) => Work::Done(Outcome::Value { sort, term }),
            Ok(Task::Undefined(cause)) => Work::Done(Outcome::Undefined { cause }),
            Ok(Task::Search(subject, search)) => Work::Search(module(*subject), search),
            Ok(Task::Check(subject, formula)) => Work::Check(module(*subject), formula),
        };
        Self { text: command.text, work }
    }

    /// The command on one line, with the module that it runs in.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Runs it. A fault in its text, or in its module, is an error only here.
    pub fn run(&self, options: &Options) -> Result<Answer, Error> {
        let mut kept = Vec::new();
        let mut answer = self.run_each(options, |solution| {
            kept.push(solution.bindings.to_vec());
            ControlFlow::Continue(())
        })?;
        if let Outcome::Solutions { solutions, .. } = &mut answer.outcome {
            *solutions = kept;
        }
        Ok(answer)
    }

    /// As [`Command::run`], but each solution of a `search` goes to `on_solution` as soon as it is
    /// found, and is not kept. The search ends when that breaks.
    pub fn run_each(
        &self,
        options: &Options,
        mut on_solution: impl FnMut(Substitution) -> ControlFlow<()> + Send,
    ) -> Result<Answer, Error> {
        match &self.work {
            Work::Refused(error) => Err(Error::in_text(error.clone())),
            Work::Done(outcome) => Ok(Answer {
                outcome: outcome.clone(),
                states: None,
                complete: true,
                limit: None,
                ill_defined: None,
            }),
            Work::Search(module, asked) => search(module, asked, options, &mut on_solution),
            Work::Check(module, formula) => check(module, formula, options),
        }
    }
}

type OnSolution<'a> = &'a mut (dyn FnMut(Substitution) -> ControlFlow<()> + Send);

fn search(
    module: &Module,
    asked: &Search,
    options: &Options,
    on_solution: OnSolution,
) -> Result<Answer, Error> {
    let mut count = 0;
    let mut has_enough = false;
    let found = options.run(&module.model, |job| {
        each_substitution(job, &module.printer, asked, |bindings| {
            count += 1;
            let flow = on_solution(Substitution { number: count, bindings });
            has_enough = flow.is_break() || asked.max_solutions == Some(count);
            if has_enough { ControlFlow::Break(()) } else { flow }
        })
    })?;
    let exhausted = found.ending.is_complete() && !has_enough && asked.max_solutions != Some(0);
    let outcome = Outcome::Solutions { solutions: Vec::new(), count, exhausted };
    Ok(module.answer(outcome, found.states, found.ending))
}

/// Passes each substitution of each state that matches the goal to `take`.
fn each_substitution(
    mut job: Job,
    printer: &Printer,
    asked: &Search,
    mut take: impl FnMut(&[(String, String)]) -> ControlFlow<()> + Send,
) -> Result<Searched, InputError> {
    let max_depth = asked.max_depth.into_iter().chain(job.settings.max_depth).min();
    job.settings.max_depth = max_depth;
    let query = Query {
        predicate: asked.goal.predicate.clone(),
        arrow: asked.arrow,
        max_solutions: asked.max_solutions,
        traces: false,
    };
    let mut failure = None;
    let found = Explicit.search(job, &query, &mut |solution| {
        // Matching polls the limits too, and one may have ended the search already.
        let list = || asked.goal.substitutions(job.model, printer, &solution.state);
        failure = Some(match with_last_effort(list) {
            Ok(Ok(substitutions)) => {
                return substitutions.iter().try_for_each(|bindings| take(bindings));
            }
            Ok(Err(fault)) => limit_of_fault(fault),
            Err(limit) => Ok(limit),
        });
        ControlFlow::Break(())
    });
    let failure = failure.transpose()?;
    let mut found = found?;
    // The command's own bound is part of the question.
    found.ending.limit.take_if(|limit| *limit == Limit::Depth && max_depth == asked.max_depth);
    found.ending.limit = failure.or(found.ending.limit);
    Ok(found)
}

fn check(module: &Module, formula: &Formula, options: &Options) -> Result<Answer, Error> {
    // A bare invariant would get a finite trace, and Maude's counterexample is always a lasso.
    let claims = [Claim::Ltl(Formula::And(vec![formula.clone()]))];
    let mut checked = options.run(&module.model, |job| Explicit.check(job, &claims, true))?;
    let verdict = checked.verdicts.remove(0);
    let counterexample = verdict.trace.and_then(|trace| lasso(&module.printer, &trace));
    let outcome = Outcome::Verdict { holds: verdict.holds, counterexample };
    Ok(module.answer(outcome, checked.states, checked.ending))
}

fn lasso(printer: &Printer, trace: &rewnet_analysis::Trace) -> Option<Lasso> {
    let mut state = &trace.first;
    let mut prefix = Vec::new();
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
