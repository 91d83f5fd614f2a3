//! Terms and patterns as text.

use rewnet_model::{ArcKind, Expr, Op, Pattern, Sort, Value, with_stack};

use super::Printer;
use crate::clause::rebuild;
use crate::maude::library::{self, ARC_TYPES};
use crate::writing::terms::{is_empty_bag, kind, ranked_entry, spell_out};
use crate::writing::usage::Family;

/// How a term stands among others.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// It has a comma, so it needs parentheses even as an argument.
    List,
    Infix,
    Atom,
}

pub fn sort_name(sort: Sort) -> &'static str {
    library::sort_name(sort).unwrap_or("Float")
}

fn infix_name(op: Op) -> Option<&'static str> {
    match op {
        Op::Equal => Some("=="),
        Op::NotEqual => Some("=/="),
        _ => library::infix_name(op),
    }
}

impl Printer<'_> {
    pub fn pattern(&self, pattern: &Pattern) -> String {
        self.in_pattern.set(true);
        let text = self.term(&rebuild(pattern), Level::Infix);
        self.in_pattern.set(false);
        text
    }

    pub fn term(&self, expr: &Expr, least: Level) -> String {
        let (level, text) = with_stack(|| self.leveled(expr));
        if level < least { format!("({text})") } else { text }
    }

    fn call(&self, name: &str, args: &[Expr], order: &[usize]) -> String {
        call(name, &order.iter().map(|&at| self.term(&args[at], Level::Infix)).collect::<Vec<_>>())
    }

    fn leveled(&self, expr: &Expr) -> (Level, String) {
        if let Some(parts) = ranked_entry(expr) {
            return (Level::Atom, call("ranked", &parts.map(|part| self.term(part, Level::Infix))));
        }
        let text = match expr {
            // A pattern matches a transition of any priority.
            Expr::Op(Op::Entry, args) if self.has_priorities && self.in_pattern.get() => {
                let turn = self.matched_entries.replace(self.matched_entries.get() + 1);
                let [tran, arcs] = [0, 1].map(|at| self.term(&args[at], Level::Infix));
                format!("ranked({tran}, {arcs}, Rank{turn}:Nat)")
            }
            Expr::Value(value) => match (value, spell_out(value)) {
                (_, Some(parts)) => return self.leveled(&parts),
                (Value::Kind(kind), _) => ARC_TYPES[*kind as usize].to_owned(),
                (Value::Undefined(_), _) => "undefined".to_owned(),
                _ => crate::show::value(self.model, value),
            },
            Expr::Var(slot) => self.variables[*slot].clone(),
            Expr::Call(id, args) => {
                self.call(&self.functions[id], args, &Vec::from_iter(0..args.len()))
            }
            Expr::Op(Op::BagSum, _) => return self.joined(expr, Op::BagSum),
            Expr::Op(Op::Union, _) => return self.joined(expr, Op::Union),
            Expr::Op(op, args) => return self.operation(*op, args),
        };
        (Level::Atom, text)
    }

    /// A sum of bags or a union of nets, with nested ones flattened.
    fn joined(&self, expr: &Expr, join: Op) -> (Level, String) {
        let (mut parts, mut waiting) = (Vec::new(), vec![expr.clone()]);
        while let Some(part) = waiting.pop() {
            match part {
                Expr::Op(op, args) if op == join => waiting.extend(args.into_iter().rev()),
                Expr::Value(value) => waiting.extend(spell_out(&value)),
                _ => parts.push(part),
            }
        }
        let (empty, separator, level) = match join {
            Op::Union => ("emptyN", ",\n      ", Level::List),
            _ => ("nilP", " + ", Level::Infix),
        };
        let part = |part: &Expr| {
            let binds_tighter = matches!(part, Expr::Op(Op::Tokens | Op::Entry, _));
            self.term(part, if binds_tighter { Level::Infix } else { Level::Atom })
        };
        match &parts[..] {
            [] => (Level::Atom, empty.to_owned()),
            [only] => self.leveled(only),
            _ => (level, parts.iter().map(part).collect::<Vec<_>>().join(separator)),
        }
    }

    fn operation(&self, op: Op, args: &[Expr]) -> (Level, String) {
        let atom = |at: usize| self.term(&args[at], Level::Atom);
        let all: Vec<_> = (0..args.len()).collect();
        if let Some(name) = infix_name(op) {
            return (Level::Infix, format!("{} {name} {}", atom(0), atom(1)));
        }
        let (name, order): (&str, &[usize]) = match op {
            Op::Neg => return (Level::Infix, format!("- {}", atom(0))),
            Op::Not => return (Level::Infix, format!("not {}", atom(0))),
            Op::HasSort(sort) => {
                return (Level::Infix, format!("{} :: {}", atom(0), sort_name(sort)));
            }
            Op::State => return (Level::Infix, format!("{} {}", atom(0), atom(1))),
            Op::If => {
                return (
                    Level::Infix,
                    format!("if {} then {} else {} fi", atom(0), atom(1), atom(2)),
                );
            }
            Op::Count | Op::Lookup => {
                return (
                    Level::Atom,
                    format!("{}[{}]", atom(0), self.term(&args[1], Level::Infix)),
                );
            }
            Op::Arcs => {
                assert!(self.has_extras || args[3..].iter().all(is_empty_bag));
                let bags = args[..if self.has_extras { 5 } else { 3 }]
                    .iter()
                    .map(|bag| self.term(bag, Level::Infix));
                return (Level::Atom, format!("[{}]", bags.collect::<Vec<_>>().join(", ")));
            }
            Op::Place(stem) | Op::Tran(stem) => (
                &self.families
                    [&Family { is_place: matches!(op, Op::Place(_)), stem, indices: args.len() }],
                &all,
            ),
            Op::ArcBag => match args[2] {
                Expr::Value(Value::Kind(kind)) if kind <= ArcKind::Inhibitor => {
                    (["In", "Out", "Inh"][kind as usize], &[0, 1])
                }
                _ => ("arcBag", &all),
            },
            Op::RemovePlace if kind(self.model, &self.sorts, &args[0]) == Sort::Arcs => {
                ("remove", &all)
            }
            Op::RemovePlace | Op::RemoveTran => ("remove", &[1, 0]),
            Op::Insert => ("insert", &[1, 2, 0]),
            Op::Subscript => (&self.subscript, &all),
            Op::Succ => ("s", &all),
            Op::Distance => ("sd", &all),
            Op::SetCount => ("set", &all),
            Op::Weight => ("w", &all),
            Op::SetWeight => ("setw", &all),
            Op::SetWeightSafe => ("setwS", &all),
            Op::Priority => ("priority", &all),
            Op::SetPriority => ("setPriority", &all),
            Op::SetCapacity => ("setCapacity", &all),
            Op::RemoveNet => ("removeNet", &all),
            _ => (
                crate::syntax::words::function_name(op).expect("the other operators have one name"),
                &all,
            ),
        };
        (Level::Atom, self.call(name, args, order))
    }
}

pub fn call(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
}
