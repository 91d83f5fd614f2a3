//! What a rule, a rate or a predicate does in one net, for every marking, as a vertex of a graph.
//!
//! The normal form of terms depends on the order of places, which a renaming changes. So the graph
//! has a form that does not: a range is two inequalities, negations are pushed down into the
//! inequalities, and operands are sets.

use std::collections::BTreeMap;

use bumpalo::Bump;
use rewnet_model::{Count, Expr, Formula, Model, Net, Node, Place, with_stack};
use rewnet_moves::terms::{Interval, Nonlinear, Test, Var};
use rewnet_moves::{
    Bounds, Cond, Matcher, Move, Moves, NetId, Nets, Num, Piecewise, Probe, Prober, RatedMove,
    RealItem, RealTerm, Terms,
};
use rustc_hash::FxHashMap;

use crate::Subject;
use crate::reals::{flows_in, is_real, rate_of};
use crate::term_graph::{BINARY, Colour, FIRST_COMMUTATIVE, TermGraph, VertexId};

/// Describes subjects, for all markings of some places.
pub struct Describer<'a> {
    model: &'a Model,
    predicates: &'a [Formula],
    places: Vec<Place>,
    /// By place, the largest count that a description covers.
    max_counts: Vec<Count>,
    moves: Moves<'a>,
    /// The vertex of each net that a move has led to.
    targets: FxHashMap<NetId, VertexId>,
    pub graph: TermGraph,
}

impl<'a> Describer<'a> {
    /// Covers the markings of `places`, which ascend, whose counts fit in `bits` bits.
    pub fn new(model: &'a Model, predicates: &'a [Formula], places: Vec<Place>, bits: u32) -> Self {
        Self {
            model,
            predicates,
            max_counts: vec![(1 << bits) - 1; places.len()],
            places,
            moves: Moves::new(model),
            targets: FxHashMap::default(),
            graph: TermGraph::default(),
        }
    }

    /// The subject's effects in a net. Those of a rule are its moves, and the condition under which
    /// it is ill defined. That of a predicate is the condition under which it holds, and those of a
    /// number are its values. `None` if some marking needs the interpreter.
    pub fn describe(&mut self, subject: Subject, net: &Net) -> Option<Vec<VertexId>> {
        let arena = Bump::new();
        let terms = Terms::new(&arena, Bounds::new(&self.places, &self.max_counts));
        let mut converter = TermConverter {
            model: self.model,
            terms: &terms,
            nets: &self.moves.nets,
            targets: &mut self.targets,
            graph: &mut self.graph,
            conds: FxHashMap::default(),
            nonlinears: FxHashMap::default(),
        };
        let (model, nets) = (self.model, &self.moves.nets);
        match subject {
            Subject::Predicate(index) => {
                // A measure gives a numeric term, whose value must be kept.
                if let Formula::Holds(term) = &self.predicates[index] {
                    if is_real(model, term) {
                        return converter.real_values(net, term, flows_in(term));
                    }
                    let value = Piecewise::of(model, &terms, net, term);
                    if !value.pieces.is_empty() {
                        return converter.piecewise(value, |own, number| own.sum(number, 1));
                    }
                }
                let prober = Prober::new(model, &terms, net.clone(), Probe::UNKNOWN);
                converter.predicate(&prober, &self.predicates[index]).map(|holds| vec![holds])
            }
            Subject::Rule(index) => {
                let rule = Matcher::new(model, nets, &terms, nets.id(net)).every_match(index);
                if rule.unknown != Cond::FALSE {
                    return None;
                }
                let mut parts = vec![converter.cond(rule.ill_defined)];
                let possible = rule.moves.into_iter().filter(|step| step.guard != Cond::FALSE);
                parts.extend(possible.map(|step| converter.step(step)));
                Some(parts)
            }
            Subject::RuleRate(label) if model.block_of_label(label).is_some() => {
                converter.real_values(net, &model.rates.of_labels[&label], 0)
            }
            Subject::RuleRate(rule) => {
                let matches = self.moves.rated_matches(rule, nets.id(net), &terms)?;
                let rated = |RatedMove { step, rate, .. }| {
                    let parts = [converter.step(step), converter.real(&rate)];
                    converter.graph.list(Colour::Set, &parts)
                };
                Some(matches.into_iter().map(rated).collect())
            }
            Subject::TransitionRate(index) => {
                let set = &model.rates.of_transitions()[index].transitions;
                let transitions = net.entries().iter().map(|&(tran, _)| tran);
                let rated = |tran| {
                    let values = converter.real_values(net, &rate_of(model, tran)?, 0)?;
                    let graph = &mut *converter.graph;
                    let parts = [graph.leaf(Node::Tran(tran)), graph.add(Colour::Set, values)];
                    Some(graph.list(Colour::Set, &parts))
                };
                transitions.filter(|&tran| set.contains(Node::Tran(tran))).map(rated).collect()
            }
        }
    }
}

