//! What a name or a call means where it stands.

use rewnet_model::{ArcKind, Expr, FunctionId, Op, Sort, Value};

use super::{Context, Meaning, Referent, Resolver, Role};
use crate::error::Result;
use crate::syntax::build::{empty_bag, fits, has, op};
use crate::syntax::builtins::{Action, Builtin};
use crate::syntax::colours::{self, Reading};
use crate::syntax::labels::{self, Query};
use crate::syntax::rule_names;
use crate::syntax::tree::{Form, Term, Word};

impl<C: Context> Resolver<C> {
    /// The meaning that fits `want`, or else the first.
    pub fn meaning(&self, word: &Word, term: &Term, want: Sort) -> Result<Meaning> {
        let meanings = self.meanings(word, term);
        let fitting = (self.context.preferred(word, &meanings, want))
            .or_else(|| meanings.iter().copied().find(|meaning| fits(meaning.kind, want)));
        let is_rule = want == Sort::Tran && self.context.is_rule(&word.text);
        if is_rule && fitting.is_none() && !meanings.is_empty() {
            return Err(rule_names::misused(&word.text, word.span, Some(want)));
        }
        let best = fitting.or(meanings.first().copied());
        best.ok_or_else(|| self.context.unknown(word, term, Some(want)))
    }

    /// The expression for a name with its arguments, and its kind.
    pub(super) fn name(&mut self, word: &Word, term: &Term, want: Sort) -> Result<(Expr, Sort)> {
        let meaning = self.meaning(word, term, want)?;
        let args = match meaning.referent {
            Referent::Constant => return Ok((self.constant(word, meaning.kind)?, meaning.kind)),
            Referent::Builtin(builtin) => {
                return Ok(match meaning.kind {
                    Sort::Real if want != Sort::Int => (self.term(term, Sort::Real)?, Sort::Real),
                    _ => (self.call(builtin, word, term)?, builtin.result),
                });
            }
            Referent::Flow => return Ok((C::flow(self, term)?, meaning.kind)),
            Referent::Coloured(reading) => {
                return Ok((self.coloured(reading, word, term)?, meaning.kind));
            }
            Referent::Tokens => {
                let marking = self.context.state_part(Sort::Bag, word)?;
                let tokens = self.context.ask_family(word, Query::Count, &marking);
                return Ok((tokens.expect("it is a family of places")?, meaning.kind));
            }
            Referent::Function(id) => {
                let sorts = self.context.argument_sorts(id).to_vec();
                let args = term.args.iter().zip(sorts);
                args.map(|(arg, sort)| self.argument(arg, sort)).collect::<Result<_>>()?
            }
            Referent::Family(_) => {
                let role = Role::Index(term.args.len());
                term.args.iter().map(|index| self.number(index, role)).collect::<Result<_>>()?
            }
            Referent::Node(_) | Referent::Initial | Referent::Final | Referent::Degree => {
                Vec::new()
            }
        };
        Ok((self.context.apply(meaning, term, args)?, meaning.kind))
    }

    fn coloured(&mut self, reading: Reading, word: &Word, term: &Term) -> Result<Expr> {
        match reading {
            Reading::Number(number) => Ok(Expr::int(number)),
            Reading::Turn { steps, size } => {
                colours::turn(self.argument(&term.args[0], Sort::Int)?, steps, size, term.span)
            }
            Reading::Unclear => Err(colours::unclear(word)),
        }
    }

    fn constant(&self, word: &Word, kind: Sort) -> Result<Expr> {
        Ok(match word.text.as_str() {
            "true" | "false" => Expr::Value(Value::Bool(word.text == "true")),
            "missing" => Expr::Value(Value::missing()),
            "nilP" => empty_bag(),
            "net" | "marking" | "state" => self.context.state_part(kind, word)?,
            name => {
                let kind = ArcKind::ALL.into_iter().find(|&kind| kind.name() == name);
                Expr::Value(Value::Kind(kind.expect("the other constants are kinds of arc")))
            }
        })
    }

    fn call(&mut self, builtin: Builtin, word: &Word, call: &Term) -> Result<Expr> {
        let query = match builtin.action {
            Action::Labelled => return self.labelled(&call.args[0], &call.args[1]),
            Action::Op(Op::Count) => Some(Query::Count),
            Action::Op(Op::Enabled) => Some(Query::Enabled),
            Action::Has => Some(Query::Has),
            _ => None,
        };
        let omits_first = call.args.len() < builtin.arguments.len();
        let mut args = Vec::new();
        if omits_first {
            args.push(self.context.state_part(builtin.arguments[0], word)?);
        }
        for (arg, &sort) in call.args.iter().zip(&builtin.arguments[args.len()..]) {
            if let (Some(query), Form::Label(label), [subject]) = (query, &arg.form, &args[..]) {
                return self.ask(query, label, Expr::clone(subject));
            }
            if let (Some(Query::Enabled), [state]) = (query, &args[..])
                && let Some(function) = self.rule_asked_about(arg)
            {
                return Ok(Expr::Call(function, vec![Expr::clone(state)]));
            }
            if let (Some(query), Form::Name(family), [subject]) = (query, &arg.form, &args[..])
                && arg.args.is_empty()
                && !self.can_be(arg, sort)
                && let Some(answer) = self.context.ask_family(family, query, subject)
            {
                return answer;
            }
            args.push(match builtin.on_reals() {
                Some(_) => self.term(arg, sort)?,
                None => self.argument(arg, sort)?,
            });
        }
        Ok(match builtin.action {
            Action::Op(Op::Enabled) if C::IS_FORMULA && omits_first => {
                let is_in_net =
                    has(vec![self.context.state_part(Sort::Net, word)?, args[1].clone()]);
                op(Op::AndThen, [is_in_net, Expr::Op(Op::Enabled, args)])
            }
            Action::Op(operator) => Expr::Op(operator, args),
            Action::ArcBag(kind) => {
                args.push(Expr::Value(Value::Kind(kind)));
                Expr::Op(Op::ArcBag, args)
            }
            Action::Has => has(args),
            Action::Labelled => unreachable!("it is resolved above"),
        })
    }

    /// For the name of a rule that is no transition too, the function that tells if it has a match.
    fn rule_asked_about(&self, name: &Term) -> Option<FunctionId> {
        let Form::Name(word) = &name.form else { return None };
        let function = self.context.rule_match(&word.text).filter(|_| name.args.is_empty())?;
        (!self.can_be(name, Sort::Tran)).then_some(function)
    }

    /// Asks a query about a label of `subject`: a node, a bag, a net or a state.
    pub(super) fn ask(&self, query: Query, label: &Word, subject: Expr) -> Result<Expr> {
        Ok(Expr::Call(self.context.label_function(label, query)?, vec![subject]))
    }

    /// `labelled(NODE, LABEL)`
    fn labelled(&mut self, node: &Term, label: &Term) -> Result<Expr> {
        let (query, sort) = match self.kind(node) {
            Some(Sort::Tran) => (Query::Tran, Sort::Tran),
            None if !C::IS_FORMULA => return Err(self.kindless(node)),
            _ => (Query::Place, Sort::Place),
        };
        let node = self.term(node, sort)?;
        match &label.form {
            Form::Name(word) | Form::Label(word) if label.args.is_empty() => {
                self.ask(query, word, node)
            }
            _ => Err(labels::no_label(label.span)),
        }
    }
}
