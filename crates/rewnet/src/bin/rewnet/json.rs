//! The JSON form of what several commands report. Its keys are a promise.

use rewnet::{IllDefined, Limit, State, Step, StepKind, Symmetry, Trace};
use serde_json::{Map, Value, json};

fn object<'a, T: 'a>(items: &'a [T], entry: impl Fn(&'a T) -> (&'a String, Value)) -> Value {
    Value::Object(
        items.iter().map(entry).map(|(key, value)| (key.clone(), value)).collect::<Map<_, _>>(),
    )
}

pub fn state(state: &State) -> Value {
    json!({ "net": state.net, "marking": object(&state.marking, |(place, count)| (place, json!(count))) })
}

pub fn step(step: &Step) -> Value {
    json!({
        "kind": if step.kind == StepKind::Rule { "rule" } else { "transition" },
        "name": step.name,
        "bindings": object(&step.bindings, |(name, value)| (name, json!(value))),
        "counts": object(&step.counts, |(place, _, after)| (place, json!(after))),
        "removed": step.removed,
        "added": step.added,
    })
}

/// The steps, as a list.
pub fn trace(trace: &Trace) -> Value {
    trace.steps.iter().map(step).collect()
}

fn ill_defined(found: &IllDefined) -> Value {
    json!({ "rule": found.rule, "cause": found.cause, "state": state(&found.trace.last), "trace": trace(&found.trace) })
}

pub fn limit_kind(limit: &Limit) -> &'static str {
    match limit {
        Limit::States => "states",
        Limit::Depth => "depth",
        Limit::Memory => "memory",
        Limit::Time => "time",
        Limit::Interrupt => "interrupt",
        _ => "evaluation",
    }
}

/// Says whether a run is complete, and if not, why.
pub fn add_ending(object: &mut Value, cut: &Option<Limit>, found: &Option<IllDefined>) {
    object["complete"] = (cut.is_none() && found.is_none()).into();
    if let Some(cut) = cut {
        object["limit"] = json!({ "kind": limit_kind(cut), "cause": cut.to_string() });
    }
    if let Some(found) = found {
        object["ill_defined"] = ill_defined(found);
    }
}

/// An object that is not empty, with a list added. As one `Value`, a long list would take many
/// times the memory of its text.
pub fn with_list(object: &Value, key: &str, items: impl Iterator<Item = Value>) -> String {
    let mut text = object.to_string();
    text.pop();
    text += &format!(",\"{key}\":[");
    for (at, item) in items.enumerate() {
        text += if at == 0 { "" } else { "," };
        text += &item.to_string();
    }
    text + "]}"
}

/// An object that is not empty, with the keys of a symmetry added. Their numbers may have more
/// digits than a `Value` holds.
pub fn with_symmetry(object: &Value, symmetry: &Option<Symmetry>) -> String {
    let mut text = object.to_string();
    if let Some(Symmetry { order, represented, restrictions, .. }) = symmetry {
        text.pop();
        let restrictions = json!(restrictions);
        text += &format!(
            r#","represented":{represented},"symmetry":{{"order":{order},"restrictions":{restrictions}}}}}"#
        );
    }
    text
}
