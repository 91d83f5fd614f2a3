//! Classes of nodes that a group must keep: those with the same labels, the transitions of one flow,
//! and those of one constant rate. They belong to names, so they are checked before any run.

use std::collections::BTreeMap;

use rewnet_model::{Formula, Interpreter, Label, Model, Node, Real, Tran, Value};

use crate::objection::Objection;
use crate::permutations::{Perm, Point, orbits};
use crate::reals::{has_variable, rate_of};
use crate::subject::Subject;
use crate::term_graph::{Colour, TermGraph};

/// A node's kind and labels, which no renaming may change.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct NodeClass {
    is_place: bool,
    /// By label of the model, whether the node has it.
    labels: Vec<bool>,
}

impl NodeClass {
    pub fn of(model: &Model, node: Node) -> Self {
        let labels = model.labels.iter().map(|label| label.contains(node)).collect();
        Self { is_place: node.is_place(), labels }
    }
}

/// The rate of a transition, if it does not depend on the state. The inner `None` is an undefined one.
fn constant_rate(model: &Model, tran: Tran) -> Option<Option<Real>> {
    let term = rate_of(model, tran).filter(|term| !has_variable(term, ..))?;
    Some(match Interpreter::new(model).eval(&term, &[]) {
        Ok(Value::Real(rate)) => Some(rate),
        _ => None,
    })
}

/// Why the group with these generators, which permute `nodes`, cannot be used, if it mixes classes.
pub fn objection(
    model: &Model,
    predicates: &[Formula],
    nodes: &[Node],
    generators: &[Perm],
) -> Option<Objection> {
    let as_transition = |(node, orbit): (&Node, Point)| match *node {
        Node::Tran(tran) => Some((tran, orbit)),
        Node::Place(_) => None,
    };
    let orbits = orbits(nodes.len(), generators);
    let transitions: Vec<_> = nodes.iter().zip(orbits).filter_map(as_transition).collect();
    let of_rates = model.is_for_chain.then(|| {
        let subject = |tran| model.rates.index_of(tran).map(Subject::TransitionRate);
        unless_kept(&transitions, |tran| constant_rate(model, tran), subject)
    });
    of_rates.flatten().or_else(|| {
        predicates.iter().enumerate().find_map(|(index, predicate)| match predicate {
            Formula::Fired(steps) if !steps.transitions.is_empty() => {
                let is_in_flow = |tran| steps.contains(Label::Fire(tran));
                unless_kept(&transitions, is_in_flow, |_| Some(Subject::Predicate(index)))
            }
            _ => None,
        })
    })
}

/// The objection to orbits that hold transitions of several classes. It blames the odd one out.
fn unless_kept<Class: Ord>(
    orbit_by_transition: &[(Tran, Point)],
    class: impl Fn(Tran) -> Class,
    subject: impl Fn(Tran) -> Option<Subject>,
) -> Option<Objection> {
    let mut by_orbit = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
    for &(tran, orbit) in orbit_by_transition {
        by_orbit.entry(orbit).or_default().entry(class(tran)).or_default().push(tran);
    }
    let mixed = by_orbit.into_values().filter(|classes| classes.len() > 1);
    let mut classes: Vec<_> = mixed.flat_map(BTreeMap::into_values).collect();
    classes.sort_by_key(Vec::len);
    let subject = classes.iter().flatten().find_map(|&tran| subject(tran))?;
    let mut graph = TermGraph::default();
    let members = |class: &Vec<Tran>| {
        let leaves: Vec<_> = class.iter().map(|&tran| graph.leaf(Node::Tran(tran))).collect();
        graph.add(Colour::Set, leaves)
    };
    let classes: Vec<_> = classes.iter().map(members).collect();
    let root = graph.list(Colour::Set, &classes);
    Some(Objection { subject, is_refuted: true, graph: graph.subgraph(root) })
}
