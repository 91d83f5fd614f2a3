//! Strategies and their statements.

use crate::error::{Error, Result};
use crate::rwn::ast::{Strategy, Turn, TurnKind};
use crate::syntax::lex::Kind;
use crate::syntax::parse::Parser;
use crate::syntax::parse::lines::Within;

impl Parser<'_> {
    pub fn strategy(&mut self) -> Result<Strategy> {
        Ok(Strategy { name: self.name()?, turns: self.turns("strategy")? })
    }

    /// A block of at least one statement. Messages call it `what`.
    fn turns(&mut self, what: &str) -> Result<Vec<Turn>> {
        self.skip_breaks();
        let open = self.peek().span;
        let turns = self.nested(|parser| parser.block(Within::Strategy, Self::turn))?;
        if turns.is_empty() {
            return Err(Error::at(self.since(open), format!("this {what} is empty"))
                .help("name a rule in it, or remove it; `try RULE` may do nothing"));
        }
        Ok(turns)
    }

    /// Whether the token after the next opens a block, perhaps on a later line.
    fn sees_block_after(&self) -> bool {
        let mut later = (1..).map(|by| self.ahead(by));
        later.find(|token| token.kind != Kind::Break).is_some_and(|token| token.text == "{")
    }

    /// A keyword is one only before what it needs. Alone, it is the name of a rule.
    fn turn(&mut self) -> Result<Turn> {
        let first = self.peek();
        let kind = match first.text {
            "either" if self.sees_block_after() => self.either()?,
            "atomic" if self.sees_block_after() => {
                self.next();
                TurnKind::Atomic(self.turns("`atomic` block")?)
            }
            "try" | "repeat" if self.is_name(1) || self.sees_block_after() => {
                if !self.sees_block_after() {
                    self.next();
                }
                if self.sees_block_after() {
                    return Err(Error::at(first.span, format!("`{}` takes one rule", first.text))
                        .help("write it before each rule of the block")
                        .help("a whole strategy starts again by itself"));
                }
                let rule = self.name()?;
                if first.text == "try" { TurnKind::Try(rule) } else { TurnKind::Repeat(rule) }
            }
            _ if self.sees_name() => TurnKind::Apply(self.name()?),
            _ => return Err(self.not_a_name("a rule or a statement")),
        };
        if self.sees("-") {
            return Err(self.expected("the end of the line").help("put a name with `-` in quotes"));
        }
        Ok(Turn { kind, span: first.span })
    }

    fn either(&mut self) -> Result<TurnKind> {
        let keyword = self.next();
        let mut branches = vec![self.turns("branch")?];
        while self.eat("or") {
            branches.push(self.turns("branch")?);
        }
        if branches.len() == 1 {
            return Err(Error::at(keyword.span, "this `either` has no `or`")
                .help("write it as in `either { grow } or { shrink }`"));
        }
        Ok(TurnKind::Either(branches))
    }
}
