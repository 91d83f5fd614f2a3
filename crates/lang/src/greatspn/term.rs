//! An expression as a tree, whose names and kinds are not known yet.

use rewnet_model::{Op, Real, with_stack};

use super::lex::{Tokens, is_name, is_number};
use crate::error::{Error, Result};
use crate::words::is_among;
use crate::xml::excerpt;

/// It bounds every recursion over a term.
pub const MAX_HEIGHT: usize = 100;

/// GreatSPN's functions. Any other name before a `[` is the factor of a tuple.
const FUNCTIONS: &str = "If Min Max Mod Pow Fract Abs Factorial Binomial Floor Ceil Round Exp Log \
     Sqrt Sin Cos Tan Asin Acos Atan Card CN Subclass";
/// The functions that call on other files.
const EXTERNAL: &str = "FromList FromTable FromTimeTable Call FBA";

const COMPARISONS: [(&str, Op); 6] = [
    ("<", Op::Less),
    ("<=", Op::LessEq),
    (">", Op::Greater),
    (">=", Op::GreaterEq),
    ("==", Op::Equal),
    ("!=", Op::NotEqual),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Form<'a> {
    Integer(i64),
    Real(Real),
    Truth(bool),
    Name(&'a str),
    /// `#P`
    Tokens(&'a str),
    /// A function. `*`, `/` and `when` are here too, as `*`, `Fract` and `If`.
    Call(&'a str),
    /// What it subtracts is a [`Self::Minus`].
    Sum,
    Minus,
    Compare(Op),
    /// `Not`; `And` or `Or`, of any number; `Implies`; or `Equal`, for `<->`.
    Logic(Op),
    In,
    /// `x++` or `x--`
    Shift(i64),
    /// `@[i]`, a colour of the tuple that is being filtered.
    Filtered(usize),
    /// Its factor, its condition, its filter, and then its components.
    Tuple,
}

pub struct Term<'a> {
    pub form: Form<'a>,
    pub args: Vec<Term<'a>>,
    height: usize,
}

fn too_deep() -> Error {
    Error::new(format!("it nests more than {MAX_HEIGHT} deep"))
}

fn leaf(form: Form) -> Term {
    Term { form, args: Vec::new(), height: 0 }
}

fn node<'a>(form: Form<'a>, args: Vec<Term<'a>>) -> Result<Term<'a>> {
    let height = 1 + args.iter().map(|arg| arg.height).max().unwrap_or(0);
    if height > MAX_HEIGHT { Err(too_deep()) } else { Ok(Term { form, args, height }) }
}

/// A node, unless it has just one argument.
fn joined<'a>(form: Form<'a>, mut args: Vec<Term<'a>>) -> Result<Term<'a>> {
    if args.len() == 1 { Ok(args.remove(0)) } else { node(form, args) }
}

impl<'a> Term<'a> {
    /// A number or a condition.
    pub fn scalar(text: &'a str) -> Result<Self> {
        Self::parse(text, false)
    }

    pub fn multiset(text: &'a str) -> Result<Self> {
        Self::parse(text, true)
    }

    fn parse(text: &'a str, in_multiset: bool) -> Result<Self> {
        let mut parser = Parser { tokens: Tokens::new(text), in_multiset, depth: 0 };
        let term = parser.any()?;
        parser.tokens.end().map(|()| term)
    }

    /// Its operands as a sum, each with whether it is subtracted.
    pub fn summands(&self) -> impl Iterator<Item = (bool, &Self)> {
        let all = if self.form == Form::Sum { &self.args } else { std::slice::from_ref(self) };
        all.iter().map(|term| match term.form {
            Form::Minus => (true, &term.args[0]),
            _ => (false, term),
        })
    }
}

fn number(token: &str) -> Result<Term<'static>> {
    let form = match token.bytes().all(|byte| byte.is_ascii_digit()) {
        true => token.parse().ok().map(Form::Integer),
        false => {
            token.parse().ok().filter(|n: &f64| n.is_finite()).and_then(Real::new).map(Form::Real)
        }
    };
    form.map(leaf).ok_or_else(|| Error::new(format!("`{}` is too large", excerpt(token))))
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    /// Whether `<` opens a tuple here.
    in_multiset: bool,
    depth: usize,
}

type Parse<'a> = fn(&mut Parser<'a>) -> Result<Term<'a>>;

impl<'a> Parser<'a> {
    fn nested(&mut self, in_multiset: bool, parse: Parse<'a>) -> Result<Term<'a>> {
        if self.depth == MAX_HEIGHT {
            return Err(too_deep());
        }
        let outer = std::mem::replace(&mut self.in_multiset, in_multiset);
        self.depth += 1;
        let term = with_stack(|| parse(self));
        (self.depth, self.in_multiset) = (self.depth - 1, outer);
        term
    }

    /// A term, and the token that closes it.
    fn closed(&mut self, in_multiset: bool, end: &str) -> Result<Term<'a>> {
        let term = self.nested(in_multiset, Self::any)?;
        self.tokens.expect(end).map(|()| term)
    }

