//! Symmetric nets, the coloured nets of ISO/IEC 15909-2.

mod elements;
mod sorts;
mod terms;

use rewnet_model::ArcKind;

use super::audit::{Audit, Owner};
use super::graphics;
use super::ids::{Ids, Target, required};
use super::kind::{self, Kind};
use super::labels::{name, value};
use super::numbers::Numbers;
use super::priority::Ranking;
use super::tapaal::Features;
use crate::coloured::{
    ColouredArc, ColouredNet, ColouredPlace, ColouredTransition, Multiset, Scalar, unfold,
};
use crate::drawing::{Choice, Drawing, DrawnNode};
use crate::error::Result;
use crate::source::Sources;
use crate::words::is_among;
use crate::xml::{Element, excerpt};
use elements::{contents, only_content};
use sorts::Declarations;
use terms::TermReader;

/// Whether the type of a net has one of some words.
fn has_type(net: &Element, words: &str) -> bool {
    let kind = net.attribute("type").unwrap_or_default().to_lowercase();
    words.split(' ').any(|word| kind.contains(word))
}

/// TAPAAL exports its coloured nets under the type of plain ones.
const PLAIN_TYPE: &str = "grammar/ptnet";

/// Whether a net says that it is one, or declares sorts in the standard's form.
pub fn is_symmetric(root: &Element, net: &Element) -> bool {
    let is_typed = |own: &Element| own.all("type").any(|label| label.child("structure").is_some());
    has_type(net, "symmetric snnet")
        || has_type(net, &format!("highlevel hlpn {PLAIN_TYPE}"))
            && !Features::of(root).is_uncoloured
            && net.find(&|own| own.name == "place" && is_typed(own)).is_some()
}

/// The elements of all pages.
#[derive(Default)]
struct Pages<'a> {
    declarations: Vec<&'a Element>,
    places: Vec<&'a Element>,
    transitions: Vec<&'a Element>,
    references: Vec<&'a Element>,
    arcs: Vec<&'a Element>,
}

/// What a label of a coloured net states, if it states anything. Its text is only a comment.
fn structure<'a>(owner: &'a Element, label: &str) -> Result<Option<&'a Element>> {
    let mut labels = owner.all(label);
    let Some(found) = labels.next() else { return Ok(None) };
    if let Some(second) = labels.next() {
        return Err(second.error(format!("there is a `<{label}>` here already")).help("keep one"));
    }
    stated_in(found)
}

fn stated_in(label: &Element) -> Result<Option<&Element>> {
    if let Some(structure) = label.child("structure").filter(|own| contents(own).next().is_some()) {
        return only_content(structure).map(Some);
    }
    let text = label.child("text").map_or(label.text(), Element::text);
    if text.is_empty() || label.name == "condition" && text == "true" {
        return Ok(None);
    }
    Err(label
        .error(format!(
            "`<{}>` has only the text `{}`, whose meaning is its editor's own",
            label.name,
            excerpt(text)
        ))
        .help("export the net with a `<structure>` in each label, as the standard asks")
        .other_kind_of_net())
}

impl<'a> Pages<'a> {
    fn add(&mut self, page: &'a Element, audit: &mut Audit) -> Result<()> {
        audit.page(page);
        for child in &page.children {
            match child.name.as_str() {
                "page" => self.add(child, audit)?,
                "declaration" => {
                    self.declarations.extend(stated_in(child)?.into_iter().flat_map(contents))
                }
                "place" => self.places.push(child),
                "transition" => self.transitions.push(child),
                "referencePlace" | "referenceTransition" => self.references.push(child),
                "arc" => self.arcs.push(child),
                _ if child.name != "toolspecific"
                    && child.find(&|own| is_among("place transition arc", &own.name)).is_some() =>
                {
                    let message = format!("nodes inside `<{}>` are not read", excerpt(&child.name));
                    return Err(child
                        .error(message)
                        .help("move them directly into a `<page>` or `<net>`"));
                }
                _ => audit.label(Owner::Net, child)?,
            }
        }
        Ok(())
    }
}

struct Reader<'a> {
    terms: TermReader<'a>,
    audit: Audit,
    numbers: Numbers<'a>,
    ids: Ids<'a>,
    net: ColouredNet,
    claims_to_be_plain: bool,
}

fn node(element: &Element) -> Result<DrawnNode> {
    Ok(DrawnNode::new(required(element, "id")?.to_owned(), name(element).unwrap_or_default()))
}

/// So many black tokens.
fn dots(count: u32) -> Multiset {
    Multiset::plain(Scalar::Known(count.into()))
}

impl<'a> Reader<'a> {
    fn place(&mut self, element: &'a Element) -> Result<()> {
        self.audit.coloured(Owner::Place, element, "type hlinitialMarking initialMarking")?;
        let sort = structure(element, "type")?;
        let domain =
            sort.map(|sort| self.terms.declarations.domain(sort)).transpose()?.unwrap_or_default();
        let marking =
            match (structure(element, "hlinitialMarking")?, element.child("initialMarking")) {
                (Some(term), _) => self.terms.tokens(term, &domain)?,
                (None, _) if domain.is_empty() => dots(self.numbers.tokens(element)?),
                (None, Some(plain)) if !is_among(" 0", value(plain)?) => {
                    return Err(plain
                        .error("these tokens have no colour")
                        .help("write an `<hlinitialMarking>`"));
                }
                (None, _) => Multiset::EMPTY,
            };
        if self.numbers.capacity(element)? > 0 {
            return Err(element
                .error("the capacity of a coloured place is not read")
                .help("add a place for the room that is left"));
        }
        self.ids.define(element, Target::Place(self.net.places.len()))?;
        self.net.places.push(ColouredPlace {
            node: node(element)?,
            span: element.span,
            domain,
            marking,
        });
        Ok(())
    }

