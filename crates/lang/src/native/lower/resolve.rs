//! What a name or a call means where it stands.

use rewnet_model::{ArcKind, Expr, FunctionId, MAX_INDICES, Op, Sort, Value};

use super::scope::{Role, Scope};
use crate::error::{Error, Result, nearest};
use crate::native::ast::{Form, Node, Word};
use crate::native::labels::Query;
use crate::native::rule_names;
use crate::native::terms::{fits, has, op, usage, wrong_indices};
use crate::native::words::{self, ARC_BAGS, FUNCTIONS, KINDS};
use crate::source::Span;

/// The built-in names that need no arguments.
const CONSTANTS: [(&str, Sort); 8] = [
    ("true", Sort::Bool),
    ("false", Sort::Bool),
    ("dead", Sort::Bool),
    ("valid", Sort::Bool),
    ("net", Sort::Net),
    ("marking", Sort::Bag),
    ("state", Sort::State),
    ("missing", Sort::Arcs),
];

#[derive(Clone, Copy)]
pub enum Meaning {
    Constant(FunctionId),
    Node,
    Builtin,
}

/// What a call applies.
pub enum Callee {
    Own(FunctionId),
    Op(Op),
    ArcBag(ArcKind),
    Has,
    Labelled,
}

fn builtin_constants<'a>() -> impl Iterator<Item = (&'a str, Sort)> {
    CONSTANTS.into_iter().chain(KINDS.map(|kind| (kind, Sort::Kind)))
}

impl<'a> Scope<'a> {
    /// All that a name can mean, the model's own meanings first.
    pub fn meanings(&self, word: &Word, indices: usize) -> Vec<(Meaning, Sort)> {
        let constant = (self.names.constant(&word.text).filter(|_| indices == 0))
            .map(|id| (Meaning::Constant(id), self.names.functions[id].result.widest()));
        let nodes = ([Sort::Place, Sort::Tran].into_iter())
            .filter(|&sort| self.names.has_node(&word.text, sort, indices))
            .map(|sort| (Meaning::Node, sort));
        let builtin = builtin_constants()
            .find(|row| indices == 0 && !word.quoted && row.0 == word.text)
            .map(|row| (Meaning::Builtin, row.1));
        constant.into_iter().chain(nodes).chain(builtin).collect()
    }

    /// The meaning that fits `want`, or else the first.
    pub fn meaning(&self, word: &Word, indices: usize, want: Sort) -> Result<(Meaning, Sort)> {
        let meanings = self.meanings(word, indices);
        let fitting = meanings.iter().find(|meaning| fits(meaning.1, want));
        let is_rule = want == Sort::Tran && self.names.rules.contains(word.text.as_str());
        if is_rule && fitting.is_none() && !meanings.is_empty() {
            return Err(rule_names::misused(&word.text, word.span, Some(want)));
        }
        let best = fitting.or(meanings.first());
        best.copied().ok_or_else(|| self.unknown(word, indices, Some(want)))
    }

    /// How many indices a place or a transition of this name has, if there is one.
    fn indices_of(&self, name: &str) -> Option<usize> {
        let has = |n| [Sort::Place, Sort::Tran].iter().any(|&s| self.names.has_node(name, s, n));
        (0..=MAX_INDICES).find(|&indices| has(indices))
    }

