//! One module or view, split into statements whose terms are still tokens.

use rustc_hash::FxHashSet;

use super::keywords::{
    CLOSERS, COMMENTS, OPENERS, SOFT_KEYWORDS, is_command, is_comment, nearest_keyword,
    starts_statement,
};
use super::lex::{self, Lexer, Token};
use super::signature::pieces;
use crate::error::{Error, Result};
use crate::words::is_among;

/// How many tokens are searched for the end of a parenthesis.
const MAX_LOOKAHEAD: usize = 100;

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

/// Reads the unit that `keyword` opens. `taken_keywords` are names here.
pub fn read(
    keyword: Token,
    lexer: &mut Lexer,
    missed: usize,
    taken_keywords: &FxHashSet<String>,
) -> Result<Unit> {
    let mut reader = Reader { opener: &keyword, lexer, taken_keywords };
    let name = reader.token()?;
    let header = reader.header(&name)?;
    let mut statements = Vec::new();
    loop {
        let word = reader.token()?;
        if is_among(CLOSERS, &word.text) || word.is("endo") {
            return Ok(Unit { keyword, name, header, statements, missed });
        }
        statements.push(reader.statement(word)?);
    }
}

struct Reader<'a, 't> {
    opener: &'a Token,
    lexer: &'a mut Lexer<'t>,
    taken_keywords: &'a FxHashSet<String>,
}

impl Reader<'_, '_> {
    fn token(&mut self) -> Result<Token> {
        self.lexer.token()?.ok_or_else(|| self.unfinished())
    }

    fn unfinished(&self) -> Error {
        let opener = &*self.opener.text;
        let closer = match opener {
            "view" | "obj" => &opener[..1],
            _ => opener.trim_end_matches("od"),
        };
        Error::at(self.opener.span, format!("this `{opener}` never ends"))
            .help(format!("write `end{closer}` after the ` .` of its last statement"))
    }

    fn header(&mut self, name: &Token) -> Result<Vec<Token>> {
        let mut header = Vec::new();
        loop {
            let token = self.token()?;
            if token.is("is") {
                return Ok(header);
            }
            if starts_statement(&token.text) && !is_among(SOFT_KEYWORDS, &token.text) {
                header.insert(0, name.clone());
                let message = format!("expected `is` before `{}`", token.text);
                let help = format!("write `{} {} is`", self.opener.text, lex::spelt(&header));
                return Err(Error::at(token.span, message).help(help));
            }
            header.push(token);
        }
    }

    fn statement(&mut self, keyword: Token) -> Result<Statement> {
        if !starts_statement(&keyword.text) {
            return Err(no_keyword(&keyword));
        }
        let (mut tokens, mut parentheses) = (Vec::new(), 0);
        loop {
            let token = self.token()?;
            parentheses += isize::from(token.is("(")) - isize::from(token.is(")"));
            if token.text.ends_with('.') && self.ends_statement(parentheses > 0)? {
                tokens.extend(token.without_dot());
                return Ok(Statement { keyword, tokens });
            }
            if is_among(CLOSERS, &token.text) {
                return Err(no_dot(&keyword, tokens.last().unwrap_or(&keyword)));
            }
            tokens.push(token);
        }
    }

    /// A dot is also an operator. As in Maude, the word after it tells which the last one was.
    fn ends_statement(&self, in_parentheses: bool) -> Result<bool> {
        let next = self.lexer.peek()?.ok_or_else(|| self.unfinished())?;
        if is_among(OPENERS, &next.text) && self.lexer.ends_line() {
            return Err(self.unfinished());
        }
        let is_name = || {
            self.taken_keywords.contains(&*next.text)
                || in_parentheses && closes_on_line(self.lexer.clone())
        };
        Ok(starts_statement(&next.text) && !is_name())
    }
}

/// The soft keywords that a text declares as operators or variables.
pub fn taken_keywords(mut lexer: Lexer) -> Vec<String> {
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
