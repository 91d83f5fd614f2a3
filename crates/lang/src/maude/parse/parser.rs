//! From each position it finds every term that starts there, once. An operator extends a term to
//! the right if the kinds and precedences allow.

use std::iter::repeat_n;
use std::rc::Rc;

use rewnet_model::{Op, Sort, with_stack};
use rustc_hash::FxHashMap;

use super::forest::{Forest, Found, Item, is_sum, too_deep};
use super::{Grammar, is_number};
use crate::error::{Error, Result};
use crate::maude::MAX_NESTING;
use crate::maude::lex::{self, Token};
use crate::maude::signature::{
    ANY, Kind, Meaning, Operator, OperatorId, Signature, Type, canonical,
};
use crate::maude::term::Head;

/// The highest precedence of an argument in the prefix form: a net there needs parentheses.
const PREFIX_BOUND: u32 = 95;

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

pub struct Parser<'a> {
    grammar: Grammar<'a>,
    tokens: &'a [Token],
    chains: &'a [OperatorId],
    pub forest: Forest<'a>,
    memo: FxHashMap<(usize, u32), Rc<[Item]>>,
    depth: usize,
    /// The first token that no reading has taken.
    pub furthest: usize,
}

impl<'a> Parser<'a> {
    pub fn new(grammar: Grammar<'a>, tokens: &'a [Token]) -> Self {
        let signature = grammar.signature;
        Self {
            grammar,
            tokens,
            chains: signature.chains.get_or_init(|| chains(signature)),
            forest: Forest::new(signature, tokens),
            memo: FxHashMap::default(),
            depth: 0,
            furthest: 0,
        }
    }

    fn takes(&mut self, at: usize, text: &str) -> bool {
        let found = self.tokens.get(at).is_some_and(|token| token.is(text));
        if found {
            self.furthest = self.furthest.max(at + 1);
        }
        found
    }

    /// Every term that starts at `start`, up to a precedence.
    pub fn terms(&mut self, start: usize, bound: u32) -> Result<Rc<[Item]>> {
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
            || *self.forest.head(left.subterm) == Head::Operator(id) && self.chains.contains(&id)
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
            let item = self.forest.add(Head::Operator(id), arguments, kind, start..end)?;
            self.forest.record(found, Item { precedence: operator.precedence, ..item });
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
            self.forest.afford(longer.len(), at)?;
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
            let item = self.forest.add(head, Vec::new(), kind, start..end)?;
            self.forest.record(found, item);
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
                    self.forest.record(found, Item { end, precedence: 0, ..inner });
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
                let number = match (&operator.meaning, self.forest.head(arguments[0])) {
                    (Meaning::Op(Op::Succ), &Head::Number(from @ 0..)) => {
                        times.and_then(|times| times.checked_add(from))
                    }
                    _ => None,
                };
                let item = if let Some(number) = number {
                    self.forest.add(Head::Number(number), Vec::new(), kind, extent.clone())?
                } else {
                    let times = times.filter(|&times| times <= MAX_NESTING as i64);
                    let times = times.ok_or_else(|| too_deep(tokens[start].span))?;
                    let mut item =
                        self.forest.add(Head::Operator(id), arguments, kind, extent.clone())?;
                    for _ in 1..times {
                        item = self.forest.add(
                            Head::Operator(id),
                            vec![item.subterm],
                            kind,
                            extent.clone(),
                        )?;
                    }
                    item
                };
                self.forest.record(found, item);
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
                        self.forest.add(Head::Operator(id), arguments, kind, start..close + 1)?;
                    self.forest.record(found, item);
                }
            }
            count += 1;
            if count <= last || operator.is_associative {
                partials = self.word(partials, ",");
            }
        }
        Ok(())
    }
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
