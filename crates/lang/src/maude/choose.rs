//! Chooses the module that is the model.

use rustc_hash::FxHashSet;

use super::command::Command;
use super::flatten::{Flat, is_library};
use super::lex::{self, Token};
use super::project::Project;
use super::unit::Unit;
use crate::error::{Error, Result, nearest};
use crate::source::Sources;

const DEFINE: &str =
    "a model has `op net : -> Net .` and `op m0 : -> BagP .`, and an `eq` for each";

/// The model's module, flattened. `notes` gets the modules that seem left out by mistake.
pub fn model<'p>(
    project: &'p Project,
    sources: &Sources,
    file: &str,
    wanted: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<(&'p Unit, Flat<'p>)> {
    let user_modules =
        || project.modules().filter(|unit| !is_library(unit) && unit.header.is_empty());
    let mut models: Vec<_> = user_modules().map(|unit| (unit, Flat::of(project, unit))).collect();
    let broken = models.iter().find_map(|(_, flat)| flat.error.clone());
    // The last module is the one that a file leads up to.
    let last = models.last().and_then(|(unit, flat)| Some((*unit, flat.error.clone()?)));
    models.retain(|(_, flat)| flat.is_model());
    let chosen = match wanted {
        Some(name) => models.iter().position(|(unit, _)| unit.name.is(name)),
        None => models.len().checked_sub(1),
    };
    let Some(mut chosen) = chosen else {
        let names: Vec<_> = models.iter().map(|(unit, _)| &*unit.name.text).collect();
        let cause = project.missing_after(0).or(broken.filter(|_| names.is_empty()));
        return Err(cause.unwrap_or_else(|| no_model(project, file, wanted, &names)));
    };
    if wanted.is_none() {
        chosen = default_model(&models, chosen);
    }
    let (unit, mut flat) = models.swap_remove(chosen);
    // A file before the model matters only if an import fails. A later one may build on it.
    if let Some(error) = project.missing_after(unit.missed) {
        return Err(error);
    }
    flat.complete(project)?;
    if let (Some((last, error)), None) = (last, wanted) {
        notes.push(
            error.as_note(
                sources,
                &format!("the model is {}, not {}", unit.name.text, last.name.text),
            ),
        );
    }
    let left_out = project
        .modules()
        .filter(|u| has_rules(u) && !u.name.is("PT-EMU") && !flat.imports(&u.name.text));
    let left_out: Vec<_> = left_out.map(|unit| &*unit.name.text).collect();
    if !left_out.is_empty() {
        let (name, others) = (&unit.name.text, left_out.join(", "));
        notes.push(format!("the model is {name}, which does not import the rules of {others}"));
    }
    let searches = project.commands.iter().filter(|command| command.statement.is("search"));
    let is_other = |name: &&str| {
        let is_apart = |other: &Flat| !flat.imports(name) && !other.imports(&unit.name.text);
        models.iter().any(|(other, its)| other.name.is(name) && is_apart(its))
    };
    if let (Some(other), None) = (searches.filter_map(Command::runs_in).find(is_other), wanted) {
        let name = &unit.name.text;
        notes.push(format!("the model is {name}, but a `search` runs in {other}: see `--module`"));
    }
    Ok((unit, flat))
}

/// The position of the model to take if none is asked for, given that of the last one.
fn default_model(models: &[(&Unit, Flat)], last: usize) -> usize {
    let mut chosen = last;
    // A file that is loaded again defines its module after those that build on it.
    for _ in models {
        let (unit, _) = &models[chosen];
        let name = &unit.name.text;
        let builds = |(unit, flat): &(&Unit, Flat)| unit.name.text != *name && flat.imports(name);
        let Some(later) = models.iter().rposition(builds) else { break };
        chosen = later;
    }
    // Predicates for Maude's model checker change nothing, and need not be understood.
    while let (_, observer) = &models[chosen]
        && let Some(core) = models.iter().rposition(|(_, core)| observer.only_observes(core))
    {
        chosen = core;
    }
    chosen
}

fn no_model(project: &Project, file: &str, wanted: Option<&str>, models: &[&str]) -> Error {
    let Some(name) = wanted else {
        let error =
            Error::new(format!("{file} has no module that defines `net` and `m0`")).help(DEFINE);
        let last = project.modules().rfind(|unit| !is_library(unit));
        return match last {
            Some(unit) => error.or_at(unit.name.span),
            None => error,
        };
    };
    let error = match project.module(name) {
        Some(unit) => Error::at(unit.name.span, format!("`{name}` does not define `net` and `m0`")),
        None => Error::new(format!("{file} has no module `{name}`"))
            .suggest(nearest(name, models.iter().copied())),
    };
    match models {
        [] => error.help(DEFINE),
        _ => error.help(format!("its models are: {}", models.join(", "))),
    }
}

fn has_rules(unit: &Unit) -> bool {
    unit.statements.iter().any(|statement| statement.is("rl crl"))
}

/// The names of the sorts and operators that some modules declare.
fn declared<'p>(units: &[&'p Unit]) -> FxHashSet<&'p str> {
    (units.iter().flat_map(|unit| &unit.statements))
        .filter(|statement| statement.is("op ops sort sorts"))
        .flat_map(|statement| statement.tokens.iter().take_while(|token| !token.is(":")))
        .map(|token| &*token.text)
        .collect()
}

impl Flat<'_> {
    fn is_model(&self) -> bool {
        let defines = |name| {
            let mut statements = self.units.iter().flat_map(|unit| &unit.statements);
            statements.any(|statement| {
                let equals =
                    lex::find(&statement.tokens, "=").filter(|_| statement.is("eq ceq cq"));
                equals.is_some_and(|at| match &statement.tokens[..at] {
                    [.., colon, left] => colon.is(":") && left.is(name),
                    left => lex::joined(left) == name,
                })
            })
        };
        self.view.is_some() || defines("net") && defines("m0")
    }

    /// Whether this adds to `core` only sorts and operators of its own, and what defines them.
    fn only_observes(&self, core: &Self) -> bool {
        let is_larger = self.units.len() > core.units.len()
            && core.units.iter().all(|unit| self.imports(&unit.name.text))
            && self.view.map(|view| &view.name.text) == core.view.map(|view| &view.name.text);
        if !is_larger || self.error.is_some() {
            return false;
        }
        let extra: Vec<_> =
            self.units.iter().copied().filter(|u| !core.imports(&u.name.text)).collect();
        let (new, old) = (declared(&extra), declared(&core.units));
        let is_new = |token: &Token| new.contains(&*token.text) && !old.contains(&*token.text);
        extra.iter().flat_map(|unit| &unit.statements).all(|statement| {
            let tokens = &statement.tokens[..];
            let before = |sign| lex::find(tokens, sign).map(|at| tokens.split_at(at));
            match &*statement.keyword.text {
                "eq" | "ceq" | "cq" => before("=").is_some_and(|(left, _)| {
                    let words: Vec<_> = lex::outermost(left).map(|at| &left[at]).collect();
                    let is_call = words.len() == 1 || words.len() == 3 && words[1].is("(");
                    is_call && is_new(words[0]) || words.iter().any(|word| word.is("|="))
                }),
                "mb" | "cmb" => {
                    before(":").and_then(|(_, from_colon)| from_colon.get(1)).is_some_and(is_new)
                }
                _ => !statement.is("rl crl"),
            }
        })
    }
}
