//! The terms that a formula spells in a way of its own, since it sees the state.

use std::collections::BTreeMap;

use rewnet_model::{Expr, Formula, FunctionId, MARKING, NET, Op, Sort, Value};
use rustc_hash::FxHashMap;

use super::{Level, Printer};
use crate::syntax::build::{has, op};
use crate::writing::terms::kind;

/// How formulas spell what the reader has turned into functions and constants.
#[derive(Default)]
pub struct Spellings {
    /// For the function of a label or a rule: the built-in that asks it, and its last argument.
    pub calls: BTreeMap<FunctionId, (&'static str, String)>,
    /// The model's constant nets.
    pub nets: Vec<(Value, FunctionId)>,
    /// The terms that ask all the members of a family, each with its short form.
    pub families: FxHashMap<Expr, String>,
    /// Whether `not a or b` is written `a -> b`.
    pub has_implications: bool,
}

impl Printer<'_> {
    /// A term that a formula spells in a way of its own.
    pub(super) fn of_formula(&self, expr: &Expr) -> Option<(Level, String)> {
        let spellings = self.in_formula.as_ref()?;
        if let Some(text) = spellings.families.get(expr) {
            return Some((Level::Atom, text.clone()));
        }
        let is_current =
            |part: &Expr| matches!(part, Expr::Var(NET | MARKING)) || *part == Formula::state();
        let text = match expr {
            Expr::Value(value) => {
                let (_, id) = spellings.nets.iter().find(|(net, _)| net == value)?;
                self.functions[id].clone()
            }
            Expr::Call(id, args) => match spellings.calls.get(id)? {
                ("count", label) if is_current(&args[0]) => label.clone(),
                (builtin, name) if is_current(&args[0]) => format!("{builtin}({name})"),
                (builtin, name) => format!("{builtin}({}, {name})", self.term(&args[0], Level::Or)),
            },
            Expr::Op(operator, args) => match (operator, &args[..]) {
                (Op::Count, [Expr::Var(MARKING), place]) if self.is_like_member(place) => {
                    format!("count({})", self.term(place, Level::Or))
                }
                (Op::Count, [Expr::Var(MARKING), place]) => return Some(self.leveled(place)),
                (Op::Dead, [state]) if is_current(state) => "dead()".to_owned(),
                (Op::AndThen, [is_in_net, Expr::Op(Op::Enabled, asked)])
                    if is_current(&asked[0])
                        && *is_in_net == has(vec![Expr::Var(NET), asked[1].clone()]) =>
                {
                    format!("enabled({})", self.term(&asked[1], Level::Or))
                }
                (Op::NotEqual, [Expr::Op(Op::Lookup, asked), _])
                    if is_current(&asked[0]) && *expr == has(asked.clone()) =>
                {
                    format!("has({})", self.term(&asked[1], Level::Or))
                }
                // In a formula, `==` compares the tokens of two places.
                (Op::Equal | Op::NotEqual, [a, b])
                    if kind(self.model, &self.sorts, a) == Sort::Place =>
                {
                    let word = if *operator == Op::Equal { "is" } else { "is not" };
                    let [a, b] = [a, b].map(|side| self.term(side, Level::Atom));
                    return Some((
                        Level::Comparison,
                        format!("({a} as place) {word} ({b} as place)"),
                    ));
                }
                (Op::State, _) if *expr == op(Op::State, [Expr::Var(NET), Expr::Var(MARKING)]) => {
                    "(state as state)".to_owned()
                }
                _ => return None,
            },
            Expr::Var(_) => return None,
        };
        Some((Level::Atom, text))
    }
}
