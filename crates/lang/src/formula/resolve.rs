//! What a name means where it stands.

use rewnet_model::Sort::{Bag, Bool, Int, Net, Place, State, Tran};
use rewnet_model::{Expr, Formula, FunctionId, MARKING, NET, Name, Op, Sort, Stem, Value};

use super::advice::listing;
use super::parse::Node;
use super::{Reader, Subject};
use crate::error::{Error, Result, nearest};
use crate::native::terms::{fits, has, op, usage, wrong_indices};
use crate::native::{Word, rule_names};
use crate::show;
use crate::source::Span;

/// Each built-in name, with its arguments and its result.
const BUILTINS: [(&str, &[Sort], Sort); 18] = [
    ("true", &[], Bool),
    ("false", &[], Bool),
    ("dead", &[], Bool),
    ("final", &[], Bool),
    ("initial", &[], Bool),
    ("enabled", &[Tran], Bool),
    ("has", &[Tran], Bool),
    ("in", &[Place], Bool),
    ("count", &[Place], Int),
    ("labelled", &[Place, Place], Bool),
    ("priority", &[Tran], Int),
    ("net", &[], Net),
    ("marking", &[], Bag),
    ("state", &[], State),
    ("nilP", &[], Bag),
    ("abs", &[Int], Int),
    ("min", &[Int, Int], Int),
    ("max", &[Int, Int], Int),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Own(FunctionId),
    Node(Name),
    /// A place or a transition, once it has its indices.
    Family(Stem),
    Builtin(&'static str, &'static [Sort]),
}

fn what(sort: Sort) -> &'static str {
    match sort {
        Place | Bag | Int => "place",
        Tran => "transition",
        Net => "net",
        _ => "name",
    }
}

