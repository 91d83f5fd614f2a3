//! The ways in which the text of a rule, a rate or a predicate can tell nodes apart. A permutation that
//! changes none of them is respected in every net, with no further proof.

use std::collections::{BTreeMap, BTreeSet};

use rewnet_model::{
    Condition, Expr, FIRST_INDEX, Formula, FunctionId, Head, Interpreter, Model, Name, Node,
    NodeSet, Op, Pattern, Rule, Slot, Sort, Stem, TransitionRate, Value, with_stack,
};
use rustc_hash::FxHashMap;

use crate::group::Group;
use crate::permutations::Perm;
use crate::reals::has_variable;
use crate::subject::Subject;
use crate::term_graph::{Colour, TermGraph, Vertex, VertexId};

/// The places, or the transitions, whose names have one stem: `work[1]`, `work[2]` and so on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Family {
    pub is_place: bool,
    pub stem: Stem,
}

impl Family {
    pub fn of(node: Node) -> Self {
        Self { is_place: node.is_place(), stem: node.name().stem() }
    }
}

/// The index of a node that has exactly one.
fn only_index(node: Node) -> Option<u32> {
    let mut indices = node.name().indices();
    indices.next().filter(|_| indices.next().is_none())
}

fn member(Family { is_place, stem }: Family, index: u32) -> Node {
    let name = Name::indexed(stem, &[index.into()]).expect("the index is that of a name");
    Node::new(is_place, name)
}

/// How the text of one subject refers to nodes.
#[derive(Default)]
pub struct Mentions {
    /// The constants that name nodes.
    values: Vec<Value>,
    /// Families whose one index is only passed from name to name, or compared for equality. All may
    /// be renumbered in one way: they are a scalarset (Ip and Dill, 1996).
    scalarset: BTreeSet<Family>,
    /// Families whose indices are computed with.
    computed: BTreeSet<Family>,
    /// The transitions that a rate is for. They must stay among themselves.
    rated: Option<NodeSet>,
    /// Whether the order of names may matter, or the index of any name.
    pins_all: bool,
}

impl Mentions {
    pub fn of(model: &Model, predicates: &[Formula], subject: Subject) -> Self {
        let mut scanner = Scanner::new(model);
        match subject {
            Subject::Predicate(index) => scanner.formula(&predicates[index]),
            Subject::Rule(index) => scanner.rule(&model.rules[index], None),
            Subject::RuleRate(label) => {
                if let Some(rule) = model.rules.get(label) {
                    scanner.rule(rule, rule.rate.as_ref());
                }
                scanner.case(&[], &[], model.rates.of_labels.get(&label), false);
            }
            Subject::TransitionRate(index) => {
                scanner.transition_rate(&model.rates.of_transitions()[index]);
            }
        }
        scanner.mentions
    }

    /// The mentions of a function, apart from those of its arguments.
    pub fn of_function(model: &Model, function: FunctionId) -> Self {
        let mut scanner = Scanner::new(model);
        scanner.expr(&Expr::Call(function, vec![Expr::Var(0)]));
        scanner.mentions
    }

    /// Whether the node must stay in place.
    fn pins(&self, node: Node) -> bool {
        self.pins_all
            || self.computed.contains(&Family::of(node)) && node.name().indices().next().is_some()
    }

    fn is_in_scalarset(&self, node: Node) -> bool {
        self.scalarset.contains(&Family::of(node)) && only_index(node).is_some()
    }

    /// Whether a permutation renumbers all families of the scalarset in the same way.
    fn renumbers_scalarset(&self, group: &Group, perm: &Perm) -> bool {
        let moved = perm.support().map(|point| group.nodes[point as usize]);
        let numbers = moved
            .filter(|&node| self.is_in_scalarset(node))
            .map(|node| (only_index(node), only_index(group.rename_node(perm, node))));
        BTreeSet::from_iter(numbers).into_iter().all(|(from, to)| {
            let follows = |&family| {
                from.zip(to).is_some_and(|(from, to)| {
                    group.rename_node(perm, member(family, from)) == member(family, to)
                })
            };
            self.scalarset.iter().all(follows)
        })
    }

