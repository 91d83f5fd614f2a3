//! The places and transitions that a model has, or that its rules can create.

use std::collections::BTreeSet;

use rewnet_model::{
    Bag, Condition, Expr, FunctionId, MAX_INDICES, Model, Name, Net, Node, NodeSet, Op, Sort, Stem,
    Tran, Value, with_stack,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::clause::{Clause, rebuild};
use crate::syntax::budget::Budget;
use crate::syntax::build::is_closed;
use crate::syntax::dialect::Vocabulary;
use crate::syntax::spelling::split_index;
use crate::{ColouredNode, Declared, Loaded};

/// The most names that a message lists.
const MAX_LISTED: usize = 12;

/// A stem, as a place or a transition, with a number of indices.
type Family = (Sort, Stem, usize);

fn family(sort: Sort, name: Name) -> Family {
    (sort, name.stem(), name.indices().count())
}

fn terms<'a>(clause: &Clause<'a>) -> impl Iterator<Item = &'a Expr> + use<'a> {
    clause.conditions.iter().map(Condition::term).chain([clause.result])
}

/// Calls `visit` with a term and, while it answers true, with the arguments.
fn walk<'e>(expr: &'e Expr, visit: &mut impl FnMut(&'e Expr) -> bool) {
    if visit(expr)
        && let Expr::Op(_, args) | Expr::Call(_, args) = expr
    {
        with_stack(|| args.iter().for_each(|arg| walk(arg, visit)));
    }
}

fn built_family(expr: &Expr) -> Option<Family> {
    match *expr {
        Expr::Op(Op::Place(stem), ref indices) => Some((Sort::Place, stem, indices.len())),
        Expr::Op(Op::Tran(stem), ref indices) => Some((Sort::Tran, stem, indices.len())),
        _ => None,
    }
}

pub struct Names<'a> {
    model: &'a Model,
    aliases: FxHashMap<&'a str, Vec<Name>>,
    /// The nodes of coloured nets, by their names and by their ids.
    coloured: FxHashMap<(Sort, &'a str), &'a ColouredNode>,
    functions: FxHashMap<&'a str, Vec<FunctionId>>,
    rules: FxHashSet<&'a str>,
    families: FxHashSet<Family>,
    /// The names that are written somewhere, or that a constant holds.
    members: FxHashSet<(Sort, Name)>,
    /// The families of which any member may be named: a rule computes their indices, or they are
    /// only declared.
    open: FxHashSet<Family>,
    budget: Budget,
}

impl<'a> Names<'a> {
    pub fn of(loaded: &'a Loaded) -> Self {
        let model = &loaded.model;
        let rules = model.rules.iter().map(|rule| rule.name.as_str()).collect();
        let mut names = Self {
            model,
            aliases: FxHashMap::default(),
            coloured: FxHashMap::default(),
            functions: FxHashMap::default(),
            rules,
            families: FxHashSet::default(),
            members: FxHashSet::default(),
            open: FxHashSet::default(),
            budget: Budget::default(),
        };
        for (id, name) in &loaded.aliases {
            names.aliases.entry(id).or_default().push(*name);
        }
        for node in &loaded.coloured {
            names.coloured.insert((node.sort, &node.name), node);
            if let Some(id) = &node.id {
                names.coloured.entry((node.sort, id)).or_insert(node);
            }
        }
        names.add_net(&loaded.first.net);
        names.add_bag(&loaded.first.marking);
        for place in &loaded.idle_places {
            names.add(Sort::Place, place.0);
        }
        names.add_written(&model.first_net);
        names.add_written(&model.first_marking);
        for (id, function) in model.functions.iter().enumerate() {
            names.functions.entry(&function.name).or_default().push(id);
            if function.arguments.is_empty() {
                names.evaluate(&Expr::Call(id, Vec::new()));
            }
        }
        let equations = model.functions.iter().flat_map(|function| &function.equations);
        let rules = model.rules.iter().map(Clause::of_rule);
        for clause in equations.map(Clause::of_equation).chain(rules) {
            for pattern in clause.all_patterns() {
                names.add_written(&rebuild(pattern));
            }
            for term in terms(&clause) {
                names.add_written(term);
            }
        }
        names.follow_rules();
        names.add_unused(&loaded.declared);
        names
    }

    /// Adds what is only declared. A family that has members already keeps to those.
    fn add_unused(&mut self, declared: &[Declared]) {
        let used: FxHashSet<_> =
            self.members.iter().map(|&(sort, name)| family(sort, name)).collect();
        for &Declared { sort, stem, indices } in declared {
            let family = (sort, stem, indices);
            // Whoever asks about an unused transition with a rule's name means the rule.
            let means_rule = sort == Sort::Tran && self.is_rule(self.model.symbols.text(stem));
            if !used.contains(&family) && !means_rule {
                self.families.insert(family);
                self.open.insert(family);
            }
        }
    }

    fn add(&mut self, sort: Sort, name: Name) {
        self.families.insert(family(sort, name));
        self.members.insert((sort, name));
    }