    pub fn unknown(&self, word: &Word, indices: usize, want: Option<Sort>) -> Error {
        let name = word.text.as_str();
        if let Some(known) = self.indices_of(name) {
            return wrong_indices(name, word.span, known, indices);
        }
        if self.names.function(name).is_some() {
            let error = Error::at(word.span, format!("`{name}` cannot stand like this"));
            return error.help("a definition takes its arguments in `(...)`, right after its name");
        }
        if self.names.rules.contains(name) && !self.bound.contains_key(name) {
            return rule_names::misused(name, word.span, want);
        }
        let (what, declaration) = match want {
            Some(Sort::Place | Sort::Bag) => ("place", Some("place")),
            Some(Sort::Tran) => ("transition", Some("transition")),
            Some(Sort::Net) => ("net", None),
            _ => ("name", None),
        };
        let error = Error::at(word.span, format!("unknown {what} `{name}`"));
        if self.bound.contains_key(name) {
            return error.suggest(Some(&format!("?{name}")));
        }
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        if self.indices_of(stem) == Some(1) {
            return error.suggest(Some(&format!("{stem}[{}]", &name[stem.len()..])));
        }
        let candidates = (self.names.all().chain(builtin_constants()))
            .filter(|candidate| want.is_none_or(|want| fits(candidate.1, want)));
        let error = error.suggest(nearest(name, candidates.map(|candidate| candidate.0)));
        let Some(keyword) = declaration else {
            return error.or_help(match want {
                Some(Sort::Int) | None => {
                    format!("if it is a number, declare it: `param {name} = 3`")
                }
                Some(want) => usage(want).to_owned(),
            });
        };
        let shape = if indices == 0 {
            String::new()
        } else {
            format!("[{}]", vec!["_"; indices].join(", "))
        };
        let quote = if word.quoted { "\"" } else { "" };
        error.help(format!(
            "if it is in no net, declare it: `{keyword} {quote}{name}{quote}{shape}`"
        ))
    }

    /// The operator that builds a place or a transition of this name from its indices.
    pub fn constructor(&self, word: &Word, sort: Sort, indices: usize) -> Op {
        let stem = self.names.stem(&word.text, sort, indices);
        if sort == Sort::Place { Op::Place(stem) } else { Op::Tran(stem) }
    }

    pub fn name(&mut self, word: &Word, node: &Node, want: Sort) -> Result<(Expr, Sort)> {
        let (meaning, sort) = self.meaning(word, node.args.len(), want)?;
        let expr = match meaning {
            Meaning::Constant(id) => self.own_call(id, Vec::new(), word.span)?,
            Meaning::Node => {
                let indices = node.args.iter().map(|index| self.number(index, Role::Index));
                let indices = indices.collect::<Result<_>>()?;
                super::term::fold(
                    self.constructor(word, sort, node.args.len()),
                    indices,
                    node.span,
                )?
            }
            Meaning::Builtin => match word.text.as_str() {
                "true" | "false" => Expr::Value(Value::Bool(word.text == "true")),
                "missing" => Expr::Value(Value::missing()),
                "net" | "marking" | "state" => self.implicit(sort, word)?,
                "dead" => op(Op::Dead, [self.implicit(Sort::State, word)?]),
                "valid" => op(Op::HasSort(Sort::State), [self.implicit(Sort::State, word)?]),
                name => {
                    let kind = ArcKind::ALL.into_iter().find(|&k| words::kind_name(k) == name);
                    Expr::Value(Value::Kind(kind.expect("the other built-in names are kinds")))
                }
            },
        };
        Ok((expr, sort))
    }

    fn own_call(&self, id: FunctionId, args: Vec<Expr>, span: Span) -> Result<Expr> {
        if self.names.origins[id].is_param() && self.param.is_some_and(|own| own <= id) {
            let name = &self.names.functions[id].name;
            let error = Error::at(span, format!("the parameter `{name}` has no value yet"));
            return Err(error.help("a parameter may use only those above it"));
        }
        Ok(Expr::Call(id, args))
    }

    /// The net, marking or state that `word` refers to without saying so.
    pub fn implicit(&self, sort: Sort, word: &Word) -> Result<Expr> {
        let current = self.current.as_ref().ok_or_else(|| {
            Error::at(word.span, format!("`{}` has no state to look at here", word.text))
                .help("only a rule without `on` has one; elsewhere, pass it as an argument")
        })?;
        Ok(current.part(sort))
    }

