//! What the names of a file stand for, gathered before any term is lowered.

use rewnet_model::{Function, FunctionId, Op, Sort, Symbols};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Error, Result};
use crate::native::ast::{Form, Item, Node, Word};
use crate::source::{Sources, Span};

/// Where a function of the model comes from.
#[derive(Clone, Copy)]
pub struct Origin {
    pub span: Span,
    pub is_param: bool,
}

#[derive(Default)]
pub struct Names<'a> {
    pub symbols: Symbols,
    /// Signatures only: the equations are added once all are lowered.
    pub functions: Vec<Function>,
    pub origins: Vec<Origin>,
    ids: FxHashMap<&'a str, FunctionId>,
    /// Each stem, as a place or a transition, with a number of indices.
    nodes: FxHashSet<(&'a str, Sort, usize)>,
    /// The stems that a `place` line declares.
    pub declared_places: FxHashSet<&'a str>,
}

impl<'a> Names<'a> {
    pub fn gather(sources: &Sources, items: &'a [Item]) -> Result<Self> {
        let mut names = Self::default();
        for item in items {
            let (word, arguments, result, partial) = match item {
                Item::Param(word, _) => (word, Vec::new(), Sort::Int, false),
                Item::Net(word, _) => (word, Vec::new(), Sort::Net, false),
                Item::Def(def) => (&def.name, def.arguments.clone(), def.result, def.partial),
                _ => continue,
            };
            if let Some(first) = names.ids.insert(&word.text, names.functions.len()) {
                let line = sources.line(names.origins[first].span);
                let error = Error::at(word.span, format!("`{}` is defined twice", word.text));
                return Err(error.help(format!("it is first defined on line {line}")));
            }
            let mut function = Function::new(&word.text, arguments, result);
            (function.partial, function.origin) = (partial, sources.position(word.span));
            names.functions.push(function);
            names
                .origins
                .push(Origin { span: word.span, is_param: matches!(item, Item::Param(..)) });
        }
        for item in items {
            match item {
                Item::Net(_, net) => names.visit(net, None),
                Item::Start(start) => names.visit(&start.net, None),
                Item::Def(def) => def.cases.iter().for_each(|case| names.visit(&case.result, None)),
                Item::Declare(sort, words) => {
                    words.iter().try_for_each(|(word, n)| names.declare(word, *sort, *n))?;
                }
                _ => {}
            }
        }
        Ok(names)
    }

    fn declare(&mut self, word: &'a Word, sort: Sort, indices: usize) -> Result<()> {
        if !self.add(word, sort, indices) {
            let message = format!("`{}` is already a parameter or a definition", word.text);
            return Err(Error::at(word.span, message));
        }
        if sort == Sort::Place {
            self.declared_places.insert(&word.text);
        }
        Ok(())
    }

    /// Adds a place or a transition, unless a constant could stand wherever it does.
    fn add(&mut self, word: &'a Word, sort: Sort, indices: usize) -> bool {
        let constant = self.constant(&word.text).filter(|_| indices == 0);
        let clashes = constant.is_some_and(|id| match self.functions[id].result.widest() {
            Sort::Int | Sort::Bag => sort == Sort::Place,
            result => result == sort,
        });
        if !clashes {
            self.symbols.intern(&word.text);
            self.nodes.insert((&word.text, sort, indices));
        }
        !clashes
    }

    /// Adds the names in every net within `node`, which stands where `sort` is expected.
    fn visit(&mut self, node: &'a Node, sort: Option<Sort>) {
        if let (Form::Name(word), Some(sort @ (Sort::Place | Sort::Tran))) = (&node.form, sort) {
            self.add(word, sort, node.args.len());
        }
        for (at, arg) in node.args.iter().enumerate() {
            let inner = match (&node.form, at) {
                (Form::Entry, 0) => Some(Sort::Tran),
                (Form::Entry, _) => Some(Sort::Arcs),
                (Form::Arrow, _) if sort == Some(Sort::Arcs) => Some(Sort::Place),
                (Form::Sum, _) | (Form::Tokens | Form::Op(Op::Mul), 1) => sort,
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

    /// Every name that stands without arguments, with its kind.
    pub fn all(&self) -> impl Iterator<Item = (&str, Sort)> {
        let constants = self.functions.iter().filter(|function| function.arguments.is_empty());
        (constants.map(|function| (function.name.as_str(), function.result.widest())))
            .chain(self.nodes.iter().map(|&(name, sort, _)| (name, sort)))
    }
}
