//! What each id of a net stands for. A place and a transition may share one, as pm4py's do.

use rustc_hash::FxHashMap;

use super::kind::Kind;
use super::labels::name;
use crate::error::{Error, Result, nearest};
use crate::source::Sources;
use crate::xml::{Element, excerpt};

/// What an id stands for.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    Place(usize),
    Transition(usize),
    /// A transition whose subprocess has taken its place.
    Refined,
    Reference(&'a str),
}

#[derive(Clone, Copy)]
pub struct Definition<'a> {
    pub target: Target<'a>,
    pub element: &'a Element,
}

/// The nodes that have one id.
#[derive(Clone, Copy, Default)]
pub struct Namesakes<'a> {
    pub place: Option<Definition<'a>>,
    pub transition: Option<Definition<'a>>,
}

impl<'a> Namesakes<'a> {
    /// The place if `element` is a place or a reference to one, and otherwise the transition.
    fn of_same_kind(&mut self, element: &Element) -> &mut Option<Definition<'a>> {
        match element.name.as_str() {
            "place" | "referencePlace" => &mut self.place,
            _ => &mut self.transition,
        }
    }

    fn iter(self) -> impl Iterator<Item = Definition<'a>> {
        self.place.into_iter().chain(self.transition)
    }
}

pub struct Ids<'a> {
    sources: &'a Sources,
    root: &'a Element,
    nodes: FxHashMap<&'a str, Namesakes<'a>>,
}

impl<'a> Ids<'a> {
    pub fn new(sources: &'a Sources, root: &'a Element) -> Self {
        Self { sources, root, nodes: FxHashMap::default() }
    }

    pub fn get(&self, id: &str) -> Namesakes<'a> {
        self.nodes.get(id).copied().unwrap_or_default()
    }

    pub fn define(&mut self, element: &'a Element, target: Target<'a>) -> Result<()> {
        let id = required(element, "id")?;
        let slot = self.nodes.entry(id).or_default().of_same_kind(element);
        let Some(first) = slot.replace(Definition { target, element }) else { return Ok(()) };
        let line = self.sources.line(first.element.span);
        Err(element
            .error(format!("the id `{}` is used twice", excerpt(id)))
            .help(format!("its other use is on line {line}; rename one of the two")))
    }

    /// Points a whole chain of references at its node, so that no link is followed twice.
    /// Gives the node, and the references that did not point at it before.
    pub fn resolve(&mut self, first: &'a Element) -> Result<(Target<'a>, Vec<&'a Element>)> {
        let mut chain = Vec::new();
        let mut link = self.referred_to(required(first, "id")?, first)?;
        while let Target::Reference(next) = link.target {
            if chain.len() > self.nodes.len() {
                let id = excerpt(required(link.element, "id")?);
                return Err(link
                    .element
                    .error(format!("the reference `{id}` leads back to itself"))
                    .help("set its `ref` to the id of a place or a transition"));
            }
            chain.push(link.element);
            link = self.referred_to(next, link.element)?;
        }
        for &element in &chain {
            let namesakes = self.nodes.entry(required(element, "id")?).or_default();
            *namesakes.of_same_kind(element) = Some(Definition { element, ..link });
        }
        Ok((link.target, chain))
    }

    fn referred_to(&self, id: &str, reference: &Element) -> Result<Definition<'a>> {
        if let Some(definition) = *self.get(id).of_same_kind(reference) {
            return Ok(definition);
        }
        self.any_node(id, reference)?;
        Err(reference
            .error(format!("`<{}>` leads to the other kind of node", reference.name))
            .help("a place takes `<referencePlace>`, and a transition `<referenceTransition>`"))
    }

    /// The nodes that an arc joins, or `None` if its ids fit both an input and an output.
    pub fn ends(
        &self,
        arc: &Element,
        kind: Kind,
        [source_id, target_id]: [&str; 2],
    ) -> Result<Option<[Target<'a>; 2]>> {
        let (source, target) = (self.get(source_id), self.get(target_id));
        let as_input = source.place.zip(target.transition);
        let as_output = source.transition.zip(target.place);
        let (from, to) = match (as_input, as_output, source.transition.zip(target.transition)) {
            (_, _, Some(transitions)) if kind == Kind::Priority => transitions,
            // Only a normal arc depends on its direction.
            (Some(_), Some(_), _) if source_id != target_id || kind == Kind::Normal => {
                return Ok(None);
            }
            (Some(ends), _, _) | (_, Some(ends), _) => ends,
            _ => (self.any_node(source_id, arc)?, self.any_node(target_id, arc)?),
        };
        Ok(Some([from.target, to.target]))
    }

    /// The error for an arc whose [`Self::ends`] are in doubt. `id` is one of them.
    pub fn doubtful(&self, arc: &Element, id: &str) -> Error {
        let line = |node: Definition| self.sources.line(node.element.span).to_string();
        let lines: Vec<_> = self.get(id).iter().map(line).collect();
        let (id, lines) = (excerpt(id), lines.join(" and "));
        arc.error(
            "the arc may be an input or an output: a place and a transition share each of its ids",
        )
        .help(format!("`{id}` is defined on lines {lines}; rename one, there and in its arcs"))
    }

    fn any_node(&self, id: &str, user: &Element) -> Result<Definition<'a>> {
        self.get(id).iter().next().ok_or_else(|| self.dangling(id, user))
    }

    fn dangling(&self, id: &str, user: &Element) -> Error {
        let error = user.error(format!("no place or transition has the id `{}`", excerpt(id)));
        let has_that_name = |node: Definition| name(node.element).as_deref() == Some(id);
        let named = self.nodes.iter().filter(|(_, nodes)| nodes.iter().any(has_that_name));
        if let Some(real_id) = named.map(|(id, _)| id).min() {
            return error
                .help(format!("that is a node's name; write its id, `{}`", excerpt(real_id)));
        }
        if let Some(other) = self.root.find(&|element| element.attribute("id") == Some(id)) {
            let (tag, line) = (excerpt(&other.name), self.sources.line(other.span));
            return error.help(format!(
                "the `<{tag}>` of line {line} has it; make that a node of this net"
            ));
        }
        error
            .suggest(nearest(id, self.nodes.keys().copied()))
            .or_help(format!("add that node, or remove this `<{}>`", excerpt(&user.name)))
    }
}

/// An attribute that holds an id.
pub fn required<'a>(element: &'a Element, attribute: &str) -> Result<&'a str> {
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
