//! Gathers the nodes and arcs of all pages, and joins them up.

use std::mem::take;

use rewnet_model::{ArcKind, Count};
use rustc_hash::{FxHashMap, FxHashSet};

use super::audit::{Audit, Owner};
use super::ids::{Ids, Target, required};
use super::kind::{self, Kind};
use super::labels::{name, value};
use super::numbers::Numbers;
use super::priority::Ranking;
use super::rates::Rates;
use super::{graphics, timing, units};
use crate::drawing::{ArcKey, Drawing, DrawnNode};
use crate::error::Result;
use crate::source::Sources;
use crate::xml::{Element, excerpt};

/// The most bytes that the names of components may add to those of their nodes.
const MAX_PREFIXES: usize = 1 << 27;

struct Walk<'a> {
    sources: &'a Sources,
    root: &'a Element,
    audit: Audit,
    numbers: Numbers<'a>,
    drawing: Drawing,
    /// Those of the drawing.
    transitions: Vec<&'a Element>,
    reads_priorities: bool,
    ranking: Ranking,
    /// TAPAAL's shared nodes by tag and name: the declaration, and the node once it is used.
    shared: FxHashMap<(&'a str, &'a str), (&'a Element, Option<Target<'a>>)>,
    /// What keeps the nodes of this component apart from those of others.
    prefix: String,
    prefixed_bytes: usize,
    ids: Ids<'a>,
    references: Vec<&'a Element>,
    arcs: Vec<&'a Element>,
    /// Arcs whose ids fit both an input and an output.
    doubtful_arcs: Vec<&'a Element>,
}

pub fn drawing(
    sources: &Sources,
    root: &Element,
    nets: &[&Element],
    priorities: bool,
) -> Result<Drawing> {
    let shared = root.children.iter().filter_map(|node| {
        Some(((node.name.strip_prefix("shared-")?, node.attribute("name")?), (node, None)))
    });
    let mut walk = Walk {
        sources,
        root,
        audit: Audit::new(root, priorities),
        numbers: Numbers::new(root),
        drawing: Drawing::default(),
        transitions: Vec::new(),
        reads_priorities: priorities,
        ranking: Ranking::default(),
        shared: shared.collect(),
        prefix: String::new(),
        prefixed_bytes: 0,
        ids: Ids::new(sources, root),
        references: Vec::new(),
        arcs: Vec::new(),
        doubtful_arcs: Vec::new(),
    };
    if root.name == "pnml" {
        walk.audit.surroundings(root)?;
    }
    for (at, net) in nets.iter().enumerate() {
        if nets.len() > 1 {
            walk.prefix = net.attribute("id").map_or((at + 1).to_string(), str::to_owned) + ".";
        }
        walk.net(net)?;
    }
    if walk.drawing.transitions.is_empty() {
        return Err(nets[0]
            .error("the net has no transition, so there is nothing to explore")
            .help("add one, as in `<transition id=\"t1\"/>`"));
    }
    let mut drawing = Drawing { position: sources.position(nets[0].span), ..walk.drawing };
    drawing.notes.splice(..0, walk.audit.notes(sources));
    let (mut ranking, colour) = (walk.ranking, walk.numbers.colour);
    let ranked = (walk.transitions.iter())
        .try_for_each(|transition| ranking.transition(transition, &mut walk.numbers))
        .and(walk.audit.unread_priorities.take().map_or(Ok(()), Err));
    let mut void_notes = Vec::from_iter(walk.audit.note_on_timing(sources));
    if priorities {
        ranked.clone()?;
        drawing.priorities = ranking.levels(&drawing.transitions)?;
        let note = ranking.note(sources, &drawing.priorities);
        void_notes.extend(note.clone());
        drawing.notes.extend(note);
    }
    let rates = Rates::new(root, nets, &drawing, colour);
    let timing = ranked.and_then(|()| {
        timing::of(sources, &drawing, &walk.transitions, &ranking, &rates, void_notes)
    });
    drawing.timing = timing.transpose();
    if let Some(Ok(timing)) = &drawing.timing
        && timing.fits(&drawing.priorities)
    {
        drawing.rates.clone_from(&timing.rates);
    }
    Ok(drawing)
}

fn is_arc(element: &Element) -> bool {
    element.name == "arc"
        || element.name.ends_with("Arc")
        || element.attribute("source").is_some() && element.attribute("target").is_some()
}

