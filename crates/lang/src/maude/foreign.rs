//! The sorts and operators of Maude's own modules, which we know only by name.

use rustc_hash::FxHashMap;

use super::lex::Token;
use super::standard;
use crate::error::Error;
use crate::source::Span;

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
            for sort in module.sorts.split_whitespace() {
                add(&mut self.sorts, sort, &origin);
            }
            match module.words {
                Some(words) => {
                    for word in words.split_whitespace() {
                        add(&mut self.words, word, &origin);
                    }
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
                    for word in words {
                        add(&mut self.words, word, &renaming);
                    }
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
    pub fn operator(&self, token: &Token) -> Option<Error> {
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
