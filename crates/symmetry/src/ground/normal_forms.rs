//! Applies operators to terms, so that the order of independent operands and edits does not show.
//!
//! Only terms that are surely defined are rearranged: an undefined term equals only the very same
//! one, and it matters which operand of `and` is undefined.

use std::collections::{BTreeMap, BTreeSet};

use rewnet_model::{Node, Op, Place, RealOp, Value};
use rustc_hash::FxHashSet;

use super::term::{EditedBag, EditedNet, Facts, Forms, Opaque, Sum, Symbol, Term};
use crate::term_graph::VertexId;

/// What is sure of an operator's result.
fn facts_of(op: Op, args: &[Term]) -> Facts {
    let facts: Vec<_> = args.iter().map(Term::facts).collect();
    let is_natural_at = |position: usize| facts[position].is_natural;
    let is_in_domain = match op {
        Op::Succ | Op::Distance => facts.iter().all(|arg| arg.is_natural),
        Op::Tokens => is_natural_at(0),
        Op::SetCount | Op::SetCapacity => is_natural_at(2),
        Op::SetPriority => facts[0].is_duplicate_free && is_natural_at(2),
        Op::SetWeight | Op::SetWeightSafe => facts[0].is_duplicate_free && is_natural_at(4),
        Op::RemovePlace | Op::Dead => facts[0].is_duplicate_free,
        Op::Quo | Op::Rem => matches!(args[1], Term::Known(Value::Int(1..))),
        Op::Add | Op::Sub | Op::Mul | Op::Neg | Op::Abs | Op::Min | Op::Max | Op::Gcd => true,
        Op::Less | Op::LessEq | Op::Greater | Op::GreaterEq => true,
        Op::Not | Op::And | Op::Or | Op::Xor | Op::Implies | Op::AndThen | Op::OrElse => true,
        Op::BagSum | Op::BagDiff | Op::Count | Op::Within | Op::Above | Op::Arcs | Op::If => true,
        Op::Entry | Op::Union | Op::Insert | Op::RemoveTran | Op::Touches | Op::Capacity => true,
        Op::State | Op::Real(RealOp::OfInteger) => true,
        _ => false,
    };
    let is_defined = matches!(op, Op::Equal | Op::NotEqual | Op::HasSort(_))
        || is_in_domain && facts.iter().all(|arg| arg.is_defined);
    let is_natural = match op {
        Op::Count | Op::Capacity | Op::Abs | Op::Succ | Op::Distance | Op::Gcd => true,
        Op::Mul | Op::Min | Op::Quo | Op::Rem => facts.iter().all(|arg| arg.is_natural),
        Op::Max => facts.iter().any(|arg| arg.is_natural),
        Op::If => is_natural_at(1) && is_natural_at(2),
        _ => false,
    };
    let is_duplicate_free = match op {
        Op::Union => false,
        Op::If => facts[1].is_duplicate_free && facts[2].is_duplicate_free,
        _ => facts[0].is_duplicate_free,
    };
    Facts { is_defined, is_natural: is_defined && is_natural, is_duplicate_free }
}

/// A defined number as a sum.
fn as_sum(term: &Term) -> Option<Sum> {
    match term {
        Term::Known(Value::Int(number)) => Some(Sum::known(*number)),
        Term::Sum(sum) => Some(sum.clone()),
        Term::Opaque(opaque) => Some(Sum::of_vertex(opaque.vertex, opaque.facts.is_natural)),
        _ => None,
    }
}

/// A defined bag as an edited one.
fn as_bag(term: &Term) -> Option<EditedBag> {
    match term {
        Term::Known(Value::Bag(bag)) => {
            let counts = bag.iter().map(|(place, count)| (place, Sum::known(count.into())));
            Some(EditedBag { base: None, counts: counts.collect() })
        }
        Term::Bag(bag) => Some(bag.clone()),
        Term::Opaque(opaque) => {
            Some(EditedBag { base: Some(opaque.vertex), counts: BTreeMap::new() })
        }
        _ => None,
    }
}

impl Forms {
    /// Applies an operator to terms, of which at least one is not known.
    pub fn apply(&mut self, op: Op, args: &[Term]) -> Option<Term> {
        let facts = facts_of(op, args);
        if facts.is_defined
            && let Some(term) = self.rearranged(op, args, facts)
        {
            return Some(term);
        }
        let parts = self.vertices(args)?;
        let vertex = self.list(Symbol::Op(op), &parts);
        let only_transition = (op == Op::Entry).then(|| parts[0]);
        Some(Term::Opaque(Opaque { vertex, facts, only_transition }))
    }

