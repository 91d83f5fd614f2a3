//! The places, transitions and arcs of a page, as a coloured net. A plain one has no colours.

use rewnet_model::{ArcKind, Op};
use rustc_hash::FxHashMap;

use super::guard::Guard;
use super::kind::Kind;
use super::page::{Node, Page, listed, required, stated};
use super::scope::Scope;
use super::term::{Form, Term};
use crate::coloured::{ColouredArc, ColouredPlace, ColouredTransition, Multiset, Scalar};
use crate::drawing::DrawnNode;
use crate::error::{Error, Result};
use crate::xml::{Element, excerpt};

pub struct Arc<'a> {
    element: &'a Element,
    pub place: Node<'a>,
    pub kind: ArcKind,
}

fn drawn(node: Node) -> DrawnNode {
    DrawnNode::new(node.name.to_owned(), node.name.to_owned())
}

/// Refuses a node whose `type` is not among those that are read.
fn check_type(node: Node, found: &str, known: &[&str]) -> Result<()> {
    match found {
        _ if known.contains(&found) => Ok(()),
        "CONT" | "CONTINUOUS" => Err(node
            .element
            .error(format!("{} is continuous, and fluid nets are not read", node.called()))
            .other_kind_of_net()),
        _ => Err(node
            .element
            .error(format!("{} has the unknown type `{}`", node.called(), excerpt(found)))
            .help(format!("it may be: {}", known.join(", ")))),
    }
}

/// An arc and the index of its transition. As in GreatSPN, its ends tell an input from an output.
pub fn arc<'a>(page: &Page<'a>, element: &'a Element) -> Result<(usize, Arc<'a>)> {
    let end = |key| {
        let node = page.get("place transition", required(element, key)?, "a place or a transition");
        node.map_err(|error| error.within(&format!("the {key} of an arc")).or_at(element.span))
    };
    let (tail, head) = (end("tail")?, end("head")?);
    let is_input = tail.is("place");
    // Projects before version 110 call it `type`.
    let kind = match stated(element, "kind").or(stated(element, "type")) {
        _ if is_input == head.is("place") => {
            return Err(element.error(format!(
                "an arc joins {} to {}",
                tail.called(),
                head.called()
            )));
        }
        Some("INHIBITOR") if is_input => ArcKind::Inhibitor,
        Some("INHIBITOR") => return Err(element.error("an inhibitor arc must start at a place")),
        None | Some("INPUT" | "OUTPUT" | "INPUT_OR_OUTPUT") => {
            if is_input {
                ArcKind::Input
            } else {
                ArcKind::Output
            }
        }
        Some(other) => {
            return Err(element
                .error(format!("an arc has the unknown kind `{}`", excerpt(other)))
                .help("it may be: INPUT, OUTPUT, INHIBITOR"));
        }
    };
    let (place, transition) = if is_input { (tail, head) } else { (head, tail) };
    Ok((transition.index, Arc { element, place, kind }))
}

impl<'a> Scope<'a> {
    pub fn places(&mut self) -> Result<Vec<ColouredPlace>> {
        let page = self.page;
        let place = |node: Node| {
            check_type(node, node.stated("type").unwrap_or("DISCRETE"), &["DISCRETE"])?;
            let (domain, text) =
                (self.classes.domain(node)?, node.stated("marking").unwrap_or("0"));
            let marking = self.closed_tokens(text, &domain);
            let marking = marking.map_err(|error| node.blame("marking", text, error))?;
            Ok(ColouredPlace { node: drawn(node), span: node.element.span, domain, marking })
        };
        page.all("place").map(place).collect()
    }

    pub fn transitions(&mut self, places: &[ColouredPlace]) -> Result<Vec<ColouredTransition>> {
        let page = self.page;
        let mut arcs: Vec<Vec<Arc>> = page.all("transition").map(|_| Vec::new()).collect();
        if arcs.is_empty() {
            return Err(page.element.error("the page has no transition"));
        }
        for element in listed(page.element, "edges").filter(|edge| edge.name == "arc") {
            let (transition, arc) = arc(page, element)?;
            arcs[transition].push(arc);
        }
        page.all("transition")
            .map(|node| self.transition(node, &arcs[node.index], places))
            .collect()
    }

    fn transition(
        &mut self,
        node: Node<'a>,
        drawn_arcs: &[Arc],
        places: &[ColouredPlace],
    ) -> Result<ColouredTransition> {
        check_type(node, required(node.element, "type")?, &["EXP", "IMM", "GEN"])?;
        let (span, text) = (node.element.span, node.stated("guard").unwrap_or("True"));
        let mut guard = Guard::new(places, span);
        (self.read(text, Kind::Truth).and_then(|condition| guard.require(condition, true)))
            .map_err(|error| node.blame("guard", text, error))?;
        let Guard { mut conditions, mut arcs, .. } = guard;
        let mut inputs = FxHashMap::default();
        for arc in drawn_arcs {
            // Projects before version 120 call it `multiplicity`.
            let text = ["mult", "multiplicity"].iter().find_map(|key| stated(arc.element, key));
            let text = text.unwrap_or("1");
            let blame = |error| node.blame_at(arc.element, "arc", text, error);
            let read = self.arc(arc, text, &places[arc.place.index]).map_err(blame)?;
            let is_reset = read.kind == ArcKind::Reset;
            if arc.kind == ArcKind::Input
                && inputs.insert(read.place, is_reset).is_some_and(|other| other || is_reset)
            {
                let message =
                    format!("it and another take more than all of {}", arc.place.called());
                return Err(blame(Error::new(message)));
            }
            arcs.push(read);
        }
        // As in GreatSPN, there is no binding in which an arc runs past the end of a class.
        conditions.append(&mut self.bounds);
        // A variable whose terms were folded away still gives a binding for each of its values.
        let mut unused = std::mem::take(&mut self.variables);
        let mut mark_used = |variable| _ = unused.remove(&variable);
        for condition in &conditions {
            condition.for_each_variable(&mut mark_used);
        }
        for arc in &arcs {
            arc.tokens.for_each_variable(&mut mark_used);
        }
        let keep = |own| Scalar::binary(Op::GreaterEq, Scalar::Variable(own), Scalar::Known(0));
        conditions.extend(unused.into_iter().map(keep));
        let guard = Scalar::All(conditions);
        Ok(ColouredTransition { node: drawn(node), span, guard, priority: 0, arcs })
    }

    fn arc(&mut self, arc: &Arc, text: &str, place: &ColouredPlace) -> Result<ColouredArc> {
        let takes_all = |term: Term| term.form == Form::Tokens(arc.place.name);
        let (kind, tokens) = if arc.kind == ArcKind::Input
            && Term::scalar(text).is_ok_and(takes_all)
        {
            let sizes = place.domain.iter().map(|&class| self.classes.colours[class].size.into());
            (ArcKind::Reset, Multiset::All(sizes.fold(1, u64::saturating_mul)))
        } else {
            let advice =
                "of the weights that depend on the marking, an input `#P` from `P` is read";
            let tokens = self.tokens(text, &place.domain);
            let explain =
                |error: Error| if text.contains('#') { error.or_help(advice) } else { error };
            (arc.kind, tokens.map_err(explain)?)
        };
        Ok(ColouredArc { place: arc.place.index, kind, span: arc.element.span, tokens })
    }
}
