//! What the export cannot hold.

use rewnet_model::{Model, Pattern, Rule, RuleSort, Sort, Value};

use super::has_extras;
use crate::writing::Unsupported;
use crate::writing::usage::Usage;

pub fn check(model: &Model, usage: &Usage) -> Result<(), Unsupported> {
    if usage.reals {
        return Err(
            "the Maude export has no decimals, and here one decides more than a rate".into()
        );
    }
    let has_rest = |rule: &Rule| match &rule.pattern {
        Pattern::Net { rests, .. } => !rests.is_empty(),
        pattern => matches!(pattern, Pattern::Var(_, Sort::Net)),
    };
    let ranges_over_nets =
        model.rules.iter().any(|rule| rule.sort == RuleSort::Net && has_rest(rule));
    if usage.capacities && (usage.splits_nets || ranges_over_nets) {
        return Err("Maude cannot hold capacities together with a net pattern that has no rest, or shares a net out".into());
    }
    let matches_nothing = |rule: &Rule| match &rule.pattern {
        Pattern::Bag { entries, .. } => entries.is_empty(),
        Pattern::Value(Value::Bag(bag)) => bag.is_empty(),
        pattern => matches!(pattern, Pattern::Var(_, Sort::Bag)),
    };
    if has_extras(usage) && model.rules.iter().any(matches_nothing) {
        return Err("Maude cannot hold read arcs, reset arcs, capacities or `remove NET` together with a rule on the empty bag".into());
    }
    Ok(())
}
