//! The constants that `-p` can set.

use rewnet_model::{Expr, Sort};

use crate::error::{Error, Result};
use crate::maude::signature::{Extent, Meaning, Operator};
use crate::maude::theory::Theory;
use crate::{LoadOptions, ParamValue};

/// The sort of an operator, if it is such a constant.
pub fn sort(operator: &Operator) -> Option<Sort> {
    let Extent::Library(sort) = operator.result.extent else { return None };
    let is_constant = operator.meaning == Meaning::UserDefined && operator.arguments.is_empty();
    (is_constant && sort.widest() == Sort::Int).then_some(sort)
}

pub fn names<'t>(theory: &'t Theory) -> impl Iterator<Item = &'t str> {
    theory.signature.operators.iter().filter(|op| sort(op).is_some()).map(|op| &*op.name)
}

/// The value that `-p` gives an operator.
pub fn given(operator: &Operator, options: &LoadOptions) -> Option<ParamValue> {
    sort(operator).and(options.param(&operator.name))
}

/// Refuses a value that is outside the sort of its constant.
pub fn check(theory: &Theory, options: &LoadOptions) -> Result<()> {
    for operator in &theory.signature.operators {
        let name = &operator.name;
        let (Some(sort), Some(value)) = (sort(operator), options.param(name)) else { continue };
        if let ParamValue::Decimal(_) = value {
            let message = format!("`-p {name}={value}` gives a decimal to a Maude model");
            return Err(Error::new(message)
                .help("its parameters are whole numbers; a `.rwn` model may have decimals"));
        }
        let fits = matches!(value.term(sort), Expr::Value(value) if value.has_sort(sort));
        if !fits && let Some(span) = operator.span {
            let message = format!("`-p {name}={value}` is outside the sort of `{name}`");
            let sort = theory.signature.name_of(operator.result);
            return Err(Error::at(span, message).help(format!("give a value of sort {sort}")));
        }
    }
    Ok(())
}
