//! Terms that give a value, and conditions.

use rewnet_model::{Bag, Condition, Expr, Function, Op, Pattern, Slot, Sort, Value, with_stack};
use rustc_hash::FxHashMap;

use super::pattern::matched_priority;
use super::{Lowering, Role};
use crate::error::{Error, Result};
use crate::maude::signature::{Extent, Meaning, OperatorId, Type};
use crate::maude::term::{Fragment, Head, Term};
use crate::native::terms::{balanced, op};
use crate::source::Span;

/// The most operators in the term that a variable of a kind stands for.
const MAX_ALIAS_SIZE: usize = 10_000;

/// The most operators in all copies of terms. Copies of copies would otherwise grow exponentially.
const MAX_COPIED: usize = 10_000_000;

/// The variables of one rule or equation that are bound so far.
#[derive(Default)]
pub struct Scope {
    pub names: Vec<String>,
    pub slots: FxHashMap<Head, Slot>,
    /// A variable of a kind can take an ill-formed term, which no slot can: it stands for the term.
    pub aliases: FxHashMap<Head, Expr>,
    /// The variables that stand for any priority in a pattern. They take no value.
    pub priorities: Vec<Head>,
    /// Whether the pattern at hand is matched only with terms that have a sort.
    pub is_well_formed: bool,
    /// In the pattern of a `search`, the operators that were evaluated, which Maude would not do.
    pub evaluated: Option<Vec<String>>,
}

impl Scope {
    /// For a left side, which meets only terms that have a sort.
    pub fn of_left_side() -> Self {
        Self { is_well_formed: true, ..Self::default() }
    }
}

/// Whether a term is sure to have a sort, so that a variable of a kind takes nothing more.
fn is_sorted(expr: &Expr) -> bool {
    matches!(expr, Expr::Var(_) | Expr::Value(Value::Int(_) | Value::Bag(_) | Value::Net(_)))
}

fn size(expr: &Expr) -> usize {
    match expr {
        Expr::Op(_, parts) | Expr::Call(_, parts) => {
            with_stack(|| 1 + parts.iter().map(size).sum::<usize>())
        }
        _ => 1,
    }
}

