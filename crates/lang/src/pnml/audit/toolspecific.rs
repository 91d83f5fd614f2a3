//! The content of `<toolspecific>`, which may hold anything, up to a change of the firing rule.

use super::{Audit, Owner, TIMING, harmless, refuse_condition};
use crate::error::Result;
use crate::pnml::{kind, priority};
use crate::words::is_among;
use crate::xml::{Element, excerpt};

impl Audit {
    pub(super) fn toolspecific(&mut self, owner: Owner, block: &Element) -> Result<()> {
        if matches!(owner, Owner::Transition | Owner::Arc) {
            refuse_conditions_within(block)?;
        }
        if let Some(timing) = block.find(&|element| self.is_ignored_timing(owner, element)) {
            self.timing(timing);
        }
        let tool = block.attribute("tool").unwrap_or_default();
        for (name, value) in &block.attributes {
            if self.ignores_timing(owner, name) && !is_among("0 false", value) {
                self.timing(block);
            }
            if !is_among("tool version", name)
                && !harmless::is_attribute_anywhere(name, value)
                && !is_accounted_for(owner, tool, name, value)
            {
                self.note_tool(block, tool, &format!("attribute `{}`", excerpt(name)));
            }
        }
        if !block.text().is_empty() {
            self.note_tool(block, tool, &format!("text `{}`", excerpt(block.text())));
        }
        for element in &block.children {
            let is_known = harmless::is_presentation(element)
                || is_accounted_for(owner, tool, element.key(), element.text())
                || owner == Owner::Arc && kind::is_stated_by(tool, element);
            if !is_known {
                self.note_tool(element, tool, &describe(element));
            }
        }
        Ok(())
    }

    fn note_tool(&mut self, at: &Element, tool: &str, content: &str) {
        let name = match tool {
            "" => format!("the tool-specific {content}"),
            _ => format!("the tool-specific {content} of `{}`", excerpt(tool)),
        };
        self.ignored.add(at.span, name, |name| {
            format!("{name} is ignored; the net may behave differently in that tool")
        });
    }
}

/// Whether this is harmless, or read, or covered by the note on timing.
fn is_accounted_for(owner: Owner, tool: &str, name: &str, value: &str) -> bool {
    let is_read = match owner {
        Owner::Place => name == "capacity",
        Owner::Transition => is_among(priority::LABELS, name),
        Owner::Net | Owner::Arc => false,
    };
    // A weight is a transition's chance to win a conflict, but an arc's number of tokens.
    let is_timing = is_among(TIMING, name) || owner == Owner::Transition && name == "weight";
    let always_holds = super::is_condition(name) && value.eq_ignore_ascii_case("true");
    is_read || is_timing || always_holds || harmless::is_of_tool(tool, name)
}

/// An element's tag, with its key or the tags in it, as these often say more than a wrapper does.
fn describe(element: &Element) -> String {
    const MAX_INNER: usize = 3;
    let tag = excerpt(&element.name);
    if let Some(key) = element.attribute("key") {
        return format!("`<{tag} key=\"{}\">`", excerpt(key));
    }
    let mut inner = Vec::new();
    for child in element.children.iter().filter(|child| !is_among("text value", &child.name)) {
        let child = format!("`<{}>`", excerpt(child.key()));
        if inner.len() < MAX_INNER && !inner.contains(&child) {
            inner.push(child);
        }
    }
    match inner.is_empty() {
        true => format!("`<{tag}>`"),
        false => format!("`<{tag}>` (with {})", inner.join(", ")),
    }
}

fn refuse_conditions_within(element: &Element) -> Result<()> {
    refuse_condition(element)?;
    element.children.iter().try_for_each(refuse_conditions_within)
}
