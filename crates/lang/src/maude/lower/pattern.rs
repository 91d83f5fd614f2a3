//! Terms that are matched.

use rewnet_model::{Bag, Net, Op, Pattern, Sort, Value, with_stack};

use super::Lowering;
use super::roles::Role;
use super::scope::{Scope, matched_priority};
use crate::error::{Error, Result};
use crate::maude::signature::{Extent, Meaning, Type};
use crate::maude::term::{Head, Term};
use crate::source::Span;

pub fn kind_variable(span: Span) -> Error {
    Error::at(span, "a variable of a kind is not supported where its term may be ill-formed")
        .help("give it a sort")
}

impl Lowering<'_> {
    pub fn pattern(&mut self, term: &Term, scope: &mut Scope) -> Result<Pattern> {
        let id = match &term.head {
            Head::Number(number) => return Ok(Pattern::Value(Value::Int(*number))),
            Head::Variable(name, sort) => return self.variable(term, name, *sort, scope),
            Head::Operator(id) => *id,
        };
        let operator = self.operator(id);
        let empty = || Pattern::Value(Value::Bag(Bag::default()));
        Ok(match &operator.meaning {
            Meaning::Value(value) => Pattern::Value(value.clone()),
            Meaning::Op(Op::Succ) => Pattern::Succ(Box::new(self.parts(term, scope)?.remove(0))),
            Meaning::Op(Op::Neg) => match term.arguments[0].head {
                Head::Number(number @ 1..) => Pattern::Value(Value::Int(-number)),
                _ => {
                    return Err(Error::at(term.span, "`-_` in a pattern is not supported")
                        .help("use a variable, and test it with `<`"));
                }
            },
            Meaning::Op(Op::Tokens | Op::BagSum) => self.multiset(term, Op::Tokens, scope)?,
            Meaning::Op(Op::Entry | Op::Union) | Meaning::Ranked => {
                self.multiset(term, Op::Entry, scope)?
            }
            Meaning::Op(Op::Arcs) => {
                let mut bags = self.parts(term, scope)?.into_iter();
                Pattern::Arcs(Box::new(std::array::from_fn(|_| bags.next().unwrap_or_else(empty))))
            }
            Meaning::Op(Op::State) => {
                let net = self.pattern(&term.arguments[0], scope)?;
                Pattern::State(Box::new([net, self.pattern(&term.arguments[1], scope)?]))
            }
            Meaning::Name | Meaning::UserDefined => {
                let role = match self.role(id, term.span)? {
                    Role::Function if self.stems.contains_key(&id) => {
                        Role::Name(self.name(id, term.span)?)
                    }
                    role => role,
                };
                match role {
                    Role::Name(Op::Place(stem)) => Pattern::Place(stem, self.parts(term, scope)?),
                    Role::Name(Op::Tran(stem)) => Pattern::Tran(stem, self.parts(term, scope)?),
                    Role::Member(number) => Pattern::Value(Value::Int(number)),
                    _ => return self.computed_pattern(term, &operator.name, scope),
                }
            }
            _ => return self.computed_pattern(term, &operator.name, scope),
        })
    }

    /// A term that starts with no constructor. In a `search`, one without variables is its value.
    fn computed_pattern(&mut self, term: &Term, name: &str, scope: &mut Scope) -> Result<Pattern> {
        let is_ground = term.subterms().all(|part| !matches!(part.head, Head::Variable(..)));
        if let Some(evaluated) = scope.evaluated.as_mut().filter(|_| is_ground) {
            evaluated.push(name.to_owned());
            return self.defined_value(term, &Scope::default(), &[]).map(Pattern::Value);
        }
        Err(Error::at(term.span, format!("`{name}` in a pattern never matches"))
            .help("Maude does not evaluate a pattern: use a variable, and test it with `=`"))
    }

    fn parts(&mut self, term: &Term, scope: &mut Scope) -> Result<Vec<Pattern>> {
        term.arguments.iter().map(|part| with_stack(|| self.pattern(part, scope))).collect()
    }

    fn variable(&self, term: &Term, name: &str, sort: Type, scope: &mut Scope) -> Result<Pattern> {
        if scope.priorities.contains(&term.head) {
            return Err(matched_priority(term.span));
        }
        let is_loose = sort.extent == Extent::Whole && !scope.is_well_formed;
        if is_loose || scope.aliases.contains_key(&term.head) {
            return Err(kind_variable(term.span));
        }
        let sort: Sort = self.sort(sort, term.span)?;
        let slot = *scope.slots.entry(term.head.clone()).or_insert_with(|| {
            scope.names.push(name.to_owned());
            scope.names.len() - 1
        });
        Ok(Pattern::Var(slot, sort))
    }

    /// `ranked(T, Q, K)`, which must match a transition of any priority, as the model's patterns do.
    fn ranked(&mut self, term: &Term, scope: &mut Scope) -> Result<(Pattern, Pattern)> {
        let Term { head, span, .. } = &term.arguments[2];
        let is_any =
            matches!(head, Head::Variable(_, sort) if sort.extent == Extent::Library(Sort::Nat));
        if !is_any || scope.slots.contains_key(head) || scope.priorities.contains(head) {
            return Err(matched_priority(*span));
        }
        scope.priorities.push(head.clone());
        Ok((self.pattern(&term.arguments[0], scope)?, self.pattern(&term.arguments[1], scope)?))
    }

    /// A bag or a net, whose entries are built by `entry`.
    fn multiset(&mut self, term: &Term, entry: Op, scope: &mut Scope) -> Result<Pattern> {
        let signature = &self.theory.signature;
        let is_ranked = |term: &Term| term.meaning(signature) == Some(&Meaning::Ranked);
        let parts = if term.is(entry, signature) || is_ranked(term) {
            std::slice::from_ref(term)
        } else {
            &term.arguments
        };
        let (mut entries, mut rests) = (Vec::new(), Vec::new());
        for part in parts {
            if is_ranked(part) {
                entries.push(self.ranked(part, scope)?);
                continue;
            }
            if part.is(Op::Entry, signature) && self.theory.flat.imports("PT-PRIORITIES") {
                return Err(Error::at(
                    part.span,
                    "with priorities, `_|->_` in a pattern never matches",
                )
                .help("write `ranked(T, Q, K:Nat)`"));
            }
            if part.is(entry, signature) {
                let mut sides = self.parts(part, scope)?;
                let (second, first) = (sides.remove(1), sides.remove(0));
                entries.push(if entry == Op::Tokens { (second, first) } else { (first, second) });
                continue;
            }
            let fixed = |key, value| (Pattern::Value(key), Pattern::Value(value));
            match self.pattern(part, scope)? {
                Pattern::Value(Value::Bag(bag)) => entries
                    .extend(bag.iter().map(|(place, count)| {
                        fixed(Value::Place(place), Value::Int(count.into()))
                    })),
                Pattern::Value(Value::Net(net)) => entries.extend(
                    net.entries()
                        .iter()
                        .map(|(tran, arcs)| fixed(Value::Tran(*tran), Value::of_arcs(arcs))),
                ),
                rest => rests.push(rest),
            }
        }
        // A rest that takes one entry is cheap to try, and the last takes what is left.
        rests.sort_by_key(|rest| !matches!(rest, Pattern::Var(_, Sort::Entry)));
        Ok(match (entry, entries.len() + rests.len()) {
            (Op::Tokens, 0) => Pattern::Value(Value::Bag(Bag::default())),
            (_, 0) => Pattern::Value(Value::Net(Net::empty())),
            (Op::Tokens, _) => Pattern::Bag { entries, rests },
            _ => Pattern::Net { entries, rests },
        })
    }
}
