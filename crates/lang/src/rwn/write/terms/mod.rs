//! Terms, with the parentheses that their operators need.

mod formula;
mod rate;
mod real;

use rewnet_model::{Expr, Op, Place, Sort, Stem, Tran, Value, with_stack};

pub use self::formula::Spellings;
pub use self::real::decimal;
use super::{Printer, quoted, sort_name};
use crate::syntax::words::{self, CLAUSES};
use crate::writing::terms::{is_empty_bag, kind, ranked_entry, spell_out};

/// How tightly a term binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Arrow,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Tokens,
    Product,
    Atom,
}

pub fn at_least(least: Level, (level, text): (Level, String)) -> String {
    if level < least { format!("({text})") } else { text }
}

pub fn arrow(sides: impl Iterator<Item = String>) -> String {
    let sides: Vec<_> = sides.collect();
    let clauses = CLAUSES.iter().map(|&(word, kind)| (word, &sides[kind as usize]));
    let clauses =
        clauses.filter(|&(_, bag)| bag != "0").map(|(word, bag)| format!(" {word} {bag}"));
    format!("{} -> {}{}", sides[0], sides[1], clauses.collect::<String>())
}

/// An operator that integers and reals share. `operand` writes the one at an index, at least so tightly.
pub fn arithmetic(
    op: Op,
    arity: usize,
    operand: impl Fn(usize, Level) -> String,
) -> Option<(Level, String)> {
    let (level, left, right) = match op {
        Op::Add | Op::Sub => (Level::Sum, Level::Sum, Level::Product),
        Op::Mul | Op::Quo | Op::Rem => (Level::Product, Level::Product, Level::Atom),
        Op::Pow => (Level::Product, Level::Atom, Level::Atom),
        Op::Less | Op::LessEq | Op::Greater | Op::GreaterEq => {
            (Level::Comparison, Level::Sum, Level::Sum)
        }
        Op::Neg => return Some((Level::Atom, format!("(-{})", operand(0, Level::Atom)))),
        Op::Min | Op::Max | Op::Abs => {
            let args: Vec<_> = (0..arity).map(|at| operand(at, Level::Or)).collect();
            return Some((
                Level::Atom,
                format!("{}({})", words::function_name(op)?, args.join(", ")),
            ));
        }
        _ => return None,
    };
    Some((
        level,
        format!("{} {} {}", operand(0, left), words::operator_symbol(op)?, operand(1, right)),
    ))
}

