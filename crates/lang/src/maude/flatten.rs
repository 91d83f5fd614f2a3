//! Gathers what a module imports.

use rustc_hash::FxHashSet;

use super::checker::Checker;
use super::foreign::Foreign;
use super::keywords::IMPORTS;
use super::lex::{self, Token};
use super::project::{MissingFile, Project};
use super::standard;
use super::unit::Unit;
use crate::error::{Error, Result, nearest};
use crate::words::is_among;

/// The modules that are built in, whether or not their text is there.
const LIBRARY: &str =
    "BAG MAP+ PLACE TRAN IMATRIX PT-SYS PT-RWLIB PTSYSTH PT-EMU PT-EXTRAS PT-PRIORITIES";
/// How deeply modules may import one another.
const MAX_IMPORT_DEPTH: usize = 200;

pub fn is_library(unit: &Unit) -> bool {
    is_among(LIBRARY, &unit.name.text)
}

/// Whether a module needs no text.
pub fn is_built_in(name: &str) -> bool {
    is_among(LIBRARY, name) || standard::find(name).is_some()
}

/// Whether a module is a copy of one of Maude's, rather than the user's own of the same name.
fn is_standard(unit: &Unit) -> bool {
    let mut imports = unit.statements.iter().filter(|statement| statement.is(IMPORTS));
    unit.keyword.is("fmod")
        && imports
            .all(|import| import.tokens.iter().all(|name| standard::find(&name.text).is_some()))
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
    /// What it imports of Maude's other modules.
    pub foreign: Foreign,
    names: FxHashSet<&'p str>,
    open: Vec<&'p str>,
    is_view_open: bool,
    /// The first import that cannot be followed. It matters only in the module that is chosen.
    pub error: Option<Error>,
}

impl<'p> Flat<'p> {
    pub fn of(project: &'p Project, unit: &'p Unit) -> Self {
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
    pub fn complete(&mut self, project: &'p Project) -> Result<()> {
        if let Some(error) = self.error.take() {
            return Err(project.missing.iter().fold(error, |error, MissingFile { name, .. }| {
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
                _ => Err(Error::at(keyword.span, "expected the name of a module")
                    .help("write it as in `protecting PT-SYS .`")),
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
        let refuse = |message: String, help| Err(Error::at(name.span, message).help(help));
        let (text, unit) = (&*name.text, project.module(&name.text));
        if self.open.contains(&text) {
            return refuse(
                format!("a cycle of imports: `{text}` imports itself"),
                "move what the modules share into one that imports neither",
            );
        }
        if self.open.len() > MAX_IMPORT_DEPTH {
            return refuse(
                format!("imports nest more than {MAX_IMPORT_DEPTH} deep"),
                "merge some modules",
            );
        }
        if unit.is_none_or(is_standard) && self.checker.import(text) {
            return Ok(());
        }
        if unit.is_none() && standard::find(text).is_some() {
            if !is_library(from) {
                self.foreign.import(text, rest);
            }
            return Ok(());
        }
        if unit.is_none() && standard::is_unsupported(text) {
            return refuse(
                format!("Maude's module `{text}` is not supported"),
                "if you mean a module of your own, define it, or `load` the file that does",
            );
        }
        if unit.is_none() && !is_among(LIBRARY, text) {
            let known = project.modules().map(|unit| &*unit.name.text).chain(LIBRARY.split(' '));
            let error = Error::at(name.span, format!("there is no module `{text}`"));
            return Err(error
                .suggest(nearest(text, known))
                .or_help("define it, or `load` the file that does"));
        }
        self.visit(project, text);
        if let Some(star) = rest.iter().find(|token| token.is("*")) {
            return Err(Error::at(star.span, "a renaming of a module is not supported")
                .help("import the module as it is, and use its own names"));
        }
        let header = unit.map(|unit| lex::joined(&unit.header)).unwrap_or_default();
        let is_emulator =
            text == "PT-EMU" || header.ends_with("::PTSYSTH}") && !header.contains(',');
        match rest {
            [] if header.is_empty() && !is_emulator => Ok(()),
            [open, view, _] if open.is("{") && is_emulator => {
                let is_parameter =
                    from.header.get(1).is_some_and(|parameter| parameter.text == view.text);
                if is_parameter { Ok(()) } else { self.instantiate(project, view) }
            }
            [] => refuse(
                format!("`{text}` needs a view as its parameter"),
                "write it as in `PT-EMU{V}`, after `view V from PTSYSTH to MODEL is endv`",
            ),
            [extra, ..] if !extra.is("{") => {
                Err(Error::at(extra.span, format!("expected ` .` before `{}`", extra.text))
                    .help("give each module an import of its own, or join them with `+`"))
            }
            _ => refuse(
                format!("an instance of the parameterised module `{text}` is not supported"),
                "only a module with one `PTSYSTH` parameter takes a view; use the library's bags and nets",
            ),
        }
    }

    fn instantiate(&mut self, project: &'p Project, name: &Token) -> Result<()> {
        let refuse = |message: String| Error::at(name.span, message);
        let view = project.view(&name.text);
        let view = view.ok_or_else(|| {
            let views =
                project.units.iter().filter(|unit| unit.is_view()).map(|unit| &*unit.name.text);
            refuse(format!("there is no view `{}`", name.text))
                .suggest(nearest(&name.text, views))
                .or_help(format!("define it: `view {} from PTSYSTH to MODEL is endv`", name.text))
        })?;
        if let Some(other) = self.view.replace(view).filter(|other| other.name.text != name.text) {
            let message = format!("a second view, besides `{}`, is not supported", other.name.text);
            return Err(refuse(message).help("give each view a module of its own"));
        }
        if self.is_view_open {
            return Err(refuse(format!(
                "a cycle of imports: the view `{}` leads to itself",
                name.text
            ))
            .help("let it lead to the module that defines `net` and `m0`"));
        }
        match &view.header[..] {
            [from, theory, to, target @ ..] if from.is("from") && theory.is("PTSYSTH") => {
                self.is_view_open = true;
                let outcome = self.import(project, view, to, target);
                self.is_view_open = false;
                outcome
            }
            _ => Err(refuse(format!("`{}` is not a view from PTSYSTH", name.text))
                .help(format!("start it with `view {} from PTSYSTH to MODEL is`", name.text))),
        }
    }
}

/// Other names for the library's file, and those of Maude's files that no model would have.
const OTHER_FILES: &str =
    "LIBRARY PT PRELUDE MODEL-CHECKER SMT MACHINE-INT TERM-ORDER META-INTERPRETER";

/// Whether a file's name says that it holds only what is built in.
fn is_library_file(name: &str) -> bool {
    let letters = |text: &str| text.to_uppercase().replace(|c: char| !c.is_alphanumeric(), "");
    let name = name.rsplit(['/', '\\']).next().unwrap_or(name);
    let name = letters(name.strip_suffix(".maude").unwrap_or(name));
    let mut modules = LIBRARY.split(' ').chain(OTHER_FILES.split(' '));
    name.ends_with("LIB") || modules.any(|module| letters(module) == name)
}

impl Project {
    /// The error for the first missing file that may matter, after the first `skipped` ones.
    pub fn missing_after(&self, skipped: usize) -> Option<Error> {
        let file = self.missing.iter().skip(skipped).find(|file| !is_library_file(&file.name));
        file.map(|file| file.error.clone())
    }
}
