//! Chooses the module that is the model, and gathers what it imports.

use rustc_hash::FxHashSet;

use super::checker::Checker;
use super::lex::{self, Token};
use super::project::{Command, IMPORTS, Project, Unit, is_among};
use crate::error::{Error, Result, nearest};

/// The modules that are built in, whether or not their text is there.
const LIBRARY: &str =
    "BAG MAP+ PLACE TRAN IMATRIX PT-SYS PT-RWLIB PTSYSTH PT-EMU PT-EXTRAS PT-PRIORITIES";
/// Maude's own modules. Importing one is harmless: an operator that we lack is refused on use.
const STANDARD: &str = "BOOL EXT-BOOL NAT INT TRUTH TRUTH-VALUE BOOL-OPS RAT FLOAT STRING QID \
    CONVERSION RANDOM COUNTER BOUND LIST SET MAP ARRAY NAT-LIST QID-LIST QID-SET LIST-AND-SET \
    META-LEVEL META-TERM META-MODULE SATISFACTION MODEL-CHECKER LTL LTL-SIMPLIFIER SAT-SOLVER";
/// How deeply modules may import one another.
const MAX_IMPORT_DEPTH: usize = 200;

pub fn is_library(unit: &Unit) -> bool {
    is_among(LIBRARY, &unit.name.text)
}

/// Whether a module needs no text.
pub fn is_built_in(name: &str) -> bool {
    is_among(LIBRARY, name) || is_among(STANDARD, name)
}

/// Whether a module is a copy of one of Maude's, rather than the user's own of the same name.
fn is_standard(unit: &Unit) -> bool {
    let mut imports = unit.statements.iter().filter(|statement| statement.is(IMPORTS));
    unit.keyword.is("fmod")
        && imports.all(|import| import.tokens.iter().all(|name| is_among(STANDARD, &name.text)))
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

/// A module with all that it imports.
#[derive(Default)]
pub struct Flat<'p> {
    /// Each module after those that it imports.
    pub units: Vec<&'p Unit>,
    /// The view that instantiates `PT-EMU`.
    pub view: Option<&'p Unit>,
    /// Whether the user imports `PT-EMU`. If not, and there is no view, it is implied.
    pub runs_emulator: bool,
    /// What it imports of Maude's model checker.
    pub checker: Checker,
    names: FxHashSet<&'p str>,
    open: Vec<&'p str>,
    /// The first import that cannot be followed. It matters only in the module that is chosen.
    error: Option<Error>,
}

impl<'p> Flat<'p> {
    fn of(project: &'p Project, unit: &'p Unit) -> Self {
        let mut flat = Self::default();
        flat.visit(project, &unit.name.text);
        flat
    }

    /// Any module, even one that is no model.
    pub fn module(project: &'p Project, unit: &'p Unit) -> Result<Self> {
        let mut flat = Self::of(project, unit);
        flat.complete(project)?;
        Ok(flat)
    }

    /// Adds the parts of the library that every module has.
    fn complete(&mut self, project: &'p Project) -> Result<()> {
        if let Some(error) = self.error.take() {
            return Err(project.missing.iter().fold(error, |error, (name, _)| {
                error.help(format!("the file `{name}` is not there"))
            }));
        }
        self.runs_emulator = self.imports("PT-EMU");
        for name in ["BAG", "MAP+", "PLACE", "TRAN", "IMATRIX", "PT-SYS"] {
            self.visit(project, name);
        }
        if self.view.is_none() {
            self.visit(project, "PT-EMU");
        }
        Ok(())
    }

