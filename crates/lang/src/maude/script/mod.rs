//! The commands of a Maude file, ready to run.

mod search;

use std::path::Path;

use rustc_hash::FxHashSet;

use super::command::{self, CommandParts};
use super::flatten::{Flat, is_built_in, is_library};
use super::lower::{Lowering, params};
use super::parse::Reading;
pub use super::print::Printer;
use super::project::Project;
pub use super::task::{Goal, Search, Subject, Task};
use super::theory::Theory;
use super::unit::Unit;
use super::{controlled, later_library, lex, library_note, slips, standard};
use crate::LoadOptions;
use crate::error::{Error, Result, nearest};
use crate::source::{FileId, Sources};

/// The commands to run, in order.
pub struct Script {
    /// There is at least one.
    pub commands: Vec<Command>,
    /// What may surprise their author, one sentence each.
    pub notes: Vec<String>,
}

/// One command.
pub struct Command {
    /// Its text, with the module that it runs in.
    pub text: String,
    /// As in Maude, a command that cannot be read does not stop the others.
    pub task: Result<Task>,
}

/// Reads a file's commands or, if there are any, the `pasted` ones.
pub fn load(path: &Path, pasted: &[&str], options: &LoadOptions) -> Result<Script> {
    let mut sources = Sources::default();
    let file = sources.read_model(path)?;
    read(&mut sources, file, pasted, options).map_err(|error| error.quote(&sources))
}

/// As [`load`], for a text that messages call `name`.
pub fn load_text(name: &str, text: &str, pasted: &[&str], options: &LoadOptions) -> Result<Script> {
    let mut sources = Sources::default();
    let file = sources.add(name, text);
    read(&mut sources, file, pasted, options).map_err(|error| error.quote(&sources))
}

fn read(
    sources: &mut Sources,
    file: FileId,
    pasted: &[&str],
    options: &LoadOptions,
) -> Result<Script> {
    let name = sources.name(file).to_owned();
    if !crate::is_maude(sources, file) {
        return Err(Error::new(format!("`run` is for Maude files, not {name}"))
            .help("`search` and `check` ask questions of any model"));
    }
    let mut project = Project::read(sources, file)?;
    controlled::refuse(&project)?;
    if !pasted.is_empty() {
        project.commands.clear();
    }
    for text in pasted {
        let file = sources.add("the command", text);
        project.paste(file, sources.text(file))?;
    }
    let (mut notes, slip) = (vec![library_note(&project)], slips::find(&project, sources));
    notes.extend(slip.as_ref().map(|slip| slips::note(slip, sources)));
    let later_library = later_library::refusal(&project);
    let mut reader = Reader { sources, options, notes, slip, later_library, params: None };
    let mut commands = Vec::new();
    for command in &project.commands {
        let keyword = &command.statement.keyword;
        if command.statement.is("search red reduce") {
            commands.push(reader.command(&project.before(command), command));
        } else if !keyword.is("select") {
            let position = reader.sources.position(keyword.span);
            reader.notes.push(format!("{position}: the command `{}` is skipped", keyword.text));
        }
    }
    if commands.is_empty() {
        let source = if pasted.is_empty() { &name } else { "`-e`" };
        let error = Error::new(format!("{source} has no `search` or `reduce` command to run"))
            .help("give one, such as -e 'search net m0 =>! X:System .'");
        let error = match project.commands.first() {
            Some(other) => error.or_at(other.statement.keyword.span),
            None => error,
        };
        return Err(reader.later_library.or(project.missing_after(0)).unwrap_or(error));
    }

    let Reader { mut notes, params, .. } = reader;
    if let Some(mut params) = params {
        params.sort_unstable();
        params.dedup();
        options.check_params(&name, &params.iter().map(String::as_str).collect::<Vec<_>>())?;
    }
    let mut seen = FxHashSet::default();
    notes.retain(|note| seen.insert(note.clone()));
    Ok(Script { commands, notes })
}

struct Reader<'a> {
    sources: &'a Sources,
    options: &'a LoadOptions,
    notes: Vec<String>,
    slip: Option<Error>,
    /// Why nothing can be read, if the files are written on the later library.
    later_library: Option<Error>,
    /// The parameters of the modules so far, once one could be read. Each need not have them all.
    params: Option<Vec<String>>,
}

