//! A rule's name where a place or a transition is expected. Both are steps in a trace, so it is an
//! easy slip.

use rewnet_model::Sort;

use crate::error::Error;
use crate::source::Span;

/// The error for it. It never advises to declare the transition, which would never be enabled.
pub fn misused(name: &str, span: Span, want: Option<Sort>) -> Error {
    let error = |what: &str| Error::at(span, format!("`{name}` is a rule, not {what}"));
    let ask = format!("in a formula, `enabled({name})` asks whether the rule has a match");
    match want {
        Some(Sort::Tran) => error("a transition")
            .help(format!("{ask}; in another rule, write out its conditions"))
            .help("a transition that a rule adds needs a name of its own"),
        Some(Sort::Place | Sort::Bag) => {
            error("a place").help("a place needs a name of its own, in a net or on a `place` line")
        }
        Some(Sort::Int) => error("a number or a place").help("a rule has no tokens and no value"),
        _ => error("a value").help(ask),
    }
}

/// The note for a name that is both.
pub fn shared_with_transition(position: &str, name: &str) -> String {
    format!(
        "{position}: {name} is both a rule and a transition; `enabled` and `has` ask only about \
        the transition"
    )
}