impl<'a> Walk<'a> {
    fn net(&mut self, net: &'a Element) -> Result<()> {
        self.audit.net(net)?;
        self.ids = Ids::new(self.sources, self.root);
        self.page(net, false)?;
        take(&mut self.references).into_iter().try_for_each(|link| self.reference(link))?;
        self.drawing.units.extend(units::of_net(net, &self.ids));
        self.drawing.pages.extend(graphics::pages(self.sources, net, &self.ids));
        take(&mut self.arcs).into_iter().try_for_each(|arc| self.arc(arc))?;
        take(&mut self.doubtful_arcs).into_iter().try_for_each(|arc| self.workflow_arc(net, arc))
    }

    /// In WoPeD a page with a net in it refines the transition of the same id, and repeats the
    /// places around that transition.
    fn page(&mut self, page: &'a Element, is_subprocess: bool) -> Result<()> {
        self.audit.page(page);
        let refines =
            |page: &&Element| page.all("net").any(|net| net.child("transition").is_some());
        let refined: FxHashSet<_> =
            page.all("page").filter(refines).filter_map(|page| page.attribute("id")).collect();
        for child in &page.children {
            let id = child.attribute("id").unwrap_or_default();
            match child.name.as_str() {
                "page" | "net" => {}
                "place" if is_subprocess && self.is_outer_place(id, page) => {
                    self.audit.place(child)?
                }
                "transition" if refined.contains(id) => {
                    self.audit.transition(child)?;
                    self.ids.define(child, Target::Refined)?;
                }
                "place" | "transition" => {
                    let node = self.node(child)?;
                    self.ids.define(child, node)?;
                }
                "referencePlace" | "referenceTransition" => {
                    self.ids.define(child, Target::Reference(required(child, "ref")?))?;
                    self.references.push(child);
                }
                "type" if page.name == "page" => {}
                _ if is_arc(child) => self.arcs.push(child),
                _ => {
                    let is_node = |e: &Element| e.name == "place" || e.name == "transition";
                    let is_aside = ["toolspecific", "finalmarkings"].contains(&&*child.name);
                    self.audit.label(Owner::Net, child)?;
                    if !is_aside && child.find(&|e| is_node(e) || e.name == "arc").is_some() {
                        let name = excerpt(&child.name);
                        return Err(child
                            .error(format!("nodes inside `<{name}>` are not read"))
                            .help("move them directly into a `<page>` or `<net>`"));
                    }
                }
            }
        }
        let mut inner = page.children.iter().filter(|c| c.name == "page" || c.name == "net");
        inner.try_for_each(|child| self.page(child, child.name == "net"))
    }

    fn is_outer_place(&self, id: &str, page: &Element) -> bool {
        let is_on_page =
            |at: &Element| page.children.as_ptr_range().contains(&std::ptr::from_ref(at));
        (self.ids.get(id).place).is_some_and(|place| {
            matches!(place.target, Target::Place(_)) && !is_on_page(place.element)
        })
    }

