//! The subterms that all readings of some tokens share, and which of them are ambiguous.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use rewnet_model::{Op, with_stack};

use crate::error::{Error, Result};
use crate::maude::MAX_NESTING;
use crate::maude::lex::{self, Token};
use crate::maude::signature::{Kind, Meaning, Signature};
use crate::maude::term::{Head, Term};
use crate::source::Span;

/// A term may have this many partial readings for each token, and [`SPARE_READINGS`] besides.
const READINGS_PER_TOKEN: usize = 50;
const SPARE_READINGS: usize = 500_000;

/// A term that has been read.
struct Subterm {
    head: Head,
    arguments: Vec<usize>,
    kind: Kind,
    tokens: Range<usize>,
    /// Equal for readings that differ only in how a sum or a product is grouped.
    digest: u64,
    is_ambiguous: bool,
}

/// A term that starts at a known position.
#[derive(Clone, Copy)]
pub struct Item {
    pub end: usize,
    pub kind: Kind,
    pub precedence: u32,
    pub subterm: usize,
}

/// Items by end, so that all readings of a term are merged before any is extended.
pub type Found = BTreeMap<(usize, Kind, u32), Item>;

pub struct Forest<'a> {
    signature: &'a Signature,
    tokens: &'a [Token],
    subterms: Vec<Subterm>,
}

impl<'a> Forest<'a> {
    pub fn new(signature: &'a Signature, tokens: &'a [Token]) -> Self {
        Self { signature, tokens, subterms: Vec::new() }
    }

    pub fn head(&self, subterm: usize) -> &Head {
        &self.subterms[subterm].head
    }

    /// The kind and the start of each subterm that ends before this token.
    pub fn ending_at(&self, end: usize) -> Vec<(Kind, usize)> {
        let ending = self.subterms.iter().filter(|subterm| subterm.tokens.end == end);
        ending.map(|subterm| (subterm.kind, subterm.tokens.start)).collect()
    }

    pub fn afford(&self, more: usize, at: usize) -> Result<()> {
        if self.subterms.len() + more <= READINGS_PER_TOKEN * self.tokens.len() + SPARE_READINGS {
            return Ok(());
        }
        let span = self.tokens[at.min(self.tokens.len() - 1)].span;
        Err(Error::at(span, "this term can be read in too many ways").help("add parentheses"))
    }

    pub fn add(
        &mut self,
        head: Head,
        arguments: Vec<usize>,
        kind: Kind,
        tokens: Range<usize>,
    ) -> Result<Item> {
        let end = tokens.end;
        self.afford(1, tokens.start)?;
        let digests: Vec<_> =
            arguments.iter().map(|&subterm| self.subterms[subterm].digest).collect();
        let all = || digests.iter().copied();
        let meaning = match head {
            Head::Operator(id) => &self.signature.operators[id].meaning,
            _ => &Meaning::UserDefined,
        };
        let digest = match meaning {
            sum if is_sum(sum) => all().fold(0, u64::wrapping_add),
            Meaning::Op(Op::Sub) => digests[0].wrapping_sub(digests[1]),
            Meaning::Op(Op::Mul) => all().fold(1, u64::wrapping_mul),
            _ => {
                let mut hasher = DefaultHasher::new();
                (&head, &digests).hash(&mut hasher);
                hasher.finish() | 1
            }
        };
        self.subterms.push(Subterm { head, arguments, kind, tokens, digest, is_ambiguous: false });
        Ok(Item { end, kind, precedence: 0, subterm: self.subterms.len() - 1 })
    }

    /// Keeps one reading of each term, and marks it if another means something else.
    pub fn record(&mut self, found: &mut Found, item: Item) {
        let kept = found.entry((item.end, item.kind, item.precedence)).or_insert(item);
        let (old, new) = (&self.subterms[kept.subterm], &self.subterms[item.subterm]);
        if old.digest != new.digest || new.is_ambiguous && !old.is_ambiguous {
            // A copy, as the subterm itself may be part of a reading that has no rival.
            let (head, arguments) = (old.head.clone(), Vec::new());
            self.subterms.push(Subterm {
                head,
                arguments,
                tokens: old.tokens.clone(),
                is_ambiguous: true,
                ..*old
            });
            kept.subterm = self.subterms.len() - 1;
        }
    }

    pub fn tree(&self, root: usize, depth: usize) -> Result<Term> {
        let subterm = &self.subterms[root];
        let span = lex::span_of(&self.tokens[subterm.tokens.clone()]);
        if subterm.is_ambiguous {
            let message = "this term is ambiguous: Maude has two readings of it";
            return Err(Error::at(span, message).help("add parentheses"));
        }
        if depth > MAX_NESTING {
            return Err(too_deep(span));
        }
        let mut term =
            Term { head: subterm.head.clone(), arguments: Vec::new(), kind: subterm.kind, span };
        let signature = self.signature;
        let is_flat = term.meaning(signature).is_some_and(is_sum);
        let mut pending: Vec<_> = subterm.arguments.iter().rev().copied().collect();
        while let Some(next) = pending.pop() {
            let inner = &self.subterms[next];
            if is_flat && inner.head == subterm.head && !inner.is_ambiguous {
                pending.extend(inner.arguments.iter().rev());
            } else {
                term.arguments.push(with_stack(|| self.tree(next, depth + 1))?);
            }
        }
        Ok(term)
    }
}

pub fn is_sum(meaning: &Meaning) -> bool {
    matches!(meaning, Meaning::Op(Op::Add | Op::BagSum | Op::Union))
}

pub fn too_deep(span: Span) -> Error {
    Error::at(span, format!("this term nests more than {MAX_NESTING} deep"))
        .help("give its parts names, with `op` and `eq`")
}