impl Printer<'_> {
    /// A net on one line, except in a property, which a `;` would end.
    pub(super) fn braces(&self, parts: &[String]) -> String {
        let separator = if self.in_formula.is_some() { "\n  " } else { "; " };
        if parts.is_empty() { "{}".to_owned() } else { format!("{{ {} }}", parts.join(separator)) }
    }

    pub(super) fn name(&self, stem: Stem, mut indices: Vec<String>) -> String {
        self.name_members(stem, &mut indices);
        let mut stem = quoted(self.model.symbols.text(stem));
        if self.in_formula.is_some() && stem.chars().all(|letter| "AEXFGUR".contains(letter)) {
            stem = format!("\"{stem}\"");
        }
        if indices.is_empty() { stem } else { format!("{stem}[{}]", indices.join(", ")) }
    }

    /// A term; if it is a net that is written out, with a line for each part.
    pub(super) fn block(&self, expr: &Expr) -> String {
        match expr {
            Expr::Value(Value::Net(_)) | Expr::Op(Op::Union | Op::Entry, _) => {
                format!(
                    "{{\n{}}}",
                    self.net_parts(expr)
                        .iter()
                        .map(|part| format!("  {part}\n"))
                        .collect::<String>()
                )
            }
            _ => self.term(expr, Level::Or),
        }
    }

    pub(super) fn net_parts(&self, expr: &Expr) -> Vec<String> {
        if let Some([tran, arcs, priority]) = ranked_entry(expr) {
            let (tran, arcs) = (self.term(tran, Level::Atom), self.term(arcs, Level::Arrow));
            return vec![format!("{tran}: {arcs} priority {}", self.term(priority, Level::Atom))];
        }
        match expr {
            Expr::Value(value) => self.net_parts(&spell_out(value).expect("a net has parts")),
            Expr::Op(Op::Union, nets) => {
                with_stack(|| nets.iter().flat_map(|net| self.net_parts(net)).collect())
            }
            Expr::Op(Op::Entry, args) => {
                vec![format!(
                    "{}: {}",
                    self.term(&args[0], Level::Atom),
                    self.term(&args[1], Level::Arrow)
                )]
            }
            Expr::Op(Op::SetCapacity, args)
                if matches!(
                    &args[..],
                    [Expr::Value(_), Expr::Value(_), Expr::Value(Value::Int(1..))]
                ) =>
            {
                let entry = format!(
                    "capacity {} = {}",
                    self.term(&args[1], Level::Atom),
                    self.term(&args[2], Level::Sum)
                );
                let is_alone = args[0] == Expr::Value(Value::Net(rewnet_model::Net::empty()));
                vec![if is_alone { entry } else { format!("...{}", self.term(expr, Level::Atom)) }]
            }
            _ => vec![format!("...{}", self.term(expr, Level::Atom))],
        }
    }

    pub(super) fn term(&self, expr: &Expr, least: Level) -> String {
        at_least(least, with_stack(|| self.leveled(expr)))
    }

    /// A term whose kind is plain to see, though nothing around it expects one.
    pub(super) fn typed(&self, expr: &Expr) -> String {
        let is_twin = match *expr {
            Expr::Value(Value::Place(Place(name)) | Value::Tran(Tran(name))) => {
                self.twins.contains(&name.stem())
            }
            Expr::Op(Op::Place(stem) | Op::Tran(stem), _) => self.twins.contains(&stem),
            _ => false,
        };
        match (kind(self.model, &self.sorts, expr), expr) {
            (sort, _) if is_twin => {
                format!("({} as {})", self.term(expr, Level::Atom), sort_name(sort))
            }
            (
                Sort::Bag,
                Expr::Value(_) | Expr::Op(Op::Tokens | Op::BagSum | Op::BagDiff | Op::If, _),
            ) => {
                format!("({} as bag)", self.term(expr, Level::Atom))
            }
            _ => self.term(expr, Level::Sum),
        }
    }

    pub(super) fn list(&self, args: &[Expr]) -> Vec<String> {
        args.iter().map(|arg| self.term(arg, Level::Or)).collect()
    }

    pub(super) fn leveled(&self, expr: &Expr) -> (Level, String) {
        if let Some(spelt) = self.of_formula(expr).or_else(|| self.of_rate(expr)) {
            return spelt;
        }
        let text = match expr {
            Expr::Value(value) => match (value, spell_out(value)) {
                (_, Some(parts)) => return self.leveled(&parts),
                (Value::Int(number @ ..0), _) => format!("({number})"),
                (&Value::Real(number), _) => decimal(number),
                _ => crate::show::value(self.model, value),
            },
            Expr::Var(slot) => self.variables[*slot].clone(),
            Expr::Call(id, args) if args.is_empty() => self.functions[id].clone(),
            Expr::Call(id, args) => {
                format!("{}({})", self.functions[id], self.list(args).join(", "))
            }
            Expr::Op(Op::Entry | Op::Union, _) => self.braces(&self.net_parts(expr)),
            _ if ranked_entry(expr).is_some() => self.braces(&self.net_parts(expr)),
            Expr::Op(op, args) => {
                return self.of_reals(*op, args).unwrap_or_else(|| self.operation(*op, args));
            }
        };
        (Level::Atom, text)
    }

    pub(super) fn operation(&self, op: Op, args: &[Expr]) -> (Level, String) {
        if let Some(text) = arithmetic(op, args.len(), |at, least| self.term(&args[at], least)) {
            return text;
        }
        let infix = |level, left, right| {
            let symbol = words::operator_symbol(op).expect("it is an operator");
            (
                level,
                format!("{} {symbol} {}", self.term(&args[0], left), self.term(&args[1], right)),
            )
        };
        match (op, args) {
            (Op::AndThen, _) => infix(Level::And, Level::And, Level::Not),
            (Op::OrElse, _) => infix(Level::Or, Level::Or, Level::And),
            (Op::BagDiff, _) => infix(Level::Sum, Level::Sum, Level::Tokens),
            (Op::Equal | Op::NotEqual, [a, b]) => {
                let symbol = if op == Op::Equal { "==" } else { "!=" };
                (Level::Comparison, format!("{} {symbol} {}", self.typed(a), self.typed(b)))
            }
            (Op::HasSort(sort), [term]) => (
                Level::Comparison,
                format!("{} is {}", self.term(term, Level::Sum), sort_name(sort)),
            ),
            (Op::Not, [test]) => {
                (Level::Not, format!("not {}", self.term(test, Level::Comparison)))
            }
            (Op::If, _) => {
                let parts = self.list(args);
                (Level::Atom, format!("(if {} then {} else {})", parts[0], parts[1], parts[2]))
            }
            (Op::Place(stem) | Op::Tran(stem), _) => {
                (Level::Atom, self.name(stem, self.list(args)))
            }
            (Op::Tokens, [Expr::Value(Value::Int(1)), place]) => {
                (Level::Tokens, self.term(place, Level::Atom))
            }
            (Op::Tokens, [count, place]) => (
                Level::Tokens,
                format!("{} {}", self.term(count, Level::Atom), self.term(place, Level::Atom)),
            ),
            (Op::BagSum, _) => {
                let parts: Vec<_> = args.iter().filter(|bag| !is_empty_bag(bag)).collect();
                let part = |bag: &&Expr| {
                    let is_sum = matches!(bag, Expr::Value(_) | Expr::Op(Op::BagSum, _));
                    self.term(bag, if is_sum { Level::Sum } else { Level::Tokens })
                };
                match parts[..] {
                    [] => (Level::Atom, "0".to_owned()),
                    [only @ Expr::Op(Op::Tokens, _)] => self.leveled(only),
                    _ => (Level::Sum, parts.iter().map(part).collect::<Vec<_>>().join(" + ")),
                }
            }
            (Op::Arcs, _) => {
                (Level::Arrow, arrow(args.iter().map(|bag| self.term(bag, Level::Sum))))
            }
            _ => {
                let name = words::function_name(op).expect("each other operator is a function");
                (Level::Atom, format!("{name}({})", self.list(args).join(", ")))
            }
        }
    }
}