    fn add_bag(&mut self, bag: &Bag) {
        for place in bag.places() {
            self.add(Sort::Place, place.0);
        }
    }

    fn add_net(&mut self, net: &Net) {
        for (tran, arcs) in net.entries() {
            self.add(Sort::Tran, tran.0);
            for bag in arcs.bags() {
                self.add_bag(bag);
            }
        }
        self.add_bag(net.capacities());
    }

    fn add_value(&mut self, value: &Value) {
        match value {
            Value::Place(place) => self.add(Sort::Place, place.0),
            Value::Tran(tran) => self.add(Sort::Tran, tran.0),
            Value::Bag(bag) => self.add_bag(bag),
            Value::Arcs(arcs) => arcs.bags().iter().for_each(|bag| self.add_bag(bag)),
            Value::Net(net) => self.add_net(net),
            Value::State(state) => {
                self.add_net(&state.net);
                self.add_bag(&state.marking);
            }
            Value::Bool(_)
            | Value::Int(_)
            | Value::Real(_)
            | Value::Kind(_)
            | Value::Undefined(_) => {}
        }
    }

    /// Adds the names in a term's value, and tells whether it has one that is fixed.
    fn evaluate(&mut self, expr: &Expr) -> bool {
        is_closed(expr)
            && self.budget.eval(self.model, expr).map(|value| self.add_value(&value)).is_ok()
    }

    fn add_written(&mut self, expr: &Expr) {
        walk(expr, &mut |part| {
            if let Expr::Value(value) = part {
                self.add_value(value);
            } else if let Some(family) = built_family(part) {
                self.families.insert(family);
                self.evaluate(part);
            }
            true
        });
    }

    /// Finds the open families, in the rules and in the definitions that they call with variables.
    fn follow_rules(&mut self) {
        let model = self.model;
        let mut pending: Vec<_> = model.rules.iter().map(Clause::of_rule).collect();
        let mut called = FxHashSet::default();
        while let Some(clause) = pending.pop() {
            // To rebuild a name that a pattern took apart makes no new one.
            let patterns: Vec<_> = clause.all_patterns().map(rebuild).collect();
            let mut matched = Vec::new();
            for pattern in &patterns {
                walk(pattern, &mut |part| {
                    matched.extend(built_family(part).map(|_| part));
                    true
                });
            }
            for term in terms(&clause) {
                walk(term, &mut |part| match (part, built_family(part)) {
                    (Expr::Call(..), _) | (_, Some(_)) if self.evaluate(part) => false,
                    (Expr::Call(id, _), _) if called.insert(*id) => {
                        pending
                            .extend(model.functions[*id].equations.iter().map(Clause::of_equation));
                        true
                    }
                    (_, family) => {
                        self.open.extend(family.filter(|_| !matched.contains(&part)));
                        true
                    }
                });
            }
        }
    }

    /// The stem of a family.
    pub fn stem(&self, text: &str, sort: Sort, indices: usize) -> Option<Stem> {
        let named = |text| {
            let stem = self.model.symbols.find(text)?;
            self.families.contains(&(sort, stem, indices)).then_some(stem)
        };
        named(text).or_else(|| named(&self.coloured.get(&(sort, text))?.name))
    }

