//! One command, whose terms are still tokens.

use std::rc::Rc;

use super::keywords::OPENERS;
use super::lex::{self, Lexer, Token};
use super::unit::Statement;
use crate::error::{Error, Result};
use crate::words::is_among;

/// A command such as `search`.
#[derive(Debug)]
pub struct Command {
    pub statement: Statement,
    /// The module that was current.
    pub module: Option<Rc<str>>,
    /// How many modules and views had been defined.
    pub definitions_before: usize,
    /// How many files had not been found.
    pub missing_before: usize,
}

/// `[BOUNDS] in MODULE : ARGUMENTS`
pub struct CommandParts<'a> {
    /// With their brackets; empty if there are none.
    pub bounds: &'a [Token],
    pub module: Option<&'a Token>,
    pub arguments: &'a [Token],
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

/// Reads the command that `keyword` starts. Unless it `needs_dot`, the end of the text ends it too.
pub fn read(keyword: Token, lexer: &mut Lexer, needs_dot: bool) -> Result<Statement> {
    let mut tokens = Vec::new();
    loop {
        if !needs_dot && lexer.peek()?.is_none() {
            break;
        }
        // Without its dot, a command would swallow the module or file that follows.
        let starts_line = lexer.ends_line();
        let swallows = |token: &Token| {
            starts_line && (is_among(OPENERS, &token.text) || is_among("load sload", &token.text))
        };
        let Some(token) = lexer.token()?.filter(|token| !swallows(token)) else {
            return Err(Error::at(keyword.span, "this command has no final ` .`")
                .help("end its last line with a blank and a dot"));
        };
        if token.text.ends_with('.') && lexer.ends_line() && !token.is("s.t.") {
            tokens.extend(token.without_dot());
            break;
        }
        tokens.push(token);
    }
    Ok(Statement { keyword, tokens })
}

/// Reads the rest of `{fold} vu-narrow`, and gives the keyword.
pub fn narrowing_keyword(lexer: &mut Lexer) -> Result<Option<Token>> {
    while lexer.token()?.is_some_and(|token| !token.is("}")) {}
    Ok(lexer.token()?.filter(|keyword| keyword.text.ends_with("-narrow")))
}
