//! One state as ISO PNML.

use rewnet_model::{ArcKind, Count, Model, Node, Placement, Point, State};
use rustc_hash::FxHashSet;

use super::write_rates;
use crate::words::is_among;

const GRAMMAR: &str = "http://www.pnml.org/version-2009/grammar";

/// The kinds of arc that are outside the standard.
const EXTENSIONS: [ArcKind; 3] = [ArcKind::Inhibitor, ArcKind::Read, ArcKind::Reset];

/// What the file calls a node.
struct Called {
    id: String,
    name: String,
}

/// The places and then the transitions.
fn nodes(state: &State) -> Vec<Node> {
    let transitions = state.net.entries().iter().map(|&(transition, _)| Node::Tran(transition));
    state.places().into_iter().map(Node::Place).chain(transitions).collect()
}

/// Whether XML allows this id, and it cannot be one that we make up.
fn is_free_id(id: &str) -> bool {
    id.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && id.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c))
        && !is_among("net page place transition arc", id.split('-').next().unwrap_or(id))
}

/// A node that shared its name in an editor gets that name and its id back, if the file is then
/// read with the same names. Any other gets an id by its number.
fn called(model: &Model, nodes: &[Node], places: usize) -> Vec<Called> {
    let names: Vec<_> = nodes.iter().map(|node| model.symbols.show(node.name())).collect();
    let shown: FxHashSet<_> = names.iter().map(String::as_str).collect();
    let mut kept_ids = FxHashSet::default();
    let call = |(at, (&node, name)): (usize, (&Node, &String))| {
        let shared_name = model.symbols.captions(node).shared_name(name);
        let shared_name = shared_name.filter(|shared| !shown.contains(shared) && is_free_id(name));
        match (shared_name, at.checked_sub(places)) {
            (Some(shared), _) if kept_ids.insert(name.clone()) => {
                Called { id: name.clone(), name: shared.to_owned() }
            }
            (_, None) => Called { id: format!("place-{at}"), name: name.clone() },
            (_, Some(at)) => Called { id: format!("transition-{at}"), name: name.clone() },
        }
    };
    nodes.iter().zip(&names).enumerate().map(call).collect()
}

/// The net and the marking of a state, as a place/transition net on one page.
pub fn pnml(model: &Model, state: &State, placement: &Placement) -> String {
    let (places, entries) = (state.places(), state.net.entries());
    let called = called(model, &nodes(state), places.len());
    let (called_places, called_transitions) = called.split_at(places.len());

    let mut body = String::new();
    for (&place, Called { id, name }) in places.iter().zip(called_places) {
        let labels = label("name", name)
            + &graphics(placement.centres.get(&Node::Place(place)))
            + &number("initialMarking", state.marking.get(place), 0)
            + &number("capacity", state.net.capacities().get(place), 0);
        body += &format!("      <place id=\"{id}\">{labels}</place>\n");
    }
    for ((tran, arcs), Called { id, name }) in entries.iter().zip(called_transitions) {
        let labels = label("name", name)
            + &graphics(placement.centres.get(&Node::Tran(*tran)))
            + &number("priority", arcs.priority(), 0)
            + &write_rates::labels(model, *tran, arcs.priority() == 0);
        body += &format!("      <transition id=\"{id}\">{labels}</transition>\n");
    }
    let arcs = entries.iter().enumerate().flat_map(|(at, (_, arcs))| {
        ArcKind::ALL.into_iter().flat_map(move |kind| arcs[kind].iter().map(move |a| (at, kind, a)))
    });
    for (id, (at, kind, (place, weight))) in arcs.enumerate() {
        let (tran, _) = entries[at];
        let mut source = &called_places[places.partition_point(|&other| other < place)].id;
        let mut target = &called_transitions[at].id;
        let mut bends = placement.bends.get(&(tran, kind, place)).cloned().unwrap_or_default();
        if kind == ArcKind::Output {
            std::mem::swap(&mut source, &mut target);
            bends.reverse();
        }
        let labels = graphics(&bends) + &number("inscription", weight, 1) + &kind_labels(kind);
        // TAPAAL takes any arc without this attribute for an input.
        let attribute = if kind == ArcKind::Inhibitor { " type=\"inhibitor\"" } else { "" };
        let ends = format!("source=\"{source}\" target=\"{target}\"");
        body += &format!("      <arc id=\"arc-{id}\" {ends}{attribute}>{labels}</arc>\n");
    }
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<pnml xmlns=\"{GRAMMAR}/pnml\">\n  \
         <net id=\"net\" type=\"{GRAMMAR}/ptnet\">\n    <page id=\"page\">\n\
         {body}    </page>\n  </net>\n</pnml>\n"
    )
}

