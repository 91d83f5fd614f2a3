//! Tokens to a tree, from the loosest operator to the tightest. Kinds are checked afterwards.

use rewnet_model::{Op, with_stack};

use super::lex::{self, Kind, Token};
use super::names::Names;
use crate::error::{Error, Result};
use crate::native::loops::{Binder, JOINS, Join};
use crate::native::spelling::{number, unquote};
use crate::native::terms::{chained, too_deep};
use crate::native::{MAX_NESTING, Word, words};
use crate::source::{Sources, Span};

/// The most nodes under a `<->`, which is spelled out with each of its sides twice.
const MAX_EQUIVALENCE: usize = 100_000;

const COMPARISONS: [(&str, Op); 6] = [
    ("==", Op::Equal),
    ("!=", Op::NotEqual),
    ("<", Op::Less),
    ("<=", Op::LessEq),
    (">", Op::Greater),
    (">=", Op::GreaterEq),
];
const PRODUCTS: [(&str, Op); 3] = [("*", Op::Mul), ("/", Op::Quo), ("%", Op::Rem)];

pub struct Node {
    pub form: Form,
    pub args: Vec<Node>,
    pub span: Span,
    height: usize,
    size: usize,
}

pub enum Form {
    Int(i64),
    /// Its arguments are indices, or those of a call.
    Name(Word),
    /// The variable of a loop, by its number among those around it, from the outermost.
    Counter(usize),
    /// `sum`, `all` or `any` of one operand.
    Join(Join, Box<Binder<Node>>),
    /// `@name`
    Label(Word),
    Not,
    And,
    Or,
    Implies,
    Iff,
    /// One of `AEXFGUR`, and where it is written.
    Temporal(char, Span),
    Compare(Op),
    /// `*`, `/`, `%` or a sign.
    Arithmetic(Op),
    /// Terms that are added, or subtracted if they are a `Minus`.
    Sum,
    Minus,
    /// A count and a place.
    Tokens,
}

/// How the words and gaps of a part of the text are read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Formula,
    /// Right inside `A[...]`, where `U` and `R` bind loosest.
    Path,
    /// In indices and arguments, where `F` and its like are names.
    Term,
    /// In a state, where a count may stand before a place.
    Bag,
}

pub struct Parser<'s> {
    names: &'s Names<'s>,
    tokens: Vec<Token<'s>>,
    at: usize,
    depth: usize,
    mode: Mode,
    /// The variables of the loops that are open, from the outermost.
    counters: Vec<String>,
}

fn starts_operand(token: Token) -> bool {
    match token.plain() {
        "and" | "or" | "with" => false,
        "not" | "(" | "@" | "[]" | "<>" => true,
        _ => matches!(token.kind, Kind::Word | Kind::Quoted | Kind::Number),
    }
}

impl<'s> Parser<'s> {
    pub fn new(sources: &'s Sources, span: Span, names: &'s Names<'s>) -> Result<Self> {
        let tokens = lex::tokens(sources.text(span.file), span, names)?;
        Ok(Self { names, tokens, at: 0, depth: 0, mode: Mode::Formula, counters: Vec::new() })
    }

    /// The rest of the text as a formula.
    pub fn formula(mut self) -> Result<Node> {
        let formula = self.equivalence()?;
        self.end().map(|()| formula)
    }

    /// The text as a net, if it names one, and a marking.
    pub fn state(mut self) -> Result<(Option<Node>, Node)> {
        self.mode = Mode::Bag;
        let has_net = self.tokens.iter().any(|token| token.text == "with")
            || self.names.is_net(self.peek().text) && starts_operand(self.ahead(1));
        let net = if has_net { Some(self.primary()?) } else { None };
        self.eat("with");
        let marking = self.sum()?;
        self.end().map(|()| (net, marking))
    }

    fn ahead(&self, by: usize) -> Token<'s> {
        self.tokens[(self.at + by).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> Token<'s> {
        self.ahead(0)
    }