    fn node(&mut self, element: &'a Element) -> Result<Target<'a>> {
        let id = required(element, "id")?;
        let key = (element.name.as_str(), element.attribute("name").unwrap_or(id));
        let (labelled, prefix) = match self.shared.get(&key) {
            Some(&(_, Some(target))) => return Ok(target),
            Some(&(declaration, None)) => (declaration, ""),
            None => (element, self.prefix.as_str()),
        };
        self.prefixed_bytes += prefix.len();
        if self.prefixed_bytes > MAX_PREFIXES {
            return Err(element
                .error("the id of this component is too long to start the name of each node")
                .help("shorten the `id` of its `<net>`"));
        }
        let name = name(labelled).map_or(String::new(), |name| format!("{prefix}{name}"));
        let node = DrawnNode::new(format!("{prefix}{id}"), name);
        let target = if element.name == "place" {
            self.audit.place(labelled)?;
            self.drawing.tokens.push(self.numbers.tokens(labelled)?);
            self.drawing.capacities.push(self.numbers.capacity(labelled)?);
            self.drawing.places.push(node);
            Target::Place(self.drawing.places.len() - 1)
        } else {
            self.audit.transition(labelled)?;
            self.transitions.push(labelled);
            self.drawing.transitions.push(node);
            Target::Transition(self.drawing.transitions.len() - 1)
        };
        self.shared.entry(key).and_modify(|(_, node)| *node = Some(target));
        Ok(target)
    }

    fn reference(&mut self, first: &'a Element) -> Result<()> {
        let (target, references) = self.ids.resolve(first)?;
        for reference in references {
            let Target::Place(place) = target else {
                self.audit.transition(reference)?;
                continue;
            };
            self.audit.place(reference)?;
            // Editors may repeat the node's labels here, but must not contradict them.
            let tokens = self.numbers.tokens(reference)?;
            let capacity = self.numbers.capacity(reference)?;
            if ![0, self.drawing.tokens[place]].contains(&tokens)
                || ![0, self.drawing.capacities[place]].contains(&capacity)
            {
                return Err(reference
                    .error("a reference has tokens or a capacity of its own")
                    .help("move them to the place that it stands for"));
            }
        }
        Ok(())
    }

    fn arc(&mut self, arc: &'a Element) -> Result<()> {
        let kind = kind::of(arc)?;
        self.audit.arc(arc)?;
        let (source, target) = (required(arc, "source")?, required(arc, "target")?);
        if arc.name == "transportArc" && arc.attribute("transition").is_some() {
            let transition = required(arc, "transition")?;
            for half in [[source, transition], [transition, target]] {
                let ends = self.ids.ends(arc, kind, half)?;
                let [from, to] = ends.ok_or_else(|| self.ids.doubtful(arc, transition))?;
                self.join(arc, kind, from, to)?;
            }
            return Ok(());
        }
        match self.ids.ends(arc, kind, [source, target])? {
            Some([from, to]) => self.join(arc, kind, from, to)?,
            None => self.doubtful_arcs.push(arc),
        }
        Ok(())
    }

    /// pm4py calls its first and last places `start` and `end`, as logs often call their first and
    /// last activities. Each transition of a workflow net has an input and an output, so the
    /// other arcs tell which of the two an arc from such an id to itself is.
    fn workflow_arc(&mut self, net: &Element, arc: &'a Element) -> Result<()> {
        let id = required(arc, "source")?;
        let namesakes = self.ids.get(id);
        let nodes = [namesakes.place, namesakes.transition].map(|node| Some(node?.target));
        let final_marking =
            net.child("finalmarkings").filter(|_| arc.attribute("target") == Some(id));
        let (
            [Some(Target::Place(place)), Some(Target::Transition(transition))],
            Some(final_marking),
        ) = (nodes, final_marking)
        else {
            return Err(self.ids.doubtful(arc, id));
        };
        let is_final = |entry: &Element| {
            entry.attribute("idref") == Some(id) && value(entry).is_ok_and(|tokens| tokens != "0")
        };
        let is_last = final_marking.find(&is_final).is_some();
        let is_first = self.drawing.tokens[place] > 0;
        let has_input = self.drawing.has_arc(transition, ArcKind::Input);
        let has_output = self.drawing.has_arc(transition, ArcKind::Output);
        let (place, transition) = (Target::Place(place), Target::Transition(transition));
        if is_first && !is_last && has_output && !has_input {
            self.join(arc, Kind::Normal, place, transition)
        } else if is_last && !is_first && has_input && !has_output {
            self.join(arc, Kind::Normal, transition, place)
        } else {
            Err(self.ids.doubtful(arc, id))
        }
    }

    fn join(&mut self, arc: &'a Element, kind: Kind, from: Target, to: Target) -> Result<()> {
        let (place, transition, direction) = match (from, to) {
            (Target::Refined, _) | (_, Target::Refined) => return Ok(()),
            (Target::Transition(higher), Target::Transition(lower)) if kind == Kind::Priority => {
                self.ranking.arc(higher, lower, arc);
                if !self.reads_priorities {
                    self.audit.timing(arc);
                }
                return Ok(());
            }
            (Target::Place(place), Target::Transition(at)) => (place, at, ArcKind::Input),
            (Target::Transition(at), Target::Place(place)) => (place, at, ArcKind::Output),
            (Target::Place(_), _) => {
                return Err(arc
                    .error("the arc joins two places")
                    .help("mend its `source` or `target`, or put a transition between them"));
            }
            _ => {
                return Err(arc
                    .error("the arc joins two transitions")
                    .help("mend its `source` or `target`, or put a place between them"));
            }
        };
        if kind == Kind::Priority {
            let error = arc.error("a priority arc must join two transitions");
            return Err(error.help("mend its ends, or its kind"));
        }
        let weight = match (self.numbers.weight(arc)?, kind) {
            (_, Kind::Fixed(ArcKind::Reset)) => 1,
            (0, Kind::Fixed(ArcKind::Inhibitor)) => {
                let error = arc.error("an inhibitor arc has the weight 0");
                return Err(
                    error.help("editors disagree on what that means; 1 needs an empty place")
                );
            }
            (0, _) => return Ok(()),
            (weight, _) => weight,
        };
        for kind in kind.arcs(direction) {
            let overflow = || {
                arc.error("parallel arcs add up to a weight above the limit")
                    .help(format!("keep their sum within {}", Count::MAX))
            };
            self.drawing.join(ArcKey { transition, kind, place }, weight).ok_or_else(overflow)?;
        }
        Ok(())
    }
}
