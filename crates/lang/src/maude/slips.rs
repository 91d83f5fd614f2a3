//! Slips of punctuation, which join two statements or leave one open.
//!
//! Terms are parsed only when they are needed, so such a slip shows far from its place, or never.

use rustc_hash::FxHashSet;

use super::flatten::is_library;
use super::keywords::{SENTENCES, is_comment, starts_statement};
use super::lex::{self, Token};
use super::project::Project;
use super::signature::pieces;
use super::standard;
use super::unit::{Statement, no_dot, no_keyword};
use crate::error::Error;
use crate::source::Sources;

/// The first one in any of the user's modules and views.
pub fn find(project: &Project, sources: &Sources) -> Option<Error> {
    let user_units = || project.units.iter().filter(|unit| !is_library(unit));
    let names = (user_units().filter(|unit| !unit.is_view()).flat_map(|unit| &unit.statements))
        .filter(|statement| statement.is("op ops var vars"))
        .flat_map(|statement| statement.tokens.iter().take_while(|t| !t.text.contains(':')))
        .flat_map(|name| pieces(&name.text).into_iter().chain([name.text.to_string()]));
    // A keyword in the middle of a list of sorts is more likely to start the next statement.
    let sorts = (user_units().flat_map(|unit| &unit.statements))
        .filter(|statement| statement.is("sort sorts"))
        .flat_map(|statement| {
            [statement.tokens.first(), statement.tokens.last()].into_iter().flatten()
        });
    let names = names.chain(sorts.map(|sort| sort.text.to_string())).collect();
    user_units().flat_map(|unit| &unit.statements).find_map(|statement| {
        let brackets = || in_brackets(&statement.tokens).filter(|_| statement.is(SENTENCES));
        run_on(statement, &names, sources).or_else(brackets)
    })
}

fn run_on(statement: &Statement, names: &FxHashSet<String>, sources: &Sources) -> Option<Error> {
    let tokens = &statement.tokens;
    let is_declared = |token: &Token| names.contains(&*token.text);
    let has_terms = statement.is(SENTENCES)
        || statement.is("mb cmb sd csd")
        || lex::find(tokens, "term").is_some();
    lex::outermost(tokens).filter(|&at| at > 0).find_map(|at| {
        let (last, next) = (&tokens[at - 1], &tokens[at]);
        // Maude itself has the operators `sd` and `sort`, and `using` in its strategies.
        let is_term = next.is("sd")
            || next.is("sort") && tokens.get(at + 1).is_some_and(|after| after.is("("))
            || next.is("using") && statement.is("sd csd")
            || last.is("to") && at + 1 == tokens.len();
        if starts_statement(&next.text) && !is_term && !is_declared(next) {
            return Some(no_dot(&statement.keyword, last));
        }
        let may_be_place = is_declared(next)
            || next.text.contains(':')
            || standard::has_word(&next.text)
            || ["p", "(", "if", "if_then_else_fi"].contains(&&*next.text);
        let is_final = !has_terms
            || is_comment(next)
            || !may_be_place && sources.line(last.span) < sources.line(next.span);
        (last.is(".") && !is_declared(last) && is_final).then(|| no_keyword(next))
    })
}

/// A bracket that has no partner.
pub fn in_brackets(tokens: &[Token]) -> Option<Error> {
    let partner = |open: &Token| match &*open.text {
        "(" => ")",
        "[" => "]",
        _ => "}",
    };
    let mut open = Vec::new();
    for token in tokens {
        match token.nesting() {
            1 => open.push(token),
            -1 if open.is_empty() => {
                let what = format!("this `{}` closes nothing", token.text);
                return Some(
                    Error::at(token.span, what).help("remove it, or add the bracket that opens it"),
                );
            }
            -1 if open.pop_if(|last| token.is(partner(last))).is_none() => break,
            _ => {}
        }
    }
    open.pop().map(|last| {
        Error::at(last.span, format!("this `{}` is never closed", last.text))
            .help(format!("add the `{}` that is missing after it", partner(last)))
    })
}

/// For a model that can be read all the same.
pub fn note(slip: &Error, sources: &Sources) -> String {
    slip.as_note(sources, "a statement may be lost")
}