impl Reader<'_> {
    fn command(&mut self, project: &Project, command: &command::Command) -> Command {
        let CommandParts { bounds, module: named, arguments: rest } = command.parts();
        let given = named.map(|name| &*name.text).or(self.options.module.as_deref());
        let name = given.or(command.module.as_deref());
        let verb = if command.statement.is("search") { "search" } else { "reduce" };
        let module = name.map(|name| format!("in {name} :")).unwrap_or_default();
        let words = [verb, &lex::spelt(bounds), &module, &lex::spelt(rest), "."];
        let text = words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
        let task = module_named(project, name, given.is_some())
            .and_then(|unit| self.task(project, unit, command));
        let blamed = named.unwrap_or(&command.statement.keyword).span;
        let explain = |error| self.explained(error, command).or_at(blamed).quote(self.sources);
        Command { text, task: task.map_err(explain) }
    }

    /// A slip in the head of a command, or in a module, shows as an error in some term.
    fn explained(&self, error: Error, command: &command::Command) -> Error {
        if let Some(refusal) = self.later_library.as_ref().filter(|_| !error.is_ill_defined()) {
            return refusal.clone();
        }
        match (command.parts().arguments, &self.slip) {
            _ if error.is_ill_defined() => error,
            ([word, name, ..], _) if word.is("in") && !name.is("(") => {
                Error::at(name.span, "expected ` : ` after the name of the module")
                    .help("write it as in `in MODEL : net m0`, with the blanks")
            }
            ([open, ..], _) if open.is("[") && command.statement.is("search") => {
                Error::at(open.span, "the bounds of a `search` come before its module")
                    .help("write it as in `search [1] in MODEL : ...`")
            }
            (_, Some(slip)) => slip.clone(),
            _ => error,
        }
    }

    fn task(&mut self, project: &Project, unit: &Unit, command: &command::Command) -> Result<Task> {
        let mut flat = Flat::module(project, unit)?;
        if let Some(name) = command.runs_in().filter(|name| project.module(name).is_none()) {
            flat.foreign.import(name, &[]);
        }
        let theory = Theory::new(flat, unit)?;
        self.params.get_or_insert_default().extend(params::names(&theory).map(str::to_owned));
        let at = theory.flat.units.iter().position(|other| other.name.text == unit.name.text);
        let grammar = theory.grammar(at.expect("a flattened module holds itself"));
        let lowering = Lowering::new(&theory, self.options)?;
        let task = if command.statement.is("search") {
            search::read(self.sources, command, grammar, lowering, &mut self.notes)?
        } else {
            let tokens = command.parts().arguments;
            let Ok([Reading { term, .. }]) =
                <[_; 1]>::try_from(grammar.readings(tokens, command.statement.keyword.span)?)
            else {
                return Err(Error::at(lex::span_of(tokens), "this term has several sorts")
                    .help("write `(TERM).Sort`"));
            };
            lowering.reduce(self.sources, term?)?
        };
        if matches!(task, Task::Search(..) | Task::Check(..)) && !theory.states_firing() {
            let name = &unit.name.text;
            self.notes.push(format!(
                "{name} does not include PT-EMU: transitions fire here, but not in Maude"
            ));
        }
        Ok(task)
    }
}

/// The module that a command runs in. Unless it `is_given`, a missing file may hold a later one.
fn module_named<'p>(project: &'p Project, name: Option<&str>, is_given: bool) -> Result<&'p Unit> {
    let plain_modules = || project.modules().filter(|unit| unit.header.is_empty());
    let unit = name.and_then(|name| match project.module(name) {
        Some(unit) if !is_library(unit) || unit.header.is_empty() => Some(unit),
        // Every module has the built-in operators.
        _ if is_built_in(name) => plain_modules().next_back(),
        _ => None,
    });
    if let (None, Some(error)) = (unit, project.missing_after(0)) {
        return Err(error);
    }
    match (unit, name) {
        (Some(unit), _) if !unit.header.is_empty() => {
            Err(Error::new(format!("`{}` needs a view as its parameter", unit.name.text))
                .help("name a module that includes it with a view, as in `in MODEL-EMU :`"))
        }
        (Some(unit), _) => {
            project.missing_after(unit.missed).filter(|_| !is_given).map_or(Ok(unit), Err)
        }
        (None, Some(name)) if standard::is_unsupported(name) => {
            Err(Error::new(format!("Maude's module `{name}` is not supported"))
                .help("if you mean a module of your own, define or `load` it before this command"))
        }
        (None, Some(name)) if is_built_in(name) => {
            Err(Error::new(format!("a command in `{name}` alone is not supported"))
                .help("`load` the model's file first"))
        }
        (None, Some(name)) => Err(Error::new(format!("there is no module `{name}`"))
            .suggest(nearest(name, plain_modules().map(|unit| &*unit.name.text)))
            .or_help("define or `load` it before this command")),
        (None, None) => {
            Err(Error::new("no module comes before this command")
                .help("`load` the model's file first"))
        }
    }
}
