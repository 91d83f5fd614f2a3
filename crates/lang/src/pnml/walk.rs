//! Gathers the nodes and arcs of all pages, and joins them up.

use rewnet_model::{ArcKind, Count};
use rustc_hash::{FxHashMap, FxHashSet};

use super::audit::Audit;
use super::drawing::{Drawing, Node};
use super::kind::{self, Kind};
use super::labels::name;
use super::numbers::Numbers;
use super::priority::Ranking;
use super::xml::{Element, excerpt};
use crate::error::{Error, Result, nearest};
use crate::source::Sources;

/// The most bytes that the names of components may add to those of their nodes.
const MAX_PREFIXES: usize = 1 << 27;

/// What an id stands for.
#[derive(Clone, Copy)]
enum Target<'a> {
    Place(usize),
    Transition(usize),
    /// A transition whose subprocess has taken its place.
    Refined,
    Reference(&'a str),
}

struct Walk<'a> {
    sources: &'a Sources,
    root: &'a Element,
    audit: Audit,
    numbers: Numbers<'a>,
    drawing: Drawing,
    /// `None` unless priorities are read.
    ranking: Option<Ranking>,
    /// TAPAAL's shared nodes by tag and name: the declaration, and the node once it is used.
    shared: FxHashMap<(&'a str, &'a str), (&'a Element, Option<Target<'a>>)>,
    /// What keeps the nodes of this component apart from those of others.
    prefix: String,
    prefixed_bytes: usize,
    ids: FxHashMap<&'a str, (Target<'a>, &'a Element)>,
    references: Vec<&'a str>,
    arcs: Vec<&'a Element>,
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
        ranking: priorities.then(Ranking::default),
        shared: shared.collect(),
        prefix: String::new(),
        prefixed_bytes: 0,
        ids: FxHashMap::default(),
        references: Vec::new(),
        arcs: Vec::new(),
    };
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
    let mut drawing = Drawing { notes: walk.audit.notes(sources), ..walk.drawing };
    if let Some(ranking) = walk.ranking {
        drawing.priorities = ranking.levels(&drawing.transitions)?;
        drawing.notes.extend(ranking.note(sources, &drawing.priorities));
    }
    Ok(drawing)
}

fn required<'a>(element: &'a Element, attribute: &str) -> Result<&'a str> {
    let missing = || {
        element.error(format!("`<{}>` has no `{attribute}`", excerpt(&element.name))).help(
            match attribute {
                "id" => "give it an `id` of its own, by which arcs refer to it".to_owned(),
                _ => format!("add `{attribute}=\"...\"`, with the id of a node"),
            },
        )
    };
    element.attribute(attribute).filter(|text| !text.is_empty()).ok_or_else(missing)
}

fn is_arc(element: &Element) -> bool {
    element.name == "arc"
        || element.name.ends_with("Arc")
        || element.attribute("source").is_some() && element.attribute("target").is_some()
}

impl<'a> Walk<'a> {
    fn net(&mut self, net: &'a Element) -> Result<()> {
        self.audit.net(net)?;
        self.ids = FxHashMap::default();
        self.page(net, false)?;
        std::mem::take(&mut self.references).into_iter().try_for_each(|id| self.resolve(id))?;
        std::mem::take(&mut self.arcs).into_iter().try_for_each(|arc| self.arc(arc))
    }