    /// The vertices that the group must keep.
    fn kept(&self, group: &Group, graph: &mut TermGraph) -> Vec<VertexId> {
        let rated = self.rated.as_ref().map(|set| {
            let members = group.nodes.iter().filter(|&&node| set.contains(node));
            let leaves: Vec<_> = members.map(|&node| graph.leaf(node)).collect();
            graph.add(Colour::Set, leaves)
        });
        self.values.iter().map(|value| graph.value(value)).chain(rated).collect()
    }

    /// Whether the text alone shows that the subject respects the group.
    pub fn is_invariant_under(&self, group: &Group) -> bool {
        let mut graph = TermGraph::default();
        let values = self.kept(group, &mut graph);
        let respects = |perm: &Perm| {
            let rename = |node| group.rename_node(perm, node);
            let mut memo = FxHashMap::default();
            self.renumbers_scalarset(group, perm)
                && values.iter().all(|&value| graph.image(value, &rename, &mut memo) == value)
        };
        !group.nodes.iter().any(|&node| self.pins(node)) && group.generators.iter().all(respects)
    }

    /// A graph whose automorphisms, on the group's nodes, are those that the text allows.
    pub fn graph(&self, group: &Group) -> Vec<Vertex> {
        let mut graph = TermGraph::default();
        let mut parts = self.kept(group, &mut graph);
        let pinned = group.nodes.iter().filter(|&&node| self.pins(node));
        parts.extend(pinned.map(|&node| graph.leaf(node)));
        let scalarset = group.nodes.iter().filter(|&&node| self.is_in_scalarset(node));
        let members = |index| {
            let leaves: Vec<_> =
                self.scalarset.iter().map(|&family| graph.leaf(member(family, index))).collect();
            graph.list(Colour::Set, &leaves)
        };
        let indices: Vec<_> = BTreeSet::from_iter(scalarset.filter_map(|&node| only_index(node)))
            .into_iter()
            .map(members)
            .collect();
        parts.push(graph.add(Colour::Set, indices));
        let root = graph.list(Colour::Set, &parts);
        graph.subgraph(root)
    }
}

/// How the variables of one rule or equation are used.
#[derive(Default)]
struct Scope {
    /// Those that are the one index of a name, with its families.
    indices: BTreeMap<Slot, BTreeSet<Family>>,
    /// Those that are compared with each other.
    compared: Vec<(Slot, Slot)>,
    /// Those that are used in any other way.
    others: BTreeSet<Slot>,
    /// Whether only the first match counts.
    takes_first: bool,
}

/// Collects the mentions of a subject, and of the functions that it calls.
struct Scanner<'a> {
    interpreter: Interpreter<'a>,
    mentions: Mentions,
    called: BTreeSet<FunctionId>,
    scope: Scope,
}

impl<'a> Scanner<'a> {
    fn new(model: &'a Model) -> Self {
        Self {
            interpreter: Interpreter::new(model),
            mentions: Mentions::default(),
            called: BTreeSet::new(),
            scope: Scope::default(),
        }
    }

    fn formula(&mut self, formula: &Formula) {
        if let Formula::Holds(term) = formula {
            self.case(&[], &[], [term], false);
        }
        for part in formula.parts() {
            with_stack(|| self.formula(part));
        }
    }

    fn rule(&mut self, rule: &Rule, rate: Option<&Expr>) {
        let results = [&rule.result].into_iter().chain(rate);
        self.case(std::slice::from_ref(&rule.pattern), &rule.conditions, results, false);
    }

    fn transition_rate(&mut self, TransitionRate { transitions, term }: &TransitionRate) {
        let slots = (FIRST_INDEX..).take(transitions.indices.len());
        let indices = slots.map(|slot| Pattern::Var(slot, Sort::Nat)).collect();
        let name =
            has_variable(term, FIRST_INDEX..).then_some(Pattern::Tran(transitions.stem, indices));
        self.case(name.as_slice(), &[], [term], false);
        self.mentions.rated = Some(transitions.clone());
    }

