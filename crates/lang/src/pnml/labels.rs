//! The labels of nodes and arcs: which are read, which are ignored, and which are refused.

use std::collections::BTreeSet;

use super::kind;
use super::xml::{Element, excerpt};
use crate::error::{Error, Result};
use crate::source::{Sources, Span};

/// The most unknown labels that get a note.
const MAX_UNKNOWN: usize = 5;

/// Labels that hold no behaviour.
const INERT: &str = "name label labels text description documentation comment note toolspecific \
    orientation arcpath position offset tagged infiniteServer finalMarking finalmarkings token \
    tokenclass definition stategroup query k-bound feature constant shared-place \
    shared-transition readVariable writeVariable variables";
/// Labels of stochastic and time nets.
const TIMING: &str = "rate delay priority priorities timed immediate time interval distribution \
    distributionType probability processingTime";
const HIGH_LEVEL: &str = "hlinitialMarking hlinscription condition guard colorinvariant \
    colorinterval";
/// What may stand in a label that holds one plain value.
const PLAIN: [&str; 4] = ["text", "value", "token", "toolspecific"];

fn among(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

pub fn high_level(at: &Element, cause: &str) -> Error {
    (at.error(format!("this is a coloured or high-level net: {cause}")))
        .help("only place/transition nets are read; unfold it in its editor first")
}

pub fn timed(at: &Element, cause: &str) -> Error {
    (at.error(format!("this is a timed-arc net: {cause}"))).help(
        "the ages of tokens decide what can fire, so the untimed net would behave differently",
    )
}

/// The one plain value of a label, which is empty if it has none.
pub fn value(label: &Element) -> Result<&str> {
    if let Some(odd) = label.children.iter().find(|child| !PLAIN.contains(&&*child.name)) {
        return Err(high_level(odd, &format!("`<{}>` stands for a value", excerpt(&odd.name))));
    }
    let mut found = label.attribute("value").or(label.attribute("text")).unwrap_or(label.text());
    for child in label.children.iter().filter(|child| child.name != "toolspecific") {
        match value(child)? {
            "" => {}
            inner if found.is_empty() || inner == found && child.name != "token" => found = inner,
            _ => return Err(child.error(format!("`<{}>` has several values", label.name))),
        }
    }
    Ok(found.trim())
}

/// Each value that an attribute or a label of this name gives, with the element to blame.
pub fn values<'a>(owner: &'a Element, name: &str) -> Result<Vec<(&'a str, &'a Element)>> {
    let mut all = Vec::from_iter(owner.attribute(name).map(|text| (text.trim(), owner)));
    for label in owner.all(name) {
        all.push((value(label)?, label));
    }
    all.retain(|found| !found.0.is_empty());
    Ok(all)
}

/// The name of a net or a node, on one line.
pub fn name(owner: &Element) -> Option<String> {
    let label = owner.child("name").map(|label| {
        let inner = label.child("text").or(label.child("value"));
        inner.map_or(label.attribute("value").unwrap_or(label.text()), Element::text)
    });
    let text = label.or(owner.attribute("name"))?;
    let lines = text.split(char::is_control).map(str::trim).filter(|line| !line.is_empty());
    Some(lines.collect::<Vec<_>>().join(" ")).filter(|name| !name.is_empty())
}

/// Looks at every label that is not read, and remembers what deserves a note.
pub struct Audit {
    /// TAPAAL writes colour labels of the one colour `dot` into nets that it says have none.
    pub dots_only: bool,
    reads_priorities: bool,
    timing: Option<Span>,
    unknown: Vec<(String, Span)>,
    seen: BTreeSet<String>,
}

impl Audit {
    pub fn new(root: &Element, reads_priorities: bool) -> Self {
        let coloured = root.child("feature").and_then(|feature| feature.attribute("isColored"));
        let (timing, unknown, seen) = Default::default();
        Self { dots_only: coloured == Some("false"), reads_priorities, timing, unknown, seen }
    }

    pub fn net(&self, net: &Element) -> Result<()> {
        let address = net.attribute("type").unwrap_or_default();
        let kind = address.trim_end_matches('/').rsplit('/').next().unwrap_or_default();
        let has = |words: &str| words.split(' ').any(|word| kind.to_lowercase().contains(word));
        let cause = format!("its type is `{}`", excerpt(kind));
        if has("symmetric highlevel high-level hlpn hlnet hlcore snnet colo refnet") {
            return Err(high_level(net, &cause));
        }
        if has("continuous hybrid fluid") {
            return Err(net.error(format!("the net's tokens are not whole numbers: {cause}")));
        }
        Ok(())
    }

    pub fn place(&mut self, place: &Element) -> Result<()> {
        for (invariant, at) in values(place, "invariant")? {
            if invariant.replace(' ', "") != "<inf" {
                return Err(timed(
                    at,
                    &format!("a place has the invariant `{}`", excerpt(invariant)),
                ));
            }
        }
        if !self.dots_only {
            if let Some(sort) = place.all("type").find(|label| label.attribute("domain").is_some())
            {
                return Err(high_level(sort, "a place has a type"));
            }
            node_type(place, "channel place normal discrete")?;
        }
        self.others(place, "initialMarking marking tokens capacity invariant type")
    }

