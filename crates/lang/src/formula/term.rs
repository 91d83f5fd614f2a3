//! Terms. The kind that is expected flows inwards, and decides what a place stands for.

use rewnet_model::{Expr, MARKING, NET, Op, Sort, Value, with_stack};

use super::parse::{Form, Node};
use super::resolve::Meaning;
use super::{Reader, Subject};
use crate::error::{Error, Result};
use crate::native::Word;
use crate::native::labels::Query;
use crate::native::loops::Join;
use crate::native::terms::{self, balanced, is_closed, op, signed_sum};
use crate::source::Span;

fn is_current_net(node: &Node) -> bool {
    matches!(&node.form, Form::Name(word) if word.text == "net" && !word.quoted)
}

fn mismatch(span: Span, want: Sort, found: Sort) -> Error {
    let error = terms::mismatch(span, want, found);
    match (want, found) {
        (Sort::Int, Sort::Place) => {
            error.help_instead("a count comes before its place, and `+` joins places: `2 a + b`")
        }
        (Sort::Bag, Sort::Net) | (Sort::Net, Sort::Place) => {
            error.help_instead("a state is written `NET with TOKENS`")
        }
        _ => error,
    }
}

impl Reader<'_> {
    /// A term of a kind, evaluated already if it does not depend on the state.
    pub fn term(&self, node: &Node, want: Sort) -> Result<Expr> {
        self.count_unrolled(node)?;
        let (expr, found) = with_stack(|| self.uncoerced(node, want))?;
        let (expr, has_state) = (self.fold(expr, node.span)?, self.subject != Subject::State);
        match (found, want) {
            _ if found == want => Ok(expr),
            (Sort::Place, Sort::Bag) => self.fold(op(Op::Tokens, [Expr::int(1), expr]), node.span),
            (Sort::Place, Sort::Int) if has_state => Ok(op(Op::Count, [Expr::Var(MARKING), expr])),
            (Sort::Net, Sort::Bool) if has_state && expr != Expr::Var(NET) => {
                Ok(op(Op::Equal, [Expr::Var(NET), expr]))
            }
            _ => Err(mismatch(node.span, want, found)),
        }
    }

    fn terms(&self, nodes: &[Node], want: Sort) -> Result<Vec<Expr>> {
        nodes.iter().map(|node| self.term(node, want)).collect()
    }

    fn fold(&self, expr: Expr, span: Span) -> Result<Expr> {
        if !is_closed(&expr) {
            return Ok(expr);
        }
        Ok(match self.eval(&expr, span)? {
            Value::Undefined(_) => expr,
            value => Expr::Value(value),
        })
    }

    fn uncoerced(&self, node: &Node, want: Sort) -> Result<(Expr, Sort)> {
        let args = &node.args[..];
        let logic = |join| Ok((balanced(join, self.terms(args, Sort::Bool)?), Sort::Bool));
        Ok(match node.form {
            Form::Int(0) if want == Sort::Bag => {
                (Expr::Value(Value::Bag(Default::default())), want)
            }
            Form::Int(number) => (Expr::int(number), Sort::Int),
            Form::Name(ref word) => self.name(word, node, want)?,
            Form::Counter(at) => (Expr::int(self.counters.borrow()[at]), Sort::Int),
            Form::Join(join, ref binder) => {
                let kind = join.kind(want);
                (join.apply(kind, self.unroll(binder, || self.term(&args[0], kind))?), kind)
            }
            Form::Label(ref label) => (self.ask_state(Query::Count, label)?, Sort::Int),
            Form::Not => (op(Op::Not, [self.term(&args[0], Sort::Bool)?]), Sort::Bool),
            Form::And => return logic(Op::AndThen),
            Form::Or => return logic(Op::OrElse),
            Form::Implies => return logic(Op::Implies),
            Form::Iff => return logic(Op::Equal),
            Form::Temporal(_, span) => {
                return Err(Error::at(span, "a temporal operator cannot stand inside a term")
                    .help("apply it to the whole comparison, as in `F (a + b > 0)`"));
            }
            Form::Compare(test @ (Op::Equal | Op::NotEqual)) => {
                (Expr::Op(test, self.sides(&args[0], &args[1])?.into()), Sort::Bool)
            }
            Form::Compare(test) => (Expr::Op(test, self.terms(args, Sort::Int)?), Sort::Bool),
            Form::Tokens => (self.tokens(&args[0], &args[1])?, Sort::Bag),
            Form::Arithmetic(Op::Mul) if want == Sort::Bag => {
                (self.tokens(&args[0], &args[1])?, want)
            }
            Form::Arithmetic(operator) => {
                (Expr::Op(operator, self.terms(args, Sort::Int)?), Sort::Int)
            }
            Form::Sum if want == Sort::Bag => (Expr::Op(Op::BagSum, self.terms(args, want)?), want),
            Form::Sum => (self.sum(args)?, Sort::Int),
            Form::Minus => {
                let error = Error::at(node.span, "tokens cannot be subtracted here");
                return Err(error.help("write the count that is left, as in `(M - 1) store`"));
            }
        })
    }

    fn tokens(&self, count: &Node, place: &Node) -> Result<Expr> {
        let number = self.term(count, Sort::Int)?;
        if let Expr::Value(Value::Int(number @ ..0)) = number {
            let message = format!("a count cannot be negative, but this is {number}");
            return Err(Error::at(count.span, message).help("`max(0, n)` stops at zero"));
        }
        Ok(op(Op::Tokens, [number, self.term(place, Sort::Place)?]))
    }

    fn sum(&self, terms: &[Node]) -> Result<Expr> {
        let signed = terms.iter().map(|term| match term.form {
            Form::Minus => Ok((true, self.term(&term.args[0], Sort::Int)?)),
            _ => Ok((false, self.term(term, Sort::Int)?)),
        });
        signed.collect::<Result<_>>().map(signed_sum)
    }

    /// The kinds that a term can have, the likeliest first.
    fn kinds(&self, node: &Node) -> Vec<Sort> {
        let counted = |(_, sort)| match sort {
            Sort::Place => vec![Sort::Int, Sort::Bag],
            sort => vec![sort],
        };
        match &node.form {
            Form::Name(word) => {
                self.meanings(word, node.args.len()).into_iter().flat_map(counted).collect()
            }
            Form::Int(0) | Form::Sum | Form::Join(Join::Sum, _) | Form::Arithmetic(Op::Mul) => {
                vec![Sort::Int, Sort::Bag]
            }
            Form::Int(_) | Form::Counter(_) | Form::Label(_) | Form::Arithmetic(_) => {
                vec![Sort::Int]
            }
            Form::Tokens => vec![Sort::Bag],
            _ => vec![Sort::Bool],
        }
    }

    /// The two sides of an equation, in a kind that they share.
    fn sides(&self, left: &Node, right: &Node) -> Result<[Expr; 2]> {
        let (lefts, rights) = (self.kinds(left), self.kinds(right));
        let shared = lefts.iter().find(|kind| rights.contains(kind));
        let kind = *shared.or(rights.first()).or(lefts.first()).unwrap_or(&Sort::Int);
        let other = match &right.form {
            Form::Name(word)
                if kind == Sort::Net && is_current_net(left) && is_current_net(right) =>
            {
                self.own_net(word)
            }
            _ => return Ok([self.term(left, kind)?, self.term(right, kind)?]),
        };
        Ok([self.term(left, kind)?, other])
    }

    /// The second `net` of `net == net`: the model's own of that name, or else its first.
    fn own_net(&self, word: &Word) -> Expr {
        match self.meanings(word, 0)[..] {
            [(Meaning::Own(id), Sort::Net), ..] => Expr::Call(id, Vec::new()),
            _ => Expr::Value(Value::Net(self.loaded.first.net.clone())),
        }
    }
}
