//! What a rule or a predicate does in one net, for every marking, as a vertex of a diagram.
//!
//! The normal form of terms depends on the order of places. Here that is undone: a range is two
//! inequalities, negations are pushed down to them, and operands are sets.

use std::collections::BTreeMap;

use bumpalo::Bump;
use rewnet_model::{Formula, Interpreter, Model, Net, Node, Place, with_stack};
use rustc_hash::FxHashMap;

use super::Subject;
use super::diagram::{BINARY, COMMUTATIVE, Colour, Diagram, VertexId};
use crate::layout::{Content, Layout, Plan};
use crate::moves::{Matcher, Move};
use crate::nets::Nets;
use crate::open::Opener;
use crate::probe::{Probe, Prober};
use crate::terms::{self, Cond, Num, Terms, Test, Var};

/// Describes subjects, for all markings of some places.
pub struct Describer<'a> {
    model: &'a Model,
    predicates: &'a [Formula],
    layout: Layout,
    nets: Nets<()>,
    /// The vertex of each of those nets that has one.
    targets: FxHashMap<u32, VertexId>,
    pub diagram: Diagram,
}

impl<'a> Describer<'a> {
    /// The places ascend, and each count has so many bits.
    pub fn new(model: &'a Model, predicates: &'a [Formula], places: Vec<Place>, bits: u32) -> Self {
        let fields = (0..places.len()).map(|place| Content::Count { place, bits }).collect();
        let layout = Layout::new(Plan { places, fields, ..Plan::default() });
        let (nets, targets, diagram) = Default::default();
        Self { model, predicates, layout, nets, targets, diagram }
    }

    /// A vertex for each thing that the subject does. `None` if, for some marking, only the
    /// interpreter can tell.
    pub fn describe(&mut self, subject: Subject, net: &Net) -> Option<Vec<VertexId>> {
        let arena = Bump::new();
        let terms = Terms::new(&arena, &self.layout);
        let opener = Opener::new(&terms, Interpreter::new(self.model));
        let matcher = Matcher { opener: &opener, nets: &self.nets, region: self.nets.id(net) };
        let (conds, nodes) = Default::default();
        let mut drawer = Drawer { terms: &terms, diagram: &mut self.diagram, conds, nodes };
        match subject {
            Subject::Predicate(index) => {
                let is_final = Probe { holds: Cond::FALSE, unknown: Cond::TRUE };
                let prober = Prober {
                    opener: &opener,
                    net: net.clone(),
                    marking: matcher.marking(),
                    is_final,
                };
                drawer.predicate(&prober, &self.predicates[index]).map(|holds| vec![holds])
            }
            Subject::Rule(index) => {
                let rule =
                    Some(matcher.every_match(index)).filter(|rule| rule.unknown == Cond::FALSE)?;
                let mut parts = vec![drawer.cond(rule.ill_defined)];
                for Move { edge, guard, change } in
                    rule.moves.into_iter().filter(|step| step.guard != Cond::FALSE)
                {
                    let draw = || drawer.diagram.net(&self.nets.net(edge.target));
                    let target = *self.targets.entry(edge.target).or_insert_with(draw);
                    let (guard, change) = (drawer.cond(guard), drawer.change(change));
                    parts.push(drawer.diagram.list(Colour::Set, &[target, guard, change]));
                }
                Some(parts)
            }
        }
    }
}

struct Drawer<'a, 'b> {
    terms: &'a Terms<'b>,
    diagram: &'a mut Diagram,
    conds: FxHashMap<Cond, VertexId>,
    nodes: FxHashMap<u32, VertexId>,
}

impl Drawer<'_, '_> {
    fn predicate(&mut self, prober: &Prober, predicate: &Formula) -> Option<VertexId> {
        let colour = match predicate {
            Formula::Holds(_) => {
                let Probe { holds, unknown } = prober.probe(predicate);
                return (unknown == Cond::FALSE).then(|| self.cond(holds));
            }
            // It follows from the steps, which are compared themselves.
            Formula::Final => Colour::Final,
            Formula::Not(_) => Colour::Not,
            Formula::And(_) => Colour::All,
            _ => Colour::Any,
        };
        let parts =
            predicate.parts().iter().map(|part| with_stack(|| self.predicate(prober, part)));
        let parts = parts.collect::<Option<_>>()?;
        Some(self.join(colour, parts))
    }

    fn change(&mut self, change: &[(Place, Num)]) -> VertexId {
        let entry = |&(place, amount): &(Place, Num)| {
            let parts = [self.diagram.leaf(Node::Place(place)), self.sum(amount, 1)];
            self.diagram.add(Colour::Set, parts)
        };
        let entries: Vec<_> = change.iter().map(entry).collect();
        self.diagram.add(Colour::Set, entries)
    }

    /// A conjunction or a disjunction, with those of its own kind among the parts taken apart.
    fn join(&mut self, colour: Colour, parts: Vec<VertexId>) -> VertexId {
        if colour == Colour::Not {
            return self.diagram.add(colour, parts);
        }
        let flatten = |part: VertexId| match &self.diagram.vertices[part as usize] {
            (own, parts) if *own == colour => parts.to_vec(),
            _ => vec![part],
        };
        let mut parts: Vec<_> = parts.into_iter().flat_map(flatten).collect();
        parts.sort_unstable();
        parts.dedup();
        if let [only] = parts[..] { only } else { self.diagram.add(colour, parts) }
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
            Test::Range(parts, low, high) => {
                let (least, most) = self.terms.interval(Num { constant: 0, parts });
                let sides =
                    [(low > least).then_some((low, 1)), (high < most).then_some((high, -1))];
                let inequality = |(end, sign): (i64, i64)| {
                    let sum = match is_negated {
                        false => self.sum(Num { constant: -end, parts }, sign),
                        true => self.sum(Num { constant: sign - end, parts }, -sign),
                    };
                    self.diagram.add(Colour::NotNegative, [sum])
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
        let weighted = weights.into_iter().filter(|part| part.1 != 0);
        let parts: Vec<_> = weighted
            .map(|(part, weight)| self.diagram.add(Colour::Times(weight), [part]))
            .collect();
        self.diagram.add(Colour::Sum(sign * num.constant), parts)
    }

    fn variable(&mut self, var: Var) -> VertexId {
        let number = match var {
            Var::Count(index) => {
                return self
                    .diagram
                    .leaf(Node::Place(self.terms.layout.plan.places[index as usize]));
            }
            Var::Node(number) => number,
        };
        if let Some(&id) = self.nodes.get(&number) {
            return id;
        }
        let id = with_stack(|| match self.terms.node(number) {
            terms::Node::Truth(cond) => {
                let cond = self.cond(cond);
                self.diagram.add(Colour::Truth, [cond])
            }
            terms::Node::Binary(op, a, b) => {
                let at =
                    BINARY.iter().position(|&own| own == op).expect("the list has each operator");
                let parts = [self.sum(a, 1), self.sum(b, 1)];
                if at < COMMUTATIVE {
                    self.diagram.list(Colour::Binary(at), &parts)
                } else {
                    self.diagram.add(Colour::Binary(at), parts)
                }
            }
        });
        self.nodes.insert(number, id);
        id
    }
}
