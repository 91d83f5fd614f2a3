//! The members of labels.

use rewnet_model::{NodeSet, Sort};

use super::scope::Scope;
use crate::error::{Error, Result};
use crate::syntax::resolve::{Context, Role};
use crate::syntax::tree::{Form, Term};

impl Scope<'_> {
    pub fn label_members(&mut self, tree: &Term, sets: &mut Vec<NodeSet>) -> Result<()> {
        let (name, sort) = match &tree.form {
            Form::For(binder) => {
                return self.unroll_fixed(binder, |scope| {
                    tree.args.iter().try_for_each(|member| scope.label_members(member, sets))
                });
            }
            Form::As(sort) => (&tree.args[0], Some(*sort)),
            _ => (tree, None),
        };
        let Form::Name(word) = &name.form else {
            return Err(Error::at(name.span, "expected the name of a place or a transition")
                .help("list the members as in `work[_], spare`"));
        };
        let has = |sort| self.context.names.has_node(&word.text, sort, name.args.len());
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
                return Err(match self.meanings(word, name).first() {
                    Some(other) => {
                        self.context.mismatch(name.span, sort.unwrap_or(Sort::Place), other.kind)
                    }
                    None => self.context.unknown(word, name, sort),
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
        let stem = self.context.names.stem(&word.text, sort, name.args.len());
        sets.push(NodeSet { is_place: sort == Sort::Place, stem, indices });
        Ok(())
    }
}
