//! Tokens to a tree, by recursive descent. This file has the cursor; the others have the grammar.

mod item;
mod loops;
mod rule;
mod term;

use super::ast::{Module, Word};
use super::lex::{Kind, Token};
use super::words::RESERVED;
use crate::error::{Error, Result, nearest};
use crate::source::{Sources, Span};

pub fn module(sources: &Sources, tokens: &[Token]) -> Result<Module> {
    let mut parser =
        Parser { sources, tokens, at: 0, depth: 0, counters: Vec::new(), has_choices: false };
    let has_priorities =
        tokens.iter().any(|token| ["priority", "set_priority"].contains(&token.text));
    let mut items = Vec::new();
    loop {
        parser.skip_breaks();
        if parser.peek().kind == Kind::End {
            let (end, has_choices) = (parser.peek().span, parser.has_choices);
            return Ok(Module { items, end, has_choices, has_priorities });
        }
        items.push(parser.item()?);
        parser.end_of_line()?;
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

    fn expected(&self, what: &str) -> Error {
        let token = self.peek();
        let found = match token.kind {
            Kind::End => "the end of the file".to_owned(),
            _ if token.text == "\n" => "the end of the line".to_owned(),
            _ => format!("`{}`", token.text),
        };
        let error = Error::at(token.span, format!("expected {what}, found {found}"));
        match token.text {
            "/" | "%" | "*" | "-" if self.at == 0 || self.previous().kind == Kind::Break => {
                error.help("a comment starts with `#`")
            }
            "/" if self.previous().text == "/" => error.help("a comment starts with `#`"),
            _ => error,
        }
    }

    /// The error for a word that is none of `words`.
    fn expected_one_of(&self, what: &str, words: &[&str]) -> Error {
        let near = nearest(self.peek().text, words.iter().copied());
        match near {
            Some(_) => self.expected(what).suggest(near),
            None => self.expected(what).help(format!("write one of: {}", words.join(", "))),
        }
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

    fn end_of_line(&self) -> Result<()> {
        if matches!(self.peek().kind, Kind::Break | Kind::End) {
            return Ok(());
        }
        let error = self.expected("the end of the line");
        let joining = ["unless", "reads", "resets", "with", "and"];
        let near = nearest(self.previous().text, joining);
        Err(match self.peek().text {
            "=" => error.help("`==` compares"),
            "=>" => error.help("arcs are written with `->`"),
            "," => error.help("`+` joins the places of a bag, and `;` or a new line ends an entry"),
            _ if near.is_some() => error.suggest(near),
            _ if self.sees_name() => error.help("`+` joins the places of a bag"),
            _ => error,
        })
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
        Ok(Word { text: unquote(text, span)?, quoted: kind == Kind::Quoted, span })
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
    fn block<T>(&mut self, mut line: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.skip_breaks();
        let open = self.peek();
        self.expect("{")?;
        let mut lines = Vec::new();
        loop {
            self.skip_breaks();
            if self.sees("}") || self.peek().kind == Kind::End || self.sees_item() {
                return self.close(open, "}").map(|()| lines);
            }
            lines.push(line(self)?);
            if !self.sees("}") {
                self.end_of_line()?;
            }
        }
    }

    /// Whether the line is clearly meant for the top level, which tells of a missing `}`.
    fn sees_item(&self) -> bool {
        item::WORDS.contains(&self.peek().text)
            && matches!(self.ahead(1).kind, Kind::Word | Kind::Quoted)
    }
}

pub fn unquote(text: &str, span: Span) -> Result<String> {
    let Some(inner) = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')) else {
        return Ok(text.to_owned());
    };
    let (mut name, mut characters) = (String::new(), inner.chars());
    while let Some(character) = characters.next() {
        name.push(match (character == '\\').then(|| characters.next()).flatten() {
            None => character,
            Some(escaped @ ('"' | '\\')) => escaped,
            Some('n') => '\n',
            Some('r') => '\r',
            Some(other) => {
                let error = Error::at(span, format!("unknown escape `\\{other}`"));
                return Err(error.help(r#"the escapes are `\"`, `\\`, `\n` and `\r`"#));
            }
        });
    }
    if name.is_empty() { Err(Error::at(span, "a name cannot be empty")) } else { Ok(name) }
}
