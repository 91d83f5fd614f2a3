//! The kind of an arc, wherever its editor keeps it.

use rewnet_model::ArcKind;

use super::labels::{value, values};
use crate::error::Result;
use crate::words::is_among;
use crate::xml::{Element, excerpt};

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

impl Kind {
    /// What an arc of this kind is between a place and a transition. `direction` is input or output.
    pub fn arcs(self, direction: ArcKind) -> Vec<ArcKind> {
        match self {
            Self::Normal => vec![direction],
            Self::Both => vec![ArcKind::Input, ArcKind::Output],
            Self::Fixed(kind) => vec![kind],
            Self::Priority => Vec::new(),
        }
    }
}

/// The attributes and labels that hold a kind.
pub const LABELS: &str = "type arctype arcType kind arcKind";

fn parse(word: &str) -> Option<Kind> {
    let word = word.to_lowercase().replace([' ', '-', '_'], "");
    Some(match word.strip_suffix("arc").unwrap_or(&word) {
        "" | "normal" | "regular" | "standard" | "ordinary" | "input" | "output" | "timed"
        | "transport" => Kind::Normal,
        "biflow" | "bidirectional" | "double" | "both" => Kind::Both,
        "inhibitor" | "inhibitory" | "inhibit" | "inhibition" | "inhibiting" | "inh"
        | "tapninhibitor" => Kind::Fixed(ArcKind::Inhibitor),
        "read" | "test" | "informational" => Kind::Fixed(ArcKind::Read),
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
    for element in tool_statements(arc) {
        match (element.name.as_str(), value(element)?) {
            ("informational", "true") => words.push(("read", element)),
            ("informational", "false") => {}
            (_, word) => words.push((word, element)),
        }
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
    let hint = arc.all("toolspecific").find_map(|block| hint_within(block, found));
    let is_flagged = arc.attributes.iter().any(|(name, value)| is_other_flag(name, value, found));
    match hint.or(is_flagged.then_some(arc)) {
        Some(hint) => Err(hint
            .error("the arc has a kind in a form that only its editor knows")
            .help("give the kind as in `<type value=\"inhibitor\"/>`")),
        None => Ok(found),
    }
}

/// Whether this element of a tool's `<toolspecific>` is read as the kind of its arc.
pub fn is_stated_by(tool: &str, element: &Element) -> bool {
    tool == "PetriObjModel" && is_among("informational arcType", &element.name)
}

fn tool_statements(arc: &Element) -> impl Iterator<Item = &Element> {
    arc.all("toolspecific").flat_map(|block| {
        let tool = block.attribute("tool").unwrap_or_default();
        block.children.iter().filter(move |element| is_stated_by(tool, element))
    })
}

/// Whether an attribute says that its arc is, or is not, of some kind. [`of`] checks what it says.
pub fn is_flag(name: &str, value: &str) -> bool {
    is_among("true false 1 0", value) && is_other(name, Kind::Normal)
}

/// Whether the word is a special kind, and not the one that was `found`.
fn is_other(word: &str, found: Kind) -> bool {
    matches!(parse(word), Some(kind @ (Kind::Fixed(_) | Kind::Both)) if kind != found)
}

fn is_other_flag(name: &str, value: &str, found: Kind) -> bool {
    let is_set = is_among(" true yes 1", &value.to_lowercase());
    is_other(name, found) && (is_set || is_inhibitor(name) && !is_among("false 0", value))
}

fn is_inhibitor(word: &str) -> bool {
    parse(word) == Some(Kind::Fixed(ArcKind::Inhibitor))
}

/// Where tool-specific content gives its arc another kind than the one that was `found`.
///
/// `double`, `test` and `clear` are everyday words, so as values they count only where a kind is
/// expected: `<cost type="double">` says nothing of the arc.
fn hint_within(element: &Element, found: Kind) -> Option<&Element> {
    let holds_kind = |name: &str| LABELS.split(' ').any(|label| label.eq_ignore_ascii_case(name));
    let is_hint = |word: &str, is_expected: bool| {
        is_other(word, found) && (is_expected || is_inhibitor(word))
    };
    let (key, text) = (element.key(), value(element).unwrap_or_default());
    let is_about_arc =
        key == "toolspecific" || is_among("arc arctype arckind", &key.to_lowercase());
    let has_hint = is_other_flag(key, text, found)
        || is_hint(text, is_about_arc || holds_kind(key))
        || element.attributes.iter().filter(|(name, _)| name != "key").any(|(name, value)| {
            is_other_flag(name, value, found) || is_hint(value, is_about_arc && holds_kind(name))
        });
    let within = element.children.iter().find_map(|child| hint_within(child, found));
    within.or(has_hint.then_some(element))
}