/// A sentence for each feature that [`pnml`] leaves out, or writes outside the standard.
pub fn pnml_notes(model: &Model, state: &State) -> Vec<String> {
    let mut notes = Vec::new();
    if !model.rules.is_empty() {
        notes.push("PNML cannot hold rules: the file has one net and its marking".to_owned());
    }
    for kind in EXTENSIONS {
        let name = kind.name();
        if state.net.entries().iter().any(|(_, arcs)| !arcs[kind].is_empty()) {
            notes.push(format!(
                "{name} arcs are outside ISO PNML: a tool that does not know them may take them \
                 for input arcs"
            ));
        }
    }
    notes.extend(weighted_inhibitor_note(model, state));
    if !state.net.capacities().is_empty() {
        notes.push("capacities are outside ISO PNML: other tools may ignore them".to_owned());
    }
    if state.net.entries().iter().any(|(_, arcs)| arcs.priority() > 0) {
        notes.push(
            "priorities are outside ISO PNML: other tools may ignore them, and rewnet reads them \
             with `--priorities`"
                .to_owned(),
        );
    }
    notes.extend(write_rates::notes(model, state));
    if nodes(state).iter().any(|&node| !model.symbols.caption(node).chars().all(is_xml)) {
        notes.push("XML cannot hold some characters of the names: each is now U+FFFD".to_owned());
    }
    notes
}

fn weighted_inhibitor_note(model: &Model, state: &State) -> Option<String> {
    state.net.entries().iter().find_map(|(transition, arcs)| {
        let (place, weight) = arcs[ArcKind::Inhibitor].iter().find(|&(_, weight)| weight > 1)?;
        let (place, transition) = (model.symbols.show(place.0), model.symbols.show(transition.0));
        Some(format!(
            "pm4py and PIPE drop the weights of inhibitor arcs, such as the {weight} from {place} \
             to {transition}: there, one token inhibits"
        ))
    })
}

/// Editors read `<type>`, and process miners `<arctype>`, so an arc has both.
fn kind_labels(kind: ArcKind) -> String {
    if !EXTENSIONS.contains(&kind) {
        return String::new();
    }
    let value = if kind == ArcKind::Read { "test" } else { kind.name() };
    format!("<type value=\"{value}\"/>{}", label("arctype", kind.name()))
}

/// The position of a node, or the bends of an arc.
fn graphics<'a>(points: impl IntoIterator<Item = &'a Point>) -> String {
    // Adding zero takes the sign off a zero.
    let rounded = |number: f64| (number * 1e4).round() / 1e4 + 0.0;
    let position =
        |at: &Point| format!("<position x=\"{}\" y=\"{}\"/>", rounded(at.x), rounded(at.y));
    let positions: String = points.into_iter().map(position).collect();
    if positions.is_empty() { positions } else { format!("<graphics>{positions}</graphics>") }
}

fn number(tag: &str, count: Count, default: Count) -> String {
    if count == default { String::new() } else { label(tag, &count.to_string()) }
}

fn label(tag: &str, text: &str) -> String {
    let text: String =
        text.chars().map(|c| if is_xml(c) { c } else { char::REPLACEMENT_CHARACTER }).collect();
    format!("<{tag}><text>{}</text></{tag}>", quick_xml::escape::escape(text))
}

fn is_xml(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}
