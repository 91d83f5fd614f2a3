//! A parsed term.

use std::rc::Rc;

use rewnet_model::Op;

use super::signature::{Extent, Kind, Meaning, OperatorId, Signature, Type};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Term {
    pub head: Head,
    /// A sum or a union of nets has all its parts here.
    pub arguments: Vec<Term>,
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Number(i64),
    Variable(Rc<str>, Type),
    Operator(OperatorId),
}

impl Term {
    /// What its outermost operator does.
    pub fn meaning<'s>(&self, signature: &'s Signature) -> Option<&'s Meaning> {
        match self.head {
            Head::Operator(id) => Some(&signature.operators[id].meaning),
            _ => None,
        }
    }

    /// Itself and every term inside it.
    pub fn subterms(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|term| pending.extend(&term.arguments)))
    }

    /// Whether it is a variable of a kind, such as `X:[Net]`.
    pub fn is_kind_variable(&self) -> bool {
        matches!(self.head, Head::Variable(_, Type { extent: Extent::Whole, .. }))
    }

    pub fn is(&self, op: Op, signature: &Signature) -> bool {
        self.meaning(signature) == Some(&Meaning::Op(op))
    }
}

/// One part of a condition.
#[derive(Clone, Debug)]
pub enum Fragment {
    True(Term),
    Equal(Term, Term),
    Match(Term, Term),
    HasType(Term, Type),
}

/// An equation or a rule.
#[derive(Clone, Debug)]
pub struct Sentence {
    pub left: Term,
    pub right: Term,
    pub conditions: Vec<Fragment>,
}