    /// Scans a rule, an equation or a term, whose variables form one scope.
    fn case<'e>(
        &mut self,
        patterns: &[Pattern],
        conditions: &[Condition],
        results: impl IntoIterator<Item = &'e Expr>,
        takes_first: bool,
    ) {
        let outer = std::mem::replace(&mut self.scope, Scope { takes_first, ..Scope::default() });
        for pattern in patterns {
            self.pattern(pattern);
        }
        for condition in conditions {
            self.expr(condition.term());
            if let Condition::Match(pattern, _) = condition {
                self.pattern(pattern);
            }
        }
        results.into_iter().for_each(|result| self.expr(result));
        let Scope { indices, compared, others, .. } = std::mem::replace(&mut self.scope, outer);
        let is_scalarset = !indices.keys().any(|slot| others.contains(slot))
            && compared.iter().all(|(a, b)| indices.contains_key(a) == indices.contains_key(b));
        let families =
            if is_scalarset { &mut self.mentions.scalarset } else { &mut self.mentions.computed };
        families.extend(indices.into_values().flatten());
    }

    fn value(&mut self, value: &Value) {
        match value {
            Value::Bool(_) | Value::Int(_) | Value::Real(_) | Value::Kind(_) => {}
            Value::Undefined(term) => {
                let (head, ..) = term.origin();
                self.mentions.pins_all |= head != Head::Missing;
            }
            _ => self.mentions.values.push(value.clone()),
        }
    }

    fn expr(&mut self, expr: &Expr) {
        if !has_variable(expr, ..) {
            return match self.interpreter.eval(expr, &[]) {
                Ok(value) => self.value(&value),
                Err(_) => self.mentions.pins_all = true,
            };
        }
        let args = match *expr {
            Expr::Value(_) => return,
            Expr::Var(slot) => return self.scope.others.extend([slot]),
            Expr::Op(op @ (Op::Place(stem) | Op::Tran(stem)), ref args) => {
                let family = Family { is_place: op == Op::Place(stem), stem };
                if let [Expr::Var(slot)] = args[..] {
                    return self.scope.indices.entry(slot).or_default().extend([family]);
                }
                self.mentions.computed.insert(family);
                args
            }
            Expr::Op(op, ref args) => {
                if let (Op::Equal | Op::NotEqual, &[Expr::Var(a), Expr::Var(b)]) = (op, &args[..]) {
                    return self.scope.compared.push((a, b));
                }
                self.mentions.pins_all |= op == Op::Subscript;
                args
            }
            Expr::Call(function, ref args) => {
                let definition = &self.interpreter.model.functions[function];
                // Every permutation keeps labels.
                if !definition.asks_label && self.called.insert(function) {
                    for equation in &definition.equations {
                        with_stack(|| {
                            self.case(
                                &equation.patterns,
                                &equation.conditions,
                                [&equation.result],
                                // If the result is a constant, any match is as good as the first.
                                !matches!(equation.result, Expr::Value(_)),
                            )
                        });
                    }
                }
                args
            }
        };
        for arg in args {
            with_stack(|| self.expr(arg));
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match *pattern {
            Pattern::Value(ref value) => return self.value(value),
            Pattern::Var(slot, _) => return self.scope.others.extend([slot]),
            Pattern::Place(stem, ref indices) | Pattern::Tran(stem, ref indices) => {
                let family = Family { is_place: matches!(pattern, Pattern::Place(..)), stem };
                match indices[..] {
                    [Pattern::Var(slot, Sort::Int | Sort::Nat)] => {
                        return self.scope.indices.entry(slot).or_default().extend([family]);
                    }
                    [] => self.value(&Node::new(family.is_place, Name::plain(stem)).into()),
                    _ => _ = self.mentions.computed.insert(family),
                }
            }
            Pattern::Succ(_) | Pattern::Arcs(_) | Pattern::State(_) => {}
            Pattern::Bag { ref entries, ref rests } | Pattern::Net { ref entries, ref rests } => {
                // Which of several matches is the first depends on the order of names.
                let open = entries.iter().filter(|(key, _)| !matches!(key, Pattern::Value(_)));
                self.mentions.pins_all |= self.scope.takes_first && open.count() + rests.len() > 1;
            }
        }
        for part in pattern.parts() {
            with_stack(|| self.pattern(part));
        }
    }
}
