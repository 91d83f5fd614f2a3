//! The kind that a term has by itself, for the few places where nothing else tells.
//!
//! `a + b` is a bag or a number, as its surroundings ask, so it has none.

use rewnet_model::{Op, Sort};

use super::scope::Scope;
use crate::error::Error;
use crate::native::ast::{Form, Node};
use crate::native::loops::Join;

/// The kind that two terms can share: a place turns into a number or a bag, and `0` into a bag.
pub fn common(a: Option<Sort>, b: Option<Sort>) -> Option<Sort> {
    let rank = |kind| match kind {
        None => 0,
        Some(Sort::Place) => 1,
        Some(Sort::Int) => 2,
        Some(_) => 3,
    };
    if rank(b) > rank(a) { b } else { a }
}

impl Scope<'_> {
    pub fn kind(&self, node: &Node) -> Option<Sort> {
        Some(match &node.form {
            Form::Int(_) | Form::Counter(_) | Form::Label(_) => Sort::Int,
            Form::Name(word) => match self.meanings(word, node.args.len())[..] {
                [(_, Sort::Place), (_, Sort::Tran), ..] | [] => return None,
                [(_, sort), ..] => sort,
            },
            Form::Variable(name) => self.bound.get(name)?.sort.widest(),
            Form::Any => return None,
            Form::Call(word) => self.callee(word, &node.args)?.2,
            Form::As(sort) => sort.widest(),
            Form::Minus => return self.kind(&node.args[0]),
            Form::Sum | Form::Join(Join::Sum, _) => {
                let kinds = node.args.iter().map(|term| self.kind(term));
                kinds.fold(None, common).filter(|&kind| kind != Sort::Place)?
            }
            Form::Op(Op::If) => common(self.kind(&node.args[1]), self.kind(&node.args[2]))?,
            Form::Op(Op::Mul | Op::Quo | Op::Rem | Op::Pow | Op::Neg) => Sort::Int,
            Form::Op(_) | Form::Same | Form::Join(..) => Sort::Bool,
            Form::Arrow if self.kind(&node.args[0]) == Some(Sort::Bool) => Sort::Bool,
            Form::Arrow => Sort::Arcs,
            Form::Tokens | Form::Rest => Sort::Bag,
            Form::Entry | Form::Capacity | Form::Net | Form::For(_) => Sort::Net,
        })
    }

    /// Why a term has no kind of its own.
    pub fn kindless(&self, node: &Node) -> Error {
        self.unresolved(node).unwrap_or_else(|| match &node.form {
            Form::Name(word) => {
                Error::at(node.span, format!("`{}` is both a place and a transition", word.text))
                    .help("add `as place` or `as transition`")
            }
            _ => Error::at(node.span, "the kind of this term is not clear")
                .help("say which it is, as in `(a + b) as bag` or `(a + b) as int`"),
        })
    }

    /// The first unknown name among those that would give a term its kind.
    pub fn unresolved(&self, node: &Node) -> Option<Error> {
        match &node.form {
            Form::Name(word) if self.meanings(word, node.args.len()).is_empty() => {
                Some(self.unknown(word, node.args.len(), None))
            }
            Form::Variable(name) => self.variable(name, node.span).err(),
            Form::Call(word) if self.callee(word, &node.args).is_none() => {
                Some(self.unknown_function(word))
            }
            _ => node.args.iter().find_map(|arg| self.unresolved(arg)),
        }
    }
}
