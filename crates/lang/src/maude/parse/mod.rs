//! Mixfix terms. From each position it finds every term that starts there, once: an operator
//! extends a term to the right if the kinds and precedences allow.

mod advice;
mod foreign;

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::iter::repeat_n;
use std::ops::Range;
use std::rc::Rc;

use rewnet_model::{Op, Sort, with_stack};
use rustc_hash::FxHashMap;

use super::MAX_NESTING;
use super::declare::Variables;
use super::lex::{self, Token};
use super::signature::{ANY, Kind, Meaning, Operator, OperatorId, Signature, Type, canonical};
use super::term::{Head, Term};
use crate::error::{Error, Result};
use crate::source::Span;

/// The highest precedence of an argument in the prefix form: a net there needs parentheses.
const PREFIX_BOUND: u32 = 95;
/// A term may have this many partial readings for each token, and [`SPARE_READINGS`] besides.
const READINGS_PER_TOKEN: usize = 50;
const SPARE_READINGS: usize = 500_000;

/// One way to read some tokens.
pub struct Reading {
    pub kind: Kind,
    /// An error if the tokens have several readings of this kind.
    pub term: Result<Term>,
}

/// The terms of one module.
#[derive(Clone, Copy)]
pub struct Grammar<'a> {
    pub signature: &'a Signature,
    pub variables: &'a Variables,
    /// How many modules it can see. A variable hides a constant of any later one.
    pub horizon: usize,
}

impl Grammar<'_> {
    /// The readings of the tokens, at most one of each kind and never none. A reading is an error
    /// if it is ambiguous. `before` is blamed if there are no tokens.
    pub fn readings(self, tokens: &[Token], before: Span) -> Result<Vec<Reading>> {
        if tokens.is_empty() {
            return Err(Error::at(before, "a term is missing here")
                .help("write one on each side of an arrow or `=`, and after `if` or `red`"));
        }

        let chains = self.signature.chains.get_or_init(|| chains(self.signature));
        let mut parser = Parser {
            grammar: self,
            tokens,
            chains,
            subterms: Vec::new(),
            memo: FxHashMap::default(),
            depth: 0,
            furthest: 0,
        };
        let mut whole = Found::new();
        for &item in parser.terms(0, ANY)?.iter().filter(|item| item.end == tokens.len()) {
            parser.record(&mut whole, Item { precedence: 0, ..item });
        }
        if whole.is_empty() {
            let last =
                parser.subterms.iter().filter(|subterm| subterm.tokens.end == parser.furthest);
            let last: Vec<_> = last.map(|subterm| (subterm.kind, subterm.tokens.start)).collect();
            return Err(self.no_parse(tokens, parser.furthest, &last));
        }
        Ok(whole
            .values()
            .map(|item| Reading { kind: item.kind, term: parser.tree(item.subterm, 0) })
            .collect())
    }

    /// The term of this kind.
    pub fn term(self, tokens: &[Token], kind: Kind, before: Span) -> Result<Term> {
        let readings = self.readings(tokens, before)?;
        let other = readings[0].kind;
        let found = readings.into_iter().find(|reading| reading.kind == kind);
        found.ok_or_else(|| self.wrong_kind(tokens, kind, other))?.term
    }

    /// Two terms of one kind.
    pub fn pair(self, left: &[Token], sign: &Token, right: &[Token]) -> Result<(Term, Term)> {
        let mut lefts = self.readings(left, sign.span)?;
        if lefts.len() > 1 {
            let rights = self.readings(right, sign.span)?;
            lefts.retain(|left| rights.iter().any(|right| right.kind == left.kind));
        }
        let Ok([Reading { kind, term: left }]) = <[_; 1]>::try_from(lefts) else {
            let message = format!("the two sides of `{}` have no one sort in common", sign.text);
            return Err(
                Error::at(sign.span, message).help("say which sort is meant, as in `(TERM).Sort`")
            );
        };
        Ok((left?, self.term(right, kind, sign.span)?))
    }
}

/// A term that has been read, as a node of a forest that all readings share.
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
struct Item {
    end: usize,
    kind: Kind,
    precedence: u32,
    subterm: usize,
}

