//! The PNML reader and writer, and `import`, on small files in each editor's style.

mod dialects;
mod errors;
mod exports;
mod faults;
mod files;
mod ignored;
#[path = "../common/mistakes.rs"]
mod mistakes;
mod newcomer;
mod positions;
mod priorities;
mod rates;
mod shared_ids;
#[path = "../common/steps.rs"]
mod steps;
#[path = "../common/summary.rs"]
mod summary;
mod symmetric;

use rewnet_lang::{Error, LoadOptions, Loaded, load_text};

use summary::summary;

const NODES: &str = r#"<place id="p"/><place id="q"/><transition id="t"/>"#;

fn net(body: &str) -> String {
    format!("<pnml><net id=\"n\">\n{body}\n</net></pnml>")
}

/// A net with an arc from `p` to `t`, whose start tag goes on with `rest`.
fn arc(rest: &str) -> String {
    net(&format!("{NODES}\n<arc source=\"p\" target=\"t\"{rest}</arc>"))
}

/// A net with a place `p`, whose start tag goes on with `rest`.
fn place(rest: &str) -> String {
    net(&format!("<transition id=\"t\"/>\n<place id=\"p\"{rest}</place>"))
}

fn try_load(text: &str) -> Result<Loaded, Error> {
    load_text("net.pnml", text, &LoadOptions::default())
}

#[track_caller]
fn load(text: &str) -> Loaded {
    try_load(text).unwrap_or_else(|error| panic!("{error}"))
}

/// The notes on a file, but for the one that it has no tokens.
#[track_caller]
fn notes(text: &str) -> Vec<String> {
    load(text).notes.into_iter().filter(|note| !note.contains("there are no tokens")).collect()
}

#[track_caller]
fn refusal(text: &str) -> String {
    try_load(text).map(drop).expect_err(text).to_string()
}

#[track_caller]
fn read(text: &str) -> String {
    summary(&load(text))
}
