//! The top level of a file and of those that it loads: modules, views and commands, as tokens.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::command::{self, Command, narrowing_keyword};
use super::keywords::{
    CLOSERS, COMMENTS, OPENERS, SOFT_KEYWORDS, is_command, is_comment, starts_statement,
};
use super::lex::{Lexer, Token};
use super::standard;
use super::unit::{self, Unit, taken_keywords};
use crate::error::{Error, Result, nearest};
use crate::source::{FileId, Sources};
use crate::words::is_among;

/// How deeply files may load one another.
const MAX_LOAD_DEPTH: usize = 64;

/// A file that is named by a `load`, and is not there.
#[derive(Clone)]
pub struct MissingFile {
    pub name: String,
    /// The error to give if it turns out to matter.
    pub error: Error,
}

#[derive(Default)]
pub struct Project {
    /// In the order of their last definitions.
    pub units: Vec<Rc<Unit>>,
    pub commands: Vec<Command>,
    pub missing: Vec<MissingFile>,
    /// The position of each module among the units.
    by_name: FxHashMap<Rc<str>, usize>,
    /// Every definition, even one that a later one replaces.
    history: Vec<Rc<Unit>>,
    current: Option<Rc<str>>,
    loading: Vec<PathBuf>,
    /// What each file defines, so that none is read twice.
    loaded: FxHashMap<PathBuf, Vec<Rc<Unit>>>,
    has_quit: bool,
    /// Those of [`SOFT_KEYWORDS`] that the files so far declare as names.
    taken_keywords: FxHashSet<String>,
}

impl Project {
    pub fn read(sources: &mut Sources, file: FileId) -> Result<Self> {
        let mut project = Self::default();
        let path = Path::new(sources.name(file));
        project.loading.push(path.canonicalize().unwrap_or_else(|_| path.to_owned()));
        let units = project.file(sources, file)?;
        Ok(project.with_units(units))
    }

    fn with_units(self, units: Vec<Rc<Unit>>) -> Self {
        let modules = units.iter().enumerate().filter(|(_, unit)| !unit.is_view());
        let by_name = modules.map(|(at, unit)| (unit.name.text.clone(), at)).collect();
        Self { units, by_name, ..self }
    }

    /// Reads commands as if they were typed after the files. The last needs no dot.
    pub fn paste(&mut self, file: FileId, text: &str) -> Result<()> {
        let mut lexer = Lexer::new(file, text);
        while let Some(word) = lexer.token()? {
            if is_command(&word.text) {
                self.command(word, &mut lexer, false)?;
            } else if !word.is("Maude>") {
                let error =
                    Error::at(word.span, format!("expected a command, but found `{}`", word.text));
                let near = nearest(&word.text, ["search", "reduce", "red"]);
                return Err(error.suggest(near).or_help("start it with `search` or `red`"));
            }
        }
        Ok(())
    }

    /// The modules and views as they were when a command was read.
    pub fn before(&self, command: &Command) -> Self {
        let (units, missed) = (command.definitions_before, command.missing_before);
        Self { missing: self.missing[..missed].to_vec(), ..Self::default() }
            .with_units(latest(self.history[..units].to_vec()))
    }

    pub fn modules(&self) -> impl DoubleEndedIterator<Item = &Unit> {
        self.units.iter().map(|unit| &**unit).filter(|unit| !unit.is_view())
    }

    pub fn module(&self, name: &str) -> Option<&Unit> {
        self.by_name.get(name).map(|&at| &*self.units[at])
    }

    pub fn view(&self, name: &str) -> Option<&Unit> {
        self.units.iter().map(|unit| &**unit).find(|u| u.is_view() && u.name.is(name))
    }

    fn file(&mut self, sources: &mut Sources, file: FileId) -> Result<Vec<Rc<Unit>>> {
        let text = sources.text(file).to_owned();
        let mut lexer = Lexer::new(file, &text);
        if SOFT_KEYWORDS.split(' ').any(|word| text.contains(word)) {
            self.taken_keywords.extend(taken_keywords(lexer.clone()));
        }
        let mut units = Vec::new();
        while !self.has_quit {
            let Some(word) = lexer.token()? else { break };
            match &*word.text {
                "eof" => break,
                "q" | "quit" | "quit." => self.has_quit = true,
                "in" | "load" | "sload" => units.extend(self.load(sources, &word, lexer.line())?),
                "pwd" | "ls" | "ll" => drop(lexer.line()),
                "." => {}
                // The options of a narrowing command come before its keyword.
                "{" => match narrowing_keyword(&mut lexer)? {
                    Some(keyword) => self.command(keyword, &mut lexer, true)?,
                    None => return Err(stray(&word)),
                },
                text if is_among(OPENERS, text) || text == "obj" => {
                    let unit =
                        unit::read(word, &mut lexer, self.missing.len(), &self.taken_keywords)?;
                    if !unit.is_view() {
                        self.current = Some(unit.name.text.clone());
                    }
                    let unit = Rc::new(unit);
                    self.history.push(unit.clone());
                    units.push(unit);
                }
                text if is_command(text) => self.command(word, &mut lexer, true)?,
                _ => return Err(stray(&word)),
            }
        }
        Ok(latest(units))
    }

