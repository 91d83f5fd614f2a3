//! What the user's sorts and operators are in the model.

use rewnet_model::{MAX_INDICES, Op, Sort};

use super::{Lowering, params};
use crate::error::{Error, Result};
use crate::maude::signature::{Extent, KindInfo, Meaning, Operator, OperatorId, Type};
use crate::maude::theory::Theory;
use crate::source::Span;

/// What one of the user's operators is in the model.
#[derive(Clone, Copy)]
pub enum Role {
    /// It builds the name of a place or a transition.
    Name(Op),
    /// It is the constant with this number in an enumerated sort.
    Member(i64),
    Function,
}

impl Lowering<'_> {
    /// The constants of a sort that has no other terms, and no subsort or supersort.
    pub fn members(&self, sort: Type) -> Option<Vec<OperatorId>> {
        let signature = &self.theory.signature;
        let Extent::UserSort(number) = sort.extent else { return None };
        let builds = |&id: &OperatorId| {
            let operator = self.operator(id);
            operator.meaning == Meaning::UserDefined
                && operator.result.kind == sort.kind
                && (operator.is_constructor && !operator.arguments.is_empty()
                    || self.equations(id).is_empty())
        };
        let members: Vec<_> = (0..signature.operators.len()).filter(builds).collect();
        let is_plain = members.iter().all(|&id| self.operator(id).arguments.is_empty());
        (is_plain && !members.is_empty() && !signature.user_sorts[number].is_related)
            .then_some(members)
    }

    /// The model's sort for the values of a type. An enumerated sort's are numbers.
    pub fn sort(&self, sort: Type, span: Span) -> Result<Sort> {
        let signature = &self.theory.signature;
        let KindInfo { name: kind, widest } = &signature.kinds[sort.kind];
        let name = match sort.extent {
            Extent::Library(sort) => return Ok(sort),
            Extent::Whole => match (widest, signature.types.get(kind)) {
                (Some(widest), _) => return Ok(*widest),
                (None, Some(&only)) => return self.sort(only, span),
                (None, None) => kind,
            },
            Extent::UserSort(_)
                if sort == signature.types["State"] && *widest == Some(Sort::State) =>
            {
                return Ok(Sort::State);
            }
            Extent::UserSort(_) if self.members(sort).is_some() => return Ok(Sort::Nat),
            Extent::UserSort(number) => &signature.user_sorts[number].name,
        };
        Err(Error::at(span, format!("the sort `{name}` is not supported"))
            .help("a sort of your own must have only constants, and no subsort or supersort"))
    }

    pub fn name(&self, id: OperatorId, span: Span) -> Result<Op> {
        let (operator, signature) = (self.operator(id), &self.theory.signature);
        let refuse = || {
            Err(unsupported_constructor(operator, span).help_instead(format!(
                "a place or a transition takes up to {MAX_INDICES} natural numbers"
            )))
        };
        for &argument in &operator.arguments {
            if !Sort::Nat.includes(self.sort(argument, span)?) {
                return refuse();
            }
        }
        match self.stems[&id] {
            _ if operator.arguments.len() > MAX_INDICES => refuse(),
            stem if operator.result.kind == signature.kind(Sort::Place) => Ok(Op::Place(stem)),
            stem => Ok(Op::Tran(stem)),
        }
    }

    pub fn role(&self, id: OperatorId, span: Span) -> Result<Role> {
        let operator = self.operator(id);
        if let Some(refusal) = &operator.refusal {
            return Err(refusal.clone());
        }
        if params::given(operator, self.options).is_some() || !self.equations(id).is_empty() {
            return Ok(Role::Function);
        }
        if self.stems.contains_key(&id) {
            return self.name(id, span).map(Role::Name);
        }
        if let Some(at) = self.members(operator.result).and_then(|all| all.binary_search(&id).ok())
        {
            return Ok(Role::Member(at as i64));
        }
        self.sort(operator.result, span)?;
        let name = &operator.name;
        let error = match operator.is_constructor {
            true => unsupported_constructor(operator, span),
            // A partial function with no equation is how one writes an undefined term.
            false if operator.result.extent == Extent::Whole => return Ok(Role::Function),
            false => Error::at(span, format!("`{name}` has no equation")),
        };
        Err(match params::sort(operator) {
            Some(_) => error.help(format!("give it a value with `-p {name}=...`")),
            None => error.or_help(format!(
                "define it with `eq {name}{} = ... .`",
                if operator.arguments.is_empty() { "" } else { "(...)" }
            )),
        })
    }
}

pub fn unsupported_constructor(operator: &Operator, span: Span) -> Error {
    Error::at(span, format!("the constructor `{}` is not supported", operator.name))
        .help("remove `ctor`, unless it builds a place, a transition or a constant")
}

/// Whether an operator builds places or transitions that no equation need reduce.
pub fn may_be_name(theory: &Theory, id: OperatorId) -> bool {
    let operator = &theory.signature.operators[id];
    let stays = operator.is_constructor && !operator.arguments.is_empty()
        || !theory.equations.contains_key(&id) && operator.result.extent != Extent::Whole;
    let is_below = match operator.result.extent {
        Extent::UserSort(number) => theory.signature.user_sorts[number].within.is_some(),
        _ => true,
    };
    matches!(operator.meaning, Meaning::UserDefined | Meaning::Name)
        && matches!(
            theory.signature.kinds[operator.result.kind].widest,
            Some(Sort::Place | Sort::Tran)
        )
        && stays
        && is_below
}
