//! The cells of one row by their columns, and the numbers in them.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde_json::value::RawValue;

/// What the cell of a count must be, for a message.
pub const WHOLE: &str = "a whole number in plain digits";
/// What the cell of a measure or a parameter must be, for a message.
pub const NUMBER: &str = "a number with all its digits";

/// Whether a spreadsheet has cut a long number short, as in `2.55E+11`.
pub fn is_abridged(cell: &str) -> bool {
    cell.contains("E+")
}

/// A whole number of any size that is not negative, with no zero or sign before it.
pub fn plain_digits(cell: &str) -> Option<String> {
    if let Ok(small) = cell.parse::<u64>() {
        return Some(small.to_string());
    }
    let is_large = !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit());
    is_large.then(|| cell.trim_start_matches('0').to_owned())
}

/// The text of each column or key.
pub struct Fields(pub BTreeMap<String, String>);

impl Fields {
    /// Numbers keep their digits, and what is nested stays JSON.
    pub fn from_json(text: &str) -> serde_json::Result<Self> {
        let object: BTreeMap<String, &RawValue> = serde_json::from_str(text)?;
        let plain = |raw: &RawValue| match serde_json::from_str::<Option<String>>(raw.get()) {
            Ok(text) => text.unwrap_or_default(),
            Err(_) => raw.get().to_owned(),
        };
        Ok(Self(object.into_iter().map(|(key, raw)| (key, plain(raw))).collect()))
    }

    pub fn text(&self, column: &str) -> &str {
        self.0.get(column).map_or("", String::as_str)
    }

    pub fn wrong(&self, column: &str, wanted: &str) -> String {
        match self.text(column) {
            "" => format!("`{column}` is empty"),
            text => format!("`{column}` is `{text}`, which is not {wanted}"),
        }
    }

    pub fn optional<T: FromStr>(&self, column: &str, wanted: &str) -> Result<Option<T>, String> {
        match self.text(column).trim() {
            "" => Ok(None),
            text => text.to_lowercase().parse().map(Some).map_err(|_| self.wrong(column, wanted)),
        }
    }

    /// See [`plain_digits`].
    pub fn digits(&self, column: &str) -> Result<Option<String>, String> {
        match self.text(column).trim() {
            "" => Ok(None),
            text => plain_digits(text).map(Some).ok_or_else(|| self.wrong(column, WHOLE)),
        }
    }

    pub fn required<T: FromStr>(&self, column: &str, wanted: &str) -> Result<T, String> {
        self.optional(column, wanted)?.ok_or_else(|| self.wrong(column, wanted))
    }
}
