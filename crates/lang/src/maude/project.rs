//! The top level of a file and of those that it loads: modules, views and commands, as tokens.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lex::{self, Lexer, Token};
use super::signature::pieces;
use super::standard;
use crate::error::{Error, Result, nearest};
use crate::source::{FileId, Sources};
use crate::words::is_among;

/// How deeply files may load one another.
const MAX_LOAD_DEPTH: usize = 64;
/// How many tokens are searched for the end of a parenthesis.
const MAX_LOOKAHEAD: usize = 100;

const OPENERS: &str = "fmod mod fth th smod sth omod oth view";
const CLOSERS: &str = "endfm endm endfth endth endsm endsth endom endoth endv jbo";
pub const IMPORTS: &str = "pr protecting inc including ex extending us using gb generated-by";
pub const OBJECT_ORIENTED: &str = "class subclass subclasses msg msgs";
/// Keywords that some versions of Maude lack. Where a model declares one as a name, it is a name.
const SOFT_KEYWORDS: &str = "gb generated-by class subclass subclasses msg msgs endo";
const DECLARATIONS: &str =
    "sort sorts subsort subsorts op ops var vars mb cmb eq ceq cq rl crl strat strats sd csd";
pub const SENTENCES: &str = "eq ceq cq rl crl";
const COMMANDS: &str = "search red reduce rew rewrite frew frewrite erew erewrite srew srewrite \
    dsrew dsrewrite parse match xmatch unify variant get irredundant irred filtered select set \
    show do cont continue loop trace print break debug resume abort step where check smt-search \
    vu-narrow fvu-narrow narrow xg-narrow test creduce cred sreduce sred norm normalize";

/// A keyword, and what follows it up to the final dot.
#[derive(Clone, Debug)]
pub struct Statement {
    pub keyword: Token,
    pub tokens: Vec<Token>,
}

impl Statement {
    pub fn is(&self, keywords: &str) -> bool {
        is_among(keywords, &self.keyword.text)
    }
}

/// A module, a theory or a view.
#[derive(Debug)]
pub struct Unit {
    pub keyword: Token,
    pub name: Token,
    /// What stands between the name and `is`.
    pub header: Vec<Token>,
    pub statements: Vec<Statement>,
    /// How many files had been missed when it was read.
    pub missed: usize,
}

impl Unit {
    pub fn is_view(&self) -> bool {
        self.keyword.is("view")
    }
}

/// A command such as `search`.
#[derive(Debug)]
pub struct Command {
    pub statement: Statement,
    /// The module that was current.
    pub module: Option<Rc<str>>,
    /// How many modules and views had been defined.
    definitions_before: usize,
    /// How many files had not been found.
    missing_before: usize,
}

/// `[BOUNDS] in MODULE : ARGUMENTS`
pub struct CommandParts<'a> {
    /// With their brackets; empty if there are none.
    pub bounds: &'a [Token],
    pub module: Option<&'a Token>,
    pub arguments: &'a [Token],
}

/// A file that is named by a `load`, and is not there.
#[derive(Clone)]
pub struct MissingFile {
    pub name: String,
    /// The error to give if it turns out to matter.
    pub error: Error,
}

impl Command {
    pub fn parts(&self) -> CommandParts<'_> {
        let tokens = &self.statement.tokens[..];
        let has_bounds = self.statement.is("search") && tokens.first().is_some_and(|t| t.is("["));
        let close = lex::closing(tokens, 0).filter(|_| has_bounds);
        match tokens.split_at(close.map_or(0, |close| close + 1)) {
            (bounds, [word, name, colon, rest @ ..]) if word.is("in") && colon.is(":") => {
                CommandParts { bounds, module: Some(name), arguments: rest }
            }
            (bounds, arguments) => CommandParts { bounds, module: None, arguments },
        }
    }

    /// The module that it runs in.
    pub fn runs_in(&self) -> Option<&str> {
        self.parts().module.map(|name| &*name.text).or(self.module.as_deref())
    }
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
                    let unit = unit(word, &mut lexer, self.missing.len(), &self.taken_keywords)?;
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
        let mut tokens = Vec::new();
        loop {
            if !needs_dot && lexer.peek()?.is_none() {
                break;
            }
            // Without its dot, a command would swallow the module or file that follows.
            let starts_line = lexer.ends_line();
            let swallows = |token: &Token| {
                starts_line
                    && (is_among(OPENERS, &token.text) || is_among("load sload", &token.text))
            };
            let Some(token) = lexer.token()?.filter(|token| !swallows(token)) else {
                return Err(Error::at(keyword.span, "this command has no final ` .`")
                    .help("end its last line with a blank and a dot"));
            };
            if token.text.ends_with('.') && lexer.ends_line() && !token.is("s.t.") {
                tokens.extend(without_dot(&token));
                break;
            }
            tokens.push(token);
        }
        if let ("select", [name]) = (&*keyword.text, &tokens[..]) {
            self.current = Some(name.text.clone());
        }
        let statement = Statement { keyword, tokens };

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

/// What is left of a token that holds a final dot.
fn without_dot(token: &Token) -> Option<Token> {
    let text = token.text.strip_suffix('.').filter(|text| !text.is_empty())?;
    Some(Token { text: text.into(), span: token.span })
}

pub fn is_command(word: &str) -> bool {
    is_among(COMMANDS, word)
}

pub fn nearest_keyword(word: &str) -> Option<&'static str> {
    let keywords = [DECLARATIONS, IMPORTS, CLOSERS].into_iter().flat_map(|words| words.split(' '));
    nearest(word, keywords.filter(|&keyword| keyword != "gb"))
}

