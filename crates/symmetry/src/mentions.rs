//! The ways in which the text of a rule or a predicate can tell nodes apart. A permutation that
//! changes none of them is respected in every net, with no further proof.

use std::collections::{BTreeMap, BTreeSet};

use crate::permutations::Perm;
use rewnet_model::{
    Condition, Expr, Formula, FunctionId, Head, Interpreter, Model, Name, Node, Op, Pattern, Place,
    Slot, Sort, Stem, Tran, Value, with_stack,
};

use crate::term_graph::{Colour, TermGraph, Vertex};
use crate::{Group, Subject};

/// Whether its nodes are places, and their stem.
type Family = (bool, Stem);

fn family(node: Node) -> Family {
    (matches!(node, Node::Place(_)), node.name().stem())
}

fn only_index(node: Node) -> Option<u32> {
    let mut indices = node.name().indices();
    indices.next().filter(|_| indices.next().is_none())
}

fn member((is_place, stem): Family, index: u32) -> Node {
    let name = Name::indexed(stem, &[index.into()]).expect("the index is that of a name");
    if is_place { Node::Place(Place(name)) } else { Node::Tran(Tran(name)) }
}

#[derive(Default)]
pub struct Mentions {
    /// The constants that name nodes.
    values: Vec<Value>,
    /// Families whose one index is only passed from name to name, or compared for equality. All may
    /// be renumbered in one way: they are a scalarset (Ip and Dill, 1996).
    alike: BTreeSet<Family>,
    /// Families whose indices are computed with.
    numbered: BTreeSet<Family>,
    /// Whether the order of names may matter, or the index of any name.
    sees_everything: bool,
}

impl Mentions {
    pub fn of(model: &Model, predicates: &[Formula], subject: Subject) -> Self {
        let (mentions, called, scope) = Default::default();
        let mut reader = Reader { interpreter: Interpreter::new(model), mentions, called, scope };
        match subject {
            Subject::Predicate(index) => reader.formula(&predicates[index]),
            Subject::Rule(index) => {
                let rule = &model.rules[index];
                reader.case(
                    std::slice::from_ref(&rule.pattern),
                    &rule.conditions,
                    &rule.result,
                    false,
                );
            }
        }
        reader.mentions
    }

    fn pins(&self, node: Node) -> bool {
        self.sees_everything
            || self.numbered.contains(&family(node)) && node.name().indices().next().is_some()
    }

    fn is_alike(&self, node: Node) -> bool {
        self.alike.contains(&family(node)) && only_index(node).is_some()
    }

    fn renumbers_alike(&self, group: &Group, perm: &Perm) -> bool {
        let moved = perm.support().map(|point| group.nodes[point as usize]);
        let numbers = moved
            .filter(|&node| self.is_alike(node))
            .map(|node| (only_index(node), only_index(group.node(perm, node))));
        BTreeSet::from_iter(numbers).into_iter().all(|(from, to)| {
            let follows = |&family| {
                from.zip(to).is_some_and(|(from, to)| {
                    group.node(perm, member(family, from)) == member(family, to)
                })
            };
            self.alike.iter().all(follows)
        })
    }

    /// Whether no permutation of the group makes a difference.
    pub fn is_blind_to(&self, group: &Group) -> bool {
        let mut graph = TermGraph::default();
        let values: Vec<_> = self.values.iter().map(|value| graph.value(value)).collect();
        let respects = |perm: &Perm| {
            let (rename, mut memo) = (|node| group.node(perm, node), Default::default());
            self.renumbers_alike(group, perm)
                && values.iter().all(|&value| graph.image(value, &rename, &mut memo) == value)
        };
        !group.nodes.iter().any(|&node| self.pins(node)) && group.generators.iter().all(respects)
    }

    /// A graph that only such permutations of the group's nodes keep.
    pub fn graph(&self, group: &Group) -> Vec<Vertex> {
        let mut graph = TermGraph::default();
        let mut parts: Vec<_> = self.values.iter().map(|value| graph.value(value)).collect();
        let pinned = group.nodes.iter().filter(|&&node| self.pins(node));
        parts.extend(pinned.map(|&node| graph.leaf(node)));
        let alike = group.nodes.iter().filter(|&&node| self.is_alike(node));
        let members = |index| {
            let leaves: Vec<_> =
                self.alike.iter().map(|&family| graph.leaf(member(family, index))).collect();
            graph.list(Colour::Set, &leaves)
        };
        let indices: Vec<_> = BTreeSet::from_iter(alike.filter_map(|&node| only_index(node)))
            .into_iter()
            .map(members)
            .collect();
        parts.push(graph.add(Colour::Set, indices));
        let root = graph.list(Colour::Set, &parts);
        graph.part(root)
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

struct Reader<'a> {
    interpreter: Interpreter<'a>,
    mentions: Mentions,
    called: BTreeSet<FunctionId>,
    scope: Scope,
}

fn is_constant(expr: &Expr) -> bool {
    match expr {
        Expr::Value(_) => true,
        Expr::Var(_) => false,
        Expr::Op(_, args) | Expr::Call(_, args) => with_stack(|| args.iter().all(is_constant)),
    }
}

impl Reader<'_> {
    fn formula(&mut self, formula: &Formula) {
        if let Formula::Holds(term) = formula {
            self.case(&[], &[], term, false);
        }
        formula.parts().iter().for_each(|part| with_stack(|| self.formula(part)));
    }

