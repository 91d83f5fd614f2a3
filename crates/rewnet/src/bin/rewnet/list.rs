//! A long list in a result, whose items are printed while the run goes on.

use std::io::{self, Write};
use std::ops::ControlFlow;

use serde::Serialize;

use crate::json;
use crate::stdout::{self, LastWords};

/// The JSON around the items of a list.
pub struct Brackets {
    /// What precedes the first item.
    pub opening: String,
    /// What must follow the last item if the run is cut off, before the keys of an ending.
    pub closing: &'static str,
}

pub struct List {
    /// `None` for text.
    brackets: Option<Brackets>,
    count: u64,
    item: Vec<u8>,
}

impl List {
    /// A list that is the first key of the result, or else some lines of text.
    pub fn new(is_json: bool, key: &str) -> Self {
        Self::between(
            is_json.then(|| Brackets { opening: format!("{{\"{key}\":["), closing: "]," }),
        )
    }

    /// A list that lies deeper in the result.
    pub fn between(brackets: Option<Brackets>) -> Self {
        Self { brackets, count: 0, item: Vec::new() }
    }

    pub fn is_json(&self) -> bool {
        self.brackets.is_some()
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    /// Adds the item that `write` writes. It breaks once nothing more can be written.
    pub fn push(&mut self, write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> ControlFlow<()> {
        self.item.clear();
        let last_words = match &self.brackets {
            Some(Brackets { opening, closing }) => {
                self.item.extend(if self.count == 0 { opening } else { "," }.as_bytes());
                LastWords::Json((*closing).into())
            }
            None => LastWords::Text("".into()),
        };
        write(&mut self.item).expect("a vector takes any bytes");
        self.count += 1;
        stdout::write_part(&self.item, last_words)
    }

    /// Ends a list of JSON, and then the object that it is in with the keys of `rest`.
    pub fn close(&self, out: &mut dyn Write, rest: &impl Serialize) -> io::Result<()> {
        if let Some(brackets) = self.brackets.as_ref().filter(|_| self.count == 0) {
            out.write_all(brackets.opening.as_bytes())?;
        }
        out.write_all(b"]")?;
        json::write_rest(out, rest)
    }
}
