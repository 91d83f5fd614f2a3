//! The members of labels.

use rewnet_model::{NodeSet, Sort};

use super::scope::Scope;
use crate::error::{Error, Result};
use crate::syntax::resolve::{Context, Referent};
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
        let Some(word) = name.word() else {
            return Err(Error::at(name.span, "expected the name of a place or a transition")
                .help("list the members as in `work[_], spare`"));
        };
        let meanings = self.context.meanings(word, name);
        let node = |sort| {
            meanings.iter().filter(|meaning| meaning.kind == sort).find_map(|meaning| match meaning
                .referent
            {
                Referent::Family(stem) => Some((stem, None)),
                Referent::Node(name) => Some((name.stem(), name.indices().next())),
                _ => None,
            })
        };
        let has = |sort| node(sort).is_some();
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
            self.fixed_index(index, name.args.len(), "an index in a label").map(Some)
        });
        // `p2` has its index in its name.
        let (stem, index_in_name) = node(sort).expect("the sort is one that the name has");
        let indices =
            indices.chain(index_in_name.map(|index| Ok(Some(index)))).collect::<Result<_>>()?;
        sets.push(NodeSet { is_place: sort == Sort::Place, stem, indices });
        Ok(())
    }
}