    fn command(&mut self, keyword: Token, lexer: &mut Lexer, needs_dot: bool) -> Result<()> {
        let statement = command::read(keyword, lexer, needs_dot)?;
        if let ("select", [name]) = (&*statement.keyword.text, &statement.tokens[..]) {
            self.current = Some(name.text.clone());
        }
        self.commands.push(Command {
            statement,
            module: self.current.clone(),
            definitions_before: self.history.len(),
            missing_before: self.missing.len(),
        });
        Ok(())
    }

    fn load(&mut self, sources: &mut Sources, word: &Token, line: &str) -> Result<Vec<Rc<Unit>>> {
        let mut span = word.span;
        span.end += line.trim_end().len();
        let line = line.trim();
        let folder = Path::new(sources.name(span.file)).parent().unwrap_or(Path::new(""));
        let first_word = line.split_whitespace().next().unwrap_or_default();
        let names = match line.strip_prefix('"') {
            Some(quoted) => [quoted.split('"').next().unwrap_or_default(); 2],
            None => [first_word, line],
        };
        if names[0].is_empty() {
            return Err(Error::at(span, format!("`{}` needs the name of a file", word.text))
                .help("write it on the same line, as in `load net.maude`"));
        }
        let mut paths = (names.iter())
            .flat_map(|name| [folder.join(name), folder.join(format!("{name}.maude"))]);
        let Some(path) = paths.find(|path| path.is_file()) else {
            let shown = folder.join(names[0]);
            let message = format!("cannot read {}: there is no such file", shown.display());
            let mut error =
                Error::at(span, message).help("the path starts from the folder of this file");
            if is_among(standard::FILES, names[0].trim_end_matches(".maude")) {
                error = error.help("Maude's own file of this name is not supported");
            }
            self.missing.push(MissingFile { name: names[0].to_owned(), error });
            return Ok(Vec::new());
        };
        let key = path.canonicalize().unwrap_or_else(|_| path.clone());
        let is_open = self.loading.contains(&key);
        if word.is("sload") && (is_open || self.loaded.contains_key(&key)) {
            return Ok(Vec::new());
        }
        if is_open {
            let message = format!("a cycle of loads: {} is already being loaded", path.display());
            return Err(Error::at(span, message).help("remove this line, or write `sload`"));
        }
        if let Some(units) = self.loaded.get(&key) {
            let last = units.iter().rfind(|unit| !unit.is_view());
            self.current = last.map(|unit| unit.name.text.clone()).or(self.current.take());
            self.history.extend(units.iter().cloned());
            return Ok(units.clone());
        }
        if self.loading.len() > MAX_LOAD_DEPTH {
            return Err(Error::at(span, format!("loads nest more than {MAX_LOAD_DEPTH} deep"))
                .help("load the files from one file, one after another"));
        }
        let file = sources.read(&path).map_err(|error| error.or_at(span))?;
        self.loading.push(key.clone());
        let units = self.file(sources, file)?;
        self.loading.pop();
        self.loaded.insert(key, units.clone());
        Ok(units)
    }
}

/// The last definition of each module and view.
fn latest(mut units: Vec<Rc<Unit>>) -> Vec<Rc<Unit>> {
    let mut seen = FxHashSet::default();
    units.reverse();
    units.retain(|unit| seen.insert((unit.is_view(), unit.name.text.clone())));
    units.reverse();
    units
}

/// Whether a text starts as only a Maude file does.
pub fn is_maude(file: FileId, text: &str) -> bool {
    let start = text.trim_start();
    let first = Lexer::new(file, text).token().ok().flatten();
    start.starts_with("***")
        || start.starts_with("---")
        || first
            .is_some_and(|w| is_among(OPENERS, &w.text) || is_among("in load sload set", &w.text))
}

fn stray(word: &Token) -> Error {
    let (text, refuse) = (&*word.text, |message: &str| Error::at(word.span, message));
    let error = refuse(&format!("expected a module, a view or a command, but found `{text}`"));
    match text {
        "(" => refuse("Full Maude, with its modules in parentheses, is not supported")
            .help("remove the parentheses around each module and command"),
        "cd" | "pushd" | "popd" => refuse(&format!("the command `{text}` is not supported"))
            .help("give each `load` its path from the folder of this file"),
        "module" => error.suggest(Some("mod")),
        "Maude>" => error.help("remove the prompt"),
        _ if is_comment(word) => error.help(COMMENTS),
        _ if is_among(CLOSERS, text) => error.help("no module is open here; remove it"),
        _ if starts_statement(text) => error.help("move it into a module, between `is` and `endm`"),
        _ => error
            .suggest(nearest(text, ["mod", "fmod", "view", "load", "search", "reduce", "red"]))
            .or_help("a module is written `mod NAME is ... endm`"),
    }
}
