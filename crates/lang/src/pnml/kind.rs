//! The kind of an arc, wherever its editor keeps it.

use rewnet_model::ArcKind;

use super::labels::values;
use super::xml::{Element, excerpt};
use crate::error::Result;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// An input or an output, by its direction.
    Normal,
    /// An input and an output.
    Both,
    /// One whose direction says nothing.
    Fixed(ArcKind),
    /// From one transition to another.
    Priority,
}

/// The attributes and labels that hold a kind.
pub const LABELS: &str = "type arctype arcType kind arcKind";

fn parse(word: &str) -> Option<Kind> {
    let word = word.to_lowercase().replace([' ', '-', '_'], "");
    Some(match word.strip_suffix("arc").unwrap_or(&word) {
        "" | "normal" | "regular" | "standard" | "ordinary" | "input" | "output" | "timed"
        | "transport" => Kind::Normal,
        "biflow" | "bidirectional" | "double" => Kind::Both,
        "inhibitor" | "inhibitory" | "inhibit" | "tapninhibitor" => Kind::Fixed(ArcKind::Inhibitor),
        "read" | "test" => Kind::Fixed(ArcKind::Read),
        "reset" | "flush" | "clear" => Kind::Fixed(ArcKind::Reset),
        "priority" => Kind::Priority,
        _ => return None,
    })
}

pub fn of(arc: &Element) -> Result<Kind> {
    let mut words = vec![(arc.name.as_str(), arc)];
    for label in LABELS.split(' ') {
        words.extend(values(arc, label)?);
    }
    let mut found = Kind::Normal;
    for (word, at) in words {
        let kind = parse(word).ok_or_else(|| {
            at.error(format!("unknown arc kind `{}`", excerpt(word)))
                .help("the kinds are normal, inhibitor, read (or test), reset and biflow")
        })?;
        if found == Kind::Normal {
            found = kind;
        } else if kind != Kind::Normal && kind != found {
            return Err(at
                .error("the arc has two different kinds")
                .help("keep one, or draw two arcs"));
        }
    }
    let is_other = |word: &str| matches!(parse(word), Some(kind @ (Kind::Fixed(_) | Kind::Both)) if kind != found);
    let hints = |element: &Element| {
        let attributes = element.attributes.iter().filter(|pair| pair.1 != "false");
        is_other(&element.name) && element.text() != "false"
            || is_other(element.text())
            || attributes.into_iter().any(|pair| is_other(&pair.0) || is_other(&pair.1))
    };
    let flagged = arc.attributes.iter().any(|pair| is_other(&pair.0) && pair.1 != "false");
    let hint = arc.all("toolspecific").find_map(|tool| tool.find(&hints));
    match hint.or(flagged.then_some(arc)) {
        Some(hint) => Err(hint
            .error("the arc has a kind in a form that only its editor knows")
            .help("give the kind as in `<type value=\"inhibitor\"/>`")),
        None => Ok(found),
    }
}
