//! The terms that the rate of a name spells in a way of its own, since it sees the state.

use rewnet_model::{Expr, MARKING, NET, Op};

use super::{Level, Printer, quoted};
use crate::writing::terms::spell_out;

impl Printer<'_> {
    /// A term that the rate of a name spells in a way of its own.
    pub(super) fn of_rate(&self, expr: &Expr) -> Option<(Level, String)> {
        if !self.in_rate_of_name {
            return None;
        }
        let text = match expr {
            // With parentheses, it is never a place.
            Expr::Op(Op::Degree, _) if self.model.symbols.find("degree").is_some() => {
                "degree()".to_owned()
            }
            Expr::Op(Op::Degree, _) => "degree".to_owned(),
            Expr::Op(Op::State, parts) if parts[..] == [Expr::Var(NET), Expr::Var(MARKING)] => {
                "(state as state)".to_owned()
            }
            Expr::Op(Op::Count, args) if args[0] == Expr::Var(MARKING) => match &args[1] {
                Expr::Value(place) if !self.is_like_member(&args[1]) => {
                    return Some(self.leveled(&spell_out(place)?));
                }
                place => format!("count({})", self.term(place, Level::Or)),
            },
            Expr::Call(id, args) if args[..] == [Expr::Var(MARKING)] => {
                format!("@{}", quoted(&self.model.labels[self.model.functions[*id].total_of?].name))
            }
            _ => return None,
        };
        Some((Level::Atom, text))
    }
}