    fn case(
        &mut self,
        patterns: &[Pattern],
        conditions: &[Condition],
        result: &Expr,
        takes_first: bool,
    ) {
        let outer = std::mem::replace(&mut self.scope, Scope { takes_first, ..Scope::default() });
        patterns.iter().for_each(|pattern| self.pattern(pattern));
        for condition in conditions {
            let (Condition::Test(term) | Condition::Match(_, term)) = condition;
            self.expr(term);
            if let Condition::Match(pattern, _) = condition {
                self.pattern(pattern);
            }
        }
        self.expr(result);
        let Scope { indices, compared, others, .. } = std::mem::replace(&mut self.scope, outer);
        let is_plain = !indices.keys().any(|slot| others.contains(slot))
            && compared.iter().all(|(a, b)| indices.contains_key(a) == indices.contains_key(b));
        let families =
            if is_plain { &mut self.mentions.alike } else { &mut self.mentions.numbered };
        families.extend(indices.into_values().flatten());
    }

    fn value(&mut self, value: &Value) {
        match value {
            Value::Bool(_) | Value::Int(_) | Value::Kind(_) => {}
            Value::Undefined(term) => {
                self.mentions.sees_everything |= term.origin().0 != Head::Missing
            }
            _ => self.mentions.values.push(value.clone()),
        }
    }

    fn expr(&mut self, expr: &Expr) {
        if is_constant(expr) {
            return match self.interpreter.eval(expr, &[]) {
                Ok(value) => self.value(&value),
                Err(_) => self.mentions.sees_everything = true,
            };
        }
        let args = match *expr {
            Expr::Value(_) => return,
            Expr::Var(slot) => return self.scope.others.extend([slot]),
            Expr::Op(op @ (Op::Place(stem) | Op::Tran(stem)), ref args) => {
                let family = (op == Op::Place(stem), stem);
                if let [Expr::Var(slot)] = args[..] {
                    return self.scope.indices.entry(slot).or_default().extend([family]);
                }
                self.mentions.numbered.insert(family);
                args
            }
            Expr::Op(op, ref args) => {
                if let (Op::Equal | Op::NotEqual, &[Expr::Var(a), Expr::Var(b)]) = (op, &args[..]) {
                    return self.scope.compared.push((a, b));
                }
                self.mentions.sees_everything |= op == Op::Subscript;
                args
            }
            Expr::Call(function, ref args) => {
                let definition = &self.interpreter.model.functions[function];
                // Every permutation keeps labels.
                if definition.total_of.is_none() && self.called.insert(function) {
                    for equation in &definition.equations {
                        with_stack(|| {
                            self.case(
                                &equation.patterns,
                                &equation.conditions,
                                &equation.result,
                                true,
                            )
                        });
                    }
                }
                args
            }
        };
        args.iter().for_each(|arg| with_stack(|| self.expr(arg)));
    }

    fn pattern(&mut self, pattern: &Pattern) {
        let parts: Vec<_> = match *pattern {
            Pattern::Value(ref value) => return self.value(value),
            Pattern::Var(slot, _) => return self.scope.others.extend([slot]),
            Pattern::Succ(ref inner) => vec![&**inner],
            Pattern::Place(stem, ref indices) | Pattern::Tran(stem, ref indices) => {
                let family = (matches!(pattern, Pattern::Place(..)), stem);
                match indices[..] {
                    [Pattern::Var(slot, Sort::Int | Sort::Nat)] => {
                        return self.scope.indices.entry(slot).or_default().extend([family]);
                    }
                    [] => {
                        let name = Name::plain(stem);
                        self.value(&if family.0 {
                            Value::Place(Place(name))
                        } else {
                            Value::Tran(Tran(name))
                        });
                    }
                    _ => _ = self.mentions.numbered.insert(family),
                }
                indices.iter().collect()
            }
            Pattern::Arcs(ref bags) => bags.iter().collect(),
            Pattern::State(ref parts) => parts.iter().collect(),
            Pattern::Bag { ref entries, ref rests } | Pattern::Net { ref entries, ref rests } => {
                // Which of several matches is the first depends on the order of names.
                let open = entries.iter().filter(|entry| !matches!(entry.0, Pattern::Value(_)));
                self.mentions.sees_everything |=
                    self.scope.takes_first && open.count() + rests.len() > 1;
                entries.iter().flat_map(|(key, value)| [key, value]).chain(rests).collect()
            }
        };
        parts.into_iter().for_each(|part| with_stack(|| self.pattern(part)));
    }
}
