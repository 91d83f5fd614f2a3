//! The file of a report: a page that holds its data, its style and its script.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rewnet_limits::{Replacement, destination};
use serde_json::Value;

use crate::output::{Failure, to_stderr};

/// How every report starts.
const DOCTYPE: &str = "<!doctype html";
const HEAD: &str = include_str!("page/head.html");
const STYLES: [&str; 2] = [include_str!("page/page.css"), include_str!("page/pictures.css")];
/// They share one scope, and the last starts the page.
const SCRIPTS: [&str; 13] = [
    include_str!("page/data.js"),
    include_str!("page/dom.js"),
    include_str!("page/viewport.js"),
    include_str!("page/shapes.js"),
    include_str!("page/scene.js"),
    include_str!("page/neighbourhood.js"),
    include_str!("page/net.js"),
    include_str!("page/steps.js"),
    include_str!("page/player.js"),
    include_str!("page/configurations.js"),
    include_str!("page/chart.js"),
    include_str!("page/sweep.js"),
    include_str!("page/main.js"),
];

pub struct ReportFile {
    /// With its links followed.
    path: PathBuf,
}

/// JSON in which nothing can end its element or start a comment.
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

impl ReportFile {
    /// Writes a first page, unless the file is one of the `others`, each of which comes with what it
    /// is. So a file that cannot be written is refused at once, and no older report passes for this
    /// run's if that is killed.
    pub fn create(path: &Path, others: &[(&str, &Path)], summary: &Value) -> Result<Self, Failure> {
        let create = || {
            let file = Self { path: destination(path)? };
            let streams = [("standard output", "/dev/stdout"), ("standard error", "/dev/stderr")];
            let streams = streams.map(|(what, path)| (what, Path::new(path)));
            let is_same = |other: &Path| destination(other).is_ok_and(|other| other == file.path);
            if let Some((what, _)) = others.iter().chain(&streams).find(|other| is_same(other.1)) {
                return Err(io::Error::other(format!("it is also {what}")));
            }
            // A rename would get past a page's protection from writing.
            if file.path.is_file() {
                File::options().write(true).open(&file.path)?;
            }
            file.write(summary, "null").map(|()| file)
        };
        create().map_err(|cause| {
            let path = path.display();
            Failure::Usage(format!("cannot write the report {path}: {cause}; name another file"))
        })
    }

    /// Replaces the page. The run has its result by now, so a failure is only a warning.
    pub fn update(&self, summary: &Value, pictures: &str) {
        if let Err(cause) = self.write(summary, pictures) {
            let path = self.path.display();
            to_stderr(format_args!("warning: cannot write the report {path}: {cause}"));
        }
    }

    /// A reader sees the old page or the new, never a part of one.
    fn write(&self, summary: &Value, pictures: &str) -> io::Result<()> {
        let mut out = Replacement::begin(&self.path, "HTML page", DOCTYPE.as_bytes())?;
        writeln!(out, "{HEAD}<style>\n{}</style>", STYLES.join("\n"))?;
        writeln!(out, "<noscript>This report needs JavaScript.</noscript>")?;
        write_data(&mut out, "summary-data", &summary.to_string())?;
        write_data(&mut out, "picture-data", pictures)?;
        writeln!(out, "<script type=\"module\">\n{}</script>", SCRIPTS.join("\n"))?;
        out.finish()
    }
}
