//! The members of labels, and the terms that ask about them.

use rewnet_model::{Expr, NodeSet, Sort};

use super::scope::{Role, Scope, mismatch};
use crate::error::{Error, Result};
use crate::native::ast::{Form, Node, Word};
use crate::native::labels::{self, Query};

impl Scope<'_> {
    pub fn members(&mut self, node: &Node, sets: &mut Vec<NodeSet>) -> Result<()> {
        let (name, sort) = match &node.form {
            Form::For(binder) => {
                return self.unroll_fixed(binder, |scope| {
                    node.args.iter().try_for_each(|member| scope.members(member, sets))
                });
            }
            Form::As(sort) => (&node.args[0], Some(*sort)),
            _ => (node, None),
        };
        let Form::Name(word) = &name.form else {
            return Err(Error::at(name.span, "expected the name of a place or a transition")
                .help("list the members as in `work[_], spare`"));
        };
        let has = |sort| self.names.has_node(&word.text, sort, name.args.len());
        let sort = match (sort, has(Sort::Place), has(Sort::Tran)) {
            (Some(sort), ..) if has(sort) => sort,
            (None, true, false) => Sort::Place,
            (None, false, true) => Sort::Tran,
            (None, true, true) => {
                let message = format!("`{}` is both a place and a transition", word.text);
                return Err(
                    Error::at(name.span, message).help("write `place` or `transition` before it")
                );
            }
            _ => {
                return Err(match self.meanings(word, name.args.len()).first() {
                    Some(other) => mismatch(name.span, sort.unwrap_or(Sort::Place), other.1),
                    None => self.unknown(word, name.args.len(), sort),
                });
            }
        };
        let indices = name.args.iter().map(|index| {
            if matches!(index.form, Form::Any) {
                return Ok(None);
            }
            let number = self.fixed(index, "an index in a label")?;
            Role::Index.check(number, index.span).map_err(|error| self.recall(error))?;
            Ok(u32::try_from(number).ok())
        });
        let indices = indices.collect::<Result<_>>()?;
        let stem = self.names.stem(&word.text, sort, name.args.len());
        sets.push(NodeSet { is_place: sort == Sort::Place, stem, indices });
        Ok(())
    }

    pub fn ask(&self, query: Query, label: &Word, subject: Expr) -> Result<Expr> {
        let at = labels::find(label, self.names.labels.iter().map(|own| own.name))?;
        query.check(&*self.functions.label(at, label.span)?, label)?;
        Ok(Expr::Call(self.names.labels[at].first + query as usize, vec![subject]))
    }

    /// `labelled(NODE, LABEL)`
    pub fn labelled(&mut self, call: &Node) -> Result<Expr> {
        let [node, label] = &call.args[..] else {
            return Err(Error::at(call.span, "wrong number of arguments for `labelled`")
                .help("it takes a place or a transition, and a label"));
        };
        let (query, sort) = match self.kind(node) {
            Some(Sort::Tran) => (Query::Tran, Sort::Tran),
            Some(_) => (Query::Place, Sort::Place),
            None => return Err(self.kindless(node)),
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
