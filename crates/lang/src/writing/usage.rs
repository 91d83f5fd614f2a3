//! The names, functions and features that a model's terms use.

use std::collections::BTreeSet;

use rewnet_model::{
    ArcKind, Arcs, Bag, Expr, Formula, FunctionId, Measure, Model, Name, Net, NodeSet, Op, Pattern,
    Quantity, Reward, Stem, Value, with_stack,
};

use super::terms::{is_empty_bag, parameter, subject};
use crate::clause::{Clause, rebuild};

/// A stem with a number of indices, as a place or a transition.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Family {
    pub is_place: bool,
    pub stem: Stem,
    pub indices: usize,
}

impl Family {
    pub fn of(name: Name, is_place: bool) -> Self {
        Self { is_place, stem: name.stem(), indices: name.indices().count() }
    }

    pub fn of_set(set: &NodeSet) -> Self {
        Self { is_place: set.is_place, stem: set.stem, indices: set.indices.len() }
    }
}

/// All that a model's rules and first state need.
#[derive(Clone, Default)]
pub struct Usage {
    pub families: BTreeSet<Family>,
    pub functions: BTreeSet<FunctionId>,
    /// Whether an arc may be a read or a reset arc, or its kind is computed.
    pub more_arcs: bool,
    pub capacities: bool,
    pub priorities: bool,
    /// Whether a net pattern has no rest, or several.
    pub splits_nets: bool,
    pub subscripts: bool,
    pub removes_nets: bool,
    pub reals: bool,
}

impl Usage {
    pub fn of(model: &Model) -> Self {
        let mut usage = Self::default();
        // A parameter stays settable, even if nothing uses it.
        let params = (0..model.functions.len()).filter(|&id| parameter(model, id).is_some());
        usage.functions.extend(params);
        usage.expr(model, &model.first_net);
        usage.expr(model, &model.first_marking);
        for rule in &model.rules {
            usage.clause(model, &Clause::of_rule(rule));
        }
        usage
    }

    fn clause(&mut self, model: &Model, clause: &Clause) {
        for pattern in clause.all_patterns() {
            self.pattern(pattern);
            self.expr(model, &rebuild(pattern));
        }
        for condition in clause.conditions {
            self.expr(model, condition.term());
        }
        self.expr(model, clause.result);
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match pattern {
            Pattern::Net { rests, .. } => self.splits_nets |= rests.len() != 1,
            Pattern::State(parts) => self.pattern(&parts[0]),
            _ => {}
        }
    }

    pub fn measure(&mut self, model: &Model, measure: &Measure) {
        let Reward { quantity, flows } = subject(measure);
        self.families.extend(flows.iter().flat_map(|steps| &steps.transitions).map(Family::of_set));
        match quantity {
            Quantity::Number(term) | Quantity::Real(term) => self.expr(model, &term),
            Quantity::Truth(predicate) => self.formula(model, &predicate),
        }
    }

    pub fn formula(&mut self, model: &Model, formula: &Formula) {
        match formula {
            Formula::Holds(term) => self.expr(model, term),
            Formula::Fired(steps) => {
                self.families.extend(steps.transitions.iter().map(Family::of_set))
            }
            _ => with_stack(|| formula.parts().iter().for_each(|part| self.formula(model, part))),
        }
    }

    pub fn expr(&mut self, model: &Model, expr: &Expr) {
        let args = match expr {
            Expr::Value(value) => return self.value(value),
            Expr::Var(_) => return,
            Expr::Call(id, args) => {
                if self.functions.insert(*id) {
                    let equations = model.functions[*id].equations.iter();
                    with_stack(|| {
                        equations
                            .for_each(|equation| self.clause(model, &Clause::of_equation(equation)))
                    });
                }
                args
            }
            Expr::Op(op, args) => {
                match *op {
                    Op::Place(stem) | Op::Tran(stem) => {
                        let is_place = matches!(op, Op::Place(_));
                        self.families.insert(Family { is_place, stem, indices: args.len() });
                    }
                    Op::Arcs => self.more_arcs |= !args[3..].iter().all(is_empty_bag),
                    Op::ArcBag => self.more_arcs |= !matches!(args[2], Expr::Value(_)),
                    Op::Capacity | Op::SetCapacity => self.capacities = true,
                    Op::Priority | Op::SetPriority => self.priorities = true,
                    Op::RemoveNet => self.removes_nets = true,
                    Op::Real(_) => self.reals = true,
                    Op::Subscript => self.subscripts = true,
                    _ => {}
                }
                args
            }
        };
        with_stack(|| args.iter().for_each(|arg| self.expr(model, arg)));
    }

    fn bag(&mut self, bag: &Bag) {
        self.families.extend(bag.places().map(|place| Family::of(place.0, true)));
    }

    fn arcs(&mut self, arcs: &Arcs) {
        for bag in arcs.bags() {
            self.bag(bag);
        }
        self.more_arcs |= !arcs[ArcKind::Read].is_empty() || !arcs[ArcKind::Reset].is_empty();
    }

    pub fn net(&mut self, net: &Net) {
        for (tran, arcs) in net.entries() {
            self.families.insert(Family::of(tran.0, false));
            self.arcs(arcs);
            self.priorities |= arcs.priority() > 0;
        }
        self.bag(net.capacities());
        self.capacities |= !net.capacities().is_empty();
    }

    fn value(&mut self, value: &Value) {
        match value {
            Value::Place(place) => _ = self.families.insert(Family::of(place.0, true)),
            Value::Tran(tran) => _ = self.families.insert(Family::of(tran.0, false)),
            Value::Kind(kind) => self.more_arcs |= *kind > ArcKind::Inhibitor,
            Value::Bag(bag) => self.bag(bag),
            Value::Arcs(arcs) => self.arcs(arcs),
            Value::Net(net) => self.net(net),
            Value::State(state) => {
                self.net(&state.net);
                self.bag(&state.marking);
            }
            Value::Real(_) => self.reals = true,
            Value::Bool(_) | Value::Int(_) | Value::Undefined(_) => {}
        }
    }
}
