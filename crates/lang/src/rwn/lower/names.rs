//! What the names of a file stand for, gathered before any term is lowered.

use rewnet_model::{Function, FunctionId, MAX_INDICES, NodeSet, Op, Sort, Stem, Symbols};
use rustc_hash::{FxHashMap, FxHashSet};

use super::drawn_params;
use crate::drawing::Drawing;
use crate::drawn_net::Built;
use crate::drawn_parameters::DrawnParameter;
use crate::error::{Error, Result};
use crate::rwn::ast::{Def, Item, Module};
use crate::source::{Sources, Span};
use crate::syntax::colours::{Colour, Readings};
use crate::syntax::labels::Query;
use crate::syntax::tree::{Form, Join, Term, Word};
use crate::{Declared, LoadOptions};

/// Where a function of the model comes from.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub span: Span,
    pub body: Body<'a>,
}

/// What gives a function its equations.
#[derive(Clone, Copy)]
pub enum Body<'a> {
    Param(&'a Term),
    Net(&'a Term),
    /// The first marking of an imported file.
    Marking(&'a Term),
    Def(&'a Def),
    /// Of the import with this number.
    DrawnNet(usize),
    DrawnMarking(usize),
    DrawnParam(&'a DrawnParameter),
    /// What `for ?i` picks from, as places of this stem.
    Choices(Stem),
    /// Of the label with this number.
    Label(usize, Query),
}

/// All the declarations of one label.
pub struct Label<'a> {
    pub name: String,
    pub members: Vec<&'a Term>,
    /// For the label that a family with a colour gets by itself: that family.
    pub family: Option<NodeSet>,
    /// The first of its functions.
    pub first: FunctionId,
}

impl Origin<'_> {
    pub fn is_param(&self) -> bool {
        matches!(self.body, Body::Param(_) | Body::DrawnParam(_))
    }
}

#[derive(Default)]
pub struct Names<'a> {
    pub symbols: Symbols,
    /// Signatures only: the equations are added once all are lowered.
    pub functions: Vec<Function>,
    pub origins: Vec<Origin<'a>>,
    ids: FxHashMap<&'a str, FunctionId>,
    /// Each stem, as a place or a transition, with a number of indices.
    nodes: FxHashSet<(&'a str, Sort, usize)>,
    /// The stems that a `place` line declares.
    pub declared_places: FxHashSet<&'a str>,
    /// The names of the rules.
    pub rules: FxHashSet<&'a str>,
    /// The stem that the id of an imported node stands for.
    aliases: FxHashMap<(&'a str, Sort, usize), Stem>,
    /// The imported nets, in the order of the file.
    pub imports: Vec<Built>,
    pub labels: Vec<Label<'a>>,
    label_numbers: FxHashMap<&'a str, usize>,
    /// The function and the stem of [`Body::Choices`], if the model needs them.
    pub choices: Option<(FunctionId, Stem)>,
    /// Whether some transition may have a priority.
    pub has_priorities: bool,
    pub readings: Readings,
    /// By rule, the variables that have a colour. It is empty if the model has no colours.
    pub variable_colours: Vec<FxHashMap<String, Colour>>,
}

impl<'a> Names<'a> {
    pub fn gather(sources: &Sources, module: &'a Module, options: &LoadOptions) -> Result<Self> {
        let (mut names, items, mut imports) = (Self::default(), &module.items, 0);
        for item in items {
            let mut define = |word: &'a Word, arguments, result, body| {
                let partial = matches!(body, Body::Def(Def { partial: true, .. }));
                let mut function = Function::new(&word.text, arguments, result);
                (function.partial, function.origin) = (partial, sources.position(word.span));
                names.define(sources, word, function, body)
            };
            match item {
                Item::Param(word, node) => define(word, Vec::new(), Sort::Int, Body::Param(node))?,
                Item::Net(word, node) => define(word, Vec::new(), Sort::Net, Body::Net(node))?,
                Item::Def(def) => {
                    define(&def.name, def.arguments.clone(), def.result, Body::Def(def))?
                }
                Item::Import(import) => {
                    define(&import.name, Vec::new(), Sort::Net, Body::DrawnNet(imports))?;
                    define(&import.marking, Vec::new(), Sort::Bag, Body::DrawnMarking(imports))?;
                    imports += 1;
                }
                Item::NamedStart(named) => {
                    let start = module.start_in(named.file).expect("only a `start` gets a name");
                    if named.defines_net {
                        define(&named.name, Vec::new(), Sort::Net, Body::Net(&start.net))?;
                    }
                    define(&named.marking, Vec::new(), Sort::Bag, Body::Marking(&start.marking))?;
                }
                _ => {}
            }
        }
        for parameter in drawn_params::unambiguous(items) {
            if names.function(&parameter.name).is_none() {
                names.ids.insert(&parameter.name, names.functions.len());
                names.functions.push(parameter.function());
                names
                    .origins
                    .push(Origin { span: parameter.span, body: Body::DrawnParam(parameter) });
            }
        }
        names.find_real_params(options);
        let drawings = items.iter().filter_map(Item::drawing);
        // A name in one import wins over an id in another.
        for drawing in drawings.clone() {
            names.import(drawing);
        }
        for drawing in drawings {
            names.import_ids(drawing);
        }
        for item in items {
            match item {
                Item::Net(_, net) => names.visit(net, None),
                Item::Start(start) => names.visit(&start.net, None),
                Item::Def(def) => def.cases.iter().for_each(|case| names.visit(&case.result, None)),
                Item::Rule(rule) => {
                    names.rules.insert(&rule.name.text);
                }
                Item::Label(word, members) => names.add_label(sources, word, members),
                Item::Declare(sort, words) => {
                    words.iter().try_for_each(|(word, n)| names.declare(word, *sort, n.len()))?;
                }
                _ => {}
            }
        }
        let mut drawn = names.imports.iter().flat_map(|built| built.net.entries());
        names.has_priorities = module.has_priorities || drawn.any(|(_, arcs)| arcs.priority() > 0);
        if module.has_choices() {
            names.add_choices(module.end);
        }
        Ok(names)
    }

    fn add_label(&mut self, sources: &Sources, word: &'a Word, members: &'a [Term]) {
        let at = *self.label_numbers.entry(&word.text).or_insert(self.labels.len());
        if let Some(label) = self.labels.get_mut(at) {
            return label.members.extend(members);
        }
        let (name, members) = (word.text.clone(), members.iter().collect());
        let label = Label { name, members, family: None, first: self.functions.len() };
        self.push_label(sources, label, word.span);
    }

    /// Gives a family a label, by which a formula reaches the members that rules create.
    pub fn label_family(&mut self, sources: &Sources, stem: Stem, indices: usize, span: Span) {
        let text = self.symbols.text(stem).to_owned();
        for (sort, noun) in [(Sort::Place, "place"), (Sort::Tran, "transition")] {
            let name = format!("each {noun} {text}[{}]", vec!["_"; indices].join(", "));
            if self.has_node(&text, sort, indices) && !self.label_numbers.contains_key(&*name) {
                let is_place = sort == Sort::Place;
                let family = Some(NodeSet { is_place, stem, indices: vec![None; indices] });
                let label =
                    Label { name, members: Vec::new(), family, first: self.functions.len() };
                self.push_label(sources, label, span);
            }
        }
    }

    fn push_label(&mut self, sources: &Sources, label: Label<'a>, span: Span) {
        let (at, origin) = (self.labels.len(), sources.position(span));
        for query in Query::ALL {
            let mut function = query.function(&label.name);
            function.origin = origin.clone();
            function.asks_label = true;
            function.total_of = (query == Query::Count).then_some(at);
            self.functions.push(function);
            self.origins.push(Origin { span, body: Body::Label(at, query) });
        }
        self.labels.push(label);
    }

    fn add_choices(&mut self, span: Span) {
        let mut text = "for value".to_owned();
        while self.symbols.find(&text).is_some() {
            text.push('_');
        }
        let stem = self.symbols.intern(&text);
        self.choices = Some((self.functions.len(), stem));
        self.functions.push(Function::new("for range", vec![Sort::Place], Sort::Bag));
        self.origins.push(Origin { span, body: Body::Choices(stem) });
    }

    fn define(
        &mut self,
        sources: &Sources,
        word: &'a Word,
        function: Function,
        body: Body<'a>,
    ) -> Result<()> {
        if let Some(first) = self.ids.insert(&word.text, self.functions.len()) {
            let (first, name) = (self.origins[first], &word.text);
            let error = Error::at(word.span, format!("`{name}` is defined twice")).help(format!(
                "it is first defined {}",
                sources.whereabouts(first.span, word.span)
            ));
            return Err(match (first.body, body) {
                _ if first.span.file == word.span.file => error,
                (Body::Param(_), Body::Param(_)) => error.help(format!(
                    "to share it, write `param {name}` in the file that imports both"
                )),
                _ => error.help("all files of a model share their names: rename one of the two"),
            });
        }
        self.functions.push(function);
        self.origins.push(Origin { span: word.span, body });
        Ok(())
    }

    fn import(&mut self, drawing: &'a Drawing) {
        self.imports.push(drawing.build(&mut self.symbols));
        for (sort, node) in drawing.nodes() {
            self.add(&node.name, sort, node.indices.len());
        }
        for family in drawing.families.iter().filter(|family| family.members.is_empty()) {
            self.add(&family.node.name, family.sort, family.index_enumerations.len());
        }
        self.declared_places.extend(drawing.places.iter().map(|place| place.name.as_str()));
    }

    fn import_ids(&mut self, drawing: &'a Drawing) {
        let families = drawing.families.iter();
        let families = families.map(|own| (own.sort, &own.node, own.index_enumerations.len()));
        // The members of one whose colours did not fit have names of their own.
        let families = families.filter(|&(sort, node, n)| self.has_node(&node.name, sort, n));
        let families: Vec<_> = families.collect();
        let nodes = drawing.nodes().map(|(sort, node)| (sort, node, 0)).chain(families);
        for (sort, node, indices) in nodes.filter(|(_, node, _)| node.has_alias) {
            if !self.clashes(&node.id, sort) && self.nodes.insert((&node.id, sort, indices)) {
                self.aliases.insert((&node.id, sort, indices), self.symbols.intern(&node.name));
            }
        }
    }

    /// The stem of a place or a transition that is known.
    pub fn stem(&self, name: &str, sort: Sort, indices: usize) -> Stem {
        let alias = self.aliases.get(&(name, sort, indices)).copied();
        alias.or_else(|| self.symbols.find(name)).expect("a node's stem is interned")
    }

    fn declare(&mut self, word: &'a Word, sort: Sort, indices: usize) -> Result<()> {
        if !self.add(&word.text, sort, indices) {
            let message = format!("`{}` is already a parameter or a definition", word.text);
            return Err(Error::at(word.span, message).help("rename one of the two"));
        }
        if sort == Sort::Place {
            self.declared_places.insert(&word.text);
        }
        Ok(())
    }

    /// Whether a constant could stand wherever a node of this name does.
    fn clashes(&self, name: &str, sort: Sort) -> bool {
        self.constant(name).is_some_and(|id| match self.functions[id].result.widest() {
            Sort::Int | Sort::Real | Sort::Bag => sort == Sort::Place,
            result => result == sort,
        })
    }

    /// Adds a place or a transition, unless it clashes with a constant.
    fn add(&mut self, name: &'a str, sort: Sort, indices: usize) -> bool {
        let clashes = indices == 0 && self.clashes(name, sort);
        if !clashes {
            self.symbols.intern(name);
            self.nodes.insert((name, sort, indices));
        }
        !clashes
    }

    /// Adds the names in every net within `node`, which stands where `sort` is expected.
    fn visit(&mut self, node: &'a Term, sort: Option<Sort>) {
        if let (Form::Name(word), Some(sort @ (Sort::Place | Sort::Tran))) = (&node.form, sort) {
            self.add(&word.text, sort, node.args.len());
        }
        for (at, arg) in node.args.iter().enumerate() {
            let inner = match (&node.form, at) {
                (Form::Entry(_), 0) => Some(Sort::Tran),
                (Form::Entry(_), 1) => Some(Sort::Arcs),
                (Form::Arrow, _) if sort == Some(Sort::Arcs) => Some(Sort::Place),
                (Form::Sum | Form::Join(Join::Sum, _), _)
                | (Form::Tokens | Form::Op(Op::Mul), 1) => sort,
                (Form::Op(Op::If), 1..) => sort,
                _ => None,
            };
            self.visit(arg, inner);
        }
    }

    pub fn function(&self, name: &str) -> Option<FunctionId> {
        self.ids.get(name).copied()
    }

    /// A function without arguments.
    pub fn constant(&self, name: &str) -> Option<FunctionId> {
        self.function(name).filter(|&id| self.functions[id].arguments.is_empty())
    }

    pub fn has_node(&self, name: &str, sort: Sort, indices: usize) -> bool {
        self.nodes.contains(&(name, sort, indices))
    }

    /// Whether a transition has this name, with any number of indices.
    pub fn is_transition(&self, name: &str) -> bool {
        self.indices_of(name, Sort::Tran).is_some()
    }

    /// The fewest indices that a place or a transition of this name has.
    pub fn indices_of(&self, name: &str, sort: Sort) -> Option<usize> {
        (0..=MAX_INDICES).find(|&indices| self.has_node(name, sort, indices))
    }

    /// The places and transitions that a formula may name, whether or not anything uses them.
    pub fn declared(&self, items: &[Item]) -> Vec<Declared> {
        let mut nodes: Vec<_> = self.nodes.iter().copied().filter(|&(.., n)| n == 0).collect();
        for item in items {
            if let Item::Declare(sort, words) = item {
                nodes.extend(words.iter().map(|(word, n)| (word.text.as_str(), *sort, n.len())));
            }
        }
        let declared = |(name, sort, indices)| Declared {
            sort,
            stem: self.stem(name, sort, indices),
            indices,
        };
        nodes.into_iter().map(declared).collect()
    }

    /// Every name that stands without arguments, with its kind.
    pub fn all(&self) -> impl Iterator<Item = (&str, Sort)> {
        let constants = self.functions.iter().filter(|function| function.arguments.is_empty());
        (constants.map(|function| (function.name.as_str(), function.result.widest())))
            .chain(self.nodes.iter().map(|&(name, sort, _)| (name, sort)))
    }
}
