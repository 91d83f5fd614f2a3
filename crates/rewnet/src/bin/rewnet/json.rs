//! Prints results as JSON. The library's types derive their keys, which are a promise.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::Formatter;

/// Writes a value as it is serialized. As a `Value`, a long list would take many times the memory
/// of its text.
pub fn write(out: impl Write, value: &impl Serialize) -> io::Result<()> {
    Ok(serde_json::to_writer(out, value)?)
}

/// Ends an object whose first keys have been written, with those of `rest`. That must have some.
pub fn write_rest(out: impl Write, rest: &impl Serialize) -> io::Result<()> {
    let formatter = Continuation { has_begun: false };
    Ok(rest.serialize(&mut serde_json::Serializer::with_formatter(out, formatter))?)
}

/// Writes a comma in place of the brace that opens the outermost object.
struct Continuation {
    has_begun: bool,
}

impl Formatter for Continuation {
    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(if std::mem::replace(&mut self.has_begun, true) { b"{" } else { b"," })
    }
}