    /// The normal form of a defined result; `None` if it has none of its own.
    fn rearranged(&mut self, op: Op, args: &[Term], facts: Facts) -> Option<Term> {
        use Term::Known;
        Some(match (op, args) {
            (Op::HasSort(sort), [term]) if term.surely_has(sort) => Known(Value::Bool(true)),
            (Op::Add, [a, b]) => Term::of_sum(as_sum(a)?.plus(1, &as_sum(b)?)?),
            (Op::Sub, [a, b]) => Term::of_sum(as_sum(a)?.plus(-1, &as_sum(b)?)?),
            (Op::Mul, [Known(Value::Int(factor)), term] | [term, Known(Value::Int(factor))]) => {
                Term::of_sum(Sum::known(0).plus(*factor, &as_sum(term)?)?)
            }
            (Op::Mul | Op::Equal | Op::NotEqual | Op::Xor | Op::Distance, _) => {
                let (colour, parts) = (self.colour(Symbol::Unordered(op)), self.vertices(args)?);
                Term::opaque(self.graph.multiset(colour, parts), facts)
            }
            (Op::And | Op::AndThen, _) => self.connective(Op::And, args, facts)?,
            (Op::Or | Op::OrElse, _) => self.connective(Op::Or, args, facts)?,
            (Op::Min | Op::Max, _) => self.chain(op, args, facts)?,
            (Op::Tokens, [count, Known(Value::Place(place))]) => {
                Term::Bag(EditedBag { base: None, counts: [(*place, as_sum(count)?)].into() })
            }
            (Op::Count, [bag, Known(Value::Place(place))]) => {
                Term::of_sum(self.count(&as_bag(bag)?, *place))
            }
            (Op::SetCount, [bag, Known(Value::Place(place)), count]) => {
                let mut bag = as_bag(bag)?;
                bag.counts.insert(*place, as_sum(count)?);
                Term::Bag(bag)
            }
            (Op::BagSum, _) => Term::Bag(self.bag_sum(args)?),
            (Op::BagDiff, [bag, taken]) => Term::Bag(self.bag_difference(bag, taken)?),
            (Op::Union, _) => self.union(args)?,
            (
                Op::RemoveTran | Op::Insert | Op::SetWeight | Op::SetPriority,
                [net, Known(Value::Tran(tran)), others @ ..],
            ) => Term::Net(self.edit(net, op, Node::Tran(*tran), others)?),
            (Op::SetCapacity, [net, Known(Value::Place(place)), others @ ..]) => {
                Term::Net(self.edit(net, op, Node::Place(*place), others)?)
            }
            // The operand may also be arcs, from which places can as well be removed in any order.
            (Op::RemovePlace, [net, Known(Value::Place(place))]) => {
                Term::Net(self.edit(net, op, Node::Place(*place), &[])?)
            }
            _ => return None,
        })
    }

    /// Applies `And` or `Or`.
    fn connective(&mut self, op: Op, args: &[Term], facts: Facts) -> Option<Term> {
        match args {
            [known @ Term::Known(value), other] | [other, known @ Term::Known(value)] => {
                let is_neutral = *value == Value::Bool(op == Op::And);
                Some(if is_neutral { other } else { known }.clone())
            }
            _ => self.chain(op, args, facts),
        }
    }

    /// Applies an operator for which neither the order of operands matters, nor their repetition.
    fn chain(&mut self, op: Op, args: &[Term], facts: Facts) -> Option<Term> {
        let (colour, parts) = (self.colour(Symbol::Unordered(op)), self.vertices(args)?);
        let parts: Vec<_> =
            parts.into_iter().flat_map(|id| self.graph.flattened(colour, id)).collect();
        Some(Term::opaque(self.graph.add(colour, parts), facts))
    }

    fn count(&mut self, bag: &EditedBag, place: Place) -> Sum {
        match (bag.counts.get(&place), bag.base) {
            (Some(count), _) => count.clone(),
            (None, None) => Sum::known(0),
            (None, Some(base)) => {
                let place = self.graph.leaf(Node::Place(place));
                Sum::of_vertex(self.list(Symbol::Op(Op::Count), &[base, place]), true)
            }
        }
    }

    fn bag_sum(&mut self, args: &[Term]) -> Option<EditedBag> {
        let bags: Vec<_> = args.iter().map(as_bag).collect::<Option<_>>()?;
        let (with_base, without_base): (Vec<_>, Vec<_>) =
            bags.iter().partition(|bag| bag.base.is_some());
        let mut counts = BTreeMap::new();
        for &place in BTreeSet::from_iter(bags.iter().flat_map(|bag| bag.counts.keys())) {
            let add = |total: Sum, bag: &&EditedBag| total.plus(1, &self.count(bag, place));
            counts.insert(place, with_base.iter().try_fold(Sum::known(0), add)?);
        }
        for (place, count) in without_base.iter().flat_map(|bag| &bag.counts) {
            let total = counts.get_mut(place)?;
            *total = std::mem::take(total).plus(1, count)?;
        }
        let bases: Vec<_> = with_base.iter().filter_map(|bag| bag.base).collect();
        let colour = self.colour(Symbol::Unordered(Op::BagSum));
        let base = if bases.len() > 1 {
            Some(self.graph.multiset(colour, bases))
        } else {
            bases.first().copied()
        };
        Some(EditedBag { base, counts })
    }

