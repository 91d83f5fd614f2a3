//! What the terms of models and of formulas share: how they are built, and why they are refused.

use rewnet_model::{Expr, Fault, IllDefined, Model, Op, Sort, Value, with_stack};

use super::MAX_NESTING;
use super::words::noun;
use crate::error::Error;
use crate::show;
use crate::source::Span;

pub fn op<const N: usize>(op: Op, args: [Expr; N]) -> Expr {
    Expr::Op(op, args.into())
}

/// Joins one or more terms by an associative operator, in a tree of logarithmic depth.
pub fn balanced(join: Op, mut terms: Vec<Expr>) -> Expr {
    if terms.len() == 1 {
        return terms.remove(0);
    }
    let right = terms.split_off(terms.len().div_ceil(2));
    op(join, [balanced(join, terms), balanced(join, right)])
}

/// The sum of one or more integers, each with whether it is subtracted.
pub fn signed_sum(terms: Vec<(bool, Expr)>) -> Expr {
    let (mut added, mut subtracted) = (Vec::new(), Vec::new());
    for (is_subtracted, term) in terms {
        if is_subtracted { &mut subtracted } else { &mut added }.push(term);
    }
    let sum = balanced(Op::Add, added);
    if subtracted.is_empty() { sum } else { op(Op::Sub, [sum, balanced(Op::Add, subtracted)]) }
}

/// Whether a net has a transition, given the two.
pub fn has(net_and_tran: Vec<Expr>) -> Expr {
    op(Op::NotEqual, [Expr::Op(Op::Lookup, net_and_tran), Expr::Value(Value::missing())])
}

/// Whether a term has no variable.
pub fn is_closed(expr: &Expr) -> bool {
    match expr {
        Expr::Value(_) => true,
        Expr::Var(_) => false,
        Expr::Op(_, args) | Expr::Call(_, args) => with_stack(|| args.iter().all(is_closed)),
    }
}

/// Whether a term of the kind `found` may stand where `want` is expected.
pub fn fits(found: Sort, want: Sort) -> bool {
    found == want || found == Sort::Place && matches!(want, Sort::Bag | Sort::Int)
}

pub fn mismatch(span: Span, want: Sort, found: Sort) -> Error {
    let error = Error::at(span, format!("expected {}, found {}", noun(want), noun(found)));
    error.help(match (want.widest(), found.widest()) {
        (Sort::Bool, Sort::Int | Sort::Place) => "compare it, as in `> 0`",
        (Sort::Bool | Sort::Int, Sort::Tran) => "ask `enabled(...)` or `has(...)` of it",
        (Sort::Int, Sort::Bool) => "a condition stands alone, or after `not`: it is no 0 or 1",
        (Sort::Int, Sort::Bag) => {
            "a product needs `*`, as in `2 * a`, and numbers are plain digits"
        }
        (Sort::Bag, Sort::Int) => "a count needs its place, as in `2 store`",
        (Sort::Bag | Sort::Place, Sort::Tran) => "only places hold tokens and have arcs",
        (want, _) => usage(want),
    })
}

/// How a term of a sort is written.
pub fn usage(sort: Sort) -> &'static str {
    match sort {
        Sort::Bool => "a condition is written as in `a > 0`, `enabled(t)` or `dead`",
        Sort::Int | Sort::NonZero | Sort::Nat | Sort::Positive => {
            "a number is written as in `3`, `2 * M` or `count(a)`"
        }
        Sort::Place => "name one place here, as in `store` or `raw[1]`",
        Sort::Tran => "name one transition here, as in `load` or `work[1]`",
        Sort::Kind => "the kinds are: input, output, inhibitor, read, reset",
        Sort::Bag | Sort::NonEmptyBag => "tokens are written as in `2 store + ok`, and none as `0`",
        Sort::Arcs => "arcs are written `INPUTS -> OUTPUTS`",
        Sort::Net | Sort::Entry => "name a net here; a model declares one with `net NAME { ... }`",
        Sort::State => "a state is written `state(NET, TOKENS)`",
    }
}

pub fn too_deep(span: Span) -> Error {
    Error::at(span, format!("this term nests more than {MAX_NESTING} deep"))
        .help("name its parts with `def`")
}

pub fn chained(second: Span) -> Error {
    Error::at(second, "comparisons do not chain").help("join them with `and`: `0 < a and a < 3`")
}

/// The error for a name that has `known` indices, and is written with `given`.
pub fn wrong_indices(name: &str, span: Span, known: usize, given: usize) -> Error {
    let plural = if known == 1 { "index" } else { "indices" };
    let error = Error::at(span, format!("`{name}` has {known} {plural}, not {given}"));
    error.help(match known {
        0 => format!("write just `{name}`"),
        _ => format!("write it as in `{name}[{}]`", vec!["1"; known].join(", ")),
    })
}

/// The error for a term whose evaluation passes a limit.
pub fn past_limit(fault: &Fault, span: Span) -> Error {
    Error::at(span, fault.to_string()).help(match fault {
        Fault::TooDeep(_) | Fault::TooLong(_) => {
            "a recursion needs a case that ends it; a `for` loop does without one"
        }
        Fault::TooManySubsets => "use one rest, and match the other parts one by one",
        Fault::TooMuchToRead => "a `def` without arguments is evaluated only once",
        Fault::CountOverflow | Fault::IntegerOverflow | Fault::IndexOverflow | Fault::TooLarge => {
            "use smaller numbers: none wraps round"
        }
    })
}

/// The error for a term that must have a value.
pub fn undefined(model: &Model, value: &Value, span: Span) -> Error {
    Error::at(span, format!("`{}` is undefined", show::value(model, value))).help(WHY_UNDEFINED)
}

const WHY_UNDEFINED: &str =
    "look for a division by zero, a negative count or index, or a call that no `case` fits";

/// What to do about a state that is ill-defined.
pub fn remedy(cause: &IllDefined) -> &'static str {
    match cause {
        IllDefined::EmptyNet => "a net needs a transition, as in `{ work: raw -> done }`",
        IllDefined::Duplicate(_) => "rename one of the two, or remove it",
        IllDefined::Undefined(_) => WHY_UNDEFINED,
    }
}