impl Reader<'_> {
    /// All that a name with so many arguments can mean, the model's own meanings first.
    pub fn meanings(&self, word: &Word, arity: usize) -> Vec<(Meaning, Sort)> {
        let (text, functions) = (word.text.as_str(), &self.loaded.model.functions);
        let own = self.names.functions(text).filter(|&id| functions[id].arguments.len() == arity);
        let own = own.map(|id| (Meaning::Own(id), functions[id].result.widest()));
        let nodes = [Place, Tran].into_iter().filter_map(|sort| match arity {
            0 => Some((Meaning::Node(self.names.node(text, sort)?), sort)),
            _ => Some((Meaning::Family(self.names.stem(text, sort, arity)?), sort)),
        });
        let builtin = (BUILTINS.iter())
            .find(|row| !word.quoted && row.0 == text && row.1.len() == arity)
            .map(|row| (Meaning::Builtin(row.0, row.1), row.2));
        own.chain(nodes).chain(builtin).collect()
    }

    /// The meaning that fits `want`, or else the first.
    pub fn meaning(&self, word: &Word, arity: usize, want: Sort) -> Result<(Meaning, Sort)> {
        let meanings = self.meanings(word, arity);
        // Every Maude model has a `net` of its own, which must not hide the state's.
        let current = meanings.last().filter(|last| {
            last.0 == Meaning::Builtin("net", &[]) && want == Net && self.subject != Subject::State
        });
        let best = current.or(meanings.iter().find(|meaning| fits(meaning.1, want)));
        if want == Tran && best.is_none() && !meanings.is_empty() && self.names.is_rule(&word.text)
        {
            return Err(rule_names::misused(&word.text, word.span, Some(want)));
        }
        best.or(meanings.first()).copied().ok_or_else(|| self.unknown(word, arity, want))
    }

    pub fn unknown(&self, word: &Word, arity: usize, want: Sort) -> Error {
        let text = word.text.as_str();
        let builtins = BUILTINS.iter().filter(|_| !word.quoted);
        let builtin = builtins.clone().find(|row| row.0 == text).map(|row| row.1.len());
        if let Some(known) = self.names.arities(text).next().or(builtin) {
            if builtin.is_none() && self.names.functions(text).next().is_none() {
                return wrong_indices(text, word.span, known, arity);
            }
            let plural = if known == 1 { "" } else { "s" };
            let message = format!("`{text}` has {known} argument{plural}, not {arity}");
            return Error::at(word.span, message).help(match known {
                0 => format!("write just `{text}`"),
                _ => format!("write `{text}({})`", vec!["..."; known].join(", ")),
            });
        }
        if self.names.is_rule(text) {
            return rule_names::misused(text, word.span, Some(want));
        }
        let own = self.names.all();
        let all = own.iter().copied().chain(builtins.map(|row| (row.0, row.2)));
        let all = all.filter(|own| fits(own.1, want) || want == Bool && own.1 != Tran);
        let near = nearest(text, all.map(|own| own.0));
        let error = Error::at(word.span, format!("unknown {} `{text}`", what(want))).suggest(near);
        let listed = match want {
            Place | Bag | Int => Place,
            Tran | Net => want,
            _ => return error.or_help(usage(want)),
        };
        let names = own.iter().filter(|own| own.1 == listed && !own.0.contains(" @"));
        error.or_help(listing(what(want), names.map(|own| own.0).collect()))
    }

    /// The term for a name with its arguments, and its kind.
    pub fn name(&self, word: &Word, node: &Node, want: Sort) -> Result<(Expr, Sort)> {
        let (meaning, sort) = self.meaning(word, node.args.len(), want)?;
        let args = |sorts: &[Sort]| -> Result<Vec<_>> {
            node.args.iter().zip(sorts).map(|(arg, sort)| self.term(arg, sort.widest())).collect()
        };
        let expr = match meaning {
            Meaning::Own(id) => Expr::Call(id, args(&self.loaded.model.functions[id].arguments)?),
            Meaning::Node(name) => self.existing(sort, name, node.span)?,
            Meaning::Family(stem) => {
                self.member(sort, stem, args(&vec![Int; node.args.len()])?, node.span)?
            }
            Meaning::Builtin(name, sorts) => match self.on_label(name, &node.args)? {
                Some(term) => term,
                None => self.builtin(name, args(sorts)?, node.span)?,
            },
        };
        Ok((expr, sort))
    }

    fn member(&self, sort: Sort, stem: Stem, indices: Vec<Expr>, span: Span) -> Result<Expr> {
        let is_fixed = indices.iter().all(|index| matches!(index, Expr::Value(_)));
        let name = Expr::Op(if sort == Place { Op::Place(stem) } else { Op::Tran(stem) }, indices);
        if !is_fixed {
            return Ok(name);
        }
        match self.eval(&name, span)? {
            Value::Place(place) => self.existing(sort, place.0, span),
            Value::Tran(tran) => self.existing(sort, tran.0, span),
            other => {
                let name = show::value(&self.loaded.model, &other);
                Err(Error::at(span, format!("an index cannot be negative, as it is in `{name}`"))
                    .help("step back round a ring with `(i + N - 1) % N`"))
            }
        }
    }

    fn existing(&self, sort: Sort, name: Name, span: Span) -> Result<Expr> {
        if self.names.has(sort, name) {
            return Ok(Expr::Value(match sort {
                Place => Value::Place(rewnet_model::Place(name)),
                _ => Value::Tran(rewnet_model::Tran(name)),
            }));
        }
        let show = |name| self.loaded.model.symbols.show(name);
        let error = Error::at(span, format!("unknown {} `{}`", what(sort), show(name)));
        let siblings = self.names.siblings(sort, name);
        let next = siblings.iter().find(|&&sibling| sibling > name).or(siblings.last());
        let error = error.suggest(next.map(|&next| show(next)).as_deref());
        Err(error.help("no net or rule of the model has this index"))
    }

    fn builtin(&self, name: &str, mut args: Vec<Expr>, span: Span) -> Result<Expr> {
        let (net, first) = (Expr::Var(NET), &self.loaded.first);
        let has = |tran| has(vec![Expr::Var(NET), tran]);
        Ok(match name {
            "true" | "false" => Expr::Value(Value::Bool(name == "true")),
            "nilP" => Expr::Value(Value::Bag(Default::default())),
            "abs" => Expr::Op(Op::Abs, args),
            "min" => Expr::Op(Op::Min, args),
            "max" => Expr::Op(Op::Max, args),
            "net" if self.subject == Subject::State => Expr::Value(Value::Net(first.net.clone())),
            _ if self.subject == Subject::State => {
                return Err(Error::at(span, format!("`{name}` has no state to look at here")));
            }
            "net" => net,
            "marking" => Expr::Var(MARKING),
            "state" => Formula::state(),
            "dead" => op(Op::Dead, [Formula::state()]),
            "initial" => {
                op(Op::Equal, [Formula::state(), Expr::Value(Value::State(first.clone()))])
            }
            "in" => op(Op::Touches, [net, args.remove(0)]),
            "priority" => op(Op::Priority, [net, args.remove(0)]),
            "count" => op(Op::Count, [Expr::Var(MARKING), args.remove(0)]),
            "has" => has(args.remove(0)),
            "enabled" => {
                let is_enabled = op(Op::Enabled, [Formula::state(), args[0].clone()]);
                op(Op::AndThen, [has(args.remove(0)), is_enabled])
            }
            _ => {
                let error = Error::at(span, "`final` cannot stand inside a term");
                return Err(error.help("join it to the rest with `and`, `or`, `->` or `<->`"));
            }
        })
    }
}
