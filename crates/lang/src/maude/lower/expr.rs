//! Terms that give a value.

use rewnet_model::{Bag, Expr, Function, FunctionId, Op, Sort, Value, with_stack};

use super::roles::Role;
use super::scope::{Scope, matched_priority};
use super::{Argument, Lowering};
use crate::error::{Error, Result};
use crate::maude::signature::{Extent, Meaning, OperatorId, Type};
use crate::maude::term::{Head, Term};
use crate::source::Span;
use crate::syntax::build::{balanced, op};

/// The most operators in all copies of terms. Copies of copies would otherwise grow exponentially.
const MAX_COPIED: usize = 10_000_000;

/// Whether a term is sure to have a sort, so that a variable of a kind takes nothing more.
pub fn is_sorted(expr: &Expr) -> bool {
    matches!(expr, Expr::Var(_) | Expr::Value(Value::Int(_) | Value::Bag(_) | Value::Net(_)))
}

pub fn size(expr: &Expr) -> usize {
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

    pub fn copy(&mut self, expr: &Expr, span: Span) -> Result<Expr> {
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
            Meaning::Name | Meaning::UserDefined => match self.role(id, span)? {
                Role::Name(name) => {
                    Expr::Op(name, parts.into_iter().zip(&operator.arguments).map(index).collect())
                }
                Role::Member(number) => Expr::int(number),
                Role::Function => {
                    let computed = parts.iter().enumerate().filter(|(_, part)| !is_sorted(part));
                    self.computed
                        .extend(computed.map(|(position, _)| Argument { operator: id, position }));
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
    pub fn sorted_net(&mut self, net: Expr, span: Span) -> Result<Expr> {
        if is_sorted(&net) {
            return Ok(net);
        }
        let stuck = self.stuck_net.unwrap_or_else(|| {
            self.add_function(Function::new("stuck-net", Vec::new(), Sort::Net), None, span)
        });
        self.stuck_net = Some(stuck);
        let copy = self.copy(&net, span)?;
        Ok(op(Op::If, [self.is_defined(copy), net, Expr::Call(stuck, Vec::new())]))
    }

    pub fn has_sort(&mut self, term: Expr, sort: Sort, span: Span) -> Result<Expr> {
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

    /// `state |= proposition`, within a term.
    fn satisfies(&mut self, state: &Term, proposition: &Term, scope: &Scope) -> Result<Expr> {
        let id = match proposition.head {
            Head::Operator(id)
                if self.operator(id).meaning == Meaning::UserDefined
                    && self.equations(id).is_empty() =>
            {
                id
            }
            _ => {
                return Err(Error::at(proposition.span, "this is not supported after `|=`")
                    .help("name a proposition that only equations on `|=` define"));
            }
        };
        let parts = [state].into_iter().chain(&proposition.arguments);
        let arguments =
            parts.map(|part| with_stack(|| self.expr(part, scope))).collect::<Result<_>>()?;
        Ok(Expr::Call(self.proposition(id, proposition.span)?, arguments))
    }

    /// The function that takes a state, and then the arguments of a proposition.
    pub fn proposition(&mut self, id: OperatorId, span: Span) -> Result<FunctionId> {
        if !self.propositions.insert(id) {
            return Ok(self.ids[&id]);
        }
        let operator = self.operator(id);
        let declared = operator.arguments.iter().map(|&argument| self.sort(argument, span));
        let arguments = [Ok(Sort::State)].into_iter().chain(declared).collect::<Result<_>>()?;
        let function = Function::new(format!("_|= {}", operator.name), arguments, Sort::Bool);
        Ok(self.add_function(function, Some(id), span))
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