    fn list(&mut self, sign: &str, parse: Parse<'a>) -> Result<Vec<Term<'a>>> {
        let mut terms = vec![parse(self)?];
        while self.tokens.eat(sign) {
            terms.push(parse(self)?);
        }
        Ok(terms)
    }

    /// Operators of one level, which group from the left.
    fn chain(&mut self, signs: &[(&str, Form<'a>)], parse: Parse<'a>) -> Result<Term<'a>> {
        let mut term = parse(self)?;
        while let Some(&(_, form)) = signs.iter().find(|(sign, _)| self.tokens.eat(sign)) {
            term = node(form, vec![term, parse(self)?])?;
        }
        Ok(term)
    }

    fn any(&mut self) -> Result<Term<'a>> {
        match self.in_multiset {
            true => self.sum(),
            false => self.chain(&[("<->", Form::Logic(Op::Equal))], |parser| {
                parser.chain(&[("->", Form::Logic(Op::Implies))], Self::disjunction)
            }),
        }
    }

    fn disjunction(&mut self) -> Result<Term<'a>> {
        let conjunction: Parse<'a> =
            |parser| joined(Form::Logic(Op::And), parser.list("&&", Self::comparison)?);
        joined(Form::Logic(Op::Or), self.list("||", conjunction)?)
    }

    fn comparison(&mut self) -> Result<Term<'a>> {
        let not = |term| node(Form::Logic(Op::Not), vec![term]);
        if self.tokens.eat("!") {
            return not(self.nested(false, Self::comparison)?);
        }
        let left = self.sum()?;
        if let Some(&(_, op)) = COMPARISONS.iter().find(|(sign, _)| self.tokens.eat(sign)) {
            return node(Form::Compare(op), vec![left, self.sum()?]);
        }
        let is_negated = self.tokens.eat("!");
        if !is_negated && self.tokens.peek() != "in" {
            return Ok(left);
        }
        self.tokens.expect("in")?;
        let member = node(Form::In, vec![left, self.shifted()?])?;
        if is_negated { not(member) } else { Ok(member) }
    }

    fn sum(&mut self) -> Result<Term<'a>> {
        let mut terms = vec![self.summand()?];
        while matches!(self.tokens.peek(), "+" | "-") {
            terms.push(match self.tokens.take() {
                "+" => self.summand()?,
                _ => node(Form::Minus, vec![self.summand()?])?,
            });
        }
        joined(Form::Sum, terms)
    }

    fn summand(&mut self) -> Result<Term<'a>> {
        let at_tuple = |this: &Self| this.in_multiset && matches!(this.tokens.peek(), "<" | "[");
        let signs = [("*", Form::Call("*")), ("/", Form::Call("Fract"))];
        let factor = match at_tuple(self) {
            true => leaf(Form::Integer(1)),
            false => self.chain(&signs, Self::shifted)?,
        };
        if !at_tuple(self) {
            return Ok(factor);
        }
        let condition = self.condition()?;
        self.tokens.expect("<")?;
        let components = self.list(",", |parser| parser.nested(false, Self::sum))?;
        self.tokens.expect(">")?;
        let head = [factor, condition, self.condition()?];
        node(Form::Tuple, head.into_iter().chain(components).collect())
    }

    /// A condition in square brackets, or else `True`.
    fn condition(&mut self) -> Result<Term<'a>> {
        if self.tokens.eat("[") { self.closed(false, "]") } else { Ok(leaf(Form::Truth(true))) }
    }

    fn shifted(&mut self) -> Result<Term<'a>> {
        let mut term = self.operand()?;
        while matches!(self.tokens.peek(), "++" | "--") {
            term = node(Form::Shift(if self.tokens.take() == "++" { 1 } else { -1 }), vec![term])?;
        }
        Ok(term)
    }

    fn operand(&mut self) -> Result<Term<'a>> {
        let token = self.tokens.peek();
        if !is_name(token) && !is_number(token) && !matches!(token, "(" | "-" | "#" | "@") {
            return Err(self.tokens.unexpected());
        }
        match self.tokens.take() {
            "(" => self.closed(self.in_multiset, ")"),
            "-" => node(Form::Minus, vec![self.nested(self.in_multiset, Self::shifted)?]),
            "#" => Ok(leaf(Form::Tokens(self.tokens.name()?))),
            "@" => self.filtered(),
            "True" | "False" => Ok(leaf(Form::Truth(token == "True"))),
            "when" => {
                let (condition, then) = (self.closed(false, ":")?, self.closed(false, ";")?);
                self.tokens.expect("ever")?;
                node(Form::Call("If"), vec![condition, then, self.closed(false, ";")?])
            }
            _ if is_number(token) => number(token),
            _ if self.tokens.peek() != "[" => Ok(leaf(Form::Name(token))),
            "Card" => {
                self.tokens.take();
                node(Form::Call(token), vec![self.closed(true, "]")?])
            }
            _ if is_among(FUNCTIONS, token) => {
                self.tokens.take();
                let args = self.list(",", |parser| parser.nested(false, Self::any))?;
                self.tokens.expect("]")?;
                node(Form::Call(token), args)
            }
            _ if self.in_multiset && !is_among(EXTERNAL, token) => Ok(leaf(Form::Name(token))),
            _ => Err(Error::new(format!("the function `{}` is not read", excerpt(token)))),
        }
    }

    fn filtered(&mut self) -> Result<Term<'a>> {
        self.tokens.expect("[")?;
        let index = self.tokens.peek().parse().map_err(|_| self.tokens.unexpected())?;
        self.tokens.take();
        self.tokens.expect("]").map(|()| leaf(Form::Filtered(index)))
    }
}
