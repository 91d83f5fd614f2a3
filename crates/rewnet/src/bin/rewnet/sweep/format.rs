//! Rows as lines of CSV or JSON.

use std::path::Path;

use clap::ValueEnum;
use serde_json::Value;

use super::layout::Layout;
use super::row::{Cell, Row};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Csv,
    Jsonl,
}

/// What starts a formula in a spreadsheet, and the apostrophe that escapes one. East Asian
/// versions take the full-width signs too.
const FORMULA_SIGNS: [char; 12] =
    ['=', '+', '-', '@', '＝', '＋', '－', '＠', '\t', '\r', '\n', '\''];

fn escape_formula(text: &str) -> String {
    if text.starts_with(FORMULA_SIGNS) { format!("'{text}") } else { text.to_owned() }
}

pub fn unescape_formula(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| text.starts_with(FORMULA_SIGNS)).unwrap_or(cell)
}

pub fn csv_cell(text: &str) -> String {
    quoted(escape_formula(text))
}

/// A cell as an older rewnet wrote it, which did not escape every sign of a formula.
pub fn unescaped_cell(text: &str) -> String {
    quoted(text.to_owned())
}

fn quoted(text: String) -> String {
    // Where the list separator is a semicolon, a spreadsheet would start a new cell at one.
    let needs_quotes = text.contains([',', ';', '"', '\t', '\r', '\n']);
    if needs_quotes { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

impl Format {
    pub fn of_file(path: &Path) -> Self {
        match path.extension().map(|end| end.to_ascii_lowercase()) {
            Some(end) if end == "jsonl" || end == "ndjson" => Self::Jsonl,
            _ => Self::Csv,
        }
    }

    pub fn header(self, layout: &Layout) -> Option<String> {
        let cells: Vec<_> = layout.columns().iter().map(|column| csv_cell(column)).collect();
        (self == Self::Csv).then(|| cells.join(","))
    }

    pub fn line(self, layout: &Layout, row: &Row) -> String {
        let cells = row.cells(layout).into_iter().map(|cell| match (cell, self) {
            (Cell::Literal(text), _) => text,
            (Cell::Text(text), Self::Csv) => csv_cell(text),
            (Cell::Text(text), Self::Jsonl) => Value::from(text).to_string(),
            (Cell::Empty, Self::Csv) => String::new(),
            (Cell::Empty, Self::Jsonl) => "null".to_owned(),
        });
        if self == Self::Csv {
            return cells.collect::<Vec<_>>().join(",");
        }
        let keys = layout.columns().into_iter().map(Value::from);
        let pairs: Vec<_> = keys.zip(cells).map(|(key, cell)| format!("{key}:{cell}")).collect();
        format!("{{{}}}", pairs.join(","))
    }
}
