//! The HTML page: one file that holds its data, its style and its script.
//!
//! The script draws the page from two JSON objects, the summary and the pictures. `data.js`
//! describes both.

use std::io::{self, Write};

/// How every page starts.
pub const DOCTYPE: &str = "<!doctype html";
const HEAD: &str = include_str!("head.html");
const STYLES: [&str; 2] = [include_str!("page.css"), include_str!("pictures.css")];
/// They share one scope, and the last starts the page.
const SCRIPTS: [&str; 17] = [
    include_str!("data.js"),
    include_str!("dom.js"),
    include_str!("viewport.js"),
    include_str!("shapes.js"),
    include_str!("scene.js"),
    include_str!("neighbourhood.js"),
    include_str!("net.js"),
    include_str!("steps.js"),
    include_str!("player.js"),
    include_str!("configurations.js"),
    include_str!("chart.js"),
    include_str!("levels.js"),
    include_str!("summary.js"),
    include_str!("answers.js"),
    include_str!("measures.js"),
    include_str!("sweep.js"),
    include_str!("main.js"),
];

/// Writes a page from its two JSON objects. `pictures` is `null` if there are none.
pub fn write(out: &mut impl Write, summary: &str, pictures: &str) -> io::Result<()> {
    writeln!(out, "{HEAD}<style>\n{}</style>", STYLES.join("\n"))?;
    writeln!(out, "<noscript>This report needs JavaScript.</noscript>")?;
    write_data(out, "summary-data", summary)?;
    write_data(out, "picture-data", pictures)?;
    writeln!(out, "<script type=\"module\">\n{}</script>", SCRIPTS.join("\n"))
}

/// Writes JSON with escapes, so that no user's text can end the element or start a comment.
fn write_data(out: &mut impl Write, id: &str, json: &str) -> io::Result<()> {
    write!(out, r#"<script type="application/json" id="{id}">"#)?;
    let mut written = 0;
    for (at, letter) in json.match_indices(['<', '>', '&', '\u{2028}', '\u{2029}']) {
        out.write_all(&json.as_bytes()[written..at])?;
        letter.encode_utf16().try_for_each(|unit| write!(out, "\\u{unit:04x}"))?;
        written = at + letter.len();
    }
    writeln!(out, "{}</script>", &json[written..])
}
