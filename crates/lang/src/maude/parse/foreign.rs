//! Refuses terms that are valid in Maude, and use what we know of its modules only by name.

use super::{Grammar, is_number};
use crate::error::Error;
use crate::maude::lex::Token;
use crate::maude::signature::{Extent, Type};
use crate::words::is_among;

impl Grammar<'_> {
    /// The refusal of a word that Maude knows and we do not.
    pub fn foreign_word(self, token: &Token) -> Option<Error> {
        let word = &*token.text;
        let is_rational =
            word.split_once('/').is_some_and(|(above, below)| is_number(above) && is_number(below));
        let is_digit = |c: char| c.is_ascii_digit();
        let is_float = word.contains(['.', 'e', 'E'])
            && word.trim_start_matches('-').starts_with(is_digit)
            && word.ends_with(is_digit)
            && word.parse::<f64>().is_ok();
        if !is_float && !is_rational {
            return self.signature.foreign.operator(token);
        }
        let what = if is_float { "floating-point" } else { "rational" };
        let message = format!("the {what} number `{word}` is not supported");
        Some(Error::at(token.span, message).help("use whole numbers; `quo` divides them"))
    }

    /// The refusal of a term that has no reading, if what we lack may be the cause.
    pub fn foreign_term(self, tokens: &[Token]) -> Option<Error> {
        let signature = self.signature;
        let refuse_sort = |sort: Type, span| match sort.extent {
            Extent::UserSort(number) => {
                signature.foreign.sort(&signature.user_sorts[number].name, span)
            }
            _ => None,
        };
        tokens.iter().find_map(|token| {
            let overloads = signature.by_name.get(&*token.text).into_iter().flatten();
            let declared = overloads.flat_map(|&id| {
                let operator = &signature.operators[id];
                operator.arguments.iter().chain([&operator.result])
            });
            let inline = token.text.rsplit_once(':').map(|(_, sort)| sort);
            (declared.chain(self.variables.get(&token.text)))
                .find_map(|&sort| refuse_sort(sort, token.span))
                .or_else(|| signature.foreign.sort(inline?, token.span))
                .or_else(|| signature.foreign.operator(token))
        })
    }

    /// The refusal of an attribute that ends a statement, and that we would take for a term.
    pub fn foreign_attribute(self, tokens: &[Token]) -> Option<Error> {
        let open = tokens.iter().rposition(|token| token.is("["))?;
        let word = tokens.get(open + 1).filter(|word| is_among("dnt extension", &word.text))?;
        let message = format!("the attribute `{}` is not supported", word.text);
        (!self.signature.knows(&word.text)).then(|| Error::at(word.span, message).help("remove it"))
    }
}