pub fn starts_statement(word: &str) -> bool {
    [DECLARATIONS, IMPORTS, CLOSERS, SOFT_KEYWORDS].iter().any(|words| is_among(words, word))
}

/// The soft keywords that a text declares as operators or variables.
fn taken_keywords(mut lexer: Lexer) -> Vec<String> {
    let (mut taken, mut is_name) = (Vec::new(), false);
    while let Ok(Some(token)) = lexer.token() {
        match &*token.text {
            "op" | "ops" | "var" | "vars" => is_name = true,
            ":" | "to" => is_name = false,
            name if is_name => {
                taken.extend(pieces(name).into_iter().filter(|word| is_among(SOFT_KEYWORDS, word)));
            }
            _ => {}
        }
    }
    taken
}

/// Reads the rest of `{fold} vu-narrow`, and gives the keyword.
fn narrowing_keyword(lexer: &mut Lexer) -> Result<Option<Token>> {
    while lexer.token()?.is_some_and(|token| !token.is("}")) {}
    Ok(lexer.token()?.filter(|keyword| keyword.text.ends_with("-narrow")))
}

/// Whether a parenthesis that is open here closes on this line, as in `(1 . var)`.
fn closes_on_line(mut lexer: Lexer) -> bool {
    let mut depth = 0;
    for _ in 0..MAX_LOOKAHEAD {
        if lexer.ends_line() {
            break;
        }
        match lexer.token() {
            Ok(Some(token)) if token.is(")") && depth == 0 => return true,
            Ok(Some(token)) => depth += isize::from(token.is("(")) - isize::from(token.is(")")),
            _ => break,
        }
    }
    false
}

fn unit(
    keyword: Token,
    lexer: &mut Lexer,
    missed: usize,
    taken_keywords: &FxHashSet<String>,
) -> Result<Unit> {
    let unfinished = || {
        let opener = &*keyword.text;
        let closer = match opener {
            "view" | "obj" => &opener[..1],
            _ => opener.trim_end_matches("od"),
        };
        Error::at(keyword.span, format!("this `{opener}` never ends"))
            .help(format!("write `end{closer}` after the ` .` of its last statement"))
    };
    let name = lexer.token()?.ok_or_else(unfinished)?;
    let mut header = Vec::new();
    loop {
        match lexer.token()?.ok_or_else(unfinished)? {
            token if token.is("is") => break,
            token if starts_statement(&token.text) && !is_among(SOFT_KEYWORDS, &token.text) => {
                return Err(Error::at(
                    token.span,
                    format!("expected `is` before `{}`", token.text),
                )
                .help(format!(
                    "write `{} {} is`",
                    keyword.text,
                    lex::spelt(&[&[name][..], &header].concat())
                )));
            }
            token => header.push(token),
        }
    }
    let mut statements = Vec::new();
    loop {
        let word = lexer.token()?.ok_or_else(unfinished)?;
        if is_among(CLOSERS, &word.text) || word.is("endo") {
            return Ok(Unit { keyword, name, header, statements, missed });
        }
        if !starts_statement(&word.text) {
            return Err(no_keyword(&word));
        }
        let (mut tokens, mut parentheses) = (Vec::new(), 0);
        loop {
            let token = lexer.token()?.ok_or_else(unfinished)?;
            parentheses += isize::from(token.is("(")) - isize::from(token.is(")"));
            // A dot is also an operator: as in Maude, the word after it tells which.
            if token.text.ends_with('.') {
                let next = lexer.peek()?.ok_or_else(unfinished)?;
                if is_among(OPENERS, &next.text) && lexer.ends_line() {
                    return Err(unfinished());
                }
                let is_name = || {
                    taken_keywords.contains(&*next.text)
                        || parentheses > 0 && closes_on_line(lexer.clone())
                };
                if starts_statement(&next.text) && !is_name() {
                    tokens.extend(without_dot(&token));
                    break;
                }
            }
            if is_among(CLOSERS, &token.text) {
                return Err(no_dot(&word, tokens.last().unwrap_or(&word)));
            }
            tokens.push(token);
        }
        statements.push(Statement { keyword: word, tokens });
    }
}

/// The statement that starts with `keyword` should end after `last`.
pub fn no_dot(keyword: &Token, last: &Token) -> Error {
    let help = match last.text.ends_with(';') {
        true => "write a blank and a dot in place of the `;`".to_owned(),
        false => format!("add a blank and a dot after `{}`", last.text),
    };
    Error::at(last.span, format!("this `{}` has no final ` .`", keyword.text)).help(help)
}

/// `word` stands where a statement should start.
pub fn no_keyword(word: &Token) -> Error {
    let what = format!("expected a declaration or a statement, but found `{}`", word.text);
    let near = match &*word.text {
        "rule" => Some("rl"),
        "end" => Some("endm"),
        text => nearest_keyword(text),
    };
    let help = match near {
        _ if is_comment(word) => COMMENTS.to_owned(),
        _ if is_command(&word.text) => "a command goes after the module's `endm`".to_owned(),
        Some(near) => format!("did you mean `{near}`?"),
        None => "start it with a word such as `op`, `var`, `eq` or `rl`".to_owned(),
    };
    Error::at(word.span, what).help(help)
}

pub const COMMENTS: &str = "a comment starts with `***` or `---`";

/// Whether a word starts a comment in some other language.
pub fn is_comment(word: &Token) -> bool {
    ["//", "/*", "#", "%", "--", "**"].iter().any(|start| word.text.starts_with(start))
}