impl Lowering<'_> {
    pub fn expr(&mut self, term: &Term, scope: &Scope) -> Result<Expr> {
        let id = match &term.head {
            Head::Number(number) => return Ok(Expr::int(*number)),
            Head::Variable(name, _) => {
                if scope.priorities.contains(&term.head) {
                    return Err(matched_priority(term.span));
                }
                return match (scope.slots.get(&term.head), scope.aliases.get(&term.head)) {
                    (Some(&slot), _) => Ok(Expr::Var(slot)),
                    (_, Some(alias)) => self.copy(alias, term.span),
                    _ => Err(unbound(name, term.span)),
                };
            }
            Head::Operator(id) => *id,
        };
        if self.operator(id).meaning == Meaning::Satisfies {
            return self.satisfies(&term.arguments[0], &term.arguments[1], scope);
        }
        let arguments = term.arguments.iter().map(|part| with_stack(|| self.expr(part, scope)));
        let arguments = arguments.collect::<Result<_>>()?;
        self.application(id, arguments, term.span)
    }

    fn copy(&mut self, expr: &Expr, span: Span) -> Result<Expr> {
        self.copied += size(expr);
        if self.copied > MAX_COPIED {
            return Err(Error::at(
                span,
                "this term is too large once its tests and variables are expanded",
            )
            .help("give its parts names, with `op` and `eq`"));
        }
        Ok(expr.clone())
    }

    fn application(&mut self, id: OperatorId, mut parts: Vec<Expr>, span: Span) -> Result<Expr> {
        let operator = self.operator(id);
        Ok(match &operator.meaning {
            Meaning::Value(value) => Expr::Value(value.clone()),
            Meaning::Op(Op::Arcs) => {
                parts.resize(5, Expr::Value(Value::Bag(Bag::default())));
                Expr::Op(Op::Arcs, parts)
            }
            Meaning::Op(Op::Insert) => {
                parts.rotate_right(1);
                Expr::Op(Op::Insert, parts)
            }
            Meaning::Op(Op::Subscript) if !self.is_plain_subscript(id) => {
                Expr::Call(self.function(id, span)?, parts)
            }
            Meaning::Op(flat @ (Op::BagSum | Op::Union)) => Expr::Op(*flat, parts),
            Meaning::Op(binary) if operator.is_associative => balanced(*binary, parts),
            Meaning::Op(plain) => Expr::Op(*plain, parts),
            Meaning::Swapped(swapped) => Expr::Op(*swapped, parts.into_iter().rev().collect()),
            Meaning::ArcBag(kind) => {
                parts.push(Expr::Value(kind.clone()));
                Expr::Op(Op::ArcBag, parts)
            }
            Meaning::Ranked => {
                let (priority, tran) = (parts.remove(2), self.copy(&parts[0], span)?);
                op(Op::SetPriority, [Expr::Op(Op::Entry, parts), tran, priority])
            }
            Meaning::HasDuplicate => {
                let net = parts.remove(0);
                let is_improper =
                    op(Op::Not, [op(Op::HasSort(Sort::Net), [self.copy(&net, span)?])]);
                op(Op::AndThen, [is_improper, self.is_defined(net)])
            }
            Meaning::HasMapping => {
                let net = self.copy(&parts[0], span)?;
                let shrinks =
                    op(Op::NotEqual, [Expr::Op(Op::RemoveTran, parts), self.copy(&net, span)?]);
                op(Op::AndThen, [shrinks, self.is_defined(net)])
            }
            Meaning::HasType(sort) => {
                self.has_sort(parts.remove(0), self.sort(*sort, span)?, span)?
            }
            Meaning::Unsupported => {
                let message =
                    format!("the operator `{}` on numbers is not supported", operator.name);
                return Err(
                    Error::at(span, message).help("write it with `*`, `^`, `quo` and `rem`")
                );
            }
            Meaning::Temporal(_) | Meaning::Satisfies | Meaning::ModelCheck => {
                return Err(Error::at(span, format!("`{}` is not supported here", operator.name))
                    .help("write `red modelCheck(STATE, FORMULA) .`"));
            }
            Meaning::Name | Meaning::Own => match self.role(id, span)? {
                Role::Name(name) => {
                    Expr::Op(name, parts.into_iter().zip(&operator.arguments).map(index).collect())
                }
                Role::Member(number) => Expr::int(number),
                Role::Function => {
                    let computed = parts.iter().enumerate().filter(|part| !is_sorted(part.1));
                    self.computed.extend(computed.map(|(at, _)| (id, at)));
                    Expr::Call(self.function(id, span)?, parts)
                }
            },
        })
    }

    /// Whether a net has a value, even if it names a transition twice.
    fn is_defined(&self, net: Expr) -> Expr {
        let stem = self.symbols.find("p").expect("the library's names are always there");
        op(Op::HasSort(Sort::Bool), [op(Op::Touches, [net, op(Op::Place(stem), [Expr::int(0)])])])
    }

    /// The library's membership gives the sort `Net` even to a net that is stuck on an undefined
    /// term. A variable then binds it, and the rule's result is ill-defined rather than absent.
    fn sorted_net(&mut self, net: Expr, span: Span) -> Result<Expr> {
        if is_sorted(&net) {
            return Ok(net);
        }
        let stuck = *self.stuck_net.get_or_insert_with(|| {
            self.functions.push(Function::new("stuck-net", Vec::new(), Sort::Net));
            self.origins.push((0, span));
            self.functions.len() - 1
        });
        let copy = self.copy(&net, span)?;
        Ok(op(Op::If, [self.is_defined(copy), net, Expr::Call(stuck, Vec::new())]))
    }

    fn has_sort(&mut self, term: Expr, sort: Sort, span: Span) -> Result<Expr> {
        Ok(match (sort, &term) {
            (Sort::Net, _) => op(Op::HasSort(sort), [self.sorted_net(term, span)?]),
            (Sort::State, Expr::Op(Op::State, parts)) if !is_sorted(&parts[0]) => {
                let (net, marking) = (self.copy(&parts[0], span)?, self.copy(&parts[1], span)?);
                let is_stuck = op(Op::Not, [self.is_defined(net)]);
                let is_marked = op(Op::HasSort(Sort::Bag), [marking]);
                op(
                    Op::OrElse,
                    [op(Op::HasSort(sort), [term]), op(Op::AndThen, [is_stuck, is_marked])],
                )
            }
            _ => op(Op::HasSort(sort), [term]),
        })
    }

    /// Whether the library's name is the only one with one index, so that the model's
    /// `subscript` means what Maude's does.
    fn is_plain_subscript(&self, id: OperatorId) -> bool {
        let kind = self.operator(id).arguments[0].kind;
        let names = self.stems.keys().map(|&name| self.operator(name));
        let rivals = names.filter(|name| name.result.kind == kind && name.arguments.len() == 1);
        rivals.count() == 1 && self.equations(id).is_empty()
    }

    pub fn conditions(
        &mut self,
        fragments: &[Fragment],
        scope: &mut Scope,
    ) -> Result<Vec<Condition>> {
        let mut conditions = Vec::new();
        for fragment in fragments {
            conditions.push(match fragment {
                Fragment::True(term) => Condition::Test(self.expr(term, scope)?),
                Fragment::Equal(a, b) => match (self.expr(a, scope)?, self.expr(b, scope)?) {
                    (test, Expr::Value(Value::Bool(true))) => Condition::Test(test),
                    (a, b) => Condition::Test(op(Op::Equal, [a, b])),
                },
                Fragment::HasType(term, sort) => {
                    let (subject, sort) = (self.expr(term, scope)?, self.sort(*sort, term.span)?);
                    Condition::Test(self.has_sort(subject, sort, term.span)?)
                }
                Fragment::Match(pattern, term) => {
                    let subject = self.expr(term, scope)?;
                    if pattern.is_kind_variable() && self.expr(pattern, scope).is_err() {
                        if size(&subject) > MAX_ALIAS_SIZE {
                            let message = "this term is too large for a variable of a kind";
                            return Err(
                                Error::at(term.span, message).help("give the variable a sort")
                            );
                        }
                        scope.aliases.insert(pattern.head.clone(), subject);
                        continue;
                    }
                    scope.is_well_formed = is_sorted(&subject);
                    match self.pattern(pattern, scope)? {
                        whole @ Pattern::Var(_, Sort::Net) => {
                            Condition::Match(whole, self.sorted_net(subject, term.span)?)
                        }
                        pattern => Condition::Match(pattern, subject),
                    }
                }
            });
        }
        Ok(conditions)
    }
}

fn unbound(name: &str, span: Span) -> Error {
    Error::at(span, format!("the variable `{name}` is used before it is bound"))
        .help("bind it in the pattern on the left, or with `:=` earlier in the condition")
}

/// An index of a name. Where it must be positive, zero makes the name undefined.
fn index((part, sort): (Expr, &Type)) -> Expr {
    let is_safe = matches!(part, Expr::Value(Value::Int(1..)));
    if is_safe || sort.extent != Extent::Library(Sort::Positive) {
        return part;
    }
    op(Op::Succ, [op(Op::Sub, [part, Expr::int(1)])])
}