    /// In WoPeD a page with a net in it refines the transition of the same id, and repeats the
    /// places around that transition.
    fn page(&mut self, page: &'a Element, is_subprocess: bool) -> Result<()> {
        let refines =
            |page: &&Element| page.all("net").any(|net| net.child("transition").is_some());
        let refined: FxHashSet<_> =
            page.all("page").filter(refines).filter_map(|page| page.attribute("id")).collect();
        for child in &page.children {
            let id = child.attribute("id").unwrap_or_default();
            match child.name.as_str() {
                "page" | "net" => {}
                "place" if is_subprocess && self.is_outer_place(id, page) => {}
                "transition" if refined.contains(id) => self.define(child, Target::Refined)?,
                "place" | "transition" => {
                    let node = self.node(child)?;
                    self.define(child, node)?;
                }
                "referencePlace" | "referenceTransition" => {
                    self.define(child, Target::Reference(required(child, "ref")?))?;
                    self.references.push(id);
                }
                "type" if page.name == "page" => {}
                _ if is_arc(child) => self.arcs.push(child),
                _ => {
                    let is_node = |e: &Element| e.name == "place" || e.name == "transition";
                    let is_aside = ["toolspecific", "finalmarkings"].contains(&&*child.name);
                    self.audit.other(child)?;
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
        let is_own = |at: &Element| page.children.as_ptr_range().contains(&std::ptr::from_ref(at));
        matches!(self.ids.get(id), Some((Target::Place(_), at)) if !is_own(at))
    }

    fn define(&mut self, element: &'a Element, target: Target<'a>) -> Result<()> {
        let id = required(element, "id")?;
        let Some((_, first)) = self.ids.insert(id, (target, element)) else { return Ok(()) };
        let error = element.error(format!("the id `{}` is used twice", excerpt(id)));
        Err(error.help(format!(
            "its other use is on line {}; rename one of the two",
            self.sources.line(first.span)
        )))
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
        let node = Node { id: format!("{prefix}{id}"), name, has_alias: false };
        let target = if element.name == "place" {
            self.audit.place(labelled)?;
            self.drawing.tokens.push(self.numbers.tokens(labelled)?);
            self.drawing.capacities.push(self.numbers.capacity(labelled)?);
            self.drawing.places.push(node);
            Target::Place(self.drawing.places.len() - 1)
        } else {
            self.audit.transition(labelled)?;
            if let Some(ranking) = &mut self.ranking {
                ranking.transition(labelled, &mut self.numbers)?;
            }
            self.drawing.transitions.push(node);
            Target::Transition(self.drawing.transitions.len() - 1)
        };
        self.shared.entry(key).and_modify(|shared| shared.1 = Some(target));
        Ok(target)
    }

    fn target(&self, id: &str, user: &Element) -> Result<(Target<'a>, &'a Element)> {
        self.ids.get(id).copied().ok_or_else(|| self.dangling(id, user))
    }

    fn dangling(&self, id: &str, user: &Element) -> Error {
        let error = user.error(format!("no place or transition has the id `{}`", excerpt(id)));
        let named = self.ids.iter().filter(|node| name(node.1.1).as_deref() == Some(id));
        if let Some(own) = named.map(|node| node.0).min() {
            return error.help(format!("that is a node's name; write its id, `{}`", excerpt(own)));
        }
        if let Some(other) = self.root.find(&|element| element.attribute("id") == Some(id)) {
            let (tag, line) = (excerpt(&other.name), self.sources.line(other.span));
            return error.help(format!(
                "the `<{tag}>` of line {line} has it; make that a node of this net"
            ));
        }
        error
            .suggest(nearest(id, self.ids.keys().copied()))
            .or_help(format!("add that node, or remove this `<{}>`", excerpt(&user.name)))
    }

    /// Points a whole chain of references at its node, so that no link is followed twice.
    fn resolve(&mut self, first: &'a str) -> Result<()> {
        let (mut chain, mut id) = (Vec::new(), first);
        let (mut target, mut element) = self.ids[first];
        while let Target::Reference(next) = target {
            if chain.len() > self.ids.len() {
                return Err(element
                    .error(format!("the reference `{}` leads back to itself", excerpt(id)))
                    .help("set its `ref` to the id of a place or a transition"));
            }
            chain.push((id, element));
            (target, element) = self.target(next, element)?;
            id = next;
        }
        for (id, reference) in chain {
            if matches!(target, Target::Place(_)) != (reference.name == "referencePlace") {
                let message = format!("`<{}>` leads to the other kind of node", reference.name);
                return Err(reference.error(message).help(
                    "a place takes `<referencePlace>`, and a transition `<referenceTransition>`",
                ));
            }
            // Editors may repeat the node's labels here, but must not contradict them.
            if let Target::Place(place) = target {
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
            self.ids.insert(id, (target, reference));
        }
        Ok(())
    }

    fn arc(&mut self, arc: &'a Element) -> Result<()> {
        let kind = kind::of(arc)?;
        self.audit.arc(arc)?;
        let end = |attribute| Ok(self.target(required(arc, attribute)?, arc)?.0);
        let ends: Result<Vec<_>> = match arc.name.as_str() {
            "transportArc" if arc.attribute("transition").is_some() => {
                ["source", "transition", "target"].into_iter().map(end).collect()
            }
            _ => ["source", "target"].into_iter().map(end).collect(),
        };
        ends?.windows(2).try_for_each(|pair| self.join(arc, kind, pair[0], pair[1]))
    }

    fn join(&mut self, arc: &'a Element, kind: Kind, from: Target, to: Target) -> Result<()> {
        let (place, transition, direction) = match (from, to) {
            (Target::Refined, _) | (_, Target::Refined) => return Ok(()),
            (Target::Transition(higher), Target::Transition(lower)) if kind == Kind::Priority => {
                match &mut self.ranking {
                    Some(ranking) => ranking.arc(higher, lower, arc),
                    None => self.audit.timing(arc),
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
        let kinds = match kind {
            Kind::Normal => &[direction][..],
            Kind::Both => &[ArcKind::Input, ArcKind::Output],
            Kind::Fixed(kind) => &[kind],
            Kind::Priority => {
                return Err(arc
                    .error("a priority arc must join two transitions")
                    .help("mend its ends, or its kind"));
            }
        };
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
        for &kind in kinds {
            let overflow = || {
                arc.error("parallel arcs add up to a weight above the limit")
                    .help(format!("keep their sum within {}", Count::MAX))
            };
            self.drawing.join((transition, kind, place), weight).ok_or_else(overflow)?;
        }
        Ok(())
    }
}