/// Adds terms to a graph, and remembers the vertices of those that it has added.
struct TermConverter<'a, 'b> {
    model: &'b Model,
    terms: &'b Terms<'b>,
    nets: &'a Nets,
    targets: &'a mut FxHashMap<NetId, VertexId>,
    graph: &'a mut TermGraph,
    conds: FxHashMap<Cond, VertexId>,
    nonlinears: FxHashMap<u32, VertexId>,
}

impl TermConverter<'_, '_> {
    fn predicate(&mut self, prober: &Prober, predicate: &Formula) -> Option<VertexId> {
        let colour = match predicate {
            Formula::Holds(_) => {
                let Probe { holds, unknown } = prober.probe(predicate);
                return (unknown == Cond::FALSE).then(|| self.cond(holds));
            }
            // Whether a state is final follows from its steps, which have a proof already.
            Formula::Final => Colour::Final,
            Formula::At(positions) => return Some(self.graph.at(positions)),
            Formula::Not(_) => Colour::Not,
            Formula::And(_) => Colour::All,
            _ => Colour::Any,
        };
        let parts =
            predicate.parts().iter().map(|part| with_stack(|| self.predicate(prober, part)));
        let parts = parts.collect::<Option<_>>()?;
        Some(self.join(colour, parts))
    }

    /// Each value, with the condition under which a term has it.
    fn piecewise<Number>(
        &mut self,
        value: Piecewise<Cond, Number>,
        convert: impl Fn(&mut Self, Number) -> VertexId,
    ) -> Option<Vec<VertexId>> {
        let piece = |(guard, number)| {
            let parts = [self.cond(guard), convert(self, number)];
            self.graph.list(Colour::Set, &parts)
        };
        (value.unknown == Cond::FALSE).then(|| value.pieces.into_iter().map(piece).collect())
    }

    /// The same for a real term over the state and so many flows.
    fn real_values(&mut self, net: &Net, term: &Expr, flows: usize) -> Option<Vec<VertexId>> {
        let value = Piecewise::real(self.model, self.terms, net, term, flows);
        self.piecewise(value, |own, number| own.real(&number))
    }

    fn real(&mut self, term: &RealTerm<Num>) -> VertexId {
        let mut stack = Vec::new();
        for &item in term.0.iter() {
            let vertex = match item {
                RealItem::Known(number) => self.graph.add(Colour::Real(number), []),
                RealItem::Integer(number) => self.sum(number, 1),
                RealItem::Flow(index) => self.graph.add(Colour::Flow(index), []),
                RealItem::Unary(op) | RealItem::Binary(op) => {
                    let count = if item == RealItem::Unary(op) { 1 } else { 2 };
                    let operands = stack.split_off(stack.len() - count);
                    self.graph.real(self.model, op, &operands)
                }
            };
            stack.push(vertex);
        }
        stack[0]
    }

