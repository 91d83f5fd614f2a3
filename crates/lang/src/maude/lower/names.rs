//! The places and transitions that a module declares.

use rewnet_model::Sort;
use rustc_hash::FxHashSet;

use super::Lowering;
use crate::Declared;
use crate::maude::signature::Meaning;
use crate::maude::theory::Theory;
use crate::source::Sources;
use crate::syntax::rule_names::shared_with_transition;

/// The user's own constructors of places and transitions.
pub fn declared(lowering: &Lowering) -> Vec<Declared> {
    let signature = &lowering.theory.signature;
    let nodes = lowering.stems.iter().filter_map(|(&id, &stem)| {
        let operator = &signature.operators[id];
        let (sort, indices) =
            (signature.kinds[operator.result.kind].widest?, operator.arguments.len());
        let is_usable = lowering.name(id, operator.span?).is_ok();
        (operator.meaning == Meaning::UserDefined && is_usable).then_some(Declared {
            sort,
            stem,
            indices,
        })
    });
    nodes.collect()
}

/// A note for each label that also names a transition.
pub fn rules_named_like_transitions(theory: &Theory, sources: &Sources) -> Vec<String> {
    let signature = &theory.signature;
    let is_transition = |name: &str| {
        let mut operators =
            signature.by_name.get(name).into_iter().flatten().map(|&id| &signature.operators[id]);
        operators.any(|operator| {
            operator.arguments.is_empty() && operator.result.kind == signature.kind(Sort::Tran)
        })
    };
    let mut seen = FxHashSet::default();
    (theory.rules.iter())
        .filter_map(|(outline, _)| Some((outline.label.as_deref()?, outline.span)))
        .filter(|&(label, _)| is_transition(label) && seen.insert(label))
        .map(|(label, span)| shared_with_transition(&sources.position(span), label))
        .collect()
}