    pub fn imports(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    /// The term that stands for `net` or `m0`, if the view names one.
    pub fn mapped(&self, name: &str) -> Option<&'p [Token]> {
        self.view?.statements.iter().filter(|s| s.is("op")).find_map(|statement| {
            let to = lex::find(&statement.tokens, "to")?;
            let target = match &statement.tokens[to + 1..] {
                [word, term @ ..] if word.is("term") && !term.is_empty() => term,
                target => target,
            };
            (statement.tokens[0].is(name) && !target.is_empty()).then_some(target)
        })
    }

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
                "mb" | "cmb" => before(":").and_then(|parts| parts.1.get(1)).is_some_and(is_new),
                _ => !statement.is("rl crl"),
            }
        })
    }

    fn visit(&mut self, project: &'p Project, name: &'p str) {
        if !self.names.insert(name) {
            return;
        }
        let Some(unit) = project.module(name) else { return };
        self.open.push(name);
        for statement in unit.statements.iter().filter(|statement| statement.is(IMPORTS)) {
            let result = self.import(project, unit, &statement.keyword, &statement.tokens);
            // The library's own imports, with their renamings, are built in.
            if let (Err(error), false) = (result, is_library(unit)) {
                self.error.get_or_insert(error);
            }
        }
        self.open.pop();
        self.units.push(unit);
    }

    fn import(
        &mut self,
        project: &'p Project,
        from: &Unit,
        keyword: &Token,
        tokens: &'p [Token],
    ) -> Result<()> {
        // Parentheses only group sums here, as a renaming is refused.
        let mut outcome = Ok(());
        for summand in tokens.split(|token| token.is("+")) {
            let start = summand.iter().take_while(|token| token.is("(")).count();
            let end = summand.len() - summand.iter().rev().take_while(|t| t.is(")")).count();
            outcome = outcome.and(match summand.get(start..end) {
                Some([name, rest @ ..]) => self.summand(project, from, name, rest),
                _ => Err(Error::at(keyword.span, "expected the name of a module")),
            });
        }
        outcome
    }

    fn summand(
        &mut self,
        project: &'p Project,
        from: &Unit,
        name: &'p Token,
        rest: &'p [Token],
    ) -> Result<()> {
        let refuse = |message: String| Err(Error::at(name.span, message));
        let (text, unit) = (&*name.text, project.module(&name.text));
        if self.open.contains(&text) {
            return refuse(format!("a cycle of imports: `{text}` imports itself"));
        }
        if self.open.len() > MAX_IMPORT_DEPTH {
            return refuse(format!("imports nest more than {MAX_IMPORT_DEPTH} deep"));
        }
        if unit.is_none_or(is_standard) && self.checker.import(text) {
            return Ok(());
        }
        if unit.is_none() && is_among(STANDARD, text) {
            return Ok(());
        }
        if unit.is_none() && !is_among(LIBRARY, text) {
            let known = project.modules().map(|unit| &*unit.name.text).chain(LIBRARY.split(' '));
            let error = Error::at(name.span, format!("there is no module `{text}`"));
            return Err(error.suggest(nearest(text, known)));
        }
        self.visit(project, text);
        if let Some(star) = rest.iter().find(|token| token.is("*")) {
            return Err(Error::at(star.span, "a renaming of a module is not supported"));
        }
        let header = unit.map(|unit| lex::joined(&unit.header)).unwrap_or_default();
        let is_emulator =
            text == "PT-EMU" || header.ends_with("::PTSYSTH}") && !header.contains(',');
        match rest {
            [] if header.is_empty() && !is_emulator => Ok(()),
            [open, view, _] if open.is("{") && is_emulator => {
                let is_parameter = from.header.get(1).is_some_and(|own| own.text == view.text);
                if is_parameter { Ok(()) } else { self.instantiate(project, view) }
            }
            [] => refuse(format!("`{text}` needs a view as its parameter")),
            [extra, ..] if !extra.is("{") => {
                Err(Error::at(extra.span, format!("expected ` .` before `{}`", extra.text)))
            }
            _ => {
                refuse(format!("an instance of the parameterised module `{text}` is not supported"))
            }
        }
    }

    fn instantiate(&mut self, project: &'p Project, name: &Token) -> Result<()> {
        let refuse = |message: String| Error::at(name.span, message);
        let view = project.view(&name.text);
        let view = view.ok_or_else(|| refuse(format!("there is no view `{}`", name.text)))?;
        if let Some(other) = self.view.replace(view).filter(|other| other.name.text != name.text) {
            let message = format!("a second view, besides `{}`, is not supported", other.name.text);
            return Err(refuse(message));
        }
        match &view.header[..] {
            [from, theory, to, target @ ..] if from.is("from") && theory.is("PTSYSTH") => {
                self.import(project, view, to, target)
            }
            _ => Err(refuse(format!("`{}` is not a view from PTSYSTH", name.text))),
        }
    }
}

