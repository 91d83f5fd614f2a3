//! GreatSPN's projects, `.PNPRO`: a page to a coloured net to a drawing.

mod audit;
mod classes;
mod colours;
mod definitions;
mod graphics;
mod guard;
mod kind;
mod lex;
mod lowered;
mod multisets;
mod net;
mod numbers;
mod page;
mod parameters;
mod scope;
mod term;
mod timing;

use crate::coloured::{ColouredNet, unfold};
use crate::drawing::{Choice, Drawing};
use crate::error::Result;
use crate::source::{FileId, Sources};
use crate::xml;
use page::Page;
use scope::Scope;

pub(crate) fn is_project(text: &str) -> bool {
    xml::is_xml(text) && xml::root_name(text).as_deref() == Some("project")
}

pub(crate) fn drawing(sources: &Sources, file: FileId, choice: Choice) -> Result<Drawing> {
    let project = xml::parse(sources, file)?;
    let (element, on_choice) = page::choose(&project, sources.name(file), choice)?;
    let page = Page::new(&project, element)?;
    let mut scope = Scope::new(&page, choice.options);
    let (parameters, on_templates) = scope.read_parameters(sources)?;
    scope.read_classes()?;
    let places = scope.places()?;
    let transitions = scope.transitions(&places)?;
    let (colours, variables) = (scope.classes.colours.clone(), scope.classes.variables.clone());
    let has_colours = !colours.is_empty();
    let net = ColouredNet { colours, variables, places, transitions };

    let mut drawing = unfold(net, sources, choice)?;
    drawing.notes.splice(..0, on_choice.into_iter().chain(on_templates));
    timing::add(&mut scope, &mut drawing, sources)?;
    drawing.notes.extend(audit::notes(element, sources));
    // A transition whose guard is false keeps its name as a family with no member.
    if !has_colours && drawing.families.iter().all(|family| family.members.len() == 1) {
        drawing.families.clear();
    }
    let (position, how_to_mark) = (sources.position(element.span), "give a place a `marking`");
    Ok(Drawing {
        parameters,
        pages: vec![graphics::sketch(&page)],
        position,
        how_to_mark,
        ..drawing
    })
}
