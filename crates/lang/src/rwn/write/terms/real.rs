//! Real terms, written so that `/` and `^` read back as the operators that they are.

use rewnet_model::{Expr, Op, Real, RealOp, Sort};

use super::{Level, Printer, arithmetic};
use crate::syntax::resolve::Arithmetic;
use crate::syntax::words::{REAL, on_integers};
use crate::writing::terms::kind;

/// A decimal with a point, so that it is a number wherever it stands.
pub fn decimal(number: Real) -> String {
    let size = number.get().abs();
    let digits = match format!("{size:?}") {
        _ if size.is_infinite() => "(1.0 / 0.0)".to_owned(),
        digits if digits.contains('.') => digits,
        digits => digits.replace('e', ".0e"),
    };
    if number.get() < 0.0 { format!("(-{digits})") } else { digits }
}

/// Whether a real term is written just as a whole one is.
fn looks_whole(term: &Expr) -> bool {
    match term {
        Expr::Op(Op::If, args) => args[1..].iter().all(looks_whole),
        _ => matches!(term, Expr::Op(Op::Real(RealOp::OfInteger), _)),
    }
}

impl Printer<'_> {
    /// What `write` gives, where the reader will use this arithmetic.
    pub fn computing<T>(&self, arithmetic: Arithmetic, write: impl FnOnce() -> T) -> T {
        let outer = self.arithmetic.replace(arithmetic);
        let text = write();
        self.arithmetic.set(outer);
        text
    }

    /// A term that is real, or an operator on integers that would be taken for a real one.
    pub(super) fn of_reals(&self, op: Op, args: &[Expr]) -> Option<(Level, String)> {
        match (op, self.arithmetic.get()) {
            (Op::If, _) if kind(self.model, &self.sorts, &args[1]) == Sort::Real => {
                Some(self.computing(Arithmetic::Real, || self.operation(op, args)))
            }
            (Op::Real(op), _) => Some(self.computing(Arithmetic::Real, || self.real(op, args))),
            (Op::Quo, Arithmetic::ExactDivision) | (Op::Quo | Op::Pow, Arithmetic::Real) => {
                let (_, text) = self.computing(Arithmetic::Whole, || self.operation(op, args));
                Some((Level::Atom, format!("(({text}) as int)")))
            }
            _ => None,
        }
    }

    fn real(&self, op: RealOp, args: &[Expr]) -> (Level, String) {
        let Some(like) = on_integers(op) else { return self.leveled(&args[0]) };
        let is_unmarked = args.iter().all(looks_whole);
        let operand = |at: usize, least| match at {
            0 if is_unmarked => format!("({} as {REAL})", self.term(&args[0], Level::Atom)),
            _ => self.term(&args[at], least),
        };
        arithmetic(like, args.len(), operand).expect("each operator on reals is arithmetic")
    }
}
