//! The labels that are not read: which are ignored, which get a note, and which are refused.

use std::collections::BTreeSet;

use super::kind;
use super::labels::{high_level, timed, value, values};
use super::numbers::{MARKINGS, WEIGHTS};
use super::xml::{Element, excerpt};
use crate::error::{Result, nearest};
use crate::source::{Sources, Span};
use crate::words::is_among;

/// The most notes on what is ignored.
const MAX_IGNORED: usize = 5;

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
/// The elements that are read, and where each belongs.
const HOMES: [(&str, &str); 3] = [
    ("initialMarking capacity", "its `<place>`"),
    ("inscription weight", "its `<arc>`"),
    ("place transition arc", "a `<page>` or `<net>`"),
];
/// Attributes of drawings that only look like slips.
const LOOKALIKES: &str = "height opacity";

/// Looks at every label that is not read, and remembers what deserves a note.
pub struct Audit {
    /// TAPAAL writes colour labels of the one colour `dot` into nets that it says have none.
    dots_only: bool,
    reads_priorities: bool,
    timing: Option<Span>,
    ignored: Vec<(String, Span)>,
    seen: BTreeSet<String>,
}

impl Audit {
    pub fn new(root: &Element, reads_priorities: bool) -> Self {
        let coloured = root.child("feature").and_then(|feature| feature.attribute("isColored"));
        let (timing, ignored, seen) = Default::default();
        Self { dots_only: coloured == Some("false"), reads_priorities, timing, ignored, seen }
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
            return Err(net
                .error(format!("the net's tokens are not whole numbers: {cause}"))
                .help("only place/transition nets are read; export a discrete version of it"));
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
        let read = format!("{MARKINGS} capacity");
        self.slips(place, &read, "initialMarking");
        self.others(place, &format!("{read} invariant type"))
    }

    pub fn transition(&mut self, transition: &Element) -> Result<()> {
        if transition.attribute("guard").is_some_and(|guard| !is_among(" true", guard.trim())) {
            return Err(high_level(transition, "a transition has a guard"));
        }
        let timings = "timed immediate exponential deterministic stochastic exp imm";
        let has_timing = node_type(transition, &format!("and transition normal {timings}"))?
            .is_some_and(|kind| is_among(timings, &kind) && !self.reads_priorities);
        let holders = std::iter::once(transition).chain(transition.all("toolspecific"));
        let attributes = holders.flat_map(|holder| &holder.attributes);
        let mut attributes = attributes.filter(|pair| self.ignores(&pair.0) || pair.0 == "urgent");
        if has_timing || attributes.any(|pair| !is_among("0 false", &pair.1)) {
            self.timing(transition);
        }
        self.others(transition, "type")
    }

    pub fn arc(&mut self, arc: &Element) -> Result<()> {
        self.slips(arc, &format!("{WEIGHTS} {}", kind::LABELS), "inscription");
        let is_read = |name| is_among(kind::LABELS, name) || is_among(WEIGHTS, name);
        for label in arc.children.iter().filter(|label| !is_read(&label.name)) {
            if !self.is_known(label)? {
                let message = format!("unknown label `<{}>` on an arc", excerpt(&label.name));
                let near = nearest(&label.name, WEIGHTS.split(' ').chain(kind::LABELS.split(' ')));
                let error =
                    label.error(message).suggest(near.map(|near| format!("<{near}>")).as_deref());
                return Err(error.or_help("it may change the arc; if not, remove it"));
            }
        }
        Ok(())
    }

