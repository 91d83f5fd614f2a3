//! Connectives and temporal operators, held to the rules of one logic.

use rewnet_model::{Formula, MAX_LTL_OPERATORS, Sort, with_stack};

use super::parse::{Form, Node, Parser};
use super::resolve::Meaning;
use super::{Logic, Reader, Subject};
use crate::error::{Error, Result};
use crate::native::loops::Join;
use crate::source::Span;

/// The operator that one of `AEXFGUR` stands for, on as many operands as it takes.
pub fn temporal(letter: char, mut parts: Vec<Formula>) -> Formula {
    let first = parts.remove(0);
    match letter {
        'A' => Formula::ForAll(Box::new(first)),
        'E' => Formula::Exists(Box::new(first)),
        'X' => Formula::Next(Box::new(first)),
        'F' => Formula::Finally(Box::new(first)),
        'G' => Formula::Globally(Box::new(first)),
        'U' => Formula::Until(Box::new([first, parts.remove(0)])),
        _ => Formula::Release(Box::new([first, parts.remove(0)])),
    }
}

/// Refuses a formula of LTL whose automaton would have too many acceptance sets.
pub fn within_limit(formula: Formula, logic: Logic, span: Span) -> Result<Formula> {
    match formula.ltl_operators() {
        count if logic == Logic::Ltl && count > MAX_LTL_OPERATORS => {
            let message = format!(
                "a formula of LTL has at most {MAX_LTL_OPERATORS} of `F`, `G`, `U` and `R`, but this has {count}"
            );
            Err(Error::at(span, message).help("check the parts of a conjunction one by one"))
        }
        _ => Ok(formula),
    }
}

impl Reader<'_> {
    /// The rest of the parser's text.
    pub fn whole(&self, parser: Parser, logic: Logic) -> Result<Formula> {
        let tree = parser.formula()?;
        within_limit(self.formula(&tree, logic)?, logic, tree.span)
    }

    fn operands(&self, node: &Node, logic: Logic) -> Result<Vec<Formula>> {
        with_stack(|| node.args.iter().map(|arg| self.formula(arg, logic)).collect())
    }

    fn formula(&self, node: &Node, logic: Logic) -> Result<Formula> {
        self.count_unrolled(node)?;
        let operands = || self.operands(node, logic);
        let implies = |parts: &[Formula], from: usize| {
            Formula::Or(vec![!parts[from].clone(), parts[1 - from].clone()])
        };
        Ok(match node.form {
            Form::Not => !operands()?.remove(0),
            Form::And => Formula::And(operands()?),
            Form::Or => Formula::Or(operands()?),
            Form::Implies => implies(&operands()?, 0),
            Form::Iff => {
                // Each side is spelled out twice.
                let parts = self.budget.twice(node.span, operands)?;
                Formula::And(vec![implies(&parts, 0), implies(&parts, 1)])
            }
            Form::Join(join @ (Join::All | Join::Any), ref binder) => {
                let members = self.unroll(binder, || Ok(operands()?.remove(0)))?;
                let parts = members.into_iter().map(|(filter, part)| match (filter, join) {
                    (None, _) => part,
                    (Some(test), Join::All) => Formula::Or(vec![!Formula::Holds(test), part]),
                    (Some(test), _) => Formula::And(vec![Formula::Holds(test), part]),
                });
                if join == Join::All {
                    Formula::And(parts.collect())
                } else {
                    Formula::Or(parts.collect())
                }
            }
            Form::Temporal(letter, span) => match (logic, letter, &node.args[0]) {
                (Logic::Ltl, 'X' | 'F' | 'G' | 'U' | 'R', _) => temporal(letter, operands()?),
                (Logic::Ctl, 'A' | 'E', path @ Node { form: Form::Temporal(inner, _), .. })
                    if !matches!(inner, 'A' | 'E') =>
                {
                    temporal(letter, vec![temporal(*inner, self.operands(path, logic)?)])
                }
                _ => return Err(self.misplaced(letter, span, logic)),
            },
            Form::Name(ref word)
                if self.meaning(word, node.args.len(), Sort::Bool)?.0
                    == Meaning::Builtin("final", &[]) =>
            {
                Formula::Final
            }
            _ => Formula::Holds(self.term(node, Sort::Bool)?),
        })
    }

    fn misplaced(&self, letter: char, span: Span, logic: Logic) -> Error {
        let dashes = if self.subject == Subject::Property { "" } else { "--" };
        let is_quantifier = matches!(letter, 'A' | 'E');
        let other = if is_quantifier { "ctl" } else { "ltl" };
        let elsewhere =
            format!("check a formula of {} with `{dashes}{other}`", other.to_uppercase());
        let error = |message: &str| Error::at(span, message);
        match logic {
            Logic::Predicate => error("a predicate has no temporal operator").help(elsewhere),
            Logic::Ltl => error(&format!("LTL has no quantifier `{letter}`")).help(elsewhere),
            Logic::Ctl if is_quantifier => error(&format!(
                "in CTL, `{letter}` needs one of `X`, `F`, `G`, `U` and `R` right under it"
            ))
            .help(format!("write it as in `{letter}G p` or `{letter}[p U q]`")),
            Logic::Ctl => {
                let path = match letter {
                    'U' | 'R' => format!("[p {letter} q]"),
                    _ => letter.to_string(),
                };
                error(&format!("in CTL, `{letter}` needs `A` or `E` right before it"))
                    .help(format!("write `A{path}` or `E{path}`, or {elsewhere}"))
            }
        }
    }
}