    fn transition(&mut self, element: &'a Element) -> Result<()> {
        self.audit.coloured(Owner::Transition, element, "condition")?;
        let guard = structure(element, "condition")?.map(|guard| self.terms.condition(guard));
        self.ids.define(element, Target::Transition(self.net.transitions.len()))?;
        self.net.transitions.push(ColouredTransition {
            node: node(element)?,
            span: element.span,
            guard: guard.transpose()?.unwrap_or(Scalar::Known(1)),
            priority: 0,
            arcs: Vec::new(),
        });
        Ok(())
    }

    fn arc(&mut self, arc: &'a Element) -> Result<()> {
        let kind = kind::of(arc)?;
        self.audit.coloured(
            Owner::Arc,
            arc,
            &format!("source target hlinscription inscription {}", kind::LABELS),
        )?;
        let ends = [required(arc, "source")?, required(arc, "target")?];
        let (place, transition, direction) = match self.ids.ends(arc, kind, ends)? {
            None => return Err(self.ids.doubtful(arc, ends[0])),
            Some([Target::Place(place), Target::Transition(at)]) if kind != Kind::Priority => {
                (place, at, ArcKind::Input)
            }
            Some([Target::Transition(at), Target::Place(place)]) if kind != Kind::Priority => {
                (place, at, ArcKind::Output)
            }
            Some(_) => {
                let message = "an arc of a coloured net must join a place and a transition";
                return Err(arc.error(message).help("mend its `source` or `target`"));
            }
        };
        let domain = &self.net.places[place].domain;
        if kind == Kind::Fixed(ArcKind::Inhibitor) && self.claims_to_be_plain && !domain.is_empty()
        {
            return Err(arc
                .error("this inhibitor arc may count the tokens of all colours together, as TAPAAL's do")
                .help("count them in a place of black tokens, and put the arc there"));
        }
        let tokens = match structure(arc, "hlinscription")? {
            Some(term) => self.terms.tokens(term, domain)?,
            None if kind == Kind::Fixed(ArcKind::Reset) => {
                Multiset::All(self.terms.declarations.size(domain, arc)?)
            }
            None if domain.is_empty() => dots(self.numbers.weight(arc)?),
            None => {
                return Err(arc
                    .error("this arc does not say which colours it takes")
                    .help("give it an `<hlinscription>`"));
            }
        };
        let kinds = kind.arcs(direction);
        let coloured = |kind| ColouredArc { place, kind, span: arc.span, tokens: tokens.clone() };
        self.net.transitions[transition].arcs.extend(kinds.into_iter().map(coloured));
        Ok(())
    }

    fn rank(&mut self, transitions: &[&'a Element]) -> Result<()> {
        let mut ranking = Ranking::default();
        transitions.iter().try_for_each(|own| ranking.transition(own, &mut self.numbers))?;
        let nodes: Vec<_> = transitions.iter().map(|own| node(own)).collect::<Result<_>>()?;
        for (transition, priority) in self.net.transitions.iter_mut().zip(ranking.levels(&nodes)?) {
            transition.priority = priority;
        }
        Ok(())
    }
}

pub fn drawing(
    sources: &Sources,
    root: &Element,
    net: &Element,
    choice: Choice,
) -> Result<Drawing> {
    let (mut pages, mut audit) = (Pages::default(), Audit::new(root, choice.options.priorities));
    if root.name == "pnml" {
        audit.surroundings(root)?;
    }
    pages.add(net, &mut audit)?;
    let mut reader = Reader {
        terms: TermReader::new(Declarations::new(&pages.declarations)?),
        audit,
        numbers: Numbers::new(root),
        ids: Ids::new(sources, root),
        net: ColouredNet::default(),
        claims_to_be_plain: has_type(net, PLAIN_TYPE),
    };
    pages.places.iter().try_for_each(|place| reader.place(place))?;
    pages.transitions.iter().try_for_each(|transition| reader.transition(transition))?;
    for reference in &pages.references {
        reader.audit.coloured(Owner::Place, reference, "ref")?;
        reader.ids.define(reference, Target::Reference(required(reference, "ref")?))?;
    }
    pages.references.iter().try_for_each(|reference| reader.ids.resolve(reference).map(drop))?;
    pages.arcs.iter().try_for_each(|arc| reader.arc(arc))?;
    if choice.options.priorities {
        reader.rank(&pages.transitions)?;
    }

    let sketches = graphics::pages(sources, net, &reader.ids);
    let Reader { terms: TermReader { declarations, wraps_at, .. }, audit, net: coloured, .. } =
        reader;
    let Declarations { colours, variable_colours: variables, .. } = declarations;
    let mut drawing = unfold(ColouredNet { colours, variables, ..coloured }, sources, choice)?;
    if drawing.transitions.is_empty() {
        return Err(net
            .error("the net has no transition that any binding lets fire, so there is nothing to explore")
            .help("add one, or check the guards and the first marking"));
    }
    drawing.pages = sketches;
    drawing.position = sources.position(net.span);
    drawing.notes.splice(..0, audit.notes(sources));
    drawing.notes.extend(wraps_at.map(|element| {
        let (at, name) = (sources.position(element.span), &element.name);
        format!("{at}: the sort of this `<{name}>` is not cyclic; its first value is taken to follow its last")
    }));
    if audit.note_on_timing(sources).is_some() {
        let error = net.error("the rates of a coloured net are not read");
        drawing.timing = Some(Err(
            error.help("import it into a `.rwn` file without them, and state them there")
        ));
    }
    Ok(drawing)
}
