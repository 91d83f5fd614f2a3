//! Colours in formulas, and a name without its indices, which stands for all of its family.

use rewnet_model::{Expr, Formula, MARKING, NET, Name, NodeSet, Op, Sort, Value};

use super::context::{FinishedModel, Reader};
use super::names::Names;
use crate::Loaded;
use crate::error::{Error, Result};
use crate::syntax::build::{has, node, op};
use crate::syntax::inference::Inference;
use crate::syntax::labels::Query;
use crate::syntax::loops::{Member, joined};
use crate::syntax::resolve::Context;
use crate::syntax::tree::{Join, Term, Word};

impl Reader<'_> {
    /// Finds the members of colours in some terms, before those are resolved.
    pub fn read_colours<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Result<()> {
        if !self.context.symbols().enumerations.is_empty() {
            let mut inference = Inference::new(self);
            terms.into_iter().try_for_each(|term| inference.terms([term]))?;
            let readings = inference.finish()?;
            self.context.readings.extend(readings);
        }
        Ok(())
    }
}

fn sort_of(query: Query) -> Sort {
    if query == Query::Count { Sort::Place } else { Sort::Tran }
}

/// The term that asks one member of a family.
fn of_member(query: Query, subject: &Expr, name: Name) -> Expr {
    let args = vec![subject.clone(), node(sort_of(query), name)];
    match (query, subject) {
        (Query::Count, _) => Expr::Op(Op::Count, args),
        (Query::Has, _) => has(args),
        (_, Expr::Op(Op::State, parts)) => {
            let is_in_net = has(vec![parts[0].clone(), args[1].clone()]);
            op(Op::AndThen, [is_in_net, Expr::Op(Op::Enabled, args)])
        }
        // It is undefined if the net lacks the transition.
        _ => op(Op::Equal, [Expr::Op(Op::Enabled, args), Expr::Value(Value::Bool(true))]),
    }
}

/// The term that asks a family, from those that ask its parts.
fn of_all(query: Query, parts: Vec<Expr>) -> Expr {
    let members = parts.into_iter().map(|body| Member { filter: None, body }).collect();
    match query {
        Query::Count => joined(Join::Sum, Sort::Int, members),
        _ => joined(Join::Any, Sort::Bool, members),
    }
}

/// Each term that spells out the members of a family in a formula, with its query and the family's
/// name.
pub fn family_terms(loaded: &Loaded) -> Vec<(Expr, Query, String)> {
    let names = Names::of(loaded);
    let mut terms = Vec::new();
    for (query, subject) in [
        (Query::Count, Expr::Var(MARKING)),
        (Query::Has, Expr::Var(NET)),
        (Query::Enabled, Formula::state()),
    ] {
        for text in names.family_names(sort_of(query)) {
            let sets = names.whole(text, sort_of(query)).unwrap_or_default();
            let members: Option<Vec<_>> = sets.iter().map(|set| names.members_of(set)).collect();
            let members = members.unwrap_or_default().concat();
            if members.len() > 1 {
                let parts = members.into_iter().map(|name| of_member(query, &subject, name));
                terms.push((of_all(query, parts.collect()), query, text.to_owned()));
            }
        }
    }
    terms
}

impl FinishedModel<'_> {
    /// The tokens of a bag in a family of places; or whether a net has, or a state enables, one of a
    /// family of transitions. `None` if there is no such family.
    pub fn whole(&self, word: &Word, query: Query, subject: &Expr) -> Option<Result<Expr>> {
        let sort = sort_of(query);
        let ask = |name| of_member(query, subject, name);
        let mut parts = Vec::new();
        for set in self.names.whole(&word.text, sort)? {
            match self.names.members_of(&set) {
                Some(members) => parts.extend(members.into_iter().map(ask)),
                None => match self.by_label(word, &set, query) {
                    Ok(function) => parts.push(Expr::Call(function, vec![subject.clone()])),
                    Err(error) => return Some(Err(error)),
                },
            }
        }
        Some(Ok(of_all(query, parts)))
    }

    /// Only the function of a label reaches members that rules may yet create.
    fn by_label(&self, word: &Word, set: &NodeSet, query: Query) -> Result<usize> {
        let model = &self.loaded.model;
        match model.labels.iter().find(|label| label.members == std::slice::from_ref(set)) {
            Some(label) => {
                self.label_function(&Word { text: label.name.clone(), ..word.clone() }, query)
            }
            None => {
                let message = format!("`{}` needs its indices, as they may be any", word.text);
                let family = crate::show::node_set(model, set);
                Err(Error::at(word.span, message)
                    .help(format!("to speak of them all, declare `label NAME: {family}`")))
            }
        }
    }
}