    fn previous(&self) -> Token<'s> {
        self.tokens[self.at.saturating_sub(1)]
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().plain() == text;
        self.at += usize::from(found);
        found
    }

    fn operator(&mut self, table: &[(&str, Op)]) -> Option<Op> {
        table.iter().find(|row| self.eat(row.0)).map(|row| row.1)
    }

    pub fn expected(&self, what: &str) -> Error {
        let token = self.peek();
        let found = match token.kind {
            Kind::End => "the end".to_owned(),
            _ => format!("`{}`", token.text),
        };
        let error = Error::at(token.span, format!("expected {what}, found {found}"));
        match (self.previous().kind, token.kind, token.text) {
            (_, _, ")" | "]") if what == "the end" => error.help("no bracket is open here"),
            (Kind::Word, Kind::Word, name)
                if ["enabled", "has", "count"].contains(&self.previous().text) =>
            {
                error.help(format!("write `{}({name})`", self.previous().text))
            }
            (Kind::Word | Kind::Symbol, Kind::End, _) if self.at > 0 && what == "a term" => {
                error.help(format!("`{}` needs something after it", self.previous().text))
            }
            (Kind::Number, Kind::Word, name) if self.names.is_number(name) => {
                error.help(format!("a multiple is written `{} * {name}`", self.previous().text))
            }
            _ => error,
        }
    }

    pub fn end(&self) -> Result<()> {
        if self.peek().kind == Kind::End { Ok(()) } else { Err(self.expected("the end")) }
    }

    /// The node that runs from `start` to the last token read.
    fn node(&self, form: Form, start: Span, args: Vec<Node>) -> Result<Node> {
        let span = start.to(self.previous().span);
        let height = args.iter().map(|arg| arg.height + 1).max().unwrap_or(0);
        let size = 1 + args.iter().map(|arg| arg.size).sum::<usize>();
        match form {
            _ if height > MAX_NESTING => Err(too_deep(span)),
            Form::Iff if size > MAX_EQUIVALENCE => {
                Err(Error::at(span, "too many `<->` stand within each other here")
                    .help("check the two directions one by one"))
            }
            Form::Iff => Ok(Node { form, args, span, height, size: 2 * size }),
            _ => Ok(Node { form, args, span, height, size }),
        }
    }

    fn nested(&mut self, mode: Mode, inner: fn(&mut Self) -> Result<Node>) -> Result<Node> {
        if self.depth >= MAX_NESTING {
            return Err(too_deep(self.peek().span));
        }
        let outer = std::mem::replace(&mut self.mode, mode);
        self.depth += 1;
        let node = with_stack(|| inner(self));
        (self.depth, self.mode) = (self.depth - 1, outer);
        node
    }

    fn close(&mut self, open: Token) -> Result<()> {
        let bracket = if open.text == "(" { ")" } else { "]" };
        if self.eat(bracket) {
            return Ok(());
        }
        let error = self.expected(&format!("`{bracket}`"));
        Err(error.or_help(format!("a `{}` before this is still open", open.text)))
    }

    /// `left`, an operator that has been read, and what `right` reads.
    fn binary(
        &mut self,
        left: Node,
        form: Form,
        right: fn(&mut Self) -> Result<Node>,
    ) -> Result<Node> {
        let right = self.nested(self.mode, right)?;
        self.node(form, left.span, vec![left, right])
    }

    fn equivalence(&mut self) -> Result<Node> {
        let left = self.implication()?;
        if self.eat("<->") { self.binary(left, Form::Iff, Self::equivalence) } else { Ok(left) }
    }

    fn implication(&mut self) -> Result<Node> {
        let left =
            self.chain("or", Form::Or, |parser| parser.chain("and", Form::And, Self::until))?;
        if self.eat("->") { self.binary(left, Form::Implies, Self::implication) } else { Ok(left) }
    }

    fn chain(
        &mut self,
        word: &str,
        form: Form,
        part: fn(&mut Self) -> Result<Node>,
    ) -> Result<Node> {
        let mut args = vec![part(self)?];
        while self.eat(word) {
            args.push(part(self)?);
        }
        if args.len() == 1 { Ok(args.remove(0)) } else { self.node(form, args[0].span, args) }
    }

    fn temporal_infix(&mut self) -> Option<Form> {
        let (_, letter) = [("U", 'U'), ("R", 'R')].into_iter().find(|row| self.eat(row.0))?;
        Some(Form::Temporal(letter, self.previous().span))
    }

    fn until(&mut self) -> Result<Node> {
        let left = self.unary()?;
        if self.mode == Mode::Formula
            && let Some(form) = self.temporal_infix()
        {
            return self.binary(left, form, Self::until);
        }
        Ok(left)
    }

    /// What stands in the brackets after `A` or `E`.
    fn path(&mut self) -> Result<Node> {
        let left = self.equivalence()?;
        match self.temporal_infix() {
            Some(form) => self.binary(left, form, Self::equivalence),
            None => Ok(left),
        }
    }

    /// Whether a word such as `F` or `AG` comes next, and is not meant as the model's name.
    fn sees_temporal(&self) -> bool {
        let (Token { kind, text, span }, next) = (self.peek(), self.ahead(1));
        let is_temporal = kind == Kind::Word && text.chars().all(|c| "AEXFG".contains(c));
        if !is_temporal || !matches!(self.mode, Mode::Formula | Mode::Path) {
            return false;
        }
        let is_known = self.names.knows(text) || self.counters.iter().any(|own| own == text);
        match next.text {
            "(" | "[" if span.end == next.span.start && self.names.takes_arguments(text) => {
                self.names.functions(text).next().is_none() && !self.is_term_after_brackets()
            }
            "[" => text.ends_with(['A', 'E']),
            "-" | "" => !is_known,
            "U" | "R" => !is_known || self.names.knows(next.text),
            _ => starts_operand(next),
        }
    }

    /// Whether the brackets after the next token are followed by an operator on numbers.
    fn is_term_after_brackets(&self) -> bool {
        let mut open = 0;
        let mut rest = self.tokens[self.at + 1..].iter().skip_while(|token| {
            open += i64::from(["(", "["].contains(&token.text));
            open -= i64::from([")", "]"].contains(&token.text));
            open > 0
        });
        let operators = COMPARISONS.iter().chain(&PRODUCTS).map(|row| row.0);
        let after = rest.nth(1).map_or("", Token::plain);
        operators.chain(["+", "-"]).any(|operator| operator == after)
    }

    fn unary(&mut self) -> Result<Node> {
        let token = self.peek();
        let letters = match token.plain() {
            "not" => {
                self.at += 1;
                let inner = self.nested(self.mode, Self::unary)?;
                return self.node(Form::Not, token.span, vec![inner]);
            }
            "[]" => "G",
            "<>" => "F",
            letters if self.sees_temporal() => letters,
            _ => return self.comparison(),
        };
        self.at += 1;
        let open = self.peek();
        let inner = if letters.ends_with(['A', 'E']) && (self.eat("[") || self.eat("(")) {
            let path = self.nested(Mode::Path, Self::path)?;
            self.close(open).map(|()| path)?
        } else {
            self.nested(self.mode, Self::unary)?
        };
        letters.chars().rev().try_fold(inner, |inner, letter| {
            self.node(Form::Temporal(letter, token.span), token.span, vec![inner])
        })
    }

    fn comparison(&mut self) -> Result<Node> {
        let left = self.sum()?;
        let Some(op) = self.operator(&COMPARISONS) else { return Ok(left) };
        let comparison = self.binary(left, Form::Compare(op), Self::sum)?;
        if self.operator(&COMPARISONS).is_some() {
            return Err(chained(self.previous().span));
        }
        Ok(comparison)
    }

    fn sum(&mut self) -> Result<Node> {
        let mut terms = vec![self.tokens()?];
        while let Some(op) = self.operator(&[("+", Op::Add), ("-", Op::Sub)]) {
            let (sign, term) = (self.previous().span, self.tokens()?);
            terms.push(if op == Op::Sub {
                self.node(Form::Minus, sign, vec![term])?
            } else {
                term
            });
        }
        if terms.len() == 1 {
            Ok(terms.remove(0))
        } else {
            self.node(Form::Sum, terms[0].span, terms)
        }
    }

    /// A product, which in a state is a count if a place follows it.
    fn tokens(&mut self) -> Result<Node> {
        let mut left = self.signed()?;
        while let Some(op) = self.operator(&PRODUCTS) {
            left = self.binary(left, Form::Arithmetic(op), Self::signed)?;
        }
        if self.mode == Mode::Bag && (self.eat(".") || starts_operand(self.peek())) {
            return self.binary(left, Form::Tokens, Self::primary);
        }
        Ok(left)
    }

    fn signed(&mut self) -> Result<Node> {
        let start = self.peek().span;
        if !self.eat("-") {
            return self.primary();
        }
        let inner = self.nested(self.mode, Self::signed)?;
        self.node(Form::Arithmetic(Op::Neg), start, vec![inner])
    }

    fn primary(&mut self) -> Result<Node> {
        let token = self.peek();
        match (token.kind, token.text) {
            (Kind::Number, digits) => {
                let number = number(digits, token.span)?;
                self.at += 1;
                self.node(Form::Int(number), token.span, Vec::new())
            }
            (_, "@") => {
                self.at += 1;
                let name = self.word()?;
                self.node(Form::Label(name), token.span, Vec::new())
            }
            (_, "(") => {
                self.at += 1;
                let mode = if self.mode == Mode::Path { Mode::Formula } else { self.mode };
                let inner = self.nested(mode, Self::equivalence)?;
                self.close(token)?;
                Ok(Node { span: token.span.to(self.previous().span), ..inner })
            }
            (_, word @ ("not" | "and" | "or" | "with")) if self.names.knows(word) => {
                let help = format!("`{word}` is a keyword; as a name, write `\"{word}\"`");
                Err(self.expected("a term").help(help))
            }
            (Kind::Word | Kind::Quoted, text) if !["not", "and", "or", "with"].contains(&text) => {
                self.named()
            }
            _ if self.mode == Mode::Bag => Err(self.expected("tokens, such as `2 store`")),
            _ => Err(self.expected("a term")),
        }
    }

    fn word(&mut self) -> Result<Word> {
        let Token { kind, text, span } = self.peek();
        if !matches!(kind, Kind::Word | Kind::Quoted) {
            return Err(self.expected("a name"));
        }
        self.at += 1;
        Ok(Word { text: unquote(text, span)?, quoted: kind == Kind::Quoted, span })
    }

    /// Whether `(i in` comes next. In a state, that may also be tokens in a place called `in`.
    fn sees_binder(&self) -> bool {
        self.peek().text == "("
            && matches!(self.ahead(1).kind, Kind::Word | Kind::Quoted)
            && self.ahead(1).text != "not"
            && self.ahead(2).text == "in"
            && (self.mode != Mode::Bag || self.tokens[self.at..].iter().any(|t| t.text == ".."))
    }

    fn expect_in_loop(&mut self, text: &str) -> Result<()> {
        let usage = "a loop is written as in `all(i in 1..N: busy[i] > 0)`";
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`")).help(usage)) }
    }

    /// What follows `sum`, `all` or `any`.
    fn joined(&mut self, join: Join, start: Span) -> Result<Node> {
        let (open, outer, mut ranges) = (self.peek(), self.counters.len(), Vec::new());
        self.at += 1;
        while ranges.is_empty() || self.eat(",") {
            let name = self.word()?;
            self.expect_in_loop("in")?;
            let first = self.nested(Mode::Term, Self::sum)?;
            self.expect_in_loop("..")?;
            let last = self.nested(Mode::Term, Self::sum)?;
            if self.counters.len() == MAX_NESTING {
                return Err(too_deep(name.span));
            }
            self.counters.push(name.text.clone());
            ranges.push((name, [first, last]));
        }
        let filter = self.eat("if").then(|| self.nested(Mode::Term, Self::equivalence));
        let binder = Box::new(Binder { ranges, filter: filter.transpose()? });
        self.expect_in_loop(":")?;
        let mode = if self.mode == Mode::Path { Mode::Formula } else { self.mode };
        let body = self.nested(mode, Self::equivalence)?;
        self.counters.truncate(outer);
        self.close(open)?;
        self.node(Form::Join(join, binder), start, vec![body])
    }

    fn named(&mut self) -> Result<Node> {
        let word = self.word()?;
        let (span, open) = (word.span, self.peek());
        if let Some(join) = words::find(&JOINS, &word.text)
            && !word.quoted
            && self.sees_binder()
        {
            return self.joined(join, span);
        }
        // In a state, `M (p)` is so many tokens in a place.
        let is_call = self.mode != Mode::Bag || self.names.takes_arguments(&word.text);
        let mut args = Vec::new();
        if self.eat("[") || is_call && self.eat("(") {
            let mode = if self.mode == Mode::Bag { Mode::Bag } else { Mode::Term };
            while args.is_empty() || self.eat(",") {
                args.push(self.nested(mode, Self::equivalence)?);
            }
            self.close(open)?;
        }
        match self.counters.iter().rposition(|counter| *counter == word.text) {
            Some(at) if args.is_empty() => self.node(Form::Counter(at), span, args),
            _ => self.node(Form::Name(word), span, args),
        }
    }
}