    /// The names that [`Self::whole`] knows, unless a single node has the name too.
    pub fn family_names(&self, sort: Sort) -> BTreeSet<&'a str> {
        let indexed = self.families.iter().filter(|&&(own, _, indices)| own == sort && indices > 0);
        let stems = indexed.map(|&(_, stem, _)| self.model.symbols.text(stem));
        let coloured = self.coloured.values().filter(|node| node.sort == sort);
        let all = stems.chain(coloured.map(|node| node.name.as_str()));
        all.filter(|text| self.node(text, sort).is_none()).collect()
    }

    /// What a name without its indices stands for, if it is that of a family or a coloured node.
    pub fn whole(&self, text: &str, sort: Sort) -> Option<Vec<NodeSet>> {
        let set = |stem, n| NodeSet { is_place: sort == Sort::Place, stem, indices: vec![None; n] };
        let family = |n| Some(set(self.stem(text, sort, n)?, n));
        let mut sets: Vec<_> = (1..=MAX_INDICES).filter_map(family).collect();
        if let Some(node) = self.coloured.get(&(sort, text)) {
            // Colours that did not fit the indices are part of plain names.
            let plain = node.members.iter().filter(|name| name.indices().next().is_none());
            sets.extend(plain.map(|name| set(name.stem(), 0)));
            // A transition with no binding keeps its name, which is in no net.
            if sets.is_empty() {
                sets.push(set(self.model.symbols.find(&node.name)?, 0));
            }
        }
        Some(sets).filter(|sets| !sets.is_empty())
    }

    /// All members of a set from [`Self::whole`], in order, unless there may be any.
    pub fn members_of(&self, set: &NodeSet) -> Option<Vec<Name>> {
        let sort = if set.is_place { Sort::Place } else { Sort::Tran };
        let first = Name::indexed(set.stem, &vec![0; set.indices.len()])?;
        if set.indices.is_empty() {
            return Some(Vec::from_iter(self.has(sort, first).then_some(first)));
        }
        (!self.open.contains(&family(sort, first))).then(|| self.siblings(sort, first))
    }

    /// The node that a word stands for by itself: by name, by its id in a drawing, or as `p0` does for `p(0)`.
    pub fn node(&self, text: &str, sort: Sort) -> Option<Name> {
        let by_id = || self.aliases.get(text)?.iter().copied().find(|&name| self.has(sort, name));
        let numbered = || {
            let (stem, index) = split_index(text)?;
            let stem = self.stem(stem, sort, 1)?;
            let is_numbered = self.model.symbols.enumeration_at(stem, 1, 0).is_none();
            Name::indexed(stem, &[index.into()]).filter(|_| is_numbered)
        };
        self.stem(text, sort, 0).map(Name::plain).or_else(by_id).or_else(numbered)
    }

    /// Whether some state may have this place or transition.
    pub fn has(&self, sort: Sort, name: Name) -> bool {
        self.members.contains(&(sort, name)) || self.open.contains(&family(sort, name))
    }

    /// Whether some state may have one of these transitions.
    pub fn has_transition_in(&self, set: &NodeSet) -> bool {
        let is_in = |&(sort, name): &(Sort, Name)| {
            sort == Sort::Tran && set.contains(Node::Tran(Tran(name)))
        };
        self.open.contains(&(Sort::Tran, set.stem, set.indices.len()))
            || self.members.iter().any(is_in)
    }

    /// The known members of a name's family, in order.
    pub fn siblings(&self, sort: Sort, name: Name) -> Vec<Name> {
        let members = self
            .members
            .iter()
            .filter(|&&(kind, member)| family(kind, member) == family(sort, name));
        let mut siblings: Vec<_> = members.map(|&(_, member)| member).collect();
        siblings.sort_unstable();
        siblings
    }

    pub fn functions(&self, text: &str) -> impl Iterator<Item = FunctionId> {
        self.functions.get(text).cloned().into_iter().flatten()
    }

    fn gives(&self, text: &str, kind: Sort) -> bool {
        self.functions(text).any(|id| self.model.functions[id].result.widest() == kind)
    }

    /// The numbers of indices or arguments that a name can have.
    pub fn arities(&self, text: &str) -> impl Iterator<Item = usize> {
        let is_node = move |&n: &usize| {
            [Sort::Place, Sort::Tran].into_iter().any(|sort| self.stem(text, sort, n).is_some())
        };
        let of_functions =
            self.functions(text).map(move |id| self.model.functions[id].arguments.len());
        (0..=MAX_INDICES).filter(is_node).chain(of_functions)
    }

    /// Whether a word is a whole net.
    pub fn is_net(&self, text: &str) -> bool {
        text == "net" || self.gives(text, Sort::Net)
    }

    /// Every name of the model, with its kind.
    pub fn all(&self) -> Vec<(&'a str, Sort)> {
        let model = self.model;
        let nodes = self.families.iter().map(|&(sort, stem, _)| (model.symbols.text(stem), sort));
        let functions = model
            .functions
            .iter()
            .map(|function| (function.name.as_str(), function.result.widest()));
        let ids = self.aliases.keys().flat_map(|&id| [(id, Sort::Place), (id, Sort::Tran)]);
        nodes
            .chain(functions)
            .chain(ids.filter(|&(id, kind)| self.node(id, kind).is_some()))
            .collect()
    }
}

impl Vocabulary for Names<'_> {
    fn is_rule(&self, text: &str) -> bool {
        self.rules.contains(text)
    }

    fn knows(&self, text: &str) -> bool {
        let is_coloured = |sort| self.coloured.contains_key(&(sort, text));
        self.aliases.contains_key(text)
            || is_coloured(Sort::Place)
            || is_coloured(Sort::Tran)
            || self.arities(text).next().is_some()
    }

    fn takes_arguments(&self, text: &str) -> bool {
        self.arities(text).any(|arity| arity > 0)
    }

    fn is_number(&self, text: &str) -> bool {
        self.node(text, Sort::Place).is_some()
            || self.coloured.contains_key(&(Sort::Place, text))
            || self.gives(text, Sort::Int)
            || self.gives(text, Sort::Real)
    }

    fn is_function(&self, text: &str) -> bool {
        self.functions.contains_key(text)
    }

    fn is_place(&self, text: &str) -> bool {
        self.node(text, Sort::Place).is_some()
            || (1..=MAX_INDICES).any(|indices| self.stem(text, Sort::Place, indices).is_some())
    }
}

/// Advice that lists some names, in order.
pub fn listing(what: &str, mut names: Vec<&str>) -> String {
    names.sort_unstable();
    names.dedup();
    let more = if names.len() > MAX_LISTED { ", ..." } else { "" };
    names.truncate(MAX_LISTED);
    match names.join(", ") {
        none if none.is_empty() => format!("the model names no {what}"),
        list => format!("the model's {what}s are: {list}{more}"),
    }
}
