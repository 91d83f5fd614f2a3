//! Tokens to a tree, by recursive descent. This file has the cursor; the others have the grammar.

mod advice;
mod item;
mod loops;
mod rule;
mod term;

use rustc_hash::FxHashMap;

use super::ast::{Module, Word};
use super::lex::{Kind, Token};
use super::spelling::unquote;
use super::words::RESERVED;
use crate::error::{Error, Result};
use crate::source::{Sources, Span};
use advice::Within;

pub fn module(sources: &Sources, tokens: &[Token]) -> Result<Module> {
    let (counters, mentions, zero_inhibitors) = Default::default();
    let mut parser = Parser {
        sources,
        tokens,
        at: 0,
        depth: 0,
        counters,
        has_choices: false,
        mentions,
        zero_inhibitors,
    };
    let has_priorities =
        tokens.iter().any(|token| ["priority", "set_priority"].contains(&token.text));
    let mut items = Vec::new();
    loop {
        parser.skip_breaks();
        if parser.peek().kind == Kind::End {
            let end = parser.peek().span;
            let Parser { has_choices, mentions, zero_inhibitors, .. } = parser;
            return Ok(Module {
                items,
                end,
                has_choices,
                has_priorities,
                mentions,
                zero_inhibitors,
            });
        }
        items.push(parser.line(Within::File, Parser::item)?);
    }
}

struct Parser<'s> {
    sources: &'s Sources,
    tokens: &'s [Token<'s>],
    at: usize,
    depth: usize,
    /// The variables of the loops that are open, from the outermost.
    counters: Vec<String>,
    has_choices: bool,
    mentions: FxHashMap<String, (usize, Span)>,
    zero_inhibitors: Vec<Span>,
}

impl<'s> Parser<'s> {
    fn ahead(&self, by: usize) -> Token<'s> {
        self.tokens[(self.at + by).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Token<'s> {
        self.ahead(0)
    }

    fn next(&mut self) -> Token<'s> {
        self.at += 1;
        self.previous()
    }

    fn previous(&self) -> Token<'s> {
        self.tokens[self.at.saturating_sub(1).min(self.tokens.len() - 1)]
    }

    /// From `start` to the last token that was read.
    fn since(&self, start: Span) -> Span {
        start.to(self.previous().span)
    }

    fn sees(&self, text: &str) -> bool {
        self.peek().text == text
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.sees(text);
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Reads one of the words of a table.
    fn choice<T: Copy>(&mut self, what: &str, table: &[(&str, T)]) -> Result<T> {
        match table.iter().find(|row| self.eat(row.0)) {
            Some(row) => Ok(row.1),
            None => {
                let words: Vec<_> = table.iter().map(|row| row.0).collect();
                Err(self.expected_one_of(what, &words))
            }
        }
    }

    fn skip_breaks(&mut self) {
        while self.peek().kind == Kind::Break {
            self.at += 1;
        }
    }

    /// What `read` gives, which must be a whole line.
    fn line<T>(&mut self, within: Within, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let first = self.peek().text;
        let line = read(self).and_then(|line| {
            let ends = matches!(self.peek().kind, Kind::Break | Kind::End)
                || within != Within::File && self.sees("}");
            if ends { Ok(line) } else { Err(self.overrun(within, first)) }
        });
        line.map_err(|error| error.or_help(advice::usage(within, first)))
    }

    fn sees_name(&self) -> bool {
        self.is_name(0)
    }

    fn is_name(&self, ahead: usize) -> bool {
        let token = self.ahead(ahead);
        token.kind == Kind::Quoted || token.kind == Kind::Word && !RESERVED.contains(&token.text)
    }

    fn name(&mut self) -> Result<Word> {
        if !self.sees_name() || self.sees("_") {
            return Err(self.not_a_name("a name"));
        }
        let Token { kind, text, span } = self.next();
        let text = unquote(text, span)?;
        self.mentions.entry(text.clone()).or_insert((0, span)).0 += 1;
        Ok(Word { text, quoted: kind == Kind::Quoted, span })
    }

    fn not_a_name(&self, what: &str) -> Error {
        let (error, word) = (self.expected(what), self.peek().text);
        if RESERVED.contains(&word) {
            return error.help(format!("`{word}` is a keyword; as a name, write `\"{word}\"`"));
        }
        error
    }

    /// One or more, with commas between.
    fn list<T>(&mut self, mut one: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut all = vec![one(self)?];
        while self.eat(",") {
            all.push(one(self)?);
        }
        Ok(all)
    }

    /// Reads the bracket that closes `open`.
    fn close(&mut self, open: Token, bracket: &str) -> Result<()> {
        self.expect(bracket).map_err(|error| {
            let line = self.sources.line(open.span);
            error.help(format!("the `{}` on line {line} is still open", open.text))
        })
    }

    /// Lines between braces.
    fn block<T>(
        &mut self,
        within: Within,
        mut line: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.skip_breaks();
        let open = self.peek();
        self.expect("{")?;
        let mut lines = Vec::new();
        loop {
            self.skip_breaks();
            if self.sees("}") || self.peek().kind == Kind::End || self.sees_item() {
                return self.close(open, "}").map(|()| lines);
            }
            lines.push(self.line(within, &mut line)?);
        }
    }

    /// Whether the line is clearly meant for the top level, which tells of a missing `}`.
    fn sees_item(&self) -> bool {
        item::WORDS.contains(&self.peek().text)
            && matches!(self.ahead(1).kind, Kind::Word | Kind::Quoted)
    }
}
