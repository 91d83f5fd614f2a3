//! Patterns.
//!
//! A part that must be computed, such as `M` or `2 * ?j`, becomes a new variable and a test.

use rewnet_model::{Condition, Expr, Op, Pattern, Sort, Value, with_stack};
use rustc_hash::FxHashSet;

use super::scope::{Scope, Variable};
use crate::clause::rebuild;
use crate::error::{Error, Result};
use crate::syntax::build::op;
use crate::syntax::resolve::{Context, Referent, Role, refuse_hyphen};
use crate::syntax::tree::{Form, Join, Term};

/// The interpreter shares entries out among rests by recursion.
const MAX_RESTS: usize = 16;

/// The largest `k` for which `?j + k` is a chain of successors, rather than a subtraction.
const MAX_SUCCESSORS: i64 = 16;

/// The entries and rests of a bag or net pattern, as they are gathered.
#[derive(Default)]
pub struct Parts {
    pub entries: Vec<(Pattern, Pattern)>,
    pub rests: Vec<Pattern>,
    keys: FxHashSet<Key>,
    /// The net that is matched, if a term gives it.
    net: Option<Expr>,
}

/// A key that is the same name whenever it occurs.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Name(Value),
    Variable(usize),
}

impl Parts {
    /// For a pattern that is matched against this net.
    pub fn of(net: Expr) -> Self {
        Self { net: Some(net), ..Self::default() }
    }

    fn entry(&mut self, key: Pattern, value: Pattern, node: &Term) -> Result<()> {
        let is_new = match &key {
            Pattern::Value(name) => self.keys.insert(Key::Name(name.clone())),
            Pattern::Var(slot, _) => self.keys.insert(Key::Variable(*slot)),
            _ => true,
        };
        if !is_new {
            let error = Error::at(node.span, "this is matched twice, so the pattern never matches");
            return Err(error.help("each part of a pattern takes a different place or transition"));
        }
        self.entries.push((key, value));
        Ok(())
    }

    fn rest(&mut self, rest: Pattern, node: &Term) -> Result<()> {
        if self.rests.len() == MAX_RESTS {
            return Err(Error::at(node.span, format!("a pattern has at most {MAX_RESTS} rests"))
                .help("one rest can take all that is left"));
        }
        self.rests.push(rest);
        Ok(())
    }

    /// The pattern for a bag or, given [`Sort::Net`], for a net.
    pub fn finish(self, sort: Sort) -> Pattern {
        let Self { entries, mut rests, .. } = self;
        match (entries.len(), rests.len(), sort) {
            (0, 1, _) => rests.remove(0),
            (_, _, Sort::Net) => Pattern::Net { entries, rests },
            (0, 0, _) => Pattern::Value(Value::Bag(Default::default())),
            _ => Pattern::Bag { entries, rests },
        }
    }
}

