//! Terms and patterns, from the loosest operator to the tightest.

use rewnet_model::{MAX_INDICES, Op, with_stack};

use super::{Parser, Within};
use crate::error::{Error, Result};
use crate::native::MAX_NESTING;
use crate::native::ast::{Form, Node};
use crate::native::lex::Kind;
use crate::native::spelling::{number, unquote};
use crate::native::terms::{chained, too_deep};
use crate::native::words::{self, CLAUSES, SORTS};
use crate::source::Span;

/// The interpreter matches arguments by recursion.
const MAX_ARGUMENTS: usize = 100;

const COMPARISONS: [Op; 6] =
    [Op::Equal, Op::NotEqual, Op::Less, Op::LessEq, Op::Greater, Op::GreaterEq];

impl Parser<'_> {
    pub fn leaf(&self, form: Form, span: Span) -> Node {
        Node { form, args: Vec::new(), span, height: 0 }
    }

    /// The node that runs from `start` to the last token read.
    pub fn node(&self, form: Form, start: Span, args: Vec<Node>) -> Result<Node> {
        let height = 1 + args.iter().map(|arg| arg.height).max().unwrap_or(0);
        let span = self.since(start);
        if height > MAX_NESTING {
            Err(too_deep(span))
        } else {
            Ok(Node { form, args, span, height })
        }
    }

    pub fn nested(&mut self, inner: fn(&mut Self) -> Result<Node>) -> Result<Node> {
        if self.depth > MAX_NESTING {
            return Err(too_deep(self.peek().span));
        }
        self.depth += 1;
        let node = with_stack(|| inner(self));
        self.depth -= 1;
        node
    }

    fn operator(&mut self, ops: &[Op]) -> Option<Op> {
        ops.iter().copied().find(|&op| words::operator_symbol(op).is_some_and(|s| self.eat(s)))
    }

    pub fn term(&mut self) -> Result<Node> {
        self.nested(Self::arrow)
    }

    fn arrow(&mut self) -> Result<Node> {
        let start = self.peek().span;
        self.refuse_blank_side(self.sees("->"))?;
        let left = self.disjunction()?;
        if !self.eat("->") {
            return Ok(left);
        }
        let ends = matches!(self.peek().kind, Kind::Break | Kind::End) || self.sees("}");
        self.refuse_blank_side(ends || words::find(&CLAUSES, self.peek().text).is_some())?;
        let mut sides = vec![left, self.term()?];
        let mut given = [false; 5];
        while let Some(kind) = words::find(&CLAUSES, self.peek().text) {
            let word = self.next();
            if std::mem::replace(&mut given[kind as usize], true) {
                let error = Error::at(word.span, format!("`{}` is given twice", word.text));
                return Err(error.help("join the places with `+`"));
            }
            sides.resize_with(given.len(), || self.leaf(Form::Int(0), word.span));
            if word.text == "unless"
                && self.sees("0")
                && self.is_name(1)
                && self.ahead(1).text != "priority"
            {
                self.zero_inhibitors.push(self.peek().span);
            }
            sides[kind as usize] = self.sum()?;
        }
        self.node(Form::Arrow, start, sides)
    }

    fn refuse_blank_side(&self, is_blank: bool) -> Result<()> {
        if is_blank {
            return Err(self.expected("a bag of tokens").help("write `0` for an empty side"));
        }
        Ok(())
    }

    fn disjunction(&mut self) -> Result<Node> {
        self.chain(Op::OrElse, |parser| parser.chain(Op::AndThen, Self::negation))
    }

    fn chain(&mut self, op: Op, operand: fn(&mut Self) -> Result<Node>) -> Result<Node> {
        let start = self.peek().span;
        let mut args = vec![operand(self)?];
        while self.operator(&[op]).is_some() {
            args.push(operand(self)?);
        }
        if args.len() == 1 { Ok(args.remove(0)) } else { self.node(Form::Op(op), start, args) }
    }

    fn negation(&mut self) -> Result<Node> {
        let start = self.peek().span;
        if !self.eat("not") {
            return self.comparison();
        }
        let inner = self.nested(Self::negation)?;
        self.node(Form::Op(Op::Not), start, vec![inner])
    }

    fn comparison(&mut self) -> Result<Node> {
        let (start, left) = (self.peek().span, self.sum()?);
        if self.eat("is") {
            return self.test(start, left);
        }
        let Some(op) = self.operator(&COMPARISONS) else { return Ok(left) };
        let right = self.sum()?;
        if self.operator(&COMPARISONS).is_some() {
            return Err(chained(self.previous().span));
        }
        self.node(Form::Op(op), start, vec![left, right])
    }

    /// What follows `is`: a sort, or another term.
    fn test(&mut self, start: Span, left: Node) -> Result<Node> {
        let negated = self.eat("not");
        let is_applied = ["(", "["].contains(&self.ahead(1).text);
        let test = if words::find(&SORTS, self.peek().text).is_some() && !is_applied {
            let sort = self.sort()?;
            self.node(Form::Op(Op::HasSort(sort)), start, vec![left])?
        } else {
            let right = self.sum()?;
            self.node(Form::Same, start, vec![left, right])?
        };
        if negated { self.node(Form::Op(Op::Not), start, vec![test]) } else { Ok(test) }
    }

    pub fn sum(&mut self) -> Result<Node> {
        let start = self.peek().span;
        let mut terms = vec![self.tokens()?];
        while let Some(op) = self.operator(&[Op::Add, Op::Sub]) {
            let (sign, term) = (self.previous().span, self.tokens()?);
            terms.push(if op == Op::Sub {
                self.node(Form::Minus, sign, vec![term])?
            } else {
                term
            });
        }
        if terms.len() == 1 { Ok(terms.remove(0)) } else { self.node(Form::Sum, start, terms) }
    }

    fn sees_operand(&self) -> bool {
        (self.sees_name() || self.peek().kind == Kind::Variable || self.sees("("))
            && !self.sees_priority()
    }

    /// Whether `priority` starts a clause. A place of that name is never followed by a term.
    fn sees_priority(&self) -> bool {
        let (word, next) = (self.peek(), self.ahead(1));
        word.text == "priority"
            && (self.is_name(1)
                || matches!(next.kind, Kind::Number | Kind::Variable)
                || next.text == "if"
                || next.text == "(" && word.span.end < next.span.start)
    }

    /// A product, which is a count if a place follows it.
    fn tokens(&mut self) -> Result<Node> {
        let start = self.peek().span;
        if self.eat("...") {
            let has_operand = self.sees_operand() || self.sees("{");
            let args = if has_operand { vec![self.ascribed()?] } else { Vec::new() };
            return self.node(Form::Rest, start, args);
        }
        let count = self.product()?;
        if !self.sees_operand() {
            return Ok(count);
        }
        let place = self.ascribed()?;
        self.node(Form::Tokens, start, vec![count, place])
    }

    fn product(&mut self) -> Result<Node> {
        let (start, mut left) = (self.peek().span, self.signed()?);
        while let Some(op) = self.operator(&[Op::Mul, Op::Quo, Op::Rem]) {
            let right = self.signed()?;
            left = self.node(Form::Op(op), start, vec![left, right])?;
        }
        Ok(left)
    }

    fn signed(&mut self) -> Result<Node> {
        let start = self.peek().span;
        if self.eat("-") {
            let inner = self.nested(Self::signed)?;
            return match inner.form {
                Form::Int(number) => Ok(self.leaf(Form::Int(-number), self.since(start))),
                _ => self.node(Form::Op(Op::Neg), start, vec![inner]),
            };
        }
        let base = self.ascribed()?;
        if !self.eat("^") {
            return Ok(base);
        }
        let exponent = self.nested(Self::signed)?;
        self.node(Form::Op(Op::Pow), start, vec![base, exponent])
    }

    fn ascribed(&mut self) -> Result<Node> {
        let (start, inner) = (self.peek().span, self.primary()?);
        if !self.eat("as") {
            return Ok(inner);
        }
        let sort = self.sort()?;
        self.node(Form::As(sort), start, vec![inner])
    }

    pub fn primary(&mut self) -> Result<Node> {
        let token = self.peek();
        let form = match (token.kind, token.text) {
            (Kind::Number, digits) => Form::Int(number(digits, token.span)?),
            (Kind::Variable, text) => Form::Variable(unquote(&text[1..], token.span)?),
            (_, "_") => Form::Any,
            (_, "@") => {
                self.next();
                let name = self.name()?;
                return Ok(self.leaf(Form::Label(name), self.since(token.span)));
            }
            (_, "{") => return self.net(),
            (_, "(") => {
                self.next();
                let inner = self.term()?;
                self.close(token, ")")?;
                return Ok(Node { span: self.since(token.span), ..inner });
            }
            (_, "if") if self.ahead(1).text != ":" => return self.conditional(),
            _ if self.sees_name() => return self.named(),
            _ => return Err(self.not_a_name("a term")),
        };
        self.next();
        Ok(self.leaf(form, token.span))
    }

    fn conditional(&mut self) -> Result<Node> {
        let start = self.peek().span;
        let mut args = Vec::new();
        for word in ["if", "then", "else"] {
            self.expect(word)?;
            args.push(self.term()?);
        }
        self.node(Form::Op(Op::If), start, args)
    }

    fn named(&mut self) -> Result<Node> {
        let word = self.name()?;
        let start = word.span;
        // With a space, `M (...)` is so many tokens in a place.
        if self.sees("(") && self.peek().span.start == start.end {
            if let Some(joined) = self.joined(&word)? {
                return Ok(joined);
            }
            let args = self.arguments(Self::term)?;
            return self.node(Form::Call(word), start, args);
        }
        let indices = self.indices()?;
        match self.counters.iter().rposition(|counter| *counter == word.text) {
            Some(at) if indices.is_empty() => Ok(self.leaf(Form::Counter(at), start)),
            _ => self.node(Form::Name(word), start, indices),
        }
    }

    /// A list in parentheses.
    pub fn arguments<T>(&mut self, one: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let open = self.next();
        let args = if self.sees(")") { Vec::new() } else { self.list(one)? };
        if args.len() > MAX_ARGUMENTS {
            let message = format!("a function has at most {MAX_ARGUMENTS} arguments");
            return Err(Error::at(open.span, message).help("pass a bag, or a net, in their stead"));
        }
        self.close(open, ")").map(|()| args)
    }

    pub fn indices(&mut self) -> Result<Vec<Node>> {
        let open = self.peek();
        if !self.eat("[") {
            return Ok(Vec::new());
        }
        let indices = self.list(Self::term)?;
        if let Some(extra) = indices.get(MAX_INDICES) {
            let error = Error::at(extra.span, format!("a name has at most {MAX_INDICES} indices"));
            return Err(error.help("fold two into one, as in `i * N + j`"));
        }
        self.close(open, "]").map(|()| indices)
    }

    pub fn net(&mut self) -> Result<Node> {
        self.skip_breaks();
        let start = self.peek().span;
        let parts = self.block(Within::Net, Self::net_line)?;
        self.node(Form::Net, start, parts)
    }

    fn net_line(&mut self) -> Result<Node> {
        let start = self.peek().span;
        if self.eat("...") {
            let is_bare = self.peek().kind == Kind::Break || self.sees("}");
            let args = if is_bare { Vec::new() } else { vec![self.term()?] };
            return self.node(Form::Rest, start, args);
        }
        // Without a space, it may be a call that gives the name of a transition.
        if self.sees("for") && self.ahead(1).text == "(" && start.end < self.ahead(1).span.start {
            self.next();
            return Err(self.expected("the variable of a loop"));
        }
        if self.eat_for() {
            let (binder, lines) =
                self.looped(|parser| parser.block(Within::Net, Self::net_line))?;
            return self.node(Form::For(binder), start, lines);
        }
        let is_name = [":", "["].contains(&self.ahead(1).text);
        if !is_name && self.eat("capacity") { self.capacity() } else { self.entry() }
    }

    /// What follows `capacity`.
    pub fn capacity(&mut self) -> Result<Node> {
        let (start, place) = (self.previous().span, self.term()?);
        self.expect("=")?;
        let count = self.term()?;
        self.node(Form::Capacity, start, vec![place, count])
    }

    pub fn entry(&mut self) -> Result<Node> {
        let entry = self.term_or_entry()?;
        if matches!(entry.form, Form::Entry) {
            return Ok(entry);
        }
        if self.peek().kind == Kind::Stray {
            return Err(self.expected("`:`"));
        }
        Err(Error::at(entry.span, "expected a transition's name, `:` and its arcs"))
    }

    pub fn term_or_entry(&mut self) -> Result<Node> {
        let (start, first) = (self.peek().span, self.term()?);
        if !self.eat(":") {
            return Ok(first);
        }
        let mut args = vec![first, self.term()?];
        if self.eat("priority") {
            args.push(self.nested(Self::sum)?);
            if words::find(&CLAUSES, self.peek().text).is_some() {
                return Err(Error::at(self.peek().span, "`priority` is the last clause of a line")
                    .help("move this clause before it"));
            }
        }
        self.node(Form::Entry, start, args)
    }
}