    /// Notes a number that its author put beside `label`, or under a misspelt name among the `read`.
    fn slips(&mut self, owner: &Element, read: &str, label: &str) {
        let is_odd = |name: &&String| !is_among(read, name) && !is_among(LOOKALIKES, name);
        for name in owner.attributes.iter().map(|pair| &pair.0).filter(is_odd) {
            if self.is_new(format!("{} {name}=", owner.name))
                && let Some(near) = nearest(name, read.split(' '))
            {
                let name = excerpt(name);
                self.note(
                    owner,
                    format!("the attribute `{name}` is ignored; did you mean `{near}`?"),
                );
            }
        }
        let (text, name) = (excerpt(owner.text()), &owner.name);
        if !text.is_empty() && self.is_new(format!("{name} text")) {
            let form = format!("<{label}><text>2</text></{label}>");
            self.note(
                owner,
                format!(
                    "the bare `{text}` in `<{}>` is ignored; a number is written `{form}`",
                    excerpt(name)
                ),
            );
        }
    }

    fn is_new(&mut self, kind: String) -> bool {
        self.ignored.len() < MAX_IGNORED && self.seen.insert(kind)
    }

    fn note(&mut self, at: &Element, text: String) {
        self.ignored.push((text, at.span));
    }

    fn others(&mut self, node: &Element, read: &str) -> Result<()> {
        let mut others = node.children.iter().filter(|label| !is_among(read, &label.name));
        others.try_for_each(|label| self.other(label))
    }

    /// A label of a node, a page or a net that is not read.
    pub fn other(&mut self, label: &Element) -> Result<()> {
        if self.is_known(label)? || !self.is_new(label.name.clone()) {
            return Ok(());
        }
        let name = excerpt(&label.name);
        let home = HOMES.iter().find(|home| is_among(home.0, &name));
        let near = nearest(&name, HOMES.iter().flat_map(|home| home.0.split(' ')));
        self.note(
            label,
            match (home, near) {
                (Some((_, home)), _) => {
                    format!("`<{name}>` is ignored here; put it directly in {home}")
                }
                (_, Some(near)) => {
                    format!("the unknown label `<{name}>` is ignored; did you mean `<{near}>`?")
                }
                _ => format!("the unknown label `<{name}>` is ignored"),
            },
        );
        Ok(())
    }

    fn is_known(&mut self, label: &Element) -> Result<bool> {
        let name = label.name.as_str();
        if is_among(HIGH_LEVEL, name) {
            let is_dots = self.dots_only && name.starts_with("hl");
            if is_dots || value(label).is_ok_and(|text| is_among(" true", text)) {
                return Ok(true);
            }
            return Err(high_level(label, &format!("it has `<{name}>`")));
        }
        if is_among("initialmarkings initialMarkings", name) {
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
                && !value(element).is_ok_and(|text| is_among("0 false", text))
                && !(name == "probability" && element.text() == "1.0")
        };
        if let Some(timing) = label.find(&is_timing) {
            self.timing(timing);
        }
        // A declaration matters only through a label that uses it, and those are refused.
        Ok(is_among(INERT, name) || is_among(TIMING, name) || name == "declaration")
    }

    /// Whether this is a label of timing that is not read.
    fn ignores(&self, name: &str) -> bool {
        is_among(TIMING, name)
            && !(self.reads_priorities && is_among(super::priority::LABELS, name))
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
        let ignored =
            self.ignored.iter().map(|(text, span)| format!("{}: {text}", sources.position(*span)));
        timing.into_iter().chain(ignored).collect()
    }
}

/// The type of a node, which must be among the `allowed`.
fn node_type(node: &Element, allowed: &str) -> Result<Option<String>> {
    if let Some(sort) = node.all("type").find(|label| label.child("structure").is_some()) {
        return Err(high_level(sort, "a place has a type"));
    }
    let Some(&(kind, at)) = values(node, "type")?.first() else { return Ok(None) };
    if is_among(allowed, &kind.to_lowercase()) {
        return Ok(Some(kind.to_lowercase()));
    }
    let error = at.error(format!("a {} of the type `{}` is not read", node.name, excerpt(kind)));
    Err(match kind.eq_ignore_ascii_case("xor") {
        true => error.help("draw the choice as a place, with a transition for each branch"),
        false => error.help("only ordinary places and transitions are read; redraw it with those"),
    })
}
