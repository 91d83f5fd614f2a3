//! Finds rules that add a component under the lowest index that is free, or by some other choice
//! that goes by number. The components are then not interchangeable, although they may be alike.
//!
//! This only leads to advice, so it goes by the look of the text.

use std::collections::BTreeSet;

use rewnet_model::{Condition, Expr, Model, Op, Pattern, Rule, Slot, Sort, Stem, Value};

/// As [`Expr::has_part`], and also in the functions that it calls, however indirectly.
fn reaches(model: &Model, expr: &Expr, mut test: impl FnMut(&Expr) -> bool) -> bool {
    let (mut open, mut called) = (vec![expr], BTreeSet::new());
    while let Some(expr) = open.pop() {
        let mut visit = |part: &Expr| {
            if let &Expr::Call(id, ref args) = part
                && !args.is_empty()
                && called.insert(id)
            {
                for equation in &model.functions[id].equations {
                    open.extend(
                        equation.conditions.iter().map(Condition::term).chain([&equation.result]),
                    );
                }
            }
            test(part)
        };
        if expr.has_part(&mut visit) {
            return true;
        }
    }
    false
}

/// The stem of a term that names a transition.
fn stem_of(name: &Expr) -> Option<Stem> {
    match name {
        Expr::Op(Op::Tran(stem), _) => Some(*stem),
        Expr::Value(Value::Tran(tran)) => Some(tran.0.stem()),
        _ => None,
    }
}

/// Whether a term asks if a net has some transition with one of these stems.
fn asks_for(model: &Model, expr: &Expr, stems: &BTreeSet<Stem>) -> bool {
    reaches(model, expr, |part| match part {
        Expr::Op(Op::Lookup, args) => stem_of(&args[1]).is_some_and(|stem| stems.contains(&stem)),
        _ => false,
    })
}

/// Whether a term numbers nodes by arithmetic, as in a chain or a ring, whose order is its point.
fn computes_indices(model: &Model, expr: &Expr) -> bool {
    reaches(model, expr, |part| {
        matches!(part, Expr::Op(Op::Place(_) | Op::Tran(_), indices)
            if indices.iter().any(|index| matches!(index, Expr::Op(..))))
    })
}

/// The stems of the transitions that a rule adds and numbers by the variable.
fn added_stems(model: &Model, rule: &Rule, variable: &Expr) -> BTreeSet<Stem> {
    let mut stems = BTreeSet::new();
    let is_numbered =
        |name: &Expr| matches!(name, Expr::Op(_, indices) if indices.contains(variable));
    rule.result.has_part(&mut |part| {
        let numbered = match part {
            Expr::Op(Op::Entry, args) if is_numbered(&args[0]) => &args[0],
            Expr::Op(Op::Insert, args) if is_numbered(&args[1]) => &args[1],
            Expr::Call(id, args)
                if model.functions[*id].result.widest() == Sort::Net && args.contains(variable) =>
            {
                part
            }
            _ => return false,
        };
        reaches(model, numbered, |name| {
            stems.extend(stem_of(name));
            false
        })
    });
    stems
}

/// Whether a term compares a variable by order, or steps from it to another number.
fn goes_by_number(expr: &Expr, is_variable: impl Fn(&Expr) -> bool) -> bool {
    use Op::{Add, Greater, GreaterEq, Less, LessEq, Sub};
    matches!(expr, Expr::Op(Less | LessEq | Greater | GreaterEq | Add | Sub, args)
        if args.iter().any(&is_variable))
}

/// Whether a test goes by the number in a variable, itself or in a function that is given it.
fn uses_number(model: &Model, test: &Expr, variable: &Expr) -> bool {
    test.has_part(&mut |part| match part {
        Expr::Call(_, args) if args.contains(variable) => {
            reaches(model, part, |inner| goes_by_number(inner, |arg| matches!(arg, Expr::Var(_))))
        }
        _ => goes_by_number(part, |arg| arg == variable),
    })
}

/// Whether a variable numbers new transitions, and its value depends on the numbers of those that
/// are there: it is computed from them, or a test sets it against them.
fn picks_index_by_number(model: &Model, rule: &Rule) -> bool {
    let mut matched = BTreeSet::<Slot>::new();
    rule.pattern.for_each_var(&mut |slot, _| _ = matched.insert(slot));
    let picks = |condition: &Condition| {
        let Condition::Match(Pattern::Var(slot, sort), source) = condition else { return false };
        if matched.contains(slot) || sort.widest() != Sort::Int {
            return false;
        }
        let variable = Expr::Var(*slot);
        let stems = added_stems(model, rule, &variable);
        let narrows = |condition: &Condition| match condition {
            Condition::Test(test) => {
                uses_number(model, test, &variable) && asks_for(model, test, &stems)
            }
            Condition::Match(..) => false,
        };
        !stems.is_empty()
            && (asks_for(model, source, &stems) || rule.conditions.iter().any(narrows))
    };
    rule.conditions.iter().any(picks) && !computes_indices(model, &rule.result)
}

/// The rules that pick the index of what they add by its number, such as the lowest free one.
pub fn rules_that_pick_by_number(model: &Model) -> Vec<usize> {
    (0..model.rules.len()).filter(|&at| picks_index_by_number(model, &model.rules[at])).collect()
}