    pub fn transition(&mut self, transition: &Element) -> Result<()> {
        if transition.attribute("guard").is_some_and(|guard| !among(" true", guard.trim())) {
            return Err(high_level(transition, "a transition has a guard"));
        }
        let timings = "timed immediate exponential deterministic stochastic exp imm";
        let has_timing = node_type(transition, &format!("and transition normal {timings}"))?
            .is_some_and(|kind| among(timings, &kind) && !self.reads_priorities);
        let holders = std::iter::once(transition).chain(transition.all("toolspecific"));
        let attributes = holders.flat_map(|holder| &holder.attributes);
        let mut attributes = attributes.filter(|pair| self.ignores(&pair.0) || pair.0 == "urgent");
        if has_timing || attributes.any(|pair| !among("0 false", &pair.1)) {
            self.timing(transition);
        }
        self.others(transition, "type")
    }

    pub fn arc(&mut self, arc: &Element) -> Result<()> {
        let is_read = |name| kind::LABELS.contains(&name) || among(super::numbers::WEIGHTS, name);
        for label in arc.children.iter().filter(|label| !is_read(&label.name)) {
            if !self.is_known(label)? {
                let message = format!("unknown label `<{}>` on an arc", excerpt(&label.name));
                return Err(label.error(message).help("it may change the arc; if not, remove it"));
            }
        }
        Ok(())
    }

    fn others(&mut self, node: &Element, read: &str) -> Result<()> {
        let mut others = node.children.iter().filter(|label| !among(read, &label.name));
        others.try_for_each(|label| self.other(label))
    }

    /// A label of a node, a page or a net that is not read.
    pub fn other(&mut self, label: &Element) -> Result<()> {
        let is_new = !self.is_known(label)? && self.seen.insert(label.name.clone());
        if is_new && self.unknown.len() < MAX_UNKNOWN {
            self.unknown.push((excerpt(&label.name), label.span));
        }
        Ok(())
    }

    fn is_known(&mut self, label: &Element) -> Result<bool> {
        let name = label.name.as_str();
        if among(HIGH_LEVEL, name) {
            let is_dots = self.dots_only && name.starts_with("hl");
            if is_dots || value(label).is_ok_and(|text| among(" true", text)) {
                return Ok(true);
            }
            return Err(high_level(label, &format!("it has `<{name}>`")));
        }
        if among("initialmarkings initialMarkings", name) {
            let error =
                label.error("a first marking that stands apart from its places is not read");
            return Err(error.help("give each place its `<initialMarking>`"));
        }
        if self.reads_priorities && name == "priorities" {
            let error =
                label.error("priorities that stand apart from their transitions are not read");
            return Err(error.help("give each transition its `<priority>`"));
        }
        let is_timing = |element: &Element| {
            let name = element.attribute("key").unwrap_or(&element.name);
            self.ignores(name)
                && !value(element).is_ok_and(|text| among("0 false", text))
                && !(name == "probability" && element.text() == "1.0")
        };
        if let Some(timing) = label.find(&is_timing) {
            self.timing(timing);
        }
        // A declaration matters only through a label that uses it, and those are refused.
        Ok(among(INERT, name) || among(TIMING, name) || name == "declaration")
    }

    /// Whether this is a label of timing that is not read.
    fn ignores(&self, name: &str) -> bool {
        among(TIMING, name) && !(self.reads_priorities && among(super::priority::LABELS, name))
    }

    pub fn timing(&mut self, at: &Element) {
        self.timing.get_or_insert(at.span);
    }

    pub fn notes(&self, sources: &Sources) -> Vec<String> {
        let timing = self.timing.map(|span| {
            let at = sources.position(span);
            if self.reads_priorities {
                return format!("{at}: rates and delays are ignored");
            }
            format!(
                "{at}: rates, delays and priorities are ignored: any enabled transition may fire; \
                 `--priorities` reads the priorities"
            )
        });
        let unknown = self.unknown.iter().map(|(name, span)| {
            format!("{}: the unknown label `<{name}>` is ignored", sources.position(*span))
        });
        timing.into_iter().chain(unknown).collect()
    }
}

/// The type of a node, which must be among the `allowed`.
fn node_type(node: &Element, allowed: &str) -> Result<Option<String>> {
    if let Some(sort) = node.all("type").find(|label| label.child("structure").is_some()) {
        return Err(high_level(sort, "a place has a type"));
    }
    let Some(&(kind, at)) = values(node, "type")?.first() else { return Ok(None) };
    if among(allowed, &kind.to_lowercase()) {
        return Ok(Some(kind.to_lowercase()));
    }
    let error = at.error(format!("a {} of the type `{}` is not read", node.name, excerpt(kind)));
    Err(match kind.eq_ignore_ascii_case("xor") {
        true => error.help("draw the choice as a place, with a transition for each branch"),
        false => error.help("only ordinary places and transitions are"),
    })
}