/// Items by end, so that all readings of a term are merged before any is extended.
type Found = BTreeMap<(usize, Kind, u32), Item>;

/// An operator whose syntax has been read in part.
struct Partial {
    arguments: Vec<usize>,
    /// The position of the next token.
    end: usize,
}

impl Partial {
    fn starting_at(end: usize) -> Self {
        Self { arguments: Vec::new(), end }
    }
}

struct Parser<'a> {
    grammar: Grammar<'a>,
    tokens: &'a [Token],
    chains: &'a [OperatorId],
    subterms: Vec<Subterm>,
    memo: FxHashMap<(usize, u32), Rc<[Item]>>,
    depth: usize,
    /// The first token that no reading has taken.
    furthest: usize,
}

impl Parser<'_> {
    fn takes(&mut self, at: usize, text: &str) -> bool {
        let found = self.tokens.get(at).is_some_and(|token| token.is(text));
        self.furthest = self.furthest.max(if found { at + 1 } else { 0 });
        found
    }

    /// Every term that starts at `start`, up to a precedence.
    fn terms(&mut self, start: usize, bound: u32) -> Result<Rc<[Item]>> {
        let Some(token) = self.tokens.get(start) else { return Ok(Rc::default()) };
        if let Some(items) = self.memo.get(&(start, bound)) {
            return Ok(items.clone());
        }
        if self.depth > MAX_NESTING {
            return Err(too_deep(token.span));
        }
        self.depth += 1;
        let items: Rc<[Item]> = with_stack(|| self.search(start, bound))?.into();
        self.depth -= 1;
        self.memo.insert((start, bound), items.clone());
        Ok(items)
    }

    fn search(&mut self, start: usize, bound: u32) -> Result<Vec<Item>> {
        let signature = self.grammar.signature;
        let (mut open, mut done) = (Found::new(), Vec::new());
        self.atoms(start, &mut open)?;
        for &id in signature.by_first.get(&*self.tokens[start].text).into_iter().flatten() {
            let operator = &signature.operators[id];
            let is_hidden = operator.unit >= self.grammar.horizon
                && self.grammar.variables.contains_key(&*operator.name);
            if operator.precedence <= bound && !is_hidden {
                self.mixfix(id, start, Partial::starting_at(start), &mut open)?;
            }
        }
        while let Some((_, left)) = open.pop_first() {
            done.push(left);
            self.furthest = self.furthest.max(left.end);
            for &id in signature.by_left.get(&left.kind).into_iter().flatten() {
                let operator = &signature.operators[id];
                let sign = &operator.syntax[1];
                let follows = sign == "_" || self.tokens.get(left.end).is_some_and(|t| t.is(sign));
                if follows && operator.precedence <= bound && self.extends(id, left) {
                    self.mixfix(
                        id,
                        start,
                        Partial { arguments: vec![left.subterm], end: left.end },
                        &mut open,
                    )?;
                }
            }
        }
        Ok(done)
    }

    /// Whether an operator can take `left` as its first argument.
    fn extends(&self, id: OperatorId, left: Item) -> bool {
        let operator = &self.grammar.signature.operators[id];
        left.precedence <= operator.bound(0)
            || self.subterms[left.subterm].head == Head::Operator(id) && self.chains.contains(&id)
    }

    /// Reads the rest of an operator's syntax.
    fn mixfix(
        &mut self,
        id: OperatorId,
        start: usize,
        from: Partial,
        found: &mut Found,
    ) -> Result<()> {
        let operator = &self.grammar.signature.operators[id];
        let skipped = from.arguments.len();
        let mut partials = vec![from];
        for piece in &operator.syntax[skipped..] {
            if piece == "_" {
                let Some(argument) = partials.first().map(|partial| partial.arguments.len()) else {
                    break;
                };
                let kind = operator.arguments[argument].kind;
                let side = if self.chains.contains(&id) { 0 } else { argument };
                partials = self.argument(partials, kind, operator.bound(side))?;
            } else {
                partials = self.word(partials, piece);
            }
        }
        for Partial { arguments, end } in partials {
            let kind = operator.result.kind;
            let item = self.add_subterm(Head::Operator(id), arguments, kind, start..end)?;
            self.record(found, Item { precedence: operator.precedence, ..item });
        }
        Ok(())
    }

    fn word(&mut self, mut partials: Vec<Partial>, text: &str) -> Vec<Partial> {
        partials.retain(|partial| self.takes(partial.end, text));
        for partial in &mut partials {
            partial.end += 1;
        }
        partials
    }

    fn argument(&mut self, partials: Vec<Partial>, kind: Kind, bound: u32) -> Result<Vec<Partial>> {
        let mut longer = Vec::new();
        for Partial { arguments, end: at } in partials {
            let terms = self.terms(at, bound)?;
            let items = || terms.iter().filter(|item| item.kind == kind);
            // The last reading gets the list itself, so that a long one is not copied at each comma.
            for (mut arguments, item) in repeat_n(arguments, items().count()).zip(items()) {
                arguments.push(item.subterm);
                longer.push(Partial { arguments, end: item.end });
            }
            self.afford(longer.len(), at)?;
        }
        Ok(longer)
    }

    /// Numbers, variables, terms in parentheses and prefix forms.
    fn atoms(&mut self, start: usize, found: &mut Found) -> Result<()> {
        let Grammar { signature, variables, .. } = self.grammar;
        let token = &self.tokens[start];
        let mut leaves = Vec::new();
        if is_number(&token.text) {
            let large = |_| {
                Error::at(token.span, "an integer exceeds the limit of 64 bits")
                    .help(format!("the largest is {}", i64::MAX))
            };
            let number = Head::Number(token.text.parse().map_err(large)?);
            leaves.push((number, signature.kind(Sort::Int), start + 1));
        }
        if let Some(&sort) = variables.get(&token.text) {
            leaves.push((Head::Variable(token.text.clone(), sort), sort.kind, start + 1));
        }
        if let Some((name, sort)) = token.text.rsplit_once(':').filter(|(name, _)| !name.is_empty())
            && let Some((sort, end)) = self.sort(sort, start + 1)
        {
            leaves.push((Head::Variable(name.into(), sort), sort.kind, end));
        }
        for (head, kind, end) in leaves {
            let item = self.add_subterm(head, Vec::new(), kind, start..end)?;
            self.record(found, item);
        }
        if self.takes(start, "(") {
            for &inner in self.terms(start + 1, ANY)?.iter() {
                if !self.takes(inner.end, ")") {
                    continue;
                }
                let next = self.tokens.get(inner.end + 1);
                let named =
                    next.and_then(|next| self.sort(next.text.strip_prefix('.')?, inner.end + 2));
                let (kind, end) =
                    named.map_or((inner.kind, inner.end + 1), |(t, end)| (t.kind, end));
                if kind == inner.kind {
                    self.record(found, Item { end, precedence: 0, ..inner });
                }
            }
        } else if self.tokens.get(start + 1).is_some_and(|next| next.is("(")) {
            for &id in signature.by_name.get(&canonical(&token.text)).into_iter().flatten() {
                self.prefix(id, start, found)?;
            }
            self.iterated(start, found)?;
        }
        Ok(())
    }

    /// `f^3(x)`, which is `f(f(f(x)))`.
    fn iterated(&mut self, start: usize, found: &mut Found) -> Result<()> {
        let (signature, tokens) = (self.grammar.signature, self.tokens);
        let Some((name, times)) = tokens[start].text.rsplit_once('^') else { return Ok(()) };
        if !is_number(times) || times.starts_with(['-', '0']) {
            return Ok(());
        }
        let times = times.parse::<i64>().ok();
        for &id in signature.by_name.get(name).into_iter().flatten() {
            let operator = &signature.operators[id];
            let kind = operator.result.kind;
            if !operator.is_iterated
                || !matches!(operator.arguments[..], [only] if only.kind == kind)
            {
                continue;
            }
            self.takes(start + 1, "(");
            for Partial { arguments, end: close } in
                self.argument(vec![Partial::starting_at(start + 2)], kind, PREFIX_BOUND)?
            {
                if !self.takes(close, ")") {
                    continue;
                }
                let extent = start..close + 1;
                let number = match (&operator.meaning, &self.subterms[arguments[0]].head) {
                    (Meaning::Op(Op::Succ), &Head::Number(from @ 0..)) => {
                        times.and_then(|times| times.checked_add(from))
                    }
                    _ => None,
                };
                let item = if let Some(number) = number {
                    self.add_subterm(Head::Number(number), Vec::new(), kind, extent.clone())?
                } else {
                    let times = times.filter(|&times| times <= MAX_NESTING as i64);
                    let times = times.ok_or_else(|| too_deep(tokens[start].span))?;
                    let mut item =
                        self.add_subterm(Head::Operator(id), arguments, kind, extent.clone())?;
                    for _ in 1..times {
                        item = self.add_subterm(
                            Head::Operator(id),
                            vec![item.subterm],
                            kind,
                            extent.clone(),
                        )?;
                    }
                    item
                };
                self.record(found, item);
            }
        }
        Ok(())
    }

    /// The sort whose name starts with `text` and may go on at the token `next`, with its end.
    fn sort(&self, text: &str, next: usize) -> Option<(Type, usize)> {
        let opener = if text.is_empty() { "[" } else { "{" };
        let goes_on = self.tokens.get(next).is_some_and(|token| token.is(opener));
        let end = if goes_on { lex::closing(self.tokens, next)? + 1 } else { next };
        let name = format!("{text}{}", lex::joined(&self.tokens[next..end])).replace('`', "");
        Some((self.grammar.signature.type_named(&name)?, end))
    }

    fn prefix(&mut self, id: OperatorId, start: usize, found: &mut Found) -> Result<()> {
        let operator = &self.grammar.signature.operators[id];
        let Some(last) = operator.arguments.len().checked_sub(1) else { return Ok(()) };
        self.takes(start + 1, "(");
        let (mut partials, mut count) = (vec![Partial::starting_at(start + 2)], 0);
        while !partials.is_empty() && (count <= last || operator.is_associative) {
            partials =
                self.argument(partials, operator.arguments[count.min(last)].kind, PREFIX_BOUND)?;
            if count >= last {
                let closed: Vec<_> =
                    partials.extract_if(.., |partial| self.takes(partial.end, ")")).collect();
                for Partial { arguments, end: close } in closed {
                    let kind = operator.result.kind;
                    let item =
                        self.add_subterm(Head::Operator(id), arguments, kind, start..close + 1)?;
                    self.record(found, item);
                }
            }
            count += 1;
            if count <= last || operator.is_associative {
                partials = self.word(partials, ",");
            }
        }
        Ok(())
    }

    fn afford(&self, more: usize, at: usize) -> Result<()> {
        if self.subterms.len() + more <= READINGS_PER_TOKEN * self.tokens.len() + SPARE_READINGS {
            return Ok(());
        }
        let span = self.tokens[at.min(self.tokens.len() - 1)].span;
        Err(Error::at(span, "this term can be read in too many ways").help("add parentheses"))
    }

    fn add_subterm(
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
            Head::Operator(id) => &self.grammar.signature.operators[id].meaning,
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
    fn record(&mut self, found: &mut Found, item: Item) {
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

    fn tree(&self, root: usize, depth: usize) -> Result<Term> {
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
        let signature = self.grammar.signature;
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

fn is_sum(meaning: &Meaning) -> bool {
    matches!(meaning, Meaning::Op(Op::Add | Op::BagSum | Op::Union))
}

/// The sums that we group to the left, which takes linear time and no stack. Maude groups them to
/// the right, and only another operator of the same precedence can tell: the integers' `-` cannot.
fn chains(signature: &Signature) -> Vec<OperatorId> {
    let is_chain = |&id: &OperatorId| {
        let sum = &signature.operators[id];
        let is_rival = |other: &Operator| {
            other.result.kind == sum.result.kind
                && other.precedence == sum.precedence
                && other.meaning != sum.meaning
                && other.meaning != Meaning::Op(Op::Sub)
        };
        is_sum(&sum.meaning)
            && sum.gather == ['e', 'E']
            && !signature.operators.iter().any(is_rival)
    };
    (0..signature.operators.len()).filter(is_chain).collect()
}

pub fn is_number(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

fn too_deep(span: Span) -> Error {
    Error::at(span, format!("this term nests more than {MAX_NESTING} deep"))
        .help("give its parts names, with `op` and `eq`")
}
