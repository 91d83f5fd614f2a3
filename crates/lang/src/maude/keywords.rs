//! The words that start and end modules, statements, commands and comments.

use super::lex::Token;
use crate::error::nearest;
use crate::words::is_among;

pub const OPENERS: &str = "fmod mod fth th smod sth omod oth view";
pub const CLOSERS: &str = "endfm endm endfth endth endsm endsth endom endoth endv jbo";
pub const IMPORTS: &str = "pr protecting inc including ex extending us using gb generated-by";
pub const OBJECT_ORIENTED: &str = "class subclass subclasses msg msgs";
/// Keywords that some versions of Maude lack. Where a model declares one as a name, it is a name.
pub const SOFT_KEYWORDS: &str = "gb generated-by class subclass subclasses msg msgs endo";
const DECLARATIONS: &str =
    "sort sorts subsort subsorts op ops var vars mb cmb eq ceq cq rl crl strat strats sd csd";
pub const SENTENCES: &str = "eq ceq cq rl crl";
const COMMANDS: &str = "search red reduce rew rewrite frew frewrite erew erewrite srew srewrite \
    dsrew dsrewrite parse match xmatch unify variant get irredundant irred filtered select set \
    show do cont continue loop trace print break debug resume abort step where check smt-search \
    vu-narrow fvu-narrow narrow xg-narrow test creduce cred sreduce sred norm normalize";

pub const COMMENTS: &str = "a comment starts with `***` or `---`";

pub fn is_command(word: &str) -> bool {
    is_among(COMMANDS, word)
}

pub fn starts_statement(word: &str) -> bool {
    [DECLARATIONS, IMPORTS, CLOSERS, SOFT_KEYWORDS].iter().any(|words| is_among(words, word))
}

pub fn nearest_keyword(word: &str) -> Option<&'static str> {
    let keywords = [DECLARATIONS, IMPORTS, CLOSERS].into_iter().flat_map(|words| words.split(' '));
    nearest(word, keywords.filter(|&keyword| keyword != "gb"))
}

/// Whether a word starts a comment in some other language.
pub fn is_comment(word: &Token) -> bool {
    ["//", "/*", "#", "%", "--", "**"].iter().any(|start| word.text.starts_with(start))
}
