//! Valid Maude that we cannot parse, because it uses what we know of Maude's modules only by name.

use rustc_hash::FxHashMap;

use super::lex::Token;
use super::parse::{Grammar, is_number};
use super::signature::{Extent, Type};
use super::standard;
use crate::error::Error;
use crate::source::Span;
use crate::words::is_among;

const INSTEAD: &str = "use whole numbers, Booleans, and the library's bags and nets";

/// The names that a model imports from Maude's modules, each with where it comes from.
#[derive(Clone, Default)]
pub struct Foreign {
    sorts: FxHashMap<String, String>,
    words: FxHashMap<String, String>,
    /// An imported module whose names we do not know.
    unlisted: Option<String>,
}

impl Foreign {
    /// Adds the names of a module of the prelude. `rest` follows its name in the import.
    pub fn import(&mut self, name: &str, rest: &[Token]) {
        let Some(imported) = standard::find(name) else { return };
        let add = |names: &mut FxHashMap<String, String>, word: &str, origin: &str| {
            names.entry(word.to_owned()).or_insert_with(|| origin.to_owned());
        };
        let origin = format!("Maude's `{name}`");
        for module in imported.with_imports() {
            module.sorts.split_whitespace().for_each(|sort| add(&mut self.sorts, sort, &origin));
            match module.words {
                Some(words) => {
                    words.split_whitespace().for_each(|word| add(&mut self.words, word, &origin));
                }
                None => self.unlisted = Some(origin.clone()),
            }
        }
        let (renaming, mut is_sort) = (format!("a renaming of {origin}"), false);
        for pair in rest.windows(2) {
            match &*pair[0].text {
                "sort" if !pair[1].is("to") => is_sort = true,
                "op" => is_sort = false,
                "to" if is_sort => add(&mut self.sorts, &pair[1].text, &renaming),
                "to" => {
                    let words = pair[1].text.split('_').filter(|word| !word.is_empty());
                    words.for_each(|word| add(&mut self.words, word, &renaming));
                }
                _ => {}
            }
        }
    }

    /// Adds the sort that an operator with the attribute `poly` is declared with.
    pub fn add_universal(&mut self) {
        self.sorts.insert("Universal".to_owned(), "a polymorphic operator".to_owned());
    }

    /// The sorts that take no parameters, in order.
    pub fn plain_sorts(&self) -> Vec<&str> {
        let mut sorts: Vec<_> =
            self.sorts.keys().map(String::as_str).filter(|sort| !sort.ends_with('{')).collect();
        sorts.sort_unstable();
        sorts
    }

    /// The refusal of a sort, if it is one of these.
    pub fn sort(&self, name: &str, span: Span) -> Option<Error> {
        let generic = format!("{}{{", name.split('{').next()?);
        let origin = self.sorts.get(name).or(self.sorts.get(&generic))?;
        Some(
            Error::at(span, format!("the sort `{name}` of {origin} is not supported"))
                .help(INSTEAD),
        )
    }

    /// The refusal of an operator, if it is one of these.
    fn operator(&self, token: &Token) -> Option<Error> {
        let origin = self.words.get(token.text.trim_matches('_'))?;
        let message = format!("the operator `{}` of {origin} is not supported", token.text);
        Some(Error::at(token.span, message).help(INSTEAD))
    }

    /// The refusal of an unknown name, if it may be one that we have not listed.
    pub fn unlisted(&self, name: &str, span: Span) -> Option<Error> {
        let origin = self.unlisted.as_ref()?;
        let message =
            format!("`{name}` is not declared, and what {origin} declares is not supported");
        Some(Error::at(span, message).help(INSTEAD))
    }
}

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
            Extent::Own(own) => signature.foreign.sort(&signature.own_sorts[own].name, span),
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