impl Scope<'_> {
    /// Adds the condition that a term fits a pattern, even while the rule's own is being lowered.
    pub fn match_term(&mut self, node: &Term, sort: Sort, term: Expr) -> Result<()> {
        let (at, in_head) =
            (self.context.conditions.len(), std::mem::take(&mut self.context.in_head));
        let pattern = self.pattern(node, sort)?;
        self.context.in_head = in_head;
        self.context.conditions.insert(at, Condition::Match(pattern, term));
        Ok(())
    }

    /// A pattern for a value of the sort. A lone variable takes the whole value.
    pub fn pattern(&mut self, node: &Term, sort: Sort) -> Result<Pattern> {
        self.count_unrolled(node)?;
        with_stack(|| self.pattern_here(node, sort)).map_err(|error| match &node.form {
            Form::Name(word) if node.args.is_empty() && self.meanings(word, node).is_empty() => {
                error.help(format!("a variable starts with `?`, as in `?{}`", word.text))
            }
            _ => error,
        })
    }

    fn pattern_here(&mut self, node: &Term, sort: Sort) -> Result<Pattern> {
        let (args, kind) = (&node.args[..], sort.widest());
        Ok(match (&node.form, kind) {
            (Form::Any, _) => Pattern::Var(self.context.fresh(), sort),
            (Form::Variable(name), _)
                if kind != Sort::Bag || self.kind(node) != Some(Sort::Place) =>
            {
                self.bind(name, sort, node)?
            }
            (&Form::As(narrow), _) if narrow.widest() == kind => {
                let known = match &args[0].form {
                    Form::Variable(name) => {
                        self.context.bound.get(name).map(|variable| variable.sort)
                    }
                    _ => None,
                };
                let inner = self.pattern(&args[0], narrow)?;
                let is_checked = match inner {
                    Pattern::Var(_, own) => narrow.includes(known.unwrap_or(own)),
                    _ => narrow == kind,
                };
                if !is_checked {
                    self.context.require(op(Op::HasSort(narrow), [rebuild(&inner)]));
                }
                inner
            }
            (_, Sort::Bag) => self.bag_pattern(node)?.finish(kind),
            (Form::Net | Form::Entry, Sort::Net) => {
                let mut parts = Parts::default();
                self.net_part(node, &mut parts)?;
                parts.finish(kind)
            }
            (Form::Arrow, Sort::Arcs) => {
                let mut bags = Box::new([(); 5].map(|()| Parts::default().finish(Sort::Bag)));
                for (bag, side) in bags.iter_mut().zip(args) {
                    *bag = self.bag_pattern(side)?.finish(Sort::Bag);
                }
                Pattern::Arcs(bags)
            }
            _ if !self.binds(node) => self.computed(node, kind)?,
            (Form::Name(word) | Form::Call(word), Sort::Place | Sort::Tran) => {
                let meaning = self.meaning(word, node, kind)?;
                if meaning.kind != kind {
                    return Err(self.context.mismatch(node.span, kind, meaning.kind));
                }
                let Referent::Family(stem) = meaning.referent else {
                    return Err(self.no_pattern(node, kind));
                };
                let indices = args.iter().map(|index| self.ranged(index, Role::Index, Sort::Nat));
                let indices = indices.collect::<Result<_>>()?;
                if kind == Sort::Place {
                    Pattern::Place(stem, indices)
                } else {
                    Pattern::Tran(stem, indices)
                }
            }
            (Form::Call(word), Sort::State) if word.text == "state" && args.len() == 2 => {
                let net = self.pattern(&args[0], Sort::Net)?;
                Pattern::State(Box::new([net, self.pattern(&args[1], Sort::Bag)?]))
            }
            (Form::Call(word), Sort::Int) if word.text == "succ" && args.len() == 1 => {
                Pattern::Succ(Box::new(self.pattern(&args[0], Sort::Nat)?))
            }
            (Form::Sum, Sort::Int) if args.len() == 2 && !matches!(args[1].form, Form::Minus) => {
                let swap = usize::from(!self.binds(&args[0]));
                self.offset(&args[swap], &args[1 - swap])?
            }
            _ => match self.kind(node) {
                Some(found) if found != kind => {
                    return Err(self.context.mismatch(node.span, kind, found));
                }
                _ => return Err(self.no_pattern(node, kind)),
            },
        })
    }

    /// The error for a term that has a new variable where no pattern can bind it.
    fn no_pattern(&mut self, node: &Term, kind: Sort) -> Error {
        let error = self.term(node, kind).err();
        let error = error.unwrap_or_else(|| Error::at(node.span, "this is no pattern"));
        error.help("a pattern cannot bind a variable inside this term")
    }

    /// Whether a pattern leaves anything open.
    fn binds(&self, node: &Term) -> bool {
        match &node.form {
            Form::Variable(name) => !self.context.bound.contains_key(name),
            Form::Any => true,
            Form::Rest if node.args.is_empty() => true,
            _ => node.args.iter().any(|arg| self.binds(arg)),
        }
    }

    fn bind(&mut self, name: &str, sort: Sort, node: &Term) -> Result<Pattern> {
        let Some(&known) = self.context.bound.get(name) else {
            let variable =
                Variable { slot: self.context.slots.len(), sort, in_head: self.context.in_head };
            self.context.slots.push(name.to_owned());
            self.context.bound.insert(name.to_owned(), variable);
            return Ok(Pattern::Var(variable.slot, sort));
        };
        if known.sort.widest() != sort.widest() {
            return Err(self.context.mismatch(node.span, sort, known.sort));
        }
        // The rule's own pattern is matched before the condition that binds this variable.
        if self.context.in_head && !known.in_head {
            return self.computed(node, sort.widest());
        }
        Ok(Pattern::Var(known.slot, known.sort))
    }

    fn computed(&mut self, node: &Term, kind: Sort) -> Result<Pattern> {
        let term = self.term(node, kind)?;
        if let Expr::Value(value) = term {
            return Ok(Pattern::Value(value));
        }
        let slot = self.context.fresh();
        self.context.require(op(Op::Equal, [Expr::Var(slot), term]));
        Ok(Pattern::Var(slot, kind))
    }

    fn ranged(&mut self, node: &Term, role: Role, sort: Sort) -> Result<Pattern> {
        if let Form::Int(number) = node.form {
            role.check(number, node.span)?;
        }
        self.pattern(node, sort)
    }

    /// `base + step`, where `base` is zero or more.
    fn offset(&mut self, base: &Term, step: &Term) -> Result<Pattern> {
        if let Form::Int(steps @ 1..=MAX_SUCCESSORS) = step.form
            && base.args.is_empty()
        {
            let base = self.pattern(base, Sort::Nat)?;
            return Ok((0..steps).fold(base, |inner, _| Pattern::Succ(Box::new(inner))));
        }
        let (slot, step) = (self.context.fresh(), self.term(step, Sort::Int)?);
        self.match_term(base, Sort::Nat, op(Op::Sub, [Expr::Var(slot), step]))?;
        Ok(Pattern::Var(slot, Sort::Int))
    }

    fn rest(&mut self, node: &Term, sort: Sort) -> Result<Pattern> {
        match node.args.first() {
            Some(inner) => self.pattern(inner, sort),
            None => Ok(Pattern::Var(self.context.fresh(), sort)),
        }
    }

    /// A bag, in which a lone new variable is a place with one token.
    pub fn bag_pattern(&mut self, node: &Term) -> Result<Parts> {
        let mut parts = Parts::default();
        self.bag_part(node, &mut parts)?;
        Ok(parts)
    }

    fn bag_part(&mut self, node: &Term, parts: &mut Parts) -> Result<()> {
        self.count_unrolled(node)?;
        match &node.form {
            Form::Int(0) => Ok(()),
            Form::Sum => {
                refuse_hyphen(node)?;
                node.args.iter().try_for_each(|term| self.bag_part(term, parts))
            }
            Form::Join(Join::Sum, binder) => {
                self.unroll_fixed(binder, |scope| scope.bag_part(&node.args[0], parts))
            }
            Form::Minus => Err(Error::at(node.span, "a pattern cannot subtract")
                .help("match the whole, and subtract where you use it")),
            Form::Rest => parts.rest(self.rest(node, Sort::Bag)?, node),
            Form::Tokens | Form::Op(Op::Mul) => {
                self.refuse_two_places(node)?;
                let [count, place] = [&node.args[0], &node.args[1]];
                if matches!(count.form, Form::LoopVariable(at) if self.loop_variables[at].value == 0)
                {
                    return Ok(());
                }
                if matches!(count.form, Form::Int(0)) {
                    let error = Error::at(node.span, "a pattern never matches an empty place");
                    return Err(error.help("test for it with `when`"));
                }
                let key = self.pattern(place, Sort::Place)?;
                parts.entry(key, self.ranged(count, Role::Count, Sort::Positive)?, place)
            }
            form => match (form, self.kind(node)) {
                (Form::Variable(_) | Form::As(_), Some(Sort::Bag)) => {
                    parts.rest(self.pattern(node, Sort::Bag)?, node)
                }
                (Form::Int(_), _) | (_, Some(Sort::Bag)) => {
                    parts.rest(self.computed(node, Sort::Bag)?, node)
                }
                _ => parts.entry(
                    self.pattern(node, Sort::Place)?,
                    Pattern::Value(Value::Int(1)),
                    node,
                ),
            },
        }
    }

    pub fn net_part(&mut self, node: &Term, parts: &mut Parts) -> Result<()> {
        match &node.form {
            Form::For(binder) => self.unroll_fixed(binder, |scope| {
                node.args.iter().try_for_each(|line| scope.net_part(line, parts))
            }),
            Form::Net => node.args.iter().try_for_each(|part| self.net_part(part, parts)),
            Form::Entry if node.args.len() == 3 && parts.net.is_none() => {
                self.entry_apart(node, parts)
            }
            Form::Entry => {
                let tran = self.pattern(&node.args[0], Sort::Tran)?;
                let arcs = self.pattern(&node.args[1], Sort::Arcs)?;
                if let (Some(priority), Some(net)) = (node.args.get(2), &parts.net) {
                    let own = op(Op::Priority, [net.clone(), rebuild(&tran)]);
                    self.match_term(priority, Sort::Nat, own)?;
                }
                parts.entry(tran, arcs, &node.args[0])
            }
            Form::Capacity => Err(Error::at(node.span, "a pattern cannot match a capacity")
                .help("test `capacity(p)` with `when`")),
            Form::Rest => parts.rest(self.rest(node, Sort::Net)?, node),
            _ => parts.rest(self.pattern(node, Sort::Net)?, node),
        }
    }

    /// Only a rest keeps priorities, so a rest of one entry is taken first and then looked into.
    fn entry_apart(&mut self, node: &Term, parts: &mut Parts) -> Result<()> {
        let slot = self.context.fresh();
        parts.rest(Pattern::Var(slot, Sort::Entry), node)?;
        // The last rest takes the capacities.
        parts.rests.rotate_right(1);
        let (at, in_head) =
            (self.context.conditions.len(), std::mem::take(&mut self.context.in_head));
        let mut own = Parts::of(Expr::Var(slot));
        self.net_part(node, &mut own)?;
        self.context.in_head = in_head;
        self.context
            .conditions
            .insert(at, Condition::Match(own.finish(Sort::Net), Expr::Var(slot)));
        Ok(())
    }
}
