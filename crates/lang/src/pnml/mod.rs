//! PNML in its many dialects: text to elements to a drawing.

mod audit;
mod choose;
mod foreign;
mod graphics;
mod ids;
mod kind;
mod labels;
mod notes;
mod numbers;
mod priority;
mod rate_term;
mod rates;
mod symmetric;
mod tapaal;
mod timing;
mod units;
mod walk;
pub mod write;
mod write_rates;

pub(crate) use foreign::{EXTENSIONS, or_not_xml};

use crate::drawing::{Choice, Drawing};
use crate::error::Result;
use crate::source::{FileId, Sources};
use crate::xml;

pub(crate) fn drawing(sources: &Sources, file: FileId, choice: Choice) -> Result<Drawing> {
    let root =
        xml::parse(sources, file).map_err(|error| foreign::or_web_page(error, sources, file))?;
    let (nets, note) = choose::nets(&root, sources.name(file), choice)?;
    let mut drawing = match nets[..] {
        [net] if symmetric::is_symmetric(&root, net) => {
            symmetric::drawing(sources, &root, net, choice)?
        }
        _ => {
            let mut drawing = walk::drawing(sources, &root, &nets, choice.options.priorities)?;
            drawing.settle_names(choice.options.by_id);
            drawing
        }
    };
    drawing.how_to_mark = "give a place `<initialMarking><text>1</text></initialMarking>`";
    drawing.notes.splice(..0, note);
    drawing.notes.extend(notes::lossy_export(sources, file));
    Ok(drawing)
}
