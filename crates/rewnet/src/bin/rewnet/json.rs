//! The JSON form of what several commands report. Its keys are a promise.

use std::io::{self, Write};

use rewnet::{IllDefined, Limit, State, Step, StepKind, Symmetry, Trace};
use serde_json::{Map, Value, json};

/// An object that is written key by key. As one `Value`, a long list would take many times the
/// memory of its text.
pub struct Object<'a> {
    out: &'a mut dyn Write,
    has_keys: bool,
}

impl<'a> Object<'a> {
    pub fn open(out: &'a mut dyn Write) -> io::Result<Self> {
        out.write_all(b"{")?;
        Ok(Self { out, has_keys: false })
    }

    /// Goes on with an object whose first keys have been written.
    pub fn resume(out: &'a mut dyn Write) -> Self {
        Self { out, has_keys: true }
    }

    /// Writes a key, which needs no escape. Its value must follow.
    pub fn key(&mut self, key: &str) -> io::Result<&mut dyn Write> {
        let comma = if std::mem::replace(&mut self.has_keys, true) { "," } else { "" };
        write!(self.out, "{comma}\"{key}\":")?;
        Ok(self.out)
    }

    /// Adds the keys of another object.
    pub fn extend(&mut self, keys: Value) -> io::Result<()> {
        for (key, value) in keys.as_object().into_iter().flatten() {
            write!(self.key(key)?, "{value}")?;
        }
        Ok(())
    }

    pub fn list<T>(
        &mut self,
        key: &str,
        items: impl IntoIterator<Item = T>,
        mut write_item: impl FnMut(&mut dyn Write, T) -> io::Result<()>,
    ) -> io::Result<()> {
        let out = self.key(key)?;
        out.write_all(b"[")?;
        for (at, item) in items.into_iter().enumerate() {
            out.write_all(if at == 0 { b"" } else { b"," })?;
            write_item(out, item)?;
        }
        out.write_all(b"]")
    }

    /// Adds the steps of a trace, as a list.
    pub fn trace(&mut self, trace: &Trace) -> io::Result<()> {
        self.list("trace", &trace.steps, |out, each| Ok(serde_json::to_writer(out, &step(each))?))
    }

    /// Says whether a run is complete, and if not, why.
    pub fn ending(&mut self, limit: &Option<Limit>, found: &Option<IllDefined>) -> io::Result<()> {
        self.extend(json!({ "complete": limit.is_none() && found.is_none() }))?;
        if let Some(limit) = limit {
            let (kind, cause) = (limit_kind(limit), limit.to_string());
            self.extend(json!({ "limit": { "kind": kind, "cause": cause } }))?;
        }
        if let Some(IllDefined { rule, cause, trace, .. }) = found {
            let mut object = Object::open(self.key("ill_defined")?)?;
            object.extend(json!({ "rule": rule, "cause": cause, "state": state(&trace.last) }))?;
            object.trace(trace)?;
            object.close()?;
        }
        Ok(())
    }

    /// Adds the keys of a symmetry. Their numbers may have more digits than a `Value` holds.
    pub fn symmetry(&mut self, symmetry: &Option<Symmetry>) -> io::Result<()> {
        let Some(Symmetry { order, represented, restrictions, .. }) = symmetry else {
            return Ok(());
        };
        write!(self.key("represented")?, "{represented}")?;
        let restrictions = json!(restrictions);
        write!(self.key("symmetry")?, r#"{{"order":{order},"restrictions":{restrictions}}}"#)
    }

    pub fn close(self) -> io::Result<()> {
        self.out.write_all(b"}")
    }
}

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
