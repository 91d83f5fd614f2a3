//! The formats of nets that are known and not read, and how each is converted.

use crate::error::Error;
use crate::source::{FileId, Sources, Span};
use crate::words::{after_comments, is_among};

/// What a script of Tina has beyond the declarations of a net.
pub const TINA_COMMANDS: &str = "new dup load ren merge sync chain source";

const APT_SECTIONS: &str =
    ".name .type .description .options .places .transitions .flows .initial_marking";
/// The classes of net that an ANDL file starts with. A coloured one has `col` before that.
const ANDL_CLASSES: &str = "pn qpn xpn spn gspn xspn cpn hpn";

const GREATSPN: &str = "import the `.net` file, with the `.def` beside it, into GreatSPN's editor, \
    and save the project as `.PNPRO`";

/// The refusal of a file that starts as one of these formats does, and as no `.rwn` file can.
pub fn refusal(sources: &Sources, file: FileId) -> Option<Error> {
    let text = sources.text(file);
    let start = skip_comments(text);
    let line = start.lines().next()?;
    let at = text.len() - start.len();
    let span = Span { file, start: at, end: at + line.len() };
    let is_coordinate = |word: &str| word.parse::<f64>().is_ok();
    let is_class = |word: &str| is_among(ANDL_CLASSES, word.strip_prefix("col").unwrap_or(word));
    let (format, help) = match line.split_whitespace().take(3).collect::<Vec<_>>()[..] {
        [first, ..] if is_among(APT_SECTIONS, first) => {
            ("a file of APT", "convert it: `java -jar apt.jar pn_convert apt pnml FILE net.pnml`")
        }
        _ if line.split(['[', '{']).next().is_some_and(|class| is_class(class.trim()))
            && start.contains('{') =>
        {
            (
                "a net in ANDL",
                "import it into Snoopy, which exports a net of its class `Petri Net` as PNML",
            )
        }
        ["PEP"] => ("a net of PEP", "save it as PNML, or in the format of Tina or LoLA"),
        ["|0|", ..] => ("a `.net` file of GreatSPN", GREATSPN),
        ["|256", ..] => ("a `.def` file of GreatSPN", GREATSPN),
        ["p" | "t" | "n", x, y] if is_coordinate(x) && is_coordinate(y) => {
            ("a drawing of Tina (`.ndr`)", "convert it: `ndrio -NDR FILE plain.net`")
        }
        ["new"] => return Some(tina_script(span)),
        ["load" | "source", path]
            if [".net", ".ndr", ".tpn"].iter().any(|end| path.ends_with(end)) =>
        {
            return Some(tina_script(span));
        }
        _ => return None,
    };
    Some(unread(span, format, help))
}

pub fn tina_script(span: Span) -> Error {
    unread(span, "a script of Tina (`.tpn`)", "convert it: `ndrio -TPN FILE plain.net`")
}

fn unread(span: Span, format: &str, help: &str) -> Error {
    Error::at(span, format!("this is {format}, which is not read")).help(help)
}

/// The text after the comments that it starts with, in the style of any of these formats.
fn skip_comments(mut text: &str) -> &str {
    loop {
        let rest = after_comments(after_comments(text, "#"), "//");
        let block = rest.strip_prefix("/*").and_then(|inner| inner.split_once("*/"));
        match block.map_or(rest, |(_, after)| after) {
            rest if rest.len() == text.len() => return rest,
            rest => text = rest,
        }
    }
}