/// The model's module, flattened. `notes` gets the modules whose rules are not part of it.
pub fn model<'p>(
    project: &'p Project,
    file: &str,
    wanted: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<(&'p Unit, Flat<'p>)> {
    let own = || project.modules().filter(|unit| !is_library(unit) && unit.header.is_empty());
    let mut models: Vec<_> = own().map(|unit| (unit, Flat::of(project, unit))).collect();
    let broken = models.iter().find_map(|(_, flat)| flat.error.clone());
    models.retain(|(_, flat)| flat.is_model());
    let missing = |from| project.missing.iter().skip(from).find(|file| !is_library_file(&file.0));
    let chosen = match wanted {
        Some(name) => models.iter().position(|(unit, _)| unit.name.is(name)),
        None => models.len().checked_sub(1),
    };
    let Some(mut chosen) = chosen else {
        let names: Vec<_> = models.iter().map(|(unit, _)| &*unit.name.text).collect();
        let cause = missing(0).map(|file| file.1.clone()).or(broken.filter(|_| names.is_empty()));
        return Err(cause.unwrap_or_else(|| no_model(project, file, wanted, &names)));
    };
    // A file that is loaded again defines its module after those that build on it.
    for _ in 0..if wanted.is_none() { models.len() } else { 0 } {
        let name = &models[chosen].0.name.text;
        let builds = |(unit, flat): &(&Unit, Flat)| unit.name.text != *name && flat.imports(name);
        let Some(later) = models.iter().rposition(builds) else { break };
        chosen = later;
    }
    // Predicates for Maude's model checker change nothing, and need not be understood.
    while wanted.is_none()
        && let Some(core) = models.iter().rposition(|core| models[chosen].1.only_observes(&core.1))
    {
        chosen = core;
    }
    let (unit, mut flat) = models.swap_remove(chosen);
    // A file before the model matters only if an import fails. A later one may build on it.
    if let Some((_, error)) = missing(unit.missed) {
        return Err(error.clone());
    }
    flat.complete(project)?;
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

/// Whether a file's name says that it holds only what is built in.
pub fn is_library_file(name: &str) -> bool {
    let letters = |text: &str| text.to_uppercase().replace(|c: char| !c.is_alphanumeric(), "");
    let name = name.rsplit(['/', '\\']).next().unwrap_or(name);
    let name = letters(name.strip_suffix(".maude").unwrap_or(name));
    let mut modules = LIBRARY.split(' ').chain(["PRELUDE", "MODEL-CHECKER", "LIBRARY", "PT"]);
    name.ends_with("LIB") || modules.any(|module| letters(module) == name)
}

fn no_model(project: &Project, file: &str, wanted: Option<&str>, models: &[&str]) -> Error {
    let Some(name) = wanted else {
        return Error::new(format!("{file} has no module that defines `net` and `m0`"));
    };
    let error = match project.module(name) {
        Some(unit) => Error::at(unit.name.span, format!("`{name}` does not define `net` and `m0`")),
        None => Error::new(format!("{file} has no module `{name}`"))
            .suggest(nearest(name, models.iter().copied())),
    };
    match models {
        [] => error,
        _ => error.help(format!("its models are: {}", models.join(", "))),
    }
}