    fn bag_difference(&mut self, bag: &Term, taken: &Term) -> Option<EditedBag> {
        let (mut bag, taken) = (as_bag(bag)?, as_bag(taken).filter(|taken| taken.base.is_none())?);
        for (place, count) in taken.counts {
            let difference = self.count(&bag, place).plus(-1, &count)?;
            let difference = self.sum_vertex(&difference);
            let left = self.list(Symbol::AtLeastZero, &[difference]);
            bag.counts.insert(place, Sum::of_vertex(left, true));
        }
        Some(bag)
    }

    /// Whether these nets are different parts of the net that the rule has matched.
    fn are_matched_parts(&mut self, nets: &[Term]) -> bool {
        let mut parts = Vec::new();
        for net in nets {
            match net {
                Term::Known(Value::Net(net)) => parts.extend(
                    net.entries().iter().map(|&(tran, _)| self.graph.leaf(Node::Tran(tran))),
                ),
                Term::Opaque(net) => parts.push(net.only_transition.unwrap_or(net.vertex)),
                _ => return false,
            }
        }
        let mut seen = FxHashSet::default();
        parts.into_iter().all(|part| self.matched_parts.contains(&part) && seen.insert(part))
    }

    /// Each transition and each capacity of a known operand is an edit of the other operands.
    fn union(&mut self, args: &[Term]) -> Option<Term> {
        let are_matched_parts = self.are_matched_parts(args);
        let open: Vec<_> = args.iter().filter(|arg| arg.value().is_none()).cloned().collect();
        let mut union = match &open[..] {
            [only] => only.clone(),
            _ => {
                let colour = self.colour(Symbol::Unordered(Op::Union));
                let parts = self.vertices(&open)?;
                let is_duplicate_free = are_matched_parts;
                let facts = Facts { is_defined: true, is_natural: false, is_duplicate_free };
                Term::opaque(self.graph.multiset(colour, parts), facts)
            }
        };
        let mut additions = Vec::new();
        for value in args.iter().filter_map(Term::value) {
            let Value::Net(net) = value else { return None };
            for (tran, arcs) in net.entries() {
                let arguments = vec![Value::of_arcs(arcs), Value::Int(arcs.priority().into())];
                additions.push((Node::Tran(*tran), arguments));
            }
            for (place, capacity) in net.capacities().iter() {
                additions.push((Node::Place(place), vec![Value::Int(capacity.into())]));
            }
        }
        if !additions.is_empty() {
            let mut net = self.ready_for(&union, Op::Union)?;
            for (node, arguments) in additions {
                let arguments = Vec::from_iter(arguments.into_iter().map(Term::Known));
                net.edits.entry(node).or_default().push(self.edit_vertex(Op::Union, &arguments)?);
                net.is_duplicate_free &= are_matched_parts || node.is_place();
            }
            union = Term::Net(net);
        }
        Some(union)
    }

    fn edit(&mut self, net: &Term, op: Op, node: Node, others: &[Term]) -> Option<EditedNet> {
        let mut net = self.ready_for(net, op)?;
        net.edits.entry(node).or_default().push(self.edit_vertex(op, others)?);
        Some(net)
    }

    fn edit_vertex(&mut self, op: Op, arguments: &[Term]) -> Option<VertexId> {
        let arguments = self.vertices(arguments)?;
        Some(self.list(Symbol::Op(op), &arguments))
    }

    /// The net, as one to whose edits this operator can be added. The removal of a place reaches
    /// into every transition, so it can only change places with other removals.
    fn ready_for(&mut self, net: &Term, op: Op) -> Option<EditedNet> {
        let removes_place = op == Op::RemovePlace;
        let sets_or_adds = !removes_place && op != Op::RemoveTran;
        let mut edited = match net {
            Term::Net(net)
                if !(removes_place && net.sets_or_adds || sets_or_adds && net.removes_places) =>
            {
                net.clone()
            }
            _ => EditedNet {
                base: self.vertex(net)?,
                edits: BTreeMap::new(),
                removes_places: false,
                sets_or_adds: false,
                is_duplicate_free: net.facts().is_duplicate_free,
            },
        };
        edited.removes_places |= removes_place;
        edited.sets_or_adds |= sets_or_adds;
        Some(edited)
    }
}