    /// What a call applies, with the sorts of its arguments and its result.
    pub fn callee(&self, word: &Word, args: &[Node]) -> Option<(Callee, &'a [Sort], Sort)> {
        let name = word.text.as_str();
        if let Some(id) = self.names.function(name) {
            let function = &self.names.functions[id];
            return Some((Callee::Own(id), &function.arguments, function.result.widest()));
        }
        if word.quoted {
            return None;
        }
        if name == "has" {
            return Some((Callee::Has, &[Sort::Net, Sort::Tran], Sort::Bool));
        }
        if name == "labelled" {
            return Some((Callee::Labelled, &[], Sort::Bool));
        }
        if let Some(kind) = words::find(&ARC_BAGS, name) {
            return Some((Callee::ArcBag(kind), &[Sort::Net, Sort::Tran], Sort::Bag));
        }
        let mut rows = FUNCTIONS.iter().filter(|row| row.0 == name);
        let first = rows.next()?;
        let other = rows.find(|row| args.first().and_then(|arg| self.kind(arg)) == Some(row.2[0]));
        let &(_, op, arguments, result) = other.unwrap_or(first);
        Some((Callee::Op(op), arguments, result))
    }

    pub fn unknown_function(&self, word: &Word) -> Error {
        let name = word.text.as_str();
        let error = Error::at(word.span, format!("unknown function `{name}`"));
        match self.indices_of(name) {
            Some(0) => return error.help(format!("a count comes first, as in `2 {name}`")),
            Some(_) => return error.help(format!("indices stand in brackets, as in `{name}[1]`")),
            None if self.names.rules.contains(name) => {
                return rule_names::misused(name, word.span, None);
            }
            None => {}
        }
        let own = self.names.functions.iter().filter(|function| !function.arguments.is_empty());
        let own = own.map(|function| function.name.as_str());
        let builtin = FUNCTIONS.iter().map(|row| row.0).chain(ARC_BAGS.map(|row| row.0));
        match nearest(name, own.chain(builtin).chain(["has", "labelled"])) {
            None => error
                .help(format!("indices stand in brackets, as in `{name}[1]`"))
                .help("`count(a)` gives the tokens of a place, and `def` defines a function"),
            near => error.suggest(near),
        }
    }

    pub fn call(&mut self, word: &Word, node: &Node) -> Result<(Expr, Sort)> {
        let (callee, mut sorts, result) =
            self.callee(word, &node.args).ok_or_else(|| self.unknown_function(word))?;
        let mut args = Vec::new();
        let may_omit_first = match callee {
            Callee::Labelled => return Ok((self.labelled(node)?, result)),
            Callee::Own(_) | Callee::Op(Op::State | Op::Within | Op::Above) => false,
            _ => matches!(sorts[0], Sort::Net | Sort::Bag | Sort::State),
        };
        if may_omit_first && node.args.len() + 1 == sorts.len() {
            args.push(self.implicit(sorts[0], word)?);
            sorts = &sorts[1..];
        }
        if node.args.len() != sorts.len() {
            let nouns: Vec<_> = sorts.iter().map(|&sort| words::noun(sort)).collect();
            let wanted = if nouns.is_empty() { "none".to_owned() } else { nouns.join(", ") };
            let message = format!("wrong number of arguments for `{}`", word.text);
            return Err(Error::at(node.span, message).help(format!("it takes {wanted}")));
        }
        let query = match callee {
            Callee::Op(Op::Count) => Some(Query::Count),
            Callee::Op(Op::Enabled) => Some(Query::Enabled),
            Callee::Has => Some(Query::Has),
            _ => None,
        };
        for (arg, &sort) in node.args.iter().zip(sorts) {
            if let (Some(query), Form::Label(label), [subject]) = (query, &arg.form, &args[..]) {
                return Ok((self.ask(query, label, Expr::clone(subject))?, result));
            }
            args.push(self.term(arg, sort)?);
        }
        let expr = match callee {
            Callee::Own(id) => self.own_call(id, args, word.span)?,
            Callee::Op(op) => Expr::Op(op, args),
            Callee::ArcBag(kind) => {
                args.push(Expr::Value(Value::Kind(kind)));
                Expr::Op(Op::ArcBag, args)
            }
            Callee::Labelled => unreachable!("it is lowered above"),
            Callee::Has => has(args),
        };
        Ok((expr, result))
    }
}