    fn step(&mut self, Move { target, guard, change, .. }: Move) -> VertexId {
        let add_net = || self.graph.net(&self.nets.net(target));
        let target = *self.targets.entry(target).or_insert_with(add_net);
        let parts = [target, self.cond(guard), self.change(change)];
        self.graph.list(Colour::Set, &parts)
    }

    fn change(&mut self, change: &[(Place, Num)]) -> VertexId {
        let entry = |&(place, amount): &(Place, Num)| {
            let parts = [self.graph.leaf(Node::Place(place)), self.sum(amount, 1)];
            self.graph.add(Colour::Set, parts)
        };
        let entries: Vec<_> = change.iter().map(entry).collect();
        self.graph.add(Colour::Set, entries)
    }

    /// Applies a connective. Nested conjunctions are flattened, and so are nested disjunctions.
    fn join(&mut self, colour: Colour, parts: Vec<VertexId>) -> VertexId {
        if colour == Colour::Not {
            return self.graph.add(colour, parts);
        }
        let flatten = |part| self.graph.flattened(colour, part);
        let mut parts: Vec<_> = parts.into_iter().flat_map(flatten).collect();
        parts.sort_unstable();
        parts.dedup();
        if let [only] = parts[..] { only } else { self.graph.add(colour, parts) }
    }

    fn cond(&mut self, cond: Cond) -> VertexId {
        if let Some(&id) = self.conds.get(&cond) {
            return id;
        }
        let is_negated = cond.is_negated();
        let parts = with_stack(|| match self.terms.test(cond) {
            Test::All(parts) => {
                parts.iter().map(|&part| self.cond(if is_negated { !part } else { part })).collect()
            }
            Test::Range(parts, Interval { least: low, most: high }) => {
                let Interval { least, most } = self.terms.interval(Num { constant: 0, parts });
                // Each end that can be passed gives `sign * (sum - end) >= 0`.
                let sides =
                    [(low > least).then_some((low, 1)), (high < most).then_some((high, -1))];
                let inequality = |(end, sign): (i64, i64)| {
                    let sum = match is_negated {
                        false => self.sum(Num { constant: -end, parts }, sign),
                        true => self.sum(Num { constant: sign - end, parts }, -sign),
                    };
                    self.graph.add(Colour::NotNegative, [sum])
                };
                sides.into_iter().flatten().map(inequality).collect()
            }
        });
        let id = self.join(if is_negated { Colour::Any } else { Colour::All }, parts);
        self.conds.insert(cond, id);
        id
    }

    /// A number times a sign.
    fn sum(&mut self, num: Num, sign: i64) -> VertexId {
        let mut weights = BTreeMap::new();
        for &(var, weight) in num.parts {
            *weights.entry(self.variable(var)).or_insert(0) += sign * weight;
        }
        self.graph.sum(sign * num.constant, &weights)
    }

    fn variable(&mut self, var: Var) -> VertexId {
        let number = match var {
            Var::Count(index) => {
                return self.graph.leaf(Node::Place(self.terms.place(index)));
            }
            Var::Nonlinear(number) => number,
        };
        if let Some(&id) = self.nonlinears.get(&number) {
            return id;
        }
        let id = with_stack(|| match self.terms.nonlinear(number) {
            Nonlinear::Truth(cond) => {
                let cond = self.cond(cond);
                self.graph.add(Colour::Truth, [cond])
            }
            Nonlinear::Binary(op, left, right) => {
                let op_index = BINARY
                    .iter()
                    .position(|&listed| listed == op)
                    .expect("the list has each operator");
                let parts = [self.sum(left, 1), self.sum(right, 1)];
                if op_index < FIRST_COMMUTATIVE {
                    self.graph.list(Colour::Binary(op_index), &parts)
                } else {
                    self.graph.add(Colour::Binary(op_index), parts)
                }
            }
        });
        self.nonlinears.insert(number, id);
        id
    }
}
