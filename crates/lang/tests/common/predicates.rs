//! What a predicate says of a model's first state.

use rewnet_lang::{Loaded, Logic, formula};
use rewnet_model::Interpreter;

#[track_caller]
pub fn holds_at_first(loaded: &Loaded, text: &str) -> bool {
    let read = formula(loaded, "the predicate", text, Logic::Predicate);
    let predicate = read.unwrap_or_else(|error| panic!("{error}"));
    Interpreter::new(&loaded.model).satisfies(&loaded.first, &predicate, false).unwrap()
}
