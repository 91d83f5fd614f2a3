//! Terms that ask about labels.

use rewnet_model::{Expr, Formula, MARKING, NET, Sort};

use super::parse::{Form, Node};
use super::{Reader, Subject};
use crate::error::{Error, Result};
use crate::native::Word;
use crate::native::labels::{self, Query};

impl Reader<'_> {
    /// The term for a built-in function, if it is given a label.
    pub fn on_label(&self, function: &str, args: &[Node]) -> Result<Option<Expr>> {
        let query = match function {
            "count" => Query::Count,
            "has" => Query::Has,
            "enabled" => Query::Enabled,
            "labelled" => return self.labelled(&args[0], &args[1]).map(Some),
            _ => return Ok(None),
        };
        match &args[0].form {
            Form::Label(label) => self.ask_state(query, label).map(Some),
            _ => Ok(None),
        }
    }

    pub fn ask_state(&self, query: Query, label: &Word) -> Result<Expr> {
        if self.subject == Subject::State {
            let message = format!("`@{}` has no state to look at here", label.text);
            return Err(Error::at(label.span, message));
        }
        let subject = match query {
            Query::Count => Expr::Var(MARKING),
            Query::Has => Expr::Var(NET),
            _ => Formula::state(),
        };
        self.ask(query, label, subject)
    }

    fn ask(&self, query: Query, word: &Word, subject: Expr) -> Result<Expr> {
        let labels = &self.loaded.model.labels;
        let label = &labels[labels::find(word, labels.iter().map(|own| own.name.as_str()))?];
        query.check(label, word)?;
        let id = self.names.functions(&query.function(&label.name).name).last();
        Ok(Expr::Call(id.expect("a label has its functions"), vec![subject]))
    }

    fn labelled(&self, node: &Node, label: &Node) -> Result<Expr> {
        let sort = match &node.form {
            Form::Name(word) => self.meaning(word, node.args.len(), Sort::Place)?.1,
            _ => Sort::Place,
        };
        let (query, sort) = match sort {
            Sort::Tran => (Query::Tran, sort),
            _ => (Query::Place, Sort::Place),
        };
        match &label.form {
            Form::Name(word) | Form::Label(word) if label.args.is_empty() => {
                self.ask(query, word, self.term(node, sort)?)
            }
            _ => Err(labels::no_label(label.span)),
        }
    }
}
